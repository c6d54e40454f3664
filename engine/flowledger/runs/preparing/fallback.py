"""Makes the study of a fallback from the study that failed and from an earlier run.

The result is an ordinary study, so a fallback is traced, saved and explained like any other run.
"""

from __future__ import annotations

import shutil
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from flowledger.errors import InputError, Place, listing
from flowledger.rules.compile import build
from flowledger.rules.model import RuleSet
from flowledger.rules.values import blank
from flowledger.runs.folder import Folder
from flowledger.runs.plan import Plan
from flowledger.runs.procedures import ScenarioProcedures
from flowledger.runs.scenario import Calculation, cnec_remarks
from flowledger.runs.scope import ScenarioScope
from flowledger.study.columns import read_column
from flowledger.study.definition import STUDY_FILE, Study, TableFile, load_study, read_period
from flowledger.study.inputs import FALLBACK, ScenarioInputs, process_of
from flowledger.study.tables import Tables
from flowledger.tabular import write_csv

_KEPT = (
    "format",
    "name",
    "timeframe",
    "period",
    "zones",
    "time_zone",
    "eic",
    "slack",
    "parameters",
)
_BASIS = "basis"


def fallback_plan(plan: Plan, basis: Folder | None, reason: str, folder: Path) -> Plan:
    """Writes the fallback's study into `folder`."""
    rules, study = build(plan.sources), plan.study
    used = rules.used_by(process_of(rules, study, FALLBACK))
    _check_request(rules, _BASIS in used, basis, reason)
    fields = {key: plain_fields(study.fields[key]) for key in _KEPT if key in study.fields}
    fields |= {"methodology": rules.name, "period": study.period.text, "zones": [*study.zones]}
    fields["tables"] = copy_tables(rules, study, {*used, "borders", "hvdc"}, folder)
    fields[FALLBACK] = {"reason": reason.strip().rstrip(".")}
    fields["scenarios"] = [{"id": study.period.text}]
    if basis is not None:
        about = basis.manifest
        fields[FALLBACK][_BASIS] = about["study"] | {k: about[k] for k in ("methodology", "digest")}
        fields["scenarios"] = _corresponding(study, basis)
        fields["tables"] |= _basis_tables(
            plan, basis, [s["id"] for s in fields["scenarios"]], folder
        )
    text = yaml.safe_dump(fields, sort_keys=False, allow_unicode=True, default_style="")
    (folder / STUDY_FILE).write_text(text, encoding="utf-8")
    derived = load_study(folder, label=f"{FALLBACK}-{STUDY_FILE}")
    _check_scenarios(rules, derived)
    return replace(plan, study=derived)


def with_tables(plan: Plan, files: Mapping[str, Path]) -> Plan:
    """The plan with other files for some of the study's tables."""
    given = {n: TableFile(str(p.resolve()), Place("--table"), {}) for n, p in files.items()}
    return replace(plan, study=replace(plan.study, tables={**plan.study.tables, **given}))


def _check_scenarios(rules: RuleSet, derived: Study) -> None:
    tables, own = Tables(rules, derived), [scenario.id for scenario in derived.scenarios]
    for name in (name for name in tables.names if name != _BASIS):
        table = tables.require(name)
        for row, scenario in enumerate(table.texts("scenario").tolist()):
            if scenario not in ("", *own):
                raise table.refuse(
                    row,
                    "scenario",
                    f"the fallback's scenarios are {listing(own)}, and not `{scenario}`.",
                    f"Give the fallback a table of its own, with `--table {name}=FILE`.",
                )


def _check_request(rules: RuleSet, needs_basis: bool, basis: Folder | None, reason: str) -> None:
    cited = rules.processes[FALLBACK].entry
    what = f"Under {rules.name} the fallback is: {cited.title} ({cited.citation})."
    if not reason.strip():
        raise InputError("--reason", "the reason is empty.", "Say why the calculation failed.")
    if needs_basis and basis is None:
        raise InputError("--basis", f"no run is given. {what}", "Give that run's folder.")
    if basis is not None and not needs_basis:
        raise InputError("--basis", f"no earlier run is used. {what}", "Leave the option out.")
    if basis is not None and "cnecs" not in basis.layout["results"]:
        cause = "this run has no flow-based parameters."
        raise InputError(str(basis.path), cause, "Give a run that has a cnecs.csv.")


def plain_fields(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: plain_fields(item) for key, item in value.items()}
    return [plain_fields(item) for item in value] if isinstance(value, list) else value


