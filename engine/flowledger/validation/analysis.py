"""How far a circumstance can be realised, and the most similar one that can be."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flowledger.grid.request import Flags, Floats
from flowledger.validation.allowance import Cap
from flowledger.validation.outcomes import Outcomes
from flowledger.validation.search import Search
from flowledger.validation.step import Goal
from flowledger.validation.system import Point, System


@dataclass(frozen=True)
class Analysis:
    remedied: Point  # the circumstance, with the actions that leave the least overload
    alternative: Point  # the nearest outcome that is secure, or failing that least overloaded


@dataclass(frozen=True)
class Analyst:
    system: System
    search: Search
    caps: Sequence[Cap]
    tolerance: float

    def analyse(
        self, positions: Floats, limit: Floats, firm: Flags, outcomes: Outcomes | None
    ) -> Analysis:
        """No action may take a `firm` row past its limit. An alternative needs `outcomes`."""
        search, hard = self.search, np.where(firm, limit, np.inf)
        goal, remedied = Goal(positions, limit, hard, self.caps), self.system.at(positions, {})
        if not self._is_secure(remedied, limit):
            remedied = search.pruned(goal, search.run(goal, remedied))
        if self._is_secure(remedied, limit) or outcomes is None:
            return Analysis(remedied, remedied)
        nearest = search.run(Goal(positions, limit, hard, self.caps, outcomes), remedied)
        nearest = self._with_all_help(nearest, positions, limit)
        remedied = search.better(goal, remedied, nearest.choice)
        return Analysis(remedied, remedied if self._is_secure(remedied, limit) else nearest)

    def _is_secure(self, point: Point, limit: Floats) -> bool:
        return bool((point.flow <= limit + self.tolerance).all())

    def _with_all_help(self, nearest: Point, positions: Floats, limit: Floats) -> Point:
        """Adds the actions that the alternative can do without but the circumstance cannot, so that
        no element that an action could cure counts as a cause of the reduction."""
        rise = self.system.quickly_at(positions, nearest.choice).flow - nearest.flow
        aim, held = limit - np.maximum(rise, 0), np.maximum(limit, nearest.flow)
        return self.search.settle(Goal(nearest.positions, aim, held, self.caps), nearest)[0]
