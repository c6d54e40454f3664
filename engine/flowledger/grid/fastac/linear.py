"""One sparse factorisation that serves many matrices, each a few rows away from it.

Columns of a batch never mix, and each is computed by the same operations in the same order
whatever stands beside it. So a state has the same bits in any batch.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from flowledger.grid.fastac import NotModelled
from flowledger.grid.request import Floats, Ints

# A step need only point the right way: mismatches, and so results, are in double precision.
Step = np.float32
Steps = NDArray[np.float32]
STAGE_ROWS = 128


@dataclass(frozen=True)
class Correction:
    """Turns the factorised matrix into a changed one, between the two triangular solves."""

    read: Ints
    gather: Floats
    write: Ints
    scatter: Floats

    def apply(self, halfway: Steps) -> None:
        amounts = np.einsum("ij,j->i", self.gather, halfway[self.read])
        halfway[self.write] -= np.einsum("ij,i->j", self.scatter, amounts)


class Factor:
    def __init__(self, matrix: Any) -> None:
        try:
            lu = splu(
                matrix.tocsc(),
                "MMD_AT_PLUS_A",
                diag_pivot_thresh=0.01,
                relax=1,
                panel_size=1,
                options={"SymmetricMode": True},
            )
        except RuntimeError:
            raise NotModelled("the base case's Jacobian is singular") from None
        lower, upper = lu.L.tocsr(), lu.U.tocsr()
        level = _levels((abs(lower) + abs(upper.T)).tocsr())
        order = np.argsort(level, kind="stable")
        place = np.argsort(order)
        self._row_place, self._column_place = place[lu.perm_r], place[lu.perm_c]
        self._row_order = np.argsort(self._row_place)
        lower, upper = lower[order][:, order], upper[order][:, order]
        stages = _stages(np.bincount(level))
        self._forward = _Sweep(lower, stages)
        self._backward = _Sweep(upper, stages[::-1])
        self._lower_columns = _Sweep(lower.T.tocsr(), stages[::-1]).inverse()
        self._upper_rows = self._backward.inverse()

    def solve(self, right: Steps, corrections: list[Correction | None]) -> Steps:
        """A column for each correction."""
        work = right.take(self._row_order, axis=0)
        self._forward.run(work)
        for column, correction in enumerate(corrections):
            if correction:
                correction.apply(work[:, column])
        self._backward.run(work)
        return np.asarray(work.take(self._column_place, axis=0))

    def correction(self, rows: Ints, columns: Ints, change: Floats) -> Correction:
        """For `change` added at these rows and columns, by Woodbury's identity.

        A column of L⁻¹ or a row of U⁻¹ is only a path up the elimination tree, so this is small.
        """
        write, scatter = dense_rows(self._lower_columns, self._row_place[rows])
        read, paths = dense_rows(self._upper_rows, self._column_place[columns])
        gather = np.einsum("ij,jk->ik", change, paths)
        _, in_read, in_write = np.intersect1d(read, write, assume_unique=True, return_indices=True)
        coupling = np.einsum("ik,jk->ij", gather[:, in_read], scatter[:, in_write])
        try:
            undone = np.linalg.inv(np.eye(len(rows)) + coupling)
        except np.linalg.LinAlgError:
            raise NotModelled("its Jacobian is singular") from None
        return Correction(read, np.einsum("ij,jk->ik", undone, gather), write, scatter)


class _Sweep:
    """A triangular solve as a few sparse products, each of which settles one stage of rows."""

    def __init__(self, triangle: Any, stages: list[slice]) -> None:
        scaled = sparse.diags_array(1 / triangle.diagonal(), format="csr")
        others = -(scaled @ (triangle - sparse.diags_array(triangle.diagonal())))
        self._stages = [(stage, *_split(scaled[stage], others[stage], stage)) for stage in stages]

    def run(self, work: Steps) -> None:
        for stage, outer, inner in self._stages:
            work[stage] = outer @ work if inner is None else inner @ (outer @ work)

    def inverse(self) -> Any:
        """Of an upper triangle."""
        size = self._stages[0][0].stop
        found = sparse.csr_array((0, size), dtype=Step)
        for stage, outer, inner in self._stages:
            own = sparse.diags_array(
                outer.diagonal(stage.start), offsets=stage.start, shape=outer.shape, format="csr"
            )
            rows = own + outer[:, stage.stop :] @ found
            found = sparse.vstack([rows if inner is None else inner @ rows, found], format="csr")
        return found


def _split(scale: Any, others: Any, stage: slice) -> tuple[Any, Any]:
    """What a stage's rows take from themselves and earlier stages, and then from each other."""
    power = others[:, stage]
    others.data[(others.indices >= stage.start) & (others.indices < stage.stop)] = 0
    outer = (scale + others).astype(Step)
    if not power.nnz:
        return outer, None
    inner = sparse.eye_array(power.shape[0], format="csr")
    while power.nnz:  # (1 − N)⁻¹ = (1 + N)(1 + N²)(1 + N⁴)…, and a power of N is zero
        inner, power = inner + power @ inner, power @ power
    return outer, inner.astype(Step)


def _levels(lower: Any) -> Ints:
    """Each row comes one level after the last row that it needs."""
    starts, columns = lower.indptr.tolist(), lower.indices.tolist()
    level = [-1] * lower.shape[0]
    for row, (start, stop) in enumerate(pairwise(starts)):
        level[row] = 1 + max(map(level.__getitem__, columns[start:stop]))
    return np.array(level)


def _stages(level_sizes: Ints) -> list[slice]:
    """Levels, of which the small ones are joined."""
    ends = [0]
    for end in np.cumsum(level_sizes).tolist():
        if end - ends[-1] >= STAGE_ROWS or end == level_sizes.sum():
            ends.append(end)
    return [slice(start, stop) for start, stop in pairwise(ends)]


def dense_rows(matrix: Any, rows: Ints) -> tuple[Ints, Floats]:
    """The columns in which some rows of a CSR matrix have entries, and the rows on these."""
    starts = matrix.indptr[rows]
    counts = matrix.indptr[rows + 1] - starts
    entries = np.arange(counts.sum()) + np.repeat(starts - (np.cumsum(counts) - counts), counts)
    at, used = matrix.indices[entries].astype(np.int64), np.zeros(matrix.shape[1], bool)
    used[at] = True
    columns, position = np.flatnonzero(used), np.empty(len(used), np.int64)
    position[columns] = np.arange(len(columns))
    dense = np.zeros((len(rows), len(columns)))
    dense[np.repeat(np.arange(len(rows)), counts), position[at]] = matrix.data[entries]
    return columns, dense
