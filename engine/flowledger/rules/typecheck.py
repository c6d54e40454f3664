"""Gives each node of a formula its kind, dimensions and unit, or says why it has none."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from flowledger.errors import listing, suggest
from flowledger.rules import units
from flowledger.rules.expression import ALWAYS, COMPARISONS, NOTHING, FormulaError, Node, Type
from flowledger.rules.notation import write

# The order of an array's axes. CNECs come last, so that one hub's column is contiguous.
DIMENSIONS = ("zone", "hub", "border", "link", "tso", "constraint", "cnec")
# Their members are a procedure's output of the same name, so only some scenarios have them.
OPEN_DIMENSIONS = ("model_area", "action", "remedy", "circumstance")
# With those that only another vocabulary has. A rule set has a dimension if it has that fact.
ALL_DIMENSIONS = (*DIMENSIONS[:-1], *OPEN_DIMENSIONS, "cnec", "participant", "bid", "interval")
OWNER = "cnec_owner"

_KINDS = {"number": "a number", "flag": "true or false", "text": "text", "list": "a list"}


def ordered(dims: Collection[str]) -> tuple[str, ...]:
    return tuple(dim for dim in ALL_DIMENSIONS if dim in dims)


def per(dims: Sequence[str]) -> str:
    return f"one value for each {' and '.join(dims)}" if dims else "a single value"


class Checker:
    """`type_of` gives a name's type, and raises for a name that is unknown."""

    def __init__(self, type_of: Callable[[str], Type], tables: Collection[str]) -> None:
        self._type_of = type_of
        self._tables = tables

    def check(self, node: Node) -> Node:
        if node is ALWAYS or node is NOTHING:
            return node
        if node.op == "given" and node.args[0].op == "name" and node.args[0].value in self._tables:
            return Node("table", value=node.args[0].value, type=Type("flag"))
        if node.op == "name":
            if units.is_symbol(node.value):
                return Node("unit", value=node.value, type=Type(unit=node.value))
            return replace(node, type=self._type_of(node.value))
        if not node.args:
            return replace(node, type=Type(node.op))
        args = tuple(self.check(argument) for argument in node.args)
        if node.op == "lookup":
            return _lookup(*args)
        dims = ordered({dim for argument in args for dim in argument.type.dims})
        if "tso" in dims and "cnec" in dims:
            args = tuple(self._of_owner(argument) for argument in args)
            dims = tuple(dim for dim in dims if dim != "tso")
        args, result = _operation(node, args)
        if node.op.endswith(" over"):
            dims = _reduced(node, dims)
        return Node(node.op, args, node.value, replace(result, dims=dims))

    def fit(self, node: Node, wanted: Type) -> Node:
        """The formula as a value of the type that its rule declares."""
        _expect(node, wanted.kind)
        if "cnec" in wanted.dims:
            node = self._of_owner(node)
        if extra := [dim for dim in node.type.dims if dim not in wanted.dims]:
            raise FormulaError(
                f"the formula gives {per(node.type.dims)}, where {per(wanted.dims)} is wanted.",
                f"Reduce it, as in `sum(..., over={extra[0]})`, or change `per`.",
            )
        if wanted.kind != "number":
            return node
        fitted = _in_unit(node, wanted.unit, adopt=True)
        if fitted is None:
            raise FormulaError(
                f"the formula is {units.describe(node.type.unit)}, "
                f"and its result must be {units.describe(wanted.unit)}.",
                "Look for a missing factor, or correct `unit`.",
            )
        return fitted

    def _of_owner(self, node: Node) -> Node:
        if "tso" not in node.type.dims:
            return node
        owner = Node("name", value=OWNER, type=self._type_of(OWNER))
        return replace(_lookup(node, owner), op="of owner")


def _operation(node: Node, args: tuple[Node, ...]) -> tuple[tuple[Node, ...], Type]:
    op, flag = node.op, Type("flag")
    if op in ("not", "and", "or"):
        return _all(args, "flag"), flag
    if op == "given":
        return args, flag
    if op == "if":
        branches, result = _alike(args[1:])
        return (_expect(args[0], "flag"), *branches), result
    if op == "first":
        return _alike(args)
    if op in ("in", "not in"):
        _known_choices(_expect(args[0], "text"), _expect(args[1], "list"))
        return args, flag
    if op in ("==", "!=") and args[0].type.kind != "number":
        _known_choices(*args)
        _known_choices(*args[::-1])
        return _alike(args)[0], flag
    if op.endswith(" over"):
        return _reduction(op, *args)
    args = _all(args, "number")
    if op in COMPARISONS:
        return _alike(args)[0], flag
    if op in ("*", "/"):
        args = tuple(_in_unit(each, units.PLAIN) or each for each in args)  # % becomes a share
        return args, Type(unit=units.product(*(a.type.unit for a in args), 1 if op == "*" else -1))
    if op in ("**", "sqrt"):
        return args, Type(unit=units.product(units.PLAIN, args[0].type.unit, node.value or 0.5))
    return _alike(args)


