"""Procedures whose linear programmes have several right answers, of which a machine finds one.

A stored answer that is not this machine's stands if it proves to be as good.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from flowledger.analysis.verify import tolerance
from flowledger.domain import Domain, implied_by
from flowledger.rules.evaluate import Array
from flowledger.runs.procedures.context import Context, Options, Outputs
from flowledger.runs.procedures.extended import market_in

_NOISE = 1e-8  # MW, in the optimum of a linear programme


def rows_as_good(domains: Sequence[Domain], ours: Array, theirs: Array, allowed: float) -> bool:
    """Their rows imply each of ours that they lack, and each that only they have is needed.

    The domains have the same rows, with other margins.
    """

    def excess(row: int, domain: Domain) -> float:
        others = theirs & (np.arange(len(theirs)) != row)
        rest = Domain(domain.ptdf[others], domain.ram[others], domain.balance)
        return float(implied_by(rest, domain.ptdf[row], allowed).value - domain.ram[row])

    lacking, further = (np.flatnonzero(x).tolist() for x in (ours & ~theirs, theirs & ~ours))
    return (
        bool(ours.any() and theirs.any())
        and all(excess(row, each) <= allowed + _NOISE for row in lacking for each in domains)
        and all(any(excess(row, each) > _NOISE for each in domains) for row in further)
    )


def _presolve(context: Context, options: Options, stored: Outputs, new: Outputs) -> bool:
    market, count = market_in(context, options), len(new["limit_presolved"])
    limit_ram = options.get("limit_ram", np.full(count, np.nan))
    limit_ptdf = options.get("limit_ptdf", np.zeros((len(market.hubs), count)))
    is_row = np.concatenate([options["selected"] == 1, ~np.isnan(limit_ram)])
    ours, theirs = (
        np.concatenate([own["presolved"], own["limit_presolved"]])
        for own in (new, {**new, **stored})
    )
    if not np.isin(theirs, (0, 1)).all() or theirs[~is_row].any():
        return False
    ptdf = np.hstack([options["ptdf"], limit_ptdf]).T[is_row]
    domain = Domain(ptdf, np.concatenate([options["ram"], limit_ram])[is_row], market.balance())
    return rows_as_good([domain], ours[is_row] == 1, theirs[is_row] == 1, market.tolerance)


def _circumstances(context: Context, options: Options, stored: Outputs, new: Outputs) -> bool:
    """Each is a market outcome that loads its element as much, and is as near the reference."""
    from flowledger.runs.procedures.coordinated.market import outcomes_of
    from flowledger.runs.procedures.coordinated.tables import SELECTED
    from flowledger.validation.outcomes import distance

    stored = {**new, **stored}
    if not all(np.array_equal(stored[key], new[key]) for key in ("circumstance", "is_given")):
        return False
    outcomes, facts = outcomes_of(context, options), context.inputs.facts
    names = SELECTED + facts["cnec"][0] + " " + facts["direction"][0]

    def as_good(name: str, theirs: Array, ours: Array) -> bool:
        if not (rows := np.flatnonzero(names == name)).size:  # the study gives it
            return bool(np.array_equal(theirs, ours))
        far = [np.abs(point - options["reference"]).sum() for point in (theirs, ours)]
        lighter = options["ptdf"][:, rows[0]] @ (ours - theirs)
        return bool(np.isfinite(theirs).all()) and all(
            gap <= tolerance.MW for gap in (lighter, far[0] - far[1], distance(outcomes, theirs))
        )

    return all(
        map(as_good, new["circumstance"].tolist(), stored["positions"].T, new["positions"].T)
    )


AS_GOOD: dict[str, Callable[[Context, Options, Outputs, Outputs], bool]] = {
    "presolve": _presolve,
    "select_circumstances": _circumstances,
}
