"""The search over switchings. Every answer of a solver is judged on the exact model."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

from flowledger.grid.request import Floats
from flowledger.remedial.actions import ON, Choice
from flowledger.remedial.goal import Judge, Option
from flowledger.remedial.levers import shifts
from flowledger.remedial.milp import Effort
from flowledger.remedial.tuning import Tuned, Tuning

THOROUGH, QUICK = Effort(gap=0.0, nodes=2000), Effort(gap=1e-3, nodes=20)
FEW_RANGES = 12  # over all stages; so few are tuned thoroughly
BETTER = 1e-6  # a gain below this is rounding
PRESSING = 0.02  # a contingency's share in holding the objective down
RELINEARISATIONS = 4
ROUNDS = 4
SHORTLIST = 8  # switchings that stay in the running after one of them was taken

Switchings = tuple[int, ...]
Held = tuple[Floats, Floats] | None
Pools = Mapping[str, Sequence[Switchings]]  # the sets of switchings that each stage may pick from


class Search:
    """Keeps the best feasible choice that it has seen, starting from none.

    With a `stage` and a choice to start from, it changes that stage alone, for its own rows.
    """

    def __init__(self, judge: Judge, start: Choice | None = None, stage: str | None = None) -> None:
        self._judge, self._offer, self._only = judge, judge.offer, stage
        self._actions = judge.model.actions
        self._stages = list(judge.model.stages) if stage is None else [stage]
        self.best: Choice = start or {}
        self._merit = judge.merit(self.best, stage)
        self._fixed = {at: v for at, v in self.best.items() if not self._is_open(at)}
        positions = self._offer.positions(self.best)
        self._held = (positions, shifts(self._offer.devices, positions)) if stage else None
        ranges = sum(len(self._offer.ranges(each)) for each in self._stages)
        self._effort = THOROUGH if ranges <= FEW_RANGES else QUICK
        self._like: Tuned | None = None  # the last answer for all stages

    def _is_open(self, at: int) -> bool:
        return self._actions[at].contingency in self._stages

    def consider(self, choice: Choice) -> bool:
        """Of equally good choices, the first stays."""
        if (merit := self._judge.merit(choice, self._only)) <= self._merit + BETTER:
            return False
        self.best, self._merit = dict(sorted(choice.items())), merit
        return True

    def _sets(self, stage: str) -> Iterator[Switchings]:
        own = self._offer.switchings(stage)
        for size in range(int(min(len(own), self._judge.caps[stage])) + 1):
            yield from combinations(own, size)

    def count(self) -> int:
        """How many states there are to solve if every set of switchings is tried."""
        sets = {}
        for stage in self._stages:
            own = len(self._offer.switchings(stage))
            sizes = range(int(min(own, self._judge.caps[stage])) + 1)
            sets[stage] = sum(math.comb(own, size) for size in sizes)
        first = sets.pop("", 1)
        return first * (1 + sum(each - 1 for each in sets.values()))

    def try_all(self) -> None:
        pools = {stage: list(self._sets(stage)) for stage in self._stages}
        for preventive in pools.pop("", [()]):
            self._tune(pools | ({} if self._only else {"": [preventive]}), self._fixed)
        self._polish()

    def _switched(self, choice: Choice, stage: str, switchings: Switchings) -> Choice:
        """The choice with other switchings in one stage."""
        own = set(self._offer.switchings(stage))
        return {at: v for at, v in choice.items() if at not in own} | dict.fromkeys(switchings, ON)

    def _switchings(self, choice: Choice, stage: str) -> Switchings:
        return tuple(at for at in self._offer.switchings(stage) if at in choice)

    def _options(self, pools: Pools, around: Choice) -> dict[str, list[Option]] | None:
        """None if some stage has none."""
        if "" in pools:
            around = self._switched(around, "", pools[""][0])
        found = {}
        for stage in sorted(pools):
            choices = (self._switched(around, stage, each) for each in pools[stage])
            options = (self._judge.option(choice, stage) for choice in choices)
            found[stage] = [option for option in options if option]
            if not found[stage]:
                return None
        return found

    def _tune(self, pools: Pools, around: Choice) -> None:
        """A tap changes its shifter's reactance, so an answer is linearised until it holds."""
        seen = []
        for _ in range(RELINEARISATIONS):
            if (options := self._options(pools, around)) is None:
                return
            tuned = Tuning(self._judge, options, self._held).solve(self._effort, self._like)
            if tuned is None or tuned.choice in seen:
                return
            seen.append(tuned.choice)
            around = {**self._fixed, **tuned.choice}
            self.consider(around)
            objective, feasible = self._judge.score(around, self._only)
            if feasible and abs(objective - tuned.objective) <= self._precision(objective):
                return

    def _precision(self, objective: float) -> float:
        return max(self._judge.goal.tolerance, self._effort.gap * abs(objective))

    def _polish(self) -> None:
        """Tries the neighbouring taps on the exact model, where they are few."""
        moves = [move for stage in self._stages for move in self._offer.ranges(stage)]
        taps = [move for move in moves if self._actions[move[0]].kind == "pst"]
        while self._effort is THOROUGH and any(
            self.consider(self._stepped(move, step)) for move in taps for step in (-1, 1)
        ):
            pass

    def _stepped(self, move: tuple[int, ...], step: int) -> Choice:
        offer, stage = self._offer, self._actions[move[0]].contingency
        tap = float(offer.positions(self.best, stage)[offer.device_of[move[0]]]) + step
        rest = {at: setting for at, setting in self.best.items() if at not in move}
        if not all(self._actions[at].low <= tap <= self._actions[at].high for at in move):
            return self.best
        return rest | {at: tap for at in move if tap != offer.before(rest, at)}

    def retune(self, choice: Choice) -> None:
        """The best settings beside the choice's switchings."""
        own = {stage: self._switchings(choice, stage) for stage in self._stages}
        self._tune({s: _distinct([()] * bool(s) + [own[s]]) for s in own}, choice)

    def climb(self) -> None:
        """Takes or drops one switching at a time, by what the relaxed programme says of it."""
        state = {stage: self._switchings(self.best, stage) for stage in self._stages}
        pools = {stage: _distinct([(), state[stage]]) for stage in self._stages}
        for turn in range(ROUNDS):
            before, path = dict(state), list[Switchings]()
            if self._only:
                pools[self._only] += self._path(state, self._only, self._held, math.inf)
            else:
                path = self._path(state, "", None, math.inf)
                self._cure(state, pools)
                pools[""] = [state[""]]
            if turn and state == before:
                break
            merit = self._merit
            self._tune({stage: _distinct(own) for stage, own in pools.items()}, self.best)
            # Whole taps and the cap may undo what the relaxed programme promised.
            for earlier in reversed([before.get("", ()), *path][:-1] if not turn else []):
                if self._merit == merit:
                    self._tune(
                        {s: _distinct(own) for s, own in pools.items()} | {"": [earlier]}, self.best
                    )
            if turn and self._merit == merit:
                break
            state |= {s: self._switchings(self.best, s) for s in state if s and self._merit > merit}
            if state == before:
                break
        self._polish()

    def _estimate(
        self, state: Mapping[str, Switchings], held: Held = None, floor: float = -math.inf
    ) -> Tuned | None:
        """`held` leaves out the preventive stage, and keeps its devices where it says."""
        around = self._switched(self._fixed, "", state[""]) if "" in state else self._fixed
        pools = {stage: [own] for stage, own in state.items() if stage or not held}
        options = self._options(pools, around)
        return (
            Tuning(self._judge, options, held).solve(None, self._like, floor) if options else None
        )

    def _path(
        self, state: dict[str, Switchings], stage: str, held: Held, enough: float
    ) -> list[Switchings]:
        """Improves the stage's switchings in `state` until the objective is `enough`."""
        others = {s: own for s, own in state.items() if not (stage and s)}
        now = self._estimate(others | {stage: state[stage]}, held)
        running, path = self._offer.switchings(stage), []
        while running and not (now and now.objective >= enough):
            self._like = self._like if held else now
            found, best = dict[int, Tuned | None](), _merit(now)
            tried = {at: tuple(sorted({*state[stage]} ^ {at})) for at in running}
            for at in running:
                found[at] = self._estimate(others | {stage: tried[at]}, held, best - BETTER)
                best = max(best, _merit(found[at]))
            ranked = sorted(running, key=lambda at: -_merit(found[at]))
            if best <= _merit(now) + BETTER:
                break
            now, state[stage] = found[ranked[0]], tried[ranked[0]]
            running = ranked[1 : 1 + SHORTLIST]
            path.append(state[stage])
        return path

    def _cure(self, state: dict[str, Switchings], pools: dict[str, list[Switchings]]) -> None:
        """Finds switchings for the contingencies that hold the objective down, worst first."""
        alone = self._estimate({"": state[""]})
        enough, done = alone.objective if alone else math.inf, {""}
        while now := self._estimate(state):
            self._like = now
            shares = {s: share for s, share in now.pressure.items() if s not in done}
            if max(shares.values(), default=0) < PRESSING:
                return
            done.add(stage := max(shares, key=shares.__getitem__))
            pools[stage] += self._path(state, stage, now.preventive, enough)


def _merit(tuned: Tuned | None) -> float:
    """Rounded, so that equal ones keep their order."""
    return round(tuned.merit, 6) if tuned else -math.inf


def _distinct(sets: Iterable[Switchings]) -> list[Switchings]:
    return list(dict.fromkeys(sets))
