"""Two runs compared: every row's change and its causes, and what follows for the domain."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from flowledger.analysis.compare import totals
from flowledger.analysis.compare.attribution import NOISE, Attributor
from flowledger.analysis.compare.causes import Cause
from flowledger.analysis.compare.movements import movements
from flowledger.analysis.compare.rows import (
    KEYS,
    Shares,
    by_scenario,
    causes_named,
    main_causes,
    side_by_side,
)
from flowledger.errors import InputError
from flowledger.runs.calculation import Progress
from flowledger.runs.record import Record


@dataclass(frozen=True)
class Comparison:
    """`shares` refers to `rows` by position. `sampled` counts the causes, if they were too many.

    `tables` has the totals and whatever else both runs have the results for.
    """

    a: Record
    b: Record
    rows: Any
    shares: Any
    causes: dict[str, Cause]
    sampled: int
    tables: dict[str, Any]

    def files(self) -> Iterator[tuple[str, Any]]:
        keys = KEYS["cnecs"]
        flags = [f"{flag}_{side}" for flag in ("selected", "presolved") for side in "ab"]
        yield "differences", self.rows[[*keys, "ram_a", "ram_b", "delta", "tso", *flags]]
        named = self.rows[keys].take(self.shares["row"]).reset_index(drop=True)
        yield "attribution", named.assign(cause=self.shares["cause"], delta=self.shares["delta"])
        yield from self.tables.items()


def check_comparable(record: Record, name: str) -> None:
    if "ram" not in record.process.files.get("cnecs", ()):
        cause = f"this run has no RAM to compare. It is: {record.process.entry.title}."
        raise InputError(name, cause, "Give a run that has cnecs.csv with a column `ram`.")
    if "cnecs" not in record.frames:
        cause = "every scenario of this run has a fallback with no flow-based rows."
        raise InputError(name, cause, "Its findings.csv says why. Give a run that has rows.")


def compare(a: Record, b: Record, progress: Progress | None = None) -> Comparison:
    attributor = Attributor(a, b)
    files = [f for f in KEYS if all("ram" in r.process.files.get(f, ()) for r in (a, b))]
    rows = {file: side_by_side(a, b, file) for file in files}
    capacities = totals.capacities(a, b)
    changed = dict(iter(capacities[capacities["delta"].abs() > NOISE].groupby("file")))
    ram, listing = _shares(attributor, rows | changed, [a, b], progress)
    shares, on_list = {file: ram[file].frame() for file in files}, listing.frame()
    cnecs = rows["cnecs"]
    moved = [
        movements((a, b), f, rows[f], shares[f], on_list[: len(on_list) * (f == "cnecs")])
        for f in files
    ]
    causes = ram["cnecs"].causes
    tables = {
        "causes": _described(totals.by_cause(cnecs, shares["cnecs"]), causes),
        "by_tso": totals.by_group(cnecs, shares["cnecs"], cnecs["tso"]),
        "by_border": totals.by_group(cnecs, shares["cnecs"], totals.loading_border(a, b, cnecs)),
        "movements": pd.concat(moved, ignore_index=True),
    }
    if "limits" in rows:
        limits = rows["limits"][[*KEYS["limits"], "ram_a", "ram_b", "delta"]]
        why = main_causes(shares["limits"], most=100).reindex(limits.index, fill_value="")
        tables["limits"] = limits.assign(causes=why)
    if all("maxbex" in record.frames for record in (a, b)):
        tables["maxbex"] = totals.reach(a, b, "maxbex", ["from", "to"], ["mw"])
        tables["net_positions"] = totals.reach(a, b, "net_positions", ["hub"], ["min", "max"])
    if len(capacities):
        why = causes_named(ram[file] for file in changed).reindex(capacities.index, fill_value="")
        tables["capacities"] = capacities.assign(causes=why)
    return Comparison(a, b, cnecs, shares["cnecs"], causes, ram["cnecs"].sampled, tables)


def _shares(
    attributor: Attributor, rows: dict[str, Any], records: list[Record], progress: Progress | None
) -> tuple[dict[str, Shares], Shares]:
    """The causes of each file's RAM or capacity, and of the places on the final list."""
    ram, listing = {file: Shares() for file in rows}, Shares()
    parts = {file: dict(by_scenario(own)) for file, own in rows.items()}
    scenarios = sorted({scenario for own in parts.values() for scenario in own})
    selects = all("selected" in record.process.files["cnecs"] for record in records)
    for done, scenario in enumerate(scenarios):
        if progress:
            progress("Splitting the changes among their causes", done / len(scenarios))
        for file, own in parts.items():
            if scenario in own:
                ram[file].add(attributor, file, "ram" if file in KEYS else "mw", own[scenario])
        cnecs = parts["cnecs"].get(scenario, rows["cnecs"][:0])
        if selects and len(moved := cnecs[cnecs["selected_a"] != cnecs["selected_b"]]):
            listing.add(attributor, "cnecs", "selected", moved)
    return ram, listing


def _described(found: Any, causes: dict[str, Cause]) -> Any:
    own = [causes[label] for label in found["cause"]]
    return found.assign(
        kind=[cause.kind for cause in own],
        title=[cause.title for cause in own],
        source=[cause.articles for cause in own],
        in_a=[cause.sides[0] for cause in own],
        in_b=[cause.sides[1] for cause in own],
    )
