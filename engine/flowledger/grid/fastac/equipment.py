"""What an AC load flow needs of a grid beyond its DC model, read from pypowsybl's tables."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from flowledger.grid.acstate import Powers
from flowledger.grid.fastac import NotModelled
from flowledger.grid.injections import NO_POWER
from flowledger.grid.model import Grid, InjectionKind, NodeKind
from flowledger.grid.request import Flags, Floats, Ints
from flowledger.grid.states import State

REGULATED = "regulated_bus_breaker_bus_id"
SENSOR = "regulated_element_id"
TARGET = ["target_v", REGULATED, SENSOR]
REGULATION = [*TARGET, "target_q", "voltage_regulator_on", "min_q", "max_q"]
NOT_STARTED = 0.01  # MW, under which a unit that has a minimum power holds no voltage


@dataclass(frozen=True)
class Equipment:
    """By injection unless said otherwise, in MW, Mvar, kV and siemens."""

    line_shunts: Powers  # by side and edge
    shunt: Powers
    p: Floats
    q: Floats  # into the grid, while it holds no voltage
    regulates: Flags
    stopped: Flags  # it would regulate if it gave any power
    regulated: Ints  # a node, or -1
    sensors: frozenset[str]  # the other elements at whose terminals units measure a voltage
    target_v: Floats
    min_q: Floats  # NaN on a curve
    max_q: Floats
    by_susceptance: Flags  # its limits are in siemens
    key: Floats  # its stated part in holding a voltage with others, or NaN
    max_target_p: Floats
    curves: dict[int, Floats]  # rows of p, min_q, max_q
    kept: Floats  # the part of its power that a converter does not lose
    line_loss: dict[str, float]  # of each HVDC link, per MW²


def read_equipment(network: Any, base: State) -> Equipment:
    """`network` is in the base case's position."""
    grid = base.topology.grid
    p = grid.injections.p.copy()
    p[[end for link in set(grid.links) - set(base.layout.running) for end in link.converters]] = 0
    kind, ids = grid.injections.kind, pd.Index(grid.injections.id, dtype=object)
    power = pd.Series(p, ids)[kind != InjectionKind.BUS]
    elements = pd.concat(
        [
            _generators(network, power),
            _batteries(network),
            _vsc_stations(network),
            _lcc_stations(network, power),
            _compensators(network),
            _boundaries(network),
            -network.get_loads(attributes=["q0"]).rename(columns={"q0": "target_q"}),
            network.get_shunt_compensators(attributes=["g", "b"]),
        ]
    )
    table = elements.set_axis(elements.index.astype(object)).reindex(ids)

    def numbers(column: str, default: float = np.nan) -> Floats:
        values = table[column].to_numpy(float)
        return np.where(np.isnan(values), default, values)

    q = numbers("target_q", 0.0)
    if (fictitious := kind == InjectionKind.BUS).any():
        buses = network.get_bus_breaker_view_buses(attributes=["fictitious_q0"])
        q[fictitious] = -buses["fictitious_q0"].reindex(ids[fictitious]).fillna(0.0)
    buses = pd.Index(grid.nodes.id[grid.nodes.kind <= NodeKind.JOINT], dtype=object)
    links = network.get_hvdc_lines(attributes=["r", "nominal_v"])
    control = network.get_extensions("activePowerControl")["max_target_p"]
    highest = control.reindex(ids).to_numpy(float)
    return Equipment(
        line_shunts=_line_shunts(network, grid),
        shunt=numbers("g", 0.0) + 1j * numbers("b", 0.0),
        p=p,
        q=q,
        regulates=numbers("voltage_regulator_on", 0.0) > 0,
        stopped=numbers("stopped", 0.0) > 0,
        regulated=buses.get_indexer(table[REGULATED].astype(object)),
        sensors=frozenset(elements[SENSOR][elements[SENSOR] != elements.index].dropna()),
        target_v=numbers("target_v"),
        min_q=numbers("min_q"),
        max_q=numbers("max_q"),
        by_susceptance=kind == InjectionKind.SHUNT,
        key=numbers("q_percent"),
        max_target_p=np.where(np.isnan(highest), grid.injections.max_p, highest),
        curves=_curves(network, ids),
        kept=1 - numbers("loss_factor", 0.0) / 100,
        line_loss=(links["r"] / links["nominal_v"] ** 2).to_dict(),
    )


