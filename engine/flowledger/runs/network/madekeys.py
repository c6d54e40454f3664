"""Shift keys that follow from a grid model's injections, unit by unit."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flowledger.errors import InputError, Place
from flowledger.formats.inventory import Inventory, Unit
from flowledger.grid.request import Named, ShiftKey
from flowledger.grid.zoning import stand_for_link
from flowledger.runs.network.changes import named
from flowledger.runs.network.hubs import converters
from flowledger.study import areas
from flowledger.study.definition import Scenario
from flowledger.study.inputs import StudyInputs


def harmonised(
    inputs: StudyInputs, scenario: Scenario, zone: str, tso: str = "", place: Place | None = None
) -> list[ShiftKey]:
    """Every unit of the zone, or of one TSO in it, by the size of its injection or withdrawal."""
    units = [unit for unit in units_in(inputs, scenario, zone, tso) if unit.mw]
    if not units:
        raise _nothing(inputs, scenario, f"{tso} in {zone}" if tso else zone, "a", place)
    return [ShiftKey(zone, Named(u.id.strip(), place), abs(u.mw), tso) for u in units]


def positive(inputs: StudyInputs, scenario: Scenario, zone: Named) -> list[ShiftKey]:
    """Every unit of the zone that feeds in, by how much it does."""
    units = [unit for unit in units_in(inputs, scenario, zone.name) if injected(unit) > 0]
    if not units:
        raise _nothing(inputs, scenario, zone.name, "an injecting", zone.place)
    return [ShiftKey(zone.name, Named(u.id.strip(), zone.place), injected(u)) for u in units]


def _nothing(
    inputs: StudyInputs, scenario: Scenario, whose: str, which: str, place: Place | None
) -> InputError:
    return InputError(
        place or scenario.fields.at("grid"),
        f"the key of {whose} is made from its units, and {scenario.grid} shows not {which} one.",
        "Give its nodes in the table `nodes` (node, zone, tso), or give its key in `gsk`.",
    )


def injected(unit: Unit) -> float:
    return -unit.mw if unit.kind == "load" else unit.mw


def units_in(inputs: StudyInputs, scenario: Scenario, zone: str, tso: str = "") -> list[Unit]:
    """Its connected generators, batteries and loads, less those that stand in for converters."""
    grid = inputs.tables.library.inventory(scenario)
    names = {zone, *(c for c in areas.countries(zone) if c not in inputs.region.zones)}
    apart = _standing_in(inputs, scenario, grid)
    units = [u for u in grid.units.values() if u.area in names and u.kind != "boundary"]
    owner = owners(inputs, scenario) if tso else {}
    return [u for u in units if u.id not in apart and (not tso or owner.get(u.id) == tso)]


def _standing_in(inputs: StudyInputs, scenario: Scenario, grid: Inventory) -> set[str]:
    """Units at a link's nodes that do not cancel hold more than its flow, and stay the zone's."""
    units: dict[str, list[Unit]] = {}
    for hub, node in converters(inputs, scenario):
        units.setdefault(hub, []).extend(grid.standing_in(node.name))
    for link in inputs.region.links:
        ends = [units.get(hub, []) for hub in (link.from_hub, link.to_hub)]
        if all(ends) and not stand_for_link(*([*map(injected, end)] for end in ends)):
            del units[link.from_hub], units[link.to_hub]
    return {unit.id for own in units.values() for unit in own}


def owners(inputs: StudyInputs, scenario: Scenario) -> dict[str, str]:
    """The TSO of each unit: by the table `nodes`, or else by the start of its UCTE code."""
    grid = inputs.tables.library.inventory(scenario)
    found = {u.id: u.id[:2] for u in grid.units.values() if areas.is_control_area(u.id[:2], u.area)}
    if "nodes" in inputs.tables.names and "tso" in (table := inputs.tables.require("nodes")):
        nodes, tsos = named(table, "node"), table.texts("tso")
        for row in (row for row in table.rows(scenario).tolist() if tsos[row]):
            units = grid.units_of(nodes[row].name, table.table.place(row))
            found |= {unit.id: str(tsos[row]) for unit in units}
    return found


def by_node(grid: Inventory, keys: Sequence[ShiftKey]) -> dict[str, float]:
    """One hub's key as each bus's share, by the name that the grid shows for it."""
    totals: dict[str, list[float]] = {}
    for key in keys:
        totals.setdefault(key.group, []).append(key.factor)
    sums, shares = {group: math.fsum(each) for group, each in totals.items()}, dict[str, float]()
    for key in keys:
        bus = grid.bus_of(key.node.name, key.node.place or Place(grid.label))
        shares[bus] = shares.get(bus, 0.0) + key.weight * key.factor / sums[key.group]
    return shares


def injections(grid: Inventory, units: Sequence[Unit]) -> dict[str, float]:
    """What these units feed in at each bus, less what they take."""
    found: dict[str, float] = {}
    for unit in units:
        bus = grid.node_names[unit.node]
        found[bus] = found.get(bus, 0.0) + injected(unit)
    return found
