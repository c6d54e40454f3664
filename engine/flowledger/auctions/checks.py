"""The checks of allocation rules. Refusals are gathered, so that one answer names every bad row."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from flowledger.auctions.money import CURRENCY
from flowledger.auctions.scope import MarketScope
from flowledger.errors import InputError, Place
from flowledger.rules.compile import PLACEHOLDER, formula_text
from flowledger.rules.evaluate import Index
from flowledger.rules.model import Check
from flowledger.rules.path import pick, show
from flowledger.runs.checks import REFUSAL
from flowledger.study.findings import Finding

_MOST_LISTED = 25


def refuse_bad_input(scope: MarketScope) -> None:
    faults = [
        (_place(scope, check, index), _refusal(scope, check, index), check)
        for check in scope.inputs.process.checks
        if check.severity == REFUSAL
        for index in islice(_failures(scope, check), _MOST_LISTED + 1)
    ]
    if not faults:
        return
    faults.sort(key=lambda fault: (fault[0].file, fault[0].line or 0) if fault[0] else ("", 0))
    listed = faults[:_MOST_LISTED]
    lines = [faults[0][1], *(f"{at}: {cause}" if at else cause for at, cause, _ in listed[1:])]
    lines += ["There are more."] * (len(faults) > len(listed))
    remedies = (check.entry.fields.get("remedy", "Correct the input.") for *_, check in listed)
    raise InputError(faults[0][0], "\n".join(lines), " ".join(dict.fromkeys(remedies)))


def findings(scope: MarketScope) -> list[Finding]:
    return [
        Finding(c.severity, c.entry.name, "", "", "", _message(scope, c, index), c.entry.citation)
        for c in scope.inputs.process.checks
        if c.severity != REFUSAL
        for index in _failures(scope, c)
    ]


def _failures(scope: MarketScope, check: Check) -> Iterator[Index]:
    """A condition that has no value does not hold."""
    applies = scope.evaluate(check.entry, check.where, check.dims) != 0
    if applies.any():
        holds = scope.evaluate(check.entry, check.holds, check.dims, check.tolerance) == 1
        for row in np.argwhere(applies & ~holds):
            yield dict(zip(check.dims, row.tolist(), strict=True))


def _message(scope: MarketScope, check: Check, index: Index) -> str:
    def shown(name: str) -> str:
        own = scope.rules.quantities[name].type
        value = pick(scope.value(name), own.dims, index)
        text = f"{value:,.2f}" if own.unit == CURRENCY else show(value, own.kind)
        return f"{text} {own.unit}".strip()

    if "message" in check.entry.fields:
        return PLACEHOLDER.sub(lambda match: shown(match[1]), check.entry.fields["message"])
    members = f" for {scope.trace.members(check.dims, index)}" if index else ""
    return f"`{formula_text(check.entry, 'holds')}` does not hold{members}."


def _refusal(scope: MarketScope, check: Check, index: Index) -> str:
    bid = f"bid `{scope.labels['bid'][index['bid']]}`, " if "bid" in index else ""
    cited = f" ({check.entry.citation})" if check.entry.citation else ""
    return f"{bid}{_message(scope, check, index)}{cited}"


def _place(scope: MarketScope, check: Check, index: Index) -> Place | None:
    """The first line that the condition read, or else the file that lacks one."""
    origins = [(name, scope.trace.origins.get(name)) for name in check.needs]
    read = [(name, origin) for name, origin in origins if origin and origin.file]
    for name, origin in read:
        if set(origin.dims) <= set(index) and (place := scope.trace.place(name, index)):
            return place
    return Place(read[0][1].file) if read else None
