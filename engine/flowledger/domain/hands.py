"""The rows that the programmes of a batch have at hand, and which of them each takes in next."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from flowledger.domain.model import Floats, Indices


class Hands:
    """Groups of programmes, one after another. Each has its rows, and a `heed` by programme and
    row: the factor on an overload when the next row is chosen, or 0 if the row does not count."""

    def __init__(self, polar: Floats, groups: Sequence[tuple[Indices, Floats]]) -> None:
        """`polar` has each row divided by its room, so that overloads are one product."""
        self._groups = [
            (rows, np.vstack([polar.take(rows, axis=0).T, np.full(len(rows), -1.0)]), heed)
            for rows, heed in groups
        ]

    def choose(self, points: Floats) -> tuple[Indices, Floats]:
        """For each point a row, and its heed, which is 0 if no row is overloaded."""
        seen, first = np.ones((points.shape[1], len(points) + 1)), 0
        seen[:, :-1], chosen, heeded = points.T, [], []
        for rows, polar, heed in self._groups:
            overload = seen[first : (first := first + len(heed))] @ polar
            overload *= heed
            at = overload.argmax(axis=1)
            flat = at + np.arange(0, heed.size, len(rows))
            chosen.append(rows[at])
            heeded.append(heed.take(flat) * (overload.take(flat) > 0))
        return np.concatenate(chosen), np.concatenate(heeded)

    def narrow(self, at: Indices) -> None:
        """Keeps these programmes."""
        groups, self._groups, first = self._groups, [], 0
        for rows, polar, heed in groups:
            start, end = at.searchsorted([first, first + len(heed)])
            if end > start:
                self._groups.append((rows, polar, heed.take(at[start:end] - first, axis=0)))
            first += len(heed)
