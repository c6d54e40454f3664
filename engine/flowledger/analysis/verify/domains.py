"""Accepts a stored presolve that differs from this machine's, if it proves to be as good.

Of rows that are equal to the last bits, a linear programme may keep another one elsewhere; and of
several conflicts that empty a domain, it may find another.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from flowledger.analysis.verify.differences import Differences
from flowledger.analysis.verify.storedrows import StoredRows, stored_pieces
from flowledger.analysis.verify.ties import rows_as_good
from flowledger.rules.evaluate import Array
from flowledger.runs.folder import Folder
from flowledger.runs.results.domains import (
    KEYS,
    Union,
    add_domain,
    candidate_rows,
    numbered,
)
from flowledger.runs.results.frames import Columns, columns_of, frame_of, row_name
from flowledger.runs.results.geometry import Market
from flowledger.runs.tasks import Part
from flowledger.study.findings import Finding

EMPTY = "empty_domain"
_SOURCES = ("cnecs", "limits")
_Keys = set[tuple[str, ...]]


class StoredChoice:
    """Which rows the run's domain has. `recorded` are its findings of an empty domain."""

    def __init__(self, folder: Folder, recorded: Any, scenarios: list[str]) -> None:
        like = pd.DataFrame(columns=KEYS, dtype=str)
        self._scenarios = pd.Index(scenarios)
        self._rows = StoredRows(
            map(self._placed, stored_pieces(folder, "domain", like, Differences()))
        )
        own = recorded[recorded["check"] == EMPTY]
        self._claims = own.groupby("scenario")["message"].agg("".join).to_dict()

    def _placed(self, piece: Any) -> Any:
        """With the position of each row's scenario, which is looked up only once."""
        if piece is None or not set(KEYS) <= set(piece):
            return None
        return piece[KEYS].assign(position=self._scenarios.get_indexer(piece["scenario"]))

    def _keys(self, position: int) -> _Keys | None:
        """Those not yet asked for, up to a scenario."""
        if not self._rows.columns:
            return None
        rows = self._rows.take_until(lambda rows: rows["position"].to_numpy() > position)
        return set(_keys(rows))

    def in_scenario(self, position: int, part: Part) -> Part:
        """A part as it would be had this machine chosen as the run's did. Ask in order."""
        theirs, claimed = self._keys(position), self._claims.get(self._scenarios[position], "")
        if theirs is None or part.market is None:
            return part
        choice = _Choice(Market(**part.market), part.rows["domain"], theirs, claimed, part.findings)
        if not choice.differs:
            return part
        frames, findings = choice.settled([part])
        if not frames:
            return replace(part, findings=findings)
        rows = {**part.rows, "domain": columns_of(frames["domain"])}
        for source in _SOURCES:
            kept = frames[source]["row"][frames[source]["presolved"]]
            every = np.arange(len(rows[source]["ram"]))
            rows[source] = {**rows[source], "presolved": np.isin(every, kept)}
        return replace(part, rows=rows, findings=findings)

    def union(self, parts: Callable[[], Iterable[Part]], market: Market) -> Union:
        return _Union(market, self._keys(len(self._scenarios)), self._claims.get("", ""), parts)


class _Union(Union):
    def __init__(
        self,
        market: Market,
        theirs: _Keys | None,
        claimed: str,
        parts: Callable[[], Iterable[Part]],
    ) -> None:
        super().__init__(market)
        self._theirs, self._claimed, self._all_parts = theirs, claimed, parts

    def _presolved(self) -> tuple[dict[str, Any], list[Finding]]:
        own, findings = super()._presolved()
        if self._theirs is None:
            return own, findings
        choice = _Choice(self._market, own["domain"], self._theirs, self._claimed, findings)
        frames, findings = choice.settled(self._all_parts()) if choice.differs else ({}, findings)
        return own | frames, findings


class _Choice:
    """One domain as both machines have it. `claimed` is the run's word that it is empty."""

    def __init__(
        self, market: Market, domain: Any, theirs: _Keys, claimed: str, findings: list[Finding]
    ) -> None:
        self._market, self._claimed, self._findings = market, claimed, findings
        self._ours, self._theirs = set(_keys(domain)), theirs
        said = "".join(each.message for each in findings if each.check == EMPTY)
        self.differs = claimed != said if claimed else self._ours != theirs

    def settled(self, parts: Iterable[Part]) -> tuple[dict[str, Any], list[Finding]]:
        """The frames with their choice, if it is as good; and the findings in their words."""
        frames = self._in_question(parts)
        rows = candidate_rows(self._market, frames["cnecs"], frames["limits"])
        if self._claimed:
            named = [f" {row_name(r)} (" in self._claimed for r in rows[KEYS].to_dict("records")]
            return {}, self._reworded(frames, rows[np.array(named, bool)], EMPTY)
        ours, theirs = (_among(rows, keys) for keys in (self._ours, self._theirs))
        domains = [self._market.domain(rows, ram) for ram in ("ram", "ram_offered") if ram in rows]
        if not rows_as_good(domains, ours, theirs, self._market.tolerance):
            return {}, self._findings
        chosen = rows[theirs]
        marked = {s: frames[s].assign(presolved=_from(chosen, s, frames)) for s in _SOURCES}
        findings = self._reworded(frames, chosen, "zero_outside_domain")
        return marked | {"domain": chosen.reset_index(drop=True)}, findings

    def _in_question(self, parts: Iterable[Part]) -> dict[str, Any]:
        """The limits, and the rows of the CNECs that either machine names."""
        kept: dict[str, list[str]] = {}
        for key in self._ours | self._theirs:
            kept.setdefault(key[KEYS.index("scenario")], []).append(key[KEYS.index("cnec")])
        found: dict[str, list[Columns]] = {source: [] for source in _SOURCES}
        for part in parts:
            cnecs, limits = (numbered(self._market, part.rows[source]) for source in _SOURCES)
            names = [name for own in cnecs["scenario"][:1].tolist() for name in kept.get(own, ())]
            if self._claimed:
                names = [name for name in cnecs["cnec"].tolist() if f" {name} " in self._claimed]
            wanted = np.isin(cnecs["cnec"], names)
            found["cnecs"].append({column: cells[wanted] for column, cells in cnecs.items()})
            found["limits"].append(limits)
        return {source: frame_of(own, ["selected"]) for source, own in found.items()}

    def _reworded(self, frames: Mapping[str, Any], rows: Any, check: str) -> list[Finding]:
        """A finding that names rows, as the engine words it for a domain of these rows alone."""
        if not len(rows) or all(each.check != check for each in self._findings):
            return self._findings
        alone = {s: frames[s][_from(rows, s, frames)].copy() for s in _SOURCES}
        said = {f.check: f.message for f in add_domain(self._market, alone)}
        return [
            each._replace(message=said.get(check, each.message)) if each.check == check else each
            for each in self._findings
        ]


def _keys(rows: Any) -> Iterable[tuple[str, ...]]:
    return zip(*(rows[key].tolist() for key in KEYS), strict=True)


def _among(rows: Any, keys: _Keys) -> Array:
    return np.array([key in keys for key in _keys(rows)], bool)


def _from(rows: Any, source: str, frames: Mapping[str, Any]) -> Array:
    """Which rows of `cnecs` or `limits` are among these."""
    return np.isin(frames[source].index, [row for own, row in rows.index if own == source])
