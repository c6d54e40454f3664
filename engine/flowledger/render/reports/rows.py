"""The tables of a report: their columns, and the rows that each scenario adds."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from flowledger.render.reports.outline import Section
from flowledger.render.reports.values import AbsentError, Law, Values, key_names, keys_of
from flowledger.rules.evaluate import Array, missing, positions
from flowledger.rules.model import CALCULATION
from flowledger.rules.typecheck import OWNER

# Columns that the page needs and no file gets: where a row is in its trace, and which come first.
ROW, TRACE, FIRST = "_row", "_trace", "_first"

_FILES = {"cnec": "cnecs", "constraint": "limits"}


@dataclass(frozen=True)
class Column:
    """`role` is `key`, `value`, `single` for a scenario's value, or `spread` for one of several.

    Where `may_be_blank`, a blank means "none", as a CNEC's contingency does in the base case.
    `is_free` text is a user's own words about the row's CNEC.
    """

    name: str
    title: str = ""
    kind: str = "text"
    unit: str = ""
    quantity: str = ""
    role: str = "value"
    may_be_blank: bool = False
    is_free: bool = False


def key(name: str) -> Column:
    return Column(name, role="key", may_be_blank=True)


@dataclass(frozen=True)
class Table:
    """`dim` is what a row is about, where it can be found in a trace."""

    name: str
    columns: list[Column]
    frame: Any
    dim: str = ""
    by: tuple[str, ...] = ()
    title: str = ""

    @property
    def data(self) -> Any:
        return self.frame[[column.name for column in self.columns]]

    def with_frame(self, frame: Any) -> Table:
        return replace(self, frame=frame)


@dataclass
class Tally:
    """How many cells each quantity should fill and does, and which runs could not be asked."""

    cells: Counter[str] = field(default_factory=Counter)
    filled: Counter[str] = field(default_factory=Counter)
    unpicked: dict[str, None] = field(default_factory=dict)


class Collector:
    """Gathers the quantities of one section, a scenario at a time."""

    def __init__(self, section: Section) -> None:
        self.section = section
        self.tally = Tally()
        self.study_tables: set[str] = set()
        self._law = section.law
        self._groups = _groups(section)
        self._columns = {dim: _key_columns(dim) for dim in self._groups}
        self._parts: dict[str, dict[str, list[Any]]] = {dim: {} for dim in self._groups}

    def add(self, values: Values) -> None:
        self.study_tables |= values.trace.tables
        for dim in self._groups:
            try:
                rows = self._picked(values, dim)
            except AbsentError:
                self.tally.unpicked[values.run.period] = None
                rows = np.empty(0, int)
            part = self._part(values, dim, rows)
            self._parts[dim].setdefault(values.run.period, []).append(part)

    def tables(self) -> Iterator[Table]:
        section = self.section
        for dim, by_run in self._parts.items():
            alike = dim != "cnec" and not section.by and not section.shows("derivation")
            parts = [p for run in by_run.values() for p in (_once(run) if alike else run)]
            frame = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
            columns = list(self._columns[dim].values())
            frame = _typed(frame, columns)
            if dim == "border" and self._groups[dim] == ["maxbex"]:  # of two zones, not of a route
                columns = [column for column in columns if column.name != "link"]
                frame = frame.drop_duplicates([column.name for column in columns])
            if not section.conditions and not any(self.tally.filled[n] for n in self._groups[dim]):
                frame = frame.iloc[:0]  # bare keys would pass for data
            name = f"{section.file}_{dim}" if len(self._parts) > 1 else section.file
            yield Table(name, columns, frame, dim)

    def _picked(self, values: Values, dim: str) -> Array:
        """A condition is not looked at once those before it have left no row."""
        mask = np.ones(len(values.labels[dim]) if dim else 1, bool)
        for node in self.section.conditions:
            own = node.type.dims
            if mask.any() and (own in ((), (dim,)) or (own, dim) == (("tso",), "cnec")):
                mask &= by_row(values, values.evaluate(node), own, dim) == 1
        return np.flatnonzero(mask)

    def _part(self, values: Values, dim: str, rows: Array) -> Any:
        trace = values.trace
        cells: dict[str, Any] = {"period": values.run.period, "scenario": trace.scenario}
        cells |= {column: keys[rows] for column, keys in keys_of(trace, dim).items()}
        for name in self._groups[dim]:
            for column, found in self._cells(values, name, dim, rows):
                if self._columns[dim].setdefault(column.name, column).role != "key":
                    cells[column.name] = found
        if dim == "cnec":
            with suppress(AbsentError):
                cells[FIRST] = values.value("presolved")[rows]
        return pd.DataFrame(cells | {ROW: rows, TRACE: trace.scenario})

    def _cells(
        self, values: Values, name: str, dim: str, rows: Array
    ) -> Iterator[tuple[Column, Array]]:
        column, dims = self._column(name, dim), self._law.type_of(name).dims
        others = [each for each in dims if each != dim and (each, dim) != ("tso", "cnec")]
        members = list(itertools.product(*(values.labels[each].tolist() for each in others)))
        try:
            found = values.value(name)
            if self._law.type_of(name).kind == "list":
                found = np.array(", ".join(found.tolist()))
            found = by_row(values, found, dims, dim)[..., rows].reshape(len(members), len(rows))
            self.tally.filled[name] += int((~missing(found) | column.may_be_blank).sum())
        except AbsentError:
            found = np.full((len(members), len(rows)), "" if column.kind == "text" else np.nan)
        self.tally.cells[name] += found.size
        for member, cells in zip(members, found, strict=True):
            label = "_".join([column.name, *member])
            role = "spread" if member else "value" if dims else "single"
            yield replace(column, name=label, role=role), cells

    def _column(self, name: str, dim: str) -> Column:
        own, quantity = self._law.type_of(name), self._law.rules.quantities.get(name)
        is_text = own.kind in ("text", "list")
        return Column(
            name=column_name(self._law, name, dim, self._groups[dim]),
            title=self._law.title(name),
            kind="text" if is_text else own.kind,
            unit=own.unit,
            quantity=name,
            may_be_blank=is_text and quantity is not None and quantity.kind != "input",
            is_free=is_text and "cnec" in own.dims and not (own.choices or own.names),
        )


def column_name(law: Law, name: str, dim: str, beside: list[str]) -> str:
    """The name that the run's own files give the quantity, unless another one beside it has it."""
    written = law.rules.processes[CALCULATION].files.get(_FILES.get(dim, ""), {})
    columns = {"limit_presolved": "presolved"} | {q: column for column, q in written.items()}
    return name if columns.get(name, name) in beside else columns.get(name, name)


