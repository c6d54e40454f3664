"""Runs a study under a rule set: every scenario, then the domain."""

from __future__ import annotations

import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from pathlib import Path

from flowledger.errors import InputError
from flowledger.rules import catalogue
from flowledger.rules.catalogue import Wanted
from flowledger.rules.compile import build
from flowledger.rules.model import CALCULATION, RuleSet, Sources
from flowledger.runs import about, domains, frames
from flowledger.runs.cache import GridCache, default_folder
from flowledger.runs.checks import REFUSAL, run_check
from flowledger.runs.grids import Grids
from flowledger.runs.procedures import ScenarioProcedures
from flowledger.runs.record import Record
from flowledger.runs.scope import Procedures, ScenarioScope
from flowledger.runs.trace import Trace
from flowledger.study.definition import Study, load_study
from flowledger.study.findings import Finding
from flowledger.study.inputs import ScenarioInputs, StudyInputs
from flowledger.study.settings import Overrides

# Told what is being done, and how much of it: a share from 0 to 1.
Progress = Callable[[str, float], None]


def _shown(rules: RuleSet) -> list[str]:
    return [
        name for item in rules.of_kind("report").values() for name in item.fields.get("data", ())
    ]


def cnec_remarks(rules: RuleSet) -> dict[str, str]:
    """The optional columns of `cnecs` that reports show, such as names, by their quantities."""
    shown = _shown(rules)
    return {
        name: entry.fields.get("column", name)
        for name, entry in rules.of_kind("input").items()
        if name in shown and entry.fields["table"] == "cnecs" and entry.fields.get("optional")
    }


def _silent(doing: str, share: float) -> None:
    """No one is watching."""


@dataclass(frozen=True)
class Plan:
    """All that a run depends on. `cache` is the folder of earlier grid results, if any."""

    study: Study
    sources: Sources
    overrides: Overrides = ()
    cache: Path | None = None


def plan_for(
    path: Path,
    methodology: str | None = None,
    amendments: Sequence[str] = (),
    without: Sequence[str] = (),
    overrides: Overrides = (),
    use_cache: bool = True,
) -> Plan:
    study = load_study(path)
    sources = _choose_rules(study, methodology, amendments, without)
    return Plan(study, sources, overrides, default_folder() if use_cache else None)


def _choose_rules(
    study: Study, methodology: str | None, amendments: Sequence[str], without: Sequence[str]
) -> Sources:
    """The study's own version and amendments, with the caller's changes."""
    version = (
        [Wanted(methodology, place="--methodology")] if methodology else study.wanted("methodology")
    )
    if not version:
        remedy = (
            "Add `methodology`, or give `--methodology`. `flowledger rules list` has the names."
        )
        raise InputError(study.fields.place, "the study names no methodology.", remedy)
    own = study.wanted("amendments")
    added = [*own, *(Wanted(text, place="--amendment") for text in amendments)]
    # An amendment can be left out by the path that the study writes for it.
    as_written = {each.text: each for each in own}
    left_out = [as_written.get(text, Wanted(text, place="--without")) for text in without]
    return catalogue.gather(version[0], added, left_out)


@dataclass
class Evaluated:
    """One scenario. `consulted` are the tables that have been looked at."""

    trace: Trace
    findings: list[Finding]
    consulted: set[str] = field(default_factory=set)
    reused: list[bool] = field(default_factory=list)


