"""The rule language's operations on formulas. What the study's structure settles is worked out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from flowledger.render.workbook import formula as f
from flowledger.render.workbook.cells import Composer
from flowledger.render.workbook.formula import Formula
from flowledger.rules import units

_BINDING = {"+": f.SUM, "-": f.SUM, "*": f.PRODUCT, "/": f.PRODUCT}
_SIGNS = {"==": "=", "!=": "<>"}
# FLOOR and CEILING differ between programs on negative numbers. INT rounds down in all.
_FUNCTIONS = {"abs": "ABS({0})", "sqrt": "SQRT({0})", "floor": "INT({0})"}


class Operations(Composer):
    def arithmetic(self, sign: str, left: Formula, right: Formula) -> Formula:
        """Brackets keep the written order, on which the last bits depend."""
        binding = _BINDING[sign]
        parts = left.enclosed(binding), right.enclosed(binding + 1)
        return self.fill(f"{{0}}{sign}{{1}}", *parts, kinds="number", binding=binding)

    def negate(self, value: Formula) -> Formula:
        return self.fill("-{0}", value.enclosed(f.ATOM), kinds="number", binding=f.LOOSE)

    def power(self, base: Formula, exponent: int) -> Formula:
        pattern = f"{{0}}^{exponent}"
        return self.fill(pattern, base.enclosed(f.ATOM), kinds="number", binding=f.POWER)

    def function(self, name: str, value: Formula) -> Formula:
        if name == "ceil":
            return self.negate(self.function("floor", self.negate(value)))
        return self.fill(_FUNCTIONS[name], value, kinds="number")

    def convert(self, value: Formula, factor: float) -> Formula:
        if factor >= 1:
            return self.arithmetic("*", value, f.number(factor))
        return self.arithmetic("/", value, f.number(units.inverse(factor)))

    def compare(self, sign: str, left: Formula, right: Formula, kind: str) -> Formula:
        if "" in (left.known, right.known):
            return f.NO_NUMBER
        if left.known is not None and right.known is not None:
            return f.flag((left.known == right.known) == (sign == "=="))
        if kind == "text":
            same = self.among(left, [right])
            return same if sign == "==" else self.deny(same)
        parts = left.enclosed(f.SUM), right.enclosed(f.SUM)
        pattern = f"{{0}}{_SIGNS.get(sign, sign)}{{1}}"
        return self.fill(pattern, *parts, kinds=kind, binding=f.LOOSE)

    def among(self, text: Formula, others: Sequence[Formula]) -> Formula:
        """`=` ignores case, and MATCH takes wildcards. EXACT does neither."""
        if text.known is not None and all(other.known is not None for other in others):
            found = any(text.known == other.known for other in others)
            return f.NO_NUMBER if text.known == "" else f.flag(found)
        tests = [f.never_blank(self.fill("EXACT({0},{1})", text, o, kinds="text")) for o in others]
        result = self.listed("OR", tests or [f.FALSE], "flag")
        for side in (text, *others):
            if side.blank and side.known is None:
                tested = self.fill('IF({0}="",NA(),{1})', side, result, kinds=("text", "flag"))
                result = replace(tested, blank=True)
        return result

    def deny(self, value: Formula) -> Formula:
        if value.known is not None:
            return value if value.known == "" else f.flag(not value.known)
        return self.fill("NOT({0})", value, kinds="flag")

    def given(self, value: Formula, kind: str) -> Formula:
        """ISNA and ISNUMBER would turn any other error into an answer. These pass it on."""
        if value.known is not None:
            return f.flag(value.known != "")
        if value.blank and kind != "text" and not value.bare:
            return f.never_blank(
                self.fill("IFNA({0}={0},FALSE)", value.enclosed(f.SUM), kinds=kind)
            )
        shown = (value.bare or value).enclosed(f.SUM)
        return f.never_blank(self.fill('{0}<>""', shown, kinds=kind, binding=f.LOOSE))

    def choose(self, test: Formula, then: Formula, otherwise: Formula, kind: str) -> Formula:
        if test.known is not None:
            return f.nothing(kind) if test.known == "" else then if test.known else otherwise
        if test == f.NOT_IN_RUN:
            return test
        pattern = 'IFNA(IF({0},{1},{2}),"")' if kind == "text" and test.blank else "IF({0},{1},{2})"
        return self.fill(pattern, test, then, otherwise, kinds=("flag", kind, kind))

    def first(self, candidates: Iterable[Formula], kind: str) -> Formula:
        taken = []
        for candidate in candidates:
            taken += [candidate] if candidate.known != "" else []
            if not candidate.blank:
                break
        result = taken.pop() if taken else f.nothing(kind)
        for candidate in reversed(taken):
            is_shown = kind == "text" or candidate.bare
            pattern = 'IF({0}="",{1},{0})' if is_shown else "IFNA({0},{1})"
            whole = self.fill(pattern, candidate.bare or candidate, result, kinds=kind)
            result = replace(whole, blank=result.blank)
        return result

    def connect(self, settles: bool, conditions: Iterable[Formula]) -> Formula:
        """`or` where true settles it, and `and` where false does, even beside a blank.

        AND and OR would fail on a later condition that an earlier one has made irrelevant.
        """
        taken = []
        for condition in conditions:
            if condition.known is settles:
                return condition
            taken += [condition] if condition.known is not (not settles) else []
            if condition == f.NOT_IN_RUN:
                break
        result = taken.pop() if taken else f.flag(not settles)
        plain, beside_blank = _OR if settles else _AND
        for condition in reversed(taken):
            pattern = beside_blank if condition.blank else plain
            result = self.fill(pattern, condition, result, kinds="flag")
        return result


_OR = "IF({0},TRUE,{1})", "IF(IFNA({0},FALSE),TRUE,IF({1},TRUE,{0}))"
_AND = "IF({0},{1},FALSE)", "IF(IFNA({0},TRUE),IF({1},{0},FALSE),FALSE)"
