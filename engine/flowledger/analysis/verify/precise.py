"""A second evaluator of formulas: one value at a time, on sympy's numbers, at any precision.

It shares the checked tree with the engine, and no code that evaluates. A number is a sympy Float,
a flag is a bool, and a blank is None.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce
from typing import Any

import sympy

from flowledger.rules.expression import Node
from flowledger.runs.trace import Trace

At = Mapping[str, int]

_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "negate": operator.neg,
    "abs": abs,
    "max": max,
    "min": min,
    "not": operator.not_,
    "in": lambda text, items: text in items,
    "not in": lambda text, items: text not in items,
}


class NotANumberError(ArithmeticError):
    """A division by zero, or the root of a negative number."""


class Precise:
    """Names stand for their values in the trace. `tolerance` eases the comparisons of a check."""

    def __init__(self, trace: Trace, bits: int, tolerance: float = 0) -> None:
        self._trace = trace
        self._bits = bits
        self._numbers: dict[float, Any] = {}
        self._known: dict[tuple[Any, ...], Any] = {}
        self._members: dict[str, dict[str, int]] = {}
        self._tolerance = self.number(tolerance)

    def number(self, value: float) -> Any:
        if math.isnan(value):
            return None
        if value not in self._numbers:
            self._numbers[value] = sympy.Float(value, precision=self._bits)
        return self._numbers[value]

    def stored(self, name: str, kind: str, at: At) -> Any:
        values = self._trace.values[name]
        if kind == "list":
            return values.tolist()
        value = values[tuple(at[dim] for dim in self._trace.dims[name])].item()
        if kind == "text":
            return value or None
        return self.number(value) if kind == "number" else None if math.isnan(value) else value == 1

    def value(self, node: Node, at: At) -> Any:
        match node.op:
            case "name":
                return self.stored(node.value, node.type.kind, at)
            case "number" | "unit":
                return self.number(node.value if node.op == "number" else 1.0)
            case "flag":
                return bool(node.value)
            case "text":
                return node.value or None
            case "list":
                return node.value
            case "table":
                return node.value in self._trace.tables
            case "lookup" | "of owner":
                return self._looked_up(node, at)
        if node.op.endswith(" over"):
            key = (node, *(at[dim] for dim in node.type.dims))
            if key not in self._known:
                self._known[key] = self._reduced(node, at)
            return self._known[key]
        parts = (self.value(argument, at) for argument in node.args)  # only as far as needed
        match node.op:
            case "given":
                return next(parts) is not None
            case "if":
                holds = next(parts)
                return None if holds is None else self.value(node.args[1 if holds else 2], at)
            case "first":
                return next((part for part in parts if part is not None), None)
            case "and" | "or":
                return _settled(parts, by=node.op == "or")
        values = list(parts)
        return None if any(each is None for each in values) else self._applied(node, values)

    def _applied(self, node: Node, values: list[Any]) -> Any:
        first = values[0]
        match node.op:
            case "/" if values[1].is_zero:
                raise NotANumberError
            case "/":
                return first / values[1]
            case "sqrt" if first < 0:
                raise NotANumberError
            case "sqrt":
                return sympy.sqrt(first)
            case "**":
                return reduce(operator.mul, values * node.value)
            case "floor" | "ceil":
                whole = sympy.floor(first) if node.op == "floor" else sympy.ceiling(first)
                return sympy.Float(whole, precision=self._bits)
            case "convert" if node.value < 1:
                return first / self.number(round(1 / node.value))
            case "convert":
                return first * self.number(node.value)
            case "==" | "!=":
                return self._equal(*values) == (node.op == "==")
            case "<" | ">" | "<=" | ">=":
                low, high = values if node.op[0] == "<" else values[::-1]
                high += self._tolerance
                return bool(low <= high if "=" in node.op else low < high)
        return _ARITHMETIC[node.op](*values)

    def _equal(self, left: Any, right: Any) -> bool:
        if isinstance(left, str | bool):
            return bool(left == right)
        return bool(abs(left - right) <= self._tolerance)

    def _looked_up(self, node: Node, at: At) -> Any:
        quantity, label = node.args
        dim = node.value
        if dim not in self._members:
            labels = self._trace.labels[dim].tolist()
            self._members[dim] = {name: labels.index(name) for name in labels}
        position = self._members[dim].get(self.value(label, at))
        return None if position is None else self.value(quantity, {**at, dim: position})

    def _terms(self, node: Node, at: At) -> Iterator[Any]:
        term, where, _ = node.args
        for position in range(len(self._trace.labels[node.value])):
            here = {**at, node.value: position}
            if (counts := self.value(where, here)) is not False:
                yield self.value(term, here) if counts else None

    def _reduced(self, node: Node, at: At) -> Any:
        kind = node.op.removesuffix(" over")
        if kind in ("any", "all"):
            return _settled(self._terms(node, at), by=kind == "any")
        terms = list(self._terms(node, at))
        if any(term is None for term in terms):
            return None
        if kind == "count":
            return self.number(sum(terms))
        if kind == "sum":
            return reduce(operator.add, terms, self.number(0))
        return _ARITHMETIC[kind](terms) if terms else self.value(node.args[2], at)


def _settled(flags: Iterable[bool | None], by: bool) -> bool | None:
    """One flag equal to `by` settles it, even beside a blank."""
    result: bool | None = not by
    for flag in flags:
        if flag is by:
            return by
        if flag is None:
            result = None
    return result
