"""Evaluates the rules on the procedure outputs that a trace holds, and runs the procedures anew.

The rules give the same bits on any machine, and load flows need not. So the two are checked apart.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from flowledger.analysis.verify import tolerance
from flowledger.analysis.verify.differences import unequal
from flowledger.analysis.verify.extracts import read_cnecs
from flowledger.analysis.verify.ties import AS_GOOD
from flowledger.analysis.verify.withheld import Withheld
from flowledger.errors import InputError
from flowledger.rules.compile import signature
from flowledger.rules.evaluate import Array
from flowledger.rules.model import Entry, Quantity
from flowledger.runs.plan import Plan
from flowledger.runs.procedures import ScenarioProcedures
from flowledger.runs.procedures.context import Context
from flowledger.runs.scenario import Attempt, Calculation, Evaluated
from flowledger.runs.scope import Procedures
from flowledger.runs.tasks import Earlier, Failure, Progress, Status, Task
from flowledger.runs.trace import Trace
from flowledger.study.inputs import ScenarioInputs

Outputs = Mapping[str, Array]


class Recalculation(Calculation):
    """Each scenario is evaluated on the outputs in `stored`, where that has them."""

    def __init__(self, plan: Plan, withheld: Withheld | None) -> None:
        self._withheld = withheld
        if withheld:
            plan = replace(plan, study=withheld.applied_to(plan.study))
        super().__init__(plan, withheld.slacks(plan.study) if withheld else ())
        if withheld and withheld.extracts:
            read_cnecs(self.inputs, withheld.extracts)
        self._stored: Trace | None = None
        self._afresh: Evaluated | None = None

    def _known_zones(self) -> set[str]:
        return set(self._withheld.zones) if self._withheld else super()._known_zones()

    def replay(
        self, task: Task, stored: Trace | None, failure: str, progress: Progress
    ) -> tuple[Attempt, Evaluated | None]:
        """The scenario from the stored outputs; and from the new ones, if any bit of them moved.

        `failure` is why the run says that it failed. It must fail here too, in whatever words,
        unless its grid is withheld.
        """
        self._stored, self._afresh = stored, None
        said = Failure("", failure, "", chosen=True)
        if failure and task.gap:
            task = replace(task, gap=replace(task.gap, failure=said))
        elif failure and self._withheld:
            return Attempt(Status(failure=said), Earlier()), None
        return self.attempt(task, progress), self._afresh

    def evaluate(self, inputs: ScenarioInputs, procedures: Procedures) -> Evaluated:
        anew = _Remembered(procedures, self._withheld)
        context = ScenarioProcedures(self.grids, inputs, lambda *_: None)
        replay = _Replay(context, self._stored, anew)
        result = super().evaluate(inputs, replay)
        if replay.moved and result.whole:
            self._afresh = super().evaluate(inputs, _Replay(context, self._stored, anew, False))
        return result


class _Remembered:
    """Runs each procedure once. One that needs a withheld grid gives nothing."""

    def __init__(self, procedures: Procedures, withheld: Withheld | None) -> None:
        self._withheld = withheld
        self._procedures = procedures
        self._outputs: dict[str, Outputs] = {}

    def call(self, entry: Entry, options: Mapping[str, Any]) -> Outputs:
        if entry.name not in self._outputs:
            try:
                self._outputs[entry.name] = self._procedures.call(entry, options)
            except InputError as error:
                if not (self._withheld and self._withheld.explains(error)):
                    raise
                self._outputs[entry.name] = {}
        return self._outputs[entry.name]


class _Replay:
    """With `prefer_stored` off, stored outputs stand in only where there are no new ones."""

    def __init__(
        self,
        context: Context,
        stored: Trace | None,
        anew: Procedures,
        prefer_stored: bool = True,
    ) -> None:
        self._context = context
        self._inputs = inputs = context.inputs
        self._stored = stored if stored and _same_rows(stored, inputs) else None
        self._anew = anew
        self._prefer_stored = prefer_stored
        self.moved = False

    def call(self, entry: Entry, options: Mapping[str, Any]) -> Outputs:
        outputs = _Needed(entry, self._anew.call(entry, options))
        own = (
            q for q in self._inputs.shared.rules.quantities.values() if q.entry.name == entry.name
        )
        stored = {q.output: old for q in own if (old := self._output(q)) is not None}
        if search := signature(entry).get("search"):
            # Its choice is replayed as it is stored. Only a clearly better one counts against it.
            name, margin = search["objective"], float(options[search["margin"]])
            new, old = outputs.get(name), stored.get(name)
            is_beaten = new is not None and old is not None and tolerance.beats(new, old, margin)
            outputs |= {k: v for k, v in stored.items() if not (is_beaten and k == name)}
        elif self._is_a_tie(entry, options, stored, outputs):
            outputs |= stored
        for output, old in stored.items():
            new = outputs.get(output)
            self.moved |= new is not None and _differs(old, new)
            if new is None or self._prefer_stored:
                outputs[output] = old
        return outputs

    def _is_a_tie(
        self, entry: Entry, options: Mapping[str, Any], stored: Outputs, new: Outputs
    ) -> bool:
        as_good = AS_GOOD.get(entry.fields["call"])
        if as_good is None or not new or not any(_differs(stored[k], new[k]) for k in stored):
            return False
        return as_good(self._context, options, stored, new)

    def _output(self, quantity: Quantity) -> Array | None:
        values = self._stored.values.get(quantity.name) if self._stored else None
        labels = {**(self._stored.labels if self._stored else {}), **self._inputs.labels}
        shape = tuple(len(labels.get(dim, ())) for dim in quantity.type.dims)
        kind = "U" if quantity.type.kind == "text" else "f"
        fits = values is not None and (values.shape, values.dtype.kind) == (shape, kind)
        return values if fits else None


def _differs(old: Array, new: Array) -> bool:
    return old.shape != new.shape or bool(unequal(old, new).any())


def _same_rows(stored: Trace, inputs: ScenarioInputs) -> bool:
    return all(np.array_equal(stored.labels[dim], own) for dim, own in inputs.labels.items())


class _Needed(dict[str, Array]):
    def __init__(self, entry: Entry, outputs: Outputs) -> None:
        super().__init__(outputs)
        self._entry = entry

    def __missing__(self, output: str) -> Array:
        cause = f"no trace has `{output}` of `{self._entry.name}` for the study's rows."
        raise InputError(None, cause, "Get the run with its grid models.")
