"""Numbers as people write them: either decimal mark, thousands separators, per cent."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable

from flowledger.tabular.cells import SPACES, BadValue, Cell, Column, quoted, text_of

MARKS = (".", ",")
OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}
_SIGNS = str.maketrans("−–‐‑’", "----'")
_EXPONENT = "(?:[eE](?P<exponent>[-+]?[0-9]{1,4}))?"
_FORMS = {
    mark: re.compile(
        rf"(?P<sign>[-+]?)(?=[{mark}]?[0-9])"
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}"
        rf"(?P<group>[ '{other}])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*)"
        rf"(?:[{mark}](?P<fraction>[0-9]*))?{_EXPONENT}"
    )
    for mark, other in OTHER.items()
}


def _whole_cell(number: str) -> str:
    return f"^[{SPACES}]*[-+−–]?(?:{number})[{SPACES}%]*$"


# Patterns for `Column.find`.
AMBIGUOUS = {mark: _whole_cell(f"[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}") for mark in MARKS}
_PROOF = {
    mark: _whole_cell(
        f"[0-9]*[{mark}](?:[0-9]{{1,2}}|[0-9]{{4,}}|[0-9]+[eE][-+]?[0-9]+)"
        f"|(?:0?|[0-9]{{4,}}|[0-9]{{1,3}}(?:[{other}'’{SPACES}][0-9]{{3}})+)[{mark}][0-9]+"
        f"|[1-9][0-9]{{0,2}}(?:[{other}][0-9]{{3}}){{2,}}"
    )
    for mark, other in OTHER.items()
}
_NUMERIC = _whole_cell(f"(?:[0-9.,][0-9.,'’{SPACES}]*(?:[eE][-+]?[0-9]+)?)?")


def proves(column: Column, mark: str) -> bool:
    """Whether a cell, such as `12,5` or `0,125`, can only have `mark` as its decimal mark."""
    return column.find(_PROOF[mark]) is not None


def proven_marks(columns: Iterable[Column]) -> set[str]:
    """The decimal marks of the columns that hold nothing but numbers."""
    numeric = [column for column in columns if column.find(_NUMERIC, matching=False) is None]
    return {mark for mark in MARKS if any(proves(column, mark) for column in numeric)}


def parse_number(
    cell: Cell, decimal: str | None, is_decimal: Callable[[str], bool], percent: bool, unit: str
) -> float:
    """NaN for a blank. `is_decimal(mark)` is asked about `1,234`, unless `decimal` is stated."""
    if isinstance(cell, float):
        return cell
    written = text_of(cell)
    if not written:
        return math.nan
    text, shift = written, 0
    if unit and text.endswith(unit):
        text = text.removesuffix(unit).rstrip()
    elif percent and text.endswith("%"):
        text, shift = text[:-1].rstrip(), -2
    text = text if text.isascii() else text.translate(_SIGNS)
    readings = {
        mark: _value(match, shift) for mark in MARKS if (match := _FORMS[mark].fullmatch(text))
    }
    if not readings:
        raise _not_a_number(written)
    mark = decimal or next(iter(readings))
    if mark not in readings:
        raise BadValue(
            f"{quoted(written)} has no decimal {_NAMES[mark]}, but the table has the option "
            f'`decimal: "{mark}"`.',
            "Correct the number or the option.",
        )
    if decimal is None and len(set(readings.values())) > 1:
        mark = "." if "." in text else ","
        if not is_decimal(mark):
            raise _ambiguous(written, mark)
    if math.isinf(readings[mark]):
        raise BadValue(f"{quoted(written)} is too large for a number.", "Correct it.")
    return readings[mark]


def _value(match: re.Match[str], shift: int) -> float:
    """Per cent moves the exponent: dividing by 100 would round a second time."""
    whole = match["whole"].replace(match["group"] or " ", "")
    exponent = int(match["exponent"] or 0) + shift
    return float(f"{match['sign']}0{whole}.{match['fraction'] or 0}e{exponent}")


def _ambiguous(written: str, mark: str) -> BadValue:
    return BadValue(
        f"{quoted(written)} is ambiguous: it is {written.replace(mark, '.')} with a decimal "
        f"{_NAMES[mark]}, or {written.replace(mark, '')} with a thousands separator.",
        f'Give the table the option `decimal: "{mark}"` for the first or '
        f'`decimal: "{OTHER[mark]}"` for the second.',
    )


def _not_a_number(written: str) -> BadValue:
    if written.endswith("%"):
        return BadValue(
            f"{quoted(written)} is not a number that this column takes.",
            "Write a plain number. Only a column of shares takes per cent, as in `20%`.",
        )
    return BadValue(
        f"{quoted(written)} is not a {'finite ' * ('inf' in written.lower()[:4])}number.",
        "Write a number such as `-1234.5`, with any unit in the header, or leave the cell blank "
        "if there is no value.",
    )
