"""What a choice of actions is worth, and whether it keeps the constraints."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flowledger.errors import InputError
from flowledger.grid.request import Flags, Floats, Ints
from flowledger.remedial.actions import Choice, in_stage
from flowledger.remedial.model import ActionModel, Solution


@dataclass(frozen=True)
class Goal:
    """To raise the smallest margin of the rows that count. A blank limit is none.

    A margin is the RAM. If `relative`, one that is not negative is divided by the sum of the
    sizes of its PTDFs along the `routes`, or by `least_sum` if that is more.
    """

    ram: Floats  # after the initial settings
    counts: Flags
    least_ram: Floats
    loop_room: Floats  # by how much a row's loop flow may rise
    most_curative: Floats
    routes: Floats  # hub by route
    relative: bool
    least_sum: float
    min_impact: float  # what each action must add to the objective
    tolerance: float  # by how many MW a constraint may be missed
    each_contingency: bool  # curative actions serve their own contingency's smallest margin


class Score(NamedTuple):
    objective: float
    feasible: bool


@dataclass(frozen=True, eq=False)
class Option:
    """A stage under some switchings, linear around `positions`.

    Each line is `slack - slope @ (change of shifts) >= weight * objective`. A constraint has the
    weight 0.
    """

    switchings: tuple[int, ...]
    positions: Floats
    slack: Floats
    slope: Floats
    weight: Floats


class Judge:
    def __init__(self, model: ActionModel, goal: Goal) -> None:
        self.model, self.goal, self.offer = model, goal, model.offer
        self.start = model.solve({})
        caps = np.nan_to_num(goal.most_curative, nan=np.inf)
        self.caps = {s: caps[model.rows_after[s]].min() if s else math.inf for s in model.stages}

    def _lines(self, found: Solution, rows: Ints) -> tuple[Ints, Floats, Floats]:
        """Which of the rows each line of an option is about, its slack, and its weight."""
        goal, start = self.goal, self.start
        rise = found.flow - start.flow[rows]
        ram = goal.ram[rows] - rise
        loop_rise = rise - (found.commercial - start.commercial[rows])
        slack = np.fmin(ram - goal.least_ram[rows], goal.loop_room[rows] - loop_rise)
        counted, bound = np.flatnonzero(goal.counts[rows]), np.flatnonzero(~np.isnan(slack))
        weight = np.ones(len(counted))
        if goal.relative:
            weight = np.abs(found.ptdf[counted] @ goal.routes).sum(axis=1).clip(min=goal.least_sum)
        weight = np.r_[weight, np.zeros(len(bound))]
        return np.r_[counted, bound], np.r_[ram[counted], slack[bound]], weight

    def score(self, choice: Choice, stage: str | None = None) -> Score:
        """Over all rows, or over those of one stage."""
        try:
            found = (
                self.model.solve(choice) if stage is None else self.model.solve_stage(choice, stage)
            )
        except InputError:
            return Score(-math.inf, False)
        rows = np.arange(len(self.goal.ram)) if stage is None else self.model.stages[stage]
        _, slack, weight = self._lines(found, rows)
        ram, sums = slack[weight > 0], weight[weight > 0]
        objective = float(np.where(ram < 0, ram, ram / sums).min(initial=math.inf))
        kept = (slack[weight == 0] >= -self.goal.tolerance).all()
        return Score(objective, bool(kept and found.intact and self._is_allowed(choice)))

    def _is_allowed(self, choice: Choice) -> bool:
        counts = {stage: len(in_stage(choice, self.model.actions, stage)) for stage in self.caps}
        return all(counts[s] <= cap for s, cap in self.caps.items()) and self.offer.allows(choice)

    def moves(self, choice: Choice) -> list[tuple[int, ...]]:
        """The choice's actions; those of parallel devices as one."""
        stages = sorted({self.model.actions[at].contingency for at in choice})
        every = (move for stage in stages for move in self.offer.moves[stage])
        return [used for move in every if (used := tuple(at for at in move if at in choice))]

    def merit(self, choice: Choice, stage: str | None = None) -> float:
        """The objective, less the impact that each action must have."""
        objective, feasible = self.score(choice, stage)
        return objective - self.goal.min_impact * len(self.moves(choice)) if feasible else -math.inf

    def impact(self, choice: Choice, move: tuple[int, ...]) -> tuple[float, bool]:
        """What the objective loses without the move, and whether a constraint needs it."""
        after = self.model.actions[move[0]].contingency
        stage = after if after and self.goal.each_contingency else None
        without = self.score({at: v for at, v in choice.items() if at not in move}, stage)
        loss = self.score(choice, stage).objective - without.objective
        return loss if math.isfinite(loss) else 0.0, not without.feasible

    def option(self, choice: Choice, stage: str) -> Option | None:
        """The stage as the choice leaves it; None if that cannot be."""
        own = in_stage(choice, self.model.actions, stage)
        switchings = tuple(at for at in own if at not in self.model.device_of)
        if len(switchings) > self.caps[stage] or not self.offer.agree(switchings):
            return None
        try:
            found = self.model.solve_stage(choice, stage)
        except InputError:
            return None
        if not found.intact:
            return None
        rows, slack, weight = self._lines(found, self.model.stages[stage])
        positions = self.offer.positions(choice, stage)
        return Option(switchings, positions, slack, found.slope[rows], weight)
