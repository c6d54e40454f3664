"""Splits text into records: CSV, TSV and their regional forms."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from flowledger.errors import InputError, Place
from flowledger.tabular import files, limits
from flowledger.tabular.cells import SPACES, Column, ListColumn, Sheet, is_blank, quoted
from flowledger.tabular.header import Names, filled

Record = tuple[int, list[str]]

# Below this many characters, importing Arrow takes longer than reading without it.
BULK_CHARACTERS = 2_000_000
_SEPARATORS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*+(?:\r\n|\r|\n)|[^\r\n]+")
_SEP_LINE = re.compile(r'"?sep=([^\w"\r\n ])"?[,;\t ]*(?:\r\n|\r|\n|\Z)', re.IGNORECASE)
_NOTHING = re.compile(f"[{SPACES}{_SEPARATORS}]*+")
_SPLIT = re.compile(r"(^|,)-?[0-9]+,[0-9]+(,|$)")
_OTHER_FORMAT = re.compile(r'\s*(?:(<[?!]|<html|<table)|\{\s*"|\[\s*\{)', re.IGNORECASE)


def read_delimited(text: str, label: str, names: Names) -> Sheet:
    if other := _OTHER_FORMAT.match(text):
        raise InputError(
            Place(label),
            f"This is {'XML or HTML' if other[1] else 'JSON'}, not a table.",
            "Save the table as CSV, xlsx, ods or Parquet.",
        )
    line_ends = max(text.count("\n"), text.count("\r") if "\r" in text else 0)
    limits.check(Place(label), line_ends, limits.ROWS, "lines")
    hint = _SEP_LINE.match(text)
    start = hint.end() if hint else 0
    separator = hint[1] if hint else _separator(text, label, names)
    top = _top(text, start, separator, label)
    if not top or _NOTHING.fullmatch(text):
        # Whatever stopped the look at the top is the cause.
        next(Records(text, start, separator, label).filled(), None)
        raise files.empty(label)
    at = names.header_index(top)
    records = Records(text, start, separator, label)
    rows = records.filled()
    *above, header = islice(rows, at + 1)
    width = len(header[1])
    limits.check_shape(label, line_ends - header[0], width)
    column: Callable[[list[str]], Column] = ListColumn
    if len(text) >= BULK_CHARACTERS:
        from flowledger.tabular import bulk

        column = bulk.arrow_column
        rest = text[records.position :].encode()
        if regular := bulk.read_bulk(rest, separator, width, records.next_line):
            return Sheet(header, *regular, above, separator == ",")
    body = _aligned(rows, header, separator, label)
    columns = [column([fields[at] for _, fields in body]) for at in range(width)]
    lines = np.array([line for line, _ in body], dtype=np.int64)
    return Sheet(header, columns, lines, above, separator == ",")


class Records:
    """The records of a text, each with the line that it starts on."""

    def __init__(
        self, text: str, start: int, separator: str, label: str, trim: bool = True
    ) -> None:
        self.position = start
        self.next_line = 2 if start else 1
        self._label = label
        self._reader = csv.reader(
            self._lines(text), delimiter=separator, skipinitialspace=trim, strict=True
        )

    def _lines(self, text: str) -> Iterator[str]:
        for line in _LINE.finditer(text, self.position):
            if (length := line.end() - self.position) > limits.LINE_CHARACTERS:
                place = Place(self._label, self.next_line)
                limits.check(place, length, limits.LINE_CHARACTERS, "characters in a line")
            self.position = line.end()
            self.next_line += 1
            yield line[0]

    def __iter__(self) -> Iterator[Record]:
        line = self.next_line
        try:
            for fields in self._reader:
                yield line, fields
                line = self.next_line
        except csv.Error as error:
            raise _malformed(Place(self._label, line), str(error)) from None

    def filled(self) -> Iterator[Record]:
        for line, fields in self:
            joined = "".join(fields)
            if len(joined) > limits.CELL_CHARACTERS < max(map(len, fields), default=0):
                raise _too_long(Place(self._label, line))
            if joined.strip(SPACES):
                yield line, fields


def _too_long(place: Place) -> InputError:
    return InputError(
        place,
        f"A cell is longer than the limit of {limits.CELL_CHARACTERS:,} characters.",
        "Shorten it. If a quote opens in this row and is never closed, close it.",
    )


def _malformed(place: Place, error: str) -> InputError:
    if "field limit" in error:
        return _too_long(place)
    return InputError(
        place,
        "A quote opens a cell in this row, but no quote closes it at the cell's end.",
        'Put the whole cell in quotes, and double each quote inside it: "the ""north"" line".',
    )


def _top(text: str, start: int, separator: str, label: str) -> list[Record]:
    """The first records, as far as they can be read with this separator."""
    top: list[Record] = []
    with suppress(InputError):
        for record in islice(Records(text, start, separator, label).filled(), limits.HEADER_ROWS):
            top.append(record)
    return top


def _separator(text: str, label: str, names: Names) -> str:
    """The one that gives the best header. Data rows would mislead: they hold decimal commas."""

    def merit(separator: str) -> tuple[int, bool, int, int]:
        top = _top(text, 0, separator, label)
        if not top:
            return 0, False, 0, 0
        at = names.header_index(top)
        header = top[at][1]
        even = sum(len(fields) == len(header) for _, fields in top[at:])
        return len(names.found(header)), len(header) > 1, even, filled(header)

    return max(_SEPARATORS, key=merit)


def _aligned(rows: Iterable[Record], header: Record, separator: str, label: str) -> list[Record]:
    """The records at the header's width. One that may have lost or gained a cell is refused."""
    width = len(header[1])
    named = max(at for at, cell in enumerate(header[1], 1) if not is_blank(cell))
    body = list(rows)
    usual = _usual_size(body, named, width, separator)
    for line, fields in body:
        size = len(fields)
        # A row typed by hand under rows that end in separators has lost nothing.
        complete = size == named and not is_blank(fields[-1])
        if size != width and not complete and (size != usual or filled(fields[named:])):
            raise _ragged(Place(label, line), fields, header, separator)
        fields.extend([""] * (width - size))
    return body


def _usual_size(body: list[Record], named: int, width: int, separator: str) -> int:
    """The header's width, unless no row has it: some programs end each row with a separator."""
    sizes = Counter(len(fields) for _, fields in body)
    if width in sizes or not sizes:
        return width
    usual = sizes.most_common(1)[0][0]
    # `20,5,` under two names is 20 and 5, or else 20.5 and a blank.
    if usual > width and separator == "," and all(_SPLIT.search(",".join(f)) for _, f in body):
        return width
    return usual if usual >= named else width


def _ragged(place: Place, fields: list[str], header: Record, separator: str) -> InputError:
    return InputError(
        place,
        f"The row {quoted(separator.join(fields))} has {len(fields)} "
        f"cell{'s' * (len(fields) != 1)}, but the header on line {header[0]} has {len(header[1])}, "
        "so values could land in the wrong column.",
        "Give the row one cell for each column, blank ones too. Put quotes around a cell that "
        f"contains {quoted(separator)}"
        + (", such as a number with a decimal comma." if separator == "," else "."),
    )
