"""The DC equations of one state, factorised once for each synchronous area."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack
from scipy.sparse.linalg import splu

from flowledger.errors import InputError, Place
from flowledger.grid.graph import components, forest
from flowledger.grid.inverse import through_inverse
from flowledger.grid.model import Grid, Impedances, Link
from flowledger.grid.request import Flags, Floats, Ints
from flowledger.grid.states import State

# OpenLoadFlow takes a reactance below 1e-8 per unit of 100 MVA for none.
NO_REACTANCE = 1e-8 / 100
# The matrix is symmetric and very sparse: these halve the fill, and the time of a solve.
SYMMETRIC = {
    "permc_spec": "MMD_AT_PLUS_A",
    "diag_pivot_thresh": 0.1,
    "relax": 1,
    "panel_size": 1,
    "options": {"SymmetricMode": True},
}
SINGULAR = 1e-12  # a pivot this small against its row


def without_reactance(grid: Grid, impedances: Impedances) -> Flags:
    rigid: Flags = np.abs(impedances.x) < NO_REACTANCE * grid.nodes.nominal[grid.edges.node_2] ** 2
    return rigid


def emulating(state: State) -> tuple[Link, ...]:
    """The links that follow the angle between their ends, which must be in one computed area."""
    area, node = state.layout.area, state.topology.grid.injections.node
    ends = {link: area[node[list(link.converters)]] for link in state.layout.running}
    return tuple(link for link, (one, other) in ends.items() if link.droop and one == other >= 0)


def fuse(state: State, impedances: Impedances, watched: Ints) -> tuple[Ints, Ints]:
    """Each node's group of equal angle, and the edges without reactance kept apart from these.

    Such an edge is kept when its flow is wanted or it shifts the phase. Its flow is then an
    unknown of its own, which the DC equations fix only if it closes no loop of its like.
    """
    grid, edges = state.topology.grid, state.topology.grid.edges
    rigid = without_reactance(grid, impedances) & state.in_service(np.arange(grid.edge_count))
    apart = impedances.alpha != 0
    apart[watched] = True
    kept, fused = np.flatnonzero(rigid & apart), rigid & ~apart
    group = components(len(grid.nodes.id), edges.node_1[fused], edges.node_2[fused])
    joins = forest(group[edges.node_1[kept]], group[edges.node_2[kept]])
    if not all(joins):
        raise InputError(
            Place(grid.label),
            f"`{edges.id[kept[joins.index(False)]]}` is in a loop of couplers or branches without "
            f"reactance in {state.title}, so nothing determines its flow.",
            "Give it a reactance, open the loop, or watch another branch.",
        )
    return group, kept


class Factor:
    """Flows as a linear function of the injections. The slacks take what does not balance.

    Rows are the grid's edges, then the emulating links.
    """

    def __init__(self, state: State, impedances: Impedances, watched: Ints) -> None:
        grid, area = state.topology.grid, state.layout.area
        self.state = state
        self.links = emulating(state)
        group, kept = fuse(state, impedances, watched)
        ends = grid.injections.node[[c for link in self.links for c in link.converters]]
        self.node_1, self.node_2 = (
            np.r_[grid.edges.node_1, ends[0::2]],
            np.r_[grid.edges.node_2, ends[1::2]],
        )
        self.susceptance, self._shifted = self._edge_laws(impedances)

        # The unknowns: the angles of all groups but the slacks', then the flows on `kept`.
        free = area >= 0
        free[np.isin(group, group[list(state.layout.slacks)])] = False
        groups, first, unknown = np.unique(group[free], return_index=True, return_inverse=True)
        count = len(groups) + len(kept)
        self._gather = _ones(unknown, np.flatnonzero(free), (count, len(area)))
        self._angles = angles = self._gather.T.tocsr()
        self._across = (angles[self.node_1] - angles[self.node_2]).tocsr()
        self._to_flow = self._across.copy()
        self._to_flow.data *= np.repeat(self.susceptance, np.diff(self._across.indptr))
        matrix = self._across.T @ self._to_flow
        if len(kept):
            own = _ones(kept, len(groups) + np.arange(len(kept)), self._across.shape)
            self._to_flow += own
            matrix = matrix + self._across.T @ own + own.T @ self._across
        self._constant = -(self._across.T @ self._shifted)
        self._constant[len(groups) :] = -impedances.alpha[kept]
        area_of = np.r_[area[free][first], area[grid.edges.node_1[kept]]]
        self._scale = abs(self._across.T) @ np.abs(self.susceptance)
        blocks = (np.flatnonzero(area_of == index) for index in np.unique(area_of))
        self._blocks = [(rows, self._factorise(matrix, rows)) for rows in blocks]

    def _edge_laws(self, impedances: Impedances) -> tuple[Floats, Floats]:
        """Each row's flow is susceptance × angle + a constant; both are 0 without reactance."""
        grid = self.state.topology.grid
        live = self.state.in_service(np.arange(grid.edge_count))
        live &= ~without_reactance(grid, impedances)
        susceptance = np.zeros(grid.edge_count)
        susceptance[live] = (impedances.rho * grid.edges.base_kv2)[live] / impedances.x[live]
        return (
            np.r_[susceptance, [link.droop for link in self.links]],
            np.r_[susceptance * impedances.alpha, [link.p0 for link in self.links]],
        )

    def _factorise(self, matrix: Any, rows: Ints) -> Any:
        try:
            block = matrix if len(rows) == matrix.shape[0] else matrix[:, rows][rows]
            lu = splu(block.tocsc(), **SYMMETRIC)
        except RuntimeError:
            raise self._singular() from None
        # Only negative reactances can make a connected grid singular.
        if (self.susceptance < 0).any():
            pivots = np.abs(lu.U.diagonal())[lu.perm_c]
            if (pivots < SINGULAR * self._scale[rows]).any():
                raise self._singular()
        return lu

    def _singular(self) -> InputError:
        return InputError(
            Place(self.state.topology.grid.label),
            f"In {self.state.title}, negative reactances cancel the positive ones, so the DC "
            "equations have no solution.",
            "Correct the reactances.",
        )

    def flows(self, injection: Floats) -> Floats:
        """On every row, phase shifts included, for one injection at each node."""
        unknowns = self._solve(self._gather @ injection + self._constant)
        flows: Floats = self._to_flow @ unknowns + self._shifted
        return flows

    def response(self, injections: Floats, rows: Ints) -> Floats:
        """The change of flow on `rows` for each column of injections."""
        change: Floats = self._to_flow[rows] @ self._solve(self._gather @ injections)
        return change

    def transfer(self, sources: Ints, nodes: Ints, rows: Ints) -> Floats:
        """The flow on `rows` for 1 MW sent along each of `sources`, then from each of `nodes`."""
        left, right = self._to_flow[rows], self._across[sources]
        if len(nodes):
            right = vstack([right, self._angles[nodes]], format="csr")
        if len(self._blocks) == 1:
            return through_inverse(left, self._blocks[0][1], right, SYMMETRIC)
        change = np.zeros((len(rows), right.shape[0]))
        for block, lu in self._blocks:
            change += through_inverse(left[:, block], lu, right[:, block], SYMMETRIC)
        return change

    def _solve(self, right: Floats) -> Floats:
        if len(self._blocks) == 1:
            return np.asarray(self._blocks[0][1].solve(right))
        unknowns = np.empty_like(right)
        for rows, lu in self._blocks:
            unknowns[rows] = lu.solve(right[rows])
        return unknowns


def _ones(rows: Ints, columns: Ints, shape: tuple[int, int]) -> csr_array:
    return coo_array((np.ones(len(rows)), (rows, columns)), shape=shape).tocsr()
