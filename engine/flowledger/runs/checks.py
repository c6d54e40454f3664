"""Evaluates the legal checks. A failed one is a finding, or a refusal where it says so."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from flowledger.errors import InputError
from flowledger.rules.compile import PLACEHOLDER, formula_text
from flowledger.rules.evaluate import Array, Index, first_index, missing, positions, spread
from flowledger.rules.expression import Node
from flowledger.rules.model import Check
from flowledger.rules.notation import number
from flowledger.rules.path import Path, show
from flowledger.rules.typecheck import OPEN_DIMENSIONS, OWNER
from flowledger.runs import blame
from flowledger.runs.scope import ScenarioScope
from flowledger.study.findings import Finding

REFUSAL = "refusal"


def run_check(scope: ScenarioScope, check: Check) -> list[Finding]:
    if _is_switched_off(scope, check):
        return []
    failed = _failed(scope, check)
    if not failed.any():
        return []
    entry, trace = check.entry, scope.trace
    text = entry.fields.get("message", f"`{formula_text(entry, 'holds')}` does not hold.")
    if check.severity == REFUSAL:
        raise _refusal(scope, check, first_index(failed, check.dims), _filler(scope, text))
    # A message with no placeholder would not say which member it is about.
    unnamed = () if PLACEHOLDER.search(text) else tuple(d for d in check.dims if d != "cnec")
    rows = dict(zip(check.dims, np.argwhere(failed).T, strict=True))
    count = int(np.count_nonzero(failed))
    said = _filled(scope, text, rows, count)
    for at in range(count if unnamed else 0):
        said[at] += f" ({trace.members(unnamed, {dim: int(rows[dim][at]) for dim in rows})})"
    cnecs, directions = (
        trace.values[name][rows["cnec"]].tolist() if "cnec" in rows else [""] * count
        for name in ("cnec", "direction")
    )
    head, citation = (check.severity, entry.name, trace.scenario), entry.citation
    return [
        Finding(*head, cnec, direction, message, citation)
        for cnec, direction, message in zip(cnecs, directions, said, strict=True)
    ]


def _is_switched_off(scope: ScenarioScope, check: Check) -> bool:
    """A `where` that starts with a single flag keeps an open dimension's procedure from running."""
    if not set(check.dims) & set(OPEN_DIMENSIONS):
        return False
    first = check.where
    while first.op == "and":
        first = first.args[0]
    return not first.type.dims and bool(scope.evaluate(check.entry, first).result == 0)


def _failed(scope: ScenarioScope, check: Check) -> Array:
    def evaluated(node: Node, tolerance: float, counts: Array) -> Array:
        result = scope.evaluate(check.entry, node, tolerance).result
        full = spread(result, node.type.dims, check.dims, scope)
        if (blank := missing(full) & counts).any():
            others = tuple(i for i, dim in enumerate(check.dims) if dim not in node.type.dims)
            raise blame.no_value(scope, check.entry, node, np.asarray(blank.any(axis=others)))
        return full

    applies = np.asarray(evaluated(check.where, 0, np.array(True)) == 1)
    if not applies.any():
        return applies
    return np.asarray(applies & (evaluated(check.holds, check.tolerance, applies) == 0))


def _filler(scope: ScenarioScope, text: str) -> Callable[[Index], str]:
    return lambda index: _filled(scope, text, {d: np.array([index[d]]) for d in index}, 1)[0]


def _filled(scope: ScenarioScope, text: str, rows: dict[str, Array], count: int) -> list[str]:
    """For each of the members, the text with each `{name}` replaced by its value and unit."""
    pieces = PLACEHOLDER.split(text)
    if "cnec" in rows:
        rows = rows | {"tso": positions(scope.labels["tso"], scope.value(OWNER)[rows["cnec"]])}
    columns = [[piece] * count for piece in pieces]
    for at in range(1, len(pieces), 2):
        values, type_ = scope.value(pieces[at]), scope.rules.quantities[pieces[at]].type
        own = values[tuple(rows[dim] for dim in type_.dims)].tolist()
        own = own if type_.dims else [own]
        shown = map(number if type_.kind == "number" else partial(show, kind=type_.kind), own)
        columns[at] = [f"{text} {type_.unit}".strip() for text in shown] * (
            1 if type_.dims else count
        )
    return list(map("".join, zip(*columns, strict=True)))


def _refusal(
    scope: ScenarioScope, check: Check, index: Index, message: Callable[[Index], str]
) -> InputError:
    """Points at the first line of the study that the failed condition read."""
    entry, trace = check.entry, scope.trace
    place, subject = scope.inputs.shared.study.fields.place, ""
    for name, at in (*_given(scope, check.holds, index), *_given(scope, check.where, index)):
        fields = scope.rules.quantities[name].entry.fields
        if "table" in fields and (found := trace.place(name, at)):
            place, subject = found, f"column `{fields.get('column', name)}`, "
            if "rows" not in scope.rules.entries[fields["table"]].fields:
                break
    members = "".join(f"{trace.members((dim,), index)}, " for dim in check.dims)
    remedy = _filler(scope, entry.fields.get("remedy", "Correct the input."))(index)
    cited = f" ({entry.citation})" if entry.citation else ""
    cause = f"{subject}{members}scenario {trace.scenario}: {message(index)}{cited}"
    return InputError(place, cause, remedy)


def _given(scope: ScenarioScope, node: Node, index: Index) -> Iterator[tuple[str, Index]]:
    for part, at in Path(node, scope).walk(node, index):
        if part.op == "name":
            formula = scope.rules.quantities[part.value].formula
            yield from _given(scope, formula, at) if formula else [(part.value, at)]
