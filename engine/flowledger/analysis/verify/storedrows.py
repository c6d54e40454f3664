"""A stored result file, read as far as it is needed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from flowledger.analysis.verify.differences import Differences
from flowledger.errors import InputError, Place
from flowledger.rules.evaluate import Array
from flowledger.runs.folder import Folder, frame_layout
from flowledger.tabular import read_csv_pieces


def stored_pieces(folder: Folder, name: str, like: Any, found: Differences) -> Iterator[Any]:
    """With the types of the recomputed frame. None stands for the rest, if that is unreadable."""
    layout = frame_layout(name, like)
    if not folder.has(file := layout["file"]):  # which the seal reports
        yield None
        return
    try:
        yield from read_csv_pieces(folder.file(file), layout["texts"], layout["flags"])
    except InputError as error:
        line = error.place.line if isinstance(error.place, Place) else None
        found.add(file, f"line {line}: {error.cause}" if line else error.cause)
        yield None


def joined(frames: list[Any]) -> Any:
    filled = [frame for frame in frames if len(frame)]
    return pd.concat(filled) if len(filled) > 1 else (filled or frames)[0]


class StoredRows:
    """Each row is taken once, and has its position in the file as its index."""

    def __init__(self, pieces: Iterable[Any]) -> None:
        self._pieces = iter(pieces)
        self._read = 0
        self.is_readable = True
        first = self._next()
        self._ahead = pd.DataFrame() if first is None else first
        self.columns = list(self._ahead)

    def _next(self) -> Any:
        for piece in self._pieces:
            if piece is None:
                self.is_readable = False
                break
            start, self._read = self._read, self._read + len(piece)
            return piece.set_axis(pd.RangeIndex(start, self._read))
        return None

    def take(self, count: int) -> Any:
        end = self._read - len(self._ahead) + count
        return self.take_until(lambda rows: rows.index >= end)

    def take_until(self, is_later: Callable[[Any], Array]) -> Any:
        taken = []
        while not (later := np.flatnonzero(is_later(self._ahead))).size:
            taken.append(self._ahead)
            if (more := self._next()) is None:
                self._ahead = self._ahead[:0]
                return joined(taken)
            self._ahead = more
        taken.append(self._ahead[: later[0]])
        self._ahead = self._ahead[later[0] :]
        return joined(taken)
