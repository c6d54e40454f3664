"""The arrays behind ATCs and NTCs, against plain loops and on seeded synthetic rows."""

import hashlib

import numpy as np
import pytest
from scipy.optimize import linprog

from dayahead.naive_transfers import iterate
from flowledger.domain.ramps import apportion, highest_totals, smooth
from flowledger.domain.separated import Separated, draw
from flowledger.domain.transfer import Routes, extract


def routes(count, start=None, cap=None, grows=None, group=None):
    return Routes(
        np.zeros(count) if start is None else np.array(start, float),
        np.full(count, np.inf) if cap is None else np.array(cap, float),
        np.ones(count, bool) if grows is None else np.array(grows),
        np.arange(count) if group is None else np.array(group),
    )


def extracted(ptdf, margin, own=None, rows=None):
    ptdf, margin = np.array(ptdf, float), np.array(margin, float)
    rows = np.ones(len(margin), bool) if rows is None else np.array(rows)
    return extract(ptdf, margin, rows, own or routes(len(ptdf)), 1e-3, 1e-6)


def drawn(seed, borders=6, rows=15):
    rng = np.random.default_rng(seed)
    ptdf = np.maximum(rng.integers(-300, 400, (borders, rows)), 0) / 1000
    return rng, ptdf, rng.integers(20, 1500, rows).astype(float)


def test_what_one_border_cannot_use_goes_to_the_other():
    # The first stops at 10 / 0.5; the second gets (100 - 0.2 * 20) / 0.4.
    capacity, _ = extracted([[0.2, 0.5], [0.4, 0]], [100, 10])
    assert capacity == pytest.approx([20, 240], abs=2e-3)


def test_routes_of_one_border_split_its_share():
    capacity, _ = extracted([[0.1], [0.2], [0.5]], [100], routes(3, group=[0, 0, 1]))
    assert capacity == pytest.approx([250, 125, 100])


def test_a_border_that_loads_no_row_goes_to_its_cap():
    capacity, _ = extracted([[0.5], [0], [0]], [100], routes(3, cap=[np.inf, 70, np.inf]))
    assert capacity.tolist() == [200, 70, np.inf]


def test_a_border_that_does_not_grow_takes_margin_and_no_share():
    capacity, _ = extracted([[0.5], [0.25]], [100], routes(2, [40, 0], grows=[False, True]))
    assert capacity.tolist() == [40, 320]


def test_a_row_left_out_joins_only_if_it_would_be_exceeded():
    capacity, used = extracted([[1, 0, 0], [0, 1, 1]], [-5, 30, 80], rows=[True, False, False])
    assert capacity.tolist() == [0, 30]
    assert used[1]
    _, used = extracted([[1, 0, 0], [0, 1, 1]], [5, 30, 80], rows=[True, True, False])
    assert not used[2]


@pytest.mark.parametrize("seed", range(25))
def test_the_iteration_is_the_plain_loop(seed):
    rng, ptdf, margin = drawn(seed)
    margin[0] *= -1 if seed % 5 == 0 else 1
    start = rng.integers(0, 20, 6) * (seed % 2)
    cap = np.where(rng.random(6) < 0.3, rng.integers(20, 200, 6), np.inf)
    group = rng.integers(0, 5, 6)
    rows = [(mw, dict(enumerate(column))) for mw, column in zip(margin, ptdf.T, strict=True)]
    wanted = iterate(rows, range(6), dict(enumerate(start)), dict(enumerate(cap)), group.item)
    capacity, _ = extracted(ptdf, margin, routes(6, start, cap, group=group))
    assert capacity == pytest.approx([*wanted.values()], abs=1e-8)


@pytest.mark.parametrize("seed", range(25))
def test_all_capacities_fit_at_once_and_none_can_grow(seed):
    rng, ptdf, margin = drawn(seed, borders=12, rows=40)
    capacity, _ = extracted(ptdf, margin)
    left = margin - capacity @ ptdf
    assert left.min() > -1e-9
    assert all(left[own > 0].min() < 0.02 for own in ptdf)
    by_border, by_row = rng.permutation(12), rng.permutation(40)
    shuffled, _ = extracted(ptdf[by_border][:, by_row], margin[by_row])
    assert shuffled == pytest.approx(capacity[by_border], abs=1e-8)


