import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

from flowledger.grid import inverse
from flowledger.grid.factor import SYMMETRIC


@pytest.mark.parametrize("seed", range(6))
def test_part_of_the_factors_gives_the_entries_of_the_dense_inverse(monkeypatch, seed):
    monkeypatch.setattr(inverse, "WORTHWHILE", 0)
    rng = np.random.default_rng(seed)
    ties = sparse.random_array((200, 200), density=0.006, rng=rng)
    # Some weak diagonals force the pivots off them, as couplers and negative reactances do.
    matrix = (ties + ties.T + sparse.diags_array(rng.choice([3, 1e-3], 200, p=[0.9, 0.1]))).tocsc()
    left, right = (sparse.random_array((n, 200), density=0.005, rng=rng).tocsr() for n in (9, 20))
    lu = splu(matrix, **SYMMETRIC)
    assert (lu.perm_r != lu.perm_c).any()
    expected = left @ np.linalg.inv(matrix.toarray()) @ right.T
    found = inverse.through_inverse(left, lu, right, SYMMETRIC)
    assert found == pytest.approx(expected, rel=1e-8, abs=1e-10)
