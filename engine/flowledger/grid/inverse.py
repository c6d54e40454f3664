"""Some entries of a sparse matrix's inverse, from the part of its factors that they rest on."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import splu

from flowledger.grid.request import Floats, Ints

COLUMNS_AT_ONCE = 32
# With fewer entries than this to solve for, finding the part takes longer than it saves.
WORTHWHILE = 200_000


def through_inverse(left: Any, lu: Any, right: Any, options: dict[str, Any]) -> Floats:
    """`left @ inverse @ right.T`, for two sparse matrices and one that SuperLU has factorised.

    An unknown takes part only if the factors lead to it from one that `left` or `right` touches.
    In a large grid those are few. `options` are for `splu`.
    """
    if right.shape[0] * right.shape[1] >= WORTHWHILE and left.nnz and right.nnz:
        lower, upper = lu.L, lu.U.tocsr()
        left, right = _renumbered(left, lu.perm_c), _renumbered(right, lu.perm_r)
        part = _reached((abs(lower.T) + abs(upper)).tocsr(), np.r_[left.indices, right.indices])
        reduced = (lower[:, part][part] @ upper[part][:, part]).tocsc()
        left, right = left[:, part], right[:, part]
        lu = splu(reduced, **options | {"permc_spec": "NATURAL"})
    product = np.empty((left.shape[0], right.shape[0]))
    for start in range(0, right.shape[0], COLUMNS_AT_ONCE):
        some = slice(start, start + COLUMNS_AT_ONCE)
        product[:, some] = left @ lu.solve(right[some].toarray().T)
    return product


def _renumbered(matrix: Any, columns: Ints) -> Any:
    return csr_array((matrix.data, columns[matrix.indices], matrix.indptr), matrix.shape)


def _reached(graph: Any, starts: Ints) -> Ints:
    """The search sets out from one more vertex, which leads to all the starts."""
    count, ends = graph.shape[0], np.r_[graph.indices, starts]
    graph = csr_array((np.ones(len(ends)), ends, np.r_[graph.indptr, len(ends)]), (count + 1,) * 2)
    reached: Ints = np.sort(breadth_first_order(graph, count, return_predecessors=False)[1:])
    return reached
