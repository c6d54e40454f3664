"""What a process does with a scenario that fails: when it does, and what stands in for it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from flowledger.errors import listing, suggest
from flowledger.rules.draft import Draft
from flowledger.rules.model import Check, Entry, Failing, Process, Quantity, StandIn, as_list, reach
from flowledger.rules.typecheck import OPEN_DIMENSIONS, per

NEIGHBOURS, NO_ROWS = "neighbours", "none"
FACTS = ("failure_cause", "stood_in_by", "time_without_results")


def with_stand_ins(
    process: Process,
    parts: Sequence[Entry],
    draft: Draft,
    quantities: Mapping[str, Quantity],
    checks: Iterable[Check],
) -> Process:
    """A later part's `fails` or `stand_in` adds to an earlier one's, field by field."""
    if not (sources := [part for part in parts if "fails" in part.fields]):
        return process
    entry, tables = sources[-1], [n for n, e in draft.entries.items() if e.kind == "table"]
    for fact in FACTS:
        if quantities[fact].kind != "fact":
            cause = "a version with fallbacks needs the engine's own fact of this name."
            raise quantities[fact].entry.refuse("", cause, "Choose another name.")
    failing = Failing(**entry.fields["fails"])
    _known(entry, "fails", failing.without, tables)
    _known(entry, "fails", filter(None, [failing.method, failing.when]), quantities)
    for name, kind in ((failing.method, "text"), (failing.when, "flag")):
        if name and (quantities[name].type.kind != kind or quantities[name].type.dims):
            raise entry.refuse("fails", f"`{name}` is not a single {kind}.", "Name one that is.")
    if process.domain.get("scope") == "union":
        cause = "a scenario can be stood in for only where each has a domain of its own."
        raise entry.refuse("fails", cause, "Remove `fails`, or give the domain `scope: scenario`.")
    stand_ins: dict[str, StandIn] = {}
    for part in (part for part in parts if "stand_in" in part.fields):
        own = tuple(c for c in checks if part.name in as_list(c.entry.fields.get("during")))
        found = _stand_in(part, stand_ins.get(part.fields["stand_in"]["method"]), own, draft)
        _check(found, process, quantities, tables)
        stand_ins[found.method] = found
    choices = quantities[failing.method].type.choices
    if not choices or set(choices) - set(stand_ins):
        cause = f"`{failing.method}` may name a method that has no `stand_in`."
        raise entry.refuse("fails", cause, f"Give it `choices` among: {listing(stand_ins, 20)}.")
    return replace(process, failing=failing, stand_ins=tuple(stand_ins.values()))


def _stand_in(
    entry: Entry, earlier: StandIn | None, checks: tuple[Check, ...], draft: Draft
) -> StandIn:
    """What is repealed is left out."""
    fields = entry.fields["stand_in"]
    found = earlier or StandIn(entry, fields["method"])
    changes: dict[str, object] = {"rows": fields.get("rows", found.rows)}
    for key in ("files", "afresh", "carries", "columns"):
        if key in fields:
            names = (name for name in fields[key] if name not in draft.repealed)
            changes[key] = (*(getattr(found, key) or ()), *names)
    for key in ("lowest", "takes"):
        own = {k: v for k, v in fields.get(key, {}).items() if not {k, v} & {*draft.repealed}}
        changes[key] = {**getattr(found, key), **own}
    return replace(found, checks=(*found.checks, *checks), **changes)  # type: ignore[arg-type]


def _known(entry: Entry, field: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise entry.refuse(field, f"`{name}` is unknown here.", suggest(name, known))


def _check(
    stand_in: StandIn, process: Process, quantities: Mapping[str, Quantity], tables: list[str]
) -> None:
    entry, takes = stand_in.entry, stand_in.takes
    _known(entry, "stand_in", [stand_in.rows], [NEIGHBOURS, NO_ROWS, *tables])
    _known(entry, "stand_in", stand_in.files, [*process.files, *process.listings])
    _known(entry, "stand_in", stand_in.afresh, [*quantities, *tables])
    named = [*stand_in.carries, *stand_in.lowest, *takes, *takes.values()]
    _known(entry, "stand_in", named, quantities)
    if stand_in.rows != NEIGHBOURS and (stand_in.carries or stand_in.lowest):
        cause = "only `rows: neighbours` has values to carry over."
        raise entry.refuse("stand_in", cause, "Use `takes`.")
    if ("cnecs" in stand_in.files) != ("limits" in stand_in.files) and process.domain:
        raise entry.refuse("stand_in", "a domain needs `cnecs` and `limits`.", "List both.")
    for name in stand_in.lowest:
        if quantities[name].type.kind != "number" or "cnec" in quantities[name].type.dims:
            cause = f"`{name}` has no lowest value over two scenarios."
            raise entry.refuse("stand_in", cause, "Name a number that is not per CNEC.")
    for name, other in takes.items():
        own, theirs = quantities[name].type, quantities[other].type
        if (own.kind, own.unit) != (theirs.kind, theirs.unit) or {*theirs.dims} - {*own.dims}:
            remedy = f"Name a {own.kind} {own.unit} that is {per(own.dims)}."
            raise entry.refuse("stand_in", f"`{other}` cannot take the place of `{name}`.", remedy)
    taken = {name: replace(quantities[name], needs=(other,)) for name, other in takes.items()}
    for name, other in takes.items():
        if name in reach({**quantities, **taken}, [other]):
            cause = f"`{other}` takes the place of `{name}`, and depends on it."
            raise entry.refuse("stand_in", cause, "Write it from other quantities.")


def carried(quantities: Mapping[str, Quantity], stand_in: StandIn) -> set[str]:
    """`carries`, and of the CNECs' values all that lead to them or rest on nothing `afresh`."""
    if stand_in.rows != NEIGHBOURS:
        return set()
    before = reach(quantities, stand_in.carries)
    cut = {name: quantity for name, quantity in quantities.items() if name not in stand_in.carries}
    return set(stand_in.carries) | {
        name
        for name, quantity in quantities.items()
        if "cnec" in quantity.type.dims and quantity.kind != "fact"
        if not set(quantity.type.dims) & set(OPEN_DIMENSIONS)
        if name in before or not reach(cut, [name]) & set(stand_in.afresh)
    }
