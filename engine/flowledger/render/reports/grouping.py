"""Figures by group over all time units. Memory follows the number of groups alone."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from flowledger.errors import InputError
from flowledger.render.reports.gatherers import Gatherer
from flowledger.render.reports.outline import Section
from flowledger.render.reports.picking import Dims, Rows, Tally, column_of, picked
from flowledger.render.reports.run import AbsentError
from flowledger.render.reports.table import COUNT, Column, Table
from flowledger.render.reports.timeline import CALENDAR, Timeline, TimeUnit
from flowledger.render.reports.values import Values
from flowledger.rules.afterrun import is_gathered
from flowledger.rules.evaluate import Array, Evaluation, UndefinedError, missing
from flowledger.rules.expression import Node
from flowledger.rules.model import Quantity
from flowledger.rules.typecheck import ordered
from flowledger.rules.values import blank

SPAN = {"first_time": "Start of its first time unit", "last_time": "Start of its last time unit"}


class Grouping:
    def __init__(self, section: Section, timeline: Timeline) -> None:
        self.section = section
        self.tally = Tally()
        self._timeline, self._law = timeline, section.law
        needed = _needed(self._law.rules.quantities, section.group_figures)
        self._gatherers = [Gatherer(each) for each in needed if is_gathered(each)]
        self._parameters = [each for each in needed if each.kind in ("parameter", "reading")]
        self._calendar = next((name for name in section.by if name in CALENDAR), "")
        self._dims = self._dims_of_rows()
        self._groups: dict[tuple[Any, ...], int] = {}
        self._last: tuple[list[Array], Array] | None = None
        self._settings: dict[str, dict[str, Any]] = {}  # by calendar period
        self._spans: dict[int, list[TimeUnit]] = {}

    def _dims_of_rows(self) -> Dims:
        section = self.section
        nodes = [*section.conditions, *(each.quantity.formula for each in self._gatherers)]
        found = {dim for node in nodes if node for dim in node.type.dims}
        found |= {dim for name in section.by for dim in self._law.type_of(name).dims}
        found |= set(section.dims or ())
        return ordered(found - {"tso"} if "cnec" in found else found)

    def add(self, values: Values) -> None:
        rows = picked(self.section, values, self._dims, self.tally)
        if not len(rows):
            return
        groups, hours = self._groups_of(rows), values.unit.hours if values.unit else np.nan
        weight = hours if self._timeline.has_lengths else 1.0
        for gatherer in self._gatherers:
            formula = gatherer.quantity.formula
            assert formula is not None
            found = self._in_rows(rows, formula, gatherer.quantity.name)
            gatherer.add(groups, len(self._groups), found, hours, weight)
        self._note_settings(values)
        if self.section.shows("span") and values.unit:
            for group in np.unique(groups).tolist():
                both = [*self._spans.get(group, ()), values.unit]
                self._spans[group] = [pick(both, key=lambda u: u.start) for pick in (min, max)]

    def _groups_of(self, rows: Rows) -> Array:
        """Most time units have the keys of the one before."""
        named = (Node("name", value=name, type=self._law.type_of(name)) for name in self.section.by)
        keys = [self._in_rows(rows, node, node.value) for node in named] or [np.zeros(len(rows))]
        if self._last is None or not all(map(np.array_equal, keys, self._last[0])):
            cells = [np.where(missing(each), np.array(None), each).tolist() for each in keys]
            known = self._groups
            found = [known.setdefault(key, len(known)) for key in zip(*cells, strict=True)]
            self._last = keys, np.array(found, int)
        return self._last[1]

    def _in_rows(self, rows: Rows, node: Node, name: str) -> Array:
        absent = None
        try:
            found = np.asarray(rows.take(rows.values.evaluate(node), node.type.dims)[0])
        except AbsentError as error:
            found, absent = np.full(len(rows), "" if node.type.kind == "text" else np.nan), error
        if missing(found).any():
            self.tally.note_gap(name, rows.values, absent)
        return found

    def _note_settings(self, values: Values) -> None:
        period = str(values.value(self._calendar)) if self._calendar else ""
        known = self._settings.setdefault(period, {})
        for quantity in self._parameters:
            try:
                value = values.value(quantity.name).item()
            except AbsentError:
                value = blank(quantity)
            if str(known.setdefault(quantity.name, value)) != str(value):
                cause = f"`{quantity.name}` is {value} here, and {known[quantity.name]} earlier."
                remedy = f"Give one value for all, with `--set {quantity.name}=...`."
                raise InputError(str(values.run.folder.path), cause, remedy)

    def tables(self) -> Iterator[Table]:
        """With `says`, the frame also has the figures that only its sentences need."""
        section, count = self.section, len(self._groups)
        cells: dict[str, Any] = {}
        for at, name in enumerate(section.by):
            is_text = self._law.type_of(name).kind == "text"
            own = [
                key[at] if key[at] is not None else "" if is_text else np.nan
                for key in self._groups
            ]
            cells[name] = np.array(own, str if is_text else float)
        gathered = {each.quantity.name: each.result(count) for each in self._gatherers}
        scopes = [self._scope(group, cells, gathered) for group in range(count)]
        for name in section.group_figures:
            kind = str if self._law.type_of(name).kind == "text" else float
            cells[name] = np.array([scope.value(name) for scope in scopes], kind)
        names = list(dict.fromkeys([*section.by, *section.figures()]))
        columns = [self._column(name, names, cells[name]) for name in names]
        frame = pd.DataFrame(cells).rename(columns={c.quantity: c.name for c in columns})
        for column in columns:
            self.tally.cells[column.quantity] += count
            filled = ~missing(cells[column.quantity]) | column.may_be_blank
            self.tally.filled[column.quantity] += int(filled.sum())
            if column.kind == "flag":
                frame[column.name] = frame[column.name].astype("boolean")
        for at, (name, title) in enumerate(SPAN.items() if section.shows("span") else ()):
            frame[name] = [
                self._spans[g][at].written() if g in self._spans else "" for g in range(count)
            ]
            columns.append(Column(name, title))
        by = tuple(column.name for column in columns[: len(section.by)])
        yield Table(section.file, columns, frame, by=by)

    def _column(self, name: str, names: list[str], cells: Array) -> Column:
        column = column_of(self.section, name, self._dims, names)
        if column.kind == "number" and not column.unit and not np.nan_to_num(cells % 1).any():
            return replace(column, kind=COUNT)
        return column

    def _scope(
        self, group: int, keys: Mapping[str, Array], gathered: Mapping[str, Array]
    ) -> _Group:
        period = str(keys[self._calendar][group]) if self._calendar else ""
        known = {name: values[group] for name, values in gathered.items()}
        known |= self._timeline.covered(self._calendar, period) | self._settings[period]
        return _Group(self._law.rules.quantities, known)


def _needed(quantities: Mapping[str, Quantity], names: list[str]) -> list[Quantity]:
    """The figures, and what they rest on down to those that are gathered."""
    found: dict[str, Quantity] = {}
    while names:
        name, *names = names
        if name not in found:
            found[name] = quantities[name]
            names += () if is_gathered(quantities[name]) else quantities[name].needs
    return list(found.values())


class _Group:
    """Where formulas find one group's figures. One that divides by zero is missing."""

    def __init__(self, quantities: Mapping[str, Quantity], known: dict[str, Any]) -> None:
        self.labels: dict[str, Array] = {}
        self._quantities, self._known = quantities, known

    def has_table(self, name: str) -> bool:
        return False

    def value(self, name: str) -> Array:
        if name not in self._known:
            quantity = self._quantities[name]
            try:
                found = Evaluation(quantity.formula, self).result if quantity.formula else None
            except UndefinedError:
                found = None
            self._known[name] = blank(quantity) if found is None else found
        own = self._known[name]
        return np.asarray(own, None if self._quantities[name].type.kind == "text" else float)
