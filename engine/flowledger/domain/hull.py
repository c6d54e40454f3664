"""Extended LTA inclusion: the convex hull of a flow-based domain and a domain of exchanges."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flowledger.domain.extremes import TOLERANCE, implied_by, net_position_ranges
from flowledger.domain.mixture import Mixture
from flowledger.domain.model import NOISE, Domain, Floats
from flowledger.domain.reduction import Conflict, reduce
from flowledger.domain.redundancy import presolve

# A domain of more rows is presolved before it goes into the hull's programme.
FEW_ROWS = 400


@dataclass(frozen=True, eq=False)
class LtaDomain:
    """The net positions `exchanges @ routes`, with each exchange between zero and its capacity.

    `routes` has a row for each oriented border: what one MW over it adds to each hub.
    """

    routes: Floats
    capacity: Floats

    def __post_init__(self) -> None:
        for name in ("routes", "capacity"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=np.float64))
        if self.routes.ndim != 2 or self.capacity.shape != self.routes.shape[:1]:
            raise ValueError("There must be one capacity for each route")
        if not (np.isfinite(self.routes).all() and np.isfinite(self.capacity).all()):
            raise ValueError("Routes and capacities must be finite")
        if (self.capacity < 0).any():
            raise ValueError("A capacity must be zero or more")

    @classmethod
    def along(
        cls, hubs: Sequence[str], paths: Sequence[Sequence[str]], capacity: Floats
    ) -> LtaDomain:
        """A path is an exporter and an importer, or over an HVDC link the exporter, the hub at
        its end, the hub at the other end and the importer."""
        routes, position = np.zeros((len(paths), len(hubs))), {h: i for i, h in enumerate(hubs)}
        for route, path in zip(routes, paths, strict=True):
            for source, sink in zip(path[::2], path[1::2], strict=True):
                route[position[source]] += 1
                route[position[sink]] -= 1
        return cls(routes, capacity)

    def extreme(self, direction: Floats) -> Reach:
        point = np.where(self.routes @ direction > 0, self.capacity, 0) @ self.routes
        return Reach(float(point @ direction), point)


@dataclass(frozen=True, eq=False)
class Reach:
    """An optimum and the net positions there. It has no `point` if it is infinite or nan."""

    value: float
    point: Floats | None


class Hull:
    """All mixtures of a point of `domain` and a point of `lta`. It always holds zero exchange.

    Where the flow-based domain is empty, the LTA domain is all there is.
    """

    def __init__(self, domain: Domain, lta: LtaDomain, tolerance: float = TOLERANCE) -> None:
        self._size = domain.ptdf.shape[1]
        if lta.routes.shape[1] != self._size:
            raise ValueError("The two domains must have the same hubs")
        if np.abs(lta.routes[lta.capacity > 0] @ domain.balance.T).max(initial=0) > NOISE:
            raise ValueError("A route with capacity breaks a balance equation of the domain")
        self.lta = lta
        self._tolerance = tolerance
        self._domain = _needed(domain, tolerance)

    @property
    def only_lta(self) -> bool:
        return self._domain is None

    def extreme(self, direction: Floats) -> Reach:
        """The largest `direction @ x`, such as the flow on a row with these PTDFs."""
        direction = self._vector(direction)
        best = self.lta.extreme(direction)
        if self._domain is not None:
            optimum = implied_by(self._domain, direction, self._tolerance)
            if optimum.value >= best.value:
                return Reach(optimum.value, optimum.point)
        return best

    def net_position_ranges(self) -> Floats:
        """A row for each hub, with its minimum and its maximum."""
        full = self.lta.routes * self.lta.capacity[:, None]
        low, high = np.minimum(full, 0).sum(axis=0), np.maximum(full, 0).sum(axis=0)
        if self._domain is not None:
            ranges = net_position_ranges(self._domain, self._tolerance)
            low = np.minimum(low, [lowest.value for lowest, _ in ranges])
            high = np.maximum(high, [highest.value for _, highest in ranges])
        return np.column_stack([low + 0.0, high + 0.0])

    def max_exchange(self, exporter: int, importer: int, free: Sequence[int] = ()) -> Reach:
        """The largest exchange between two hubs, with the `free` hubs free and others at zero."""
        named = [exporter, importer, *free]
        if len(set(named)) < len(named) or not all(0 <= hub < self._size for hub in named):
            raise ValueError(f"Exporter, importer and free hubs must be distinct hubs, not {named}")
        hubs = np.eye(self._size)
        return self.furthest(np.zeros(self._size), hubs[exporter] - hubs[importer], free)

    def furthest(self, origin: Floats, direction: Floats, free: Sequence[int] = ()) -> Reach:
        """The largest t with `origin + t * direction` in the hull, the `free` hubs being free.

        It is nan where that line misses the hull.
        """
        return Reach(*self._mixture.furthest(self._vector(origin), self._vector(direction), free))

    def nearest(self, point: Floats) -> Reach:
        """The least MW by which every hub must be allowed to move to bring `point` inside."""
        return Reach(*self._mixture.nearest(self._vector(point)))

    def overload(self, point: Floats) -> float:
        """The least MW by which flow-based rows must be exceeded for the hull to hold `point`.

        The point's balance is not looked at. With no flow-based domain it is zero or nan.
        """
        if self._domain is None:
            return np.nan if self.nearest(point).value > self._tolerance else 0.0
        rows = Domain(self._domain.ptdf, self._domain.ram, self._domain.balance[:0])
        eased = Mixture(rows, self.lta.routes, self.lta.capacity, eased=True)
        return eased.overload(self._vector(point))

    @cached_property
    def _mixture(self) -> Mixture:
        used = self.lta.capacity > 0
        return Mixture(self._domain, self.lta.routes[used], self.lta.capacity[used])

    def _vector(self, values: Floats) -> Floats:
        vector = np.asarray(values, dtype=np.float64)
        if vector.shape != (self._size,) or not np.isfinite(vector).all():
            raise ValueError("There must be one finite number for each hub")
        return vector


def distances(domain: Domain, points: Floats, tolerance: float = TOLERANCE) -> list[float]:
    """`Hull.nearest` for a flow-based domain alone. They are nan if the domain is empty."""
    if (needed := _needed(domain, tolerance)) is None:
        return [np.nan] * len(points)
    alone = Mixture(needed, needed.ptdf[:0], np.empty(0), whole=True)
    return [alone.nearest(point)[0] for point in points]


def _needed(domain: Domain, tolerance: float) -> Domain | None:
    """The rows that may matter, eased so that they meet exactly. None if the domain is empty."""
    if len(domain.ram) > FEW_ROWS:
        presolved = presolve(domain, tolerance)
        if presolved.empty:
            return None
        domain = Domain(domain.ptdf[presolved.kept], domain.ram[presolved.kept], domain.balance)
    reduced = reduce(domain, tolerance)
    if isinstance(reduced, Conflict):
        return None
    ram = domain.ram[reduced.rows] + reduced.eased
    return Domain(domain.ptdf[reduced.rows], ram, domain.balance)
