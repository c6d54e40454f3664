"""Selects the market outcomes that load elements most."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from flowledger.grid.request import Floats, Ints
from flowledger.validation.outcomes import Explorer, Outcomes

SAME_POINT = 1e-3  # MW
DIGITS = 7  # loadings that agree to here are equal, and the earlier row goes first


@dataclass(frozen=True)
class Targets:
    """Elements whose flow is `f0 + ptdf @ x`. Those of one `family` stand for each other."""

    ptdf: Floats
    f0: Floats
    limit: Floats
    family: Ints


def select(
    outcomes: Outcomes, targets: Targets, reference: Floats, count: int, loading: float
) -> dict[int, Floats]:
    """For the most loaded element of each family, the outcome that loads it most.

    They are the first `count` different ones that pass `loading`, or else the very first. Where
    many outcomes load an element equally, it is the one nearest to `reference`.
    """
    chosen: dict[int, Floats] = {}
    for row, flow in _most_loaded(outcomes, targets, loading) if count else ():
        explorer = Explorer(outcomes)
        explorer.require(targets.ptdf[row], flow)
        point = explorer.nearest(reference)
        if point is not None and all(np.abs(point - p).max() > SAME_POINT for p in chosen.values()):
            chosen[row] = point
        if len(chosen) == count:
            break
    return chosen


def _most_loaded(outcomes: Outcomes, targets: Targets, least: float) -> Iterator[tuple[int, float]]:
    """Rows and their highest market flows, by falling loading. Bounds spare most programmes."""
    explorer, ptdf = Explorer(outcomes), targets.ptdf
    high = np.array([explorer.highest(axis) for axis in np.eye(outcomes.hubs)])
    low = np.array([-explorer.highest(-axis) for axis in np.eye(outcomes.hubs)])
    if np.isnan([high, low]).any():
        return

    def in_box(rows: Floats) -> Floats:
        return np.asarray(rows @ (high + low) / 2 + np.abs(rows) @ (high - low) / 2)

    bound, waiting = in_box(ptdf), np.ones(len(ptdf), dtype=bool)
    solved: list[tuple[float, int, float]] = []
    done: set[int] = set()
    while waiting.any() or solved:
        ceiling = np.where(waiting, (targets.f0 + bound) / targets.limit, -np.inf)
        row = int(ceiling.argmax())
        if done and max(ceiling[row], -solved[0][0] if solved else -np.inf) <= least:
            return
        if solved and -solved[0][0] > ceiling[row] + 10.0**-DIGITS:
            minus_loading, row, flow = heapq.heappop(solved)
            if targets.family[row] not in done and (not done or -minus_loading > least):
                done.add(int(targets.family[row]))
                waiting &= targets.family != targets.family[row]
                yield row, flow
            continue
        flow, waiting[row] = explorer.highest(ptdf[row]), False
        loading = float((targets.f0[row] + flow) / targets.limit[row])
        heapq.heappush(solved, (-round(loading, DIGITS), row, flow))
        kin = np.flatnonzero(targets.family == targets.family[row])
        bound[kin] = np.minimum(bound[kin], flow + in_box(ptdf[kin] - ptdf[row]))
