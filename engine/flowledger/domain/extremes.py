"""How far a domain reaches: net positions, bilateral exchanges and the flow on any row."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flowledger.domain.model import NOISE, Domain, Floats, Optimum
from flowledger.domain.reduction import Conflict, Reduced, normalise, reduce
from flowledger.domain.search import highest
from flowledger.domain.solver import Solver

# Rows that miss each other by no more than this many MW still meet, unless the caller says.
TOLERANCE = 1e-6


def net_position_ranges(
    domain: Domain, tolerance: float = TOLERANCE
) -> list[tuple[Optimum, Optimum]]:
    """Each hub's minimum and maximum. For a minimum, `value == -(weights @ ram[rows])`."""
    hubs = np.eye(domain.ptdf.shape[1])
    optima = _maximise(domain, np.concatenate([-hubs, hubs]), tolerance)
    minima = [replace(lowest, value=0.0 - lowest.value) for lowest in optima[: len(hubs)]]
    return list(zip(minima, optima[len(hubs) :], strict=True))


def implied_by(domain: Domain, ptdf_row: Floats, tolerance: float = TOLERANCE) -> Optimum:
    """The largest flow that a row with these PTDFs can see, and the rows that bound it."""
    objective = np.asarray(ptdf_row, dtype=np.float64)
    if objective.shape != domain.ptdf.shape[1:] or not np.isfinite(objective).all():
        raise ValueError("The row must have one finite PTDF for each hub")
    return _maximise(domain, objective[None, :], tolerance)[0]


def max_exchange(
    domain: Domain, exporter: int, importer: int, free: Sequence[int], tolerance: float = TOLERANCE
) -> Optimum:
    """The largest exchange between two hubs, with the `free` hubs free and all others at zero.

    It is negative where the domain forces the opposite exchange, and nan where it admits none.
    """
    return max_exchanges(domain, [(exporter, importer)], free, tolerance)[0]


def max_exchanges(
    domain: Domain,
    pairs: Sequence[tuple[int, int]],
    free: Sequence[int],
    tolerance: float = TOLERANCE,
) -> list[Optimum]:
    """`max_exchange` for each pair. The two directions of a pair share one programme."""
    found: dict[tuple[int, int], Optimum] = {}
    for exporter, importer in pairs:
        if (exporter, importer) not in found:
            both = _both_ways(domain, exporter, importer, free, tolerance)
            found[exporter, importer], found[importer, exporter] = both
    return [found[exporter, importer] for exporter, importer in pairs]


def _both_ways(
    domain: Domain, exporter: int, importer: int, free: Sequence[int], tolerance: float
) -> list[Optimum]:
    hubs = np.eye(domain.ptdf.shape[1])
    named = [exporter, importer, *free]
    if len(set(named)) < len(named) or not all(0 <= hub < len(hubs) for hub in named):
        raise ValueError(f"Exporter, importer and free hubs must be distinct hubs, not {named}")
    axes = np.column_stack([hubs[exporter] - hubs[importer], *hubs[list(free)]])
    exchange = np.eye(1, axes.shape[1])
    section = Domain(domain.ptdf @ axes, domain.ram, domain.balance @ axes)
    return [
        optimum if optimum.point is None else replace(optimum, point=axes @ optimum.point)
        for optimum in _maximise(section, np.concatenate([exchange, -exchange]), tolerance)
    ]


def _maximise(domain: Domain, objectives: Floats, tolerance: float) -> list[Optimum]:
    reduced = reduce(domain, tolerance)
    if isinstance(reduced, Conflict):
        return [Optimum.unattained(np.nan) for _ in objectives]
    solver = Solver(reduced.normals, reduced.room)
    return [
        _optimum(domain, reduced, solver, objective, scale)
        for objective, scale in zip(*normalise(objectives, reduced.axes), strict=True)
    ]


def _optimum(
    domain: Domain, reduced: Reduced, solver: Solver, objective: Floats, scale: float
) -> Optimum:
    if scale == 0:
        return Optimum(0.0, reduced.axes @ reduced.centre, reduced.rows[:0], np.empty(0))
    vertex = highest(solver, objective)
    if vertex.fenced:
        return Optimum.unattained(np.inf)
    order = np.argsort(vertex.rows)
    order = order[vertex.weights[order] > NOISE]
    binding = vertex.rows[order]
    weights = vertex.weights[order] * scale / reduced.scale[binding]
    rows = reduced.rows[binding]
    value = float(weights @ (domain.ram[rows] + reduced.eased[binding]))
    return Optimum(value, reduced.axes @ (reduced.centre + vertex.point), rows, weights)
