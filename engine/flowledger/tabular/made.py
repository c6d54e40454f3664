"""Tables that are not one file: rows made from a document, and several tables end to end."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowledger.errors import InputError, Place
from flowledger.tabular.cells import Cell, ListColumn
from flowledger.tabular.header import Names
from flowledger.tabular.table import Table


class MadeTable(Table):
    """`columns` are keyed by their headings. `told` has the origins of single cells, by column."""

    def __init__(
        self,
        label: str,
        columns: Mapping[str, Sequence[Cell]],
        lines: Sequence[int],
        told: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        headings = map(Names(()).heading, columns)
        cells = map(ListColumn, columns.values())
        self._named = {h.name: (h, column) for h, column in zip(headings, cells, strict=True)}
        self._comma_separated, self._decimal, self._date_order = True, ".", None
        self.label = label
        self.columns = tuple(self._named)
        self.header_place = Place(label)
        self.lines = np.array(lines, np.int64)
        self._told = told or {}

    def origins(self, rows: NDArray[np.intp], column: str = "") -> NDArray[np.str_] | None:
        if column not in self._told:
            return None
        return np.array([self._told[column][row] or str(self.place(row)) for row in rows], str)


class JoinedTable(Table):
    """Each part keeps its own header, units and decimal mark. A column that it lacks is blank."""

    def __init__(self, parts: Sequence[Table]) -> None:
        self._parts = parts
        self._starts = np.cumsum([0, *map(len, parts)])
        self.label = ", ".join(dict.fromkeys(part.label for part in parts))
        self.columns = tuple(dict.fromkeys(name for part in parts for name in part.columns))
        self._named = {name: entry for part in parts[::-1] for name, entry in part._named.items()}
        self.header_place = parts[0].header_place
        self.lines = np.concatenate([part.lines for part in parts])

    def _part_of(self, rows: Any) -> tuple[Any, Any]:
        numbers = np.searchsorted(self._starts, rows, side="right") - 1
        return numbers, rows - self._starts[numbers]

    def joined(self, column: str, read: Callable[[Table], Any], blank: object) -> Any:
        self._entry(column)
        return np.concatenate(
            [read(part) if column in part else np.full(len(part), blank) for part in self._parts]
        )

    def unit(self, column: str) -> str | None:
        """Only if every part states one. They may differ, so convert through `joined`."""
        units = [part.unit(column) for part in self._parts if column in part]
        return units[0] if units and all(units) else None

    def place(self, row: int) -> Place:
        number, own = self._part_of(row)
        return self._parts[int(number)].place(own)

    def origins(self, rows: NDArray[np.intp], column: str = "") -> NDArray[np.str_]:
        numbers, own = self._part_of(rows)
        found = np.empty(len(rows), object)
        for number in np.unique(numbers):
            part, at = self._parts[number], numbers == number
            told = part.origins(own[at], column)
            found[at] = [str(part.place(row)) for row in own[at]] if told is None else told
        return found.astype(str)

    def without(self, places: Collection[Place]) -> Table:
        return JoinedTable([part.without(places) for part in self._parts])

    def refuse(
        self, row: int, column: str, cause: str, remedy: str, key: Sequence[str] = ()
    ) -> InputError:
        number, own = self._part_of(row)
        return self._parts[int(number)].refuse(own, column, cause, remedy, key)

    def texts(self, column: str, key: Sequence[str] = ()) -> NDArray[np.str_]:
        return np.asarray(self.joined(column, lambda part: part.texts(column, key), ""))

    def keywords(
        self, column: str, choices: Sequence[str], key: Sequence[str] = ()
    ) -> NDArray[np.str_]:
        return np.asarray(self.joined(column, lambda part: part.keywords(column, choices, key), ""))

    def flags(self, column: str, key: Sequence[str] = ()) -> NDArray[np.float64]:
        return np.asarray(self.joined(column, lambda part: part.flags(column, key), np.nan))

    def numbers(
        self, column: str, key: Sequence[str] = (), percent: bool = False
    ) -> NDArray[np.float64]:
        if len({part.unit(column) for part in self._parts if column in part}) > 1:
            cause = f"the files state different units for `{column}`."
            raise InputError(Place(self.label), cause, "State the same unit in each.")
        return np.asarray(self.joined(column, lambda p: p.numbers(column, key, percent), np.nan))

    def times(
        self, column: str, key: Sequence[str] = (), zone: str | None = None
    ) -> list[datetime | None]:
        self._entry(column)
        return list(
            itertools.chain.from_iterable(
                part.times(column, key, zone) if column in part else [None] * len(part)
                for part in self._parts
            )
        )
