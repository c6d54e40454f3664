"""Lowers whole-MW capacities until the total of each set changes slowly enough over time."""

from __future__ import annotations

import numpy as np

from flowledger.domain.model import Flags, Floats


def smooth(capacity: Floats, members: Flags, step: Floats) -> Floats:
    """`capacity` is by time and route, `members` by time, route and set, `step` by time and set.

    A step is the largest change from the time before, in whole MW, and infinite where there is no
    limit. Sets that share a route disturb one another, so they are gone over until all hold.
    """
    capacity, settled = capacity.copy(), False
    limited = np.flatnonzero(np.isfinite(step[1:]).any(axis=0))
    while not settled:
        settled = True
        for at in limited:
            own = members[:, :, at]
            total = np.where(own, capacity, 0).sum(axis=1)
            allowed = highest_totals(total, step[:, at])
            for time in np.flatnonzero(allowed < total):
                capacity[time, own[time]] = apportion(capacity[time, own[time]], allowed[time])
                settled = False
    return capacity


def highest_totals(total: Floats, step: Floats) -> Floats:
    """The highest series under `total` that keeps to the steps, both up and down."""
    allowed, steps = total.tolist(), step.tolist()
    for time in range(1, len(allowed)):
        allowed[time] = min(allowed[time], allowed[time - 1] + steps[time])
    for time in range(len(allowed) - 1, 0, -1):
        allowed[time - 1] = min(allowed[time - 1], allowed[time] + steps[time])
    return np.array(allowed)


def apportion(capacity: Floats, total: float) -> Floats:
    """Splits a total in proportion, in whole MW. The largest remainders get the odd ones."""
    weights = [int(mw) for mw in capacity.tolist()]
    parts = [divmod(weight * int(total), sum(weights)) for weight in weights]
    shares = [whole for whole, _ in parts]
    by_remainder = sorted(range(len(parts)), key=lambda at: -parts[at][1])
    for at in by_remainder[: int(total) - sum(shares)]:
        shares[at] += 1
    return np.array(shares, float)
