"""The auction's programme against a plain dense one, on seeded books full of ties."""

from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

from flowledger.auctions.offer import offer_of
from flowledger.domain.clearing import Book, best_value, clear, duality_gap
from flowledger.runs.calculation import calculate, plan_for


def book(bids, burden, capacity):
    """Each bid is its border, price and MW."""
    border, price, volume = np.array(bids, float).reshape(-1, 3).T
    return Book(
        border.astype(int), price, volume, np.array(burden, float), np.array(capacity, float)
    )


def random_book(seed):
    """Coarse numbers make ties, repeated rows and rows that bids fill exactly."""
    random = np.random.default_rng(seed)
    borders, rows, bids = random.integers(1, 12), random.integers(1, 25), random.integers(1, 80)
    coarse = seed % 2
    burden = np.maximum(random.normal(0, 0.3, (borders, rows)), 0)
    burden = (
        np.round(burden * 4) / 4
        if coarse
        else burden * 10.0 ** -random.choice([0, 0, 0, 0, 3, 6], burden.shape)
    )
    burden[burden < 1e-9] = 0
    capacity = random.integers(0 if seed % 3 == 0 else 1, 12, rows) * 10.0
    price = random.integers(0, 5, bids) if coarse else np.round(random.uniform(0, 9, bids), 2)
    volume = random.integers(1, 6, bids) * 10.0
    again = np.r_[np.arange(rows), 0]
    return Book(
        random.integers(0, borders, bids), price * 1.0, volume, burden[:, again], capacity[again]
    )


@pytest.mark.parametrize("seed", [*range(150), 444])
def test_no_row_is_exceeded_and_prices_support_the_best_allocation(seed):
    given = random_book(seed)
    found = clear(given, equal_ties=seed % 5 == 0, highest_prices=seed % 7 == 0)
    loads = given.burden[given.border].T
    shut = (loads[given.capacity == 0] > 0).any(axis=0)
    bounds = np.c_[0 * given.volume, given.volume * ~shut]
    plain = -linprog(-given.price, A_ub=loads, b_ub=given.capacity, bounds=bounds).fun
    assert given.price @ found.accepted == pytest.approx(plain, abs=1e-5)
    assert best_value(given)[0] == pytest.approx(plain, abs=1e-5)
    assert (loads @ found.accepted <= given.capacity + 1e-7).all()
    assert (found.shadow_price >= 0).all()
    price = found.shadow_price @ loads
    above, below = given.price > price + 1e-7, given.price < price - 1e-7
    assert (found.accepted[above] == given.volume[above]).all()
    assert (found.accepted[below] == 0).all()
    assert abs(duality_gap(given, found)) < 1e-5


@pytest.mark.parametrize("seed", range(40))
def test_neither_the_order_of_bids_nor_of_rows_matters(seed):
    given, random = random_book(seed), np.random.default_rng(seed)
    bids, rows = random.permutation(len(given.price)), random.permutation(len(given.capacity))
    parts = given.border[bids], given.price[bids], given.volume[bids]
    a, b = clear(given), clear(Book(*parts, given.burden, given.capacity))
    assert (a.accepted[bids] == b.accepted).all()
    assert (a.shadow_price == b.shadow_price).all()
    c = clear(Book(*parts, given.burden[:, rows], given.capacity[rows]))
    assert c.accepted == pytest.approx(b.accepted, abs=1e-6)
    assert given.burden[:, rows] @ c.shadow_price == pytest.approx(given.burden @ a.shadow_price)


def test_tied_bids_share_pro_rata_or_equally():
    given = book([(0, 5, 20), (0, 2, 10), (0, 2, 90), (0, 2, 60)], [[0.5]], [50])
    assert clear(given).accepted == pytest.approx([20, 5, 45, 30])
    assert clear(given, equal_ties=True).accepted == pytest.approx([20, 10, 35, 35])
    assert clear(given).shadow_price == pytest.approx([4])


def test_borders_that_value_a_row_alike_get_the_same_share():
    found = clear(book([(0, 3, 100), (1, 3, 300)], [[1], [1]], [100]))
    assert found.accepted == pytest.approx([25, 75])


def test_a_bid_at_zero_gets_what_is_left():
    found = clear(book([(0, 3, 60), (0, 0, 100), (1, 0, 30)], [[1], [0]], [100]))
    assert found.accepted == pytest.approx([60, 40, 30])
    assert found.shadow_price == pytest.approx([0])


def test_a_row_filled_exactly_takes_the_lowest_or_the_highest_price_on_the_first_equal_row():
    given = book([(0, 5, 100), (0, 3, 50)], [[1, 1]], [100, 100])
    assert clear(given).shadow_price == pytest.approx([3, 0])
    assert clear(given, highest_prices=True).shadow_price == pytest.approx([5, 0])


def test_a_row_with_no_margin_shuts_a_border_that_barely_loads_it():
    found = clear(book([(0, 5, 100), (1, 2, 10)], [[2e-9], [0]], [0]))
    assert found.accepted.tolist() == [0, 10]
    assert found.shadow_price * 2e-9 == pytest.approx([5])


def test_no_bids_and_no_rows():
    assert clear(book([], [[1]], [10])).shadow_price.tolist() == [0]
    assert clear(book([(0, 1, 7)], [[]], [])).accepted.tolist() == [7]


def test_thirty_borders_tie_on_a_domain_of_nearly_equal_rows():
    """The benchmark of 2025 makes many rows bind at one point, which is hard on a solver."""
    example = Path(__file__).parents[2] / "examples" / "core"
    whole = offer_of(calculate(plan_for(example, "core-lt-2025")))
    for seed in (5, 33, 53, 133, 281):
        random = np.random.default_rng(seed)
        offer = whole.only(whole.rows.presolved.to_numpy()) if seed % 3 else whole
        count = random.choice([5, 40, 400, 3000])
        border, price = random.integers(0, 38, count), random.integers(0, 4, count) * 1.0
        volume = random.integers(1, 20, count) * random.choice([1.0, 10, 100])
        burden = np.where(offer.ptdf > 1e-9, offer.ptdf, 0)
        given = Book(border, price, volume, burden, offer.rows.ram_offered.clip(0).to_numpy())
        found = clear(given)
        assert (given.by_border(found.accepted) @ burden <= given.capacity + 1e-7).all()
        assert abs(duality_gap(given, found)) < 1e-5


@pytest.mark.parametrize("others", [[], [(1, 5, 10)]])
@pytest.mark.parametrize(("low", "high"), [(1e-9, 2e-9), (0, 1e-12), (3, 3 + 1e-9)])
def test_the_higher_of_two_close_prices_wins(low, high, others):
    found = clear(book([(0, low, 1e5), (0, high, 1e5), *others], [[0.05], [0]], [10]))
    assert found.accepted[:2] == pytest.approx([0, 200])
    assert found.shadow_price * 0.05 == pytest.approx([high], rel=1e-9, abs=1e-9 * len(others))


@pytest.mark.parametrize("seed", range(10))
def test_tiny_prices_clear_as_large_ones_do(seed):
    given = random_book(seed)
    tiny = Book(given.border, given.price * 1e-9, given.volume, given.burden, given.capacity)
    assert clear(tiny).accepted == pytest.approx(clear(given).accepted, abs=1e-6)
