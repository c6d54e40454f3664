"""How large a table may be. Each limit is far above real use and is checked before the work."""

from __future__ import annotations

from flowledger.errors import InputError, Place

FILE_BYTES = 2**30
RESULT_BYTES = 2**33
EXPANDED_BYTES = 2**31
ARCHIVE_PARTS = 10_000
PART_ELEMENTS = 1_000_000
ROWS = 10_000_000
COLUMNS = 4_096
CELLS = 200_000_000
# A sheet is held as one rectangle, empty cells too.
SHEET_CELLS = 30_000_000
CELL_CHARACTERS = 32_767
LINE_CHARACTERS = 10_000_000
# NumPy pads every text of a column to the longest.
PADDED_CHARACTERS = 500_000_000
# The header is looked for in this many rows that are not empty.
HEADER_ROWS = 50


def check(place: Place, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            place,
            f"Too large: {count:,} {what}, where the limit is {limit:,}.",
            "Check that this is the right file, and remove what does not belong to the table.",
        )


def check_expanded(label: str, size: int) -> None:
    check(Place(label), size, EXPANDED_BYTES, "bytes when unpacked")


def check_shape(label: str, rows: int, columns: int) -> None:
    check(Place(label), rows, ROWS, "rows")
    check(Place(label), columns, COLUMNS, "columns")
    check(Place(label), rows * columns, CELLS, "cells")
