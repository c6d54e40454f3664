"""What every translation works with: the files, the study around them, and the rows so far."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Generic, TypeVar

from flowledger.errors import InputError, Place, ScenarioError, listing
from flowledger.formats.inventory import Inventory, UnknownNameError
from flowledger.formats.model import Interval
from flowledger.study.areas import Areas
from flowledger.study.definition import Scenario, Study, TableFile
from flowledger.study.findings import Finding, note
from flowledger.study.problems import Problems
from flowledger.tabular.cells import Cell
from flowledger.tabular.made import MadeTable

D = TypeVar("D")


@dataclass(frozen=True)
class Source(Generic[D]):
    """A document, and the entry under `tables` that names it."""

    document: D
    entry: TableFile

    def option(self, name: str) -> Any:
        return self.entry.options.get(name)

    @property
    def leaves_out_unknown(self) -> bool:
        return bool(self.option("unknown") == "leave_out")

    def advice(self, option: str) -> str:
        return f"`{{file: {self.entry.label}, {option}}}`"


@dataclass
class Reading:
    """What the rule set wants of the documents, and the scenarios that they could not serve."""

    outside_keys: bool = False  # those of zones outside the region
    columns: Mapping[str, Collection[str]] = field(default_factory=dict)  # that it reads, by table
    spares: bool = False  # whether a scenario may fail and leave the others
    failed: dict[str, ScenarioError] = field(default_factory=dict)


@dataclass
class Context:
    """`mixed` says that tables stand beside the documents, and may give what those lack."""

    study: Study
    areas: Areas
    inventory: Callable[[Scenario], Inventory]
    mixed: bool = False
    reading: Reading = field(default_factory=Reading)
    findings: list[Finding] = field(default_factory=list)
    _problems: dict[str, InputError] = field(default_factory=dict)
    _listed: dict[tuple[str, str, str], dict[str, None]] = field(default_factory=dict)

    def note(self, severity: str, check: str, message: str, item: str = "") -> None:
        """One finding for each message, which ends in a list of its items."""
        self._listed.setdefault((severity, check, message), {})[item] = None

    def problem(self, error: InputError) -> None:
        self._problems.setdefault(f"{error.place}{error.cause}", error)

    def fail(self, scenario: Scenario, error: InputError) -> None:
        """A fault of one scenario. It is the study's if no other is left."""
        failed = self.reading.failed
        failed.setdefault(scenario.id, ScenarioError(*error.args))
        if not self.reading.spares or len(failed) == len(self.study.scenarios):
            del failed[scenario.id]
            self.problem(error)

    def has_grid(self, scenario: Scenario) -> bool:
        try:
            self.inventory(scenario)
        except ScenarioError as error:
            if not self.reading.spares:
                raise
            self.fail(scenario, error)
            return False
        return True

    @contextmanager
    def item(self, source: Source[Any], what: str, name: str) -> Iterator[None]:
        """One item's fault does not hide the next one's."""
        try:
            yield
        except UnknownNameError as error:
            if source.leaves_out_unknown:
                message = f"{what} of {source.entry.label} name what a grid lacks, and are left out"
                self.note("warning", "unknown_left_out", message, name)
            else:
                option = source.advice("unknown: leave_out")
                remedy = f"{error.remedy} Correct the name, or go on without it: {option}."
                self.problem(InputError(error.place, error.cause, remedy.strip()))
        except InputError as error:
            self.problem(error)

    def finish(self) -> None:
        if self._problems:
            raise Problems(list(self._problems.values()))
        for (severity, check, message), items in self._listed.items():
            tail = f": {listing(items, 20)}" if any(items) else ""
            self.findings.append(note(severity, check, f"{message}{tail}."))


def for_scenario(sources: Sequence[Source[D]], scenario: Scenario) -> list[Source[D]]:
    return [each for each in sources if each.option("scenario") in (None, scenario.id)]


def by_scenario(
    items: Iterable[tuple[D, Source[Any], Interval | None]], study: Study
) -> dict[str, list[D]]:
    """The items that hold in each scenario, found without trying each on each."""
    starts, found = [at for at, _ in study.timeline], dict[str, list[D]]()
    for item, source, interval in items:
        scenarios: Iterable[Scenario] = study.scenarios
        if interval is not None:
            span = study.timeline[slice(*(bisect_left(starts, at) for at in interval))]
            scenarios = (scenario for _, scenario in span)
        only = source.option("scenario")
        for scenario in (each for each in scenarios if only in (None, each.id)):
            found.setdefault(scenario.id, []).append(item)
    return found


def time_of(scenario: Scenario, label: str) -> datetime:
    if scenario.time is None:
        cause = f"scenario `{scenario.id}` has no `time`, which {label} needs."
        raise InputError(scenario.fields.place, cause, "Add it, as in 2027-03-03T10:30+01:00.")
    return scenario.time


def holds(interval: Interval | None, scenario: Scenario, label: str) -> bool:
    return interval is None or interval.covers(time_of(scenario, label))


def not_covered(
    place: Place, what: str, scenario: Scenario, intervals: Sequence[Interval]
) -> InputError:
    spans: list[Interval] = []
    for each in sorted(intervals):
        joins = bool(spans) and each.start <= spans[-1].end
        spans.append(Interval(spans[-1].start, max(spans.pop().end, each.end)) if joins else each)
    when = f" ({scenario.time.isoformat()})" if scenario.time else ""
    covered = f" It covers {listing(spans)}." if spans else ""
    cause = f"{what} has nothing for scenario `{scenario.id}`{when}.{covered}"
    return InputError(place, cause, "Correct the scenario's `time`, or list a file for that time.")


class Rows:
    """Rows for one table, each with its place in a document."""

    def __init__(self, *headings: str) -> None:
        self._headings = headings
        self._rows: dict[str, list[tuple[int | None, Sequence[Cell], Mapping[str, str]]]] = {}

    def add(self, place: Place, *cells: Cell | None, **origins: str) -> None:
        """`origins` are those of cells that the row's place does not explain."""
        filled = tuple("" if cell is None else cell for cell in cells)
        self._rows.setdefault(place.file, []).append((place.line, filled, origins))

    def tables(self, label: str) -> list[MadeTable]:
        """One for each file; an empty one under `label` if there is no row."""
        return [self._table(*each) for each in (self._rows or {label: []}).items()]

    def _table(self, label: str, rows: Sequence[Any]) -> MadeTable:
        columns = {name: [row[1][at] for row in rows] for at, name in enumerate(self._headings)}
        explained = {name for row in rows for name, origin in row[2].items() if origin}
        told = {name: [row[2].get(name, "") for row in rows] for name in explained}
        return MadeTable(label, columns, [row[0] for row in rows], told)
