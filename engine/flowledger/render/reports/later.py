"""Tables that come after the runs, such as the market's results, and their value in a time unit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from flowledger.errors import InputError, listing, suggest
from flowledger.render.pages import count
from flowledger.render.reports.run import Run, key_names, keys_of
from flowledger.render.reports.timeline import TimeUnit
from flowledger.rules import values
from flowledger.rules.evaluate import Array, missing, positions
from flowledger.rules.model import Entry, Quantity, RuleSet
from flowledger.runs.trace import Trace
from flowledger.study.columns import read_column
from flowledger.study.definition import Study, sha256
from flowledger.study.names import is_near
from flowledger.study.rowtimes import TIMES
from flowledger.study.table import StudyTable
from flowledger.study.tables import KEYS
from flowledger.tabular import read_table

_JOINT = "\x1f"


class LaterTable:
    """A row holds from `time` to `until`, in the time unit at `time`, in a `scenario`, or always.

    A row with no key is about every member that has none of its own.
    """

    def __init__(self, rules: RuleSet, entry: Entry, paths: Sequence[Path], study: Study) -> None:
        self.warnings: list[str] = []
        self._dim = str(entry.fields["per"])
        inputs = [q for q in rules.quantities.values() if q.entry.fields.get("table") == entry.name]
        columns = {q.name: str(q.entry.fields.get("column", q.name)).lower() for q in inputs}
        self._parts = [self._open(entry, path, {*columns.values()}, study) for path in paths]
        self.sources = {"table": entry.name, "digests": [sha256(p, str(p)) for p in paths]}
        self._cells = {
            q.name: np.concatenate([read_column(part, q, columns[q.name]) for part in self._parts])
            for q in inputs
        }
        self._keys = np.concatenate([self._keys_in(part) for part in self._parts])
        self._scenarios = np.concatenate([part.texts("scenario") for part in self._parts])
        self._start, self._end = (
            np.concatenate([_seconds(part, name, study.time_zone) for part in self._parts])
            for name in TIMES
        )
        self._check_times()
        self._index()
        self._asked, self._matched = (np.zeros(len(self._keys), bool) for _ in range(2))
        self._members: set[str] = set()

    def _open(self, entry: Entry, path: Path, columns: set[str], study: Study) -> StudyTable:
        known = {"scenario", *TIMES, *KEYS[self._dim], *columns, *entry.fields.get("ignores", ())}
        table = read_table(path, str(path), known)
        unread = [column for column in table.columns if column not in known]
        for column in unread:
            if meant := is_near(column, known - set(table.columns)):
                cause = (
                    f"the column `{table.spelling(column)}` is unknown, and `{meant}` is missing."
                )
                raise InputError(table.header_place, cause, f"Did you mean `{meant}`?")
        if columns.isdisjoint(table.columns):
            cause = f"it has no column of the table `{entry.name}`."
            raise InputError(table.header_place, cause, f"Give {listing(sorted(columns), 12)}.")
        if unread:
            self.warnings.append(f"These columns of {path} are not read: {listing(unread)}.")
        return StudyTable(entry.name, table, KEYS[self._dim], study, ())

    def _keys_in(self, part: StudyTable) -> Array:
        names, joint = key_names(self._dim), _JOINT
        if self._dim == "scenario":
            return np.full(len(part), "")
        if self._dim == "constraint" and "constraint" not in part:
            names, joint = ("zone", "direction"), ":"
        cells = [(part.texts(n) if n == "link" else part.table.texts(n)).tolist() for n in names]
        if "direction" in names:
            cells[-1] = [word.lower() for word in cells[-1]]
        return np.array([joint.join(key) * any(key) for key in zip(*cells, strict=True)], str)

    def _refuse(self, row: int, column: str, cause: str, remedy: str) -> InputError:
        for part in self._parts:
            if row < len(part):
                break
            row -= len(part)
        return part.refuse(row, column, cause, remedy)

    def _check_times(self) -> None:
        timed = ~np.isnan(self._start)
        faults = (
            (~timed & ~np.isnan(self._end), "time", "the value is missing.", "Fill it in."),
            (self._end <= self._start, "until", "it is not after `time`.", "Give the row's end."),
            (timed & (self._scenarios != ""), "time", "it has a `scenario` too.", "Keep one."),
        )
        for rows, column, cause, remedy in faults:
            if rows.any():
                raise self._refuse(int(rows.argmax()), column, cause, remedy)

    def _index(self) -> None:
        """Rows by their span of time or their scenario. A row with no `until` has an empty span."""
        groups: dict[tuple[float, float], list[int]] = {}
        self._untimed: dict[str, list[int]] = {}
        ends = np.where(np.isnan(self._end), self._start, self._end).tolist()
        for row, span in enumerate(zip(self._start.tolist(), ends, strict=True)):
            if np.isnan(span[0]):
                self._untimed.setdefault(str(self._scenarios[row]), []).append(row)
            else:
                groups.setdefault(span, []).append(row)
        self._spans = np.array([*groups], float).reshape(-1, 2).T
        self._rows = [np.array(rows) for rows in groups.values()]

    def _rows_in(self, scenario: str, unit: TimeUnit | None) -> Array:
        found = [np.array(self._untimed.get(name, []), int) for name in {"", scenario}]
        if unit is not None:
            (starts, ends), start = self._spans, unit.start.timestamp()
            meets = ((starts < unit.end.timestamp()) | (starts <= start)) & (ends > start)
            found += [self._rows[at] for at in np.flatnonzero(meets | (starts == start))]
        return np.sort(np.concatenate(found))

    def check_against(self, runs: Sequence[Run]) -> None:
        used, ids = np.zeros(len(self._keys), bool), Counter(s for r in runs for s in r.scenarios)
        for scenario in sorted(set(self._untimed) - {""}):
            if ids[scenario] != 1:
                cause = f"{count(ids[scenario], 'run')} of the report have a scenario `{scenario}`."
                raise self._refuse(
                    self._untimed[scenario][0], "scenario", cause, "Give its `time`."
                )
        for run in runs:
            for scenario in run.scenarios:
                rows = self._rows_in(scenario, unit := run.units.get(scenario))
                used[rows] = True
                inside = self._start[rows] > (unit.start.timestamp() if unit else np.inf)
                if (inside := inside & np.isnan(self._end[rows])).any():
                    cause = f"it lies inside the time unit `{scenario}`."
                    remedy = "Give each row its `until`. The time unit then has their mean."
                    raise self._refuse(int(rows[inside.argmax()]), "time", cause, remedy)
        if len(used) and not used.any():
            raise self._refuse(0, "time", "no row's time is one of the runs.", "Give their rows.")
        if left := int((~used).sum()):
            name = self._parts[0].name
            self.warnings.append(f"Of `{name}`, {count(left, 'row')} for other times are left out.")

    def value(self, quantity: Quantity, trace: Trace, unit: TimeUnit | None) -> Array:
        """Where rows are for parts of the time unit, a number is their mean over time."""
        members = np.array([""])
        if self._dim != "scenario":
            keys = zip(*(each.tolist() for each in keys_of(trace, self._dim).values()), strict=True)
            members = np.array([*map(_JOINT.join, keys)], str)
        rows = self._rows_in(trace.scenario, unit)
        parts = [
            (share, self._at(quantity, own, members)) for share, own in self._parts_of(rows, unit)
        ]
        found = parts[0][1]
        if quantity.type.kind == "text":
            for _, other in parts[1:]:
                found = np.where(found == "", other, found)
        elif quantity.type.kind == "flag":
            found = np.max([each for _, each in parts], axis=0)
        elif len(parts) > 1:
            found = np.sum([share * each for share, each in parts], axis=0)
        return found if quantity.type.dims else found.reshape(())

    def _parts_of(self, rows: Array, unit: TimeUnit | None) -> Iterator[tuple[float, Array]]:
        if unit is None or unit.length is None:
            yield 1.0, rows
            return
        start, end = unit.start.timestamp(), unit.end.timestamp()
        whole = np.isnan(self._end[rows])
        lows = np.where(whole, start, self._start[rows]).clip(start, end)
        highs = np.where(whole, end, self._end[rows]).clip(start, end)
        for low, high in pairwise(np.unique([start, end, *lows, *highs])):
            yield (high - low) / (end - start), rows[(lows <= low) & (high <= highs)]

    def _at(self, quantity: Quantity, rows: Array, members: Array) -> Array:
        """A default holds only at a time for which the table has some row."""
        blank, fields = values.blank(quantity), quantity.entry.fields
        if not len(rows):
            return np.full(len(members), blank)
        keys = self._keys[rows]
        distinct, first = np.unique(keys, return_index=True)
        if len(distinct) < len(rows):
            again = int(np.delete(rows, first)[0])
            cause = "an earlier row has the same key at that time."
            raise self._refuse(again, "time", cause, "Keep one. A row with no time holds always.")
        self._asked[rows] = True
        self._matched[rows] |= np.isin(keys, members) | (keys == "")
        if not self._matched[rows].all():
            self._members = set(members.tolist())
        own, rest = positions(keys, members), positions(keys, np.array(""))
        own = np.where(own < 0, rest, own)
        found = np.where(own < 0, blank, self._cells[quantity.name][rows[own]])
        if "default" in fields:
            default = values.read(quantity, fields["default"], fields.at("default"))
            found = np.where(own < 0, default, found)
        elif rest >= 0 and quantity.type.kind == "text":
            found = np.where(missing(found), self._cells[quantity.name][rows[rest]], found)
        return found

    def settle(self) -> None:
        """A misspelt name would pass for a member that has no row."""
        if (idle := self._asked & ~self._matched).any():
            row = int(idle.argmax())
            key, *known = (k.replace(_JOINT, " ") for k in [str(self._keys[row]), *self._members])
            cause = f"the runs have no {self._dim} `{key}` at that time."
            column = next(
                name for name in KEYS[self._dim] if name in self._parts[0] or name == "zone"
            )
            raise self._refuse(row, column, cause, suggest(key, sorted(known)[:5000]))


def _seconds(part: StudyTable, column: str, zone: str | None) -> Array:
    if column not in part:
        return np.full(len(part), np.nan)
    times = part.table.times(column, part.key, zone)
    return np.array([time.timestamp() if time else np.nan for time in times], float)
