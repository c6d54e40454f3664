"""The taps and set points of one stage, as columns and rows of a programme."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from flowledger.grid.request import Floats
from flowledger.remedial.actions import PST
from flowledger.remedial.devices import Device
from flowledger.remedial.milp import Programme
from flowledger.remedial.offer import Offer

NUDGE = 1e-3  # the cost of crossing a whole range, so that of equal settings the nearest wins
DECIMALS = 3  # of a set point in MW


def reach(offer: Offer, stage: str, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The positions that a stage can end on, from those that the stage before it can."""
    before = list(zip(low.tolist(), high.tolist(), strict=True))
    after = list(before)
    for at in (at for move in offer.ranges(stage) for at in move):
        action, device = offer.actions[at], offer.device_of[at]
        least, most = before[device]
        first, last = max(action.low, least + action.down), min(action.high, most + action.up)
        if first <= last:
            after[device] = min(least, first), max(most, last)
    lows, highs = np.reshape(after, (-1, 2)).T
    return lows, highs


def shifts(devices: Sequence[Device], positions: Floats) -> Floats:
    return np.array([d.shift(p) for d, p in zip(devices, positions.tolist(), strict=True)], float)


@dataclass(frozen=True)
class Terms:
    """With `exact`, each tap has its own angle. Otherwise the angles are taken as evenly spaced."""

    offer: Offer
    cost: float  # of using an action
    exact: bool


class Levers:
    """A column for each device's position, and one for its shift, counted in steps."""

    def __init__(self, position: list[int], shift: list[int], low: Floats, high: Floats) -> None:
        self.position, self.shift, self.low, self.high = position, shift, low, high
        self.used: dict[tuple[int, ...], int] = {}

    @classmethod
    def held(cls, programme: Programme, offer: Offer, positions: Floats, moved: Floats) -> Levers:
        """Devices that stay at `positions`, where their shifts are `moved`."""
        steps = [device.step for device in offer.devices]
        position, shift = (
            [programme.column(value, value) for value in values.tolist()]
            for values in (positions, moved / steps)
        )
        return cls(position, shift, positions, positions)

    def then(self, programme: Programme, terms: Terms, stage: str, around: Floats) -> Levers:
        """After the stage's ranges. Even spacing is right at the positions `around`."""
        offer = terms.offer
        after = Levers([*self.position], [*self.shift], *reach(offer, stage, self.low, self.high))
        for move in offer.ranges(stage):
            used = after.used[move] = programme.column(0, 1, -terms.cost, whole=True)
            for at in move:
                self._move(programme, offer, after, at, used)
                after._angle(programme, terms, offer.device_of[at], around)
            for one, other in pairwise(offer.device_of[at] for at in move):
                after._equal(programme, one, other, used)
        return after

    def _move(self, programme: Programme, offer: Offer, after: Levers, at: int, used: int) -> None:
        action, device = offer.actions[at], offer.device_of[at]
        low, high, before = after.low[device], after.high[device], self.position[device]
        now = after.position[device] = programme.column(low, high, whole=action.kind == PST)
        rise, fall = (programme.column(0, high - low, -NUDGE / max(high - low, 1)) for _ in "+-")
        programme.row({now: 1, before: -1, rise: -1, fall: 1}, 0, 0)
        up, down = (
            min(action.up, high - self.low[device]),
            max(action.down, low - self.high[device]),
        )
        programme.row({now: 1, before: -1, used: -up}, high=0)
        programme.row({now: 1, before: -1, used: -down}, low=0)
        # A device may stand outside the range for as long as it is not moved.
        if action.low > low:
            programme.row({now: 1, used: low - action.low}, low=low)
        if action.high < high:
            programme.row({now: 1, used: high - action.high}, high=high)

    def _angle(self, programme: Programme, terms: Terms, at: int, around: Floats) -> None:
        device, position = terms.offer.devices[at], self.position[at]
        if device.taps is None:
            self.shift[at] = position
            return
        low, high, step = int(self.low[at]), int(self.high[at]), device.step
        shift = self.shift[at] = programme.column(-np.inf, np.inf)
        if terms.exact:
            angles = {tap: device.shift(tap) / step for tap in range(low, high + 1)}
            is_at = {tap: programme.column(0, 1, whole=True) for tap in angles}
            programme.row(dict.fromkeys(is_at.values(), 1), 1, 1)
            programme.row({position: -1, **{is_at[tap]: tap for tap in angles}}, 0, 0)
            programme.row({shift: -1, **{is_at[tap]: angles[tap] for tap in angles}}, 0, 0)
        else:
            slope = (device.shift(high) - device.shift(low)) / step / max(high - low, 1)
            offset = device.shift(around[at]) / step - slope * around[at]
            programme.row({shift: 1, position: -slope}, offset, offset)

    def _equal(self, programme: Programme, one: int, other: int, used: int) -> None:
        """Parallel devices that start apart stay so until they are used."""
        for first, second in ((one, other), (other, one)):
            apart = max(self.high[first] - self.low[second], 0)
            terms = {self.position[first]: 1, self.position[second]: -1, used: apart}
            programme.row(terms, high=apart)

    def settings(self, offer: Offer, columns: Floats, before: Floats) -> dict[int, float]:
        """Of the actions that move their device from where it was `before`."""
        found = {}
        for at in (at for move, used in self.used.items() if columns[used] > 0.5 for at in move):
            action, device = offer.actions[at], offer.device_of[at]
            digits, then = 0 if action.kind == PST else DECIMALS, float(before[device])
            if (now := round(float(columns[self.position[device]]), digits)) != round(then, digits):
                low, high = max(action.low, then + action.down), min(action.high, then + action.up)
                found[at] = min(max(now, low), high) + 0.0
        return found
