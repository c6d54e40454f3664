"""The procedures that set, choose and apply remedial actions."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from flowledger.errors import InputError
from flowledger.remedial.actions import INITIAL, ON, REDISPATCH, Choice
from flowledger.runs.cache import Arrays
from flowledger.runs.network.actions import LEFT_OUT, action_model, question, read_offered
from flowledger.runs.network.zoning import zoning
from flowledger.runs.procedures.context import Context, Options, Outputs

if TYPE_CHECKING:
    from flowledger.remedial.goal import Judge
    from flowledger.remedial.model import ActionModel

# The procedures of one scenario share the model, which only saves time.
_MODELS: WeakKeyDictionary[Context, dict[str, ActionModel]] = WeakKeyDictionary()


def _model(context: Context, options: Options) -> ActionModel:
    from flowledger.grid.positions import Positions
    from flowledger.remedial.effects import check_initial

    known, inputs = _MODELS.setdefault(context, {}), context.inputs
    if (mismatch := str(options["mismatch"])) not in known:
        found = Positions(context.grid().prepared, zoning(inputs.shared, inputs.scenario), mismatch)
        model, used = action_model(context, mismatch, [INITIAL]), np.flatnonzero(found.net_position)
        model.follow_exchanges([found.keys[at] for at in used], found.net_position[used])
        check_initial(model, found.zone)
        known[mismatch] = model
    return known[mismatch]


def _fetch(context: Context, name: str, options: Options, compute: Callable[[], Arrays]) -> Arrays:
    inputs, arrays = context.inputs, {key: np.asarray(value) for key, value in options.items()}
    given = {
        key: (value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).hexdigest())
        for key, value in sorted(arrays.items())
    }
    asked = name, question(context), zoning(inputs.shared, inputs.scenario), given
    return context.grid().fetch(asked, lambda: {"notes": np.array([], str), **compute()})


def initial_settings(context: Context, options: Options) -> Outputs:
    def compute() -> Arrays:
        from flowledger.remedial.effects import changes

        model = _model(context, options)
        usable = sorted({(a.tso, a.name) for a in model.actions if a.when != INITIAL})
        return changes(model, {}) | {
            "owners": np.array([tso for tso, _ in usable], str),
            "left_out": np.array(model.offer.left_out, str),
        }

    found = _fetch(context, "initial_settings", options, compute)
    for message in found.pop("left_out").tolist():
        context.note("warning", LEFT_OUT, message)
    listed = (a for a in read_offered(context) if a.when != INITIAL and a.kind != REDISPATCH)
    owners = {
        "offered": [tso for tso, _ in {(action.tso, action.name) for action in listed}],
        "usable": found.pop("owners").tolist(),
    }
    tsos = context.inputs.labels["tso"].tolist()
    return found | {name: np.array([*map(own.count, tsos)], float) for name, own in owners.items()}


def _on_market_links(model: ActionModel, used: Choice) -> list[str]:
    moved = ((at, model.devices[model.device_of[at]]) for at in used if at in model.device_of)
    return [
        f"{model.actions[at].label} sets a link whose flow the market sets. Its change of "
        f"{used[at] - device.start:g} MW comes on top of the market's flow, and leaves the link's "
        "limits as they are, so the two together may pass its `mptc`."
        for at, device in moved
        if device.hub and used[at] != device.start
    ]


def _judge(context: Context, options: Options) -> Judge:
    from flowledger.remedial.goal import Goal, Judge

    goal = Goal(
        ram=options["ram"],
        counts=options["counts"] != 0,
        least_ram=np.where(options["monitored"] != 0, options["least_ram"], np.nan),
        loop_room=np.where(options["loop_limited"] != 0, options["loop_room"], np.nan),
        most_curative=options["most_curative"],
        routes=options["routes"],
        relative=str(options["margin"]) == "relative",
        least_sum=float(options["least_sum"]),
        min_impact=float(options["min_impact"]),
        tolerance=float(options["tolerance"]),
        each_contingency=str(options["curative_goal"]) == "each_contingency",
    )
    return Judge(_model(context, options), goal)


def optimise_actions(context: Context, options: Options) -> Outputs:
    def compute() -> Arrays:
        from flowledger.remedial.optimum import optimise

        judge = _judge(context, options)
        searches = options["searches"].tolist() if options["enabled"] else []
        best = optimise(judge, searches, float(options["most_states"]))
        model = judge.model
        used = dict(sorted({**model.offer.initial, **best.choice}.items()))
        settings = [value if at in model.device_of else np.nan for at, value in used.items()]
        return {
            "action": np.array([model.actions[at].label for at in used], str),
            "setting": np.array(settings, float),
            "objective": np.array(best.objective),
            "exhaustive": np.array(float(best.exhaustive)),
            "notes": np.array(best.notes, str),
        }

    return _fetch(context, "optimise_actions", options, compute)


def _used(model: ActionModel, options: Options) -> Choice:
    """The options may come from a stored run."""
    labels, settings = options["action"].tolist(), options["setting"].tolist()
    known = {action.label: at for at, action in enumerate(model.actions)}
    used = {known.get(label, -1): value for label, value in zip(labels, settings, strict=True)}
    used = {at: value if at in model.device_of else ON for at, value in used.items()}
    is_listed = -1 not in used and sorted(used) == [known[label] for label in labels]
    if not (is_listed and model.offer.initial.items() <= used.items() and model.offer.can_be(used)):
        cause = "the chosen remedial actions are not among those that the study offers."
        raise InputError(None, cause, "Run the study again.")
    return used


def apply_actions(context: Context, options: Options) -> Outputs:
    def compute() -> Arrays:
        from flowledger.remedial import effects

        judge = _judge(context, options)
        model, used = judge.model, _used(judge.model, options)
        return {
            **effects.changes(model, used),
            "intact": np.array(float(model.solve(used).intact)),
            "relief": effects.reliefs(model, used),
            **effects.described(judge, used),
            "notes": np.array(_on_market_links(model, used), str),
        }

    return _fetch(context, "apply_actions", options, compute)
