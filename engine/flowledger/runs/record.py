"""A finished run, in memory or opened from its folder."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flowledger.errors import InputError, Place, suggest
from flowledger.rules.model import Process, RuleSet
from flowledger.runs.trace import Trace
from flowledger.study.definition import InputFile

FORMAT = 1


class UnsafeFolderError(InputError):
    """A run folder holds something that flowledger never writes, and that could do harm."""

    def __init__(self, place: Place | str | None, cause: str) -> None:
        super().__init__(place, cause, "Do not use this folder. Get an intact copy of it.")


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

    @property
    def process(self) -> Process:
        return self.rules.processes[self.about["process"]]

    def trace(self, scenario: str) -> Trace:
        if scenario not in self.traces:
            cause = f"the run has no scenario `{scenario}`."
            raise InputError("--scenario", cause, suggest(scenario, self.traces))
        return self.traces[scenario]
