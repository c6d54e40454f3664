"""The commands that compare: two runs or auctions, or the values of a parameter."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from flowledger.cli import options as shared
from flowledger.cli.console import progress, say, tell
from flowledger.errors import InputError
from flowledger.runs.output import check_target, whole_folder

PAGE = "index.html"

Slices = Annotated[
    list[str] | None,
    Option("--slice", metavar="A:B,C:D", help="Two borders to slice the domain along. Repeats."),
]


def compare(
    run_a: Annotated[Path, Argument(metavar="RUN_A", help="The run to start from.")],
    run_b: Annotated[Path, Argument(metavar="RUN_B", help="The run to compare with it.")],
    out: shared.Out,
    slices: Slices = None,
    force: shared.Force = False,
) -> None:
    """Show what changed between two runs, and which rule or input caused it.

    Two auction folders are compared border by border.
    """
    from flowledger.analysis.compare import comparison
    from flowledger.analysis.compare.rows import is_compared
    from flowledger.auctions.comparison import compare_auctions, is_auction
    from flowledger.render.comparison import runs, words
    from flowledger.runs.folder import Folder

    folders = [run_a, run_b]
    _check_outside(out, folders)
    check_target(out, force, folders)
    if any(map(is_auction, folders)):
        if slices:
            raise InputError("--slice", "an auction has no domain.", "Compare the two runs.")
        compare_auctions(run_a, run_b, out, force)
        say(str(out / PAGE))
        return
    a, b = (Folder(folder).record(is_compared) for folder in folders)
    for record, folder in zip((a, b), folders, strict=True):
        comparison.check_comparable(record, str(folder))
    names = words.run_names([a, b], [folder.resolve().name for folder in folders])
    with progress() as report, whole_folder(out, force, folders) as new:
        found = comparison.compare(a, b, report)
        runs.write_comparison(new, found, names, slices or ())
    say("\n".join([*words.finding(found, names), *sampling(found.sampled), str(out / PAGE)]))


def _check_outside(out: Path, folders: list[Path]) -> None:
    for folder in folders:
        if out.resolve().parent.is_relative_to(folder.resolve()):
            cause = f"this is inside {folder}, whose seal a new file would break."
            raise InputError(str(out), cause, "Choose a folder beside it.")


def sampling(causes: int) -> list[str]:
    return [f"With {causes} causes, their shares are estimated from a sample of orders."] * bool(
        causes
    )


def sweep(
    study: shared.StudyPath,
    vary: Annotated[
        str, Option(metavar="NAME=FROM..TO", help="A parameter's range, or its values: NAME=A,B,C.")
    ],
    out: shared.Out,
    steps: Annotated[int, Option(min=2, max=101, help="Values in a range, with both ends.")] = 5,
    methodology: shared.Methodology = None,
    amendments: shared.Amendments = None,
    without: shared.Without = None,
    settings: shared.Settings = None,
    jobs: shared.Jobs = 1,
    cache: shared.Cache = True,
    force: shared.Force = False,
) -> None:
    """Run a study at several values of a parameter, and plot the result."""
    from flowledger.analysis.compare import sweep as sweeps
    from flowledger.render.comparison.sweep import finding, write_sweep
    from flowledger.rules.compile import build

    check_target(out, force, [study])
    plan = shared.plan(study, methodology, amendments, without, settings, cache)
    variation = sweeps.read_variation(build(plan.sources), vary, steps)
    with progress() as report:
        found = sweeps.sweep(plan, variation, jobs, report)
    with whole_folder(out, force, [study, *found.inputs]) as new:
        write_sweep(new, found)
    for message in found.findings["message"].unique()[:5]:
        tell(f"warning: {message}")
    say("\n".join([*finding(found), str(out / PAGE)]))


COMMANDS = [compare, sweep]
