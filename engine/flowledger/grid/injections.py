"""Reads injections and HVDC links, with OpenLoadFlow's rules on who takes up a mismatch."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from flowledger.grid.model import InjectionKind, Link
from flowledger.grid.powsybl import Opened

# OpenLoadFlow's defaults.
DEFAULT_DROOP = 4.0
PLAUSIBLE_MAX_P = 10_000.0
NO_POWER = 1e-4

PLACE = ["bus_breaker_bus_id", "connected"]
DEFAULTS = {"max_p": 0.0, "share": 0.0, "low": -np.inf, "high": np.inf}


def read_injections(opened: Opened, halves: Any) -> Any:
    """One row an injection. `read_links` then gives the converters their power."""
    network = opened.network
    control = network.get_extensions("activePowerControl")
    power = [*PLACE, "target_p", "min_p", "max_p"]
    parts = [
        (InjectionKind.GENERATOR, _units(network.get_generators(attributes=power), control)),
        (InjectionKind.BATTERY, _units(network.get_batteries(attributes=power), control)),
        (InjectionKind.LOAD, _loads(opened)),
        (InjectionKind.SHUNT, _idle(network.get_shunt_compensators)),
        (InjectionKind.SHUNT, _idle(network.get_static_var_compensators)),
        (InjectionKind.CONVERTER, _idle(network.get_vsc_converter_stations)),
        (InjectionKind.CONVERTER, _idle(network.get_lcc_converter_stations)),
        (InjectionKind.BOUNDARY, _at_x_nodes(network, halves)),
        (InjectionKind.BUS, _fictitious(opened)),
    ]
    table = pd.concat([part.assign(kind=int(kind)) for kind, part in parts]).fillna(DEFAULTS)
    return table.rename(columns={PLACE[0]: "bus"}).rename_axis("id").reset_index()


def _units(units: Any, control: Any) -> Any:
    control = control.reindex(units.index)
    target, max_p = units["target_p"], units["max_p"]
    low = control["min_target_p"].fillna(units["min_p"])
    high = control["max_target_p"].fillna(max_p)
    droop = control["droop"].fillna(DEFAULT_DROOP)
    takes_part = (
        control["participate"].fillna(True).astype(bool)
        & (droop != 0)
        & (target.abs() >= NO_POWER)
        & (max_p <= PLAUSIBLE_MAX_P)
        & target.between(low, high)
        & (high - low >= NO_POWER)
    )
    # A unit never turns from generating to pumping, or back.
    return units.assign(
        p=target,
        share=(max_p / droop).where(takes_part, 0.0),
        low=low.where(target < 0, low.clip(lower=0)),
        high=high.where(target >= 0, high.clip(upper=0)),
    )


def _loads(opened: Opened) -> Any:
    loads = opened.network.get_loads(attributes=[*PLACE, "p0", "type", "fictitious"])
    loads = loads[~loads.index.isin(list(opened.busbars))]
    real = ~loads["fictitious"] & (loads["type"] != "FICTITIOUS")
    return loads.assign(p=-loads["p0"], share=loads["p0"].abs().where(real, 0.0))


def _idle(getter: Any) -> Any:
    return getter(attributes=PLACE).assign(p=0.0)


def _at_x_nodes(network: Any, halves: Any) -> Any:
    unpaired = halves[~halves["paired"]]
    made = network.get_boundary_lines_generation()["target_p"].reindex(unpaired.index)
    return pd.DataFrame(
        {PLACE[0]: unpaired["x_node"], "connected": True, "p": made.fillna(0.0) - unpaired["p0"]}
    )


def _fictitious(opened: Opened) -> Any:
    p0 = opened.buses["fictitious_p0"]
    p0 = p0[p0.fillna(0.0) != 0]
    return pd.DataFrame({PLACE[0]: p0.index, "connected": True, "p": -p0})


def read_links(network: Any, injections: Any) -> tuple[Link, ...]:
    """The links. Writes each converter's power at the set point into `injections`."""
    stations = injections[injections["kind"] == InjectionKind.CONVERTER]
    row_of = dict(zip(stations["id"], stations.index, strict=True))
    vsc = network.get_vsc_converter_stations(attributes=["loss_factor"])["loss_factor"].to_dict()
    lcc = network.get_lcc_converter_stations(attributes=["loss_factor"])["loss_factor"].to_dict()
    kept = {station: 1 - percent / 100 for station, percent in (vsc | lcc).items()}
    droops = network.get_extensions("hvdcAngleDroopActivePowerControl").to_dict("index")
    ranges = network.get_extensions("hvdcOperatorActivePowerRange").to_dict("index")
    links = []
    for line in network.get_hvdc_lines().itertuples():
        ends = (line.converter_station1_id, line.converter_station2_id)
        forward = line.converters_mode == "SIDE_1_RECTIFIER_SIDE_2_INVERTER"
        rectifier, inverter = ends if forward else ends[::-1]
        sent = line.target_p * kept[rectifier]
        received = (sent - line.r * (sent / line.nominal_v) ** 2) * kept[inverter]
        injections.loc[[row_of[rectifier], row_of[inverter]], "p"] = [-line.target_p, received]
        control, limits = droops.get(line.Index, {}), ranges.get(line.Index, {})
        emulates = control.get("enabled", False) and ends[0] in vsc
        links.append(
            Link(
                id=line.Index,
                converters=(row_of[ends[0]], row_of[ends[1]]),
                droop=math.degrees(control["droop"]) if emulates else 0.0,
                p0=control["p0"] if emulates else 0.0,
                low=-limits.get("opr_from_cs2_to_cs1", line.max_p),
                high=limits.get("opr_from_cs1_to_cs2", line.max_p),
            )
        )
    return tuple(links)
