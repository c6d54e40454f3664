"""F301 documents and JSON CRACs as the tables `cnecs`, `contingencies` and `validation`."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from flowledger.errors import InputError, Place
from flowledger.formats.inventory import Branch, Inventory, UnknownNameError
from flowledger.formats.model import Cnec, Constraints, Element, Limit, Outage
from flowledger.study.definition import Scenario
from flowledger.study.documents.context import (
    Context,
    Rows,
    Source,
    by_scenario,
    for_scenario,
    holds,
    not_covered,
)

Sources = Sequence[Source[Constraints]]
_CNECS = "scenario cnec branch direction contingency instant tso name eic side"
# The columns of `cnecs` that only some rule sets read.
_FURTHER: dict[str, Callable[[Cnec], str | float | None]] = {
    "role": lambda cnec: "mnec" if not cnec.is_cnec else "both" if cnec.is_mnec else "cnec",
    "fmax": lambda cnec: cnec.fmax,
    "imax_method": lambda cnec: cnec.limit_kind,
    "r_amr": lambda cnec: cnec.min_ram_factor,
}
_FOR_ACTIONS = ("loop_flow_threshold [MW]", "max_curative_actions")


class Rating(NamedTuple):
    imax: float
    u_ref: float
    side: int
    imax_origin: str
    u_ref_origin: str


def current(sources: Sources, context: Context) -> Iterator[tuple[Scenario, Source[Constraints]]]:
    """Each scenario with each document that covers its time."""
    timed = by_scenario(((each, each, each.document.interval) for each in sources), context.study)
    for scenario in context.study.scenarios:
        own = (scenario.time and timed.get(scenario.id)) or for_scenario(sources, scenario)
        now = [each for each in own if holds(each.document.interval, scenario, each.entry.label)]
        if own and not now:
            intervals = [each.document.interval for each in own if each.document.interval]
            place = Place(own[0].entry.label)
            context.fail(scenario, not_covered(place, "the document", scenario, intervals))
        if now and context.has_grid(scenario):
            yield from ((scenario, source) for source in now)


def cnecs(sources: Sources, context: Context) -> Rows:
    read = context.reading.columns.get("cnecs", ())
    further = [name for name in _FURTHER if name in read]
    rows = Rows(*_CNECS.split(), "imax [A]", "u_ref [kV]", "frm [MW]", *further, *_FOR_ACTIONS)
    for source in sources:
        _note_unread(source, context)
    for scenario, source in current(sources, context):
        label, grid = source.entry.label, context.inventory(scenario)
        listed = [cnec for cnec in source.document.cnecs if holds(cnec.interval, scenario, label)]
        for cnec in listed:
            if _is_watched(cnec, context):
                with context.item(source, "CNECs", cnec.id):
                    for each in _at_instants(cnec, source):
                        _add_cnec(rows, each, scenario, source, grid, context)
            else:
                message = f"Branches that {label} does not mark as CNECs are left out"
                context.note("info", "not_a_cnec", message, cnec.id)
        if len(sources) == 1 and not context.mixed and not any(cnec.is_cnec for cnec in listed):
            cause = f"the document has no CNEC for scenario `{scenario.id}`."
            remedy = "Give one that lists CNECs for it."
            context.fail(scenario, InputError(Place(label), cause, remedy))
    return rows


def _is_watched(cnec: Cnec, context: Context) -> bool:
    return cnec.is_cnec or (cnec.is_mnec and "role" in context.reading.columns.get("cnecs", ()))


def _note_unread(source: Source[Constraints], context: Context) -> None:
    label, cnecs, columns = source.entry.label, source.document.cnecs, context.reading.columns
    unread = {"Fmax": "fmax", "minRAMfactor": "r_amr"}
    fields = [
        tag
        for tag, column in unread.items()
        if column not in columns.get("cnecs", ()) and any(map(_FURTHER[column], cnecs))
    ]
    if "max_curative_actions" not in columns.get("cnecs", ()):
        fields += ["max-ra"] * (source.document.most_curative is not None)
    amounts = ["CVA"] * any(c.cva for c in cnecs) + ["IVA"] * any(c.iva for c in cnecs)
    validation = context.study.tables.get("validation")
    if "iva" not in columns.get("validation", ()):
        fields = amounts + fields
    elif amounts and not (validation and label in (each.label for each in validation.files)):
        message = f"These fields of {label} are not applied, unless `validation` names it too"
        for field in amounts:
            context.note("warning", "unread_field", message, field)
    for field in (*fields, *source.document.unread):
        message = f"These fields of {label} are not read; use the study's tables and parameters"
        context.note("warning", "unread_field", message, field)


def _at_instants(cnec: Cnec, source: Source[Constraints]) -> list[Cnec]:
    """An F301's outage has a limit before curative actions, and one after them."""
    wanted = source.option("limit")
    if not cnec.outage or cnec.instant or wanted not in ("temporary", "both"):
        return [cnec]
    early = replace(cnec, limits=cnec.temporary_limits, instant="outage")
    return [early] if wanted == "temporary" else [cnec, replace(early, id=f"{cnec.id} - outage")]


