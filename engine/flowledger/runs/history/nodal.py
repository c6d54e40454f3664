"""The procedures that hold a forecast grid, shifted by a key, against the realised one."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from flowledger.errors import InputError, ScenarioError
from flowledger.grid.request import ShiftKey
from flowledger.rules.evaluate import Array
from flowledger.runs.network import madekeys
from flowledger.runs.network.shiftkeys import shift_keys
from flowledger.runs.procedures.context import Context, Options, Outputs
from flowledger.study.definition import Scenario
from flowledger.study.inputs import StudyInputs

ByBus = Mapping[str, float]


def zone_balances(context: Context, options: Options) -> Outputs:
    found = {name: _blank(context) for name in ("forecast", "realised", "unmatched")}
    for at, zone in _zones(context, options):
        forecast, realised = _injections(context, zone)
        alone = [(forecast.get(bus) or realised.get(bus, 0.0)) for bus in {*forecast} ^ {*realised}]
        found["forecast"][at] = math.fsum(forecast.values())
        found["realised"][at] = math.fsum(realised.values())
        found["unmatched"][at] = math.fsum(map(abs, alone))
    return found


def nodal_errors(context: Context, options: Options) -> Outputs:
    inputs, scenario = context.inputs.shared, context.inputs.scenario
    found = {name: _blank(context) for name in ("applied", "harmonised")}
    every_key = shift_keys(inputs, scenario)
    for at, zone in _zones(context, options):
        forecast, realised = _injections(context, zone)
        applied = [key for key in every_key if key.hub == zone]
        keys = {"applied": applied, "harmonised": _harmonised(inputs, scenario, zone, applied)}
        for name, key in keys.items():
            shares = madekeys.by_node(inputs.tables.library.inventory(scenario), key)
            found[name][at] = _error(forecast, realised, shares, float(options["shift"][at]))
    return found


def tso_nodal_errors(context: Context, options: Options) -> Outputs:
    """Each TSO's own model is shifted to its realised sum, by its own key and by the harmonised."""
    inputs, scenario = context.inputs.shared, context.inputs.scenario
    tsos, every_key = context.inputs.labels["tso"].tolist(), shift_keys(inputs, scenario)
    found = {name: np.full(len(tsos), np.nan) for name in ("applied", "harmonised")}
    grid = inputs.tables.library.inventory(scenario)
    for _, zone in _zones(context, options):
        by_tso: dict[str, list[ShiftKey]] = {}
        for key in (key for key in every_key if key.hub == zone and key.weight):
            by_tso.setdefault(_tso(key.group), []).append(key)
        for tso in sorted(set(by_tso) & set(tsos)):
            part = tso if len(by_tso) > 1 else ""
            if not any(unit.mw for unit in madekeys.units_in(inputs, scenario, zone, part)):
                continue
            forecast, realised = _injections(context, zone, part)
            shift = math.fsum(realised.values()) - math.fsum(forecast.values())
            harmonised = madekeys.harmonised(inputs, scenario, zone, part)
            for name, keys in (("applied", by_tso[tso]), ("harmonised", harmonised)):
                shares = madekeys.by_node(grid, keys)
                error = _error(forecast, realised, shares, shift / math.fsum(shares.values()))
                found[name][tsos.index(tso)] = np.nansum([found[name][tsos.index(tso)], error])
    return found


def _tso(group: str) -> str:
    return re.sub(r"(^| )block .*", "", group)


def _error(forecast: ByBus, realised: ByBus, shares: ByBus, shift: float) -> float:
    return math.fsum(
        abs(realised.get(bus, 0.0) - (forecast.get(bus, 0.0) + shares.get(bus, 0.0) * shift))
        for bus in {*forecast, *realised, *shares}
    )


def _blank(context: Context) -> Array:
    return np.full(len(context.inputs.labels["zone"]), np.nan)


def _zones(context: Context, options: Options) -> list[tuple[int, str]]:
    zones = context.inputs.labels["zone"].tolist()
    return [(at, zone) for at, zone in enumerate(zones) if options["zones"][at] == 1]


def _injections(context: Context, zone: str, tso: str = "") -> tuple[ByBus, ByBus]:
    inputs, forecast = context.inputs.shared, context.inputs.scenario
    realised = replace(forecast, grid=forecast.realised_grid)
    own = _by_bus(inputs, forecast, zone, tso)
    try:
        found = _by_bus(inputs, realised, zone, tso)
    except ScenarioError as error:
        # The capacities do not rest on this grid, so its fault must not bring in their fallback.
        raise InputError(*error.args) from error
    if own and not {*own} & {*found}:
        cause = f"{realised.grid} and {forecast.grid} have no bus of {zone} in common."
        remedy = "Give two models of one grid, whose buses have the same names."
        raise InputError(forecast.fields.at("realised_grid"), cause, remedy)
    return own, found


def _by_bus(inputs: StudyInputs, scenario: Scenario, zone: str, tso: str) -> ByBus:
    units = madekeys.units_in(inputs, scenario, zone, tso)
    return madekeys.injections(inputs.tables.library.inventory(scenario), units)


def _harmonised(
    inputs: StudyInputs, scenario: Scenario, zone: str, applied: Sequence[ShiftKey]
) -> list[ShiftKey]:
    """The TSOs keep their weights, if the grid tells their units apart."""
    weights: dict[str, float] = {}
    for group, weight in {key.group: key.weight for key in applied}.items():
        tso = _tso(group)
        weights[tso] = weights.get(tso, 0.0) + weight
    weights = {tso: weight for tso, weight in weights.items() if weight}
    if len(weights) < 2 or not all(madekeys.units_in(inputs, scenario, zone, t) for t in weights):
        return madekeys.harmonised(inputs, scenario, zone)
    return [
        replace(key, weight=weight)
        for tso, weight in weights.items()
        for key in madekeys.harmonised(inputs, scenario, zone, tso)
    ]
