"""What every file format is read into: columns of cells under a header, not yet interpreted."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, time
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from flowledger.tabular.guard import unguard

_INVISIBLE = "\u200b\u2060\ufeff\u200e\u200f"
_FIXED_SPACES = "\xa0\u2007\u2009\u202f"
SPACES = " \t\r\n\u3000" + _FIXED_SPACES + _INVISIBLE
_PLAIN = str.maketrans(_FIXED_SPACES, " " * len(_FIXED_SPACES), _INVISIBLE)
# No number or heading is longer, and `re` can take quadratic time on more.
_SEARCHED_CHARACTERS = 200


@dataclass(frozen=True)
class Fault:
    """A cell with no usable value, such as `#N/A`. It is refused only if its column is read."""

    cause: str
    remedy: str


class BadValue(Exception):
    """Raised by a cell's parser. The table adds the file, line, column and key."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy


# A float is a number that the file stores as a number, so its spelling is not in question.
Cell = str | float | Fault
Row = tuple[int, Sequence[Cell]]


class Column(Protocol):
    def cell(self, row: int) -> Cell: ...

    def distinct(self) -> tuple[list[Cell], NDArray[np.intp]]:
        """The different cells in order of appearance, and each row's index among them."""

    def find(self, pattern: str, matching: bool = True) -> int | None:
        """The first row whose text has (or lacks) the pattern, written for `re` and RE2 alike."""

    def plain_numbers(self, mark: str) -> NDArray[np.float64] | None:
        """A short cut for a column of blanks and finite, ungrouped numbers; else None."""


@dataclass(frozen=True)
class ListColumn:
    cells: Sequence[Cell]

    def cell(self, row: int) -> Cell:
        return self.cells[row]

    def distinct(self) -> tuple[list[Cell], NDArray[np.intp]]:
        index = {cell: code for code, cell in enumerate(dict.fromkeys(self.cells))}
        return list(index), np.fromiter(map(index.get, self.cells), np.intp, len(self.cells))

    def find(self, pattern: str, matching: bool = True) -> int | None:
        search = re.compile(pattern).search
        for cell in dict.fromkeys(self.cells):
            if not isinstance(cell, str):
                continue
            if bool(len(cell) <= _SEARCHED_CHARACTERS and search(cell)) == matching:
                return self.cells.index(cell)
        return None

    def plain_numbers(self, mark: str) -> NDArray[np.float64] | None:
        return None


@dataclass(frozen=True)
class Sheet:
    """A header and the records under it. There may be more columns than header cells."""

    header: tuple[int | None, Sequence[Cell]]
    columns: Sequence[Column]
    lines: NDArray[np.int64]
    above: Sequence[Row] = field(default=())
    comma_separated: bool = False


def to_cell(value: object) -> Cell:
    """A value of a workbook or a Parquet file."""
    if isinstance(value, str | float):
        return value
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int) and abs(value) <= 2**53:
        return float(value)
    return value.isoformat() if isinstance(value, date | time) else str(value)


def text_of(cell: Cell) -> str:
    """A cell as a name. Two spellings that look the same on screen give the same name."""
    if isinstance(cell, Fault):
        return ""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else repr(cell)
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_PLAIN))
    return unguard(cell.strip(SPACES)).strip(SPACES)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip(SPACES)


def spreadsheet_error(shown: str) -> Fault:
    return Fault(
        f"The cell holds the spreadsheet error {quoted(shown)}.",
        "Mend the formula behind it, or type the value.",
    )


def quoted(text: str) -> str:
    """A value for a message: short, and on one line."""
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:60])
    return f"`{shown}{'…' * (len(text) > 60)}`"
