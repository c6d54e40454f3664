"""Selection and guards on random domains, against programmes with every row in them."""

import numpy as np
import pytest
from pytest import approx

from flowledger.domain import Domain
from flowledger.domain.hull import Hull, LtaDomain
from flowledger.validation.outcomes import Explorer, Outcomes, distance
from flowledger.validation.protection import guards
from flowledger.validation.selection import Targets, select
from validation.meshed import highest

HUBS = 6
FAR = np.full(HUBS, 1e5)


def outcomes_for(random, lta=None):
    ptdf = random.normal(0, 0.15, (120, HUBS))
    domain = Domain(ptdf, random.uniform(200, 900, len(ptdf)), np.ones((1, HUBS)))
    return Outcomes(domain, lta, -FAR, FAR)


@pytest.mark.parametrize("seed", range(4))
def test_the_hull_is_that_of_the_domain_layer(seed):
    random, names = np.random.default_rng(seed), list("ABCDEF")
    paths = [random.choice(names, 2, replace=False) for _ in range(8)]
    lta = LtaDomain.along(names, paths, random.uniform(0, 900, len(paths)))
    outcomes = outcomes_for(random, lta)
    hull, explorer = Hull(outcomes.domain, lta), Explorer(outcomes)
    directions = random.normal(size=(6, HUBS))
    ends = [hull.extreme(direction) for direction in directions]
    assert [*map(explorer.highest, directions)] == approx([end.value for end in ends])
    assert distance(outcomes, (ends[0].point + ends[1].point) / 2) == approx(0, abs=1e-6)
    assert distance(outcomes, 1.01 * ends[0].point) > 1


@pytest.mark.parametrize("seed", range(3))
def test_the_most_loaded_of_each_family_are_selected_in_order(seed):
    random = np.random.default_rng(seed)
    outcomes, family = outcomes_for(random), np.arange(60) // 4
    ptdf = random.normal(0, 0.1, (15, HUBS))[family] + random.normal(0, 0.02, (60, HUBS))
    targets = Targets(ptdf, random.uniform(0, 300, 60), random.uniform(400, 600, 60), family)
    flows = np.array([highest(row, outcomes.domain.ptdf, outcomes.domain.ram) for row in ptdf])
    loading = (targets.f0 + flows) / targets.limit
    best = sorted(
        loading.reshape(15, 4).argmax(axis=1) + 4 * np.arange(15), key=lambda r: -loading[r]
    )
    chosen = select(outcomes, targets, np.zeros(HUBS), 15, np.median(loading[best]) - 1e-6)
    assert list(chosen) == [row for row in best[:8] if row in chosen]
    for row in best[:8]:
        # A row is passed over only if an earlier one's outcome loads it as much.
        assert max(ptdf[row] @ point for point in chosen.values()) == approx(flows[row])
    assert list(select(outcomes, targets, np.zeros(HUBS), 15, 100)) == best[:1]


@pytest.mark.parametrize("seed", range(6))
def test_a_guard_is_enough_and_no_larger_than_needed(seed):
    random = np.random.default_rng(seed)
    outcomes, element = outcomes_for(random), random.normal(0, 0.1, HUBS)
    ptdf, ram = outcomes.domain.ptdf, outcomes.domain.ram
    most = highest(element, ptdf, ram) - random.uniform(5, 40)

    def overload(guard, more):
        return (
            highest(element, ptdf, np.where(np.arange(120) == guard.row, guard.flow + more, ram))
            - most
        )

    (guard,) = guards(outcomes, 0 * ram, {7: (element, most)}, 0.01, 1e-3)
    assert overload(guard, 0) == approx(0, abs=1e-6) and overload(guard, 0.1) > 1e-4
    # With that row at its floor, another takes over.
    floor = np.where(np.arange(120) == guard.row, ram, 0)
    (other,) = guards(outcomes, floor, {7: (element, most)}, 0.01, 1e-3)
    assert other.row != guard.row and overload(other, 0) == approx(0, abs=1e-6)
    assert ram[other.row] - other.flow >= ram[guard.row] - guard.flow


def test_a_guard_does_not_depend_on_which_of_equal_outcomes_a_solver_ends_on():
    """The element is loaded most along a whole face of row 0. Rows 1 and 2 each end that face."""
    ptdf = np.array([[1, 0, 0], [0.02, 0.001, 0], [0.02, -0.001, 0], [-1, 0, 0]], float)
    found = set()
    for noise in (-1e-13, 0, 1e-13):
        for order in ([0, 1, 2, 3], [0, 2, 1, 3], [2, 1, 0, 3]):
            ram = np.array([100, 2.05, 2.05, 100])[order]
            outcomes = Outcomes(Domain(ptdf[order], ram, np.ones((1, 3))), None, -FAR[:3], FAR[:3])
            tilted = np.array([1, noise, 0])
            (guard,) = guards(outcomes, 0 * ram, {7: (tilted, 90)}, 0.1, 1e-3)
            found.add((order[guard.row], round(guard.flow, 6)))
    assert found == {(0, 90)}


def test_of_equal_rows_the_first_guards():
    ptdf, ram = np.array([[1, 0], [1, 0], [-1, 0]], float), np.array([100.0000005, 100, 100])
    outcomes = Outcomes(Domain(ptdf, ram, np.ones((1, 2))), None, -FAR[:2], FAR[:2])
    for noise in (-1e-9, 1e-9):
        (guard,) = guards(outcomes, 0 * ram, {7: (ptdf[0], 90 + noise)}, 0.1, 1e-3)
        assert guard.row == 0
