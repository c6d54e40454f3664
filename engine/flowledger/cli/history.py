"""The command that estimates from earlier runs."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from flowledger.cli import options as shared
from flowledger.cli.calculate import carry_out
from flowledger.cli.console import progress, tell
from flowledger.runs.output import check_target


def history(
    estimate: Annotated[
        str, Argument(metavar="ESTIMATE", help="What to estimate, as the version names it.")
    ],
    study: Annotated[
        Path, Argument(metavar="STUDY", help="A study that gives the rules and the region.")
    ],
    runs: Annotated[
        list[Path], Argument(metavar="RUN...", help="Earlier runs, or folders of them.")
    ],
    out: shared.Out,
    period: Annotated[
        str | None,
        Option(metavar="P", help="When it is to apply, such as 2027-04. By default, the study's."),
    ] = None,
    methodology: shared.Methodology = None,
    amendments: shared.Amendments = None,
    without: shared.Without = None,
    settings: shared.Settings = None,
    force: shared.Force = False,
) -> None:
    """Estimate margins or default parameters from earlier runs."""
    from flowledger.runs.history.estimate import estimate_plan
    from flowledger.runs.history.sources import run_folders
    from flowledger.study.periods import read_period

    folders = list(run_folders(runs))
    check_target(out, force, [study, *folders])
    plan = shared.plan(study, methodology, amendments, without, settings)
    if period is not None:
        applies = read_period(period, plan.study.timeframe, "--period")
        plan = replace(plan, study=replace(plan.study, period=applies))
    with tempfile.TemporaryDirectory() as scratch:
        with progress() as report:
            plan, warnings = estimate_plan(plan, estimate, folders, Path(scratch), report)
        for warning in warnings:
            tell(f"warning: {warning}")
        carry_out(plan, out, force)


COMMANDS = [history]