def _reduction(op: str, term: Node, where: Node, empty: Node) -> tuple[tuple[Node, ...], Type]:
    _expect(where, "flag")
    if op in ("any over", "all over", "count over"):
        result = Type("number" if op == "count over" else "flag")
        return (_expect(term, "flag"), where, empty), result
    _expect(term, "number")
    if empty is not NOTHING:
        (term, empty), _ = _alike((term, empty))
    return (term, where, empty), Type(unit=term.type.unit)


def _reduced(node: Node, dims: tuple[str, ...]) -> tuple[str, ...]:
    if node.value not in DIMENSIONS and node.value not in dims:
        raise FormulaError(f"`{node.value}` is not a dimension.", suggest(node.value, DIMENSIONS))
    if node.value not in dims:
        raise FormulaError(
            f"`{write(node.args[0])}` is {per(dims)}, and does not vary over {node.value}.",
            "Reduce over a dimension that it has; `x[zone]` gives a hub quantity for each zone.",
        )
    return tuple(dim for dim in dims if dim != node.value)


def _lookup(quantity: Node, label: Node) -> Node:
    dims, names = quantity.type.dims, _expect(label, "text").type.names
    if label.op == "text":
        others = [dim for dim in dims if dim != "cnec"]
        names = others[0] if len(others) == 1 else ""
    axis = "hub" if names == "zone" and "zone" not in dims else names  # every zone is a hub
    if axis not in dims:
        raise FormulaError(
            f"`{write(quantity)}` is {per(dims)}, and `{write(label)}` does not name one of those.",
            "Look up by a quantity that names a member of its dimension, as in `ptdf[exporter]`.",
        )
    result = ordered({*dims} - {axis} | {*label.type.dims})
    return Node("lookup", (quantity, label), axis, replace(quantity.type, dims=result))


def _expect(node: Node, kind: str) -> Node:
    if node.type.kind != kind:
        raise FormulaError(
            f"`{write(node)}` is {_KINDS[node.type.kind]}, where {_KINDS[kind]} is needed.",
            "A comparison makes a condition of a number; `a if condition else b` does the reverse.",
        )
    return node


def _all(args: tuple[Node, ...], kind: str) -> tuple[Node, ...]:
    return tuple(_expect(argument, kind) for argument in args)


def _known_choices(quantity: Node, literal: Node) -> None:
    choices = quantity.type.choices
    texts = {"text": (literal.value,), "list": literal.value}.get(literal.op, ())
    for text in texts:
        if choices and text not in choices:
            raise FormulaError(f'`{write(quantity)}` is never "{text}".', suggest(text, choices))


def _alike(args: tuple[Node, ...]) -> tuple[tuple[Node, ...], Type]:
    """Values that are added, compared or chosen among: one kind, and one unit."""
    kind = args[0].type.kind
    if kind == "list":
        raise FormulaError(f"`{write(args[0])}` is a list.", "Use a list only after `in`.")
    _all(args, kind)
    if kind != "number":
        names = {argument.type.names for argument in args}
        return args, Type(kind, names=names.pop() if len(names) == 1 else "")
    measured = [argument for argument in args if not _is_bare(argument)] or args
    lead = min(measured, key=lambda argument: _is_compound(argument.type.unit))
    unit = units.simplest(lead.type.unit)
    fitted = []
    for argument in args:
        adopt = not _is_compound(unit) or (argument.op == "number" and argument.value == 0)
        if (converted := _in_unit(argument, unit, adopt)) is None:
            raise FormulaError(
                f"`{write(lead)}` is {units.describe(lead.type.unit)} "
                f"and `{write(argument)}` is {units.describe(argument.type.unit)}.",
                "Bring both to one kind of quantity first; a number takes a unit as in `50 * MW`.",
            )
        fitted.append(converted)
    return tuple(fitted), Type(unit=unit)


def _is_compound(unit: str) -> bool:
    return "*" in unit


def _is_bare(node: Node) -> bool:
    """A literal, or a choice among literals: it takes the unit of what it stands beside."""
    if node.op == "if":
        return all(_is_bare(branch) for branch in node.args[1:])
    return node.op == "number" or (node.op == "negate" and _is_bare(node.args[0]))


def _in_unit(node: Node, unit: str, adopt: bool = False) -> Node | None:
    result = replace(node.type, unit=unit)
    if adopt and _is_bare(node):
        return replace(node, type=result)
    factor = units.factor(node.type.unit, unit)
    if factor is None:
        return None
    if factor == 1:
        return node
    by_hand = [n for n in _factors(node) if n.value in (factor, units.inverse(factor))]
    if by_hand:
        raise FormulaError(
            f"`{write(node)}` converts its unit by hand, with {listing(map(write, by_hand))}.",
            f"Drop that factor: {node.type.unit} becomes {unit or 'a share'} without it.",
        )
    return Node("convert", (node,), factor, result)


def _factors(node: Node) -> list[Node]:
    if node.op in ("*", "/"):
        return [factor for argument in node.args for factor in _factors(argument)]
    return [node] if node.op == "number" else []
