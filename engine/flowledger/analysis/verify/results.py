"""A result file against its recomputation, row by row."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from flowledger.analysis.verify.differences import Differences, contrast, unequal
from flowledger.errors import InputError, Place, listing
from flowledger.rules.evaluate import Array
from flowledger.runs.folder import Folder, frame_layout
from flowledger.tabular import read_csv

# The columns that say what a row is about, in any result file that has them.
_KEYS = ("check", "scenario", "constraint", "cnec", "direction", "from", "to", "link", "hub")


def read_result(folder: Folder, name: str, like: Any, found: Differences) -> Any:
    """With the types of the recomputed frame. None where it is missing, which the seal reports."""
    layout = frame_layout(name, like)
    if not folder.has(file := layout["file"]):
        return None
    try:
        return read_csv(folder.file(file), layout["texts"], layout["flags"])
    except InputError as error:
        line = error.place.line if isinstance(error.place, Place) else None
        found.add(file, f"line {line}: {error.cause}" if line else error.cause)
        return None


def compare_rows(name: str, stored: Any, again: Any, allowed: float, found: Differences) -> None:
    file = f"{name}.csv"
    if lacking := [column for column in again if column not in stored]:
        found.add(file, f"columns are missing: {listing(lacking, 20)}")
    if extra := [column for column in stored if column not in again]:
        found.add(file, f"columns do not follow from the rules: {listing(extra, 20)}")
    shared = [column for column in again if column in stored]
    keys = [column for column in _KEYS if column in shared and again[column].dtype.kind != "f"]
    theirs, ours = _paired(file, stored, again, keys, found)

    def compare(column: str) -> None:
        old, new = _cells(stored[column])[theirs], _cells(again[column])[ours]
        is_flag = again[column].dtype.kind == "b"

        def text(at: int) -> str:
            return f"{_row(again, keys, ours[at])}: {contrast(column, old[at], new[at], is_flag)}"

        found.add_rows(file, column, np.flatnonzero(unequal(old, new, allowed)), text)

    for column in shared:
        compare(column)


def _paired(
    file: str, stored: Any, again: Any, keys: list[str], found: Differences
) -> tuple[Array, Array]:
    """The positions of the rows that both have. Those that only one has are reported."""
    if len(stored) == len(again) and all(
        (_cells(stored[k]) == _cells(again[k])).all() for k in keys
    ):
        return np.arange(len(stored)), np.arange(len(again))
    # Findings can share a key, and are then told apart by their words.
    by = [*keys, *(["message"] if "message" in stored and "message" in again else [])]
    match = _index(again, by).get_indexer(_index(stored, by))
    theirs = np.flatnonzero(match >= 0)

    def report(frame: Any, rows: Array, fault: str) -> None:
        found.add_rows(file, "whole rows", rows, lambda row: f"{_row(frame, keys, row)}: {fault}")

    report(stored, np.flatnonzero(match < 0), "the row does not follow from the inputs")
    report(again, np.setdiff1d(np.arange(len(again)), match), "the row is missing")
    if (np.diff(match[theirs]) < 0).any():
        found.add(file, "the rows are in another order")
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
    cells = {key: str(frame[key].iloc[row]) for key in keys}
    if "from" in cells and "to" in cells:
        cells["from"] += f">{cells.pop('to')}"
    return " ".join(filter(None, cells.values())) or f"row {row + 1}"
