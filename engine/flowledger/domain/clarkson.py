"""Clarkson's test of one row: a small programme, and a ray that finds the row it lacks.

The row's flow is maximised over a few rows known to shape the domain. If it stays within its RAM,
that is the proof. If not, a ray from the centre to the optimum leaves the domain through a row that
shapes it: the row itself, or one that the programme lacked. The centre may lie on rows, as it must
where the domain has no interior: that costs time, not exactness.
"""

from __future__ import annotations

import numpy as np

from flowledger.domain.model import ON_ROW, Flags, Floats, Indices
from flowledger.domain.search import RADII
from flowledger.domain.solver import Solver, Vertex

MOST_LOADED = 500
ROWS_A_ROUND = 8


class Clarkson:
    """The rows still `standing`, and which of them are known to be `needed`."""

    def __init__(self, normals: Floats, room: Floats, leeway: Floats, rows: Indices) -> None:
        self.standing = np.zeros(len(room), dtype=bool)
        self.standing[rows] = True
        self.needed = np.zeros(len(room), dtype=bool)
        self._normals, self._room, self._allowed = normals, room, room + leeway
        self._solver = Solver(normals, room)
        self._last_used = np.zeros(len(room), dtype=np.intp)
        self._clock = 0
        self._known = _Targets(normals, room, rows[:0])
        self._all = _Targets(normals, room, rows)

    def drop(self, rows: Indices) -> None:
        self.standing[rows] = False
        self._solver.unload(rows)

    def restore(self, row: int) -> None:
        self.standing[row] = True
        self._all.add(row)

    def test(self, row: int, without: int, likely: Indices) -> tuple[bool, Vertex]:
        """Whether the standing rows other than `without` imply the row, and the last optimum.

        The `likely` rows are loaded at once, but for any -1.
        """
        self._solver.unload(np.array([without]))
        self._make_room()
        likely = np.unique(likely[(likely >= 0) & (likely != without) & self.standing[likely]])
        self._solver.load(likely)
        self._last_used[likely] = self._clock
        for radius in RADII:
            while True:
                vertex = self._solver.maximise(self._normals[row], radius)
                self._last_used[vertex.rows] = self._clock
                if vertex.value <= self._allowed[row]:
                    break
                lacking = self._lacking(vertex.point, row, without)
                if not lacking.size:
                    return False, vertex
                self._solver.load(lacking)
                self._last_used[lacking] = self._clock
            if not vertex.fenced:
                break
        return not vertex.fenced, vertex

    def _lacking(self, point: Floats, row: int, without: int) -> Indices:
        """Rows that cut the point off; none if the ray to it exceeds `row` before meeting any."""
        crossed = self._unloaded(self._known.crossed(point, self.standing), without)
        if crossed.size and not self._exceeded(row, point, before=crossed):
            return crossed[:ROWS_A_ROUND]
        crossed = self._unloaded(self._shoot(point), without)
        if not crossed.size or self._exceeded(row, point, before=crossed):
            return crossed[:0]
        self._known.add(int(crossed[0]))
        return crossed[:1]

    def _unloaded(self, rows: Indices, without: int) -> Indices:
        return np.compress((rows != without) & ~self._solver.loaded[rows], rows)

    def _shoot(self, point: Floats) -> Indices:
        """All rows that the ray crosses. The first is needed if it is well clear of the others."""
        self._all.thin(self.standing)
        crossed = self._all.crossed(point, self.standing)
        # Far out, rounding alone can tell equal rows apart.
        if crossed.size and np.abs(point).max() <= RADII[1]:
            first = int(crossed[0])
            if self._exceeded(first, point, before=crossed[1:]):
                self.needed[first] = True
                self._known.add(first)
        return crossed

    def _exceeded(self, row: int, point: Floats, before: Indices) -> bool:
        """Whether the ray takes the row past its tolerance before it reaches any of these rows."""
        flows = np.maximum(self._normals[before] @ point, ON_ROW)
        share = (self._room[before] / flows).min(initial=1)
        return bool(share * (self._normals[row] @ point) > self._allowed[row])

    def _make_room(self) -> None:
        """A programme's time grows with its rows, so those that have not bound lately go."""
        self._clock += 1
        loaded = self._solver.rows
        if len(loaded) > MOST_LOADED:
            stalest = np.argsort(self._last_used[loaded], kind="stable")
            self._solver.unload(loaded[stalest[: -MOST_LOADED // 2]])


class _Targets:
    """Some of the rows, packed and divided by their room, so that a ray is one product."""

    def __init__(self, normals: Floats, room: Floats, rows: Indices) -> None:
        self._normals, self._room = normals, room
        self._member = np.zeros(len(room), dtype=bool)
        self._member[rows] = True
        self._rows = rows
        self._polar = np.ascontiguousarray(self._divided(rows))

    def add(self, row: int) -> None:
        if not self._member[row]:
            self._member[row] = True
            self._rows = np.append(self._rows, row)
            self._polar = np.concatenate([self._polar, self._divided(self._rows[-1:])], axis=1)

    def thin(self, standing: Flags) -> None:
        if np.count_nonzero(standing) < 0.9 * len(self._rows):
            stays = standing[self._rows]
            self._rows, self._polar = self._rows[stays], np.compress(stays, self._polar, axis=1)

    def crossed(self, point: Floats, standing: Flags) -> Indices:
        """The standing rows between the centre and the point, nearest first."""
        loading = point @ self._polar
        found = np.flatnonzero(loading > 1)
        found = found[standing[self._rows[found]]]
        return self._rows[found[np.argsort(-loading[found], kind="stable")]]

    def _divided(self, rows: Indices) -> Floats:
        return self._normals[rows].T / (self._room[rows] + ON_ROW)
