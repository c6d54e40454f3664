"""A run's domain: its selected CNECs and its limits, as one union or one for each scenario."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from flowledger.rules.evaluate import Array
from flowledger.rules.notation import number
from flowledger.runs.results.frames import Columns, columns_of, frame_of, row_name
from flowledger.runs.results.geometry import Market, Shape, extremes, shape, stacked
from flowledger.runs.trace import Trace
from flowledger.study.findings import Finding, note
from flowledger.study.inputs import StudyInputs

KEYS = ["constraint", "kind", "scenario", "cnec", "direction"]
_MARK_AFTER = {"cnecs": "selected", "limits": "ram"}
# The keys that each kind of row lacks.
_OF_CNECS, _OF_LIMITS = {"constraint": "", "kind": "cnec"}, {"cnec": "", "direction": ""}
_MOST_HELD = 600_000


def market_of(inputs: StudyInputs, trace: Trace) -> Market:
    options, hubs = inputs.process.domain, list(inputs.region.hubs)
    area = trace.values[options["hub_area"]].tolist()
    held = trace.values[options["held"]] if "held" in options else np.zeros(len(hubs))
    return Market(
        hubs=hubs,
        areas=[
            [h for h, own in zip(hubs, area, strict=True) if own == a] for a in dict.fromkeys(area)
        ],
        links=[[k.from_hub, k.to_hub, k.from_zone, k.to_zone] for k in inputs.region.links],
        tolerance=float(trace.values[options["tolerance"]]),
        maxbex_links=str(trace.values[options["maxbex_links"]]),
        held=[hub for hub, flag in zip(hubs, held, strict=True) if flag == 1],
    )


def add_own_domain(market: Market, rows: dict[str, Columns], scenario: str) -> list[Finding]:
    """Adds one scenario's domain to its rows."""
    cnecs, limits = rows["cnecs"], rows["limits"]
    selected = np.flatnonzero(cnecs["selected"] == 1)
    candidates = {
        column: np.concatenate(
            [
                np.full(len(selected), _OF_CNECS[column])
                if column in _OF_CNECS
                else cnecs[column][selected],
                np.full(len(limits["ram"]), "") if column in _OF_LIMITS else limits[column],
            ]
        )
        for column in _domain_columns(market, cnecs, limits)
    }
    found = shape(market, candidates)
    kept = np.zeros(len(cnecs["ram"]), bool)
    kept[selected] = found.kept[: len(selected)]
    rows["cnecs"] = _marked("cnecs", cnecs, kept)
    rows["limits"] = _marked("limits", limits, found.kept[len(selected) :])
    rows["domain"] = {column: cells[found.kept] for column, cells in candidates.items()}
    rows |= extremes(found, scenario)
    return _findings(market, scenario, candidates, found)


def _domain_columns(market: Market, cnecs: Any, limits: Any) -> list[str]:
    offered = ["ram_offered"] * ("ram_offered" in cnecs and "ram_offered" in limits)
    return [*KEYS, "ram", *offered, *market.ptdf_columns]


def _needed(market: Market, columns: Mapping[str, Array]) -> Columns:
    names = (*KEYS, "selected", "ram", "ram_offered", *market.ptdf_columns)
    return {name: columns[name] for name in names if name in columns}


def numbered(market: Market, columns: Mapping[str, Array]) -> Columns:
    """What a domain needs of a scenario's rows, and the position of each."""
    return _needed(market, columns) | {"row": np.arange(len(columns["ram"]), dtype=float)}


def _marked(name: str, columns: Mapping[str, Array], kept: Array) -> Columns:
    items = list(columns.items())
    items.insert(list(columns).index(_MARK_AFTER[name]) + 1, ("presolved", kept))
    return dict(items)


