"""Each node's zone, and the terminals through which power leaves the AC grid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from flowledger.errors import InputError, listing, suggest
from flowledger.grid.balance import zone_of_nodes
from flowledger.grid.keys import Key, base_keys
from flowledger.grid.model import EdgeKind, InjectionKind, NodeKind
from flowledger.grid.prepared import Prepared
from flowledger.grid.request import Areas, Named, Texts
from flowledger.grid.zoning import Zoning

_DC = (InjectionKind.CONVERTER, InjectionKind.BOUNDARY)


@dataclass(frozen=True)
class Terminal:
    """A converter, an X-node with one half, or the units that stand in for a converter."""

    name: str
    hub: str  # blank if the study has none for it
    node: int
    units: tuple[int, ...]
    stands_in: bool = False


def node_zones(case: Prepared, zoning: Zoning) -> Texts:
    """An X-node or a star point is in the zone of one of its buses."""
    grid, known = case.grid, tuple(pair for pair in zoning.zone_of if is_node(case, pair[0]))
    found = zone_of_nodes(grid, case.base.topology.bus, case.names, Areas(known))
    names, codes = np.unique(found, return_inverse=True)
    renamed = dict(zoning.countries)
    zone: Texts = np.array([renamed.get(name, name) for name in names.tolist()], str)[codes]
    inner = np.flatnonzero(np.isin(grid.edges.kind, [EdgeKind.HALF, EdgeKind.LEG]))
    ends, first = np.unique(grid.edges.node_2[inner], return_index=True)
    zone[ends] = zone[grid.edges.node_1[inner[first]]]
    _check_zones(case, zoning, zone)
    return zone


def zone_keys(case: Prepared, zoning: Zoning, zone: Texts) -> tuple[dict[str, Key], list[str]]:
    """Those that are given for zones in the computed areas, and notes."""
    present = set(zone[case.base.layout.area >= 0].tolist())
    names = sorted({key.hub for key in zoning.keys} & present)
    keys, notes = base_keys(case.base, case.names, names, zoning.keys)
    return dict(zip(names, keys, strict=True)), notes


def check_zoning(case: Prepared, zoning: Zoning) -> None:
    """Refuses what can be refused without solving anything."""
    zone = node_zones(case, zoning)
    terminals(case, zoning, zone)
    zone_keys(case, zoning, zone)


def is_node(case: Prepared, named: Named) -> bool:
    """One table of nodes may serve grids that do not all have them."""
    try:
        case.names.nodes(named)
    except InputError:
        return False
    return True


def _check_zones(case: Prepared, zoning: Zoning, zone: Texts) -> None:
    grid, live = case.grid, case.base.layout.area >= 0
    present, remedy = set(zone[live].tolist()) - {""}, "Give each node's zone in the table `nodes`."
    for named in zoning.zones:
        if named.name not in present:
            cause = f"zone {named.name} has no node in service in {grid.label}."
            advice = suggest(named.name, present) if present else "The grid has no countries."
            raise InputError(named.place, cause, f"{remedy} {advice}")
    for hub, named in ((each.hub, each.zone) for each in zoning.neighbours):
        if named.name not in present:
            cause = f"{hub} stands for AC lines to {named.name}, which has no node in {grid.label}."
            own = "Name its converters or its adjacent zone in the table `external_hubs`."
            raise InputError(named.place, cause, f"{own} {suggest(named.name, present)}")
    used = np.zeros(len(zone), bool)
    used[grid.injections.node[(grid.injections.p != 0) & case.base.topology.connected]] = True
    if (lacking := live & used & (zone == "") & (grid.nodes.kind != NodeKind.BOUNDARY)).any():
        cause = f"these nodes of {grid.label} are in no zone: {listing(grid.nodes.name[lacking])}."
        raise InputError(zoning.zones[0].place, cause, remedy)


def terminals(case: Prepared, zoning: Zoning, zone: Texts) -> list[Terminal]:
    """Those of the hubs, then the others. A link inside one zone and area is part of that zone."""
    injections, area = case.grid.injections, case.base.layout.area
    found = [_of_hub(case, hub, named) for hub, named in zoning.converters]
    taken: dict[int, Terminal] = {}
    for terminal, (_, named) in zip(found, zoning.converters, strict=True):
        for unit in terminal.units:
            if (first := taken.setdefault(unit, terminal)) is not terminal:
                cause = f"`{named.name}` and `{first.name}` of {first.hub} are one converter."
                remedy = "Name each converter station, or the unit that stands for it."
                raise InputError(named.place, cause, remedy)
    others = np.isin(injections.kind, _DC)
    others[list(taken)] = False
    for link in case.grid.links:
        one, other = injections.node[list(link.converters)]
        if (zone[one], area[one]) == (zone[other], area[other]):
            others[list(link.converters)] = False
    for unit in np.flatnonzero(others).tolist():
        found.append(Terminal(str(injections.id[unit]).strip(), "", injections.node[unit], (unit,)))
    return found


def _of_hub(case: Prepared, hub: str, named: Named) -> Terminal:
    injections, bus = case.grid.injections, case.base.topology.bus
    node, element = case.names.site(named).node, case.names.element(named)
    units = np.array(element.injections, int)
    if not len(units):
        at = injections.node == node
        beside = (bus[injections.node] == bus[node]) & np.isin(injections.kind, _DC)
        # In a node-breaker grid, no unit is at the busbar's own node.
        at = at if at.any() else bus[injections.node] == bus[node]
        units = np.flatnonzero(beside if beside.any() else at)
    stands_in = not np.isin(injections.kind[units], _DC).any()
    return Terminal(named.name, hub, node, tuple(units.tolist()), stands_in)
