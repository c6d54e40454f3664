"""The study and the rules that a folder holds, with nothing taken from anywhere else."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import Any

from flowledger.errors import InputError
from flowledger.rules import catalogue, schema, yamlfile
from flowledger.rules.compile import build
from flowledger.rules.model import RuleSet, Sources
from flowledger.rules.yamlfile import Fields
from flowledger.runs.calculation import Plan
from flowledger.runs.folder import MANIFEST, Folder
from flowledger.runs.record import UnsafeFolderError
from flowledger.study import names
from flowledger.study.definition import load_study
from flowledger.study.findings import Finding

_SCHEMAS = {"versions": "methodology.json", "amendments": "amendment.json"}


def stored_plan(folder: Folder, intact: Collection[str]) -> Plan:
    """It has no cache, and the study's own `methodology` and `amendments` are not looked up."""
    stored = folder.layout["study"]
    path = folder.file(stored["file"])
    with _as_written(stored["file"], intact):
        yamlfile.parse(yamlfile.read_bytes(path, stored["file"]), stored["file"])
    places = {each["label"]: each["file"] for each in folder.layout["inputs"]}
    # The grid of a scenario that failed may have been missing.
    failed = [s.get("grid") for s in folder.manifest["scenarios"] if "failure" in s]
    places = {label: "missing" for label in failed if isinstance(label, str)} | places
    study = load_study(path, partial(_locate, folder, places), stored["label"])
    overrides = [(name, value) for name, value in folder.manifest["overrides"]]
    return Plan(study, _sources(folder, intact), overrides, cache=None)


def _sources(folder: Folder, intact: Collection[str]) -> Sources:
    sources = folder.sources()
    for part, listed in folder.layout["rules"].items():
        for file, stored in zip(getattr(sources, part), listed, strict=True):
            with _as_written(stored["file"], intact):
                fields = catalogue.parsed(file)
                if part in _SCHEMAS:  # building the rules checks the base's files itself
                    schema.validate(fields, _SCHEMAS[part])
    return sources


@contextmanager
def _as_written(name: str, intact: Collection[str]) -> Iterator[None]:
    """YAML that is refused although it matches its hash was not damaged, but made so."""
    try:
        yield
    except InputError as error:
        if name in intact:
            raise UnsafeFolderError(name, error.cause) from error
        raise


def _locate(folder: Folder, places: dict[str, str], label: str) -> Path:
    """A study's path is only a key to the folder's own copies."""
    if label in places:
        return folder.inside(places[label]) if folder.has(places[label]) else nowhere(folder)
    path = PureWindowsPath(label)  # which knows both kinds of separator
    # A table may be given as a folder, so the engine tries a name as a file and as a folder.
    tried = any(path == own.parent or own == path.parent for own in map(PureWindowsPath, places))
    if (path.anchor or ".." in path.parts) and not tried:
        cause = f"the study names `{label}`, which lies outside the run folder."
        raise UnsafeFolderError(folder.layout["study"]["file"], cause)
    return nowhere(folder)


def nowhere(folder: Folder) -> Path:
    """Below a file, where nothing can be."""
    return folder.path / MANIFEST / "nothing"


def without_unused(plan: Plan, recorded: Any) -> tuple[Plan, list[Finding]]:
    """Leaves out the tables and parameters that the run recorded as another version's.

    That version need not be installed here. `recorded` are the run's findings.
    """
    rules, study = build(plan.sources), plan.study
    said = set(zip(recorded["check"], recorded["message"], strict=True))
    findings: list[Finding] = []

    def is_used(what: str, written: str) -> bool:
        finding = _unused(rules, what, written)
        if finding is None or (finding.check, finding.message) not in said:
            return True
        findings.append(finding)
        return False

    def pruned(fields: Fields) -> Fields:
        if not (given := fields.get("parameters")):
            return fields
        copy = _only(fields, list(fields))
        copy["parameters"] = _only(given, [name for name in given if is_used("parameter", name)])
        return copy

    rest = replace(
        study,
        fields=pruned(study.fields),
        scenarios=tuple(replace(each, fields=pruned(each.fields)) for each in study.scenarios),
        tables={name: file for name, file in study.tables.items() if is_used("table", name)},
    )
    overrides = [each for each in plan.overrides if is_used("parameter", each[0])]
    return replace(plan, study=rest, overrides=overrides), findings


def _unused(rules: RuleSet, what: str, written: str) -> Finding | None:
    """What the engine says of a name that these rules lack and some other version has."""
    head = written.partition(".")[0]
    own = rules.of_kind("table") if what == "table" else rules.of_kind("parameter", "reading")
    amendments = [amendment.name for amendment in rules.amendments]
    if head in amendments or (head in own and "rows" not in own[head].fields):
        return None
    found = names.resolve(written, what, "", rules, (), [head])
    return found if isinstance(found, Finding) else None


def _only(fields: Fields, keys: list[str]) -> Fields:
    copy = Fields(fields.place)
    for key in keys:
        copy.take(key, fields)
    return copy
