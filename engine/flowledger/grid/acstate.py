"""An AC solution on the grid's own terminals, and what follows from it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flowledger.grid.graph import components
from flowledger.grid.model import EdgeKind, Grid, Impedances, InjectionKind, NodeKind
from flowledger.grid.request import Floats, Ints
from flowledger.grid.states import State

Powers = NDArray[np.complex128]


@dataclass(frozen=True)
class Solution:
    """The power entering each terminal (MVA) and the voltage of each node (kV); NaN if unknown."""

    power: Powers
    voltage: Floats
    angle: Floats | None = None  # radians; a security analysis is not asked for them


class Tables:
    """Reads pypowsybl's result tables into a solution."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid

    @cached_property
    def _edges(self) -> Any:
        return pd.Index(self.grid.edges.id, dtype=object)

    @cached_property
    def _buses(self) -> Any:
        nodes = self.grid.nodes
        return pd.Index(nodes.id[nodes.kind <= NodeKind.JOINT], dtype=object)

    def of_network(self, network: Any) -> Solution:
        grid, one_side = self.grid, ["p", "q"]
        branches = network.get_branches(attributes=["p1", "q1", "p2", "q2"])
        injections = network.get_injections(attributes=one_side)
        halves = injections.rename(columns={"p": "p1", "q": "q1"})
        legs = [f"{part}{side}" for side in "123" for part in one_side]
        buses = network.get_bus_breaker_view_buses(attributes=["v_mag", "v_angle"])
        transformers = network.get_3_windings_transformers(attributes=legs)
        solution = self.of_tables(pd.concat([branches, halves]), transformers, buses)
        own = injections.reindex(grid.injections.id)
        power = own["p"].fillna(0).to_numpy() + 1j * own["q"].fillna(0).to_numpy()
        fictitious = grid.injections.kind == InjectionKind.BUS
        solution.power[2 * grid.edge_count :] = np.where(fictitious, -grid.injections.p, power)
        return replace(solution, angle=np.radians(self._by_node(buses["v_angle"])))

    def of_tables(self, branches: Any, transformers: Any, buses: Any) -> Solution:
        grid, count = self.grid, self.grid.edge_count
        power = np.full(len(grid.closed), complex(np.nan, np.nan))
        edge = self._edges.get_indexer(branches.index.astype(object))
        for side in (0, 1):
            power[side * count + edge[edge >= 0]] = _complex(branches, side + 1)[edge >= 0]
        for side in (1, 2, 3) if len(transformers) else ():
            legs = np.flatnonzero(grid.edges.side == side)
            power[legs] = _complex(transformers.reindex(grid.edges.owner[legs]), side)
        return Solution(power, self._by_node(buses["v_mag"]))

    def _by_node(self, column: Any) -> Floats:
        values = np.full(len(self.grid.nodes.id), np.nan)
        node = self._buses.get_indexer(column.index.astype(object))
        values[node[node >= 0]] = column.to_numpy()[node >= 0]
        return values


def _complex(table: Any, side: int) -> Powers:
    power: Powers = table[f"p{side}"].to_numpy(float) + 1j * table[f"q{side}"].to_numpy(float)
    return power


def at_ends(
    state: State, impedances: Impedances, solution: Solution, edge: Ints, far: Ints
) -> Floats:
    """A row of p1, p2, q1, q2, u1, u2 for each branch, which ends at the terminal `far`."""
    grid = state.topology.grid
    live, kind = state.in_service(edge), grid.edges.kind[edge]
    s_1, s_2 = solution.power[edge], solution.power[far]
    u_1, u_2 = (solution.voltage[grid.terminal_node[end]] for end in (edge, far))
    for row in np.flatnonzero(live & (kind == EdgeKind.SWITCH)):
        s_1[row] = _through_switch(state, solution, int(edge[row]))
        s_2[row] = -s_1[row]
    inner = live & (grid.nodes.kind[grid.terminal_node[far]] >= NodeKind.BOUNDARY)
    s_2[inner], u_2[inner] = _far_end(impedances, edge[inner], s_1[inner], u_1[inner])
    rows = np.column_stack([s_1.real, s_2.real, s_1.imag, s_2.imag, u_1, u_2])
    rows[~live] = [0, 0, np.nan, np.nan, np.nan, np.nan]
    return rows


def _far_end(impedances: Impedances, edge: Ints, power: Powers, u: Floats) -> tuple[Powers, Floats]:
    """Power and voltage at an X-node or star point, which pypowsybl's analyses do not report."""
    near = impedances.rho[edge] * u
    current = np.conj(power) / near - (impedances.g[edge] + 1j * impedances.b[edge]) * near
    far = near - (impedances.r[edge] + 1j * impedances.x[edge]) * current
    return np.asarray(-far * np.conj(current), dtype=np.complex128), np.abs(far)


def _through_switch(state: State, solution: Solution, switch: int) -> complex:
    """What the elements on one side draw; the side without the slack, whose power is unknown."""
    grid, edges = state.topology.grid, state.topology.grid.edges
    others = state.topology.edge_closed & (edges.kind == EdgeKind.SWITCH)
    others[switch] = False
    group = components(len(grid.nodes.id), edges.node_1[others], edges.node_2[others])
    side, sign = group[edges.node_2[switch]], 1
    if side in group[list(state.layout.slacks)]:
        side, sign = group[edges.node_1[switch]], -1
    drawn = solution.power[(group[grid.terminal_node] == side) & state.topology.closed]
    return sign * complex(np.nansum(drawn.real), np.nansum(drawn.imag))


def losses_at_senders(state: State, impedances: Impedances, solution: Solution) -> Floats:
    """Each branch's active losses at the node that sends most power into it, summed by node.

    A tie line is one branch, and so is a three-winding transformer.
    """
    grid, edges, count = state.topology.grid, state.topology.grid.edges, len(impedances.x)
    p = np.nan_to_num(solution.power[: 2 * count].real) * state.topology.closed[: 2 * count]
    unpaired = np.flatnonzero((edges.kind == EdgeKind.HALF) & (edges.twin == np.arange(count)))
    unpaired = unpaired[state.in_service(unpaired)]
    u = solution.voltage[edges.node_1[unpaired]]
    p[count + unpaired] = _far_end(impedances, unpaired, solution.power[unpaired], u)[0].real
    p[state.layout.area[grid.terminal_node[: 2 * count]] < 0] = 0
    owner = np.tile(np.unique(edges.owner, return_inverse=True)[1], 2)
    order = np.lexsort((-p, owner))
    sender = order[np.unique(owner[order], return_index=True)[1]]
    by_node = np.bincount(
        grid.terminal_node[sender], np.bincount(owner, p), minlength=len(grid.nodes.id)
    )
    return by_node.astype(np.float64)
