"""The base case and each contingency state: what is in service, and where the slacks are."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from flowledger.errors import InputError
from flowledger.grid.graph import may_cut
from flowledger.grid.model import Change, EdgeKind, Grid, Link, NodeKind
from flowledger.grid.names import Names
from flowledger.grid.request import Contingency, Flags, Ints, Named
from flowledger.grid.switching import Switchboard
from flowledger.grid.topology import Topology, WithoutBranches


@dataclass(frozen=True)
class Layout:
    """The islands that are computed. States that cut nothing off share that of the base case."""

    island: Ints  # of each node
    area: Ints  # of each node: the index of its slack, or -1 outside the computed islands
    slacks: tuple[int, ...]
    running: tuple[Link, ...]


@dataclass(frozen=True)
class State:
    name: str  # of the contingency; empty for the base case
    change: Change  # from the file
    topology: Topology
    layout: Layout
    lost: tuple[int, ...] = ()  # the terminals that the contingency opens
    curative: bool = False
    splits: bool = False
    notes: tuple[str, ...] = ()
    # If it loses only lines and transformers and cuts nothing off: those that were closed.
    plain: tuple[int, ...] | None = None

    @property
    def title(self) -> str:
        return f"contingency `{self.name}`" if self.name else "the base case"

    def in_service(self, edges: Ints) -> Flags:
        node = self.topology.grid.edges.node_1[edges]
        live: Flags = self.topology.edge_closed[edges] & (self.layout.area[node] >= 0)
        return live

    def injection_area(self) -> Ints:
        """The area of each injection, or -1 if it is out."""
        node = self.topology.grid.injections.node
        return np.where(self.topology.connected, self.layout.area[node], -1)


def base_state(grid: Grid, names: Names, change: Change, slacks: Sequence[Named]) -> State:
    topology = Topology(grid, change.applied_to(grid.closed))
    nodes = [names.site(slack).node for slack in slacks]
    seen: dict[int, Named] = {}
    for slack, node in zip(slacks, nodes, strict=True):
        _check_slack(topology, slack, node, is_only=len(slacks) == 1)
        if first := seen.get(int(topology.island[node])):
            raise InputError(
                slack.place,
                f"The slacks `{first.name}` and `{slack.name}` are in the same synchronous area "
                f"of {grid.label}.",
                "Give one slack for each synchronous area.",
            )
        seen[int(topology.island[node])] = slack
    return State("", change, topology, _layout(topology, nodes))


def _check_slack(topology: Topology, slack: Named, node: int, is_only: bool) -> None:
    label = topology.grid.label
    if topology.grid.nodes.kind[node] == NodeKind.BOUNDARY:
        raise InputError(slack.place, f"The slack `{slack.name}` is an X-node.", "Name a bus.")
    # Beside other slacks, a lone bus may stand for a whole synchronous area.
    if topology.stub[node] or (is_only and topology.degree[node] == 0):
        raise InputError(
            slack.place,
            f"The slack `{slack.name}` is connected to nothing in {label}.",
            "Name a node that is in service in every scenario.",
        )


def _layout(topology: Topology, slacks: Sequence[int]) -> Layout:
    area_of_island = np.full(len(topology.island), -1)
    area_of_island[topology.island[list(slacks)]] = np.arange(len(slacks))
    running = tuple(link for link in topology.grid.links if topology.runs(link))
    return Layout(topology.island, area_of_island[topology.island], tuple(slacks), running)


def contingency_state(
    base: State, board: Switchboard, name: str, contingency: Contingency
) -> State:
    return contingency_states(base, board, {name: contingency})[0]


def contingency_states(
    base: State, board: Switchboard, contingencies: Mapping[str, Contingency]
) -> list[State]:
    states = {name: _state(base, board, name, each) for name, each in contingencies.items()}
    moved = [s for s in states.values() if s.plain is None and not _same_layout(base, s)]
    opening = [s.topology for s in moved if not s.curative and s.topology.bus is base.topology.bus]
    if opening:
        base.topology.find_islands(opening)
    states |= {s.name: _laid_out(base, s, contingencies[s.name]) for s in moved}
    return list(states.values())


def _state(base: State, board: Switchboard, name: str, contingency: Contingency) -> State:
    """With the base case's layout."""
    grid, before = board.grid, base.topology
    if len(contingency.lost) == 1 and not contingency.curative:
        edge = board.names.plain_branch(contingency.lost[0].name)
        if edge is not None and before.edge_closed[edge]:
            lost: tuple[int, ...] = (edge, grid.edge_count + edge)
            change = Change(
                {**base.change.terminals, edge: False, lost[1]: False}, base.change.taps
            )
            topology: Topology = WithoutBranches(before, [edge])
            plain: tuple[int, ...] | None = (edge,) if before.cycle_label[edge] else None
            return State(name, change, topology, base.layout, lost, plain=plain)
    terminals = [(named, board.terminals(named)) for named in contingency.lost]
    lost = tuple(sorted({terminal for _, some in terminals for terminal in some}))
    change = Change(dict.fromkeys(lost, False))
    if contingency.curative:
        change = change.then(board.change(contingency.curative, change.applied_to(before.closed)))
    edges = None if contingency.curative else _whole_branches(grid, lost)
    plain = None
    if edges is None:
        topology = Topology(grid, change.applied_to(before.closed), before)
    else:
        topology = WithoutBranches(before, edges)
        opened = tuple(edge for edge in edges if before.edge_closed[edge])
        plain = None if may_cut(int(before.cycle_label[edge]) for edge in opened) else opened
    notes = {
        f"Contingency `{name}` names `{named.name}`, which is already out of service."
        for named, some in terminals
        if not any(_carries(base, terminal) for terminal in some)
    }
    return State(
        name=name,
        change=base.change.then(change),
        topology=topology,
        layout=base.layout,
        lost=lost,
        curative=bool(contingency.curative),
        notes=tuple(sorted(notes)),
        plain=plain,
    )


