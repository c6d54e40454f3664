"""The base case's buses and admittances, and the voltages at which pypowsybl left them."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from flowledger.grid.acstate import Powers, Solution
from flowledger.grid.fastac import MVA, NotModelled
from flowledger.grid.fastac.equipment import Equipment
from flowledger.grid.graph import components
from flowledger.grid.model import Impedances, NodeKind
from flowledger.grid.request import Flags, Ints
from flowledger.grid.states import State

NO_IMPEDANCE = 1e-8  # OpenLoadFlow's threshold


class Circuit:
    """Of the given areas. An X-node and a star point are buses too."""

    def __init__(
        self, base: State, areas: list[int], impedances: Impedances, equipment: Equipment
    ) -> None:
        grid, topology = base.topology.grid, base.topology
        self.grid, self.impedances, self._line_shunts = grid, impedances, equipment.line_shunts
        self.ends = np.stack([grid.edges.node_1, grid.edges.node_2])
        self.inner: Flags = grid.nodes.kind >= NodeKind.BOUNDARY
        self.attachable: Flags = ~topology.stub[self.ends]
        self.attached: Flags = topology.closed[: self.ends.size].reshape(2, -1) & self.attachable
        closed = np.where(grid.is_switch, topology.edge_closed, self.attached.all(axis=0))
        self.fused: Flags = self.without_impedance(impedances, np.arange(grid.edge_count))
        self.bus, self.area = self._buses(base, areas, closed)
        self.count = len(self.area)
        self.slacks: Ints = self.bus[[base.layout.slacks[area] for area in areas]]
        self.injection_bus: Ints = np.where(topology.connected, self.bus[grid.injections.node], -1)
        self.shunt: Powers = equipment.shunt * grid.nodes.nominal[grid.injections.node] ** 2 / MVA
        self.branches: Ints = np.flatnonzero(~self.fused)
        self.blocks = np.zeros((2, 2, grid.edge_count), complex)
        self.blocks[:, :, self.branches] = self.admittances(
            impedances, self.branches, self.attached[:, self.branches]
        )

    def _buses(self, base: State, areas: list[int], closed: Flags) -> tuple[Ints, Ints]:
        """The bus of each node, or -1, and the place in `areas` of each bus's area."""
        nodes = len(self.inner)
        island = components(nodes, *self.ends[:, closed])
        area = np.full(nodes, -1)
        area[island[[base.layout.slacks[each] for each in areas]]] = np.arange(len(areas))
        live = np.flatnonzero(area[island] >= 0)
        joined = components(nodes, *self.ends[:, closed & self.fused])
        _, first, number = np.unique(joined[live], return_index=True, return_inverse=True)
        bus = np.full(nodes, -1)
        bus[live] = number
        # Neighbours get near numbers, so that the processor finds them in its cache.
        one, other = bus[self.ends[:, closed & (bus[self.ends[0]] >= 0)]]
        graph = sparse.csr_array((np.ones(len(one)), (one, other)), shape=(len(first),) * 2)
        order = reverse_cuthill_mckee(graph)
        bus[live] = np.argsort(order)[number]
        return bus, area[island[live[first[order]]]]

    def without_impedance(self, impedances: Impedances, edges: Ints) -> Flags:
        nominal = self.grid.nodes.nominal[self.ends[1, edges]]
        ohms = np.hypot(impedances.r[edges], impedances.x[edges])
        return np.asarray(ohms * MVA < NO_IMPEDANCE * nominal**2)

    def admittances(self, impedances: Impedances, edges: Ints, attached: Flags) -> Powers:
        """A 2 × 2 block for each edge. One that is open at one end still draws its charging."""
        series = 1 / (impedances.r[edges] + 1j * impedances.x[edges])
        shunt_1, shunt_2 = self._line_shunts[:, edges]
        own_1 = series + shunt_1 + impedances.g[edges] + 1j * impedances.b[edges]
        own_2 = series + shunt_2
        base_1, base_2 = self.grid.nodes.nominal[self.ends[:, edges]]
        ratio = impedances.rho[edges] * np.exp(1j * impedances.alpha[edges]) * base_1
        at_1, at_2 = attached
        mutual = -series * base_2 * (at_1 & at_2)
        block = [
            [at_1 * abs(ratio) ** 2 * (own_1 - ~at_2 * series**2 / own_2), mutual * ratio.conj()],
            [mutual * ratio, at_2 * base_2**2 * (own_2 - ~at_1 * series**2 / own_1)],
        ]
        return np.asarray(np.array(block) / MVA)

    def matrix(self) -> Any:
        bus = self.bus[self.ends]
        rows, columns = np.broadcast_arrays(bus[:, None], bus[None, :])
        rows, columns = (np.r_[at.ravel(), self.injection_bus] for at in (rows, columns))
        values = np.r_[self.blocks.ravel(), self.shunt]
        kept = (rows >= 0) & (columns >= 0) & (values != 0)
        entries = (values[kept], (rows[kept], columns[kept]))
        return sparse.csr_array(entries, shape=(self.count, self.count))

    def voltages(self, solution: Solution) -> Powers:
        """pypowsybl gives none at an X-node or star point: they follow from a branch's flow."""
        assert solution.angle is not None
        at_node = solution.voltage / self.grid.nodes.nominal * np.exp(1j * solution.angle)
        feeds = self.inner[self.ends[1]] & (self.blocks[0, 1] != 0) & (self.bus[self.ends[0]] >= 0)
        near = at_node[self.ends[0, feeds]]
        current = np.conj(solution.power[: len(feeds)][feeds] / MVA / near)
        own, mutual = self.blocks[0][:, feeds]
        at_node[self.ends[1, feeds]] = (current - own * near) / mutual
        known = np.isfinite(at_node) & (self.bus >= 0)
        voltages = np.full(self.count, complex(np.nan))
        for nodes in (known & self.inner, known & ~self.inner):
            voltages[self.bus[nodes]] = at_node[nodes]
        if not np.isfinite(voltages).all():
            raise NotModelled("pypowsybl gives no voltage at a bus")
        return voltages


def entering(blocks: Powers, voltages: Powers) -> Powers:
    """The power that enters each edge at each side, from the voltages at its ends."""
    return np.asarray(voltages * np.conj(blocks[:, 0] * voltages[0] + blocks[:, 1] * voltages[1]))


def derivatives(admittance: Any, voltages: Powers) -> Any:
    """Of the power drawn at each bus: P, then Q, by angles, then by relative changes of voltage."""
    flows = admittance.conj() * voltages[:, None] * voltages.conj()
    is_sparse = sparse.issparse(flows)
    drawn = (sparse.diags_array if is_sparse else np.diag)(flows.sum(axis=1))
    by_angle, by_voltage = 1j * (drawn - flows), drawn + flows
    both = (sparse.hstack if is_sparse else np.hstack)([by_angle, by_voltage])
    return (sparse.vstack if is_sparse else np.vstack)([both.real, both.imag])
