"""The range actions as columns of a programme: how far each moves, and what ties them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from flowledger.grid.request import Floats, Ints
from flowledger.remedial.actions import HVDC, PST, REDISPATCH, Choice
from flowledger.validation.allowance import Cap
from flowledger.validation.programme import SLIP, Costs, Programme
from flowledger.validation.system import Point, System

# Of a tap or a MW. Only their order matters: what costs nothing goes before redispatch.
EFFORT = {PST: 1e-2, HVDC: 1e-3, REDISPATCH: 1.0}
_TIE_BREAK = 1e-3
_INF = np.inf

Terms = tuple[list[int], list[float]]


@dataclass(frozen=True)
class Lever:
    up: int
    down: int
    used: int | None  # a column that is 0 or 1, where staying put is a case of its own


class Levers:
    """A contingency's curative actions get their columns when one of its rows is first needed."""

    def __init__(
        self,
        programme: Programme,
        system: System,
        point: Point,
        caps: Sequence[Cap],
        hubs: Ints,
        strides: Mapping[int, float],
    ) -> None:
        """`hubs` are the columns of the net positions; none if these are fixed. `strides` say
        how far some actions may move from the point's settings."""
        self._programme, self._system, self._point = programme, system, point
        self._caps, self._hubs, self._strides = caps, hubs, strides
        self._actions, self._device_of = system.model.actions, system.model.device_of
        self._switched = {at: on for at, on in point.choice.items() if at not in self._device_of}
        self._stages: dict[str, dict[int, Lever]] = {}
        self._preventive = {self._device_of[at]: at for at in self._ranges("")}
        for stage in sorted({"", *(self._actions[at].contingency for at in self._switched)}):
            self._open(stage)

    def _ranges(self, stage: str) -> list[int]:
        return [at for move in self._system.offer.ranges(stage) for at in move]

    def terms(self, stage: str, by_device: Floats) -> Terms:
        """What the actions add to a flow that has these slopes."""
        own = {**self._open(""), **self._open(stage)}
        slopes = by_device[[self._device_of[at] for at in own]].tolist()
        columns = [*(lever.up for lever in own.values()), *(lever.down for lever in own.values())]
        return columns, [*slopes, *(-slope for slope in slopes)]

    def moves(self, solution: Floats, stages: Sequence[str]) -> Floats:
        """Stage by device: how far the solution moves it from its initial position."""
        moves = np.zeros((len(stages), len(self._system.initial)))
        for stage, own in self._stages.items():
            rows = stages.index(stage) if stage else slice(None)
            for at, lever in own.items():
                moves[rows, self._device_of[at]] += solution[lever.up] - solution[lever.down]
        return moves

    def effort(self) -> Costs:
        levers = [(at, lever) for own in self._stages.values() for at, lever in own.items()]
        columns = [column for _, lever in levers for column in (lever.up, lever.down)]
        order = np.array([at for at, _ in levers]) / len(self._actions or [0])
        costs = np.array([EFFORT[self._actions[at].kind] for at, _ in levers])
        return np.array(columns, np.int64), np.repeat(costs * (1 + _TIE_BREAK * order), 2)

    def choice(self, solution: Floats) -> Choice:
        choice = dict(self._switched)
        for stage in sorted(self._stages):
            own = self._stages[stage]
            change = {at: solution[lever.up] - solution[lever.down] for at, lever in own.items()}
            for move in self._moves(stage):
                if any(abs(change[at]) > SLIP for at in move):
                    setting = self._system.offer.before(choice, move[0]) + change[move[0]]
                    choice |= dict.fromkeys(move, self._tidy(move, float(setting)))
        return choice

    def _tidy(self, move: Sequence[int], setting: float) -> float:
        """Without the solver's rounding noise."""
        actions = [self._actions[at] for at in move]
        if self._system.is_shifted(move[0]):
            return setting
        setting = float(round(setting) if actions[0].kind == PST else round(setting, 9))
        return min(max(setting, *(each.low for each in actions)), *(each.high for each in actions))

    def _moves(self, stage: str) -> list[tuple[int, ...]]:
        """Parallel devices move as one. Those that the shift moves never do."""
        moves = self._system.offer.ranges(stage)
        units = [(at,) for move in moves for at in move if self._system.is_shifted(at)]
        return [*(move for move in moves if not self._system.is_shifted(move[0])), *units]

    def _open(self, stage: str) -> dict[int, Lever]:
        if stage not in self._stages:
            own = self._stages[stage] = {}
            for move in self._moves(stage):
                used = int(self._programme.columns(0, 1, True)[0]) if self._is_gated(move) else None
                own |= {at: self._lever(at, used) for at in move}
                if self._system.is_shifted(move[0]):
                    self._within_potential(move[0], used)
                else:
                    self._within_range(move, used)
            self._balance(own)
            self._cap(stage)
        return self._stages[stage]

    def _before(self, at: int) -> tuple[float, float]:
        """The lowest and highest position in which the action may find its device."""
        device = self._device_of[at]
        start = self._system.initial[device]
        if not self._actions[at].contingency or device not in self._preventive:
            return start, start
        first = self._actions[self._preventive[device]]
        low, high = max(first.low, start + first.down), min(first.high, start + first.up)
        return min(start, low), max(start, high)

    def _is_gated(self, move: Sequence[int]) -> bool:
        actions = [self._actions[at] for at in move]
        if any(cap.count < _INF and cap.covers(each) for cap in self._caps for each in actions):
            return True
        if self._system.is_shifted(move[0]):
            own, earlier = self._system.output_range(move[0]), self._earlier_range(move[0])
            return earlier[0] < own[0] or earlier[1] > own[1]
        spans = [self._before(at) for at in move]
        may_stay = all(
            each.low <= low and high <= each.high and each.down <= 0 <= each.up
            for each, (low, high) in zip(actions, spans, strict=True)
        )
        return not may_stay or len({self._system.initial[self._device_of[at]] for at in move}) > 1

    def _reach(self, at: int) -> tuple[float, float]:
        """The most that the action can move its device down, and up."""
        action, system = self._actions[at], self._system
        if not system.is_shifted(at):
            low, high = self._before(at)
            return min(high - action.low, -action.down), min(action.high - low, action.up)
        ends = [*system.output_range(at), *self._earlier_range(at), self._output(at)]
        span, (down, up) = max(ends) - min(ends), system.largest_change(at)
        return min(span, -down), min(span, up)

    def _earlier_range(self, at: int) -> tuple[float, float]:
        """That of a shifted device's preventive action, or failing one the action's own."""
        return self._system.output_range(self._preventive.get(self._device_of[at], at))

    def _output(self, at: int) -> float:
        return float(self._point.output[self._device_of[at]])

    def _lever(self, at: int, used: int | None) -> Lever:
        programme, most = self._programme, np.maximum(self._reach(at), 0)
        down, up = programme.columns(np.zeros(2), most, self._actions[at].kind == PST).tolist()
        if used is not None:
            programme.row([down, used], [1, -most[0]], -_INF, 0)
            programme.row([up, used], [1, -most[1]], -_INF, 0)
        if at in self._strides:
            now, stride = self._system.change(self._point.choice, at), self._strides[at]
            programme.row([up, down], [1, -1], now - stride, now + stride)
        return Lever(up, down, used)

    def _change(self, at: int, so_far: bool) -> Terms:
        """The action's own change, or with `so_far` that of its device up to this instant."""
        stage, first = self._actions[at].contingency, self._preventive.get(self._device_of[at])
        levers = [self._stages[stage][at]]
        levers += [self._stages[""][first]] if so_far and stage and first is not None else []
        return [c for lever in levers for c in (lever.up, lever.down)], [1.0, -1.0] * len(levers)

    def _within_range(self, move: Sequence[int], used: int | None) -> None:
        starts = {at: self._system.initial[self._device_of[at]] for at in move}
        spans = [end for at in move for end in self._before(at)]
        for at in move:
            action, (low, high) = self._actions[at], np.subtract(self._before(at), starts[at])
            allowed = action.low - starts[at], action.high - starts[at]
            self._if_used(used, self._change(at, True), allowed, (low, high))
            if not action.down <= 0 <= action.up:
                self._if_used(used, self._change(at, False), (action.down, action.up), (0, 0))
        for at in move[1:]:
            (ours, signs), (theirs, others) = self._change(at, True), self._change(move[0], True)
            gap, wide = starts[move[0]] - starts[at], 2 * (max(spans) - min(spans))
            terms = [*ours, *theirs], [*signs, *(-sign for sign in others)]
            self._if_used(used, terms, (gap, gap), (-wide, wide))

    def _if_used(
        self, used: int | None, terms: Terms, then: tuple[float, float], idle: tuple[float, float]
    ) -> None:
        """Holds a sum within `then` if the action is used. If not, it lies within `idle`."""
        if used is None:
            self._programme.row(*terms, *then)
            return
        for sign, most, otherwise in ((-1, then[0], idle[0]), (1, then[1], idle[1])):
            if np.isfinite(most):
                factors = sign * np.array([*terms[1], otherwise - most])
                self._programme.row([*terms[0], used], factors, -_INF, sign * otherwise)

    def _within_potential(self, at: int, used: int | None) -> None:
        """The shift and the action share the device's range."""
        (columns, factors), output = self._change(at, True), self._output(at)
        slopes = self._point.output_by_hub[self._device_of[at]][: len(self._hubs)]
        level = output - slopes @ self._point.positions[: len(self._hubs)]
        allowed = np.subtract(self._system.output_range(at), level)
        for side, sign in enumerate((-1, 1)):
            # A device that is at the edge or past it goes no further, and holds nothing else back.
            if sign * (allowed[side] + level - output) <= SLIP:
                self._programme.row([columns[1 - side]], [1], 0, 0)
                allowed[side] = sign * _INF
        low, high = np.subtract(self._earlier_range(at), level)
        idle = min(low, output - level), max(high, output - level)
        terms = [*columns, *self._hubs.tolist()], [*factors, *slopes.tolist()]
        self._if_used(used, terms, (allowed[0], allowed[1]), idle)

    def _balance(self, own: Mapping[int, Lever]) -> None:
        units = [at for at in own if self._actions[at].kind == REDISPATCH]
        areas = {at: self._system.unit_area(at) for at in units}
        for area in sorted(set(areas.values())):
            columns = [c for at in units if areas[at] == area for c in (own[at].up, own[at].down)]
            self._programme.row(columns, [1, -1] * (len(columns) // 2), 0, 0)

    def _cap(self, stage: str) -> None:
        in_force = {**self._stages[""], **self._stages[stage]}
        switched = [at for at in self._switched if self._actions[at].contingency in ("", stage)]
        for cap in self._caps:
            own = {at: lever for at, lever in in_force.items() if cap.covers(self._actions[at])}
            if cap.count < _INF:
                gates = np.array([lever.used for lever in own.values()], np.int64)
                left = cap.count - sum(cap.covers(self._actions[at]) for at in switched)
                self._programme.row(*np.unique(gates, return_counts=True), -_INF, left)
            units = [lever for at, lever in own.items() if self._actions[at].kind == REDISPATCH]
            if cap.redispatch < _INF:
                self._programme.row([lever.up for lever in units], 1, 0, cap.redispatch)
                self._programme.row([lever.down for lever in units], 1, 0, cap.redispatch)
