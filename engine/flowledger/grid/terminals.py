"""The terminals through which power leaves the AC grid, and the hub that each belongs to."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from flowledger.errors import InputError
from flowledger.grid.model import EdgeKind, InjectionKind
from flowledger.grid.prepared import Prepared
from flowledger.grid.request import Named, Texts
from flowledger.grid.zoning import HubLink, Zoning, is_link_alone

_DC = (InjectionKind.CONVERTER, InjectionKind.BOUNDARY)


@dataclass(frozen=True)
class Terminal:
    """A converter, an X-node with one half, or the units that stand in for a converter."""

    name: str
    hub: str  # blank if the study has none for it
    node: int
    units: tuple[int, ...]
    stands_in: bool = False
    at_bus: bool = False  # the study names only its bus, which may hold other terminals too
    crowded: bool = False  # that bus does, and none of them is its own
    share: float = 1.0  # of what its units feed in


def terminals(case: Prepared, zoning: Zoning, zone: Texts) -> list[Terminal]:
    """Those of the hubs, then the others. A link inside one zone and area is part of that zone."""
    injections, area = case.grid.injections, case.base.layout.area
    found = _of_hubs(case, zoning)
    others = np.isin(injections.kind, _DC)
    others[[unit for terminal in found for unit in terminal.units]] = False
    for link in case.grid.links:
        one, other = injections.node[list(link.converters)]
        if (zone[one], area[one]) == (zone[other], area[other]):
            others[list(link.converters)] = False
    for unit in np.flatnonzero(others).tolist():
        found.append(Terminal(str(injections.id[unit]).strip(), "", injections.node[unit], (unit,)))
    return found


def _of_hubs(case: Prepared, zoning: Zoning) -> list[Terminal]:
    """A bus gives a hub what no other hub names, and a link only what joins its two ends."""
    of_links = {hub for link in zoning.links for hub in link.hubs}
    found = [_of_hub(case, hub, named, hub in of_links) for hub, named in zoning.converters]
    named = {unit for terminal in found if not terminal.at_bus for unit in terminal.units}
    found = [_without(case, terminal, named) for terminal in found]
    for link in zoning.links:
        alien = _of_other_links(case, zoning, link, found)
        found = [_without(case, t, alien) if t.hub in link.hubs else t for t in found]
    users = Counter(unit for t in found if t.hub in of_links and t.at_bus for unit in t.units)
    # Links between the same two buses have the same PTDFs, so any split gives the same flows.
    found = [
        replace(t, share=1 / max((users[unit] for unit in t.units), default=1))
        if t.hub in of_links and t.at_bus
        else _without(case, t, set(users))
        for t in found
    ]
    taken: dict[int, Terminal] = {}
    for terminal, (_, name) in zip(found, zoning.converters, strict=True):
        for unit in terminal.units:
            first = taken.setdefault(unit, terminal)
            if first is not terminal and (unit not in users or first.hub == terminal.hub):
                cause = f"`{name.name}` and `{first.name}` of {first.hub} are one converter."
                remedy = "Name each converter station, or the unit that stands for it."
                raise InputError(name.place, cause, remedy)
    return found


def _of_hub(case: Prepared, hub: str, named: Named, of_link: bool) -> Terminal:
    injections, bus = case.grid.injections, case.base.topology.bus
    node, units = case.names.site(named).node, case.names.element(named).injections
    if units:
        stands_in = not np.isin(injections.kind[list(units)], _DC).any()
        return Terminal(named.name, hub, node, tuple(units), stands_in)
    near = bus[injections.node] == bus[node]
    if of_link:
        edges = case.grid.edges
        x_nodes = edges.node_2[(edges.kind == EdgeKind.HALF) & (bus[edges.node_1] == bus[node])]
        near |= np.isin(injections.node, x_nodes) & (injections.p != 0)
    beside = np.flatnonzero(near & np.isin(injections.kind, _DC))
    terminal = Terminal(named.name, hub, node, tuple(beside.tolist()), at_bus=True)
    return terminal if len(beside) else _with_stand_ins(case, terminal)


def _with_stand_ins(case: Prepared, terminal: Terminal) -> Terminal:
    injections, bus = case.grid.injections, case.base.topology.bus
    at = injections.node == terminal.node
    # In a node-breaker grid, no unit is at the busbar's own node.
    at = at if at.any() else bus[injections.node] == bus[terminal.node]
    units = np.flatnonzero(at & ~np.isin(injections.kind, _DC))
    return replace(terminal, units=tuple(units.tolist()), stands_in=True)


def _without(case: Prepared, terminal: Terminal, units: set[int]) -> Terminal:
    if not terminal.at_bus or units.isdisjoint(terminal.units):
        return terminal
    left = replace(terminal, units=tuple(unit for unit in terminal.units if unit not in units))
    if left.units or left.stands_in:
        return left
    return _with_stand_ins(case, replace(left, crowded=True))


def _of_other_links(
    case: Prepared, zoning: Zoning, link: HubLink, found: list[Terminal]
) -> set[int]:
    """The converters and X-nodes at the link's buses that do not carry its flow."""
    one, other = ({u for t in found if t.hub == hub for u in t.units} for hub in link.hubs)
    lines = {
        line.id: set(line.converters)
        for line in case.grid.links
        if not one.isdisjoint(line.converters) and not other.isdisjoint(line.converters)
    }
    listed = {each.id for each in zoning.links}
    own = [lines[link.id]] if link.id in lines else [lines[i] for i in lines if i not in listed]
    injections = case.grid.injections
    at_buses = {unit for unit in one | other if injections.kind[unit] in _DC}
    if own:
        return at_buses.difference(*own)
    # The grid does not say where an X-node leads, so its power must.
    p = injections.p
    one, other = (end.difference(*(e.converters for e in case.grid.links)) for end in (one, other))
    if is_link_alone(p[list(one)].sum(), p[list(other)].sum()):
        return at_buses - one - other
    return at_buses.difference(*({a, b} for a in one for b in other if is_link_alone(p[a], p[b])))
