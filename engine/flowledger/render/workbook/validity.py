"""What may be typed into a value cell. Anything else is an error, as it is in a study."""

from __future__ import annotations

from collections.abc import Iterator

from flowledger.render.workbook import formula as f
from flowledger.render.workbook.formula import Formula
from flowledger.render.workbook.operations import Operations
from flowledger.rules.model import Process, Quantity, RuleSet

_BOUNDS = {"min": ">=", "max": "<=", "above": ">"}


def is_valid(do: Operations, quantity: Quantity, cell: Formula, optional: bool) -> Formula:
    tests = list(_tests(do, quantity, cell))
    is_filled = f.filled('{0}<>""', cell, binding=f.LOOSE)
    if not tests:
        return f.TRUE if optional else is_filled
    if quantity.type.kind == "flag":  # an empty cell equals FALSE
        tests.append(is_filled)
    valid = do.listed("AND", tests, "flag")
    return do.fill('OR({0}="",{1})', cell, valid, kinds="flag") if optional else valid


def _tests(do: Operations, quantity: Quantity, cell: Formula) -> Iterator[Formula]:
    fields, kind = quantity.entry.fields, quantity.type.kind
    if kind == "flag":
        yield f.filled("OR({0}=TRUE,{0}=FALSE)", cell)
    elif kind == "number":
        yield f.filled("ISNUMBER({0})", cell)
        for bound, sign in _BOUNDS.items():
            if bound in fields and not fields.get("signed"):  # the other direction is negated
                yield do.compare(sign, cell, f.number(fields[bound]), kind)
    elif quantity.type.choices:
        yield do.among(cell, [do.cells.text(choice) for choice in quantity.type.choices])


def built_in(rules: RuleSet, process: Process) -> set[str]:
    """The settings that steer a procedure, or pick an input's rows: values here depend on them."""
    used = [rules.quantities[name] for name in rules.used_by(process) if name in rules.quantities]
    options = [
        need
        for quantity in used
        if quantity.kind in ("input", "output")
        for need in quantity.needs
        if need in rules.quantities and not rules.quantities[need].type.dims
    ]
    return rules.reach(options) & set(rules.of_kind("parameter", "reading"))
