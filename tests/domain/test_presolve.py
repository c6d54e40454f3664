import numpy as np
import pytest
from scipy.spatial import HalfspaceIntersection

from domain.reference import (
    SHAPES,
    TOLERANCE,
    is_empty,
    is_implied,
    naive_presolve,
    only,
    plain,
    synthetic,
)
from flowledger.domain import Domain, clarkson, presolve, sweep
from flowledger.errors import InputError

SQUARE = [[1, 0], [0, 1], [-1, 0], [0, -1]]


def kept(domain, tolerance=TOLERANCE):
    result = presolve(domain, tolerance)
    assert not result.empty
    return np.flatnonzero(result.kept).tolist()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(8))
def test_presolve_keeps_what_one_plain_programme_a_row_keeps(shape, seed):
    domain = synthetic(shape, seed, *((14, 50) if seed == 0 else ()))
    assert kept(domain) == np.flatnonzero(naive_presolve(domain)).tolist()


def test_rows_that_meet_in_shared_vertices_in_a_programme_too_small_to_hold_them(monkeypatch):
    monkeypatch.setattr(clarkson, "MOST_LOADED", 10)
    rng = np.random.default_rng(1)
    ptdf = rng.normal(0, 0.1, (150, 5))
    induced = 300 * np.abs(ptdf - np.roll(ptdf, 1, axis=1)).sum(axis=1)
    domain = Domain(ptdf, induced, np.ones((1, 5)))
    assert kept(domain) == np.flatnonzero(naive_presolve(domain)).tolist()


def test_thousands_of_like_rows_leave_the_domain_as_it_was():
    rng = np.random.default_rng(2)
    ptdf = np.repeat(rng.normal(0, 0.1, (60, 6)), 100, axis=0) + rng.normal(0, 0.004, (6000, 6))
    domain = Domain(ptdf, rng.uniform(300, 600, 6000), np.ones((1, 6)))
    flags = presolve(domain, TOLERANCE).kept
    assert not any(is_implied(domain, row, flags) for row in np.flatnonzero(flags))
    halfspaces = np.column_stack([ptdf[:, 1:] - ptdf[:, :1], -domain.ram])
    corners = HalfspaceIntersection(halfspaces[flags], np.zeros(5)).intersections
    assert ((halfspaces[:, :-1] @ corners.T).max(axis=1) <= domain.ram + TOLERANCE).all()


@pytest.mark.parametrize(
    ("ptdf", "ram"),
    [
        ([[0.2, -0.1], [0.2, -0.1]], [30, 30]),
        ([[0.002, -0.001], [0.2, -0.1]], [0.3, 30]),
        ([[0.2, -0.1], [0.002, -0.001]], [30, 0.3]),
        ([[0.2, -0.1], [0.7, 0.4]], [30, 30]),
        ([[0.2, -0.1], [0.2, -0.1]], [30 + 5e-7, 30]),
    ],
    ids=["copy", "larger", "smaller", "other slack", "within tolerance"],
)
def test_of_equal_rows_the_first_stays(ptdf, ram):
    assert kept(plain(ptdf, ram, np.ones((1, 2)))) == [0]


@pytest.mark.parametrize(("cut", "stays"), [(0, False), (0.9e-6, False), (1.1e-6, True)])
@pytest.mark.parametrize("scale", [1, 0.003])
def test_a_row_stays_when_it_cuts_off_more_than_the_tolerance_in_its_own_mw(cut, stays, scale):
    domain = plain([*SQUARE, [scale, scale]], [5000] * 4 + [10_000 * scale - cut])
    assert (4 in kept(domain)) == stays


def test_small_errors_do_not_add_up():
    # Each row implies the next within the tolerance, but not the one after it.
    ram = 100 - 0.7e-6 * np.arange(7)
    assert kept(plain(np.ones((7, 1)), ram)) == [5]


def test_a_row_stays_if_a_dropped_row_would_be_exceeded_without_it():
    # Row 1 is within 0.5e-6 MW of row 0, but row 2 is row 1 a hundred times over.
    assert kept(plain([[0.01], [0.01], [1]], [1 + 0.5e-6, 1, 100])) == [1]


