"""The best taps and set points, and the best of some switchings for each stage, in one programme.

Rows enter as they are found to matter, and a contingency's columns with its first row.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from flowledger.grid.request import Flags, Floats
from flowledger.remedial.actions import ON, PST
from flowledger.remedial.goal import Judge, Option
from flowledger.remedial.levers import Levers, Terms, reach, shifts
from flowledger.remedial.milp import Answer, Effort, Programme

ROWS_AT_ONCE, STAGES_AT_ONCE = 8, 6
FEW_ROWS = 200  # so few enter at once
FEW_TAPS = 200  # so few get a column each
MISSED, TIGHT = 1e-5, 5.0  # MW
NO_SLOPE = 1e-8

Options = Mapping[str, Sequence[Option]]


@dataclass(frozen=True)
class Tuned:
    """`pressure` is each stage's share in holding the objective down."""

    choice: dict[int, float]
    objective: float
    merit: float
    preventive: tuple[Floats, Floats]  # positions and shifts
    pressure: Mapping[str, float]
    tight: Mapping[str, Flags]  # the lines that bind, or nearly


@dataclass(eq=False)
class _Block:
    """An option, with its lines as `room - slope @ (shifts in steps) >= weight * objective`."""

    option: Option
    room: Floats
    slope: Floats
    least: Floats  # of the left-hand side
    most: Floats
    entered: Flags


