"""Between Arrow's arrays and numpy's. Arrow's own ways load pandas, and are slow with texts."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

_NUMBERS = {pa.float64(): np.float64, pa.int64(): np.int64, pa.int32(): np.int32}


def numbers_of(array: Any, blank: float = np.nan) -> NDArray[Any]:
    """It may be a read-only view."""
    kind = _NUMBERS[array.type]
    if not len(array):
        return np.empty(0, kind)
    (valid, data), end = array.buffers(), array.offset + len(array)
    numbers: NDArray[Any] = np.frombuffer(data, kind, end)[array.offset :]
    if not array.null_count:
        return numbers
    bits = np.unpackbits(np.frombuffer(valid, np.uint8), count=end, bitorder="little")
    return np.where(bits[array.offset :], numbers, blank)


def arrow_texts(texts: NDArray[Any]) -> Any:
    letters = np.ascontiguousarray(texts).view(np.uint32)
    if len(texts) < 100 or letters.max(initial=0) > 127:
        return pa.array(texts.tolist(), pa.string())
    lengths = np.strings.str_len(texts)
    filled = letters != 0
    if np.count_nonzero(filled) != lengths.sum():  # a text has a NUL of its own
        return pa.array(texts.tolist(), pa.string())
    ends = pa.py_buffer(np.r_[0, lengths.cumsum()].astype(np.int64))
    data = pa.py_buffer(letters.astype(np.uint8)[filled])
    return pa.Array.from_buffers(pa.large_string(), len(texts), [None, ends, data]).cast(
        pa.string()
    )
