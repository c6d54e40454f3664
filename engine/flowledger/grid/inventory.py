"""A grid file's branches, units and names as plain columns, for documents to be read against."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from flowledger.grid.model import EdgeKind, InjectionKind, NodeKind
from flowledger.grid.prepared import Loaded
from flowledger.grid.reader import LEGS
from flowledger.grid.request import Floats, Named
from flowledger.grid.topology import Topology

_KINDS = {
    InjectionKind.GENERATOR: "generator",
    InjectionKind.BATTERY: "generator",
    InjectionKind.LOAD: "load",
    InjectionKind.BOUNDARY: "boundary",
}


def inventory(loaded: Loaded, zone_of: Sequence[tuple[Named, str]] = ()) -> dict[str, Any]:
    """`zone_of` overrides the grid's countries, node by node."""
    buses, injections = list(loaded.names.bus_nodes()), loaded.grid.injections
    return {
        **{f"branch_{name}": values for name, values in _branches(loaded).items()},
        **{f"unit_{name}": values for name, values in _units(loaded, zone_of).items()},
        "bus_name": np.array([name for name, _ in buses], str),
        "bus_node": np.array([node for _, node in buses], int),
        "node_name": loaded.grid.nodes.name,
        "converter_node": injections.node[injections.kind == InjectionKind.CONVERTER],
        "elements": np.array(loaded.names.elements, str),
    }


def _branches(loaded: Loaded) -> dict[str, Any]:
    """Every edge, and then every tie line as a whole."""
    grid, network = loaded.grid, loaded.network
    edges, nodes = grid.edges, grid.nodes
    ids, owners, legs = edges.id.tolist(), edges.owner.tolist(), edges.side.tolist()
    first_halves = network.get_tie_lines()["boundary_line1_id"]
    edge_of = {name: edge for edge, name in enumerate(ids)}
    first = np.array([edge_of[half] for half in first_halves], int)
    second = edges.twin[first]
    node_1 = np.r_[edges.node_1, edges.node_1[first]]
    node_2 = np.r_[edges.node_2, edges.node_1[second]]
    limits, properties = _limits(network), _properties(network)
    is_leg = edges.kind == EdgeKind.LEG
    # A half has one limit, and so has a leg. A UCTE coupler keeps its own as a property.
    limit_1 = np.array(
        [
            limits.get((owners[edge], LEGS[legs[edge]]), np.nan)
            if is_leg[edge]
            else limits.get((name, "ONE"), limits.get((name, "NONE"), np.nan))
            for edge, name in enumerate(ids)
        ]
    )
    for edge in np.flatnonzero(grid.is_switch).tolist():
        limit_1[edge] = _positive(properties.get((ids[edge], "currentLimit"), ""))
    limit_2 = np.array([limits.get((name, "TWO"), np.nan) for name in ids])
    # pypowsybl puts a node of its own between a transformer and an X-node.
    names = np.array([name.removeprefix("YNODE_").strip() for name in nodes.name.tolist()], str)
    element_names = [properties.get((name, "elementName"), "").strip() for name in ids]
    taps = np.full((len(node_1), 3), np.nan)
    for name, side, *values in _tap_rows(network):
        taps[edge_of[f"{name}_leg_{side}" if side else name]] = values
    return {
        "id": np.array([*ids, *first_halves.index], str),
        "whole": np.array([*np.where(is_leg, edges.id, edges.owner), *first_halves.index], str),
        "element_name": np.array(element_names + [""] * len(first), str),
        "node_1": names[node_1],
        "node_2": names[node_2],
        "nominal_1": nodes.nominal[node_1],
        "nominal_2": nodes.nominal[
            np.where(nodes.kind[node_2] == NodeKind.BOUNDARY, node_1, node_2)
        ],
        "limit_1": np.r_[limit_1, limit_1[first]],
        "limit_2": np.r_[limit_2, limit_1[second]],
        **dict(zip(("tap", "low_tap", "high_tap"), taps.T, strict=True)),
    }


def _positive(text: str) -> float:
    try:
        return float(text) if float(text) > 0 else np.nan
    except ValueError:
        return np.nan


def _limits(network: Any) -> dict[tuple[str, str], float]:
    """The permanent current limits of the selected groups, by element and side."""
    table = network.get_loading_limits().reset_index()
    table = table[(table["type"] == "CURRENT") & (table["acceptable_duration"] == -1)]
    # powsybl writes the largest float where there is no limit.
    table = table[table["value"].between(0, 1e30, inclusive="neither")]
    return {
        (name, side): value for name, side, value in table[["element_id", "side", "value"]].values
    }


def _properties(network: Any) -> dict[tuple[str, str], str]:
    table = network.get_elements_properties()
    return dict(zip(zip(table.index, table["key"], strict=True), table["value"], strict=True))


def _tap_rows(network: Any) -> list[tuple[Any, ...]]:
    columns, numbers = ["side", "tap", "low_tap", "high_tap"], {v: k for k, v in LEGS.items()}
    rows = network.get_phase_tap_changers(attributes=columns)[columns].itertuples()
    return [(name, numbers.get(side, 0), *taps) for name, side, *taps in rows]


def _units(loaded: Loaded, zone_of: Sequence[tuple[Named, str]]) -> dict[str, Any]:
    grid = loaded.grid
    injections, topology = grid.injections, Topology(grid, grid.closed)
    area = grid.nodes.country.astype(object)
    for named, zone in zone_of:
        area[list(loaded.names.nodes(named))] = zone
    # An area is its largest island: a key cannot span two synchronous areas.
    for name in set(area.tolist()) - {""}:
        own = area == name
        largest = np.bincount(topology.island[own], topology.real[own]).argmax()
        area[own & (topology.island != largest)] = ""
    kept = np.flatnonzero(np.isin(injections.kind, list(_KINDS)))
    kinds = np.array([_KINDS[kind] for kind in injections.kind[kept].tolist()], str)
    mw: Floats = np.where(kinds == "load", -1, 1) * injections.p[kept]
    node = injections.node[kept]
    return {
        "id": injections.id[kept],
        "kind": kinds,
        "node": node,
        "mw": mw,
        "area": np.where(topology.connected[kept], area[node], "").astype(str),
    }
