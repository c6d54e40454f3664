"""Iterates many contingencies side by side, a column each, until each has converged."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from flowledger.grid.acstate import Solution
from flowledger.grid.fastac import MVA, NotModelled
from flowledger.grid.fastac.lane import Lane
from flowledger.grid.fastac.linear import Correction, Steps
from flowledger.grid.fastac.model import Model
from flowledger.grid.request import Floats

TOLERANCE = 1e-4 / MVA  # at any bus
ROUGHLY = 0.1 / MVA  # near enough to see which limits are passed
MARGIN = 3  # times the mismatch, by which a limit must be passed
MOST_STEPS = 25  # between two switchings
MOST_SWITCHINGS = 15
LARGEST_STEP = 1.0  # radians, or of a voltage
LARGEST_VOLTAGE_CHANGE = 0.25  # beyond it a collapse is near, and only pypowsybl may judge that
REALISTIC = (0.55, 1.8)  # inside OpenLoadFlow's range


class Column:
    """A lane's iteration: steps on the corrected base-case Jacobian, with Broyden's updates."""

    def __init__(self, name: str, lane: Lane) -> None:
        self.name, self.lane = name, lane
        self.correction: Correction | None = None
        self._steps: list[tuple[Steps, float]] = []
        self._switchings = 0
        self.total = 0

    def review(self, mismatch: Floats, size: float, voltages: Floats) -> bool:
        """Whether it is solved. If controllers switch, their rows of `mismatch` follow."""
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
            self.correction = lane.correction(voltages)
        return False

    def improve(self, step: Steps) -> None:
        steps = self._steps
        for (earlier, square), (later, _) in zip(steps, steps[1:], strict=False):
            step += later * np.float32(_dot(earlier, step) / square)
        if steps:
            last, square = steps[-1]
            step /= np.float32(1 - _dot(last, step) / square)
        steps.append((step.copy(), _dot(step, step)))
        self.total += 1


def _dot(one: Steps, other: Steps) -> float:
    """Not by BLAS, whose sums depend on its number of threads."""
    return np.einsum("i,i", one, other)


def solve(model: Model, lanes: dict[str, Lane]) -> Iterator[tuple[str, Solution | NotModelled]]:
    columns = [Column(name, lane) for name, lane in lanes.items()]
    start = np.concatenate([model.voltages.real, model.voltages.imag])
    voltages = np.repeat(start[:, None], len(columns), axis=1)
    while columns:
        mismatch = _mismatch(model, voltages, [column.lane for column in columns])
        sizes = np.maximum(mismatch.max(axis=0), -mismatch.min(axis=0))
        going = []
        for at, column in enumerate(columns):
            try:
                if column.review(mismatch[:, at], sizes[at], voltages[:, at]):
                    yield column.name, _result(model, column.lane, voltages[:, at].copy())
                else:
                    going.append(at)
            except NotModelled as reason:
                yield column.name, reason
        if not going:
            return
        if len(going) < len(columns):
            columns = [columns[at] for at in going]
            voltages, mismatch = voltages.take(going, axis=1), mismatch.take(going, axis=1)
        steps = model.factor.solve(mismatch, [column.correction for column in columns])
        steps = steps.T.copy()
        for column, step in zip(columns, steps, strict=True):
            column.improve(step)
            column.lane.shared -= step[model.circuit.slacks]
        steps[:, model.circuit.slacks] = 0
        _move(voltages, steps.T.copy())


def _mismatch(model: Model, voltages: Floats, lanes: list[Lane]) -> Floats:
    count, controls = model.count, model.controls
    currents = model.admittance @ voltages
    for at, lane in enumerate(lanes):
        rows = lane.outage.rows
        currents[rows, at] += np.einsum("ij,j->i", lane.outage.currents, voltages[rows, at])
    (e, f), (a, b) = (each.reshape(2, count, -1) for each in (voltages, currents))
    mismatch = np.empty_like(voltages)
    mismatch[:count] = e * a + f * b
    mismatch[count:] = f * a - e * b
    mismatch -= model.fixed_at_bus[:, None]
    for at, lane in enumerate(lanes):
        mismatch[lane.outage.rows, at] += lane.outage.lost_power
        mismatch[lane.outage.dead_rows, at] = 0
        for link in model.links:
            ends = list(link.buses)
            mismatch[ends, at] += link.drawn(*map(complex, e[ends, at], f[ends, at]))
    mismatch[model.takers.buses] -= np.array([lane.dispatch() for lane in lanes]).T
    rows = count + controls.bus
    held, own = (
        np.sqrt(e[bus] ** 2 + f[bus] ** 2).T.copy() for bus in (controls.held, controls.bus)
    )
    for lane, *seen in zip(lanes, mismatch[rows].T.copy(), held, own, strict=True):
        lane.observe(*seen)
    mismatch[rows] = np.array([lane.control_mismatch() for lane in lanes]).T
    return mismatch


def _move(voltages: Floats, steps: Steps) -> None:
    (e, f), (angle, size) = (each.reshape(2, -1, steps.shape[1]) for each in (voltages, steps))
    # A rotation by Cayley's formula, which needs no sine.
    half = angle / 2
    turn = half * half
    scale = (1 - size) / (1 + turn)
    along, across = -(size + 2 * turn * scale), angle * scale
    e_change = e * along + f * across
    f += f * along - e * across
    e += e_change


def _result(model: Model, lane: Lane, voltages: Floats) -> Solution:
    lane.require_settled()
    e, f = voltages.reshape(2, -1)
    size = np.sqrt(e * e + f * f)
    if not (REALISTIC[0] < size.min() and size.max() < REALISTIC[1]) or (
        abs(size - abs(model.voltages)).max() > LARGEST_VOLTAGE_CHANGE
    ):
        raise NotModelled("a voltage is far from the base case's")
    return lane.outage.solution(voltages)
