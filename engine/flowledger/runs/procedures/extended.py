"""The extended domain of a market: its flow-based rows together with its LTA domain."""

from __future__ import annotations

import itertools

import numpy as np

from flowledger.domain import Domain
from flowledger.domain.hull import Hull, LtaDomain
from flowledger.errors import listing
from flowledger.rules.evaluate import Array
from flowledger.runs.procedures.context import Context, Options, Outputs
from flowledger.runs.results.geometry import Market
from flowledger.runs.results.presolving import presolve_once


def max_exchanges(market: Market, hull: Hull) -> list[tuple[str, str, float]]:
    at = market.hubs.index
    return [
        (a, b, hull.max_exchange(at(a), at(b), market.free_hubs(a, b)).value)
        for a, b in sorted(itertools.permutations(market.zones, 2))
    ]


def unbalanced(market: Market, lta: LtaDomain) -> Array:
    """The routes with capacity that leave a synchronous area, or move a hub held at zero."""
    found: Array = (lta.routes @ market.balance().T).any(axis=1) & (lta.capacity > 0)
    return found


def extended_domain(context: Context, options: Options) -> Outputs:
    market = market_in(context, options)
    hull = Hull(_rows(market, options), lta_of(context, market, options), market.tolerance)
    if hull.only_lta:
        message = "The flow-based domain is empty, so the market has the LTA domain alone."
        context.note("warning", "only_lta_domain", message)
    return reach_of(context, market, hull)


def reach_of(context: Context, market: Market, hull: Hull) -> Outputs:
    zones = context.inputs.labels["zone"].tolist()
    maxbex = np.full((len(zones), len(market.hubs)), np.nan)
    traded = np.zeros(maxbex.shape)
    for exporter, importer, mw in max_exchanges(market, hull):
        at = zones.index(exporter), market.hubs.index(importer)
        maxbex[at], traded[at] = mw, 1
    lowest, highest = hull.net_position_ranges().T
    found = {"lowest": lowest, "highest": highest, "maxbex": maxbex, "traded": traded}
    return {name: np.where(np.isinf(values), np.nan, values) for name, values in found.items()}


def market_in(context: Context, options: Options) -> Market:
    region, area = context.inputs.shared.region, options["hub_area"]
    hubs = np.array([*region.hubs])
    return Market(
        hubs=hubs.tolist(),
        areas=[hubs[area == name].tolist() for name in dict.fromkeys(area.tolist())],
        links=[[k.from_hub, k.to_hub, k.from_zone, k.to_zone] for k in region.links],
        tolerance=float(options["tolerance"]),
        maxbex_links=str(options.get("maxbex_links", "free")),
        held=hubs[options["held"] == 1].tolist() if "held" in options else [],
    )


def _rows(market: Market, options: Options) -> Domain:
    """Those that are not redundant, or all of an empty domain."""
    cnecs, limits = options["selected"] == 1, ~np.isnan(options["limit_ram"])
    ptdf = np.hstack([options["ptdf"][:, cnecs], options["limit_ptdf"][:, limits]]).T
    ram = np.concatenate([options["ram"][cnecs], options["limit_ram"][limits]])
    found = presolve_once(Domain(ptdf, ram, market.balance()), market.tolerance)
    kept = found.kept | found.empty
    return Domain(ptdf[kept], ram[kept], market.balance())


def lta_of(context: Context, market: Market, options: Options) -> LtaDomain:
    paths = [
        [
            r.exporter,
            *([r.link.hub_in(z) for z in (r.exporter, r.importer)] if r.link else ()),
            r.importer,
        ]
        for r in context.inputs.shared.region.routes
    ]
    borders, capacity = context.inputs.labels["border"], options["capacity"]
    if (unusable := ~(capacity >= 0)).any():
        cause = f"the capacity of {listing(borders[unusable])} is negative or blank."
        raise context.entry.refuse("with", cause, "Let its rule give 0 MW or more.")
    lta = LtaDomain.along(market.hubs, paths, capacity)
    if (astray := unbalanced(market, lta)).any():
        cause = f"the domain's balances allow no exchange over {listing(borders[astray])}."
        remedy = "Give it no LTA, or list the link between the synchronous areas in `hvdc`."
        raise context.entry.refuse("with", cause, remedy)
    return lta
