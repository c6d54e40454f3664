"""The net positions that the market may reach, as rows of a programme."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from flowledger.domain.hull import LtaDomain
from flowledger.domain.model import Domain
from flowledger.grid.request import Floats, Ints
from flowledger.validation.programme import Costs, Programme, worst

# Makes one point the nearest where several are equally near: the first hubs move first.
TIE_BREAK = 1e-5


@dataclass(frozen=True)
class Outcomes:
    """A domain, or its convex hull with `lta`.

    Each net position lies from `low` to `high`, so that an open domain has extremes too.
    """

    domain: Domain
    lta: LtaDomain | None
    low: Floats
    high: Floats

    @property
    def hubs(self) -> int:
        return int(self.domain.ptdf.shape[1])

    def flow_based(self, ram: Floats) -> Outcomes:
        """The domain alone, with other margins."""
        return replace(self, domain=replace(self.domain, ram=ram), lta=None)


class Positions:
    """Columns of a programme for net positions that lie among the outcomes.

    A point of the hull is a point of the domain scaled by a share, plus exchanges within the
    allocated ones scaled by the rest.
    """

    def __init__(self, programme: Programme, outcomes: Outcomes) -> None:
        self._programme, self._domain = programme, outcomes.domain
        self.columns = self._part = programme.columns(outcomes.low, outcomes.high)
        self._share = int(programme.columns(0 if outcomes.lta else 1, 1)[0])
        if outcomes.lta:
            self._add_exchanges(outcomes.lta)
        for balance in self._domain.balance:
            programme.row(self._part, balance, 0, 0)
        self._waiting = np.ones(len(self._domain.ram), dtype=bool)
        programme.watchers.append(self._take_in)

    def _add_exchanges(self, lta: LtaDomain) -> None:
        programme = self._programme
        self._part = programme.columns(np.full(len(self.columns), -np.inf), np.inf)
        exchanges = programme.columns(0 * lta.capacity, lta.capacity)
        for column, most in zip(exchanges, lta.capacity, strict=True):
            programme.row([column, self._share], [1, most], -np.inf, most)
        for total, part, route in zip(self.columns, self._part, lta.routes.T, strict=True):
            programme.row([total, part, *exchanges], [-1, 1, *route], 0, 0)

    def _take_in(self, solution: Floats) -> bool:
        ptdf, ram = self._domain.ptdf, self._domain.ram
        excess = ptdf @ solution[self._part] - ram * solution[self._share]
        broken = worst(np.where(self._waiting, excess, 0))
        for row in broken:
            self._programme.row([*self._part, self._share], [*ptdf[row], -ram[row]], -np.inf, 0)
        self._waiting[broken] = False
        return bool(len(broken))

    def distance_from(self, point: Floats) -> Costs:
        """Costs that add up the MW by which each hub differs from a point."""
        programme, count = self._programme, len(point)
        above, below = (programme.columns(np.zeros(count), np.inf) for _ in range(2))
        for hub, mw in enumerate(point.tolist()):
            programme.row([self.columns[hub], above[hub], below[hub]], [1, -1, 1], mw, mw)
        return np.r_[above, below], np.tile(hub_weights(count), 2)


def hub_weights(count: int) -> Floats:
    return 1 + TIE_BREAK * np.arange(count, dtype=float)


class Explorer:
    """Answers one question after another about the same outcomes."""

    def __init__(self, outcomes: Outcomes) -> None:
        self._programme = Programme()
        self._positions = Positions(self._programme, outcomes)
        self._columns: Ints = self._positions.columns

    def highest(self, ptdf: Floats) -> float:
        """The largest flow that a row with these PTDFs can see; NaN if there is no outcome."""
        return float(ptdf @ self.farthest(ptdf))

    def farthest(self, ptdf: Floats) -> Floats:
        """One outcome that puts the largest flow on a row with these PTDFs; NaN with none."""
        solution = self._programme.minimise(lambda: (self._columns, -ptdf))
        return np.full(len(ptdf), np.nan) if solution is None else solution[self._columns]

    def require(self, ptdf: Floats, least: float) -> None:
        """From now on, only outcomes that put at least this flow on the row count."""
        self._programme.keep(self._programme.row(self._columns, -ptdf, -np.inf, np.inf), -least)

    def nearest(self, point: Floats) -> Floats | None:
        costs = self._positions.distance_from(point)
        solution = self._programme.minimise(lambda: costs)
        return None if solution is None else solution[self._columns] + 0.0


def distance(outcomes: Outcomes, point: Floats) -> float:
    """The MW by which the net positions must change in all to be an outcome; NaN with none."""
    nearest = Explorer(outcomes).nearest(point)
    return np.nan if nearest is None else float(np.abs(nearest - point).sum())
