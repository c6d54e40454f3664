"""Finds a study's problems without solving a grid, and goes on after each."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain, islice
from typing import Any, TypeVar

import numpy as np

from flowledger.errors import InputError, Place, ScenarioError
from flowledger.rules.compile import build
from flowledger.rules.evaluate import Array
from flowledger.rules.model import Listing, RuleSet
from flowledger.runs.blame import NoValueError
from flowledger.runs.cache import GridCache
from flowledger.runs.calculation import Plan
from flowledger.runs.checks import REFUSAL, run_check
from flowledger.runs.network.grids import Grids, ScenarioGrid
from flowledger.runs.network.models import Models
from flowledger.runs.network.shiftkeys import shift_keys
from flowledger.runs.network.zoning import zoning
from flowledger.runs.preparing.unsolved import NoSolving, NotSolvedError, Placeholders
from flowledger.runs.scope import ScenarioScope
from flowledger.runs.standin import lacking_tables
from flowledger.study.columns import read_column
from flowledger.study.definition import Scenario, Study
from flowledger.study.findings import Finding
from flowledger.study.inputs import ScenarioInputs, StudyInputs, process_of
from flowledger.study.problems import each_of
from flowledger.study.region import read_region
from flowledger.study.settings import Settings
from flowledger.study.tables import Tables
from flowledger.study.vetting import input_columns

MOST_PROBLEMS = 200
T = TypeVar("T")


@dataclass(frozen=True)
class Inspection:
    """`complete` is false where a problem kept other things from being looked at.

    `failures` are the scenarios that would get a fallback, each with its first fault.
    """

    problems: list[InputError]
    findings: list[Finding]
    complete: bool
    failures: Mapping[str, InputError]


def inspect_study(plan: Plan) -> Inspection:
    return _Inspector(plan, build(plan.sources)).inspect()


class _Inspector:
    """A row at fault is taken out of its table, and the step is tried again."""

    def __init__(self, plan: Plan, rules: RuleSet) -> None:
        self._plan, self._rules = plan, rules
        self._process = process_of(rules, plan.study)
        self._problems: dict[str, InputError] = {}
        self._findings: list[Finding] = []
        self._echoes: set[str] = set()  # a message with one of these only repeats a known fault
        self._complete = True
        self._may_fail = self._process.failing is not None
        self._failures: dict[str, list[InputError]] = {}
        self._sound: set[int] = set()  # the cases that have been found so
        self._study = self._sound_study(plan.study)
        self._overrides = [each for each in plan.overrides if self._sets(self._study, each)]
        self._tables = Tables(rules, self._study)
        self._models = Models(self._study, self._tables, GridCache(plan.cache), self._may_fail)
        self._built: Grids | None = None

    def inspect(self) -> Inspection:
        with contextlib.suppress(InputError):  # its faults are listed with their tables
            self._tables.hubs = list(read_region(self._study, self._tables).hubs)
        for name in self._tables.names:
            self._inspect_table(name)
        for scenario in self._study.scenarios if "flows" not in self._plan.study.tables else ():
            if scenario.grid or self._may_fail:
                self._attempt(partial(self._inspect_model, scenario))
        for name in self._tables.names:
            self._attempt(lambda name=name: self._grids().inputs.vet(name))  # type: ignore[misc]
        for scenario in self._study.scenarios:
            if not self._attempt(partial(self._is_stood_in, scenario)):
                self._inspect_scenario(scenario)
        # As in a run, a fault of every scenario is the study's.
        if len(self._failures) == len(self._study.scenarios):
            for error in chain.from_iterable(self._failures.values()):
                self._record(error)
            self._failures, self._complete = {}, False
        noticed = self._attempt(lambda: self._grids().inputs.findings()) or self._tables.findings
        findings = list(dict.fromkeys([*noticed, *self._findings]))
        problems = sorted(self._problems.values(), key=_by_place)
        failures = {name: errors[0] for name, errors in sorted(self._failures.items())}
        return Inspection(problems, findings, self._complete, failures)

    def _inspect_model(self, scenario: Scenario) -> None:
        try:
            self._models.inventory(scenario)
        except ScenarioError as error:
            if not self._may_fail:
                raise
            self._failures[scenario.id] = [error]

    def _is_stood_in(self, scenario: Scenario) -> bool:
        """Whether it is known to get a fallback: on request, or for want of data."""
        if (failing := self._process.failing) is None:
            return False
        inputs = self._grids().inputs
        bare = ScenarioInputs(inputs, scenario, rows=ScenarioInputs.NO_ROWS)
        if failing.when and ScenarioScope(bare, Placeholders(bare)).value(failing.when) == 1:
            self._failures.pop(scenario.id, None)
            return True
        lacking = lacking_tables(inputs, scenario)
        if error := self._tables.library.reading.failed.get(scenario.id):
            self._failures.setdefault(scenario.id, [error])
        for label in lacking.values():
            cause = f"{label} has no row for scenario `{scenario.id}`."
            lack = InputError(scenario.fields.place, cause, "Add its rows, or remove the scenario.")
            self._failures.setdefault(scenario.id, [lack])
        return scenario.id in self._failures

    def _record(self, error: InputError) -> None:
        own = error.place.file if isinstance(error.place, Place) else ""
        in_file = isinstance(error.place, Place) and error.place.line is None
        if any(echo in error.cause or (in_file and echo == own) for echo in self._echoes):
            self._complete = False
        elif len(self._problems) < MOST_PROBLEMS:
            self._problems.setdefault(f"{error.place}{error.cause}", error)

    def _once(self, step: Callable[[], object]) -> bool:
        try:
            step()
        except InputError as error:
            self._record(error)
            return False
        return True

    def _attempt(self, step: Callable[[], T]) -> T | None:
        while len(self._problems) < MOST_PROBLEMS:
            try:
                return step()
            except NotSolvedError:
                return None
            except InputError as caught:
                errors = each_of(caught)
            for error in errors:
                self._record(error)
            if not self._leave_out(errors):
                break
        self._complete = False
        return None

    def _leave_out(self, errors: list[InputError]) -> bool:
        places = {e.place for e in errors if isinstance(e.place, Place) and e.place.line}
        if changed := self._tables.leave_out(places):
            self._echoes.update(changed)
            self._built = None
        return bool(changed)

    def _sound_study(self, study: Study) -> Study:
        """The study less the tables that cannot be found and the parameters that cannot be set."""
        tables = {}
        for name, table in study.tables.items():
            alone = (replace(study, tables={name: replace(f, others=())}) for f in table.files)
            if all([self._once(partial(Tables, self._rules, each)) for each in alone]):  # noqa: C419
                tables[name] = table
            else:
                self._echoes.add(f"no table `{name}`")
        for grid, place in {s.grid: s.fields.at("grid") for s in study.scenarios[::-1]}.items():
            if grid and "flows" not in study.tables and not self._may_fail:
                self._once(partial(study.input_file, grid, place))
        if "flows" in study.tables and "flows" not in tables:
            self._echoes.add("no `flows`")
        self._drop_unsound(study.fields.get("parameters"), replace(study, scenarios=()))
        for scenario in {id(each.fields): each for each in study.scenarios}.values():
            own = scenario.fields.get("parameters")
            self._drop_unsound(own, replace(study, scenarios=(scenario,)))
        return replace(study, tables=tables)

    def _drop_unsound(self, parameters: dict[str, Any] | None, study: Study) -> None:
        own = parameters or {}
        for name, value in [(name, own.pop(name)) for name in list(own)]:
            own[name] = value
            if not self._sets(study):
                self._echoes.add(f"parameter `{name}` is not set")
                del own[name]

    def _sets(self, study: Study, *overrides: tuple[str, Any]) -> bool:
        return self._once(partial(Settings, self._rules, study, overrides))

    def _inspect_table(self, name: str) -> None:
        """Each column on its own, so that one table's faults do not hide another's."""
        used = self._rules.used_by(self._process)
        # Actions are looked at with the grid, if the version applies any.
        idle = "flows" in self._plan.study.tables and name in ("gsk", "contingencies")
        if name not in used or name == "remedial_actions" or idle:
            return
        if (table := self._attempt(partial(self._tables.get, name))) is None:
            return
        for quantity, column in input_columns(self._rules, used, table, self._tables.hubs, False):
            self._attempt(
                lambda q=quantity, c=column: read_column(self._tables.require(name), q, c)  # type: ignore[misc]
            )

    def _grids(self) -> Grids:
        """Built again after a row has been taken out."""
        if self._built is None:
            inputs = StudyInputs(
                self._rules,
                self._study,
                self._overrides,
                lambda: self._grids().known_zones(),
                self._tables,
            )
            self._built = Grids(inputs, GridCache(self._plan.cache), models=self._models)
            self._inputs: dict[str, ScenarioInputs] = {}
            self._scopes: dict[tuple[str, bool], ScenarioScope] = {}
        return self._built

    def _scenario(self, scenario: Scenario) -> ScenarioInputs:
        shared = self._grids().inputs
        if scenario.id not in self._inputs:
            self._inputs = {scenario.id: ScenarioInputs(shared, scenario)}
            self._scopes = {}
            self._placeholders = Placeholders(self._inputs[scenario.id])
        return self._inputs[scenario.id]

    def _scope(self, scenario: Scenario, pretend: bool) -> ScenarioScope:
        inputs = self._scenario(scenario)
        if (key := (scenario.id, pretend)) not in self._scopes:
            procedures = self._placeholders if pretend else self._context(scenario)
            self._scopes[key] = ScenarioScope(inputs, procedures)
        return self._scopes[key]

    def _context(self, scenario: Scenario) -> NoSolving:
        return NoSolving(self._grids(), self._scenario(scenario), lambda done, total: None)

    def _inspect_scenario(self, scenario: Scenario) -> None:
        kinds: set[tuple[str, ...]] = set()
        if self._attempt(partial(self._scenario, scenario)) is None:
            return
        for check in (check for check in self._process.checks if check.severity == REFUSAL):
            self._attempt(lambda c=check: run_check(self._scope(scenario, False), c))  # type: ignore[misc]
        for root in self._process.roots:
            kinds |= self._attempt(partial(self._reach, scenario, root)) or set()
        for listing in self._process.listings.values():
            if self._attempt(partial(self._is_listed, scenario, listing)):
                for name in listing.needs:
                    self._attempt(partial(self._value, scenario, name))
        self._attempt(partial(self._inspect_validation, scenario))
        for each in sorted(kinds):
            self._attempt(partial(self._inspect_grid, scenario, each))
        is_sound = not self._problems and scenario.id not in self._failures
        if kinds and self._chooses_actions and is_sound:
            self._attempt(partial(self._inspect_actions, scenario))

    def _is_listed(self, scenario: Scenario, listing: Listing) -> bool:
        return listing.when is None or bool(self._value(scenario, listing.when) == 1)

    def _value(self, scenario: Scenario, name: str) -> Array:
        return self._scope(scenario, False).value(name)

    def _inspect_validation(self, scenario: Scenario) -> None:
        """The tables of the coordinated validation, where it is computed."""
        from flowledger.runs.procedures.coordinated import tables

        self._scenario(scenario)
        context, called = self._context(scenario), self._placeholders.called
        if options := called.get("select_circumstances"):
            every_hub = np.ones((1, len(context.inputs.labels["hub"])))
            # The areas are not known yet. If each is in balance, all of them together are.
            tolerance = float(options["tolerance"]) * every_hub.size
            tables.own_circumstances(context, every_hub, tolerance)
            tables.rejections(context, {"circumstance": np.empty(0, str)})
            tables.caps(context, {})

    @cached_property
    def _chooses_actions(self) -> bool:
        calls = {entry.fields["call"] for entry in self._rules.of_kind("procedure").values()}
        return "initial_settings" in calls and "remedial_actions" in self._tables.names

    def _inspect_actions(self, scenario: Scenario) -> None:
        from flowledger.runs.network.actions import LEFT_OUT, action_model, question

        context = self._context(scenario)
        if (asked := hash(repr(question(context)))) not in self._sound:
            for message in action_model(context, "slack").offer.left_out:
                context.note("warning", LEFT_OUT, message)
            self._findings += context.findings
            self._sound.add(asked)

    def _reach(self, scenario: Scenario, root: str) -> set[tuple[str, ...]]:
        """Reads the inputs of a result. A fault in a formula may be the placeholders' own."""
        scope = self._scope(scenario, True)
        try:
            scope.value(root)
        except InputError as error:
            files = {self._study.file.label, *self._tables.files}
            place = error.place.file if isinstance(error.place, Place) else error.place
            if place in files or isinstance(error, NoValueError):
                raise
        return self._placeholders.action_kinds

    def _inspect_grid(self, scenario: Scenario, kinds: tuple[str, ...]) -> None:
        from flowledger.grid.solver import Solver
        from flowledger.grid.zonemap import check_zoning

        keys = self._attempt(lambda: shift_keys(self._grids().inputs, scenario))
        inputs = self._scenario(scenario)
        grid = ScenarioGrid(self._grids(), inputs, kinds)
        hubs = inputs.labels["hub"].tolist() if keys else []
        zones = (
            zoning(inputs.shared, scenario) if keys and self._tables.keeps_outside_keys else None
        )
        asked = hash(repr((grid.case, keys, zones)))
        if asked in self._sound:  # the time units of an hour often share all of it
            self._findings += grid.findings
            return
        solver = Solver(grid.case, partial(self._models.loaded, scenario))
        if unknown := list(islice(solver.unknown_names(keys or ()), MOST_PROBLEMS)):
            self._fail(scenario, unknown)
            return
        self._findings += grid.findings
        try:
            solver.check(hubs, keys or ())
            if zones is not None:
                check_zoning(solver.prepared, zones)
        except InputError as error:
            if not self._may_fail:
                raise
            self._fail(scenario, [error])
        else:
            self._sound.add(asked)

    def _fail(self, scenario: Scenario, errors: list[InputError]) -> None:
        """The scenario's grid model does not fit the study."""
        if self._may_fail:
            self._failures.setdefault(scenario.id, errors)
            return
        for error in errors:
            self._record(error)
        self._complete = False


def _by_place(error: InputError) -> tuple[str, int]:
    place = error.place
    return (place.file, place.line or 0) if isinstance(place, Place) else (place or "", 0)
