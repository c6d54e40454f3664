"""A grid as arrays: nodes, the edges between them, and the injections at them.

Every edge has two terminals and every injection one. They are numbered together: side 1 of all
edges, side 2 of all edges, then the injections. A grid's position is one flag a terminal.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from flowledger.grid.request import Flags, Floats, Ints, Texts


class NodeKind(IntEnum):
    BUS = 0  # a bus of the file, or a busbar section
    JOINT = 1  # any other node of a node-breaker voltage level
    BOUNDARY = 2  # an X-node
    STAR = 3  # the middle of a three-winding transformer


class EdgeKind(IntEnum):
    LINE = 0
    TRANSFORMER = 1
    LEG = 2  # from a terminal of a three-winding transformer to its star point
    HALF = 3  # a boundary line, from its bus to its X-node
    SWITCH = 4


class InjectionKind(IntEnum):
    GENERATOR = 0
    BATTERY = 1
    LOAD = 2
    SHUNT = 3  # shunt and static var compensators, which a DC flow does not see
    CONVERTER = 4
    BOUNDARY = 5  # at the X-node of an unpaired boundary line
    BUS = 6  # the fictitious injection that a state estimator leaves on a bus


@dataclass(frozen=True)
class Nodes:
    id: Texts  # pypowsybl's
    name: Texts  # the one to show
    kind: Ints
    level: Texts
    nominal: Floats  # kV
    country: Texts


@dataclass(frozen=True)
class Edges:
    id: Texts
    kind: Ints
    node_1: Ints
    node_2: Ints
    owner: Texts  # the element that pypowsybl knows: the tie line of a half, or a leg's transformer
    side: Ints  # which leg, from 1; otherwise 0
    twin: Ints  # the other half of a tie line; otherwise the edge itself
    breaker: Flags  # a switch that closes when its element is closed
    base_kv2: Floats  # the product of the nominal voltages at the ends


@dataclass(frozen=True)
class Impedances:
    """Of each edge at its present taps: a ratio and a shift at side 1, a shunt, then r + jx."""

    r: Floats
    x: Floats
    g: Floats
    b: Floats
    rho: Floats
    alpha: Floats  # radians


@dataclass(frozen=True)
class Injections:
    id: Texts
    kind: Ints
    node: Ints
    p: Floats  # MW into the grid; a converter's is that of its link's set point
    max_p: Floats
    share: Floats  # its weight in taking up a mismatch; 0 if it takes no part
    low: Floats  # the range in which it does so
    high: Floats


@dataclass(frozen=True)
class Link:
    """An HVDC link. With a droop it emulates an AC line: p0 + droop × angle, within its limits."""

    id: str
    converters: tuple[int, int]
    droop: float  # MW per radian; 0 at a fixed set point
    p0: float
    low: float
    high: float


@dataclass(frozen=True)
class TapChanger:
    kind: str  # `tap` or `pst`
    edge: int


@dataclass(frozen=True)
class Grid:
    label: str
    is_ucte: bool
    nodes: Nodes
    edges: Edges
    injections: Injections
    links: tuple[Link, ...]
    closed: Flags  # of each terminal, in the file
    impedances: Impedances
    tap_ranges: Mapping[TapChanger, range]
    notes: tuple[str, ...]

    @cached_property
    def edge_count(self) -> int:
        return len(self.edges.id)

    @cached_property
    def terminal_node(self) -> Ints:
        return np.concatenate([self.edges.node_1, self.edges.node_2, self.injections.node])

    @cached_property
    def is_switch(self) -> Flags:
        is_switch: Flags = self.edges.kind == EdgeKind.SWITCH
        return is_switch

    def terminal_of(self, injection: int) -> int:
        return 2 * self.edge_count + injection


@dataclass(frozen=True)
class Change:
    """Terminals to close or open, and taps to set."""

    terminals: Mapping[int, bool] = field(default_factory=dict)
    taps: Mapping[TapChanger, int] = field(default_factory=dict)

    def then(self, later: Change) -> Change:
        return Change({**self.terminals, **later.terminals}, {**self.taps, **later.taps})

    def applied_to(self, closed: Flags) -> Flags:
        result = closed.copy()
        result[list(self.terminals)] = list(self.terminals.values())
        return result


class Branch(NamedTuple):
    """What is watched: an edge, and the terminal that is its side 2.

    That is the edge's own, except on a whole tie line, which ends at the bus of its other half.
    """

    edge: int
    far_terminal: int
