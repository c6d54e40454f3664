"""Quantities that only a report can work out: from later tables, other runs, or many time units."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from flowledger.rules.catalogue import parsed, vocabulary
from flowledger.rules.expression import Node, Type
from flowledger.rules.model import Entry, Process, Quantity, reach

AFTER_RUN, OVER_TIME, IN_COUNTERPART = "after_run", "over_time", "in_counterpart"
OF_PERIOD = "of_period"

# What each way of gathering takes.
_TAKES = {
    "sum": ("number", "flag"),
    "mean": ("number", "flag"),
    "max": ("number",),
    "min": ("number",),
    "time_units": ("flag",),
    "hours": ("flag",),
    "distinct": ("text",),
    "texts": ("text",),
}


def gathered_type(entry: Entry, formula: Node) -> Type:
    """One value for a group of rows, whatever the formula is per."""
    how, own = entry.fields[OVER_TIME], formula.type
    if own.kind not in _TAKES[how]:
        cause = f"`{how}` takes a {' or a '.join(_TAKES[how])}, and the formula gives a {own.kind}."
        raise entry.refuse(OVER_TIME, cause, "Change one of the two.")
    for field in ("unit", "per", "examples", IN_COUNTERPART):
        if field in entry.fields:
            remedy = "Give it to a rule for one row, and gather that rule."
            raise entry.refuse(field, f"a rule with `{OVER_TIME}` has no `{field}`.", remedy)
    if how == "texts":
        return Type("text")
    return Type(unit="h" if how == "hours" else own.unit)


def is_gathered(quantity: Quantity) -> bool:
    return OVER_TIME in quantity.entry.fields


def comes_after_run(quantity: Quantity, entries: Mapping[str, Entry]) -> bool:
    entry = quantity.entry
    if quantity.kind == "input":
        return bool(entries[entry.fields["table"]].fields.get(AFTER_RUN))
    if quantity.kind == "output":
        calls = parsed(vocabulary(entry.vocabulary))["procedures"]
        return bool(calls[entry.fields["call"]].get(AFTER_RUN))
    return any(entry.fields.get(mark) for mark in (AFTER_RUN, OVER_TIME, IN_COUNTERPART))


def _resting_on(quantities: Mapping[str, Quantity], names: Iterable[str]) -> set[str]:
    found = set(names)
    while more := {n for n, q in quantities.items() if not found.isdisjoint(q.needs)} - found:
        found |= more
    return found


def for_reports(quantities: Mapping[str, Quantity], entries: Mapping[str, Entry]) -> set[str]:
    """All that no run can evaluate."""
    return _resting_on(
        quantities, (n for n, q in quantities.items() if comes_after_run(q, entries))
    )


def of_groups(quantities: Mapping[str, Quantity]) -> set[str]:
    """All that has one value for a group of time units."""
    own = (n for n, q in quantities.items() if is_gathered(q) or q.entry.fields.get(OF_PERIOD))
    return _resting_on(quantities, own)


def check_use(
    quantities: Mapping[str, Quantity], entries: Mapping[str, Entry], processes: Iterable[Process]
) -> None:
    late = for_reports(quantities, entries)
    shown = [name for entry in entries.values() for name in entry.fields.get("data", ())]
    evaluated = reach(quantities, [*shown, *(n for each in processes for n in each.needs)])
    for name in sorted(evaluated & late):
        if comes_after_run(quantities[name], entries):
            cause = f"`{name}` has no value until a report is made, and a run would need it."
            users = [q for q in quantities.values() if q.name in evaluated and name in q.needs]
            entry = next((q.entry for q in users), quantities[name].entry)
            raise entry.refuse("formula", cause, "Use it only under the `figures` of a report.")
    grouped = of_groups(quantities)
    for quantity in (quantities[name] for name in sorted(grouped)):
        for name in quantity.needs:
            other = quantities.get(name)
            is_setting = other and other.kind in ("parameter", "reading") and not other.type.dims
            if (
                is_gathered(quantity)
                if name in grouped
                else not (is_gathered(quantity) or is_setting)
            ):
                cause = f"it mixes values of one time unit with figures over many, at `{name}`."
                remedy = f"Gather once, with `{OVER_TIME}`; then use only figures and parameters."
                raise quantity.entry.refuse("formula", cause, remedy)