class Union:
    """One domain of all scenarios. Once it holds many rows, it drops the redundant ones."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self._parts: dict[str, list[Columns]] = {name: [] for name in _MARK_AFTER}
        self._fresh = 0
        self._kept: dict[tuple[str, str], Array] = {}

    def add(self, scenario: str, rows: Mapping[str, Mapping[str, Array]]) -> None:
        for name, parts in self._parts.items():
            parts.append(numbered(self._market, rows[name]))
            self._fresh += len(rows[name]["ram"])
        if self._fresh > _MOST_HELD:
            self._thin()

    def _thin(self) -> None:
        own = self._frames()
        rows = candidate_rows(self._market, own["cnecs"], own["limits"])
        # Far more strictly than in the end, so that tolerances do not add up.
        found = shape(replace(self._market, tolerance=self._market.tolerance / 1000), rows)
        stay = rows.index[found.kept | np.isin(np.arange(len(rows)), found.conflict)]
        if not found.conflict.size or shape(self._market, rows.loc[stay]).conflict.size:
            for name, frame in own.items():
                self._parts[name] = [columns_of(frame.loc[[r for n, r in stay if n == name]])]
        self._fresh = 0

    def _frames(self) -> dict[str, Any]:
        return {name: frame_of(parts, ["selected"]) for name, parts in self._parts.items()}

    def _presolved(self) -> tuple[dict[str, Any], list[Finding]]:
        own = self._frames()
        self._parts.clear()
        return own, add_domain(self._market, own)

    def finish(self) -> tuple[dict[str, Any], list[Finding]]:
        """The `domain`, `maxbex` and `net_positions`, and what is to be said of them."""
        own, findings = self._presolved()
        for name in _MARK_AFTER:
            frame = own.pop(name)
            for scenario, rows in frame[frame["presolved"]].groupby("scenario")["row"]:
                self._kept[name, scenario] = rows.to_numpy()
        return own, findings

    def marked(self, scenario: str, rows: Mapping[str, Mapping[str, Array]]) -> dict[str, Any]:
        """A scenario's rows, with which of them the finished domain has."""
        found = dict(rows)
        for name in _MARK_AFTER:
            kept = np.isin(np.arange(len(rows[name]["ram"])), self._kept.get((name, scenario), ()))
            found[name] = _marked(name, rows[name], kept)
        return found


def candidate_rows(market: Market, cnecs: Any, limits: Any) -> Any:
    """The selected CNECs, then the limits. The index says which frame and row each came from."""
    parts = {
        "cnecs": cnecs[cnecs["selected"]].assign(**_OF_CNECS),
        "limits": limits.assign(**_OF_LIMITS),
    }
    columns = _domain_columns(market, cnecs, limits)
    return pd.concat({name: part[columns] for name, part in parts.items()})


def add_domain(market: Market, frames: dict[str, Any]) -> list[Finding]:
    """Marks the non-redundant rows of a union, and adds `domain`, `maxbex` and `net_positions`."""
    rows = candidate_rows(market, frames["cnecs"], frames["limits"])
    found = shape(market, rows)
    domain = rows[found.kept]
    for name, after in _MARK_AFTER.items():
        frame = frames[name]
        kept = np.isin(frame.index, [row for source, row in domain.index if source == name])
        frame.insert(frame.columns.get_loc(after) + 1, "presolved", kept)
    frames |= {"domain": domain.reset_index(drop=True)} | stacked({"": found}, False)
    return _findings(market, "", rows, found)


def _picked(rows: Any, positions: Array) -> list[dict[str, Any]]:
    columns = {name: rows[name].take(positions).tolist() for name in (*KEYS, "ram")}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _findings(market: Market, scenario: str, rows: Any, found: Shape) -> list[Finding]:
    if found.conflict.size:
        conflict = _picked(rows, found.conflict)
        listed = "; ".join(f"{row_name(row)} ({number(row['ram'])} MW)" for row in conflict)
        message = f"The domain is empty. These rows cannot all hold: {listed}."
        return [note("error", "empty_domain", message, scenario)]
    findings = []
    ranges = found.net_positions
    if open_ := ranges["hub"][np.isinf(ranges["min"]) | np.isinf(ranges["max"])].tolist():
        message = f"No row bounds the net position of {', '.join(open_)} on one side or both."
        findings.append(note("warning", "open_domain", message, scenario))
    negative = np.flatnonzero(found.kept & (np.asarray(rows["ram"]) < -market.tolerance))
    if below := [row_name(row) for row in _picked(rows, negative)]:
        message = f"Zero exchange lies outside the domain, because of: {'; '.join(below)}."
        findings.append(note("warning", "zero_outside_domain", message, scenario))
    return findings
