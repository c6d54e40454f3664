"""Why a bid got what it got, and which rows set its price."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from flowledger.analysis.derivation import Deriver
from flowledger.analysis.explain import Explanation
from flowledger.auctions.folder import AuctionFolder
from flowledger.auctions.outcome import conclude
from flowledger.auctions.scope import MarketScope
from flowledger.errors import InputError, suggest
from flowledger.rules.evaluate import Index, positions
from flowledger.rules.model import AUCTION
from flowledger.rules.notation import number
from flowledger.rules.path import pick
from flowledger.runs.record import Record


def explain_bid(
    folder: AuctionFolder, bid: str, quantity: str | None = None
) -> tuple[Explanation, dict[str, Any]]:
    """The account in words with its trees, and the same for JSON."""
    offer, scope = folder.need_auction().reopen()
    conclude(offer, scope)
    known, bid = scope.labels["bid"].tolist(), bid.strip()
    if bid not in known:
        remedy = suggest(bid, known[:5000], "See the column `bid` of bids.csv.")
        raise InputError("--bid", f"the auction has no bid `{bid}`.", remedy)
    at = known.index(bid)
    index = {"bid": at}
    for dim, fact in (("border", "bid_border"), ("participant", "bidder")):
        index[dim] = int(positions(scope.labels[dim], scope.value(fact)[at]))
    account = _Account(scope, index)
    words, rows = list(account.words()), account.rows()
    names = [_quantity(scope, quantity, index)] if quantity else ["accepted_mw", "clearing_price"]
    about = {
        "process": AUCTION,
        "scenarios": [{"id": scope.trace.scenario}],
        "readings": folder.manifest["readings"],
    }
    case = scope.inputs.case
    record = Record(
        scope.rules, about, {}, {scope.trace.scenario: scope.trace}, case.files["bids"], {}
    )
    deriver = Deriver(record, scope.trace.scenario, index)
    trees = [deriver.step(name, index) for name in names]
    found = Explanation("\n".join([*words, *_lines(rows)]), {"bid": bid}, *trees[:2])  # type: ignore[arg-type]
    more = {"status": account.get("status"), "reason": " ".join(words[1:]), "rows": rows}
    price = {"price": trees[1].as_json()} if len(trees) > 1 else {}
    return found, {"bid": bid, **trees[0].as_json(), **more, **price}


def _quantity(scope: MarketScope, name: str, index: Index) -> str:
    quantity = scope.rules.quantity(name, "--quantity")
    if set(quantity.type.dims) - set(index) or name not in scope.trace.values:
        cause = f"`{name}` is no value of this bid, its border or its participant."
        raise InputError("--quantity", cause, "Ask for one such as `liability` or `payment`.")
    return name


class _Account:
    def __init__(self, scope: MarketScope, index: Index) -> None:
        self._scope = scope
        self._index = index

    def get(self, name: str) -> Any:
        return pick(self._scope.value(name), self._scope.trace.dims[name], self._index)

    def _shown(self, name: str) -> str:
        unit = self._scope.rules.quantity(name).type.unit
        value = self.get(name)
        return f"{value:,.2f} {unit}" if unit == "EUR" else f"{number(value)} {unit}"

    def words(self) -> Iterator[str]:
        get, shown = self.get, self._shown
        yield (
            f"Bid {get('bid')} of {get('bidder')} asks for {shown('bid_mw')} on {get('border')} "
            f"at {shown('bid_price')}, and gets {shown('accepted_mw')}."
        )
        yield self._reason()
        if get("status") == "partial":
            yield f"Its part is {shown('optimal_mw')} before rounding to whole MW."

    def _reason(self) -> str:
        get, shown = self.get, self._shown
        price = f"the border's price of {shown('clearing_price')}"
        if get("status") == "over_credit":
            return (
                f"All bids of {get('bidder')} were rejected: their potential liability of "
                f"{shown('liability')}, with {shown('blocked_elsewhere')} blocked in other "
                f"auctions, is over the credit limit of {shown('credit_limit')}."
            )
        if get("status") == "cancelled":
            return "Nothing was allocated: the run's domain is empty or has a negative margin."
        margin = get("bid_price") - get("clearing_price")
        if abs(margin) > 1e-6:
            return f"It is {'above' if margin > 0 else 'below'} {price}."
        if get("status") == "filled":
            return f"It is at {price}, and there was room for all of it."
        scope = self._scope
        same = (scope.value("bid_border") == get("border")) & (scope.value("admitted_mw") > 0)
        others = int((same & (scope.value("bid_price") == get("bid_price"))).sum()) - 1
        shared = f", shared with {others} more at that price" if others else ""
        return f"It is at {price}, so it gets what the better bids leave{shared}."

    def rows(self) -> list[dict[str, Any]]:
        """The full rows that the border loads, and each one's part in its price."""
        scope = self._scope
        options, found = scope.options(scope.clearing), scope.outputs(scope.clearing)
        ptdf, shadow = options["burden"][self._index["border"]], found["shadow_price"]
        counted = (ptdf > 0) & (shadow > 0)
        if not counted.any():  # a bid at zero can be cut by a row that has no price
            counted = (ptdf > 0) & (options["capacity"] - scope.value("flow") < ptdf)
        rows = [
            {
                "constraint": str(scope.labels["constraint"][at]),
                "ram_offered": float(scope.value("ram_offered")[at]),
                "shadow_price": float(shadow[at]),
                "ptdf": float(ptdf[at]),
                "part": float(shadow[at] * ptdf[at]),
            }
            for at in np.flatnonzero(counted)
        ]
        return sorted(rows, key=lambda row: -float(str(row["part"])))


def _lines(rows: list[dict[str, Any]]) -> Iterator[str]:
    if not rows:
        yield "No full row is loaded by this border."
        return
    yield "\nThe full rows that this border loads, as shadow price × PTDF in EUR/MWh:"
    for row in rows:
        product = f"{number(row['shadow_price'])} × {number(row['ptdf'])} = {number(row['part'])}"
        yield f"  {row['constraint']}, offering {number(row['ram_offered'])} MW: {product}"
