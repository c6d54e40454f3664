"""A table of rows as a domain: presolved, with its MaxBex and net-position ranges."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from flowledger import domain as layer
from flowledger.rules.evaluate import Array
from flowledger.runs.presolving import presolve_once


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
        ptdf = rows[self.ptdf_columns].to_numpy()
        return layer.Domain(ptdf, rows[margin].to_numpy(), self.balance())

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
    maxbex: Any
    net_positions: Any


def shape(market: Market, rows: Any) -> Shape:
    presolved = presolve_once(market.domain(rows), market.tolerance)
    kept = presolved.kept
    if presolved.empty:
        return Shape(kept, presolved.conflict, _maxbex_frame([]), _ranges_frame([]))
    if "ram_offered" in rows and not _in_proportion(rows["ram"], rows["ram_offered"]):
        # Rows that are split unevenly can change places, and the auction needs them all.
        kept = kept | layer.presolve(market.domain(rows, "ram_offered"), market.tolerance).kept
    domain = market.domain(rows[kept])
    ranges = zip(market.hubs, layer.net_position_ranges(domain), strict=True)
    positions = _ranges_frame([(hub, low.value, high.value) for hub, (low, high) in ranges])
    return Shape(kept, presolved.conflict, _maxbex(market, domain), positions)


def _in_proportion(ram: Any, offered: Any) -> bool:
    if not ram.any():
        return not offered.any()
    largest = ram.abs().to_numpy().argmax()
    return bool(np.allclose(offered, ram * offered.iloc[largest] / ram.iloc[largest], 1e-12, 0))


def _maxbex(market: Market, domain: layer.Domain) -> Any:
    by_free: dict[tuple[int, ...], list[tuple[str, str]]] = {}
    for pair in itertools.permutations(market.zones, 2):
        by_free.setdefault(market.free_hubs(*pair), []).append(pair)
    found = []
    for free, pairs in by_free.items():
        numbered = [(market.hubs.index(a), market.hubs.index(b)) for a, b in pairs]
        optima = layer.max_exchanges(domain, numbered, free)
        found += [(*pair, optimum.value) for pair, optimum in zip(pairs, optima, strict=True)]
    return _maxbex_frame(sorted(found))


def _maxbex_frame(rows: list[tuple[str, str, float]]) -> Any:
    return pd.DataFrame(rows, columns=["from", "to", "mw"]).astype(
        {"from": str, "to": str, "mw": float}
    )


def _ranges_frame(rows: list[tuple[str, float, float]]) -> Any:
    return pd.DataFrame(rows, columns=["hub", "min", "max"]).astype(
        {"hub": str, "min": float, "max": float}
    )


def stacked(shapes: dict[str, Shape], by_scenario: bool) -> dict[str, Any]:
    """The `maxbex` and `net_positions` of several domains, or of the only one."""
    frames = {}
    for name in ("maxbex", "net_positions"):
        parts = [getattr(each, name).assign(scenario=key) for key, each in shapes.items()]
        frame = pd.concat(parts, ignore_index=True)
        frames[name] = frame[[*["scenario"] * by_scenario, *frame.columns[:-1]]]
    return frames
