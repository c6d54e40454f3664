"""Where one scenario's cells stand, and its formulas with those addresses in them."""

from __future__ import annotations

import re
from typing import NamedTuple

from xlsxwriter.utility import xl_col_to_name

from flowledger.render.workbook import formula as f

THIS_ROW = "\0"


class Address(NamedTuple):
    """A cell, or with `height` the scenario's part of a column. Both count from 0."""

    sheet: str
    row: int
    column: int
    height: int = 1

    @property
    def name(self) -> str:
        return f"{xl_col_to_name(self.column)}{self.row + 1}"

    @property
    def fixed(self) -> str:
        return f"${xl_col_to_name(self.column)}${self.row + 1}"

    @property
    def span(self) -> str:
        return f"{self.fixed}:{self._replace(row=self.row + self.height - 1).fixed}"


Addresses = dict[int, Address]


def resolve(formula: f.Formula, addresses: Addresses, own: Address) -> str:
    """Only references within a row are relative, so that a row can be moved or sorted."""

    def address(match: re.Match[str]) -> str:
        how, there = match[1], addresses[int(match[2])]
        if how in (f.ROW, f.ROW_INPUT):
            return f"{xl_col_to_name(there.column)}{THIS_ROW}"
        if how == f.SINGLE and (there.sheet, there.row) == (own.sheet, own.row):
            return there.name
        sheet = "" if there.sheet == own.sheet else f"{there.sheet}!"
        return sheet + (there.span if how == f.ALL_ROWS else there.fixed)

    return "=" + f.REFERENCE.sub(address, formula.text)
