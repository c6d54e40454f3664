"""How far a domain reaches: net positions, bilateral exchanges and the flow on any row."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flowledger.domain.model import NOISE, Domain, Floats, Indices, Optimum
from flowledger.domain.reduction import Conflict, Reduced, free_axes, normalise, reduce
from flowledger.domain.search import all_highest, side_by_side
from flowledger.domain.solver import Vertex

# Rows that miss each other by no more than this many MW still meet, unless the caller says.
TOLERANCE = 1e-6
# A bound with a larger weight rests on a PTDF so slight that noise must first be taken out.
LARGEST_WEIGHT = 1e6

Pair = tuple[int, int]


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
    """`max_exchange` for each pair."""
    sections = {(one, other): _section(domain, one, other, free) for one, other in pairs}
    found = _from_zero(domain, sections) if domain.ram.min(initial=0) >= 0 else {}
    for (exporter, importer), axes in sections.items():
        if (exporter, importer) not in found:
            both = _both_ways(domain, axes, tolerance)
            found[exporter, importer], found[importer, exporter] = both
    return [found[exporter, importer] for exporter, importer in pairs]


def _section(domain: Domain, exporter: int, importer: int, free: Sequence[int]) -> Floats:
    """Columns for the moves that are allowed: the exchange, then each free hub."""
    named, count = [exporter, importer, *free], domain.ptdf.shape[1]
    if len(set(named)) < len(named) or not all(0 <= hub < count for hub in named):
        raise ValueError(f"Exporter, importer and free hubs must be distinct hubs, not {named}")
    axes = np.zeros((count, len(named) - 1))
    axes[[exporter, *free], range(len(named) - 1)], axes[importer, 0] = 1, -1
    return axes


def _from_zero(domain: Domain, sections: dict[Pair, Floats]) -> dict[Pair, Optimum]:
    """What batches settle of a domain that holds zero: nearly every exchange that is bounded."""
    hubs, found = np.eye(domain.ptdf.shape[1]), {}
    balanced: dict[bytes, Floats] = {}
    by_size: dict[int, dict[Pair, Floats]] = {}
    for pair, axes in sections.items():
        balance = domain.balance @ axes
        if (key := balance.tobytes()) not in balanced:
            balanced[key] = free_axes(balance)
        by_size.setdefault(balanced[key].shape[1], {})[pair] = (axes @ balanced[key]).T
    for moves in by_size.values():
        exporters, axes = hubs[[pair[0] for pair in moves]], np.array(list(moves.values()))
        vertices = side_by_side(domain.ptdf, domain.ram, exporters, axes)
        for pair, vertex in zip(moves, vertices, strict=True):
            if vertex and vertex.weights.max(initial=0) < LARGEST_WEIGHT:
                order = _counted(vertex)
                rows, weights = vertex.rows[order], vertex.weights[order]
                found[pair] = Optimum(
                    float(weights @ domain.ram[rows]), vertex.point, rows, weights
                )
    return found


def _both_ways(domain: Domain, axes: Floats, tolerance: float) -> list[Optimum]:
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
    directions, scales = normalise(objectives, reduced.axes)
    vertices = iter(all_highest(reduced.normals, reduced.room, directions[scales > 0]))
    fixed = Optimum(0.0, reduced.axes @ reduced.centre, reduced.rows[:0], np.empty(0))
    return [
        _optimum(domain, reduced, next(vertices), scale) if scale else fixed for scale in scales
    ]


def _optimum(domain: Domain, reduced: Reduced, vertex: Vertex, scale: float) -> Optimum:
    if vertex.fenced:
        return Optimum.unattained(np.inf)
    order = _counted(vertex)
    binding = vertex.rows[order]
    weights = vertex.weights[order] * scale / reduced.scale[binding]
    rows = reduced.rows[binding]
    value = float(weights @ (domain.ram[rows] + reduced.eased[binding]))
    return Optimum(value, reduced.axes @ (reduced.centre + vertex.point), rows, weights)


def _counted(vertex: Vertex) -> Indices:
    """Where the rows with more than a trace of weight stand in the proof, in the rows' order."""
    order = np.argsort(vertex.rows)
    counted: Indices = order[vertex.weights[order] > NOISE]
    return counted
