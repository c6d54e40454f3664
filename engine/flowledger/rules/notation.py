"""A formula's tree as text, with names or with the numbers that stand in for them."""

from __future__ import annotations

import math
from collections.abc import Callable

from flowledger.rules import units
from flowledger.rules.expression import ALWAYS, COMPARISONS, NOTHING, Node

_BINDING = {"if": 0, "or": 1, "and": 2, "not": 3, "+": 5, "-": 5, "*": 6, "/": 6, "convert": 6}
_BINDING |= {"negate": 7, "**": 8} | dict.fromkeys((*COMPARISONS, "in", "not in"), 4)
_ATOM = 9

Substitute = Callable[[Node], "str | Node | None"]


def number(value: float, digits: int = 7) -> str:
    """A number to read, without float noise."""
    if math.isnan(value):
        return "blank"
    return f"{value + 0.0:.{digits}g}"


def write(node: Node, substitute: Substitute | None = None) -> str:
    """The formula as text. `substitute` may give a text, or another node, to stand for a node.

    Changes of unit show only with a substitute: in a formula they go without saying, but among
    numbers they are needed to get the result.
    """
    return _write(node, substitute)[0]


def _write(node: Node, substitute: Substitute | None) -> tuple[str, int]:
    other = substitute(node) if substitute else None
    if isinstance(other, Node):
        return _write(other, substitute)
    if other is not None:
        return other, 0 if other.startswith("-") else _ATOM
    if node.op == "of owner" or (node.op == "convert" and not substitute):
        return _write(node.args[0], substitute)
    binding = _BINDING.get(node.op, _ATOM)

    def part(argument: Node, least: int = 0) -> str:
        text, own = _write(argument, substitute)
        return f"({text})" if own < least else text

    return _text(node, binding, part), binding


def _text(node: Node, binding: int, part: Callable[..., str]) -> str:
    args = node.args
    match node.op:
        case "number":
            return number(node.value, 15)
        case "flag":
            return "true" if node.value else "false"
        case "text":
            return f'"{node.value}"'
        case "list":
            return "[" + ", ".join(f'"{item}"' for item in node.value) + "]"
        case "name" | "unit":
            return str(node.value)
        case "table":
            return f"given({node.value})"
        case "negate":
            return f"-{part(args[0], binding)}"
        case "not":
            return f"not {part(args[0], binding)}"
        case "**":
            return f"{part(args[0], _ATOM)} ** {node.value}"
        case "convert":
            by = f"* {node.value:g}" if node.value >= 1 else f"/ {units.inverse(node.value):g}"
            return f"{part(args[0], binding)} {by}"
        case "if":
            return f"{part(args[1], 1)} if {part(args[0], 1)} else {part(args[2])}"
        case "lookup":
            return f"{part(args[0], _ATOM)}[{part(args[1])}]"
    if node.op.endswith(" over"):
        where = "" if args[1] is ALWAYS else f", where={part(args[1])}"
        empty = "" if args[2] is NOTHING else f", empty={part(args[2])}"
        return f"{node.op.split()[0]}({part(args[0])}, over={node.value}{where}{empty})"
    if node.op in _BINDING:
        first = part(args[0], binding + (binding == _BINDING["<"]))
        return f" {node.op} ".join([first, *(part(each, binding + 1) for each in args[1:])])
    return f"{node.op}({', '.join(part(each) for each in args)})"
