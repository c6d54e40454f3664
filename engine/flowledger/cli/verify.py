"""The auditor's commands: verify a run folder, and seal one without its grid models."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Literal

from typer import Exit, Option

from flowledger.cli import options as shared
from flowledger.cli.console import progress, say
from flowledger.errors import InputError
from flowledger.runs.output import check_target

DIFFERENT = 1
_LISTED = 20


def verify(
    run: shared.RunPath,
    digest: Annotated[
        str | None, Option("--digest", metavar="HEX", help="The digest published elsewhere.")
    ] = None,
    independent: Annotated[
        bool, Option("--independent", help="Evaluate every formula again in sympy, to 60 digits.")
    ] = False,
    sample: Annotated[
        int, Option(min=0, metavar="N", help="Values of each formula for --independent; 0 is all.")
    ] = 10_000,
    every: Annotated[
        bool, Option("--all", help=f"List every difference, not the first {_LISTED} of a file.")
    ] = False,
    solver: Annotated[
        Literal["reference"] | None,
        Option(help="Also solve every AC load flow with pypowsybl alone, and compare."),
    ] = None,
) -> None:
    """Recompute a run or an auction from its own folder, and check its seal."""
    from flowledger.analysis.verify import verification
    from flowledger.analysis.verify.account import account, conclusion
    from flowledger.auctions.verification import is_auction

    if is_auction(run):
        option = "--independent" if independent else "--solver" if solver else None
        _verify_auction(run, digest, option)
        return
    listed = None if every else _LISTED
    request = verification.Request(digest, independent, sample or None, listed, bool(solver))
    with progress() as report:
        verdict = verification.verify(run, request, _escaped(report))
    for line in verdict.differences.lines():
        say(line)
    if verdict.differences:
        say("")
    _table(account(verdict, request))
    say(conclusion(verdict))
    if verdict.differences:
        raise Exit(DIFFERENT)


def _verify_auction(path: Path, digest: str | None, misplaced: str | None) -> None:
    from flowledger.analysis.verify.account import differ
    from flowledger.analysis.verify.differences import printable
    from flowledger.analysis.verify.hashes import read_digest
    from flowledger.auctions.verification import verify_auction

    if misplaced:
        cause = "this is an auction's folder, and the option is for capacity calculations."
        raise InputError(misplaced, cause, "Leave it out.")
    if differences := verify_auction(path, None if digest is None else read_digest(digest)):
        say("\n".join([*map(printable, differences), "", differ(len(differences))]))
        raise Exit(DIFFERENT)
    say("index.html is only hashed: what it says is not checked.")
    say("The offered domain is taken as given from the run that the manifest names under `run`.")
    say("Verified: the auction's seal holds, and its results follow from its inputs and rules.")


def seal(
    run: shared.RunPath,
    out: shared.Out,
    without_grids: Annotated[
        bool, Option("--without-grids", help="Leave out the grid models, and keep their hashes.")
    ] = False,
    force: shared.Force = False,
) -> None:
    """Copy a run without its confidential grid models."""
    from flowledger.analysis.verify.sealing import seal_without_grids
    from flowledger.runs.folder import WITHHELD

    if not without_grids:
        cause = "every run folder is sealed as it is written."
        raise InputError("seal", cause, "Give `--without-grids` for a copy without grid models.")
    check_target(out, force, [run])
    with progress() as report:
        manifest = seal_without_grids(run, out, force, _escaped(report)).manifest
    withheld = manifest[WITHHELD]
    _table(
        [
            ("Withheld", ", ".join(withheld["files"])),
            ("Still there", "every table, and each monitored branch's nodes, flows and voltages"),
            ("Digest", manifest["digest"]),
            ("Whole run", withheld["digest"]),
        ]
    )
    say(f"Wrote {out}. It verifies from the flows onward, against either digest.")


def _escaped(report: Callable[[str, float], None]) -> Callable[[str, float], None]:
    from flowledger.analysis.verify.differences import printable

    return lambda doing, share: report(printable(doing), share)


def _table(lines: Iterable[tuple[str, str]]) -> None:
    from flowledger.analysis.verify.differences import printable
    from flowledger.render.summary import aligned

    say(aligned([(label, printable(text)) for label, text in lines]))


COMMANDS = [verify, seal]
