"""Finds the row and the quantity that a user asks about, and explains them."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from flowledger.analysis import subjects
from flowledger.analysis.derivation import Deriver, Step
from flowledger.errors import InputError, listing, suggest
from flowledger.rules.evaluate import Index
from flowledger.rules.expression import Type
from flowledger.rules.model import Quantity
from flowledger.rules.path import is_blank, pick
from flowledger.runs.record import Record
from flowledger.runs.results.frames import left_blank, listed_cells, listings_of
from flowledger.runs.trace import Trace

PRESOLVED = "presolved"
_FILES = {"cnec": "cnecs", "constraint": "limits", "border": "ntc"}


@dataclass(frozen=True)
class Question:
    """It is about a `row` of a file, a `maxbex`, a `net_position`, or members of dimensions.

    `at` has those that have no field of their own. With no member, a `quantity` alone will do.
    """

    cnec: str | None = None
    constraint: str | None = None
    border: str | None = None
    maxbex: str | None = None
    net_position: str | None = None
    scenario: str | None = None
    direction: str | None = None
    quantity: str | None = None
    row: str | None = None
    at: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Explanation:
    """`standing` says why a row is off the final list, or how it stands in the domain."""

    heading: str
    about: Mapping[str, str]
    tree: Step
    standing: Step | None = None
    findings: list[str] = field(default_factory=list)
    hint: str = ""
    columns: Sequence[str] = ()  # the quantities that the subject's result file shows

    def as_json(self) -> dict[str, Any]:
        standing = {"standing": self.standing.as_json()} if self.standing else {}
        return {**self.about, **self.tree.as_json(), **standing, "findings": self.findings}


def explain(record: Record, question: Question) -> Explanation:
    named = {dim: label for dim in _FILES if (label := getattr(question, dim)) is not None}
    members = {dim.strip(): label.strip() for dim, label in {**question.at, **named}.items()}
    others = [x for x in ("row", "maxbex", "net_position") if getattr(question, x) is not None]
    is_clear = len(others) + bool(members) == 1 and (len(named) < 2 or question.quantity)
    if not is_clear and (others or members or not question.quantity):
        options = "--cnec, --constraint, --border, --maxbex, --net-position, --row"
        remedy = f"Give one of {options}, or a --quantity."
        raise InputError(None, "it is not clear what to explain.", remedy)
    if question.row is not None:
        return _of_row(record, question, *subjects.read_row(record, question.row))
    if others:
        return _of_domain(record, question, others[0], getattr(question, others[0]).strip())
    return _of_members(record, question, members)


def _of_domain(record: Record, question: Question, subject: str, label: str) -> Explanation:
    from flowledger.analysis.bounds import Bounds

    trace = record.trace(subjects.scenarios_to_try(record, question.scenario)[0])
    subjects.require_rows(record, trace)
    bounds = Bounds(record, trace.scenario)
    if subject == "net_position":
        tree = bounds.net_position(label)
    elif len(zones := label.replace(">", ":").split(":")) == 2:
        tree = bounds.maxbex(*zones)
    else:
        raise InputError("--maxbex", f"`{label}` is not two zones.", "Write it as FROM:TO.")
    if record.about["domain"]["scope"] != "scenario":
        return Explanation(_heading(record, f"{subject} {label}"), {subject: label}, tree)
    heading = _heading(record, f"{subject} {label}, {_scenario_in_words(trace)}")
    about = {"scenario": trace.scenario, subject: label}
    return Explanation(heading, about, tree, hint=_hint(question, about))


def _of_row(
    record: Record, question: Question, file: str, row: int, cells: Mapping[str, Any]
) -> Explanation:
    if question.scenario or question.direction:
        cause = "a row has its own scenario and direction."
        raise InputError("--row", cause, "Leave out `--scenario` and `--direction`.")
    if own := listings_of(record.process).get(file):
        trace, index = subjects.members_of_row(record, file, own, row, cells.get("scenario"))
        return _of_value(record, trace, index, own.dims, own.columns, question.quantity)
    asked = Question(scenario=cells.get("scenario"), quantity=question.quantity)
    if file == "maxbex":
        return explain(record, replace(asked, maxbex=f"{cells['from']}:{cells['to']}"))
    if file == "net_positions":
        return explain(record, replace(asked, net_position=cells["hub"]))
    if cells.get("constraint"):
        return explain(record, replace(asked, constraint=cells["constraint"]))
    if cells.get("cnec"):
        return explain(record, replace(asked, cnec=cells["cnec"], direction=cells["direction"]))
    cause = "this finding is about no one CNEC, and has no value."
    remedy = (
        f"`flowledger rules show {record.rules.name}` has its check; ask for a --quantity of it."
    )
    raise InputError("--row", cause, remedy)


def _of_members(record: Record, question: Question, members: Mapping[str, str]) -> Explanation:
    """In the first scenario that has them, and has the value."""
    direction = (question.direction or "").strip().lower()
    if direction not in ("", "direct", "opposite"):
        cause = f"`{direction}` is no direction."
        raise InputError("--direction", cause, "Use direct or opposite.")
    scenarios, lacks = subjects.scenarios_to_try(record, question.scenario), []
    for trace, index in subjects.fitting(record, scenarios, members, direction):
        dims = tuple(dim for dim in trace.labels if dim in members)
        files = _files_with(record, trace, dims, index)
        columns = listings_of(record.process)[files[0]].columns if files else {}
        try:
            found = _of_value(record, trace, index, dims, columns, question.quantity)
        except _NotNeededError as error:
            lacks.append(error)
            continue
        also = f"It has rows in {listing(f'{name}.csv' for name in files)}; --row names one."
        hints = [_hint(question, found.about), also * (len(files) > 1 and dims == ("border",))]
        return replace(found, hint=" ".join(filter(None, hints)))
    raise lacks[0]


def _hint(question: Question, about: Mapping[str, str]) -> str:
    chosen = [x for x in ("scenario", "direction") if x in about and not getattr(question, x)]
    said = f"This is the first row that fits; --{' and --'.join(chosen)} can choose another."
    return said * bool(chosen)


def _files_with(record: Record, trace: Trace, dims: tuple[str, ...], index: Index) -> list[str]:
    """Those with a row for these members: the main one, then the latest capacity in the chain."""
    rules, process, found = record.rules, record.process, {}
    for file, own in listings_of(process).items():
        if dims and set(own.dims) == set(dims):
            shape = [len(trace.labels[dim]) for dim in own.dims]
            cell = np.ravel_multi_index([index[dim] for dim in own.dims], shape)
            if cell in listed_cells(rules, process, trace, file, own):
                behind = rules.reach(filter(None, [own.columns.get("mw")]))
                found[file] = file not in process.files, -len(behind)
    return sorted(found, key=found.__getitem__)


def _of_value(
    record: Record,
    trace: Trace,
    index: Index,
    dims: tuple[str, ...],
    columns: Mapping[str, str],
    name: str | None,
) -> Explanation:
    key = {"scenario": trace.scenario} | {dim: str(trace.labels[dim][index[dim]]) for dim in dims}
    if "cnec" in dims:
        key["direction"] = str(trace.values["direction"][index["cnec"]])
    deriver, subject = Deriver(record, trace.scenario, index), trace.members(dims, index)
    if not name and not columns:
        cause = f"no result file has a row for {subject} in scenario {trace.scenario}."
        raise _NotNeededError("--quantity", cause, "Name a quantity, or another scenario.")
    name = name or _main_column(record, columns)
    is_main = any(columns is own for own in record.process.files.values())
    standing = None
    if is_main and name in ("ram", PRESOLVED):
        standing = _standing(record, deriver, trace, columns, index, key)
    if name == PRESOLVED and standing:
        tree, standing = standing, None
    else:
        tree = _tree(deriver, trace, *_quantity(record, trace, columns, name, index))
    return Explanation(
        heading=_heading(record, ", ".join(filter(None, [subject, _scenario_in_words(trace)]))),
        about=key,
        tree=tree,
        standing=standing,
        findings=_findings(record, key) if dims == ("cnec",) else [],
        columns=list(columns.values()),
    )


def _main_column(record: Record, columns: Mapping[str, str]) -> str:
    figures = (c for c, q in columns.items() if record.rules.quantities[q].type.kind == "number")
    return next(column for column in ("ram", "mw", *figures, *columns) if column in columns)


def _scenario_in_words(trace: Trace) -> str:
    return f"scenario {trace.scenario}" + f" (fallback: {trace.fallback})" * bool(trace.fallback)


class _NotNeededError(InputError):
    """This scenario lacks the value, which another may have."""


def _heading(record: Record, subject: str) -> str:
    rules = record.rules
    added = [a.label for a in rules.amendments if a.name not in rules.head.get("amendments", ())]
    absent = [n for n in rules.head.get("amendments", ()) if n not in record.about["amendments"]]
    version = rules.label + "".join(f" with {name}" for name in added)
    version += "".join(f" without {name}" for name in absent if "." not in name)
    return f"{subject}, under {version}" + (", as a fallback" if "fallback" in record.about else "")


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
    is_left_out = columns is record.process.files.get("cnecs") and name in left_blank(
        record.process, trace
    )
    if is_left_out or quantity.name not in trace.values:
        cause = f"`{name}` was not needed in scenario {trace.scenario}, so it has no value there."
        if trace.fallback:
            cause = f"`{name}` has no value in {_scenario_in_words(trace)}."
        raise _NotNeededError("--quantity", cause, "Ask for one that a result's derivation shows.")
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
    own = record.rows("findings").where({"cnec": key["cnec"]} | key)[1]
    said = zip(own["severity"], own["message"], own["source"], strict=True)
    return [f"{severity}: {message} ({source})" for severity, message, source in said]
