"""The one linear programme of this layer, on warm-started HiGHS, with every answer checked.

The programme is max `objective @ x` subject to `normals @ x <= room`. HiGHS is given its dual,
min `room @ y` subject to `normals.T @ y == objective` and `y >= 0`, whose basis is as small as
the number of hubs however many rows there are. Only the rows that were loaded take part.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from flowledger.domain.model import Floats, Indices
from flowledger.errors import InputError

# A coefficient this small is rounding noise. It is also the least that HiGHS can be told to keep.
NOISE = 1e-12
# A point that passes a row by no more than this is on it.
ON_ROW = 1e-9
# An error in a weight is multiplied by thousands of MW, and HiGHS's tolerances are absolute and
# cannot go low enough. Magnifying the objective makes them that much finer for the weights.
MAGNIFY = 2.0**12

OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_strategy": 1,
    "simplex_scale_strategy": 0,
    "simplex_iteration_limit": 10_000,
    "small_matrix_value": NOISE,
    "primal_feasibility_tolerance": ON_ROW,
    "dual_feasibility_tolerance": ON_ROW,
}
# Tried in turn, each from a cold start, when an answer fails its check.
RETRIES: tuple[dict[str, int], ...] = (
    {},
    {"simplex_strategy": 4},
    {"simplex_scale_strategy": 2},
    {"simplex_strategy": 4, "simplex_scale_strategy": 2},
)
CAP = -1


@dataclass(frozen=True, eq=False)
class Vertex:
    """An optimum over the loaded rows. Unless it is `capped`, `rows` and `weights` prove it."""

    value: float
    point: Floats
    rows: Indices
    weights: Floats
    capped: bool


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
        self._status = highspy.HighsModelStatus
        self._accepted = highspy.HighsStatus.kOk
        self._highs: Any = highspy.Highs()
        self._configure(OPTIONS)
        self._axes = np.arange(normals.shape[1], dtype=np.int32)
        zeros = np.zeros(len(self._axes))
        self._highs.addRows(len(zeros), zeros, zeros, 0, self._axes[:0], self._axes[:0], zeros[:0])

    def load(self, rows: Indices) -> None:
        rows = rows[~self.loaded[rows]]
        if rows.size:
            self.loaded[rows] = True
            self._append(rows, self.normals[rows], self.room[rows])

    def unload(self, rows: Indices) -> None:
        if self.loaded[rows].any():
            self.loaded[rows] = False
            self._retain(self.loaded[self._columns])

    def maximise(self, objective: Floats, cap: float) -> Vertex:
        """The optimum; or, where the loaded rows give none, a point that reaches `cap`."""
        vertex = self._solve(objective) if self._columns.size else None
        if vertex is not None:
            return vertex
        # With the cap there is always an optimum, so no other status needs to be believed.
        self._append(np.array([CAP]), objective[None, :], np.array([cap]))
        vertex = next((found for found in self._attempts(objective) if found is not None), None)
        self._retain(self._columns != CAP)
        if vertex is None:
            raise InputError(
                None,
                "A linear programme on the domain could not be solved to the precision needed.",
                "Look for PTDFs or RAMs of extreme size, and for rows that are all but opposite.",
            )
        return vertex

    def _attempts(self, objective: Floats) -> Iterator[Vertex | None]:
        yield self._solve(objective)
        for options in RETRIES:
            self._highs.clearSolver()
            self._configure(options)
            vertex = self._solve(objective)
            self._configure(OPTIONS)
            yield vertex

    def _solve(self, objective: Floats) -> Vertex | None:
        target = objective * MAGNIFY
        for axis, value in enumerate(target.tolist()):
            self._highs.changeRowBounds(axis, value, value)
        self._highs.run()
        if self._highs.getModelStatus() != self._status.kOptimal:
            return None
        solution = self._highs.getSolution()
        weights = np.array(solution.col_value) / MAGNIFY
        binding = np.flatnonzero(weights > 0)
        return self._checked(objective, np.array(solution.row_dual), binding, weights[binding])

    def _checked(
        self, objective: Floats, point: Floats, binding: Indices, weights: Floats
    ) -> Vertex | None:
        """The answer, if the point is feasible and the weights prove that none is better."""
        residual = np.abs(weights @ self._matrix[binding] - objective).max()
        excess = self._matrix @ point - self._costs
        allowed = 4 * ON_ROW + 1e-14 * np.abs(point).sum()
        if not (
            residual <= NOISE * (4 + 0.01 * weights.sum())
            and excess.max() <= allowed
            and excess[binding].min(initial=0) >= -allowed
        ):
            return None
        rows = self._columns[binding]
        value = float(weights @ self._costs[binding])
        real = rows != CAP
        return Vertex(value, point, rows[real], weights[real], capped=not real.all())

    def _append(self, rows: Indices, normals: Floats, room: Floats) -> None:
        count, size = normals.shape
        starts = np.arange(count, dtype=np.int32) * size
        entries = np.where(np.abs(normals) > NOISE, normals, 0).ravel()
        bounds = np.zeros(count), np.full(count, np.inf)
        axes = np.tile(self._axes, count)
        self._require(
            self._highs.addCols(count, room, *bounds, entries.size, starts, axes, entries)
        )
        self._columns = np.concatenate([self._columns, rows])
        self._matrix = np.concatenate([self._matrix, normals])
        self._costs = np.concatenate([self._costs, room])

    def _retain(self, stays: Any) -> None:
        gone = np.flatnonzero(~stays).astype(np.int32)
        self._require(self._highs.deleteCols(len(gone), gone))
        self._columns = self._columns[stays]
        self._matrix = self._matrix[stays]
        self._costs = self._costs[stays]

    def _configure(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self._require(self._highs.setOptionValue(name, value))

    def _require(self, status: object) -> None:
        if status != self._accepted:
            raise RuntimeError(f"HiGHS did not take a change as given: {status}")
