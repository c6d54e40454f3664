"""Shares out the mismatch between what an area generates and what it consumes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from flowledger.errors import InputError, suggest
from flowledger.grid.model import Grid, InjectionKind
from flowledger.grid.names import Names
from flowledger.grid.request import Areas, Flags, Floats, Ints, Texts
from flowledger.grid.states import State

MISMATCHES = ("generators", "generators_unlimited", "loads", "slack", "area_loads")
RESIDUE = 1e-9  # MW, at which sharing stops
WORTH_A_NOTE = 0.01  # MW
PROGRAMME_SLIP = 1.0  # MW by which a programme in whole MW may miss a model that follows it
_FROM_PROGRAMME = "Each zone's loads bring it to its net position in the reference programme."
_POOLED = (
    "The reference programme does not give every zone of the grid model its net position, so all "
    "loads share the imbalance. The table `expected_net_positions` settles it zone by zone."
)
NO_MAXIMUM = 1e30  # importers write the largest float where a file gives no maximum power


@dataclass(frozen=True)
class Zone:
    name: str
    expected: float
    members: Flags  # its generators, batteries and loads


@dataclass(frozen=True)
class Balance:
    """One way of sharing: each injection's weight, and the range that it stays in."""

    mismatch: str
    weight: Floats
    low: Floats
    high: Floats
    zones: tuple[Zone, ...] = ()
    remarks: tuple[str, ...] = ()

    def settle(self, state: State, p: Floats, drawn: Floats) -> tuple[Floats, list[str]]:
        """The injections after balancing, and notes. `drawn` is each area's further demand."""
        area = state.injection_area()
        p = np.where(area >= 0, p, 0.0)
        if self.mismatch == "slack":
            return p, []
        notes = [note for zone in self.zones for note in self._meet(state, zone, p, area >= 0)]
        notes += self.remarks
        for index, demand in enumerate(drawn):
            members = area == index
            missing = demand - p[members].sum()
            takers = members & (self.weight != 0)
            if self.zones:
                takers = self._outside_zones(state, takers, missing, notes)
            notes += left_on_slack(state, index, self.mismatch, self.share(p, takers, missing))
        return p, notes

    def share(self, p: Floats, takers: Flags, missing: float) -> float:
        """Adds `missing` to `p` in place, and returns what nobody could take."""
        free = np.flatnonzero(takers)
        while self.weight[free].sum() > 0 and abs(missing) > RESIDUE:
            wanted = p[free] + missing * self.weight[free] / self.weight[free].sum()
            # As in OpenLoadFlow, only the limit ahead holds; a negative weight moves away from it.
            limit, hold = (self.high, np.minimum) if missing > 0 else (self.low, np.maximum)
            allowed = hold(wanted, limit[free])
            missing = float((wanted - allowed).sum())
            p[free] = allowed
            free = free[allowed == wanted]
        return missing

    def _meet(self, state: State, zone: Zone, p: Floats, live: Flags) -> list[str]:
        missing = zone.expected - p[zone.members].sum()
        left = self.share(p, zone.members & live & (self.weight > 0), missing)
        if abs(left) < WORTH_A_NOTE:
            return []
        return [
            f"In {state.title}, zone {zone.name} has no load in service, so it stays "
            f"{abs(left):.2f} MW from its expected net position."
        ]

    def _outside_zones(self, state: State, loads: Flags, missing: float, notes: list[str]) -> Flags:
        others: Flags = loads & ~np.any([zone.members for zone in self.zones], axis=0)
        if others.any():
            return others
        if abs(missing) >= WORTH_A_NOTE and loads.any():
            notes.append(
                f"In {state.title}, the expected net positions leave {abs(missing):.2f} MW "
                "unbalanced and no other zone has load. It is spread over all loads."
            )
        return loads


def left_on_slack(state: State, area: int, mismatch: str, left: float) -> list[str]:
    if abs(left) < WORTH_A_NOTE:
        return []
    slack = state.topology.grid.nodes.name[state.layout.slacks[area]]
    why = "no load is in service" if "loads" in mismatch else "no generator can take more of it"
    return [
        f"In {state.title}, {abs(left):.2f} MW of the mismatch stays on the slack `{slack}`: {why}."
    ]


