"""The figures of one run that are set beside those of other runs."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from flowledger.runs.record import Record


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


def maxbex(record: Record, borders: Any) -> Any:
    """By oriented border. Of several domains it is the mean, and blank if one has none."""
    if "maxbex" not in record.frames:
        return pd.Series(np.nan, list(map(">".join, borders)), float)
    rows = record.frames["maxbex"]
    domains = len(record.traces) if "scenario" in rows else 1
    sums = rows.groupby(["from", "to"])["mw"].sum(min_count=domains) / domains
    return pd.Series({">".join(pair): sums.get(pair, np.nan) for pair in borders}, dtype=float)


def overview(record: Record) -> dict[str, float]:
    rows = final_list(record)
    return {
        "rows": len(rows),
        "mean_ram": rows["ram"].mean(),
        "ram_share": rows["ram"].sum() / (rows["fmax"].sum() or np.nan),
        "domain_rows": len(record.frames["domain"]) if "domain" in record.frames else np.nan,
        "failed_checks": int(failed_checks(record).sum()),
    }
