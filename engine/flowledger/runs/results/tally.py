"""The counts that a run's summary gives, taken from the result files piece by piece."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from flowledger.study.findings import Finding

MOST_QUOTED = 3


@dataclass
class Tally:
    """`findings` counts by severity and check, and `quoted` holds the first few of each."""

    resumed: int = 0
    rows: Counter[str] = field(default_factory=Counter)
    selected: int = 0
    adjusted: int | None = None
    load_flows: Counter[str] = field(default_factory=Counter)
    findings: Counter[tuple[str, str]] = field(default_factory=Counter)
    quoted: dict[tuple[str, str], list[Finding]] = field(default_factory=dict)

    def add(self, name: str, frame: Any) -> None:
        self.rows[name] += len(frame)
        if name == "cnecs":
            final = frame["selected"].to_numpy(bool) if "selected" in frame else slice(None)
            self.selected += len(frame["scenario"][final])
            if "amr" in frame:
                self.adjusted = (self.adjusted or 0) + int((frame["amr"][final] > 0).sum())
            if "load_flow" in frame:
                self.load_flows.update(
                    frame["load_flow"].value_counts().drop("", errors="ignore").to_dict()
                )
        if name == "findings":
            for key, group in frame.groupby(["severity", "check"], sort=False):
                self.findings[key] += len(group)
                quoted = self.quoted.setdefault(key, [])
                more = group.head(MOST_QUOTED - len(quoted))
                quoted += map(Finding._make, more.itertuples(index=False))
