"""A domain without its balance equations, its rows of one size, seen from a point inside it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from flowledger.domain.model import NOISE, ON_ROW, Domain, Floats, Indices
from flowledger.domain.search import highest
from flowledger.domain.solver import Solver


@dataclass(frozen=True, eq=False)
class Reduced:
    """The points `axes @ (centre + z)` with `normals @ z <= room`, where `room >= 0`.

    Row i is row `rows[i]` of the domain divided by `scale[i]`. Rows that no exchange loads are
    left out. Where the rows miss each other by less than the tolerance, their RAMs are raised by
    `eased` MW so that they meet.
    """

    axes: Floats
    centre: Floats
    rows: Indices
    normals: Floats
    scale: Floats
    room: Floats
    eased: Floats


@dataclass(frozen=True, eq=False)
class Conflict:
    """Rows of the domain that no point meets within the tolerance. None of them can be spared."""

    rows: Indices


def reduce(domain: Domain, tolerance: float) -> Reduced | Conflict:
    if not 0 <= tolerance < np.inf:
        raise ValueError(f"The tolerance must be a number of MW, zero or more, not {tolerance}")
    axes = free_axes(domain.balance)
    normals, scale = normalise(domain.ptdf, axes)
    impossible = np.flatnonzero((scale == 0) & (domain.ram < -tolerance))
    if impossible.size:
        return Conflict(impossible[:1])
    rows = np.flatnonzero(scale)
    if len(rows) < len(scale):
        normals, scale = normals[rows], scale[rows]
    ram = domain.ram[rows]
    limit = ram / scale
    centre = np.zeros(axes.shape[1])
    if limit.min(initial=1) < 1:
        inside, _ = _deepest(normals, limit)
        if (limit - normals @ inside).min() > min(limit.min(), 0) + ON_ROW:
            centre = inside
    if (normals @ centre > limit).any():
        # No interior was found. Whether the rows meet at all is a question of MW, not of distance.
        flows = normals * scale[:, None]
        centre, binding = _deepest(flows, ram)
        if (flows @ centre - ram).max() > tolerance + ON_ROW:
            return Conflict(rows[_irreducible(flows, ram, binding, tolerance)])
    room = limit - normals @ centre
    eased = np.maximum(-room, 0) * scale
    return Reduced(axes, centre, rows, normals, scale, np.maximum(room, 0), eased)


def free_axes(balance: Floats) -> Floats:
    """Columns that span the balanced net positions.

    Elimination keeps equations of ones exact, where an orthogonal basis would add noise.
    """
    axes = np.eye(balance.shape[1])
    for equation in balance:
        terms = equation @ axes
        if np.abs(terms).max(initial=0) > NOISE * np.abs(equation).max(initial=0):
            pivot = int(np.argmax(np.abs(terms)))
            axes = np.delete(axes - np.outer(axes[:, pivot], terms / terms[pivot]), pivot, axis=1)
    return axes


def normalise(ptdf: Floats, axes: Floats) -> tuple[Floats, Floats]:
    """The rows along `axes`, free of noise and divided by a scale, which is 0 for a row of zeros.

    The scale is a power of two, so that dividing by it rounds nothing.
    """
    normals = ptdf @ axes
    size = np.zeros(len(normals))
    for column in normals.T:
        np.maximum(size, np.abs(column), out=size)
    noise = NOISE * np.maximum(size, 1)
    for column in normals.T:
        column[np.abs(column) <= noise] = 0
    scale = np.ldexp(0.5, np.frexp(size)[1])
    normals /= scale[:, None]
    return normals, np.where(size > noise, scale, 0)


def _deepest(normals: Floats, limit: Floats) -> tuple[Floats, Indices]:
    """The point whose smallest margin to a row is largest, and the rows that have that margin."""
    # Margins count from that of the origin, which makes the origin feasible.
    start = limit.min()
    lifted = np.column_stack([normals, np.ones(len(limit))])
    upward = np.eye(lifted.shape[1])[-1]
    vertex = highest(Solver(lifted, limit - start), upward, enough=1 - start)
    return vertex.point[:-1], np.sort(vertex.rows)


def _irreducible(flows: Floats, ram: Floats, conflict: Indices, tolerance: float) -> Indices:
    for row in conflict[::-1]:
        rest = conflict[conflict != row]
        if rest.size:
            point, _ = _deepest(flows[rest], ram[rest])
            if (flows[rest] @ point - ram[rest]).max() > tolerance + ON_ROW:
                conflict = rest
    return conflict
