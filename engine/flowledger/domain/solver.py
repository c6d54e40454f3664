"""The one linear programme of this layer, on warm-started HiGHS, with every answer checked.

The programme is max `objective @ x` subject to `normals @ x <= room`, where `room >= 0`. HiGHS is
given its dual, min `room @ y` subject to `normals.T @ y == objective` and `y >= 0`, whose basis is
as small as the number of hubs however many rows there are.

Only the rows that were loaded take part, inside a fence `abs(x) <= radius`. So there is always an
optimum, and no status of HiGHS has to be believed.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from flowledger.domain.ascent import ascend
from flowledger.domain.model import NOISE, ON_ROW, Flags, Floats, Indices
from flowledger.errors import InputError

# An error in a weight is multiplied by thousands of MW, and HiGHS's tolerances are absolute and
# cannot go low enough. Magnifying the objective makes them that much finer for the weights.
MAGNIFY = 2.0**12
OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "simplex_iteration_limit": 1000,
    # Without a fresh factorisation at the end, a third of the answers are too coarse.
    "no_unnecessary_rebuild_refactor": False,
    "small_matrix_value": NOISE,
    "primal_feasibility_tolerance": ON_ROW,
    "dual_feasibility_tolerance": ON_ROW,
}
FENCE = -1

Answer = tuple[Floats, Indices, Floats]


@dataclass(frozen=True, eq=False)
class Vertex:
    """An optimum over the loaded rows. Unless the fence binds, `rows` and `weights` prove it."""

    value: float
    point: Floats
    rows: Indices
    weights: Floats
    fenced: bool


class Solver:
    """Maximises one objective after another over a changing choice of the given rows."""

    def __init__(self, normals: Floats, room: Floats) -> None:
        import highspy

        self.normals = normals
        self.room = room
        self.loaded = np.zeros(len(room), dtype=bool)
        self._columns = np.empty(0, dtype=np.intp)
        self._matrix = normals[:0]
        self._costs = room[:0]
        self._optimal = highspy.HighsModelStatus.kOptimal
        self._accepted = highspy.HighsStatus.kOk
        self._highs: Any = highspy.Highs()
        for name, value in OPTIONS.items():
            self._require(self._highs.setOptionValue(name, value))
        size = normals.shape[1]
        self._axes = np.arange(size, dtype=np.int32)
        zeros, nothing = np.zeros(size), self._axes[:0]
        self._require(self._highs.addRows(size, zeros, zeros, 0, nothing, nothing, zeros[:0]))
        self._fence = np.arange(2 * size, dtype=np.int32)
        sides = np.concatenate([np.eye(size), -np.eye(size)])
        self._append(np.full(2 * size, FENCE), sides, np.zeros(2 * size))

    @property
    def rows(self) -> Indices:
        """The loaded rows, oldest first."""
        return self._columns[len(self._fence) :]

    def load(self, rows: Indices) -> None:
        rows = rows[~self.loaded[rows]]
        if rows.size:
            self.loaded[rows] = True
            self._append(rows, self.normals[rows], self.room[rows])

    def unload(self, rows: Indices) -> None:
        if self.loaded[rows].any():
            self.loaded[rows] = False
            self._retain(self.loaded[self._columns] | (self._columns == FENCE))

    def maximise(self, objective: Floats, radius: float) -> Vertex:
        self._place_fence(radius)
        for answer in self._answers(objective):
            if answer is not None and self._holds(objective, *answer):
                return self._vertex(*answer)
        raise InputError(
            None,
            "A linear programme on the domain could not be solved to the precision needed.",
            "Look for PTDFs or RAMs of extreme size, and for rows that are all but opposite.",
        )

    def _answers(self, objective: Floats) -> Iterator[Answer | None]:
        for axis, value in enumerate((objective * MAGNIFY).tolist()):
            self._highs.changeRowBounds(axis, value, value)
        yield self._simplex()
        self._highs.clearSolver()
        yield self._simplex()
        self._highs.clearSolver()
        yield ascend(self._matrix, self._costs, objective)

    def _simplex(self) -> Answer | None:
        self._highs.run()
        if self._highs.getModelStatus() != self._optimal:
            return None
        solution = self._highs.getSolution()
        weights = np.array(solution.col_value)
        binding = np.flatnonzero(weights > 0)
        return np.array(solution.row_dual), binding, weights[binding] / MAGNIFY

    def _holds(self, objective: Floats, point: Floats, binding: Indices, weights: Floats) -> bool:
        """Whether the point is feasible and the weights prove that none is better."""
        residual = np.abs(weights @ self._matrix[binding] - objective).max()
        excess = self._matrix @ point - self._costs
        allowed = 2 * ON_ROW + 1e-14 * np.abs(point).sum()
        return bool(
            residual <= NOISE * (2 + 0.01 * weights.sum())
            and excess.max() <= allowed
            and excess[binding].min(initial=0) >= -allowed
        )

    def _vertex(self, point: Floats, binding: Indices, weights: Floats) -> Vertex:
        rows = self._columns[binding]
        real = rows != FENCE
        fenced = bool(weights[~real].sum() > NOISE)
        counted = real | fenced
        value = float(weights[counted] @ self._costs[binding[counted]])
        return Vertex(value, point, rows[real], weights[real], fenced)

    def _place_fence(self, radius: float) -> None:
        if self._costs[0] != radius:
            count = len(self._fence)
            self._costs[:count] = radius
            self._require(self._highs.changeColsCost(count, self._fence, self._costs[:count]))

    def _append(self, rows: Indices, normals: Floats, room: Floats) -> None:
        count, size = normals.shape
        entries = np.where(np.abs(normals) > NOISE, normals, 0).ravel()
        matrix = np.arange(count, dtype=np.int32) * size, np.tile(self._axes, count), entries
        bounds = np.zeros(count), np.full(count, np.inf)
        self._require(self._highs.addCols(count, room, *bounds, entries.size, *matrix))
        self._columns = np.concatenate([self._columns, rows])
        self._matrix = np.concatenate([self._matrix, normals])
        self._costs = np.concatenate([self._costs, room])

    def _retain(self, stays: Flags) -> None:
        gone = np.flatnonzero(~stays).astype(np.int32)
        self._require(self._highs.deleteCols(len(gone), gone))
        self._columns = self._columns[stays]
        self._matrix = self._matrix[stays]
        self._costs = self._costs[stays]

    def _require(self, status: object) -> None:
        if status != self._accepted:
            raise RuntimeError(f"HiGHS did not take a change as given: {status}")
