"""Many small programmes over one domain, solved side by side by the dual simplex method.

Each is max `objective @ x` subject to `normals @ x <= room`, where `room >= 0`. It starts in a
corner of a wide fence and takes in, one at a time, the row that its point overloads most. A step
of all programmes is a few array operations, where HiGHS would take a call for each.

Nothing that comes out is believed. The weights and points are evidence for the caller to check,
and a programme that they do not settle goes to `Solver`.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowledger.domain.model import ON_ROW, Flags, Floats, Indices

FENCE = -1
RADIUS = 2.0**18
STEPS_AN_AXIS = 12
MOST_ROUNDS = 30
STILL_MOVING = 0.75  # below this share, the programmes that have stopped are set aside
SMALLEST_PIVOT = 1e-11
# Added to every weight, so that of rows that could leave together the firmest pivot is taken.
TIE = 1e-12
TRACE = 1e-13  # of a weight, left by rounding
# Loadings are computed in tiles that stay in the processor's cache.
TILE = 2**16


class Rows:
    """Some rows of a domain, packed and divided by their room: their loadings are one product."""

    def __init__(
        self, normals: Floats, room: Floats, rows: Indices, fleeting: Flags | None = None
    ) -> None:
        """`rows` are in ascending order. Those that are `fleeting` count only for later rows."""
        passing = np.zeros(len(rows), dtype=bool) if fleeting is None else fleeting[rows]
        self._lasting = len(rows) - np.count_nonzero(passing)
        self.rows = np.concatenate([rows[~passing], rows[passing]])
        self.polar = np.ascontiguousarray(normals[self.rows].T / (room[self.rows] + ON_ROW))

    def counted(self, own: Indices) -> Flags:
        """For the programme of each `own` row, which of these rows count."""
        counts: Flags = self.rows != own[:, None]
        counts[:, self._lasting :] = self.rows[self._lasting :] < own[:, None]
        return counts

    def most_loaded(self, points: Floats, own: Indices) -> tuple[Indices, Floats]:
        """For each point, the row that it loads most of those that count, and by what factor."""
        worst, most = np.zeros(len(points), dtype=np.intp), np.zeros(len(points))
        each, width = np.arange(len(points)), max(TILE // max(len(points), 1), 512)
        for first, end in ((0, self._lasting), (self._lasting, len(self.rows))):
            for start in range(first, end, width):
                rows = self.rows[start : min(start + width, end)]
                loading = points @ self.polar[:, start : start + len(rows)]
                at = rows.searchsorted(own)
                if end > self._lasting:
                    loading[at == 0] = 0
                    cut = np.flatnonzero((at > 0) & (at < len(rows)))
                    loading[cut] *= rows < own[cut, None]
                else:
                    itself = np.flatnonzero(rows.take(at, mode="clip") == own)
                    loading[itself, at[itself]] = 0
                at = loading.argmax(axis=1)
                factor = loading[each, at]
                worst, most = np.where(factor > most, rows[at], worst), np.maximum(most, factor)
        return worst, most


class Batch:
    """The programmes' state. They are the last axis of each array, which makes its loops long.

    `basis` has the rows that meet in `point`, or FENCE, and `weights` make the objective of them.
    `edges[i]` is the move that adds one to the flow on row i of the basis and none to the others.
    """

    def __init__(self, normals: Floats, room: Floats, objectives: Floats, axes: Floats) -> None:
        """Programme k moves along the rows of `axes[k]`, or all along those of one `axes`."""
        self._normals, self._room, self.objectives = normals, room, objectives
        slope = (axes @ objectives[:, :, None])[:, :, 0]
        upward = axes * np.where(slope < 0, -1.0, 1.0)[:, :, None]
        self.edges = np.ascontiguousarray(upward.transpose(1, 2, 0))
        self.weights = np.ascontiguousarray(np.abs(slope).T)
        self.point = RADIUS * self.edges.sum(axis=0)
        self.basis = np.full(self.weights.shape, FENCE)
        self.loading = np.full(len(objectives), np.inf)
        # A caller may say which rows do not count (see `Rows`), a value at which a programme can
        # stop on its way down, and one that it need only be shown to exceed.
        self.own = np.full(len(objectives), FENCE)
        self.fleeting: Flags | None = None
        self.low_enough = np.full(len(objectives), -np.inf)
        self.high_enough = np.full(len(objectives), np.inf)

    @property
    def value(self) -> Floats:
        value: Floats = np.einsum("kj,jk->k", self.objectives, self.point)
        return value

    def solve(self, near: Indices, pool: Rows) -> None:
        """Starts on the `near` rows, and takes in those of the pool that turn out to matter.

        Afterwards `point / max(loading, 1)` meets all rows of the pool but the programme's own.
        """
        going = np.arange(len(self.objectives))
        for _ in range(MOST_ROUNDS):
            self.descend(going, near)
            value = self.value
            self.loading[going] = np.inf
            going = going[value[going] > self.low_enough[going]]
            worst, loading = pool.most_loaded(self.point.T[going], self.own[going])
            self.loading[going] = loading
            broken = (loading > 1) & (value[going] / loading.clip(1) <= self.high_enough[going])
            going = going[broken]
            if not going.size or np.isin(worst[broken], near).all():
                return
            near = np.union1d(near, worst[broken])

    def descend(self, going: Indices, near: Indices) -> None:
        """Steps until the `near` rows hold."""
        if not near.size or not self.edges.size:
            return
        rows = Rows(self._normals, self._room, near, self.fleeting)
        normals, room = np.ascontiguousarray(self._normals[rows.rows].T), self._room[rows.rows]
        counted = rows.counted(self.own[going]).astype(float)
        left, (edges, weights, point, basis, objectives, low, high) = going, self._taken(going)
        for _ in range(STEPS_AN_AXIS * (len(edges) + 1)):
            loading = point.T @ rows.polar
            loading *= counted
            each, entering = np.arange(len(left)), loading.argmax(axis=1)
            most, value = loading[each, entering].clip(1), (objectives * point).sum(axis=0)
            moves = (most > 1) & (value > low) & (value <= most * high)
            if not moves.any():
                break
            at, leaving = _pivot(edges, weights, point, normals[:, entering], room[entering], moves)
            basis[leaving, at] = rows.rows[entering[at]]
            if len(at) < STILL_MOVING * len(left):
                self._store(left, edges, weights, point, basis)
                left, counted = left[at], counted[at]
                edges, weights, point, basis, objectives, low, high = self._taken(left)
        self._store(left, edges, weights, point, basis)
        self._refine(going)

    def _taken(self, at: Indices) -> list[NDArray[Any]]:
        state = self.edges, self.weights, self.point, self.basis, self.objectives.T
        return [array.take(at, axis=-1) for array in (*state, self.low_enough, self.high_enough)]

    def _store(self, at: Indices, *state: NDArray[Any]) -> None:
        self.edges[..., at], self.weights[:, at], self.point[:, at], self.basis[:, at] = state

    def _refine(self, at: Indices) -> None:
        """Takes the rounding errors of all steps out of the points."""
        basis = self.basis[:, at]
        flows = np.einsum("ikj,jk->ik", self._normals[basis], self.point[:, at])
        short = np.where(basis == FENCE, 0, self._room[basis] - flows)
        self.point[:, at] += np.einsum("ijk,ik->jk", self.edges.take(at, axis=-1), short)

    def proofs(self) -> tuple[Indices, Floats, Floats]:
        """By programme: rows, their weights, and what these leave of the objective.

        The weights are never negative, and 0 for the fence.
        """
        normals, real = self._normals[self.basis], self.basis != FENCE

        def cleaned(weights: Floats) -> tuple[Floats, Floats]:
            weights = weights * (real & (weights > TRACE))
            return weights, self.objectives - np.einsum("ik,ikj->kj", weights, normals)

        weights, rest = cleaned(self.weights)
        refined, less = cleaned(weights + np.einsum("ijk,kj->ik", self.edges, rest))
        better = (np.abs(less).sum(axis=1) < np.abs(rest).sum(axis=1))[:, None]
        return self.basis.T, np.where(better, refined.T, weights.T), np.where(better, less, rest)


def _pivot(
    edges: Floats, weights: Floats, point: Floats, normal: Floats, room: Floats, moves: Flags
) -> tuple[Indices, Indices]:
    """Takes a row into the basis of each programme that `moves`, in place.

    Gives the programmes that could, and the place of the row that left each.
    """
    each, parts = np.arange(len(room)), np.einsum("ijk,jk->ik", edges, normal)
    leaving = (parts * (parts > SMALLEST_PIVOT) / (weights + TIE)).argmax(axis=0)
    pivot = parts[leaving, each]
    moves = moves & (pivot > SMALLEST_PIVOT)
    inverse = moves / np.maximum(pivot, SMALLEST_PIVOT)
    edge = np.ascontiguousarray(edges[leaving, :, each].T) * inverse
    gain = weights[leaving, each] * inverse
    point -= edge * ((normal * point).sum(axis=0) - room)
    np.maximum(weights - gain * parts, 0, out=weights)
    edges -= np.einsum("ik,jk->ijk", parts, edge)
    at = np.flatnonzero(moves)
    edges[leaving[at], :, at], weights[leaving[at], at] = edge.T[at], gain[at]
    return at, leaving[at]
