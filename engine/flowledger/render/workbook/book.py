"""Writes the workbook, one scenario at a time."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from flowledger.errors import InputError
from flowledger.render.workbook.addresses import Address, Addresses
from flowledger.render.workbook.articles import write_articles
from flowledger.render.workbook.files import result_files
from flowledger.render.workbook.lists import Lists
from flowledger.render.workbook.plan import Plan
from flowledger.render.workbook.results import ResultSheet
from flowledger.render.workbook.start import TOLERANCE, StartSheet
from flowledger.render.workbook.survey import Survey
from flowledger.render.workbook.validity import built_in
from flowledger.rules.process import FILES
from flowledger.runs.record import Record

_CREATED = datetime(2000, 1, 1, tzinfo=UTC)  # no clock: the same run gives the same file


def write_derivation(record: Record, path: Path) -> None:
    """Writes the run's results as live formulas. The file appears whole or not at all."""
    if os.path.lexists(path):
        raise InputError(str(path), "the file already exists.", "Choose another name.")
    if lacking := [f for f in record.process.files if f not in FILES or f not in record.frames]:
        cause = f"this run has no capacities to derive in {lacking[0]}.csv."
        raise InputError(record.rules.name, cause, "Give a folder that `flowledger run` wrote.")
    survey = Survey()
    for plan in _plans(record):
        survey.add(plan)
    try:
        with tempfile.TemporaryDirectory(prefix=".flowledger-", dir=path.parent) as scratch:
            _write(record, survey, draft := Path(scratch, "draft.xlsx"))
            draft.rename(path)
    except (OSError, FileCreateError) as error:
        cause = f"the workbook cannot be written: {getattr(error, 'strerror', None) or error}."
        remedy = "Check the path, its permissions and free space."
        raise InputError(str(path), cause, remedy) from error


def _plans(record: Record) -> Iterator[Plan]:
    fixed = built_in(record.rules, record.process)
    for scenario in record.traces:
        try:
            plan = Plan(record, scenario, fixed)
        except RecursionError as error:
            cause = "the formulas are nested too deeply for a workbook."
            raise InputError(record.rules.name, cause, "Use fewer levels of rules.") from error
        yield plan


def _write(record: Record, survey: Survey, path: Path) -> None:
    options = {"constant_memory": True, "tmpdir": str(path.parent), "use_zip64": True}
    book = xlsxwriter.Workbook(str(path), options)
    book.set_properties({"title": "Derivation", "created": _CREATED})
    try:
        _fill(book, record, survey)
    except BaseException:
        for sheet in book.worksheets():  # `close` would first pack all that has been written
            with suppress(OSError):
                sheet.row_data_fh.close()
        raise
    book.close()


def _fill(book: Any, record: Record, survey: Survey) -> None:
    start = StartSheet(book)
    files = [file for file in result_files(record) if survey.rows[file]]
    results = [ResultSheet(book, record, file, survey, TOLERANCE) for file in files]
    lists = Lists(book, record.rules, survey.varying)
    first_cells: dict[str, Address] = {}
    for plan in _plans(record):
        addresses: Addresses = {}
        for sheet in results:
            addresses |= sheet.place(plan)
        addresses |= lists.place(plan, addresses)
        for sheet in results:
            sheet.write(plan, addresses)
        lists.write(plan, addresses)
        for number, cell in sorted(plan.cells.items(), key=lambda item: item[1].key):
            if not cell.key.part:
                first_cells.setdefault(cell.key.name, addresses[number])
    write_articles(book, record, first_cells)
    start.write(record, results)
