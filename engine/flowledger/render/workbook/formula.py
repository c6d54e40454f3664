"""The text of a spreadsheet formula, before its cells have addresses.

A blank number or flag is "" in a cell and #N/A inside a formula, where it spreads as NaN does in
the engine. #N/A never leaves a cell, so `IFNA` catches blanks and nothing else. Blank text is "".
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from itertools import accumulate

# How tightly an operation binds. A spreadsheet reads -x^2 as (-x)^2, so a sign is always enclosed.
LOOSE, SUM, PRODUCT, POWER, ATOM = range(5)

# A reference is `{r12}`: cell number 12, as one of these.
SINGLE, ROW, ROW_INPUT, ALL_ROWS = "s", "r", "i", "a"
REFERENCE = re.compile(r"\{([sria])(\d+)\}")

# Excel allows 8,192 characters, 64 levels and 255 arguments. A cell's own checks come on top.
MOST_CHARACTERS = 6000
MOST_LEVELS = 40
MOST_ARGUMENTS = 250
_LONGEST_ADDRESS = len("Parameters!$XFD$1048576")


@dataclass(frozen=True)
class Formula:
    """`blank` says that it may have no value.

    `known` is its value where the study's structure settles it: a flag, a text, or "" for a blank.
    `bare` is the plain reference, where the formula only reads a cell that may be blank.
    """

    text: str
    binding: int = ATOM
    levels: int = 0
    blank: bool = False
    known: bool | str | None = None
    bare: Formula | None = None

    @property
    def reads_row_input(self) -> bool:
        return "{" + ROW_INPUT in self.text

    @property
    def by_row(self) -> bool:
        return "{" + ROW in self.text or self.reads_row_input

    @property
    def length(self) -> int:
        """At most this, once it has addresses."""
        return len(self.text) + _LONGEST_ADDRESS * self.text.count("{")

    def cells(self) -> list[int]:
        return [int(number) for _, number in REFERENCE.findall(self.text)]

    def enclosed(self, least: int) -> Formula:
        if self.binding >= least:
            return self
        return replace(self, text=f"({self.text})", binding=ATOM, levels=self.levels + 1)


TRUE, FALSE = Formula("TRUE", known=True), Formula("FALSE", known=False)
NO_NUMBER = Formula("NA()", levels=1, blank=True, known="")
NO_TEXT = Formula('""', blank=True, known="")
NOT_IN_RUN = Formula("#REF!")
REFUSED = Formula("#VALUE!")


def flag(value: bool) -> Formula:
    return TRUE if value else FALSE


def number(value: float) -> Formula:
    text = repr(float(value) + 0.0).removesuffix(".0").upper()
    return Formula(text, LOOSE if value < 0 else ATOM)


def nothing(kind: str) -> Formula:
    return NO_TEXT if kind == "text" else NO_NUMBER


def is_plain(text: str) -> bool:
    """Whether a text can stand in a formula as it is, in every program."""
    return re.fullmatch(r"[A-Za-z0-9 _,>+/-]{1,255}", text) is not None and "_x" not in text


def filled(pattern: str, *parts: Formula, binding: int = ATOM) -> Formula:
    """The pattern with its `{0}`, `{1}` filled in. It may be blank if any part may."""
    steps = list(accumulate((c == "(") - (c == ")") for c in pattern))
    # A file holds each function that came after Excel 2007 under a prefix.
    pattern = pattern.replace("IFNA(", "_xlfn.IFNA(")
    return Formula(
        pattern.format(*(part.text for part in parts)),
        binding,
        max(steps) + max((part.levels for part in parts), default=0),
        any(part.blank for part in parts),
    )


def never_blank(formula: Formula) -> Formula:
    return replace(formula, blank=False)


def read(reference: Formula, kind: str, optional: bool) -> Formula:
    """A cell's value for use in a formula. A spreadsheet would take an empty cell for zero."""
    if not optional:
        return reference
    if kind == "text":
        return replace(reference, blank=True)
    return replace(filled('IF({0}="",NA(),{0})', reference), blank=True, bare=reference)


def stored(formula: Formula, kind: str, optional: bool) -> Formula:
    """A formula as a cell holds it. A blank where the rules need a value is an error."""
    if not formula.blank:
        return formula
    lacking = NO_TEXT if optional else REFUSED
    if formula.known == "":
        return lacking
    if kind == "text" and optional:  # an empty cell would show as 0
        return filled('{0}&""', formula)
    if kind == "text" or formula.bare:
        return filled('IF({0}="",{1},{0})', formula.bare or formula, lacking)
    return filled("IFNA({0},{1})", formula, lacking)
