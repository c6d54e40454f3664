"""Which branches cross a border between zones, or carry the same power as one that does."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowledger.grid.model import EdgeKind, InjectionKind
from flowledger.grid.prepared import Prepared
from flowledger.grid.request import Ints, Texts
from flowledger.grid.zonemap import node_zones
from flowledger.grid.zoning import Zoning


class Crossing(NamedTuple):
    """The zones are those at sides 1 and 2. One beyond the model's edge is blank."""

    tie_line: str  # blank inside a zone
    zone_1: str
    zone_2: str
    in_series: bool = False

    def turned(self) -> Crossing:
        return self._replace(zone_1=self.zone_2, zone_2=self.zone_1)


def borders(case: Prepared, zoning: Zoning) -> list[Crossing]:
    """One for each watch."""
    chains = _Chains(case, node_zones(case, zoning))
    found = {edge: chains.crossing(edge) for edge in {branch.edge for branch in case.watched}}
    return [found[branch.edge] for branch in case.watched]


def tie_lines(case: Prepared, zone: Texts) -> dict[int, Crossing]:
    """Those in service between two zones of the model, each by one of its edges."""
    edges = case.grid.edges
    differs = (zone[edges.node_1] != zone[edges.node_2]) & ~case.grid.is_switch
    found = np.flatnonzero(differs & (zone[edges.node_1] != "") & (zone[edges.node_2] != ""))
    return {e: _own(case, zone, e) for e in found[case.base.in_service(found)].tolist()}


def _own(case: Prepared, zone: Texts, edge: int) -> Crossing:
    edges = case.grid.edges
    near, far, name = zone[edges.node_1[edge]], zone[edges.node_2[edge]], edges.id[edge]
    if edges.kind[edge] == EdgeKind.HALF:
        if (twin := edges.twin[edge]) == edge:
            return Crossing(str(name), str(near), "")
        far, name = zone[edges.node_1[twin]], edges.owner[edge]
    crosses = near != far and near and far
    return Crossing(str(name) if crosses else "", str(near), str(far))


class _Chains:
    """Two branches are in series where their bus has no third one, and no generator or load."""

    def __init__(self, case: Prepared, zone: Texts) -> None:
        self._case, self._zone = case, zone
        grid, topology = case.grid, case.base.topology
        self._ends: Ints = topology.bus[np.c_[grid.edges.node_1, grid.edges.node_2]]
        units = grid.injections
        busy = topology.connected & ((units.p != 0) | (units.kind <= InjectionKind.BATTERY))
        busy |= topology.connected & (units.kind == InjectionKind.CONVERTER)
        passing = set(topology.bus[topology.degree == 2].tolist())
        passing -= set(topology.bus[units.node[busy]].tolist())
        self._at: dict[int, list[int]] = {bus: [] for bus in passing}
        closed = topology.edge_closed & ~grid.is_switch
        for edge, side in np.argwhere(
            np.isin(self._ends, list(passing)) & closed[:, None]
        ).tolist():
            self._at[self._ends[edge, side]].append(edge)

    def crossing(self, edge: int) -> Crossing:
        if (own := _own(self._case, self._zone, edge)).tie_line:
            return own
        for other, same_way in (*self._beyond(edge, 1), *self._beyond(edge, 0)):
            if (found := _own(self._case, self._zone, other)).tie_line:
                return (found if same_way else found.turned())._replace(in_series=True)
        return own

    def _beyond(self, start: int, side: int) -> Iterator[tuple[int, bool]]:
        """The edges that follow at one side, and whether each points the way that `start` does."""
        edge, bus, seen = start, self._ends[start, side], {start}
        while edge in (pair := self._at.get(bus, [])) and (edge := sum(pair) - edge) not in seen:
            seen.add(edge)
            leaves_by = int(self._ends[edge, 0] == bus)
            yield edge, leaves_by == side
            bus = self._ends[edge, leaves_by]
