"""Gathers evidence on the rows, hundreds at a time, so that few need a programme in their turn.

In its turn a row meets all earlier rows, and the later ones that were kept. Some evidence is final:

- A point exceeds the row by more than the tolerance and meets all other rows: it is `needed`.
- Other rows keep it clear of its RAM, as `screen` has it, or earlier and needed rows hold it to its
  RAM exactly: it is no longer `standing`.

The rest is a guess at what later rows will be kept, and `turns` checks it.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from flowledger.domain.batch import Batch, Rows
from flowledger.domain.model import ON_ROW, Flags, Floats, Indices
from flowledger.domain.screen import Screen

# Up to this many rows are all at hand in every step. Of more, only those that point alike are.
FEW_ROWS = 1000
EXACTLY = 1e-3  # of the tolerance
MOST_PASSES = 8
# For fewer rows than this, a pass takes longer than their own programmes.
WORTH_A_PASS = 6


class Sweep:
    """A row that `stays` has a `witness` that exceeds it. One that `goes` has a proof: with these
    `weights`, its `supports` let it be exceeded by at most `excess`."""

    def __init__(
        self, normals: Floats, room: Floats, leeway: Floats, screen: Screen, rows: Indices
    ) -> None:
        self.normals, self.room, self.leeway, self._screen = normals, room, leeway, screen
        self.standing, self.needed, self.stays, self.goes = np.zeros((4, len(room)), dtype=bool)
        self.standing[rows] = True
        self.witness, self.weights = np.zeros(normals.shape), np.zeros(normals.shape)
        self.supports, self.excess = np.zeros(normals.shape, dtype=np.intp), np.zeros(len(room))
        self._exactly = EXACTLY * leeway
        self._carried = screen.outline

    def run(self) -> None:
        for carry in (False, True):
            if np.count_nonzero(self.standing) > 4 * FEW_ROWS:
                self._thin(carry)
        self._pass(np.zeros_like(self.goes))
        self.needed |= self.stays
        for _ in range(MOST_PASSES):
            if (before := np.count_nonzero(self._open())) < WORTH_A_PASS:
                return
            self._pass(~self.stays, find_witnesses=False)
            self._pass(self.goes.copy())
            if before - np.count_nonzero(self._open()) < WORTH_A_PASS:
                return

    def _open(self) -> Flags:
        return self.standing & ~self.stays & ~self.goes

    def _thin(self, carry: bool) -> None:
        """A first pass, in which a row meets only the earlier ones that point alike.

        With `carry`, it meets the later ones too, and those that bound the group before.
        """
        for batch, near in self._batches(np.full_like(self.goes, not carry), carry):
            batch.descend(np.arange(len(batch.own)), near)
            self._take_proofs(batch, guesses=False)

    def _pass(self, fleeting: Flags, find_witnesses: bool = True) -> None:
        """The `fleeting` rows count only for later ones."""
        pool = None
        for batch, near in self._batches(fleeting, carry=True):
            if pool is None or np.count_nonzero(self.standing) < 0.95 * len(pool.rows):
                pool = Rows(self.normals, self.room, np.flatnonzero(self.standing), fleeting)
            own = batch.own
            batch.solve(near, pool)
            if find_witnesses:
                share = 1 / batch.loading.clip(1)
                self.stays[own] = share * batch.value > batch.high_enough
                self.witness[own] = (share * batch.point).T
            self._take_proofs(batch)

    def _batches(self, fleeting: Flags, carry: bool) -> Iterator[tuple[Batch, Indices]]:
        """The open rows' programmes in groups, each with the rows that are likely to bind."""
        rows, is_open = np.flatnonzero(self.standing), self._open()
        for own, alike in self._screen.groups(rows, is_open):
            near = (
                rows
                if len(rows) <= FEW_ROWS
                else np.union1d(alike, self._carried[: None if carry else 0])
            )
            batch = Batch(self.normals, self.room, self.normals[own], self._screen.axes.T)
            batch.own, batch.fleeting = own, fleeting
            batch.low_enough = self.room[own] + self._exactly[own] / 2
            batch.high_enough = self.room[own] + 1.01 * self.leeway[own] + 4 * ON_ROW
            yield batch, near[self.standing[near]]
            self._carried = np.union1d(batch.basis[batch.basis >= 0], self._screen.outline)

    def _take_proofs(self, batch: Batch, guesses: bool = True) -> None:
        own, (rows, weights, rest) = batch.own, batch.proofs()
        clear = self._screen.clear(own, (weights * self._screen.widened[rows]).sum(axis=1), rest)
        excess = (weights * self.room[rows]).sum(axis=1) + self._screen.reach(rest) - self.room[own]
        there = (rows < own[:, None]) | (weights == 0)
        exact = (excess <= self._exactly[own]) & (there | self.needed[rows]).all(axis=1)
        likely = (excess <= 0.99 * self.leeway[own]) & (there | self.stays[rows]).all(axis=1)
        self.standing[own[clear | exact]] = False
        self.goes[own] = (exact | (likely & guesses)) & ~clear
        self.supports[own], self.weights[own], self.excess[own] = rows, weights, excess
