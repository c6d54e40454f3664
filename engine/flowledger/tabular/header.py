"""Finds the header under a title, names the columns, and checks that they hold one table."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from flowledger.errors import InputError, Place
from flowledger.tabular import limits
from flowledger.tabular.cells import Cell, Column, Row, Sheet, is_blank, quoted, text_of

_UNIT = re.compile(r"\[([^\[\]]*)\]$|\(([^()]*)\)$|（([^（）]*)）$")
_NUMBER = re.compile(r"[-+−]?[0-9][0-9.,' ]*([eE][-+]?[0-9]+)?%?")
_TOTAL = re.compile(
    r"(grand )?(total|totaal|sum|summe|somme|suma|gesamt|razem|celkem|spolu|skupaj|ukupno"
    r"|összesen):?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Heading:
    name: str
    spelling: str
    unit: str | None


def squash(text: str) -> str:
    """What is left of a word without its case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_\-‐‑–]+", "", unicodedata.normalize("NFKC", text)).casefold()


class Names:
    """The column names that the caller expects."""

    def __init__(self, expected: Collection[str]) -> None:
        self.expected = frozenset(expected)
        self._by_squashed = {squash(name): name for name in sorted(self.expected)}

    def heading(self, cell: Cell) -> Heading:
        spelling, unit = text_of(cell), None
        match = _UNIT.search(spelling)
        if match and match.start() and spelling.lower() not in self.expected:
            spelling, unit = spelling[: match.start()].rstrip(" _\t\r\n"), match[0][1:-1].strip()
        name = spelling.lower()
        if name not in self.expected:
            name = self._by_squashed.get(squash(name), name)
        return Heading(name, spelling, unit or None)

    def found(self, cells: Sequence[Cell]) -> frozenset[str]:
        return self.expected & {self.heading(cell).name for cell in cells[: limits.COLUMNS]}

    def header_index(self, rows: Sequence[Row]) -> int:
        """The first row with the most expected names; without any, the first that is no title."""
        counts = [0 if _is_comment(cells) else len(self.found(cells)) for _, cells in rows]
        sizes = [0 if _is_comment(cells) else filled(cells) for _, cells in rows]
        if not max(counts):
            return next((at for at, size in enumerate(sizes) if 2 * size > max(sizes)), 0)
        # A title may be one of the names: `Zone`, above `zone, ptdf_A, ptdf_B`.
        return max(range(len(rows)), key=lambda at: (counts[at], sizes[at] > 1))


def filled(cells: Sequence[Cell]) -> int:
    return sum(not is_blank(cell) for cell in cells)


def _is_comment(cells: Sequence[Cell]) -> bool:
    return text_of(cells[0]).startswith("# ")


def name_columns(sheet: Sheet, label: str, names: Names) -> dict[str, tuple[Heading, Column]]:
    line, cells = sheet.header
    named: dict[str, tuple[Heading, Column]] = {}
    for position, column in enumerate(sheet.columns):
        heading = names.heading(cells[position] if position < len(cells) else "")
        limits.check(
            Place(label, line),
            len(heading.spelling),
            limits.CELL_CHARACTERS,
            "characters in a cell",
        )
        if not heading.name:
            _check_unnamed(sheet, label, position)
        elif heading.name in named:
            raise InputError(
                Place(label, line),
                f"Two columns have the same name: {quoted(named[heading.name][0].spelling)} "
                f"and {quoted(heading.spelling)}.",
                "Remove or rename one of them.",
            )
        else:
            named[heading.name] = heading, column
    if not named:
        raise InputError(Place(label, line), "The header names no column.", "Name each column.")
    _check_above(sheet, label)
    _check_single_header(sheet, label)
    _check_no_total(sheet, label)
    return named


def _check_unnamed(sheet: Sheet, label: str, position: int) -> None:
    """Values without a name may have slipped from their column, or have lost their header."""
    cells, codes = sheet.columns[position].distinct()
    texts = [text_of(cell) for cell in cells]
    # pandas and R write row numbers first, under no name.
    if position == 0 and len(cells) == len(codes) and all(text.isdigit() for text in texts):
        return
    for code, text in enumerate(texts):
        if text:
            raise InputError(
                Place(label, int(sheet.lines[(codes == code).argmax()])),
                f"Column {position + 1} holds {quoted(text)}, but has no name in the header on "
                f"line {sheet.header[0]}.",
                "Name the column or empty it. If values have slipped sideways, move them back.",
            )


def _check_above(sheet: Sheet, label: str) -> None:
    """A sorted sheet can have its header in the middle. The rows above it are then no title."""
    header_line, header = sheet.header
    for line, cells in sheet.above:
        if _is_comment(cells) or 2 * filled(cells) <= max(filled(header), 2):
            continue
        pairs = zip(map(text_of, cells), sheet.columns, strict=False)
        if any(_belongs(text, column, len(sheet.lines)) for text, column in pairs if text):
            raise InputError(
                Place(label, line),
                f"This row looks like data, but stands above the header on line {header_line}.",
                "Move the header above it, or delete the row.",
            )


def _belongs(text: str, column: Column, rows: int) -> bool:
    below = [text_of(column.cell(row)) for row in range(min(rows, 1000))]
    if _NUMBER.fullmatch(text):
        return not below or any(map(_NUMBER.fullmatch, below))
    return text in below


def _check_single_header(sheet: Sheet, label: str) -> None:
    """Two files joined into one have the header twice."""
    pairs = zip(map(text_of, sheet.header[1]), sheet.columns, strict=False)
    named = [(text, column) for text, column in pairs if text]
    first, column = named[0]
    spelt = "".join(f"\\{c}" if c.isascii() and not c.isalnum() else c for c in first[:100])
    row = column.find(f"(?i)^[ \ufeff]*{spelt} *$")
    if row is None or len(named) < 2:
        return
    if all(text_of(column.cell(row)).lower() == text.lower() for text, column in named):
        raise InputError(
            Place(label, int(sheet.lines[row])),
            f"This row repeats the header of line {sheet.header[0]}.",
            "Delete it.",
        )


def _check_no_total(sheet: Sheet, label: str) -> None:
    if len(sheet.lines) < 2:
        return
    last = [text_of(column.cell(len(sheet.lines) - 1)) for column in sheet.columns]
    first, *others = [text for text in last if text] or [""]
    if _TOTAL.fullmatch(first) and others and all(map(_NUMBER.fullmatch, others)):
        raise InputError(
            Place(label, int(sheet.lines[-1])),
            f"The last row, {quoted(first)}, looks like a row of totals, not like data.",
            "Delete it.",
        )
