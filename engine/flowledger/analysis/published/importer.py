"""Turns a publication into a study."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd
import yaml

from flowledger.analysis.published.audit import Audit, audit
from flowledger.analysis.published.layout import PUBLISHED, columns, layout
from flowledger.analysis.published.market import PublishedMarket, market_of
from flowledger.analysis.published.publication import (
    BALANCE,
    CNEC,
    KEY,
    LIMIT,
    Publication,
    refuse,
)
from flowledger.analysis.published.records import DIRECTIONS
from flowledger.errors import InputError, listing
from flowledger.rules.model import RuleSet
from flowledger.study.definition import STUDY_FILE
from flowledger.tabular import write_csv

AS_PUBLISHED = "as-published.yaml"
_NO_TSO = "unknown"


@dataclass(frozen=True)
class Imported:
    """A study that is ready to be written. `amendment` is a file to put beside it."""

    fields: Mapping[str, Any]
    tables: Mapping[str, Any]
    amendment: Path | None
    notes: Sequence[str]

    def write(self, folder: Path) -> None:
        for name, frame in self.tables.items():
            write_csv(folder / f"{name}.csv", frame)
        if self.amendment:
            (folder / AS_PUBLISHED).write_bytes(self.amendment.read_bytes())
        text = yaml.safe_dump(
            self.fields, sort_keys=False, allow_unicode=True, default_flow_style=None, width=100
        )
        (folder / STUDY_FILE).write_bytes(text.encode())


def import_study(
    publication: Publication, rules: RuleSet, methodology: str, as_published: bool = False
) -> Imported:
    """`methodology` is how the study names `rules`."""
    _refuse_unfit(publication)
    market, lacking = market_of(publication), publication.lacking()
    notes = [*publication.notes, *market.notes, *_without_terms(publication, lacking)]
    found = None if as_published or lacking else audit(publication, rules)
    cnecs = _cnecs(publication, market, found, notes)
    limits = _limits(publication, market, cnecs, notes)
    tables = {
        "borders": market.borders(),
        "hvdc": market.hvdc(),
        "cnecs": _table(cnecs, rules, "cnecs", found is not None, market),
        "limits": _table(limits, rules, "limits", found is not None, market),
    }
    tables = {name: frame for name, frame in tables.items() if len(frame) or name == "borders"}
    times = _times(cnecs, notes)
    fields = {
        "format": 1,
        "name": f"Imported from {listing((Path(f).name for f in cnecs['file'].unique()), 3)}",
        "methodology": methodology,
        "amendments": [] if found else [AS_PUBLISHED],
        "timeframe": publication.kind.timeframe,
        "period": min(times.values()).date().isoformat(),
        "zones": market.zones,
        "scenarios": [{"id": name, "time": time.isoformat()} for name, time in times.items()],
        "tables": {name: f"{name}.csv" for name in tables},
    }
    return Imported(
        fields, tables, None if found else publication.kind.folder / AS_PUBLISHED, notes
    )


def _refuse_unfit(publication: Publication) -> None:
    rows, cnecs = publication.rows, publication.of_kind(CNEC)
    if not len(cnecs):
        raise InputError(publication.label, "it has no CNEC.", "Give a file that has some.")
    if (timeless := rows[rows["scenario"] == ""]).size:
        name = columns()["time"].names[0]
        cause = "it has no column that says which time it is for."
        raise InputError(timeless["file"].iloc[0], cause, f"Add `{name}`, as JAO publishes it.")
    if (further := rows[rows["first"] != rows.index]).size:
        first = rows.loc[further["first"].iloc[0]]
        cause = f"it continues record {first['row']} of {first['file']}, with other values."
        raise refuse(further.iloc[0], cause, "Keep the right one. `flowledger audit` checks both.")
    named = cnecs[cnecs["direction"] != ""]
    earlier = named.groupby(KEY)["file"].transform("first")
    if (again := named["file"] != earlier).any():
        cause = f"{earlier[again].iloc[0]} has this CNEC at this time too, with other values."
        raise refuse(named[again].iloc[0], cause, "Import one computation at a time.")


def _without_terms(publication: Publication, lacking: Sequence[str]) -> list[str]:
    notes = []
    if lacking:
        notes.append(f"Each RAM is taken as published: there are no values for {listing(lacking)}.")
    if not publication.told:
        timeframe = publication.kind.timeframe
        notes.append(
            f"No column shows the time frame. It is taken as {timeframe}; see --methodology."
        )
    return notes


def _cnecs(
    publication: Publication, market: PublishedMarket, found: Audit | None, notes: list[str]
) -> Any:
    rows = publication.of_kind(CNEC)
    rows = _with_declared(rows, found, notes) if found else _tighter(rows, market, notes)
    if undirected := int((rows["direction"] == "").sum()):
        notes.append(
            f"{undirected:,} CNECs have no published direction, and are written as "
            f"`{DIRECTIONS[0]}` with their values as they stand."
        )
    balances = publication.of_kind(BALANCE)
    if (further := balances.loc[[not each for each in market.implies(balances)]]).size:
        # With all terms at zero, the rules give such a row its RAM of zero.
        terms = [name for name in rows if name in columns() and columns()[name].unit]
        further = further.assign(**dict.fromkeys(terms, 0.0))
        rows = pd.concat([rows, further.fillna(dict.fromkeys(market.ptdf_columns, 0.0))])
        notes.append(
            f"These balances stand among the CNECs: {listing(further['branch'].unique())}."
        )
    return _named(rows, market)


def _with_declared(rows: Any, found: Audit, notes: list[str]) -> Any:
    """What the TSO declares is kept where it does not follow. All else is left to the rules."""
    kept = {}
    for name, how in found.publication.kind.fields["relations"].items():
        wrong = found.deviations[found.deviations["quantity"] == name]
        if not len(wrong):
            continue
        count = f"The published {columns()[name].label} does not follow on {len(wrong):,} rows"
        if "kept_as" not in how:
            notes.append(f"{count}. A run computes it again; `--as-published` keeps each RAM.")
            continue
        notes.append(f"{count}. The study keeps it; `flowledger audit` gives the causes.")
        if explaining := how.get("or_with", {}).get("kept_as"):
            kept[explaining] = wrong["explained_by"]
            wrong = wrong[wrong["explained_by"].isna()]
        kept[how["kept_as"]] = wrong["published"]
    return rows.assign(**kept)


def _tighter(rows: Any, market: PublishedMarket, notes: list[str]) -> Any:
    """Some sources have a row twice, before validation and after it."""
    kept = rows.sort_values("ram", kind="stable").drop_duplicates([*KEY, *market.ptdf_columns])
    if len(kept) < len(rows):
        notes.append(
            f"{len(rows) - len(kept):,} rows repeat another with a larger RAM, and are left out."
        )
    return kept


def _named(rows: Any, market: PublishedMarket) -> Any:
    """`element / contingency`, with the TSO and a number only where that is not enough."""
    rows = rows.assign(
        tso=rows["tso"].replace("", _NO_TSO), direction=rows["direction"].replace("", DIRECTIONS[0])
    ).sort_values([*KEY, *market.ptdf_columns, "ram"])
    name = rows["branch"] + (" / " + rows["contingency"]).where(rows["contingency"] != "", "")
    name = name.mask(rows["tso"].groupby(name).transform("nunique") > 1, name + " @ " + rows["tso"])
    repeat = rows.groupby([rows["scenario"], name, rows["direction"]]).cumcount()
    name = name.mask(repeat > 0, name + " #" + (repeat + 1).astype(str))
    return rows.assign(cnec=name).sort_values(["scenario", "cnec", "direction"])


def _limits(publication: Publication, market: PublishedMarket, cnecs: Any, notes: list[str]) -> Any:
    rows = publication.of_kind(LIMIT)
    if bare := sorted(set(rows["scenario"]) - set(cnecs["scenario"])):
        notes.append(f"These times have limits and no CNEC, and are left out: {listing(bare)}.")
    rows = rows.assign(constraint=market.limit_names(rows))[~rows["scenario"].isin(bare)]
    key = ["scenario", "constraint"]
    return rows.sort_values([*key, "ram", "branch"]).drop_duplicates(key)


def _table(rows: Any, rules: RuleSet, name: str, with_terms: bool, market: PublishedMarket) -> Any:
    """The key, then each column that the rule set reads and that has a value."""
    own = (
        ["constraint"]
        if name == "limits"
        else ["cnec", "direction", "branch", "contingency", "tso"]
    )
    table = rows[["scenario", *own]].copy()
    files = rows["file"].map(lambda file: Path(file).name).astype(str)
    rows = rows.assign(record=files + "#" + rows["row"].astype(str))
    for quantity, entry in rules.of_kind("input").items():
        column = str(entry.fields.get("column", quantity))
        source = column.removeprefix(PUBLISHED)
        if entry.fields["table"] != name or source not in rows:
            continue
        is_term = source in columns() and columns()[source].unit and source != "ram"
        if (with_terms or not is_term) and (rows[source].notna() & (rows[source] != "")).any():
            table[column] = rows[source]
    if name == "cnecs":
        table[market.ptdf_columns] = rows[market.ptdf_columns]
    return table


def _times(cnecs: Any, notes: list[str]) -> dict[str, datetime]:
    zone = ZoneInfo(layout()["market_time"])
    names = sorted(cnecs["scenario"].unique().tolist())
    times = {name: datetime.fromisoformat(name).astimezone(zone) for name in names}
    if len(days := {time.date() for time in times.values()}) > 1:
        notes.append(f"The times lie in {len(days)} market days. The study's period is the first.")
    return times
