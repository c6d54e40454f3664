"""Moves a grid's net positions by the shift keys, within the bounds of its generators.

The sites are the injections of the grid and then its nodes, since a key may name a bare node.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flowledger.grid.balance import NO_MAXIMUM
from flowledger.grid.keys import Key
from flowledger.grid.model import InjectionKind
from flowledger.grid.request import Flags, Floats, Ints
from flowledger.grid.states import State

RESIDUE = 1e-9  # MW
_UNITS = (InjectionKind.GENERATOR, InjectionKind.BATTERY)


@dataclass(frozen=True)
class Shifted:
    change: Floats
    slopes: Floats  # site by hub: who gives the next MW
    diverted: Floats  # of each hub: what others give for the generators that are at a bound
    beyond: Floats  # of each hub: what none has room for, and so passes their bounds


@dataclass(frozen=True)
class _HubKey:
    sites: Ints
    factor: Floats
    low: Floats  # how far each site may move
    high: Floats
    flexible: Flags  # the generators that stand in for others

    def share(self, mw: float) -> tuple[Floats, Floats, float]:
        """What each site gives, its slope, and what passes the bounds."""
        moved = np.clip(mw * self.factor, self.low, self.high)
        free = moved == mw * self.factor
        slope = np.where(free & ~self.flexible, self.factor, 0.0)
        free &= self.flexible
        while free.any() and abs(missing := mw - moved.sum()) > RESIDUE:
            wanted = moved + missing * self._weights(free)
            moved = np.clip(wanted, self.low, self.high)
            if (moved == wanted).all():
                break
            free &= moved == wanted
        if free.any():
            return moved, slope + (1 - slope.sum()) * self._weights(free), 0.0
        weights = self._weights(self.flexible) if self.flexible.any() else self.factor
        beyond = mw - moved.sum()
        slope += (1 - slope.sum()) * weights
        return moved + beyond * weights, slope, float(beyond) * (abs(beyond) > RESIDUE)

    def room(self, side: Floats) -> float:
        """The shift at which the last generator reaches that bound; NaN if it never does."""
        share, room = self.factor[self.flexible].sum(), side[self.flexible].sum()
        if not share or abs(room) >= NO_MAXIMUM:
            return np.nan
        mw = room / share
        # Keys may hold units with a negative factor, which stop sooner.
        return float(mw - self.share(mw)[2])

    def _weights(self, among: Flags) -> Floats:
        return np.asarray(self.factor * among / self.factor[among].sum())


class Shifter:
    def __init__(
        self, base: State, keys: Sequence[Key], virtual: Flags, power: Floats, bounded: bool
    ) -> None:
        """`power` is that of each injection in the balanced grid."""
        self._base, self._grid = base, base.topology.grid
        self.start = np.r_[power, np.zeros(len(self._grid.nodes.id))]
        self._keys = [self._hub_key(*each, bounded) for each in zip(keys, virtual, strict=True)]

    def room(self) -> Floats:
        """How far each hub can be shifted down and up within its generators' bounds."""
        return np.array([(key.room(key.low), key.room(key.high)) for key in self._keys]).T

    def hubs_at(self, sites: Flags) -> list[int]:
        """Those whose keys hold any of these sites."""
        return [hub for hub, key in enumerate(self._keys) if sites[key.sites].any()]

    def _hub_key(self, key: Key, virtual: bool, bounded: bool) -> _HubKey:
        injections, factors = self._grid.injections, np.zeros(len(self.start))
        at = self._converter_at if virtual else self._units_at
        for node, injection, factor in zip(key.node, key.injection, key.factor, strict=True):
            units, shares = ([injection], np.ones(1)) if injection >= 0 else at(int(node))
            factors[units] += factor * shares
        sites = np.flatnonzero(factors)
        own = sites.clip(max=len(injections.id) - 1)
        is_unit = (sites == own) & np.isin(injections.kind[own], _UNITS)
        held, power = is_unit & bounded, self.start[sites]
        # A unit that the model has outside its bounds may come back, and go no further out.
        low = np.where(held, np.minimum(injections.low[own] - power, 0), -np.inf)
        high = np.where(held, np.maximum(injections.high[own] - power, 0), np.inf)
        return _HubKey(sites, factors[sites], low, high, is_unit & (factors[sites] > 0))

    def _converter_at(self, node: int) -> tuple[list[int], Floats]:
        """A link's exchange stops when the link does."""
        injections = self._grid.injections
        running = [end for link in self._base.layout.running for end in link.converters]
        here = [end for end in running if injections.node[end] == node]
        return here[:1] or [len(injections.id) + node], np.ones(1)

    def _units_at(self, node: int) -> tuple[list[int], Floats]:
        """A node stands for its generators, by their maximum power, if it has any."""
        injections = self._grid.injections
        here = (injections.node == node) & self._base.topology.connected
        units = np.flatnonzero(here & np.isin(injections.kind, _UNITS) & (injections.max_p > 0))
        if not len(units):
            return [len(injections.id) + node], np.ones(1)
        size = injections.max_p[units].clip(max=NO_MAXIMUM)
        return units.tolist(), size / size.sum()

    def by(self, change: Floats) -> Shifted:
        """The grid with each hub's net position changed by so many MW."""
        sites, slopes = np.zeros(len(self.start)), np.zeros((len(self.start), len(change)))
        diverted, beyond = np.zeros(len(change)), np.zeros(len(change))
        for hub, (key, mw) in enumerate(zip(self._keys, change.tolist(), strict=True)):
            moved, slopes[key.sites, hub], beyond[hub] = key.share(mw)
            sites[key.sites] += moved
            diverted[hub] = np.abs(moved - mw * key.factor).sum() / 2
        return Shifted(sites, slopes, np.where(diverted > RESIDUE, diverted, 0.0), beyond)
