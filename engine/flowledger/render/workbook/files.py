"""The result files that have a sheet."""

from __future__ import annotations

from typing import NamedTuple

from flowledger.rules.model import Listing
from flowledger.runs.record import Record
from flowledger.runs.results.frames import keys_of, listings_of

SHEETS = {"cnecs": "CNECs", "limits": "Limits", "ntc": "NTCs", "atc": "ATCs"}


class ResultFile(NamedTuple):
    """`compared` is the column that is held against the engine's."""

    listing: Listing
    dim: str
    keys: dict[str, str]
    compared: str | None


def result_files(record: Record) -> dict[str, ResultFile]:
    return {
        file: ResultFile(own, own.dims[0], keys_of(own.dims), _compared(record, own))
        for file, own in listings_of(record.process).items()
        if file in SHEETS and file in record.frames
        if len(own.dims) == 1 and not (own.keys or own.timeless)
    }


def _compared(record: Record, listing: Listing) -> str | None:
    """The margin, or else the last figure."""
    found = {column: record.rules.quantities[name].type for column, name in listing.columns.items()}
    figures = [c for c, own in found.items() if own.kind == "number" and "hub" not in own.dims]
    return next((c for c in ("ram", "mw", *reversed(figures)) if c in figures), None)
