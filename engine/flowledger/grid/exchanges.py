"""Tells a zone's exchanges inside the region from those with the outside.

A grid model has net positions and flows, but no exchanges. A DC link's is its flow. The net
position of each connected group of outside zones is shared among its borders with the region, in
proportion to their flows in its direction. What only passes through the group is no exchange.
"""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from flowledger.grid.borders import tie_lines
from flowledger.grid.graph import components
from flowledger.grid.positions import Part, Positions


def hub_positions(positions: Positions) -> tuple[dict[str, float], dict[str, float]]:
    """Each hub's net position, and how much of it is exported to the outside."""
    region = {zone.name for zone in positions.zoning.zones}
    inside = {(p.zone, p.area): p for p in positions.parts if p.name in region}
    total = defaultdict(float, {part.name: part.net_position for part in inside.values()})
    outside: dict[str, float] = defaultdict(float)
    for infeed in positions.infeeds:
        if infeed.terminal.hub:
            total[infeed.terminal.hub] += infeed.mw
        elif (infeed.zone, infeed.area) in inside:
            outside[infeed.zone] -= infeed.mw
    hub_of = {(n.zone.name, zone): n.hub for n in positions.zoning.neighbours for zone in n.borders}
    for (exporter, importer), mw in _imports(positions, set(inside)).items():
        if hub := hub_of.get((exporter.zone, importer.zone)):
            total[hub] += mw
        else:
            outside[importer.zone] -= mw
    return dict(total), dict(outside)


def _imports(positions: Positions, inside: set[tuple[str, int]]) -> dict[tuple[Part, Part], float]:
    """From each outside part to each of the region's that it has AC lines to."""
    case, parts = positions.case, positions.parts
    if len(parts) == len(inside):
        return {}
    number = {(part.zone, part.area): at for at, part in enumerate(parts)}
    is_inside = np.array([key in inside for key in number])
    ties = tie_lines(case, positions.zone)
    edges = np.array(list(ties), int)
    areas = case.base.layout.area[case.grid.edges.node_1[edges]].tolist()
    sides = zip(ties.values(), areas, strict=True)
    ends = np.array([(number[t.zone_1, a], number[t.zone_2, a]) for t, a in sides], int).reshape(
        -1, 2
    )
    among = ~is_inside[ends].any(axis=1)
    group = components(len(parts), ends[among, 0], ends[among, 1])
    surplus = np.array([part.net_position for part in parts])
    for infeed in positions.infeeds:
        if not infeed.terminal.hub and (infeed.zone, infeed.area) in number:
            surplus[number[infeed.zone, infeed.area]] += infeed.mw
    across = is_inside[ends].sum(axis=1) == 1
    flows: dict[int, dict[tuple[int, int], float]] = defaultdict(lambda: defaultdict(float))
    measured = positions.base_flows(edges[across]).tolist() if across.any() else []
    for (one, other), mw in zip(ends[across].tolist(), measured, strict=True):
        pair, sign = ((other, one), -1) if is_inside[one] else ((one, other), 1)
        flows[group[pair[0]]][pair] += sign * mw
    found = {}
    for own, by_border in flows.items():
        net = math.fsum(surplus[group == own])
        weights = np.clip(np.sign(net) * np.array(list(by_border.values())), 0, None)
        weights = weights if weights.any() else np.ones(len(weights))
        for (exporter, importer), weight in zip(by_border, weights.tolist(), strict=True):
            found[parts[exporter], parts[importer]] = net * weight / math.fsum(weights)
    return found
