"""Shapley values for many rows at once: each cause's effect, averaged over all orders of change.

A set of causes is a bit mask. Where a mix has no value, the orders that pass through it are left
out; where no order is left, the causes that block each other share one value.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations
from math import comb

import numpy as np

from flowledger.rules.evaluate import Array

MOST_EXACT = 10
SAMPLED_ORDERS = 128

Worth = Callable[[int], Array]
Shares = dict[int, Array]


def shapley(worth: Worth, count: int) -> Shares:
    """Keyed by the mask of one cause, or of several. With all and with none there is a value."""
    if not count:
        return {}
    return _sampled(worth, count) if count > MOST_EXACT else _exact(worth, count)


def _exact(worth: Worth, count: int) -> Shares:
    start = worth(0)
    shares = np.zeros((count, len(start)))
    gaps: dict[int, Array] = {}
    for mask in range(1, 1 << count):
        gain, size = worth(mask) - start, mask.bit_count()
        if not (valued := np.isfinite(gain)).all():
            gaps[mask], gain = np.packbits(~valued), np.where(valued, gain, 0)
        joined, left = (
            gain / (size * comb(count, size)),
            gain / max((count - size) * comb(count, size), 1),
        )
        for cause in range(count):
            shares[cause] += joined if mask >> cause & 1 else -left
    found = {1 << cause: shares[cause] for cause in range(count)}
    return _around_gaps(worth, count, found, gaps) if gaps else found


def _around_gaps(worth: Worth, count: int, found: Shares, gaps: dict[int, Array]) -> Shares:
    start = worth(0)
    rows = np.flatnonzero(np.unpackbits(np.bitwise_or.reduce([*gaps.values()])))
    blank = np.array([np.unpackbits(each)[rows] for each in gaps.values()], bool)
    patterns, pattern_of = np.unique(blank, axis=1, return_inverse=True)
    valued = np.ones((1 << count, patterns.shape[1]))
    valued[[*gaps]], pattern_of = ~patterns, pattern_of.ravel()
    for each in found.values():
        each[rows] = 0
    for steps in _groupings(count):
        reaching, leaving = _orders(valued, steps), _orders(valued[::-1], steps)[::-1]
        solved = reaching[-1][pattern_of] > 0
        these, own = rows[solved], pattern_of[solved]
        for mask in np.flatnonzero((reaching * leaving)[:, np.unique(own)].any(axis=1)).tolist():
            gain = np.nan_to_num((worth(mask) - start)[these], posinf=0, neginf=0)
            for step in steps:
                if mask & step:
                    through = reaching[mask ^ step] * leaving[mask]
                else:
                    through = -reaching[mask] * leaving[mask | step]
                share = found.setdefault(step, np.zeros(len(start)))
                share[these] += gain * through[own] / reaching[-1][own]
        rows, pattern_of = rows[~solved], pattern_of[~solved]
        if not len(rows):
            break
    return found


def _groupings(count: int) -> Iterator[list[int]]:
    """Each cause alone, then with one group of growing size."""
    singles = [1 << cause for cause in range(count)]
    yield singles
    for size in sorted({2, min(3, count), count}):
        for group in combinations(singles, size):
            yield [sum(group), *(each for each in singles if each not in group)]


def _orders(valued: Array, steps: list[int]) -> Array:
    """For each mix, the number of orders that reach it through mixes with a value."""
    counts = np.zeros_like(valued)
    counts[0] = 1
    for mask in range(1, len(valued)):
        for step in steps:
            if mask & step == step:
                counts[mask] += counts[mask ^ step]
        counts[mask] *= valued[mask]
    return counts


def _sampled(worth: Worth, count: int) -> Shares:
    """Seeded orders, each with its reverse. Every order sums to the whole change."""
    random, start, everything = np.random.default_rng(0), worth(0), (1 << count) - 1
    totals, orders = np.zeros((count, len(start))), np.zeros(len(start))
    for _ in range(SAMPLED_ORDERS // 2):
        drawn = random.permutation(count).tolist()
        for order in (drawn, drawn[::-1]):
            steps, mask, before = np.empty_like(totals), 0, start
            for cause in order:
                mask |= 1 << cause
                after = worth(mask)
                steps[cause], before = after - before, after
            valued = np.isfinite(steps).all(axis=0)
            totals += np.where(valued, steps, 0)
            orders += valued
    found = {1 << cause: totals[cause] / np.maximum(orders, 1) for cause in range(count)}
    return found | {everything: np.where(orders == 0, worth(everything) - start, 0)}
