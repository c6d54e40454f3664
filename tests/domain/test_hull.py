import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from flowledger.domain import Domain, max_exchange
from flowledger.domain.hull import Hull, LtaDomain, distances

ABC = ["A", "B", "C"]


def square(ram=(100, 100, 100, 100)):
    """A and B each within their RAMs, and C takes the balance."""
    return Domain([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]], ram, [[1, 1, 1]])


def a_to_c(mw):
    return LtaDomain.along(ABC, [("A", "C")], [mw])


def test_the_hull_holds_points_that_neither_domain_holds():
    hull = Hull(square(), a_to_c(300))
    # Half way from the corner (100, 100) to the tip (300, 0).
    assert hull.nearest([200, 50, -250]).value == 0
    assert distances(square(), np.array([[200.0, 50, -250]])) == [pytest.approx(100)]
    # The edge is A + 2B = 300, that is B - C = 300, and both can move.
    assert hull.nearest([200, 80, -280]).value == pytest.approx(30)
    # With a share s of the square: 200 - 300 (1 - s) <= 100 s + e, and 80 <= 100 s + e.
    assert hull.overload([200, 80, -280]) == pytest.approx(20)
    assert hull.overload([200, 50, -250]) == 0
    assert hull.net_position_ranges().tolist() == [[-100, 300], [-100, 100], [-300, 200]]
    assert hull.max_exchange(0, 2).value == pytest.approx(300)
    assert hull.max_exchange(2, 0).value == pytest.approx(100)
    assert hull.max_exchange(0, 1).value == pytest.approx(100)
    assert hull.furthest([0, 50, -50], [1, 0, -1]).point == pytest.approx([200, 50, -250])
    assert np.isnan(hull.furthest([0, 150, -150], [1, 0, -1]).value)


def test_maxbex_can_exceed_that_of_both_domains():
    domain, lta = square([50, 0, 0, 400]), a_to_c(400)
    assert max_exchange(domain, 0, 1, []).value == pytest.approx(50)
    # The edge from (50, -400) to (400, 0) meets A = -B at 400 * 400 / 750.
    assert Hull(domain, lta).max_exchange(0, 1).value == pytest.approx(640 / 3)


def test_an_empty_domain_leaves_the_lta_domain_and_no_open_side():
    hull = Hull(Domain([[1, 0, 0], [-1, 0, 0]], [-10, -10], [[1, 1, 1]]), a_to_c(300))
    assert hull.only_lta
    assert hull.net_position_ranges().tolist() == [[0, 300], [0, 0], [-300, 0]]
    assert hull.max_exchange(1, 2).value == 0
    assert hull.extreme([0, 1, 0]).value == 0
    assert hull.nearest([0, 40, -40]).value == pytest.approx(40)


def test_an_open_domain_has_an_open_hull():
    hull = Hull(Domain([[1, 0, 0]], [10], [[1, 1, 1]]), a_to_c(300))
    assert hull.max_exchange(1, 2).value == np.inf
    assert hull.max_exchange(0, 1).value == pytest.approx(300)
    assert hull.extreme([0, 1, 0]).point is None


def test_an_hvdc_border_goes_through_its_hubs():
    hubs = ["A", "B", "HA", "HB"]
    lta = LtaDomain.along(hubs, [("A", "HA", "HB", "B")], [500])
    assert lta.routes.tolist() == [[1, -1, -1, 1]]
    balance = [[1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 1]]
    domain = Domain([[0, 0, 0, 1], [0, 0, 1, 0]], [200, 200], balance)
    hull = Hull(domain, lta)
    assert hull.max_exchange(0, 1, [2, 3]).value == pytest.approx(500)
    assert hull.max_exchange(1, 0, [2, 3]).value == pytest.approx(200)
    assert hull.max_exchange(0, 1).value == 0
    with pytest.raises(ValueError, match="balance"):
        Hull(domain, LtaDomain.along(hubs, [("A", "B")], [1]))


@pytest.mark.parametrize("capacity", [[-1], [np.nan], [1, 2]])
def test_bad_capacities_are_refused(capacity):
    with pytest.raises(ValueError, match="capacit"):
        LtaDomain.along(ABC, [("A", "C")], capacity)


def vertices(domain, lta):
    """Every corner of both domains, by brute force."""
    size, found = domain.ptdf.shape[1], []
    for rows in map(list, itertools.combinations(range(len(domain.ram)), size - 1)):
        matrix = np.vstack([domain.ptdf[rows], domain.balance])
        if abs(np.linalg.det(matrix)) > 1e-9:
            point = np.linalg.solve(matrix, [*domain.ram[rows], 0])
            found += [point] * bool((domain.ptdf @ point <= domain.ram + 1e-7).all())
    corners = itertools.product(*[(0, mw) for mw in lta.capacity])
    return np.array([*found, *(np.array(corner) @ lta.routes for corner in corners)])


@pytest.mark.parametrize("seed", range(12))
def test_against_weights_on_all_vertices(seed):
    random, size = np.random.default_rng(seed), 4
    ptdf = np.vstack([random.uniform(-0.5, 0.5, (6, size)), np.eye(size)])
    ram = np.concatenate([random.uniform(-150, 400, 6), random.uniform(200, 900, size)])
    domain = Domain(ptdf, ram, np.ones((1, size)))
    paths = [random.choice(list("ABCD"), 2, replace=False) for _ in range(5)]
    lta = LtaDomain.along("ABCD", paths, random.uniform(0, 900, 5))
    hull, corners = Hull(domain, lta), vertices(domain, lta)
    count = len(corners)
    cost, whole = np.eye(count + 1)[-1], [[*np.ones(count), 0]]
    bounds = [(0, None)] * count + [(None, None)]

    ranges = np.column_stack([corners.min(axis=0), corners.max(axis=0)])
    assert hull.net_position_ranges() == pytest.approx(ranges, abs=1e-6)
    for a, b in itertools.permutations(range(size), 2):
        line = np.column_stack([corners.T, np.eye(size)[b] - np.eye(size)[a]])
        naive = linprog(-cost, A_eq=[*line, *whole], b_eq=[0] * size + [1], bounds=bounds)
        assert hull.max_exchange(a, b).value == pytest.approx(-naive.fun, abs=1e-6)
    for point in random.normal(0, 600, (4, size)):
        assert hull.extreme(point).value == pytest.approx((corners @ point).max())
        rows = np.column_stack([np.vstack([corners.T, -corners.T]), -np.ones(2 * size)])
        naive = linprog(cost, rows, [*point, *-point], whole, [1], bounds)
        found = hull.nearest(point)
        assert found.value == pytest.approx(naive.fun, abs=1e-6)
        assert np.abs(found.point - point).max() == pytest.approx(found.value, abs=1e-6)


def test_many_rows_give_the_hull_of_those_that_matter():
    few = square()
    rams = np.concatenate([few.ram + extra for extra in range(150, -1, -1)])
    hull = Hull(Domain(np.tile(few.ptdf, (151, 1)), rams, few.balance), a_to_c(300))
    assert hull.nearest([200, 80, -280]).value == pytest.approx(30)
