"""`flowledger report`."""

from __future__ import annotations

from collections.abc import Callable
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from flowledger.cli import options as shared
from flowledger.cli.console import progress, say, tell
from flowledger.errors import InputError

if TYPE_CHECKING:
    from flowledger.render.reports.writing import Target, Written
    from flowledger.runs.record import Record

_KINDS = (
    "publication, validation, monitoring, base-case, derivation, methodology; of time units also "
    "data-quality, quarterly, annual, allocation-constraints, internal-cnecs; "
    "or one that an amendment adds."
)


class Format(StrEnum):
    html = "html"
    pdf = "pdf"
    xlsx = "xlsx"


def report(
    runs: Annotated[
        list[Path],
        Argument(
            metavar="RUN...",
            help="Runs, or folders of runs. For `methodology`, a version's name will do.",
        ),
    ],
    kind: Annotated[str, Option("--kind", metavar="KIND", help=_KINDS)],
    out: shared.Out,
    form: Annotated[Format, Option("--format", case_sensitive=False)] = Format.html,
    templates: Annotated[
        Path | None, Option(metavar="DIR", help="Templates that replace the built-in ones.")
    ] = None,
    bids: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE", help="Bids, for the surplus that reductions cost. One, or one a run."
        ),
    ] = None,
    tables: Annotated[
        list[str] | None,
        Option(
            "--table",
            metavar="NAME=FILE",
            help="A table that comes after the runs, such as shadow prices. Repeats.",
        ),
    ] = None,
    against: Annotated[
        list[Path] | None,
        Option(metavar="RUN", help="Runs of the same time units to compare with. Repeats."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="Set a parameter of the report. Repeats."),
    ] = None,
    secret: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            envvar="FLOWLEDGER_SECRET_FILE",
            help="The secret that the identifiers of withheld names are made with.",
        ),
    ] = None,
    key: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Where the regulators' key goes; by default beside the folder."
        ),
    ] = None,
    real_names: Annotated[
        bool, Option("--real-names", help="Show withheld names, in a report for a regulator.")
    ] = False,
    force: shared.Force = False,
) -> None:
    """Write a report that the methodology asks for, with its data files."""
    from flowledger.runs.output import check_target

    later, given = shared.pairs(tables, "--table"), shared.pairs(settings, "--set")
    read = [*runs, *(bids or ()), *(against or ()), *filter(None, [templates, secret])]
    read += [Path(file) for _, file in later]
    check_target(out, force, read)

    from flowledger.render.reports.outline import METHODOLOGY, outline_of
    from flowledger.render.reports.privacy import Privacy
    from flowledger.render.reports.register import read_secret
    from flowledger.render.reports.runs import additions_to, open_runs
    from flowledger.render.reports.writing import Target, write_report
    from flowledger.render.summary import aligned

    target = Target(out, form.value, force, templates, key, read)
    if kind == METHODOLOGY:
        written = _methodology(runs, target)
    else:
        privacy = Privacy(read_secret(secret) if secret else None, real_names)
        opened = open_runs(runs, [*map(_surplus, bids or ())])
        # Where runs are of several versions, the items are those of the latest run's.
        outline = outline_of(opened[-1].record.rules, kind, opened[-1].timeframe)
        additions = additions_to(outline, opened, later, given, open_runs(against or ()))
        with progress() as show:
            written = write_report(outline, opened, additions, privacy, target, show)
    for warning in written.warnings:
        tell(f"warning: {warning}")
    say(aligned([*written.lines, ("Report", str(written.file))]))


def _surplus(bids: Path) -> Callable[[Record], Any]:
    from flowledger.auctions.surplus import lost_surplus

    return partial(lost_surplus, bids=bids)


def _methodology(names: list[Path], target: Target) -> Written:
    from flowledger.cli.rules import load
    from flowledger.render.reports.writing import write_methodology
    from flowledger.runs.folder import MANIFEST, Folder

    if len(names) > 1:
        cause = "the methodology report is about one version."
        raise InputError(str(names[1]), cause, "Give one run, version or amendment.")
    if not (names[0] / MANIFEST).is_file():
        return write_methodology(load(names[0].as_posix(), None, None)[0], None, target)
    record = Folder(names[0]).record()
    settings = record.about["parameters"] | record.about["readings"]
    return write_methodology(record.rules, settings, target)


COMMANDS = [report]
