"""GLSK documents as the table `gsk`. A block keeps its share whichever of its nodes are out."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flowledger.errors import InputError, Place
from flowledger.formats.glsk import MANUAL, PROPORTIONAL
from flowledger.formats.inventory import Inventory, Unit
from flowledger.formats.model import Block, ShiftKeys
from flowledger.study import areas
from flowledger.study.definition import Scenario
from flowledger.study.documents.context import (
    Context,
    Rows,
    Source,
    by_scenario,
    for_scenario,
    not_covered,
    time_of,
)

_SHARES_ADD_UP = 0.011  # three shares of 33% do
_Held = tuple[Source[ShiftKeys], Block]
_Weights = dict[str, tuple[float, Place]]


def gsk(sources: Sequence[Source[ShiftKeys]], context: Context) -> Rows:
    rows = Rows("scenario", "zone", "tso", "block", "node", "factor")
    listed: dict[tuple[str, str], list[_Held]] = {}
    for source in sources:
        for block in source.document.blocks:
            tso = source.option("tso") or areas.control_area(block.area).get("tso", "")
            listed.setdefault((context.areas.own(block.area) or block.area, tso), []).append(
                (source, block)
            )
    timed = {
        key: by_scenario(((each, each[0], each[1].interval) for each in held), context.study)
        for key, held in listed.items()
    }
    for scenario in filter(context.has_grid, context.study.scenarios):
        keys: dict[tuple[str, str], list[_Held]] = {}
        for (area, tso), every in listed.items():
            # With none for this time, all of them go on, so that the refusal can name their times.
            held = timed[area, tso].get(scenario.id) or [
                each for each in every if for_scenario([each[0]], scenario)
            ]
            for source, block in held:
                if hub := context.areas.own(area) or _outside(area, scenario, context):
                    keys.setdefault((hub, tso), []).append((source, block))
                else:
                    _note_outside(source, area, context)
        for (hub, tso), held in keys.items():
            with context.item(held[0][0], "Shift keys", hub):
                for source, block in _current(held, hub, scenario, context):
                    weights = _weights(source, block, hub, context.inventory(scenario), context)
                    for node, (factor, place) in weights.items():
                        rows.add(place, scenario.id, hub, tso, str(block.place), node, factor)
        _require_zones(sources, {hub for hub, _ in keys}, scenario, context)
    return rows


def _outside(area: str, scenario: Scenario, context: Context) -> str:
    """The zone outside the region, if its key is wanted and the grid model has units in it."""
    if not context.reading.outside_keys or not (name := context.areas.name(area)):
        return ""
    return name if name in context.inventory(scenario).areas else ""


def _note_outside(source: Source[ShiftKeys], area: str, context: Context) -> None:
    message = f"Shift keys of {source.entry.label} for areas outside the region are left out"
    context.note("info", "outside_zones", message, context.areas.name(area) or area)


def _require_zones(
    sources: Sequence[Source[ShiftKeys]], keyed: set[str], scenario: Scenario, context: Context
) -> None:
    lacking = [zone for zone in context.study.zones if zone not in keyed]
    if lacking and not context.mixed:
        own = for_scenario(sources, scenario)
        found = ", ".join(sorted({b.area for source in own for b in source.document.blocks}))
        cause = f"no GLSK document has a key for {', '.join(lacking)}."
        cause += f" They have keys for: {found}." if own else f" None is for `{scenario.id}`."
        remedy = "List its file too. If it has another code, add `eic: {CODE: ZONE}` to the study."
        context.problem(InputError(sources[0].entry.place, cause, remedy))


def _current(held: list[_Held], hub: str, scenario: Scenario, context: Context) -> list[_Held]:
    """The blocks of one zone and TSO that hold at the scenario's time."""
    source, first = held[0]
    time = time_of(scenario, source.entry.label)
    now = [each for each in held if each[1].interval.covers(time)]
    if not now:
        intervals = [block.interval for _, block in held]
        what = f"the shift key of {hub}"
        context.fail(scenario, not_covered(first.place, what, scenario, intervals))
        return []
    source = now[0][0]
    for other, block in now:
        if other is not source:
            cause = f"{now[0][1].place} gives the key of {hub} for `{scenario.id}` too."
            remedy = "List one of the files, or give each its `tso` or its `scenario`."
            raise InputError(block.place, cause, remedy)
    blocks = _one_direction(source, [block for _, block in now], hub)
    _check_shares(source, blocks, hub, scenario, context)
    return [(source, block) for block in blocks if block.share]


def _one_direction(source: Source[ShiftKeys], blocks: list[Block], hub: str) -> list[Block]:
    exporting, chosen = [block for block in blocks if block.for_export], source.option("series")
    if exporting and not chosen:
        cause = f"{hub} has a second key, for export, and a PTDF has one key for both directions."
        remedy = f"Choose one: {source.advice('series: import')}, or `series: export`."
        raise InputError(exporting[0].place, cause, remedy)
    return (
        exporting if exporting and chosen == "export" else [b for b in blocks if not b.for_export]
    )


