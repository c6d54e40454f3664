"""Splits a large, regular text with Arrow. Anything irregular is left to the careful reader."""

from __future__ import annotations

import codecs
import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv

from flowledger.tabular import limits
from flowledger.tabular.arrow_column import ArrowColumn
from flowledger.tabular.cells import SPACES, Column

_BLOCK_BYTES = 2**22


def read_bulk(
    body: bytes, separator: str, width: int, first_line: int
) -> tuple[list[Column], NDArray[np.int64]] | None:
    """The columns and line numbers of the records under a header, or None."""
    # Arrow would drop U+FEFF at the start, as a byte-order mark.
    if body.startswith(codecs.BOM_UTF8):
        return None
    has_quotes = b'"' in body
    if separator not in ",;\t|" or (has_quotes and not is_well_quoted(body, separator)):
        return None
    table = _split(body, separator, width, has_quotes)
    if table is None and not has_quotes:
        # Arrow takes an empty line, but not one of spaces or of too few separators.
        emptied = re.sub(rb"\n[ \t%s]+(?=[\r\n]|\Z)" % separator.encode(), b"\n", body)
        table = _split(emptied, separator, width, has_quotes) if emptied != body else None
    if table is None:
        return None
    if any(_longest(column) > limits.CELL_CHARACTERS for column in table.columns):
        return None
    lines = first_line + np.arange(table.num_rows, dtype=np.int64)
    if has_quotes:
        lines += _earlier_line_breaks(table)
    blank = _blank_rows(table)
    if blank.any():
        table, lines = table.filter(~blank), lines[~blank]
    return [ArrowColumn(column) for column in table.columns], lines


def arrow_column(texts: list[str]) -> Column:
    return ArrowColumn(pa.chunked_array([pa.array(texts, pa.large_string())]))


def _split(body: bytes, separator: str, width: int, has_quotes: bool) -> Any:
    names = [str(at) for at in range(width)]
    try:
        return csv.read_csv(
            pa.py_buffer(body),
            csv.ReadOptions(column_names=names, block_size=block_size(body, 0)),
            csv.ParseOptions(
                delimiter=separator, ignore_empty_lines=False, newlines_in_values=has_quotes
            ),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None


def block_size(data: bytes, start: int) -> int:
    """One that never falls between CR and LF: Arrow would drop the LF, even inside quotes."""
    size = _BLOCK_BYTES
    while any(data[at - 1 : at + 1] == b"\r\n" for at in range(start + size, len(data), size)):
        size += size // 8 + 1
    return size


def is_well_quoted(data: bytes, separator: str) -> bool:
    """Arrow forgives a quote that is never closed, and keeps one that follows a space."""
    end = f"{separator}\\r\\n"
    cell = f'(?:"(?:[^"]|"")*"| *(?:[^" {end}][^{end}]*)?)'
    offsets = pa.py_buffer(np.array([0, len(data)], dtype=np.int64))
    whole = pa.Array.from_buffers(pa.large_binary(), 1, [None, offsets, pa.py_buffer(data)])
    return bool(pc.match_substring_regex(whole, f"^{cell}(?:[{end}]{cell})*$")[0].as_py())


def _longest(column: Any) -> int:
    return pc.max(pc.binary_length(column)).as_py() or 0


def _earlier_line_breaks(table: Any) -> NDArray[np.int64]:
    breaks = np.zeros(table.num_rows, dtype=np.int64)
    for column in table.columns:
        texts = (chunk.buffers()[2].to_pybytes() for chunk in column.chunks if len(chunk))
        if any(b"\n" in text or b"\r" in text for text in texts):
            breaks += pc.count_substring_regex(column, r"\r\n|\r|\n").to_numpy()
    return np.cumsum(breaks, dtype=np.int64) - breaks


def _blank_rows(table: Any) -> NDArray[np.bool_]:
    blank = np.ones(table.num_rows, dtype=np.bool_)
    for column in table.columns:
        if blank.any():
            blank &= pc.binary_length(pc.utf8_trim(column, SPACES)).to_numpy() == 0
    return blank
