"""What follows an auction, for one month: the capacity that goes back, and the payments."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from flowledger.auctions.auction import input_file
from flowledger.auctions.folder import AuctionFolder, is_auction
from flowledger.auctions.inputs import Case, Inputs, settable, tables_of
from flowledger.auctions.outcome import Outcome, conclude
from flowledger.auctions.scope import MarketScope
from flowledger.errors import InputError
from flowledger.rules.catalogue import Wanted, find_amendment
from flowledger.rules.compile import build
from flowledger.rules.model import AUCTION
from flowledger.study.definition import InputFile
from flowledger.study.settings import Overrides

RELEASE, SETTLEMENT = "release", "settlement"
# The tables that the auction's own results fill.
_RESULTS = {"rights": "rights.csv", "sold": "borders.csv"}


def follow_auction(
    folder: AuctionFolder,
    process: str,
    month: str | None,
    tables: Mapping[str, Path],
    amendments: Sequence[str] = (),
    overrides: Overrides = (),
) -> Outcome:
    """Under the auction's own rules, settings, reduction periods and keys, and the caller's."""
    held = folder.need_auction().case()
    if month is None and held.study["timeframe"] != "monthly":
        cause = f"the product is for {held.study['period']}, and no month is given."
        raise InputError("--month", cause, f"Add one, as in `--month {held.study['period']}-03`.")
    added = tuple(find_amendment(Wanted(text, place="--amendment")) for text in amendments)
    sources = held.rules.sources
    case = replace(
        held,
        rules=build(replace(sources, amendments=(*sources.amendments, *added))),
        overrides=[*held.overrides, *overrides],
        process=process,
        month=month or held.study["period"],
        about_run={**held.about_run, "auction": folder.manifest["digest"]},
    )
    own = {**held.files, **{name: folder.stored(file, file) for name, file in _RESULTS.items()}}
    for name in tables:
        if name in _RESULTS or name in tables_of(case.rules, AUCTION):
            cause = f"the table `{name}` was settled with the auction."
            raise InputError("--table", cause, "Leave it out, or hold the auction again with it.")
    read = tables_of(case.rules, process) if process in case.rules.processes else ()
    _refuse_idle(case, overrides)
    files = {name: file for name, file in own.items() if name in read}
    files |= {name: _table(case, name, path) for name, path in tables.items()}
    offer = folder.offer()
    offer = offer.only(np.zeros(len(offer.rows), bool))
    return conclude(offer, MarketScope(Inputs(replace(case, files=files), offer)))


def _refuse_idle(case: Case, overrides: Overrides) -> None:
    """A setting of the clearing would seem to have been applied."""
    if case.process in case.rules.processes:
        used = case.rules.used_by(case.rules.processes[case.process])
        for name, _ in overrides:
            if name in settable(case.rules) and name not in used:
                cause = f"`{name}` cannot change a {case.process}."
                raise InputError("--set", cause, "Leave it out, or hold the auction again with it.")


def _table(case: Case, name: str, path: Path) -> InputFile:
    """A table that names a file `in_folder` may be given as the folder of the month's auction."""
    entry = case.rules.entries.get(name)
    if entry is None or "in_folder" not in entry.fields or not is_auction(path):
        return input_file(path)
    later = AuctionFolder(path).need_auction()
    if (period := later.manifest["study"]["period"]) != case.month:
        cause = f"this auction is for {period}, and the month is {case.month}."
        raise InputError(str(path), cause, "Give that month's auction.")
    return later.stored(entry.fields["in_folder"], entry.fields["in_folder"])
