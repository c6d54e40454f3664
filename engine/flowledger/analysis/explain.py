"""Finds the row and the quantity that a user asks about, and explains them."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from flowledger.analysis.derivation import Deriver, Step
from flowledger.errors import InputError, listing, suggest
from flowledger.rules.evaluate import Index, positions
from flowledger.rules.expression import Type
from flowledger.rules.model import Quantity
from flowledger.rules.path import is_blank, pick
from flowledger.rules.typecheck import OWNER
from flowledger.runs.record import Record
from flowledger.runs.trace import Trace

PRESOLVED = "presolved"
_FILES = {"cnec": "cnecs", "constraint": "limits", "border": "ntc"}


@dataclass(frozen=True)
class Question:
    """One of `cnec`, `constraint`, `border`, `maxbex` and `net_position` says what it is about."""

    cnec: str | None = None
    constraint: str | None = None
    border: str | None = None
    maxbex: str | None = None
    net_position: str | None = None
    scenario: str | None = None
    direction: str | None = None
    quantity: str | None = None


@dataclass(frozen=True)
class Explanation:
    """`standing` says why a row is off the final list, or how it stands in the domain."""

    heading: str
    about: Mapping[str, str]
    tree: Step
    standing: Step | None = None
    findings: list[str] = field(default_factory=list)
    hint: str = ""

    def as_json(self) -> dict[str, Any]:
        standing = {"standing": self.standing.as_json()} if self.standing else {}
        return {**self.about, **self.tree.as_json(), **standing, "findings": self.findings}


def explain(record: Record, question: Question) -> Explanation:
    subjects = ("cnec", "constraint", "border", "maxbex", "net_position")
    asked = [name for name in subjects if getattr(question, name) is not None]
    if len(asked) != 1:
        options = listing(f"--{name.replace('_', '-')}" for name in subjects)
        raise InputError(None, "it is not clear what to explain.", f"Give one of {options}.")
    subject, label = asked[0], getattr(question, asked[0]).strip()
    if subject in _FILES:
        return _row(record, question, subject, label)
    from flowledger.analysis.bounds import Bounds

    bounds = Bounds(record, record.trace(question.scenario or next(iter(record.traces))).scenario)
    if subject == "net_position":
        tree = bounds.net_position(label)
    elif len(zones := label.replace(">", ":").split(":")) == 2:
        tree = bounds.maxbex(*zones)
    else:
        raise InputError("--maxbex", f"`{label}` is not two zones.", "Write it as FROM:TO.")
    return Explanation(_heading(record, f"{subject} {label}"), {subject: label}, tree)


def _heading(record: Record, subject: str) -> str:
    rules = record.rules
    added = [a.label for a in rules.amendments if a.name not in rules.head.get("amendments", ())]
    absent = [n for n in rules.head.get("amendments", ()) if n not in record.about["amendments"]]
    version = rules.label + "".join(f" with {name}" for name in added)
    version += "".join(f" without {name}" for name in absent if "." not in name)
    return f"{subject}, under {version}" + (", as a fallback" if "fallback" in record.about else "")


def _row(record: Record, question: Question, dim: str, label: str) -> Explanation:
    trace, position = _find(record, question, dim, label)
    index = {dim: position}
    key = {"scenario": trace.scenario, dim: str(trace.labels[dim][position])}
    if dim == "cnec":
        index["tso"] = int(positions(trace.labels["tso"], trace.values[OWNER][position]))
        key["direction"] = str(trace.values["direction"][position])
    deriver = Deriver(record, trace.scenario, index)
    columns = record.process.files.get(_FILES[dim], {})
    if dim == "border" and not columns:
        columns = _capacity_columns(record, trace, position)
    name = question.quantity or ("ram" if "ram" in columns else "mw")
    standing = (
        _standing(record, deriver, trace, columns, index, key)
        if name in ("ram", PRESOLVED)
        else None
    )
    if name == PRESOLVED and standing:
        tree, standing = standing, None
    else:
        tree = _tree(deriver, trace, *_quantity(record, trace, columns, name, index))
    chosen = [
        option
        for option in ("scenario", "direction")
        if option in key and not getattr(question, option)
    ]
    return Explanation(
        heading=_heading(record, f"{trace.members((dim,), index)}, scenario {trace.scenario}"),
        about=key,
        tree=tree,
        standing=standing,
        findings=_findings(record, key) if dim == "cnec" else [],
        hint=f"This is the first row that fits; --{' and --'.join(chosen)} can choose another."
        * bool(chosen),
    )


def _capacity_columns(record: Record, trace: Trace, border: int) -> Mapping[str, str]:
    """Those of the first further file that gives the border a capacity in this scenario."""
    for each in record.process.listings.values():
        if each.dims == ("border",) and each.columns.get("mw") in trace.values:
            flags = [trace.values.get(name) for name in (each.when, each.where) if name]
            if all(f is not None and (f[border] if f.ndim else f) == 1 for f in flags):
                return each.columns
    return {}


def _find(record: Record, question: Question, dim: str, label: str) -> tuple[Trace, int]:
    """The first row that fits."""
    direction = (question.direction or "").strip().lower()
    if direction not in ("", "direct", "opposite"):
        raise InputError(
            "--direction", f"`{direction}` is no direction.", "Use direct or opposite."
        )
    known: set[str] = set()
    for scenario in [question.scenario] if question.scenario else record.traces:
        trace = record.trace(scenario)
        labels, exists = trace.labels[dim], np.ones(len(trace.labels[dim]), bool)
        if dim == "constraint":  # the dimension also has limits that the study does not set
            limit = record.process.files.get("limits", {}).get("limit")
            exists = ~np.isnan(trace.values[limit]) if limit else ~exists
        known |= set(labels[exists].tolist())
        fits = exists & np.isin(labels, [label, label.replace(":", ">", 1) * (dim == "border")])
        if dim == "cnec" and direction:
            fits &= trace.values["direction"] == direction
        if fits.any():
            return trace, int(fits.argmax())
    if label in known:
        cause = f"`{label}` is not monitored in the {direction} direction."
        raise InputError("--direction", cause, "Ask for the other direction.")
    where = f"scenario {question.scenario}" if question.scenario else "the run"
    raise InputError(f"--{dim}", f"{where} has no {dim} `{label}`.", suggest(label, known))


def _quantity(
    record: Record, trace: Trace, columns: Mapping[str, str], name: str, index: Index
) -> tuple[Quantity, Index]:
    """A column's name comes first. `ptdf_AT` and `ptdf_z2z[AT>CZ]` name a member too."""
    member = ""
    if name.endswith("]"):
        name, _, member = name[:-1].partition("[")
    for hub in trace.labels["hub"].tolist():
        if name.endswith(f"_{hub}") and name.removesuffix(f"_{hub}") in columns:
            name, member = name.removesuffix(f"_{hub}"), hub
    quantity = record.rules.quantity(columns.get(name, name), "--quantity")
    if quantity.name not in trace.values:
        cause = f"`{name}` was not needed in scenario {trace.scenario}, so it has no value there."
        raise InputError("--quantity", cause, "Ask for one that the derivation of `ram` shows.")
    free = [dim for dim in quantity.type.dims if dim not in index]
    if "cnec" in free:
        raise InputError("--quantity", f"`{name}` is a CNEC's.", "Name one with --cnec.")
    if member:
        known = trace.labels[free[0]].tolist() if free else []
        if member not in known:
            cause = f"`{name}` has no value for `{member}`."
            raise InputError("--quantity", cause, suggest(member, known, "Leave out the brackets."))
        index = index | {free[0]: known.index(member)}
    return quantity, index


