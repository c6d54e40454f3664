"""A table of rows as a domain: presolved, with its MaxBex and net-position ranges."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from flowledger import domain as layer
from flowledger.rules.evaluate import Array
from flowledger.runs.results.frames import frame_of
from flowledger.runs.results.presolving import presolve_once

_MARGINS = ("ram", "ram_offered")
_MAXBEX = {"from": str, "to": str, "mw": float}
_RANGES = {"hub": str, "min": float, "max": float}


@dataclass(frozen=True)
class Market:
    """The hubs of a domain and what ties them. Each link is its two hubs, then its two zones."""

    hubs: Sequence[str]
    areas: Sequence[Sequence[str]]
    links: Sequence[Sequence[str]]
    tolerance: float
    maxbex_links: str = "free"
    held: Sequence[str] = ()  # hubs whose net positions are zero

    def as_json(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value or key != "held"}

    @property
    def zones(self) -> list[str]:
        virtual = {hub for link in self.links for hub in link[:2]}
        return [hub for hub in self.hubs if hub not in virtual and hub not in self.held]

    @property
    def ptdf_columns(self) -> list[str]:
        return [f"ptdf_{hub}" for hub in self.hubs]

    def balance(self) -> Array:
        groups = [*self.areas, *(link[:2] for link in self.links), *([hub] for hub in self.held)]
        return np.array([np.isin(self.hubs, group) for group in groups], float)

    def domain(self, rows: Any, margin: str = "ram") -> layer.Domain:
        """`rows` are a frame, or arrays by column."""
        ptdf = np.array([rows[column] for column in self.ptdf_columns], float).T
        return layer.Domain(ptdf, np.asarray(rows[margin]), self.balance())

    def free_hubs(self, exporter: str, importer: str) -> tuple[int, ...]:
        """The virtual hubs that may move during an exchange between two zones."""
        pair = {exporter, importer}
        used = [k for k in self.links if self.maxbex_links == "free" or set(k[2:]) == pair]
        return tuple(self.hubs.index(hub) for link in used for hub in link[:2])


@dataclass(frozen=True)
class Shape:
    """`conflict` are positions of rows that cannot hold together; none unless it is empty."""

    kept: Array
    conflict: Array
    maxbex: Mapping[str, Array]
    net_positions: Mapping[str, Array]


def shape(market: Market, rows: Any) -> Shape:
    presolved = presolve_once(market.domain(rows), market.tolerance)
    kept = presolved.kept
    if presolved.empty:
        return Shape(kept, presolved.conflict, _columns([], _MAXBEX), _columns([], _RANGES))
    if "ram_offered" in rows and not _in_proportion(*(np.asarray(rows[ram]) for ram in _MARGINS)):
        # Rows that are split unevenly can change places, and the auction needs them all.
        kept = kept | layer.presolve(market.domain(rows, "ram_offered"), market.tolerance).kept
    domain = market.domain({c: np.asarray(rows[c])[kept] for c in ("ram", *market.ptdf_columns)})
    ranges = zip(market.hubs, layer.net_position_ranges(domain, market.tolerance), strict=True)
    positions = _columns([(hub, low.value, high.value) for hub, (low, high) in ranges], _RANGES)
    return Shape(kept, presolved.conflict, _maxbex(market, domain), positions)


def _in_proportion(ram: Array, offered: Array) -> bool:
    if not ram.any():
        return not offered.any()
    largest = np.abs(ram).argmax()
    return bool(np.allclose(offered, ram * offered[largest] / ram[largest], 1e-12, 0))


def _maxbex(market: Market, domain: layer.Domain) -> dict[str, Array]:
    by_free: dict[tuple[int, ...], list[tuple[str, str]]] = {}
    for pair in itertools.permutations(market.zones, 2):
        by_free.setdefault(market.free_hubs(*pair), []).append(pair)
    found = []
    for free, pairs in by_free.items():
        numbered = [(market.hubs.index(a), market.hubs.index(b)) for a, b in pairs]
        optima = layer.max_exchanges(domain, numbered, free, market.tolerance)
        found += [(*pair, optimum.value) for pair, optimum in zip(pairs, optima, strict=True)]
    return _columns(sorted(found), _MAXBEX)


def _columns(rows: Sequence[tuple[Any, ...]], kinds: Mapping[str, type]) -> dict[str, Array]:
    return {name: np.array([row[at] for row in rows], kinds[name]) for at, name in enumerate(kinds)}


def extremes(found: Shape, scenario: str | None = None) -> dict[str, dict[str, Array]]:
    """The columns of `maxbex` and `net_positions`."""
    files = {}
    for name, columns in (("maxbex", found.maxbex), ("net_positions", found.net_positions)):
        count = len(next(iter(columns.values())))
        own = {} if scenario is None else {"scenario": np.full(count, scenario)}
        files[name] = {**own, **columns}
    return files


def stacked(shapes: dict[str, Shape], by_scenario: bool) -> dict[str, Any]:
    """The `maxbex` and `net_positions` of several domains, or of the only one."""
    parts = [extremes(each, key if by_scenario else None) for key, each in shapes.items()]
    return {name: frame_of([part[name] for part in parts]) for name in parts[0]}
