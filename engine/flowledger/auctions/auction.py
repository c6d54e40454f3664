"""Holds an auction on a run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from flowledger.auctions.checks import refuse_bad_input
from flowledger.auctions.inputs import BIDS, Case, Inputs
from flowledger.auctions.offer import Offer, offer_of
from flowledger.auctions.outcome import Outcome, conclude
from flowledger.auctions.procedures import book_of
from flowledger.auctions.scope import MarketScope
from flowledger.errors import InputError, listing
from flowledger.rules import catalogue
from flowledger.rules.catalogue import Wanted
from flowledger.rules.compile import build
from flowledger.rules.evaluate import Array
from flowledger.rules.model import RuleSet
from flowledger.runs.record import Record
from flowledger.study.definition import InputFile, sha256
from flowledger.study.settings import Overrides

_ROWS_AT_ONCE = 50
_EXCEEDED = 1e-6  # MW


def allocation_rules(
    methodology: str | None = None, amendments: Sequence[str] = (), without: Sequence[str] = ()
) -> RuleSet:
    """By default the one installed version that is written for allocation."""
    if not methodology:
        heads = catalogue.versions().items()
        found = [name for name, head in heads if "vocabulary" in catalogue.head_of(head)]
        if len(found) != 1:
            cause = f"{len(found)} versions of the allocation rules are installed."
            raise InputError(None, cause, f"Choose with `--methodology`: {listing(found)}.")
        methodology = found[0]
    added = [Wanted(text, place="--amendment") for text in amendments]
    left_out = [Wanted(text, place="--without") for text in without]
    return build(catalogue.gather(Wanted(methodology, place="--methodology"), added, left_out))


def input_file(path: Path) -> InputFile:
    if not path.is_file():
        raise InputError(str(path), "there is no such file.", "Correct the path.")
    return InputFile(path.name, path, sha256(path, str(path)))


def case_for(
    record: Record,
    bids: Path,
    rules: RuleSet | None = None,
    tables: Mapping[str, Path] | None = None,
    overrides: Overrides = (),
) -> Case:
    files = {name: input_file(path) for name, path in {**(tables or {}), BIDS: bids}.items()}
    about = {key: record.about[key] for key in ("methodology", "status", "amendments")}
    about["fallback"] = "fallback" in record.about
    return Case(
        rules or allocation_rules(), record.about["study"], files, overrides, about_run=about
    )


def hold_auction(record: Record, case: Case) -> Outcome:
    return conclude(*cleared(case, offer_of(record)))


def cleared(case: Case, offer: Offer) -> tuple[Offer, MarketScope]:
    """Clears on the run's non-redundant rows, and on any other that the result would exceed.

    A row that is redundant among net positions is so for options too, but not once PTDFs are cut
    off at a threshold, a negative margin is lifted, or the domain is empty.
    """
    whole = MarketScope(Inputs(case, offer))
    refuse_bad_input(whole)
    options = whole.options(whole.clearing)
    chosen = offer.rows["presolved"].to_numpy(bool) | (offer.rows["ram_offered"].to_numpy() < 0)
    while True:
        part = offer.only(chosen)
        scope = whole if chosen.all() else MarketScope(Inputs(case, part))
        excess = np.where(chosen, 0, _flows(scope, options["burden"]) - options["capacity"])
        worst = np.argsort(-excess, kind="stable")[:_ROWS_AT_ONCE]
        if not (worst := worst[excess[worst] > _EXCEEDED]).size:
            return part, scope
        chosen[worst] = True


def _flows(scope: MarketScope, burden: Array) -> Array:
    """The larger of the flows before and after rounding."""
    optimal = scope.outputs(scope.clearing)["accepted"]
    book = book_of(scope, scope.options(scope.clearing))
    totals = np.array([book.by_border(optimal), scope.value("allocated_mw")])
    return np.asarray((totals @ burden).max(axis=0))
