"""A slow and sure way up a domain, for the programmes on which the simplex method loses precision.

Rows of one corridor are all but parallel, and a basis made of them is all but singular. Steepest
ascent inverts no basis and never leaves the domain. It fits the objective with positive weights on
the rows that it has run into: what remains is the way up, and if nothing remains the weights are
the proof. The remainder shrinks at each step, so any number of rows may meet in a vertex.

The fit is Lawson and Hanson's. `scipy.optimize.nnls` will not do, since it neither carries on from
the last fit nor gives a small remainder's direction to full precision.
"""

from __future__ import annotations

import numpy as np

from flowledger.domain.model import NOISE, ON_ROW, Floats, Indices

MOST_STEPS = 2000
ROUNDING = 2e-15


def ascend(
    normals: Floats, room: Floats, objective: Floats
) -> tuple[Floats, Indices, Floats] | None:
    """The best point of a bounded domain around the origin, its binding rows and their weights."""
    point = np.zeros(len(objective))
    binding, weights, rest = np.empty(0, dtype=np.intp), np.empty(0), objective
    for _ in range(MOST_STEPS):
        size = np.linalg.norm(rest)
        if size <= 0.1 * NOISE:
            return point, binding, weights
        rate = normals @ (rest / size)
        rate[binding] = 0
        row, step = _first_in_the_way(room - normals @ point, rate)
        point = point + step * (rest / size)
        binding, weights, rest = _fit(normals, np.append(binding, row), weights, objective)
    return None


def _first_in_the_way(slack: Floats, rate: Floats) -> tuple[int, float]:
    """Of the rows that are reached together, the one met most squarely, and the step to it."""
    ahead = np.flatnonzero(rate > ROUNDING)
    slack, rate = slack[ahead], rate[ahead]
    longest = max(((slack + 0.1 * ON_ROW) / rate).min(), 0)
    chosen = np.argmax(np.where(slack / rate <= longest, rate, 0))
    return int(ahead[chosen]), max(float(slack[chosen] / rate[chosen]), 0)


def _fit(
    normals: Floats, rows: Indices, weights: Floats, objective: Floats
) -> tuple[Indices, Floats, Floats]:
    """Fits again after a row has joined, letting go of rows whose weight would turn negative."""
    weights = np.append(weights, 0)
    while True:
        count = len(rows)
        frame, triangle = np.linalg.qr(normals[rows].T, mode="complete")
        parts = objective @ frame
        fitted = np.linalg.solve(triangle[:count], parts[:count])
        negative = np.flatnonzero(fitted < 0)
        if not negative.size:
            return rows, fitted, frame[:, count:] @ parts[count:]
        shares = weights[negative] / (weights[negative] - fitted[negative])
        weights = np.maximum(weights + shares.min() * (fitted - weights), 0)
        leaving = negative[shares.argmin()]
        rows, weights = np.delete(rows, leaving), np.delete(weights, leaving)
