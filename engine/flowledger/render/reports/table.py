"""A table of a report. One that is too long for memory has its rows in files, piece by piece."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

# Columns that the page needs and no file gets: where a row is in its trace, and which come first.
ROW, TRACE, FIRST = "_row", "_trace", "_first"
SHARE, COUNT = "share", "count"
MOST_CELLS, KEPT_ROWS = 1_000_000, 1000


@dataclass(frozen=True)
class Column:
    """`role` is `key`, `value`, `single` for a scenario's value, or `spread` for one of several.

    Where `may_be_blank`, a blank means "none", as a CNEC's contingency does in the base case.
    `is_free` text is a user's own words about the row's CNEC.
    """

    name: str
    title: str = ""
    kind: str = "text"
    unit: str = ""
    quantity: str = ""
    role: str = "value"
    may_be_blank: bool = False
    is_free: bool = False
    family: str = ""  # what the names of a quantity's `spread` columns start with


def key(name: str) -> Column:
    return Column(name, role="key", may_be_blank=True)


@dataclass(frozen=True)
class Table:
    """`dim` is what a row is about, where it can be found in a trace.

    With `stored`, which gives all `total` rows in pieces, `frame` has only the foremost.
    """

    name: str
    columns: list[Column]
    frame: Any
    dim: str = ""
    by: tuple[str, ...] = ()
    title: str = ""
    stored: Callable[[], Iterator[Any]] | None = None
    total: int = 0

    def __len__(self) -> int:
        return self.total if self.stored else len(self.frame)

    def __bool__(self) -> bool:
        return True

    def pieces(self) -> Iterator[Any]:
        names = [column.name for column in self.columns]
        return (frame[names] for frame in (self.stored() if self.stored else [self.frame]))

    def changed(self, change: Callable[[Any], Any]) -> Table:
        """The change must keep the number of rows."""
        if (stored := self.stored) is None:
            return replace(self, frame=change(self.frame))
        return replace(self, frame=change(self.frame), stored=lambda: map(change, stored()))


def foremost(frame: Any, most: int) -> Any:
    by = [name for name in (FIRST, "ram") if name in frame]
    if len(frame) <= most or not by:
        return frame.head(most)
    ranked = frame[by].sort_values(by, ascending=[name != FIRST for name in by], kind="stable")
    return frame.loc[ranked.index[:most]]


class Spool:
    """Takes each scenario's rows, and puts them into temporary files once they are many."""

    def __init__(self) -> None:
        self.total = 0
        self._held: list[Any] = []
        self._cells = 0
        self._files: list[Path] = []
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._kept: list[Any] = []

    def add(self, frame: Any) -> None:
        self._held.append(frame)
        self.total += len(frame)
        # A short frame takes far more memory than its cells.
        self._cells += max(len(frame), 50) * frame.shape[1]
        if self._cells > MOST_CELLS:
            self._store()

    def _store(self) -> None:
        frame = pd.concat(self._held, ignore_index=True)
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="flowledger-")
        self._files.append(Path(self._folder.name) / f"{len(self._files)}.parquet")
        frame.to_parquet(self._files[-1])
        both = pd.concat([*self._kept, foremost(frame, KEPT_ROWS).sort_index()], ignore_index=True)
        self._kept = [foremost(both, KEPT_ROWS).sort_index()]
        self._held, self._cells = [], 0

    def table(self, name: str, columns: list[Column], dim: str) -> Table:
        if not self._files:
            frame = pd.concat(self._held or [pd.DataFrame()], ignore_index=True)
            return Table(name, columns, frame, dim)
        if self._held:
            self._store()
        return Table(name, columns, self._kept[0], dim, stored=self._read, total=self.total)

    def _read(self) -> Iterator[Any]:
        return map(pd.read_parquet, self._files)
