"""The study and the rules that a folder holds, with nothing taken from anywhere else."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import Any

from flowledger.errors import InputError
from flowledger.rules import catalogue, schema, yamlfile
from flowledger.rules.model import Sources
from flowledger.runs.calculation import Plan
from flowledger.runs.folder import MANIFEST, Folder
from flowledger.runs.record import UnsafeFolderError
from flowledger.study.definition import load_study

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


def as_accepted(plan: Plan, recorded: Any) -> Plan:
    """The version that reads a name which these rules lack need not be installed here.

    `recorded` are the run's findings, which tell `AMENDMENT.NAME` from `NAME.MEMBER`.
    """
    unused = recorded["message"][recorded["check"].isin(["unused_table", "unused_parameter"])]
    private = frozenset(name for text in unused for name in re.findall(r" `([^`.]+)\.", text))
    return replace(plan, study=replace(plan.study, accepted_with=private))
