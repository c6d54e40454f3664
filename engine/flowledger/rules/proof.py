"""Proves two formulas equal, case by case, in sympy's exact polynomial arithmetic.

Each `max`, `min`, condition and blank splits the proof in two, and within one case both formulas
are ratios of polynomials. The effort is counted in steps, not seconds, so that every machine
reaches the same verdict.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, reduce
from typing import Any, NamedTuple

from flowledger.rules import units
from flowledger.rules.expression import COMPARISONS, NOTHING, Node

MOST_STEPS = 150_000
MOST_SYMBOLS = 40
MOST_DEGREE = 24
MOST_BITS = 4000

_ZERO = Node("number", value=0.0)


class _GivenUpError(Exception):
    """The proof needs more steps or symbols than it may have."""


class _Ratio(NamedTuple):
    over: Any
    under: Any


class _Bound(NamedTuple):
    """A polynomial that is above zero, or if not `strict`, at least zero."""

    polynomial: Any
    strict: bool


@cache
def _ring() -> Any:
    from sympy import QQ, Dummy
    from sympy.polys.rings import PolyRing

    return PolyRing([Dummy() for _ in range(MOST_SYMBOLS)], QQ)


def _constant(value: float) -> _Ratio:
    """The decimal that was written, not the float nearest to it."""
    exact, ring = Fraction(repr(value)), _ring()
    return _Ratio(ring.ground_new(ring.domain(exact.numerator, exact.denominator)), ring.one)


class Prover:
    """`optional` are the names that may be blank."""

    def __init__(self, optional: Collection[str]) -> None:
        self.optional = optional
        self._steps = 0
        self._symbols: dict[Hashable, Any] = {}
        self._classes: list[Node] = []
        self._class_of: dict[tuple[Any, ...], int] = {}

    def proves(self, left: Node, right: Node) -> bool:
        try:
            return self._equal(left, right)
        except (_GivenUpError, RecursionError):
            return False

    def _equal(self, left: Node, right: Node) -> bool:
        waiting: list[list[int]] = [[]]
        while waiting:
            case = _Case(self, waiting.pop(), waiting)
            if not case.agree(case.value(left), case.value(right)):
                return False
        return True

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MOST_STEPS:
            raise _GivenUpError

    def symbol(self, key: Hashable) -> Any:
        if key not in self._symbols:
            if len(self._symbols) == MOST_SYMBOLS:
                raise _GivenUpError
            self._symbols[key] = _ring().gens[len(self._symbols)]
        return self._symbols[key]

    def class_of(self, node: Node) -> int:
        """One number for all reductions and lookups whose parts are proved equal."""
        key = node.op, node.value, *node.args
        if key not in self._class_of:
            alike = (at for at, seen in enumerate([*self._classes]) if self._alike(node, seen))
            if (found := next(alike, None)) is None:
                found = len(self._classes)
                self._classes.append(node)
            self._class_of[key] = found
        return self._class_of[key]

    def _alike(self, one: Node, other: Node) -> bool:
        if (one.op, one.value) != (other.op, other.value):
            return False
        if one.op == "sum over":
            return self._equal(*(Node("if", (n.args[1], n.args[0], _ZERO)) for n in (one, other)))
        return all(map(self._equal, one.args, other.args))

    def times(self, left: Any, right: Any) -> Any:
        self.spend(len(left) * len(right))
        product = left * right
        for powers, factor in product.items():
            bits = max(int(factor.numerator).bit_length(), int(factor.denominator).bit_length())
            if sum(powers) > MOST_DEGREE or bits > MOST_BITS:
                raise _GivenUpError
        return product

    def can_hold(self, bounds: Sequence[_Bound]) -> bool:
        """Fourier-Motzkin elimination, with each product of symbols as a variable of its own."""
        ring = _ring()
        while terms := {m for bound in bounds for m in bound.polynomial} - {ring.zero_monom}:
            term = min(terms)
            signed = [(bound.polynomial.get(term, 0), bound) for bound in bounds]
            above, below = ([each for each in signed if each[0] * sign > 0] for sign in (1, -1))
            self.spend(len(bounds) + 5 * len(above) * len(below))
            bounds = [bound for factor, bound in signed if not factor] + [
                _Bound(low.polynomial * up - high.polynomial * down, low.strict or high.strict)
                for up, high in above
                for down, low in below
            ]
        return all(each.LC > 0 if strict else each.LC >= 0 for each, strict in bounds)


class _Case:
    """Follows the choices of `path`, takes the first beyond it, and leaves the others `waiting`.

    A value is a ratio, a flag, a text, the key of an unknown text, or None for a blank.
    """

    def __init__(self, prover: Prover, path: list[int], waiting: list[list[int]]) -> None:
        self._prover = prover
        self._path = path
        self._waiting = waiting
        self._depth = 0
        self._chosen: dict[Hashable, Any] = {}
        self._bounds: list[_Bound] = []

    def _choose(self, key: Hashable, options: Sequence[Any]) -> Any:
        if key not in self._chosen:
            if self._depth == len(self._path):
                self._waiting += ([*self._path, other] for other in range(1, len(options)))
                self._path.append(0)
            self._chosen[key] = options[self._path[self._depth]]
            self._depth += 1
        return self._chosen[key]

    def _holds(self, number: _Ratio, strict: bool) -> bool:
        """Whether the number is above zero, or at least zero."""
        signed = self._prover.times(*number)
        signed = signed.quo_ground(abs(signed.LC)) if signed else signed
        both = {True: _Bound(signed, strict), False: _Bound(-signed, not strict)}
        if both[True] not in self._chosen:
            open_ = [key for key in both if self._prover.can_hold([*self._bounds, both[key]])]
            self._bounds.append(both[self._choose(both[True], open_ or [True])])
        return bool(self._chosen[both[True]])

    def agree(self, left: Any, right: Any) -> bool:
        if not (isinstance(left, _Ratio) and isinstance(right, _Ratio)):
            return bool(type(left) is type(right) and left == right)
        gap, known = self._arithmetic("-", left, right).over, self._bounds
        zeros = [each for each, _ in known if each and _Bound(-each, False) in known]
        self._prover.spend(len(gap) * len(zeros))
        if not (gap.rem(zeros) if gap and zeros else gap):
            return True
        return not any(self._prover.can_hold([*known, _Bound(each, True)]) for each in (gap, -gap))

    def value(self, node: Node) -> Any:
        self._prover.spend(2)
        args = node.args
        match node.op:
            case "number":
                return None if math.isnan(node.value) else _constant(node.value)
            case "unit":
                return _constant(1)
            case "flag":
                return bool(node.value)
            case "text":
                return node.value or None
            case "list":
                return sorted(set(node.value))
            case "name" | "table":
                blank = node.value in self._prover.optional
                return self._unknown((node.value, node.type.unit), node, blank)
            case "of owner":
                return self.value(args[0])
            case "if":
                test = self.value(args[0])
                return None if test is None else self.value(args[1 if test else 2])
            case "first":
                return next((found for found in map(self.value, args) if found is not None), None)
            case "given":
                return self.value(args[0]) is not None
            case "and" | "or":
                return self._connective(node)
            case "sum over":
                return self._sum(node)
        if node.op == "lookup" or node.op.endswith(" over"):
            return self._opaque(node)
        values = [self.value(each) for each in args]
        return None if any(each is None for each in values) else self._operate(node, values)

    def _unknown(self, key: Hashable, node: Node, may_be_blank: bool) -> Any:
        if may_be_blank and self._choose(("blank", key), (False, True)):
            return None
        if node.type.kind == "number":
            return _Ratio(self._prover.symbol(key), _ring().one)
        if node.type.kind == "flag":
            return self._choose(key, (True, False))
        choices = node.type.choices if node.type.kind == "text" else ()
        return self._choose(key, choices) if choices else (None, key)

    def _opaque(self, node: Node) -> Any:
        blank = any(
            each.op == "lookup"
            or (each.op in ("max over", "min over") and each.args[2] is NOTHING)
            or (each.op == "name" and each.value in self._prover.optional)
            for each in node.walk()
        )
        return self._unknown(self._prover.class_of(node), node, blank)

    def _connective(self, node: Node) -> bool | None:
        settles, blank = node.op == "or", False
        for found in map(self.value, node.args):
            if found is settles:
                return bool(settles)
            blank |= found is None
        return None if blank else not settles

    def _sum(self, node: Node) -> Any:
        """Sums are linear: each term is summed alone, and constant factors stand outside."""
        term = node.args[0]
        varies = [node.value in each.type.dims for each in term.args]
        if term.op in ("+", "-", "negate", "convert"):
            varies = [True] * len(varies)
        elif (term.op, *varies) not in {("*", True, False), ("*", False, True), ("/", True, False)}:
            return self._opaque(node)
        parts = [
            replace(node, args=(each, *node.args[1:])) if summed else each
            for each, summed in zip(term.args, varies, strict=True)
        ]
        return self.value(replace(term, args=tuple(parts)))

    def _operate(self, node: Node, values: list[Any]) -> Any:
        op, first = node.op, values[0]
        match op:
            case "not":
                return not first
            case "in" | "not in":
                return self._among(*values) == (op == "in")
            case "==" | "!=":
                return self._same(*values) == (op == "==")
            case "max" | "min":
                keeps = ">=" if op == "max" else "<="
                return reduce(lambda x, y: x if self._compare(keeps, x, y) else y, values)
            case "negate" | "abs":
                kept = op == "abs" and self._holds(first, False)
                return first if kept else _Ratio(-first.over, first.under)
            case "convert" if node.value < 1:
                return self._arithmetic("/", first, _constant(units.inverse(node.value)))
            case "convert":
                return self._arithmetic("*", first, _constant(node.value))
            case "**":
                return reduce(lambda x, y: self._arithmetic("*", x, y), values * node.value)
            case "sqrt" | "floor" | "ceil":
                return self._function(op, first)
        return self._compare(op, *values) if op in COMPARISONS else self._arithmetic(op, *values)

    def _function(self, op: str, argument: _Ratio) -> _Ratio:
        symbol = self._prover.symbol((op, argument))
        gap = self._prover.times(symbol**2, argument.under) - argument.over
        if op == "sqrt" and _Bound(gap, False) not in self._bounds:
            self._bounds += [_Bound(symbol, False), _Bound(gap, False), _Bound(-gap, False)]
        return _Ratio(symbol, _ring().one)

    def _arithmetic(self, op: str, left: _Ratio, right: _Ratio) -> _Ratio:
        times = self._prover.times
        if op == "/":
            if not right.over:
                raise _GivenUpError
            right = _Ratio(right.under, right.over)
        under = times(left.under, right.under)
        if op in ("*", "/"):
            over = times(left.over, right.over)
        else:
            other = times(right.over, left.under)
            over = times(left.over, right.under) + (other if op == "+" else -other)
        return _Ratio(over.quo_ground(under.LC), under.quo_ground(under.LC))

    def _compare(self, op: str, left: _Ratio, right: _Ratio) -> bool:
        high, low = (left, right) if ">" in op else (right, left)
        return self._holds(self._arithmetic("-", high, low), "=" not in op)

    def _same(self, left: Any, right: Any) -> bool:
        if isinstance(left, _Ratio):
            return self._compare(">=", left, right) and self._compare("<=", left, right)
        if left == right or not (isinstance(left, tuple) or isinstance(right, tuple)):
            return bool(left == right)
        return bool(self._choose(frozenset([left, right]), (True, False)))

    def _among(self, text: Any, items: Any) -> bool:
        if isinstance(items, list):
            return any(self._same(text, item) for item in items)
        return bool(self._choose(("in", text, items), (True, False)))
