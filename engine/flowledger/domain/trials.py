"""The programmes of many rows: how far each row's flow can go while the other rows hold.

A programme has at hand the rows that are like its own, and those that bound like programmes. When
these hold, its point is put to all rows, and the programmes of a group share what they overload.
"""

from __future__ import annotations

import numpy as np

from flowledger.domain.atlas import Atlas
from flowledger.domain.batch import FENCE, Batch
from flowledger.domain.hands import Hands
from flowledger.domain.model import Flags, Floats, Indices
from flowledger.domain.pool import NONE, Pool

# Up to this many rows are all at hand in every step.
FEW_ROWS = 500
NEIGHBOURS = 16  # on each side, in the atlas
OWN_A_GROUP = 96
GROUPS_AT_ONCE = 6
MOST_ROUNDS = 12
NEW_A_ROUND = 8
HELD = 24


class Trials:
    """`batch` has the programmes of the rows at these `places` among `rows`, in the atlas's order.

    An earlier row always counts, and a later one if it is `lasting`.
    """

    def __init__(
        self, batch: Batch, atlas: Atlas, rows: Indices, places: Indices, lasting: Flags
    ) -> None:
        self._batch, self._atlas, self._rows, self._places = batch, atlas, rows, places
        self._lasting, self._own = lasting, rows[places]

    def counts(self, rows: Indices, own: Indices) -> Flags:
        """Whether these rows count in the programme of each `own` row."""
        there = (rows < own[:, None]) | self._lasting[rows]
        counts: Flags = there & (rows != own[:, None]) & (rows != FENCE)
        return counts

    def start(self, outline: Indices) -> None:
        """Solves on the rows at hand. The `outline` is for programmes that start at the fence."""
        self._descend(np.arange(len(self._own)), np.empty((len(self._own), 0), np.intp), outline)

    def finish(self, pool: Pool) -> tuple[Indices, Floats]:
        """The programmes whose points meet all rows of the pool, and those points."""
        batch, going = self._batch, np.arange(len(self._own))
        held, met, points = np.full((len(going), HELD), NONE), [going[:0]], [batch.point.T[:0]]
        for _ in range(MOST_ROUNDS):
            going = going[batch.unproved[going]]
            if not going.size:
                break
            tried = batch.retreated(going)
            worst = pool.overloaded(tried, self._own[going], NEW_A_ROUND)
            within = worst[:, 0] == NONE
            met.append(going[within])
            points.append(tried[within])
            going, both = going[~within], np.hstack([worst, held[going]])[~within]
            order = np.argsort(both == NONE, axis=1, kind="stable")
            held[going] = np.take_along_axis(both, order[:, :HELD], axis=1)
            going = self._descend(going, held, going[:0])
        return np.concatenate(met), np.concatenate(points)

    def _descend(self, going: Indices, held: Indices, outline: Indices) -> Indices:
        """Gives the programmes that moved."""
        before, size = self._batch.basis[:, going], OWN_A_GROUP * GROUPS_AT_ONCE
        for start in range(0, len(going), size):
            some = going[start : start + size]
            few = len(self._rows) <= FEW_ROWS
            parts = np.array_split(some, 1 if few else -(-len(some) // OWN_A_GROUP))
            groups = [self._at_hand(at, held[at], outline) for at in parts]
            self._batch.descend(some, Hands(self._atlas.polar, groups))
        return np.compress((self._batch.basis[:, going] != before).any(axis=0), going)

    def _at_hand(self, at: Indices, held: Indices, outline: Indices) -> tuple[Indices, Floats]:
        near, own, basis = self._rows, self._own[at], self._batch.basis[:, at]
        if len(near) > FEW_ROWS:
            around = self._places[at, None] + np.arange(-NEIGHBOURS, NEIGHBOURS + 1)
            far = outline if (basis == FENCE).any() else outline[:0]
            near = np.sort(np.concatenate([near.take(around, mode="clip"), basis, held, far], None))
            near = near[np.diff(near, prepend=NONE) > 0]
        # Among near copies, this takes a third of the steps that the plain overload would.
        heed = self._atlas.closeness(own, near) * self.counts(near, own)
        return near, heed.astype(float)
