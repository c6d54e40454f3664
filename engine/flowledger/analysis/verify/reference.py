"""Solves a run's AC load flows again with pypowsybl alone, and holds the run to them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from flowledger.analysis.verify.traces import TraceCheck
from flowledger.errors import InputError
from flowledger.rules import units
from flowledger.rules.evaluate import Array
from flowledger.rules.model import Entry
from flowledger.runs.plan import Plan
from flowledger.runs.scenario import Calculation, Evaluated
from flowledger.runs.scope import Procedures
from flowledger.runs.tasks import Progress, Task
from flowledger.runs.trace import Trace
from flowledger.study.inputs import ScenarioInputs

# pypowsybl itself may leave 0.005 MW on a slack, so two right answers differ by about that.
ALLOWED = {"MW": 0.1, "kV": 0.01}
_CALL = "load_flow"


class _Forced:
    def __init__(self, procedures: Procedures) -> None:
        self._procedures = procedures

    def call(self, entry: Entry, options: Mapping[str, Any]) -> Mapping[str, Array]:
        if entry.fields["call"] == _CALL:
            options = {**options, "solver": np.array("reference")}
        return self._procedures.call(entry, options)


class _ByReference(Calculation):
    def evaluate(self, inputs: ScenarioInputs, procedures: Procedures) -> Evaluated:
        return super().evaluate(inputs, _Forced(procedures))


class Reference:
    """`gaps` are the largest differences so far: of flows and voltages by unit, and of results."""

    def __init__(self, plan: Plan) -> None:
        self._calculation = _ByReference(plan)
        self.gaps = dict.fromkeys([*ALLOWED, "results"], 0.0)

    def scenario(self, position: int, run: Trace, check: TraceCheck, progress: Progress) -> None:
        calculation = self._calculation
        attempt = calculation.attempt(Task(position), progress)
        if attempt.result is None:
            assert attempt.status.failure is not None
            failure = attempt.status.failure
            raise InputError(failure.place, failure.cause, failure.remedy)
        theirs = attempt.result.trace.values
        for name in (name for name in run.values if name in theirs):
            quantity, pair = calculation.rules.quantities[name], (run.values[name], theirs[name])
            sizes = {unit: units.factor(quantity.type.unit, unit) for unit in ALLOWED}
            unit = next((unit for unit in ALLOWED if sizes[unit]), None)
            if not quantity.output or quantity.entry.fields["call"] != _CALL:
                if unit == "MW" and name in calculation.inputs.process.roots:
                    self._note("results", *pair, sizes[unit] or 1)
            elif not quantity.output.endswith("solver"):
                allowed = ALLOWED[unit] / (sizes[unit] or 1) if unit else 0
                check.cells(name, quantity.type.dims, *pair, allowed)
                if unit:
                    self._note(unit, *pair, sizes[unit] or 1)

    def _note(self, kind: str, ours: Array, theirs: Array, size: float) -> None:
        if ours.shape == theirs.shape:
            both = np.isfinite(ours) & np.isfinite(theirs)
            gap = np.abs(ours[both] - theirs[both]).max(initial=0) * size
            self.gaps[kind] = max(self.gaps[kind], float(gap))

    def account(self) -> str:
        mw, kv, results = self.gaps.values()
        return (
            f"pypowsybl alone gives flows within {mw:.2g} MW or Mvar and voltages within "
            f"{kv:.2g} kV (held to {ALLOWED['MW']:g} and {ALLOWED['kV']:g}), and results within "
            f"{results:.2g} MW"
        )
