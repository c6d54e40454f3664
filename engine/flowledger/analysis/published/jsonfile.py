"""A domain saved as JSON, as a table. A record's number stands for its line."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from flowledger.analysis.published.layout import PTDF, columns, layout
from flowledger.errors import InputError, Place, listing
from flowledger.tabular import Table, decode_text, files, limits
from flowledger.tabular.cells import Cell, Fault, ListColumn, Sheet, to_cell
from flowledger.tabular.header import Names

# After any byte-order mark, and whatever the width of a character.
_START = re.compile(rb"[\xef\xbb\xbf\xff\xfe\s\x00]*(\{[\s\x00]*[\"}]|\[[\s\x00]*[{\]])")
_NESTED = Fault("The value is a list or an object.", "Give one value.")


def is_json(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return _START.match(file.read(4096)) is not None
    except OSError:
        return False  # the table reader says why


def read_json(
    path: Path, label: str, expected: Collection[str], options: Mapping[str, str]
) -> tuple[Table, list[str]]:
    """The table, and what a reader should know about the file."""
    document = _parse(path, label, options.get("encoding"))
    head = document if isinstance(document, dict) else {}
    records = _records(document, label)
    names = Names(expected)
    # What is said once for the whole file, such as its time, holds for each record.
    common = {k: v for k, v in head.items() if isinstance(v, str) and names.found([k])}
    hubs = head.get(layout()["json"]["hubs"])
    bare = {hub for hub in hubs if isinstance(hub, str)} if isinstance(hubs, list) else set()
    rows = [common | _flat(record, bare) for record in records]
    keys = list(dict.fromkeys(key for row in rows for key in row))
    limits.check_shape(label, len(rows), len(keys))
    cells = [ListColumn([_cell(row.get(key)) for row in rows]) for key in keys]
    sheet = Sheet((None, keys), cells, np.arange(1, len(rows) + 1), comma_separated=True)
    table = Table(sheet, label, names, options.get("decimal"), options.get("date_order"))
    total = head.get(layout()["json"]["total"])
    partial = isinstance(total, int) and total > len(rows)
    return table, [f"{label} is one page: it has {len(rows)} of {total} rows."] * partial


def _parse(path: Path, label: str, encoding: str | None) -> Any:
    text = decode_text(files.read_bytes(path, label, limits.FILE_BYTES), label, encoding)

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            keys = [key for key, _ in pairs]
            twice = next(key for key in keys if keys.count(key) > 1)
            raise InputError(label, f"an object has the key `{twice}` twice.", "Keep one.")
        return found

    try:
        return json.loads(text, object_pairs_hook=unique, parse_constant=str)
    except (ValueError, RecursionError) as error:
        raise InputError(
            Place(label, getattr(error, "lineno", None)),
            f"this is not valid JSON: {getattr(error, 'msg', error)}.",
            "The file may be cut short, or hold several documents. Download it again.",
        ) from None


def _records(document: Any, label: str) -> list[dict[str, Any]]:
    known, records = layout()["json"], document
    if isinstance(document, dict):
        key = next((key for key in known["records"] if isinstance(document.get(key), list)), None)
        if key is None:
            told = [why for mark, why in known["other"].items() if mark in document]
            keys = f"it has only the keys {listing(document, 10)}" if document else "it is empty"
            raise InputError(
                label,
                f"this is not a flow-based domain: {(*told, keys)[0]}.",
                f"Give a file with its constraints under one of: {listing(known['records'])}.",
            )
        records = document[key]
    if not records:
        raise InputError(
            label, "the list of constraints is empty.", "Download a time that has some."
        )
    for number, record in enumerate(records, start=1):
        if not isinstance(record, dict):
            raise InputError(Place(label, number), "the record is not an object.", "Remove it.")
    return list(records)


def _flat(record: Mapping[str, Any], hubs: Collection[str]) -> dict[str, Any]:
    """PTDFs may stand in an object of their own, or under the bare name of their hub."""
    row: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict) and key.lower().startswith("ptdf"):
            row |= {k if k.lower().startswith("ptdf") else PTDF + k: v for k, v in value.items()}
        else:
            row[PTDF + key if key in hubs else key] = value
    listed, name = layout()["json"]["branches"], columns()["contingency"].names[0]
    if name not in row and isinstance(branches := row.get(listed["under"]), list):
        names = (each.get(listed["name"]) for each in branches if isinstance(each, dict))
        row[name] = " ".join(each.strip() for each in names if isinstance(each, str))
    return row


def _cell(value: Any) -> Cell:
    if isinstance(value, str):  # JSON can spell half a character, which no file can hold
        return value.encode(errors="replace").decode()
    return _NESTED if isinstance(value, list | dict) else to_cell(value)
