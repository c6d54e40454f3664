"""The convex hull of two domains as one linear programme, without listing any vertex.

A point of the hull is `y + exchanges @ routes`, where y lies in the flow-based domain shrunk to a
share, and the exchanges within the rest of their capacities (Balas's form of a union). Each
question changes only bounds, costs and one column, so HiGHS starts from its last answer.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from flowledger.domain.model import NOISE, ON_ROW, Domain, Floats
from flowledger.errors import InputError

# The share runs from 0 to this, so that its column is of the size of the others.
WHOLE = 2.0**10
# An answer may break a row by this many MW, and by this share of its largest number.
SLIP, RELATIVE_SLIP = 1e-7, 1e-12
OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "small_matrix_value": NOISE,
    "primal_feasibility_tolerance": ON_ROW,
    "dual_feasibility_tolerance": ON_ROW,
}

Answer = tuple[float, Floats | None]


class Mixture:
    """The columns are y, the exchanges, each hub's offset from the point asked about, the share,
    the largest offset, and the step along a line. With `whole`, the share is fixed at all of it.
    With `eased`, the column of the largest offset is also added to every RAM.
    """

    def __init__(
        self,
        domain: Domain | None,
        routes: Floats,
        capacity: Floats,
        whole: bool = False,
        eased: bool = False,
    ) -> None:
        count, size = routes.shape
        self._routes = routes
        self._hubs = np.arange(size, dtype=np.int32)
        self._offsets = self._hubs + size + count
        share, self._largest, self._step = range(2 * size + count, 2 * size + count + 3)
        self._matrix, self._row_bounds = _rows(domain, routes, capacity, eased)
        self._bounds = np.tile([[-np.inf], [np.inf]], self._step + 1)
        self._bounds[0, size : size + count] = self._bounds[0, self._largest] = 0
        self._bounds[:, share] = WHOLE * whole, WHOLE
        if domain is None:
            self._bounds[:, :size] = self._bounds[:, share] = 0
        self._highs = _load(self._matrix, self._row_bounds, self._bounds)

    def furthest(self, origin: Floats, direction: Floats, free: Sequence[int]) -> Answer:
        self._aim(origin, direction, np.isin(self._hubs, free))
        solution = self._solve(self._step, -1)
        if isinstance(solution, float):
            return solution, None
        return float(solution[self._step]) + 0.0, self._point(solution)

    def nearest(self, point: Floats) -> Answer:
        self._aim(point, np.zeros(len(point)), np.ones(len(point), bool))
        solution = self._solve(self._largest, 1)
        if isinstance(solution, float):
            raise _imprecise()
        largest = float(solution[self._largest])
        return largest if largest > SLIP else 0.0, self._point(solution)

    def overload(self, point: Floats) -> float:
        """Only for a mixture made with `eased`."""
        self._aim(point, np.zeros(len(point)), np.zeros(len(point), bool))
        solution = self._solve(self._largest, 1)
        if isinstance(solution, float):
            raise _imprecise()
        return float(solution[self._largest]) * bool(solution[self._largest] > SLIP)

    def _point(self, solution: Floats) -> Floats:
        count, size = self._routes.shape
        return solution[:size] + solution[size : size + count] @ self._routes

    def _aim(self, origin: Floats, direction: Floats, free: Any) -> None:
        """The first rows say that the mixture is `origin + step * direction + offsets`."""
        for hub in np.flatnonzero(self._matrix[self._hubs, self._step] != -direction).tolist():
            self._matrix[hub, self._step] = -direction[hub]
            self._highs.changeCoeff(hub, self._step, -direction[hub])
        for hub in np.flatnonzero(self._row_bounds[0, self._hubs] != origin).tolist():
            self._row_bounds[:, hub] = origin[hub]
            self._highs.changeRowBounds(hub, origin[hub], origin[hub])
        room = np.where(free, np.inf, 0)
        self._bounds[:, self._offsets] = -room, room
        self._highs.changeColsBounds(len(room), self._offsets, -room, room)

    def _solve(self, column: int, cost: float) -> Floats | float:
        """Every column's value, or infinity if there is no end, or nan if there is no point."""
        for each in (self._largest, self._step):
            self._highs.changeColCost(each, cost * (each == column))
        # A warm start is believed only when it ends at an optimum that can be checked.
        self._highs.run()
        if (solution := self._checked()) is not None:
            return solution
        self._highs.clearSolver()
        self._highs.run()
        if (solution := self._checked()) is not None:
            return solution
        endings = {"kUnbounded": np.inf, "kInfeasible": np.nan}
        if (status := self._highs.getModelStatus().name) not in endings:
            raise _imprecise()
        return endings[status]

    def _checked(self) -> Floats | None:
        if self._highs.getModelStatus().name != "kOptimal":
            return None
        solution = np.array(self._highs.getSolution().col_value)
        slip = SLIP + RELATIVE_SLIP * np.abs(solution).max()
        pairs = (solution, self._bounds), (self._matrix @ solution, self._row_bounds)
        holds = all(((low - slip <= v) & (v <= high + slip)).all() for v, (low, high) in pairs)
        return solution if holds else None


def _rows(
    domain: Domain | None, routes: Floats, capacity: Floats, eased: bool
) -> tuple[Floats, Floats]:
    count, size = routes.shape
    hubs, zeros, below = np.eye(size), np.zeros(size), np.full(size, -np.inf)
    y, exchanges = slice(size), slice(size, size + count)
    offsets, share, largest = slice(size + count, 2 * size + count), -3, -2
    blocks: list[tuple[list[tuple[Any, Any]], Any, Floats]] = [
        ([(y, hubs), (exchanges, routes.T), (offsets, -hubs)], zeros, zeros),
        ([(offsets, hubs), (largest, -1)], below, zeros),
        ([(offsets, -hubs), (largest, -1)], below, zeros),
        ([(exchanges, np.eye(count)), (share, capacity / WHOLE)], -np.inf, capacity),
    ]
    if domain is not None:
        flows = [(y, domain.ptdf), (share, -domain.ram / WHOLE), (largest, -float(eased))]
        blocks += [
            (flows, -np.inf, np.zeros(len(domain.ram))),
            ([(y, domain.balance)], 0, np.zeros(len(domain.balance))),
        ]
    rows, bounds = [], []
    for terms, low, high in blocks:
        rows.append(np.zeros((len(high), 2 * size + count + 3)))
        for columns, values in terms:
            rows[-1][:, columns] = values
        bounds.append(np.stack([np.broadcast_to(low, high.shape), high]))
    matrix = np.concatenate(rows)
    return np.where(np.abs(matrix) > NOISE, matrix, 0), np.concatenate(bounds, axis=1)


def _load(matrix: Floats, row_bounds: Floats, bounds: Floats) -> Any:
    import highspy

    highs = highspy.Highs()
    rows, columns = np.nonzero(matrix)
    starts = np.searchsorted(rows, np.arange(len(matrix))).astype(np.int32)
    entries = len(rows), starts, columns.astype(np.int32), matrix[rows, columns]
    statuses = [
        *(highs.setOptionValue(name, value) for name, value in OPTIONS.items()),
        highs.addVars(matrix.shape[1], *bounds),
        highs.addRows(len(matrix), *row_bounds, *entries),
    ]
    if any(status != highspy.HighsStatus.kOk for status in statuses):
        raise _imprecise()
    return highs


def _imprecise() -> InputError:
    return InputError(
        None,
        "A linear programme on the extended domain could not be solved to the precision needed.",
        "Look for PTDFs, RAMs, capacities or net positions of extreme size.",
    )
