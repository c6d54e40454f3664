"""What differs between a folder and its recomputation, by file, row and quantity."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from flowledger.errors import InputError, listing
from flowledger.rules.evaluate import Array

_LONGEST_VALUE = 300


class Differences:
    """All are counted. The first `most` of each file are put in words; all of them with None.

    With `other_release`, those of the engine's wording are kept apart in `words`, and do not count.
    """

    def __init__(self, most: int | None = None, other_release: bool = False) -> None:
        self._most = most
        self.words = Differences(most) if other_release else None
        self._said: dict[str, list[tuple[int, str, str]]] = {}
        self._counts: dict[str, Counter[str]] = {}

    def __len__(self) -> int:
        return sum(counts.total() for counts in self._counts.values())

    def add(self, file: str, text: str) -> None:
        """A difference that is about no one row."""
        self.add_rows(file, "", np.array([-1]), lambda _: text)

    def add_refusal(self, file: str, what: str, error: InputError) -> None:
        where = f"{error.place}: " if error.place else ""
        self.add(file, f"{what}: {where}{' '.join(error.cause.split())}")

    def add_rows(self, file: str, quantity: str, rows: Array, text: Callable[[int], str]) -> None:
        if len(rows):
            self._counts.setdefault(file, Counter())[quantity] += len(rows)
            said = self._said.setdefault(file, [])
            said += [(row, quantity, text(row)) for row in rows[: self._most].tolist()]

    def lines(self) -> Iterator[str]:
        """Results come before the traces behind them, and a row's quantities stand together."""
        for file in sorted(self._said, key=lambda name: ("/" in name, name)):
            said = sorted(self._said[file], key=lambda each: each[0])[: self._most]
            yield from (printable(f"{file}: {text}") for _, _, text in said)
            if rest := self._counts[file] - Counter(quantity for _, quantity, _ in said):
                where = f", in {listing(filter(None, rest), 12)}" if any(rest) else ""
                yield printable(f"{file}: and {rest.total():,} more{where}")


def printable(text: str) -> str:
    """A stranger's name must not steer the terminal, nor start a line that passes for ours."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def unequal(stored: Array, again: Array, tolerance: float = 0) -> Array:
    """Two blanks are equal, and so are two infinities of one sign."""
    if stored.dtype.kind != "f" or again.dtype.kind != "f":
        return np.asarray(stored != again)
    with np.errstate(all="ignore"):
        near = (stored == again) | (np.abs(stored - again) <= tolerance)
    return np.asarray(~(near | (np.isnan(stored) & np.isnan(again))))


def shown(value: Any, is_flag: bool = False) -> str:
    """Numbers keep every digit, since the difference may be in the last."""
    value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    if value is None or value == "" or value != value:
        return "blank"
    if isinstance(value, bool) or (is_flag and value in (0, 1)):
        return "true" if value else "false"
    if isinstance(value, float):
        return repr(value + 0.0).removesuffix(".0")
    text = str(value)
    text = text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"
    return f"`{text}`" if isinstance(value, str) else text


def contrast(name: str, stored: Any, again: Any, is_flag: bool = False) -> str:
    return f"{name} is {shown(stored, is_flag)}, and recomputes to {shown(again, is_flag)}"
