from itertools import permutations

import numpy as np
import pytest

from flowledger.analysis.compare.shapley import shapley


def by_all_orders(table, count):
    """The definition, row by row, leaving out the orders that meet a blank."""
    found = np.zeros((count, table.shape[1]))
    for row, worth in enumerate(table.T):
        orders = []
        for order in permutations(range(count)):
            masks = np.cumsum([0, *(1 << cause for cause in order)])
            if not np.isnan(worth[masks]).any():
                orders.append(np.diff(worth[masks])[np.argsort(order)])
        found[:, row] = np.mean(orders, axis=0) if orders else np.nan
    return found


@pytest.mark.parametrize("count", [1, 2, 3, 5])
@pytest.mark.parametrize("blanks", [0, 0.3])
def test_shares_are_the_mean_over_all_orders(count, blanks):
    random = np.random.default_rng(count)
    table = random.normal(0, 100, (1 << count, 30))
    table[1:-1][random.random(table[1:-1].shape) < blanks] = np.nan
    shares, expected = shapley(table.__getitem__, count), by_all_orders(table, count)
    ordered = ~np.isnan(expected[0])
    found = np.array([shares[1 << cause] for cause in range(count)])
    assert found[:, ordered] == pytest.approx(expected[:, ordered], abs=1e-9)
    assert sum(shares.values()) == pytest.approx(table[-1] - table[0], abs=1e-9)
    assert not any(share[ordered].any() for mask, share in shares.items() if mask.bit_count() > 1)


def test_only_the_causes_that_block_each_other_are_joined():
    def worth(mask):
        return np.array([{0: 0, 3: 10}.get(mask & 3, np.nan) + 7 * (mask >> 2)])

    shares = {mask: share[0] for mask, share in shapley(worth, 3).items() if share[0]}
    assert shares == pytest.approx({0b011: 10, 0b100: 7})


def test_a_sample_is_exact_where_causes_meet_only_in_pairs():
    random = np.random.default_rng(0)
    alone, pairs = random.normal(size=14), np.triu(random.normal(size=(14, 14)), 1)

    def worth(mask):
        on = np.array([mask >> cause & 1 for cause in range(14)])
        return np.array([alone @ on + on @ pairs @ on])

    shares = shapley(worth, 14)
    expected = alone + (pairs.sum(axis=0) + pairs.sum(axis=1)) / 2
    assert [shares[1 << cause][0] for cause in range(14)] == pytest.approx(expected)