def _tree(deriver: Deriver, trace: Trace, quantity: Quantity, index: Index) -> Step:
    """With members left open, a step that holds the derivation for each."""
    free = [dim for dim in quantity.type.dims if dim not in index]
    members = itertools.product(*(range(len(trace.labels[dim])) for dim in free))
    steps = [
        deriver.step(quantity.name, index | dict(zip(free, at, strict=True))) for at in members
    ]
    if not free:
        return steps[0]
    values = [step.name for step in steps]
    return Step(
        quantity.name,
        quantity.kind,
        values,
        Type("list"),
        source=quantity.entry.citation,
        inputs=tuple(steps),
    )


def _standing(
    record: Record,
    deriver: Deriver,
    trace: Trace,
    columns: Mapping[str, str],
    index: Index,
    key: dict[str, str],
) -> Step | None:
    def value(column: str) -> Any:
        return pick(trace.values[columns[column]], trace.dims[columns[column]], index)

    if "selected" in columns and not value("selected"):
        why = value("removal_reason") if "removal_reason" in columns else ""
        step = deriver.step(columns["selected"], index)
        title = "Removed from the final list" + ("." if is_blank(why) else f": {why}.")
        return replace(step, title=title)
    if "domain" not in record.about or "ptdf" not in columns:
        return None
    from flowledger.analysis.bounds import Bounds

    ptdf, dims = trace.values[columns["ptdf"]], trace.dims[columns["ptdf"]]
    row = np.array([pick(ptdf, dims, index | {"hub": at}) for at in range(len(ptdf))])
    return Bounds(record, trace.scenario).standing(key, row, value("ram"))


def _findings(record: Record, key: dict[str, str]) -> list[str]:
    findings = record.frames["findings"]
    own = findings[(findings[list(key)] == list(key.values())).all(axis=1)]
    return [f"{row.severity}: {row.message} ({row.source})" for row in own.itertuples()]
