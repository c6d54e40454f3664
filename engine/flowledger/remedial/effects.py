"""What chosen actions do, worked out anew on the exact model, whoever chose them."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowledger.errors import InputError
from flowledger.grid.request import Floats, Texts
from flowledger.remedial.actions import INITIAL, REDISPATCH, Action, Choice
from flowledger.remedial.goal import Judge
from flowledger.remedial.model import ActionModel

BALANCED = 1e-3  # MW
_NUMBERS = ("before", "lowest", "highest", "least_change", "most_change", "group_spread")

Columns = dict[str, NDArray[Any]]


def check_initial(model: ActionModel, zone: Texts) -> None:
    """Initial settings may not move the net positions, which are those of the grid file."""
    initial = model.offer.initial
    if initial and not model.solve({}).intact:
        raise InputError(
            model.actions[min(initial)].place,
            f"the initial settings cut off power in {model.case.label}, or bring in more.",
            "Make such a change in the grid model, or in the table `outages`.",
        )
    moved: dict[str, dict[int, float]] = {}
    for at in (at for at in initial if model.actions[at].kind == REDISPATCH):
        unit = model.devices[model.device_of[at]]
        moved.setdefault(str(zone[unit.sites[0].node]), {})[at] = initial[at] - unit.start
    for name, own in moved.items():
        if abs(total := math.fsum(own.values())) > BALANCED:
            raise InputError(
                model.actions[min(own)].place,
                f"the initial redispatch changes the net position of {name} by {total:g} MW.",
                "Balance it inside the zone, or make the change in the grid model.",
            )


def changes(model: ActionModel, choice: Choice) -> Columns:
    """From the grid with no action at all, initial ones included."""
    before, after = model.solve({}, bare=True), model.solve(choice)
    return {
        "relief": before.flow - after.flow,
        "ptdf_change": np.ascontiguousarray((after.ptdf - before.ptdf).T),
        "exchange_change": after.commercial - before.commercial,
    }


def reliefs(model: ActionModel, used: Choice) -> Floats:
    """The flow that each action takes off each row, when they are applied one after the other."""
    flow, so_far, found = model.solve({}, bare=True).flow, dict[int, float](), []
    for at in sorted(used):
        so_far[at], before = used[at], flow
        # A state on the way may have no solution. The next action then gets the effect of both.
        with contextlib.suppress(*[InputError] * (at != max(used))):
            flow = model.solve(so_far, bare=True).flow
        found.append(before - flow)
    return np.reshape(found, (len(used), len(flow)))


def described(judge: Judge, used: Choice) -> Columns:
    """One line for each action, in the order of the model."""
    model = judge.model
    choice = {at: setting for at, setting in used.items() if at not in model.offer.initial}
    move_of = {at: move for move in judge.moves(choice) for at in move}
    impacts = {move: judge.impact(choice, move) for move in dict.fromkeys(move_of.values())}
    actions = [model.actions[at] for at in sorted(used)]
    worth = [impacts[move_of[at]] if at in choice else (math.nan, False) for at in sorted(used)]
    numbers = np.reshape([_numbers(model, choice, at) for at in sorted(used)], (-1, len(_NUMBERS)))
    texts: Mapping[str, Sequence[str]] = {
        "name": [action.name for action in actions],
        "tso": [action.tso for action in actions],
        "kind": ["topology" if action.steps else action.kind for action in actions],
        "instant": [action.when for action in actions],
        "contingency": [action.contingency for action in actions],
        "location": [action.location for action in actions],
        "steps": [_steps(action) for action in actions],
    }
    return {
        **{name: np.array(column, str) for name, column in texts.items()},
        **dict(zip(_NUMBERS, numbers.T.copy(), strict=True)),
        "impact": np.array([impact for impact, _ in worth], float),
        "is_needed": np.array([needed for _, needed in worth], float),
    }


def _steps(action: Action) -> str:
    return "; ".join(s.kind if s.value is None else f"{s.kind} {s.value:g}" for s in action.steps)


def _numbers(model: ActionModel, choice: Choice, at: int) -> list[float]:
    """Blank for a switching, and for an end of a range that is open."""
    if at not in model.device_of:
        return [math.nan] * len(_NUMBERS)
    action, offer = model.actions[at], model.offer
    group = next((move for move in offer.ranges(action.contingency) if at in move), (at,))
    positions = offer.positions(choice, action.contingency)[[offer.device_of[a] for a in group]]
    steps = (math.nan,) * 2 if action.when == INITIAL else (action.down, action.up)
    found = offer.before(choice, at), action.low, action.high, *steps, float(np.ptp(positions))
    return [number if math.isfinite(number) else math.nan for number in found]
