"""The cells of one scenario, and formulas that split over more cells when they grow too large."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from flowledger.render.workbook import formula as f
from flowledger.render.workbook.formula import Formula
from flowledger.rules.evaluate import Array, Index
from flowledger.rules.expression import Type

# The one dimension that runs down a sheet: a cell that varies over it is a whole column.
ROWS = "cnec"
INPUT, FIXED, FORMULA = "input", "fixed", "formula"
TEXT = "(text)"


class Key(NamedTuple):
    """A quantity at some members. `part` tells apart the cells that serve one value."""

    name: str
    at: tuple[tuple[str, int], ...] = ()
    by_row: bool = False
    part: str = ""


def key_of(name: str, dims: Sequence[str], index: Index) -> Key:
    return Key(name, tuple((dim, index[dim]) for dim in dims if dim != ROWS), ROWS in dims)


@dataclass(frozen=True)
class Cell:
    """It holds `values`, or a formula: in a column with `picks`, the one that each row picks."""

    key: Key
    type: Type
    role: str = FORMULA
    formulas: tuple[Formula, ...] = ()
    picks: Array | None = None
    values: Array | None = None


class Cells:
    def __init__(self) -> None:
        self.all: list[Cell] = []
        self.numbers: dict[Key, int] = {}

    def add(self, cell: Cell) -> Formula:
        """Gives a reference to the cell. One with the same key is replaced."""
        number = self.numbers.setdefault(cell.key, len(self.all))
        self.all[number : number + 1] = [cell]
        by_row = f.ROW_INPUT if cell.role == INPUT else f.ROW
        return Formula(f"{{{by_row if cell.key.by_row else f.SINGLE}{number}}}")

    def text(self, text: str) -> Formula:
        """Any but the plainest text goes into a cell, where it cannot be taken for a formula."""
        if not text:
            return f.NO_TEXT
        if f.is_plain(text):
            return Formula(f'"{text}"', known=text)
        cell = Cell(Key(TEXT, part=text), Type("text"), FIXED, values=np.array(text))
        return replace(self.add(cell), known=text)

    def reached(self, roots: Sequence[Key]) -> dict[int, Cell]:
        """The cells that the roots need, themselves included, each before those that it reads."""
        found: dict[int, Cell] = {}
        waiting = [self.numbers[key] for key in reversed(roots)]
        while waiting:
            if (number := waiting.pop()) not in found:
                found[number] = cell = self.all[number]
                waiting += reversed([n for each in cell.formulas for n in each.cells()])
        return found


class Composer:
    """Builds the formula of the cell `owner`. What does not fit goes into numbered parts."""

    def __init__(self, cells: Cells, owner: Key) -> None:
        self.cells = cells
        self.owner = owner
        self._parts = 0

    def next_part(self, by_row: bool) -> Key:
        self._parts += 1
        part = f"{self.owner.part} part {self._parts}".strip()
        return self.owner._replace(by_row=by_row, part=part)

    def apart(self, formula: Formula, kind: str, by_row: bool = False) -> Formula:
        """The same value, read from a cell of its own."""
        key = self.next_part(by_row or formula.by_row)
        cell = Cell(key, Type(kind), formulas=(f.stored(formula, kind, optional=True),))
        return f.read(self.cells.add(cell), kind, formula.blank)

    def short(self, formula: Formula, kind: str) -> Formula:
        """For a value that a formula repeats many times."""
        return formula if f.REFERENCE.fullmatch(formula.text) else self.apart(formula, kind)

    def fill(
        self, pattern: str, *parts: Formula, kinds: str | Sequence[str], binding: int = f.ATOM
    ) -> Formula:
        """As `formula.filled`, within the limits. `kinds` is that of each part, or of all."""
        kinds = [kinds] * len(parts) if isinstance(kinds, str) else kinds
        kept = list(parts)
        while True:
            whole = f.filled(pattern, *kept, binding=binding)
            if whole.levels > f.MOST_LEVELS:
                sizes = [part.levels for part in kept]
            elif whole.length > f.MOST_CHARACTERS:
                sizes = [part.length for part in kept]
            else:
                return whole
            at = sizes.index(max(sizes))
            kept[at] = self.apart(kept[at], kinds[at])

    def listed(self, function: str, parts: Sequence[Formula], kind: str) -> Formula:
        """MAX, MIN, AND or OR of any number of parts."""
        if len(parts) == 1:
            return parts[0]
        groups: list[list[Formula]] = [[]]
        length = 0
        for part in parts:
            too_long = length + part.length > f.MOST_CHARACTERS * 0.9 and len(groups[-1]) > 1
            if too_long or len(groups[-1]) == f.MOST_ARGUMENTS:
                groups.append([])
                length = 0
            groups[-1].append(part)
            length += part.length + 1
        calls = [self.fill(_call(function, len(group)), *group, kinds=kind) for group in groups]
        if len(calls) == 1:
            return calls[0]
        return self.listed(function, [self.apart(call, kind) for call in calls], kind)


def _call(function: str, count: int) -> str:
    return f"{function}({','.join(f'{{{at}}}' for at in range(count))})"
