"""One contingency on its way to a solution: its shared power, and its controllers' limits."""

from __future__ import annotations

import numpy as np

from flowledger.grid.fastac import NotModelled, jacobian
from flowledger.grid.fastac.linear import Correction
from flowledger.grid.fastac.model import Model
from flowledger.grid.fastac.outage import Outage
from flowledger.grid.request import Flags, Floats, Ints

# OpenLoadFlow keeps a controller at its limit after the third time. Which one that befalls
# depends on its own path, so we stop a round earlier.
MOST_RETURNS = 1
MOST_RELEASED = 40  # more are no longer a correction of low rank
# OpenLoadFlow first has the whole mismatch on the slack, and can diverge there.
SLACK_ANGLES = (0.1, 0.2)  # radians across a branch: for the base case's mismatch, and the state's


class Lane:
    """`from_base` goes on from the base case, as a security analysis does, not from the file."""

    def __init__(self, model: Model, outage: Outage, from_base: bool) -> None:
        self.model, self.outage, controls = model, outage, model.controls
        self._sharing = model.from_base if from_base else model.takers.from_file
        self._at_start = np.zeros_like(model.shared) if from_base else model.shared
        self.shared = self._at_start.copy()
        self._running, self._limits, self._side = model.running, model.limits, model.side.copy()
        self._alive = np.ones(len(controls.bus), bool)
        self._stops = np.zeros(len(controls.bus), np.int64)
        if not from_base:
            self._start_anew()
        if len(outage.lost):
            self._lose(outage.lost)
        self._powers = self._sharing.origin
        self._output = self._error = np.zeros(len(controls.bus))
        self._at_limits()

    def _start_anew(self) -> None:
        """A load flow starts with no unit at a limit, and its path can decide where it ends."""
        model = self.model
        if model.sensors and not model.sensors.isdisjoint(self.outage.elements()):
            raise NotModelled("it moves the element at which a unit measures its voltage")
        if np.count_nonzero(self._side) <= MOST_RELEASED:
            self._side[:] = 0
        elif len(model.controls.shared) or model.blocked:
            raise NotModelled("which units end at a limit depends on the path of the load flow")

    def _lose(self, lost: Ints) -> None:
        model, controls = self.model, self.model.controls
        takers = model.takers.index[lost]
        self._sharing = self._sharing.without(takers[takers >= 0])
        self._running = ~np.isin(controls.units, lost)
        if np.isin(lost, controls.keyed).any():
            raise NotModelled("it loses a unit that holds a voltage with others")
        self._alive = np.bincount(controls.controller, self._running) > 0
        self._side[~self._alive] = 1
        self._require_holder(self._side == 0)
        voltage = model.sizes[controls.bus]
        self._limits = model.limits_at(self._running, self._sharing.origin, voltage)

    def _require_holder(self, on: Flags) -> None:
        circuit = self.model.circuit
        if not np.bincount(circuit.area[self.model.controls.bus], on, len(circuit.slacks)).all():
            raise NotModelled("no unit is left to hold the voltage")

    def _at_limits(self) -> None:
        self._off = np.flatnonzero(self._side)
        self._off_side = (self._side[self._off] > 0).astype(np.int64)
        if len(self.model.controls.shared):
            self._parts = self.model.controls.parts(self._side == 0)

    def dispatch(self) -> Floats:
        """At each bus that has takers."""
        self._powers = self._sharing.powers(self.shared)
        return self.model.takers.by_bus(self._powers)

    def observe(self, output: Floats, held: Floats, own: Floats) -> None:
        """What each controller gives, the voltage that it holds, and that of its own bus."""
        controls = self.model.controls
        self._output, self._error = output, controls.stiffness * (held - controls.target)
        if controls.limits_vary and controls.limited:
            self._limits = self.model.limits_at(self._running, self._powers, own)

    def control_mismatch(self) -> Floats:
        controls, output, mismatch = self.model.controls, self._output, self._error.copy()
        if len(shared := controls.shared):
            totals = np.bincount(controls.group, output * (self._side == 0))
            mismatch[shared] += (output - self._parts * totals[controls.group])[shared]
        mismatch[self._off] = output[self._off] - self._limits[self._off_side, self._off]
        return mismatch

    def switch(self, margin: float) -> bool:
        """Moves the controllers that should go to a limit, or back, by more than `margin`."""
        model, side = self.model, self._side
        if not model.controls.limited:
            return False
        on = side == 0
        above = on & (self._output > self._limits[1] + margin)
        below = on & (self._output < self._limits[0] - margin)
        back = (side * self._error > margin) & self._alive
        if not (above.any() or below.any() or back.any()):
            return False
        self._require_holder(on & ~above & ~below)
        if (self._stops[back] > MOST_RETURNS).any():
            raise NotModelled("a unit keeps leaving its reactive limit")
        self._stops += above | below
        side[above], side[below], side[back] = 1, -1, 0
        self._at_limits()
        return True

    def require_room(self) -> None:
        self._sharing.require_room(self.shared)
        angles = abs(np.stack([self._at_start, self.shared])) * self.model.slack_angle
        if (angles.T > SLACK_ANGLES).any():
            raise NotModelled("the slack may not carry the mismatch until it is shared")

    def correction(self) -> Correction | None:
        """From the base case's Jacobian to this state's."""
        return jacobian.correction(self.model, self.outage, self._side == 0)
