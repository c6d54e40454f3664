"""Cheap proofs, for many rows at once, that they are far from binding.

A row is cleared only if it stays clear of the domain with every RAM raised by the tolerance. The
rows that are finally kept stay inside that larger domain, so the proof holds whatever else is
dropped, and in whatever order.
"""

from __future__ import annotations

import numpy as np

from flowledger.domain.model import Flags, Floats, Indices
from flowledger.domain.search import highest
from flowledger.domain.solver import Solver, Vertex

# Rows nearer than this to binding are left to a programme of their own, so rounding decides nothing.
CLEARANCE = 1e-4
ROWS_A_BLOCK = 16_384
ROWS_A_LEAF = 48


class Screen:
    """A box around the domain, and the bounds on flows that follow from it."""

    def __init__(self, solver: Solver, leeway: Floats) -> None:
        self._normals, self._room = solver.normals, solver.room
        self._widened = solver.room + leeway
        # Along the rows' principal axes, a line in the domain leaves the other sides closed.
        self._axes = np.linalg.eigh(self._normals.T @ self._normals)[1]
        vertices = [highest(solver, axis) for axis in np.concatenate([self._axes.T, -self._axes.T])]
        high, low = np.split(np.array([v.value + v.weights @ leeway[v.rows] for v in vertices]), 2)
        self._middle, self._half = (high - low) / 2, (high + low) / 2

    def beyond_the_box(self) -> Flags:
        blocks = [slice(at, at + ROWS_A_BLOCK) for at in range(0, len(self._room), ROWS_A_BLOCK)]
        reach = np.concatenate([self._reach(self._normals[block]) for block in blocks])
        return reach + CLEARANCE < self._room

    def beyond_the_vertex(self, rows: Indices, vertex: Vertex) -> Flags:
        """Writes each row as a sum of those that bind at the vertex; the box bounds what is left."""
        normals, binding = self._normals[rows], self._normals[vertex.rows]
        weights = np.maximum(normals @ _inverse(binding), 0)
        reach = weights @ self._widened[vertex.rows] + self._reach(normals - weights @ binding)
        return reach + CLEARANCE + 1e-9 * np.abs(reach) < self._room[rows]

    def by_likeness(self, rows: Indices) -> Indices:
        """The rows in an order where neighbours point alike, so one vertex clears many."""
        stretch = np.minimum(self._half, 10 * np.median(self._half)) + 1
        directions = self._normals[rows] @ (self._axes * stretch)
        directions /= np.sqrt(np.einsum("ij,ij->i", directions, directions))[:, None]
        return rows[np.concatenate(_halved(directions, np.arange(len(rows))))]

    def _reach(self, normals: Floats) -> Floats:
        along = normals @ self._axes
        return along @ self._middle + np.abs(along) @ self._half


def _inverse(binding: Floats) -> Floats:
    """An approximate inverse. Its errors go into what the box bounds, so they cost only reach."""
    gram = binding @ binding.T + 1e-13 * np.eye(len(binding))
    return np.linalg.solve(gram, binding).T


def _halved(points: Floats, members: Indices) -> list[Indices]:
    """The leaves of a tree that splits the points, again and again, where they spread most."""
    if len(members) <= ROWS_A_LEAF:
        return [members]
    sample = points[members[:: len(members) // ROWS_A_LEAF]]
    sample -= sample.mean(axis=0)
    farthest = sample[np.einsum("ij,ij->i", sample, sample).argmax()]
    order = np.argsort(points[members] @ (sample @ farthest @ sample), kind="stable")
    half = len(members) // 2
    return _halved(points, members[order[:half]]) + _halved(points, members[order[half:]])
