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


def _injections(context: Context, zone: str) -> tuple[ByBus, ByBus]:
    inputs, forecast = context.inputs.shared, context.inputs.scenario
    realised = replace(forecast, grid=forecast.realised_grid)
    own = _by_bus(inputs, forecast, zone)
    try:
        found = _by_bus(inputs, realised, zone)
    except ScenarioError as error:
        # The capacities do not rest on this grid, so its fault must not bring in their fallback.
        raise InputError(*error.args) from error
    if own and not {*own} & {*found}:
        cause = f"{realised.grid} and {forecast.grid} have no bus of {zone} in common."
        remedy = "Give two models of one grid, whose buses have the same names."
        raise InputError(forecast.fields.at("realised_grid"), cause, remedy)
    return own, found


def _by_bus(inputs: StudyInputs, scenario: Scenario, zone: str) -> ByBus:
    units = madekeys.units_in(inputs, scenario, zone)
    return madekeys.injections(inputs.tables.library.inventory(scenario), units)


def _harmonised(
    inputs: StudyInputs, scenario: Scenario, zone: str, applied: Sequence[ShiftKey]
) -> list[ShiftKey]:
    """The TSOs keep their weights, if the grid tells their units apart."""
    weights: dict[str, float] = {}
    for group, weight in {key.group: key.weight for key in applied}.items():
        tso = re.sub(r"(^| )block .*", "", group)
        weights[tso] = weights.get(tso, 0.0) + weight
    weights = {tso: weight for tso, weight in weights.items() if weight}
    if len(weights) < 2 or not all(madekeys.units_in(inputs, scenario, zone, t) for t in weights):
        return madekeys.harmonised(inputs, scenario, zone)
    return [
        replace(key, weight=weight)
        for tso, weight in weights.items()
        for key in madekeys.harmonised(inputs, scenario, zone, tso)
    ]
