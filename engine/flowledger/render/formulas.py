"""A formula's tree as MathML, in the written order and with the law's own symbols.

Every element is made here and every text is escaped, so a rule set cannot add markup to a page.
"""

from __future__ import annotations

import html
import re
from functools import lru_cache
from xml.etree.ElementTree import Element

from markupsafe import Markup

from flowledger.rules.expression import ALWAYS, COMPARISONS, NOTHING, Node
from flowledger.rules.model import RuleSet
from flowledger.rules.notation import number

LINE = 52  # characters of a formula beyond which its terms are stacked: MathML breaks no lines

_BINDING = {"or": 1, "and": 2, "not": 3, "+": 5, "-": 5, "negate": 5, "sum over": 5, "*": 6}
_BINDING |= {"if": 0, "/": 7, "**": 8} | dict.fromkeys((*COMPARISONS, "in", "not in"), 4)
_ATOM = 9
_SIGNS = {"-": "−", "*": "·", "<=": "≤", ">=": "≥", "==": "=", "!=": "≠", "in": "∈", "not in": "∉"}
_FENCES = {"abs": "||", "floor": "⌊⌋", "ceil": "⌈⌉"}

_PLAIN_LATEX = re.compile(r"[\w \\{}^,.'()+*/|-]{1,80}")
_DEFINES = re.compile(r"\\(def|let|\w*command|\w*environment|Declare\w*)")
_WORD = re.compile(r"(?<![\\A-Za-z])([A-Za-z][A-Za-z0-9]+)")
_TOKENS = {"mi", "mn", "mo", "mtext"}
_LAYOUTS = {"mrow", "msub", "msup", "msubsup", "mover", "munder", "mfrac", "msqrt"}


def mathml(rules: RuleSet, name: str) -> Markup:
    """A rule as an equation, or a check as its condition. Any other name gives its symbol."""
    setter = _Typesetter(rules)
    if name in rules.checks:
        check = rules.checks[name]
        parts = [setter.part(check.holds)]
        if check.where is not ALWAYS:
            parts = [_stack([parts[0], _row(_word("where"), setter.part(check.where))])]
    else:
        parts = [setter.symbol(name)]
        formula = rules.quantities[name].formula if name in rules.quantities else None
        if formula is not None:
            parts.append(_sign("=") + setter.part(formula))
            parts = [_stack(parts)] if _width(parts[:1]) > 12 and _width(parts) > LINE else parts
    return Markup('<math displaystyle="true">{}</math>').format(_row(*parts))


def _tag(name: str, *children: Markup | str) -> Markup:
    return Markup("<{0}>{1}</{0}>").format(name, Markup().join(children))


def _row(*children: Markup) -> Markup:
    return _tag("mrow", *children)


def _name(text: str) -> Markup:
    return _tag("mi", text)


def _word(text: str) -> Markup:
    return _tag("mtext", f"\N{NO-BREAK SPACE}{text}\N{NO-BREAK SPACE}")


def _sign(op: str) -> Markup:
    return _word(op) if op in ("and", "or", "not") else _tag("mo", _SIGNS.get(op, op))


def _fenced(inner: Markup, fences: str = "()") -> Markup:
    tall = "true" if "<mtable" in inner or "<mfrac" in inner else "false"
    fence = Markup('<mo lspace="0" rspace="0" stretchy="{}">{}</mo>')
    return _row(fence.format(tall, fences[0]), inner, fence.format(tall, fences[1]))


def _stack(lines: list[Markup]) -> Markup:
    cell = Markup('<mtr><mtd style="text-align:left;text-align:-webkit-left">{}</mtd></mtr>')
    return Markup('<mtable displaystyle="true">{}</mtable>').format(
        Markup().join(map(cell.format, lines))
    )


def _listed(items: list[Markup], stacked: bool = False) -> Markup:
    lines = [*(_row(item, _tag("mo", ",")) for item in items[:-1]), *items[-1:]]
    return _stack(lines) if stacked else _row(*lines)


def _width(parts: list[Markup]) -> int:
    return sum(len(part.striptags()) for part in parts)


def _written(node: Node) -> Node:
    """The node without what the compiler added around it."""
    return _written(node.args[0]) if node.op in ("convert", "of owner") else node


