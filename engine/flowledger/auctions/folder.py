"""The folder of an auction or a settlement: results, inputs and rules, sealed by a manifest."""

from __future__ import annotations

import json
import re
import stat
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flowledger._version import __version__
from flowledger.auctions.inputs import Case, Inputs, settable
from flowledger.auctions.offer import KEYS, Offer, Route
from flowledger.auctions.outcome import Outcome
from flowledger.auctions.scope import MarketScope
from flowledger.errors import InputError
from flowledger.rules import schema, yamlfile
from flowledger.rules.compile import build
from flowledger.rules.model import AUCTION, File
from flowledger.rules.values import DEFAULT
from flowledger.runs.folder import (
    MANIFEST,
    Folder,
    copy_input,
    digest_of,
    frame_layout,
    write_manifest,
)
from flowledger.runs.output import whole_folder
from flowledger.study.definition import InputFile, sha256
from flowledger.tabular import write_csv

PAGE = "index.html"
_INTACT = "Get an intact copy of the folder."
_OFFER, _VOLUMES, _DUALS = "trace/offer", "trace/volumes", "trace/duals"


def is_auction(path: Path) -> bool:
    """Whether the folder says that it holds an auction, or what follows from one."""
    try:
        if not stat.S_ISREG((path / MANIFEST).lstat().st_mode):
            return False
        manifest = json.loads(yamlfile.read_bytes(path / MANIFEST, MANIFEST))
    except (InputError, OSError, ValueError, RecursionError):
        return False
    return isinstance(manifest, dict) and manifest.get("kind") == AUCTION


def save(outcome: Outcome, page: str, target: Path, force: bool, keep: Iterable[Path]) -> str:
    """Writes the folder, and gives its digest. It never replaces a path in `keep`."""
    case = outcome.scope.inputs.case
    with whole_folder(target, force, [*keep, *(f.path for f in case.files.values())]) as folder:
        for part in ("trace", "inputs", "rules"):
            (folder / part).mkdir()
        frames = {**outcome.frames, **_trace_frames(outcome)}
        for name, frame in frames.items():
            write_csv(folder / f"{name}.csv", frame)
        layout = {
            "results": {name: frame_layout(name, frame) for name, frame in frames.items()},
            "tables": {name: _copy(name, file, folder) for name, file in case.files.items()},
            "rules": {
                part: [_store(f, folder, f"{part}-{n}") for n, f in enumerate(listed, start=1)]
                for part, listed in vars(case.rules.sources).items()
            },
        }
        (folder / PAGE).write_bytes(page.encode())
        paths = sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())
        files = {name: sha256(folder / name, name) for name in paths}
        return write_manifest(folder, describe(outcome) | {"layout": layout, "files": files})


def _store(file: File, folder: Path, stem: str) -> dict[str, str]:
    (folder / f"rules/{stem}.yaml").write_bytes(file.content)
    return {"label": file.label, "file": f"rules/{stem}.yaml"}


def describe(outcome: Outcome) -> dict[str, Any]:
    inputs = outcome.scope.inputs
    case, rules = inputs.case, inputs.rules
    settings: dict[str, dict[str, Any]] = {"parameter": {}, "reading": {}}
    for name, quantity in settable(rules).items():
        final = {member: each.value for member, each in inputs.final(quantity).items()}
        settings[quantity.kind][name] = final if set(final) - {DEFAULT} else final.get(DEFAULT)
    return {
        "format": 1,
        "kind": AUCTION,
        "product": {"name": "flowledger", "version": __version__},
        "process": case.process,
        "study": dict(case.study),
        "month": case.month,
        "run": dict(case.about_run),
        "methodology": rules.name,
        "amendments": [amendment.name for amendment in rules.amendments],
        "parameters": settings["parameter"],
        "readings": settings["reading"],
        "overrides": [list(override) for override in case.overrides],
        "routes": [list(route) for route in outcome.offer.routes],
        "empty_domain": outcome.offer.empty,
    }


