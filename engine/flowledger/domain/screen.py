"""Cheap proofs, for many rows at once, that they are far from binding.

Each writes a row as a positive sum of other rows, and bounds what is left by a box around the
domain. A poor choice of weights proves less, never something false.

A row is cleared only if it stays clear of the domain with every RAM raised by the tolerance. The
rows that are finally kept stay inside that larger domain, so the proof holds whatever else is
dropped, and in whatever order.
"""

from __future__ import annotations

import numpy as np

from flowledger.domain.model import NOISE, Flags, Floats, Indices
from flowledger.domain.search import all_highest

# A row nearer than this to binding gets a programme of its own, so rounding decides nothing.
CLEARANCE = 1e-4
ROWS_A_BLOCK = 2048
SAMPLE = 320
GREEDY_STEPS = 24
# Half steps leave a remainder that later rows explain more cheaply.
GREEDY_SHARE = 0.5
# The steps are left out if they leave more than this share of a sample in doubt.
WORTHWHILE = 0.7


class Screen:
    """A box around the domain, and the bounds on flows that follow from it."""

    def __init__(self, normals: Floats, room: Floats, leeway: Floats) -> None:
        self._normals, self._room, self.widened = normals, room, room + leeway
        self.axes = _principal_axes(normals)
        sides = all_highest(normals, room, np.concatenate([self.axes.T, -self.axes.T]))
        self._open = np.array([side.fenced for side in sides], dtype=float)
        self._sides = np.array([side.weights @ self.widened[side.rows] for side in sides])
        self._sides[self._open > 0] = 0
        # In these coordinates the domain is about as wide as it is long.
        width = self._sides.reshape(2, -1).sum(axis=0)
        self.rounded = self.axes * (np.minimum(width, 10 * np.median(width)) + 1)
        self.outline = np.unique(np.concatenate([side.rows for side in sides]))

    def doubtful(self) -> Indices:
        """The rows that neither the box nor the rows met in finding it can clear."""
        rows = np.arange(len(self._room))
        sample = rows[:: len(rows) // SAMPLE + 1]
        if len(rows) <= SAMPLE or len(self._greedy(sample)) > WORTHWHILE * len(sample):
            return rows
        blocks = [rows[at : at + ROWS_A_BLOCK] for at in range(0, len(rows), ROWS_A_BLOCK)]
        return np.concatenate([self._greedy(block) for block in blocks])

    def _greedy(self, rows: Indices) -> Indices:
        """Takes from each row, step by step, the outline row that explains most for its RAM."""
        outline, cost = self._normals[self.outline], self.widened[self.outline]
        shapes = outline @ self.rounded
        worth = (shapes / (cost[:, None] + 1)).T.astype(np.float32)
        share = shapes * (GREEDY_SHARE / np.einsum("ij,ij->i", shapes, shapes))[:, None]
        rest, spent = self._normals[rows], np.zeros(len(rows))
        for _ in range(GREEDY_STEPS if len(outline) else 0):
            left = ~self.clear(rows, spent + self.reach(rest))
            rows, rest, spent = rows[left], rest[left], spent[left]
            if not rows.size:
                break
            shape = rest @ self.rounded
            best = (shape.astype(np.float32) @ worth).argmax(axis=1)
            weight = np.maximum(np.einsum("ij,ij->i", shape, share[best]), 0)
            rest -= weight[:, None] * outline[best]
            spent += weight * cost[best]
        return rows[~self.clear(rows, spent + self.reach(rest))]

    def clear(self, rows: Indices, bound: Floats) -> Flags:
        """`bound` is the most that each row's flow can be with every RAM raised."""
        clear: Flags = bound * (1 + 1e-9) + CLEARANCE < self._room[rows]
        return clear

    def reach(self, normals: Floats) -> Floats:
        """The largest flows in the box."""
        along = normals @ self.axes
        toward = np.maximum(np.concatenate([along, -along], axis=1), 0)
        return np.where(toward @ self._open <= NOISE, toward @ self._sides, np.inf)


def _principal_axes(normals: Floats) -> Floats:
    """Along these axes, a line in the domain leaves the other sides of the box closed."""
    triangle = normals[:0]
    for at in range(0, len(normals), ROWS_A_BLOCK):
        triangle = np.linalg.qr(np.vstack([triangle, normals[at : at + ROWS_A_BLOCK]])).R
    return np.linalg.svd(triangle)[2].T
