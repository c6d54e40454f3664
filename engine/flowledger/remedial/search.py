"""The best choice so far, and the ways to a better one. The exact model judges each."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

from flowledger.grid.request import Floats
from flowledger.remedial.actions import ON, PST, Choice
from flowledger.remedial.goal import Judge, Option
from flowledger.remedial.levers import shifts
from flowledger.remedial.milp import Effort
from flowledger.remedial.tuning import Tuned, Tuning

THOROUGH, QUICK = Effort(gap=0.0, nodes=2000), Effort(gap=1e-3, nodes=20)
FEW_RANGES = 12  # over all stages; so few are tuned thoroughly
BETTER = 1e-6  # a gain below this is rounding
RELINEARISATIONS = 4

Switchings = tuple[int, ...]
Held = tuple[Floats, Floats] | None
Pools = Mapping[str, Sequence[Switchings]]  # the sets of switchings that each stage may pick from


class Search:
    """Keeps the best feasible choice that it has seen, starting from none.

    With a `stage` and a choice to start from, it changes that stage alone, for its own rows.
    """

    def __init__(self, judge: Judge, start: Choice | None = None, stage: str | None = None) -> None:
        self.judge, self._offer, self.only = judge, judge.offer, stage
        self._actions = judge.model.actions
        self.stages = list(judge.model.stages) if stage is None else [stage]
        self.best: Choice = start or {}
        self._merit = judge.merit(self.best, stage)
        self.fixed = {at: v for at, v in self.best.items() if not self._is_open(at)}
        positions = self._offer.positions(self.best)
        self.held = (positions, shifts(self._offer.devices, positions)) if stage else None
        ranges = sum(len(self._offer.ranges(each)) for each in self.stages)
        self.effort = THOROUGH if ranges <= FEW_RANGES else QUICK
        self.like: Tuned | None = None  # the last answer for all stages

    def _is_open(self, at: int) -> bool:
        return self._actions[at].contingency in self.stages

    def consider(self, choice: Choice) -> bool:
        """Of equally good choices, the first stays."""
        if (merit := self.judge.merit(choice, self.only)) <= self._merit + BETTER:
            return False
        self.best, self._merit = dict(sorted(choice.items())), merit
        return True

    def _sets(self, stage: str) -> Iterator[Switchings]:
        own = self._offer.switchings(stage)
        for size in range(int(min(len(own), self.judge.caps[stage])) + 1):
            yield from combinations(own, size)

    def count(self) -> int:
        """How many states there are to solve if every set of switchings is tried."""
        sets = {}
        for stage in self.stages:
            own = len(self._offer.switchings(stage))
            sizes = range(int(min(own, self.judge.caps[stage])) + 1)
            sets[stage] = sum(math.comb(own, size) for size in sizes)
        first = sets.pop("", 1)
        return first * (1 + sum(each - 1 for each in sets.values()))

    def try_all(self) -> None:
        pools = {stage: list(self._sets(stage)) for stage in self.stages}
        for preventive in pools.pop("", [()]):
            self.tune(pools | ({} if self.only else {"": [preventive]}), self.fixed)
        # Another tap is another reactance, under which other curative actions may be the best.
        while self.polish():
            own = {} if self.only else {"": [self.switchings(self.best, "")]}
            self.tune(pools | own, self.best)

    def switched(self, choice: Choice, stage: str, switchings: Switchings) -> Choice:
        """The choice with other switchings in one stage."""
        own = set(self._offer.switchings(stage))
        return {at: v for at, v in choice.items() if at not in own} | dict.fromkeys(switchings, ON)

    def switchings(self, choice: Choice, stage: str) -> Switchings:
        return tuple(at for at in self._offer.switchings(stage) if at in choice)

    def options(self, pools: Pools, around: Choice) -> dict[str, list[Option]] | None:
        """None if some stage has none."""
        if "" in pools:
            around = self.switched(around, "", pools[""][0])
        found = {}
        for stage in sorted(pools):
            choices = (self.switched(around, stage, each) for each in pools[stage])
            options = (self.judge.option(choice, stage) for choice in choices)
            found[stage] = [option for option in options if option]
            if not found[stage]:
                return None
        return found

    def tune(self, pools: Pools, around: Choice) -> None:
        """A tap changes its shifter's reactance, so an answer is linearised until it holds."""
        seen = []
        for _ in range(RELINEARISATIONS):
            if (options := self.options(pools, around)) is None:
                return
            # Where the programme is large, one whose relaxation cannot win is not finished.
            floor = self._merit if self.effort is QUICK else -math.inf
            tuned = Tuning(self.judge, options, self.held).solve(self.effort, self.like, floor)
            if tuned is None or tuned.merit <= floor or tuned.choice in seen:
                return
            seen.append(tuned.choice)
            around = {**self.fixed, **tuned.choice}
            self.consider(around)
            objective, feasible = self.judge.score(around, self.only)
            if feasible and abs(objective - tuned.objective) <= self._precision(objective):
                return

    def _precision(self, objective: float) -> float:
        return max(self.judge.goal.tolerance, self.effort.gap * abs(objective))

    def polish(self) -> bool:
        """Tries the neighbouring taps on the exact model, where they are few. True on a gain."""
        before = self.best
        moves = [move for stage in self.stages for move in self._offer.ranges(stage)]
        taps = [move for move in moves if self._actions[move[0]].kind == PST]
        while self.effort is THOROUGH and any(
            self.consider(self._stepped(move, step)) for move in taps for step in (-1, 1)
        ):
            pass
        return self.best is not before

    def _stepped(self, move: tuple[int, ...], step: int) -> Choice:
        offer, stage = self._offer, self._actions[move[0]].contingency
        tap = float(offer.positions(self.best, stage)[offer.device_of[move[0]]]) + step
        rest = {at: setting for at, setting in self.best.items() if at not in move}
        if not all(self._actions[at].low <= tap <= self._actions[at].high for at in move):
            return self.best
        return rest | {at: tap for at in move if tap != offer.before(rest, at)}

    def retune(self, choice: Choice) -> None:
        """The best settings beside the choice's switchings."""
        own = {stage: self.switchings(choice, stage) for stage in self.stages}
        self.tune({s: distinct([()] * bool(s) + [own[s]]) for s in own}, choice)


def distinct(sets: Iterable[Switchings]) -> list[Switchings]:
    return list(dict.fromkeys(sets))
