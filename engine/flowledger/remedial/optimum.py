"""The choice of actions: the best that any search finds, less the actions that do too little."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import NamedTuple

from flowledger.remedial.actions import Choice
from flowledger.remedial.climb import climb
from flowledger.remedial.goal import Judge
from flowledger.remedial.search import BETTER, Search

HIGHS, OPENRAO = "highs", "openrao"


class Optimum(NamedTuple):
    choice: Choice
    objective: float
    exhaustive: bool  # every set of switchings was tried
    notes: list[str]


def optimise(judge: Judge, searches: Collection[str], most_states: float) -> Optimum:
    """Every set of switchings is tried if that takes at most `most_states` states of the grid."""
    if not judge.goal.counts.any():
        return Optimum({}, math.nan, True, [])
    search, notes = Search(judge), list[str]()
    exhaustive = HIGHS in searches and _run(search, most_states)
    if OPENRAO in searches and judge.offer.moves:
        from flowledger.remedial.openrao import propose

        proposal, notes = propose(judge)
        before = search.best
        search.consider(proposal)
        if HIGHS in searches and not exhaustive:
            search.retune(proposal)
            if search.best is not before:
                climb(search)
    choice = _pruned(judge, search.best)
    if judge.goal.each_contingency and HIGHS in searches:
        choice = _pruned(judge, _each_cured(judge, choice, most_states))
    if judge.score(choice).objective < judge.score({}).objective:
        choice = {}
    return Optimum(choice, judge.score(choice).objective, exhaustive, notes)


def _run(search: Search, most_states: float) -> bool:
    if exhaustive := search.count() <= most_states:
        search.try_all()
    else:
        climb(search)
    return exhaustive


def _each_cured(judge: Judge, choice: Choice, most_states: float) -> Choice:
    for stage, rows in judge.model.stages.items():
        if stage and judge.goal.counts[rows].any():
            search = Search(judge, choice, stage)
            _run(search, most_states)
            choice = search.best
    return choice


def _pruned(judge: Judge, choice: Choice) -> Choice:
    """Until each action has the minimum impact, or is needed for a constraint."""
    least, count = max(judge.goal.min_impact, BETTER), -1
    while count != len(choice):
        count = len(choice)
        for move in reversed(judge.moves(choice)):
            impact, is_needed = judge.impact(choice, move)
            if impact < least and not is_needed:
                choice = {at: setting for at, setting in choice.items() if at not in move}
    return choice
