"""DC flows and PTDFs of contingency states, as low-rank updates of the base case.

A state that no update can describe, such as one with a curative action or an opened coupler, gets
a factorisation of its own.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from flowledger.errors import InputError, Place
from flowledger.grid.balance import Balance
from flowledger.grid.factor import Factor, emulating
from flowledger.grid.graph import forest
from flowledger.grid.keys import Key
from flowledger.grid.model import Change, Impedances, InjectionKind
from flowledger.grid.request import Floats, Ints
from flowledger.grid.states import State
from flowledger.grid.updates import NONE, Cut, Outages, Singles

# With less of a key left, taking out the part that is cut off would lose digits.
LEAST_LEFT = 1e-3

Dispatch = tuple[Floats, list[str]]  # the injection at each node, and notes


class Solved(NamedTuple):
    injection: Floats
    in_base: Floats  # on the rows of the shared outages
    singles: Floats


class DcSolver:
    def __init__(
        self,
        base: State,
        states: Sequence[State],
        watched: Mapping[str, Ints],
        impedances: Callable[[Change], Impedances],
    ) -> None:
        """`watched` has the edges of each state by its name; the base case has them all."""
        self.base = base
        self.grid = base.topology.grid
        self._watched = watched
        self._impedances = impedances
        self._factor = Factor(base, impedances(base.change), watched[""])
        # Only an edge in service has a susceptance.
        self._lone = {
            state.name: state.plain[0]
            for state in states
            if state.plain and len(state.plain) == 1 and not state.curative
            if self._factor.susceptance[state.plain[0]]
        }
        others = [state for state in (base, *states) if state.name not in self._lone]
        self._opened = {state.name: self._to_open(state) for state in others}
        self._cuts = {
            state.name: self._cut(state)
            for state in others
            if state.layout is not base.layout and self._opened[state.name] is not None
        }
        self._last: Solved | None = None

    @cached_property
    def _shared(self) -> Outages:
        opened = [edges for edges in self._opened.values() if edges is not None]
        return Outages(
            self._factor,
            self._watched[""],
            np.concatenate([np.array(list(self._lone.values()), dtype=np.int64), *opened]),
            np.concatenate([NONE, *(cut.firsts for cut in self._cuts.values())]),
        )

    @cached_property
    def _singles(self) -> Singles:
        return Singles(self._shared, {} if self._factor.links else self._lone, self._watched)

    def _cut(self, state: State) -> Cut:
        nodes = np.flatnonzero((state.layout.area < 0) & (self.base.layout.area >= 0))
        _, first, island = np.unique(state.layout.island[nodes], True, True)
        return Cut(nodes, nodes[first[island]])

    def _to_open(self, state: State) -> Ints | None:
        """The edges to take out of the base case, or None if the state is no such update."""
        base, edges = self.base, self.grid.edges
        if state.curative or state.layout.slacks != base.layout.slacks:
            return None
        opened = np.flatnonzero(base.topology.edge_closed & ~state.topology.edge_closed)
        opened = opened[base.in_service(opened)]
        if state.layout is not base.layout:
            if emulating(state) != self._factor.links:
                return None
            # An island that is cut off stays attached by one edge. It has no injection left,
            # so that edge carries nothing, and the update stays regular.
            island = state.layout.island
            joins = forest(island[edges.node_1[opened]], island[edges.node_2[opened]])
            opened = opened[~np.array(joins, dtype=bool)]
        return opened if self._factor.susceptance[opened].all() else None

    def _update(self, state: State) -> tuple[Outages, Ints]:
        lone = self._lone.get(state.name)
        opened = self._opened[state.name] if lone is None else np.array([lone])
        if opened is not None and self._shared.is_regular(opened):
            return self._shared, opened
        watched = self._watched[state.name]
        return Outages(Factor(state, self._impedances(state.change), watched), watched), NONE

    def ptdfs(
        self, states: Sequence[State], keys: Sequence[Key]
    ) -> tuple[dict[str, Floats], list[str]]:
        """For each state, its watched edges by hub; and notes."""
        count = len(self.grid.nodes.id)
        columns = np.zeros((count, len(keys)), order="F")
        for hub, key in enumerate(keys):
            columns[:, hub] = key.by_node(count)
        in_base = self._factor.response(columns, self._shared.rows)
        singles, results = self._singles.after(in_base), {}
        notes = [
            f"HVDC link `{link.id}` emulates an AC line. The flows follow that; the PTDFs hold it "
            "at constant power."
            for link in self._factor.links
        ]
        for state in states:
            if span := self._singles.span.get(state.name):
                results[state.name] = singles[span]
                continue
            outages, opened = self._update(state)
            own = outages is not self._shared
            values = outages.factor.response(columns, outages.rows) if own else in_base.copy()
            cut = None if own or not self._same_units(state) else self._cuts.get(state.name)
            cut_keys = self._rescale(values, cut, columns) if cut else self._cut_keys(state, keys)
            for hub in cut_keys:
                column, note = keys[hub].after(state)
                values[:, hub] = outages.factor.response(column, outages.rows)
                notes += [note] if note else []
            edges = self._watched[state.name]
            live = state.in_service(edges)[:, None]
            # A link's flow is a hub of its own, so even in AC emulation it does not respond.
            ptdf = outages.without(np.append(opened, outages.links), values, edges)
            results[state.name] = np.where(live, ptdf, 0.0)
        return results, notes

    def _rescale(self, values: Floats, cut: Cut, columns: Floats) -> list[int]:
        """Takes the cut's part out of each key's PTDFs. Gives the keys with too little left."""
        lost = columns[cut.nodes]
        left = 1 - lost.sum(axis=0)
        enough = np.abs(left) > LEAST_LEFT
        if lost.any():
            values -= self._shared.response(cut, lost)
            values /= np.where(enough, left, 1)
        return [int(hub) for hub in np.flatnonzero(~enough)]

    def _cut_keys(self, state: State, keys: Sequence[Key]) -> list[int]:
        if self._same_injections(state):
            return []
        return [hub for hub, key in enumerate(keys) if not key.alive(state).all()]

    def _same_injections(self, state: State) -> bool:
        return state.layout is self.base.layout and self._same_units(state)

    def _same_units(self, state: State) -> bool:
        """Whether it neither disconnects an injection nor stops a link."""
        before, after = self.base.topology.connected, state.topology.connected
        return state.layout.running == self.base.layout.running and (
            after is before or np.array_equal(after, before)
        )

    def flows(self, state: State, injection: Floats) -> Floats:
        """On the state's watched edges, from side 1 to side 2, for an injection at each node."""
        if span := self._singles.span.get(state.name):
            return self._solved(injection).singles[span].copy()
        outages, opened = self._update(state)
        if outages is not self._shared:
            values = outages.factor.flows(injection)[outages.rows]
        elif self._same_injections(state):
            values = self._solved(injection).in_base
        else:
            values = self._changed(injection, self._cuts.get(state.name))
        edges = self._watched[state.name]
        held, limits = _saturated(state, outages, opened, values)
        forced = np.append(np.zeros(len(opened)), limits)
        flows = outages.without(np.append(opened, held), values, edges, forced)
        return np.where(state.in_service(edges), flows, 0.0)

    def _solved(self, injection: Floats) -> Solved:
        if self._last is None or self._last.injection is not injection:
            values = self._factor.flows(injection)[self._shared.rows]
            self._last = Solved(injection, values, self._singles.after(values))
        return self._last

    def _changed(self, injection: Floats, cut: Cut | None) -> Floats:
        """An injection that differs from the last one only where it is cut off needs no solve."""
        if cut and self._last:
            change = injection - self._last.injection
            if np.count_nonzero(change != 0) == np.count_nonzero(change[cut.nodes]):
                return self._last.in_base + self._shared.response(cut, change[cut.nodes])
        return self._factor.flows(injection)[self._shared.rows]

    def dispatch(self, balance: Balance, losses: Floats) -> Callable[[State], Dispatch]:
        """A function that gives a state's balanced injection at each node, and notes."""
        in_base = _injections(self.base, balance, losses)
        return lambda state: (
            in_base if self._same_injections(state) else _injections(state, balance, losses)
        )


