"""Reads a table from a file. The format is told by the content, since extensions often lie."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from pathlib import Path

from flowledger.errors import InputError, Place
from flowledger.tabular import files, limits
from flowledger.tabular.cells import Sheet
from flowledger.tabular.delimited import read_delimited
from flowledger.tabular.encoding import decode_text
from flowledger.tabular.header import Names
from flowledger.tabular.numbers import MARKS
from flowledger.tabular.table import Table
from flowledger.tabular.times import DATE_ORDERS

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NO_TABLES = {b"\x1f\x8b": "a gzip archive", b"%PDF-": "a PDF", b"7z\xbc\xaf": "a 7z archive"}


def read_table(
    path: Path,
    label: str,
    expected: Collection[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> Table:
    """Read delimited text, a workbook or Parquet.

    `label` names the file in messages. `expected` has lower-case column names, by which the header
    is found. The options settle what the file leaves ambiguous.
    """
    _check_option(label, "decimal", decimal, MARKS)
    _check_option(label, "date_order", date_order, DATE_ORDERS)
    names = Names(expected)
    return Table(_read(path, label, names, sheet, encoding), label, names, decimal, date_order)


def _read(path: Path, label: str, names: Names, sheet: str | None, encoding: str | None) -> Sheet:
    data = files.read_bytes(path, label, limits.FILE_BYTES)
    if data.startswith(_WORKBOOKS):
        from flowledger.tabular.workbook import read_workbook

        return read_workbook(data, label, names, sheet)
    if sheet is not None:
        raise InputError(
            Place(label),
            f"The table has the option `sheet: {sheet}`, but the file is not a workbook.",
            "Remove the option, or name the workbook.",
        )
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:1000]):
        from flowledger.tabular.parquet import read_parquet

        return read_parquet(data, label)
    for start, kind in _NO_TABLES.items():
        if data.startswith(start):
            raise InputError(
                Place(label),
                f"This is {kind}, not a table.",
                "Extract the table, as CSV, xlsx, ods or Parquet.",
            )
    text = decode_text(data, label, encoding)
    del data
    return read_delimited(text, label, names)


def _check_option(label: str, option: str, value: str | None, choices: Sequence[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(
            Place(label),
            f"`{option}: {value}` is not a known setting.",
            "Use " + " or ".join(f'`{option}: "{choice}"`' for choice in choices) + ".",
        )
