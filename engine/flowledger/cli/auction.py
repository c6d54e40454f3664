"""`flowledger auction`, and the commands for what follows one."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from flowledger.cli import options as shared
from flowledger.cli.console import say, tell
from flowledger.errors import InputError
from flowledger.runs.output import check_target

if TYPE_CHECKING:
    from flowledger.auctions.outcome import Outcome

AuctionPath = Annotated[Path, Argument(metavar="AUCTION", help="An auction folder.")]
Month = Annotated[str | None, Option(metavar="YYYY-MM", help="The month, for a yearly product.")]
_MOST_WARNINGS = 10


def _tables(names: str) -> object:
    return Option("--table", metavar="NAME=FILE", help=f"A table: {names}. Repeats.")


def auction(
    run: shared.RunPath,
    bids: Annotated[Path, Argument(metavar="BIDS", help="bid, participant, from, to, price, mw.")],
    out: shared.Out,
    tables: Annotated[list[str] | None, _tables("credit, blocked, reductions, income_keys")] = None,
    others: Annotated[
        list[Path] | None,
        Option("--open", metavar="AUCTION", help="An open auction that blocks credit. Repeats."),
    ] = None,
    methodology: shared.Methodology = None,
    amendments: shared.Amendments = None,
    without: shared.Without = None,
    settings: shared.Settings = None,
    force: shared.Force = False,
) -> None:
    """Clear a long-term auction on a run's domain."""
    from flowledger.auctions.auction import allocation_rules, case_for, hold_auction
    from flowledger.auctions.credit import BLOCKED, write_blocked
    from flowledger.auctions.folder import is_auction
    from flowledger.runs.folder import Folder

    keep = [run, *(others or ())]
    check_target(out, force, [*keep, bids])
    if is_auction(run):
        remedy = "Give the folder that `flowledger run --out` wrote."
        raise InputError(str(run), "this is an auction's folder, not a run's.", remedy)
    folder, files = Folder(run), _files(tables)
    record = folder.record()
    rules = allocation_rules(methodology, amendments or (), without or ())
    if twice := set(files) & {"bids", *[BLOCKED] * bool(others)}:
        raise InputError("--table", f"`{twice.pop()}` is given in two ways.", "Keep one.")
    with tempfile.TemporaryDirectory() as scratch:
        if others:
            files[BLOCKED] = write_blocked(others, Path(scratch))
        case = case_for(record, bids, rules, files, shared.pairs(settings, "--set"))
        case = replace(case, about_run={**case.about_run, "digest": folder.manifest["digest"]})
        _finish(hold_auction(record, case), out, force, keep)


def returns(
    folder: AuctionPath,
    out: shared.Out,
    month: Month = None,
    tables: Annotated[list[str] | None, _tables("returns, curtailments")] = None,
    amendments: shared.Amendments = None,
    settings: shared.Settings = None,
    force: shared.Force = False,
) -> None:
    """Work out the MW that returns and curtailments give back to a month."""
    from flowledger.auctions.settlement import RELEASE

    _follow(RELEASE, folder, out, month, tables, amendments, settings, force)


def settle(
    folder: AuctionPath,
    out: shared.Out,
    month: Month = None,
    tables: Annotated[
        list[str] | None, _tables("prices, returns, resale, curtailments, firmness_keys")
    ] = None,
    amendments: shared.Amendments = None,
    settings: shared.Settings = None,
    force: shared.Force = False,
) -> None:
    """Settle one month of an auction's rights."""
    from flowledger.auctions.settlement import SETTLEMENT

    _follow(SETTLEMENT, folder, out, month, tables, amendments, settings, force)


def _follow(
    process: str,
    folder: Path,
    out: Path,
    month: str | None,
    tables: list[str] | None,
    amendments: list[str] | None,
    settings: list[str] | None,
    force: bool,
) -> None:
    from flowledger.auctions.folder import AuctionFolder
    from flowledger.auctions.settlement import follow_auction

    check_target(out, force, [folder])
    given = _files(tables), amendments or (), shared.pairs(settings, "--set")
    _finish(follow_auction(AuctionFolder(folder), process, month, *given), out, force, [folder])


def _files(tables: list[str] | None) -> dict[str, Path]:
    pairs = shared.pairs(tables, "--table")
    if len(dict(pairs)) < len(pairs):
        raise InputError("--table", "one table is given twice.", "Give each table one file.")
    return {name: Path(file) for name, file in pairs}


def _finish(outcome: Outcome, out: Path, force: bool, keep: list[Path]) -> None:
    from flowledger.auctions.folder import PAGE, save
    from flowledger.auctions.pages import outcome_page
    from flowledger.auctions.summary import summary
    from flowledger.render.summary import aligned

    digest = save(outcome, outcome_page(outcome), out, force, keep)
    findings = outcome.frames["findings"]
    serious = findings[findings["severity"] != "info"]
    for row in serious.head(_MOST_WARNINGS).itertuples():
        tell(f"{row.severity}: {row.message}")
    if len(serious) > _MOST_WARNINGS:
        tell(f"findings.csv has {len(serious) - _MOST_WARNINGS} more.")
    files = ", ".join([PAGE, *(f"{name}.csv" for name in outcome.frames)])
    say(aligned([*summary(outcome), ("Files", f"{out}: {files}"), ("Digest", digest)]))


COMMANDS = [auction, returns, settle]
