"""The commands that compute something and write a folder."""

from __future__ import annotations

import json
import shutil
import tempfile
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from flowledger.bundled import bundled
from flowledger.cli import options as shared
from flowledger.cli.console import progress, say, tell
from flowledger.errors import InputError
from flowledger.runs.output import check_target, whole_folder

if TYPE_CHECKING:
    from flowledger.runs.calculation import Plan

# The folder of each, and its study if that is not the folder's own.
_EXAMPLES = {
    "yearly": ("core", ""),
    "monthly": ("core", "monthly.yaml"),
    "day-ahead": ("day-ahead", ""),
    "intraday": ("day-ahead", "intraday.yaml"),
}


def example(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder to write.")],
    timeframe: Annotated[
        str, Option(metavar="T", help="yearly, monthly, day-ahead or intraday.")
    ] = "yearly",
    force: shared.Force = False,
) -> None:
    """Write a built-in synthetic example study."""
    if timeframe not in _EXAMPLES:
        cause = f"there is no example for `{timeframe}`."
        raise InputError("--timeframe", cause, f"Use one of: {', '.join(_EXAMPLES)}.")
    source, study = _EXAMPLES[timeframe]
    with whole_folder(folder, force) as new:
        shutil.copytree(
            bundled("examples") / source, new, copy_function=shutil.copyfile, dirs_exist_ok=True
        )
    say(f"Wrote the synthetic example. Next: flowledger run {folder / study} --out run")


def run(
    study: shared.StudyPath,
    out: shared.Out,
    methodology: shared.Methodology = None,
    amendments: shared.Amendments = None,
    without: shared.Without = None,
    settings: shared.Settings = None,
    solver: Annotated[
        Literal["fast", "reference"] | None,
        Option(help="`reference` leaves every AC load flow to pypowsybl. Sets load_flow_solver."),
    ] = None,
    jobs: shared.Jobs = 1,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Compute on this dask.distributed cluster.")
    ] = None,
    cache: shared.Cache = True,
    force: shared.Force = False,
) -> None:
    """Compute a study, and write its run folder."""
    check_target(out, force, [study])
    if solver:
        settings = [*(settings or ()), f"load_flow_solver={solver}"]
    if scheduler is not None and (jobs > 1 or not scheduler.strip()):
        remedy = "Give the scheduler's address, and no `--jobs`: the cluster has its own workers."
        raise InputError("--scheduler", "this needs an address, and excludes `--jobs`.", remedy)
    plan = shared.plan(study, methodology, amendments, without, settings, cache)
    carry_out(plan, out, force, jobs, scheduler)


def fallback(
    study: shared.StudyPath,
    out: shared.Out,
    reason: Annotated[str, Option(help="Why the calculation gave no result.")],
    basis: Annotated[
        Path | None, Option(metavar="RUN", help="The earlier run, where the version takes one.")
    ] = None,
    table: Annotated[
        list[str] | None,
        Option(metavar="NAME=FILE", help="A table for the fallback, such as its validation."),
    ] = None,
    methodology: shared.Methodology = None,
    amendments: shared.Amendments = None,
    without: shared.Without = None,
    settings: shared.Settings = None,
    force: shared.Force = False,
) -> None:
    """Record the legal fallback for a study that gave no result."""
    from flowledger.runs.folder import Folder
    from flowledger.runs.preparing.fallback import fallback_plan, with_tables

    check_target(out, force, [study, *filter(None, [basis])])
    plan = shared.plan(study, methodology, amendments, without, settings)
    plan = with_tables(plan, {name: Path(file) for name, file in shared.pairs(table, "--table")})
    with tempfile.TemporaryDirectory() as scratch:
        earlier = None if basis is None else Folder(basis)
        carry_out(fallback_plan(plan, earlier, reason, Path(scratch)), out, force)


