"""The further files that a `results` entry declares."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

from flowledger.errors import suggest
from flowledger.rules.draft import Draft
from flowledger.rules.model import Entry, Listing, Quantity, as_list
from flowledger.rules.typecheck import ordered, per


def named_columns(items: Iterable[Any], draft: Draft) -> dict[str, str]:
    """A column is a quantity's name, or `column: quantity`. A repealed one is left out."""
    columns: dict[str, str] = {}
    for item in items:
        columns |= item if isinstance(item, dict) else {item: item}
    return {column: name for column, name in columns.items() if name not in draft.repealed}


def listing(entry: Entry, file: str, draft: Draft, quantities: Mapping[str, Quantity]) -> Listing:
    fields = entry.fields["files"][file]
    if not re.fullmatch("[a-z_]+", file):
        raise entry.refuse("files", f"`{file}` cannot name a file.", "Use a to z and `_`.")
    dims, columns = ordered(as_list(fields["per"])), named_columns(fields["columns"], draft)
    keys, timeless = fields.get("keys"), fields.get("timeless", False)
    found = Listing(dims, columns, fields.get("when"), fields.get("where"), keys, timeless)
    for name in (*dims, *found.needs):
        if name not in quantities:
            raise entry.refuse("files", f"`{name}` is not defined.", suggest(name, quantities))
    rows = {*dims, *(["tso"] if "cnec" in dims else [])}
    for flag, allowed in ((found.when, set()), (found.where, rows)):
        if flag and (
            quantities[flag].type.kind != "flag" or {*quantities[flag].type.dims} - allowed
        ):
            cause = f"`{flag}` cannot pick the rows of {file}.csv."
            wanted = per(dims if allowed else ())
            raise entry.refuse("files", cause, f"Name what is true or false, and {wanted}.")
    for name in (*(keys or {}).values(), *columns.values()):
        own = quantities[name].type
        if set(own.dims) - rows - {"hub"} or own.kind == "list":
            cause = f"`{name}` is {per(own.dims)}, and cannot be a column of {file}.csv."
            raise entry.refuse("files", cause, f"Name what is {per(dims)}.")
    return found