def _loop_flow(cnec: Cnec, rating: Rating, branch: Branch) -> float | None:
    """In MW, less the FRM that the document gives."""
    if (limit := cnec.loop_flow) is None:
        return None
    own = _given(cnec.currents, rating.side) or (branch.limit_1, branch.limit_2)[rating.side - 1]
    if limit.unit == "share" and not own > 0:
        cause = f"the loop flow threshold of `{cnec.id}` is a share of a limit that it lacks."
        raise InputError(limit.place, cause, "Give it in MW, or give the CNEC an `iMax`.")
    per_ampere = math.sqrt(3) * rating.u_ref / 1000
    factor = {"MW": 1.0, "A": per_ampere, "share": own * per_ampere}[limit.unit]
    return limit.value * factor - (cnec.frm or 0.0)


def _add_cnec(
    rows: Rows,
    cnec: Cnec,
    scenario: Scenario,
    source: Source[Constraints],
    grid: Inventory,
    context: Context,
) -> None:
    branch, is_reversed = grid.branch(cnec.branch)
    for element in cnec.outage.elements if cnec.outage else ():
        grid.names(element)
    tso, read = _tso(cnec, source), context.reading.columns.get("cnecs", ())
    limits, instant = cnec.limits, cnec.instant
    if cnec.fmax and "fmax" in read and not any(limit.source for limit in limits):
        limits = tuple(Limit(each.forward, "MW", cnec.fmax, "Fmax", cnec.place) for each in limits)
    for forward in sorted({limit.forward for limit in limits}):
        ratings = [
            rating
            for limit in limits
            if limit.forward == forward
            for rating in _ratings(cnec, limit, branch, source, grid, context)
        ]
        imax, u_ref, side, *origins = rating = min(ratings, key=lambda each: each.imax * each.u_ref)
        direction = "direct" if forward != is_reversed else "opposite"
        outage = cnec.outage.id if cnec.outage else ""
        rows.add(
            cnec.place,
            *(
                scenario.id,
                cnec.id,
                branch.id,
                direction,
                outage,
                instant,
                tso,
                cnec.name,
                cnec.eic,
            ),
            *(str(side), imax, u_ref, cnec.frm),
            *(value(cnec) for name, value in _FURTHER.items() if name in read),
            *(_loop_flow(cnec, rating, branch), source.document.most_curative),
            imax=origins[0],
            u_ref=origins[1],
            frm=sys.intern(str(cnec.frm_place or "")),
        )


def _tso(cnec: Cnec, source: Source[Constraints]) -> str:
    if not (tso := cnec.tso or source.option("tso")):
        cause = "some CNECs name no operator, and each needs a TSO."
        remedy = f"Name theirs in the document, or in the study: {source.advice('tso: NAME')}."
        raise InputError(Place(source.entry.label), cause, remedy)
    return str(tso)


def validation(sources: Sources, context: Context) -> Rows:
    """A document gives no reason from the text's list, so each counts as one of security."""
    keys = ("scenario", "cnec", "direction", "tso")
    rows = Rows(*keys, "cva [MW]", "iva [MW]", "reason", "justification")
    for scenario, source in current(sources, context):
        label, grid = source.entry.label, context.inventory(scenario)
        for cnec in (each for each in source.document.cnecs if each.cva or each.iva):
            if not holds(cnec.interval, scenario, label) or not _is_watched(cnec, context):
                continue
            with context.item(source, "Reductions", cnec.id):
                is_reversed = grid.branch(cnec.branch).reversed
                direction = "direct" if cnec.limits[0].forward != is_reversed else "opposite"
                key = scenario.id, cnec.id, direction, _tso(cnec, source)
                rows.add(cnec.place, *key, cnec.cva, cnec.iva, "security", cnec.justification)
    return rows


