"""Carries the published rounding through a formula's tree."""

from __future__ import annotations

import operator
from functools import reduce
from typing import Any

import numpy as np

from flowledger.analysis.published import ranges
from flowledger.analysis.published.layout import columns
from flowledger.analysis.published.ranges import Range
from flowledger.analysis.published.scope import PublishedScope
from flowledger.errors import InputError
from flowledger.rules.expression import COMPARISONS, Node
from flowledger.rules.notation import write

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_RISING: dict[str, Any] = {
    "sqrt": lambda x: np.sqrt(np.maximum(x, 0)),
    "floor": np.floor,
    "ceil": np.ceil,
}


class Rounding:
    """What each quantity may have been before its terms were rounded for publication."""

    def __init__(self, scope: PublishedScope) -> None:
        self._scope = scope

    def of(self, name: str) -> Range:
        """As published, and by its rule where it is not."""
        scope, column = self._scope, self._scope.column(name)
        is_rule = scope.rules.quantities[name].formula is not None and name not in scope.assumed
        if column is None:
            return self.by_rule(name) if is_rule else Range(scope.per_row(name))
        given = scope.rows[column].notna().to_numpy()
        step = columns()[column].step if column in columns() else 0
        published = Range(scope.value(name), {column: given * step / 2})
        if given.all() or not is_rule:
            return published
        return ranges.choose(given, published, self.by_rule(name))

    def by_rule(self, name: str) -> Range:
        quantity = self._scope.rules.quantities[name]
        assert quantity.formula is not None
        if self._scope.dim not in quantity.formula.type.dims:
            return Range(self._scope.per_row(name, by_rule=True))
        with np.errstate(all="ignore"):
            return self._range(quantity.formula)

    def _range(self, node: Node) -> Range:
        if node.op == "name":
            return self.of(node.value)
        if node.op == "if":
            return self._condition(*node.args)
        if node.op in ("lookup", "of owner") or node.op.endswith(" over") or not node.args:
            return self._exact(node)
        return _operate(node, [self._range(argument) for argument in node.args])

    def _exact(self, node: Node) -> Range:
        scope = self._scope
        read = (
            scope.column(n) for n in scope.rules.reach(node.names()) if n in scope.rules.quantities
        )
        if rounded := sorted(c for c in read if c and c in columns() and columns()[c].step):
            raise InputError(
                None,
                f"the rounding of `{rounded[0]}` cannot be carried through `{write(node)}`.",
                "To audit a relation, write it in the values of its own row.",
            )
        return Range(scope.evaluate(node))

    def _condition(self, test: Node, then: Node, otherwise: Node) -> Range:
        holds, unsure = self._scope.evaluate(test), self._unsure(test)
        taken = [
            self._range(branch) if np.any((holds == flag) | unsure) else Range(np.nan)
            for flag, branch in ((1, then), (0, otherwise))
        ]
        return ranges.choose(unsure, ranges.either(*taken), ranges.choose(holds == 1, *taken))

    def _unsure(self, test: Node) -> Any:
        """Where rounding may have turned a condition."""
        if test.op in COMPARISONS and test.args[0].type.kind == "number":
            gap = self._range(test.args[0]) - self._range(test.args[1])
            return (gap.radius > 0) & (np.abs(gap.centre) <= gap.radius)
        if self._scope.dim not in test.type.dims or test.op == "given":
            return False
        formula = self._scope.rules.quantities[test.value].formula if test.op == "name" else None
        if test.op.endswith(" over") or test.op in ("lookup", "of owner"):
            self._exact(test)
            return False
        return reduce(np.logical_or, map(self._unsure, [formula] if formula else test.args), False)


def _operate(node: Node, args: list[Range]) -> Range:
    match node.op:
        case "negate":
            return -args[0]
        case "convert":
            return args[0].times(node.value)
        case "**":
            return reduce(Range.__mul__, args * int(node.value))
        case "max":
            return ranges.largest(args)
        case "min":
            return -ranges.largest([-each for each in args])
        case "abs":
            return ranges.largest([args[0], -args[0], Range(0.0)])
        case "first":
            return reduce(lambda one, other: ranges.choose(np.isnan(one.centre), other, one), args)
    if node.op in _RISING:
        return args[0].through(_RISING[node.op])
    result: Range = _ARITHMETIC[node.op](*args)
    return result
