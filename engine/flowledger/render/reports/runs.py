"""Opens the runs that a report is about."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from flowledger.errors import InputError
from flowledger.render.pages import count
from flowledger.render.reports.values import Run
from flowledger.runs.folder import Folder
from flowledger.runs.record import Record


def open_runs(
    paths: Sequence[Path], surpluses: Sequence[Callable[[Record], Any]] = ()
) -> list[Run]:
    """In the order of their periods. One estimate of surplus serves all runs, or each has one."""
    if len(surpluses) not in (0, 1, len(paths)):
        cause = f"there are {count(len(surpluses), 'file')} of bids for {count(len(paths), 'run')}."
        raise InputError("--bids", cause, "Give one for all runs, or one for each in their order.")
    runs: dict[str, Run] = {}
    for at, path in enumerate(paths):
        folder = Folder(path)
        record, digest = folder.record(), folder.manifest["digest"]
        if digest in runs:
            cause = "this run is given twice, and would be counted twice."
            raise InputError(str(path), cause, "Give each run once.")
        surplus = surpluses[at % len(surpluses)](record) if surpluses else None
        runs[digest] = Run(record, record.about["study"]["period"], digest, surplus)
    return _told_apart(sorted(runs.values(), key=lambda run: (run.period, run.digest)))


def _told_apart(runs: list[Run]) -> list[Run]:
    """Runs of one period are known by the start of their digests too."""
    periods = Counter(run.period for run in runs)
    return [
        replace(run, period=f"{run.period} ({run.digest[:8]})") if periods[run.period] > 1 else run
        for run in runs
    ]
