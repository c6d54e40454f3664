"""The HVDC link that an action sets: a line of the grid, or two injections that stand for one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from flowledger.errors import InputError, listing
from flowledger.grid.model import InjectionKind, Link
from flowledger.grid.names import Site
from flowledger.grid.prepared import Loaded
from flowledger.grid.request import Named
from flowledger.grid.states import State
from flowledger.grid.zoning import is_link_alone
from flowledger.remedial.actions import HVDC, Action, MarketLink
from flowledger.remedial.devices import Device, power_at

_Ends = Sequence[Sequence[Named]]  # the nodes where power is taken, and those where it is given


class Links:
    def __init__(self, loaded: Loaded, base: State, markets: Sequence[MarketLink]) -> None:
        self._names, self._grid, self._base = loaded.names, loaded.grid, base
        self._markets = markets

    def device_for(self, action: Action) -> Device:
        if action.to is None:
            device = self._line(self._named_line(action.element), action.element)
        else:
            device = self._between(action.element, action.to, action.location)
        for market in self._markets:
            if sign := self._direction(device.sites, market.nodes):
                return self._traded(device, market, sign, action.element)
        return device

    def _named_line(self, named: Named) -> Link:
        name = self._names.element(named).id
        if (line := next((each for each in self._grid.links if each.id == name), None)) is None:
            cause = f"`{named.name}` is no HVDC line of {self._grid.label}."
            remedy = "Name one, or name its two nodes, the second as `to_node`."
            raise InputError(named.place, cause, remedy)
        return line

    def _line(self, line: Link, named: Named, sign: int = 1) -> Device:
        """With a `sign` of -1, its set point counts from side 2."""
        if line.droop:
            cause = f"`{line.id}` emulates an AC line, so it follows no set point."
            raise InputError(named.place, cause, "Give it a fixed set point in the grid model.")
        one, other = self._grid.injections.p[list(line.converters)].tolist()
        start, (low, high) = -one if one < 0 else other, sorted((sign * line.low, sign * line.high))
        sites = self._converters(line)[::sign]
        return Device(HVDC, line.id, sign * start + 0.0, low, high, sites=sites)

    def _between(self, start: Named, end: Named, name: str) -> Device:
        """The grid's own line, if it has one there: that alone trips, and knows its flow."""
        if len(lines := self._lines([[start], [end]])) > 1:
            cause = f"several HVDC lines run there: {listing([line.id for line, _ in lines])}."
            raise InputError(start.place, cause, "Name each line, and give them one `group`.")
        if lines:
            return self._line(lines[0][0], start, lines[0][1])
        sites = self._names.site(start), self._names.site(end)
        taken, given = (power_at(site, self._base) for site in sites)
        is_known = is_link_alone(taken, given)
        device = Device(HVDC, name, given if is_known else 0.0, -math.inf, math.inf, sites=sites)
        return replace(device, start_is_known=is_known)

    def _traded(self, device: Device, market: MarketLink, sign: int, named: Named) -> Device:
        """Within the link's capacity, which its poles share equally."""
        if market.in_outage:
            raise InputError(named.place, f"the link {market.id} is in a planned outage.", "")
        share = 1 / max(len(self._lines(market.nodes)), *map(len, market.nodes))
        most = share * market.capacity
        return replace(
            device,
            start=device.start if device.start_is_known else sign * share * market.programmed + 0.0,
            start_is_known=True,
            low=max(device.low, -most),
            high=min(device.high, most),
            hub=market.hubs[sign > 0],
            share=share,
        )

    def _converters(self, line: Link) -> tuple[Site, ...]:
        return tuple(Site(int(self._grid.injections.node[unit]), unit) for unit in line.converters)

    def _lines(self, ends: _Ends) -> list[tuple[Link, int]]:
        signs = (self._direction(self._converters(line), ends) for line in self._grid.links)
        return [(line, sign) for line, sign in zip(self._grid.links, signs, strict=True) if sign]

    def _direction(self, sites: Sequence[Site], ends: _Ends) -> int:
        """1 if the sites are at the ends, -1 if they are so the other way round, or else 0."""
        return next((sign for sign in (1, -1) if all(map(self._is_at, sites[::sign], ends))), 0)

    def _is_at(self, site: Site, nodes: Sequence[Named]) -> bool:
        """A converter station stands for itself alone, and any other node for its whole bus."""
        bus, kind = self._base.topology.bus, self._grid.injections.kind
        for named in nodes:
            units = self._names.element(named).injections
            if len(units) == 1 and kind[units[0]] == InjectionKind.CONVERTER:
                if site.injection == units[0]:
                    return True
            elif bus[site.node] == bus[self._names.site(named).node]:
                return True
        return False
