"""Where the virtual hubs are in a grid: the tables `hvdc`, `zone_kinds` and `external_hubs`."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from flowledger.errors import InputError
from flowledger.grid.request import Named
from flowledger.runs.network.changes import named
from flowledger.study.definition import Scenario
from flowledger.study.inputs import StudyInputs
from flowledger.study.tables import StudyTable

_EXTERNAL = "external_hub"


@dataclass
class ExternalHub:
    """It stands for converters, each with its capacity, and for AC lines to an adjacent zone."""

    name: Named
    converters: dict[Named, float] = field(default_factory=dict)
    adjacent: Named | None = None


def external_hubs(inputs: StudyInputs, scenario: Scenario) -> dict[str, ExternalHub]:
    """A hub that `external_hubs` does not list stands for the outside zone of its own name."""
    hubs: dict[str, ExternalHub] = {}
    if "zone_kinds" in inputs.tables.names:
        kinds = inputs.tables.require("zone_kinds")
        choices = _kinds(inputs)
        zones, kind = named(kinds, "zone"), kinds.texts("kind", choices=choices)
        rows = (row for row in kinds.rows(scenario).tolist() if kind[row] == _EXTERNAL)
        hubs = {zones[row].name: ExternalHub(zones[row]) for row in rows}
    if "external_hubs" in inputs.tables.names:
        _read(inputs.tables.require("external_hubs"), hubs, inputs, scenario)
    for hub in hubs.values():
        if not hub.converters and hub.adjacent is None:
            hub.adjacent = hub.name
    return hubs


def _kinds(inputs: StudyInputs) -> tuple[str, ...]:
    """So that the column is read as loosely here as the rules read it."""
    own = (
        q for q in inputs.rules.quantities.values() if q.entry.fields.get("table") == "zone_kinds"
    )
    return next((q.type.choices for q in own if _EXTERNAL in q.type.choices), ())


def _read(
    table: StudyTable, hubs: dict[str, ExternalHub], inputs: StudyInputs, scenario: Scenario
) -> None:
    names, capacity = table.texts("hub", True), table.numbers("capacity", "MW")
    nodes, zones = named(table, "node", False), named(table, "zone", False)
    rows = table.rows(scenario).tolist()
    table.refuse_same(rows, [(names[row], nodes[row].name) for row in rows], "hub")
    for row in rows:
        if (hub := hubs.get(names[row])) is None:
            remedy = f"List it under `zones`, and in `zone_kinds` with the kind `{_EXTERNAL}`."
            raise table.refuse(row, "hub", "it is no external hub of the study.", remedy)
        if bool(nodes[row].name) == bool(zones[row].name):
            cause = "a row names either a converter's `node` or the adjacent `zone`."
            raise table.refuse(row, "node", cause, "Give one of the two, and a row for each.")
        if zones[row].name in inputs.region.zones and zones[row].name != names[row]:
            cause = f"{zones[row].name} is in the region."
            raise table.refuse(row, "zone", cause, "Name the zone on the far side of the border.")
        if zones[row].name:
            hub.adjacent = zones[row]
            continue
        hub.converters[nodes[row]] = float(capacity[row])
    for row in (row for row in rows if nodes[row].name):
        is_alone = len(hubs[names[row]].converters) == 1
        if capacity[row] <= 0 or (np.isnan(capacity[row]) and not is_alone):
            cause = "a converter's share of the hub's key is its capacity."
            raise table.refuse(row, "capacity", cause, "Give a positive one, in MW.")


def link_converters(inputs: StudyInputs, scenario: Scenario) -> list[tuple[str, Named]]:
    """Each hub of a link with its node: that in `hvdc`, or else those of its rows in `gsk`."""
    if (table := inputs.tables.get("hvdc")) is None:
        return []
    found: list[tuple[str, Named]] = []
    for end in ("from", "to"):
        hubs, nodes = table.texts(f"{end}_hub"), named(table, f"{end}_node", required=False)
        for row in table.rows(scenario):
            own = [nodes[row]] if nodes[row].name else _in_gsk(inputs, scenario, hubs[row])
            found += [(str(hubs[row]), node) for node in own]
    return found


def _in_gsk(inputs: StudyInputs, scenario: Scenario, hub: str) -> list[Named]:
    if (table := inputs.tables.get("gsk")) is None:
        return []
    rows, nodes = table.rows(scenario), named(table, "node")
    return list(dict.fromkeys(nodes[row] for row in rows[table.texts("zone", True)[rows] == hub]))


def converters(inputs: StudyInputs, scenario: Scenario) -> list[tuple[str, Named]]:
    """Every virtual hub with each of its converters' nodes."""
    external = external_hubs(inputs, scenario)
    own = [(name, node) for name, hub in external.items() for node in hub.converters]
    return sorted([*link_converters(inputs, scenario), *own], key=lambda p: (p[0], p[1].name))


def needs_own_key(hub: ExternalHub) -> InputError:
    cause = f"{hub.name.name} stands for both DC and AC lines, so its key must be given."
    return InputError(hub.name.place, cause, f"Add rows with `zone` {hub.name.name} to `gsk`.")
