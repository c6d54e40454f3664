"""`init` and `check`: from a folder of files to a study that runs."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from flowledger.cli import options
from flowledger.cli.console import say, tell
from flowledger.errors import InputError, listing


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder with your files.")],
    methodology: options.Methodology = None,
    timeframe: Annotated[
        str, typer.Option(metavar="T", help="yearly, monthly, day-ahead or intraday.")
    ] = "",
) -> None:
    """Draft study.yaml from the grids, documents and tables in a folder."""
    from flowledger.runs.preparing.drafting import draft_study
    from flowledger.study.definition import FILL_IN, STUDY_FILE

    text, found = draft_study(folder, methodology or "", timeframe)
    for label, why in found.others.items():
        tell(f"warning: {label} is not used: {why}")
    say(f"Wrote {folder / STUDY_FILE}.")
    lines = list(enumerate(text.splitlines(), start=1))[1:]
    if unfilled := [f"{number:4}  {line.strip()}" for number, line in lines if FILL_IN in line]:
        say("\n".join([f"Replace {FILL_IN} on these lines:", *unfilled]))
    say(f"Next: flowledger check {folder}")


def check(
    study: options.StudyPath,
    methodology: options.Methodology = None,
    amendment: options.Amendments = None,
    without: options.Without = None,
    settings: options.Settings = None,
    cache: options.Cache = True,
) -> None:
    """List all of a study's problems, without computing. Exits with 2 if it has any."""
    from flowledger.runs.preparing.inspection import inspect_study
    from flowledger.study.problems import each_of

    try:
        found = inspect_study(options.plan(study, methodology, amendment, without, settings, cache))
    except InputError as error:
        _list(each_of(error), complete=False)
    for finding in found.findings:
        if finding.severity != "info":
            tell(f"warning: {finding.scenario}{': ' * bool(finding.scenario)}{finding.message}")
    for scenario, fault in found.failures.items():
        tell(f"warning: {scenario} will fail: {fault}".replace("\n", "\n    "))
    if found.problems:
        _list(found.problems, found.complete)
    if found.failures:
        say(f"The study runs, but these will fail and get a fallback: {listing(found.failures)}.")
    else:
        say("No problem found. No load flow was run, so one may still fail.")


def _list(problems: Sequence[InputError], complete: bool) -> NoReturn:
    for problem in problems:
        say(str(problem).replace("\n", "\n    "))
    more = "" if complete else " More may show once these are corrected."
    say(f"\n{len(problems)} problem{'s' * (len(problems) > 1)}.{more}")
    raise typer.Exit(2)


COMMANDS = [init, check]
