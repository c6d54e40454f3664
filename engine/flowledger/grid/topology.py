"""What a position of the terminals connects: buses, islands, and which of these are fragments."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from flowledger.grid.graph import components, components_without, cycle_labels
from flowledger.grid.model import EdgeKind, Grid, InjectionKind, Link, NodeKind
from flowledger.grid.request import Flags, Ints

# An island is a pocket of a larger one if it has at most this many buses, or this share of the
# largest island's, and neither an HVDC converter nor a country of its own.
POCKET_BUSES = 2
POCKET_SHARE = 0.05
SEARCHED_TOGETHER = 128  # the work grows with its square


class Topology:
    def __init__(self, grid: Grid, closed: Flags, earlier: Topology | None = None) -> None:
        """`earlier` saves work where no switch has moved."""
        self.grid = grid
        self.closed = closed
        count, edges = grid.edge_count, grid.edges
        is_switch = grid.is_switch
        self._couplers: Ints = np.flatnonzero(is_switch & closed[:count])
        same = earlier is not None and np.array_equal(earlier._couplers, self._couplers)
        self.bus: Ints = earlier.bus if earlier and same else self._joined_by(self._couplers)
        self.stub: Flags = earlier.stub if earlier and same else self._stubs()
        attached = closed & ~self.stub[grid.terminal_node] if self.stub.any() else closed
        ends = attached[:count] & attached[count : 2 * count]
        self.edge_closed: Flags = ends & ~is_switch
        self.edge_closed[edges.twin[~ends]] = False
        self.edge_closed[self._couplers] = True
        self.connected: Flags = attached[2 * count :].copy()

    def _joined_by(self, chosen: Ints) -> Ints:
        edges = self.grid.edges
        return components(len(self.grid.nodes.id), edges.node_1[chosen], edges.node_2[chosen])

    def _stubs(self) -> Flags:
        """The nodes between a lone element and its open breaker."""
        grid, count = self.grid, len(self.bus)
        feeder = grid.edges.kind != EdgeKind.SWITCH
        at = np.r_[grid.edges.node_1[feeder], grid.edges.node_2[feeder], grid.injections.node]
        feeders = np.bincount(self.bus[at], minlength=count)
        busbars = np.bincount(self.bus[grid.nodes.kind != NodeKind.JOINT], minlength=count)
        stub: Flags = ((feeders < 2) & (busbars == 0))[self.bus]
        return stub

    @cached_property
    def island(self) -> Ints:
        """Of each node."""
        return self._joined_by(np.flatnonzero(self.edge_closed))

    @cached_property
    def real(self) -> Flags:
        """The nodes of buses: no X-nodes, star points or stubs."""
        real: Flags = (self.grid.nodes.kind <= NodeKind.JOINT) & ~self.stub
        return real

    @cached_property
    def size(self) -> Ints:
        """The number of buses in each island."""
        return np.bincount(self.island[self._one_node], minlength=self.island.max() + 1)

    @cached_property
    def _one_node(self) -> Ints:
        """Of each bus."""
        one_node = np.full(len(self.bus), -1)
        one_node[self.bus[self.real]] = np.flatnonzero(self.real)
        return one_node[one_node >= 0]

    def find_islands(self, later: Sequence[Topology]) -> None:
        """Of many that have the same buses and close no other edge, faster than one by one."""
        edges, closed = self.grid.edges, np.flatnonzero(self.edge_closed)
        ends = edges.node_1[closed], edges.node_2[closed]
        for start in range(0, len(later), SEARCHED_TOGETHER):
            some = later[start : start + SEARCHED_TOGETHER]
            outs = [np.flatnonzero(self.edge_closed > each.edge_closed) for each in some]
            found = components_without(len(self.bus), *ends, [*map(closed.searchsorted, outs)])
            for each, island in zip(some, found, strict=True):
                each.island, each.real, each._one_node = island, self.real, self._one_node

    @cached_property
    def degree(self) -> Ints:
        """The number of closed branches at each node's bus."""
        edges = self.grid.edges
        branch = self.edge_closed & (edges.kind != EdgeKind.SWITCH)
        ends = self.bus[np.r_[edges.node_1[branch], edges.node_2[branch]]]
        return np.bincount(ends, minlength=len(self.bus))[self.bus]

    @cached_property
    def cycle_label(self) -> Ints:
        """Of each edge, and 0 for an open one; see `graph.may_cut`."""
        edges, closed = self.grid.edges, np.flatnonzero(self.edge_closed)
        labels = np.zeros(len(edges.id), dtype=np.int64)
        labels[closed] = cycle_labels(self.island, edges.node_1[closed], edges.node_2[closed])
        return labels

    @cached_property
    def fragment(self) -> Flags:
        """Of each island: it is dead, a single bus, or a pocket, and so no synchronous area."""
        kind = self.grid.injections.kind
        powered = self._holds((kind != InjectionKind.SHUNT) & (kind != InjectionKind.LOAD))
        powered |= self._holds(self.grid.injections.p > 0)
        largest = self.size.max()
        small = self.size <= max(POCKET_BUSES, POCKET_SHARE * largest)
        pocket = small & ~self._holds(kind == InjectionKind.CONVERTER) & ~self._has_own_country()
        fragment: Flags = ~powered & powered[self.size > 1].any()
        fragment |= ((self.size < 2) | pocket) & (self.size < largest)
        return fragment

    def _holds(self, chosen: Flags) -> Flags:
        nodes = self.grid.injections.node[chosen & self.connected]
        return np.bincount(self.island[nodes], minlength=len(self.size)) > 0

    def _has_own_country(self) -> Flags:
        """Whether each island is the largest in some country."""
        own = np.zeros(len(self.size), dtype=bool)
        countries = self.grid.nodes.country
        for country in set(countries.tolist()) - {""}:
            islands = self.island[countries == country]
            own[islands[self.size[islands] == self.size[islands].max()]] = True
        return own

    def most_connected(self, among: Flags) -> int:
        """Of the given nodes; a bus before a joint, then by name."""
        nodes, found = self.grid.nodes, np.flatnonzero(among & self.real)
        order = np.lexsort((nodes.name[found], nodes.kind[found], -self.degree[found]))
        return int(found[order[0]])

    def runs(self, link: Link) -> bool:
        """Both converters are connected, each to an island that can give or take power."""
        injections, converters = self.grid.injections, list(link.converters)
        fed = self._holds(~np.isin(injections.kind, [InjectionKind.SHUNT, InjectionKind.CONVERTER]))
        islands = self.island[injections.node[converters]]
        stations = injections.node[(injections.kind == InjectionKind.CONVERTER) & self.connected]
        passes_on = np.bincount(self.island[stations], minlength=len(fed))[islands] > 1
        return bool((self.connected[converters] & (fed[islands] | passes_on)).all())


class WithoutBranches(Topology):
    """After lines or transformers open at both ends. Its arrays are made only if they are used."""

    def __init__(self, earlier: Topology, edges: list[int]) -> None:
        self.grid, self.bus, self.stub = earlier.grid, earlier.bus, earlier.stub
        self.connected, self._couplers = earlier.connected, earlier._couplers
        self._earlier, self._edges = earlier, edges

    @cached_property
    def closed(self) -> Flags:  # type: ignore[override]
        closed = self._earlier.closed.copy()
        closed[self._edges] = closed[self.grid.edge_count :][self._edges] = False
        return closed

    @cached_property
    def edge_closed(self) -> Flags:  # type: ignore[override]
        edge_closed = self._earlier.edge_closed.copy()
        edge_closed[self._edges] = False
        return edge_closed
