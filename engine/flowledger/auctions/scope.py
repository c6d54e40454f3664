"""Evaluates allocation rules, each quantity once and only when it is needed."""

from __future__ import annotations

import numpy as np

from flowledger.auctions import money
from flowledger.auctions.inputs import Inputs, call_of
from flowledger.auctions.procedures import CLEAR, PROCEDURES, Options, Unfit
from flowledger.errors import InputError
from flowledger.rules.evaluate import (
    Array,
    Evaluation,
    UndefinedError,
    first_index,
    missing,
    spread,
)
from flowledger.rules.expression import Node
from flowledger.rules.model import AUCTION, Entry, Quantity
from flowledger.runs import blame
from flowledger.runs.trace import Trace


class MarketScope:
    """With `cleared`, those volumes and shadow prices take the place of the solver's."""

    def __init__(self, inputs: Inputs, cleared: Options | None = None) -> None:
        self.inputs = inputs
        self.rules = inputs.rules
        self.labels = inputs.labels
        self.trace = Trace(inputs.case.study["period"], self.labels, frozenset(inputs.tables))
        self.clearing = call_of(self.rules, CLEAR)
        self._calls: dict[str, Options] = {self.clearing.name: cleared} if cleared else {}

    def has_table(self, name: str) -> bool:
        return name in self.inputs.tables

    def value(self, name: str) -> Array:
        if name not in self.trace.values:
            quantity = self.rules.quantity(name)
            values = self._compute(quantity)
            if quantity.type.kind != "list":
                self._check(quantity, values)
            if quantity.type.unit == money.CURRENCY:
                values = money.to_cents(values)
            self.trace.values[name], self.trace.dims[name] = values, quantity.type.dims
        return self.trace.values[name]

    def evaluate(
        self, entry: Entry, node: Node, dims: tuple[str, ...], tolerance: float = 0
    ) -> Array:
        if not all(len(self.labels[dim]) for dim in dims):
            kind = str if node.type.kind == "text" else float
            return np.empty([len(self.labels[dim]) for dim in dims], kind)
        try:
            return spread(Evaluation(node, self, tolerance).result, node.type.dims, dims, self)
        except UndefinedError as error:
            raise blame.undefined(self.trace, entry, error) from error

    def options(self, entry: Entry) -> Options:
        return {option: self.value(name) for option, name in entry.fields.get("with", {}).items()}

    def outputs(self, entry: Entry) -> Options:
        if entry.name not in self._calls:
            options = self.options(entry)
            try:
                self._calls[entry.name] = PROCEDURES[entry.fields["call"]](self, options)
            except Unfit as error:
                raise self._refusal(entry, error) from error
        return self._calls[entry.name]

    def _refusal(self, entry: Entry, error: Unfit) -> InputError:
        name = entry.fields["with"].get(error.option, "a bid")
        cause = f"`{name}` {error.cause}."
        if error.bid is None:
            return entry.refuse("with", cause, "Correct the rule that gives it.")
        place = self.trace.place(name, {"bid": error.bid}) or entry.place
        cause = f"bid `{self.labels['bid'][error.bid]}`, {cause}"
        return InputError(place, cause, "Correct the bid.")

    def _is_paid(self, quantity: Quantity) -> bool:
        """An amount known before the clearing is only held against a limit, and may be any size."""
        if self.inputs.case.process != AUCTION:
            return True
        cleared = self.clearing.fields["gives"]
        return any(name in cleared for name in self.rules.reach([quantity.name]))

    def _compute(self, quantity: Quantity) -> Array:
        if quantity.formula is not None:
            return self.evaluate(quantity.entry, quantity.formula, quantity.type.dims)
        if quantity.kind == "output":
            return self.outputs(quantity.entry)[quantity.output]
        values, self.trace.origins[quantity.name] = self.inputs.given(quantity)
        return values

    def _check(self, quantity: Quantity, values: Array) -> None:
        dims, unit = quantity.type.dims, quantity.type.unit
        paid = unit == money.CURRENCY and self._is_paid(quantity)
        largest = money.LARGEST if paid else np.finfo(float).max
        faults = {"has no value": missing(values) & (not quantity.optional)}
        if quantity.type.kind == "number":
            faults[f"is over the limit of {largest:g} {unit}"] = np.abs(values) > largest
        for fault, mask in faults.items():
            if mask.any():
                index = first_index(mask, dims)
                members = f" for {self.trace.members(dims, index)}" if dims else ""
                place = self.trace.place(quantity.name, index) or quantity.entry.place
                cause = f"`{quantity.name}` ({quantity.title}) {fault}{members}."
                remedy = "Correct what it rests on, which `flowledger rules show` names."
                raise InputError(place, cause, remedy)
