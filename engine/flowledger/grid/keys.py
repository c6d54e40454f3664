"""Shift keys as injections at nodes, in the base case and after a contingency."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from flowledger.errors import InputError, Place, listing
from flowledger.grid.model import EdgeKind, InjectionKind
from flowledger.grid.names import Names, Site
from flowledger.grid.request import Flags, Floats, Ints, Named, ShiftKey
from flowledger.grid.states import State
from flowledger.grid.topology import Topology

CANCELLED = 1e-9  # a sum this small against its terms is zero


@dataclass(frozen=True)
class Key:
    """A hub's key over the sites that are in service in the base case; its factors sum to 1."""

    hub: str
    area: int
    node: Ints
    injection: Ints
    factor: Floats

    def alive(self, state: State) -> Flags:
        return _area_of(state, self.node, self.injection) >= 0

    def after(self, state: State) -> tuple[Floats, str | None]:
        """The key by node in a contingency state, and a note if nothing is left of it."""
        count, factor = len(state.layout.area), self.factor * self.alive(state)
        if not _cancels(factor):
            return _by_node(self.node, factor / factor.sum(), count), None
        return _who_makes_up(state, self.area), (
            f"Contingency `{state.name}` cuts off the whole shift key of {self.hub}. What that hub "
            "injects is lost, so its PTDFs there are those of the generators that make up for it."
        )

    def by_node(self, count: int) -> Floats:
        return _by_node(self.node, self.factor, count)


def _by_node(node: Ints, factor: Floats, count: int) -> Floats:
    return np.bincount(node, factor, minlength=count).astype(np.float64, copy=False)


def _area_of(state: State, node: Ints, injection: Ints) -> Ints:
    connected = np.append(state.topology.connected, True)
    for link in set(state.topology.grid.links).difference(state.layout.running):
        connected[list(link.converters)] = False
    return np.where(connected[injection], state.layout.area[node], -1)


def running_converter(base: State, injection: int) -> int:
    """A key on it is cut off by a contingency that stops its link. -1 if it is no such thing."""
    return injection if any(injection in link.converters for link in base.layout.running) else -1


def _cancels(factors: Floats) -> bool:
    return bool(abs(factors.sum()) <= CANCELLED * np.abs(factors).sum())


def _who_makes_up(state: State, area: int) -> Floats:
    """The area's participating generators, or failing them its loads, or its slack."""
    injections, count = state.topology.grid.injections, len(state.layout.area)
    share = np.where(state.injection_area() == area, injections.share.clip(min=0), 0.0)
    for weight in (share * (injections.kind != InjectionKind.LOAD), share):
        if weight.any():
            return _by_node(injections.node, weight / weight.sum(), count)
    return np.zeros(count)


def base_keys(
    base: State, names: Names, hubs: Sequence[str], keys: Sequence[ShiftKey]
) -> tuple[list[Key], list[str]]:
    """One key for each hub, and notes on what was left out."""
    by_hub: dict[str, list[ShiftKey]] = {hub: [] for hub in hubs}
    # A fixed order of summation makes the result independent of the order of the rows.
    for key in sorted(keys, key=attrgetter("group", "node.name", "factor")):
        by_hub.get(key.hub, []).append(key)
    notes: list[str] = []
    return [_key(base, names, hub, by_hub[hub], notes) for hub in hubs], sorted(notes)


