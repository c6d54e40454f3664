"""A table that has been read: its columns as names, keywords, numbers, flags or times."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Collection, Sequence
from datetime import MAXYEAR, datetime, timedelta
from functools import cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from flowledger.errors import InputError, Place, listing
from flowledger.tabular import limits, numbers
from flowledger.tabular.cells import (
    BadValue,
    Cell,
    Column,
    Fault,
    ListColumn,
    Sheet,
    quoted,
    spreadsheet_error,
    text_of,
)
from flowledger.tabular.header import Heading, Names, name_columns, squash
from flowledger.tabular.times import proven_order, read_time

Value = TypeVar("Value")

# Spreadsheets save TRUE and FALSE in the language of their menus.
_TRUE = "true yes y 1 1.0 1,0 wahr vrai waar prawda pravda igaz adevărat vero verdadero ja oui"
_FALSE = "false no n 0 0.0 0,0 falsch faux onwaar fałsz nepravda hamis fals falso nein nee non"
_FLAGS = {"": math.nan} | dict.fromkeys(_TRUE.split(), 1.0) | dict.fromkeys(_FALSE.split(), 0.0)
_SPREADSHEET_ERRORS = frozenset(
    ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!")
) | {"#NV", "#BEZUG!", "#WERT!", "#VALEUR!", "#NOM?", "#N/B", "#N/D", "#N/D!"}


class Table:
    """Cells are interpreted when a column is asked for, so unused columns may hold anything.

    `key` names the columns whose values tell the user which row a refusal is about.
    """

    def __init__(
        self, sheet: Sheet, label: str, names: Names, decimal: str | None, date_order: str | None
    ) -> None:
        self._named = name_columns(sheet, label, names)
        self._comma_separated = sheet.comma_separated
        self._decimal = decimal
        self._date_order = date_order
        self.label = label
        self.columns = tuple(self._named)
        self.header_place = Place(label, sheet.header[0])
        self.lines = sheet.lines

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: object) -> bool:
        return column in self._named

    def spelling(self, column: str) -> str:
        """The header as written, without its unit."""
        return self._entry(column)[0].spelling

    def unit(self, column: str) -> str | None:
        """`kA` from `imax [kA]` or `Imax (kA)`. Converting the numbers is the caller's job."""
        return self._entry(column)[0].unit

    def place(self, row: int) -> Place:
        return Place(self.label, int(self.lines[row]))

    def origins(self, rows: NDArray[np.intp], column: str = "") -> NDArray[np.str_] | None:
        """Where the cells of these rows come from, in words, unless `label` and `lines` say it."""
        return None

    def without(self, places: Collection[Place]) -> Table:
        """The table less the rows at these places."""
        kept = [row for row in range(len(self)) if self.place(row) not in places]
        table = copy.copy(self)
        table.lines = self.lines[kept]
        table._named = {
            name: (heading, ListColumn([cells.cell(row) for row in kept]))
            for name, (heading, cells) in self._named.items()
        }
        return table

    def refuse(
        self, row: int, column: str, cause: str, remedy: str, key: Sequence[str] = ()
    ) -> InputError:
        """The refusal of one cell, naming its line, its column and the key of its row."""
        values = ((name, text_of(self._cells(name).cell(int(row)))) for name in key if name in self)
        which = ", ".join(f"{name} {quoted(value)}" for name, value in values if value)
        where = f"column `{column}`" + (f", row with {which}" if which else "")
        return InputError(self.place(row), f"{where}: {cause}", remedy)

    def texts(self, column: str, key: Sequence[str] = ()) -> NDArray[np.str_]:
        """Identifiers, without outer spaces; "" for a blank."""
        texts, codes = self._parse(column, key, text_of)
        padded = max(map(len, texts), default=0) * len(self)
        what = f"characters in column `{column}` (its rows times its longest text)"
        limits.check(self.header_place, padded, limits.PADDED_CHARACTERS, what)
        return np.array(texts, dtype=np.str_)[codes]

    def keywords(
        self, column: str, choices: Sequence[str], key: Sequence[str] = ()
    ) -> NDArray[np.str_]:
        """Each cell as one of `choices`, whatever its case and spacing; "" for a blank."""
        loose = {squash(choice): choice for choice in choices}

        def keyword(cell: Cell) -> str:
            text = text_of(cell)
            if not text or text in choices:
                return text
            if squash(text) not in loose:
                raise BadValue(
                    f"{quoted(text)} is not a known value.", f"Use one of: {listing(choices, 20)}."
                )
            return loose[squash(text)]

        words, codes = self._parse(column, key, keyword)
        return np.array(words, dtype=np.str_)[codes]

    def flags(self, column: str, key: Sequence[str] = ()) -> NDArray[np.float64]:
        """1 for true, 0 for false, NaN for a blank."""
        values, codes = self._parse(column, key, _flag)
        return np.array(values, dtype=np.float64)[codes]

    def numbers(
        self, column: str, key: Sequence[str] = (), percent: bool = False
    ) -> NDArray[np.float64]:
        """Finite numbers in the header's unit; NaN for a blank.

        With `percent`, `20%` is 0.2. Under a header with the unit `%` it is 20, as `20` is.
        """
        cells, unit = self._cells(column), self.unit(column) or ""
        is_decimal = cache(lambda mark: self._is_decimal(mark, column, key))
        for mark in self._decimal or numbers.MARKS:
            plain = cells.plain_numbers(mark)
            if plain is None:
                continue
            if self._decimal or numbers.proves(cells, mark):
                return plain
            if cells.find(numbers.AMBIGUOUS[mark]) is None or is_decimal(mark):
                return plain
        values, codes = self._parse(
            column,
            key,
            lambda cell: numbers.parse_number(cell, self._decimal, is_decimal, percent, unit),
        )
        return np.array(values, dtype=np.float64)[codes]

    def times(
        self, column: str, key: Sequence[str] = (), zone: str | None = None
    ) -> list[datetime | None]:
        """Instants. Without an offset, a time is local in the zone of `time [UTC]`, or `zone`."""
        zone = self.unit(column) or zone
        order = self._date_order or proven_order(map(text_of, self._cells(column).distinct()[0]))
        values, codes = self._parse(
            column,
            key,
            lambda cell: _to_second(read_time(t, zone, order)) if (t := text_of(cell)) else None,
        )
        return [values[code] for code in codes.tolist()]

    def _entry(self, column: str) -> tuple[Heading, Column]:
        if column not in self._named:
            found = listing((quoted(heading.spelling) for heading, _ in self._named.values()), 20)
            raise InputError(
                self.header_place,
                f"The column `{column}` is missing. The header has {found}.",
                "Add the column, or correct its name.",
            )
        return self._named[column]

    def _cells(self, column: str) -> Column:
        return self._entry(column)[1]

    def _parse(
        self, column: str, key: Sequence[str], parse: Callable[[Cell], Value]
    ) -> tuple[list[Value], NDArray[np.intp]]:
        """Each different cell is parsed once. The first row at fault is refused."""
        cells, codes = self._cells(column).distinct()
        values: list[Value] = []
        try:
            for cell in cells:
                _check_usable(cell)
                values.append(parse(cell))
        except BadValue as bad:
            row = int((codes == len(values)).argmax())
            raise self.refuse(row, column, bad.cause, bad.remedy, key) from None
        return values, codes

    def _is_decimal(self, mark: str, column: str, key: Sequence[str]) -> bool:
        """Whether the column, or else the rest of the table, shows `mark` to be a decimal mark."""
        marks = {own for own in numbers.MARKS if numbers.proves(self._cells(column), own)}
        # A key such as `1.1` is a name, and proves nothing.
        marks = marks or numbers.proven_marks(
            self._cells(name) for name in self.columns if name not in key
        )
        return marks == {mark} or (not marks and mark == "." and self._comma_separated)


