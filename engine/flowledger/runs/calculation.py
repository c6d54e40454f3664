"""Runs a study under a rule set, in memory: every scenario, then the result files."""

from __future__ import annotations

from flowledger.runs.driver.schedule import MemoryShelf, Schedule, Shelf
from flowledger.runs.driver.workers import local_workers
from flowledger.runs.plan import Plan, plan_for
from flowledger.runs.record import Record
from flowledger.runs.results.assembly import Assembly
from flowledger.runs.scenario import Calculation
from flowledger.runs.tasks import Progress, silent

__all__ = ["Calculation", "Plan", "Progress", "calculate", "plan_for", "record_of"]


def calculate(plan: Plan, jobs: int = 1, progress: Progress = silent) -> Record:
    calculation, shelf = Calculation(plan), MemoryShelf()
    with local_workers(calculation, jobs, False, progress) as workers:
        Schedule(calculation, shelf, workers).run()
    return record_of(calculation, shelf, progress)


def record_of(calculation: Calculation, shelf: Shelf, progress: Progress = silent) -> Record:
    scenarios = calculation.plan.study.scenarios
    assembly = Assembly(calculation, lambda: map(shelf.part, range(len(scenarios))), progress)
    traces = {scenario.id: shelf.trace(position) for position, scenario in enumerate(scenarios)}
    return assembly.record(dict(assembly.pieces()), traces)