def _key(base: State, names: Names, hub: str, rows: list[ShiftKey], notes: list[str]) -> Key:
    label = names.grid.label
    if not rows:
        raise InputError(Place(label), f"{hub} has no shift key.", "Give it at least one node.")
    node, injection = _sites(base, names, rows, notes)
    given = np.array([row.factor for row in rows], dtype=float)
    area = _area_of(base, node, injection)
    weight = np.array([row.weight for row in rows], dtype=float)
    used = (given != 0) & (weight != 0)
    for at in np.flatnonzero(~np.isfinite(given + weight) | (used & (area < 0))).tolist():
        _check_row(base, rows[at], Site(int(node[at]), int(injection[at])))
    kept = used & (area >= 0)
    _check_one_area(hub, rows, np.where(kept, area, -1), label)
    factor = np.zeros(len(rows))
    groups = np.array([row.group for row in rows])
    for group in sorted({row.group for row in rows if row.weight != 0}):
        members = groups == group
        first = rows[int(members.argmax())]
        if _cancels(given[members & used]):
            raise _zero_sum(first, label)
        if (members & kept).any():
            if _cancels(given[members & kept]):
                raise _zero_sum(first, label)
            factor[members & kept] = (
                first.weight * given[members & kept] / given[members & kept].sum()
            )
    if _cancels(factor):
        raise InputError(
            rows[0].node.place,
            f"No node of the shift key of {hub} is in service and connected to a slack in {label}.",
            "Give it a node in service, or name a slack for the island that it is in.",
        )
    left_out = sorted({rows[at].node.name for at in np.flatnonzero(used & ~kept)})
    if left_out:
        notes.append(
            f"The shift key of {hub} is rescaled without what is disconnected or outside its "
            f"synchronous area: {listing(left_out)}."
        )
    return Key(hub, int(area[kept][0]), node[kept], injection[kept], factor[kept] / factor.sum())


def _sites(base: State, names: Names, rows: list[ShiftKey], notes: list[str]) -> tuple[Ints, Ints]:
    """A virtual hub keeps its PTDFs while its link is out, as it does at a converter station."""
    injection = names.plain_units([row.node.name for row in rows])
    node = np.full(len(rows), -1)
    node[injection >= 0] = names.grid.injections.node[injection[injection >= 0]]
    for at in np.flatnonzero(injection < 0).tolist():
        node[at], injection[at] = _site(base, names, rows[at].node)
    halves = [dead_half(base.topology, at) for at in node.tolist()] if rows[0].virtual else [None]
    if None in halves:
        return node, injection
    buses = names.grid.edges.node_1[np.array(halves)]
    notes.append(
        f"The X-node of {rows[0].hub} has no line in service, so its PTDFs are those of "
        f"{listing(names.grid.nodes.name[buses])}."
    )
    return buses, np.full(len(buses), -1)


def _site(base: State, names: Names, named: Named) -> Site:
    site = names.site(named)
    if site.injection >= 0 or not base.layout.running:
        return site
    units = names.element(named).injections
    return Site(site.node, running_converter(base, units[0])) if units else site


def dead_half(topology: Topology, node: int) -> int | None:
    """The half line of an X-node that has none in service."""
    edges = topology.grid.edges
    halves = np.flatnonzero((edges.kind == EdgeKind.HALF) & (edges.node_2 == node))
    return int(halves[0]) if len(halves) and not topology.edge_closed[halves].any() else None


def _check_row(base: State, row: ShiftKey, site: Site) -> None:
    if not math.isfinite(row.factor + row.weight):
        raise InputError(
            row.node.place,
            f"The factor or weight of `{row.node.name}` in {row.hub} is not a number.",
            "Give a finite number.",
        )
    if site.injection < 0 or base.topology.connected[site.injection]:
        require_slack(base, row.node, site.node)


def require_slack(base: State, named: Named, node: int) -> None:
    """A fragment is merely out of service; a synchronous area that is used must have a slack."""
    topology = base.topology
    island = topology.island[node]
    if base.layout.area[node] < 0 and not topology.fragment[island]:
        best = topology.grid.nodes.name[topology.most_connected(topology.island == island)]
        raise InputError(
            named.place,
            f"`{named.name}` is in a synchronous area of {topology.grid.label} that has no slack "
            f"({topology.size[island]} buses).",
            f"Give `slack` one node for each area, such as `{best}` for this one.",
        )


def _check_one_area(hub: str, rows: list[ShiftKey], area: Ints, label: str) -> None:
    found = [rows[int((area == index).argmax())].node for index in np.unique(area[area >= 0])]
    if len(found) > 1:
        raise InputError(
            found[1].place,
            f"The shift key of {hub} spans two synchronous areas of {label}: `{found[0].name}` is "
            f"in one and `{found[1].name}` in another.",
            "Make a hub for each area.",
        )


def _zero_sum(row: ShiftKey, label: str) -> InputError:
    whose = f"{row.group} in {row.hub}" if row.group else row.hub
    return InputError(
        row.node.place,
        f"The shift-key factors of {whose} that are in service in {label} sum to zero.",
        "Give factors that can be scaled to a sum of 1.",
    )
