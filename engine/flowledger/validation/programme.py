"""A linear programme on HiGHS that takes in its rows only as a solution breaks them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from flowledger.grid.request import Floats, Ints

SLIP = 1e-6  # MW by which a solution may pass a row that was not taken in
ROWS_AT_ONCE = 25
_HAIRS = (0, SLIP, 20 * SLIP)
# No limit on time, and nothing in parallel: the answer must not depend on the machine's load.
OPTIONS = {
    "output_flag": False,
    "parallel": "off",
    "presolve": "off",
    "small_matrix_value": 1e-12,
    "mip_max_nodes": 200,
    "mip_rel_gap": 1e-6,
    "mip_feasibility_tolerance": 1e-7,
    "mip_heuristic_run_feasibility_jump": False,
}

Costs = tuple[Ints, Floats]  # columns, and the cost of each


class Programme:
    """`watchers` are shown each solution, add the rows that it breaks, and say if there are any."""

    def __init__(self) -> None:
        import highspy

        self._api: Any = highspy
        self._highs: Any = highspy.Highs()
        for name, value in OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self.watchers: list[Callable[[Floats], bool]] = []
        self.whole: list[int] = []
        self.size = 0
        self._kept: list[tuple[int, float]] = []
        self.columns(0, 0)  # HiGHS calls a programme with no column empty, and not solved

    def columns(self, low: ArrayLike, high: ArrayLike, whole: bool = False) -> Ints:
        lows, highs = np.broadcast_arrays(np.atleast_1d(low), high)
        self._highs.addVars(len(lows), lows.astype(float), highs.astype(float))
        added = self.size + np.arange(len(lows))
        self.size += len(lows)
        self.whole += added.tolist() * whole
        return added

    def row(self, columns: ArrayLike, factors: ArrayLike, low: float, high: float) -> int:
        at = np.asarray(columns, dtype=np.int32)
        values = np.broadcast_to(np.asarray(factors, dtype=float), at.shape)
        used = np.abs(values) > OPTIONS["small_matrix_value"]
        status = self._highs.addRow(low, high, int(used.sum()), at[used], values[used])
        if status == self._api.HighsStatus.kError:
            raise RuntimeError("HiGHS did not take a row as given")
        return int(self._highs.getNumRow()) - 1

    def extend(self, row: int, column: int, factor: float) -> None:
        self._highs.changeCoeff(row, column, factor)

    def keep(self, row: int, optimum: float) -> None:
        """Holds a row at an earlier optimum, which rounding may make it miss by a hair."""
        self._kept.append((row, optimum))

    def minimise(self, costs: Callable[[], Costs], whole: bool = False) -> Floats | None:
        """The optimum, or None if none is found. The costs may grow with the rows."""
        for hair in _HAIRS if self._kept else (0,):
            for row, optimum in self._kept:
                self._highs.changeRowBounds(row, -np.inf, optimum + hair)
            solution = self._settled(costs)
            if solution is not None and whole and not self._is_whole(solution):
                solution = self._settled(costs, whole=True)
            if solution is not None:
                return solution
        return None

    def _is_whole(self, solution: Floats) -> bool:
        values = solution[self.whole]
        return bool((np.abs(values - values.round()) < 1e-9).all())

    def _settled(self, costs: Callable[[], Costs], whole: bool = False) -> Floats | None:
        while (solution := self._run(costs(), whole)) is not None:
            if not [True for watcher in self.watchers if watcher(solution)]:
                break
        return solution

    def _run(self, costs: Costs, whole: bool) -> Floats | None:
        highs, every = self._highs, np.arange(self.size, dtype=np.int32)
        highs.changeColsCost(self.size, every, np.bincount(*costs, minlength=self.size) + 0.0)
        if whole:
            return self._run_whole()
        for _ in range(2):
            highs.run()
            if highs.getModelStatus() == self._api.HighsModelStatus.kOptimal:
                return np.array(highs.getSolution().col_value)
            highs.clearSolver()  # a warm start can fail where a cold one does not
        return None

    def _run_whole(self) -> Floats | None:
        highs, columns = self._highs, np.array(self.whole, dtype=np.int32)
        highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
        highs.setOptionValue("presolve", "on")
        highs.run()
        found = highs.getInfo().primal_solution_status == self._api.kSolutionStatusFeasible
        solution = np.array(highs.getSolution().col_value) if found else None
        highs.setOptionValue("presolve", "off")
        highs.changeColsIntegrality(len(columns), columns, np.zeros(len(columns), np.uint8))
        return solution


def worst(excess: Floats) -> Ints:
    """The rows to take in next."""
    broken = np.flatnonzero(excess > SLIP)
    return broken[np.argsort(-excess[broken], kind="stable")[:ROWS_AT_ONCE]]
