"""A case with its file read, its names resolved and its states laid out."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path

import numpy as np

from flowledger.errors import InputError, listing, suggest
from flowledger.grid.dc import DcSolver
from flowledger.grid.factor import fuse, without_reactance
from flowledger.grid.keys import require_slack
from flowledger.grid.model import Branch, Impedances
from flowledger.grid.names import Names
from flowledger.grid.powsybl import is_ucte, open_grid
from flowledger.grid.reader import read_grid
from flowledger.grid.request import Case, Floats, Ints
from flowledger.grid.states import State, base_state, contingency_state
from flowledger.grid.switching import Switchboard
from flowledger.grid.variants import Variants


class Loaded:
    """A grid file in memory."""

    def __init__(self, path: Path, label: str) -> None:
        opened = open_grid(path, label)
        self.network = opened.network
        self.grid = read_grid(opened, label, is_ucte(path))
        self.names = Names(self.grid, opened)
        self.board = Switchboard(self.grid, self.names)
        self.variants = Variants(opened.network, self.grid)


class Prepared:
    """States are sorted by name and their branches by edge, whatever the order of the case.

    The base case watches every branch.
    """

    def __init__(self, case: Case, loaded: Loaded) -> None:
        self.grid, self.names, self.variants = loaded.grid, loaded.names, loaded.variants
        change = loaded.board.change(case.switching, self.grid.closed)
        self.base = base_state(self.grid, self.names, change, case.slacks)
        _check_contingencies(case)
        used = {watch.contingency for watch in case.watches}
        for name in sorted(set(case.contingencies) - used):
            for named in case.contingencies[name].lost:
                self.names.element(named)
        self.states = [
            contingency_state(self.base, loaded.board, name, case.contingencies[name])
            for name in sorted(used - {""})
        ]
        first_named = {watch.branch.name: watch.branch for watch in reversed(case.watches)}
        branch_of = {name: self.names.branch(first_named[name]) for name in sorted(first_named)}
        self.watched = [branch_of[watch.branch.name] for watch in case.watches]
        self._index([watch.contingency for watch in case.watches])
        stranded = []
        for name, branch in branch_of.items():
            node = int(self.grid.edges.node_1[branch.edge])
            if self.base.topology.edge_closed[branch.edge] and self.base.layout.area[node] < 0:
                require_slack(self.base, first_named[name], node)
                stranded.append(name)
        self.notes = [*self.grid.notes, *(note for state in self.states for note in state.notes)]
        if stranded:
            self.notes.append(
                "Watched branches in a fragment that is cut off from the grid count as out of "
                f"service: {listing(stranded)}."
            )

    def _index(self, contingencies: list[str]) -> None:
        """Sets each state's branches and edges, and where each watch is among them."""
        by_state: dict[str, set[Branch]] = {"": set(self.watched)}
        for name, branch in zip(contingencies, self.watched, strict=True):
            by_state.setdefault(name, set()).add(branch)
        self.branches = {name: sorted(by_state[name]) for name in sorted(by_state)}
        self.edges = {
            name: np.array([branch.edge for branch in branches], dtype=np.int64)
            for name, branches in self.branches.items()
        }
        pairs = ((name, branch) for name, some in self.branches.items() for branch in some)
        row_of = {pair: row for row, pair in enumerate(pairs)}
        own = zip(contingencies, self.watched, strict=True)
        self.own_row: Ints = np.array([row_of[pair] for pair in own], dtype=np.int64)
        self.base_row: Ints = np.array([row_of["", b] for b in self.watched], dtype=np.int64)

    def stacked(self, by_state: dict[str, Floats]) -> Floats:
        """The rows of all states, which `own_row` and `base_row` index."""
        return np.concatenate([by_state[name] for name in self.branches])

    def impedances(self, state: State) -> Impedances:
        return self.variants.impedances(state.change)

    @cached_property
    def dc(self) -> DcSolver:
        return DcSolver(self.base, self.states, self.edges, self.variants.impedances)

    def require_determined_flows(self, state: State) -> None:
        """Refuses a watched coupler in a loop of couplers, whose flow pypowsybl would make up."""
        impedances, edges = self.impedances(state), self.edges[state.name]
        if without_reactance(self.grid, impedances)[edges].any():
            fuse(state, impedances, edges)


def _check_contingencies(case: Case) -> None:
    for watch in case.watches:
        if watch.contingency and watch.contingency not in case.contingencies:
            raise InputError(
                watch.branch.place,
                f"There is no contingency `{watch.contingency}`.",
                suggest(watch.contingency, case.contingencies, "List its elements."),
            )
