"""F301 documents and JSON CRACs as the table `remedial_actions`."""

from __future__ import annotations

import math

from flowledger.errors import InputError
from flowledger.formats.inventory import Inventory, UnknownNameError
from flowledger.formats.model import Action, Step, UcteBranch
from flowledger.study.documents.constraints import Sources, current
from flowledger.study.documents.context import Context, Rows, holds

_Cells = tuple[str, str, float | None, float | None, float | None, str]


def remedial_actions(sources: Sources, context: Context) -> Rows:
    rows = Rows(
        *[
            "scenario",
            "action",
            "tso",
            "when",
            "contingency",
            "kind",
            "element",
            "value",
            "min",
            "max",
            "group",
        ]
    )
    for scenario, source in current(sources, context):
        document, label, grid = source.document, source.entry.label, context.inventory(scenario)
        outages = {each.id for when, each in document.outages if holds(when, scenario, label)}
        for action in document.actions:
            if not holds(action.interval, scenario, label):
                continue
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
                steps = [(step, _cells(step, grid)) for step in action.steps]
                for state in states:
                    for step, cells in steps:
                        key = scenario.id, action.id, action.tso
                        rows.add(step.element.place, *key, *state, *cells)
            if action.after and any(step.relative for step in action.steps):
                message = f"In {label}, relative ranges of curative taps count from the grid's tap"
                context.note("warning", "relative_range", message, action.id)
    return rows


def _require_outage(action: Action, name: str, outages: set[str]) -> None:
    if name and name not in outages:
        cause = f"`{action.id}` follows the outage `{name}`, which the document lacks at that time."
        raise UnknownNameError(action.place, cause, "")


def _cells(step: Step, grid: Inventory) -> _Cells:
    if step.kind != "pst":
        return step.kind, grid.names(step.element)[0], None, None, None, step.group
    branch, is_reversed = grid.branch(step.element)
    if math.isnan(branch.tap):
        cause = f"`{branch.id}` is no phase shifter in {grid.label}."
        raise UnknownNameError(step.element.place, cause, "")
    # Taps count as in the UCTE file, whose first node is pypowsybl's side 2.
    sign = -1 if isinstance(step.element.name, UcteBranch) and not is_reversed else 1
    low, high = branch.low_tap, branch.high_tap
    for bounds, origin in ((step.taps, 0.0), (step.relative, branch.tap)):
        if bounds:
            least, most = bounds if sign > 0 else (-bounds[1], -bounds[0])
            low, high = max(low, origin + least), min(high, origin + most)
    if low > high:
        cause = f"no tap of `{branch.id}` lies within its ranges; it stands at {branch.tap:g}."
        raise InputError(step.element.place, cause, "Correct the ranges.")
    value = None if step.value is None else sign * step.value + 0.0
    return "pst", branch.id, value, low + 0.0, high + 0.0, step.group
