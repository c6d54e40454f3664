"""What one scenario puts into the workbook: its result rows, and every cell that they need."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from flowledger.errors import InputError
from flowledger.render.workbook import formula as f
from flowledger.render.workbook.cells import FIXED, INPUT, ROWS, TEXT, Cell, Key, key_of
from flowledger.render.workbook.files import result_files
from flowledger.render.workbook.operations import Operations
from flowledger.render.workbook.translate import PICKED, SCENARIO, Translator, Workings
from flowledger.render.workbook.validity import is_valid
from flowledger.rules.compile import signature
from flowledger.rules.evaluate import Array, Index, positions
from flowledger.rules.expression import Node, Type
from flowledger.rules.model import Quantity
from flowledger.rules.process import DOMAIN_COLUMNS
from flowledger.rules.typecheck import OWNER, ordered
from flowledger.runs.record import Record
from flowledger.runs.standin import rules_in

VALID = Key("inputs_valid", by_row=True, part="check")
RESULT = "result"

Row = dict[str, Key]  # the cell under each heading


class Plan:
    """`rows` has each result file's rows. One stands for all the CNECs: its cells are columns."""

    def __init__(self, record: Record, scenario: str, built_in: Collection[str]) -> None:
        self.record = record
        self.files = result_files(record)
        self.trace = record.trace(scenario)
        self._rules = rules_in(record.rules, record.process, self.trace)
        self._stand_in = record.process.stand_in(self.trace.fallback)
        self._workings = Workings(self._rules, self.trace, built_in)
        self._cells = self._workings.cells
        self.published = {file: self._published(file) for file in self.files}
        self.rows = {file: self._rows(file) for file in self.files}
        roots = [key for rows in self.rows.values() for row in rows for key in row.values()]
        self.cells = self._cells.reached(roots)
        if self._guard_inputs():
            self.cells = self._cells.reached(roots)

    def cell(self, key: Key) -> Cell:
        return self._cells.all[self.number(key)]

    def number(self, key: Key) -> int:
        return self._cells.numbers[key]

    def members(self, key: Key) -> list[str]:
        return [str(self.trace.labels[dim][at]) for dim, at in key.at]

    def origin(self, key: Key, row: int = 0) -> str:
        if key.name == TEXT:
            return "a name that a formula compares with"
        quantity = self._rules.quantities[key.name]
        if quantity.kind != "output":
            return self.trace.origin(quantity, dict(key.at) | {ROWS: row})
        about = next(s for s in self.record.about["scenarios"] if s["id"] == self.trace.scenario)
        grid = about["grid"] if signature(quantity.entry).get("needs_grid") else ""
        return f"procedure {quantity.entry.name}" + (f" on {grid}" if grid else "")

    def _published(self, file: str) -> Any:
        frame = self.record.frames[file]
        return frame[frame["scenario"] == self.trace.scenario]

    def _rows(self, file: str) -> list[Row]:
        if self._stand_in and file not in self._stand_in.files:
            return []
        if (when := self.files[file].listing.when) and self.trace.values[when] != 1:
            return []
        dim, members = self.files[file].dim, self._published_members(file, self.published[file])
        if dim == ROWS:
            self._workings.rows_in_place()
            return [{"scenario": SCENARIO} | self._row(file, {})]
        return [self._row(file, {dim: int(at)}) for at in members]

    def _published_members(self, file: str, published: Any) -> Array:
        """Of the possible limits, the result file has only those that exist."""
        dim, values = self.files[file].dim, self.trace.values
        members = np.arange(len(self.trace.labels[dim]))
        if dim != ROWS and dim in published:
            members = positions(self.trace.labels[dim], published[dim].to_numpy(str))
        elif where := self.files[file].listing.where:
            members = members[np.broadcast_to(values[where] == 1, members.shape)]
        for column, name in self.files[file].keys.items():
            if not np.array_equal(published[column].to_numpy(str), values[name][members]):
                cause = f"the rows of scenario `{self.trace.scenario}` are not those of its trace."
                raise InputError(f"{file}.csv", cause, "Get an intact copy of the run folder.")
        return members

    def _row(self, file: str, index: Index) -> Row:
        row: Row = {}
        for heading, quantity, at in self._columns(file, index):
            key = self._home(quantity, self.files[file].dim, at)
            if key is None or key in row.values():
                own = key_of(heading, ordered({*at, self.files[file].dim}), at)._replace(
                    part=RESULT
                )
                key = self._repeated(quantity, own)
            row[heading] = key
        return row

    def _columns(self, file: str, index: Index) -> Iterator[tuple[str, Quantity, Index]]:
        names = self.files[file].keys | dict(self.files[file].listing.columns)
        for column, name in names.items():
            quantity = self._rules.quantities[name]
            if self._is_left_blank(file, column, name):
                continue
            if "hub" not in quantity.type.dims:
                yield column, quantity, index
                continue
            for at, hub in enumerate(self.trace.labels["hub"]):
                yield f"{column}_{hub}", quantity, index | {"hub": at}

    def _is_left_blank(self, file: str, column: str, name: str) -> bool:
        """A fallback has no value for some columns."""
        if self._stand_in is None:
            return False
        shown = self._stand_in.columns if self.files[file].dim == ROWS else None
        always = {*self.files[file].keys, *DOMAIN_COLUMNS.get(file, ())}
        return name not in self.trace.values or not (shown is None or column in {*shown, *always})

    def _home(self, quantity: Quantity, dim: str, index: Index) -> Key | None:
        """The quantity's own cell, where that can stand in the result's row."""
        dims = quantity.type.dims
        if "tso" in dims and quantity.kind != "fact":
            node = self._of_owner(quantity)
            key = key_of(quantity.name, node.type.dims, index)._replace(part=PICKED)
            Translator(self._workings, key).translate(node, index)
        elif dim in dims and (dim == ROWS or quantity.kind == "rule"):
            key = key_of(quantity.name, dims, index)
            self._workings.quantity(quantity.name, index)
        else:
            return None
        return key if key in self._cells.numbers else None

    def _of_owner(self, quantity: Quantity) -> Node:
        parts = [
            Node("name", value=each.name, type=each.type)
            for each in (quantity, self._rules.quantities[OWNER])
        ]
        dims = ordered({*quantity.type.dims, ROWS} - {"tso"})
        return Node("of owner", tuple(parts), "tso", replace(quantity.type, dims=dims))

    def _repeated(self, quantity: Quantity, key: Key) -> Key:
        """A result cell that shows a value from elsewhere."""
        dims, index = quantity.type.dims, dict(key.at)
        if quantity.kind == "fact":
            where: dict[str, Any] = index | {ROWS: slice(None)}
            if "tso" in dims:
                where["tso"] = positions(self.trace.labels["tso"], self.trace.values[OWNER])
            values = np.asarray(self.trace.values[quantity.name][tuple(where[d] for d in dims)])
            shape = self.trace.labels[ROWS].shape if key.by_row else ()
            self._cells.add(Cell(key, quantity.type, FIXED, values=np.broadcast_to(values, shape)))
            return key
        name = Node("name", value=quantity.name, type=quantity.type)
        node = self._of_owner(quantity) if "tso" in dims else name
        value = Translator(self._workings, key).translate(node, index)
        formula = f.stored(value, quantity.type.kind, optional=True)
        self._cells.add(Cell(key, quantity.type, formulas=(formula,)))
        return key

    def _guard_inputs(self) -> bool:
        """A formula that reads a row's input fails if one of them is emptied or mistyped."""
        do, tests = Operations(self._cells, VALID), []
        for cell in self.cells.values():
            if cell.role == INPUT and cell.key.by_row:
                quantity = self._rules.quantities[cell.key.name]
                optional = self._workings.may_be_blank(quantity)
                tests.append(is_valid(do, quantity, self._cells.add(cell), optional))
        if not (tests := [test for test in tests if test != f.TRUE]):
            return False
        valid = self._cells.add(
            Cell(VALID, Type("flag"), formulas=(do.listed("AND", tests, "flag"),))
        )
        for cell in self.cells.values():
            formulas = tuple(
                f.filled("IF({0},{1},{2})", valid, each, f.REFUSED)
                if each.reads_row_input
                else each
                for each in cell.formulas
            )
            self._cells.add(replace(cell, formulas=formulas))
        return True
