"""Optima over all rows, found by loading only the rows that get in the way."""

from __future__ import annotations

import numpy as np

from flowledger.domain.model import Floats, Indices
from flowledger.domain.solver import ON_ROW, Solver, Vertex

ROWS_A_ROUND = 16


def climb(solver: Solver, objective: Floats, cap: float) -> Vertex:
    """An optimum over all rows, or a point within all rows that reaches `cap`."""
    while True:
        vertex = solver.maximise(objective, cap)
        broken = _most_broken(solver, vertex.point)
        if not broken.size:
            return vertex
        solver.load(broken)


def highest(solver: Solver, objective: Floats) -> Vertex | None:
    """The optimum over all rows, or None on an open side. The origin must be feasible."""
    cap = 1e6
    vertex = climb(solver, objective, cap)
    if not vertex.capped:
        return vertex
    # The side is open if the rows, moved to the origin, still leave a way to climb.
    cone = Solver(solver.normals, np.zeros_like(solver.room))
    cone.load(np.flatnonzero(solver.loaded))
    ray = climb(cone, objective, cap)
    if ray.capped:
        return None
    solver.load(ray.rows)
    return climb(solver, objective, 2 * float(ray.weights @ solver.room[ray.rows]) + cap)


def _most_broken(solver: Solver, point: Floats) -> Indices:
    excess = solver.normals @ point - solver.room
    broken = np.flatnonzero((excess > ON_ROW) & ~solver.loaded)
    if len(broken) <= ROWS_A_ROUND:
        return broken
    depth = excess[broken] / (np.abs(solver.room[broken]) + 1)
    return np.sort(broken[np.argpartition(-depth, ROWS_A_ROUND)[:ROWS_A_ROUND]])
