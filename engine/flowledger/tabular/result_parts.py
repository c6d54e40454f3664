"""Reads some columns of a result file piece by piece, so that its size does not matter."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv

from flowledger.errors import InputError, listing
from flowledger.tabular.guard import GUARDED, unguard

PART_BYTES = 2**22
_TYPES = {"text": pa.string(), "flag": pa.bool_(), "number": pa.float64()}
_REMEDY = "Restore it from a copy, or compute it again."


def read_parts(
    path: Path, label: str, kinds: Mapping[str, str]
) -> Iterator[dict[str, NDArray[Any]]]:
    """`kinds` gives each wanted column as `text`, `flag` or `number`.

    Flags are 0 or 1. A blank is NaN, or an empty text.
    """
    reading = csv.ReadOptions(block_size=PART_BYTES, use_threads=False)
    parsing = csv.ParseOptions(newlines_in_values=True)
    try:
        with csv.open_csv(path, reading, parsing) as head:
            written = {unguard(name): name for name in head.schema.names}
        if lacking := [column for column in kinds if column not in written]:
            cause = f"the file has no column {listing(f'`{c}`' for c in lacking)}."
            raise InputError(label, cause, "Give a run of rules that write it.")
        converting = csv.ConvertOptions(
            column_types={written[column]: _TYPES[kind] for column, kind in kinds.items()},
            include_columns=[written[column] for column in kinds],
            null_values=[""],
            true_values=["true"],
            false_values=["false"],
        )
        with csv.open_csv(path, reading, parsing, converting) as parts:
            for part in parts:
                if part.num_rows:
                    yield {column: _values(part[written[column]]) for column in kinds}
    except (ValueError, OSError) as error:
        cause = f"the result file is damaged: {str(error).splitlines()[0][:200]}."
        raise InputError(label, cause, _REMEDY) from None


def _values(column: Any) -> NDArray[Any]:
    if column.type != pa.string():
        return np.array(column.cast(pa.float64()).to_numpy(zero_copy_only=False))
    coded = column.dictionary_encode()
    texts = pc.replace_substring_regex(coded.dictionary, GUARDED, r"\1").to_pylist()
    found: NDArray[Any] = np.array(texts, str)[coded.indices.to_numpy()]
    return found
