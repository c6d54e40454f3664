"""The few figures that a report opens with, and the data of its charts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from flowledger.errors import listing
from flowledger.render.pages import count
from flowledger.render.reports.results import EMPTY_DOMAIN, Columns
from flowledger.render.reports.run import AbsentError, Run
from flowledger.render.reports.terms import Ledger, ledger_of
from flowledger.render.reports.values import Stored

_DIGITS = 4  # of a share, which keeps the number of different ones small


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
        if (ledger := self._ledgers[period]) is None or (stored.stand_in and not stored.is_spanned):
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


class FinalList:
    """Counts over the rows of all final lists. One that some run cannot give is NaN."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self.rows = 0
        self.above_zero = {"presolved": 0.0, "amr": 0.0}
        self.shares: dict[str, Counter[float]] = {}
        for run in (run for run in runs if "cnecs" in run.record.frames):
            written = run.record.process.files["cnecs"]
            names = [n for n in ("selected", "tso", "fmax", "amr", "ram") if n in written]
            names += ["presolved"] * run.results.has("cnecs", "presolved")
            for part in run.results.parts("cnecs", tuple(names)) if names else ():
                final: Any = part["selected"] == 1 if "selected" in part else slice(None)
                self._add({name: values[final] for name, values in part.items()})

    def _add(self, rows: Columns) -> None:
        blank = np.full(len(next(iter(rows.values()))), np.nan)
        self.rows += len(blank)
        for name in self.above_zero:
            self.above_zero[name] += np.heaviside(rows.get(name, blank), 0).sum()
        fmax, tsos = rows.get("fmax", blank), rows.get("tso", np.full(len(blank), ""))
        shares = (rows.get("ram", blank) / np.where(fmax > 0, fmax, np.nan)).round(_DIGITS)
        for tso in np.unique(tsos).tolist():
            found, numbers = np.unique(
                shares[(tsos == tso) & ~np.isnan(shares)], return_counts=True
            )
            own = self.shares.setdefault(tso, Counter())
            own.update(dict(zip(found.tolist(), numbers.tolist(), strict=True)))

    def rows_where(self, name: str) -> int | None:
        found = self.above_zero[name]
        return int(found) if self.rows and not np.isnan(found) else None


def _quantile(counts: Counter[float], share: float) -> float:
    values = sorted(counts)
    ends = np.cumsum([counts[value] for value in values])
    rank = share * (ends[-1] - 1)
    low, high = (values[ends.searchsorted(at, "right")] for at in (np.floor(rank), np.ceil(rank)))
    return float(low + (high - low) * (rank % 1))


def emptiness(runs: Sequence[Run]) -> str:
    """The sentence on time units whose domain is empty, if there is one."""
    empty = [
        run.units[scenario].written() if scenario in run.units else run.period
        for run in runs
        for scenario in (run.scenarios if run.is_timed else ())
        if run.results.is_empty(scenario)
    ]
    said = f"The domain is empty in {count(len(empty), 'time unit')}: {listing(empty, 3)}."
    return said * bool(empty)


def figures(runs: Sequence[Run], final: FinalList) -> dict[str, Any]:
    """None stands for a figure that some run cannot give."""
    failed = Counter[str]()
    for run in runs:
        for errors in run.results.errors.values():
            for (check, _, _), number in errors.items():
                failed[check] += number
        run.results.close()
    shares = sum(final.shares.values(), Counter[float]())
    return {
        "runs": len(runs),
        "scenarios": sum(len(run.record.traces) for run in runs),
        "final": final.rows,
        "is_empty": EMPTY_DOMAIN in failed,
        "presolved": None if EMPTY_DOMAIN in failed else final.rows_where("presolved"),
        "lifted": final.rows_where("amr"),
        "median_share": _quantile(shares, 0.5) if shares else None,
        "failed": dict(failed.most_common()),
    }


def shares_by_tso(final: FinalList) -> list[dict[str, Any]]:
    """The least, the quartiles and the largest of RAM / Fmax."""
    points = {"least": 0, "lower": 0.25, "median": 0.5, "upper": 0.75, "most": 1}
    return [
        {"tso": tso} | {name: _quantile(counts, at) for name, at in points.items()}
        for tso, counts in sorted(final.shares.items())
        if tso and counts
    ]
