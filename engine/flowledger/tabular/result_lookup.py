"""Finds a few rows of a result file of any size, and parses only those."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from flowledger.errors import Place
from flowledger.tabular import files, limits
from flowledger.tabular.arrays import numbers_of
from flowledger.tabular.guard import unguard

BLOCK_BYTES = 2**20

Array = NDArray[Any]


class ResultFile:
    """Rows count from 0. Those given are by column: numbers, or else texts as they are written."""

    def __init__(self, path: Path, label: str, texts: Collection[str]) -> None:
        self._path, self._label, self._texts = path, label, texts

    def __len__(self) -> int:
        return sum(len(starts) - 1 for _, _, starts in self._blocks()) - 1

    def at(self, position: int) -> dict[str, Array]:
        """One row, or none if the file is shorter."""
        chosen = []
        for first, block, starts in self._blocks():
            for row in (row - first for row in (-1, position)):
                if 0 <= row < len(starts) - 1:
                    chosen.append(block[starts[row] : starts[row + 1]])
            if len(chosen) == 2:
                break
        return self._parsed(chosen)

    def where(self, cells: Mapping[str, str]) -> tuple[Array, dict[str, Array]]:
        """The rows that have these texts, and their positions. The first text should be rare."""
        sought = next(iter(cells.values()), "").replace('"', '""').encode()
        chosen, positions = [], []
        for first, block, starts in self._blocks():
            if sought:
                hits = np.searchsorted(starts, list(_places(block, sought, starts[-1])), "right")
                rows = np.array(sorted({*(hits - 1).tolist(), *[0] * (first < 0)}), int)
                chosen += [block[starts[row] : starts[row + 1]] for row in rows]
            else:
                rows = np.arange(len(starts) - 1)
                chosen += [block[: starts[1]], block[starts[1] : starts[-1]]]
            positions.append(first + rows)
        found, columns = np.concatenate(positions)[1:], self._parsed(chosen)
        fits = np.ones(len(found), bool)
        for column, text in cells.items():
            fits &= columns.get(column, "") == text
        return found[fits], {name: values[fits] for name, values in columns.items()}

    def _blocks(self) -> Iterator[tuple[int, bytes, Array]]:
        """Its first row's position, the bytes, and where each row starts and the last one ends.

        The header is row -1.
        """
        first, rest = -1, b""
        with files.opened(self._path, self._label) as file:
            while more := file.read(max(BLOCK_BYTES, len(rest))):
                letters = np.frombuffer(block := rest + more, np.uint8)
                ends = np.flatnonzero(letters == ord("\n"))
                if b'"' in block:
                    ends = ends[np.flatnonzero(letters == ord('"')).searchsorted(ends) % 2 == 0]
                starts = np.r_[0, ends + 1]
                if len(ends):
                    yield first, block, starts
                first, rest = first + len(ends), block[starts[-1] :]
                limits.check(Place(self._label), len(rest), limits.FILE_BYTES, "bytes in a row")
        if rest:
            raise self._damaged(ValueError("it ends in the middle of a row"))

    def _parsed(self, rows: list[bytes]) -> dict[str, Array]:
        data = pa.py_buffer(b"".join(rows))
        reading = csv.ReadOptions(use_threads=False, block_size=min(data.size + 1, 2**30))
        parsing = csv.ParseOptions(newlines_in_values=True)
        try:
            header = csv.read_csv(pa.py_buffer(rows[0]), reading, parsing).column_names
            types = {n: pa.string() if unguard(n) in self._texts else pa.float64() for n in header}
            converting = csv.ConvertOptions(column_types=types, null_values=[""])
            table = csv.read_csv(data, reading, parsing, converting)
            return {unguard(name): _cells(table[name].combine_chunks()) for name in header}
        except (ValueError, KeyError) as error:
            raise self._damaged(error) from None

    def _damaged(self, error: Exception) -> Exception:
        return files.damaged(self._label, "a result", error)


def _places(block: bytes, sought: bytes, end: int) -> Iterator[int]:
    at = -1
    while (at := block.find(sought, at + 1, end)) >= 0:
        yield at


def _cells(array: Any) -> Array:
    if array.type != pa.string():
        return numbers_of(array)
    texts = array.to_pylist()
    return np.array(list(map(unguard, texts)) if "'" in "".join(texts) else texts, object)
