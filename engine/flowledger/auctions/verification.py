"""Checks an auction from its folder alone: the seal, the results, feasibility and optimality.

Shadow prices that are not negative bound the value of every feasible allocation, so one that
reaches their bound is the best. That proof needs no solver. Which of several best results the
readings choose, only a second clearing shows.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from flowledger.auctions.checks import refuse_bad_input
from flowledger.auctions.folder import AuctionFolder, describe, is_auction
from flowledger.auctions.outcome import Outcome, conclude
from flowledger.auctions.procedures import Unfit, book_of
from flowledger.auctions.scope import MarketScope
from flowledger.domain.clearing import Clearing, duality_gap
from flowledger.errors import InputError
from flowledger.rules.model import AUCTION
from flowledger.runs.folder import MANIFEST, digest_of
from flowledger.study.definition import sha256

__all__ = ["is_auction", "verify_auction"]

_MW = 1e-6
_GAP = 1e-9  # of the bid value, and a thousand times that in EUR/h where the value is small
_PRICE = 1e-6  # EUR/MWh, and as a share of the price
_MOST = 20


def verify_auction(path: Path, digest: str | None = None) -> list[str]:
    """The differences; none if all is well. It goes on after a broken seal."""
    folder = AuctionFolder(path, sealed=False)
    found = list(_seal(folder, digest))
    try:
        offer, scope = folder.reopen()
        refuse_bad_input(scope)
        if scope.inputs.case.process == AUCTION:
            found += list(certificate(scope)) or _cleared_again(scope)
        outcome = conclude(offer, scope)
        found += [*_declared(folder, outcome), *_results(folder, outcome)]
    except (InputError, Unfit) as error:
        found.append(f"It cannot be recomputed: {' '.join(str(error).splitlines())}")
    return found


def _seal(folder: AuctionFolder, digest: str | None) -> Iterator[str]:
    manifest, actual = folder.manifest, digest_of(folder.manifest)
    if actual != manifest["digest"]:
        yield f"{MANIFEST} has changed since the folder was sealed."
    if digest is not None and digest.strip().lower() != actual:
        yield f"The folder's digest is {actual}, not {digest}."
    for name, sealed in manifest["files"].items():
        if not folder.has(name):
            yield f"{name} is missing."
        elif sha256(folder.inside(name), name) != sealed:
            yield f"{name} has changed since the folder was sealed."
    there = {p.relative_to(folder.path).as_posix() for p in folder.path.rglob("*") if p.is_file()}
    for name in sorted(there - {MANIFEST, *manifest["files"]}):
        yield f"{name} is not part of the sealed folder."


def certificate(scope: MarketScope) -> Iterator[str]:
    """What keeps the volumes before rounding from being feasible and the best."""
    book = book_of(scope, scope.options(scope.clearing))
    found = Clearing(**scope.outputs(scope.clearing))
    bids, rows = scope.labels["bid"], scope.labels["constraint"]
    for at in np.flatnonzero((found.accepted < 0) | (found.accepted > book.volume + _MW))[:_MOST]:
        yield f"Not feasible: bid {bids[at]} gets {found.accepted[at]:g} of {book.volume[at]:g} MW."
    excess = book.by_border(found.accepted) @ book.burden - book.capacity
    for at in np.flatnonzero(excess > _MW)[:_MOST]:
        yield f"Not feasible: {rows[at]} is exceeded by {excess[at]:g} MW before rounding."
    for at in np.flatnonzero(found.shadow_price < 0)[:_MOST]:
        yield f"Not proved optimal: {rows[at]} has a negative shadow price."
    if (gap := duality_gap(book, found)) > _GAP * (1000 + book.price @ found.accepted):
        yield f"Not proved optimal: the shadow prices leave room for {gap:g} EUR/h more bid value."


def _cleared_again(scope: MarketScope) -> Iterator[str]:
    """Rows can stand in for each other, so it is the borders' prices that must agree."""
    fresh, burden = MarketScope(scope.inputs), scope.options(scope.clearing)["burden"]
    stored, due = (Clearing(**each.outputs(each.clearing)) for each in (scope, fresh))
    volumes = stored.accepted, due.accepted
    if np.allclose(*volumes, rtol=0, atol=_MW):
        # A shortfall within the tolerance can still cost a whole MW in rounding.
        volumes = scope.value("accepted_mw"), fresh.value("accepted_mw")
    prices = burden @ stored.shadow_price, burden @ due.shadow_price
    for dim, verb, unit, (a, b), allowed in (
        ("bid", "gets", "MW", volumes, _MW),
        ("border", "is priced at", "EUR/MWh", prices, _PRICE * (1 + prices[1])),
    ):
        for at in np.flatnonzero(np.abs(a - b) > allowed)[:_MOST]:
            said = f"{dim} {scope.labels[dim][at]} {verb} {a[at]:.12g} {unit}"
            yield f"Not by the declared readings: {said}, and clearing again gives {b[at]:.12g}."


def _declared(folder: AuctionFolder, outcome: Outcome) -> Iterator[str]:
    """What the manifest says of the rules and their settings."""
    about = json.loads(json.dumps(describe(outcome)))
    for key in ("methodology", "amendments"):
        if folder.manifest[key] != about[key]:
            yield f"{MANIFEST}: `{key}` is not that of the stored rules."
    for key in ("parameters", "readings"):
        stored = folder.manifest.get(key)
        if not isinstance(stored, dict):
            yield f"{MANIFEST}: `{key}` is missing or damaged."
            continue
        for name in sorted({*stored, *about[key]}):
            a, b = (json.dumps(s[name]) if name in s else "absent" for s in (stored, about[key]))
            if "absent" in (a, b) or stored[name] != about[key][name]:
                yield f"{MANIFEST}: `{key}.{name}` is {a}, and the rules and overrides give {b}."


def _results(folder: AuctionFolder, outcome: Outcome) -> Iterator[str]:
    for name, again in outcome.frames.items():
        stored = folder.columns(name)
        if list(stored) != list(again) or len(stored) != len(again):
            yield f"{name}.csv does not have the rows and columns that the rules give."
        else:
            yield from list(_cells(name, stored, again))[:_MOST]
    findings = outcome.frames["findings"]
    exceeded = findings["message"][findings["check"] == "no_row_exceeded"]
    yield from (f"Not feasible: {message}" for message in exceeded[:_MOST])


def _cells(name: str, stored: Any, again: Any) -> Iterator[str]:
    key = [c for c in ("bid", "constraint", "participant", "from", "to", "tso") if c in again]
    for column in again:
        a, b = stored[column], again[column]
        for row in np.flatnonzero(((a != b) & ~(a.isna() & b.isna())).to_numpy())[:_MOST]:
            which = " ".join(str(again[c].iloc[row]) for c in key[:3])
            said = f"`{column}` is {a.iloc[row]}, and the rules give {b.iloc[row]}"
            yield f"{name}.csv:{row + 2}: {which}: {said}."
