"""Who evaluates the scenarios: this process, or several on this machine."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from flowledger.runs.driver.parts import carry_out
from flowledger.runs.driver.processes import processes
from flowledger.runs.driver.schedule import Workers
from flowledger.runs.plan import Plan
from flowledger.runs.scenario import Calculation
from flowledger.runs.tasks import Outcome, Progress, Task
from flowledger.study.definition import Scenario

_AHEAD = 3  # tasks for each process that are handed out before their turn


@contextmanager
def local_workers(
    calculation: Calculation, jobs: int, packed: bool, progress: Progress
) -> Iterator[Workers]:
    scenarios, grids = calculation.plan.study.scenarios, calculation.grids
    # Otherwise a scenario takes less time than a process takes to start.
    is_heavy = grids.files or calculation.inputs.process.domain.get("scope") == "scenario"
    if (jobs := min(jobs, len(scenarios))) == 1 or not is_heavy:
        yield partial(map, partial(carry_out, calculation, packed=packed, progress=progress))
        return
    progress(f"{len(scenarios)} scenarios", 0)
    setup = partial(_worker, calculation.plan, grids.slacks() if grids.files else (), packed)
    with processes(jobs, setup) as submit:
        yield in_order(submit, lambda: jobs, scenarios, progress)


def _worker(plan: Plan, slacks: Sequence[str], packed: bool) -> Callable[[Task], Outcome]:
    return partial(carry_out, Calculation(plan, slacks), packed=packed)


def in_order(
    submit: Callable[[Task], Any],
    count: Callable[[], int],
    scenarios: Sequence[Scenario],
    progress: Progress,
) -> Workers:
    """Outcomes come in the tasks' order, so a fault is the one that one process would meet."""

    def taken(future: Any) -> Outcome:
        outcome: Outcome = future.result()
        done = outcome.position + 1
        progress(f"Scenario {scenarios[outcome.position].id}", done / len(scenarios))
        return outcome

    def run(tasks: Iterable[Task]) -> Iterator[Outcome]:
        running: deque[Any] = deque()
        for task in tasks:
            running.append(submit(task))
            while len(running) > _AHEAD * max(count(), 1):
                yield taken(running.popleft())
        while running:
            yield taken(running.popleft())

    return run
