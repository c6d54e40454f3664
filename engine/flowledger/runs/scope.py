"""Evaluates a rule set's quantities in one scenario, each once and only when it is needed."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, Protocol
from weakref import WeakMethod

import numpy as np

from flowledger.rules.evaluate import Array, Evaluation, UndefinedError, missing, spread
from flowledger.rules.expression import Node
from flowledger.rules.model import Entry, Listing, Quantity
from flowledger.rules.reuse import Reusing
from flowledger.rules.typecheck import DIMENSIONS, OPEN_DIMENSIONS
from flowledger.runs import blame
from flowledger.runs.results.frames import keys_of
from flowledger.runs.trace import Trace
from flowledger.study.inputs import ScenarioInputs


class Procedures(Protocol):
    """Runs a procedure call of the rule set, and gives its outputs by the engine's names."""

    def call(self, entry: Entry, options: Mapping[str, Any]) -> Mapping[str, Array]: ...


class _Labels(dict[str, Array]):
    """The members of an open dimension are found when they are first asked for."""

    def __init__(self, known: Mapping[str, Array], find: Callable[[str], Array]) -> None:
        super().__init__(known)
        # Weakly, so that a trace goes when its scenario is done, not when garbage is collected.
        self._find = WeakMethod(find)

    def __missing__(self, dim: str) -> Array:
        find = self._find()
        assert find is not None
        return find(dim)


class ScenarioScope:
    def __init__(self, inputs: ScenarioInputs, procedures: Procedures) -> None:
        self.inputs = inputs
        self.rules = inputs.shared.rules
        self.labels = _Labels(inputs.labels, self.value)
        self.trace = Trace(
            inputs.scenario.id, dict(inputs.labels), frozenset(inputs.shared.tables.names)
        )
        self._procedures = procedures
        self._reusing = Reusing(inputs.shared.evaluations)
        self._calls: dict[str, Mapping[str, Array]] = {}
        for name in ("direction", *DIMENSIONS):
            self.value(name)

    def has_table(self, name: str) -> bool:
        return self.inputs.shared.tables.has(name)

    def value(self, name: str) -> Array:
        if name not in self.trace.values:
            quantity = self.rules.quantities[name]
            for dim in quantity.type.dims:
                if dim not in self.labels and dim != name:
                    self.value(dim)
            values = self._compute(quantity)
            if quantity.type.dims == (name,) and name in OPEN_DIMENSIONS:
                self.labels[name] = values
                self.trace.labels = dict(self.labels)
            self.trace.values[name], self.trace.dims[name] = values, quantity.type.dims
            if quantity.type.kind != "list":
                self._check(quantity, values)
        return self.trace.values[name]

    def try_value(self, name: str) -> None:
        """Evaluate a quantity if the study has what it takes."""
        with suppress(blame.NoValueError), self.tidily():
            self.value(name)

    @contextmanager
    def tidily(self) -> Iterator[None]:
        """A quantity that was refused for its blanks does not stay in the trace."""
        try:
            yield
        except blame.NoValueError:
            for known, values in list(self.trace.values.items()):
                quantity = self.rules.quantities[known]
                if not quantity.optional and missing(values).any():
                    del self.trace.values[known], self.trace.dims[known]
            raise

    def list_rows(self, listing: Listing) -> None:
        """Evaluate what a further file shows, if this scenario has rows in it."""
        if listing.when is None or self.value(listing.when) == 1:
            for name in (*keys_of(listing.dims).values(), *listing.needs):
                self.value(name)

    def evaluate(self, entry: Entry, node: Node, tolerance: float = 0) -> Evaluation:
        try:
            return self._reusing.evaluate(node, self, tolerance)
        except UndefinedError as error:
            raise blame.undefined(self.trace, entry, error) from error

    def _compute(self, quantity: Quantity) -> Array:
        if quantity.formula is not None:
            evaluation = self.evaluate(quantity.entry, quantity.formula)
            for number, node in enumerate(quantity.formula.parts if evaluation.branches else ()):
                if node in evaluation.branches:
                    key = f"{quantity.name}#{number}"
                    self.trace.branches[key] = evaluation.branches[node]
                    self.trace.dims[key] = node.type.dims
            return spread(evaluation.result, quantity.formula.type.dims, quantity.type.dims, self)
        if quantity.kind == "output":
            return self._outputs(quantity.entry)[quantity.output]
        values, origin = self.inputs.given(quantity, lambda name: str(self.value(name)))
        self.trace.origins[quantity.name] = origin
        return values

    def _outputs(self, entry: Entry) -> Mapping[str, Array]:
        if entry.name not in self._calls:
            given = entry.fields.get("with", {})
            options = {option: self.value(name) for option, name in given.items()}
            self._calls[entry.name] = self._procedures.call(entry, options)
        return self._calls[entry.name]

    def _check(self, quantity: Quantity, values: Array) -> None:
        if quantity.type.kind == "text":
            choices = quantity.type.choices
            limited = choices and quantity.kind == "rule"
            if limited and (other := ~np.isin(values, [*choices, ""])).any():
                raise blame.not_a_choice(self, quantity, other)
        elif np.isfinite(values).all() if values.ndim else math.isfinite(values):
            return
        elif np.isinf(values).any():
            raise blame.too_large(self.trace, quantity, np.isinf(values))
        if not quantity.optional and (blank := missing(values)).any():
            raise blame.no_value(self, quantity.entry, quantity, blank)
