"""A table that a report shows as the study gave it, in its declared columns only."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from flowledger.errors import InputError
from flowledger.render.reports.run import Run
from flowledger.render.reports.table import Column, Table, key
from flowledger.rules.model import Entry, RuleSet
from flowledger.runs.network.models import open_tables
from flowledger.runs.record import Record
from flowledger.study.definition import InputFile, Study, load_study
from flowledger.study.rowtimes import TIMES
from flowledger.study.tables import KEYS, StudyTable, Tables

# The units of the engine's own numeric columns. Any other column that no input reads is text.
_NUMBERS = {"mw": "MW"} | dict.fromkeys(("weight", "factor", "value", "min", "max"), "")


class StoredTables:
    """The study's tables, from the copies in the run's folder."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._tables: Tables | None = None

    def get(self, name: str, documents: bool = True) -> StudyTable | None:
        """Without `documents`, a table that comes from nothing else counts as not there."""
        record = self._record
        if self._tables is None:
            self._tables = open_tables(record.rules, stored_study(record))
        if not any(documents or not each.is_document for each in self._tables.given(name)):
            return None
        for each in self._tables.given(name):
            _check_unchanged(each.file, record.inputs[each.file.label])
        return self._tables.get(name)


def stored_study(record: Record) -> Study:
    study = load_study(record.study.path, partial(_locate, record), record.study.label)
    _check_unchanged(study.file, record.study)
    return study


def _locate(record: Record, label: str) -> Path:
    return record.inputs[label].path if label in record.inputs else record.study.path / "nowhere"


def _check_unchanged(found: InputFile, stored: InputFile) -> None:
    if found.sha256 != stored.sha256:
        remedy = "Get an intact copy of the run folder, or run the study again."
        raise InputError(stored.label, "the file has changed since the run was saved.", remedy)


def given_table(rules: RuleSet, name: str, runs: Sequence[Run]) -> tuple[Table | None, list[str]]:
    """The table over all runs, if any has it, and the periods of those that lack it."""
    entry = rules.entries[name]
    if "rows" in entry.fields:
        return _fixed(entry), []
    found = {run.period: StoredTables(run.record).get(name) for run in runs}
    tables = {period: table for period, table in found.items() if table is not None}
    lacking = [period for period in found if period not in tables]
    if not tables:
        return None, lacking
    columns = _columns(rules, entry, list(tables.values()))
    parts = [
        pd.DataFrame({"period": period} | {c.name: _cells(table, c) for c in columns})
        for period, table in tables.items()
    ]
    frame = pd.concat(parts, ignore_index=True)
    return Table(name, [key("period"), *columns], frame, title=entry.title), lacking


def _fixed(entry: Entry) -> Table:
    names = [str(name) for name in entry.fields["columns"]]
    rows = [dict(zip(names, row.written, strict=False)) for row in entry.fields["rows"]]
    return Table(entry.name, [*map(Column, names)], pd.DataFrame(rows, columns=names).fillna(""))


def _columns(rules: RuleSet, entry: Entry, tables: list[StudyTable]) -> list[Column]:
    """A column that is not declared may be private, and is never shown."""
    inputs = [q for q in rules.quantities.values() if q.entry.fields.get("table") == entry.name]
    units = _NUMBERS | {
        str(q.entry.fields.get("column", q.name)): q.type.unit
        for q in inputs
        if q.type.kind == "number"
    }
    keys = KEYS[entry.fields.get("per", "scenario")]
    read = [*entry.fields.get("reads", ()), *(q.entry.fields.get("column", q.name) for q in inputs)]
    names = (*TIMES, "season", *keys, *read)
    present = [n for n in names if any(str(n) in table for table in tables)]
    # In a table that nothing reads, the known columns are all there is to show.
    wanted = [] if read else list(entry.fields.get("ignores", ()))
    return [
        key("scenario"),
        *(
            Column(
                name,
                kind="number" if name in units else "text",
                unit=units.get(name, ""),
                role="key" if name in keys else "value",
                may_be_blank=name not in wanted,
                is_free=name not in units and "cnec" in keys,
            )
            for name in dict.fromkeys([*present, *wanted])
        ),
    ]


def _cells(table: StudyTable, column: Column) -> Any:
    if column.kind == "number":
        return table.numbers(column.name, column.unit)
    return table.texts(column.name)
