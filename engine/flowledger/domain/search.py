"""Optima over all rows, found by loading only the rows that get in the way."""

from __future__ import annotations

from functools import cache

import numpy as np

from flowledger.domain.batch import Batch
from flowledger.domain.hands import Hands
from flowledger.domain.model import NOISE, ON_ROW, Flags, Floats, Indices
from flowledger.domain.solver import Solver, Vertex

# The fence starts near, where arithmetic is precise, and moves out only while it binds.
# A side that reaches the last one, a million million MW away, is open.
RADII = (2.0**15, 2.0**20, 2.0**30, 2.0**40)
ROWS_A_ROUND = 16
ROWS_AT_FIRST = 500
MOST_ROUNDS = 30
# Loadings are computed in tiles that stay in the processor's cache.
TILE = 2**16


def all_highest(normals: Floats, room: Floats, objectives: Floats) -> list[Vertex]:
    """`highest` for each objective."""
    found = side_by_side(normals, room, objectives, np.eye(normals.shape[1]))
    solver = cache(lambda: Solver(normals, room))
    return [known or highest(solver(), objectives[at]) for at, known in enumerate(found)]


def side_by_side(
    normals: Floats, room: Floats, objectives: Floats, axes: Floats
) -> list[Vertex | None]:
    """The optima along `axes` that one batch finds and proves as strictly as `Solver` does."""
    if not normals.size or not objectives.size:
        return [None] * len(objectives)
    batch = Batch(normals, room, objectives, axes)
    proved = _within_all(batch, normals / (room + ON_ROW)[:, None])
    (rows, weights, rest), points = batch.proofs(), batch.point.T
    slack = room[rows] - np.einsum("kij,kj->ki", normals[rows], points)
    residual = np.abs(axes @ rest[:, :, None]).max(axis=(1, 2), initial=0)
    proved &= residual <= NOISE / 10
    proved &= ((np.abs(slack) <= ON_ROW) | (weights == 0)).all(axis=1)
    return [
        Vertex(float(weight @ room[row]), point, row[weight > 0], weight[weight > 0], False)
        if holds
        else None
        for holds, point, row, weight in zip(proved, points, rows, weights, strict=True)
    ]


def _within_all(batch: Batch, polar: Floats) -> Flags:
    """Solves on some rows, and takes in those that get in the way. Says which points meet all."""
    going = np.arange(len(batch.objectives))
    near = np.arange(0, len(polar), len(polar) // ROWS_AT_FIRST + 1)
    within = np.zeros(len(going), dtype=bool)
    for _ in range(MOST_ROUNDS):
        before = batch.basis.copy()
        batch.descend(going, Hands(polar, [(near, np.ones((len(going), len(near))))]))
        worst, loading = _most_loaded(batch.point.T[going], polar)
        within[going] = loading <= 1
        going, worst = going[loading > 1], worst[loading > 1]
        if np.isin(worst, near).all() and (batch.basis == before)[:, going].all():
            break
        near = np.union1d(near, worst)
    return within


def _most_loaded(points: Floats, polar: Floats) -> tuple[Indices, Floats]:
    """For each point, the row that it loads most, and by what factor."""
    worst, most = np.zeros(len(points), dtype=np.intp), np.zeros(len(points))
    each, width = np.arange(len(points)), max(TILE // len(points), 512)
    for start in range(0, len(polar), width):
        loading = points @ polar[start : start + width].T
        at = loading.argmax(axis=1)
        factor = loading[each, at]
        worst, most = np.where(factor > most, start + at, worst), np.maximum(most, factor)
    return worst, most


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
