"""When one contingency switches, is solved or is given up, and how its steps are improved."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from flowledger.grid.acstate import Solution
from flowledger.grid.fastac import MVA, NotModelled
from flowledger.grid.fastac.lane import Lane
from flowledger.grid.fastac.linear import Correction, Step, Steps
from flowledger.grid.request import Floats

TOLERANCE = 1e-4 / MVA  # at any bus
ROUGHLY = 0.1 / MVA  # near enough to see which limits are passed
MARGIN = 3  # times the mismatch, by which a limit must be passed
MOST_STEPS = 25  # between two switchings
MOST_SWITCHINGS = 15
# Beyond these a collapse is near, which only pypowsybl may judge.
LARGEST_VOLTAGE_CHANGE = 0.1
REALISTIC = (0.55, 1.8)


class Iteration:
    """Newton's steps on the corrected Jacobian of the base case, with Broyden's updates."""

    def __init__(self, lane: Lane) -> None:
        self.lane = lane
        self.correction: Correction | None = None
        self._steps: list[tuple[Steps, Step]] = []
        self._switchings = 0

    def is_solved(self, mismatch: Steps, size: float) -> bool:
        """If controllers switch, their rows of `mismatch` follow."""
        lane, model = self.lane, self.lane.model
        if not np.isfinite(size) or len(self._steps) >= MOST_STEPS:
            raise NotModelled("it does not converge")
        # Of units that share a voltage, one that has met its limit stays there: no guessing.
        near = TOLERANCE if len(model.controls.shared) else ROUGHLY
        if size < near and lane.switch(MARGIN * max(size, TOLERANCE)):
            self._switchings += 1
            if self._switchings > MOST_SWITCHINGS:
                raise NotModelled("its reactive limits do not settle")
            mismatch[model.count + model.controls.bus] = lane.control_mismatch()
            self._steps = []
        elif size < TOLERANCE:
            return True
        if not self._steps:
            self.correction = lane.correction()
        return False

    def take(self, step: Steps) -> None:
        """Improves the step in place, and leaves in it only what moves the voltages."""
        for (earlier, square), (later, _) in pairwise(self._steps):
            step += later * (_dot(earlier, step) / square)
        if self._steps:
            last, square = self._steps[-1]
            step /= 1 - _dot(last, step) / square
        self._steps.append((step.copy(), _dot(step, step)))
        slacks = self.lane.model.circuit.slacks
        self.lane.shared -= step[slacks]
        step[slacks] = 0

    def solution(self, voltages: Floats) -> Solution:
        self.lane.require_room()
        e, f = voltages.reshape(2, -1)
        size = np.sqrt(e * e + f * f)
        moved = abs(size - self.lane.model.sizes).max()
        if moved > LARGEST_VOLTAGE_CHANGE or size.min() < REALISTIC[0] or size.max() > REALISTIC[1]:
            raise NotModelled("a voltage is far from the base case's")
        return self.lane.outage.solution(voltages)


def _dot(one: Steps, other: Steps) -> Step:
    """Not by BLAS, whose sums depend on its number of threads."""
    return Step(np.einsum("i,i", one, other))