def _generators(network: Any, power: Any) -> Any:
    extra = ["min_p", "condenser", "fictitious"]
    units = network.get_generators(attributes=REGULATION + extra)
    stopped = (units["min_p"] > NO_POWER) & (power.reindex(units.index).abs() < NOT_STARTED)
    stopped &= units["voltage_regulator_on"] & ~units["condenser"] & ~units["fictitious"]
    units["voltage_regulator_on"] &= ~stopped
    keys = network.get_extensions("coordinatedReactiveControl")["q_percent"]
    return units[REGULATION].assign(q_percent=keys.reindex(units.index), stopped=stopped)


def _batteries(network: Any) -> Any:
    if network.get_extensions("voltageRegulation")["voltage_regulator_on"].any():
        raise NotModelled("a battery holds a voltage")
    return network.get_batteries(attributes=["target_q", "min_q", "max_q"])


def _vsc_stations(network: Any) -> Any:
    return network.get_vsc_converter_stations(attributes=[*REGULATION, "loss_factor"])


def _lcc_stations(network: Any, power: Any) -> Any:
    factor = network.get_lcc_converter_stations(attributes=["power_factor"])["power_factor"]
    drawn = power.reindex(factor.index) * np.tan(np.arccos(factor))
    return pd.DataFrame({"target_q": -drawn.abs()})


def _compensators(network: Any) -> Any:
    if len(network.get_extensions("standbyAutomaton")):
        raise NotModelled("a static var compensator has a standby automaton")
    names = ["b_min", "b_max", "target_q", "regulation_mode", "regulating", *TARGET]
    units = network.get_static_var_compensators(attributes=names)
    on, holds_voltage = units["regulating"].astype(bool), units["regulation_mode"] == "VOLTAGE"
    return units[TARGET].assign(
        min_q=units["b_min"],
        max_q=units["b_max"],
        voltage_regulator_on=on & holds_voltage,
        target_q=-units["target_q"].where(on & ~holds_voltage, 0.0),
    )


def _boundaries(network: Any) -> Any:
    """pypowsybl does not tell the reactive limits of generation on an X-node."""
    lines = network.get_boundary_lines(attributes=["q0", "paired", "connected"])
    lines = lines[~lines["paired"].astype(bool)]
    made = network.get_boundary_lines_generation().reindex(lines.index)
    if (made["voltage_regulator_on"].eq(True) & lines["connected"].astype(bool)).any():
        raise NotModelled("generation on an X-node holds a voltage")
    return pd.DataFrame({"target_q": made["target_q"].fillna(0.0) - lines["q0"]})


def _line_shunts(network: Any, grid: Grid) -> Powers:
    lines = network.get_lines(attributes=["g1", "b1", "g2", "b2"])
    edge = pd.Index(grid.edges.id, dtype=object).get_indexer(lines.index.astype(object))
    shunts = np.zeros((2, grid.edge_count), complex)
    for side in (1, 2):
        shunts[side - 1, edge] = lines[f"g{side}"].to_numpy() + 1j * lines[f"b{side}"].to_numpy()
    return shunts


def _curves(network: Any, ids: Any) -> dict[int, Floats]:
    points = network.get_reactive_capability_curve_points()
    owner = ids.get_indexer(points.index.get_level_values("id").astype(object))
    values = points[["p", "min_q", "max_q"]].to_numpy(float)
    order = np.lexsort((values[:, 0], owner))
    owners, starts = np.unique(owner[order], return_index=True)
    curves = zip(owners.tolist(), np.split(values[order], starts)[1:], strict=True)
    return {unit: points for unit, points in curves if unit >= 0}
