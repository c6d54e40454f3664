"""The `gsk`, `gsk_weights` and `hvdc` tables, as the shift keys of a scenario's hubs."""

from __future__ import annotations

import math

import numpy as np

from flowledger.errors import InputError, Place, listing
from flowledger.grid.request import ShiftKey
from flowledger.rules.evaluate import Array
from flowledger.runs.changes import named
from flowledger.study.definition import Scenario
from flowledger.study.inputs import StudyInputs
from flowledger.study.tables import StudyTable


def shift_keys(inputs: StudyInputs, scenario: Scenario) -> list[ShiftKey]:
    table = inputs.tables.require("gsk", ", and no `flows` to take the place of grids")
    zones, tsos, nodes = table.texts("zone", True), table.texts("tso"), named(table, "node")
    factors = table.numbers("factor", required=True)
    inside = inputs.members.inside(table, "zone", zones, inputs.region.hubs)
    rows = [row for row in table.rows(scenario).tolist() if inside[row]]
    blocks = table.texts("block")
    table.refuse_same(rows, [(zones[r], tsos[r], blocks[r], nodes[r].name) for r in rows], "node")
    groups: dict[str, dict[str, int]] = {}
    for row in rows:
        groups.setdefault(str(zones[row]), {}).setdefault(str(tsos[row]), row)
    weights = _weights(inputs, scenario, table, groups)
    shares, keys = _block_shares(table, rows, factors), []
    for row, zone, tso in zip(rows, zones[rows].tolist(), tsos[rows].tolist(), strict=True):
        group = f"{tso} block {blocks[row]}".strip() if blocks[row] else tso
        weight, virtual = weights[zone, tso] * shares[row], zone not in inputs.region.zones
        keys.append(ShiftKey(zone, nodes[row], float(factors[row]), group, weight, virtual))
    for zone in inputs.region.zones:
        if zone not in groups:
            cause = f"zone {zone} has no shift key in scenario `{scenario.id}`."
            raise InputError(Place(table.table.label), cause, f"Add rows with `zone` {zone}.")
    keys += _converters(inputs, scenario, set(groups))
    return sorted(keys, key=lambda key: (key.hub, key.group, key.node.name))


def _block_shares(table: StudyTable, rows: list[int], factors: Array) -> dict[int, float]:
    """For each row, the share of its block in its TSO's key."""
    keys: dict[tuple[str, str], dict[str, list[int]]] = {}
    zones, tsos, names = (table.texts(column).tolist() for column in ("zone", "tso", "block"))
    for row in rows:
        keys.setdefault((zones[row], tsos[row]), {}).setdefault(names[row], []).append(row)
    shares = dict.fromkeys(rows, 1.0)
    for blocks in (list(key.values()) for key in keys.values() if len(key) > 1):
        sums = [math.fsum(factors[block]) for block in blocks]
        for block, total in zip(blocks, sums, strict=True):
            if total <= 0:
                cause = f"the factors of this block add up to {total:g}."
                raise table.refuse(block[0], "block", cause, "Give each block a positive sum.")
            shares |= dict.fromkeys(block, total / math.fsum(sums))
    return shares


def _weights(
    inputs: StudyInputs, scenario: Scenario, gsk: StudyTable, groups: dict[str, dict[str, int]]
) -> dict[tuple[str, str], float]:
    """Each TSO's share of its zone's key. `groups` has each TSO's first row in `gsk`."""
    given: dict[tuple[str, str], float] = {}
    if (table := inputs.tables.get("gsk_weights")) is not None:
        zones, tsos = table.texts("zone", True), table.texts("tso", True)
        numbers = table.numbers("weight", required=True)
        inside = inputs.members.inside(table, "zone", zones, inputs.region.hubs)
        rows = [row for row in table.rows(scenario).tolist() if inside[row]]
        table.refuse_same(rows, [(zones[row], tsos[row]) for row in rows], "tso")
        for row in rows:
            if numbers[row] < 0:
                raise table.refuse(row, "weight", "a weight is negative.", "Give 0 or more.")
            if numbers[row] and tsos[row] not in groups.get(zones[row], ()):
                cause = f"{gsk.table.label} has no key of it in scenario `{scenario.id}`."
                raise table.refuse(row, "tso", cause, "Add its key, or remove its weight.")
            given[zones[row], tsos[row]] = float(numbers[row])
    shares: dict[tuple[str, str], float] = {}
    for zone, first_rows in groups.items():
        own = {
            tso: given.get((zone, tso), 1.0 if len(first_rows) == 1 else np.nan)
            for tso in first_rows
        }
        for tso, weight in own.items():
            if np.isnan(weight) or not any(own.values()):
                raise gsk.refuse(
                    first_rows[tso],
                    "tso",
                    f"{zone} has keys of {listing(sorted(t or 'no TSO' for t in own))}, "
                    "and this one has no weight.",
                    "Give each a positive weight in the table `gsk_weights` (zone, tso, weight).",
                )
        shares |= {(zone, tso): weight / math.fsum(own.values()) for tso, weight in own.items()}
    return shares


def _converters(inputs: StudyInputs, scenario: Scenario, keyed: set[str]) -> list[ShiftKey]:
    if (table := inputs.tables.get("hvdc")) is None:
        return []
    keys = []
    for end in ("from", "to"):
        hubs, nodes = table.texts(f"{end}_hub"), named(table, f"{end}_node", required=False)
        for row in table.rows(scenario):
            if bool(nodes[row].name) == (hubs[row] in keyed):
                cause = "has rows in `gsk` as well" if nodes[row].name else "has no node"
                remedy = "Name its converter's node, either here or in `gsk`."
                raise table.refuse(row, f"{end}_node", f"the hub {hubs[row]} {cause}.", remedy)
            if nodes[row].name:
                keys.append(ShiftKey(str(hubs[row]), nodes[row], 1.0, virtual=True))
    return keys
