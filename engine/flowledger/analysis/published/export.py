"""A run's domain in the columns of JAO's final computation."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from flowledger.analysis.published.layout import PTDF, columns, kinds, layout
from flowledger.errors import InputError, listing
from flowledger.rules.evaluate import Array, positions
from flowledger.rules.typecheck import OWNER
from flowledger.runs.record import Record
from flowledger.runs.results.geometry import Market
from flowledger.study.definition import read_period
from flowledger.tabular import write_csv

STEM = "final-domain"
# Ours, after the publisher's. A union of scenarios has one time, and may offer part of its RAM.
_FURTHER = {"scenario": "scenario", "ram_offered": "ramOffered"}


@dataclass(frozen=True)
class Exported:
    frame: Any
    notes: Sequence[str]

    def write(self, folder: Path) -> None:
        write_csv(folder / f"{STEM}.csv", self.frame)
        with (folder / f"{STEM}.json").open("w", encoding="utf-8", newline="\n") as file:
            file.write('{"data": [')
            for number, record in enumerate(self._records()):
                file.write(f"{',' * bool(number)}\n{json.dumps(record, ensure_ascii=False)}")
            file.write("\n]}\n")

    def _records(self) -> Iterator[dict[str, Any]]:
        """As the web service has them: a list of branches stands in the place of their number."""
        part, contingency = (columns()[name].names[0] for name in ("part", "contingency"))
        listed = layout()["json"]["branches"]
        names = [listed["under"] if name == part else name for name in self.frame]
        for row in self.frame.itertuples(index=False):
            cells = (None if cell == "" or pd.isna(cell) else cell for cell in row)
            record = dict(zip(names, cells, strict=True))
            yield record | {listed["under"]: [{"number": 1, listed["name"]: record[contingency]}]}


def export(record: Record) -> Exported:
    if "domain" not in record.about:
        raise InputError(None, "this run has no flow-based domain.", "Export one that has.")
    market, times = Market(**record.about["domain"]["market"]), _times(record)
    cnecs, balances = _cnecs(record, market), _balances(market)
    # Balances are the same in every scenario of a union, so they stand once.
    has_rows = {*record.frames["cnecs"]["scenario"], *record.frames["limits"]["scenario"]}
    lacking = [each["id"] for each in record.about["scenarios"] if "failure" in each]
    lacking = [name for name in lacking if name not in has_rows]
    scenarios = {t: name for name, t in reversed(times.items()) if name not in lacking}.values()
    parts = [
        cnecs,
        _limits(record, market, cnecs),
        *(balances.assign(scenario=s) for s in scenarios),
    ]
    rows = pd.concat([part for part in parts if len(part)], ignore_index=True)
    rows["time"] = rows["scenario"].map(times)
    rows = rows.sort_values("time", kind="stable", ignore_index=True)
    rows["id"], rows["part"] = rows.index + 1, 1
    notes = [f"These have no flow-based rows, and are left out: {listing(lacking)}."] * bool(
        lacking
    )
    if "ram_offered" in rows:
        rows["ram_offered"] = rows["ram_offered"].fillna(0)
        if (rows["ram_offered"] != rows["ram"]).any():
            notes.append("`ram` is the margin before splitting; the auction gets `ramOffered`.")
    names = {name: column.names[0] for name, column in columns().items()}
    names |= {column: column for column in sorted(market.ptdf_columns)}
    names |= {ours: name for ours, name in _FURTHER.items() if ours in rows}
    return Exported(rows.reindex(columns=list(names)).rename(columns=names), notes)


def _times(record: Record) -> dict[str, str]:
    """Each scenario's time in UTC. A domain for a whole period has the period's start."""
    about, scenarios = record.about, record.about["scenarios"]
    period = read_period(about["study"]["period"], about["study"]["timeframe"], "manifest.json")
    start = datetime(*period.start.timetuple()[:3], tzinfo=ZoneInfo(layout()["market_time"]))
    own = about["domain"]["scope"] == "scenario"
    times = {
        each["id"]: datetime.fromisoformat(each["time"]) if own and each["time"] else start
        for each in scenarios
    }
    if own and len(set(times.values())) < len(times):
        cause = "the scenarios' domains cannot be told apart: two have the same `time`, or none."
        raise InputError(None, cause, "Give each scenario its own `time`, and run the study again.")
    return {name: f"{time.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}" for name, time in times.items()}


def _cnecs(record: Record, market: Market) -> Any:
    frame = record.frames["cnecs"]
    rows = frame[[c for c in (*_FURTHER, "presolved", *market.ptdf_columns) if c in frame]].copy()
    for name, column in columns().items():
        wanted = [name] if column.export is None else column.export
        if column.kind in ("number", "text") and (found := _find(record, wanted)) is not None:
            rows[name] = np.round(100 * found, 10) if column.unit == "%" else found
    for name, column in columns().items():
        if name not in rows and column.sum_of and set(column.sum_of) <= set(rows):
            rows[name] = rows[list(column.sum_of)].sum(axis=1, skipna=False)
    if "branch" not in rows:
        rows["branch"] = frame["cnec"]
    rows["direction"] = frame["direction"].str.upper()
    return rows[frame["selected"]]


def _find(record: Record, wanted: Sequence[str]) -> Any:
    """A column of the results, or else a number that the trace has for each row."""
    frame = record.frames["cnecs"]
    if found := [name for name in wanted if name in frame]:
        return frame[found[0]].to_numpy()
    for name in wanted:
        declared = record.rules.quantities.get(name)
        if declared and declared.type.kind == "number" and (
            declared.type.dims in ((), ("tso",), ("cnec",))
        ):  # fmt: skip
            scenarios = frame["scenario"].unique()
            return np.concatenate([_traced(record, scenario, name) for scenario in scenarios])
    return None


def _traced(record: Record, scenario: str, name: str) -> Array:
    trace = record.trace(scenario)
    values = trace.values.get(name, np.array(np.nan))
    if trace.dims.get(name) == ("tso",):
        values = values[positions(trace.labels["tso"], trace.values[OWNER])]
    return np.broadcast_to(values, len(trace.labels["cnec"]))


def _limits(record: Record, market: Market, cnecs: Any) -> Any:
    frame = record.frames["limits"]
    rows = frame[[c for c in (*_FURTHER, "presolved", "ram", *market.ptdf_columns) if c in frame]]
    ptdf, name = rows[market.ptdf_columns].to_numpy(), layout()["limit_name"].format
    names = [
        name(
            hub=market.hubs[np.abs(row).argmax()],
            direction=("import", "export")[int(row.sum() > 0)],
        )
        for row in ptdf
    ]
    rows = rows.assign(branch=names, fmax=frame["limit"], imax=0.0, u_ref=0.0, frm=0.0)
    # Whatever uses a limit up stands in the one flow that its published RAM deducts.
    for kind in kinds():
        flow = kind.fields["limits"]["flow"]
        if kind.timeframe == record.about["study"]["timeframe"] and flow in cnecs:
            rows[flow] = frame["limit"] - frame["ram"]
    return rows


def _balances(market: Market) -> Any:
    """Each balance as two opposite rows."""
    groups: Mapping[str, Sequence[str]] = {
        **{"-".join(link[:2]): link[:2] for link in market.links},
        **{f"{area[0]} area hubs": area for area in market.areas},
        **{hub: [hub] for hub in market.held},
    }
    rows = [
        {"branch": layout()["balance_name"].format(hubs=name, number=number)}
        | {PTDF + hub: sign * (hub in hubs) + 0.0 for hub in market.hubs}
        for name, hubs in groups.items()
        for number, sign in ((1, 1), (2, -1))
    ]
    return pd.DataFrame(rows).assign(presolved=True, ram=0.0, imax=0.0, u_ref=0.0, fmax=0.0)
