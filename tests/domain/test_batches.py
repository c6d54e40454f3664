"""Rows are settled many at a time. The outcome must be that of taking them one by one."""

import numpy as np
import pytest

from domain.reference import SHAPES, TOLERANCE, assert_proved, largest, naive_presolve, synthetic
from flowledger.domain import Domain, batch, implied_by, presolve, screen, sweep


def by_the_reading(domain, tolerance):
    """From the last row to the first: it goes if no row can then be exceeded by the tolerance."""
    kept = np.ones(len(domain.ram), dtype=bool)
    for row in reversed(range(len(kept))):
        kept[row] = False
        rest = Domain(domain.ptdf[kept], domain.ram[kept], domain.balance)
        gone = np.flatnonzero(~kept)
        kept[row] = any(largest(rest, domain.ptdf[r]) > domain.ram[r] + tolerance for r in gone)
    return kept


def alike(seed, hubs=4, count=24):
    """Near copies of a few rows that meet in shared vertices, many about a tolerance of 1 apart."""
    rng = np.random.default_rng(seed)
    ptdf = rng.normal(0, 0.1, (8, hubs))[rng.integers(8, size=count)]
    ptdf += rng.normal(size=ptdf.shape) * 10 ** rng.uniform(-5, -2, (count, 1))
    ptdf *= rng.choice([1, 1, 0.2, 4], (count, 1))
    ram = 300 * np.abs(ptdf - np.roll(ptdf, 1, axis=1)).sum(axis=1)
    ram += rng.uniform(-1.5, 1.5, count) * (rng.random(count) < 0.5)
    box = np.vstack([np.eye(hubs), -np.eye(hubs)])
    return Domain(np.vstack([box, ptdf]), np.r_[[900] * len(box), ram], np.ones((1, hubs)))


@pytest.fixture
def small_groups(monkeypatch):
    """A few dozen rows then take the way of many thousands."""
    monkeypatch.setattr(sweep, "FEW_ROWS", 2)
    monkeypatch.setattr(sweep, "WORTH_A_PASS", 1)
    monkeypatch.setattr(screen, "ROWS_A_GROUP", 6)


@pytest.mark.parametrize("seed", range(8))
def test_rows_within_the_tolerance_of_each_other_go_in_order(request, seed):
    domain = alike(seed)
    expected = by_the_reading(domain, 1.0).tolist()
    assert presolve(domain, 1.0).kept.tolist() == expected
    request.getfixturevalue("small_groups")
    assert presolve(domain, 1.0).kept.tolist() == expected


@pytest.mark.parametrize("shape", SHAPES)
def test_small_groups_keep_the_same_rows(small_groups, shape):
    domain = synthetic(shape, 21, most_hubs=8, most_rows=40)
    assert presolve(domain, TOLERANCE).kept.tolist() == naive_presolve(domain).tolist()


@pytest.mark.parametrize("fault", ["point", "weights", "edges", "cut short"])
def test_a_batch_that_goes_wrong_changes_no_answer(monkeypatch, fault):
    descend, rng = batch.Batch.descend, np.random.default_rng(0)

    def spoilt(self, going, near):
        descend(self, going, near)
        array = getattr(self, fault)
        array[..., going] *= rng.uniform(0.99, 1.01, array[..., going].shape)

    if fault == "cut short":
        monkeypatch.setattr(batch, "STEPS_AN_AXIS", 1)
        monkeypatch.setattr(batch, "MOST_ROUNDS", 1)
    else:
        monkeypatch.setattr(batch.Batch, "descend", spoilt)
    domain = synthetic("plain", 3, most_rows=30)
    assert presolve(domain, TOLERANCE).kept.tolist() == naive_presolve(domain).tolist()
    objective = domain.ptdf.sum(axis=0)
    optimum = implied_by(domain, objective)
    assert optimum.value == pytest.approx(largest(domain, objective), abs=TOLERANCE)
    assert_proved(domain, optimum, objective)
