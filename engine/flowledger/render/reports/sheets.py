"""A report as a workbook of values: its contents, and a sheet for each table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from flowledger.render.pages import MISSING
from flowledger.render.reports.table import Table

ROWS_A_SHEET = 1_048_575
_LONGEST_TEXT = 32_767
_WIDEST = 60


def write_workbook(path: Path, lines: Sequence[str], tables: Iterable[Table]) -> None:
    """`lines` stand above the first table. Text is written as text, and never as a formula."""
    import xlsxwriter

    with xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": str(path.parent)}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for table in tables:
            rows = (row for part in table.pieces() for row in part.itertuples(False, None))
            for name, length in _sheets(table):
                sheet, top = book.add_worksheet(name), len(lines) + bool(lines)
                for row, line in enumerate(lines):
                    _write(sheet, row, 0, line)
                _write_table(sheet, top, table, islice(rows, length), bold)
                sheet.autofilter(top, 0, top + length, len(table.columns) - 1)
                lines = ()


def _sheets(table: Table) -> Iterator[tuple[str, int]]:
    """A table that is longer than a sheet goes on in the next."""
    for number, start in enumerate(range(0, len(table) or 1, ROWS_A_SHEET), start=1):
        name = table.name if number == 1 else f"{table.name[:26]} ({number})"
        yield name, min(len(table) - start, ROWS_A_SHEET)


def _write_table(sheet: Any, top: int, table: Table, rows: Iterable[Any], bold: Any) -> None:
    columns, frame = table.columns, table.frame
    for at, column in enumerate(columns):
        heading = f"{column.name} [{column.unit}]" if column.unit else column.name
        texts = frame[column.name].head(200).tolist() if column.kind == "text" else []
        sheet.set_column(at, at, min(max(map(len, [heading, MISSING, *texts])) + 3, _WIDEST))
        sheet.write_string(top, at, heading, bold)
    blanks = ["" if column.may_be_blank else MISSING for column in columns]
    for row, cells in enumerate(rows, start=top + 1):
        for at, cell in enumerate(cells):
            _write(sheet, row, at, blanks[at] if pd.isna(cell) or cell == "" else cell)
    if not top:
        sheet.freeze_panes(1, 0)


def _write(sheet: Any, row: int, column: int, cell: Any) -> None:
    if isinstance(cell, str):
        # xlsxwriter takes a text in these tags for ready-made XML.
        cell = f" {cell}" if cell.startswith("<r>") and cell.endswith("</r>") else cell
        cell = cell if len(cell) <= _LONGEST_TEXT else f"{cell[: _LONGEST_TEXT - 4]} […]"
        if cell:
            sheet.write_string(row, column, cell)
    elif pd.api.types.is_bool(cell):
        sheet.write_boolean(row, column, bool(cell))
    elif math.isinf(cell):
        sheet.write_string(row, column, "unbounded")
    else:
        sheet.write_number(row, column, cell)
