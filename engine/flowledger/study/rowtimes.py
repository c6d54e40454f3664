"""The columns `time` and `until`, by which a table's rows name their time units."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from flowledger.errors import InputError, listing
from flowledger.rules.evaluate import Array
from flowledger.study.definition import Scenario, Study
from flowledger.study.findings import Finding, note
from flowledger.study.timeunits import HOUR
from flowledger.tabular import Table
from flowledger.tabular.times import has_time_of_day

TIMES = ("time", "until")
UNTIMED, ELSEWHEN = -1, -2
_NO_SCENARIO = " "  # no id has outer spaces
_ADD_UNTIL = "Give each row an `until`: the first moment at which it no longer holds."


class RowTimes:
    """`first` is where in the study's timeline each row starts to hold."""

    def __init__(self, table: Table, key: Sequence[str], study: Study) -> None:
        self._table, self._key, self._study = table, key, study
        self._times = [at for at, _ in study.timeline]
        times, untils = (
            table.times(name, key, study.time_zone) if name in table else [None] * len(table)
            for name in TIMES
        )
        written = list(zip(times, untils, strict=True))
        first_rows: dict[tuple[datetime | None, datetime | None], int] = {}
        for row, pair in enumerate(written):
            first_rows.setdefault(pair, row)
        self._refuse_untimed_scenarios([row for (time, _), row in first_rows.items() if time])
        self._refuse_coarse({t: row for (t, until), row in first_rows.items() if t and not until})
        spans = {pair: self._span(row, *pair) for pair, row in first_rows.items()}
        self.first, stop = np.array([spans[pair] for pair in written], int).reshape(-1, 2).T
        if len(table) and (self.first == ELSEWHEN).all():
            remedy = f"Give the rows for {study.period.text}, or remove the table."
            raise self._refuse(0, "time", "no row's time is one of the study.", remedy)
        longer: dict[tuple[int, int], list[int]] = {}
        for row in np.flatnonzero(stop - self.first > 1).tolist():
            longer.setdefault((self.first[row], stop[row]), []).append(row)
        self._low, self._high = np.array(list(longer), int).reshape(-1, 2).T
        self._longer = [np.array(rows) for rows in longer.values()]

    def _refuse(self, row: int, column: str, cause: str, remedy: str) -> InputError:
        return self._table.refuse(row, column, cause, remedy, self._key)

    def _refuse_untimed_scenarios(self, timed_rows: Sequence[int]) -> None:
        for scenario in self._study.scenarios if timed_rows else ():
            if scenario.time is None:
                cause = f"scenario `{scenario.id}` has no `time`, so the row may or may not hold."
                remedy = "Give every scenario its `time`, or use the column `scenario`."
                raise self._refuse(timed_rows[0], "time", cause, remedy)

    def _refuse_coarse(self, rows: dict[datetime, int]) -> None:
        """Rows for whole days or hours would hold in the first time unit of each alone."""
        if not rows or len(self._times) < 2:
            return
        if not any(at.hour or at.minute for at in rows):
            texts = self._table.texts("time")[list(rows.values())].tolist()
            if not any(map(has_time_of_day, texts)):
                cause = "a date may mean the whole day, or its first time unit."
                raise self._refuse(min(rows.values()), "time", cause, _ADD_UNTIL)
        hourly = not any(at.minute for at in rows) and any(at + HOUR in rows for at in rows)
        is_finer = (self._study.time_unit or HOUR) < HOUR and any(at.minute for at in self._times)
        if hourly and is_finer:
            cause = (
                "the rows are an hour apart, and may mean whole hours or their first time units."
            )
            raise self._refuse(min(rows.values()), "time", cause, _ADD_UNTIL)

    def _span(self, row: int, time: datetime | None, until: datetime | None) -> tuple[int, int]:
        if time is None:
            if until is not None:
                raise self._refuse(row, "time", "the value is missing.", "Fill it in.")
            return UNTIMED, UNTIMED
        if until is not None and until <= time:
            remedy = "Give the first moment at which the row no longer holds."
            raise self._refuse(row, "until", "it is not after `time`.", remedy)
        times, starts = self._times, self._study.unit_starts
        unit, named = bisect_right(starts, time) - 1, False
        if unit >= 0 and not (named := time in (starts[unit], times[unit])):
            is_inside = time - starts[unit] < (self._study.time_unit or timedelta())
            if is_inside and not (until and time < times[unit] < until):
                raise self._inside(row, "time", unit)
        low = bisect_left(times, time)
        high = bisect_left(times, until) if until else low + named
        if high > low:
            return low, high
        if named:
            raise self._inside(row, "until", unit)
        return ELSEWHEN, ELSEWHEN

    def _inside(self, row: int, column: str, unit: int) -> InputError:
        cause = f"it lies inside the time unit `{self._study.timeline[unit][1].id}`."
        return self._refuse(row, column, cause, "A row holds for whole time units: give a start.")

    def first_scenarios(self) -> Array:
        ids = (scenario.id for _, scenario in self._study.timeline)
        found: Array = np.array([*ids, _NO_SCENARIO, ""])[self.first]
        return found

    def continued(self, scenario: Scenario) -> list[Array]:
        """The rows that started in an earlier scenario and still hold."""
        if scenario.time is None:
            return []
        at = bisect_left(self._times, scenario.time)
        return [self._longer[span] for span in np.flatnonzero((self._low < at) & (at < self._high))]

    def findings(self) -> list[Finding]:
        if not len(lines := self._table.lines[self.first == ELSEWHEN]):
            return []
        message = (
            f"Rows of {self._table.label} for times that have no scenario are left out, "
            f"at line {listing(map(str, lines.tolist()))}."
        )
        return [note("warning", "other_times", message)]
