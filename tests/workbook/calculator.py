"""A naive spreadsheet, with Excel's documented habits, for the tests that have no LibreOffice.

An empty cell counts as 0, `=` ignores case, a sign binds before `^`, and AND and OR never skip an
argument. It knows only functions that Excel 2016 and LibreOffice share, and fails on any other.
"""

import math
import operator
import re
from functools import cache

import openpyxl
from openpyxl.utils import range_boundaries

TOKEN = re.compile(
    r'"[^"]*"|#[A-Z]+!|(?:\w+!)?\$?[A-Z]+\$?\d+(?::\$?[A-Z]+\$?\d+)?|[\w.]+\(|TRUE|FALSE'
    r"|[\d.]+(?:E[+-]\d+)?|<>|<=|>=|."
)
LEVELS = [("=", "<>", "<", "<=", ">", ">="), ("&",), ("+", "-"), ("*", "/"), ("^",)]
SIGNS = {"=": operator.eq, "<>": operator.ne, "<": operator.lt, "<=": operator.le}
SIGNS |= {">": operator.gt, ">=": operator.ge, "+": operator.add, "-": operator.sub}
SIGNS |= {"*": operator.mul, "/": operator.truediv, "^": operator.pow}


class CellError(Exception):
    pass


def parse(formula):
    tokens = ["", *reversed(TOKEN.findall(formula[1:]))]

    def expression(level=0):
        if level == len(LEVELS):
            return operand()
        left = expression(level + 1)
        while tokens[-1] in LEVELS[level]:
            left = (tokens.pop(), left, expression(level + 1))
        return left

    def operand():
        token = tokens.pop()
        if token == "-":
            return "-", "0", operand()
        if not token.endswith("("):
            return token
        arguments = [] if tokens[-1] == ")" else [expression()]
        while tokens.pop() == ",":
            arguments.append(expression())
        return arguments[0] if token == "(" else (token[:-1], *arguments)

    tree = expression()
    assert tokens == [""], formula
    return tree


def number(value):
    if isinstance(value, str):
        raise CellError("#VALUE!")
    return float(value or 0)


def text(value):
    if isinstance(value, bool):
        return str(value).upper()
    return value if isinstance(value, str) else "" if value is None else f"{value:.15g}"


def ranked(value, other):
    if value is None:  # an empty cell is the zero of the other side's kind
        value = 0 if other is None else type(other)()
    return (1, value.lower()) if isinstance(value, str) else (2 * isinstance(value, bool), value)


def operate(sign, left, right):
    if isinstance(left, list) or isinstance(right, list):
        count = len(left if isinstance(left, list) else right)
        sides = (side if isinstance(side, list) else [side] * count for side in (left, right))
        return [operate(sign, *pair) for pair in zip(*sides, strict=True)]
    if sign == "EXACT":
        return text(left) == text(right)
    if sign == "&":
        return text(left) + text(right)
    if sign in LEVELS[0]:
        return SIGNS[sign](ranked(left, right), ranked(right, left))
    if sign == "/" and number(right) == 0:
        raise CellError("#DIV/0!")
    return SIGNS[sign](number(left), number(right))


def flat(values):
    return [each for value in values for each in (value if isinstance(value, list) else [value])]


def figures(values):
    return [each for each in flat(values) if type(each) in (int, float)] or [0]


def fail(code):
    raise CellError(code)


FUNCTIONS = {
    "ABS": lambda x: abs(number(x)),
    "AND": lambda *x: all([*map(number, x)]),
    "COUNTIF": lambda cells, wanted: sum(cell is wanted for cell in cells),
    "INDEX": lambda cells, at: cells[int(at) - 1],
    "INT": lambda x: math.floor(number(x)),
    "ISNUMBER": lambda x: type(x) in (int, float),
    "MAX": lambda *x: max(figures(x)),
    "MIN": lambda *x: min(figures(x)),
    "NA": lambda: fail("#N/A"),
    "NOT": lambda x: not number(x),
    "OR": lambda *x: any([*map(number, x)]),
    "ROWS": len,
    "SQRT": lambda x: math.sqrt(x) if number(x) >= 0 else fail("#NUM!"),
    "SUM": lambda *x: sum(figures(x)),
    "SUMPRODUCT": lambda x: sum(figures([x])),
}


class Calculator:
    def __init__(self, path):
        book = openpyxl.load_workbook(path, read_only=True)
        self._cells = {
            sheet.title: [[(cell.value, cell.data_type) for cell in row] for row in sheet.rows]
            for sheet in book
        }
        book.close()
        self._value = cache(self._calculate)

    def sheets(self):
        return {
            name: [
                [self._value(name, r, c)[0] for c in range(len(row))] for r, row in enumerate(rows)
            ]
            for name, rows in self._cells.items()
        }

    def _calculate(self, sheet, row, column):
        """The value, and whether it is an error."""
        content, kind = self._cells[sheet][row][column]
        if kind != "f":
            return content, False
        try:
            value = self._evaluate(parse(content), sheet)
        except CellError as error:
            return str(error), True
        return 0 if value is None else value, False

    def _evaluate(self, tree, sheet):
        if isinstance(tree, str):
            return self._leaf(tree, sheet)
        name, *arguments = tree
        if name == "IF":
            taken = 1 if number(self._evaluate(arguments[0], sheet)) else 2
            return self._evaluate(arguments[taken], sheet)
        if name in ("IFERROR", "_xlfn.IFNA"):
            try:
                return self._evaluate(arguments[0], sheet)
            except CellError as error:
                if name != "IFERROR" and str(error) != "#N/A":
                    raise
                return self._evaluate(arguments[1], sheet)
        if name == "ROW":
            _, first, _, last = range_boundaries(arguments[0].rpartition("!")[2])
            return list(range(first, last + 1))
        values = [self._evaluate(argument, sheet) for argument in arguments]
        is_operator = name in (*SIGNS, "&", "EXACT")
        return operate(name, *values) if is_operator else FUNCTIONS[name](*values)

    def _leaf(self, token, sheet):
        if token[0] == '"':
            return token[1:-1]
        if token[0] == "#":
            fail(token)
        if token in ("TRUE", "FALSE"):
            return token == "TRUE"
        if token[0].isdigit():
            return float(token)
        other, _, cells = token.rpartition("!")
        column, first, _, last = range_boundaries(cells)
        found = [self._value(other or sheet, row, column - 1) for row in range(first - 1, last)]
        values = [fail(value) if is_error else value for value, is_error in found]
        return values if ":" in cells else values[0]
