"""Clarkson's test of one row: a small programme, and a ray that finds the row it lacks.

The row's flow is maximised over a few rows known to shape the domain. If it stays within its RAM,
that is the proof. If not, a ray from the centre to the optimum leaves the domain through a row that
shapes it: the row itself, or one that the programme lacked.
"""

from __future__ import annotations

import numpy as np

from flowledger.domain.model import ON_ROW, Flags, Floats, Indices
from flowledger.domain.search import RADII
from flowledger.domain.solver import Solver, Vertex

MOST_LOADED = 200
ROWS_A_ROUND = 12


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
        self._known = _Rows(normals, room)
        self._all = _Rows(normals, room)
        self._all.add(rows)

    def drop(self, rows: Indices) -> None:
        self.standing[rows] = False
        self._solver.unload(rows)

    def test(self, row: int, without: int) -> tuple[bool, Vertex]:
        """Whether the standing rows other than `without` imply the row, and the last optimum."""
        self._solver.unload(np.array([without]))
        self._make_room()
        radii = iter(RADII)
        radius = next(radii)
        while True:
            vertex = self._solver.maximise(self._normals[row], radius)
            self._last_used[vertex.rows] = self._clock
            if vertex.value > self._allowed[row]:
                lacking = self._lacking(vertex.point, row, without)
                if not lacking.size:
                    return False, vertex
                self._solver.load(lacking)
                self._last_used[lacking] = self._clock
            elif vertex.fenced and radius < RADII[-1]:
                radius = next(radii)
            else:
                return True, vertex

    def _lacking(self, point: Floats, row: int, without: int) -> Indices:
        """Rows that cut the point off; none if the ray to it exceeds `row` before meeting any."""
        rows, shares = self._known.crossed(point, self.standing)
        others = (rows != without) & ~self._solver.loaded[rows]
        flow = self._normals[row] @ point
        if not (shares[others] * flow <= self._allowed[row]).any():
            rows, shares = self._shoot(point)
            others = (rows != without) & ~self._solver.loaded[rows]
            if not (shares[others] * flow <= self._allowed[row]).any():
                return rows[:0]
            first = rows[others][[shares[others].argmin()]]
            self._known.add(first)
            return first
        return rows[others][np.argsort(shares[others], kind="stable")[:ROWS_A_ROUND]]

    def _shoot(self, point: Floats) -> tuple[Indices, Floats]:
        """The rows that the ray crosses. The first is needed if it is well clear of the second."""
        self._all.thin(self.standing)
        rows, shares = self._all.crossed(point, self.standing)
        if rows.size:
            first = rows[shares.argmin()]
            second = shares[rows != first].min(initial=1)
            if second * (self._normals[first] @ point) > self._allowed[first]:
                self.needed[first] = True
                self._known.add(np.array([first]))
        return rows, shares

    def _make_room(self) -> None:
        """A programme's time grows with its rows, so those that have not bound lately go."""
        self._clock += 1
        loaded = self._solver.rows
        if len(loaded) > MOST_LOADED:
            stalest = np.argsort(self._last_used[loaded], kind="stable")
            self._solver.unload(loaded[stalest[: -MOST_LOADED // 2]])


class _Rows:
    """Some of the rows, packed and divided by their room, so that a ray is one product."""

    def __init__(self, normals: Floats, room: Floats) -> None:
        self._normals, self._room = normals, room
        self._member = np.zeros(len(room), dtype=bool)
        self._rows = np.empty(0, dtype=np.intp)
        self._polar = normals[:0].T

    def add(self, rows: Indices) -> None:
        rows = rows[~self._member[rows]]
        if rows.size:
            self._member[rows] = True
            polar = self._normals[rows].T / (self._room[rows] + ON_ROW)
            self._rows = np.concatenate([self._rows, rows])
            self._polar = np.ascontiguousarray(np.concatenate([self._polar, polar], axis=1))

    def thin(self, standing: Flags) -> None:
        if np.count_nonzero(standing) < 0.9 * len(self._rows):
            stays = standing[self._rows]
            self._rows, self._polar = self._rows[stays], np.compress(stays, self._polar, axis=1)

    def crossed(self, point: Floats, standing: Flags) -> tuple[Indices, Floats]:
        """The standing rows between the centre and the point, and how far along the way each is."""
        loading = point @ self._polar
        found = np.flatnonzero(loading > 1)
        found = found[standing[self._rows[found]]]
        return self._rows[found], 1 / loading[found]
