"""A finished run, in memory or opened from its folder."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from flowledger.errors import InputError, Place, suggest
from flowledger.rules.evaluate import Array
from flowledger.rules.model import Process, RuleSet
from flowledger.runs.trace import Trace
from flowledger.study.definition import InputFile

FORMAT = 1


class UnsafeFolderError(InputError):
    """A run folder holds something that flowledger never writes, and that could do harm."""

    def __init__(self, place: Place | str | None, cause: str) -> None:
        super().__init__(place, cause, "Do not use this folder. Get an intact copy of it.")


class Rows(Protocol):
    """A result's rows, of which only those asked for are read. They are given by column."""

    def __len__(self) -> int: ...

    def at(self, position: int) -> dict[str, Array]:
        """One row, or none if there are fewer."""

    def where(self, cells: Mapping[str, str]) -> tuple[Array, dict[str, Array]]:
        """The positions of the rows that have these texts, and the rows. Name the rarest first."""


class _FrameRows:
    def __init__(self, frame: Any) -> None:
        self._frame = frame

    def __len__(self) -> int:
        return len(self._frame)

    def at(self, position: int) -> dict[str, Array]:
        return self._columns(slice(position, position + 1))

    def where(self, cells: Mapping[str, str]) -> tuple[Array, dict[str, Array]]:
        found = np.flatnonzero((self._frame[list(cells)] == list(cells.values())).all(axis=1))
        return found, self._columns(found)

    def _columns(self, rows: Any) -> dict[str, Array]:
        return {name: column.to_numpy() for name, column in self._frame.iloc[rows].items()}


@dataclass(frozen=True)
class Record:
    """`about` is the manifest, less what concerns the folder's files.

    `reused` counts the grid results that came from the cache, and all grid results. It is not
    stored, because the same study must give the same folder.
    """

    rules: RuleSet
    about: Mapping[str, Any]
    frames: Mapping[str, Any]
    traces: Mapping[str, Trace]
    study: InputFile
    inputs: Mapping[str, InputFile]
    reused: tuple[int, int] = (0, 0)
    stored_rows: Callable[[str], Rows] | None = None

    @property
    def process(self) -> Process:
        return self.rules.processes[self.about["process"]]

    def rows(self, name: str) -> Rows:
        return self.stored_rows(name) if self.stored_rows else _FrameRows(self.frames[name])

    def trace(self, scenario: str) -> Trace:
        if scenario not in self.traces:
            cause = f"the run has no scenario `{scenario}`."
            raise InputError("--scenario", cause, suggest(scenario, self.traces))
        return self.traces[scenario]
