"""Looks for the best actions for a goal. Only exact flows decide what is best.

Flows are not linear in taps, nor in net positions once generators reach their bounds. So linear
programmes follow each other until one foretells the exact flows. Switchings are tried around that.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np

from flowledger.errors import InputError
from flowledger.grid.request import Floats
from flowledger.remedial.actions import ON, PST, Choice
from flowledger.validation.allowance import beyond_caps, breaches
from flowledger.validation.levers import EFFORT
from flowledger.validation.outcomes import hub_weights
from flowledger.validation.step import Goal, Proposal, Step, Strides
from flowledger.validation.system import Point, System

ROUNDS = 20
CLOSE = 1e-4  # MW
_WORTH_A_ROUND = 1e-4  # of the overload that would be left


@dataclass(frozen=True)
class Merit:
    overload: float
    distance: float
    effort: float = 0.0

    @property
    def is_perfect(self) -> bool:
        return max(self.overload, self.distance) <= CLOSE

    def promises_more(self, best: Merit) -> bool:
        """An overload that cannot be cured is not worth chasing to its last digits."""
        is_slight = CLOSE < best.overload - self.overload < _WORTH_A_ROUND * self.overload
        return self.beats(best, effort=False) and not is_slight

    def beats(self, other: Merit, effort: bool = True) -> bool:
        pairs = [(self.overload, other.overload), (self.distance, other.distance)]
        pairs += [(self.effort, other.effort)] * effort
        return next((ours < theirs for ours, theirs in pairs if abs(ours - theirs) > CLOSE), False)


HOPELESS = Merit(1e300, 0)


@dataclass
class _Node:
    """A set of switchings, the best that is known or hoped of it, and what may still be added."""

    point: Point
    merit: Merit
    untried: Iterator[int]


class Search:
    def __init__(self, system: System, trials: int, suggested: frozenset[int]) -> None:
        """A search tries the `suggested` switchings first. It ends after `trials` other sets that
        bring no gain."""
        self._system, self._trials, self._suggested = system, trials, suggested
        self._effect = cache(self._effect_alone)

    def settle(self, goal: Goal, start: Point) -> tuple[Point, Merit]:
        """The best range actions, and net positions, beside the switchings of `start`."""
        best, point, strides = (start, self._merit(goal, start)), start, Strides()
        last: dict[tuple[bool, int], float] = {}
        for number in range(ROUNDS):
            if (proposal := Step(self._system, goal, point, strides).solve()) is None:
                break
            if number and not Merit(*_shortfall(goal, proposal)).promises_more(best[1]):
                break
            last = self._shorten(strides, last, point, proposal)
            if not last and self._is_same(proposal.choice, point.choice):
                break
            point = self._system.quickly_at(proposal.positions, proposal.choice)
            if (merit := self._merit(goal, point)).beats(best[1]):
                best = point, merit
            tight = np.maximum(point.flow, proposal.flow) > goal.aim - CLOSE
            missed = np.abs(point.flow - proposal.flow)[tight].sum()
            if merit is not HOPELESS and missed <= CLOSE / 10:
                break
        return best

    @staticmethod
    def _is_same(one: Choice, other: Choice) -> bool:
        return one.keys() == other.keys() and all(abs(one[at] - other[at]) < 1e-7 for at in one)

    def _shorten(
        self, strides: Strides, last: dict[tuple[bool, int], float], point: Point, new: Proposal
    ) -> dict[tuple[bool, int], float]:
        """Halves the stride of each hub and tap that turns back. Gives the steps taken."""
        system, steps = self._system, dict[tuple[bool, int], float]()
        steps |= {(True, hub): mw for hub, mw in enumerate(new.positions - point.positions)}
        for at in {*new.choice, *point.choice}:
            if system.model.actions[at].kind == PST:
                steps[False, at] = system.change(new.choice, at) - system.change(point.choice, at)
        steps = {key: step for key, step in sorted(steps.items()) if abs(step) > 1e-7}
        for (is_hub, at), step in steps.items():
            if step * last.get((is_hub, at), 0) < 0 and abs(step) > abs(last[is_hub, at]) / 2:
                half = abs(step) / 2
                (strides.hubs if is_hub else strides.actions)[at] = half if is_hub else half // 1
        return steps

    def _merit(self, goal: Goal, point: Point) -> Merit:
        system, actions = self._system, self._system.model.actions
        if max((point.flow - goal.limit).max(), *breaches(system, point, goal.caps)) > CLOSE:
            return HOPELESS
        moves = [at for at in point.choice if at in system.model.device_of]
        effort = (EFFORT[actions[at].kind] * abs(system.change(point.choice, at)) for at in moves)
        return Merit(*_shortfall(goal, point), math.fsum(effort))

    def run(self, goal: Goal, start: Point) -> Point:
        """Adds a switching to the best set so far, or drops one, the most promising first."""
        best, merit = self.settle(goal, start)
        waiting, seen = [_Node(best, merit, self._candidates(goal, best))], {self._switched(best)}
        failures, first = 0, [self._suggested] * (self._suggested not in seen)
        while waiting and (first or failures < self._trials) and not merit.is_perfect:
            parent = min(waiting, key=lambda node: (node.merit.overload, node.merit.distance))
            if first:
                switched, failures = first.pop(), -1
            elif (at := next(parent.untried, None)) is None:
                waiting = [node for node in waiting if node is not parent]
                continue
            elif (switched := self._switched(parent.point) ^ {at}) in seen:
                continue
            seen.add(switched)
            node = self._trial(goal, parent.point, switched, merit)
            waiting += [node] if node else []
            if node and node.merit.beats(merit, effort=False):
                best, merit, failures = node.point, node.merit, max(failures, 0)
            else:
                failures += 1
        return best

    def better(self, goal: Goal, known: Point, choice: Choice) -> Point:
        """`known`, unless starting from another choice leaves less overload."""
        if self._switched(known) == {at for at in choice if at not in self._system.model.device_of}:
            return known
        found, merit = self.settle(goal, self._system.quickly_at(known.positions, choice))
        return found if merit.beats(self._merit(goal, known), effort=False) else known

    def pruned(self, goal: Goal, point: Point) -> Point:
        """Without the switchings that later ones have made idle."""
        merit = self._merit(goal, point)
        for at in sorted(self._switched(point)) if len(self._switched(point)) > 1 else ():
            fewer = self._with(goal, point, self._switched(point) - {at})
            point = fewer if fewer and not merit.beats(self._merit(goal, fewer)) else point
        return point

    def _switched(self, point: Point) -> frozenset[int]:
        return frozenset(at for at in point.choice if at not in self._system.model.device_of)

    def _with(self, goal: Goal, point: Point, switched: frozenset[int]) -> Point | None:
        """The point under other switchings, unless they clash or cut off power."""
        system, choice = self._system, dict.fromkeys(sorted(switched), ON)
        if not system.offer.allows(choice) or beyond_caps(system, choice, goal.caps) > 0:
            return None
        ranges = {at: value for at, value in point.choice.items() if at in system.model.device_of}
        with suppress(InputError):
            found = system.quickly_at(point.positions, ranges | choice)
            return found if found.intact else None
        return None

    def _trial(
        self, goal: Goal, parent: Point, switched: frozenset[int], best: Merit
    ) -> _Node | None:
        """Its merit is exact if it beats `best`."""
        if (point := self._with(goal, parent, switched)) is None:
            return None
        hope = Step(self._system, goal, point, Strides()).solve(relaxed=True)
        merit = Merit(*_shortfall(goal, hope)) if hope else HOPELESS
        if merit.beats(best, effort=False):
            point, merit = self.settle(goal, point)
        return _Node(point, merit, self._candidates(goal, point))

    def _candidates(self, goal: Goal, point: Point) -> Iterator[int]:
        """The switchings to add or drop, by the overload that each alone would seem to leave."""
        system, offer = self._system, self._system.offer
        flow = point.flow + point.by_hub @ (goal.positions - point.positions)
        pressed = np.maximum(flow, point.flow) > goal.aim - CLOSE
        stages = [s for s, rows in system.model.stages.items() if not s or pressed[rows].any()]
        shift, left = goal.positions - system.reference, {}
        overload = np.maximum(flow - goal.aim, 0)
        for stage in stages:
            rows = system.model.stages[stage] if stage else slice(None)
            for at in offer.switchings(stage):
                change, by_hub = self._effect(at)
                after = flow[rows] + (change + by_hub @ shift) * (-1 if at in point.choice else 1)
                added = np.maximum(after - goal.aim[rows], 0) - overload[rows]
                left[at] = round(float(added.sum()), 6)
        yield from sorted(left, key=lambda at: (left[at], at))

    def _effect_alone(self, at: int) -> tuple[Floats, Floats]:
        """What a switching does to the flows and PTDFs of the rows that it reaches."""
        model = self._system.model
        stage = model.actions[at].contingency
        before = after = model.solve_stage({}, stage) if stage else model.solve({})
        with suppress(InputError):
            after = model.solve_stage({at: ON}, stage) if stage else model.solve({at: ON})
        return after.flow - before.flow, after.ptdf - before.ptdf


def _shortfall(goal: Goal, found: Point | Proposal) -> tuple[float, float]:
    apart = np.abs(found.positions - goal.positions)
    return float(np.maximum(found.flow - goal.aim, 0).sum()), float(hub_weights(len(apart)) @ apart)
