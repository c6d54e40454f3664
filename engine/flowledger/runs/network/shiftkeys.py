"""The shift keys of a scenario's hubs: those of `gsk`, and those that the grid model gives."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from flowledger.errors import InputError, Place, listing
from flowledger.grid.request import ShiftKey
from flowledger.runs.network import hubs, madekeys
from flowledger.runs.network.changes import named
from flowledger.study.definition import Scenario
from flowledger.study.findings import note
from flowledger.study.inputs import StudyInputs
from flowledger.study.region import A_ZONE
from flowledger.study.tables import StudyTable

# For each zone and TSO, the first row that gives it a key.
_Groups = dict[str, dict[str, tuple[StudyTable, int]]]
_HARMONISED = "harmonised_gsk"


def shift_keys(inputs: StudyInputs, scenario: Scenario) -> list[ShiftKey]:
    if _HARMONISED not in inputs.tables.names:
        inputs.tables.require("gsk", ", and no `flows` to take the place of grids")
    external = hubs.external_hubs(inputs, scenario)
    keys = zone_keys(inputs, scenario, inputs.region.hubs)
    keyed = {key.hub for key in keys}
    for zone in (zone for zone in inputs.region.zones if zone not in keyed):
        if zone not in external:
            table = _key_table(inputs)
            cause = f"zone {zone} has no shift key in scenario `{scenario.id}`."
            raise InputError(Place(table.table.label), cause, f"Add rows with `zone` {zone}.")
        keys += _of_external_hub(inputs, scenario, external[zone])
    keys += _converters(inputs, scenario, keyed)
    return sorted(keys, key=lambda key: (key.hub, key.group, key.node.name))


def zone_keys(inputs: StudyInputs, scenario: Scenario, wanted: Collection[str]) -> list[ShiftKey]:
    """Those that the study gives or chooses for these hubs, or for these zones outside it."""
    table, rows = inputs.tables.get("gsk"), list[int]()
    if failure := inputs.tables.library.reading.failed.get(scenario.id):
        raise failure
    weights = _given_weights(inputs, scenario, wanted)
    groups = _harmonised(inputs, scenario, wanted, weights)
    made = [(zone, tso, *at) for zone, own in groups.items() for tso, at in own.items()]
    if table is not None:
        rows = _rows(inputs, scenario, table, wanted, groups)
        zones, tsos = table.texts("zone", True), table.texts("tso")
        for row in rows:
            groups.setdefault(str(zones[row]), {}).setdefault(str(tsos[row]), (table, row))
    shares = _tso_shares(inputs, scenario, groups, weights)
    keys = _written(inputs, table, rows, shares) if table is not None else []
    for zone, tso, source, row in made:
        part = tso if len(groups[zone]) > 1 else ""
        own = madekeys.harmonised(inputs, scenario, zone, part, source.table.place(row))
        keys += [replace(key, group=tso, weight=shares[zone, tso]) for key in own]
    return keys


def zones_in_gsk(inputs: StudyInputs, scenario: Scenario) -> set[str]:
    table = inputs.tables.get("gsk")
    return set() if table is None else set(table.texts("zone", True)[table.rows(scenario)].tolist())


def _about(
    inputs: StudyInputs, scenario: Scenario, table: StudyTable, wanted: Collection[str]
) -> list[int]:
    zones, own = table.texts("zone", True), inputs.region.hubs
    quiet = inputs.tables.keeps_outside_keys
    table.kept("inside", lambda: inputs.members.inside(table, "zone", zones, own, quiet))
    rows = table.rows(scenario)
    chosen: list[int] = rows[np.isin(zones[rows], list(wanted))].tolist()
    return chosen


def _rows(
    inputs: StudyInputs,
    scenario: Scenario,
    table: StudyTable,
    wanted: Collection[str],
    made: _Groups,
) -> list[int]:
    """The rows of `gsk` that no harmonised key replaces."""
    zones, tsos, nodes = table.texts("zone", True), table.texts("tso"), named(table, "node")
    table.numbers("factor", required=True)
    rows, blocks = _about(inputs, scenario, table, wanted), table.texts("block")
    table.refuse_same(rows, [(zones[r], tsos[r], blocks[r], nodes[r].name) for r in rows], "node")

    def is_replaced(row: int) -> bool:
        own = made.get(zones[row], {})
        return bool(own) and (not tsos[row] or "" in own or tsos[row] in own)

    return [row for row in rows if not is_replaced(row)]


def _written(
    inputs: StudyInputs, table: StudyTable, rows: list[int], weights: dict[tuple[str, str], float]
) -> list[ShiftKey]:
    nodes, factors = named(table, "node"), table.numbers("factor", required=True)
    columns = [table.texts(column)[rows].tolist() for column in ("zone", "tso", "block")]
    shares, keys = _block_shares(table, rows, columns), []
    for row, zone, tso, block in zip(rows, *columns, strict=True):
        group = f"{tso} block {block}".strip() if block else tso
        weight = weights[zone, tso] * shares[row]
        virtual = zone in inputs.region.hubs and zone not in inputs.region.zones
        keys.append(ShiftKey(zone, nodes[row], float(factors[row]), group, weight, virtual))
    return keys


def _block_shares(
    table: StudyTable, rows: list[int], columns: Sequence[list[str]]
) -> dict[int, float]:
    """For each row, the share of its block in its TSO's key."""
    keys: dict[tuple[str, str], dict[str, list[int]]] = {}
    for row, zone, tso, name in zip(rows, *columns, strict=True):
        keys.setdefault((zone, tso), {}).setdefault(name, []).append(row)
    shares, factors = dict.fromkeys(rows, 1.0), table.numbers("factor", required=True)
    for blocks in (list(key.values()) for key in keys.values() if len(key) > 1):
        sums = [math.fsum(factors[block]) for block in blocks]
        for block, total in zip(blocks, sums, strict=True):
            if total <= 0:
                cause = f"the factors of this block add up to {total:g}."
                raise table.refuse(block[0], "block", cause, "Give each block a positive sum.")
            shares |= dict.fromkeys(block, total / math.fsum(sums))
    return shares


