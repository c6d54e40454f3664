"""Accepts a stored presolve that differs from this machine's, if it proves to be as good.

Of rows that are equal to the last bits, a linear programme may keep another one elsewhere; and of
several conflicts that empty a domain, it may find another.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from flowledger import domain as layer
from flowledger.rules.evaluate import Array
from flowledger.runs.domains import KEYS, add_domain, candidate_rows, row_name
from flowledger.runs.geometry import Market

_SOURCES = ("cnecs", "limits")
_NOISE = 1e-8  # MW, in the optimum of a linear programme


def with_stored_choice(
    about: Mapping[str, Any], frames: Mapping[str, Any], stored: Mapping[str, Any]
) -> dict[str, Any]:
    """The recomputed frames, as they would be had this machine chosen as the run's did."""
    frames = dict(frames)
    if "domain" not in about or not _is_readable(stored):
        return frames
    market, scope = Market(**about["domain"]["market"]), about["domain"]["scope"]
    rows = candidate_rows(market, frames["cnecs"], frames["limits"])
    ours, theirs = _among(rows, frames["domain"]), _among(rows, stored["domain"])
    names = frames["cnecs"]["scenario"].unique().tolist() if scope == "scenario" else [""]
    parts = {name: (rows["scenario"] == name).to_numpy() | (name == "") for name in names}
    kept = ours.copy()
    for name, part in parts.items():
        if claimed := _message(stored["findings"], "empty_domain", name):
            if claimed != _message(frames["findings"], "empty_domain", name):
                named = [f" {row_name(row)} (" in claimed for row in rows[KEYS].to_dict("records")]
                _reword(market, frames, rows[part & named], name, "empty_domain")
        elif (ours != theirs)[part].any() and _as_good(market, rows, ours & part, theirs & part):
            kept[part] = theirs[part]
            _reword(market, frames, rows[theirs & part], name, "zero_outside_domain")
    if (kept != ours).any():
        chosen = rows.iloc[np.concatenate([np.flatnonzero(kept & p) for p in parts.values()])]
        frames["domain"] = chosen.reset_index(drop=True)
        for source in _SOURCES:
            frames[source] = frames[source].assign(presolved=_from(chosen, source, frames))
    return frames


def _is_readable(stored: Mapping[str, Any]) -> bool:
    needed = {"domain": KEYS, "findings": ["check", "scenario", "message"]}
    return all(name in stored and set(needed[name]) <= set(stored[name]) for name in needed)


def _among(rows: Any, others: Any) -> Array:
    return np.asarray(rows.set_index(KEYS).index.isin(others.set_index(KEYS).index))


def _from(rows: Any, source: str, frames: Mapping[str, Any]) -> Array:
    """Which rows of `cnecs` or `limits` are among these."""
    return np.isin(frames[source].index, [row for own, row in rows.index if own == source])


def _is(findings: Any, check: str, scenario: str) -> Any:
    return (findings["check"] == check) & (findings["scenario"] == scenario)


def _message(findings: Any, check: str, scenario: str) -> str:
    return "".join(findings["message"][_is(findings, check, scenario)])


def _as_good(market: Market, rows: Any, ours: Array, theirs: Array) -> bool:
    """Their rows imply each of ours that they lack, and each that only they have is needed."""
    margins = [margin for margin in ("ram", "ram_offered") if margin in rows]
    ptdf = rows[market.ptdf_columns].to_numpy()

    def excess(row: int, others: Array, margin: str) -> float:
        domain = market.domain(rows[others & (np.arange(len(rows)) != row)], margin)
        highest = layer.implied_by(domain, ptdf[row], market.tolerance).value
        return float(highest - rows[margin].iloc[row])

    return (
        bool(ours.any() and theirs.any())
        and all(
            excess(row, theirs, margin) <= market.tolerance + _NOISE
            for row in np.flatnonzero(ours & ~theirs).tolist()
            for margin in margins
        )
        and all(
            any(excess(row, theirs, margin) > _NOISE for margin in margins)
            for row in np.flatnonzero(theirs & ~ours).tolist()
        )
    )


def _reword(market: Market, frames: dict[str, Any], rows: Any, scenario: str, check: str) -> None:
    """A finding that names rows, as the engine words it for a domain of these rows alone."""
    findings = frames["findings"]
    if not len(rows) or not (which := _is(findings, check, scenario)).any():
        return
    alone = {s: frames[s][_from(rows, s, frames)].drop(columns="presolved") for s in _SOURCES}
    for finding in add_domain(market, alone, "union"):
        if finding.check == check:
            frames["findings"] = findings.assign(
                message=findings["message"].mask(which, finding.message)
            )
