"""A run's result files, read a scenario at a time, so that their length does not matter."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import pairwise

import numpy as np

from flowledger.errors import InputError
from flowledger.rules.evaluate import Array
from flowledger.runs.folder import Folder
from flowledger.tabular.result_parts import read_parts

EMPTY_DOMAIN = "empty_domain"
Columns = dict[str, Array]


class Results:
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._files = folder.layout["results"]
        self._order = {scenario: at for at, scenario in enumerate(folder.layout["traces"])}
        self._readers: dict[tuple[str, ...], _Reader] = {}

    def has(self, name: str, column: str) -> bool:
        """Of texts and flags, which the manifest lists."""
        stored = self._files.get(name, {"texts": (), "flags": ()})
        return column in (*stored["texts"], *stored["flags"])

    def parts(self, name: str, columns: tuple[str, ...]) -> Iterator[Columns]:
        stored = self._files[name]
        kinds = dict.fromkeys(stored["texts"], "text") | dict.fromkeys(stored["flags"], "flag")
        wanted = {column: kinds.get(column, "number") for column in columns}
        return read_parts(self._folder.file(stored["file"]), stored["file"], wanted)

    def rows(self, name: str, columns: tuple[str, ...], scenario: str) -> Columns | None:
        """None if there is no such file. It is quick where scenarios are asked for in order."""
        if name not in self._files:
            return None
        if not self.has(name, "scenario"):
            return _joined(list(self.parts(name, columns)), columns)
        key, wanted = (name, *columns), self._order[scenario]
        if key not in self._readers or wanted < self._readers[key].at:
            self._readers[key] = _Reader(self._pieces(name, columns), columns)
        return self._readers[key].take(wanted)

    def _pieces(self, name: str, columns: tuple[str, ...]) -> Iterator[tuple[int, Columns]]:
        last = 0
        for part in self.parts(name, ("scenario", *columns)):
            ids = part["scenario"]
            for start, end in pairwise([0, *np.flatnonzero(ids[1:] != ids[:-1]) + 1, len(ids)]):
                if (at := self._order.get(str(ids[start]), -1)) < last:
                    cause = "its rows are not in the order of the run's scenarios."
                    raise InputError(f"{name}.csv", cause, "Run the study again.")
                last = at
                yield at, {column: part[column][start:end] for column in columns}

    def close(self) -> None:
        self._readers.clear()
        self.__dict__.pop("errors", None)

    @cached_property
    def errors(self) -> dict[str, Counter[tuple[str, str, str]]]:
        """By scenario, how many findings of that severity each check, CNEC and direction has."""
        found: dict[str, Counter[tuple[str, str, str]]] = {}
        names = ("scenario", "check", "cnec", "direction")
        for part in self.parts("findings", ("severity", *names)):
            failed = [part[name][part["severity"] == "error"].tolist() for name in names]
            for scenario, check, cnec, direction in zip(*failed, strict=True):
                found.setdefault(scenario, Counter())[check, cnec, direction] += 1
        return found

    def errors_in(self, scenario: str) -> Counter[tuple[str, str, str]]:
        """With those about the whole run."""
        return sum((self.errors.get(each, Counter()) for each in {"", scenario}), Counter())

    def is_empty(self, scenario: str) -> bool:
        return any(check == EMPTY_DOMAIN for check, _, _ in self.errors_in(scenario))


class _Reader:
    def __init__(self, pieces: Iterator[tuple[int, Columns]], columns: tuple[str, ...]) -> None:
        self.at = -1
        self._pieces, self._columns = pieces, columns
        self._next = next(pieces, None)
        self._rows: Columns = {}

    def take(self, wanted: int) -> Columns:
        if wanted != self.at:
            own = []
            while self._next is not None and self._next[0] <= wanted:
                own += [self._next[1]] * (self._next[0] == wanted)
                self._next = next(self._pieces, None)
            self.at, self._rows = wanted, _joined(own, self._columns)
        return self._rows


def _joined(parts: list[Columns], columns: tuple[str, ...]) -> Columns:
    return {c: np.concatenate([p[c] for p in parts]) if parts else np.empty(0) for c in columns}


def looked_up(rows: Mapping[str, Array], column: str, keys: Mapping[str, Array]) -> Array:
    """The column's value for each of `keys`; NaN where no row has them."""
    own = zip(*(rows[name].tolist() for name in keys), strict=True)
    known = dict(zip(own, rows[column].tolist(), strict=True))
    wanted = zip(*(each.tolist() for each in keys.values()), strict=True)
    return np.array([known.get(key, np.nan) for key in wanted], float)
