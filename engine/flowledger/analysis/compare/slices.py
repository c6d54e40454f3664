"""Two-dimensional slices of a domain: two exchanges vary, and all others are zero."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from flowledger.analysis.compare import measures
from flowledger.analysis.compare.totals import coupled_borders
from flowledger.errors import InputError, suggest
from flowledger.rules.evaluate import Array
from flowledger.runs.record import Record

FENCE = 1e6  # MW; a corner this far out belongs to an open side
CHOSEN = 3

Border = tuple[str, str]
Axes = tuple[Border, Border]


@dataclass(frozen=True)
class Slice:
    """For each run the corners in order, or none where the plane misses its domain."""

    axes: Axes
    scenario: str
    outlines: list[Array]


def slices(records: Sequence[Record], asked: Sequence[str] = ()) -> list[Slice]:
    """`asked` are written `A:B,C:D`. By default they are the borders whose reach changes most."""
    if not all("domain" in record.frames for record in records):
        if asked:
            raise InputError("--slice", "a run has no domain.", "Leave the option out.")
        return []
    shared = coupled_borders(records)
    if (scenario := _scenario(records)) is None:
        return []
    domains = [_rows(record, scenario) for record in records]
    chosen = [read_axes(text, shared) for text in asked] or _most_changed(domains, shared)
    return [
        Slice(axes, scenario, [outline(rows, [shared[a] for a in axes]) for rows in domains])
        for axes in chosen
    ]


def _scenario(records: Sequence[Record]) -> str | None:
    """Of those that have rows in every run, the one whose MaxBex differ most. Blank for a union."""
    several = [record for record in records if record.about["domain"]["scope"] == "scenario"]
    if not several:
        return ""
    shared = set.intersection(
        *(set(record.frames["cnecs"]["scenario"].unique()) for record in several)
    )
    drawn = shared.intersection(*map(measures.with_domain, several)) or shared
    reach = pd.concat([r.frames["maxbex"] for r in several]).groupby(["scenario", "from", "to"])
    spread = (reach["mw"].max() - reach["mw"].min()).groupby("scenario").sum().round(6)
    return max(sorted(drawn), key=lambda name: spread.get(name, 0), default=None)


def _rows(record: Record, scenario: str) -> Any:
    """None for an empty domain, whose file has no rows, just like that of an unbounded one."""
    rows, findings = record.frames["domain"], record.frames["findings"]
    empty = findings[findings["check"] == "empty_domain"]
    if record.about["domain"]["scope"] == "scenario":
        rows, empty = (
            rows[rows["scenario"] == scenario],
            empty[empty["scenario"].isin([scenario, ""])],
        )
    return None if len(empty) else rows


def read_axes(text: str, known: Mapping[Border, Any]) -> Axes:
    names = {":".join(border): border for border in known}
    parts = [part.strip().replace(">", ":") for part in text.split(",")]
    for part in parts:
        if part not in names:
            raise InputError(
                "--slice", f"`{part}` is no border of these runs.", suggest(part, names)
            )
    if len(parts) != 2 or set(names[parts[0]]) == set(names[parts[1]]):
        cause = f"`{text}` is not two different borders."
        raise InputError("--slice", cause, "Write it as FROM:TO,FROM:TO.")
    return names[parts[0]], names[parts[1]]


def _loads(rows: Any, exchange: Mapping[str, int]) -> Array:
    return np.asarray(sum(sign * rows[f"ptdf_{hub}"].to_numpy() for hub, sign in exchange.items()))


def outline(rows: Any, exchanges: Sequence[Mapping[str, int]]) -> Array:
    """Cuts a large square with each row in turn."""
    if rows is None:
        return np.empty((0, 2))
    corners: Array = FENCE * np.array([[1.0, 1], [-1, 1], [-1, -1], [1, -1]])
    normals = np.column_stack([_loads(rows, exchange) for exchange in exchanges])
    for normal, ram in zip(normals, rows["ram"].to_numpy(), strict=True):
        corners = clipped(corners, normal, ram)
    return corners


def clipped(corners: Array, normal: Array, bound: float) -> Array:
    excess = corners @ normal - bound
    inside = excess <= 1e-9
    if inside.all():
        return corners
    kept = []
    for at in range(len(corners)):
        if inside[at] != inside[at - 1]:
            share = np.clip(excess[at - 1] / (excess[at - 1] - excess[at]), 0, 1)
            kept.append(corners[at - 1] + share * (corners[at] - corners[at - 1]))
        if inside[at]:
            kept.append(corners[at])
    return np.array(kept).reshape(-1, 2)


def _most_changed(domains: list[Any], shared: Mapping[Border, Mapping[str, int]]) -> list[Axes]:
    """Pairs of AC borders out of one zone, each border once."""
    change = {
        border: float(np.ptp([_width(rows, own) for rows in domains]))
        for border, own in shared.items()
        if len(own) == 2
    }
    pairs = [(x, y) for x in change for y in change if x < y and x[0] == y[0]]
    chosen: list[Axes] = []
    for pair in sorted(pairs, key=lambda pair: -round(change[pair[0]] + change[pair[1]], 6)):
        taken = [set(border) for axes in chosen for border in axes]
        if len(chosen) < CHOSEN and not any(set(border) in taken for border in pair):
            chosen.append(pair)
    return chosen


def _width(rows: Any, exchange: Mapping[str, int]) -> float:
    if rows is None:
        return 0.0
    loads, ram = _loads(rows, exchange), rows["ram"].to_numpy()
    sides = (sign * loads > 1e-9 for sign in (1, -1))
    return float(sum(np.min(ram[own] / np.abs(loads[own]), initial=FENCE) for own in sides))
