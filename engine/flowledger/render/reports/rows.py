"""The rows that each scenario adds to the tables of a report."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from flowledger.errors import InputError
from flowledger.render.reports.outline import Section
from flowledger.render.reports.picking import Dims, Rows, Tally, column_of, picked
from flowledger.render.reports.run import AbsentError, key_names
from flowledger.render.reports.table import FIRST, ROW, TRACE, Column, Spool, Table, key
from flowledger.render.reports.values import Values
from flowledger.rules.evaluate import Array, missing

TIME = "time"


class Collector:
    """Gathers the quantities of one section, a scenario at a time."""

    def __init__(self, section: Section, is_timed: bool) -> None:
        self.section = section
        self.tally = Tally()
        self._law = section.law
        self._groups = _groups(section)
        self._is_timed = is_timed and not section.rows_of
        when = ["period", *["scenario"] * (not section.rows_of), *[TIME] * self._is_timed]
        self._columns = {
            dims: {name: key(name) for name in (*when, *(section.keys or _key_names(dims)))}
            for dims in self._groups
        }
        self._spools = {dims: Spool() for dims in self._groups}
        self._alike: dict[Dims, dict[str, list[Any]]] = {}

    def add(self, values: Values) -> None:
        section = self.section
        for dims in self._groups:
            rows = picked(section, values, dims, self.tally)
            if "cnec" not in dims and not (
                self._is_timed or section.by or section.shows("derivation")
            ):
                run = self._alike.setdefault(dims, {}).setdefault(values.run.period, [])
                run.append(self._part(rows))
            elif len(rows):
                self._spools[dims].add(self._repeated(values, self._part(rows)))
            elif self.tally.asked <= len(self._groups):
                self._part(rows)  # for its columns

    def tables(self) -> Iterator[Table]:
        section = self.section
        for dims, spool in self._spools.items():
            for run in self._alike.pop(dims, {}).values():
                for part in filter(len, _once(run)):
                    spool.add(part)
            columns = list(self._columns[dims].values())
            name = "_".join([section.file, *dims * (len(self._spools) > 1)])
            table = spool.table(name, columns, dims[0] if len(dims) == 1 else "")
            table = table.changed(partial(_typed, columns=columns))
            if dims == ("border",) and self._groups[dims] == ["maxbex"]:
                table = _between_zones(table)
            if not section.conditions and not any(self.tally.filled[n] for n in self._groups[dims]):
                # Bare keys would pass for data.
                table = replace(table, frame=table.frame.iloc[:0], stored=None)
            yield table

    def _part(self, rows: Rows) -> Any:
        values, dims, trace = rows.values, rows.dims, rows.values.trace
        cells: dict[str, Any] = {"period": values.run.period, "scenario": trace.scenario}
        cells[TIME] = values.unit.written() if values.unit else ""
        cells |= rows.keys(self.section.keys) if len(rows) else {}
        for name in self._groups[dims]:
            for column, found in self._cells(rows, name):
                if self._columns[dims].setdefault(column.name, column).role != "key":
                    cells[column.name] = found
        if dims == ("cnec",) and len(rows):
            with suppress(AbsentError):
                cells[FIRST] = values.value("presolved")[rows.at]
        return pd.DataFrame(cells | {ROW: rows.at, TRACE: trace.scenario})

    def _cells(self, rows: Rows, name: str) -> Iterator[tuple[Column, Array]]:
        column = column_of(self.section, name, rows.dims, self._groups[rows.dims])
        dims, members = self._law.type_of(name).dims, list[tuple[str, ...]]()
        with suppress(AbsentError):
            members = rows.members(dims)
        found = np.full((len(members), len(rows)), "" if column.kind == "text" else np.nan)
        filled, absent = 0, None
        try:
            if len(rows):
                own = rows.values.value(name)
                is_list = self._law.type_of(name).kind == "list"
                found = rows.take(np.array(", ".join(own.tolist())) if is_list else own, dims)
                filled = int((~missing(found) | column.may_be_blank).sum())
        except AbsentError as error:
            absent = error
        self.tally.filled[name] += filled
        self.tally.cells[name] += found.size
        if filled < found.size:
            self.tally.note_gap(name, rows.values, absent)
        for member, cells in zip(members, found, strict=True):
            label = "_".join([column.name, *member])
            role = "spread" if member else "value" if dims else "single"
            yield replace(column, name=label, role=role, family=column.name * bool(member)), cells

    def _repeated(self, values: Values, part: Any) -> Any:
        """Once for each shorter step of time within the time unit."""
        name, unit = self.section.items[0].fields.get("repeat"), values.unit
        if name is None or unit is None or unit.length is None:
            return part
        try:
            step = timedelta(seconds=round(float(values.value(name)) * 3600))
        except AbsentError:
            return part
        if step >= unit.length:
            return part
        if step < timedelta(minutes=1) or unit.length % step:
            cause = f"`{name}` is {step}, which does not divide the time unit of {unit.length}."
            raise InputError(unit.run, cause, f"Give another with `--set {name}=...`, in hours.")
        times = [unit.written(step * number) for number in range(unit.length // step)]
        return pd.concat([part.assign(**{TIME: time}) for time in times], ignore_index=True)


def _key_names(dims: Dims) -> list[str]:
    return [name for dim in dims for name in key_names(dim)]


def _groups(section: Section) -> dict[Dims, list[str]]:
    """The quantities of each table. A TSO's value joins its CNECs, and a single value any table."""
    law, names = section.law, list(dict.fromkeys([*section.by, *section.quantities()]))
    if section.dims is not None:
        return {section.dims: names}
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
    return {(dim,) * bool(dim): own for dim, own in groups.items()}


def _between_zones(table: Table) -> Table:
    """MaxBex is of two zones, and not of a route."""
    columns = [column for column in table.columns if column.name != "link"]
    whole = pd.concat(table.stored(), ignore_index=True) if table.stored else table.frame
    frame = whole.drop_duplicates([column.name for column in columns])
    return replace(table, columns=columns, frame=frame, stored=None)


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
