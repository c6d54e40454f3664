"""Reads back what `write_csv` wrote, and finds the line at fault in a damaged file."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from flowledger.errors import InputError, Place
from flowledger.tabular import files, limits
from flowledger.tabular.bulk import block_size, is_well_quoted
from flowledger.tabular.cells import quoted
from flowledger.tabular.delimited import Records
from flowledger.tabular.encoding import count_line_ends
from flowledger.tabular.guard import GUARDED, unguard

PIECE_BYTES = 2**22
_HEADER = re.compile(rb'(?:[^"\n]++|"[^"]*+")*+\n')
_NUMBER = re.compile(r"|[-+]?(inf|([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)")
_FLAG = re.compile("|true|false")


def read(
    path: Path,
    texts: Collection[str],
    flags: Collection[str],
    keep: Callable[[str], bool] | None = None,
) -> pd.DataFrame:
    if keep is None:
        return _frame(
            files.read_bytes(path, str(path), limits.RESULT_BYTES), str(path), texts, flags
        )
    every = pieces(path, texts, flags, limits.RESULT_BYTES)
    return pd.concat((piece[[*filter(keep, piece)]] for piece in every), ignore_index=True)


def pieces(
    path: Path, texts: Collection[str], flags: Collection[str], most_bytes: int | None = None
) -> Iterator[pd.DataFrame]:
    label, lines_before = str(path), 0
    with files.opened(path, label, most_bytes) as file:
        header = _whole_rows(file, 0)
        rows = _whole_rows(file, PIECE_BYTES)
        while True:
            try:
                yield _frame(header + rows, label, texts, flags)
            except InputError as error:
                if not isinstance(error.place, Place) or not error.place.line:
                    raise
                place = Place(label, error.place.line + lines_before)
                raise InputError(place, error.cause, error.remedy) from None
            lines_before += count_line_ends(rows)
            if not (rows := _whole_rows(file, PIECE_BYTES)):
                return


def _whole_rows(file: BinaryIO, size: int) -> bytes:
    """So many bytes, and on to the first line end that is not in quotes."""
    data = bytearray(file.read(size))
    quotes = data.count(b'"')
    while line := file.readline(max(limits.FILE_BYTES - len(data), 0)):
        data += line
        if not (quotes := (quotes + line.count(b'"')) % 2):
            break
    return bytes(data)


def _frame(
    data: bytes, label: str, text_columns: Collection[str], flag_columns: Collection[str]
) -> pd.DataFrame:
    header = _HEADER.match(data)
    if not header or not data.endswith(b"\n"):
        raise _damaged(label, count_line_ends(data) + 1, "it ends in the middle of a row")
    names = _names(header[0], label)
    types = dict.fromkeys(names, pa.float64())
    types |= {name: pa.string() for name in names if name in text_columns}
    types |= {name: pa.bool_() for name in names if name in flag_columns}
    try:
        table = _parse(data, header.end(), types)
    except ValueError as error:
        raise _fault(data, label, types) or files.damaged(label, "a result", error) from None
    del data, header
    return pd.DataFrame({name: _series(table[name]) for name in names}, copy=False)


def _names(header: bytes, label: str) -> list[str]:
    _, fields = next(iter(_records(header, label)), (1, []))
    names = [unguard(field) for field in fields]
    if not names or len(set(names)) < len(names):
        raise _damaged(label, 1, "its header is empty or has a name twice")
    limits.check(Place(label, 1), len(names), limits.COLUMNS, "columns")
    return names


def _parse(data: bytes, start: int, types: dict[str, Any]) -> Any:
    if start == len(data):
        return pa.schema(types).empty_table()
    has_quotes = b'"' in data
    if has_quotes and not is_well_quoted(data.removeprefix(b"\xef\xbb\xbf"), ","):
        raise ValueError("a quote is out of place")
    table = csv.read_csv(
        pa.py_buffer(data)[start:],
        csv.ReadOptions(column_names=list(types), block_size=block_size(data, start)),
        csv.ParseOptions(newlines_in_values=has_quotes),
        csv.ConvertOptions(
            column_types=types, null_values=[""], true_values=["true"], false_values=["false"]
        ),
    )
    if any(c.type == pa.float64() and pc.any(pc.is_nan(c)).as_py() for c in table.columns):
        raise ValueError("a number is NaN")
    return table


def _series(column: Any) -> pd.Series:
    if column.type == pa.string():
        if pc.any(pc.starts_with(column, "'")).as_py():
            column = pc.replace_substring_regex(column, GUARDED, r"\1")
    elif column.type == pa.bool_() and column.null_count:
        return column.to_pandas().astype("boolean")
    # Without the copy, numbers may be a read-only view of Arrow's memory.
    return column.to_pandas().copy()


def _records(data: bytes, label: str) -> Records:
    try:
        return Records(data.decode("utf-8-sig"), 0, ",", label, trim=False)
    except UnicodeDecodeError as error:
        line = count_line_ends(error.object[: error.start]) + 1
        raise _damaged(label, line, "it is not UTF-8") from None


def _fault(data: bytes, label: str, types: dict[str, Any]) -> InputError | None:
    """Arrow does not say where it stopped, so look again, slowly."""
    forms = {pa.float64(): (_NUMBER, "a number"), pa.bool_(): (_FLAG, "true or false")}
    checks = [
        (at, name, *forms[kind]) for at, (name, kind) in enumerate(types.items()) if kind in forms
    ]
    for line, fields in _records(data, label):
        if line == 1 or not fields:
            continue
        if len(fields) != len(types):
            return _damaged(label, line, f"this row has {len(fields)} cells, not {len(types)}")
        for at, name, form, what in checks:
            if not form.fullmatch(fields[at]):
                return _damaged(
                    label, line, f"{quoted(fields[at])} in column `{name}` is not {what}"
                )
    return None


def _damaged(label: str, line: int, cause: str) -> InputError:
    return InputError(
        Place(label, line),
        f"The result file is damaged: {cause}.",
        "Restore it from a copy, or compute it again. Saving it from a spreadsheet changes it.",
    )