def copy_tables(
    rules: RuleSet, study: Study, used: Collection[str], folder: Path
) -> dict[str, Any]:
    tables, copies = Tables(rules, study), dict[str, list[Any]]()
    for name in (name for name in tables.names if name in used):
        for number, given in enumerate(tables.given(name)):
            copy = f"{name}{f'-{number + 1}' * bool(number)}{given.file.path.suffix}"
            shutil.copyfile(given.file.path, folder / copy)
            copies.setdefault(name, []).append({"file": copy, **plain_fields(given.entry.options)})
    return copies


def _corresponding(study: Study, basis: Folder) -> list[dict[str, str]]:
    """Of a longer period, the scenarios in the study's period, or else in its seasons."""
    about, scenarios = basis.manifest["study"], basis.manifest["scenarios"]
    period = read_period(about["period"], about["timeframe"], str(basis.path))
    if about["timeframe"] != study.timeframe and period.start <= study.period.start < period.end:
        seasons = {scenario.season for scenario in study.scenarios} - {""}
        within = [
            each
            for each in scenarios
            if each["time"]
            and study.period.start <= datetime.fromisoformat(each["time"]).date() < study.period.end
        ]
        scenarios = within or [each for each in scenarios if each["season"] in seasons]
    if not scenarios:
        raise InputError(
            str(basis.path),
            f"the run has no scenario in {study.period.text}, and none of the study's seasons.",
            "Give the study's scenarios the `season` that corresponds to the month.",
        )
    return [{key: each[key] for key in ("id", "time", "season") if each[key]} for each in scenarios]


def _basis_tables(plan: Plan, basis: Folder, scenarios: list[str], folder: Path) -> dict[str, str]:
    calculation = Calculation(plan)
    rules, hubs = calculation.rules, [*calculation.inputs.region.hubs]
    theirs = basis.manifest.get("domain", {}).get("market", {}).get("hubs", [])
    if differ := sorted(set(hubs) ^ set(theirs)):
        cause = f"this run and the study differ in their zones or hubs: {listing(differ, 20)}."
        raise InputError(str(basis.path), cause, "Give a run of the same region.")
    cnecs, limits = (basis.frame(name) for name in ("cnecs", "limits"))
    cnecs, limits = (frame[frame["scenario"].isin(scenarios)] for frame in (cnecs, limits))
    key = ["scenario", "cnec", "direction"]
    frames = {
        "cnecs": cnecs[[*key, "branch", "contingency", "tso"]].assign(
            **_remarks(calculation, basis, cnecs)
        ),
        _BASIS: cnecs[[*key, *_read_from(rules, _BASIS, hubs, cnecs)]],
        "basis_limits": limits[
            ["scenario", "constraint", *_read_from(rules, "basis_limits", hubs, limits)]
        ],
        "study_limits": _tightest_limits(calculation),
    }
    for name, frame in frames.items():
        write_csv(folder / f"{name}.csv", frame)
    return {name: f"{name}.csv" for name in frames}


def _remarks(calculation: Calculation, basis: Folder, cnecs: Any) -> dict[str, Any]:
    """Names and marks stay with their CNECs. A mark holds if the basis or the study has it."""
    rules, own = calculation.rules, calculation.inputs.cnecs
    assert own is not None
    traces, columns = [basis.trace(name) for name in cnecs["scenario"].unique()], {}
    for name, column in cnec_remarks(rules).items():
        quantity = rules.quantities[name]
        unstated = [np.full(len(trace.labels["cnec"]), blank(quantity)) for trace in traces]
        values = np.concatenate(
            [t.values.get(name, u) for t, u in zip(traces, unstated, strict=True)]
        )
        if quantity.type.kind == "flag":
            marked = own.table.texts("cnec")[read_column(own.table, quantity, column) == 1]
            values = np.where(cnecs["cnec"].isin(marked), 1.0, values)
        columns[column] = values
    return columns


def _read_from(rules: RuleSet, table: str, hubs: list[str], frame: Any) -> list[str]:
    inputs = [entry for entry in rules.of_kind("input").values() if entry.fields["table"] == table]
    wanted = {str(e.fields.get("column", e.name)).replace("{hub}", h) for e in inputs for h in hubs}
    return [column for column in frame.columns if column in wanted]


def _tightest_limits(calculation: Calculation) -> Any:
    """Limits need no load flow, so the study that failed still gives them."""
    quantity, parts = calculation.inputs.process.files["limits"]["limit"], []
    for scenario in calculation.plan.study.scenarios:
        inputs = ScenarioInputs(calculation.inputs, scenario)
        scope = ScenarioScope(
            inputs, ScenarioProcedures(calculation.grids, inputs, lambda *_: None)
        )
        parts.append(pd.Series(scope.value(quantity), inputs.labels["constraint"]))
    tightest = pd.concat(parts, axis=1).min(axis=1).dropna()
    return pd.DataFrame({"constraint": tightest.index.astype(str), "limit": tightest.to_numpy()})
