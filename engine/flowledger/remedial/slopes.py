"""What each device injects, and how the flows of a state follow its position."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from flowledger.grid.factor import NO_REACTANCE
from flowledger.grid.keys import Key
from flowledger.grid.model import Change, Grid, TapChanger
from flowledger.grid.request import Floats, Ints
from flowledger.grid.states import State
from flowledger.remedial.actions import HVDC, PST
from flowledger.remedial.devices import Device, area_of


class Pattern(Key):
    """Injections at nodes. Unlike a shift key, it is not rescaled when some are cut off."""

    @classmethod
    def at(cls, nodes: Sequence[int] | Ints, power: Sequence[float] | Floats) -> Pattern:
        return cls("", 0, np.array(nodes, np.int64), np.full(len(nodes), -1), np.array(power))

    @classmethod
    def of(cls, by_node: Floats) -> Pattern:
        return cls.at(np.flatnonzero(by_node), by_node[by_node != 0])

    def after(self, state: State) -> tuple[Floats, str | None]:
        return self.by_node(len(state.layout.area)), None


class Slopes:
    """A phase shift acts as a transfer between the shifter's ends, as a link's flow does."""

    def __init__(self, devices: Sequence[Device], grid: Grid) -> None:
        self._devices, self._grid = devices, grid
        self.keys = [self._key(device) for device in devices]
        self._shifters = [at for at, device in enumerate(devices) if device.kind == PST]
        self._edges = np.array([devices[at].edge for at in self._shifters], np.int64)

    def _key(self, device: Device) -> Key:
        if device.kind == PST:
            edges = self._grid.edges
            return Pattern.at([edges.node_1[device.edge], edges.node_2[device.edge]], [-1.0, 1.0])
        if device.kind == HVDC:
            return Pattern.at([site.node for site in device.sites], [-1.0, 1.0])
        site = device.sites[0]
        return Key(device.name, 0, np.array([site.node]), np.array([site.injection]), np.ones(1))

    def _is_stopped(self, device: Device, state: State) -> bool:
        return device.kind == HVDC and min(area_of(site, state) for site in device.sites) < 0

    def injection(self, state: State, dispatched: Floats, moved: Mapping[int, float]) -> Floats:
        """At each node, once links and units have moved."""
        for at, change in sorted(moved.items()):
            device = self._devices[at]
            if device.kind != PST and not self._is_stopped(device, state):
                dispatched = dispatched + change * self.keys[at].after(state)[0]
        return dispatched

    def of(
        self,
        state: State,
        edges: Ints,
        responses: Floats,
        moved: Mapping[int, float],
        flow_with: Callable[[Change], Floats],
    ) -> Floats:
        """From the `responses` to the keys. `flow_with` gives what a change adds to the flows."""
        slope = responses * [not self._is_stopped(device, state) for device in self._devices]
        slope[:, self._shifters] += edges[:, None] == self._edges
        for at, is_live in zip(self._shifters, state.in_service(self._edges), strict=True):
            device = self._devices[at]
            tap = device.start + moved.get(at, 0)
            if not is_live or device.taps is None:
                slope[:, at] = 0
                continue
            x, rho, _ = device.taps[round(tap - device.low)]
            base_kv2 = self._grid.edges.base_kv2[device.edge]
            if abs(x) >= 2 * NO_REACTANCE * base_kv2:
                slope[:, at] *= rho * base_kv2 / x
            else:
                slope[:, at] = _by_trial(device, tap, flow_with)
        return np.asarray(slope)


def _by_trial(device: Device, tap: float, flow_with: Callable[[Change], Floats]) -> Floats | float:
    """For a shifter without reactance, across which no transfer can be sent."""
    other = device.high if tap < device.high else device.low
    angle = device.shift(other) - device.shift(tap)
    change = Change(taps={TapChanger("pst", device.edge): int(other)})
    return flow_with(change) / angle if angle else 0.0
