"""The phase shifters, HVDC links and units whose positions actions can set."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from flowledger.errors import InputError
from flowledger.grid.model import Change, Impedances, TapChanger
from flowledger.grid.names import Site
from flowledger.grid.prepared import Loaded
from flowledger.grid.reader import LEGS, read_impedances
from flowledger.grid.request import Floats, Ints, Named
from flowledger.grid.states import State
from flowledger.remedial.actions import PST, REDISPATCH

_AT_TAP = ("x", "rho", "alpha")


@dataclass(frozen=True, eq=False)
class Device:
    """`start` is its position in the grid file: a tap, or MW.

    A link takes power at its first site and gives it at its second; a unit has one site.
    """

    kind: str
    name: str
    start: float
    low: float
    high: float
    edge: int = -1
    sites: tuple[Site, ...] = ()
    taps: Floats | None = None  # x, rho and alpha at each tap from `low` on
    start_is_known: bool = True  # if not, its positions count from zero
    hub: str = ""  # whose net position moves a link that the market schedules
    share: float = 1.0  # of that net position

    @property
    def identity(self) -> tuple[str, int, tuple[Site, ...]]:
        return self.kind, self.edge, self.sites

    def shift(self, position: float) -> float:
        """What flows are linear in: the angle in radians, or MW."""
        return position if self.taps is None else self._angles[round(position - self.low)]

    @cached_property
    def _angles(self) -> list[float]:
        return [] if self.taps is None else self.taps[:, 2].tolist()

    @cached_property
    def step(self) -> float:
        """The largest shift of one tap, or 1 MW."""
        return float(np.abs(np.diff(self._angles)).max(initial=0.0)) or 1.0


def unit(named: Named, loaded: Loaded, base: State) -> Device:
    site = loaded.names.site(named)
    return Device(REDISPATCH, named.name, power_at(site, base), -math.inf, math.inf, sites=(site,))


def phase_shifter(named: Named, loaded: Loaded) -> Device:
    grid = loaded.grid
    changers = [TapChanger("pst", edge) for edge in loaded.names.element(named).edges]
    edges = [changer.edge for changer in changers if changer in grid.tap_ranges]
    if len(edges) != 1:
        raise InputError(
            named.place,
            f"`{named.name}` has {len(edges) or 'no'} phase tap changers in {grid.label}.",
            "Name a phase shifter, or one leg of a three-winding one.",
        )
    edge = edges[0]
    own = grid.edges.owner[edge], LEGS.get(grid.edges.side[edge], "")
    table = loaded.network.get_phase_tap_changers(attributes=["side", "tap"])[["side", "tap"]]
    tap = next(tap for owner, side, tap in table.itertuples() if (owner, side) == own)
    steps = grid.tap_ranges[TapChanger("pst", edge)]
    return Device(PST, str(grid.edges.id[edge]), float(tap), steps[0], steps[-1], edge)


def _units(site: Site, base: State) -> Ints:
    """The injections that a site stands for."""
    if site.injection >= 0:
        return np.array([site.injection])
    return np.flatnonzero(base.topology.grid.injections.node == site.node)


def power_at(site: Site, base: State) -> float:
    units = _units(site, base)
    return math.fsum(base.topology.grid.injections.p[units[base.topology.connected[units]]])


def area_of(site: Site, state: State) -> int:
    """-1 where the site is cut off, or every unit at it is disconnected."""
    units = _units(site, state)
    is_off = len(units) and not state.topology.connected[units].any()
    return -1 if is_off else int(state.layout.area[site.node])


def with_tap_tables(devices: Sequence[Device], loaded: Loaded) -> tuple[Device, ...]:
    """Reads every tap of all phase shifters side by side, so that pypowsybl is asked seldom."""
    shifters = [device for device in devices if device.kind == PST]
    edges, rows = [device.edge for device in shifters], []
    for step in range(max((int(each.high - each.low) + 1 for each in shifters), default=0)):
        taps = {TapChanger("pst", d.edge): int(min(d.low + step, d.high)) for d in shifters}
        with loaded.variants.changed(Change(taps=taps)) as network:
            found = read_impedances(network)
        rows.append([getattr(found, name)[edges] for name in _AT_TAP])
    tables = {
        device: np.array(rows)[: int(device.high - device.low) + 1, :, at]
        for at, device in enumerate(shifters)
    }
    return tuple(replace(device, taps=tables.get(device)) for device in devices)


def impedances_at(change: Change, devices: Sequence[Device], loaded: Loaded) -> Impedances:
    """Only what the DC model reads follows the devices' taps."""
    known = {TapChanger("pst", device.edge): device for device in devices}
    others = {changer: tap for changer, tap in change.taps.items() if changer not in known}
    found = loaded.variants.impedances(Change(taps=others))
    columns = {name: getattr(found, name).copy() for name in _AT_TAP}
    for changer, tap in change.taps.items():
        if (device := known.get(changer)) and device.taps is not None:
            for name, value in zip(_AT_TAP, device.taps[int(tap - device.low)], strict=True):
                columns[name][changer.edge] = value
    return replace(found, **columns)
