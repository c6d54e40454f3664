"""The few lines that end an auction or a settlement."""

from __future__ import annotations

from collections.abc import Iterator

from flowledger.auctions.outcome import Outcome
from flowledger.auctions.scope import MarketScope
from flowledger.auctions.settlement import RELEASE, SETTLEMENT
from flowledger.errors import listing
from flowledger.render.pages import count

_PAYMENTS = {
    "Instalments": "instalment",
    "Returns": "return_payment",
    "Compensation": "compensation",
    "Remuneration": "remuneration",
}


def summary(outcome: Outcome) -> Iterator[tuple[str, str]]:
    scope, case = outcome.scope, outcome.scope.inputs.case
    study = case.study
    yield "Product", f"{study['name']} ({study['timeframe']}, {study['period']})".strip()
    yield "Rules", " with ".join([case.rules.label, *(a.label for a in case.rules.amendments)])
    yield from totals(scope)
    findings = outcome.frames["findings"]
    for message in findings["message"][findings["check"] == "absent_table"]:
        yield "Assumed", message


def totals(scope: MarketScope) -> Iterator[tuple[str, str]]:
    case = scope.inputs.case
    if case.process == RELEASE:
        yield "Released", f"{scope.value('released_mw').sum():,.0f} MW for {case.month}"
    elif case.process == SETTLEMENT:
        yield "Month", case.month
        for label, name in _PAYMENTS.items():
            yield label, f"{scope.value(name).sum():,.2f} EUR"
    else:
        yield from _auction(scope)


def _auction(scope: MarketScope) -> Iterator[tuple[str, str]]:
    def total(name: str) -> float:
        return float(scope.value(name).sum())

    bids, participants = (count(len(scope.labels[dim]), dim) for dim in ("bid", "participant"))
    yield "Bids", f"{bids} of {participants}"
    yield "Allocated", f"{total('allocated_mw'):,.0f} of {total('requested_mw'):,.0f} MW"
    price = scope.value("bid_price")
    after, before = (price @ scope.value(name) for name in ("accepted_mw", "optimal_mw"))
    yield "Bid value", f"{after:,.2f} EUR/h, and {before:,.4f} before rounding"
    yield "Income", f"{total('congestion_income'):,.2f} EUR in {total('hours'):,.0f} hours"
    if starved := scope.labels["border"][scope.value("starved") == 1].tolist():
        yield "Next to nothing", listing(starved, 12)