def make_balance(base: State, names: Names, mismatch: str, areas: Areas) -> Balance:
    injections = base.topology.grid.injections
    kind, nobody = injections.kind, np.zeros(len(injections.id))
    if mismatch == "generators":
        weight = np.where(kind == InjectionKind.LOAD, 0.0, injections.share)
        return Balance(mismatch, weight, injections.low, injections.high)
    if mismatch == "generators_unlimited":
        rated = (kind == InjectionKind.GENERATOR) & (injections.max_p < NO_MAXIMUM)
        weight = np.where(rated, injections.max_p.clip(min=0), 0.0)
    else:
        weight = np.where(kind == InjectionKind.LOAD, injections.share, 0.0)
    zones = _zones(base, names, areas) if mismatch == "area_loads" else ()
    remarks: tuple[str, ...] = ()
    if mismatch == "area_loads" and areas.programme and not zones:
        zones = _programmed(base, names, areas)
        remarks = (_FROM_PROGRAMME if zones else _POOLED,)
    return Balance(mismatch, weight, nobody - np.inf, nobody + np.inf, zones, remarks)


def _programmed(base: State, names: Names, areas: Areas) -> tuple[Zone, ...]:
    """Each zone at the programme's net position, if only the imbalance keeps the model from it."""
    injections, expected = base.topology.grid.injections, dict(areas.programme)
    zone = zone_of_nodes(base.topology.grid, base.topology.bus, names, areas)[injections.node]
    live, counted = base.injection_area() >= 0, _counted(base.topology.grid)
    present = sorted(set(zone[live & counted].tolist()))
    if not set(present) <= set(expected):
        return ()
    zones = tuple(Zone(name, expected[name], counted & (zone == name)) for name in present)
    p = np.where(live, injections.p, 0.0)
    surplus = np.array([p[each.members].sum() - each.expected for each in zones])
    slip = max(PROGRAMME_SLIP, abs(p.sum()) / 20)
    return (
        zones
        if abs(surplus.sum() - p.sum()) + abs(surplus).sum() - abs(surplus.sum()) <= slip
        else ()
    )


def _counted(grid: Grid) -> Flags:
    """What leaves through a converter or an X-node is part of the net position."""
    return ~np.isin(grid.injections.kind, [InjectionKind.CONVERTER, InjectionKind.BOUNDARY])


def _zones(base: State, names: Names, areas: Areas) -> tuple[Zone, ...]:
    if not areas.expected_net_position:
        return ()
    grid = base.topology.grid
    zone_of = zone_of_nodes(grid, base.topology.bus, names, areas)
    counted, zones = _counted(grid), []
    for named, expected in sorted(areas.expected_net_position, key=lambda pair: pair[0].name):
        if not (zone_of == named.name).any():
            known = set(zone_of.tolist()) - {""}
            raise InputError(
                named.place,
                f"Zone `{named.name}` has an expected net position but no node in {grid.label}.",
                "Give each node's zone in the `nodes` table. "
                + (suggest(named.name, known) if known else "The grid has no countries."),
            )
        members = counted & (zone_of[grid.injections.node] == named.name)
        zones.append(Zone(named.name, expected, members))
    return tuple(zones)


def zone_of_nodes(grid: Grid, bus: Ints, names: Names, areas: Areas) -> Texts:
    """A node that is not listed follows a listed one on the same bus, or else its country."""
    listed: dict[int, str] = {}
    for named, zone in areas.zone_of:
        for node in names.nodes(named):
            if listed.setdefault(node, zone) != zone:
                raise InputError(
                    named.place,
                    f"`{named.name}` is put in zone {zone}, and its node in {listed[node]} too.",
                    "Give each node one zone.",
                )
    of_bus = {int(bus[node]): zone for node, zone in sorted(listed.items(), reverse=True)}
    rows = enumerate(zip(bus.tolist(), grid.nodes.country.tolist(), strict=True))
    return np.array([listed.get(node, of_bus.get(at, country)) for node, (at, country) in rows])
