"""One table of a study: its columns, its refusals, and which of its rows hold in a scenario."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, SupportsInt, TypeVar

import numpy as np

from flowledger.errors import InputError, listing, suggest
from flowledger.rules import units
from flowledger.rules.evaluate import Array
from flowledger.study.areas import Areas
from flowledger.study.definition import Scenario, Study
from flowledger.study.periods import has_time_units
from flowledger.study.rowtimes import UNTIMED, RowTimes
from flowledger.tabular import Table
from flowledger.tabular.made import JoinedTable

_ZONES = ("zone", "from", "to")
_MOST_MW = 1e12  # beyond it, a sum with this number loses its kW
T = TypeVar("T")


def numbers_in(table: Table, column: str, unit: str, key: Sequence[str]) -> Array:
    """A column in `unit`, whatever unit its header states."""
    if isinstance(table, JoinedTable):
        return np.asarray(table.joined(column, lambda p: numbers_in(p, column, unit, key), np.nan))
    numbers = table.numbers(column, key, percent=unit == units.PLAIN)
    if not (stated := table.unit(column)):
        return numbers
    own = units.read(stated, any_case=True)
    if own is None or (factor := units.factor(own, unit)) is None:
        raise InputError(
            table.header_place,
            f"column `{column}` is stated in `{stated}`, and must be {units.describe(unit)}.",
            "Correct the unit in the header, or remove it.",
        )
    converted: Array = units.convert(numbers, factor)
    return converted


class KeyedTable:
    """One table. Its refusals name the line, the column and the key of the row."""

    def __init__(
        self, name: str, table: Table, key: Sequence[str], areas: Areas | None = None
    ) -> None:
        self.name, self.table, self.areas = name, table, areas
        self.key = self._shown = tuple(key)
        self._kept: dict[Hashable, Any] = {}

    def kept(self, key: Hashable, make: Callable[[], T]) -> T:
        """What is made of the whole table is made once, not once a scenario. Do not change it."""
        if key not in self._kept:
            self._kept[key] = make()
        made: T = self._kept[key]
        return made

    def __contains__(self, column: str) -> bool:
        return column in self.table

    def __len__(self) -> int:
        return len(self.table)

    def refuse(self, row: SupportsInt, column: str, cause: str, remedy: str) -> InputError:
        return self.table.refuse(int(row), column, cause, remedy, self._shown)

    def texts(self, column: str, required: bool = False, choices: Sequence[str] = ()) -> Array:
        key = ("texts", column, required, *choices)
        return self.kept(key, lambda: self._texts(column, required, choices))

    def _texts(self, column: str, required: bool, choices: Sequence[str]) -> Array:
        if not required and column not in self:
            return np.full(len(self), "")
        read = self.table.keywords(column, choices, self._shown) if choices else None
        texts = self.table.texts(column, self._shown) if read is None else read
        if required:
            self.refuse_blank(column, texts == "")
        return self._own_names(texts) if column in _ZONES else texts

    def _own_names(self, texts: Array) -> Array:
        """A zone may be written by its EIC. A slip in a short name stays a slip."""
        distinct, codes = np.unique(texts, return_inverse=True)
        if self.areas is None or not len(distinct):
            return texts
        own = [self.areas.own(t) if self.areas.is_code(t) else "" for t in distinct.tolist()]
        return np.where(np.array(own) == "", distinct, own)[codes] if any(own) else texts

    def where(self, row: SupportsInt) -> str:
        """Another row of the table, in a message."""
        place = self.table.place(int(row))
        return f"line {place.line}" if place.file == self.table.label else str(place)

    def numbers(self, column: str, unit: str = units.PLAIN, required: bool = False) -> Array:
        key = ("numbers", column, unit, required)
        return self.kept(key, lambda: self._numbers(column, unit, required))

    def _numbers(self, column: str, unit: str, required: bool) -> Array:
        if not required and column not in self:
            return np.full(len(self), np.nan)
        numbers = numbers_in(self.table, column, unit, self._shown)
        if required:
            self.refuse_blank(column, np.isnan(numbers))
        return numbers

    def refuse_blank(self, column: str, blank: Array) -> None:
        if blank.any():
            raise self.refuse(blank.argmax(), column, "the value is missing.", "Fill it in.")

    def refuse_unknown(self, column: str, texts: Array, known: Iterable[str], what: str) -> None:
        """Every filled cell must be one of `known`."""
        known = list(known)
        if (unknown := ~np.isin(texts, [*known, ""])).any():
            row = int(unknown.argmax())
            cause = f"`{texts[row]}` is not {what}."
            raise self.refuse(row, column, cause, suggest(str(texts[row]), known[:5000]))

    def refuse_repeats(self, rows: Array, codes: Array, column: str) -> None:
        """No two of `rows` may have the same code."""
        order = np.lexsort((rows, codes))
        if (same := np.flatnonzero(codes[order][1:] == codes[order][:-1])).size:
            first, second = rows[order[same[0]]], rows[order[same[0] + 1]]
            raise self.refuse(
                second,
                column,
                f"this repeats {self.where(first)}: two rows for one key.",
                "Keep one. A blank `scenario` means every scenario, and `both` each direction.",
            )

    def refuse_same(self, rows: Sequence[int], keys: Sequence[Hashable], column: str) -> None:
        """No two of `rows` may have the same key."""
        numbers = {key: number for number, key in enumerate(keys)}
        self.refuse_repeats(np.array(rows, int), np.array([numbers[k] for k in keys], int), column)


class StudyTable(KeyedTable):
    """A table whose rows may hold in some scenarios, seasons or times only."""

    def __init__(
        self,
        name: str,
        table: Table,
        key: Sequence[str],
        study: Study,
        seasons: Sequence[str],
        areas: Areas | None = None,
    ) -> None:
        self.is_timed = "time" in table and has_time_units(study.timeframe)
        super().__init__(name, table, ("scenario", *key), areas)
        if self.is_timed:
            self._shown = ("time", *self.key)
        self._study = study
        self._seasons = seasons
        if "until" in table and "time" not in table and has_time_units(study.timeframe):
            cause = "the column `until` needs a column `time`."
            raise InputError(table.header_place, cause, "Add it, or remove `until`.")

    def _numbers(self, column: str, unit: str, required: bool) -> Array:
        numbers = super()._numbers(column, unit, required)
        if unit in ("MW", "A") and (huge := np.abs(numbers) > _MOST_MW).any():
            cause = f"{numbers[huge.argmax()]:g} {unit} is too large to compute with."
            remedy = "Correct it. Where there is no limit, leave the row out."
            raise self.refuse(huge.argmax(), column, cause, remedy)
        return numbers

    @cached_property
    def scenarios(self) -> Array:
        """Each row's scenario, or its first one; blank for a row that holds in all."""
        texts = self.texts("scenario")
        known = [scenario.id for scenario in self._study.scenarios]
        self.refuse_unknown("scenario", texts, known, "a scenario of the study")
        if not self.is_timed:
            return texts
        if (both := (self.times.first != UNTIMED) & (texts != "")).any():
            cause = "the row has a `scenario` too."
            raise self.refuse(both.argmax(), "time", cause, "Keep one of the two.")
        return np.where(self.times.first == UNTIMED, texts, self.times.first_scenarios())

    @cached_property
    def times(self) -> RowTimes:
        return RowTimes(self.table, self._shown, self._study)

    @property
    def varies(self) -> bool:
        """Whether some row holds in some scenarios only."""
        return bool((self.scenarios != "").any() or (self._season != "").any())

    @cached_property
    def _by_scenario(self) -> dict[str, Array]:
        order = np.argsort(self.scenarios, kind="stable")
        found, starts = np.unique(self.scenarios[order], return_index=True)
        return dict(zip(found.tolist(), np.split(order, starts[1:]), strict=False))

    @cached_property
    def _season(self) -> Array:
        return self.texts("season", choices=self._seasons)

    def rows(self, scenario: Scenario, any_season: bool = False) -> Array:
        """The rows that hold in the scenario: its own, its season's, and the unmarked ones."""
        parts = [self._by_scenario.get(name, np.empty(0, int)) for name in ("", scenario.id)]
        later = self.times.continued(scenario) if self.is_timed else []
        rows = np.sort(np.concatenate([*parts, *later]))
        if any_season or "season" not in self or (self._season[rows] == "").all():
            return rows
        if scenario.season not in self._seasons:
            raise InputError(
                scenario.fields.at("season"),
                f"{self.table.label} has rows by season, and scenario `{scenario.id}` has "
                + (
                    f"the unknown `season` {scenario.season}."
                    if scenario.season
                    else "no `season`."
                ),
                f"Give it one of: {listing(self._seasons)}.",
            )
        in_season: Array = rows[np.isin(self._season[rows], ["", scenario.season])]
        return in_season
