"""How a contingency state differs from the base case: a few admittances and injections."""

from __future__ import annotations

import numpy as np

from flowledger.grid.acstate import Powers, Solution
from flowledger.grid.fastac import MVA, NotModelled
from flowledger.grid.fastac.circuit import derivatives, entering
from flowledger.grid.fastac.model import Model
from flowledger.grid.model import Impedances
from flowledger.grid.request import Flags, Floats, Ints
from flowledger.grid.states import State


class Outage:
    """Curative actions are part of it, as long as the buses stay the same."""

    def __init__(self, model: Model, state: State, impedances: Impedances, watched: Ints) -> None:
        self.state = state
        self._circuit = circuit = model.circuit
        _require_same_layout(model.base, state)
        self._edges, self._attached, units = _moved(model.base, state)
        self._attached &= circuit.attachable[:, self._edges]
        self._watched = np.union1d(watched, circuit.grid.edges.twin[watched])
        if (circuit.fused[self._edges] | circuit.without_impedance(impedances, self._edges)).any():
            raise NotModelled("it moves a switch or a branch without impedance")
        if circuit.fused[self._watched].any():
            raise NotModelled("it watches a coupler or a branch without impedance")
        self.lost: Ints = units[circuit.injection_bus[units] >= 0]
        self._blocks = circuit.admittances(impedances, self._edges, self._attached)
        dead = self._dead_buses()
        self.dead_rows: Ints = np.concatenate([dead, model.count + dead])
        if len(dead):
            self.lost = np.union1d(self.lost, np.flatnonzero(np.isin(circuit.injection_bus, dead)))
        self.buses, admittance = self._change()
        self.rows: Ints = np.concatenate([self.buses, model.count + self.buses])
        self.jacobian: Floats = derivatives(admittance, model.voltages[self.buses])
        self.jacobian[:, (self.rows[:, None] == circuit.slacks).any(axis=1)] = 0
        real, imaginary = admittance.real, admittance.imag
        self.currents: Floats = np.vstack(
            [np.hstack([real, -imaginary]), np.hstack([imaginary, real])]
        )
        place = self.buses.searchsorted(circuit.injection_bus[self.lost])
        self.lost_power: Floats = np.concatenate(
            [np.bincount(place, row, len(self.buses)) for row in model.fixed[:, self.lost]]
        )

    def elements(self) -> list[str]:
        grid = self._circuit.grid
        names = (grid.edges.id[self._edges], grid.edges.owner[self._edges])
        return [str(name) for some in (*names, grid.injections.id[self.lost]) for name in some]

    def _dead_buses(self) -> Ints:
        """The X-nodes and star points that no branch reaches any more."""
        circuit, closed = self._circuit, self._attached[0] & self._attached[1]
        ends = circuit.ends[:, self._edges]
        live = circuit.bus[ends] >= 0
        if (closed & (live[0] != live[1])).any():
            raise NotModelled("it connects a node")
        dead = []
        for node in np.unique(ends[1, circuit.inner[ends[1]]]).tolist():
            others = np.setdiff1d(np.flatnonzero(circuit.ends[1] == node), self._edges)
            fed = circuit.attached[:, others].all(axis=0).any() or closed[ends[1] == node].any()
            if not fed and circuit.bus[node] >= 0:
                dead.append(circuit.bus[node])
        return np.array(dead, np.int64)

    def _change(self) -> tuple[Ints, Powers]:
        circuit = self._circuit
        ends, at = circuit.bus[circuit.ends[:, self._edges]], circuit.injection_bus[self.lost]
        # A bus of -1 takes what happens outside the areas, and is then dropped.
        buses = np.unique(np.concatenate([[-1], ends.ravel(), at]))
        ends, at = buses.searchsorted(ends), buses.searchsorted(at)
        change = np.zeros((len(buses), len(buses)), complex)
        blocks = self._blocks - circuit.blocks[:, :, self._edges]
        np.add.at(change, (ends[:, None], ends[None, :]), blocks)
        np.add.at(change, (at, at), -circuit.shunt[self.lost])
        return buses[1:], change[1:, 1:]

    def solution(self, voltages: Floats) -> Solution:
        """At the watched edges, from the real and then the imaginary parts of the voltages."""
        circuit, edges = self._circuit, self._watched
        blocks = circuit.blocks[:, :, edges]
        _, here, there = np.intersect1d(edges, self._edges, assume_unique=True, return_indices=True)
        blocks[:, :, here] = self._blocks[:, :, there]
        nodes = circuit.ends[:, edges]
        bus = circuit.bus[nodes]
        at_ends = voltages[bus] + 1j * voltages[circuit.count + bus]
        power = np.full(len(circuit.grid.closed), complex(np.nan, np.nan))
        power[np.stack([edges, edges + circuit.grid.edge_count])] = entering(blocks, at_ends) * MVA
        voltage = np.full(len(circuit.bus), np.nan)
        voltage[nodes] = np.where(
            bus >= 0, abs(at_ends) * circuit.grid.nodes.nominal[nodes], np.nan
        )
        return Solution(power, voltage)


def _moved(base: State, state: State) -> tuple[Ints, Flags, Ints]:
    """The edges that change, which of their ends are then closed, and the injections lost."""
    before, count = base.topology.closed, base.topology.grid.edge_count
    moved = {at: to for at, to in state.change.terminals.items() if to != before[at]}
    if any(to for at, to in moved.items() if at >= 2 * count):
        raise NotModelled("it connects an injection")
    tapped = {at.edge for at, to in state.change.taps.items() if to != base.change.taps.get(at)}
    edges = sorted(tapped | {at % count for at in moved if at < 2 * count})
    closed = [[moved.get(at + side, before[at + side]) for at in edges] for side in (0, count)]
    units = sorted(at - 2 * count for at in moved if at >= 2 * count)
    return np.array(edges, np.int64), np.array(closed, bool), np.array(units, np.int64)


def _require_same_layout(base: State, state: State) -> None:
    before, after = base.layout, state.layout
    if after is before:
        return
    if state.splits:
        raise NotModelled("it splits the grid")
    if after.running != before.running:
        raise NotModelled("it stops or starts an HVDC link")
    real = base.topology.real
    if after.slacks != before.slacks or not np.array_equal(after.area[real], before.area[real]):
        raise NotModelled("it connects a node")
