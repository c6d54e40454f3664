"""A comparison in totals: by cause, by TSO and by border, and the reach of the two domains."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from flowledger.analysis.compare import measures
from flowledger.analysis.compare.attribution import NOISE
from flowledger.analysis.compare.rows import joined
from flowledger.runs.record import Record


def on_both_lists(rows: Any) -> Any:
    """Totals are over these rows, so that a row which comes or goes is not taken for a change."""
    return rows[rows["selected_a"] & rows["selected_b"] & np.isfinite(rows["delta"])]


def by_cause(rows: Any, shares: Any) -> Any:
    """Largest first. The means are over all rows on both final lists, and sum to their change."""
    listed = on_both_lists(rows)
    counted = shares["delta"].where(shares["row"].isin(listed.index), 0)
    parts = pd.DataFrame({"sum": counted, "size": counted.abs(), "rows": counted != 0})
    found = parts.groupby(shares["cause"], observed=True).sum()
    found = found.sort_values("size", ascending=False, kind="stable")
    mean = found["sum"] / len(listed) if len(listed) else np.nan
    return found.assign(mean=mean).drop(columns="size").reset_index().astype({"cause": str})


def by_group(rows: Any, shares: Any, groups: Any) -> Any:
    """`groups` names a group for each row, and its name heads the first column."""
    listed = on_both_lists(rows)
    delta, own = listed["delta"], groups[listed.index]
    parts = listed[["ram_a", "ram_b", "delta", "fmax_a", "fmax_b"]].assign(
        rows=1, rises=delta > NOISE, falls=delta < -NOISE
    )
    found = parts.groupby(own).sum(min_count=1)
    counted = shares[shares["row"].isin(listed.index)]
    code = pd.Series(pd.Categorical(own, found.index).codes, listed.index)
    sums = (
        counted["delta"]
        .groupby([code[counted["row"]].to_numpy(), counted["cause"]], observed=True)
        .sum()
    )
    largest = sums.abs().groupby(level=0).idxmax() if len(sums) else []
    main = {found.index[at]: cause for at, cause in largest}
    found = found.assign(
        mean_delta=found["delta"] / found["rows"],
        share_a=found["ram_a"] / found["fmax_a"],
        share_b=found["ram_b"] / found["fmax_b"],
        main_cause=[main.get(name, "") for name in found.index],
    )
    columns = ["rows", "rises", "falls", "ram_a", "ram_b", "delta", "mean_delta"]
    return found[[*columns, "share_a", "share_b", "main_cause"]].reset_index()


def borders(records: Sequence[Record]) -> dict[tuple[str, str], dict[str, int]]:
    """The oriented borders that all runs have, and what one MW across each adds to the hubs.

    A border with several routes is crossed by its AC lines, or else by its first link.
    """
    found = [_borders(record) for record in records]
    return {pair: own for pair, own in found[0].items() if all(f.get(pair) == own for f in found)}


def _borders(record: Record) -> dict[tuple[str, str], dict[str, int]]:
    sound = (each["id"] for each in record.about["scenarios"] if "failure" not in each)
    facts = record.traces[next(sound, next(iter(record.traces)))].values
    if "exporter" not in facts or "importer" not in facts:
        return {}
    none = np.full(len(facts["exporter"]), "")
    names = ("exporter", "importer", "sending_hub", "receiving_hub")
    found: dict[tuple[str, str], dict[str, int]] = {}
    for exporter, importer, near, far in sorted(
        zip(*(facts.get(n, none).tolist() for n in names), strict=True)
    ):
        link = {near: -1, far: 1} if near and far else {}
        found.setdefault((exporter, importer), {exporter: 1, importer: -1} | link)
    return found


def coupled_borders(records: Sequence[Record]) -> dict[tuple[str, str], dict[str, int]]:
    """Those that the domains let trade cross: none of their hubs is held at zero."""
    markets = [record.about.get("domain", {}).get("market", {}) for record in records]
    held = {hub for market in markets for hub in market.get("held", ())}
    return {pair: own for pair, own in borders(records).items() if not held & own.keys()}


def loading_border(a: Record, b: Record, rows: Any) -> Any:
    """For each row, the border whose exchange loads it most, by the two runs' PTDFs together."""
    shared, listed = borders([a, b]), on_both_lists(rows)
    sides = (a.frames["cnecs"], listed["row_a"]), (b.frames["cnecs"], listed["row_b"])
    ptdf = {
        hub: sum(
            frame[f"ptdf_{hub}"].to_numpy()[at] for frame, at in sides if f"ptdf_{hub}" in frame
        )
        for hub in {hub for signs in shared.values() for hub in signs}
    }
    best, found = np.zeros(len(listed)), np.full(len(listed), len(shared))
    for at, signs in enumerate(shared.values()):
        load = sum(sign * ptdf[hub] for hub, sign in signs.items())
        found, best = np.where(load > best + NOISE, at, found), np.fmax(best, load)
    names = np.array([*map(">".join, shared), "none"], object)
    return pd.Series(names[found], listed.index, name="border", dtype=str)


def reach(a: Record, b: Record, file: str, keys: list[str], columns: list[str]) -> Any:
    """`maxbex` or `net_positions` of both runs. A single domain stands against each of several."""
    first, second = (record.frames[file] for record in (a, b))
    scenario = ["scenario"] * ("scenario" in first and "scenario" in second)
    found = joined(first, second, [*scenario, *keys])
    return _with_changes(found, columns)


def capacities(a: Record, b: Record) -> Any:
    """Each border's capacity in both runs, from every file that gives one."""
    first, second = map(measures.capacities, (a, b))
    return _with_changes(joined(first, second, measures.CAPACITY_KEYS), ["mw"])


def _with_changes(found: Any, columns: list[str]) -> Any:
    for column in columns:
        old, new = found[f"{column}_a"], found[f"{column}_b"]
        name = "delta" if len(columns) == 1 else f"{column}_delta"
        found[name] = (new - old).where(new != old, 0.0)  # open on both sides is no change
    return found
