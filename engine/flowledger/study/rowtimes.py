"""The columns `time` and `until`, by which a table's rows name their time units."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from flowledger.errors import InputError, listing
from flowledger.rules.evaluate import Array
from flowledger.study.definition import Scenario, Study
from flowledger.study.findings import Finding, note
from flowledger.tabular import Table

TIMES = ("time", "until")
UNTIMED, ELSEWHEN = -1, -2
_NO_SCENARIO = " "  # no id has outer spaces


class RowTimes:
    """`first` is where in the study's timeline each row starts to hold."""

    def __init__(self, table: Table, key: Sequence[str], study: Study) -> None:
        self._table, self._key, self._study = table, key, study
        self._starts = [at for at, _ in study.timeline]
        times, untils = (
            table.times(name, key, study.time_zone) if name in table else [None] * len(table)
            for name in TIMES
        )
        written = list(zip(times, untils, strict=True))
        spans: dict[tuple[datetime | None, datetime | None], tuple[int, int]] = {}
        for row, pair in enumerate(written):
            if pair not in spans:
                spans[pair] = self._span(row, *pair)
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

    def _span(self, row: int, time: datetime | None, until: datetime | None) -> tuple[int, int]:
        if time is None:
            if until is not None:
                raise self._refuse(row, "time", "the value is missing.", "Fill it in.")
            return UNTIMED, UNTIMED
        if until is not None and until <= time:
            remedy = "Give the first moment at which the row no longer holds."
            raise self._refuse(row, "until", "it is not after `time`.", remedy)
        starts, low = self._starts, bisect_left(self._starts, time)
        high = bisect_left(starts, until) if until else low + (starts[low : low + 1] == [time])
        if high > low:
            return low, high
        if low and time - starts[low - 1] < (self._study.time_unit or timedelta()):
            cause = f"it lies inside the time unit `{self._study.timeline[low - 1][1].id}`."
            raise self._refuse(row, "time", cause, "Give that scenario's own `time`.")
        return ELSEWHEN, ELSEWHEN

    def first_scenarios(self) -> Array:
        ids = (scenario.id for _, scenario in self._study.timeline)
        found: Array = np.array([*ids, _NO_SCENARIO, ""])[self.first]
        return found

    def continued(self, scenario: Scenario) -> list[Array]:
        """The rows that started in an earlier scenario and still hold."""
        if scenario.time is None:
            return []
        at = bisect_left(self._starts, scenario.time)
        return [self._longer[span] for span in np.flatnonzero((self._low < at) & (at < self._high))]

    def findings(self) -> list[Finding]:
        label, found = self._table.label, []
        if len(lines := self._table.lines[self.first == ELSEWHEN]):
            message = (
                f"Rows of {label} for times that have no scenario are left out, "
                f"at line {listing(map(str, lines.tolist()))}."
            )
            found.append(note("warning", "other_times", message))
        if self._looks_hourly():
            message = (
                f"{label} has whole hours in `time` and no `until`, so each row holds for "
                "the first time unit of its hour alone."
            )
            found.append(note("warning", "hourly_table", message))
        return found

    def _looks_hourly(self) -> bool:
        """Whether its rows are for hours, one after the other, and the study's units are less."""
        named = [self._starts[at] for at in np.unique(self.first) if at >= 0]
        if "until" in self._table or any(at.minute for at in named):
            return False
        steps = {later - earlier for earlier, later in pairwise(named)}
        return timedelta(hours=1) in steps and any(at.minute for at in self._starts)
