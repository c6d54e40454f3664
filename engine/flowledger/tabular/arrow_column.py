"""A column held by Arrow, for large text files and Parquet: no Python object for each cell."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from flowledger.tabular.cells import SPACES, Cell, to_cell


@dataclass(frozen=True)
class ArrowColumn:
    """A chunked array of float64, or of strings without nulls."""

    array: Any

    def cell(self, row: int) -> Cell:
        return to_cell(self.array[row].as_py())

    def distinct(self) -> tuple[list[Cell], NDArray[np.intp]]:
        encoded = self.array.combine_chunks().dictionary_encode(null_encoding="encode")
        cells = [to_cell(value) for value in encoded.dictionary.to_pylist()]
        return cells, np.from_dlpack(encoded.indices).astype(np.intp)

    def find(self, pattern: str, matching: bool = True) -> int | None:
        if self.array.type == pa.float64():
            return None
        start = 0
        for chunk in self.array.chunks:
            found = pc.match_substring_regex(chunk, pattern)
            rows = pc.indices_nonzero(found if matching else pc.invert(found))
            if len(rows):
                return start + int(rows[0].as_py())
            start += len(chunk)
        return None

    def plain_numbers(self, mark: str) -> NDArray[np.float64] | None:
        numbers = self.array if self.array.type == pa.float64() else self._parsed(mark)
        if numbers is None:
            return None
        values = np.array(numbers.to_numpy(), dtype=np.float64)
        return values if np.count_nonzero(~np.isfinite(values)) == numbers.null_count else None

    def _parsed(self, mark: str) -> Any:
        texts = self.array
        if mark != ".":
            if pc.any(pc.match_substring(texts, ".")).as_py():
                return None
            texts = pc.replace_substring(texts, mark, ".")
        try:
            return pa.chunked_array(map(_floats, texts.chunks), pa.float64())
        except pa.ArrowInvalid:
            return None


def _floats(texts: Any) -> Any:
    """Arrow rounds correctly, as `float` does. It is slow to fail, so blanks go first."""
    texts = pc.utf8_trim(texts, SPACES)
    blank = pc.equal(texts, "")
    if blank.true_count:
        texts = pc.if_else(blank, None, texts)
    return pc.cast(texts, pa.float64())