def _groups(section: Section) -> dict[str, list[str]]:
    """The quantities of each table. A TSO's value joins its CNECs, and a single value any table."""
    law, names = section.law, list(dict.fromkeys([*section.by, *section.quantities()]))
    dims = {name: (law.type_of(name).dims or ("",))[-1] for name in names}
    picked = [node.type.dims[0] for node in section.conditions if node.type.dims]
    found = [dim for dim in dict.fromkeys([*picked, *dims.values()]) if dim]
    if "cnec" in found:
        found = [dim for dim in found if dim != "tso"]
        dims = {name: "cnec" if dim == "tso" else dim for name, dim in dims.items()}
    groups: dict[str, list[str]] = {dim: [] for dim in found or [""] * bool(names)}
    for name, dim in dims.items():
        groups[dim or next(iter(groups))].append(name)
    if section.by and len(groups) > 1:
        cause = f"its rows are of several kinds: {', '.join(groups)}."
        raise section.items[0].refuse("by", cause, "Give each kind an item of its own.")
    return groups


def _key_columns(dim: str) -> dict[str, Column]:
    return {name: key(name) for name in ("period", "scenario", *key_names(dim))}


def by_row(values: Values, found: Array, dims: tuple[str, ...], dim: str) -> Array:
    """The values with the table's rows as their last axis."""
    if dim in dims:
        return found
    if dim == "cnec" and "tso" in dims:
        owners = positions(values.labels["tso"], values.value(OWNER))
        return np.asarray(found.take(owners, axis=-1))
    return np.broadcast_to(found, len(values.labels[dim]) if dim else 1)


def _once(parts: list[Any]) -> list[Any]:
    """Rows that all scenarios share stand once, with a blank `scenario`, as in a study's tables."""
    bare = [part.drop(columns=["scenario", TRACE]) for part in parts]
    if len(parts) > 1 and all(each.equals(bare[0]) for each in bare):
        return [parts[0].assign(scenario="")]
    return parts


def _typed(frame: Any, columns: list[Column]) -> Any:
    """Runs may differ in their hubs and borders, which leaves cells that no run has filled."""
    frame = frame.reindex(columns=list(dict.fromkeys([*frame, *(c.name for c in columns)])))
    for column in columns:
        if column.kind == "flag":
            frame[column.name] = frame[column.name].astype("boolean")
        elif column.kind == "text":
            frame[column.name] = frame[column.name].fillna("").astype(str)
    return frame
