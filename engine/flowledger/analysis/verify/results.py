"""A result file against its recomputation, row by row."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd

from flowledger.analysis.verify.differences import Differences, contrast, unequal
from flowledger.analysis.verify.storedrows import StoredRows, joined
from flowledger.errors import listing
from flowledger.rules.evaluate import Array

# The columns that say what a row is about, in any result file that has them.
_KEYS = ("check", "scenario", "constraint", "cnec", "direction", "from", "to", "link", "hub")
_BESIDE_OWN = ("scenario", "link")
_LAST_ROWS = 100_000

# Given stored and recomputed rows, says which of the stored ones can be checked.
Checkable = Callable[[Any, Any], Array]


class RowCheck:
    """Is given the recomputed rows in pieces, and holds only those that have no partner yet.

    `like` has the recomputed columns, and `own` are the key columns that the rules give the file.
    """

    def __init__(
        self,
        name: str,
        stored: StoredRows,
        like: Any,
        found: Differences,
        allowed: float = 0,
        own: Collection[str] = (),
        checkable: Checkable | None = None,
    ) -> None:
        self._file, self._stored, self._found = f"{name}.csv", stored, found
        self._allowed, self._checkable = allowed, checkable
        self._shared = [column for column in like if column in stored.columns]
        usual = [key for key in _KEYS if key in _BESIDE_OWN or not own]
        named = sorted(dict.fromkeys([*usual, *own]), key="link".__eq__)
        self._keys = [c for c in named if c in self._shared and like[c].dtype.kind != "f"]
        self._theirs, self._ours = stored.take(0).copy(), like[:0].copy()
        self._given = 0
        self._last, self._in_order = [-1, -1], True
        if not stored.is_readable:
            return
        if lacking := [column for column in like if column not in stored.columns]:
            found.add(self._file, f"columns are missing: {listing(lacking, 20)}")
        if extra := [column for column in stored.columns if column not in like]:
            found.add(self._file, f"columns do not follow from the rules: {listing(extra, 20)}")

    def add(self, again: Any) -> None:
        start, self._given = self._given, self._given + len(again)
        stored = self._stored.take(len(again))
        if self._stored.is_readable:
            self._compare(stored, again.set_axis(pd.RangeIndex(start, self._given)))

    def finish(self) -> None:
        """Reports the rows that only one side has."""
        while len(rest := self._stored.take(_LAST_ROWS)):
            self._compare(rest, self._ours[:0])
        if not self._stored.is_readable:
            return
        theirs = self._theirs[self._counting(self._theirs, self._ours)]
        self._report(theirs, "the row does not follow from the inputs")
        self._report(self._ours, "the row is missing")
        if not self._in_order:
            self._found.add(self._file, "the rows are in another order")

    def _report(self, rows: Any, fault: str) -> None:
        def text(row: int) -> str:
            return f"{_row(rows, self._keys, row)}: {fault}"

        self._found.add_rows(self._file, "whole rows", rows.index.to_numpy(), text)

    def _counting(self, stored: Any, again: Any) -> Array:
        return self._checkable(stored, again) if self._checkable else np.ones(len(stored), bool)

    def _compare(self, stored: Any, again: Any) -> None:
        stored, again = joined([self._theirs, stored]), joined([self._ours, again])
        counting = np.flatnonzero(self._counting(stored, again))
        some = stored if len(counting) == len(stored) else stored.iloc[counting]
        theirs, ours = _paired(some, again, self._keys)
        theirs = counting[theirs]
        for side, (frame, at) in enumerate(((stored, theirs), (again, ours))):
            rows = np.append(self._last[side], frame.index[at])
            self._in_order &= bool((np.diff(rows) > 0).all())
            self._last[side] = rows[-1]
        for column in self._shared:
            self._compare_cells(column, _cells(stored[column])[theirs], again, ours)
        self._theirs = stored.iloc[np.delete(np.arange(len(stored)), theirs)].copy()
        self._ours = again.iloc[np.delete(np.arange(len(again)), ours)].copy()

    def _compare_cells(self, column: str, old: Array, again: Any, ours: Array) -> None:
        new, is_flag = _cells(again[column])[ours], again[column].dtype.kind == "b"
        differ = np.flatnonzero(unequal(old, new, self._allowed))
        rows = again.index.to_numpy()[ours[differ]]
        cell_of = dict(zip(rows.tolist(), differ.tolist(), strict=True))

        def text(row: int) -> str:
            said = contrast(column, old[cell_of[row]], new[cell_of[row]], is_flag)
            return f"{_row(again, self._keys, row)}: {said}"

        self._found.add_rows(self._file, column, rows, text)


def _paired(stored: Any, again: Any, keys: list[str]) -> tuple[Array, Array]:
    """The positions of the rows that both have."""
    if not len(stored) or not len(again):
        return np.arange(0), np.arange(0)
    if len(stored) == len(again) and all(
        (_cells(stored[k]) == _cells(again[k])).all() for k in keys
    ):
        return np.arange(len(stored)), np.arange(len(again))
    # Findings can share a key, and are then told apart by their words.
    worded = all("message" in frame for frame in (stored, again)) and any(
        frame.duplicated(keys or None).any() for frame in (stored, again)
    )
    by = [*keys, *["message"] * worded]
    match = _index(again, by).get_indexer(_index(stored, by))
    theirs = np.flatnonzero(match >= 0)
    return theirs, match[theirs]


def _index(frame: Any, keys: list[str]) -> Any:
    """A row that is there twice is a new row the second time."""
    columns = [pd.Series(_cells(frame[key])) for key in keys] or [pd.Series([""] * len(frame))]
    return pd.MultiIndex.from_arrays([*columns, columns[0].groupby(columns).cumcount()])


def _cells(column: Any) -> Array:
    if column.dtype.kind in "fib":
        return np.asarray(column.to_numpy(dtype=float, na_value=np.nan))
    return np.asarray(column.to_numpy(dtype=object, na_value=""))


def _row(frame: Any, keys: list[str], row: int) -> str:
    cells = {key: str(frame[key].loc[row]) for key in keys}
    if "from" in cells and "to" in cells:
        cells["from"] += f">{cells.pop('to')}"
    return " ".join(filter(None, cells.values())) or f"row {row + 1}"
