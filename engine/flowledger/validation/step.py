"""One linear programme around a point: the least overload, then distance, then effort."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from flowledger.grid.request import Floats, Ints
from flowledger.remedial.actions import Choice
from flowledger.remedial.devices import Device
from flowledger.validation.allowance import Cap
from flowledger.validation.levers import Levers
from flowledger.validation.outcomes import Outcomes, Positions
from flowledger.validation.programme import Costs, Programme, worst
from flowledger.validation.system import Point, System


@dataclass(frozen=True)
class Goal:
    """Flows should stay within `aim`, and must within `limit`. Either may be infinite.

    With `outcomes`, the net positions may move among them, as little as possible from `positions`.
    """

    positions: Floats
    aim: Floats
    limit: Floats
    caps: Sequence[Cap]
    outcomes: Outcomes | None = None


@dataclass
class Strides:
    """How far a hub or an action may move in one step, once it has swung back and forth."""

    hubs: dict[int, float] = field(default_factory=dict)
    actions: dict[int, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Proposal:
    positions: Floats
    choice: Choice
    flow: Floats  # as the slopes foretell it


def _per_unit(device: Device, position: float) -> float:
    """The change of the device's `shift` for one tap or MW."""
    if device.taps is None:
        return 1.0
    low, high = max(position - 1, device.low), min(position + 1, device.high)
    return (device.shift(high) - device.shift(low)) / (high - low) if high > low else 0.0


class Step:
    """The switchings stay as the point has them."""

    def __init__(self, system: System, goal: Goal, point: Point, strides: Strides) -> None:
        self._goal, self._point, self._programme = goal, point, Programme()
        self._distance, self._hubs = self._free_positions(strides.hubs)
        self._levers = Levers(
            self._programme, system, point, goal.caps, self._hubs, strides.actions
        )
        self._stages = [*system.model.stages]
        self._stage = np.zeros(len(point.flow), np.int64)
        self._slope, self._rest = point.by_device.copy(), point.flow.copy()
        cured = {"", *(system.model.actions[at].contingency for at in point.choice)}
        positions = {stage: system.offer.positions(point.choice, stage) for stage in cured}
        units = {s: [*map(_per_unit, system.model.devices, own)] for s, own in positions.items()}
        for number, (stage, rows) in enumerate(system.model.stages.items()):
            now = positions.get(stage, positions[""])
            self._stage[rows] = number
            self._slope[rows] *= units.get(stage, units[""])
            self._rest[rows] -= self._slope[rows] @ (now - system.initial)
        self._by_hub = point.by_hub[:, : len(self._hubs)]
        self._rest -= self._by_hub @ point.positions[: len(self._hubs)]
        self._waiting = np.isfinite(goal.aim)
        self._overloads: list[int] = []
        self._total = self._programme.row([], [], -np.inf, np.inf)
        self._programme.watchers.append(self._take_in)

    def _free_positions(self, strides: Mapping[int, float]) -> tuple[Costs, Ints]:
        nothing = np.empty(0, np.int64)
        if self._goal.outcomes is None:
            return (nothing, np.empty(0)), nothing
        positions = Positions(self._programme, self._goal.outcomes)
        for hub, stride in strides.items():
            now = self._point.positions[hub]
            self._programme.row([positions.columns[hub]], [1], now - stride, now + stride)
        return positions.distance_from(self._goal.positions), positions.columns

    def _flows(self, solution: Floats) -> Floats:
        moves = self._levers.moves(solution, self._stages)
        moved = np.einsum("rd,rd->r", self._slope, moves[self._stage])
        return np.asarray(self._rest + moved + self._by_hub @ solution[self._hubs])

    def _take_in(self, solution: Floats) -> bool:
        aim, programme = self._goal.aim, self._programme
        broken = worst(np.where(self._waiting, self._flows(solution) - aim, 0))
        for row in broken:
            columns, factors = self._levers.terms(self._stages[self._stage[row]], self._slope[row])
            (overload,) = programme.columns(0, self._goal.limit[row] - aim[row]).tolist()
            terms = [*columns, *self._hubs, overload], [*factors, *self._by_hub[row], -1]
            programme.row(*terms, -np.inf, aim[row] - self._rest[row])
            programme.extend(self._total, overload, 1)
            self._overloads.append(overload)
        self._waiting[broken] = False
        return bool(len(broken))

    def _overload(self) -> Costs:
        return np.array(self._overloads, np.int64), np.ones(len(self._overloads))

    def solve(self, relaxed: bool = False) -> Proposal | None:
        """`relaxed` lets taps take any value: the flows then say what can be hoped for."""
        programme = self._programme
        if (solution := programme.minimise(self._overload, not relaxed)) is None:
            return None
        programme.keep(self._total, solution[self._overloads].sum())
        if self._goal.outcomes:
            solution = self._improved(solution, lambda: self._distance, relaxed)
            columns, costs = self._distance
            distance = programme.row(columns, costs, -np.inf, np.inf)
            programme.keep(distance, float(costs @ solution[columns]))
        if not relaxed:
            solution = self._improved(solution, self._levers.effort, relaxed)
        positions = solution[self._hubs] + 0.0 if self._goal.outcomes else self._point.positions
        return Proposal(positions, self._levers.choice(solution), self._flows(solution))

    def _improved(self, solution: Floats, costs: Callable[[], Costs], relaxed: bool) -> Floats:
        found = self._programme.minimise(costs, not relaxed)
        return (
            np.r_[solution, np.zeros(self._programme.size - len(solution))]
            if found is None
            else found
        )
