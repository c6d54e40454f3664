"""Runs a study straight into its folder. What is done waits beside it until the end."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from flowledger.errors import InputError, InterruptedRunError
from flowledger.runs.driver.journal import Journal
from flowledger.runs.driver.schedule import Schedule, Workers
from flowledger.runs.folder import changed, complete
from flowledger.runs.output import check_target, hold, refusing_os_errors, whole_folder
from flowledger.runs.plan import Plan
from flowledger.runs.record import Record
from flowledger.runs.results import about
from flowledger.runs.results.assembly import Assembly
from flowledger.runs.results.tally import Tally
from flowledger.runs.scenario import Calculation
from flowledger.runs.tasks import Outcome, Progress, Task, silent
from flowledger.runs.trace import Trace
from flowledger.runs.tracefile import trace_files
from flowledger.study.definition import InputFile, sha256
from flowledger.tabular import write_csv

# Gives the workers for a calculation. They must pack their traces.
Hire = Callable[[Calculation], AbstractContextManager[Workers]]
_LOCK = "lock"


@dataclass(frozen=True)
class Written:
    """`record` has the files' columns, and none of their rows and traces."""

    record: Record
    tally: Tally
    digest: str


def run_into(
    plan: Plan, target: Path, force: bool, hire: Hire, progress: Progress = silent
) -> Written:
    calculation = Calculation(plan)
    files = [plan.study.file, *(calculation.inputs.tables.files | calculation.grids.files).values()]
    paths = [file.path for file in files]
    with refusing_os_errors(target):
        check_target(target, force, paths)
        with _unfinished(target, _identity(plan, files)) as kept:
            journal = Journal(kept, calculation.trace_of)
            with hire(calculation) as workers:
                Schedule(calculation, journal, _watched(calculation, workers)).run()
            with (
                whole_folder(target, force, paths) as folder,
                tempfile.TemporaryDirectory(dir=folder) as scratch,
            ):
                return _write(calculation, journal, folder, Path(scratch), progress)


def _write(
    calculation: Calculation, journal: Journal, folder: Path, scratch: Path, progress: Progress
) -> Written:
    ids = [scenario.id for scenario in calculation.plan.study.scenarios]
    assembly = Assembly(calculation, lambda: map(journal.part, range(len(ids))), progress, scratch)
    tally, headers = Tally(resumed=len(journal.recalled)), dict[str, Any]()
    for name, frame in assembly.pieces():
        progress("Writing the run folder", 1)
        write_csv(folder / f"{name}.csv", frame, append=name in headers)
        headers.setdefault(name, frame.iloc[:0].copy())
        tally.add(name, frame)
    record = assembly.record(headers, cast(dict[str, Trace], dict.fromkeys(ids)))
    (folder / "trace").mkdir()
    for position in range(len(ids)):
        names = trace_files(f"trace/{position + 1:04}")
        for path, name in zip(journal.trace_paths(position), names, strict=True):
            try:
                os.link(path, folder / name)
            except OSError:  # not every file system has links
                shutil.copyfile(path, folder / name)
    return Written(record, tally, complete(record, folder))


def _watched(calculation: Calculation, workers: Workers) -> Workers:
    """A file is hashed first and read later. What came of a changed one must not be taken up."""
    tables, grids = calculation.inputs.tables.files, calculation.grids.files
    scenarios = calculation.plan.study.scenarios
    stamps: dict[str, tuple[int, int]] = {}

    def check(file: InputFile) -> None:
        try:
            status = file.path.stat()
        except OSError:
            raise changed(file) from None
        if stamps.get(file.label) != (stamp := (status.st_size, status.st_mtime_ns)):
            if sha256(file.path, file.label) != file.sha256:
                raise changed(file)
            stamps[file.label] = stamp

    def run(tasks: Iterable[Task]) -> Iterator[Outcome]:
        for outcome in workers(tasks):
            for file in filter(
                None, [*tables.values(), grids.get(scenarios[outcome.position].grid)]
            ):
                check(file)
            yield outcome

    return run


def _identity(plan: Plan, files: list[InputFile]) -> str:
    """Scenarios are taken up only if the inputs, the rules and the software are the same."""
    hashes = [(file.label, file.sha256) for file in files]
    digest = hashlib.sha256(json.dumps([hashes, plan.overrides, about.software()]).encode())
    digest.update(repr(plan.sources).encode())
    return digest.hexdigest()


@contextmanager
def _unfinished(target: Path, identity: str) -> Iterator[Path]:
    """It goes once the run has ended, well or on a fault that a second try would meet again."""
    final = target.resolve()
    beside = final.with_name(f".{final.name}.unfinished")
    new_parents = [parent for parent in final.parents if not parent.exists()]
    final.parent.mkdir(parents=True, exist_ok=True)
    if not os.path.lexists(beside):
        beside.mkdir(mode=0o700, exist_ok=True)
    if not _is_ours(beside):
        raise InputError(str(beside), "this is in the way of the run.", "Remove or rename it.")
    with (beside / _LOCK).open("ab") as lock:
        try:
            hold(lock)
        except BlockingIOError as error:
            cause = "another run is writing this folder."
            raise InputError(str(target), cause, "Wait for it, or choose another.") from error
        except OSError:
            pass  # not every file system has locks
        for other in (each for each in beside.iterdir() if each.name not in (_LOCK, identity)):
            shutil.rmtree(other)
        (beside / identity).mkdir(exist_ok=True)
        try:
            yield beside / identity
        except InputError as error:
            if not isinstance(error, InterruptedRunError) or not any((beside / identity).iterdir()):
                _remove(beside, new_parents)
            raise
        _remove(beside, [])  # while no other run can have taken it
    if sys.platform == "win32":  # where the lock cannot go while it is open
        _remove(beside, [])


def _is_ours(folder: Path) -> bool:
    if folder.is_symlink() or not folder.is_dir():
        return False
    if hasattr(os, "getuid") and folder.stat().st_uid != os.getuid():
        return False
    return all(
        not each.is_symlink() and (each.name == _LOCK or (each.is_dir() and len(each.name) == 64))
        for each in folder.iterdir()
    )


def _remove(folder: Path, empty_parents: list[Path]) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):
        for parent in empty_parents:
            parent.rmdir()
