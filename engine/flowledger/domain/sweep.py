"""Gathers evidence on the rows, hundreds at a time, so that few need a programme in their turn.

In its turn a row meets all earlier rows, and the later ones that were kept. Some evidence is final:

- A point exceeds the row by more than the tolerance and meets all other rows: it is `needed`.
- Other rows keep it clear of its RAM, as `screen` has it, or earlier and needed rows hold it to its
  RAM exactly: it is no longer `standing`.

The rest is a guess at what later rows will be kept, and `turns` checks it.
"""

from __future__ import annotations

import numpy as np

from flowledger.domain.atlas import Atlas
from flowledger.domain.batch import FENCE, Batch
from flowledger.domain.model import ON_ROW, Flags, Floats, Indices
from flowledger.domain.pool import Pool
from flowledger.domain.screen import Screen
from flowledger.domain.trials import Trials

# Of more rows than this, most are first dropped without meeting all others.
MANY_ROWS = 3000
ROWS_A_BATCH = 2**13
EXACTLY = 1e-3  # of the tolerance
# A slight row may be far off within its own tolerance, and a strong one may rest on it. So no
# row's tolerance counts here for more than this many times the strictest.
LAXEST = 32
MOST_PASSES = 8
# For fewer rows than this, a pass takes longer than their own programmes.
WORTH_A_PASS = 6


class Sweep:
    """A row that `stays` has a `witness` that exceeds it. One that `goes` has a proof: with these
    `weights`, its `supports` let it be exceeded by at most `excess`."""

    def __init__(self, normals: Floats, room: Floats, leeway: Floats, screen: Screen) -> None:
        self.normals, self.room, self.leeway, self._screen = normals, room, leeway, screen
        self.standing, self.needed, self.stays, self.goes = np.zeros((4, len(room)), dtype=bool)
        self.standing[screen.doubtful()] = True
        self.witness, self.weights = np.zeros(normals.shape), np.zeros(normals.shape)
        self.supports, self.excess = np.full(normals.shape, FENCE), np.full(len(room), np.inf)
        self._exactly = EXACTLY * np.minimum(leeway, LAXEST * leeway.min())
        self._drop_copies()
        self.atlas = Atlas(normals, room, screen.rounded, np.flatnonzero(self.standing))

    def run(self) -> None:
        if np.count_nonzero(self.standing) > MANY_ROWS:
            self._scout()
            self._pass(self._open(), self.standing, to_the_end=False)
        self._pass(self._open(), self.standing)
        self.needed |= self.stays
        for _ in range(MOST_PASSES):
            self._judge(np.flatnonzero(self._open()), guesses=True)
            if (before := np.count_nonzero(self._open())) < WORTH_A_PASS:
                return
            self._pass(self._open(), self.standing, self.stays.copy(), find_witnesses=False)
            self._pass(self._open(), self.standing, self.standing & ~self.goes)
            if before - np.count_nonzero(self._open()) < WORTH_A_PASS:
                return

    def _open(self) -> Flags:
        return self.standing & ~self.stays & ~self.goes

    def _drop_copies(self) -> None:
        """Rows that are an earlier one but for rounding. One mixed key brings them together."""
        rows, size = np.flatnonzero(self.standing), self.normals.shape[1]
        key = self.normals[rows] @ np.sin(np.arange(1, size + 1)) + np.log1p(self.room[rows])
        order = np.argsort(key)
        starts = np.flatnonzero(np.diff(key[order], prepend=-np.inf) > 1e-12)
        rows = rows[order]
        first = np.repeat(np.minimum.reduceat(rows, starts), np.diff(starts, append=len(rows)))
        rows, first = rows[rows > first], first[rows > first]
        excess = self._screen.reach(self.normals[rows] - self.normals[first])
        excess += self.room[first] - self.room[rows]
        same = excess <= self._exactly[rows]
        rows = rows[same]
        self.supports[rows, 0], self.weights[rows, 0] = first[same], 1
        self.excess[rows], self.standing[rows], self.goes[rows] = excess[same], False, True

    def _scout(self) -> None:
        """The first row of each leaf meets those of the others, and hands its basis to its leaf."""
        rows, scouts = self.atlas.among(self.standing), np.zeros_like(self.goes)
        starts, sizes = self.atlas.runs(rows)
        first = np.repeat(np.minimum.reduceat(rows, starts), sizes)
        scouts[first] = True
        self._pass(scouts, scouts, find_witnesses=False)
        self.supports[rows] = self.supports[first]

    def _pass(
        self,
        wanted: Flags,
        met: Flags,
        lasting: Flags | None = None,
        find_witnesses: bool = True,
        to_the_end: bool = True,
    ) -> None:
        """The wanted rows meet the rows `met`: the earlier ones, and the later `lasting` ones.

        Without `lasting` all rows count, and a proof need only show that a row is not needed.
        """
        rows, guesses = self.atlas.among(met), lasting is not None
        places, enough = np.flatnonzero(wanted[rows]), self._exactly / 2 if guesses else self.leeway
        lasting = np.ones_like(met) if lasting is None else lasting
        for start in range(0, len(places), ROWS_A_BATCH):
            own = rows[some := places[start : start + ROWS_A_BATCH]]
            batch = Batch(self.normals, self.room, self.normals[own], self._screen.axes.T)
            batch.low_enough = self.room[own] + 0.9 * enough[own]
            batch.high_enough = self.room[own] + 1.02 * self.leeway[own] + 4 * ON_ROW
            trials = Trials(batch, self.atlas, rows, some, lasting)
            if ((basis := self.supports[own]) != FENCE).any():
                margins = self.room[basis] * self.atlas.distances(own, basis)
                batch.resume(basis, trials.counts(basis, own), margins)
            trials.start(self._screen.outline)
            if to_the_end:
                at, points = trials.finish(Pool(self.atlas, rows[self.standing[rows]], ~lasting))
                if find_witnesses:
                    self._take_witnesses(own[at], points)
            self._take_proofs(own, batch)
            self._judge(own, guesses)

    def _take_witnesses(self, own: Indices, points: Floats) -> None:
        excess = np.einsum("ij,ij->i", self.normals[own], points) - self.room[own]
        self.stays[own] = excess > 1.01 * self.leeway[own] + 2 * ON_ROW
        self.witness[own] = points

    def _take_proofs(self, own: Indices, batch: Batch) -> None:
        rows, weights, rest = batch.proofs()
        reach = self._screen.reach(rest)
        spent = (weights * self._screen.widened[rows]).sum(axis=1)
        self.standing[own[self._screen.clear(own, spent + reach)]] = False
        self.supports[own], self.weights[own] = rows, weights
        self.excess[own] = (weights * self.room[rows]).sum(axis=1) + reach - self.room[own]

    def _judge(self, own: Indices, guesses: bool) -> None:
        own = own[self.standing[own]]
        rows, excess = self.supports[own], self.excess[own]
        there = (rows < own[:, None]) | (self.weights[own] == 0)
        exact = (excess <= self._exactly[own]) & (there | self.needed[rows]).all(axis=1)
        likely = (excess <= 0.99 * self.leeway[own]) & (there | self.stays[rows]).all(axis=1)
        self.standing[own[exact]] = False
        self.goes[own] = exact | (likely & guesses)
