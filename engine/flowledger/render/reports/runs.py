"""Opens the runs that a report is about, and what is given beside them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from flowledger.errors import InputError, listing, suggest
from flowledger.render.pages import count
from flowledger.render.reports.given import stored_study
from flowledger.render.reports.later import LaterTable
from flowledger.render.reports.outline import Outline
from flowledger.render.reports.run import Run
from flowledger.render.reports.timeline import Timeline, time_units
from flowledger.render.reports.values import Additions
from flowledger.rules import values
from flowledger.rules.afterrun import AFTER_RUN, IN_COUNTERPART
from flowledger.runs.folder import MANIFEST, Folder
from flowledger.runs.record import Record

Pairs = Sequence[tuple[str, str]]


def open_runs(
    paths: Sequence[Path], surpluses: Sequence[Callable[[Record], Any]] = ()
) -> list[Run]:
    """In the order of their periods. One estimate of surplus serves all runs, or each has one."""
    paths = [each for path in paths for each in _folders(path)]
    if len(surpluses) not in (0, 1, len(paths)):
        cause = f"there are {count(len(surpluses), 'file')} of bids for {count(len(paths), 'run')}."
        raise InputError("--bids", cause, "Give one for all runs, or one for each in their order.")
    runs: dict[str, Run] = {}
    for at, path in enumerate(paths):
        run = _open(path)
        if run.digest in runs:
            cause = "this run is given twice, and would be counted twice."
            raise InputError(str(path), cause, "Give each run once.")
        if (other := next(iter(runs.values()), run)).timeframe != run.timeframe and (
            run.is_timed or other.is_timed
        ):
            cause = f"this run is {run.timeframe}, and {other.folder.path} is {other.timeframe}."
            raise InputError(str(path), cause, "Write a report for each time frame.")
        if surpluses and run.is_timed:
            cause = f"the bids of an explicit auction do not price a {run.timeframe} run."
            raise InputError("--bids", cause, "Give the market's results with `--table`.")
        surplus = surpluses[at % len(surpluses)](run.record) if surpluses else None
        runs[run.digest] = replace(run, surplus=surplus)
    return _told_apart(sorted(runs.values(), key=_order))


def _order(run: Run) -> tuple[str, float, str]:
    first = min((unit.start.timestamp() for unit in run.units.values()), default=0)
    return run.period, first, run.digest


def _folders(path: Path) -> Iterator[Path]:
    """A run, or each run in a folder of runs."""
    is_run = (path / MANIFEST).exists() or not path.is_dir()
    inside = [] if is_run else sorted(each.parent for each in path.glob(f"[!.]*/{MANIFEST}"))
    yield from inside or [path]


def _open(path: Path) -> Run:
    folder = Folder(path)
    run = Run(folder, record := folder.record(), record.about["study"]["period"])
    if record.process.pool:
        cause = "this is an estimate from history, which has no time units to report on."
        raise InputError(str(path), cause, "Give the runs that it was drawn from.")
    return replace(run, units=time_units(stored_study(record), str(path))) if run.is_timed else run


def _told_apart(runs: list[Run]) -> list[Run]:
    """Runs of one period are known by the start of their digests too."""
    periods = Counter(run.period for run in runs)
    return [
        replace(run, period=f"{run.period} ({run.digest[:8]})") if periods[run.period] > 1 else run
        for run in runs
    ]


def additions_to(
    outline: Outline, runs: Sequence[Run], tables: Pairs, settings: Pairs, against: Sequence[Run]
) -> Additions:
    untimed = Counter(
        (run.record.about["study"]["period"], scenario)
        for run in runs
        for scenario in (run.scenarios if run.is_timed else ())
        if scenario not in run.units
    )
    for (period, scenario), number in untimed.items():
        if number > 1:
            cause = f"{number} runs for {period} have a scenario `{scenario}` with no time."
            raise InputError("RUN", cause, "Give one run of each time unit.")
    return Additions(
        Timeline(unit for run in runs for unit in run.units.values()),
        _tables(outline, runs, tables),
        {name: _setting(outline, name, text) for name, text in settings},
        _counterparts(outline, runs, against),
    )


def _tables(outline: Outline, runs: Sequence[Run], given: Pairs) -> dict[str, LaterTable]:
    rules, paths = outline.law.rules, dict[str, list[Path]]()
    known = {name: e for name, e in rules.of_kind("table").items() if e.fields.get(AFTER_RUN)}
    for name, file in given:
        if name not in known:
            cause = f"{rules.name} has no table `{name}` that comes after a run."
            raise InputError("--table", cause, suggest(name, known, "Add it to the study."))
        paths.setdefault(name, []).append(Path(file))
    found = {}
    for name, own in paths.items():
        table = found[name] = LaterTable(rules, known[name], own, stored_study(runs[0].record))
        table.check_against(runs)
        if name not in outline.needs:
            table.warnings.append(f"The {outline.kind} report does not use the table `{name}`.")
    return found


def _setting(outline: Outline, name: str, text: str) -> Any:
    """Only what no run rests on can be set afterwards."""
    rules = outline.law.rules
    used = {each for process in rules.processes.values() for each in rules.used_by(process)}
    own = [rules.quantities[n] for n in sorted(outline.needs - used) if n in rules.quantities]
    free = {q.name: q for q in own if q.kind in ("parameter", "reading") and not q.type.dims}
    if name not in free:
        cause = f"`{name}` is no parameter of the {outline.kind} report alone."
        remedy = f"It has {listing(free, 12) or 'none'}. Set any other when you run the study."
        raise InputError("--set", cause, remedy)
    found = values.read(free[name], text, f"--set {name}")
    return float(found) if isinstance(found, bool) else found


def _counterparts(
    outline: Outline, runs: Sequence[Run], against: Sequence[Run]
) -> dict[datetime, tuple[Run, str]]:
    if against and not any(outline.law.field(name, IN_COUNTERPART) for name in outline.needs):
        cause = f"the {outline.kind} report compares with no other runs."
        raise InputError("--against", cause, "Leave it out.")
    Timeline(unit for run in against for unit in run.units.values())
    own = {(unit.start, unit.length) for run in runs for unit in run.units.values()}
    found: dict[datetime, tuple[Run, str]] = {}
    for run in against:
        shared = [unit for unit in run.units.values() if (unit.start, unit.length) in own]
        if not shared or run.timeframe != runs[0].timeframe:
            cause = "it has no time unit of the report's runs."
            raise InputError(str(run.folder.path), cause, "Give another run of the same study.")
        found |= {unit.start: (run, unit.scenario) for unit in shared}
    return found
