"""The linear programme of an auction of options: the most bid value that the rows can carry.

Bids on one border at one price are one step, and the rows see only each border's total. So the
matrix has borders times rows entries, and one more for each step, however many bids there are.

Neither the best allocation nor its shadow prices need be unique. Both are chosen by a rule, so that
they depend on the problem alone and not on the solver's path or on the order of the bids.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flowledger.domain.model import Flags, Floats, Indices
from flowledger.errors import InputError

HIGHEST_PRICE = 1e9  # beside a higher one, the solver loses the cents of the others
_ZERO = 1e-9  # of a dual value
_AT_BOUND = 1e-8  # MW
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    # Without a fresh factorisation at the end, PTDFs near zero cost a price its sixth digit.
    "no_unnecessary_rebuild_refactor": False,
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}


@dataclass(frozen=True, eq=False)
class Book:
    """Bids and rows. `burden[border, row]` is the flow of 1 MW.

    No number is negative, and a burden is zero or at least 1e-10, which the solver can still see.
    """

    border: Indices
    price: Floats
    volume: Floats
    burden: Floats
    capacity: Floats

    def by_border(self, per_bid: Floats) -> Floats:
        return np.bincount(self.border, per_bid, len(self.burden)).astype(float)


@dataclass(frozen=True, eq=False)
class Clearing:
    accepted: Floats  # for each bid
    shadow_price: Floats  # for each row


def clear(book: Book, equal_ties: bool = False, highest_prices: bool = False) -> Clearing:
    """Tied bids share pro rata, or with `equal_ties` get the same MW as far as they ask for it."""
    steps, step_of = _steps(book)
    # The solver's tolerances are absolute, so small prices are raised by an exact factor.
    power = min(int(np.frexp(steps.price.max(initial=0))[1]), 0)
    steps = replace(steps, price=np.ldexp(steps.price, -power))
    filled = _in_merit_order(steps, _allocate(steps))
    accepted = book.volume * (filled / np.where(steps.volume > 0, steps.volume, 1))[step_of]
    if equal_ties:
        for step in np.flatnonzero((filled > 0) & (filled < steps.volume)):
            tied = step_of == step
            accepted[tied] = _equal_parts(book.volume[tied], filled[step])
    return Clearing(accepted, np.ldexp(_shadow_prices(steps, filled, highest_prices), power))


def best_value(book: Book) -> tuple[float, Floats]:
    """The optimum, and each border's MW in one allocation that reaches it."""
    steps, _ = _steps(book)
    filled = _optimum(steps)[0]
    return float(steps.price @ filled), steps.by_border(filled)


def duality_gap(book: Book, found: Clearing) -> float:
    """How much more any feasible allocation can be worth, if no shadow price is negative."""
    margin = book.price - (book.burden @ found.shadow_price)[book.border]
    bound = book.capacity @ found.shadow_price + np.maximum(margin, 0) @ book.volume
    return float(bound - book.price @ found.accepted)


def _steps(book: Book) -> tuple[Book, Indices]:
    """One bid for each border and price, and the step of each bid."""
    price = np.where(book.volume > 0, book.price, 0)  # a rejected bid's must not reach the solver
    order = np.lexsort((book.volume, -price, book.border))
    border, price = book.border[order], price[order]
    first = np.ones(len(order), bool)
    first[1:] = (border[1:] != border[:-1]) | (price[1:] != price[:-1])
    number = np.cumsum(first) - 1
    step_of = np.empty(len(order), np.intp)
    step_of[order] = number
    volume = np.bincount(number, book.volume[order]).astype(float)
    return Book(border[first], price[first], volume, book.burden, book.capacity), step_of


def _equal_parts(asked: Floats, total: float) -> Floats:
    ranked = np.sort(asked)
    levels = (total - np.cumsum(ranked) + ranked) / np.arange(len(ranked), 0, -1)
    return np.asarray(np.minimum(asked, levels.max()))


