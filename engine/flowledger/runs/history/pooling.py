"""The procedures that pool rows of earlier runs.

An option names a rule on one row. The trace holds its value for each member's latest row, and
here the same rule is evaluated on every pooled row, one piece of one file at a time.
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from flowledger.errors import InputError
from flowledger.rules.evaluate import Array
from flowledger.rules.model import Entry, Quantity
from flowledger.runs.history.piles import Piles, means
from flowledger.runs.history.rows import TIME, Layout, Part, RowScope
from flowledger.runs.history.sources import window_start
from flowledger.runs.procedures.context import Context, Options, Outputs
from flowledger.study.inputs import ScenarioInputs
from flowledger.tabular.result_parts import read_parts

ROWS, RUNS = "history_rows", "history_runs"


def pool(context: Context, options: Options) -> Outputs:
    entry, inputs = context.entry, context.inputs
    layout = _layout(entry, inputs)
    rank = float(options.get("rank", np.nan))
    if "rank" in options and not 0 <= rank <= 1:
        cause = f"the rank `{entry.fields['with']['rank']}` is not between 0 and 100%."
        raise entry.refuse("with", cause, "Set it, as in `--set NAME=90%`.")
    own = {key: inputs.facts[key][0] for key in ("cnec", "direction", "branch", "zone")}
    if layout.pool.dim == "zone":
        own = {"zone": own["zone"]}
    groups, of_member = np.unique(layout.members(own, options.get("group")), return_inverse=True)
    with tempfile.TemporaryDirectory() as scratch:
        piles = Piles(Path(scratch) / "values") if "rank" in options else None
        tally = _Tally(layout, entry, groups, piles)
        for scopes in _files(context, layout):
            for part, scope in scopes:
                tally.add(part, scope)
            tally.end_file()
        found = tally.outputs(rank, str(options.get("method", "linear")))
    return {name: values[..., of_member] for name, values in found.items()}


def span(context: Context, options: Options) -> Outputs:
    shared = context.inputs.shared
    table, end = shared.tables.require(RUNS), shared.study.period.start
    start = window_start(end, float(options["months"]), context.entry)
    days = table.texts("day", required=True)
    for row, day in enumerate(days.tolist()):
        if not start <= _date(day) < end:
            cause = f"`{day}` is not a day from {start} until {end}."
            raise table.refuse(row, "day", cause, "Run `flowledger history` with these settings.")
    counted = table.numbers("time_units", required=True)
    slacks = table.texts("slack")[counted > 0]
    found = {
        "time_units": counted.sum(),
        "days": len(set(days[counted > 0].tolist())),
        "window_days": (end - start).days,
        "slacks": len(set(slacks.tolist())),
        "unnamed_slack": (slacks == "").sum(),
    }
    return {name: np.array(float(value)) for name, value in found.items()}


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        return date.max


def _layout(entry: Entry, inputs: ScenarioInputs) -> Layout:
    shared = inputs.shared
    if shared.process.pool is None or not entry.fields["call"].endswith(shared.process.pool.dim):
        cause = f"`{shared.process.entry.name}` pools no such rows."
        raise entry.refuse("call", cause, "Call it from a process whose `pool` has them.")
    return Layout(shared.rules, shared.process, list(shared.region.hubs))


def _files(context: Context, layout: Layout) -> Iterator[Iterator[tuple[Part, RowScope]]]:
    inputs, tables = context.inputs, context.inputs.shared.tables

    def given(quantity: Quantity) -> Array:
        return inputs.given(quantity, lambda name: str(given(layout.rules.quantities[name])))[0]

    def parts(path: Path, label: str) -> Iterator[tuple[Part, RowScope]]:
        for part in read_parts(path, label, {TIME: "text", **layout.kinds}):
            yield part, RowScope(layout, part, label, inputs.labels, given)

    if not tables.has(ROWS):
        cause = f"the study has no table `{ROWS}`."
        raise InputError(
            inputs.shared.study.fields.at("tables"), cause, "Use `flowledger history`."
        )
    for done, each in enumerate(files := tables.given(ROWS)):
        context.progress(done, len(files))
        yield parts(each.file.path, each.file.label)


class _Tally:
    """Sums run in the order of the rows, so the size of the pieces moves no bit."""

    def __init__(self, layout: Layout, entry: Entry, groups: Array, piles: Piles | None) -> None:
        self._layout = layout
        self._named = entry.fields["with"]
        self._groups = pd.Index(groups)
        self._piles = piles
        self._count, self._time_units, self._total = np.zeros((3, len(groups)))
        self._vectors = np.zeros((len(layout.hubs), len(groups)))
        self._times: dict[str, int] = {}
        self._seen: list[Array] = []

    def add(self, part: Part, scope: RowScope) -> None:
        named, pool = self._named, self._layout.pool
        names = scope.value(named["group"]) if "group" in named else None
        codes, distinct = pd.factorize(self._layout.members(part, names))
        groups = self._groups.get_indexer(distinct)[codes]
        rows = (groups >= 0) & scope.flags(named.get("where"))
        rows &= scope.flags(pool.time_units) & scope.flags(pool.where)
        values = scope.value(named["values"])
        rows &= ~np.isnan(values)
        groups, values = groups[rows], values[rows]
        np.add.at(self._count, groups, 1)
        np.add.at(self._total, groups, values)
        if "vectors" in named:
            for sums, own in zip(self._vectors, scope.value(named["vectors"]), strict=True):
                np.add.at(sums, groups, own[rows])
        if self._piles:
            self._piles.add(groups, values)
        codes, times = pd.factorize(part[TIME][rows])
        numbers = np.array([self._times.setdefault(t, len(self._times)) for t in times], int)
        self._seen.append(np.unique(numbers[codes] * len(self._groups) + groups))

    def end_file(self) -> None:
        """A time unit's rows are in one file."""
        seen = np.unique(np.concatenate([np.empty(0, int), *self._seen]))
        np.add.at(self._time_units, seen % len(self._groups), 1)
        self._times, self._seen = {}, []

    def outputs(self, rank: float, method: str) -> dict[str, Array]:
        blank = np.full(len(self._groups), np.nan)
        return {
            "count": self._count,
            "time_units": self._time_units,
            "total": np.where(self._count > 0, self._total, np.nan),
            "percentile": self._piles.percentiles(len(blank), rank, method)
            if self._piles
            else blank,
            "mean_vector": means(self._vectors, self._count * ("vectors" in self._named)),
        }
