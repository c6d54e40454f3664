"""Turns outages and actions into changes of terminals and taps."""

from __future__ import annotations

import heapq
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from flowledger.errors import InputError, listing, suggest
from flowledger.grid.model import Change, EdgeKind, Grid, NodeKind, TapChanger
from flowledger.grid.names import Element, Names
from flowledger.grid.request import Flags, Named, Switching

TAP_CHANGERS = {"pst": "phase tap changer", "tap": "ratio tap changer"}


class Switchboard:
    def __init__(self, grid: Grid, names: Names) -> None:
        self.grid = grid
        self.names = names

    def terminals(self, named: Named) -> list[int]:
        """The terminals that open when the element is lost."""
        return self._terminals(self.names.element(named))

    def change(self, actions: Iterable[Switching], closed: Flags) -> Change:
        """What the actions do, in their order, to a grid whose terminals stand at `closed`."""
        change = Change()
        for action in actions:
            change = change.then(self._change(action, change.applied_to(closed)))
        return change

    def _change(self, action: Switching, closed: Flags) -> Change:
        if action.kind in TAP_CHANGERS:
            return self._tap(action)
        if action.kind == "open":
            return Change(dict.fromkeys(self.terminals(action.element), False))
        if action.kind == "close":
            return Change(dict.fromkeys(self._to_close(action.element, closed), True))
        raise InputError(
            action.element.place,
            f"`{action.kind}` is not something that can be done to `{action.element.name}`.",
            suggest(action.kind, ["open", "close", *TAP_CHANGERS]),
        )

    def _terminals(self, element: Element) -> list[int]:
        grid = self.grid
        terminals = [grid.terminal_of(injection) for injection in element.injections]
        for edge in element.edges:
            two_flags = int(grid.edges.kind[edge]) in (EdgeKind.LINE, EdgeKind.TRANSFORMER)
            terminals += [edge, grid.edge_count + edge] if two_flags else [edge]
        if element.nodes:
            at_bus = np.flatnonzero(np.isin(grid.terminal_node, element.nodes))
            terminals += [self._flag_of(terminal) for terminal in at_bus.tolist()]
        return terminals

    def _flag_of(self, terminal: int) -> int:
        """A switch, a half and a leg have their only flag at side 1."""
        edge = terminal - self.grid.edge_count
        far_side = 0 <= edge < self.grid.edge_count
        return edge if far_side and self.grid.edges.kind[edge] >= EdgeKind.LEG else terminal

    def _to_close(self, named: Named, closed: Flags) -> list[int]:
        element, grid = self.names.element(named), self.grid
        if element.nodes:
            raise InputError(
                named.place,
                f"`{named.name}` is a bus, and it is not known which of its bays should close.",
                "Close its switches or branches one by one.",
            )
        terminals = self._terminals(element)
        if element.edges and grid.edges.kind[element.edges[0]] == EdgeKind.SWITCH:
            return terminals
        return terminals + [s for end in terminals for s in self._bay(named, end, closed)]

    def _bay(self, named: Named, terminal: int, closed: Flags) -> list[int]:
        """The fewest switches that join a node-breaker terminal to a busbar, or another feeder."""
        start, kinds = int(self.grid.terminal_node[terminal]), self.grid.nodes.kind
        if kinds[start] != NodeKind.JOINT:
            return []
        ways = self._ways(start, closed)
        feeders = set(self.grid.terminal_node[self._feeder_terminals].tolist()) - {start}
        targets = [n for n in ways if kinds[n] == NodeKind.BUS] or [n for n in ways if n in feeders]
        switches = ways[targets[0]] if targets else []
        disconnectors = [s for s in switches if not self.grid.edges.breaker[s]]
        if disconnectors:
            raise InputError(
                named.place,
                f"`{named.name}` is behind an open disconnector, so its busbar is not known.",
                f"First close a disconnector, such as `{self.grid.edges.id[disconnectors[0]]}`.",
            )
        return switches

    def _ways(self, start: int, closed: Flags) -> dict[int, list[int]]:
        """The open switches on the way to each node of a voltage level, nearest node first."""
        ways: dict[int, list[int]] = {}
        queue: list[tuple[int, int, int, list[int]]] = [(0, 0, start, [])]
        while queue:
            disconnectors, _, node, switches = heapq.heappop(queue)
            if node in ways:
                continue
            ways[node] = switches
            for switch, other in self._switches_at.get(node, ()):
                more = switches if closed[switch] else [*switches, switch]
                blocked = not (closed[switch] or self.grid.edges.breaker[switch])
                heapq.heappush(queue, (disconnectors + blocked, len(more), other, more))
        return ways

    @cached_property
    def _feeder_terminals(self) -> Flags:
        feeder = self.grid.edges.kind != EdgeKind.SWITCH
        return np.concatenate([feeder, feeder, np.ones(len(self.grid.injections.id), dtype=bool)])

    @cached_property
    def _switches_at(self) -> dict[int, list[tuple[int, int]]]:
        edges = self.grid.edges
        table: dict[int, list[tuple[int, int]]] = {}
        for switch in np.flatnonzero(edges.kind == EdgeKind.SWITCH).tolist():
            one, other = int(edges.node_1[switch]), int(edges.node_2[switch])
            table.setdefault(one, []).append((switch, other))
            table.setdefault(other, []).append((switch, one))
        return table

    def _tap(self, action: Switching) -> Change:
        named, ranges, what = action.element, self.grid.tap_ranges, TAP_CHANGERS[action.kind]
        candidates = (TapChanger(action.kind, edge) for edge in self.names.element(named).edges)
        changers = [changer for changer in candidates if changer in ranges]
        if not changers:
            raise InputError(
                named.place,
                f"`{named.name}` has no {what} in {self.grid.label}.",
                "Use `pst` for a phase tap changer and `tap` for a ratio tap changer.",
            )
        if len(changers) > 1:
            legs = listing(self.grid.edges.id[changer.edge] for changer in changers)
            raise InputError(
                named.place, f"`{named.name}` has more than one {what}.", f"Name a leg: {legs}."
            )
        steps = ranges[changers[0]]
        if action.value is None or action.value not in steps:
            given = "No position is given" if action.value is None else f"No tap {action.value:g}"
            raise InputError(
                named.place,
                f"{given} on the {what} of `{named.name}`.",
                f"Give a whole number from {steps[0]} to {steps[-1]}.",
            )
        return Change(taps={changers[0]: int(action.value)})
