"""Turns a value that cannot be computed into a refusal that names the input at fault."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from flowledger.errors import InputError, Place, suggest
from flowledger.rules.evaluate import Array, Index, UndefinedError, first_index
from flowledger.rules.expression import Node
from flowledger.rules.model import Entry, Quantity
from flowledger.rules.notation import write
from flowledger.rules.path import Path, pick
from flowledger.runs.trace import Trace

if TYPE_CHECKING:
    from flowledger.runs.scope import ScenarioScope


class NoValueError(InputError):
    """Something is not given, as opposed to given wrongly."""


def _where(trace: Trace, dims: tuple[str, ...], index: Index, count: int = 1) -> str:
    members = f"for {trace.members(dims, index)} " if dims else ""
    more = f" (and {count - 1} more)" if count > 1 else ""
    return f"{members}in scenario {trace.scenario}{more}"


def undefined(trace: Trace, entry: Entry, error: UndefinedError) -> InputError:
    what = "divides by zero" if error.node.op == "/" else "takes the root of a negative number"
    return entry.refuse(
        "formula",
        f"`{write(error.node)}` {what} {_where(trace, error.node.type.dims, error.index)}.",
        "Correct the input, or guard the formula with `... if condition else ...`.",
    )


def too_large(trace: Trace, quantity: Quantity, mask: Array) -> InputError:
    where = _where(trace, quantity.type.dims, first_index(mask, quantity.type.dims))
    return quantity.entry.refuse("formula", f"the value overflows {where}.", "Check its inputs.")


def not_a_choice(scope: ScenarioScope, quantity: Quantity, mask: Array) -> InputError:
    dims, trace = quantity.type.dims, scope.trace
    index = first_index(mask, dims)
    text = pick(trace.values[quantity.name], dims, index)
    assert quantity.formula is not None
    used = Path(quantity.formula, scope).walk(quantity.formula, index)
    given = [scope.rules.quantities[node.value] for node, _ in used if node.op == "name"]
    last = given[-1] if given and given[-1].name in trace.origins and not dims else None
    return InputError(
        trace.origin(last, index) if last else quantity.entry.place,
        f"`{quantity.name}` cannot be `{text}`, as it is {_where(trace, dims, index)}.",
        f"Use one of: {', '.join(quantity.type.choices)}.",
    )


def no_value(
    scope: ScenarioScope, entry: Entry, subject: Quantity | Node, blank: Array
) -> InputError:
    """`subject` is a quantity, or the formula of a check."""
    dims = subject.type.dims
    index = first_index(blank, dims)
    formula = subject if isinstance(subject, Node) else subject.formula
    for node, _ in Path(formula, scope).walk(formula, index) if formula else ():
        if node.op == "lookup" and node.args[1].op == "text":
            label, known = node.args[1].value, scope.labels[node.value].tolist()
            if label not in known:
                cause = f"there is no {node.value} `{label}` in this study."
                return entry.refuse("formula", cause, suggest(label, known))
    lacks = [_lack(scope, *each) for each in _sources(scope, subject, index)]
    places, causes, remedies = zip(*lacks or [(entry.place, "", "")], strict=True)
    title = f" ({entry.title})" if entry.title else ""
    return NoValueError(
        places[0],
        f"`{entry.name}`{title} has no value {_where(scope.trace, dims, index, int(blank.sum()))}: "
        f"{'; '.join(dict.fromkeys(causes)) or 'its formula gives none'}.",
        next(filter(None, remedies), "Give the formula a value for that case."),
    )


def _sources(
    scope: ScenarioScope, subject: Quantity | Node, index: Index
) -> Iterator[tuple[Quantity, Index]]:
    formula = subject if isinstance(subject, Node) else subject.formula
    if formula is None:
        assert isinstance(subject, Quantity)
        yield subject, index
        return
    for node, at in Path(formula, scope).blanks(formula, index):
        yield from _sources(scope, scope.rules.quantities[node.value], at)


def _lack(scope: ScenarioScope, quantity: Quantity, index: Index) -> tuple[Place, str, str]:
    """Where a value was looked for, that it is not there, and how to give it."""
    inputs, name, fields = scope.inputs, quantity.name, quantity.entry.fields
    study = inputs.shared.study.fields
    if quantity.kind == "output":
        return quantity.entry.place, f"the procedure `{quantity.entry.name}` gives no `{name}`", ""
    if quantity.kind == "fact":
        remedy = f"Give the scenario a `{name}`." if name == "season" else ""
        return inputs.scenario.fields.place, f"there is no `{name}`", remedy
    if quantity.kind != "input":
        member = "".join(f" for {scope.trace.member(d, index[d])}" for d in quantity.type.dims)
        remedy = f"Set it under `parameters` in the study, or with `--set {name}=VALUE`."
        return study.at("parameters"), f"the parameter `{name}` is not set{member}", remedy
    table, column = fields["table"], fields.get("column", name)
    column = str(scope.value(column["named_by"])) if isinstance(column, dict) else column
    if "hub" in index:
        column = column.replace("{hub}", scope.trace.member("hub", index["hub"]))
    if "rows" in (fixed := scope.rules.entries[table]).fields:
        return fixed.place, f"`{table}` has no `{column}` value for it", ""
    matched = "".join(f" with {k} {scope.value(v)}" for k, v in fields.get("match", {}).items())
    if not (file := ", ".join(each.file.label for each in inputs.shared.tables.given(table))):
        remedy = f"Add the table `{table}`, with `{column}` for it{matched}."
        return study.at("tables"), f"the study has no table `{table}`", remedy
    place = inputs.place(table, index) or Place(file)
    lack = (
        f"`{column}` is blank or absent" if place.line else f"no row{matched} gives its `{column}`"
    )
    return place, f"in {file}, {lack}", f"Give `{column}` for it in {file}."
