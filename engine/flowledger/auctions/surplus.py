"""What the reductions that TSOs ask for in validation cost the market."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flowledger.auctions.auction import case_for
from flowledger.auctions.checks import refuse_bad_input
from flowledger.auctions.inputs import Inputs
from flowledger.auctions.offer import offer_of
from flowledger.auctions.procedures import book_of
from flowledger.auctions.scope import MarketScope
from flowledger.domain.clearing import Book, best_value
from flowledger.rules.evaluate import Array
from flowledger.runs.record import Record

_KEY = ["scenario", "cnec", "direction"]
_REDUCTION = "validation_adjustment"
_EXCEEDED = 1e-7  # MW


def lost_surplus(record: Record, bids: Path) -> Any:
    """For each reduced row, in EUR/h: the bid value that the auction would gain without it.

    A CNEC's reductions in one direction are lifted together, since its row in one scenario would
    hide that in another. Their rows share the gain as they would be exceeded.
    """
    cnecs = record.frames.get("cnecs")
    if cnecs is None or _REDUCTION not in cnecs:
        return pd.DataFrame(columns=[*_KEY, "lost_surplus"]).astype({"lost_surplus": float})
    offer, reduced = offer_of(record), cnecs[cnecs[_REDUCTION] > 0]
    scope = MarketScope(Inputs(case_for(record, bids), offer))
    refuse_bad_input(scope)
    book = book_of(scope, scope.options(scope.clearing))
    start, offered = offer.rows["presolved"].to_numpy(bool), offer.rows["ram_offered"].to_numpy()
    before, _ = _optimum(book, start)
    # Selected CNECs come first in the offer, in the order of the run.
    position = (cnecs["selected"].cumsum() - 1).to_numpy()
    lost = pd.Series(0.0, reduced.index)
    for _, own in reduced[reduced["selected"]].groupby(["cnec", "direction"]):
        rows, capacity = position[own.index], book.capacity.copy()
        back = own[_REDUCTION].to_numpy() * [_offered_share(record, r) for r in own.itertuples()]
        capacity[rows] = np.maximum(offered[rows] + back, 0)
        after, flow = _optimum(replace(book, capacity=capacity), start)
        excess = np.maximum(flow[rows] - book.capacity[rows], 0)
        if excess.sum() > _EXCEEDED:
            lost[own.index] = max(after - before, 0) * excess / excess.sum()
    return reduced[_KEY].assign(lost_surplus=lost).reset_index(drop=True)


def _offered_share(record: Record, row: Any) -> float:
    """Of one more MW of the row's RAM, the part that the auction gets."""
    if row.ram:
        return float(getattr(row, "ram_offered", row.ram) / row.ram)
    return float(record.trace(row.scenario).values.get("offered_share", 1))


def _optimum(book: Book, start: Array) -> tuple[float, Array]:
    """The best bid value and its flows. Rows join those of `start` as they are exceeded."""
    chosen = start | (book.capacity == 0)
    while True:
        part = replace(book, burden=book.burden[:, chosen], capacity=book.capacity[chosen])
        value, totals = best_value(part)
        flow = totals @ book.burden
        if not (exceeded := ~chosen & (flow > book.capacity + _EXCEEDED)).any():
            return value, flow
        chosen |= exceeded
