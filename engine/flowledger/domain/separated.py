"""Transfer capacities from a share of each row's margin, where a share that is used up may rise."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from flowledger.domain.model import Domain, Flags, Floats
from flowledger.domain.redundancy import presolve
from flowledger.domain.transfer import Routes, Sharing, flows

# A step of the keys is halved at most this often, and there are at most this many steps.
HALVINGS, STEPS = 40, 1000


@dataclass(frozen=True, eq=False)
class Separated:
    """Each row has `key` times its `margin` to give. Its key may rise as far as `highest`."""

    ptdf: Floats
    margin: Floats
    key: Floats
    highest: Floats

    def shaping(self, routes: Routes, tolerance: float) -> Flags:
        """The rows that are not redundant for exchanges over the routes that grow."""
        ptdf = self.ptdf[routes.grows].T
        loaded = np.flatnonzero(ptdf.any(axis=1))
        kept, count = np.zeros(len(self.margin), bool), ptdf.shape[1]
        if loaded.size:
            taken = flows(self.ptdf, np.where(routes.grows, 0, routes.start))
            room = np.maximum(self.key * self.margin - taken, 0)[loaded]
            forward = Domain(
                np.vstack([-np.eye(count), ptdf[loaded]]),
                np.concatenate([np.zeros(count), room]),
                np.zeros((0, count)),
            )
            kept[loaded] = presolve(forward, tolerance).kept[count:]
        return kept


def draw(
    rows: Separated, routes: Routes, judged: Flags, precision: float, spent: float, near: float
) -> tuple[Floats, Floats]:
    """The capacities, and the keys that gave them.

    The shortfall is the mean, over the `judged` rows, of the first key less the share of the margin
    in use. While it is above `near`, the rows with at most `spent` left have their keys raised by
    it, and the capacities grow on. A step that would overshoot by more than `near` is halved.
    """
    sharing, loaded = Sharing(rows.ptdf, routes), rows.ptdf[routes.grows].any(axis=0)
    judged = judged & (rows.margin > 0)

    def shortfall(capacity: Floats) -> float:
        used = flows(rows.ptdf[:, judged], capacity) / rows.margin[judged]
        return math.fsum((rows.key[judged] - used).tolist()) / max(len(used), 1)

    key, capacity = rows.key, sharing.fill(rows.key * rows.margin, routes.start, precision)
    for _ in range(STEPS):
        used_up = key * rows.margin - flows(rows.ptdf, capacity) <= spent
        rising = used_up & loaded & (key < rows.highest) & (rows.margin > 0)
        if (step := shortfall(capacity)) <= near or not rising.any():
            break
        for _ in range(HALVINGS):
            raised = np.where(rising, np.minimum(key + step, rows.highest), key)
            grown = sharing.fill(raised * rows.margin, capacity, precision)
            if shortfall(grown) >= -near:
                break
            step /= 2
        else:
            break
        key, capacity = raised, grown
    return capacity, key
