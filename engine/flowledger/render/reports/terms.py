"""The steps from one quantity to another, read off the formulas between them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from flowledger.render.reports.run import AbsentError
from flowledger.render.reports.values import Stored
from flowledger.rules.evaluate import Array
from flowledger.rules.expression import Node
from flowledger.rules.model import RuleSet
from flowledger.rules.notation import write

_ROWS = ("cnec",)
_BOUNDS = {"max": "Raised to its floor", "min": "Cut to its cap"}

When = tuple[tuple[Node, bool], ...]


@dataclass(frozen=True)
class Term:
    """`sign` times `node`, less `less` where a formula does more than add.

    It counts in the rows in which each condition of `when` comes out as given.
    """

    label: str
    node: Node
    sign: int = 1
    less: Node | None = None
    when: When = ()

    def values(self, stored: Stored) -> Array | None:
        """None if it counts in no row."""
        counts = np.ones(len(stored.labels["cnec"]), bool)
        for condition, outcome in self.when:
            counts &= stored.evaluate(condition, _ROWS) == outcome
            if not counts.any():
                return None
        own = stored.evaluate(self.node, _ROWS)
        own = own - stored.evaluate(self.less, _ROWS) if self.less else own
        return np.where(counts, self.sign * own, 0)

    def under(self, condition: Node, outcome: bool) -> Term:
        return replace(self, when=((condition, outcome), *self.when))


class Ledger:
    """The terms that lead from `start` to `end`. In every row they sum to the difference."""

    def __init__(self, rules: RuleSet, start: str, end: str) -> None:
        self._rules = rules
        self._chains: dict[str, list[Term] | None] = {start: []}
        self.start, self.end = (
            Node("name", value=name, type=rules.quantities[name].type) for name in (start, end)
        )
        self._whole = [Term("All rules together", self.end, less=self.start)]
        chain = self._chain(self.end, "")
        self.terms = self._whole if chain is None else chain
        self.names = {name for name, found in self._chains.items() if found is not None}
        self.names |= {term.node.value for term in self.terms if term.node.op == "name"}

    def steps(self, stored: Stored) -> dict[str, Array]:
        """Where a part of a formula has no value in some row, the difference is one step."""
        try:
            found = _valued(self.terms, stored)
        except AbsentError:
            found = [("", np.array(np.nan))]
        if not all(np.isfinite(values).all() for _, values in found):
            found = _valued(self._whole, stored)
        steps: dict[str, Array] = {}
        for label, values in found:
            steps[label] = steps[label] + values if label in steps else values
        return steps

    def _chain(self, node: Node, within: str) -> list[Term] | None:
        """The terms that `node` adds to the start; None if it does not hold the start."""
        if node.type.unit != self.start.type.unit or node.type.dims != _ROWS:
            return None
        if node.op == "name":
            if node.value not in self._chains:
                formula = self._rules.quantities[node.value].formula
                self._chains[node.value] = (
                    self._chain(formula, self._label(node)) if formula else None
                )
            return self._chains[node.value]
        is_sum = node.op in ("+", "-")
        parts = list(_added(node, 1)) if is_sum else [(1, argument) for argument in node.args]
        chains = {
            at: self._chain(part, within) for at, (sign, part) in enumerate(parts) if sign > 0
        }
        carriers = {at: chain for at, chain in chains.items() if chain is not None}
        if not carriers:
            return None
        best = max(carriers, key=lambda at: _merit(carriers[at]))
        if _is_plain_choice(node) and {*carriers} == {1, 2}:
            return [t.under(node.args[0], at == 1) for at in (2, 1) for t in carriers[at]]
        if not is_sum:
            label = f"{_BOUNDS.get(node.op, 'Rest of the rule')}: {within}"
            return [*carriers[best], Term(label, node, less=parts[best][1])]
        others = [part for at, part in enumerate(parts) if at != best]
        return [*carriers[best], *(term for sign, n in others for term in self._terms(n, sign))]

    def _terms(self, node: Node, sign: int) -> list[Term]:
        """`a if c else 0` is the term `a`, where `c` holds."""
        if _is_plain_choice(node) and (node.args[2].op, node.args[2].value) == ("number", 0):
            return [term.under(node.args[0], True) for term in self._terms(node.args[1], sign)]
        return [Term(self._label(node), node, sign)]

    def _label(self, node: Node) -> str:
        title = self._rules.quantities[node.value].title if node.op == "name" else ""
        return title or write(node)


def _valued(terms: list[Term], stored: Stored) -> list[tuple[str, Array]]:
    return [(term.label, own) for term in terms if (own := term.values(stored)) is not None]


def _is_plain_choice(node: Node) -> bool:
    return node.op == "if" and node.args[0].type.dims in ((), _ROWS)


def _merit(chain: list[Term]) -> tuple[int, int]:
    """A chain of plain sums beats one through a `max` or a product, and a long one a short one."""
    return -sum(term.less is not None for term in chain), len(chain)


def _added(node: Node, sign: int) -> Iterator[tuple[int, Node]]:
    if node.op in ("+", "-"):
        yield from _added(node.args[0], sign)
        yield from _added(node.args[1], sign if node.op == "+" else -sign)
    elif node.op == "negate":
        yield from _added(node.args[0], -sign)
    else:
        yield sign, node


def ledger_of(rules: RuleSet, columns: dict[str, str]) -> Ledger | None:
    """From Fmax to the RAM, in a run whose `cnecs.csv` has those columns."""
    ends = [rules.quantities[columns[name]] for name in ("fmax", "ram") if name in columns]
    if len(ends) < 2 or any(set(each.type.dims) - set(_ROWS) for each in ends):
        return None
    return Ledger(rules, ends[0].name, ends[1].name)
