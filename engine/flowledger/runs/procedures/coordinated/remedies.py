"""The procedures on the shifted grid: the search for remedies, and the flows under given ones."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from flowledger.remedial.actions import Action, Choice
from flowledger.rules.evaluate import Array
from flowledger.runs.cache import Arrays
from flowledger.runs.procedures.context import Context, Options, Outputs
from flowledger.runs.procedures.coordinated import tables
from flowledger.runs.procedures.coordinated.market import outcomes_of
from flowledger.runs.procedures.coordinated.shifted import choices, fetch
from flowledger.validation import allowance
from flowledger.validation.analysis import Analyst
from flowledger.validation.search import Search
from flowledger.validation.system import IN_MW, Point, System

_DIGITS = 10
_DESCRIBED = {
    "remedy": "label",
    "action": "name",
    "kind": "kind",
    "when": "when",
    "contingency": "contingency",
    "element": "location",
    "tso": "tso",
}


def shift_room(context: Context, options: Options) -> Outputs:
    def compute(system: System) -> Arrays:
        down, up = system.shifter.room()
        return {"down": down.copy(), "up": up.copy()}

    return fetch(context, options, "room", compute)


def search_remedies(context: Context, options: Options) -> Outputs:
    outcomes, caps = outcomes_of(context, options), tables.caps(context, options)
    limits, firm = np.where(options["watched"] == 1, options["limit"], np.inf), options["firm"] == 1

    def compute(system: System) -> Arrays:
        offered, labels = system.model.actions, set(options["suggested"].tolist())
        switchings = (at for stage in system.model.stages for at in system.offer.switchings(stage))
        suggested = frozenset(at for at in switchings if offered[at].label in labels)
        search = Search(system, int(options["trials"]), suggested)
        analyst = Analyst(system, search, caps, float(options["tolerance"]))
        each = zip(options["positions"].T, limits, options["reducible"], strict=True)
        found = [
            analyst.analyse(positions, limit, firm, outcomes if reducible else None)
            for positions, limit, reducible in each
        ]
        points = [one.remedied for one in found], [one.alternative for one in found]
        used = {at for point in (*points[0], *points[1]) for at in point.choice}
        order = sorted(used, key=lambda at: offered[at].label)
        positions = np.array([point.positions for point in points[1]]).reshape(-1, outcomes.hubs)
        flows = np.array([point.flow for point in points[0]]).reshape(limits.shape)
        overload = np.maximum(flows - limits, 0).sum()
        return _described([offered[at] for at in order]) | {
            "setting": _settings(system, order, points[0]),
            "alternative_setting": _settings(system, order, points[1]),
            "objective": np.array(
                0.0 - overload - np.abs(positions - options["positions"].T).sum()
            ),
            "alternative": np.ascontiguousarray(positions.T),
        }

    return fetch(context, options, ("search", caps, context.inputs.shared.region), compute)


def _described(used: Sequence[Action]) -> Arrays:
    return {
        output: np.array([getattr(action, field) for action in used], str)
        for output, field in _DESCRIBED.items()
    }


def _settings(system: System, order: Sequence[int], points: Sequence[Point]) -> Array:
    """Remedy by circumstance. That of a unit or a link is its change in MW."""

    def setting(choice: Choice, at: int) -> float:
        if at in choice and system.model.actions[at].kind in IN_MW:
            return round(system.change(choice, at), _DIGITS)
        return choice.get(at, np.nan)

    found = [[setting(point.choice, at) for point in points] for at in order]
    return np.array(found, float).reshape(len(order), len(points))


def shift_grid(context: Context, options: Options) -> Outputs:
    caps, positions = tables.caps(context, options), options["positions"].T
    none = {"remedy": np.empty(0, str), "setting": np.empty((0, len(positions)))}

    def compute(system: System) -> Arrays:
        order, chosen = choices(context, system, {**none, **options})
        points = [system.at(*each) for each in zip(positions, chosen, strict=True)]
        return _measured(system, order, points, caps)

    return fetch(context, options, ("shift", caps), compute)


def _measured(
    system: System, order: Sequence[int], points: Sequence[Point], caps: Sequence[allowance.Cap]
) -> Arrays:
    def each(size: int, measure: Callable[[Point], object]) -> Array:
        return np.array([measure(point) for point in points], float).reshape(len(points), size)

    def potential(point: Point, side: int) -> list[float]:
        return [
            allowance.potential(system, point, at)[side] if system.is_shifted(at) else np.nan
            for at in order
        ]

    hubs, used = len(system.reference), each(2, lambda p: allowance.use(system, p.choice, caps[0]))
    found = {
        "flow": each(len(system.model.edge), lambda point: point.flow),
        "market_flow": each(len(system.model.edge), lambda point: point.ptdf @ point.positions),
        "diverted": each(hubs, lambda point: point.shifted.diverted).T,
        "beyond": each(hubs, lambda point: point.shifted.beyond).T,
        "down": each(len(order), lambda point: potential(point, 0)).T,
        "up": each(len(order), lambda point: potential(point, 1)).T,
        "count": used[:, 0],
        "redispatch": used[:, 1],
        "imbalance": each(1, lambda point: allowance.imbalance(system, point.choice))[:, 0],
        "breach": each(1, lambda point: max(allowance.breaches(system, point, caps[1:])))[:, 0],
    }
    return {name: np.ascontiguousarray(values) + 0.0 for name, values in found.items()}