def _check_shares(
    source: Source[ShiftKeys], blocks: list[Block], hub: str, scenario: Scenario, context: Context
) -> None:
    """Shares that do not add up show that a series is missing for the time, or is there twice."""
    total = math.fsum(block.share for block in blocks)
    if abs(total - 1) <= _SHARES_ADD_UP or not blocks:
        return
    own = [block for block in source.document.blocks if block.area == blocks[0].area]
    if not total or len(blocks) > 1 or len({block.series for block in own}) > 1:
        lines = ", ".join(str(block.place.line) for block in blocks)
        cause = f"the shares of {hub} for `{scenario.id}` add up to {total:.0%} (lines {lines})."
        remedy = "Give each series one block for that time, with shares that add up to 100%."
        raise InputError(blocks[0].place, cause, remedy)
    message = f"In {source.entry.label}, the only series of these zones counts as 100%"
    context.note("warning", "gsk_shares", message, f"{hub} ({total:.0%})")


def _weights(
    source: Source[ShiftKeys], block: Block, hub: str, grid: Inventory, context: Context
) -> _Weights:
    """Factors that add up to the block's share."""
    method = _method(source, block, hub, context)
    weights: _Weights = {} if block.resources else _whole_area(block, hub, grid, context)
    known = 0
    for resource in block.resources:
        with context.item(source, "Nodes", resource.name):
            grid.require_node(resource.name, resource.place)
            if method == MANUAL and resource.name in weights:
                cause = f"`{resource.name}` is on line {weights[resource.name][1].line} too."
                raise InputError(resource.place, cause, "List it once in a block.")
            if method == PROPORTIONAL:
                units = _of_kind(grid.units_of(resource.name, resource.place), block, resource.name)
                weights |= {name: (mw, resource.place) for name, mw in units}
            else:
                factor = resource.factor if method == MANUAL else 1.0
                weights[resource.name] = factor or 0.0, resource.place
            known += 1
    if known < len(block.resources) and not source.leaves_out_unknown:
        return {}
    if method == "equal" and not block.resources:
        weights = {name: (1.0, place) for name, (_, place) in weights.items()}
    if method == PROPORTIONAL:
        weights = _without_signs(source, weights, context)
    total = math.fsum(weight for weight, _ in weights.values())
    if total <= 1e-9 * math.fsum(abs(weight) for weight, _ in weights.values()):
        raise _no_sum(block, hub, method, total, grid)
    return {name: (block.share * w / total, place) for name, (w, place) in weights.items() if w}


def _no_sum(block: Block, hub: str, method: str, total: float, grid: Inventory) -> InputError:
    what = "loads" if block.is_load else "generators"
    cause = (
        f"the {what} of this proportional block of {hub} add up to {total:g} MW in {grid.label}."
        if method == PROPORTIONAL
        else f"the factors of this block of {hub} add up to {total:g}."
    )
    return InputError(
        block.place, cause, "Give it nodes whose factors or power have a positive sum."
    )


def _method(source: Source[ShiftKeys], block: Block, hub: str, context: Context) -> str:
    if block.kind in (MANUAL, PROPORTIONAL):
        return block.kind
    if not (rule := source.option("linearise")):
        raise InputError(
            block.place,
            f"the key of {hub} has a {block.kind} block, whose factors depend on the size or the "
            "direction of the shift, so it gives no PTDF.",
            f"Declare how its units share a shift: {source.advice('linearise: proportional')} "
            "by their power, or `linearise: equal`.",
        )
    message = f"Blocks of {source.entry.label} are taken as {rule} over their units"
    context.note("warning", "gsk_linearised", message, f"{hub} ({block.kind})")
    return str(rule)


def _of_kind(units: list[Unit], block: Block, name: str) -> list[tuple[str, float]]:
    """An X-node counts on either side, by the size of its exchange."""
    kind = "load" if block.is_load else "generator"
    if len(units) == 1 and units[0].id.strip() == name and units[0].kind not in (kind, "boundary"):
        cause = f"`{name}` is a {units[0].kind}, in a block of {kind}s."
        raise InputError(block.place, cause, "Move it to a block of its own kind.")
    exchange = [abs(unit.mw) for unit in units if unit.kind == "boundary"]
    own = [(unit.id.strip(), unit.mw) for unit in units if unit.kind == kind]
    return own + [(name, math.fsum(exchange))] * bool(exchange)


def _whole_area(block: Block, hub: str, grid: Inventory, context: Context) -> _Weights:
    kind = "load" if block.is_load else "generator"
    names = {hub, *(each for each in areas.countries(hub) if each not in context.study.zones)}
    units = [unit for unit in grid.units.values() if unit.kind == kind and unit.area in names]
    if areas.control_area(block.area) or not units:
        cause = f"this block takes every {kind} of {block.area}, and {grid.label} shows none there."
        remedy = "List its nodes in the block, or give the zone's nodes in the table `nodes`."
        raise InputError(block.place, cause, remedy)
    return {unit.id.strip(): (unit.mw, block.place) for unit in units}


def _without_signs(source: Source[ShiftKeys], weights: _Weights, context: Context) -> _Weights:
    """A pump, or a load that feeds in, would otherwise shift against its zone."""
    rule = source.option("negative")
    for name in (name for name, (mw, _) in weights.items() if mw < 0 and not rule):
        message = (
            f"In proportional blocks of {source.entry.label}, units with negative power count by "
            "its size; the option `negative` chooses"
        )
        context.note("warning", "gsk_negative_power", message, name)
    if rule == "signed":
        return weights
    return {
        name: (max(mw, 0.0) if rule == "leave_out" else abs(mw), place)
        for name, (mw, place) in weights.items()
    }
