"""The error that bad input raises: where it is, what is wrong and what to do."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    """A file as its user names it, and a line or row of it, counted from 1."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


class InputError(Exception):
    """Input that cannot be used. The command line prints it and exits with 2."""

    def __init__(self, place: Place | str | None, cause: str, remedy: str) -> None:
        super().__init__(place, cause, remedy)
        self.place = place
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        where = f"{self.place}: " if self.place else ""
        return f"{where}{self.cause}\n{self.remedy}"


class ScenarioError(InputError):
    """One scenario's grid model cannot be used. The rules may have a fallback for that."""


class InterruptedRunError(InputError):
    """The machines failed, not the input. The same command takes the run up again."""


def suggest(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """A remedy for an unknown name: the nearest known one, or else `otherwise` or a list."""
    by_lower = {candidate.lower(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.lower(), by_lower, n=1)
    if nearest:
        return f"Did you mean `{by_lower[nearest[0]]}`?"
    return otherwise or f"Use one of: {listing(sorted(by_lower.values()), most=20)}."


def listing(names: Iterable[object], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    texts = [str(name) for name in names]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more