class Calculation:
    def __init__(self, plan: Plan, slacks: Sequence[str] = ()) -> None:
        self.plan = plan
        self.rules = build(plan.sources)
        self.inputs = StudyInputs(self.rules, plan.study, plan.overrides, self._known_zones)
        self.grids = Grids(self.inputs, GridCache(plan.cache), slacks)

    def _known_zones(self) -> set[str]:
        return self.grids.known_zones()

    def evaluate(self, inputs: ScenarioInputs, procedures: Procedures) -> Evaluated:
        """Refusals come first, so that most bad input is found before any load flow."""
        scope, process = ScenarioScope(inputs, procedures), self.inputs.process
        findings: list[Finding] = []
        for check in process.checks:
            if check.severity == REFUSAL:
                run_check(scope, check)
        for name in (
            *(n for f in process.files for n in frames.KEY_COLUMNS[f].values()),
            *process.roots,
        ):
            scope.value(name)
        for listing in process.listings.values():
            if listing.when is None or scope.value(listing.when) == 1:
                for name in (*frames.keys_of(listing.dims).values(), *listing.needs):
                    scope.value(name)
        for check in process.checks:
            if check.severity != REFUSAL:
                findings += run_check(scope, check)
        for name in self._reported:
            if name in self.rules.quantities:
                scope.try_value(name)
            else:
                scope.has_table(name)
        return Evaluated(scope.trace, findings)

    @cached_property
    def _reported(self) -> list[str]:
        """What reports show of this kind of run, besides its results."""
        rules = self.rules
        if CALCULATION not in self.inputs.process.lineage:
            return [*cnec_remarks(rules)] if self.inputs.cnecs else []
        elsewhere = {
            name for process in rules.processes.values() for name in rules.used_by(process)
        }
        return [name for name in _shown(rules) if name in self.inputs.used or name not in elsewhere]

    def scenario(self, position: int, progress: Progress = _silent) -> Evaluated:
        scenarios = self.plan.study.scenarios
        inputs, doing = (
            ScenarioInputs(self.inputs, scenarios[position]),
            f"Scenario {scenarios[position].id}",
        )

        def solved(done: int, total: int) -> None:
            progress(doing, (position + done / max(total, 1)) / len(scenarios))

        solved(0, 1)
        procedures = ScenarioProcedures(self.grids, inputs, solved)
        result = self.evaluate(inputs, procedures)
        findings = [*result.findings, *procedures.findings, *self.inputs.findings()]
        return Evaluated(
            result.trace, findings, set(self.inputs.tables.consulted), procedures.reused
        )

    def finish(self, results: Sequence[Evaluated], progress: Progress = _silent) -> Record:
        inputs, traces = self.inputs, [result.trace for result in results]
        findings = [finding for result in results for finding in result.findings]
        consulted = {name for result in results for name in result.consulted}
        tables = frames.result_frames(self.rules, inputs.process, traces)
        slacks = self.grids.slacks() if self.grids.files else []
        manifest = about.describe(inputs, self.plan.overrides, traces, consulted, slacks)
        if inputs.process.domain:
            progress("Domain", 1)
            market, scope = domains.market_of(inputs, traces), inputs.process.domain["scope"]
            findings += domains.add_domain(market, tables, scope)
            manifest["domain"] = {"scope": scope, "market": market.as_json()}
        findings += about.remarks(inputs, traces, consulted)
        tables["findings"] = frames.findings_frame(findings, len(traces))
        reused = [each for result in results for each in result.reused]
        return Record(
            rules=self.rules,
            about=manifest,
            frames=tables,
            traces={trace.scenario: trace for trace in traces},
            study=inputs.study.file,
            inputs=inputs.tables.files | self.grids.files,
            reused=(sum(reused), len(reused)),
        )


def calculate(plan: Plan, jobs: int = 1, progress: Progress = _silent) -> Record:
    calculation = Calculation(plan)
    count = len(plan.study.scenarios)
    if calculation.grids.files and min(jobs, count) > 1:
        results = list(_in_processes(calculation, min(jobs, count), progress))
    else:
        results = [calculation.scenario(position, progress) for position in range(count)]
    return calculation.finish(results, progress)


def _in_processes(calculation: Calculation, jobs: int, progress: Progress) -> Iterator[Evaluated]:
    scenarios = calculation.plan.study.scenarios
    progress(f"{len(scenarios)} scenarios", 0)
    # Not forked: pypowsybl's runtime does not survive a fork.
    context = multiprocessing.get_context("spawn")
    setup = calculation.plan, calculation.grids.slacks()
    pool = ProcessPoolExecutor(jobs, context, initializer=_receive, initargs=setup)
    try:
        for done, result in enumerate(pool.map(_work, range(len(scenarios))), start=1):
            progress(f"Scenario {result.trace.scenario}", done / len(scenarios))
            yield result
    finally:
        pool.shutdown(cancel_futures=True)


_worker: Callable[[], Calculation]


def _receive(plan: Plan, slacks: Sequence[str]) -> None:
    global _worker
    _worker = cache(partial(Calculation, plan, slacks))  # built in a task, where errors get home


def _work(position: int) -> Evaluated:
    return _worker().scenario(position)
