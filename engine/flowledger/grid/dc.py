"""DC flows and PTDFs of contingency states, as low-rank updates of the base case.

An open edge is a closed one whose whole flow is brought to one end and taken from the other by
a pair of injections. For k edges that is a k by k system. A state that this cannot describe, such
as one with a curative action or an opened coupler, gets a factorisation of its own.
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

# Below this, an update would lose more digits than a new factorisation does.
WELL_CONDITIONED = 1e-5

Dispatch = tuple[Floats, list[str]]  # the injection at each node, and notes


class Single(NamedTuple):
    """After one outage, the rows `at` gain their `share` of what the row `source` carried."""

    at: Ints
    source: int
    share: Floats


class Outages:
    """A factorised state, with the response of the `watched` edges to each edge that may open."""

    def __init__(self, factor: Factor, watched: Ints, opened: Ints) -> None:
        self.factor = factor
        self.links = factor.state.topology.grid.edge_count + np.arange(len(factor.links))
        self._sources = np.union1d(opened, self.links)
        self.rows = np.union1d(watched, self._sources)
        self._transfer = factor.transfer(self._sources, self.rows)

    def at(self, edges: Ints) -> Ints:
        return self.rows.searchsorted(edges)

    def coupling(self, opened: Ints) -> Floats:
        return np.eye(len(opened)) - self._between(opened, opened)

    def _between(self, edges: Ints, sources: Ints) -> Floats:
        return self._transfer[self.at(edges)[:, None], self._sources.searchsorted(sources)]

    def singles(self, opened: Ints, watched: Sequence[Ints]) -> list[Single | None]:
        """For the outage of each of these edges alone; None where the update is not regular."""
        sources, columns = self.at(opened), self._sources.searchsorted(opened)
        coupling = 1 - self._transfer[sources, columns]
        regular = np.abs(coupling) > WELL_CONDITIONED
        counts, edges = [len(some) for some in watched], np.concatenate(watched)
        own, at = np.repeat(np.arange(len(opened)), counts), self.at(edges)
        share = self._transfer[at, columns[own]] / np.where(regular, coupling, 1)[own]
        # A branch that is out gets the source's flow less the source's flow, which is exactly 0.
        out = (at == sources[own]) | ~self.factor.state.in_service(edges)
        at[out], share[out] = sources[own[out]], -1
        ends = np.cumsum(counts).tolist()
        return [
            Single(at[end - count : end], source, share[end - count : end]) if holds else None
            for end, count, source, holds in zip(
                ends, counts, sources.tolist(), regular, strict=True
            )
        ]

    def without(
        self, opened: Ints, values: Floats, edges: Ints, forced: Floats | float = 0.0
    ) -> Floats:
        """`values`, given on `rows`, on `edges` once each of `opened` carries only `forced`."""
        if not len(opened):
            return values[self.at(edges)]
        sent = np.linalg.solve(self.coupling(opened), values[self.at(opened)] - forced)
        result: Floats = values[self.at(edges)] + self._between(edges, opened) @ sent
        return result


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
        self._opened = {state.name: self._to_open(state) for state in (base, *states)}
        self._plain = [state.name for state in states if state.plain and not state.curative]
        self._last_flows: tuple[Floats, Floats] | None = None

    @cached_property
    def _shared(self) -> Outages:
        opened = [edges for edges in self._opened.values() if edges is not None]
        return Outages(self._factor, self._watched[""], np.concatenate(opened))

    @cached_property
    def _singles(self) -> dict[str, Single | None]:
        """Most states lose one branch and nothing else, and their updates are made together."""
        lone = {n: e for n in self._plain if (e := self._opened[n]) is not None and len(e) == 1}
        if not lone or self._factor.links:
            return {}
        watched = [self._watched[name] for name in lone]
        singles = self._shared.singles(np.concatenate(list(lone.values())), watched)
        return dict(zip(lone, singles, strict=True))

    def _to_open(self, state: State) -> Ints | None:
        """The edges to take out of the base case, or None if the state is no such update."""
        base, edges = self.base, self.grid.edges
        if state.curative or state.layout.slacks != base.layout.slacks:
            return None
        # Only an edge in service has a susceptance.
        if state.plain and all(self._factor.susceptance[edge] for edge in state.plain):
            return np.array(state.plain)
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
        opened = self._opened[state.name]
        if opened is not None and _is_regular(self._shared.coupling(opened)):
            return self._shared, opened
        watched, none = self._watched[state.name], np.empty(0, dtype=np.int64)
        factor = Factor(state, self._impedances(state.change), watched)
        return Outages(factor, watched, none), none

    def ptdfs(
        self, states: Sequence[State], keys: Sequence[Key]
    ) -> tuple[dict[str, Floats], list[str]]:
        """For each state, its watched edges by hub; and notes."""
        count = len(self.grid.nodes.id)
        columns = np.zeros((count, len(keys)), order="F")
        for hub, key in enumerate(keys):
            columns[:, hub] = key.by_node(count)
        in_base = self._factor.response(columns, self._shared.rows)
        results = {}
        notes = [
            f"HVDC link `{link.id}` emulates an AC line. The flows follow that; the PTDFs hold it "
            "at constant power."
            for link in self._factor.links
        ]
        for state in states:
            if single := self._singles.get(state.name):
                at, source, share = single
                results[state.name] = in_base.take(at, axis=0) + share[:, None] * in_base[source]
                continue
            outages, opened = self._update(state)
            own = outages is not self._shared
            values = outages.factor.response(columns, outages.rows) if own else in_base.copy()
            for hub in self._cut_keys(state, keys):
                column, note = keys[hub].after(state)
                values[:, hub] = outages.factor.response(column, outages.rows)
                notes += [note] if note else []
            edges = self._watched[state.name]
            live = state.in_service(edges)[:, None]
            # A link's flow is a hub of its own, so even in AC emulation it does not respond.
            ptdf = outages.without(np.append(opened, outages.links), values, edges)
            results[state.name] = np.where(live, ptdf, 0.0)
        return results, notes

    def _cut_keys(self, state: State, keys: Sequence[Key]) -> list[int]:
        if self._same_injections(state):
            return []
        return [hub for hub, key in enumerate(keys) if not key.alive(state).all()]

    def _same_injections(self, state: State) -> bool:
        before, after = self.base.topology.connected, state.topology.connected
        return state.layout is self.base.layout and (
            after is before or np.array_equal(after, before)
        )

    def flows(self, state: State, injection: Floats) -> Floats:
        """On the state's watched edges, from side 1 to side 2, for an injection at each node."""
        if single := self._singles.get(state.name):
            values = self._in_base(injection)
            after: Floats = values[single.at] + single.share * values[single.source]
            return after
        outages, opened = self._update(state)
        own = outages is not self._shared
        values = outages.factor.flows(injection)[outages.rows] if own else self._in_base(injection)
        edges = self._watched[state.name]
        held, limits = _saturated(state, outages, opened, values)
        forced = np.append(np.zeros(len(opened)), limits)
        flows = outages.without(np.append(opened, held), values, edges, forced)
        return np.where(state.in_service(edges), flows, 0.0)

    def _in_base(self, injection: Floats) -> Floats:
        if self._last_flows is None or self._last_flows[0] is not injection:
            self._last_flows = injection, self._factor.flows(injection)[self._shared.rows]
        return self._last_flows[1]

    def dispatch(self, balance: Balance, losses: Floats) -> Callable[[State], Dispatch]:
        """A function that gives a state's balanced injection at each node, and notes."""
        in_base = _injections(self.base, balance, losses)
        return lambda state: (
            in_base if self._same_injections(state) else _injections(state, balance, losses)
        )


def _is_regular(coupling: Floats) -> bool:
    gains = np.abs(coupling) if len(coupling) < 2 else np.linalg.svd(coupling, compute_uv=False)
    return bool((gains > WELL_CONDITIONED).all())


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
