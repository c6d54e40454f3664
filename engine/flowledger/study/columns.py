"""Reads the column behind an input, from a study's table or from one that a text itself fixes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from flowledger.errors import InputError
from flowledger.rules import values
from flowledger.rules.evaluate import Array, missing
from flowledger.rules.model import Entry, Quantity
from flowledger.study.region import Region
from flowledger.study.table import KeyedTable
from flowledger.study.tables import KEYS


@dataclass(frozen=True)
class Origin:
    """Where values came from: a text for each, or lines of `file`.

    Line 0 means that nothing was given, and a negative line that the row is the other direction's.
    """

    dims: tuple[str, ...]
    where: Array
    file: str = ""


def must_be_filled(quantity: Quantity) -> bool:
    fields = quantity.entry.fields
    return bool(fields.get("required", not quantity.optional and "default" not in fields))


def read_column(table: KeyedTable, quantity: Quantity, column: str) -> Array:
    """The whole column, checked, in the input's type and unit."""
    fields, kind, required = quantity.entry.fields, quantity.type.kind, must_be_filled(quantity)
    present = [name for name in (column, *fields.get("also", ())) if name in table]
    if len(present) > 1:
        cause = f"`{present[0]}` and `{present[1]}` are two names for one column."
        raise InputError(table.table.header_place, cause, "Keep one of them.")
    column = next(iter(present), column)
    if kind == "text":
        return table.texts(column, required, quantity.type.choices)
    if kind == "flag" and (required or present):
        flags = table.table.flags(column, table.key)
        table.refuse_blank(column, missing(flags) & required)
        return flags
    numbers = table.numbers(column, quantity.type.unit, required)
    if fault := values.out_of_bounds(quantity.entry, numbers):
        cause = f"{numbers[fault[0]]:g} is out of range."
        raise table.refuse(fault[0], column, cause, f"It must be {fault[1]}.")
    small = numbers < fields.get("unit_needed_below", -np.inf)
    if small.any() and not table.table.unit(column):
        unit = quantity.type.unit
        raise table.refuse(
            small.argmax(),
            column,
            f"{numbers[small.argmax()]:g} {unit} is so small that it may be in another unit.",
            f"State the unit in the header: `{column} [k{unit}]` or `{column} [{unit}]`.",
        )
    return numbers


def read_fixed(
    table: Entry, quantity: Quantity, column: str, labels: Array, region: Region
) -> tuple[Array, Origin]:
    """An input from the `rows` of a table in the rule set. Other regions' rows are left out."""
    header, rows, dim = table.fields["columns"], table.fields["rows"], table.fields["per"]
    found, lines = [values.blank(quantity)] * len(labels), np.zeros(len(labels), int)
    members = {label: position for position, label in enumerate(labels.tolist())}
    keys = KEYS[dim][:2] if dim == "border" else KEYS[dim][:1]
    if dim in ("cnec", "scenario") or not set(keys) <= set(header):
        raise table.refuse("columns", "its rows have no key.", "Use the key columns of its `per`.")
    for row in rows:
        if len(row) != len(header):
            cause = f"the row has {len(row)} values, and `{table.name}` has {len(header)} columns."
            raise InputError(row.place, cause, "Give each column a value, or `null`.")
        key = dict(zip(header, row.written, strict=True))
        if dim == "border":
            member = region.route(key["from"], key["to"], key.get("link", ""))
        else:
            member = members.get(key[keys[0]], -1)
        if member < 0 or column not in header or (value := row[header.index(column)]) is None:
            continue
        if lines[member]:
            raise InputError(row.place, f"this repeats line {lines[member]}.", "Keep one row.")
        found[member], lines[member] = values.read(quantity, value, row.place), row.place.line
    dtype = str if quantity.type.kind == "text" else float
    return np.array(found, dtype), Origin((dim,), lines, rows.place.file)
