"""The shifted grid that the procedures share, and their settings as choices on it."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from flowledger.remedial.actions import Choice
from flowledger.rules.evaluate import Array
from flowledger.runs.cache import Arrays
from flowledger.runs.network import actions
from flowledger.runs.network.shiftkeys import shift_keys
from flowledger.runs.procedures.context import Context, Options
from flowledger.validation.system import IN_MW, System

_SYSTEMS: WeakKeyDictionary[Context, dict[object, System]] = WeakKeyDictionary()
_HAIR = 1e-8


def _system(context: Context, options: Options) -> System:
    """Laid out once for all the calls of a scenario."""
    reference, bounded = options["reference"], bool(options["bounded"] == 1)
    made, mismatch = _SYSTEMS.setdefault(context, {}), str(options["mismatch"])
    key = reference.tobytes(), bounded, mismatch
    if key not in made:
        inputs, model = context.inputs, actions.action_model(context, mismatch)
        keys = shift_keys(inputs.shared, inputs.scenario)
        virtual = np.isin(inputs.labels["hub"], [each.hub for each in keys if each.virtual])
        made[key] = System(model, reference, virtual, bounded)
    return made[key]


def fetch(
    context: Context, options: Options, more: object, compute: Callable[[System], Arrays]
) -> Arrays:
    def on_grid() -> Arrays:
        system = _system(context, options)
        return compute(system) | {
            "left_out": np.array(system.offer.left_out, str),
            "notes": np.empty(0, str),
        }

    digests = {
        name: (value.shape, hashlib.sha256(np.ascontiguousarray(value).tobytes()).hexdigest())
        for name, value in options.items()
    }
    question = actions.question(context), digests, more
    found = context.grid().fetch(question, on_grid)
    for message in found.pop("left_out").tolist():
        context.note("warning", actions.LEFT_OUT, message)
    return found


def _choice(system: System, order: Sequence[int], settings: Array) -> Choice:
    choice: dict[int, float] = {}
    for at, setting in sorted(zip(order, settings.tolist(), strict=True)):
        if not np.isnan(setting):
            in_mw = system.model.actions[at].kind in IN_MW
            choice[at] = setting + (system.offer.before(choice, at) if in_mw else 0)
            action = system.model.actions[at]
            # Adding up again must not carry a set point past the end of its range.
            ends = (end for end in (action.low, action.high) if abs(end - choice[at]) < _HAIR)
            choice[at] = next(ends, choice[at])
    return choice


def choices(context: Context, system: System, options: Options) -> tuple[list[int], list[Choice]]:
    """The positions of the remedies among the actions, and the choice of each circumstance."""
    number = {action.label: at for at, action in enumerate(system.model.actions)}
    labels = options["remedy"].tolist()
    if unknown := [label for label in labels if label not in number]:
        cause = f"the remedy `{unknown[0]}` is not on offer."
        raise context.entry.refuse("with", cause, "Pass on those that the search gave.")
    order = [number[label] for label in labels]
    return order, [_choice(system, order, own) for own in options["setting"].T]


def ptdfs_under_remedies(context: Context, options: Options, wanted: Array) -> Array:
    """A line of PTDFs for each pair of a circumstance and a row that is wanted."""

    def compute(system: System) -> Arrays:
        each = zip(choices(context, system, options)[1], wanted, strict=True)
        found = [system.model.solve(choice).ptdf[rows] for choice, rows in each if rows.any()]
        return {"ptdf": np.concatenate([np.empty((0, len(system.reference))), *found])}

    own = {
        name: options[name] for name in ("reference", "bounded", "mismatch", "remedy", "setting")
    }
    return fetch(context, own | {"wanted": wanted}, "ptdfs", compute)["ptdf"]
