"""Finds the element, branch or node that a study names."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from flowledger.errors import InputError, listing, suggest
from flowledger.grid.model import Branch, EdgeKind, Grid, InjectionKind, NodeKind
from flowledger.grid.powsybl import Opened
from flowledger.grid.request import Ints, Named

T = TypeVar("T")
_Part = tuple[Iterable[str], Callable[[int], tuple[int, ...]]]
_EDGES, _UNITS = 0, 2  # parts of the directory of elements


class Element(NamedTuple):
    """The edges, injections or nodes that one name stands for."""

    id: str
    edges: tuple[int, ...] = ()
    injections: tuple[int, ...] = ()
    nodes: tuple[int, ...] = ()


class Site(NamedTuple):
    """Where a shift key injects: at a node, and while `injection` is connected if it names one."""

    node: int
    injection: int = -1


class Directory(Generic[T]):
    """Finds things by name, outer spaces aside. There are many, so each is made on demand."""

    def __init__(self, *parts: tuple[Iterable[str], Callable[[int], T]]) -> None:
        """Each part has names, and makes the thing at a position among them."""
        names: list[str] = []
        self._starts, self._makers = [], [make for _, make in parts]
        for some, _ in parts:
            self._starts.append(len(names))
            names += map(str.strip, some)
        self._starts.append(len(names))
        self._last = dict(zip(names, range(len(names)), strict=True))
        self._earlier: dict[str, list[int]] = {}
        if len(self._last) < len(names):
            for at, name in enumerate(names):
                if self._last[name] != at:
                    self._earlier.setdefault(name, []).append(at)

    def __iter__(self) -> Iterator[str]:
        return iter(self._last)

    def get(self, name: str) -> list[T]:
        if (last := self._last.get(name)) is None:
            return []
        if name not in self._earlier:
            return [self._made(last)]
        return [*map(self._made, self._earlier[name]), self._made(last)]

    def position(self, name: str, part: int) -> int | None:
        """Where the name stands in that part, if it means nothing else."""
        at = self._last.get(name, -1)
        if self._starts[part] <= at < self._starts[part + 1] and name not in self._earlier:
            return at - self._starts[part]
        return None

    def _made(self, at: int) -> T:
        part = bisect_right(self._starts, at) - 1
        return self._makers[part](at - self._starts[part])


class Names:
    def __init__(self, grid: Grid, opened: Opened) -> None:
        self.grid = grid
        self._edge_of = dict(zip(grid.edges.id.tolist(), range(grid.edge_count), strict=True))
        self._elements = _elements(grid, opened, self._edge_of)
        self._buses = _buses(grid, opened)
        self._plain_edges = int((grid.edges.kind <= EdgeKind.TRANSFORMER).sum())  # they come first
        units = _units(grid)
        is_converter = grid.injections.kind[units] == InjectionKind.CONVERTER
        self._plain_units: Ints = np.append(np.where(is_converter, -1, units), -1)
        self._found: dict[str, Element] = {}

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

    def plain_branch(self, name: str) -> int | None:
        """A short cut: the edge of the line or transformer that has just this id."""
        edge = self._edge_of.get(name)
        is_plain = edge is not None and edge < self._plain_edges
        return edge if is_plain and self._elements.position(name, _EDGES) is not None else None

    def plain_units(self, names: Iterable[str]) -> Ints:
        """A short cut: the injection that has just each id, or -1. No converter is plain."""
        at = [self._elements.position(name, _UNITS) for name in names]
        return self._plain_units[[-1 if each is None else each for each in at]]

    def branch(self, named: Named) -> Branch:
        if (plain := self.plain_branch(named.name)) is not None:
            return Branch(plain, self.grid.edge_count + plain)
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
            is_converter = int(grid.injections.kind[injection]) == InjectionKind.CONVERTER
            return Site(int(grid.injections.node[injection]), -1 if is_converter else injection)
        if element.edges and grid.edges.kind[element.edges[0]] == EdgeKind.HALF:
            return Site(int(grid.edges.node_2[element.edges[0]]))
        raise InputError(
            named.place,
            f"`{named.name}` is not a node of {grid.label}.",
            "Name a bus, a generator, a load, a converter station or an X-node.",
        )

    def _find(self, named: Named, what: str) -> Element:
        if known := self._found.get(named.name):
            return known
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
        self._found[named.name] = found[0]
        return found[0]

    def _bus(self, name: str) -> list[Element]:
        """An id comes before a name. Two views may use one id for nested sets of nodes."""
        by_id, by_name = self._buses
        groups = sorted(by_id.get(name) or by_name.get(name), key=len)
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
            for key in self._elements
            if what == "element" or bool(self._elements.get(key)[0].edges) == (what == "branch")
        ]
        if what != "branch":
            known += [key for table in self._buses for key in table]
        # A UCTE branch is often written from its other end, or with its spaces collapsed.
        words = sorted(name.split())
        same = [key for key in known if sorted(key.split()) == words]
        if same:
            return f"Did you mean `{min(same)}`?"
        return suggest(name, known, "Use the id that pypowsybl gives it on import.")


def _elements(grid: Grid, opened: Opened, edge_of: Mapping[str, int]) -> Directory[Element]:
    edges, ids = grid.edges, list(edge_of)

    def edge(at: int) -> Element:
        own = edge_of[ids[at]]
        twin = int(edges.twin[own])
        return Element(ids[at], edges=(own,) if twin == own else (own, twin))

    ties = opened.network.get_tie_lines()[["boundary_line1_id", "boundary_line2_id"]]
    wholes = [
        Element(name, (edge_of[one], edge_of[other])) for name, one, other in ties.itertuples()
    ]
    legs = np.flatnonzero(edges.kind == EdgeKind.LEG).reshape(3, -1).T
    wholes += [Element(str(edges.owner[three[0]]), tuple(three)) for three in legs.tolist()]
    named = _units(grid)
    units = grid.injections.id[named].tolist()
    links = [Element(link.id, injections=link.converters) for link in grid.links]
    return Directory(
        (ids, edge),
        ([whole.id for whole in wholes], wholes.__getitem__),
        (units, lambda at: Element(units[at], injections=(int(named[at]),))),
        ([link.id for link in links], links.__getitem__),
    )


def _units(grid: Grid) -> Ints:
    """The injections that have a name of their own."""
    return np.flatnonzero(grid.injections.kind < InjectionKind.BOUNDARY)


def _buses(grid: Grid, opened: Opened) -> list[Directory[tuple[int, ...]]]:
    """The nodes of each bus by its ids, and by its names in the file."""
    ids, kinds = grid.nodes.id.tolist(), grid.nodes.kind.tolist()
    real = np.flatnonzero(grid.nodes.kind <= NodeKind.JOINT).tolist()
    node_of = {ids[node]: node for node in real}

    def single(names: Iterable[str], nodes: list[int]) -> _Part:
        return names, lambda at: (nodes[at],)

    def several(view: Mapping[str, list[str]]) -> _Part:
        names = [name for name, buses in view.items() if not node_of.keys().isdisjoint(buses)]

        def group(at: int) -> tuple[int, ...]:
            nodes = (node_of[bus] for bus in view[names[at]] if bus in node_of)
            return tuple(sorted(nodes, key=lambda node: (kinds[node], ids[node])))

        return names, group

    plain = [bus for bus in node_of if bus not in opened.bus_breaker]
    sections = {name: node_of[bus] for name, bus in opened.busbars.items() if bus in node_of}
    by_id = [
        single(plain, [node_of[bus] for bus in plain]),
        several(opened.bus_breaker),
        several(opened.bus_view()),
        single(sections, list(sections.values())),
    ]
    names = opened.buses["name"][opened.buses["name"] != ""]
    x_nodes = np.flatnonzero(grid.nodes.kind == NodeKind.BOUNDARY).tolist()
    by_name = [
        single(names.tolist(), [node_of[bus] for bus in names.index.tolist()]),
        single([ids[node] for node in x_nodes], x_nodes),
    ]
    if opened.source_format == "MATPOWER":
        by_name.append(single([bus.removeprefix("BUS-") for bus in node_of], [*node_of.values()]))
    return [Directory(*by_id), Directory(*by_name)]
