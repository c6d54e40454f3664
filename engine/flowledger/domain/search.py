"""Optima over all rows, found by loading only the rows that get in the way."""

from __future__ import annotations

import numpy as np

from flowledger.domain.model import ON_ROW, Floats, Indices
from flowledger.domain.solver import Solver, Vertex

# The fence starts near, where arithmetic is precise, and moves out only while it binds.
# A side that reaches the last one, a million million MW away, is open.
RADII = (2.0**15, 2.0**20, 2.0**30, 2.0**40)
ROWS_A_ROUND = 16


def highest(solver: Solver, objective: Floats, enough: float = np.inf) -> Vertex:
    """The optimum over all rows. It is `fenced` only on an open side, or once it is `enough`."""
    for radius in RADII:
        vertex = solver.maximise(objective, radius)
        while (broken := _most_broken(solver, vertex.point)).size:
            solver.load(broken)
            vertex = solver.maximise(objective, radius)
        if not vertex.fenced or vertex.value >= enough:
            break
    return vertex


def _most_broken(solver: Solver, point: Floats) -> Indices:
    excess = solver.normals @ point - solver.room
    broken = np.flatnonzero((excess > ON_ROW) & ~solver.loaded)
    if len(broken) <= ROWS_A_ROUND:
        return broken
    depth = excess[broken] / (solver.room[broken] + 1)
    return np.sort(broken[np.argpartition(-depth, ROWS_A_ROUND)[:ROWS_A_ROUND]])
