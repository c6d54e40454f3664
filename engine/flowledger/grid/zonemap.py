"""Each node's zone, and the shift keys that are given for zones."""

from __future__ import annotations

import numpy as np

from flowledger.errors import InputError, listing, suggest
from flowledger.grid.balance import zone_of_nodes
from flowledger.grid.keys import Key, base_keys
from flowledger.grid.model import EdgeKind, NodeKind
from flowledger.grid.prepared import Prepared
from flowledger.grid.request import Areas, Named, Texts
from flowledger.grid.terminals import terminals
from flowledger.grid.zoning import Zoning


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
