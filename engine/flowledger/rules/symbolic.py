"""Whether two formulas mean the same: proved, disproved by an example, or left undecided."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from flowledger.rules.expression import Node
from flowledger.rules.model import Quantity, RuleSet

SAME, CHANGED, UNDECIDED = "same", "changed", "undecided"
MOST_UNFOLDINGS = 8
MOST_NODES = 400

Quantities = Mapping[str, Quantity]


@dataclass(frozen=True)
class Meaning:
    """`example` gives values for which a changed formula has another result."""

    verdict: str
    example: str = ""


def meaning(a: RuleSet, left: Node, b: RuleSet, right: Node) -> Meaning:
    """Of two formulas as such: a rule that both name counts as the same on both sides."""
    from flowledger.rules.counterexample import counterexample

    pairs = list(unfoldings(left, a.quantities, right, b.quantities))
    if any(proved(*pair, a.quantities, b.quantities) for pair in pairs):
        return Meaning(SAME)
    example = counterexample(a, left, b, right)
    return Meaning(CHANGED, example) if example else Meaning(UNDECIDED)


def proved(left: Node, right: Node, *known: Quantities) -> bool:
    """Whether the two are equal for all values of their names, blank ones included."""
    if outline(left) == outline(right):
        return True
    from flowledger.rules.proof import Prover

    optional = {name for each in known for name, quantity in each.items() if quantity.optional}
    return Prover(optional).proves(left, right)


def outline(node: Node) -> tuple[Any, ...]:
    """The tree as a value that can be compared."""
    traits = (node.type.kind, node.type.unit) if node.op == "name" else ()
    return node.op, repr(node.value), traits, *map(outline, node.args)


def substituted(node: Node, formulas: Mapping[str, Node]) -> Node:
    if node.op == "name":
        return formulas.get(node.value, node)
    if not node.args:
        return node
    return replace(node, args=tuple(substituted(each, formulas) for each in node.args))


def unfoldings(
    left: Node, a: Quantities, right: Node, b: Quantities
) -> Iterator[tuple[Node, Node]]:
    """The pair, and then the pair with more and more of the rules that only one names written out.

    The outermost rules go first, so that two formulas meet at the highest level that they share.
    """
    for _ in range(MOST_UNFOLDINGS):
        yield left, right
        own = [_own_rules(left, right, a), _own_rules(right, left, b)]
        inner = _below(own[0], a) | _below(own[1], b)
        outer = [{name: rules[name] for name in rules if name not in inner} for rules in own]
        if not any(outer):
            return
        left, right = substituted(left, outer[0]), substituted(right, outer[1])
        if sum(1 for node in (left, right) for _ in node.walk()) > MOST_NODES:
            return


def _own_rules(node: Node, other: Node, quantities: Quantities) -> dict[str, Node]:
    shared = other.names()
    return {
        each.value: quantity.formula
        for each in node.walk()
        if each.op == "name" and each.value not in shared
        if (quantity := quantities.get(each.value)) and quantity.formula is not None
        if (quantity.type.kind, quantity.type.unit) == (each.type.kind, each.type.unit)
    }


def _below(formulas: Mapping[str, Node], quantities: Quantities) -> set[str]:
    found: set[str] = set()
    waiting = [name for formula in formulas.values() for name in formula.names()]
    while waiting:
        if (name := waiting.pop()) not in found and name in quantities:
            found.add(name)
            waiting += quantities[name].needs
    return found
