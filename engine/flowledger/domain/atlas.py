"""Which rows are alike.

A row divided by its room is a point, whose product with net positions is the row's loading. Rows
are alike if those points are close, in coordinates in which the domain is about as wide as long.
"""

from __future__ import annotations

import numpy as np

from flowledger.domain.model import ON_ROW, Flags, Floats, Indices

ROWS_A_LEAF = 32
# Beyond this depth the tree splits evenly, so that no spread of sizes makes it a list.
UNEVEN_DEPTH = 40


class Atlas:
    """The rows in an `order` that keeps like ones together, and the `leaf` that each is in."""

    def __init__(self, normals: Floats, room: Floats, rounded: Floats, rows: Indices) -> None:
        self.polar = normals / (room + ON_ROW)[:, None]
        self.places, self.inverse = self.polar @ rounded, np.linalg.inv(rounded).T
        leaves = _leaves(self.places, rows)
        self.order = np.concatenate(leaves)
        self.leaf = np.zeros(len(room), dtype=np.intp)
        self.leaf[self.order] = np.repeat(np.arange(len(leaves)), [*map(len, leaves)])

    def among(self, flags: Flags) -> Indices:
        return np.compress(flags[self.order], self.order)

    def runs(self, rows: Indices) -> tuple[Indices, Indices]:
        """For rows in the atlas's order: where each leaf starts, and how many it has."""
        starts = np.flatnonzero(np.diff(self.leaf[rows], prepend=-1))
        return starts, np.diff(starts, append=len(rows))

    def distances(self, own: Indices, others: Indices) -> Floats:
        """From each `own` row to each in its line of `others`."""
        apart = self.places.take(others, axis=0) - self.places[own][:, None]
        distances: Floats = np.sqrt(np.einsum("kij,kij->ki", apart, apart))
        return distances

    def closeness(self, own: Indices, others: Indices) -> Floats:
        """One over the distance from each `own` row to each of the others."""
        ours, theirs = (self.places[rows] - self.places[own[0]] for rows in (own, others))
        ours = np.column_stack([-2 * ours, squares(ours), np.ones(len(own))])
        theirs = np.column_stack([theirs, np.ones(len(others)), squares(theirs)])
        apart = np.abs(ours @ theirs.T, dtype=np.float32)
        closeness: Floats = 1 / np.sqrt(apart + np.float32(1e-18))
        return closeness


def squares(vectors: Floats) -> Floats:
    sums: Floats = np.einsum("ij,ij->i", vectors, vectors)
    return sums


def _leaves(places: Floats, rows: Indices) -> list[Indices]:
    """Splits the rows, again and again, half way along a line on which they spread far."""
    leaves, waiting = [], [(rows, 0)]
    while waiting:
        rows, depth = waiting.pop()
        if len(rows) <= ROWS_A_LEAF:
            leaves.append(rows)
            continue
        points = places.take(rows, axis=0)
        sample = points[:: len(rows) // ROWS_A_LEAF] - points[0]
        sample -= sample[squares(sample).argmax()]
        along = points @ sample[squares(sample).argmax()]
        low = along < (along.min() + along.max()) / 2
        if depth > UNEVEN_DEPTH or not low.any():
            low = along.argsort().argsort() < len(rows) // 2
        waiting += [(rows[low], depth + 1), (rows[~low], depth + 1)]
    return leaves
