"""A study's table of CNECs as a trace, so that formulas can be evaluated on its rows."""

from __future__ import annotations

import numpy as np

from flowledger.rules import values
from flowledger.rules.evaluate import Array, missing
from flowledger.rules.model import Quantity, RuleSet
from flowledger.rules.typecheck import OWNER
from flowledger.runs.trace import Trace
from flowledger.study.columns import read_column
from flowledger.study.table import StudyTable


def as_trace(rules: RuleSet, table: StudyTable, names: set[str], like: Trace) -> Trace:
    """`names` are inputs, whose columns are read from this table. `like` lends its hubs."""
    tsos = table.texts("tso")
    facts = {name: table.texts(name) for name in ("cnec", "direction", "branch", "contingency")}
    labels = {**like.labels, "cnec": facts["cnec"], "tso": np.unique(tsos)}
    trace = Trace("", labels, like.tables, values=facts | {OWNER: tsos})
    trace.dims = dict.fromkeys(trace.values, ("cnec",)) | {"tso": ("tso",)}
    trace.values["tso"] = labels["tso"]
    for quantity in (rules.quantities[name] for name in names):
        column = str(quantity.entry.fields.get("column", quantity.name))
        hubs = labels["hub"].tolist() if "{hub}" in column else [""]
        found = [_read(table, quantity, column.replace("{hub}", hub).lower()) for hub in hubs]
        trace.values[quantity.name] = np.stack(found) if "{hub}" in column else found[0]
        trace.dims[quantity.name] = quantity.type.dims
    return trace


def inputs_of(rules: RuleSet, table: str, roots: list[str]) -> set[str]:
    inputs = rules.of_kind("input")
    return {n for n in rules.reach(roots) if n in inputs and inputs[n].fields["table"] == table}


def _read(table: StudyTable, quantity: Quantity, column: str) -> Array:
    found, fields = read_column(table, quantity, column), quantity.entry.fields
    if "default" not in fields:
        return found
    return np.where(missing(found), values.read(quantity, fields["default"], fields.place), found)
