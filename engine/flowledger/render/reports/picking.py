"""Which rows a section has in one scenario, and the values of a quantity in them."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from flowledger.render.reports.outline import Section
from flowledger.render.reports.run import AbsentError, EmptyDomainError, keys_of
from flowledger.render.reports.table import SHARE, Column
from flowledger.render.reports.values import Values
from flowledger.rules.evaluate import Array, positions, spread
from flowledger.rules.model import Listing
from flowledger.rules.process import FILES
from flowledger.rules.typecheck import OWNER

Dims = tuple[str, ...]
_FILE_OF = {"cnec": "cnecs", "constraint": "limits"}
EMPTY, FAILED, OTHER = "the domain is empty", "a time unit with a fallback has none", ""


@dataclass
class Tally:
    """How many cells each quantity should fill and does, and which runs could not be asked.

    Of the `asked` scenarios, `untold` could not tell which rows they have. `gaps` has, by
    quantity, what was amiss in the scenarios that lack it; under no name, in the untold ones.
    """

    cells: Counter[str] = field(default_factory=Counter)
    filled: Counter[str] = field(default_factory=Counter)
    unpicked: dict[str, None] = field(default_factory=dict)
    asked: int = 0
    untold: int = 0
    gaps: dict[str, set[str]] = field(default_factory=dict)

    def note_gap(self, name: str, values: Values, error: AbsentError | None) -> None:
        is_empty = isinstance(error, EmptyDomainError)
        why = EMPTY if is_empty else FAILED if values.stand_in else OTHER
        self.gaps.setdefault(name, set()).add(why)


class Rows:
    """`at` are positions among all combinations of the members of `dims`."""

    def __init__(self, values: Values, dims: Dims, at: Array) -> None:
        self.values, self.dims, self.at = values, dims, at

    def __len__(self) -> int:
        return len(self.at)

    def others(self, own: Dims) -> Dims:
        """The dimensions of a quantity that the rows do not have."""
        return tuple(
            d for d in own if d not in self.dims and (d != "tso" or "cnec" not in self.dims)
        )

    def members(self, own: Dims) -> list[tuple[str, ...]]:
        labels = (self.values.labels[dim].tolist() for dim in self.others(own))
        return list(itertools.product(*labels))

    def take(self, found: Array, own: Dims) -> Array:
        """With the rows as the last axis, after one for the members of the other dimensions."""
        values, others = self.values, self.others(own)
        if "tso" in own and "tso" not in (*self.dims, *others):
            owners = positions(values.labels["tso"], values.value(OWNER))
            found = np.moveaxis(found.take(owners, axis=own.index("tso")), own.index("tso"), -1)
            own = (*(dim for dim in own if dim != "tso"), "cnec")
        wanted = (*others, *self.dims)
        found = found.transpose([own.index(dim) for dim in wanted if dim in own])
        full = spread(found, tuple(dim for dim in wanted if dim in own), wanted, values)
        count = math.prod(full.shape[: len(others)])
        return np.asarray(full.reshape(count, math.prod(full.shape[len(others) :]))[:, self.at])

    def keys(self, named: dict[str, str] | None = None) -> dict[str, Array]:
        trace = self.values.trace
        if named:
            return {c: self.take(trace.values[n], trace.dims[n])[0] for c, n in named.items()}
        return {
            column: self.take(keys, (dim,))[0]
            for dim in self.dims
            for column, keys in keys_of(trace, dim).items()
        }


def picked(section: Section, values: Values, dims: Dims, tally: Tally) -> Rows:
    tally.asked += 1
    absent = None
    try:
        rows, is_open = _picked(section, values, dims)
    except AbsentError as error:
        rows, is_open, absent = Rows(values, dims, np.empty(0, int)), True, error
    if is_open:
        tally.note_gap("", values, absent)
        tally.untold += 1
        tally.unpicked[values.run.period] = None
    return rows


def _picked(section: Section, values: Values, dims: Dims) -> tuple[Rows, bool]:
    """A condition is not looked at once those before it have left no row."""
    none = Rows(values, dims, np.empty(0, int))
    if not _is_written(section, values, dims):
        return none, False
    nodes = [node for node in section.conditions if not none.others(node.type.dims)]
    # A single condition comes first where it says whether a dimension has members at all.
    while nodes and not nodes[0].type.dims and set(dims) - set(values.labels):
        if values.evaluate(nodes.pop(0)) != 1:
            return none, False
    rows = Rows(values, dims, np.arange(math.prod(len(values.labels[dim]) for dim in dims)))
    is_open = False
    for node in nodes:
        if len(rows):
            holds = rows.take(values.evaluate(node), node.type.dims)[0]
            is_open |= values.run.is_timed and bool(np.isnan(holds).any())
            rows = Rows(values, dims, rows.at[holds == 1])
    return rows, is_open


def _is_written(section: Section, values: Values, dims: Dims) -> bool:
    """A fallback has rows only in some of the run's files."""
    if values.stand_in is None:
        return True
    files = [_FILE_OF[dim] for dim in dims if dim in _FILE_OF]
    return {*([section.result] if section.result else files)} <= {*values.stand_in.files}


def column_of(section: Section, name: str, dims: Dims, beside: list[str]) -> Column:
    law = section.law
    own, quantity = law.type_of(name), law.rules.quantities.get(name)
    is_text, is_own = own.kind in ("text", "list"), name in section.figures()
    return Column(
        name=column_name(section, name, dims, beside),
        title=law.title(name),
        kind="text" if is_text else SHARE if law.field(name, "percent") else own.kind,
        unit=own.unit,
        quantity=name,
        may_be_blank=bool(section.result)
        or (is_text and not is_own and quantity is not None and quantity.kind != "input"),
        is_free=is_text and "cnec" in own.dims and not (own.choices or own.names),
    )


def column_name(section: Section, name: str, dims: Dims, beside: list[str]) -> str:
    """The name that the run's own files give the quantity, unless another one beside it has it."""
    listing: Listing | None = section.law.listing(section.items[0])
    if listing and name in listing.columns.values():
        return next(column for column, own in listing.columns.items() if own == name)
    file = next((file for file in _FILE_OF.values() if (FILES[file],) == dims), "")
    columns = {"limit_presolved": "presolved"}
    columns |= {own: column for column, own in section.law.process.files.get(file, {}).items()}
    column = columns.get(name, name)
    return name if column in beside and columns.get(column, column) == column else column
