"""Seals a run again without its grid models, which are often confidential."""

from __future__ import annotations

from pathlib import Path

from flowledger.analysis.verify.extracts import extracts_of
from flowledger.analysis.verify.verification import Request, Verdict, verify
from flowledger.errors import InputError
from flowledger.runs.calculation import Progress
from flowledger.runs.folder import WITHHELD, Folder, copy_input, write_manifest
from flowledger.runs.output import whole_folder
from flowledger.study.definition import InputFile


def seal_without_grids(path: Path, target: Path, force: bool, progress: Progress) -> Folder:
    """Its reader cannot check the flows, so they are checked here, while the grids are at hand."""
    if WITHHELD in Folder(path).manifest:
        raise InputError(str(path), "its grid models are already withheld.", "Pass it on as it is.")
    if target.resolve().is_relative_to(path.resolve()):
        cause = "this lies in the run folder, whose seal it would break."
        raise InputError(str(target), cause, "Choose a folder beside it.")
    verdict = verify(path, Request(), progress)
    _require_verified(verdict, "the run does not verify", "`flowledger verify` lists the rest.")
    folder, grids = verdict.folder, verdict.grids
    if grids is None or not grids.files:
        raise InputError(str(path), "the run holds no grid model.", "Pass it on as it is.")
    secret = {each["file"] for each in folder.layout["inputs"] if each["label"] in grids.files}
    hashes = folder.manifest["files"]
    kept = {name: hashes[name] for name in hashes if name not in secret}
    withheld = {
        "files": {name: hashes[name] for name in sorted(secret)},
        "zones": sorted(grids.known_zones()),
        "tables": sorted(grids.inputs.tables.consulted),
        "extracts": extracts_of(grids.inputs),
        "digest": folder.manifest["digest"],
    }
    content = {key: value for key, value in folder.manifest.items() if key != "digest"}
    with whole_folder(target, force, [path]) as new:
        for name, known in kept.items():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            copy_input(InputFile(name, folder.file(name), known), new / name)
        write_manifest(new, content | {"files": kept, WITHHELD: withheld})
        remedy = "Pass on the whole run, or give the study tables that need no grid to be read."
        _require_verified(verify(new, Request()), "without its grids it would not verify", remedy)
    return Folder(target)


def _require_verified(verdict: Verdict, cause: str, remedy: str) -> None:
    if verdict.differences:
        raise InputError("RUN", f"{cause}: {next(verdict.differences.lines())}", remedy)
