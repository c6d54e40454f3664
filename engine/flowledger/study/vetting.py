"""Reads the whole of each table that a process can use.

Formulas read only what a scenario needs. A fault in the rest would wait for the day that needs
it: in default parameters, for the day that a time unit fails.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from flowledger.errors import listing, suggest
from flowledger.rules.evaluate import Array
from flowledger.rules.model import Quantity, RuleSet
from flowledger.study.findings import Finding, note
from flowledger.study.tables import StudyTable


def input_columns(
    rules: RuleSet, used: Collection[str], table: StudyTable, hubs: Sequence[str], whole: bool
) -> Iterator[tuple[Quantity, str]]:
    """Each used input of the table with its column. With `whole`, also where that is absent."""
    for quantity in rules.quantities.values():
        fields = quantity.entry.fields
        if quantity.kind != "input" or quantity.name not in used or fields["table"] != table.name:
            continue
        if isinstance(pattern := fields.get("column", quantity.name), str):
            for column in sorted({pattern.replace("{hub}", hub).lower() for hub in hubs or [""]}):
                if whole or any(name in table for name in (column, *fields.get("also", ()))):
                    yield quantity, column


def unknown_tsos(table: StudyTable, owners: Sequence[str]) -> list[Finding]:
    label, named = table.table.label, set(np.unique(table.texts("tso")).tolist()) - {""}
    return [
        note(
            "warning", "unknown_tso", f"{label} names {t}, which owns no CNEC. {suggest(t, owners)}"
        )
        for t in sorted(named - set(owners))
    ]


def twin_tsos(table: StudyTable, owners: Sequence[str]) -> list[Finding]:
    """A derogation or a floor that is set for one spelling would pass the other by."""
    spellings: dict[str, list[str]] = {}
    for tso in owners:
        spellings.setdefault("".join(filter(str.isalnum, tso.lower())), []).append(tso)
    said = "These count as different TSOs in {}, each with its own parameters: {}."
    return [
        note("warning", "similar_tsos", said.format(table.table.label, listing(own)))
        for own in spellings.values()
        if len(own) > 1
    ]


def unmirrored(table: StudyTable, rows: Array, signed: Sequence[Array]) -> list[Finding]:
    """Rows whose values, which change sign with the direction, were copied to the other one."""
    cnecs = table.texts("cnec", required=True)
    rows = rows[np.argsort(cnecs[rows], kind="stable")]
    pairs = np.flatnonzero(cnecs[rows[1:]] == cnecs[rows[:-1]])
    one, other = (np.array([cells[rows[at]] for cells in signed]) for at in (pairs, pairs + 1))
    one, other = np.nan_to_num(one), np.nan_to_num(other)
    copied = cnecs[rows[pairs]][(one == other).all(axis=0) & one.any(axis=0)]
    message = (
        f"{table.table.label} has the same values for both directions of {listing(copied)}. "
        "Each row is read in its own direction, so the signs should differ."
    )
    return [note("warning", "directions_alike", message)] if len(copied) else []


def refuse_twin_zones(table: StudyTable, zones: Collection[str]) -> None:
    """Where any zone may be named, a slip in its case would make it one outside the region."""
    own, named = {zone.lower(): zone for zone in zones}, table.texts("zone")
    for name in np.unique(named).tolist():
        if (meant := own.get(name.lower(), name)) != name:
            cause = f"`{name}` is not a zone of the study."
            raise table.refuse((named == name).argmax(), "zone", cause, f"Did you mean `{meant}`?")
