"""F301 documents and JSON CRACs as the table `remedial_actions`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from flowledger.errors import InputError
from flowledger.formats.inventory import Inventory, UnknownNameError
from flowledger.formats.model import Action, Constraints, Hubs, Step, UcteBranch
from flowledger.study.documents.constraints import current
from flowledger.study.documents.context import Context, Rows, Source, holds

_Range = tuple[float, float]
_OPEN = -math.inf, math.inf
_KEY = ("scenario", "action", "tso", "when", "contingency")


class _Cells(NamedTuple):
    kind: str
    element: str
    to_node: str = ""
    value: float | None = None
    min: float | None = None
    max: float | None = None
    min_change: float | None = None
    max_change: float | None = None
    group: str = ""


def remedial_actions(sources: Sequence[Source[Constraints | Hubs]], context: Context) -> Rows:
    """A configuration of virtual hubs among the sources says which converters make a link."""
    rows = Rows(*_KEY, *_Cells._fields)
    poles = [pole for s in sources if isinstance(s.document, Hubs) for pole in s.document.poles]
    lists = [Source(s.document, s.entry) for s in sources if isinstance(s.document, Constraints)]
    for source in lists:
        _note_limits(source, context)
    for scenario, source in current(lists, context):
        document, label, grid = source.document, source.entry.label, context.inventory(scenario)
        outages = {each.id for when, each in document.outages if holds(when, scenario, label)}
        offered = [each for each in document.actions if holds(each.interval, scenario, label)]
        for action in map(_usable, _links(offered, poles)):
            if action.unusable:
                message = f"{action.id} of {label} is left out: {action.unusable}"
                context.note("warning", "remedial_action_left_out", message)
                continue
            states = [("preventive", "")] * action.preventive
            for name in action.after:
                with context.item(source, "Actions", f"{action.id} after {name}"):
                    _require_outage(action, name, outages)
                    states.append(("curative", name))
            with context.item(source, "Actions", action.id):
                whens = dict.fromkeys(when for when, _ in states) or ["preventive"]
                cells = {w: [_cells(step, w, grid) for step in action.steps] for w in whens}
                for when, after in states:
                    for step, own in zip(action.steps, cells[when], strict=True):
                        key = scenario.id, action.id, action.tso, when, after
                        rows.add(step.element.place, *key, *own)
    return rows


def _note_limits(source: Source[Constraints], context: Context) -> None:
    """A document's limits on actions come with its CNECs, which also note those not read."""
    cnecs, document = context.study.tables.get("cnecs"), source.document
    if cnecs and source.entry.label in (each.label for each in cnecs.files):
        return
    for field in (*["max-ra"] * (document.most_curative is not None), *document.unread):
        message = (
            f"These fields of {source.entry.label} are not read, since `cnecs` does not name it "
            "or no table takes them; use the study's tables and parameters"
        )
        context.note("warning", "unread_field", message, field)


def _require_outage(action: Action, name: str, outages: set[str]) -> None:
    if name and name not in outages:
        cause = f"`{action.id}` follows the outage `{name}`, which the document lacks at that time."
        raise UnknownNameError(action.place, cause, "")


def _links(actions: Sequence[Action], poles: Sequence[tuple[str, str]]) -> Iterator[Action]:
    """An F301 has an action for each converter. The two of a pole become one."""
    ends = [each for each in actions if each.steps and each.steps[0].kind == "converter"]
    yield from (each for each in actions if each not in ends)
    paired = []
    for pole in poles:
        sending, receiving = ([a for a in ends if a.steps[0].element.name == n] for n in pole)
        for one, other in ((one, other) for one in sending for other in receiving):
            if (both := _joined(one, other)).preventive or both.after:
                paired += [one, other]
                yield both
    why = (
        "no action at the same instant sets the other end of its link. The configuration of "
        "virtual hubs must name that end, and stand beside this file under `remedial_actions`"
    )
    yield from (replace(each, unusable=why) for each in ends if each not in paired)


def _joined(sending: Action, receiving: Action) -> Action:
    """Each end's range is of its own injection. Both must allow what the link does."""
    one, other = sending.steps[0], receiving.steps[0]
    step = replace(
        one,
        kind="hvdc",
        to=other.element,
        absolute=_within(_turned(one.absolute), other.absolute),
        relative=_within(_turned(one.relative), other.relative),
    )
    named = dict.fromkeys((*sending.after, *receiving.after))
    after = [n for n in named if all({n, ""} & {*a.after} for a in (sending, receiving))]
    return replace(
        sending,
        id=f"{sending.id} + {receiving.id}",
        preventive=sending.preventive and receiving.preventive,
        after=tuple(after),
        steps=(step,),
    )


def _usable(action: Action) -> Action:
    if action.unusable:
        return action
    if not (action.preventive or action.after):
        return replace(action, unusable="it is offered at no instant")
    if not action.steps:
        return replace(action, unusable="it sets nothing")
    if any(step.kind == "hvdc" and step.from_grid and action.after for step in action.steps):
        return replace(action, unusable="its curative range counts from the grid's set point")
    return action


def _turned(bounds: _Range | None) -> _Range | None:
    return bounds and (-bounds[1], -bounds[0])


def _within(*ranges: _Range | None) -> _Range:
    given = [each or _OPEN for each in ranges]
    return max(low for low, _ in given), min(high for _, high in given)


def _filled(numbers: Iterable[float]) -> Iterator[float | None]:
    return (number + 0.0 if math.isfinite(number) else None for number in numbers)


def _cells(step: Step, when: str, grid: Inventory) -> _Cells:
    if step.kind == "pst":
        return _taps(step, when, grid)
    element = grid.names(step.element)[0]
    if step.kind != "hvdc":
        return _Cells(step.kind, element, group=step.group)
    to, absolute = grid.names(step.to)[0] if step.to else "", _within(step.absolute)
    change = _within(step.relative, step.from_grid)
    if absolute[0] > absolute[1] or change[0] > change[1]:
        cause = f"no set point of `{element}` lies within its ranges."
        raise InputError(step.element.place, cause, "Correct the ranges.")
    low, high, down, up = _filled((*absolute, *change))
    return _Cells("hvdc", element, to, None, low, high, down, up, step.group)


def _taps(step: Step, when: str, grid: Inventory) -> _Cells:
    branch, is_reversed = grid.branch(step.element)
    if math.isnan(branch.tap):
        cause = f"`{branch.id}` is no phase shifter in {grid.label}."
        raise UnknownNameError(step.element.place, cause, "")
    # Taps count as in the UCTE file, whose first node is pypowsybl's side 2.
    sign = -1 if isinstance(step.element.name, UcteBranch) and not is_reversed else 1
    value = None if step.value is None else sign * step.value + 0.0
    given = step.absolute, step.relative, step.from_grid
    if value is not None and not any(given):
        return _Cells("pst", branch.id, value=value, group=step.group)
    absolute, change, from_grid = (each if sign > 0 else _turned(each) for each in given)
    if when == "preventive":
        change, from_grid = None, _within(change, from_grid)
    around = from_grid and (branch.tap + from_grid[0], branch.tap + from_grid[1])
    taps = _within((branch.low_tap, branch.high_tap), absolute, around)
    if taps[0] > taps[1]:
        cause = f"no tap of `{branch.id}` lies within its ranges; it stands at {branch.tap:g}."
        raise InputError(step.element.place, cause, "Correct the ranges.")
    low, high, down, up = _filled((*taps, *_within(change)))
    return _Cells("pst", branch.id, "", value, low, high, down, up, step.group)
