from itertools import permutations

import numpy as np
import pytest

from domain.reference import SHAPES, TOLERANCE, assert_proved, largest, only, plain, synthetic
from flowledger.domain import (
    Domain,
    implied_by,
    max_exchange,
    max_exchanges,
    net_position_ranges,
    presolve,
)

# Zones A and B, then the link's hubs at A's end and at B's end. The last rows limit the link.
LINKED = [[0.5, 0, 0.5, 0], [-0.5, 0, -0.5, 0], [0, 0, 0, 1], [0, 0, 1, 0]]


def assert_optimal(domain, optimum, objective, expected, sign=1):
    assert optimum.value == pytest.approx(expected, abs=1e-5, nan_ok=True)
    if np.isfinite(expected):
        assert_proved(domain, optimum, objective, sign)
    else:
        assert optimum.point is None
        assert optimum.rows.size == optimum.weights.size == 0


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(4))
def test_ranges_are_those_of_a_plain_programme_and_are_proved(shape, seed):
    domain = synthetic(shape, seed)
    hubs = np.eye(domain.ptdf.shape[1])
    for hub, (lowest, highest) in zip(hubs, net_position_ranges(domain), strict=True):
        assert_optimal(domain, lowest, hub, -largest(domain, -hub), sign=-1)
        assert_optimal(domain, highest, hub, largest(domain, hub))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(4))
def test_exchanges_are_those_of_a_plain_programme_and_are_proved(shape, seed):
    domain = synthetic(shape, seed)
    hubs = np.eye(domain.ptdf.shape[1])
    free = list(range(3, len(hubs)))
    pairs = list(permutations(range(3), 2))
    for (a, b), optimum in zip(pairs, max_exchanges(domain, pairs, free), strict=True):
        held = np.vstack([domain.balance, hubs[a] + hubs[b], hubs[3 - a - b]])
        section = Domain(domain.ptdf, domain.ram, held)
        assert_optimal(section, optimum, hubs[a], largest(section, hubs[a]))


@pytest.mark.parametrize("shape", SHAPES)
def test_the_kept_rows_prove_each_dropped_row_redundant(shape):
    domain = synthetic(shape, 9)
    kept = presolve(domain, TOLERANCE).kept
    rest = only(domain, kept)
    assert not kept.all()
    for ptdf, ram in zip(domain.ptdf[~kept], domain.ram[~kept], strict=True):
        optimum = implied_by(rest, ptdf)
        assert optimum.value <= ram + TOLERANCE
        assert_proved(rest, optimum, ptdf)


def test_a_link_adds_its_capacity_to_that_of_the_lines():
    domain = plain(LINKED, [100, 150, 700, 600], [[1, 1, 1, 1], [0, 0, 1, 1]])
    forward = max_exchange(domain, 0, 1, free=[2, 3])
    assert forward.value == 900
    assert forward.point.tolist() == [900, -900, -700, 700]
    assert (forward.rows.tolist(), forward.weights.tolist()) == ([0, 2], [2, 1])
    assert max_exchange(domain, 1, 0, free=[2, 3]).value == 900
    assert max_exchange(domain, 1, 0, free=[]).value == 300


def test_two_synchronous_areas_exchange_over_their_link_alone():
    domain = plain(LINKED, [100, 150, 700, 600], [[1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 1]])
    assert [one.value for one in max_exchanges(domain, [(0, 1), (1, 0)], [2, 3])] == [700, 600]
    assert max_exchange(domain, 0, 1, free=[]).value == 0


def test_with_zero_outside_an_exchange_may_be_negative_or_impossible():
    domain = plain([[0.5, 0, 0], [-0.5, 0, 0]], [-10, 40], np.ones((1, 3)))
    assert max_exchange(domain, 0, 1, []).value == -20
    assert max_exchange(domain, 1, 0, []).value == 80
    assert np.isnan(max_exchange(domain, 1, 2, []).value)


def test_a_domain_without_rows_is_open_and_an_empty_one_has_no_range():
    def values(domain):
        return [[side.value for side in sides] for sides in net_position_ranges(domain)]

    assert values(plain(np.zeros((0, 2)), [], np.ones((1, 2)))) == [[-np.inf, np.inf]] * 2
    assert np.isnan(values(plain([[1, 0], [-1, 0]], [1, -2]))).all()


def test_noise_closes_no_side_but_a_slight_ptdf_does():
    assert implied_by(plain([[1e-17, 1], [0, -1]], [5, 5]), [1, 0]).value == np.inf
    assert implied_by(plain([[1e-7, 1], [0, -1]], [500, 500]), [1, 0]).value == pytest.approx(1e10)


def test_a_minimum_of_zero_has_no_minus_sign():
    assert str(net_position_ranges(plain([[-1]], [0]))[0][0].value) == "0.0"


@pytest.mark.parametrize(("importer", "free"), [(0, []), (1, [1]), (4, []), (-1, [])])
def test_an_exchange_needs_distinct_hubs_of_the_domain(importer, free):
    with pytest.raises(ValueError, match="distinct hubs"):
        max_exchange(plain(LINKED, [1] * 4), 0, importer, free)
