"""Which units hold which voltages, and between which limits, by OpenLoadFlow's rules.

A controller is all the regulating units of one bus. A group is the controllers of one voltage.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from flowledger.grid.fastac import MVA, NotModelled
from flowledger.grid.fastac.circuit import Circuit
from flowledger.grid.fastac.equipment import Equipment
from flowledger.grid.request import Flags, Floats, Ints

# OpenLoadFlow's defaults.
PLAUSIBLE_TARGET = (0.8, 1.2)
TARGET_CHECKED_ABOVE = 20.0  # kV
PLAUSIBLE_RANGE = (1.0, 10_000.0)  # Mvar
NO_LIMIT = 1e30


class Controls:
    def __init__(self, circuit: Circuit, equipment: Equipment, limited: bool, stiffness: Floats):
        """`stiffness` turns an error in a bus's voltage into one of power, for a common scale."""
        self.limited = limited
        nodes = circuit.grid.nodes
        # A compensator's limits are those at its nominal voltage, times the square of its own.
        kv = nodes.nominal[circuit.grid.injections.node]
        scale = np.where(equipment.by_susceptance, kv**2, 1.0)
        low = np.maximum(equipment.min_q, -NO_LIMIT) * scale
        high = np.minimum(equipment.max_q, NO_LIMIT) * scale
        span = high - low
        for unit, points in equipment.curves.items():
            span[unit] = (points[:, 2] - points[:, 1]).max()
        target = equipment.target_v / nodes.nominal[equipment.regulated]
        self.units = units = _regulating(circuit, equipment, target, span, limited)
        self.bus, self.controller = np.unique(circuit.injection_bus[units], return_inverse=True)
        self.of_bus: Ints = np.full(circuit.count, -1)
        self.of_bus[self.bus] = np.arange(len(self.bus))
        held = circuit.bus[equipment.regulated[units]]
        self.held: Ints = _common(held, self.controller, "one bus hold different voltages")
        _, self.group, sizes = np.unique(self.held, return_inverse=True, return_counts=True)
        targets = _common(
            target[units], self.group[self.controller], "one voltage have two targets"
        )
        self.target: Floats = targets[self.group]
        self.stiffness: Floats = stiffness[self.held]
        self.shared: Ints = np.flatnonzero(sizes[self.group] > 1)
        there = self.of_bus[self.held]
        if ((there >= 0) & (self.group[there] != self.group)).any():
            raise NotModelled("a unit holds the bus of one that holds another")
        # Units that hold no voltage count in the key of their bus too.
        at = np.where(circuit.injection_bus >= 0, self.of_bus[circuit.injection_bus], -1)
        self.keyed: Ints = np.flatnonzero(np.isin(at, self.shared) & ~np.isnan(span))
        if equipment.by_susceptance[self.keyed].any():
            raise NotModelled("a static var compensator holds a voltage with others")
        self.key = self._keys(at[self.keyed], equipment.key[self.keyed], span[self.keyed])
        self._limits = np.stack([low[units], high[units]]) / MVA
        self._squared = np.flatnonzero(equipment.by_susceptance[units])
        self.on_curve: Ints = np.flatnonzero(np.isin(units, list(equipment.curves)))
        self._curves = _padded([equipment.curves[unit] / MVA for unit in units[self.on_curve]])
        self.limits_vary = bool(len(self._squared) or len(self.on_curve))

    def _keys(self, controller: Ints, stated: Floats, span: Floats) -> Floats:
        """In each group the stated keys, or else the reactive ranges, or else equal parts."""
        group = self.group[controller]

        def everywhere(holds: Flags) -> Flags:
            return np.asarray(np.bincount(group, ~holds)[group] == 0)

        plausible = (span >= PLAUSIBLE_RANGE[0]) & (span <= PLAUSIBLE_RANGE[1])
        key = np.where(everywhere(plausible), span, np.isin(self.keyed, self.units))
        key = np.where(everywhere(np.isfinite(stated) & (stated != 0)), stated, key)
        keys = np.ones(len(self.bus))
        keys[self.shared] = np.bincount(controller, key, len(keys))[self.shared]
        return keys

    def limits(self, running: Flags, p_on_curve: Floats, voltage: Floats) -> Floats:
        """The lowest and highest output of each controller, at its bus's `voltage`."""
        limits = self._limits.copy()
        limits[:, self._squared] *= voltage[self.controller[self._squared]] ** 2
        if len(self.on_curve):
            p, *sides = self._curves
            width = np.diff(p, axis=0)
            covered = np.clip(p_on_curve - p[:-1], 0, width) / np.where(width > 0, width, 1)
            for side, q in enumerate(sides):
                limits[side, self.on_curve] = q[0] + (covered * np.diff(q, axis=0)).sum(axis=0)
        return np.array([np.bincount(self.controller, side * running) for side in limits])

    def parts(self, on: Flags) -> Floats:
        """Each controller's part in the output of those of its group that are on."""
        key = self.key * on
        return np.asarray(key / np.where(on, np.bincount(self.group, key)[self.group], 1))

    def mixing(self, on: Flags) -> Any:
        """Takes from each output its due: nothing is left of one that holds a voltage alone."""
        member = sparse.csr_array((on.astype(float), (self.group, np.arange(len(on)))))
        return sparse.eye_array(len(on)) - sparse.diags_array(self.parts(on)) @ member.T @ member

    def mixing_among(self, members: Ints, on: Flags) -> Floats:
        """The same for some whole groups."""
        group, on = self.group[members], on[members]
        keys = (group[:, None] == group) * (on * self.key[members])
        part = on * self.key[members] / np.where(on, keys.sum(axis=1), 1)
        return np.asarray(np.eye(len(members)) - part[:, None] * (group[:, None] == group) * on)


def _regulating(
    circuit: Circuit, equipment: Equipment, target: Floats, span: Floats, limited: bool
) -> Ints:
    own, node = circuit.injection_bus, equipment.regulated
    held = np.where(node >= 0, circuit.bus[node], -1)
    plausible = (target >= PLAUSIBLE_TARGET[0]) & (target <= PLAUSIBLE_TARGET[1])
    units = np.flatnonzero(
        equipment.regulates
        & (own >= 0)
        & (held >= 0)
        & (circuit.area[own] == circuit.area[held])
        & (plausible | (circuit.grid.nodes.nominal[node] <= TARGET_CHECKED_ABOVE))
        & ((span >= PLAUSIBLE_RANGE[0]) | (not limited))
    )
    if not len(units):
        raise NotModelled("no unit holds a voltage")
    return units


def _common(values: Any, owner: Ints, fault: str) -> Any:
    """Each owner's one value. OpenLoadFlow would choose among several by the order of its own."""
    first = values[np.unique(owner, return_index=True)[1]]
    if np.abs(values - first[owner]).max() > 1e-9:
        raise NotModelled(f"the units of {fault}")
    return first


def _padded(curves: list[Floats]) -> Floats:
    """By quantity, point and curve, with each curve's last point repeated."""
    points = np.arange(max(map(len, curves), default=0))
    return np.array([curve[np.minimum(points, len(curve) - 1)] for curve in curves]).T
