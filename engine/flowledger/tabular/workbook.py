"""Reads one sheet of an xlsx, xls or ods workbook."""

from __future__ import annotations

from flowledger.errors import InputError, Place
from flowledger.tabular.cells import Sheet
from flowledger.tabular.header import Names


def read_workbook(data: bytes, label: str, names: Names, sheet: str | None) -> Sheet:
    raise InputError(Place(label), "Workbooks are not read yet.", "Save the sheet as CSV.")
