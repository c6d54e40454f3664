"""Who evaluates the scenarios: this process, or several on this machine."""

from __future__ import annotations

import multiprocessing
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from flowledger.errors import InterruptedRunError
from flowledger.runs.driver.parts import carry_out
from flowledger.runs.driver.schedule import Workers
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
    # Not forked: pypowsybl's runtime does not survive a fork.
    context = multiprocessing.get_context("spawn")
    setup = calculation.plan, grids.slacks() if grids.files else ()
    # Not as arguments: writing a large one to a process that dies as it starts never returns.
    setups = context.Queue()
    setups.cancel_join_thread()
    for _ in range(jobs):
        setups.put(setup)
    pool = ProcessPoolExecutor(jobs, context, initializer=_receive, initargs=(setups,))

    try:
        yield in_order(
            lambda task: pool.submit(_work, packed, task), lambda: jobs, scenarios, progress
        )
    except BrokenProcessPool as error:
        cause = "a process ended before its scenario was done, perhaps for want of memory."
        remedy = 'Run it again, with fewer jobs. A script needs `if __name__ == "__main__":`.'
        raise InterruptedRunError("--jobs", cause, remedy) from error
    finally:
        pool.shutdown(cancel_futures=True)


def in_order(
    submit: Callable[[Task], Any],
    processes: Callable[[], int],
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
            while len(running) > _AHEAD * max(processes(), 1):
                yield taken(running.popleft())
        while running:
            yield taken(running.popleft())

    return run


_calculation: Callable[[], Calculation]


def _receive(setups: Any) -> None:
    global _calculation
    # Built in a task, where errors get home.
    _calculation = cache(partial(Calculation, *setups.get()))


def _work(packed: bool, task: Task) -> Outcome:
    return carry_out(_calculation(), task, packed)
