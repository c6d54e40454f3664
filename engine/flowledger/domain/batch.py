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

from flowledger.domain.hands import Hands
from flowledger.domain.model import Flags, Floats, Indices

FENCE = -1
RADIUS = 2.0**18
# How far from a row a resumed programme puts the fence that takes its place.
STEP_OUT = 2.0**14
WIDEST = 0.3  # share of its margins by which a point retreats at most
STEPS_AN_AXIS = 6
STILL_MOVING = 0.75  # below this share, the programmes that have stopped are set aside
SMALLEST_PIVOT = 1e-11
# Added to every weight, so that of rows that could leave together the firmest pivot is taken.
TIE = 1e-12
TRACE = 1e-13  # of a weight, left by rounding


class Batch:
    """The programmes' state. They are the last axis of each array, which makes its loops long.

    `basis` has the rows that meet in `point`, and `weights` make the objective of them. One that
    is not `real` stands for a fence: across an axis if it is FENCE, or else parallel to that row.
    `edges[i]` is the move that adds one to the flow on row i of the basis and none to the others.
    `margins` are the rows' rooms over their heed.
    """

    def __init__(self, normals: Floats, room: Floats, objectives: Floats, axes: Floats) -> None:
        """Programme k moves along the rows of `axes[k]`, or all along those of one `axes`."""
        self._normals, self._room, self.objectives, self._axes = normals, room, objectives, axes
        slope = (axes @ objectives[:, :, None])[:, :, 0]
        upward = axes * np.where(slope < 0, -1.0, 1.0)[:, :, None]
        self.edges = np.ascontiguousarray(upward.transpose(1, 2, 0))
        self.weights = np.ascontiguousarray(np.abs(slope).T)
        self.point = RADIUS * self.edges.sum(axis=0)
        self.basis = np.full(self.weights.shape, FENCE)
        self.real = np.zeros(self.weights.shape, dtype=bool)
        self.margins = np.zeros(self.weights.shape)
        # A caller may give a value at which a programme can stop on its way down, and one that it
        # need only be shown to exceed.
        self.low_enough = np.full(len(objectives), -np.inf)
        self.high_enough = np.full(len(objectives), np.inf)

    @property
    def value(self) -> Floats:
        value: Floats = np.einsum("kj,jk->k", self.objectives, self.point)
        return value

    @property
    def unproved(self) -> Flags:
        return _unproved(self.value, self.low_enough, self.weights, self.real)

    def retreated(self, at: Indices) -> Floats:
        """The points, moved off the rows of their bases as far as leaves them high enough.

        A corner breaks some near copy of one of its rows, where such a point often breaks none.
        """
        whole = self.edges, self.weights, self.point, self.margins
        edges, weights, point, margins = (array.take(at, axis=-1) for array in whole)
        return _retreated(edges, weights, point, margins, (self.value - self.high_enough)[at]).T

    def resume(self, basis: Indices, counts: Flags, margins: Floats) -> None:
        """Starts from the bases that like programmes ended in. The `axes` are orthonormal.

        A row that does not count, or whose weight would be negative, gives way to a fence.
        """
        fresh = np.append(True, (basis[1:] != basis[:-1]).any(axis=1))
        matrices = self._normals.take(basis[fresh], axis=0)
        programme, axis = np.nonzero(basis[fresh] == FENCE)
        matrices[programme, axis] = self._axes[axis]
        try:
            inverses = np.linalg.inv(matrices)
        except np.linalg.LinAlgError:
            return
        edges = np.ascontiguousarray(inverses.transpose(2, 1, 0)).take(fresh.cumsum() - 1, axis=2)
        weights = np.einsum("ijk,jk->ik", edges, self.objectives.T.copy())
        sign, self.basis = np.where(weights < -TRACE, -1.0, 1.0), basis.T.copy()
        self.real = (self.basis != FENCE) & counts.T & (sign > 0)
        self.margins = margins.T * self.real
        out = ~self.real * STEP_OUT
        flows = np.where(self.basis == FENCE, sign * RADIUS, self._room[self.basis] + sign * out)
        self.point = np.einsum("ijk,ik->jk", edges, flows)
        edges *= sign[:, None]
        self.edges, self.weights = edges, np.abs(weights)

    def descend(self, going: Indices, hands: Hands) -> None:
        """Steps until the rows at hand hold."""
        if not self.edges.size:
            return
        left = going
        whole = self.edges, self.weights, self.point, self.basis, self.real, self.margins
        given = self.objectives.T, self.low_enough, self.high_enough
        state: list[Any] = [array.take(left, axis=-1) for array in (*whole, *given)]
        for steps_left in reversed(range(STEPS_AN_AXIS * (len(self.edges) + 1))):
            edges, weights, point, basis, real, margins, objectives, low, high = state
            value = np.einsum("jk,jk->k", objectives, point)
            entering, heed = hands.choose(_retreated(edges, weights, point, margins, value - high))
            room = self._room[entering]
            normal = np.ascontiguousarray(self._normals.take(entering, axis=0).T)
            moves = _unproved(value, low, weights, real) & (heed > 0)
            at, leaving = _pivot(edges, weights, point, normal, room, moves)
            basis[leaving, at], real[leaving, at] = entering[at], True
            margins[leaving, at] = room[at] / heed[at]
            at = at if steps_left else at[:0]
            if len(at) < STILL_MOVING * len(left):
                stopped = np.delete(np.arange(len(left)), at)
                for array, values in zip(whole, state, strict=False):
                    array[..., left[stopped]] = values.take(stopped, axis=-1)
                if not at.size:
                    break
                left, state = left[at], [array.take(at, axis=-1) for array in state]
                hands.narrow(at)
        self._refine(going)

    def _refine(self, at: Indices) -> None:
        """Takes the rounding errors of all steps out of the points."""
        basis = self.basis[:, at]
        flows = np.einsum("ikj,kj->ik", self._normals.take(basis, axis=0), self.point.T[at])
        short = np.where(self.real[:, at], self._room[basis] - flows, 0)
        self.point[:, at] += np.einsum("ijk,ik->jk", self.edges.take(at, axis=-1), short)

    def proofs(self) -> tuple[Indices, Floats, Floats]:
        """By programme: rows, their weights, and what these leave of the objective.

        The weights are never negative, and 0 for the fence.
        """
        normals = self._normals.take(self.basis, axis=0)

        def cleaned(weights: Floats) -> tuple[Floats, Floats]:
            weights = weights * (self.real & (weights > TRACE))
            return weights, self.objectives - np.einsum("ik,ikj->kj", weights, normals)

        weights, rest = cleaned(self.weights)
        refined, less = cleaned(weights + np.einsum("ijk,jk->ik", self.edges, rest.T.copy()))
        better = (np.abs(less).sum(axis=1) < np.abs(rest).sum(axis=1))[:, None]
        return self.basis.T, np.where(better, refined.T, weights.T), np.where(better, less, rest)


def _unproved(value: Floats, low_enough: Floats, weights: Floats, real: Flags) -> Flags:
    unproved: Flags = (value > low_enough) | ((weights > TRACE) & ~real).any(axis=0)
    return unproved


def _retreated(
    edges: Floats, weights: Floats, point: Floats, margins: Floats, spare: Floats
) -> Floats:
    """The points, moved off their rows in proportion to the margins, for a value that is spare."""
    share = np.maximum(spare, 0) / np.maximum(np.einsum("ik,ik->k", weights, margins), 1e-30)
    moved: Floats = point - np.einsum("ijk,ik->jk", edges, margins * np.minimum(share, WIDEST))
    return moved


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
