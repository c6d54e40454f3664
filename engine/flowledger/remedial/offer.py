"""The offered actions that fit a grid: the device of each, and which must move together."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from flowledger.errors import InputError, listing
from flowledger.grid.model import Change, TapChanger
from flowledger.grid.prepared import Loaded
from flowledger.grid.request import Case, Floats
from flowledger.grid.states import State
from flowledger.remedial.actions import (
    HVDC,
    INITIAL,
    ON,
    PST,
    SWITCHING,
    Action,
    Choice,
    MarketLink,
    in_stage,
)
from flowledger.remedial.devices import Device, area_of, phase_shifter, unit, with_tap_tables
from flowledger.remedial.links import Links

ROUNDING = 1e-9


class Offer:
    """An action that cannot be used is `left_out`, with the reason; an initial one is refused.

    A stage is a contingency's name for its curative actions, and empty for the preventive ones.
    """

    def __init__(
        self,
        offered: Iterable[Action],
        stages: Collection[str],
        case: Case,
        loaded: Loaded,
        base: State,
        markets: Sequence[MarketLink],
    ) -> None:
        """Actions of other `stages` reach no row. They are only checked."""
        self._links = Links(loaded, base, markets)
        self._case, self._loaded, self._base = case, loaded, base
        self.left_out: list[str] = []
        self._devices: dict[object, Device] = {}
        self._ends: dict[object, Device] = {}
        self._changes: dict[object, Change] = {}
        opened = (step.element for step in case.switching if step.kind == "open")
        self._out = {end for named in opened for end in loaded.board.terminals(named)}
        in_order = sorted(offered, key=lambda action: action.order)
        fitted = [found for action in in_order if (found := self._fitted(action))]
        self.actions = tuple(self._compatible([a for a in fitted if a.contingency in stages]))
        self.left_out = sorted(set(self.left_out))
        ranged = {at: self._device(a) for at, a in enumerate(self.actions) if a.kind != SWITCHING}
        distinct = {device.identity: device for device in ranged.values()}
        self.devices = with_tap_tables(list(distinct.values()), loaded)
        self.device_of = {at: [*distinct].index(each.identity) for at, each in ranged.items()}
        self.initial = {
            at: ON if action.steps else action.value
            for at, action in enumerate(self.actions)
            if action.when == INITIAL
        }
        # What is set in one go, by stage: a switching, a device, or parallel devices.
        moves: dict[str, dict[object, list[int]]] = {}
        for at, action in enumerate(self.actions):
            if action.when != INITIAL:
                key = (action.kind, action.group) if action.group else at
                moves.setdefault(action.contingency, {}).setdefault(key, []).append(at)
        self.moves = {stage: [*map(tuple, own.values())] for stage, own in moves.items()}

    def switchings(self, stage: str) -> list[int]:
        return [move[0] for move in self.moves.get(stage, ()) if move[0] not in self.device_of]

    def ranges(self, stage: str) -> list[tuple[int, ...]]:
        return [move for move in self.moves.get(stage, ()) if move[0] in self.device_of]

    def positions(self, choice: Choice, stage: str = "") -> Floats:
        """Of each device, after the initial settings and the choice's actions up to the stage."""
        positions = np.array([device.start for device in self.devices], float)
        for at, setting in sorted({**self.initial, **choice}.items()):
            if at in self.device_of and self.actions[at].contingency in ("", stage):
                positions[self.device_of[at]] = setting
        return positions

    def before(self, choice: Choice, at: int) -> float:
        """Where the instant before leaves the action's device."""
        action, device = self.actions[at], self.device_of[at]
        if action.when == INITIAL:
            return self.devices[device].start
        return float(self.positions(choice if action.contingency else {})[device])

    def allows(self, choice: Choice) -> bool:
        """Whether settings are in range, parallel devices equal, and no switchings contradict."""
        for stage in {self.actions[at].contingency for at in choice}:
            own, positions = in_stage(choice, self.actions, stage), self.positions(choice, stage)
            if not self.agree([at for at in own if at not in self.device_of]):
                return False
            for move in (move for move in self.ranges(stage) if any(at in own for at in move)):
                if len({positions[self.device_of[at]] for at in move}) > 1:
                    return False
        return all(self._in_range(choice, at) for at in choice if at in self.device_of)

    def can_be(self, choice: Choice) -> bool:
        """Whether each setting is a number, and each tap one that its shifter has."""
        pairs = [
            (self.devices[self.device_of[at]], choice[at]) for at in {*choice} & {*self.device_of}
        ]
        return all(
            setting in range(int(device.low), int(device.high) + 1)
            if device.kind == PST
            else math.isfinite(setting)
            for device, setting in pairs
        )

    def _in_range(self, choice: Choice, at: int) -> bool:
        action, change = self.actions[at], choice[at] - self.before(choice, at)
        within = action.down - ROUNDING <= change <= action.up + ROUNDING
        return within and action.low <= choice[at] <= action.high

    def agree(self, switchings: Sequence[int]) -> bool:
        """Whether no two of them set one thing differently."""
        seen: dict[object, int] = {}
        changes = [self._change(self.actions[at]) for at in switchings]
        pairs = (pair for c in changes for pair in (*c.terminals.items(), *c.taps.items()))
        return all(seen.setdefault(what, value) == value for what, value in pairs)

    def _device(self, action: Action) -> Device:
        if (key := (action.kind, action.element, action.to)) not in self._devices:
            if action.kind == HVDC:
                self._devices[key] = self._links.device_for(action)
            elif action.kind == PST:
                self._devices[key] = phase_shifter(action.element, self._loaded)
            else:
                self._devices[key] = unit(action.element, self._loaded, self._base)
        return self._devices[key]

    def _change(self, action: Action) -> Change:
        if action.steps not in self._changes:
            closed = self._base.topology.closed
            self._changes[action.steps] = self._loaded.board.change(action.steps, closed)
        return self._changes[action.steps]

    def _leave_out(self, action: Action, why: str, remedy: str = "") -> None:
        if action.when == INITIAL:
            cause = f"the initial setting `{action.name}` cannot be applied: {why}"
            raise InputError(action.place, cause, remedy or "Correct it, or remove it.")
        where = f" ({action.place})" if action.place else ""
        self.left_out.append(f"{action.name}{where} is left out: {why} {remedy}".strip())

    def _fitted(self, action: Action) -> Action | None:
        """The action within what its device can do, or None if it is left out."""
        try:
            return self._switching(action) if action.kind == SWITCHING else self._range(action)
        except InputError as error:
            self._leave_out(action, error.cause, error.remedy)
            return None

    def _switching(self, action: Action) -> Action | None:
        closes = {end for end, closed in self._change(action).terminals.items() if closed}
        if closes & self._out:
            raise InputError(None, "it closes an element that is in a planned outage.", "")
        lost = self._case.contingencies[action.contingency].lost if action.contingency else ()
        # What has just tripped is not closed again. That is no fault of a list for all outages.
        tripped = {end for named in lost for end in self._loaded.board.terminals(named)}
        return None if closes & tripped else action

    def _range(self, action: Action) -> Action:
        device = self._device(action)
        areas = {area_of(site, self._base) for site in device.sites}
        if -1 in areas:
            raise InputError(None, f"`{device.name}` is out of service.", "")
        if len(areas) > 1:
            cause = f"`{device.name}` joins two synchronous areas, so it would move net positions."
            raise InputError(None, cause, "")
        is_initial = action.when == INITIAL
        low = max(action.value if is_initial else action.low, device.low)
        high = min(action.value if is_initial else action.high, device.high)
        if not device.start_is_known and (math.isfinite(low) or math.isfinite(high)):
            cause = f"the nodes of `{device.name}` hold more than a link, so its flow is not known."
            remedy = "Name the units that stand for its converters."
            raise InputError(None, cause, remedy)
        if low > high:
            cause = f"`{device.name}` can only be set from {device.low:g} to {device.high:g}."
            raise InputError(None, cause, "")
        if not math.isfinite(high - low) and not math.isfinite(action.up - action.down):
            raise InputError(None, "it has no range.", "Give `min` and `max`.")
        first = self._ends.setdefault(frozenset(device.sites), device)
        if action.kind == HVDC and first.sites != device.sites:
            cause = f"another action counts the set point of `{device.name}` from its other end."
            raise InputError(None, cause, "Name it the same way in every row.")
        return replace(action, low=low, high=high)

    def _compatible(self, actions: Sequence[Action]) -> Iterator[Action]:
        """A device has one range at a time, and no switching sets its tap."""
        ranged = {
            TapChanger("pst", self._device(action).edge)
            for action in actions
            if action.kind == PST and action.when != INITIAL
        }
        groups: dict[tuple[str, str], dict[object, str]] = {}
        own: dict[tuple[str, str, object], Action] = {}
        for action in (action for action in actions if action.kind != SWITCHING):
            device = self._device(action)
            own.setdefault((action.when, action.contingency, device.identity), action)
            if action.group and action.when != INITIAL:
                groups.setdefault((action.kind, action.group), {})[device.identity] = device.name
        for action in actions:
            if action.kind == SWITCHING:
                clash = ranged.intersection(self._change(action).taps)
                why = "it sets a phase shifter that another action has a range for." * bool(clash)
            else:
                why = self._obstacle(action, own, groups)
            if why:
                self._leave_out(action, why)
            else:
                yield action

    def _obstacle(
        self,
        action: Action,
        own: dict[tuple[str, str, object], Action],
        groups: dict[tuple[str, str], dict[object, str]],
    ) -> str:
        instant, identity = (action.when, action.contingency), self._device(action).identity
        if (first := own[*instant, identity]) is not action:
            return f"`{first.name}` sets `{action.location}` at the same instant."
        for (_, group), members in groups.items():
            if identity in members and action.when != INITIAL:
                offered = {m: own.get((*instant, m)) for m in members}
                if absent := [members[m] for m, a in offered.items() if not a or a.group != group]:
                    return f"its group `{group}` cannot follow, for want of {listing(absent)}."
        return ""
