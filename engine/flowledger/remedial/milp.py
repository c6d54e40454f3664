"""A mixed-integer programme, written row by row and solved by HiGHS the same way each time."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from flowledger.grid.request import Floats

# Limits count nodes and never time, which would make the answer depend on the machine's load.
OPTIONS = {"output_flag": False, "parallel": "off", "mip_feasibility_tolerance": 1e-7}

SECOND_TRY = 50  # times the nodes, where the first ones held no feasible point


class Effort(NamedTuple):
    """The search stops this near to the optimum, as a share of it, or after so many nodes."""

    gap: float
    nodes: int


class Answer(NamedTuple):
    value: float
    columns: Floats
    duals: Floats  # of the rows; zero unless the programme was relaxed


class Programme:
    """Maximises. With no `effort`, whole numbers are relaxed."""

    def __init__(self, effort: Effort | None) -> None:
        self._effort = effort
        self._columns: list[tuple[float, float, float, bool]] = []
        self._rows: list[tuple[float, float]] = []
        self._starts, self._indices, self._values = [0], list[int](), list[float]()

    def column(self, low: float, high: float, gain: float = 0.0, whole: bool = False) -> int:
        self._columns.append((low, high, gain, whole and self._effort is not None))
        return len(self._columns) - 1

    def row(
        self, terms: Mapping[int, float], low: float = -math.inf, high: float = math.inf
    ) -> int:
        self._rows.append((low, high))
        self._indices += terms.keys()
        self._values += terms.values()
        self._starts.append(len(self._indices))
        return len(self._rows) - 1

    def solve(self) -> Answer | None:
        """None if no feasible point was found."""
        import highspy

        highs = self._run(highspy, 1)
        if not _has_point(highspy, highs) and highs.getModelStatus().name == "kSolutionLimit":
            highs = self._run(highspy, SECOND_TRY)
        if not _has_point(highspy, highs):
            return None
        solution = highs.getSolution()
        duals = np.array(solution.row_dual) if solution.dual_valid else np.zeros(len(self._rows))
        return Answer(highs.getObjectiveValue(), np.array(solution.col_value), duals)

    def _run(self, highspy: Any, times: int) -> Any:
        highs = highspy.Highs()
        gap, nodes = self._effort or (0.0, 0)
        limits = {"mip_rel_gap": gap, "mip_max_nodes": times * nodes} if self._effort else {}
        for name, value in (OPTIONS | limits).items():
            highs.setOptionValue(name, value)
        highs.passModel(self._model(highspy))
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
            raise RuntimeError("HiGHS did not take the programme as given.")
        return highs

    def _model(self, highspy: Any) -> Any:
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(self._columns), len(self._rows)
        model.sense_ = highspy.ObjSense.kMaximize
        model.col_lower_, model.col_upper_, model.col_cost_, whole = zip(
            *self._columns, strict=True
        )
        model.row_lower_, model.row_upper_ = np.reshape(self._rows, (-1, 2)).T
        if any(whole):
            kinds = highspy.HighsVarType
            model.integrality_ = [kinds.kInteger if each else kinds.kContinuous for each in whole]
        matrix = model.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_, matrix.index_, matrix.value_ = self._starts, self._indices, self._values
        return model


def _has_point(highspy: Any, highs: Any) -> bool:
    return bool(highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)
