"""The net position of every zone and DC terminal of a grid, and the flows that they cause.

The injections are those of the lossless DC flow, after the mismatch is shared out. So the net
positions of a synchronous area add up to zero, and no slack shows in what follows from them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flowledger.grid.balance import WORTH_A_NOTE, make_balance
from flowledger.grid.dc import DcSolver
from flowledger.grid.factor import emulating
from flowledger.grid.keys import Key, running_converter
from flowledger.grid.model import InjectionKind
from flowledger.grid.prepared import Prepared
from flowledger.grid.request import Areas, Flags, Floats, Ints
from flowledger.grid.terminals import Terminal, terminals
from flowledger.grid.zonemap import node_zones, zone_keys
from flowledger.grid.zoning import Zoning, stand_for_link


@dataclass(frozen=True, eq=False)
class Part:
    """A zone's nodes in one synchronous area. Production and load are those of the file."""

    name: str
    zone: str
    area: int
    net_position: float
    production: float
    load: float
    key: Key


@dataclass(frozen=True)
class Infeed:
    """What a terminal feeds into the part of a zone that it lies in."""

    terminal: Terminal
    zone: str
    area: int
    mw: float


class Positions:
    def __init__(self, case: Prepared, zoning: Zoning, mismatch: str) -> None:
        self.case, self.zoning = case, zoning
        self.notes: list[str] = []
        self.zone = node_zones(case, zoning)
        self._area = case.base.layout.area
        self._fixed = self._dispatch(mismatch)
        self.injection = self._with_emulation(self._fixed)
        self.infeeds = self._infeeds(terminals(case, zoning, self.zone))
        self.parts = self._parts()

    @property
    def names(self) -> list[str]:
        return [key.hub for key in self.keys]

    @cached_property
    def keys(self) -> list[Key]:
        """Of the parts, then of the infeeds."""
        return [*(part.key for part in self.parts), *map(self._key_at, self.infeeds)]

    @property
    def net_position(self) -> Floats:
        return np.array([*(p.net_position for p in self.parts), *(i.mw for i in self.infeeds)])

    def exchange_flows(self) -> Floats:
        """For each watch, from side 1 to side 2: the PTDFs times the net positions."""
        case, mw = self.case, self.net_position
        used = np.flatnonzero(mw)
        ptdfs = case.dc.ptdfs([case.base, *case.states], [self.keys[at] for at in used])[0]
        flows = {name: (ptdf * mw[used]).sum(axis=1) for name, ptdf in ptdfs.items()}
        return case.stacked(flows)[case.own_row]

    def base_flows(self, edges: Ints) -> Floats:
        """On any edges, watched or not."""
        case, (watched, at) = self.case, np.unique(edges, return_inverse=True)
        solver = DcSolver(case.base, [], {"": watched}, case.variants.impedances)
        return solver.flows(case.base, self._by_node(self._fixed))[at]

    def _by_node(self, p: Floats) -> Floats:
        """The slacks take what nobody else could."""
        at_nodes = np.bincount(self.case.grid.injections.node, p, len(self.zone)).astype(float)
        for area, slack in enumerate(self.case.base.layout.slacks):
            at_nodes[slack] -= math.fsum(at_nodes[self._area == area])
        return at_nodes

    def _dispatch(self, mismatch: str) -> Floats:
        base, injections = self.case.base, self.case.grid.injections
        p = np.where(injections.kind == InjectionKind.CONVERTER, 0.0, injections.p)
        for link in set(base.layout.running).difference(emulating(base)):
            p[list(link.converters)] = injections.p[list(link.converters)]
        balance = make_balance(base, self.case.names, mismatch, Areas())
        return balance.settle(base, p, np.zeros(len(base.layout.slacks)))[0]

    def _with_emulation(self, fixed: Floats) -> Floats:
        """A link in AC emulation feeds in what the branches carry away from its bus."""
        grid, topology = self.case.grid, self.case.base.topology
        if not (links := emulating(self.case.base)):
            return fixed
        units = np.array([link.converters for link in links]).ravel()
        buses = topology.bus[grid.injections.node[units]]
        ends = topology.bus[np.c_[grid.edges.node_1, grid.edges.node_2]]
        edges = np.flatnonzero(np.isin(ends, buses).any(axis=1) & ~grid.is_switch)
        flows, count = self.base_flows(edges), len(self.zone)
        leaving = np.bincount(ends[edges, 0], flows, count) - np.bincount(
            ends[edges, 1], flows, count
        )
        fed = leaving - np.bincount(topology.bus, self._by_node(fixed), count)
        droop, p = np.repeat([link.droop for link in links], 2), fixed.copy()
        p[units] = fed[buses] * droop / np.bincount(buses, droop, count)[buses]
        return p

    def _infeeds(self, found: list[Terminal]) -> list[Infeed]:
        power = [each.share * math.fsum(self.injection[list(each.units)]) for each in found]
        for link in self.zoning.links:
            ends = [[at for at, t in enumerate(found) if t.hub == hub] for hub in link.hubs]
            one, other = (
                [found[at].share * self.injection[unit] for at in end for unit in found[at].units]
                for end in ends
            )
            stands_in = any(found[at].stands_in for end in ends for at in end)
            is_unseen = any(found[at].crowded for end in ends for at in end) and not any(
                one + other
            )
            if is_unseen or (stands_in and not stand_for_link(one, other)):
                why = "as no exchange is given" if link.mw is None else "by its exchange"
                self.notes.append(
                    f"The nodes of {link.id} hold more than its flow. That is taken as "
                    f"{abs(link.mw or 0):g} MW, {why}. Name its converters, or the units that "
                    "stand for them."
                )
                for end, mw in zip(ends, (-(link.mw or 0.0), link.mw or 0.0), strict=True):
                    for at in end:
                        power[at] = mw / len(end)
                        found[at] = Terminal(found[at].name, found[at].hub, found[at].node, ())
        return [
            Infeed(terminal, str(self.zone[terminal.node]), int(self._area[terminal.node]), mw)
            for terminal, mw in zip(found, power, strict=True)
            if self._area[terminal.node] >= 0
        ]

    def _key_at(self, infeed: Infeed) -> Key:
        """It is cut off with its unit or its link, as the hub's own key is."""
        terminal, base, injections = infeed.terminal, self.case.base, self.case.grid.injections
        named = (unit for unit in terminal.units if injections.id[unit].strip() == terminal.name)
        unit = next((unit for unit in named if base.topology.connected[unit]), -1)
        if unit >= 0 and injections.kind[unit] == InjectionKind.CONVERTER:
            unit = running_converter(base, unit)
        node = np.array([terminal.node])
        return Key(terminal.name, infeed.area, node, np.array([unit]), np.ones(1))

    def _parts(self) -> list[Part]:
        injections, base = self.case.grid.injections, self.case.base
        at_nodes, own = self._by_node(self.injection), base.injection_area() >= 0
        own &= injections.kind != InjectionKind.CONVERTER
        for infeed in self.infeeds:
            at_nodes[infeed.terminal.node] -= infeed.mw
            own[list(infeed.terminal.units)] = False
        live = (self._area >= 0) & (self.zone != "")
        pairs = sorted(set(zip(self.zone[live].tolist(), self._area[live].tolist(), strict=True)))
        given, notes = zone_keys(self.case, self.zoning, self.zone)
        self.notes += notes
        parts, makes = [], injections.kind <= InjectionKind.BATTERY
        for zone, area in pairs:
            nodes = (self.zone == zone) & (self._area == area)
            units, mw = own & nodes[injections.node], math.fsum(at_nodes[nodes])
            is_whole = [other for other, _ in pairs].count(zone) == 1
            key = given.get(zone)
            if key is None or key.area != area:
                slack = self.case.grid.nodes.name[base.layout.slacks[area]]
                name = zone if is_whole else f"{zone} ({slack})"
                key = self._positive_key(name, area, nodes, units, mw)
            made, taken = (math.fsum(injections.p[units & some]) for some in (makes, ~makes))
            parts.append(Part(key.hub, zone, area, mw, made, 0.0 - taken, key))
        return parts

    def _positive_key(self, name: str, area: int, nodes: Flags, units: Flags, mw: float) -> Key:
        injections = self.case.grid.injections
        weight = np.where(units, injections.p.clip(min=0), 0.0)
        if not weight.any():
            weight = np.where(units, -injections.p, 0.0)
            if abs(mw) >= WORTH_A_NOTE:
                self.notes.append(
                    f"{name} has no key and no positive injection, so its loads shift."
                )
        if not len(chosen := np.flatnonzero(weight)):
            slack = self.case.base.layout.slacks[area]
            node = slack if nodes[slack] else nodes.argmax()
            return Key(name, area, np.array([node]), np.array([-1]), np.ones(1))
        return Key(name, area, injections.node[chosen], chosen, weight[chosen] / weight.sum())
