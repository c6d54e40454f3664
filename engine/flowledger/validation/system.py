"""The grid at any net positions and under any choice of actions: exact flows, and their slopes.

The shift moves units, and the links that are hubs. Their settings count from the grid file, and the
shift comes on top.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from flowledger.grid.factor import emulating
from flowledger.grid.model import InjectionKind
from flowledger.grid.request import Flags, Floats, Ints
from flowledger.grid.states import State
from flowledger.remedial.actions import HVDC, REDISPATCH, Choice
from flowledger.remedial.devices import Device, area_of
from flowledger.remedial.model import ActionModel
from flowledger.validation.shift import Shifted, Shifter

IN_MW = (HVDC, REDISPATCH)
_STEP = 1e-3  # MW, over which a slope is taken where a contingency loses part of a key


@dataclass(frozen=True)
class Point:
    """`output` is the power of each device that the shift moves, before any choice."""

    positions: Floats
    choice: Choice
    flow: Floats
    ptdf: Floats  # row by hub, by the keys alone
    by_hub: Floats  # the same for the next MW, where generators have bounds
    by_device: Floats  # row by device, for a unit of its `shift`
    output: Floats
    output_by_hub: Floats
    shifted: Shifted
    intact: bool


class System:
    def __init__(
        self, model: ActionModel, reference: Floats, virtual: Flags, bounded: bool
    ) -> None:
        """`reference` has the net positions of the grid as it stands."""
        self.model, self.offer, self.reference = model, model.offer, reference
        base, grid = model.base, model.loaded.grid
        self._count = len(grid.injections.id)
        self._node = np.r_[grid.injections.node, np.arange(len(grid.nodes.id))]
        self._area = self._areas(base)
        self.states = {name: model.after(base, name) for name in model.contingencies}
        self.initial = self.offer.positions({})
        self._units = {at: d for at, d in enumerate(model.devices) if d.kind == REDISPATCH}
        self._traded = self._traded_links(virtual)
        self._power = self._balanced(base, self._in_file(base))
        self.shifter = Shifter(base, model.keys, virtual, self._after_initial(), bounded)
        # Where power is lost, the shifted grid has another mismatch to settle than the file's.
        lost = {name: (self._area >= 0) & (self._areas(s) < 0) for name, s in self.states.items()}
        has_power = np.r_[self._power != 0, np.zeros(len(grid.nodes.id), bool)]
        self._losing = {
            name: (hubs, self._balanced(self.states[name], self._in_file(self.states[name])))
            for name, sites in lost.items()
            if (hubs := self.shifter.hubs_at(sites)) or has_power[sites].any()
        }

    def _traded_links(self, virtual: Flags) -> dict[int, tuple[int, float]]:
        """For a link whose exchange the market sets: a hub, and its MW for each of the link's."""
        keys = self.model.keys
        hub_at = {int(keys[hub].node[0]): hub for hub in np.flatnonzero(virtual).tolist()}
        hubs, devices = [key.hub for key in keys], list(enumerate(self.model.devices))
        # One with an external hub at one end only is known by that hub's node.
        external = {
            at: (hub_at[site.node], sign)
            for at, device in devices
            if device.kind == HVDC
            for site, sign in zip(device.sites, (-1.0, 1.0), strict=True)
            if site.node in hub_at
        }
        return external | {at: (hubs.index(d.hub), d.share) for at, d in devices if d.hub}

    def is_shifted(self, at: int) -> bool:
        """Whether the shift moves the action's device."""
        device = self.model.device_of.get(at)
        return device in self._units or device in self._traded

    def _areas(self, state: State) -> Ints:
        """Of each site; -1 where it is out."""
        area = np.r_[state.injection_area(), state.layout.area]
        for link in set(state.topology.grid.links).difference(state.layout.running):
            area[list(link.converters)] = -1
        return np.asarray(area)

    def _in_file(self, state: State) -> Floats:
        injections = state.topology.grid.injections
        power = np.where(injections.kind == InjectionKind.CONVERTER, 0.0, injections.p)
        for link in set(state.layout.running).difference(emulating(state)):
            power[list(link.converters)] = injections.p[list(link.converters)]
        return power

    def _balanced(self, state: State, power: Floats, drawn: Floats | float = 0.0) -> Floats:
        return self.model.balance.settle(state, power, np.zeros(len(state.layout.slacks)) + drawn)[
            0
        ]

    def _after_initial(self) -> Floats:
        power = self._power.copy()
        for at, device in self._units.items():
            if (unit := device.sites[0].injection) >= 0:
                power[unit] += self.initial[at] - device.start
        return power

    def _by_node(self, sites: Floats) -> Floats:
        return np.asarray(np.bincount(self._node, sites), float)

    def _after_loss(self, name: str, change: Floats) -> Floats:
        """What the shift adds at each node, in a state that loses power."""
        state, count = self.states[name], self._count
        area, areas = self._areas(state), len(state.layout.slacks) + 1
        kept = np.where(area >= 0, change, 0.0)
        power = self._power + self._in_file(state) - self._in_file(self.model.base) + kept[:count]
        # What the shift itself leaves unbalanced stays on the slack, as in the PTDFs.
        drawn = np.bincount(self._area + 1, change, areas)
        drawn -= np.bincount(area[count:] + 1, kept[count:], areas)
        power = self._balanced(state, power, drawn[1:].astype(float))
        return self._by_node(np.r_[power - self._losing[name][1], kept[count:]])

    def at(self, positions: Floats, choice: Choice) -> Point:
        """Raises InputError if the choice leaves a grid that cannot be solved."""
        shifted = self.shifter.by(positions - self.reference)
        columns = [self._by_node(each) for each in (shifted.change, *shifted.slopes.T)]
        for name, (hubs, _) in self._losing.items():
            columns.append(there := self._after_loss(name, shifted.change))
            further = (shifted.change + _STEP * shifted.slopes[:, hub] for hub in hubs)
            columns += [(self._after_loss(name, each) - there) / _STEP for each in further]
        solution = self.model.solve(choice, np.column_stack(columns))
        response, first = solution.response, 1 + len(positions)
        added, by_hub = response[:, 0].copy(), response[:, 1:first].copy()
        for name, (hubs, _) in self._losing.items():
            rows = self.model.rows_after[name]
            added[rows] = response[rows, first]
            by_hub[rows[:, None], hubs] = response[rows, first + 1 : first + 1 + len(hubs)]
            first += 1 + len(hubs)
        flow, outputs = solution.flow + added, self._outputs(shifted, positions)
        return Point(
            positions,
            choice,
            flow,
            solution.ptdf,
            by_hub,
            solution.slope,
            *outputs,
            shifted,
            solution.intact,
        )

    def quickly_at(self, positions: Floats, choice: Choice) -> Point:
        """The same point. Flows are linear in the power of units and links, so the grid is not
        solved again for those, unless a link follows the angles."""
        if emulating(self.model.base):
            return self.at(positions, choice)
        actions = self.model.actions
        rest = {at: value for at, value in choice.items() if actions[at].kind not in IN_MW}
        point = self.at(positions, rest)
        for stage, rows in self.model.stages.items() if len(rest) < len(choice) else ():
            moved = self.offer.positions(choice, stage) - self.offer.positions(rest, stage)
            point.flow[rows] += point.by_device[rows] @ moved
        return replace(point, choice=choice)

    def _outputs(self, shifted: Shifted, positions: Floats) -> tuple[Floats, Floats]:
        output = np.zeros(len(self.initial))
        by_hub = np.zeros((len(output), len(self.reference)))
        for at, device in self._units.items():
            sites = self._sites(device)
            own = self._power[sites[sites < self._count]].sum() + self.initial[at] - device.start
            output[at] = own + shifted.change[sites].sum()
            by_hub[at] = shifted.slopes[sites].sum(axis=0)
        for at, (hub, sign) in self._traded.items():
            output[at] = self.initial[at] + sign * (positions[hub] - self.reference[hub])
            by_hub[at, hub] = sign
        return output, by_hub

    def _sites(self, device: Device) -> Ints:
        site = device.sites[0]
        whole_node = site.injection < 0
        return np.flatnonzero(self._node == site.node) if whole_node else np.array([site.injection])

    def output_range(self, at: int) -> tuple[float, float]:
        """Of a shifted device. A preventive redispatch is offered from the grid as it stands, so a
        shift uses up its largest change like any other part of the range."""
        action, device = self.model.actions[at], self.model.device_of[at]
        low, high = action.low, action.high
        if device not in self._units:
            return low, high
        if not action.contingency:
            start = self.initial[device]
            low, high = max(low, start + action.down), min(high, start + action.up)
        injections, unit = self.model.loaded.grid.injections, self._units[device].sites[0].injection
        if unit >= 0:
            low, high = max(low, injections.low[unit]), min(high, injections.high[unit])
        return low, high

    def largest_change(self, at: int) -> tuple[float, float]:
        """Of a shifted device, down and up, from where the shift and earlier actions leave it."""
        action = self.model.actions[at]
        if self.unit_area(at) < 0:
            return 0.0, 0.0
        if action.kind == REDISPATCH and not action.contingency:
            return -np.inf, np.inf
        return min(action.down, 0.0), max(action.up, 0.0)

    def unit_area(self, at: int) -> int:
        """Of a shifted device, once the action's contingency has happened; -1 if it is out."""
        state = self.states.get(self.model.actions[at].contingency, self.model.base)
        return min(area_of(s, state) for s in self.model.devices[self.model.device_of[at]].sites)

    def change(self, choice: Choice, at: int) -> float:
        """How far a range action moves its device."""
        return choice[at] - self.offer.before(choice, at) if at in choice else 0.0
