"""Evaluates rules on pooled rows, which stand in for the members of a dimension."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from flowledger.errors import InputError
from flowledger.rules import values
from flowledger.rules.evaluate import Array, Evaluation, UndefinedError, missing, spread
from flowledger.rules.model import Pool, Process, Quantity, RuleSet
from flowledger.rules.notation import write
from flowledger.rules.pool import ROW_FACTS, pooled_inputs

TIME = "time"

Part = dict[str, Array]
# Gives a fact, a parameter or an input that is the same for every row.
Given = Callable[[Quantity], Array]


class Layout:
    """The columns of a process's pooled rows."""

    def __init__(self, rules: RuleSet, process: Process, hubs: Sequence[str]) -> None:
        assert process.pool is not None
        self.rules = rules
        self.pool: Pool = process.pool
        self.hubs = list(hubs)
        self.keys = [*ROW_FACTS[self.pool.dim], *["tso"] * (self.pool.dim == "cnec")]
        self.inputs = {
            name: self._columns(rules.quantities[name])
            for name in pooled_inputs(self.pool, rules.quantities, process.needs)
        }
        self.kinds = dict.fromkeys(self.keys, "text") | {
            column: rules.quantities[name].type.kind
            for name, columns in self.inputs.items()
            for column in columns
        }

    def _columns(self, quantity: Quantity) -> list[str]:
        column = quantity.entry.fields.get("column", quantity.name)
        if not isinstance(column, str) or column in (TIME, "scenario"):
            cause = "pooled rows have no such column."
            raise quantity.entry.refuse("column", cause, "Name a column of the runs' file.")
        return [column.replace("{hub}", h) for h in self.hubs] if "{hub}" in column else [column]

    def members(self, part: Part, group: Array | None = None) -> Array:
        """What each row counts towards. The two directions of a CNEC never mix."""
        names = part[self.pool.member] if group is None else group
        return part["direction"] + " " + names if "direction" in part else names


class RowScope:
    """`label` names the file that `part` is from."""

    def __init__(
        self, layout: Layout, part: Part, label: str, labels: Mapping[str, Array], given: Given
    ) -> None:
        self._layout = layout
        self._part = part
        self._label = label
        self._given = given
        self._dim = layout.pool.dim
        self.labels = {**labels, self._dim: part[layout.pool.member]}
        self._values = {fact: part[fact] for fact in ROW_FACTS[self._dim]}
        self._values[self._dim] = self.labels[self._dim]

    def has_table(self, name: str) -> bool:
        raise self._layout.rules.entries[name].refuse(
            "per", "a rule on pooled rows asks whether this table is given.", "Use a parameter."
        )

    def value(self, name: str) -> Array:
        if name not in self._values:
            quantity = self._layout.rules.quantities[name]
            found = self._values[name] = self._compute(quantity)
            if self._dim in quantity.type.dims:
                self._check(quantity, found)
        return self._values[name]

    def flags(self, name: str | None) -> Array:
        """True for every row where there is no such flag."""
        rows = len(self.labels[self._dim])
        return np.ones(rows, bool) if name is None else np.asarray(self.value(name) == 1)

    def _compute(self, quantity: Quantity) -> Array:
        dims = quantity.type.dims
        if quantity.formula is not None:
            if any(
                node.op.endswith(" over") and node.value == self._dim
                for node in quantity.formula.walk()
            ):
                raise self._unfit(quantity)
            try:
                result = Evaluation(quantity.formula, self).result
            except UndefinedError as error:
                cause = (
                    f"`{write(error.node)}` is undefined{self._row(error.index.get(self._dim))}."
                )
                remedy = "Guard the formula with `... if condition else ...`."
                raise quantity.entry.refuse("formula", cause, remedy) from error
            return spread(result, quantity.formula.type.dims, dims, self)
        if quantity.name in self._layout.inputs:
            return self._input(quantity)
        if quantity.kind == "output" or {self._dim, "tso"} & set(dims):
            raise self._unfit(quantity)
        return self._given(quantity)

    def _input(self, quantity: Quantity) -> Array:
        dims, fields = quantity.type.dims, quantity.entry.fields
        columns = [self._part[column] for column in self._layout.inputs[quantity.name]]
        found = np.stack(columns, dims.index("hub")) if "hub" in dims else columns[0]
        if "default" in fields:
            default = values.read(quantity, fields["default"], fields.at("default"))
            found = np.where(missing(found), default, found)
        return found

    def _check(self, quantity: Quantity, found: Array) -> None:
        faults = {"has no value": missing(found) & (not quantity.optional)}
        if quantity.type.kind == "number":
            faults["is not finite"] = np.isinf(found)
        elif quantity.type.choices:
            faults["is none of its choices"] = ~np.isin(found, [*quantity.type.choices, ""])
        for fault, mask in faults.items():
            if mask.any():
                row = int(np.argwhere(mask)[0][quantity.type.dims.index(self._dim)])
                cause = f"`{quantity.name}` {fault}{self._row(row)}."
                raise InputError(self._label, cause, "Compute that run again, or leave it out.")

    def _row(self, row: int | None) -> str:
        if row is None:
            return ""
        about = " ".join(self._part[key][row] for key in ROW_FACTS[self._dim][:2])
        return f" for {about} at {self._part[TIME][row]}"

    def _unfit(self, quantity: Quantity) -> InputError:
        return quantity.entry.refuse(
            "formula",
            f"a rule on pooled rows needs `{quantity.name}`, which one such row does not have.",
            f"Use only parameters and the inputs of `{self._layout.pool.table}` there.",
        )


def taken(part: Part, rows: Array) -> Part:
    return {column: cells[rows] for column, cells in part.items()}