def _harmonised(
    inputs: StudyInputs,
    scenario: Scenario,
    wanted: Collection[str],
    weights: dict[tuple[str, str], int],
) -> _Groups:
    """A row with no TSO is for the whole zone, which keeps the weights of its TSOs."""
    if _HARMONISED not in inputs.tables.names:
        return {}
    table, groups = inputs.tables.require(_HARMONISED), _Groups()
    zones, tsos = table.texts("zone", True), table.texts("tso")
    real = set(inputs.region.zones) - set(hubs.external_hubs(inputs, scenario))
    table.kept("real", lambda: table.refuse_unknown("zone", zones, sorted(real), A_ZONE))
    for row in (row for row in table.rows(scenario).tolist() if zones[row] in wanted):
        own = groups.setdefault(str(zones[row]), {})
        weighted = [tso for zone, tso in weights if zone == zones[row]]
        for tso in [str(tsos[row])] if tsos[row] else weighted or [""]:
            if tso in own or "" in own or (own and not tso):
                cause = f"this repeats {table.where(next(iter(own.values()))[1])}."
                raise table.refuse(row, "tso", cause, "List the zone once, or each TSO once.")
            own[tso] = table, row
    names = [f"{tso} in {zone}" if tso else zone for zone in groups for tso in groups[zone]]
    message = f"The harmonised shift key is used for {listing(sorted(names), 30)}."
    if names and (said := note("info", _HARMONISED, message)) not in inputs.tables.findings:
        inputs.tables.findings.append(said)
    return groups


def _given_weights(
    inputs: StudyInputs, scenario: Scenario, wanted: Collection[str]
) -> dict[tuple[str, str], int]:
    """The row of `gsk_weights` for each zone and TSO."""
    if (table := inputs.tables.get("gsk_weights")) is None:
        return {}
    zones, tsos = table.texts("zone", True), table.texts("tso", True)
    numbers, rows = table.numbers("weight", required=True), _about(inputs, scenario, table, wanted)
    table.refuse_same(rows, [(zones[row], tsos[row]) for row in rows], "tso")
    for row in (row for row in rows if numbers[row] < 0):
        raise table.refuse(row, "weight", "a weight is negative.", "Give 0 or more.")
    return {(str(zones[row]), str(tsos[row])): row for row in rows}


def _tso_shares(
    inputs: StudyInputs, scenario: Scenario, groups: _Groups, rows: dict[tuple[str, str], int]
) -> dict[tuple[str, str], float]:
    """Each TSO's share of its zone's key."""
    given: dict[tuple[str, str], float] = {}
    for (zone, tso), row in rows.items():
        table = inputs.tables.require("gsk_weights")
        given[zone, tso] = float(table.numbers("weight", required=True)[row])
        if given[zone, tso] and tso not in groups.get(zone, ()):
            keys = _key_table(inputs)
            cause = f"{keys.table.label} has no key of it in scenario `{scenario.id}`."
            raise table.refuse(row, "tso", cause, "Add its key, or remove its weight.")
    shares: dict[tuple[str, str], float] = {}
    for zone, sources in groups.items():
        own = {tso: given.get((zone, tso), 1.0 if len(sources) == 1 else np.nan) for tso in sources}
        for tso, weight in own.items():
            if np.isnan(weight) or not any(own.values()):
                raise sources[tso][0].refuse(
                    sources[tso][1],
                    "tso",
                    f"{zone} has keys of {listing(sorted(t or 'no TSO' for t in own))}, "
                    "and this one has no weight.",
                    "Give each a positive weight in the table `gsk_weights` (zone, tso, weight).",
                )
        shares |= {(zone, tso): weight / math.fsum(own.values()) for tso, weight in own.items()}
    return shares


def _of_external_hub(
    inputs: StudyInputs, scenario: Scenario, hub: hubs.ExternalHub
) -> list[ShiftKey]:
    """Its converters by their capacity; or its adjacent zone's key, or else its injections."""
    name = hub.name.name
    if hub.adjacent is None:
        capacities = ((node, 1.0 if math.isnan(mw) else mw) for node, mw in hub.converters.items())
        return [ShiftKey(name, node, mw, virtual=True) for node, mw in capacities]
    if hub.converters:
        raise hubs.needs_own_key(hub)
    keys = zone_keys(inputs, scenario, [hub.adjacent.name])
    return [replace(k, hub=name) for k in keys or madekeys.positive(inputs, scenario, hub.adjacent)]


def _converters(inputs: StudyInputs, scenario: Scenario, keyed: set[str]) -> list[ShiftKey]:
    if (table := inputs.tables.get("hvdc")) is None:
        return []
    keys = []
    for end in ("from", "to"):
        names, nodes = table.texts(f"{end}_hub"), named(table, f"{end}_node", required=False)
        for row in table.rows(scenario):
            if bool(nodes[row].name) == (names[row] in keyed):
                cause = "has rows in `gsk` as well" if nodes[row].name else "has no node"
                remedy = "Name its converter's node, either here or in `gsk`."
                raise table.refuse(row, f"{end}_node", f"the hub {names[row]} {cause}.", remedy)
            if nodes[row].name:
                keys.append(ShiftKey(str(names[row]), nodes[row], 1.0, virtual=True))
    return keys


def _key_table(inputs: StudyInputs) -> StudyTable:
    return inputs.tables.require("gsk" if "gsk" in inputs.tables.names else _HARMONISED)