def _allocate(steps: Book) -> Floats:
    filled, tied, priced = _optimum(steps)
    columns = steps.burden[steps.border[tied]].T
    if tied.any() and not _full_rank(columns[priced]):
        room = steps.capacity - steps.by_border(filled) @ steps.burden
        rows = columns @ steps.volume[tied] > np.where(priced, 0, room)
        filled[tied] = _even_shares(
            columns[rows], room[rows], priced[rows], filled[tied], steps.volume[tied]
        )
    return _at_bounds(filled, steps.volume)


def _in_merit_order(steps: Book, filled: Floats) -> Floats:
    """Prices too close for the solver to tell apart still rank on their own border."""
    jumped = (np.diff(steps.border) == 0) & (filled < steps.volume)[:-1] & (filled > 0)[1:]
    for border in np.unique(steps.border[1:][jumped]):
        own = steps.border == border
        volume = steps.volume[own]
        filled[own] = np.clip(filled[own].sum() - np.r_[0, np.cumsum(volume)[:-1]], 0, volume)
    return _at_bounds(filled, steps.volume)


def _at_bounds(filled: Floats, volume: Floats) -> Floats:
    return np.where(filled > volume - _AT_BOUND, volume, np.where(filled < _AT_BOUND, 0, filled))


def _optimum(steps: Book) -> tuple[Floats, Flags, Flags]:
    """One best allocation, the steps that other best ones may change, and the rows that bind."""
    from scipy import sparse

    count, borders = len(steps.price), len(steps.burden)
    # A full row shuts every border that loads it, however slightly: no tolerance may let MW by.
    shut = steps.burden @ (steps.capacity == 0) > 0
    volume = np.where(shut[steps.border], 0, steps.volume)
    rows = steps.by_border(volume) @ steps.burden > steps.capacity
    priced = np.zeros(len(rows), bool)
    if not rows.any():
        return volume, np.zeros(count, bool), priced
    totals = sparse.coo_array((np.ones(count), (steps.border, np.arange(count))), (borders, count))
    size = steps.burden[:, rows].max(axis=0)
    loads = sparse.coo_array((steps.burden[:, rows] / size).T)
    programme = _Programme(
        sparse.block_array([[totals, -sparse.eye_array(borders)], [None, loads]]),
        (np.zeros(count + borders), np.r_[volume, steps.by_border(volume) + 1]),
        (
            np.r_[np.zeros(borders), np.full(len(size), -np.inf)],
            np.r_[np.zeros(borders), steps.capacity[rows] / size],
        ),
    )
    values, reduced, duals = programme.minimise(np.r_[-steps.price, np.zeros(borders)])
    priced[rows] = np.abs(duals[borders:]) > _ZERO
    # A border's total at zero can hold part of its price, which then is no step's own.
    reduced = reduced[:count] + reduced[count:][steps.border]
    return np.clip(values[:count], 0, volume), (np.abs(reduced) <= _ZERO) & (volume > 0), priced


def _full_rank(matrix: Floats) -> bool:
    """Whether equations with this matrix have no more than one solution."""
    rows, columns = matrix.shape
    return bool(rows >= columns and np.linalg.matrix_rank(matrix, tol=_ZERO) == columns)


def _even_shares(
    loads: Floats, room: Floats, held: Flags, filled: Floats, volume: Floats
) -> Floats:
    """Steps that are worth the same: the least share filled is raised first, then the next.

    Each round solves for a move that leaves the `held` rows' flows as they are. No move is then
    always feasible, where fixed volumes would contradict each other in their last digits.
    """
    count = len(volume)
    matrix = np.block([[np.eye(count), -volume[:, None]], [loads, np.zeros((len(loads), 1))]])
    rising = np.ones(count, bool)
    while rising.any():
        programme = _Programme(
            matrix,
            (np.r_[np.where(rising, -filled, 0), 0], np.r_[volume - filled, 2]),
            (
                np.r_[np.where(rising, -filled, -np.inf), np.where(held, 0, -np.inf)],
                np.r_[np.full(count, np.inf), np.where(held, 0, np.maximum(room, 0))],
            ),
        )
        move, _, duals = programme.minimise(np.r_[np.zeros(count), -1])
        filled, room = np.clip(filled + move[:count], 0, volume), room - loads @ move[:count]
        weight = np.abs(duals[:count]) * volume * rising
        rising &= weight < min(weight.max(), 1e-6)
    return filled


