"""Opens the runs that a report is about."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from flowledger.errors import InputError
from flowledger.render.pages import count
from flowledger.render.reports.values import Run
from flowledger.runs.folder import Folder


def open_runs(paths: Sequence[Path], bids: Sequence[Path] = ()) -> list[Run]:
    """In the order of their periods. One file of bids serves all runs, or else each has its own."""
    if len(bids) not in (0, 1, len(paths)):
        cause = f"there are {count(len(bids), 'file')} of bids for {count(len(paths), 'run')}."
        raise InputError("--bids", cause, "Give one for all runs, or one for each in their order.")
    runs: dict[str, Run] = {}
    for at, path in enumerate(paths):
        folder = Folder(path)
        record, digest = folder.record(), folder.manifest["digest"]
        if digest in runs:
            cause = "this run is given twice, and would be counted twice."
            raise InputError(str(path), cause, "Give each run once.")
        runs[digest] = Run(record, record.about["study"]["period"], digest)
        if bids and "domain" in record.frames:
            from flowledger.auctions.surplus import lost_surplus

            runs[digest] = replace(runs[digest], surplus=lost_surplus(record, bids[at % len(bids)]))
    return _told_apart(sorted(runs.values(), key=lambda run: (run.period, run.digest)))


def _told_apart(runs: list[Run]) -> list[Run]:
    """Runs of one period are known by the start of their digests too."""
    periods = Counter(run.period for run in runs)
    return [
        replace(run, period=f"{run.period} ({run.digest[:8]})") if periods[run.period] > 1 else run
        for run in runs
    ]
