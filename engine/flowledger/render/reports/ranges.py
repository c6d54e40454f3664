"""The procedures that a report runs itself, on a scenario's stored values."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from flowledger.rules.evaluate import Array, Scope
from flowledger.runs.results.geometry import Market

Arrays = Mapping[str, Array]


def ranges_of_rows(scope: Scope, options: Arrays) -> Arrays:
    from flowledger.domain import Domain, net_position_ranges, presolve

    hubs, area = scope.labels["hub"], options["hub_area"]
    ends = zip(*(scope.value(n).tolist() for n in ("sending_hub", "receiving_hub")), strict=True)
    market = Market(
        hubs=hubs.tolist(),
        areas=[hubs[area == name].tolist() for name in np.unique(area)],
        links=sorted({tuple(sorted(pair)) for pair in ends if all(pair)}),
        tolerance=float(options["tolerance"]),
        held=hubs[options["held"] == 1].tolist(),
    )
    cnecs, limits = options["selected"] == 1, ~np.isnan(options["limit_ram"])
    ptdf = np.hstack([options["ptdf"][:, cnecs], options["limit_ptdf"][:, limits]]).T
    ram = np.concatenate([options["ram"][cnecs], options["limit_ram"][limits]])
    found = presolve(Domain(ptdf, ram, market.balance()), market.tolerance)
    ranges = np.full((len(hubs), 2), np.nan)
    if not found.empty:
        domain = Domain(ptdf[found.kept], ram[found.kept], market.balance())
        ranges = np.array([[low.value, high.value] for low, high in net_position_ranges(domain)])
    return {"lowest": ranges[:, 0], "highest": ranges[:, 1]}


PROCEDURES: dict[str, Callable[[Scope, Arrays], Arrays]] = {"ranges_of_rows": ranges_of_rows}