def _whole_branches(grid: Grid, terminals: tuple[int, ...]) -> list[int] | None:
    """The lines and transformers that have exactly these terminals, if there are such."""
    edges = list(terminals[: len(terminals) // 2])
    for edge, far in zip(edges, terminals[len(edges) :], strict=False):
        whole = edge < grid.edge_count and far == grid.edge_count + edge
        if not whole or int(grid.edges.kind[edge]) > EdgeKind.TRANSFORMER:
            return None
    return None if len(terminals) % 2 else edges


def _carries(base: State, terminal: int) -> bool:
    topology, count = base.topology, base.topology.grid.edge_count
    if terminal < 2 * count:
        return bool(topology.edge_closed[terminal % count])
    return bool(topology.connected[terminal - 2 * count])


def _same_layout(base: State, state: State) -> bool:
    before, after = base.topology, state.topology
    if state.curative or after.bus is not before.bus:
        return False
    if before.grid.links and not np.array_equal(before.connected, after.connected):
        return False
    opened = np.flatnonzero(before.edge_closed & ~after.edge_closed)
    # The two halves of a tie line cut off only their X-node, but a shift key may sit on it.
    return not may_cut(before.cycle_label[opened].tolist())


def _laid_out(base: State, state: State, contingency: Contingency) -> State:
    topology, names = state.topology, state.topology.grid.nodes.name
    slacks, notes = [], list(state.notes)
    for area, slack in enumerate(base.layout.slacks):
        kept = _largest_island(topology, base.layout.area == area, slack)
        if topology.island[slack] != kept:
            cut_off, slack = slack, topology.most_connected(topology.island == kept)
            notes.append(
                f"Contingency `{state.name}` cuts off the slack `{names[cut_off]}`. Its rows use "
                f"`{names[slack]}` instead, which changes no zone-to-zone PTDF."
            )
        slacks.append(slack)
    if len(set(topology.island[slacks].tolist())) < len(slacks):
        raise InputError(
            contingency.curative[0].element.place,
            f"The curative actions of contingency `{state.name}` join two synchronous areas.",
            "Leave out the action that joins them.",
        )
    layout = _layout(topology, slacks)
    dropped = (base.layout.area >= 0) & (layout.area < 0) & topology.real
    return replace(state, layout=layout, splits=bool(dropped.any()), notes=tuple(notes))


def _largest_island(topology: Topology, area: Flags, slack: int) -> int:
    """The island with most buses; of equal ones the slack's, or else the most connected node's."""
    if topology.real[slack] and topology.size[topology.island[slack]] == topology.size.max():
        return int(topology.island[slack])
    size = np.where(area & topology.real, topology.size[topology.island], -1)
    largest = size == size.max()
    return int(topology.island[slack if largest[slack] else topology.most_connected(largest)])
