"""Sums, extremes and counts: written out over a dimension's members, or down a column of CNECs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce

from flowledger.render.workbook import formula as f
from flowledger.render.workbook.formula import Formula
from flowledger.render.workbook.operations import Operations

_ZERO, _ONE = f.number(0), f.number(1)
# What a member that does not count contributes. A spreadsheet has no infinity.
_NEUTRAL = {"max": f.number(-1e307), "min": f.number(1e307), "any": f.FALSE, "all": f.TRUE}

Term = tuple[Formula, Formula]  # whether a member counts, and its value


def _counted(do: Operations, how: str, where: Formula, term: Formula) -> Formula:
    if how == "count":
        term = do.choose(term, _ONE, _ZERO, "number")
    kind = "flag" if how in ("any", "all") else "number"
    return do.choose(where, term, _NEUTRAL.get(how, _ZERO), kind)


def across(do: Operations, how: str, terms: Sequence[Term], empty: Formula) -> Formula:
    values = [_counted(do, how, *term) for term in terms]
    if how in ("any", "all"):
        return do.connect(how == "any", values)
    if f.NOT_IN_RUN in values:
        return f.NOT_IN_RUN
    if how in ("sum", "count"):
        return reduce(partial(do.arithmetic, "+"), values) if values else _ZERO
    if not values:
        return empty
    best = do.listed(how.upper(), values, "number")
    if any(where.known is True for where, _ in terms):
        return best
    return do.choose(do.listed("OR", [where for where, _ in terms], "flag"), best, empty, "number")


def down(do: Operations, how: str, term: Term, empty: Formula, in_place: Formula) -> Formula:
    """Over a scenario's CNECs. `in_place` says that its rows are still where they were written."""
    value = _counted(do, how, *term)
    if how in ("any", "all"):  # count the rows that settle it
        value = do.choose(value, *((_ONE, _ZERO) if how == "any" else (_ZERO, _ONE)), "number")
    column = do.apart(value, "number", by_row=True)
    rows = all_rows(column.bare or column)

    def unless_blank(result: Formula, kind: str) -> Formula:
        if not column.blank:
            return result
        return do.choose(f.filled('SUMPRODUCT(--({0}=""))>0', rows), f.NO_NUMBER, result, kind)

    if how in ("any", "all"):
        unsettled = unless_blank(_NEUTRAL[how], "flag")
        result = do.choose(f.filled("SUM({0})>0", rows), f.flag(how == "any"), unsettled, "flag")
        return do.choose(in_place, result, f.NOT_IN_RUN, "flag")
    if how in ("sum", "count"):
        result = f.filled("SUM({0})", rows)
    else:
        best = f.filled(how.upper() + "({0})", rows)
        result = do.choose(do.compare("==", best, _NEUTRAL[how], "number"), empty, best, "number")
    return do.choose(in_place, unless_blank(result, "number"), f.NOT_IN_RUN, "number")


def find(do: Operations, ids: Formula, label: Formula, value: Formula, kind: str) -> Formula:
    """`value` in the first row whose id is `label`. MATCH would ignore case and take wildcards."""
    column = do.apart(value, kind, by_row=True)
    from_end = "SUMPRODUCT(MAX(EXACT({0},{1})*(MAX(ROW({0}))+1-ROW({0}))))"
    place = do.apart(f.never_blank(f.filled(from_end, all_rows(ids), label)), "number")
    pattern = 'IF({1}=0,"",INDEX({0},ROWS({0})+1-{1}))'
    found = f.filled(pattern, all_rows(column.bare or column), place)
    return f.read(do.apart(f.never_blank(found), kind), kind, optional=True)


def all_rows(column: Formula) -> Formula:
    """A reference to a row's cell as one to the scenario's whole column."""
    return replace(column, text=f"{{{f.ALL_ROWS}{column.cells()[0]}}}")
