"""The rows of the result files, taken from the traces."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from flowledger.rules.evaluate import Array, missing, positions, spread
from flowledger.rules.model import Listing, Process, Quantity, RuleSet
from flowledger.rules.process import DOMAIN_COLUMNS, FILES
from flowledger.rules.typecheck import OWNER
from flowledger.rules.values import blank
from flowledger.runs.trace import Trace

_KEYS = {
    "cnec": {"cnec": "cnec", "direction": "direction"},
    "border": {"from": "exporter", "to": "importer"},
}

# A file's rows in one scenario, by column. A flag is 0, 1 or NaN, as in a trace.
Columns = dict[str, Array]


def keys_of(dims: Sequence[str]) -> dict[str, str]:
    """The columns that say what a row is about, and the quantity of each."""
    return {column: name for dim in dims for column, name in _KEYS.get(dim, {dim: dim}).items()}


KEY_COLUMNS = {file: keys_of([dim]) for file, dim in FILES.items()}


def listings_of(process: Process) -> dict[str, Listing]:
    """Every file that the rules write."""
    main = {file: Listing((FILES[file],), columns) for file, columns in process.files.items()}
    return main | dict(process.listings)


def scenario_rows(rules: RuleSet, process: Process, trace: Trace) -> dict[str, Columns]:
    found, stand_in = {}, process.stand_in(trace.fallback)
    for file, listing in listings_of(process).items():
        if stand_in and file not in stand_in.files:
            continue
        if listing.when is None or trace.values[listing.when] == 1:
            found[file] = _columns(rules, trace, listing)
    for column in left_blank(process, trace) & found.get("cnecs", {}).keys():
        quantity = rules.quantities[process.files["cnecs"][column]]
        found["cnecs"][column] = np.full(len(trace.labels["cnec"]), blank(quantity))
    if "limits" in found:  # the dimension has every possible limit; those with a value exist
        exists = ~missing(found["limits"]["limit"])
        found["limits"] = {name: values[exists] for name, values in found["limits"].items()}
    return found


def left_blank(process: Process, trace: Trace) -> set[str]:
    """Columns of `cnecs`: a default that a rule has read says nothing of a fallback's rows."""
    if (stand_in := process.stand_in(trace.fallback)) is None or stand_in.columns is None:
        return set()
    return {*process.files.get("cnecs", ())} - {*stand_in.columns, *DOMAIN_COLUMNS["cnecs"]}


def listed_cells(
    rules: RuleSet, process: Process, trace: Trace, file: str, listing: Listing
) -> Array:
    """The cell of its dimensions that each of a file's rows in this scenario stands for."""
    stand_in, dims = process.stand_in(trace.fallback), listing.dims
    if (stand_in and file not in stand_in.files) or (
        listing.when and trace.values[listing.when] != 1
    ):
        return np.empty(0, int)
    if file == "limits":
        return np.flatnonzero(~missing(trace.values[listing.columns["limit"]]))
    if listing.where:
        return np.flatnonzero(_cells(rules.quantities[listing.where], trace, dims) == 1)
    return np.arange(math.prod(len(trace.labels[dim]) for dim in dims))


def row_name(row: Any) -> str:
    """A row of a domain, in words."""
    what = row["constraint"] or f"{row['cnec']} {row['direction']}"
    return f"{what} in {row['scenario']}"


def flags_of(rules: RuleSet, listing: Listing) -> list[str]:
    return [c for c, name in listing.columns.items() if rules.quantities[name].type.kind == "flag"]


def frame_of(parts: Sequence[Columns], flags: Sequence[str] = ()) -> Any:
    import pandas as pd

    from flowledger.tabular.arrays import arrow_texts

    def joined(name: str) -> Any:
        cells = np.concatenate([part[name] for part in parts])
        return arrow_texts(cells).to_pandas() if cells.dtype.kind == "U" else cells

    frame = pd.DataFrame({name: joined(name) for name in parts[0]}, copy=False)
    for column in (column for column in (*flags, "presolved") if column in frame):
        frame[column] = frame[column].astype("boolean" if frame[column].hasnans else bool)
    return frame


def _columns(rules: RuleSet, trace: Trace, listing: Listing) -> Columns:
    """Quantities per hub come last, one column for each hub, unless the rows are hubs."""
    dims = listing.dims
    picked: Any = slice(None)
    if listing.where is not None:
        picked = np.flatnonzero(_cells(rules.quantities[listing.where], trace, dims) == 1)
    count = np.arange(math.prod(len(trace.labels[dim]) for dim in dims))[picked].size
    plain: Columns = {} if listing.timeless else {"scenario": np.full(count, trace.scenario)}
    by_hub: Columns = {}
    for column, name in {**(listing.keys or keys_of(dims)), **listing.columns}.items():
        quantity = rules.quantities[name]
        if "hub" not in quantity.type.dims or "hub" in dims:
            plain[column] = _cells(quantity, trace, dims)[picked]
            continue
        for at, hub in enumerate(trace.labels["hub"]):
            by_hub[f"{column}_{hub}"] = _cells(quantity, trace, dims, at)[picked]
    return plain | by_hub


def _cells(quantity: Quantity, trace: Trace, dims: tuple[str, ...], hub: int = -1) -> Array:
    if quantity.name not in trace.values:  # in a fallback
        return spread(np.array(blank(quantity)), (), dims, trace).reshape(-1)
    values, own = trace.values[quantity.name], quantity.type.dims
    if hub >= 0:
        values = values[(*(hub if dim == "hub" else slice(None) for dim in own), ...)]
        own = tuple(dim for dim in own if dim != "hub")
    if "tso" in own and "tso" not in dims:
        owners = positions(trace.labels["tso"], trace.values[OWNER])
        values, own = values.take(owners, axis=-1), (*own[:-1], "cnec")
    return spread(values, own, dims, trace).reshape(-1)


def columns_of(frame: Any) -> Columns:
    return {
        name: column.to_numpy(float if column.dtype.kind in "fb" else str)
        for name, column in frame.items()
    }
