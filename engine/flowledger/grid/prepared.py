"""A case with its file read, its names resolved and its states laid out."""

from __future__ import annotations

from functools import cached_property
from itertools import chain, compress
from pathlib import Path

import numpy as np

from flowledger.errors import InputError, listing, suggest
from flowledger.grid.dc import DcSolver
from flowledger.grid.factor import fuse, without_reactance
from flowledger.grid.keys import require_slack
from flowledger.grid.model import Branch, Grid, Impedances
from flowledger.grid.names import Names
from flowledger.grid.powsybl import is_ucte, open_grid
from flowledger.grid.reader import read_grid
from flowledger.grid.request import Case, Floats, Ints
from flowledger.grid.states import State, base_state, contingency_states
from flowledger.grid.switching import Switchboard
from flowledger.grid.variants import Variants


class Loaded:
    """A grid file in memory. A survey of its buses needs no more than `grid`."""

    def __init__(self, path: Path, label: str, grid: Grid | None = None) -> None:
        """`grid` is that of an earlier reading of the same file."""
        self._opened = open_grid(path, label)
        self.network = self._opened.network
        # The order of CGMES elements is that of a database query, which nothing promises to keep.
        if grid is None or self._opened.source_format == "CGMES":
            grid = read_grid(self._opened, label, is_ucte(path))
        self.grid = grid

    @cached_property
    def names(self) -> Names:
        return Names(self.grid, self._opened)

    @cached_property
    def board(self) -> Switchboard:
        return Switchboard(self.grid, self.names)

    @cached_property
    def variants(self) -> Variants:
        # The names of buses are those of the file, so they are read before anything is switched.
        return Variants(self.network, self.names.grid)


class Prepared:
    """States are sorted by name and their branches by edge, whatever the order of the case.

    The base case watches every branch.
    """

    def __init__(self, case: Case, loaded: Loaded) -> None:
        self.grid, self.names, self.variants = loaded.grid, loaded.names, loaded.variants
        change = loaded.board.change(case.switching, self.grid.closed)
        self.base = base_state(self.grid, self.names, change, case.slacks)
        after = [watch.contingency for watch in case.watches]
        used = set(after)
        if not used - {""} <= case.contingencies.keys():
            _refuse_contingencies(case)
        for name in sorted(set(case.contingencies) - used):
            for named in case.contingencies[name].lost:
                self.names.element(named)
        chosen = {name: case.contingencies[name] for name in sorted(used - {""})}
        self.states = contingency_states(self.base, loaded.board, chosen)
        names = [watch.branch.name for watch in case.watches]
        first = dict(zip(reversed(names), reversed(case.watches), strict=True))
        branch_of = {name: self.names.branch(first[name].branch) for name in sorted(first)}
        self._index(names, branch_of, after)
        edge = np.array([branch.edge for branch in branch_of.values()], dtype=np.int64)
        cut_off = self.base.topology.edge_closed[edge] & ~self.base.in_service(edge)
        stranded = list(compress(branch_of, cut_off.tolist()))
        for name in stranded:
            node = int(self.grid.edges.node_1[branch_of[name].edge])
            require_slack(self.base, first[name].branch, node)
        self.notes = [*self.grid.notes, *(note for state in self.states for note in state.notes)]
        if stranded:
            self.notes.append(
                "Watched branches in a fragment that is cut off from the grid count as out of "
                f"service: {listing(stranded)}."
            )

    def _index(self, names: list[str], branch_of: dict[str, Branch], after: list[str]) -> None:
        """Sets each state's branches and edges, and where each watch is among them."""
        every, states = sorted(set(branch_of.values())), ["", *(s.name for s in self.states)]
        rank = {branch: at for at, branch in enumerate(every)}
        self.base_row = _numbered(names, {name: rank[each] for name, each in branch_of.items()})
        state = _numbered(after, {name: at for at, name in enumerate(states)})
        count = max(len(every), 1)
        keys = np.r_[np.arange(len(every)), state * count + self.base_row]
        keys, rows = np.unique(keys, return_inverse=True)
        self.own_row: Ints = rows[len(every) :]
        # Of each watch, and then of each row of `stacked`.
        sides = np.fromiter(chain.from_iterable(every), np.int64).reshape(-1, 2)
        self.watched_edge, self.far_terminal = sides[self.base_row].T
        self.row_state, self.row_edge = keys // count, sides[keys % count, 0]
        self._far = sides[keys % count, 1]
        starts = self.row_state.searchsorted(np.arange(len(states) + 1)).tolist()
        self.spans = spans = dict(zip(states, map(slice, starts, starts[1:]), strict=True))
        self.edges = {name: self.row_edge[span] for name, span in spans.items()}

    @cached_property
    def watched(self) -> list[Branch]:
        return list(map(Branch, self.watched_edge.tolist(), self.far_terminal.tolist()))

    def far_terminals(self, state: State) -> Ints:
        """Of the state's `edges`."""
        far: Ints = self._far[self.spans[state.name]]
        return far

    def areas(self) -> Ints:
        """The area of each row of `stacked`; -1 where the branch is out."""
        area = self._area(self.base, self.row_edge)
        lost, count = [], self.grid.edge_count
        for number, state in enumerate(self.states, start=1):
            if state.plain is None:
                area[self.spans[state.name]] = self._area(state, self.edges[state.name])
            else:
                lost += [number * count + edge for edge in state.plain]
        keys = self.row_state * count + self.row_edge  # sorted
        at = keys.searchsorted(lost).clip(max=len(keys) - 1)
        area[at[keys[at] == lost]] = -1
        return area

    def _area(self, state: State, edges: Ints) -> Ints:
        return np.where(
            state.in_service(edges), state.layout.area[self.grid.edges.node_1[edges]], -1
        )

    def stacked(self, by_state: dict[str, Floats]) -> Floats:
        """The rows of all states, which `own_row` and `base_row` index."""
        return np.concatenate([by_state[name] for name in self.edges])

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


def _numbered(names: list[str], number: dict[str, int]) -> Ints:
    return np.fromiter(map(number.__getitem__, names), np.int64, len(names))


def _refuse_contingencies(case: Case) -> None:
    for watch in case.watches:
        if watch.contingency and watch.contingency not in case.contingencies:
            raise InputError(
                watch.branch.place,
                f"There is no contingency `{watch.contingency}`.",
                suggest(watch.contingency, case.contingencies, "List its elements."),
            )
