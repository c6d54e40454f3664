"""Reads a Parquet file. Its records are counted from 1."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from flowledger.tabular import files, limits
from flowledger.tabular.arrow_column import ArrowColumn
from flowledger.tabular.cells import Column, Fault, ListColumn, Sheet, to_cell


def read_parquet(data: bytes, label: str) -> Sheet:
    try:
        table = _load(data, label)
        # pandas stores an index without a name as a column of its own.
        kept = [at for at, name in enumerate(table.column_names) if "__index_level_" not in name]
        table = table.select(kept)
        columns = [_column(column) for column in table.columns]
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError) as error:
        raise files.damaged(label, "Parquet", error) from None
    lines = np.arange(1, table.num_rows + 1, dtype=np.int64)
    return Sheet((None, table.column_names), columns, lines)


def _load(data: bytes, label: str) -> Any:
    metadata = pq.read_metadata(pa.BufferReader(data))
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    limits.check_shape(label, sum(group.num_rows for group in groups), metadata.num_columns)
    expanded = sum(group.total_byte_size for group in groups)
    limits.check_expanded(label, expanded)
    # Texts stay in their dictionaries until their full size is known.
    flat = [field.name for field in metadata.schema.to_arrow_schema() if _is_text(field.type)]
    table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=flat).read()
    table.validate(full=True)
    for column in table.columns:
        for chunk in column.chunks:
            if pa.types.is_dictionary(chunk.type) and _is_text(chunk.type.value_type):
                lengths = pc.binary_length(chunk.dictionary).take(chunk.indices)
                expanded += pc.sum(lengths).as_py() or 0
    limits.check_expanded(label, expanded)
    return table


def _is_text(kind: Any) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())


def _column(array: Any) -> Column:
    if pa.types.is_dictionary(array.type):
        array = array.cast(array.type.value_type)
    kind, types = array.type, pa.types
    if kind == pa.float64():
        return ArrowColumn(array)
    if types.is_floating(kind) or types.is_decimal(kind):
        # By way of its digits, so that a single-precision 0.1 is 0.1.
        return ArrowColumn(array.cast(pa.string()).cast(pa.float64()))
    if types.is_timestamp(kind):
        array = array.cast(pa.timestamp("us", kind.tz), safe=False)
    if types.is_temporal(kind):
        return ListColumn([to_cell(value) for value in array.to_pylist()])
    if not types.is_nested(kind):
        try:
            return ArrowColumn(array.cast(pa.large_string()).fill_null(""))
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            pass
    fault = Fault(f"The column has the type {kind}.", "Store it as UTF-8 text or as numbers.")
    return ListColumn([fault] * len(array))