@pytest.mark.parametrize("laxest", [sweep.LAXEST, np.inf])
def test_a_slight_row_does_not_go_from_under_a_strong_one(monkeypatch, laxest):
    # Row 4 cuts 0.05 MW off a corner, which is 5e-10 of its own MW. Row 5 relies on that cut.
    monkeypatch.setattr(sweep, "LAXEST", laxest)
    domain = plain([*SQUARE, [1e-8, 1e-8], [1, 0.25]], [100] * 4 + [199.95e-8, 124.996])
    assert kept(domain) == [0, 1, 2, 3, 4]


def test_a_cone_of_nearly_opposite_rows_hides_no_redundant_row():
    assert kept(plain([[1, 1e-5], [-1, 1e-5], [0, 1], [0, -1]], [0, 0, 0, 100])) == [0, 1, 3]


def test_a_tolerance_of_zero_still_keeps_one_of_two_equal_rows():
    assert kept(plain([[0.1, 0.7], [0.3, 2.1], *SQUARE], [10, 30] + [99] * 4), 0) == [0, 2, 4, 5]


def test_rows_that_no_exchange_loads_are_redundant():
    ptdf = [[0, 0], [1e-17, -3e-17], [0.3, 0.3], [0.1, 0]]
    assert kept(plain(ptdf, [-0.5e-6, 0, 0, 9], np.ones((1, 2)))) == [3]


def test_a_slight_but_real_ptdf_counts():
    assert kept(plain([[1, 0], [1, 5e-10], [0, 1], [0, -1]], [100, 100, 9000, 9000])) == [
        0,
        1,
        2,
        3,
    ]


def test_a_domain_may_have_no_rows_or_no_freedom():
    assert kept(plain(np.zeros((0, 3)), [], np.ones((1, 3)))) == []
    assert kept(plain([[0.5]], [10], np.ones((1, 1)))) == []


def test_a_huge_ram_is_no_obstacle():
    assert kept(plain([*SQUARE, [1, 1]], [1, 2, 3, 4, 1e30])) == [0, 1, 2, 3]


def test_a_domain_far_from_zero_is_found():
    assert kept(plain([*SQUARE, [1, 0]], [3e6, 1, -2.9e6, 1, 4e6])) == [0, 1, 2, 3]


def test_rows_that_miss_each_other_within_the_tolerance_still_meet():
    assert kept(plain(SQUARE, [100, 5, -100 - 1e-6, 5])) == [0, 1, 2, 3]
    assert presolve(plain(SQUARE, [100, 5, -100 - 3e-6, 5]), TOLERANCE).conflict.tolist() == [0, 2]


def test_a_negative_ram_on_a_row_that_no_exchange_loads_is_a_conflict_alone():
    result = presolve(plain([[1, 0], [0.2, 0.2]], [5, -2e-6], np.ones((1, 2))), TOLERANCE)
    assert result.empty
    assert result.conflict.tolist() == [1]
    assert not result.kept.any()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_a_conflict_is_irreducible(shape, seed):
    domain = synthetic(shape, seed)
    weights = np.random.default_rng(seed).random(len(domain.ram)) ** 4
    domain = Domain(
        np.vstack([domain.ptdf, -weights @ domain.ptdf]),
        np.append(domain.ram, -weights @ domain.ram - 0.5),
        domain.balance,
    )
    result = presolve(domain, TOLERANCE)
    conflict = result.conflict
    assert result.empty
    assert not result.kept.any()
    assert conflict.tolist() == sorted(set(conflict))
    assert is_empty(only(domain, conflict))
    assert not any(is_empty(only(domain, conflict[conflict != row])) for row in conflict)


def test_the_input_is_left_alone():
    domain = synthetic("vertex", 3)
    domain.ptdf.flags.writeable = domain.ram.flags.writeable = False
    assert kept(domain) == kept(synthetic("vertex", 3))


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_value_that_is_not_finite_is_refused_with_its_row(value):
    with pytest.raises(InputError, match="not a finite number in row 2, 3 of"):
        plain([[1, 0], [value, 0], [0, 1]], [1, 1, value])


def test_shapes_must_agree_and_a_tolerance_cannot_be_negative():
    with pytest.raises(ValueError, match="shapes"):
        plain(SQUARE, [1, 2, 3])
    with pytest.raises(ValueError, match="tolerance"):
        presolve(plain(SQUARE, [1] * 4), -1)
