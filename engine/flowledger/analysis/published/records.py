"""One published file as a frame, with a row for each record and our names for its columns."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flowledger.analysis.published.jsonfile import is_json, read_json
from flowledger.analysis.published.layout import PTDF, columns, known_hubs, layout, their_names
from flowledger.errors import InputError, listing
from flowledger.rules.evaluate import Array
from flowledger.study.tables import numbers_in
from flowledger.tabular import Table, read_table
from flowledger.tabular.cells import ListColumn, Sheet
from flowledger.tabular.header import Names, squash

TIME_ZONE = "time_zone"
DIRECTIONS = ("direct", "opposite")
_PTDF = re.compile(r"ptdf[\s_.-]*(\S.*)", re.IGNORECASE)


def read_records(path: Path, options: Mapping[str, str]) -> tuple[Any, list[str]]:
    """The frame, and notes. `row` counts records from 1, and `line` is where each one starts.

    Every text column is there. A number column is there if it has a value.
    """
    label = str(path)
    expected = [name.lower() for column in columns().values() for name in column.names]
    reading = {option: value for option, value in options.items() if option != TIME_ZONE}
    if is_json(path):
        table, notes = read_json(path, label, expected, reading)
    else:
        table, notes = read_table(path, label, expected, **reading), []
    try:
        return _frame(table, options.get(TIME_ZONE)), notes
    except InputError as error:
        raise _as_spelt(error, table) from None


def _as_spelt(error: InputError, table: Table) -> InputError:
    """A table refuses in lower case, and the publisher's names are hard to read so."""
    cause = error.cause
    for column in table.columns:
        cause = cause.replace(f"column `{column}`", f"column `{table.spelling(column)}`")
    return InputError(error.place, cause, error.remedy)


def _frame(table: Table, zone: str | None) -> Any:
    found, label = _find_columns(table), table.label
    cells = _Cells(table, [found[name] for name in ("branch", "direction") if name in found])
    frame = pd.DataFrame({"file": label, "row": np.arange(1, len(table) + 1), "line": table.lines})
    frame["scenario"] = cells.times(found["time"], zone) if "time" in found else ""
    for name, column in columns().items():
        if column.kind == "text":
            frame[name] = cells.texts(found[name]) if name in found else ""
        elif column.kind == "number" and name in found:
            frame[name] = cells.numbers(found[name], column.unit)
    ptdfs = {PTDF + hub: cells.numbers(column, "") for hub, column in _hubs(table).items()}
    frame = pd.concat([frame, pd.DataFrame(ptdfs, frame.index)], axis=1)
    for name in ("branch", "ram"):
        if (blank := frame[name].isna() | (frame[name] == "")).any():
            raise cells.refuse(blank.argmax(), found[name], "the value is missing.", "Fill it in.")
    _tidy_names(frame, cells, found.get("direction"))
    return frame.dropna(axis=1, how="all")


def scenario_id(time: datetime) -> str:
    exact = "seconds" if time.second else "minutes"
    return time.astimezone(UTC).replace(tzinfo=None).isoformat(timespec=exact) + "Z"


def _find_columns(table: Table) -> dict[str, str]:
    """For each of our names, the table's column."""
    found = {}
    for name, column in columns().items():
        present = [each.lower() for each in column.names if each.lower() in table]
        # A time may well be given in UTC and in local time too.
        if len(present) > 1 and column.kind in ("number", "text"):
            first, second = (table.spelling(each) for each in present[:2])
            cause = f"`{first}` and `{second}` are two names for one column."
            raise InputError(table.header_place, cause, "Keep one of them.")
        if present:
            found[name] = present[0]
    if lacking := [name for name in ("branch", "ram") if name not in found]:
        raise InputError(
            table.header_place,
            f"this is not a published domain: it has no {' and no '.join(their_names(lacking))}. "
            f"Its columns are {listing(map(table.spelling, table.columns), 12)}.",
            "Give JAO's final computation. `flowledger domain` reads a plain table of PTDFs.",
        )
    if not len(table):
        raise InputError(table.header_place, "the table has no rows.", "Give a file that has some.")
    return found


def _hubs(table: Table) -> dict[str, str]:
    spelt = {hub.lower(): hub for hub in (*known_hubs(), *layout()["outside"])}
    found: dict[str, str] = {}
    for column in table.columns:
        if match := _PTDF.fullmatch(table.spelling(column)):
            hub = spelt.setdefault(match[1].lower(), match[1])
            if hub in found:
                cause = f"two columns have the PTDFs of {hub}."
                raise InputError(table.header_place, cause, "Keep one of them.")
            found[hub] = column
    return found


def _tidy_names(frame: Any, cells: _Cells, direction: str | None) -> None:
    if direction is None:  # then it may end the element's name
        parts = frame["branch"].str.extract(rf"(?s)^(.+?)(?: +({'|'.join(DIRECTIONS).upper()}))?$")
        frame["branch"], frame["direction"] = parts[0], parts[1].fillna("")
    written, frame["direction"] = frame["direction"], frame["direction"].str.lower()
    if (other := ~frame["direction"].isin([*DIRECTIONS, ""])).any():
        cause = f"`{written[other].iloc[0]}` is no direction."
        raise cells.refuse(other.argmax(), str(direction), cause, "Use DIRECT, OPPOSITE or NA.")
    intact = frame["contingency"].str.lower().isin(layout()["no_contingency"])
    frame["contingency"] = frame["contingency"].mask(intact, "")


class _Cells:
    """A table's columns, in which R's and pandas' words for a blank are blanks."""

    def __init__(self, table: Table, key: list[str]) -> None:
        self._table = table
        self._key = key

    def refuse(self, row: int, column: str, cause: str, remedy: str) -> InputError:
        return self._table.refuse(row, column, cause, remedy, self._key)

    def texts(self, column: str) -> Array:
        texts = self._table.texts(column, self._key)
        return np.where(np.isin(texts, layout()["blank"]), "", texts)

    def times(self, column: str, zone: str | None) -> list[str]:
        times = self._table.times(column, self._key, "UTC" if "utc" in squash(column) else zone)
        if None in times:
            raise self.refuse(times.index(None), column, "the time is missing.", "Fill it in.")
        ids = {time: scenario_id(time) for time in set(times) if time}
        return [ids[time] for time in times if time]

    def numbers(self, column: str, unit: str) -> Array:
        """In `unit`, except that per cent become shares."""
        try:
            numbers = numbers_in(self._table, column, unit, self._key)
        except InputError:
            written = self._table.texts(column, self._key)
            texts = np.char.rstrip(self.texts(column), "% " if unit == "%" else "")
            if (texts == written).all():
                raise
            numbers = numbers_in(self._with(column, texts), column, unit, self._key)
        if unit != "%":
            return numbers
        if 0 < np.nan_to_num(numbers).max() <= 1:
            cause = "no value is above 1, so the column may hold shares and not per cent."
            row = int(np.nanargmax(numbers))
            raise self.refuse(row, column, cause, "Write it as JAO does: 70 for 70%.")
        return numbers / 100

    def _with(self, column: str, texts: Array) -> Table:
        """A table of the key columns, and of these texts in place of the column's."""
        table, names = self._table, [*self._key, column]
        cells = [ListColumn(each.tolist()) for each in (*map(table.texts, self._key), texts)]
        header = [*self._key, f"{column} [{unit}]" if (unit := table.unit(column)) else column]
        sheet = Sheet((table.header_place.line, header), cells, table.lines)
        return Table(sheet, table.label, Names(names), None, None)
