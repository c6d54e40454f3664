"""A formula's tree, and the parser that builds it from text without ever running the text."""

from __future__ import annotations

import ast
import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

from flowledger.errors import suggest
from flowledger.rules import units

MOST_CHARACTERS = 4000
MOST_DEPTH = 60

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
ROW_FUNCTIONS = ("abs", "sqrt", "floor", "ceil", "given")
CHOOSERS = ("max", "min", "first")
REDUCTIONS = ("sum", "max", "min", "any", "all", "count")

_OPERATORS: dict[type[ast.AST], str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.In: "in",
    ast.NotIn: "not in",
    ast.And: "and",
    ast.Or: "or",
}

# As a formula comes when it is pasted from a typeset text.
_TYPESET = str.maketrans("\n\t\xa0−–×·“”‘’", "   --**\"\"''") | {ord("≤"): "<=", ord("≥"): ">="}


class FormulaError(Exception):
    """A fault in a formula. The compiler adds the file and line."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy


@dataclass(frozen=True)
class Type:
    """What a value is: a `number`, `flag`, `text` or `list`, and what it varies over."""

    kind: str = "number"
    dims: tuple[str, ...] = ()
    unit: str = units.PLAIN
    choices: tuple[str, ...] = ()
    names: str = ""  # the dimension whose members this text names


@dataclass(frozen=True, eq=False)
class Node:
    """One operation. `value` holds a literal, a name, an exponent or a dimension.

    - Leaves: `number`, `flag`, `text`, `list`, `unit`, `name`, `table` (whether the study has it).
    - `if` has the arguments condition, then, else.
    - `lookup` has the arguments quantity and label; its value is the dimension looked up.
    - A reduction, such as `sum over`, has the arguments term, condition, and value if empty.
    - The compiler adds `convert` (a change of unit by the factor in `value`), and `of owner`,
      a lookup that gives each CNEC its TSO's value.
    """

    op: str
    args: tuple[Node, ...] = ()
    value: Any = None
    type: Type = Type()

    def walk(self) -> Iterator[Node]:
        yield self
        for argument in self.args:
            yield from argument.walk()

    @cached_property
    def parts(self) -> tuple[Node, ...]:
        return tuple(self.walk())

    def names(self) -> list[str]:
        """The quantities and tables that it refers to, in the written order."""
        return list(dict.fromkeys(n.value for n in self.walk() if n.op in ("name", "table")))


ALWAYS = Node("flag", value=1.0, type=Type("flag"))
NOTHING = Node("number", value=math.nan)


def parse(text: str) -> Node:
    if len(text) > MOST_CHARACTERS:
        raise FormulaError(
            f"the formula is longer than {MOST_CHARACTERS} characters.", "Split it into rules."
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(text.translate(_TYPESET).strip(), mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise FormulaError(
            f"the formula cannot be read: {getattr(error, 'msg', 'it is not well formed')}.",
            "Check brackets and operators. A condition is written `a if condition else b`.",
        ) from error
    return _node(tree.body, 0)


def _node(tree: ast.expr, depth: int) -> Node:
    if depth > MOST_DEPTH:
        raise FormulaError(
            f"the formula has more than {MOST_DEPTH} levels.", "Split it into rules."
        )

    def below(*trees: ast.expr) -> tuple[Node, ...]:
        return tuple(_node(each, depth + 1) for each in trees)

    match tree:
        case ast.Constant(value=bool() as flag):
            return Node("flag", value=float(flag))
        case ast.Constant(value=int() | float() as number) if abs(number) < 1e300:
            return Node("number", value=float(number))
        case ast.Constant(value=str() as text):
            return Node("text", value=text)
        case ast.Name(id="true" | "false" as word):
            return Node("flag", value=float(word == "true"))
        case ast.Name(id=name):
            return Node("name", value=name)
        case ast.List(elts=items) | ast.Tuple(elts=items):
            if all(item.op == "text" for item in below(*items)):
                return Node("list", value=tuple(item.value for item in below(*items)))
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return Node("negate", below(operand))
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return below(operand)[0]
        case ast.UnaryOp(op=ast.Not(), operand=operand):
            return Node("not", below(operand))
        case ast.BinOp(op=ast.Pow(), left=base, right=ast.Constant(value=2 | 3 | 4 as exponent)):
            return Node("**", below(base), cast("int", exponent))
        case ast.BinOp(op=ast.Pow() | ast.BitXor()):
            raise FormulaError(
                f"`{ast.unparse(tree)}` is not a power that formulas have.",
                "Write `x ** 2`, `x ** 3`, `x ** 4` or `sqrt(x)`.",
            )
        case ast.BinOp(op=operator, left=left, right=right) if type(operator) in _OPERATORS:
            return Node(_OPERATORS[type(operator)], below(left, right))
        case ast.BoolOp(op=connective, values=values):
            return Node(_OPERATORS[type(connective)], below(*values))
        case ast.Compare(ops=signs) if all(type(sign) in _OPERATORS for sign in signs):
            sides = below(tree.left, *tree.comparators)
            tests = [Node(_OPERATORS[type(s)], sides[i : i + 2]) for i, s in enumerate(signs)]
            return tests[0] if len(tests) == 1 else Node("and", tuple(tests))
        case ast.IfExp(test=test, body=body, orelse=orelse):
            return Node("if", below(test, body, orelse))
        case ast.Subscript(value=quantity, slice=label):
            return Node("lookup", below(quantity, label))
        case ast.Call(func=ast.Name(id=name), args=args, keywords=keywords):
            options = {str(each.arg): below(each.value)[0] for each in keywords}
            return _call(name, below(*args), options)
    raise FormulaError(
        f"`{type(tree).__name__}` at column {tree.col_offset + 1} is not in the rule language.",
        "Use numbers, names, + - * /, comparisons, `a if c else b` and the listed functions.",
    )


def _call(name: str, args: tuple[Node, ...], options: dict[str, Node]) -> Node:
    functions = {*ROW_FUNCTIONS, *CHOOSERS, *REDUCTIONS}
    if name not in functions:
        raise FormulaError(f"`{name}` is not a function.", suggest(name, functions))
    if name in ROW_FUNCTIONS:
        if len(args) != 1 or options:
            raise FormulaError(f"`{name}` takes one value.", f"Write `{name}(x)`.")
        return Node(name, args)
    if name in CHOOSERS and len(args) > 1 and not options:
        return Node(name, args)
    allowed = {"over", "where", "empty"} if name in CHOOSERS else {"over", "where"}
    over = options.get("over")
    if name not in REDUCTIONS or len(args) != 1 or set(options) - allowed or over is None:
        forms = [f"`{name}(a, b)`"] if name in CHOOSERS else []
        forms += [f"`{name}(x, over=hub, where=condition)`"] if name in REDUCTIONS else []
        raise FormulaError(f"`{name}` has the wrong arguments.", f"Write {' or '.join(forms)}.")
    if over.op != "name":
        raise FormulaError("`over` is not a dimension.", "Write its name, as in `over=hub`.")
    rest = options.get("where", ALWAYS), options.get("empty", NOTHING)
    return Node(f"{name} over", (*args, *rest), over.value)
