"""What a run says about itself: the manifest's account, and remarks on what went unused."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from flowledger import errors
from flowledger._version import __version__
from flowledger.bundled import bundled
from flowledger.errors import listing
from flowledger.rules.model import RuleSet
from flowledger.rules.values import DEFAULT
from flowledger.runs.record import FORMAT
from flowledger.runs.tasks import Part
from flowledger.runs.trace import Trace
from flowledger.study.definition import Scenario
from flowledger.study.findings import Finding, note
from flowledger.study.inputs import FALLBACK, StudyInputs
from flowledger.study.settings import Overrides

_LIBRARIES = ("highspy", "numpy", "pyarrow", "pypowsybl", "scipy")


@dataclass
class Usage:
    """What the scenarios read and evaluated, as in their parts."""

    consulted: set[str] = field(default_factory=set)
    evaluated: set[str] = field(default_factory=set)
    unfilled: dict[str, list[bool]] = field(default_factory=dict)
    fallbacks: dict[str, Mapping[str, str]] = field(default_factory=dict)
    reused: tuple[int, int] = (0, 0)

    def add(self, scenario: str, part: Part) -> None:
        self.consulted.update(part.consulted)
        self.evaluated.update(part.evaluated)
        for name, (is_unfilled, has_file) in part.unfilled.items():
            self.unfilled.setdefault(name, [True, has_file])[0] &= is_unfilled
        if part.fallback:
            self.fallbacks[scenario] = part.fallback
        self.reused = self.reused[0] + sum(part.reused), self.reused[1] + len(part.reused)


def unfilled(rules: RuleSet, trace: Trace) -> dict[str, list[bool]]:
    return {
        name: [not np.any(origin.where), bool(origin.file)]
        for name, origin in trace.origins.items()
        if rules.quantities[name].kind == "input" and "default" in rules.entries[name].fields
    }


def made_with() -> dict[str, Any]:
    return {
        "product": {"name": "flowledger", "version": __version__},
        "libraries": {name: metadata.version(name) for name in _LIBRARIES},
    }


@cache
def software() -> str:
    """A hash of all that can change a result, apart from the study and its rules."""
    digest = hashlib.sha256(json.dumps(made_with()).encode())
    own = [
        *sorted(Path(errors.__file__).parent.rglob("*.py")),
        bundled("methodology") / "vocabulary.yaml",
    ]
    for path in own:
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def describe(
    inputs: StudyInputs, overrides: Overrides, usage: Usage, slacks: Sequence[str]
) -> dict[str, Any]:
    rules, study = inputs.rules, inputs.study
    values = {name: _setting(inputs, name) for name in inputs.settings.names}
    readings = rules.of_kind("reading")
    return {
        "format": FORMAT,
        **made_with(),
        "study": {"name": study.name, "timeframe": study.timeframe, "period": study.period.text},
        "methodology": rules.name,
        "status": rules.head.get("status", ""),
        "amendments": [amendment.name for amendment in rules.amendments],
        "process": inputs.process.entry.name,
        **({FALLBACK: study.fields[FALLBACK]} if FALLBACK in study.fields else {}),
        "parameters": {name: value for name, value in values.items() if name not in readings},
        "readings": {name: values.get(name, e.fields["reason"]) for name, e in readings.items()},
        "overrides": [list(override) for override in overrides],
        "slack": list(slacks),
        "scenarios": [
            _scenario(inputs, s) | dict(usage.fallbacks.get(s.id, {})) for s in study.scenarios
        ],
        "defaults": list(_defaults(inputs, usage)),
    }


def _scenario(inputs: StudyInputs, scenario: Scenario) -> dict[str, Any]:
    return {
        "id": scenario.id,
        "time": scenario.time.isoformat() if scenario.time else None,
        "season": scenario.season,
        "grid": scenario.grid,
        "parameters": {n: _setting(inputs, n, scenario) for n in inputs.settings.set_in(scenario)},
    }


def _setting(inputs: StudyInputs, name: str, scenario: Scenario | None = None) -> Any:
    kind = inputs.rules.quantities[name].type.kind
    plain: Any = {"flag": bool, "list": list}.get(kind, lambda value: value)
    final = inputs.settings.final(name, scenario)
    values = {member: plain(setting.value) for member, setting in sorted(final.items())}
    return values.get(DEFAULT) if set(values) <= {DEFAULT} else values


def _defaults(inputs: StudyInputs, usage: Usage) -> Iterator[str]:
    """What was assumed for want of a table or a column."""
    for name, entry in inputs.rules.of_kind("table").items():
        if name in usage.consulted and name not in inputs.tables.names and "absent" in entry.fields:
            yield f"no `{name}`: {entry.fields['absent']}"
    for name, entry in inputs.rules.of_kind("input").items():
        is_unfilled, has_file = usage.unfilled.get(name, [False, False])
        stated = "absent" in inputs.rules.entries[entry.fields["table"]].fields
        if is_unfilled and (has_file or not stated):
            column, table = entry.fields.get("column", name), entry.fields["table"]
            default = f"{entry.fields.text('default')} {entry.fields.text('unit')}".strip()
            yield f"no `{column}` in `{table}`: It is {default}."


def remarks(inputs: StudyInputs, usage: Usage) -> list[Finding]:
    study, findings = inputs.study, []
    for name in sorted(set(inputs.tables.names) - usage.consulted):
        findings.append(
            note("warning", "unused_table", f"This run does not use the table `{name}`.")
        )
    for name in sorted(set(inputs.settings.given()) - usage.evaluated):
        findings.append(note("info", "unused_parameter", f"`{name}` has no effect on this run."))
    if "flows" in inputs.tables.names and (
        grids := sorted({s.grid for s in study.scenarios} - {""})
    ):
        message = (
            f"`flows` takes the place of the grid models, so these are unused: {listing(grids)}."
        )
        findings.append(note("warning", "unused_grid", message))
    if fallback := study.fields.get(FALLBACK):
        basis = fallback.get("basis")
        origin = (
            " It starts from the {timeframe} run for {period}, digest {digest}.".format(**basis)
            if basis
            else ""
        )
        message = f"This is a fallback, not a calculation. Reason: {fallback['reason']}.{origin}"
        findings.append(
            Finding("warning", FALLBACK, "", "", "", message, inputs.process.entry.citation)
        )
    return findings
