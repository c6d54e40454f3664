"""The procedures of the allocation vocabulary."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from flowledger.auctions.money import apportion
from flowledger.domain.clearing import HIGHEST_PRICE, Book, clear
from flowledger.rules.evaluate import Array, Scope, positions

CLEAR = "clear_options"
Options = Mapping[str, Array]


class Unfit(Exception):
    """An option's values are such that the procedure has no answer, maybe for one `bid`."""

    def __init__(self, option: str, cause: str, bid: int | None = None) -> None:
        super().__init__(option, cause)
        self.option = option
        self.cause = cause
        self.bid = bid


def book_of(scope: Scope, options: Options) -> Book:
    names = ("price", "volume", "burden", "capacity")
    _at_least_zero(options, *names)
    return Book(_borders(scope), *(np.asarray(options[name]) for name in names))


def _at_least_zero(options: Options, *names: str) -> None:
    for name in names:
        if not (options[name] >= 0).all():
            raise Unfit(name, "is negative or has no value")


def _borders(scope: Scope) -> Array:
    found = positions(scope.labels["border"], scope.value("bid_border"))
    if (found < 0).any():
        raise Unfit("volume", "is for zones that are not adjacent")
    return found


def _bid_sets(scope: Scope) -> tuple[Array, Array]:
    return _borders(scope), positions(scope.labels["participant"], scope.value("bidder"))


def _clear(scope: Scope, options: Options) -> Options:
    equal, highest = options["ties"] == "equal", options["duals"] == "highest"
    book = book_of(scope, options)
    if (over := (book.price > HIGHEST_PRICE) & (book.volume > 0)).any():
        cause = f"is over the limit of {HIGHEST_PRICE:g} that the solver can weigh"
        raise Unfit("price", cause, int(over.argmax()))
    found = clear(book, bool(equal), bool(highest))
    return {"accepted": found.accepted, "shadow_price": found.shadow_price}


def _hand_out(scope: Scope, options: Options) -> Options:
    book, fraction = book_of(scope, options), options["fraction"]
    room = book.capacity - book.by_border(book.volume) @ book.burden
    extra = np.zeros(len(fraction))
    order = np.lexsort((-fraction.round(9), -book.price))
    for bid in order[fraction[order] > 0]:
        load = book.burden[book.border[bid]]
        if (load <= room + 1e-9)[load > 0].all():
            extra[bid], room = 1, room - load
    return {"extra": extra}


def _rank(scope: Scope, options: Options) -> Options:
    """Bids at one price all count for each other, whatever their order."""
    keys = np.column_stack([*_bid_sets(scope), -options["price"]])
    steps, step_of = np.unique(keys, axis=0, return_inverse=True)
    volume = np.bincount(step_of.ravel(), options["volume"], len(steps))
    # Each set is summed apart, so that one huge volume cannot swallow another set's digits.
    cumulative = pd.Series(volume).groupby([steps[:, 0], steps[:, 1]]).cumsum().to_numpy()
    return {"cumulative": cumulative[step_of.ravel()].astype(float)}


def _by_bid_set(scope: Scope, combine: np.ufunc, values: Array) -> Array:
    found = np.zeros((len(scope.labels["border"]), len(scope.labels["participant"])))
    combine.at(found, _bid_sets(scope), values)
    return found


def _share(scope: Scope, options: Options) -> Options:
    amounts, weights = options["amount"], options["weight"]
    _at_least_zero(options, "weight")
    if ((amounts != 0) & ~weights.any(axis=1)).any():
        raise Unfit("weight", "is zero throughout a border that has an amount to share")
    parts = [apportion(*each) for each in zip(amounts.tolist(), weights, strict=True)]
    return {"part": np.reshape(parts, weights.shape)}


PROCEDURES: dict[str, Callable[[Scope, Options], Options]] = {
    CLEAR: _clear,
    "hand_out": _hand_out,
    "rank_bids": _rank,
    "largest_of_bid_set": lambda scope, o: {"largest": _by_bid_set(scope, np.maximum, o["value"])},
    "total_of_bid_set": lambda scope, o: {"total": _by_bid_set(scope, np.add, o["volume"])},
    "share_among_participants": _share,
    "share_among_tsos": _share,
}
