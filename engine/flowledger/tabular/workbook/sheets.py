"""Picks the sheet that holds the table, and reads its cells as the user sees them."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from itertools import islice, product

import numpy as np

from flowledger.errors import InputError, Place, listing, suggest
from flowledger.tabular import files, limits
from flowledger.tabular.cells import Fault, ListColumn, Row, Sheet, is_blank, quoted
from flowledger.tabular.header import Names
from flowledger.tabular.workbook.book import Book, Grid
from flowledger.tabular.workbook.survey import PERCENT

_MERGED = Fault(
    "The cell is merged with another, so it has no value of its own.",
    "Unmerge the cells, and give each its value.",
)


def read_workbook(data: bytes, label: str, names: Names, sheet: str | None) -> Sheet:
    book = Book(data, label)
    grid = _best(book, label, names) if sheet is None else book.grid(_named(book, label, sheet))
    rows = list(_filled(grid))
    if not rows:
        raise files.empty(label, "sheet")
    at = names.header_index(rows[: limits.HEADER_ROWS])
    header, body = rows[at], rows[at + 1 :]
    limits.check_shape(label, len(body), len(header[1]))
    for position, cell in enumerate(header[1], 1):
        if isinstance(cell, Fault):
            cause = f"header of column {position}: {cell.cause}"
            raise InputError(Place(label, header[0]), cause, cell.remedy)
    _apply_formats(grid, header, names)
    _apply_merges(grid, header[0], label)
    columns = [ListColumn([cells[at] for _, cells in body]) for at in range(len(header[1]))]
    return Sheet(header, columns, np.array([line for line, _ in body], dtype=np.int64), rows[:at])


def _named(book: Book, label: str, sheet: str) -> str:
    for name in sorted(book.sheets, key=lambda name: name != sheet):
        if name.strip().casefold() == sheet.strip().casefold():
            return name
    raise InputError(
        Place(label), f"The workbook has no sheet {quoted(sheet)}.", suggest(sheet, book.sheets)
    )


def _best(book: Book, label: str, names: Names) -> Grid:
    """The one visible sheet with the expected columns, or the only one with anything on it."""
    found: dict[str, frozenset[str]] = {}
    best: tuple[str, Grid] | None = None
    for sheet in book.visible:
        grid = book.grid(sheet)
        if top := list(islice(_filled(grid), limits.HEADER_ROWS)):
            found[sheet] = names.found(top[names.header_index(top)][1])
            if best is None or len(found[sheet]) > len(found[best[0]]):
                best = sheet, grid
    if best is None:
        raise files.empty(label, "workbook")
    # An optional column more or less does not tell this year's sheet from last year's.
    most = len(found[best[0]])
    rivals = [sheet for sheet, columns in found.items() if 2 * len(columns) > most or not most]
    if len(rivals) > 1:
        cause = "Several sheets have" if most else "None of these sheets has"
        raise InputError(
            Place(label),
            f"{cause} the expected columns: {listing(map(quoted, rivals), 20)}.",
            f"Say which holds the table with the option `sheet`, as in `sheet: {best[0]}`.",
        )
    return best[1]


def _filled(grid: Grid) -> Iterator[Row]:
    return (row for row in enumerate(grid.rows, 1) if not all(map(is_blank, row[1])))


def _apply_formats(grid: Grid, header: Row, names: Names) -> None:
    """7 shown as `007` is that name, and 0.2 shown as `20%` under `[%]` is 20."""
    for (column, shown), rows in grid.survey.formats.items():
        in_percent = names.heading(header[1][column]).unit == PERCENT
        if shown == PERCENT and not in_percent:
            continue
        for cells in (grid.rows[row] for row in dict.fromkeys(rows)):
            value = cells[column]
            if not isinstance(value, float):
                continue
            if shown == PERCENT:
                cells[column] = float(Decimal(repr(value)).scaleb(2))
            elif value.is_integer() and value >= 0:
                cells[column] = str(int(value)).zfill(len(shown))


def _apply_merges(grid: Grid, first_row: int, label: str) -> None:
    """A name merged down a column holds for each row. A number might be each row's or a total."""
    covered = 0
    for top, left, bottom, right in grid.survey.merges:
        rows = range(top, min(bottom + 1, len(grid.rows)))
        columns = range(left, min(right + 1, len(grid.rows[0])))
        if top < first_row or left < 0 or not rows or not columns or is_blank(grid.rows[top][left]):
            continue
        covered += len(rows) * len(columns)
        limits.check(Place(label), covered, limits.SHEET_CELLS, "merged cells")
        first = grid.rows[top][left]
        fill = first if isinstance(first, str) and len(columns) == 1 else _MERGED
        for row, column in islice(product(rows, columns), 1, None):
            grid.rows[row][column] = fill
