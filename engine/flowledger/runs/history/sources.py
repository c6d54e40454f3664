"""The earlier runs that an estimate draws on, and their time units."""

from __future__ import annotations

import calendar
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path

from flowledger.errors import InputError
from flowledger.rules.model import Entry
from flowledger.runs.folder import MANIFEST, Folder, digest_of
from flowledger.study.definition import Study

_MOST_MONTHS = 1200


@dataclass(frozen=True, order=True)
class Source:
    """Runs sort by time, so the order in which they are named does not matter."""

    first: str
    digest: str
    path: Path


@dataclass(frozen=True)
class TimeUnit:
    """`time` is in UTC and sorts as text. `day` is that of the run's own clock."""

    time: str
    day: date


def window_start(end: date, months: float, entry: Entry) -> date:
    """So many calendar months earlier, or the last day of that month if it is shorter."""
    if not (1 <= months <= min(_MOST_MONTHS, (end.year - 1) * 12) and months.is_integer()):
        cause = f"the history cannot be {months:g} months long."
        raise InputError(entry.place, cause, "Set a whole number of months, 1 or more.")
    year, month = divmod(end.year * 12 + end.month - 1 - int(months), 12)
    return date(year, month + 1, min(end.day, calendar.monthrange(year, month + 1)[1]))


def run_folders(paths: Sequence[Path]) -> Iterator[Path]:
    """A folder that is no run stands for the runs in it."""
    for path in paths:
        inside = [] if (path / MANIFEST).exists() else sorted(path.glob(f"[!.]*/{MANIFEST}"))
        yield from [each.parent for each in inside] or [path]


def time_units(folder: Folder, start: date, end: date) -> dict[str, TimeUnit]:
    """Those of the window, by scenario."""
    found = {}
    for scenario in folder.manifest["scenarios"]:
        try:
            time = datetime.fromisoformat(scenario["time"])
            in_utc = time.astimezone(UTC).isoformat(timespec="seconds")
        except (TypeError, ValueError, OverflowError):
            cause = f"scenario `{scenario['id']}` has no time, so it has no place in a history."
            remedy = "Give the scenarios of its study their `time`, and run it again."
            raise InputError(str(folder.path), cause, remedy) from None
        if start <= time.date() < end:
            found[scenario["id"]] = TimeUnit(in_utc, time.date())
    return found


def survey(
    paths: Sequence[Path], study: Study, start: date, estimates: Collection[str]
) -> tuple[list[Source], list[str]]:
    """The runs that have a time unit in the window, and what to say of the others."""
    sources, outside, warnings = [], 0, []
    for path in {path.resolve(): path for path in paths}.values():
        about = (folder := Folder(path)).manifest
        if digest_of(about) != about["digest"]:
            cause = f"{MANIFEST} has changed since the run was saved."
            raise InputError(str(path), cause, "Get an intact copy of the run folder.")
        if about["process"] in estimates:
            warnings.append(f"{path} is itself an estimate, and is left out.")
            continue
        if about["study"]["timeframe"] != study.timeframe:
            cause = f"this run is {about['study']['timeframe']}, and the study {study.timeframe}."
            raise InputError(str(path), cause, "Give only runs of the study's time frame.")
        if units := time_units(folder, start, study.period.start):
            sources.append(Source(min(unit.time for unit in units.values()), about["digest"], path))
        else:
            outside += 1
    window = f"from {start} until {study.period.start}, when the estimate is to apply"
    if not sources:
        remedy = "Give earlier runs, or say with `--period` when the estimate is to apply."
        raise InputError("RUN", f"no run has a time unit {window}.", remedy)
    warnings += [f"Runs with no time unit {window}: {outside}."] * bool(outside)
    return sorted(sources), warnings
