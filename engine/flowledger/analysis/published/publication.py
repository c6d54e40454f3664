"""Published records as constraints: which kind each one is, and which only repeat another."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flowledger.analysis.published.layout import PTDF, Kind, columns, kinds, their_names
from flowledger.analysis.published.records import read_records
from flowledger.errors import InputError, Place, listing
from flowledger.rules.evaluate import Array
from flowledger.rules.model import RuleSet, as_list
from flowledger.tabular.header import squash

CNEC, LIMIT, BALANCE = "cnec", "limit", "balance"
KEY = ["scenario", "tso", "branch", "contingency", "direction"]


@dataclass(frozen=True)
class Publication:
    """`rows` has each constraint's first record, and any further record with other values.

    Its `kind` is `cnec`, `limit` or `balance`, and `first` is the index of the constraint's first
    record. `told` is false where no column shows what kind of publication this is.
    """

    rows: Any
    records: int
    kind: Kind
    told: bool
    notes: Sequence[str]

    @property
    def label(self) -> str:
        return listing(self.rows["file"].unique())

    def of_kind(self, kind: str) -> Any:
        return self.rows[self.rows["kind"] == kind]

    def lacking(self) -> list[str]:
        """The required columns that no CNEC fills, as the publisher names them."""
        cnecs = self.of_kind(CNEC)
        required = self.kind.fields["required"] if len(cnecs) else ()
        return their_names(item for item in required if not filled(cnecs, item).any())


def read_publication(
    paths: Sequence[Path], options: Mapping[str, str], rules: RuleSet | None = None
) -> Publication:
    """`rules`, if the user chose them, settle the kind."""
    frames, notes = zip(*(read_records(path, options) for path in paths), strict=True)
    told = {} if rules else _told(frames)
    if len(told) > 1:
        files = " and ".join(f"{file} is {name}" for name, (_, file) in told.items())
        raise InputError(None, f"{files}.", "Import each time frame on its own.")
    kind = _kind_of(rules) if rules else next((kind for kind, _ in told.values()), kinds()[0])
    records = pd.concat(frames, ignore_index=True)
    records["tso"] = _one_spelling(records["tso"])
    rows = _constraints(records)
    rows["kind"] = _classify(rows)
    told_notes = [note for each in notes for note in each]
    return Publication(rows, len(records), kind, bool(told or rules), told_notes)


def hubs_of(rows: Any) -> list[str]:
    return [column.removeprefix(PTDF) for column in rows if column.startswith(PTDF)]


def filled(rows: Any, names: str | Iterable[str]) -> Array:
    """Which rows have a value in one of these columns."""
    return np.asarray(rows.reindex(columns=as_list(names)).notna().any(axis=1))


def refuse(row: Any, cause: str, remedy: str) -> InputError:
    which = " ".join(filter(None, [f"`{row['branch']}`", row["direction"]]))
    place = Place(row["file"], int(row["line"]))
    return InputError(place, f"record {row['row']}, {which}: {cause}", remedy)


def refuse_blanks(rows: Any, required: Iterable[Any], remedy: str) -> None:
    for item in required:
        if not (given := filled(rows, item)).all():
            raise refuse(rows[~given].iloc[0], f"{their_names([item])[0]} has no value.", remedy)


def _told(frames: Sequence[Any]) -> dict[str, tuple[Kind, str]]:
    """Each time frame that some file's columns show, with its kind and such a file."""
    found = {}
    for frame in frames:
        # On limits alone the telling terms may all be zero, so there any value counts.
        rated = frame.reindex(columns=["imax"]).any(axis=None)
        for kind in kinds():
            telling = frame.reindex(columns=kind.fields["told_by"])
            if (telling if rated else telling.notna()).any(axis=None):
                found[kind.timeframe] = kind, frame["file"].iloc[0]
                break
    return found


def _kind_of(rules: RuleSet) -> Kind:
    for kind in kinds():
        wanted = {*kind.fields["relations"], kind.fields["limits"]["rule"]}
        fits = kind.timeframe in rules.head["timeframes"] and wanted <= set(rules.quantities)
        if fits and "published_ram" in rules.quantities:
            return kind
    names = listing(kind.methodology for kind in kinds())
    cause = f"{rules.name} is not a rule set for published domains."
    raise InputError("--methodology", cause, f"Use one of {names}, or a changed copy of one.")


def _one_spelling(names: Any) -> Any:
    """`TenneT BV` in one source is `TENNETBV` in another. The commoner spelling stays."""
    counts, spelt = names.value_counts().sort_index(), dict[str, str]()
    ranked = counts.sort_values(ascending=False, kind="stable").index
    return names.map({name: spelt.setdefault(squash(name), name) for name in ranked})


def _constraints(records: Any) -> Any:
    """A constraint has one record for each branch of its contingency, all with the same values."""
    values = [c for c in records if c.startswith(PTDF) or (c in columns() and columns()[c].unit)]
    part = records["part"].fillna(1) if "part" in records else pd.Series(1, records.index)
    rows = records.loc[part.sort_values(kind="stable").index].drop_duplicates([*KEY, *values])
    first = rows.index.to_series()
    of_key = first.groupby([rows[column] for column in KEY], sort=False).transform("first")
    return rows.assign(first=first.where(part[rows.index] <= 1, of_key)).sort_index()


def _classify(rows: Any) -> Array:
    """By what a row says, since names differ between sources."""
    unrated = rows.reindex(columns=["imax"])["imax"].fillna(0).to_numpy() == 0
    ptdf = rows[[PTDF + hub for hub in hubs_of(rows)]].fillna(0).to_numpy()
    if not ptdf.size:
        idle = (rows.reindex(columns=["imax", "u_ref"]) == 0).all(axis=1)
        return np.where(idle, LIMIT, CNEC)
    loaded = (ptdf != 0).sum(axis=1)
    whole = unrated & np.isin(ptdf, (-1, 0, 1)).all(axis=1) & (np.abs(ptdf.sum(axis=1)) == loaded)
    balance = whole & (loaded > 1) & (rows["ram"].to_numpy() == 0)
    return np.select([whole & (loaded == 1), balance], [LIMIT, BALANCE], CNEC)
