"""The figures of one run that are set beside those of other runs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from flowledger.runs.record import Record

CAPACITY_KEYS = ["file", "scenario", "from", "to", "link"]
_NO_ROWS = pd.DataFrame({"from": [], "to": [], "mw": []}).astype({"from": str, "to": str})


def final_list(record: Record) -> Any:
    """`tso`, `ram` and `fmax` of the selected rows; what a version does not write is blank."""
    rows = record.frames["cnecs"]
    kept = rows["selected"].eq(True).fillna(False) if "selected" in rows else slice(None)
    return rows.reindex(columns=["tso", "ram", "fmax"]).loc[kept].fillna({"tso": ""})


def by_tso(record: Record) -> Any:
    groups = final_list(record).groupby("tso")
    sums = groups[["ram", "fmax"]].sum(min_count=1)
    found = {
        "rows": groups.size(),
        "mean_ram": groups["ram"].mean(),
        "ram_share": sums["ram"] / sums["fmax"],
    }
    return pd.DataFrame(found).reset_index()


def failed_checks(record: Record) -> Any:
    """How often each legal check fails."""
    findings = record.frames["findings"]
    return findings.loc[findings["severity"] == "error", "check"].value_counts()


def with_domain(record: Record) -> set[str]:
    """The scenarios that have rows of their own, which leave some net positions."""
    if "net_positions" not in record.frames:
        return set()
    ranges = record.frames["net_positions"]
    return set(ranges.get("scenario", record.traces))


def maxbex(frames: Sequence[Any], borders: Any) -> Any:
    """A column for each run's `maxbex` file, or None, by oriented border."""
    names = [*map(">".join, borders)]
    own = [_NO_ROWS if each is None else each[border_names(each).isin(names)] for each in frames]
    return means_by_border(own).reindex(names)


def means_by_border(frames: Sequence[Any]) -> Any:
    """A column for each frame, with its mean `mw` over the scenarios that all with any have.

    So a time unit that one run lacks is not taken for a change.
    """
    has = [set(frame["scenario"]) for frame in frames if "scenario" in frame and len(frame)]
    shared = set.intersection(*has) if has else set()
    found = {}
    for at, frame in enumerate(frames):
        rows = frame[frame["scenario"].isin(shared)] if "scenario" in frame else frame
        groups = rows["mw"].groupby(border_names(rows))
        found[at] = groups.mean().where(groups.count() == groups.size())
    return pd.DataFrame(found, dtype=float)


def border_names(rows: Any) -> Any:
    link = (" " + rows["link"].fillna("")).str.rstrip() if "link" in rows else ""
    return (rows["from"] + ">" + rows["to"] + link).rename("border")


def capacity_titles(record: Record) -> dict[str, str]:
    """The further files that give each border a capacity, and what that is."""
    return {
        name: record.rules.quantities[each.columns["mw"]].title
        for name, each in record.process.listings.items()
        if each.dims == ("border",) and "mw" in each.columns and not (each.keys or each.timeless)
        if name in record.frames
    }


def capacities(record: Record) -> Any:
    """The rows of all those files."""
    parts = [record.frames[name].assign(file=name) for name in capacity_titles(record)]
    found = pd.concat([_NO_ROWS, *parts], ignore_index=True).reindex(columns=[*CAPACITY_KEYS, "mw"])
    return found.fillna(dict.fromkeys(CAPACITY_KEYS, "")).astype(dict.fromkeys(CAPACITY_KEYS, str))


def capacity_means(tables: Sequence[Any]) -> dict[str, Any]:
    """For each file that all of these `capacities` have, its `means_by_border`."""
    files = sorted(set.intersection(*(set(table["file"]) for table in tables)))
    return {name: means_by_border([t[t["file"] == name] for t in tables]) for name in files}


def overview(record: Record) -> dict[str, float]:
    rows = final_list(record)
    return {
        "rows": len(rows),
        "mean_ram": rows["ram"].mean(),
        "ram_share": rows["ram"].sum() / (rows["fmax"].sum() or np.nan),
        "domain_rows": len(record.frames["domain"]) if "domain" in record.frames else np.nan,
        "failed_checks": int(failed_checks(record).sum()),
    }
