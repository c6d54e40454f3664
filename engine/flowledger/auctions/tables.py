"""The tables of an auction or a settlement, and which row holds for which members."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from flowledger.auctions.calendar import Calendar
from flowledger.auctions.offer import Route
from flowledger.errors import InputError, listing, suggest
from flowledger.rules.evaluate import Array, positions
from flowledger.rules.model import Entry, RuleSet, as_list
from flowledger.rules.typecheck import ordered
from flowledger.study import names
from flowledger.study.definition import InputFile
from flowledger.study.findings import Finding, note
from flowledger.study.table import KeyedTable
from flowledger.tabular import read_table

_KEYS = {"border": ("from", "to", "link"), "interval": ("start", "end")}


class MarketTable(KeyedTable):
    """A table with one row for each combination of members. A span of time covers intervals."""

    def __init__(self, rules: RuleSet, entry: Entry, file: InputFile) -> None:
        self.entry = entry
        self.dims = ordered(as_list(entry.fields["per"]))
        key = [column for dim in self.dims for column in _KEYS.get(dim, (dim,))]
        known = {*key, *entry.fields.get("reads", ()), *entry.fields.get("ignores", ())}
        for each in rules.of_kind("input").values():
            if each.fields["table"] == entry.name:
                known |= {str(each.fields.get("column", each.name)), *each.fields.get("also", ())}
        super().__init__(entry.name, read_table(file.path, file.label, known), key)
        self.findings = self._unread(known)

    def _unread(self, known: set[str]) -> list[Finding]:
        unread = [column for column in self.table.columns if column not in known]
        for column in unread:
            if meant := names.is_near(column, known - set(self.table.columns)):
                cause = f"the column `{column}` is unknown, and `{meant}` is missing."
                remedy = f"Did you mean `{meant}`? If not, give the column a name less like it."
                raise InputError(self.table.header_place, cause, remedy)
        message = f"These columns of {self.table.label} are not read: {listing(unread, 20)}."
        return [note("warning", "unused_column", message)] if unread else []

    def routes(self, routes: Sequence[Route]) -> Array:
        """Each row's route, or -1 if there is none. No link means the only route, or the AC one."""
        between: dict[tuple[str, str], dict[str, int]] = {}
        for at, route in enumerate(routes):
            between.setdefault((route.exporter, route.importer), {})[route.link] = at
        columns = [self.texts(column, column != "link").tolist() for column in _KEYS["border"]]
        found = np.full(len(self), -1)
        for row, (a, b, link) in enumerate(zip(*columns, strict=True)):
            if not (own := between.get((a, b))):
                continue
            link = link or (next(iter(own)) if len(own) == 1 else "")
            if link not in own:
                cause = f"{a} and {b} are joined by no " + (f"`{link}`." if link else "AC line.")
                ways = listing(f"`{name}`" if name else "a blank for AC" for name in own)
                raise self.refuse(row, "link", cause, f"Give one of: {ways}.")
            found[row] = own[link]
        return found

    def spans(self, calendar: Calendar) -> Array:
        """Each row's start and end. A table that may reach `outside` counts within the month."""
        found = np.zeros((2, len(self)))
        for side, column in enumerate(_KEYS["interval"]):
            times = self.table.times(column, self.key, calendar.zone.key)
            found[side] = [np.nan if time is None else time.timestamp() for time in times]
            self.refuse_blank(column, np.isnan(found[side]))
        if (backwards := found[1] <= found[0]).any():
            remedy = "Give the first moment after it: a whole 8 March ends on 9 March."
            raise self.refuse(backwards.argmax(), "end", "it is not after the start.", remedy)
        if self.entry.fields.get("outside"):
            return np.asarray(np.clip(found, *calendar.month))
        if (beyond := (found[1] <= calendar.period[0]) | (found[0] >= calendar.period[1])).any():
            period = " to ".join(map(calendar.written, calendar.period))
            cause = f"this is outside the product's period, {period}."
            raise self.refuse(beyond.argmax(), "start", cause, "Correct the times.")
        return np.asarray(np.clip(found, *calendar.period))

    def grid(self, labels: Mapping[str, Array], routes: Sequence[Route], spans: Array) -> Array:
        """The row that holds for each combination, or -1. `spans` are positions of intervals."""
        others = [dim for dim in self.dims if dim != "interval"]
        members = [self._members(dim, labels, routes) for dim in others]
        timed = "interval" in self.dims
        grid = np.full([len(labels[dim]) for dim in self.dims], -1)
        for row in range(len(self)):
            at = [int(member[row]) for member in members]
            if min(at, default=0) < 0:
                continue
            cell: Any = (*at, slice(*spans[:, row])) if timed else tuple(at)
            if (earlier := np.max(grid[cell], initial=-1)) >= 0:
                cause = (
                    f"this {'overlaps' if timed else 'repeats'} line {self.table.lines[earlier]}."
                )
                raise self.refuse(row, self.key[0], cause, "Keep one of the two rows.")
            grid[cell] = row
        if self.entry.fields.get("both_directions") and "border" in self.dims:
            _mirror(np.moveaxis(grid, self.dims.index("border"), 0), routes)
        return grid

    def _members(self, dim: str, labels: Mapping[str, Array], routes: Sequence[Route]) -> Array:
        if dim == "border":
            column, found = "to", self.routes(routes)
            given = np.char.add(np.char.add(self.texts("from"), ">"), self.texts("to"))
        else:
            column, given = dim, self.texts(dim, required=True)
            found = positions(labels[dim], given)
        if (found < 0).any() and self.entry.fields.get("outside"):
            others = listing(np.unique(given[found < 0]), 20)
            message = f"Rows of {self.table.label} that concern no one here: {others}."
            self.findings.append(note("info", "unused_rows", message))
        elif (found < 0).any():
            row = int((found < 0).argmax())
            cause = f"the auction has no {dim} `{given[row]}`."
            raise self.refuse(row, column, cause, suggest(str(given[row]), labels[dim].tolist()))
        return found


def _mirror(grid: Array, routes: Sequence[Route]) -> None:
    """An orientation with no rows takes those of the other."""
    for (at, own), (other, back) in product(enumerate(routes), repeat=2):
        if own[1:] == (back.importer, back.exporter, back.link) and (grid[at] < 0).all():
            grid[at] = grid[other]
