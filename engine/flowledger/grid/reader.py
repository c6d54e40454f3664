"""Turns pypowsybl's tables into a grid's arrays."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from flowledger.errors import InputError, Place, listing
from flowledger.grid.injections import read_injections, read_links
from flowledger.grid.model import (
    EdgeKind,
    Edges,
    Grid,
    Impedances,
    Injections,
    NodeKind,
    Nodes,
    TapChanger,
)
from flowledger.grid.powsybl import Opened

LEGS = {1: "ONE", 2: "TWO", 3: "THREE"}
ENDS = ["bus_breaker_bus1_id", "bus_breaker_bus2_id"]
EDGE_DEFAULTS = {"side": 0, "breaker": False, "connected1": True, "connected2": True}


def leg_name(transformer: str, side: int) -> str:
    return f"{transformer}_leg_{side}"


def read_grid(opened: Opened, label: str, is_ucte: bool) -> Grid:
    network = opened.network
    if dc_nodes := network.get_dc_nodes().index.tolist():
        raise InputError(
            Place(label),
            f"The grid has DC nodes, whose converters would be missed: {listing(dc_nodes)}.",
            "Model each link as an HVDC line between two converter stations.",
        )
    halves = network.get_boundary_lines(all_attributes=True)
    halves["paired"] = halves["paired"].astype(bool)
    halves["owner"] = np.where(halves["paired"], halves["tie_line_id"], halves.index)
    halves["x_node"] = _inner_nodes(halves["owner"])
    nodes = _nodes(opened, halves)
    edges = _edges(opened, nodes, halves)
    if not (edges["kind"] != EdgeKind.SWITCH).any():
        raise InputError(
            Place(label),
            "The grid has no line and no transformer.",
            "Check that the file is whole.",
        )
    injections = read_injections(opened, halves)
    injections["node"] = nodes.index.get_indexer(injections["bus"])
    links = read_links(network, injections)
    impedances = read_impedances(network)
    _require_numbers(label, injections["id"], injections["p"], "an active power set point")
    _require_numbers(label, edges["id"], impedances.x * impedances.rho, "a reactance or a tap")
    flags = (edges["connected1"], edges["connected2"], injections["connected"])
    return Grid(
        label=label,
        is_ucte=is_ucte,
        nodes=Nodes(**_columns(nodes, Nodes)),
        edges=Edges(**_columns(edges, Edges)),
        injections=Injections(**_columns(injections, Injections)),
        links=links,
        closed=np.concatenate([flag.to_numpy(dtype=bool) for flag in flags]),
        impedances=impedances,
        tap_ranges=_tap_ranges(network, edges),
        notes=_ignored_x_nodes(halves) if is_ucte else (),
    )


def read_impedances(network: Any) -> Impedances:
    """At the taps of the network's working variant, in the order of the grid's edges."""
    parts = [network.get_lines(attributes=["r", "x"])]
    parts.append(_at_tap(network.get_2_windings_transformers, ""))
    parts += [_at_tap(network.get_3_windings_transformers, str(side)) for side in LEGS]
    parts.append(network.get_boundary_lines(attributes=["r", "x", "g", "b"]))
    parts.append(network.get_switches(attributes=["open"]).assign(r=0.0, x=0.0))
    table = pd.concat(parts).fillna({"g": 0.0, "b": 0.0, "rho": 1.0, "alpha": 0.0})
    table["alpha"] = np.radians(table["alpha"].astype(float))
    return Impedances(**_columns(table, Impedances))


def _at_tap(getter: Any, side: str) -> Any:
    names = {f"{part}{side}_at_current_tap": part for part in "rxgb"}
    names |= {f"rho{side}": "rho", f"alpha{side}": "alpha"}
    return getter(attributes=list(names)).rename(columns=names)


def _columns(table: Any, record: type) -> dict[str, Any]:
    types = {"Texts": str, "Ints": np.int64, "Floats": float, "Flags": bool}
    return {
        field.name: np.array(table[field.name].tolist(), dtype=types[str(field.type)])
        for field in fields(record)
    }


def _inner_nodes(owners: Any) -> list[str]:
    """Keys for X-nodes and star points, which no bus can have as its id."""
    return [f"\x1f{owner}" for owner in owners]


def _nodes(opened: Opened, halves: Any) -> Any:
    network = opened.network
    levels = network.get_voltage_levels(attributes=["substation_id", "nominal_v"])
    countries = network.get_substations(attributes=["country"])["country"]
    level = opened.buses["voltage_level_id"]
    buses = pd.DataFrame({"id": level.index, "level": level}, index=level.index)
    buses["nominal"] = levels["nominal_v"].reindex(level).to_numpy()
    buses["country"] = countries.reindex(levels["substation_id"].reindex(level)).to_numpy()
    sections = {bus: section for section, bus in sorted(opened.busbars.items(), reverse=True)}
    buses["name"] = [sections.get(bus, bus).strip() for bus in buses.index.tolist()]
    is_joint = level.isin(opened.detailed_levels) & ~level.index.isin(list(sections))
    buses["kind"] = np.where(is_joint, NodeKind.JOINT, NodeKind.BUS)

    first = halves.sort_index().drop_duplicates("x_node")
    code = first["pairing_key"].where(first["pairing_key"] != "", first.index)
    nominal = levels["nominal_v"].reindex(first["voltage_level_id"]).to_numpy()
    boundary = pd.DataFrame({"id": code, "nominal": nominal, "kind": int(NodeKind.BOUNDARY)})
    boundary = boundary.assign(name=[text.strip() for text in code]).set_axis(first["x_node"])

    rated = network.get_3_windings_transformers(attributes=["rated_u0"])["rated_u0"]
    stars = pd.DataFrame({"id": rated.index, "nominal": rated, "kind": int(NodeKind.STAR)})
    stars = stars.assign(name=[f"{name} (star point)" for name in rated.index])
    stars = stars.set_axis(_inner_nodes(rated.index))
    blanks = {"level": "", "country": ""}  # with no text at all, such a column would be of floats
    return pd.concat([buses, boundary, stars]).astype(dict.fromkeys(blanks, object)).fillna(blanks)


def _edges(opened: Opened, nodes: Any, halves: Any) -> Any:
    network, flags = opened.network, ["connected1", "connected2"]
    switches = network.get_switches(attributes=[*ENDS, "open"])
    switches["breaker"] = ~switches.index.isin(list(opened.disconnectors))
    parts = [
        network.get_lines(attributes=ENDS + flags).assign(kind=int(EdgeKind.LINE)),
        network.get_2_windings_transformers(attributes=ENDS + flags).assign(
            kind=int(EdgeKind.TRANSFORMER)
        ),
        *(_legs(network, side) for side in LEGS),
        _halves(halves),
        switches.assign(kind=int(EdgeKind.SWITCH), connected1=~switches["open"]),
    ]
    edges = pd.concat(parts).fillna(EDGE_DEFAULTS).rename_axis("id").reset_index()
    edges["owner"] = edges["owner"].where(edges["owner"].notna(), edges["id"])
    edges["node_1"], edges["node_2"] = (nodes.index.get_indexer(edges[end]) for end in ENDS)
    twin = np.arange(len(edges))
    paired = edges[(edges["kind"] == EdgeKind.HALF) & (edges["owner"] != edges["id"])]
    one, other = paired.sort_values("owner").index.to_numpy().reshape(-1, 2).T
    twin[one], twin[other] = other, one
    nominal, node_1 = nodes["nominal"].to_numpy(dtype=float), edges["node_1"].to_numpy()
    far = np.where(edges["kind"] == EdgeKind.HALF, node_1[twin], edges["node_2"])
    return edges.assign(twin=twin, base_kv2=nominal[node_1] * nominal[far])


def _legs(network: Any, side: int) -> Any:
    names = {f"bus_breaker_bus{side}_id": ENDS[0], f"connected{side}": "connected1"}
    legs = network.get_3_windings_transformers(attributes=list(names)).rename(columns=names)
    legs[ENDS[1]] = _inner_nodes(legs.index)
    legs = legs.assign(kind=int(EdgeKind.LEG), owner=legs.index, side=side)
    return legs.set_axis([leg_name(transformer, side) for transformer in legs.index])


def _halves(halves: Any) -> Any:
    names = {"bus_breaker_bus_id": ENDS[0], "x_node": ENDS[1], "connected": "connected1"}
    return halves[[*names, "owner"]].rename(columns=names).assign(kind=int(EdgeKind.HALF))


def _tap_ranges(network: Any, edges: Any) -> dict[TapChanger, range]:
    tapped = edges[edges["kind"].isin([int(EdgeKind.TRANSFORMER), int(EdgeKind.LEG)])]
    edge_of = {
        (owner, LEGS.get(side, "")): edge
        for edge, owner, side in tapped[["owner", "side"]].itertuples()
    }
    getters = {"tap": network.get_ratio_tap_changers, "pst": network.get_phase_tap_changers}
    columns = ["side", "low_tap", "high_tap"]
    return {
        TapChanger(kind, edge_of[owner, side]): range(low, high + 1)
        for kind, getter in getters.items()
        for owner, side, low, high in getter(attributes=columns)[columns].itertuples()
    }


def _require_numbers(label: str, ids: Any, values: Any, what: str) -> None:
    missing = ids[~np.isfinite(np.asarray(values, dtype=float))].tolist()
    if missing:
        raise InputError(
            Place(label),
            f"The grid has elements without {what}: {listing(missing)}.",
            "Give a model that is ready for a load flow; in CGMES, add the SSH profile.",
        )


def _ignored_x_nodes(halves: Any) -> tuple[str, ...]:
    loaded = sorted(set(halves["pairing_key"][halves["paired"] & (halves["p0"] != 0)]))
    if not loaded:
        return ()
    return (f"The load on an X-node that joins two lines is not counted: {listing(loaded)}.",)
