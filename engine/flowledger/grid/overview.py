"""A case's net positions and borders, as the plain arrays that a cache can keep."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from flowledger.grid.borders import borders, tie_lines
from flowledger.grid.exchanges import hub_positions
from flowledger.grid.positions import Positions
from flowledger.grid.prepared import Prepared
from flowledger.grid.zoning import Zoning


def overview(case: Prepared, zoning: Zoning, mismatch: str, hubs: Sequence[str]) -> dict[str, Any]:
    """Names that start with `watch_` have a value for each watch."""
    positions = Positions(case, zoning, mismatch)
    total, outside = hub_positions(positions)
    tie_line, zone_1, zone_2, in_series = zip(*borders(case, zoning), strict=True)
    ties = tie_lines(case, positions.zone).values()
    return {
        "net_position": np.array([total.get(hub, 0.0) for hub in hubs]),
        "outside_exchange": np.array([outside.get(hub, 0.0) for hub in hubs]),
        "watch_exchange_flow": positions.exchange_flows(),
        "watch_tie_line": np.array(tie_line, str),
        "watch_zone_1": np.array(zone_1, str),
        "watch_zone_2": np.array(zone_2, str),
        "watch_in_series": np.array(in_series),
        "watch_in_service": case.base.in_service(np.array([each.edge for each in case.watched])),
        "tie_zone_1": np.array([tie.zone_1 for tie in ties], str),
        "tie_zone_2": np.array([tie.zone_2 for tie in ties], str),
        **_areas(positions),
        "notes": np.array(positions.notes, str),
    }


def _areas(positions: Positions) -> dict[str, Any]:
    rows = [(p.name, "zone", p.net_position, p.production, p.load) for p in positions.parts]
    fed: dict[str, list[float]] = {}
    for infeed in positions.infeeds:
        terminal = infeed.terminal
        name = (
            f"{terminal.hub}:{terminal.name}" if terminal.hub else f"{infeed.zone}:{terminal.name}"
        )
        fed.setdefault(name, []).append(infeed.mw)
    rows += [(name, "terminal", math.fsum(fed[name]), np.nan, np.nan) for name in sorted(fed)]
    names = ("model_area", "area_kind", "area_net_position", "production", "vertical_load")
    return {n: np.array(column) for n, column in zip(names, zip(*rows, strict=True), strict=True)}
