"""Finds switchings a few at a time, where there are too many sets of them to try them all."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

from flowledger.remedial.milp import Effort
from flowledger.remedial.search import BETTER, THOROUGH, Held, Search, Switchings, distinct
from flowledger.remedial.tuning import Tuned, Tuning

ROUNDS = 4
PRESSING = 0.02  # a contingency's share in holding the objective down
SHORTLIST = 8  # switchings that stay in the running after one of them was taken
PAIRED = 5  # the best switchings, which are tried in pairs where none helps alone

State = dict[str, Switchings]


def climb(search: Search) -> None:
    """With taps relaxed; and then with whole taps too, where they are few."""
    _Climb(search, None).run()
    if search.effort is THOROUGH:
        _Climb(search, THOROUGH).run()


class _Climb:
    """Preventive and curative switchings take turns."""

    def __init__(self, search: Search, effort: Effort | None) -> None:
        self._search, self._effort = search, effort
        self._state = {stage: search.switchings(search.best, stage) for stage in search.stages}
        # What the last programme of each round may pick from.
        self._pools = {stage: [(), own] for stage, own in self._state.items()}

    def run(self) -> None:
        search, state = self._search, self._state
        for turn in range(ROUNDS):
            before, best = dict(state), search.best
            if search.only:
                self._improve(search.only, search.held, math.inf)
            else:
                self._pools[""] = [state[""]]
                self._improve("", None, math.inf)
                self._cure()
            if turn and state == before:
                break
            self._settle(retreat=not turn)
            if search.best is not best:
                state |= {stage: search.switchings(search.best, stage) for stage in state if stage}
            if state == before or (turn and search.best is best):
                break
        search.polish()

    def _settle(self, retreat: bool) -> None:
        """Whole taps and the cap may undo what was promised. Then fewer switchings are tried."""
        search, best = self._search, self._search.best
        pools = {stage: distinct(own) for stage, own in self._pools.items()}
        for preventive in reversed(pools.pop("", [()])):
            search.tune(pools | ({} if search.only else {"": [preventive]}), best)
            if search.best is not best or not retreat:
                return

    def _estimate(
        self, state: Mapping[str, Switchings], held: Held, effort: Effort | None, floor: float
    ) -> Tuned | None:
        """`held` leaves out the preventive stage, and keeps its devices where it says."""
        search = self._search
        around = search.switched(search.fixed, "", state[""]) if "" in state else search.fixed
        pools = {stage: [own] for stage, own in state.items() if stage or not held}
        if (options := search.options(pools, around)) is None:
            return None
        return Tuning(search.judge, options, held).solve(effort, search.like, floor)

    def _improve(self, stage: str, held: Held, enough: float) -> None:
        """Changes the stage's switchings while that helps, until the objective is `enough`."""
        search, state = self._search, self._state
        others = {s: own for s, own in state.items() if not (stage and s)}
        now = self._estimate(others | {stage: state[stage]}, held, self._effort, -math.inf)

        def ranked(changes: Iterable[Switchings]) -> list[tuple[Switchings, Tuned | None]]:
            found, floor = [], _merit(now)
            for change in changes:
                tried = others | {stage: _toggled(state[stage], change)}
                found.append((change, self._estimate(tried, held, self._effort, floor - BETTER)))
                floor = max(floor, _merit(found[-1][1]))
            return sorted(found, key=lambda pair: -_merit(pair[1]))

        running = search.judge.offer.switchings(stage)
        while running and not (now and now.objective >= enough):
            search.like = search.like if held else now
            singles = ranked((at,) for at in running)
            order = [at for (at,), _ in singles]
            change, best = singles[0]
            if _merit(best) <= _merit(now) + BETTER and len(order) > 1:
                change, best = ranked(combinations(order[:PAIRED], 2))[0]
            if stage and self._effort:
                self._pools[stage] += [_toggled(state[stage], [at]) for at in order[:2]]
            if _merit(best) <= _merit(now) + BETTER:
                return
            now, state[stage] = best, _toggled(state[stage], change)
            self._pools[stage].append(state[stage])
            running = [at for at in order if at not in change][:SHORTLIST]

    def _cure(self) -> None:
        """Finds switchings for the contingencies that hold the objective down, worst first."""
        alone = self._estimate({"": self._state[""]}, None, None, -math.inf)
        enough, done = alone.objective if alone else math.inf, {""}
        for effort in dict.fromkeys((self._effort, None)):
            while now := self._estimate(self._state, None, effort, -math.inf):
                self._search.like = now
                shares = {s: share for s, share in now.pressure.items() if s not in done}
                if max(shares.values(), default=0) < PRESSING:
                    break
                done.add(stage := max(shares, key=shares.__getitem__))
                whole = (
                    self._estimate(self._state, None, self._effort, -math.inf)
                    if self._effort
                    else now
                )
                self._improve(stage, (whole or now).preventive, enough)


def _toggled(switchings: Switchings, change: Sequence[int]) -> Switchings:
    return tuple(sorted({*switchings} ^ {*change}))


def _merit(tuned: Tuned | None) -> float:
    """Rounded, so that equal ones keep their order."""
    return round(tuned.merit, 6) if tuned else -math.inf
