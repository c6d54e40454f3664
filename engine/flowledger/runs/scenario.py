"""Evaluates a rule set on one scenario of a study."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from flowledger.errors import InputError, ScenarioError
from flowledger.rules.compile import build, signature
from flowledger.rules.evaluate import Array
from flowledger.rules.model import CALCULATION, Entry, RuleSet
from flowledger.runs.blame import NoValueError
from flowledger.runs.cache import GridCache
from flowledger.runs.checks import REFUSAL, run_check
from flowledger.runs.network.grids import Grids
from flowledger.runs.plan import Plan
from flowledger.runs.procedures import SERIES, ScenarioProcedures
from flowledger.runs.results import frames, presolving
from flowledger.runs.scope import Procedures, ScenarioScope
from flowledger.runs.standin import StandInInputs, StandInScope, lacking_tables, stand_in_inputs
from flowledger.runs.tasks import Earlier, Failure, Progress, Status, Task, WaitingError, silent
from flowledger.runs.trace import Trace
from flowledger.study.definition import Scenario
from flowledger.study.findings import Finding
from flowledger.study.inputs import ScenarioInputs, StudyInputs


def _shown(rules: RuleSet, timeframe: str = "") -> list[str]:
    items = [item.fields for item in rules.of_kind("report").values()]
    own = [f for f in items if not timeframe or timeframe in f.get("timeframes", [timeframe])]
    return [name for fields in own for name in fields.get("data", ())]


def cnec_remarks(rules: RuleSet) -> dict[str, str]:
    """The optional columns of `cnecs` that reports show, such as names, by their quantities."""
    shown = _shown(rules)
    return {
        name: entry.fields.get("column", name)
        for name, entry in rules.of_kind("input").items()
        if name in shown and entry.fields["table"] == "cnecs" and entry.fields.get("optional")
    }


@dataclass
class Evaluated:
    """`findings` are the failed checks. Unless it is `whole`, some values wait for others."""

    trace: Trace
    findings: list[Finding] = field(default_factory=list)
    whole: bool = True


@dataclass(frozen=True)
class Attempt:
    """A scenario that failed has no `result`. `so_far` includes its earlier attempts."""

    status: Status
    so_far: Earlier
    result: Evaluated | None = None


class Calculation:
    def __init__(
        self, plan: Plan, slacks: Sequence[str] = (), cache: GridCache | None = None
    ) -> None:
        self.plan = plan
        self.rules = build(plan.sources)
        self.inputs = StudyInputs(self.rules, plan.study, plan.overrides, self._known_zones)
        self.grids = Grids(self.inputs, cache or GridCache(plan.cache), slacks)

    def _known_zones(self) -> set[str]:
        return self.grids.known_zones()

    def attempt(self, task: Task, progress: Progress = silent) -> Attempt:
        scenarios, earlier = self.plan.study.scenarios, task.earlier
        scenario = scenarios[task.position]

        def solved(done: int, total: int) -> None:
            share = (task.position + done / max(total, 1)) / len(scenarios)
            progress(f"Scenario {scenario.id}", share)

        solved(0, 1)
        if task.gap is None and (failure := self.foreseen_failure(scenario)):
            return Attempt(Status(failure=failure), self._noticed(Earlier(), scenario))
        inputs = (
            stand_in_inputs(self.inputs, scenario, task.gap)
            if task.gap
            else ScenarioInputs(self.inputs, scenario)
        )
        context = ScenarioProcedures(self.grids, inputs, solved)
        procedures = _Once(context, earlier.outputs, with_grid=task.gap is None)
        try:
            with presolving.noting(earlier.presolves) as presolves:
                result = self.evaluate(inputs, procedures)
        except ScenarioError as error:
            if not self.inputs.process.failing:
                raise
            failure = Failure(str(error.place or ""), error.cause, error.remedy)
            return Attempt(Status(failure=failure), self._noticed(Earlier(), scenario))
        so_far = Earlier(
            {} if result.whole else procedures.outputs,
            [*earlier.findings, *context.findings],
            earlier.consulted,
            [*earlier.reused, *context.reused],
            presolves,
        )
        status = Status(done=result.whole, asks=procedures.asks)
        return Attempt(status, self._noticed(so_far, scenario), result)

    def trace_of(self, task: Task) -> Trace:
        """Again, for a scenario that has not failed. No procedure in `task.earlier` runs."""
        result = self.attempt(task).result
        assert result is not None
        return result.trace

    def _noticed(self, so_far: Earlier, scenario: Scenario) -> Earlier:
        """With what has been noticed about the study as a whole."""
        own = [each for each in self.inputs.findings() if each.scenario in ("", scenario.id)]
        return replace(
            so_far,
            findings=[*dict.fromkeys([*so_far.findings, *own])],
            consulted=sorted({*so_far.consulted, *self.inputs.tables.consulted}),
        )

    def foreseen_failure(self, scenario: Scenario) -> Failure | None:
        """One that shows before any calculation: the study asks for it, or data are missing."""
        if (failing := self.inputs.process.failing) is None:
            return None
        place = str(scenario.fields.place)
        if failing.when is not None:
            inputs = ScenarioInputs(self.inputs, scenario, rows=ScenarioInputs.NO_ROWS)
            scope = ScenarioScope(inputs, ScenarioProcedures(self.grids, inputs, lambda *_: None))
            if scope.value(failing.when) == 1:
                return Failure(place, f"`{failing.when}` is set.", "", chosen=True)
        lacking = lacking_tables(self.inputs, scenario)
        if self.inputs.cnecs and (
            error := self.inputs.tables.library.reading.failed.get(scenario.id)
        ):
            return Failure(str(error.place or ""), error.cause, error.remedy)
        for label in lacking.values():
            cause = f"{label} has no row for scenario `{scenario.id}`."
            return Failure(place, cause, "Add its rows, or remove the scenario.")
        return None

    def evaluate(self, inputs: ScenarioInputs, procedures: Procedures) -> Evaluated:
        """What waits for other scenarios is passed over, so that all else gets done."""
        scope = (
            StandInScope(inputs, procedures)
            if isinstance(inputs, StandInInputs)
            else ScenarioScope(inputs, procedures)
        )
        result = Evaluated(scope.trace)
        for step in scope.steps() if isinstance(scope, StandInScope) else self._steps(scope):
            try:
                found = step()
                result.findings += found if isinstance(found, list) else []
            except WaitingError:
                result.whole = False
        return result

    def _steps(self, scope: ScenarioScope) -> Iterator[Callable[[], object]]:
        """Refusals come first, so that most bad input is found before any load flow."""
        process = self.inputs.process
        keys = [name for file in process.files for name in frames.KEY_COLUMNS[file].values()]
        yield from (partial(run_check, scope, c) for c in process.checks if c.severity == REFUSAL)
        yield from (partial(scope.value, name) for name in (*keys, *process.roots))
        yield from (partial(scope.list_rows, listing) for listing in process.listings.values())
        yield from (partial(run_check, scope, c) for c in process.checks if c.severity != REFUSAL)
        for name in self._reported:
            yield partial(
                scope.try_value if name in self.rules.quantities else scope.has_table, name
            )

    @cached_property
    def _reported(self) -> list[str]:
        """What reports show of this kind of run, besides its results."""
        rules, process = self.rules, self.inputs.process
        if CALCULATION not in process.lineage:
            return [*cnec_remarks(rules)] if self.inputs.cnecs else []
        elsewhere = {name for each in rules.processes.values() for name in rules.used_by(each)}
        shown = _shown(rules, self.plan.study.timeframe)
        return [name for name in shown if name in self.inputs.used or name not in elsewhere]


class _Once:
    """Runs each procedure once over all attempts, and notes the calls that need all scenarios."""

    def __init__(self, procedures: Procedures, known: Mapping[str, Any], with_grid: bool) -> None:
        self._procedures = procedures
        self._with_grid = with_grid
        self.outputs: dict[str, Mapping[str, Array]] = dict(known)
        self.asks: dict[str, Mapping[str, Array]] = {}

    def call(self, entry: Entry, options: Mapping[str, Any]) -> Mapping[str, Array]:
        if entry.name not in self.outputs:
            if entry.fields["call"] in SERIES:
                self.asks[entry.name] = dict(options)
                raise WaitingError
            if not self._with_grid and signature(entry).get("needs_grid"):
                raise _no_grid(entry)
            try:
                self.outputs[entry.name] = self._procedures.call(entry, options)
            except ScenarioError as error:
                if self._with_grid:
                    raise
                raise _no_grid(entry) from error
        return self.outputs[entry.name]


def _no_grid(entry: Entry) -> InputError:
    cause = f"procedure `{entry.name}` needs a grid model, and a fallback has none."
    return NoValueError(entry.place, cause, "Name what it gives under `carries` or `takes`.")
