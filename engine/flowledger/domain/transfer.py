"""Transfer capacities that can all be used at once, drawn from a domain by equal shares.

Only elementwise operations and sums in a fixed order are used, so every machine gets the same bits.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from flowledger.domain.model import Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class Routes:
    """Where each route's capacity starts, and its `cap`, which may be infinite.

    Routes with the same `group` split one share of a row. A route that does not grow has no share.
    """

    start: Floats
    cap: Floats
    grows: Flags
    group: Indices


def flows(ptdf: Floats, capacity: Floats) -> Floats:
    """The flow on each row when all capacities are used. `ptdf` is by route, then row."""
    total = np.zeros(ptdf.shape[1])
    for own, mw in zip(ptdf, capacity.tolist(), strict=True):
        if mw == np.inf:
            total[own > 0] = np.inf
        elif mw:
            total += own * mw
    return total


def tightest(ptdf: Floats, margin: Floats, capacity: Floats, cap: Floats) -> Indices:
    """The row that leaves each route the least room to grow; -1 at its cap, or with no row."""
    left = np.maximum(margin - flows(ptdf, capacity), 0)
    room = np.full((len(ptdf), len(margin) + 1), np.inf)
    np.divide(left, ptdf, out=room[:, 1:], where=ptdf > 0)
    return np.where(capacity < cap, room.argmin(axis=1) - 1, -1)


class Sharing:
    """Rows and the routes that load them. No PTDF is negative."""

    def __init__(self, ptdf: Floats, routes: Routes) -> None:
        loads = (ptdf > 0) & routes.grows[:, None]
        self._open = routes.grows & ~loads.any(axis=1)
        self._moving = np.flatnonzero(loads.any(axis=1))
        self._rows = np.flatnonzero(loads.any(axis=0))
        self._cap = np.maximum(routes.cap, routes.start)
        fixed = np.where(routes.grows, 0, routes.start)
        self._taken = flows(ptdf, fixed)[self._rows]
        self._ptdf = np.ascontiguousarray(ptdf[np.ix_(self._moving, self._rows)])
        loads = self._ptdf > 0
        groups, group = np.unique(routes.group[self._moving], return_inverse=True)
        alongside = np.zeros((len(groups), len(self._rows)))
        np.add.at(alongside, group, loads)
        self._shares = np.count_nonzero(alongside, axis=0).astype(float)
        # Not a number where a route does not load a row, which `fmin` passes over.
        self._divisor = np.where(loads, self._ptdf * alongside[group], np.nan)

    def fill(self, margin: Floats, start: Floats, precision: float) -> Floats:
        """Grows the capacities until a step adds less than `precision` to their sum.

        A negative margin counts as none. A route that loads no row goes to its cap.
        """
        result = np.where(self._open, self._cap, start)
        if not self._moving.size:
            return result
        margin = margin[self._rows] - self._taken
        capacity, cap = start[self._moving], self._cap[self._moving]
        work, growth = np.empty_like(self._ptdf), np.inf
        while growth >= precision:
            np.multiply(self._ptdf, capacity[:, None], out=work)
            share = np.maximum(margin - np.add.reduce(work, axis=0), 0) / self._shares
            np.divide(share, self._divisor, out=work)
            grown = np.minimum(capacity + np.fmin.reduce(work, axis=1), cap)
            growth, capacity = math.fsum((grown - capacity).tolist()), grown
        result[self._moving] = capacity
        return result


def extract(
    ptdf: Floats, margin: Floats, rows: Flags, routes: Routes, precision: float, tolerance: float
) -> tuple[Floats, Flags]:
    """The capacities that the flagged rows give, and the rows that were needed.

    A row that is redundant beside a negative margin may bind once that margin counts as none. So
    a row that the result exceeds by more than `tolerance` joins the others, and all starts again.
    """
    room = np.maximum(margin, flows(ptdf, routes.start)) + tolerance
    while True:
        capacity = Sharing(ptdf[:, rows], routes).fill(margin[rows], routes.start, precision)
        exceeded = ~rows & (flows(ptdf, capacity) > room)
        if not exceeded.any():
            return capacity, rows
        rows = rows | exceeded
