"""Exact percentiles by group, of more values than memory holds."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from flowledger.rules.evaluate import Array

# Above this many values they go to disk, in files that each hold some of the groups.
IN_MEMORY = 2_000_000
FILES = 128
_RECORD = np.dtype([("group", "<i4"), ("value", "<f8")])


def means(sums: Array, counts: Array) -> Array:
    """A group with no value has none."""
    return sums / np.where(counts > 0, counts, np.nan)


class Piles:
    """The files' names start with `stem`, in a folder that the caller removes."""

    def __init__(self, stem: Path) -> None:
        self._files = [stem.with_name(f"{stem.name}-{number}") for number in range(FILES)]
        self._held: list[Array] = []
        self._spilt = False

    def add(self, groups: Array, values: Array) -> None:
        records = np.empty(len(groups), _RECORD)
        records["group"], records["value"] = groups, values
        self._held.append(records)
        if sum(map(len, self._held)) > IN_MEMORY:
            self._spill()

    def percentiles(self, groups: int, rank: float, method: Any) -> Array:
        """`rank` is a share. A group with no value has none."""
        found = np.full(groups, np.nan)
        for records in self._loads():
            for group, own in _split(records, records["group"]):
                found[group] = np.quantile(own["value"], rank, method=method)
        return found

    def _take(self) -> Array:
        held, self._held = self._held, []
        return np.concatenate([np.empty(0, _RECORD), *held])

    def _spill(self) -> None:
        records, self._spilt = self._take(), True
        for number, own in _split(records, records["group"] % FILES):
            with self._files[number].open("ab") as file:
                own.tofile(file)

    def _loads(self) -> Iterator[Array]:
        if not self._spilt:
            yield self._take()
            return
        self._spill()
        yield from (np.fromfile(file, _RECORD) for file in self._files if file.exists())


def _split(records: Array, keys: Array) -> Iterator[tuple[int, Array]]:
    order = np.argsort(keys, kind="stable")
    found, starts = np.unique(keys[order], return_index=True)
    return zip(found.tolist(), np.split(records[order], starts[1:]), strict=False)
