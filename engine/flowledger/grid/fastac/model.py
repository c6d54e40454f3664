"""The base case as equations, checked against pypowsybl's solution and factorised there.

Rows are each bus's P, then its Q; a controller's Q row holds its voltage or its limit instead.
Columns are each bus's angle, then its voltage; a slack's angle column is its area's shared power.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from flowledger.grid.acstate import Powers, Solution
from flowledger.grid.balance import Balance
from flowledger.grid.fastac import MVA, NotModelled
from flowledger.grid.fastac.circuit import Circuit, derivatives, entering
from flowledger.grid.fastac.controls import Controls
from flowledger.grid.fastac.equipment import Equipment
from flowledger.grid.fastac.linear import Factor, Step
from flowledger.grid.fastac.links import emulations
from flowledger.grid.fastac.sharing import Takers
from flowledger.grid.request import Floats, Ints
from flowledger.grid.states import State

# Twice the mismatch that the reference may leave on its slack.
AGREEMENT = 0.01 / MVA
AT_TARGET = 1e-8


class Model:
    def __init__(
        self,
        base: State,
        circuit: Circuit,
        equipment: Equipment,
        balance: Balance,
        solution: Solution,
        limited: bool,
    ) -> None:
        self.base, self.circuit, self.count = base, circuit, circuit.count
        self.voltages = voltages = circuit.voltages(solution)
        self.sizes: Floats = np.abs(voltages)
        self._require_same_flows(solution)
        admittance = circuit.matrix()
        real, imaginary = admittance.real, admittance.imag
        self.admittance = sparse.block_array([[real, -imaginary], [imaginary, real]], format="csr")
        self.stiffness: Floats = np.maximum(abs(admittance.diagonal()), 1.0)
        self.controls = Controls(circuit, equipment, limited, self.stiffness)
        self.sensors = equipment.sensors
        self.links = emulations(base, circuit, equipment)
        self.takers = Takers(circuit, balance, equipment)
        self.p: Floats = equipment.p / MVA
        self.fixed = np.stack([self.p, equipment.q / MVA])  # of each injection
        self.fixed[0, self.takers.injections] = self.fixed[1, self.controls.units] = 0
        self.fixed[0, [end for each in self.links for end in each.link.converters]] = 0
        live = circuit.injection_bus >= 0
        self.fixed_at_bus: Floats = np.concatenate(
            [np.bincount(circuit.injection_bus[live], row[live], self.count) for row in self.fixed]
        )
        self._settle(voltages * np.conj(admittance @ voltages))
        self.by_power = self._by_power(derivatives(admittance, voltages))
        self.factor = self._factor()
        self.slack_angle = self._slack_angle(*admittance.nonzero())

    def _require_same_flows(self, solution: Solution) -> None:
        circuit = self.circuit
        bus = circuit.bus[circuit.ends]
        ours = entering(circuit.blocks, self.voltages[bus])
        theirs = solution.power[: bus.size].reshape(2, -1) / MVA
        compared = (bus >= 0) & ~circuit.fused & np.isfinite(theirs)
        if (abs(ours - theirs)[compared] > AGREEMENT).any():
            raise NotModelled("a branch's base-case flow is not pypowsybl's")

    def _settle(self, drawn: Powers) -> None:
        """Finds what the takers give and which controllers are at a limit in the base case."""
        controls, takers = self.controls, self.takers
        p, q = np.stack([drawn.real, drawn.imag]) - self.fixed_at_bus.reshape(2, -1)
        for each in self.links:
            p[list(each.buses)] += each.drawn(*self.voltages[list(each.buses)])
        origin = np.bincount(takers.area, takers.from_file.origin)
        self.shared: Floats = np.asarray(np.bincount(self.circuit.area, p) - origin, float)
        takers.from_file.require_room(self.shared)
        powers = takers.from_file.powers(self.shared)
        self.from_base = takers.from_dispatch(powers)
        p[takers.buses] -= takers.by_bus(powers)
        output, size = q[controls.bus], self.sizes
        self.running = np.ones(len(controls.units), bool)
        self.limits = self.limits_at(self.running, powers, size[controls.bus])
        # A group holds its voltage while any of its controllers is off its limits.
        holds = abs(size[controls.held] - controls.target) < AT_TARGET
        at_limit = (abs(output - self.limits) < AGREEMENT) & controls.limited
        at_limit[:, holds & ~np.isin(np.arange(len(holds)), controls.shared)] = False
        self.side: Ints = np.where(at_limit[1], 1, np.where(at_limit[0], -1, 0))
        on = self.side == 0
        # OpenLoadFlow has stopped a controller from switching back and forth.
        self.blocked = bool((self.side * (size[controls.held] - controls.target) > AT_TARGET).any())
        q[controls.bus] = on * (controls.mixing(on) @ output)
        if max(abs(p).max(), abs(q).max()) > AGREEMENT or not holds[on].all():
            raise NotModelled("pypowsybl's base case does not meet the fast path's equations")

    def limits_at(self, running: Any, powers: Floats, voltage: Floats) -> Floats:
        units = self.controls.units[self.controls.on_curve]
        taker = self.takers.index[units]
        return self.controls.limits(
            running, np.where(taker >= 0, powers[taker], self.p[units]), voltage
        )

    def _by_power(self, matrix: Any) -> Any:
        """The Jacobian as if no unit held a voltage."""
        size, takers = 2 * self.count, self.takers
        for each in self.links:
            if not each.is_saturated(*self.voltages[list(each.buses)]):
                across = sparse.csr_array(([1.0, -1.0], ([0, 0], each.buses)), shape=(1, size))
                matrix = matrix + each.link.droop / MVA * (across.T @ across)
        is_angle = np.ones(size)
        is_angle[self.circuit.slacks] = 0
        weight = takers.from_file.weight
        part = weight / np.bincount(takers.area, weight)[takers.area]
        places = (takers.bus, self.circuit.slacks[takers.area])
        shares = sparse.csr_array((part, places), shape=(size, size))
        return (matrix @ sparse.diags_array(is_angle) - shares).tocsr()

    def _slack_angle(self, one: Ints, other: Ints) -> Floats:
        """In each area, the most that a branch's angle opens as the slack sends power to takers."""
        circuit, sent = self.circuit, np.zeros((2 * self.count, 1), Step)
        sent[circuit.slacks] = 1
        turns = self.factor.solve(sent, [])[: self.count, 0]
        turns[circuit.slacks] = 0
        widest = np.zeros(len(circuit.slacks))
        np.maximum.at(widest, circuit.area[one], turns[one] - turns[other])
        return widest

    def _factor(self) -> Factor:
        controls, size, on = self.controls, 2 * self.count, self.side == 0
        rows = self.count + controls.bus
        pick = sparse.eye_array(size, format="csr")[rows]
        mixed = pick.T @ (controls.mixing(on) - sparse.eye_array(len(on))) @ pick
        holding = sparse.csr_array(
            (on * controls.stiffness * controls.target, (rows, self.count + controls.held)),
            shape=(size, size),
        )
        matrix = (sparse.eye_array(size) + mixed) @ self.by_power + holding
        matrix.eliminate_zeros()
        return Factor(matrix)
