"""The few figures that a report opens with, and the data of its charts."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import pandas as pd

from flowledger.render.reports.terms import Ledger, ledger_of
from flowledger.render.reports.values import EMPTY_DOMAIN, AbsentError, Run, Stored


class Waterfall:
    """The mean of each step from Fmax to the RAM, over the rows of the final list."""

    def __init__(self) -> None:
        self.rows = 0
        self.start = self.end = ""
        self._start = 0.0
        self._steps: dict[str, float] = {}
        self._ledgers: dict[str, Ledger | None] = {}

    def add(self, stored: Stored) -> None:
        record, period = stored.run.record, stored.run.period
        columns = dict(record.process.files.get("cnecs", {}))
        if period not in self._ledgers:
            self._ledgers[period] = ledger_of(record.rules, columns)
        if (ledger := self._ledgers[period]) is None:
            return
        with suppress(AbsentError):
            final = stored.value(columns["selected"]) == 1 if "selected" in columns else slice(None)
            start, steps = stored.evaluate(ledger.start, ("cnec",))[final], ledger.steps(stored)
            self.start, self.end = (
                record.rules.quantities[node.value].title for node in (ledger.start, ledger.end)
            )
            self.rows += len(start)
            self._start += float(start.sum())
            for label, values in steps.items():
                self._steps[label] = self._steps.get(label, 0.0) + float(values[final].sum())

    def means(self) -> tuple[list[tuple[str, float]], tuple[str, float], str]:
        steps = [(label, total / self.rows) for label, total in self._steps.items()]
        return steps, (self.start, self._start / self.rows), self.end


def final_list(runs: Sequence[Run]) -> Any:
    """The rows of all final lists, in the columns that the headline figures need."""
    wanted = ["tso", "presolved", "fmax", "amr", "ram"]
    parts = [pd.DataFrame(columns=wanted, dtype=float)]
    for run in runs:
        if "cnecs" in run.record.frames:
            cnecs = run.record.frames["cnecs"]
            own = cnecs.reindex(columns=wanted)
            parts.append(own[cnecs["selected"]] if "selected" in cnecs else own)
    final = pd.concat(parts[1:] or parts, ignore_index=True)
    return final.assign(share=final["ram"] / final["fmax"].where(final["fmax"] > 0))


def figures(runs: Sequence[Run], final: Any) -> dict[str, Any]:
    """None stands for a figure that some run cannot give."""

    def rows_where(column: str) -> int | None:
        values = final[column].astype(float)
        return int((values > 0).sum()) if len(values) and values.notna().all() else None

    findings = pd.concat([run.record.frames["findings"] for run in runs])
    failed = findings[findings["severity"] == "error"]
    is_empty = bool((findings["check"] == EMPTY_DOMAIN).any())
    shares = final["share"].dropna()
    return {
        "runs": len(runs),
        "scenarios": sum(len(run.record.traces) for run in runs),
        "final": len(final),
        "is_empty": is_empty,
        "presolved": None if is_empty else rows_where("presolved"),
        "lifted": rows_where("amr"),
        "median_share": float(shares.median()) if len(shares) else None,
        "failed": {str(check): int(n) for check, n in failed["check"].value_counts().items()},
    }


def shares_by_tso(final: Any) -> list[dict[str, Any]]:
    """The least, the quartiles and the largest of RAM / Fmax."""
    groups = final.dropna(subset=["share", "tso"]).groupby("tso")["share"]
    points = {"least": 0, "lower": 0.25, "median": 0.5, "upper": 0.75, "most": 1}
    found = pd.DataFrame({name: groups.quantile(at) for name, at in points.items()})
    return list(found.reset_index().to_dict("records"))
