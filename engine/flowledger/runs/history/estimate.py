"""Makes the study of an estimate, from the study that is to use it and from earlier runs.

It holds the pooled rows, so the estimate is traced, saved and verified like any other run.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from flowledger.errors import InputError, listing, suggest
from flowledger.rules import values
from flowledger.rules.compile import build
from flowledger.rules.evaluate import Array, missing
from flowledger.rules.model import Process, Quantity, RuleSet
from flowledger.runs.calculation import Plan
from flowledger.runs.folder import Folder
from flowledger.runs.history.gather import Gatherer
from flowledger.runs.history.pooling import ROWS, RUNS
from flowledger.runs.history.rows import TIME, Layout
from flowledger.runs.history.sources import survey, time_units, window_start
from flowledger.runs.preparing.fallback import copy_tables, plain_fields
from flowledger.study.definition import STUDY_FILE, Study, load_study
from flowledger.study.inputs import ESTIMATE, process_of
from flowledger.study.region import read_region
from flowledger.study.settings import Settings
from flowledger.study.tables import Tables
from flowledger.tabular import write_csv

HUBS = "history_hubs"
_KEPT = ("format", "name", "timeframe", "time_zone", "eic")
_REGION = ("borders", "hvdc")


def estimate_plan(
    plan: Plan,
    name: str,
    runs: Sequence[Path],
    folder: Path,
    progress: Callable[[str, float], None],
) -> tuple[Plan, list[str]]:
    """Writes the study into `folder`. Also gives warnings about the runs."""
    rules = build(plan.sources)
    process = _process(rules, plan.study, name)
    used = rules.used_by(process)
    assert process.pool is not None
    own = {*used, *_REGION} - {"cnecs", process.pool.table, ROWS, RUNS, HUBS}
    given_tables = plan.study.tables.items()
    # The study may already name the file that this estimate is to give.
    study = replace(
        plan.study, tables={n: t for n, t in given_tables if _own_name(rules, n) in own}
    )
    region = read_region(study, Tables(rules, study))
    layout = Layout(rules, process, list(region.hubs))
    pool = layout.pool
    labels = {"hub": np.array(layout.hubs), "zone": np.array(study.zones)}
    given = partial(_setting, Settings(rules, study, plan.overrides), labels)
    _require_parameters(rules, used, given)
    start = window_start(
        study.period.start, float(given(rules.quantities[pool.months])), process.entry
    )
    sources, warnings = survey(runs, study, start, _estimates(rules))
    gatherer = Gatherer(layout, [*study.zones], given, folder)
    for done, source in enumerate(sources):
        progress(f"Reading {source.path}", done / len(sources))
        run = Folder(source.path)
        gatherer.add(run, time_units(run, start, study.period.start))
    if not gatherer.files:
        cause = f"no run has a row in {pool.file}.csv that `{name}` can use."
        raise InputError("RUN", cause, process.entry.fields.get("note", "Give other runs."))
    tables = copy_tables(rules, study, own, folder) | _write_tables(layout, gatherer, used, folder)
    fields = _fields(rules, study, used) | {ESTIMATE: name, "tables": tables}
    text = yaml.safe_dump(fields, sort_keys=False, allow_unicode=True)
    (folder / STUDY_FILE).write_text(text, encoding="utf-8")
    return replace(plan, study=load_study(folder, label=f"{ESTIMATE}-{STUDY_FILE}")), warnings


def _estimates(rules: RuleSet) -> list[str]:
    return [name for name, process in rules.processes.items() if process.pool]


def _process(rules: RuleSet, study: Study, name: str) -> Process:
    if name not in (known := _estimates(rules)):
        otherwise = f"It has: {listing(known)}." if known else "Use a methodology that has one."
        cause = f"{rules.name} has no estimate `{name}`."
        raise InputError("ESTIMATE", cause, suggest(name, known, otherwise))
    return process_of(rules, study, name)


def _setting(settings: Settings, labels: dict[str, Array], quantity: Quantity) -> Array:
    dims = quantity.type.dims
    if quantity.name not in settings.names or set(dims) - set(labels):
        cause = (
            f"the choice of pooled rows rests on `{quantity.name}`, which is not yet known then."
        )
        raise quantity.entry.refuse("formula", cause, "Use the rows' own columns, and parameters.")
    return values.as_arrays(quantity, settings.final(quantity.name), labels[(*dims, "hub")[0]])[0]


def _require_parameters(
    rules: RuleSet, used: Collection[str], given: Callable[[Quantity], Array]
) -> None:
    """Before the runs are read, which can take long."""
    unset = [
        quantity
        for name, quantity in rules.quantities.items()
        if name in used and quantity.kind == "parameter" and not quantity.optional
        if not quantity.type.dims and quantity.type.kind != "list" and missing(given(quantity))
    ]
    if unset:
        names = "; ".join(f"`{q.name}` ({q.title}, {q.entry.citation})" for q in unset)
        remedy = "Set each under the study's `parameters`, or with `--set NAME=VALUE`."
        raise InputError("--set", f"the text gives no value for {names}.", remedy)


def _own_name(rules: RuleSet, written: str) -> str:
    """Without the amendment before it, or the member after it."""
    head, _, rest = written.partition(".")
    return rest.partition(".")[0] if head in (each.name for each in rules.amendments) else head


def _fields(rules: RuleSet, study: Study, used: Collection[str]) -> dict[str, Any]:
    parameters = plain_fields(study.fields.get("parameters") or {})
    return {key: plain_fields(study.fields[key]) for key in _KEPT if key in study.fields} | {
        "methodology": rules.name,
        "period": study.period.text,
        "zones": [*study.zones],
        "parameters": {n: v for n, v in parameters.items() if _own_name(rules, n) in used},
        "scenarios": [{"id": study.period.text}],
    }


def _write_tables(
    layout: Layout, gatherer: Gatherer, used: Collection[str], folder: Path
) -> dict[str, Any]:
    pool, latest = layout.pool, gatherer.latest
    # The two directions of a CNEC are on one branch: that of its latest row.
    if pool.dim == "cnec":
        branch = latest.groupby(pool.member)["branch"].transform("last")
        latest = latest.assign(cnec=latest[pool.member], branch=branch)
    keys = [key for key in layout.keys if key in (pool.dim, "direction")]
    latest = latest.rename(columns={TIME: "latest"}).sort_values(keys)
    columns = dict.fromkeys(column for own in layout.inputs.values() for column in own)
    frames = {pool.table: latest[[*keys, "latest", *columns]], RUNS: pd.DataFrame(gatherer.days)}
    if pool.dim == "cnec":
        frames["cnecs"] = latest[layout.keys]
    if HUBS in used:
        frames[HUBS] = gatherer.hubs()
    for name, frame in frames.items():
        write_csv(folder / f"{name}.csv", frame)
    return {name: f"{name}.csv" for name in frames} | {ROWS: gatherer.files}