def _injections(state: State, balance: Balance, losses: Floats) -> Dispatch:
    injections, layout = state.topology.grid.injections, state.layout
    p = np.where(injections.kind == InjectionKind.CONVERTER, 0.0, injections.p)
    for link in set(layout.running).difference(emulating(state)):
        p[list(link.converters)] = injections.p[list(link.converters)]
    drawn = np.bincount(layout.area + 1, losses, minlength=len(layout.slacks) + 1)[1:]
    p, notes = balance.settle(state, p, drawn.astype(np.float64))
    at_nodes = np.bincount(injections.node, p, minlength=len(losses)).astype(np.float64)
    return at_nodes - np.where(layout.area >= 0, losses, 0.0), notes


def _saturated(state: State, outages: Outages, opened: Ints, values: Floats) -> tuple[Ints, Floats]:
    """The emulating links that are held at a limit, and their flows."""
    links = outages.factor.links
    if not links:
        return outages.links, np.empty(0)
    low, high = np.array([(link.low, link.high) for link in links]).T
    held, flow = np.zeros(len(links), dtype=bool), np.zeros(len(links))
    for _ in range(4 * len(links) + 1):
        forced = np.r_[np.zeros(len(opened)), flow[held]]
        # What the angles ask of each link, held or not.
        asked = outages.without(np.r_[opened, outages.links[held]], values, outages.links, forced)
        allowed = np.clip(asked, low, high)
        wrong = np.abs(np.where(held, flow, asked) - allowed)
        if wrong.max() < 1e-9:
            return outages.links[held], flow[held]
        worst = wrong.argmax()
        held[worst], flow[worst] = asked[worst] != allowed[worst], allowed[worst]
    raise InputError(
        Place(state.topology.grid.label),
        f"In {state.title}, the HVDC links in AC emulation do not settle at their limits.",
        "Give them fixed set points.",
    )