def _ratings(
    cnec: Cnec,
    limit: Limit,
    branch: Branch,
    source: Source[Constraints],
    grid: Inventory,
    context: Context,
) -> Iterator[Rating]:
    """The limit as a current, on each side that it is about."""
    if not limit.source:
        message = f"CNECs of {source.entry.label} that have no Imax take the grid model's"
        context.note("warning", "imax_from_grid", message, cnec.id)
    stated = {side: _given(cnec.currents, side) for side in (1, 2)}
    own = {1: branch.limit_1, 2: branch.limit_2}
    sides = _sides(limit, branch)
    if limit.unit == "share":
        rated = [side for side in (1, 2) if stated[side] or own[side] > 0]
        # A UCTE transformer has its limit on one side only.
        sides = [side for side in sides if side in rated] or rated
        if not sides:
            cause = f"the Imax of `{cnec.id}` is a share of a limit that {grid.label} lacks."
            raise InputError(cnec.place, cause, f"Give it in A, or give `{branch.id}` a limit.")
    for side in sides:
        u_ref, u_remark = _voltage(cnec, branch, side, source, grid, context)
        if limit.unit == "share":
            whole, where = stated[side] or own[side], "" if stated[side] else f" in {grid.label}"
            imax, remark = limit.value * whole, f"{limit.value:g} × {whole:g} A{where}"
        elif limit.unit == "MW":
            imax = 1000 * limit.value / (math.sqrt(3) * u_ref)
            remark = f"{limit.value:g} MW at {u_ref:g} kV"
        else:
            imax, remark = limit.value, ""
        origin = f"{limit.place}, {limit.source or 'no Imax, so'} {remark}".strip()
        yield Rating(imax, u_ref, side, sys.intern(origin), sys.intern(f"{cnec.place}, {u_remark}"))


def _given(by_side: tuple[float, ...], side: int) -> float:
    return by_side[side - 1] if by_side and by_side[side - 1] > 0 else 0.0


def _sides(limit: Limit, branch: Branch) -> list[int]:
    by_voltage = [1, 2] if branch.nominal_1 <= branch.nominal_2 else [2, 1]
    named = {"1": [1], "2": [2], "low": by_voltage[:1], "high": by_voltage[1:]}
    return named.get(limit.side, [1, 2])


def _voltage(
    cnec: Cnec,
    branch: Branch,
    side: int,
    source: Source[Constraints],
    grid: Inventory,
    context: Context,
) -> tuple[float, str]:
    stated = _given(cnec.voltages, side)
    nominal = stated or (branch.nominal_1 if side == 1 else branch.nominal_2)
    remark = f"nominal {nominal:g} kV" + ("" if stated else f" in {grid.label}")
    if declared := (source.option("u_ref") or {}).get(f"{nominal:g}"):
        return float(declared), f"{remark}, by `u_ref` at {source.entry.place}"
    if not stated:
        message = (
            f"{source.entry.label} gives no reference voltage, and the option `u_ref` none for "
            "these nominal ones, which take its place"
        )
        context.note("warning", "u_ref_from_grid", message, f"{nominal:g} kV")
    return nominal, remark


def contingencies(sources: Sources, context: Context) -> Rows:
    """An element that the grid lacks stays as written, and is refused if a CNEC needs it."""
    rows = Rows("scenario", "contingency", "element")
    chosen: dict[tuple[str, str], tuple[Outage, dict[str, Place], bool]] = {}
    for scenario, source in current(sources, context):
        grid = context.inventory(scenario)
        for interval, outage in source.document.outages:
            if not holds(interval, scenario, source.entry.label):
                continue
            with context.item(source, "Contingencies", outage.id):
                lost, whole = _lost(outage, grid)
                first, before, was_whole = chosen.get((scenario.id, outage.id), (None, {}, False))
                if first is None or (whole and not was_whole):
                    chosen[scenario.id, outage.id] = outage, lost, whole
                elif whole and _lines(lost, grid) != _lines(before, grid):
                    cause = f"the outage `{outage.id}` has other elements at {first.place}."
                    raise InputError(outage.place, cause, "Give each outage its own id.")
    for (scenario_id, name), (_, lost, _) in chosen.items():
        for element, place in lost.items():
            rows.add(place, scenario_id, name, element)
    return rows


def _lost(outage: Outage, grid: Inventory) -> tuple[dict[str, Place], bool]:
    """Its elements, and whether the grid has them all."""
    found = [(grid_names(element, grid), element) for element in outage.elements]
    lost = {name: each.place for names, each in found for name in names or [str(each.name)]}
    return lost, all(names for names, _ in found)


def _lines(lost: dict[str, Place], grid: Inventory) -> set[str]:
    """Two TSOs may each name their own half of a tie line."""
    return {grid.branches[name].whole if name in grid.branches else name for name in lost}


def grid_names(element: Element, grid: Inventory) -> list[str]:
    try:
        return [name.strip() for name in grid.names(element)]
    except UnknownNameError:
        return []
