"""Runs the worked examples that stand beside the rules."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from flowledger.errors import InputError, Place, suggest
from flowledger.rules import values
from flowledger.rules.afterrun import is_gathered
from flowledger.rules.evaluate import Array, Evaluation, UndefinedError, spread
from flowledger.rules.model import Entry, Quantity, RuleSet
from flowledger.rules.notation import number
from flowledger.rules.typecheck import ALL_DIMENSIONS, OWNER
from flowledger.rules.yamlfile import Fields

_ONLY = "the one"


@dataclass(frozen=True)
class Outcome:
    rule: str
    place: Place
    fault: str  # empty when the example holds


def run_examples(rules: RuleSet) -> Iterator[Outcome]:
    for quantity in rules.quantities.values():
        if quantity.kind == "rule":
            for example in quantity.entry.fields.get("examples", ()):
                yield Outcome(quantity.name, example.place, _fault(rules, quantity, example))
    for name, table in rules.of_kind("table").items():
        for example in table.fields.get("examples", ()):
            yield Outcome(name, example.place, _fault_of_rows(table, example))


def _fault_of_rows(table: Entry, example: Fields) -> str:
    if "lowest" not in table.fields:
        return "only a table with `lowest` has examples."
    members = np.array([member for member, rows in example["given"].items() for _ in rows], str)
    numbers = np.array([each for rows in example["given"].values() for each in rows], float)
    kept = np.sort(values.lowest_rows(members, numbers))
    found = dict(zip(members[kept].tolist(), numbers[kept].tolist(), strict=True))
    agrees = found == dict(example["expect"])
    return "" if agrees else f"of its rows, those that count have {_shown(numbers[kept])}."


def _fault(rules: RuleSet, rule: Quantity, example: Fields) -> str:
    try:
        scope = _Given(rules, rule, example)
        found, expected = scope.computed(rule), scope.array(rule, example["expect"])
    except InputError as error:
        return f"{error.cause} {error.remedy}"
    except UndefinedError:
        return "the formula is undefined for these values."
    if rule.type.kind == "text":
        agrees = np.array_equal(found, expected)
    else:
        tolerance = example.get("tolerance", 1e-9)
        agrees = np.allclose(found, expected, rtol=0, atol=tolerance, equal_nan=True)
    return (
        "" if agrees else f"it expects {_shown(expected)}, and the formula gives {_shown(found)}."
    )


def _shown(array: Array) -> str:
    return ", ".join(v if isinstance(v, str) else number(v, 12) for v in array.ravel().tolist())


class _Given:
    """One CNEC of one TSO. The keys of a mapping name the members of any other dimension."""

    def __init__(self, rules: RuleSet, rule: Quantity, example: Fields) -> None:
        self._rules = rules
        self._given = example.get("given", {})
        self._place = example.place
        members: dict[str, dict[str, None]] = {dim: {} for dim in ALL_DIMENSIONS}
        for name in self._given:
            if name not in rules.quantities and name not in rules.of_kind("table"):
                cause = f"`{name}` is not defined."
                raise InputError(self._place, cause, suggest(name, rules.quantities))
        shaped = [(rules.quantities.get(name), given) for name, given in self._given.items()]
        for quantity, given in [*shaped, (rule, example["expect"])]:
            for dim in _keyed(quantity) if quantity else ():
                if not isinstance(given, dict) or not given:
                    break
                members[dim] |= dict.fromkeys(given)
                given = next(iter(given.values()))
        members["zone"] = dict.fromkeys(example.get("zones", members["zone"] or members["hub"]))
        self.labels = {dim: np.array([*found] or [_ONLY]) for dim, found in members.items()}

    def has_table(self, name: str) -> bool:
        return bool(self._given.get(name))

    def value(self, name: str) -> Array:
        quantity = self._rules.quantities[name]
        if name in self._given:
            return self.array(quantity, self._given[name])
        if (name in ALL_DIMENSIONS and quantity.kind in ("fact", "output")) or name == OWNER:
            return self.labels["tso" if name == OWNER else name]
        if is_gathered(quantity):
            raise InputError(self._place, f"`{name}` is not given.", "Add it under `given`.")
        if quantity.kind == "rule":
            return self.computed(quantity)
        timeframes = self._rules.head["timeframes"]
        layers = values.defaults(quantity, self._given.get("timeframe", ""), timeframes)
        if not layers and not quantity.optional:
            raise InputError(self._place, f"`{name}` is not given.", "Add it under `given`.")
        dims = quantity.type.dims
        if len(dims) > 1:
            return self.array(quantity, quantity.entry.fields.get("default"))
        return values.as_arrays(quantity, values.resolve(layers), self.labels[(*dims, "cnec")[0]])[
            0
        ]

    def computed(self, rule: Quantity) -> Array:
        assert rule.formula is not None
        result = Evaluation(rule.formula, self).result
        return spread(result, rule.formula.type.dims, rule.type.dims, self)

    def array(self, quantity: Quantity, given: Any) -> Array:
        def nested(value: Any, dims: tuple[str, ...]) -> Any:
            if not dims:
                blank = value is None
                return (
                    values.blank(quantity) if blank else values.read(quantity, value, self._place)
                )
            by_member = isinstance(value, dict) and dims[0] in _keyed(quantity)
            return [
                nested(value.get(m) if by_member else value, dims[1:]) for m in self.labels[dims[0]]
            ]

        return np.array(nested(given, quantity.type.dims))


def _keyed(quantity: Quantity) -> list[str]:
    single = () if quantity.entry.vocabulary else ("cnec", "tso")
    return [dim for dim in quantity.type.dims if dim not in single]