def test_the_bits_are_those_of_python_floats_in_any_memory_layout():
    _, ptdf, margin = drawn(1, borders=20, rows=50)
    rows = [(mw, dict(enumerate(column))) for mw, column in zip(margin, ptdf.T, strict=True)]
    wanted = hashlib.sha256(np.array([*iterate(rows, range(20)).values()])).digest()
    for layout in (ptdf, np.asfortranarray(ptdf)):
        capacity, _ = extract(layout, margin, np.ones(50, bool), routes(20), 1e-3, 1e-6)
        assert hashlib.sha256(capacity).digest() == wanted


def separated(ptdf, margin, key, highest):
    rows = Separated(*(np.array(each, float) for each in (ptdf, margin, key, highest)))
    own = routes(len(rows.ptdf))
    judged = rows.shaping(own, 1e-6)
    return (*draw(rows, own, judged, 1e-3, 0.1, 1e-4), judged)


def test_keys_rise_until_the_mean_use_is_the_mean_key():
    # Both borders stop at 100 MW on rows of their own, and use 20 of the 22 MW on the third row.
    capacity, key, judged = separated(
        [[0.1, 0, 0.1], [0, 0.1, 0.1]], [100, 100, 100], [0.1, 0.1, 0.22], [1, 1, 1]
    )
    assert judged.tolist() == [True, True, False]
    assert capacity == pytest.approx([100, 100], abs=0.01)
    # The shared row stops them at 75 MW. The mean use x/1000, x/1000, 2x/1000 is 0.35/3 at 87.5.
    capacity, key, judged = separated(
        [[0.1, 0, 0.1], [0, 0.1, 0.1]], [100, 100, 100], [0.1, 0.1, 0.15], [1, 1, 1]
    )
    assert judged.all()
    assert capacity == pytest.approx([87.5, 87.5], abs=0.1)
    assert key == pytest.approx([0.1, 0.1, 0.175], abs=2e-4)


@pytest.mark.parametrize("seed", range(12))
def test_raised_keys_keep_their_bounds_and_close_the_gap(seed):
    rng, ptdf, margin = drawn(seed, borders=4, rows=30)
    first = rng.uniform(0.05, 0.4, 30)
    plain, same, _ = separated(ptdf, margin, first, first)
    assert (same == first).all()
    highest = first + (0.02 if seed % 2 else 0.6)
    capacity, key, judged = separated(ptdf, margin, first, highest)
    assert (capacity >= plain).all()
    assert ((first <= key) & (key <= highest)).all()
    assert (capacity @ ptdf <= key * margin + 1e-9).all()
    gap = (first - capacity @ ptdf / margin)[judged].mean()
    stuck = (key == highest)[key * margin - capacity @ ptdf <= 0.1].all()
    assert abs(gap) <= 1e-4 or (gap > 0 and stuck)


@pytest.mark.parametrize("seed", range(10))
def test_ramped_totals_are_the_optimum_of_a_linear_programme(seed):
    rng = np.random.default_rng(seed)
    total, step = rng.integers(0, 3000, 30).astype(float), rng.integers(0, 600, 30).astype(float)
    change = np.diff(np.eye(30), axis=0)
    best = linprog(
        -np.ones(30),
        np.vstack([change, -change]),
        np.tile(step[1:], 2),
        bounds=[(0, mw) for mw in total],
    )
    assert highest_totals(total, step) == pytest.approx(best.x)


def test_odd_megawatts_go_to_the_largest_remainders():
    assert apportion(np.array([500.0, 300, 200, 0]), 333).tolist() == [166, 100, 67, 0]


@pytest.mark.parametrize("seed", range(10))
def test_sets_that_share_borders_all_keep_their_ramps(seed):
    rng = np.random.default_rng(seed)
    capacity = rng.integers(0, 900, (20, 5)).astype(float)
    members = np.broadcast_to(rng.random((5, 3)) < 0.5, (20, 5, 3))
    step = rng.integers(0, 300, (20, 3)).astype(float)
    ramped = smooth(capacity, members, step)
    assert (np.abs(np.diff(ramped @ members[0], axis=0)) <= step[1:]).all()
    assert ((ramped >= 0) & (ramped <= capacity) & (ramped % 1 == 0)).all()
    outside = ~members[0].any(axis=1)
    assert (ramped[:, outside] == capacity[:, outside]).all()