def carry_out(
    plan: Plan, out: Path, force: bool, jobs: int = 1, scheduler: str | None = None
) -> None:
    from flowledger.render.summary import aligned, summary, warnings
    from flowledger.runs.driver.streaming import run_into
    from flowledger.runs.driver.workers import local_workers

    with progress() as report:
        hire = partial(local_workers, jobs=jobs, packed=True, progress=report)
        if scheduler:
            from flowledger.runs.driver.cluster import cluster_workers

            hire = partial(cluster_workers, address=scheduler, progress=report)
        try:
            done = run_into(plan, out, force, hire, report)
        except KeyboardInterrupt:
            tell("Interrupted. The same command goes on where this stopped.")
            raise
    for warning in warnings(done.tally):
        tell(warning)
    files = ", ".join(f"{name}.csv" for name in done.record.frames)
    last = [("Files", f"{out}: {files}"), ("Digest", done.digest)]
    say(aligned([*summary(done.record, done.tally), *last]))


def timestamps(
    study: shared.StudyPath,
    methodology: shared.Methodology = None,
    amendments: shared.Amendments = None,
    without: shared.Without = None,
    settings: shared.Settings = None,
) -> None:
    """Pick the peak and valley timestamps with the most outages."""
    from flowledger.runs.preparing.timestamps import pick_timestamps

    picked = pick_timestamps(shared.plan(study, methodology, amendments, without, settings))
    say("scenarios:  # give each its season and its grid")
    for each in picked:
        time = json.dumps(each.time.isoformat(timespec="minutes"))
        out = " ".join(f"{len(each.elements)} out: {', '.join(each.elements)}".splitlines())
        say(f"  - {{id: {each.id}, time: {time}}}  # {out.removesuffix(': ')}")


def domain(
    file: Annotated[Path, Argument(metavar="FILE", help="A table of `ram` and `ptdf_<hub>`.")],
    out: shared.Out,
    link: Annotated[
        list[str] | None,
        Option(metavar="HUB,HUB", help="An HVDC link's two hubs, then maybe their zones. Repeats."),
    ] = None,
    area: Annotated[
        list[str] | None, Option(metavar="HUB,...", help="A further synchronous area. Repeats.")
    ] = None,
    lta: Annotated[
        Path | None, Option(metavar="FILE", help="LTAs that extend it: `from, to, lta, [ltn]`.")
    ] = None,
    points: Annotated[
        Path | None, Option(metavar="FILE", help="Net positions to test: a column for each hub.")
    ] = None,
    tolerance: Annotated[
        float, Option(min=1e-9, max=1, help="MW by which a redundant row may be exceeded.")
    ] = 1e-6,
    sheet: Annotated[str | None, Option(help="The workbook's sheet.")] = None,
    encoding: Annotated[str | None, Option(help="The file's encoding, such as cp1250.")] = None,
    decimal: Annotated[str | None, Option(help="The decimal mark: a point or a comma.")] = None,
    force: shared.Force = False,
) -> None:
    """Presolve any table of PTDFs and RAMs."""
    from flowledger.render.pages import count
    from flowledger.render.summary import aligned
    from flowledger.runs.results.plain import plain_domains
    from flowledger.tabular import write_csv

    if not tolerance > 0:
        raise InputError("--tolerance", "this is not a number.", "Give MW, such as 1e-6.")
    files = [file, *filter(None, [lta, points])]
    check_target(out, force, files)
    links, areas = (
        [[hub.strip() for hub in each.split(",")] for each in g or ()] for g in (link, area)
    )
    reading = {"sheet": sheet, "encoding": encoding, "decimal": decimal}
    options = {option: value for option, value in reading.items() if value}
    found = plain_domains(file, links, areas, tolerance, options, lta, points)
    with whole_folder(out, force, files) as folder:
        for name, frame in found.frames.items():
            write_csv(folder / f"{name}.csv", frame)
    for warning in found.warnings:
        tell(f"warning: {warning}")
    kept = len(found.frames["domain"])
    rows = f"{found.rows:,} in {count(found.domains, 'domain')}, {kept:,} not redundant"
    say(
        aligned(
            [("Rows", rows), ("Files", f"{out}: {', '.join(f'{n}.csv' for n in found.frames)}")]
        )
    )


COMMANDS = [example, run, timestamps, fallback, domain]