class _Typesetter:
    def __init__(self, rules: RuleSet) -> None:
        self._rules = rules

    def symbol(self, name: str) -> Markup:
        entry = self._rules.entries.get(name)
        latex = entry.fields.get("symbol") if entry else None
        return (_from_latex(latex) if isinstance(latex, str) else None) or _name(name)

    def part(self, node: Node, least: int = 0) -> Markup:
        node = _written(node)
        made = self._operation(node) if node.args else self._leaf(node)
        return _fenced(made) if _BINDING.get(node.op, _ATOM) < least else made

    def _leaf(self, node: Node) -> Markup:
        match node.op:
            case "name":
                return self.symbol(node.value)
            case "number":
                return _tag("mn", number(node.value, 15))
            case "flag":
                return _tag("mtext", "true" if node.value else "false")
            case "text":
                return _tag("mtext", f"“{node.value}”")
            case "list":
                return _fenced(_listed([_tag("mtext", f"“{each}”") for each in node.value]), "{}")
            case "table":
                return _row(_name("given"), _fenced(_name(node.value)))
        return _tag("mtext", node.value)

    def _operation(self, node: Node) -> Markup:
        op, args = node.op, node.args
        match op:
            case "if":
                return self._cases(node)
            case "/":
                return _tag("mfrac", *map(self.part, args))
            case "sqrt":
                return _tag("msqrt", self.part(args[0]))
            case "**":
                return _tag("msup", self.part(args[0], _ATOM), _tag("mn", str(node.value)))
            case "negate" | "not":
                sign = _sign("not" if op == "not" else "-")
                return _row(sign, self.part(args[0], _BINDING[op] + 1))
            case "lookup":
                return _row(self.part(args[0], _ATOM), _fenced(self.part(args[1]), "[]"))
        if op in _FENCES:
            return _fenced(self.part(args[0]), _FENCES[op])
        if op.endswith(" over"):
            return self._reduction(node)
        if op in _BINDING:
            terms = self._terms(node)
            return _stack(_lines(terms)) if _width(terms) > LINE else _row(*terms)
        items = [self.part(each) for each in args]
        return _row(_name(op), _fenced(_listed(items, _width(items) > LINE)))

    def _terms(self, node: Node) -> list[Markup]:
        """The operands of a chain such as a − b + c, each after its sign."""
        binding, first = _BINDING[node.op], _written(node.args[0])
        if node.op in ("+", "-") and first.op in ("+", "-"):
            terms = self._terms(first)
        else:
            terms = [self.part(first, binding + (binding == _BINDING["<"]))]
        for each in node.args[1:]:
            free = node.op in ("+", "-") and _written(each).op == "sum over"
            terms.append(_sign(node.op) + self.part(each, 0 if free else binding + 1))
        return terms

    def _cases(self, node: Node) -> Markup:
        lines: list[Markup] = []
        while node.op == "if":
            case = [self.part(node.args[1]), _word(" if") + self.part(node.args[0], 1)]
            lines += map(_row, case) if _width(case) > LINE else [_row(*case)]
            node = _written(node.args[2])
        lines.append(_row(self.part(node), _word(" otherwise")))
        return _row(_tag("mo", "{"), _stack(lines))

    def _reduction(self, node: Node) -> Markup:
        term, where, empty = node.args
        kind, over = node.op.split()[0], _name(node.value)
        if where is not ALWAYS:
            over = _row(over, _tag("mo", ":"), self.part(where))
        if kind == "sum":
            return _row(_tag("munder", _tag("mo", "∑"), over), self.part(term, _BINDING["*"]))
        inner = self.part(term)
        if empty is not NOTHING:
            inner = _row(inner, _tag("mo", ";"), self.part(empty), _word("if none"))
        return _row(_tag("munder", _name(kind), over), _fenced(inner))


def _lines(terms: list[Markup]) -> list[Markup]:
    lines: list[list[Markup]] = [[]]
    for term in terms:
        if lines[-1] and _width([*lines[-1], term]) > LINE:
            lines.append([])
        lines[-1].append(term)
    return [_row(*line) for line in lines]


@lru_cache(maxsize=512)
def _from_latex(latex: str) -> Markup | None:
    """A symbol, or None for one that is more than letters, scripts and accents."""
    from latex2mathml.converter import convert_to_element

    if not _PLAIN_LATEX.fullmatch(latex) or _DEFINES.search(latex):
        return None
    try:
        # To LaTeX, RAM is three letters, and an index would belong to the last of them.
        words = _WORD.sub(r"{\\text{\1}}", latex)
        made = _row(*map(_rebuilt, convert_to_element(latex if "\\text" in latex else words)))
    except Exception:  # the converter's faults have no common base class
        return None
    return made if made.striptags() and "\\" not in made else None


def _rebuilt(element: Element) -> Markup:
    """The converter's element without its attributes, whose text it does not escape."""
    if element.tag in _TOKENS:
        return _tag(element.tag, html.unescape(element.text or ""))
    if element.tag not in _LAYOUTS:
        raise ValueError(element.tag)
    return _tag(element.tag, *map(_rebuilt, element))
