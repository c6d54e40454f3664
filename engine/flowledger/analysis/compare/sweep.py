"""One study at several values of a parameter or a reading."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flowledger.analysis.compare import measures
from flowledger.analysis.compare.comparison import check_comparable
from flowledger.analysis.compare.totals import coupled_borders
from flowledger.errors import InputError, suggest
from flowledger.rules import values
from flowledger.rules.compile import build
from flowledger.rules.model import Quantity, RuleSet
from flowledger.rules.notation import number
from flowledger.runs.calculation import Plan, Progress, calculate

MOST_VALUES = 101
_OPTION = "--vary"
_FORMS = "Write NAME=FROM..TO, as in NAME=20%..40%, or list the values: NAME=A,B,C."


@dataclass(frozen=True)
class Variation:
    """`name` is as `--set` takes it. `values` are numbers, or else texts."""

    name: str
    quantity: Quantity
    values: list[Any]


@dataclass(frozen=True)
class Sweep:
    """`tables` have the value in their first column. `read` is whether any run consulted it."""

    variation: Variation
    rules: RuleSet
    study: Any
    tables: dict[str, Any]
    border_maxbex: Any
    capacities: dict[str, tuple[str, Any]]  # each file's title, and its means by border
    read: bool
    findings: Any
    inputs: list[Path]


def read_variation(rules: RuleSet, text: str, steps: int) -> Variation:
    name, equals, given = (part.strip() for part in text.partition("="))
    if not equals or not given:
        raise InputError(_OPTION, f"`{text}` gives no values.", _FORMS)
    quantity = _settable(rules, name)
    kind = quantity.type.kind
    if kind == "list":
        raise InputError(_OPTION, f"`{name}` is a list.", "Make a run for each, and compare them.")
    is_range = kind == "number" and given.count("..") == 1
    found: list[Any] = [
        values.read(quantity, v, _OPTION) for v in given.split(".." if is_range else ",")
    ]
    if is_range:
        found = [float(f"{each:.12g}") for each in np.linspace(found[0], found[1], steps)]
    elif kind == "flag":
        found = ["true" if each else "false" for each in found]
    found = sorted(set(found)) if kind == "number" else list(dict.fromkeys(found))
    if not 2 <= len(found) <= MOST_VALUES:
        cause = f"a sweep takes 2 to {MOST_VALUES} different values, and this is {len(found)}."
        raise InputError(_OPTION, cause, _FORMS)
    return Variation(name, quantity, found)


def _settable(rules: RuleSet, written: str) -> Quantity:
    known = {n: q for n, q in rules.quantities.items() if q.kind in ("parameter", "reading")}
    name, _, rest = written.partition(".")
    if name not in known and name in (amendment.name for amendment in rules.amendments):
        name = rest.partition(".")[0]
    if name not in known:
        otherwise = f"`flowledger rules show {rules.name}` lists the names."
        cause = f"{rules.name} has no parameter or reading `{name}` that can be set."
        raise InputError(_OPTION, cause, suggest(name, known, otherwise))
    return known[name]


def sweep(plan: Plan, variation: Variation, jobs: int, progress: Progress) -> Sweep:
    parts: dict[str, list[Any]] = {}
    findings, read = [], False
    titles: dict[str, str] = {}
    across: list[Any] = []
    offered: list[Any] = []
    for done, value in enumerate(variation.values):
        shown = number(value) if isinstance(value, float) else value
        progress(f"{variation.name} = {shown}", done / len(variation.values))
        record = calculate(
            replace(plan, overrides=[*plan.overrides, (variation.name, value)]), jobs
        )
        check_comparable(record, plan.study.file.label)
        own = {
            "sweep": pd.DataFrame([measures.overview(record)]),
            "by_tso": measures.by_tso(record),
        }
        own |= {n: record.frames[n] for n in ("maxbex", "net_positions") if n in record.frames}
        offered.append(measures.capacities(record))
        own |= {"capacities": offered[-1]} if len(offered[-1]) else {}
        titles |= measures.capacity_titles(record)
        for name, frame in own.items():
            parts.setdefault(name, []).append(frame.assign(value=value)[["value", *frame.columns]])
        across.append(record.frames.get("maxbex"))
        read |= any(variation.quantity.name in trace.values for trace in record.traces.values())
        findings.append(_findings(record.frames["findings"]).assign(value=value))
    tables = {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
    inputs = [file.path for file in record.inputs.values()]
    by_border = measures.maxbex(across, coupled_borders([record]))
    means = measures.capacity_means(offered).items()
    return Sweep(
        variation,
        build(plan.sources),
        plan.study,
        tables,
        by_border.set_axis(variation.values, axis=1),
        {name: (titles[name], own.set_axis(variation.values, axis=1)) for name, own in means},
        read,
        pd.concat(findings),
        inputs,
    )


def _findings(findings: Any) -> Any:
    groups = findings[findings["severity"] != "info"].groupby(["severity", "check"], sort=False)
    return groups["message"].agg(times="size", message="first").reset_index()