def _check_usable(cell: Cell) -> None:
    if isinstance(cell, str) and cell.strip() in _SPREADSHEET_ERRORS:
        cell = spreadsheet_error(cell.strip())
    if isinstance(cell, Fault):
        raise BadValue(cell.cause, cell.remedy)
    if isinstance(cell, float):
        if not math.isfinite(cell):
            raise BadValue(f"`{cell}` is not a finite number.", "Store a value, or a blank.")
        return
    if len(cell) > limits.CELL_CHARACTERS:
        raise BadValue(
            f"The cell is longer than the limit of {limits.CELL_CHARACTERS:,} characters.",
            "Shorten it.",
        )
    if "\0" in cell:
        raise BadValue(f"{quoted(cell)} has the control character 0x00.", "Remove it.")


def _to_second(time: datetime) -> datetime:
    """A spreadsheet that adds up quarter-hours drifts by milliseconds."""
    whole = time.replace(microsecond=0)
    return whole + timedelta(seconds=time.microsecond >= 500_000 and whole.year < MAXYEAR)


def _flag(cell: Cell) -> float:
    text = text_of(cell)
    if text.lower() not in _FLAGS:
        raise BadValue(f"{quoted(text)} is neither true nor false.", "Write `true` or `false`.")
    return _FLAGS[text.lower()]
