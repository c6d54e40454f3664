"""Takes every scenario to its end: in rounds, where some need the results of others."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from typing import Protocol

import numpy as np

from flowledger.errors import InputError
from flowledger.rules.compile import outputs
from flowledger.rules.evaluate import Array
from flowledger.rules.reuse import bits_of
from flowledger.runs.procedures import SERIES, found_at
from flowledger.runs.scenario import Calculation
from flowledger.runs.tasks import Calls, Earlier, Failure, Gap, Outcome, Part, Status, Task
from flowledger.runs.trace import Trace

# Carries tasks out, and gives their outcomes in any order.
Workers = Callable[[Iterable[Task]], Iterator[Outcome]]


class Shelf(Protocol):
    """Holds each scenario's latest outcome."""

    def recall(self, position: int) -> Status | None:
        """Takes up the next attempt, if an interrupted run has already made it."""

    def keep(self, outcome: Outcome) -> None: ...

    def earlier(self, position: int) -> Earlier: ...

    def trace(self, position: int) -> Trace: ...

    def part(self, position: int) -> Part: ...


class MemoryShelf:
    def __init__(self) -> None:
        self._outcomes: dict[int, Outcome] = {}

    def recall(self, position: int) -> None:
        return None

    def keep(self, outcome: Outcome) -> None:
        self._outcomes[outcome.position] = outcome

    def earlier(self, position: int) -> Earlier:
        return self._outcomes[position].earlier

    def trace(self, position: int) -> Trace:
        trace = self._outcomes[position].trace
        assert isinstance(trace, Trace)
        return trace

    def part(self, position: int) -> Part:
        part = self._outcomes[position].part
        assert part is not None
        return part


class Schedule:
    def __init__(self, calculation: Calculation, shelf: Shelf, workers: Workers) -> None:
        self._rules = calculation.rules
        self._study = calculation.plan.study
        self._shelf = shelf
        self._workers = workers
        self._open: dict[int, Calls] = {}  # the scenarios that are not done, and what each asks
        self._last_asked: dict[tuple[str, str], Array] = {}
        self._failed: dict[int, Failure] = {}
        self._answers: dict[int, dict[str, dict[str, Array]]] = {}

    def run(self) -> None:
        count = len(self._study.scenarios)
        self._round(range(count), Task)
        if len(self._failed) == count and not any(each.chosen for each in self._failed.values()):
            first = self._failed[0]
            raise InputError(first.place, first.cause, first.remedy)
        while self._open:
            self._resume([position for position in sorted(self._open) if position in self._failed])
            askers = self._answer()
            self._resume([position for position in askers if position not in self._failed])

    def _round(self, positions: Iterable[int], task_of: Callable[[int], Task]) -> None:
        def tasks() -> Iterator[Task]:
            for position in positions:
                if status := self._shelf.recall(position):
                    self._note(position, status)
                else:
                    yield task_of(position)

        for outcome in self._workers(tasks()):
            self._shelf.keep(outcome)
            self._note(outcome.position, outcome.status)

    def _note(self, position: int, status: Status) -> None:
        self._answers.pop(position, None)
        self._open[position] = {
            name: {option: self._shared(name, option, values) for option, values in asks.items()}
            for name, asks in status.asks.items()
        }
        if status.done:
            del self._open[position]
        if status.failure:
            self._failed[position] = status.failure

    def _shared(self, name: str, option: str, values: Array) -> Array:
        """The largest options, such as which borders a constraint binds, seldom change."""
        last = self._last_asked.get((name, option))
        if last is None or bits_of(last) != bits_of(values):
            last = self._last_asked[name, option] = values
        return last

    def _resume(self, positions: list[int]) -> None:
        sound = sorted(
            (scenario.time, position)
            for position, scenario in enumerate(self._study.scenarios if self._failed else ())
            if scenario.time and position not in self._failed
        )

        def task_of(position: int) -> Task:
            earlier = self._shelf.earlier(position)
            earlier = replace(
                earlier, outputs={**earlier.outputs, **self._answers.get(position, {})}
            )
            gap = self._gap(position, sound) if position in self._failed else None
            return Task(position, earlier, gap)

        self._round(positions, task_of)

    def _gap(self, position: int, sound: list[tuple[datetime, int]]) -> Gap:
        """A time unit that the study leaves out has no results either, and widens the gap."""
        time, unit = self._study.scenarios[position].time, self._study.time_unit
        after = bisect_left(sound, (time, position)) if time else 0
        if unit is None or after in (0, len(sound)):
            return Gap(self._failed[position], math.nan)
        (start, one), (end, other) = sound[after - 1], sound[after]
        return Gap(
            self._failed[position],
            (end.timestamp() - start.timestamp() - unit.total_seconds()) / 3600,
            (self._shelf.trace(one), self._shelf.trace(other)),
            settled=not {one, other} & self._open.keys(),
        )

    def _answer(self) -> list[int]:
        """Runs one procedure over all scenarios, the one that needs no other. Gives who asked."""
        asked = {name for asks in self._open.values() for name in asks}
        if not asked:
            return []
        name = min(asked, key=lambda each: (len(self._needs(each) & asked), each))
        times = {at: self._seconds(at, name) for at, asks in self._open.items() if name in asks}
        askers = sorted(times, key=lambda position: (times[position], position))
        options = {
            option: _stacked([self._open[position][name][option] for position in askers])
            for option in self._open[askers[0]][name]
        }
        procedure = found_at(SERIES[self._rules.entries[name].fields["call"]])
        found = procedure(np.array([times[position] for position in askers]), options)
        for at, position in enumerate(askers):
            own = {output: np.asarray(values[at]) for output, values in found.items()}
            self._answers.setdefault(position, {})[name] = own
        return sorted(askers)

    def _needs(self, name: str) -> set[str]:
        """The procedure calls that this one rests on."""
        reached = self._rules.reach(outputs(self._rules.entries[name]))
        return {self._rules.quantities[n].entry.name for n in reached & {*self._rules.quantities}}

    def _seconds(self, position: int, name: str) -> float:
        scenario = self._study.scenarios[position]
        if scenario.time is None:
            cause = f"scenario `{scenario.id}` has no `time`, which `{name}` needs."
            raise InputError(scenario.fields.place, cause, "Add it, as in 2027-03-03T10:00+01:00.")
        return scenario.time.timestamp()


def _stacked(arrays: list[Array]) -> Array:
    if all(each is arrays[0] for each in arrays):
        return np.broadcast_to(arrays[0], (len(arrays), *arrays[0].shape))
    return np.stack(arrays)