class Tuning:
    """With `held` positions and shifts, the preventive devices stay there."""

    def __init__(
        self, judge: Judge, options: Options, held: tuple[Floats, Floats] | None = None
    ) -> None:
        self._judge, self._offer = judge, judge.offer
        offer, start = judge.offer, judge.offer.positions({})
        self._is_held = held is not None
        self._start = held or (start, shifts(offer.devices, start))
        self._steps = np.array([device.step for device in offer.devices])
        first = (self._start[0],) * 2 if held else reach(offer, "", start, start)
        spans = {stage: reach(offer, stage, *first) if stage else first for stage in options}
        self._blocks = {
            stage: [self._block(option, *spans[stage]) for option in own]
            for stage, own in options.items()
        }
        shifters = [device.kind == PST for device in offer.devices]
        self._few_taps = sum((high - low) @ shifters for low, high in spans.values()) <= FEW_TAPS
        if sum(len(o.slack) for own in options.values() for o in own) <= FEW_ROWS:
            for block in (block for own in self._blocks.values() for block in own):
                block.entered[:] = True

    def _block(self, option: Option, low: Floats, high: Floats) -> _Block:
        devices = self._offer.devices
        slope = option.slope * self._steps
        slope[np.abs(slope) < NO_SLOPE] = 0
        here = shifts(devices, option.positions) / self._steps
        # No tap moves the shift by more than a step.
        distance = np.maximum(np.abs(high - option.positions), np.abs(low - option.positions))
        swing, entered = np.abs(slope) @ (distance + 1), np.zeros(len(slope), bool)
        room = option.slack + slope @ here
        return _Block(option, room, slope, option.slack - swing, option.slack + swing, entered)

    def solve(
        self, effort: Effort | None = None, like: Tuned | None = None, floor: float = -math.inf
    ) -> Tuned | None:
        """Relaxed, unless it is given an `effort`. None if the constraints cannot be kept.

        `like` is the answer to a similar programme, whose rows are tried first. Once the merit
        cannot exceed `floor`, the answer is only a bound.
        """
        for stage, lines in like.tight.items() if like else ():
            for block in self._blocks.get(stage, ()):
                block.entered |= lines
        # The objective has the same sign either way, and the sign says which way is right.
        relative = self._judge.goal.relative
        is_relative = relative and like is not None and like.objective >= 0
        found = None
        for each in (None, effort) if effort else (None,):
            found = self._with_rows(each, is_relative, floor)
            if found and relative and is_relative != (found.objective >= 0):
                found = self._with_rows(each, is_relative := not is_relative, floor)
            if found is None or found.merit <= floor:
                break
        return found

    def _with_rows(self, effort: Effort | None, relative: bool, floor: float) -> Tuned | None:
        self._relative, self._effort = relative, effort
        self._ceiling = self._highest()
        if not math.isfinite(self._ceiling):
            return None
        while answer := self._build().solve():
            is_secure = answer.columns[self._objective] >= 0
            is_right_way = not self._judge.goal.relative or relative == is_secure
            if (is_right_way and answer.value <= floor) or not self._enter(answer.columns):
                return self._read(answer)
        return None

    def _weight(self, block: _Block) -> Floats:
        weight = block.option.weight
        return weight if self._relative else (weight > 0).astype(float)

    def _highest(self) -> float:
        """The objective cannot exceed this."""

        def of(block: _Block) -> float:
            weight = self._weight(block)
            return float((block.most[weight > 0] / weight[weight > 0]).min(initial=math.inf))

        return min(max(map(of, own), default=-math.inf) for own in self._blocks.values())

    def _build(self) -> Programme:
        programme, offer = Programme(self._effort), self._offer
        exact = self._effort is not None and bool(self._few_taps)
        terms = Terms(offer, self._judge.goal.min_impact, exact)
        self._objective = programme.column(-math.inf, self._ceiling, 1.0)
        front = Levers.held(programme, offer, *self._start)
        if not self._is_held:
            front = front.then(programme, terms, "", self._blocks[""][0].option.positions)
        self._levers, self._picks = {"": front}, dict[str, list[int]]()
        self._weighted: dict[str, dict[int, float]] = {}
        for stage, blocks in self._blocks.items():
            if stage and not any(block.entered.any() for block in blocks):
                continue
            if stage:
                self._levers[stage] = front.then(
                    programme, terms, stage, blocks[0].option.positions
                )
            self._add_stage(programme, stage, terms.cost)
        return programme

    def _add_stage(self, programme: Programme, stage: str, cost: float) -> None:
        blocks, levers = self._blocks[stage], self._levers[stage]
        sizes = [len(block.option.switchings) for block in blocks]
        picks = self._picks[stage] = [programme.column(0, 1, -cost * n, True) for n in sizes]
        programme.row(dict.fromkeys(picks, 1), 1, 1)
        if math.isfinite(cap := self._judge.caps[stage]):
            ranges = {used: len(move) for move, used in levers.used.items()}
            programme.row(dict(zip(picks, sizes, strict=True)) | ranges, high=cap)
        self._weighted[stage] = {}
        for block, pick in zip(blocks, picks, strict=True):
            weight = self._weight(block)
            # What a line must give way when its option is not picked.
            give = weight * self._ceiling - block.least
            for line in np.flatnonzero(block.entered & (give > 0)).tolist():
                ease = give[line] * (len(blocks) > 1)
                terms = dict(zip(levers.shift, block.slope[line].tolist(), strict=True))
                terms |= {self._objective: weight[line], pick: ease}
                row = programme.row(terms, high=block.room[line] + ease)
                self._weighted[stage][row] = weight[line]

    def _picked(self, stage: str, columns: Floats) -> _Block:
        picks = self._picks.get(stage)
        return self._blocks[stage][int(columns[picks].argmax()) if picks else 0]

    def _spare(self, stage: str, block: _Block, columns: Floats) -> Floats:
        moved = columns[self._levers.get(stage, self._levers[""]).shift]
        spare: Floats = block.room - block.slope @ moved
        return spare - self._weight(block) * float(columns[self._objective])

    def _enter(self, columns: Floats) -> bool:
        """Lets in the lines that the answer misses most, and says whether there were any."""

        def spare(stage: str, block: _Block) -> Floats:
            return np.where(block.entered, np.inf, self._spare(stage, block, columns))

        worst = {s: spare(s, self._picked(s, columns)).min(initial=0) for s in self._blocks}
        missed = sorted((stage for stage in worst if worst[stage] < -MISSED), key=worst.__getitem__)
        for stage in missed[:STAGES_AT_ONCE]:
            for block in self._blocks[stage]:
                left = spare(stage, block)
                lines = np.argsort(left, kind="stable")[:ROWS_AT_ONCE]
                block.entered[lines[left[lines] < -MISSED]] = True
        return bool(missed)

    def _pressure(self, stage: str, answer: Answer) -> float:
        if self._effort is None:
            return math.fsum(abs(answer.duals[row]) * w for row, w in self._weighted[stage].items())
        block = self._picked(stage, answer.columns)
        return float(
            (self._spare(stage, block, answer.columns)[block.option.weight > 0] < TIGHT).any()
        )

    def _read(self, answer: Answer) -> Tuned:
        columns, front, choice = answer.columns, self._levers[""], dict[int, float]()
        merit = answer.value
        for stage in self._blocks:
            switchings = self._picked(stage, columns).option.switchings
            choice |= dict.fromkeys(switchings, ON)
            merit -= self._judge.goal.min_impact * len(switchings) * (stage not in self._picks)
        choice |= front.settings(self._offer, columns, self._start[0])
        before = self._start[0] if self._is_held else self._offer.positions(choice)
        for levers in (levers for stage, levers in self._levers.items() if stage):
            choice |= levers.settings(self._offer, columns, before)
        pressure = {stage: self._pressure(stage, answer) for stage in self._weighted}
        preventive = columns[front.position], columns[front.shift] * self._steps
        tight = {s: self._spare(s, self._picked(s, columns), columns) < TIGHT for s in self._picks}
        return Tuned(choice, float(columns[self._objective]), merit, preventive, pressure, tight)
