"""What goes to whoever evaluates a scenario, and what comes back."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from flowledger.rules.evaluate import Array
from flowledger.runs.trace import Trace
from flowledger.study.findings import Finding

# Told what is being done, and how much of it: a share from 0 to 1.
Progress = Callable[[str, float], None]
# For each procedure call, by its name, its options or its outputs.
Calls = Mapping[str, Mapping[str, Array]]
# Findings of one severity, check and scenario: those three, then a list for each other field.
FindingColumns = Sequence[str | list[str]]


def silent(doing: str, share: float) -> None:
    """No one is watching."""


class WaitingError(Exception):
    """A value needs other scenarios, which are not that far yet."""


@dataclass(frozen=True)
class Failure:
    """Why a scenario has no results of its own. With `chosen`, the study asked for that."""

    place: str
    cause: str
    remedy: str
    chosen: bool = False

    @property
    def text(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause


@dataclass(frozen=True)
class Gap:
    """A failed scenario, and those with results before and after it, if it has both.

    `settled` says that their traces are complete.
    """

    failure: Failure
    hours: float
    neighbours: tuple[Trace, ...] = ()
    settled: bool = True


@dataclass(frozen=True)
class Earlier:
    """What a scenario's earlier attempts found, so that no procedure runs twice."""

    outputs: Calls = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    consulted: list[str] = field(default_factory=list)
    reused: list[bool] = field(default_factory=list)
    presolves: Calls = field(default_factory=dict)


@dataclass(frozen=True)
class Task:
    """An attempt at the scenario at `position`."""

    position: int
    earlier: Earlier = field(default_factory=Earlier)
    gap: Gap | None = None


@dataclass(frozen=True)
class Part:
    """A finished scenario's share of the result files and of the manifest.

    `findings` are those about no one CNEC. `evaluated` are its quantities. `unfilled` says of each
    input with a default whether the study gave no value of it, and whether it has the table.
    """

    rows: Mapping[str, Mapping[str, Array]]
    findings: list[Finding]
    cnec_findings: list[FindingColumns]
    consulted: list[str]
    reused: list[bool]
    evaluated: list[str]
    unfilled: Mapping[str, list[bool]]
    market: Mapping[str, Any] | None
    fallback: Mapping[str, str]


@dataclass(frozen=True)
class Status:
    """A scenario is `done`, has failed, or waits. `asks` are its calls that need all scenarios."""

    done: bool = False
    failure: Failure | None = None
    asks: Calls = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome:
    """One that is done has a `part`. `trace` may be the bytes of its two files, or left out."""

    position: int
    status: Status
    trace: Trace | tuple[bytes, bytes] | None = None
    earlier: Earlier = field(default_factory=Earlier)
    part: Part | None = None
