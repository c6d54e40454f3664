"""Writes a frame as CSV. Arrow's own writer would put quotes around every text."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from flowledger.tabular.cells import to_cell
from flowledger.tabular.guard import NEEDS_GUARD, guard

_BATCH_CELLS = 1_000_000


def write(path: Path, frame: pd.DataFrame, append: bool = False) -> None:
    names = [_text_fields(pa.array([str(name)])) for name in frame.columns]
    columns = [_array(frame.iloc[:, at]) for at in range(len(names))]
    step = max(_BATCH_CELLS // max(len(columns), 1), 1)
    with (
        path.open("ab" if append else "wb") as file,
        ThreadPoolExecutor(min(pa.cpu_count(), 4)) as pool,
    ):
        if not columns:
            return
        if not append:
            file.write(_lines(names))
        for start in range(0, len(frame), step):
            batch = [column.slice(start, step) for column in columns]
            file.write(_lines(list(pool.map(_fields, batch))))


def _array(series: pd.Series) -> Any:
    if isinstance(series.dtype, pd.CategoricalDtype):
        series = series.astype(object)
    kind = pd.api.types.infer_dtype(series)
    if kind == "floating":
        return pa.array(series.to_numpy(dtype=np.float64, na_value=np.nan), from_pandas=True)
    if kind in ("string", "boolean", "integer"):
        array = pa.array(series, from_pandas=True)
        return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
    # Mixed values and times are rare. They are made ready one by one, and pass as bytes.
    return pa.array([_field(value).encode() for value in series], pa.binary())


def _field(value: object) -> str:
    if pd.isna(value) is True:
        return ""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool | int):
        return str(value).lower()
    cell = to_cell(value)
    if isinstance(cell, float):
        return str(_fields(pa.array([cell]))[0].as_py())
    text = guard(str(cell))
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text


def _fields(array: Any) -> Any:
    if pa.types.is_string(array.type) or pa.types.is_large_string(array.type):
        return _text_fields(array.cast(pa.string()))
    if pa.types.is_floating(array.type):
        # Adding zero turns -0.0 into 0.0. Arrow then gives the shortest digits that read back.
        array = pc.add(array, 0.0)
    return array.cast(pa.string()).fill_null("")


def _text_fields(array: Any) -> Any:
    encoded = array.fill_null("").dictionary_encode()
    texts = pc.replace_substring_regex(encoded.dictionary, NEEDS_GUARD, r"'\1")
    in_quotes = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    # Unquoted at the start of a file, U+FEFF would pass for a byte-order mark.
    needed = pc.match_substring_regex(texts, '[,"\r\n]|^\ufeff')
    return pc.if_else(needed, in_quotes, texts).take(encoded.indices)


def _lines(fields: Sequence[Any]) -> Any:
    *others, last = fields
    if not others:
        # Most readers skip an empty line.
        last = pc.if_else(pc.equal(last, ""), '""', last)
    lines = pc.binary_join_element_wise(*others, pc.binary_join_element_wise(last, "\n", ""), ",")
    return lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()]
