"""Reads one sheet of an xlsx, xls or ods workbook."""

from flowledger.tabular.workbook.sheets import read_workbook

__all__ = ["read_workbook"]