def _trace_frames(outcome: Outcome) -> dict[str, Any]:
    scope, frames = outcome.scope, {_OFFER: outcome.offer.as_frame()}
    if scope.inputs.case.process == AUCTION:
        found = scope.outputs(scope.clearing)
        frames[_VOLUMES] = pd.DataFrame({"bid": scope.labels["bid"], "accepted": found["accepted"]})
        frames[_DUALS] = outcome.offer.rows[KEYS].assign(shadow_price=found["shadow_price"])
    return frames


def _copy(name: str, file: InputFile, folder: Path) -> dict[str, str]:
    suffix = file.path.suffix if re.fullmatch(r"\.[A-Za-z0-9]+", file.path.suffix) else ""
    stored = f"inputs/{name}{suffix}"
    copy_input(file, folder / stored)
    return {"label": file.label, "file": stored}


class AuctionFolder(Folder):
    """It may come from a stranger, as a run folder may."""

    def __init__(self, path: Path, sealed: bool = True) -> None:
        self.path, self._sealed = path, sealed
        if not is_auction(path):
            remedy = "Give the folder that `flowledger auction --out` wrote."
            raise InputError(str(path), "this is not an auction folder.", remedy)
        self.manifest = json.loads(yamlfile.read_bytes(self.inside(MANIFEST), MANIFEST))
        if fault := schema.first_fault(self.manifest, "auction.json"):
            raise InputError(MANIFEST, f"the manifest is damaged: {fault}.", _INTACT)
        if sealed and digest_of(self.manifest) != self.manifest["digest"]:
            raise InputError(MANIFEST, "the manifest has changed since it was saved.", _INTACT)
        self.layout = self.manifest["layout"]

    def need_auction(self) -> AuctionFolder:
        if self.manifest["process"] != AUCTION:
            cause = f"this folder holds a {self.manifest['process']}, not an auction."
            raise InputError(str(self.path), cause, "Give the auction's own folder.")
        return self

    def columns(self, name: str, *wanted: str) -> Any:
        """A result that must have these columns, which an amendment or damage may have taken."""
        frame = self.frame(name) if name in self.layout["results"] else pd.DataFrame()
        if absent := [column for column in wanted if column not in frame]:
            cause = f"{name}.csv has no column `{absent[0]}`."
            raise InputError(str(self.path), cause, "Give a folder whose rules write it.")
        return frame

    def stored(self, label: str, name: str) -> InputFile:
        return InputFile(label, self.file(name), self.manifest["files"].get(name, ""))

    def case(self) -> Case:
        about, tables = self.manifest, self.layout["tables"]
        return Case(
            rules=build(self.sources()),
            study=about["study"],
            files={name: self.stored(each["label"], each["file"]) for name, each in tables.items()},
            overrides=[(name, value) for name, value in about["overrides"]],
            process=about["process"],
            month=about["month"],
            about_run=about["run"],
        )

    def offer(self) -> Offer:
        routes = tuple(Route(*route) for route in self.manifest["routes"])
        own, ptdfs = [*KEYS, "ram_offered", "presolved"], [f"ptdf_{r.label}" for r in routes]
        frame = self.columns(_OFFER, *own, *ptdfs)
        ptdf = frame[ptdfs].to_numpy(float).T
        return Offer(routes, frame[own], ptdf, self.manifest["empty_domain"])

    def reopen(self) -> tuple[Offer, MarketScope]:
        """The rules on the stored inputs, volumes and shadow prices. Nothing is solved again."""
        offer = self.offer()
        inputs = Inputs(self.case(), offer)
        if inputs.case.process != AUCTION:
            return offer, MarketScope(inputs)
        return offer, MarketScope(inputs, self._solution(inputs.labels))

    def _solution(self, labels: Mapping[str, Any]) -> dict[str, Any]:
        found = {}
        for name, column, dim in (
            (_VOLUMES, "accepted", "bid"),
            (_DUALS, "shadow_price", "constraint"),
        ):
            found[column] = self.columns(name, column)[column].to_numpy(float)
            if len(found[column]) != len(labels[dim]) or not np.isfinite(found[column]).all():
                raise InputError(f"{name}.csv", f"it lacks a number for each {dim}.", _INTACT)
        return found
