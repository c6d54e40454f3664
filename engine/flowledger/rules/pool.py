"""What a process that estimates from history takes from earlier runs."""

from __future__ import annotations

from collections.abc import Mapping

from flowledger.errors import suggest
from flowledger.rules.draft import Draft
from flowledger.rules.model import Entry, Pool, Quantity, reach
from flowledger.rules.typecheck import per

# The facts that a pooled row brings along, by the dimension that it is a row of.
ROW_FACTS = {"cnec": ("cnec", "direction", "branch"), "zone": ("zone",)}
_KINDS = {"time_units": "flag", "where": "flag", "apart": "text"}


def pool_of(entry: Entry, draft: Draft, quantities: Mapping[str, Quantity]) -> Pool:
    fields = entry.fields["pool"]
    tables = [
        name
        for name, each in draft.entries.items()
        if each.kind == "table" and each.fields.get("per") in list(ROW_FACTS)
    ]
    if fields["table"] not in tables:
        cause = f"`{fields['table']}` is not a table of CNECs or of zones."
        raise entry.refuse("pool", cause, suggest(fields["table"], tables))
    dim = draft.entries[fields["table"]].fields["per"]
    pool = Pool(dim=dim, **{"member": dim, **fields})
    if pool.member not in (members := [n for n in ROW_FACTS[dim] if n != "direction"]):
        cause = f"rows cannot be pooled by `{pool.member}`."
        raise entry.refuse("pool", cause, suggest(pool.member, members))
    for field in (field for field in ("months", *_KINDS) if field in fields):
        if (name := fields[field]) not in quantities:
            raise entry.refuse("pool", f"`{name}` is not defined.", suggest(name, quantities))
        found, dims = quantities[name].type, (dim,) * (field in _KINDS)
        if (found.kind, found.dims) != (kind := _KINDS.get(field, "number"), dims):
            cause = f"`{name}` does not fit `{field}`."
            raise entry.refuse("pool", cause, f"Name a {kind} that is {per(dims)}.")
    return pool


def pooled_inputs(pool: Pool, quantities: Mapping[str, Quantity], needs: list[str]) -> list[str]:
    """The inputs that `needs` read from pooled rows. Only their columns are kept."""
    reached = reach(quantities, needs)
    return [
        name
        for name, quantity in quantities.items()
        if name in reached and quantity.kind == "input"
        if quantity.entry.fields["table"] == pool.table
    ]
