"""Finds the element, branch or node that a study names."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from flowledger.errors import InputError, listing, suggest
from flowledger.grid.model import Branch, EdgeKind, Grid, InjectionKind, NodeKind
from flowledger.grid.powsybl import Opened
from flowledger.grid.request import Named

T = TypeVar("T")


@dataclass(frozen=True)
class Element:
    """The edges, injections or nodes that one name stands for."""

    id: str
    edges: tuple[int, ...] = ()
    injections: tuple[int, ...] = ()
    nodes: tuple[int, ...] = ()


@dataclass(frozen=True)
class Site:
    """Where a shift key injects: at a node, and while `injection` is connected if it names one."""

    node: int
    injection: int = -1


class Names:
    def __init__(self, grid: Grid, opened: Opened) -> None:
        self.grid = grid
        self._edge_of = {name: edge for edge, name in enumerate(grid.edges.id.tolist())}
        self._elements = _by_name((e.id, e) for e in _elements(grid, opened, self._edge_of))
        self._buses = _buses(grid, opened)

    @property
    def elements(self) -> list[str]:
        return list(self._elements)

    def bus_nodes(self) -> Iterator[tuple[str, int]]:
        """Each name of a bus or an X-node, with each of its nodes."""
        for name in dict.fromkeys(key for table in self._buses for key in table):
            yield from ((name, node) for bus in self._bus(name) for node in bus.nodes)

    def element(self, named: Named) -> Element:
        """Anything that can be lost or switched. A half stands for its whole tie line."""
        return self._find(named, "element")

    def branch(self, named: Named) -> Branch:
        element, grid = self._find(named, "branch"), self.grid
        if not element.edges:
            raise InputError(
                named.place,
                f"`{named.name}` is not a branch of {grid.label}.",
                "Watch a line, a transformer, a tie line or a coupler.",
            )
        if element.id in self._edge_of:
            edge = self._edge_of[element.id]
            return Branch(edge, grid.edge_count + edge)
        if grid.edges.kind[element.edges[0]] == EdgeKind.HALF:
            return Branch(*element.edges)
        raise InputError(
            named.place,
            f"`{named.name}` is a three-winding transformer, which has three flows.",
            f"Watch one of its legs: {listing(grid.edges.id[list(element.edges)])}.",
        )

    def nodes(self, named: Named) -> tuple[int, ...]:
        """The nodes of a bus, the one that stands for it first; or the node of an injection."""
        return self._find(named, "node").nodes or (self.site(named).node,)

    def site(self, named: Named) -> Site:
        element, grid = self._find(named, "node"), self.grid
        if element.nodes:
            return Site(element.nodes[0])
        if len(element.injections) == 1:
            injection = element.injections[0]
            # A virtual hub is its converter's node, also while the link is out.
            is_converter = grid.injections.kind[injection] == InjectionKind.CONVERTER
            return Site(int(grid.injections.node[injection]), -1 if is_converter else injection)
        if element.edges and grid.edges.kind[element.edges[0]] == EdgeKind.HALF:
            return Site(int(grid.edges.node_2[element.edges[0]]))
        raise InputError(
            named.place,
            f"`{named.name}` is not a node of {grid.label}.",
            "Name a bus, a generator, a load, a converter station or an X-node.",
        )

    def _find(self, named: Named, what: str) -> Element:
        name = named.name.strip()
        found = self._elements.get(name) or self._bus(name)
        if not found:
            raise InputError(
                named.place,
                f"{self.grid.label} has no {what} `{name}`.",
                self._suggestion(name, what),
            )
        if len(found) > 1:
            ids = sorted(f"`{element.id}`" for element in found)
            raise InputError(
                named.place,
                f"`{name}` has {len(found)} meanings in {self.grid.label}.",
                f"Use the id of the one you mean: {listing(ids)}.",
            )
        return found[0]

    def _bus(self, name: str) -> list[Element]:
        """An id comes before a name. Two views may use one id for nested sets of nodes."""
        by_id, by_name = self._buses
        groups = sorted(by_id.get(name) or by_name.get(name, []), key=len)
        if groups and all(set(groups[0]) <= set(group) for group in groups):
            groups = groups[:1]
        nodes = self.grid.nodes
        if len(groups) > 1 and all(nodes.kind[g[0]] == NodeKind.BOUNDARY for g in groups):
            return self._shared_x_node([group[0] for group in groups])
        return [Element(str(nodes.name[group[0]]), nodes=group) for group in groups]

    def _shared_x_node(self, nodes: list[int]) -> list[Element]:
        """Unpaired halves each have their own copy of an X-node; the one in service counts."""
        edges = self.grid.edges
        halves = np.flatnonzero(np.isin(edges.node_2, nodes))
        closed = halves[self.grid.closed[halves]]
        half_at = {int(edges.node_2[h]): h for h in (closed if len(closed) else halves[:1])}
        return [Element(str(edges.id[half]), nodes=(node,)) for node, half in half_at.items()]

    def _suggestion(self, name: str, what: str) -> str:
        known = [
            key
            for key, (element, *_) in self._elements.items()
            if what == "element" or bool(element.edges) == (what == "branch")
        ]
        if what != "branch":
            known += [key for table in self._buses for key in table]
        # A UCTE branch is often written from its other end, or with its spaces collapsed.
        words = sorted(name.split())
        same = [key for key in known if sorted(key.split()) == words]
        if same:
            return f"Did you mean `{min(same)}`?"
        return suggest(name, known, "Use the id that pypowsybl gives it on import.")


def _by_name(pairs: Iterable[tuple[str, T]]) -> dict[str, list[T]]:
    table: dict[str, list[T]] = {}
    for name, value in pairs:
        table.setdefault(name.strip(), []).append(value)
    return table


def _elements(grid: Grid, opened: Opened, edge_of: Mapping[str, int]) -> Iterable[Element]:
    edges, twins = grid.edges, grid.edges.twin.tolist()
    for name, edge in edge_of.items():
        yield Element(name, edges=(edge,) if twins[edge] == edge else (edge, twins[edge]))
    ties = opened.network.get_tie_lines()[["boundary_line1_id", "boundary_line2_id"]]
    for name, one, other in ties.itertuples():
        yield Element(name, edges=(edge_of[one], edge_of[other]))
    legs = np.flatnonzero(edges.kind == EdgeKind.LEG).reshape(3, -1).T
    for three in legs.tolist():
        yield Element(str(edges.owner[three[0]]), edges=tuple(three))
    own_id = ~np.isin(grid.injections.kind, [InjectionKind.BOUNDARY, InjectionKind.BUS])
    for injection in np.flatnonzero(own_id).tolist():
        yield Element(str(grid.injections.id[injection]), injections=(injection,))
    for link in grid.links:
        yield Element(link.id, injections=link.converters)


def _buses(grid: Grid, opened: Opened) -> list[dict[str, list[tuple[int, ...]]]]:
    """The nodes of each bus by its ids, and by its names in the file."""
    ids, kinds = grid.nodes.id.tolist(), grid.nodes.kind.tolist()
    node_of = {ids[node]: node for node, kind in enumerate(kinds) if kind <= NodeKind.JOINT}

    def group(buses: list[str]) -> tuple[int, ...]:
        nodes = (node_of[bus] for bus in buses if bus in node_of)
        return tuple(sorted(nodes, key=lambda node: (kinds[node], ids[node])))

    by_id: list[tuple[str, tuple[int, ...]]]
    by_id = [(bus, (node,)) for bus, node in node_of.items() if bus not in opened.bus_breaker]
    views = (*opened.bus_breaker.items(), *opened.bus_view.items())
    by_id += [(name, nodes) for name, buses in views if (nodes := group(buses))]
    by_id += [(name, (node_of[bus],)) for name, bus in opened.busbars.items() if bus in node_of]

    names = opened.network.get_bus_breaker_view_buses(attributes=["name"])["name"].to_dict()
    by_name = [(name, (node_of[bus],)) for bus, name in names.items() if name]
    by_name += [(ids[n], (n,)) for n, kind in enumerate(kinds) if kind == NodeKind.BOUNDARY]
    if opened.source_format == "MATPOWER":
        by_name += [(re.sub("^BUS-", "", bus), (node,)) for bus, node in node_of.items()]
    return [_by_name(by_id), _by_name(by_name)]
