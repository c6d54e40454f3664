"""Who takes up a mismatch, as a function of its size."""

from __future__ import annotations

import numpy as np

from flowledger.grid.balance import Balance
from flowledger.grid.fastac import MVA, NotModelled
from flowledger.grid.fastac.circuit import Circuit
from flowledger.grid.fastac.equipment import Equipment
from flowledger.grid.request import Flags, Floats, Ints

UNLIMITED = 1e6  # more than any grid's power


class Sharing:
    """Each taker moves from `origin` by its weight, up to the limit that lies ahead of it."""

    def __init__(self, origin: Floats, weight: Floats, low: Floats, high: Floats, area: Ints):
        self.origin, self.weight, self.area = origin, weight, area
        self.low, self.high = low, high
        # A negative weight moves away from the limit ahead, so none holds it.
        self._down = np.where(weight > 0, np.minimum(low - origin, 0), -np.inf)
        self._up = np.where(weight > 0, np.maximum(high - origin, 0), np.inf)
        self._tables = [self._table(area == index) for index in range(area.max(initial=-1) + 1)]

    def without(self, takers: Ints) -> Sharing:
        origin, weight = self.origin.copy(), self.weight.copy()
        origin[takers] = weight[takers] = 0
        return Sharing(origin, weight, self.low, self.high, self.area)

    def _table(self, members: Flags) -> tuple[Floats, Floats]:
        """The corners of the total that is taken, and the move per weight at each."""
        members = members & (self.weight != 0)
        weight = self.weight[members]
        down, up = (_corners(weight, room[members]) for room in (-self._down, self._up))
        return np.r_[-down[0][::-1], 0, up[0]], np.r_[-down[1][::-1], 0, up[1]]

    def powers(self, totals: Floats) -> Floats:
        """Of each taker, when each area's takers give so much more than at the origin."""
        rates = [
            np.interp(total, *table) for total, table in zip(totals, self._tables, strict=True)
        ]
        moves = self.weight * (rates[0] if len(rates) == 1 else np.array(rates)[self.area])
        return np.asarray(self.origin + np.minimum(np.maximum(moves, self._down), self._up))

    def require_room(self, totals: Floats) -> None:
        for total, (corners, _) in zip(totals, self._tables, strict=True):
            if not corners[0] < total < corners[-1]:
                raise NotModelled("part of the mismatch stays on the slack")


class Takers:
    """The injections that take up the mismatch. If it stays on the slacks, these stand in."""

    def __init__(self, circuit: Circuit, balance: Balance, equipment: Equipment) -> None:
        self.injections: Ints = np.flatnonzero((balance.weight != 0) & (circuit.injection_bus >= 0))
        chosen, p = self.injections, circuit.grid.injections.p
        if equipment.stopped[chosen].any():
            raise NotModelled("sharing the mismatch starts a unit")
        self.bus: Ints = circuit.injection_bus[chosen]
        origin, low, high = (column[chosen] / MVA for column in (p, balance.low, balance.high))
        weight, self._ceiling = balance.weight[chosen], equipment.max_target_p[chosen] / MVA
        if balance.mismatch == "slack":
            self.injections, self.bus, weight = (
                chosen[:0],
                circuit.slacks,
                np.ones(len(circuit.slacks)),
            )
            origin, low, high = 0 * weight, -np.inf * weight, np.inf * weight
            self._ceiling = high
        self.index: Ints = np.full(len(p), -1)
        self.index[self.injections] = np.arange(len(self.injections))
        self.area: Ints = circuit.area[self.bus]
        if not (np.bincount(self.area, weight, len(circuit.slacks)) > 0).all():
            raise NotModelled("nobody takes up an area's mismatch")
        self.buses, self._place = np.unique(self.bus, return_inverse=True)
        self.from_file = Sharing(origin, weight, low, high, self.area)

    def from_dispatch(self, powers: Floats) -> Sharing:
        """As a security analysis shares, for which a pump that has stopped is a generator."""
        file = self.from_file
        if ((file.weight < 0) & ((powers < file.low) | (powers > file.high))).any():
            raise NotModelled("sharing the mismatch has taken a pump past its limit")
        stopped = (file.origin < 0) & (file.high == 0) & (powers == 0)
        low, high = np.where(stopped, 0, file.low), np.where(stopped, self._ceiling, file.high)
        return Sharing(powers, file.weight, low, high, self.area)

    def by_bus(self, powers: Floats) -> Floats:
        return np.asarray(np.bincount(self._place, powers), dtype=np.float64)


def _corners(weight: Floats, room: Floats) -> tuple[Floats, Floats]:
    """In one direction, for as long as the takers that are left take anything."""
    stop = np.minimum(room, UNLIMITED) / np.abs(weight)
    stop[weight < 0] = np.inf
    order = np.argsort(stop, kind="stable")
    stop, free = stop[order], np.cumsum(weight[order][::-1])[::-1]
    useful = np.logical_and.accumulate((free > 0) & np.isfinite(stop))
    return np.cumsum(free[useful] * np.diff(stop[useful], prepend=0)), stop[useful]
