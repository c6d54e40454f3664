"""The procedures that turn flow-based rows into a capacity for each border."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from flowledger.domain import Domain
from flowledger.domain.separated import Separated, draw
from flowledger.domain.transfer import Routes, extract, tightest
from flowledger.rules.evaluate import Array
from flowledger.runs.procedures.context import Context, Options, Outputs
from flowledger.runs.procedures.extended import market_in
from flowledger.runs.results.presolving import presolve_once

Facts = Callable[[str], Array]


class _Rows:
    """The selected CNECs, then each kind of limit, where it has a margin."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._exists = {"": options["selected"] == 1} | {
            kind: ~np.isnan(options[f"{kind}ram"])
            for kind in ("limit_", "set_", "zone_")
            if f"{kind}ram" in options
        }

    def stacked(self, option: str, absent: float = 0) -> Array:
        """An option of each kind of row, along its last axis."""
        parts = [
            self._options.get(kind + option, np.full(len(exists), absent))[..., exists]
            for kind, exists in self._exists.items()
        ]
        return np.concatenate(parts, axis=-1)

    def of_cnecs(self) -> Array:
        return np.concatenate([np.full(e.sum(), not kind) for kind, e in self._exists.items()])

    def positive_ptdf(self) -> Array:
        ptdf = self.stacked("ptdf")
        return np.where(ptdf > self._options["least_ptdf"], ptdf, 0)

    def names(self, facts: Facts, rows: Array) -> Array:
        """A CNEC with its direction, or a limit. Blank for the row -1."""
        cnecs = np.flatnonzero(self._exists[""])
        limits = [facts("constraint")[e] for kind, e in self._exists.items() if kind]
        others = np.concatenate([*limits, [""]])
        names = [
            f"{facts('cnec')[cnecs[row]]} {facts('direction')[cnecs[row]]}"
            if 0 <= row < len(cnecs)
            else others[max(row - len(cnecs), -1)]
            for row in rows.tolist()
        ]
        return np.array(names, str)

    def outputs(self, name: str, values: Array, absent: float = 0) -> dict[str, Array]:
        found, at = {}, 0
        for kind, exists in self._exists.items():
            found[kind + name] = np.full(len(exists), absent, float)
            found[kind + name][exists] = values[at : (at := at + int(exists.sum()))]
        return found


def presolve(context: Context, options: Options) -> Outputs:
    market, rows = market_in(context, options), _Rows(options)
    domain = Domain(rows.stacked("ptdf").T, rows.stacked("ram"), market.balance())
    return rows.outputs("presolved", presolve_once(domain, market.tolerance).kept)


def extract_capacities(context: Context, options: Options) -> Outputs:
    facts = _facts(context)
    rows, routes = _Rows(options), _routes(facts, options)
    ptdf, margin = rows.positive_ptdf(), rows.stacked("ram")
    closeness = (float(options[name]) for name in ("precision", "tolerance"))
    presolved = rows.stacked("presolved", absent=1) == 1
    capacity, used = extract(ptdf, margin, presolved, routes, *closeness)
    bound = tightest(ptdf[:, used], margin[used], capacity, routes.cap)
    bound = np.append(np.flatnonzero(used), -1)[np.where(routes.grows, bound, -1)]
    found = {"capacity": _blank_if_unbounded(capacity), "bound": rows.names(facts, bound)}
    return found | rows.outputs("used", used)


def separate_capacities(context: Context, options: Options) -> Outputs:
    return separate(_facts(context), options)


def separate(facts: Facts, options: Options) -> Outputs:
    rows, routes = _Rows(options), _routes(facts, options)
    key, of_cnecs = rows.stacked("key"), rows.of_cnecs()
    highest = np.where(of_cnecs, rows.stacked("highest_key"), key)
    separated = Separated(rows.positive_ptdf(), np.maximum(rows.stacked("ram"), 0), key, highest)
    judged = separated.shaping(routes, float(options["tolerance"])) & of_cnecs
    closeness = (float(options[name]) for name in ("precision", "zero_margin", "key_tolerance"))
    capacity, key = draw(separated, routes, judged, *closeness)
    bound = tightest(separated.ptdf, key * separated.margin, capacity, routes.cap)
    return {
        "capacity": _blank_if_unbounded(capacity),
        "bound": rows.names(facts, np.where(routes.grows, bound, -1)),
        "key": rows.outputs("key", key)["key"],
        "presolved": rows.outputs("presolved", judged)["presolved"],
    }


def trading_areas(context: Context, options: Options) -> Outputs:
    region = context.inputs.shared.region
    hubs = np.array([*region.hubs])
    group = {hub: at for at, hub in enumerate(region.hubs)}
    for route, coupled in zip(region.routes, options["coupled"].tolist(), strict=True):
        if coupled:
            other = route.link.hub_in(route.exporter) if route.link else route.importer
            first, second = sorted((group[route.exporter], group[other]))
            group = {hub: first if own == second else own for hub, own in group.items()}
    return {"hub_area": hubs[[*group.values()]]}


def _facts(context: Context) -> Facts:
    return lambda name: context.inputs.facts[name][0]


def _routes(facts: Facts, options: Options) -> Routes:
    ends = list(zip(facts("exporter").tolist(), facts("importer").tolist(), strict=True))
    together = options["route_shares"] == "split"
    group = [ends.index(pair) if together else at for at, pair in enumerate(ends)]
    cap = np.nan_to_num(options.get("cap", np.full(len(ends), np.nan)), nan=np.inf)
    return Routes(options["start"], cap, options["grows"] == 1, np.array(group))


def _blank_if_unbounded(capacity: Array) -> Array:
    return np.where(np.isinf(capacity), np.nan, capacity)