def _shadow_prices(steps: Book, filled: Floats, highest: bool) -> Floats:
    """Of all that support the allocation: those with the least income, or the most.

    What that leaves open goes to the lowest sum of prices, the lowest price of each border in turn,
    and then to the earliest rows.
    """
    borders, prices = len(steps.burden), np.zeros(len(steps.capacity))
    floor, ceiling = np.zeros(borders), np.full(borders, np.inf)
    short, served = filled < steps.volume, filled > 0
    np.maximum.at(floor, steps.border[short], steps.price[short])
    np.minimum.at(ceiling, steps.border[served], steps.price[served])
    slack = steps.capacity - steps.by_border(filled) @ steps.burden
    full = (slack <= 10 * _AT_BOUND) & steps.burden.any(axis=0)
    if not full.any():
        return prices
    size = steps.burden[:, full].max(axis=0)
    loads, count = steps.burden[:, full] / size, len(size)
    # Each border's prices are found in its own scale, which may be a billionth of another's.
    scale = np.where(loads.any(axis=1), loads.max(axis=1), 1)
    programme = _Programme(
        loads / scale[:, None],
        (np.zeros(count), np.full(count, np.inf)),
        (floor / scale, ceiling / scale),
    )
    income = steps.capacity[full] / size
    aims = [-income if highest else income]
    if not _full_rank(loads[floor == ceiling]):
        aims += [loads.sum(axis=0), *loads[floor < ceiling], np.arange(1.0, count + 1)]
    for aim in aims:
        values = programme.narrow(aim / (np.abs(aim).max() or 1))
    prices[full] = np.maximum(values, 0) / size
    return prices


class _Programme:
    """A linear programme on HiGHS, which keeps its basis from one objective to the next."""

    def __init__(self, matrix: Any, columns: tuple[Any, Any], rows: tuple[Any, Any]) -> None:
        import highspy
        from scipy import sparse

        packed = sparse.csc_array(matrix)
        self._columns, self._rows = columns, rows
        self._optimal = highspy.HighsModelStatus.kOptimal
        self._highs: Any = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        nothing = np.empty(0, np.int32)
        self._highs.addRows(len(rows[0]), *rows, 0, nothing, nothing, np.empty(0))
        count = packed.shape[1]
        self._every = np.arange(count, dtype=np.int32)
        entries = packed.indptr[:-1], packed.indices, packed.data
        self._highs.addCols(count, np.zeros(count), *columns, packed.nnz, *entries)

    def minimise(self, cost: Floats) -> tuple[Floats, Floats, Floats]:
        """The values, their reduced costs, and the rows' duals."""
        self._highs.changeColsCost(len(cost), self._every, cost)
        self._highs.run()
        if (status := self._highs.getModelStatus()) != self._optimal:
            raise InputError(
                None,
                "the auction has a solution, but its numbers are beyond the solver's precision "
                f"(status: {self._highs.modelStatusToString(status)}).",
                f"Look for prices that differ from each other or from zero by about {_ZERO:g}, "
                "and for prices, volumes or PTDFs out of all proportion to the rest.",
            )
        found = self._highs.getSolution()
        return np.array(found.col_value), np.array(found.col_dual), np.array(found.row_dual)

    def narrow(self, cost: Floats) -> Floats:
        """Minimises, and holds later objectives to the solutions that are best for this one."""
        values, reduced, duals = self.minimise(cost)
        for column in np.flatnonzero(reduced > _ZERO):
            lowest = self._columns[0][column]
            self._highs.changeColBounds(int(column), lowest, lowest)
        for row in np.flatnonzero(np.abs(duals) > _ZERO):
            bound = self._rows[int(duals[row] < 0)][row]
            self._rows[0][row] = self._rows[1][row] = bound
            self._highs.changeRowBounds(int(row), bound, bound)
        return values
