"""Rows are settled many at a time. The outcome must be that of taking them one by one."""

import numpy as np
import pytest

from domain.reference import SHAPES, TOLERANCE, assert_proved, largest, naive_presolve, synthetic
from flowledger.domain import (
    Domain,
    atlas,
    batch,
    implied_by,
    pool,
    presolve,
    screen,
    sweep,
    trials,
)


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
    for module, sizes in {
        sweep: {"MANY_ROWS": 8, "WORTH_A_PASS": 1, "ROWS_A_BATCH": 16},
        trials: {"FEW_ROWS": 2, "NEIGHBOURS": 1, "OWN_A_GROUP": 4, "GROUPS_AT_ONCE": 2},
        screen: {"SAMPLE": 6},
        atlas: {"ROWS_A_LEAF": 3},
        pool: {"ROWS_A_TILE": 5, "POINTS_A_TILE": 4},
    }.items():
        for name, size in sizes.items():
            monkeypatch.setattr(module, name, size)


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

    def spoilt(self, going, hands):
        descend(self, going, hands)
        array = getattr(self, fault)
        array[..., going] *= rng.uniform(0.99, 1.01, array[..., going].shape)

    if fault == "cut short":
        monkeypatch.setattr(batch, "STEPS_AN_AXIS", 1)
        monkeypatch.setattr(trials, "MOST_ROUNDS", 1)
    else:
        monkeypatch.setattr(batch.Batch, "descend", spoilt)
    domain = synthetic("plain", 3, most_rows=30)
    assert presolve(domain, TOLERANCE).kept.tolist() == naive_presolve(domain).tolist()
    objective = domain.ptdf.sum(axis=0)
    optimum = implied_by(domain, objective)
    assert optimum.value == pytest.approx(largest(domain, objective), abs=TOLERANCE)
    assert_proved(domain, optimum, objective)


@pytest.mark.parametrize("seed", range(4))
def test_a_pool_finds_an_overload_wherever_a_look_at_every_row_does(small_groups, seed):
    rng = np.random.default_rng(seed)
    normals = rng.normal(size=(12, 4))[rng.integers(12, size=90)]
    normals += rng.normal(size=normals.shape) * 10 ** rng.uniform(-9, -1, (90, 1))
    room, rows, fleeting = np.full(90, 100.0), np.arange(90), rng.random(90) < 0.3
    charted = atlas.Atlas(normals, room, np.diag([1.0, 30, 900, 5]), rows)
    points = normals + rng.normal(0, 0.1, normals.shape)
    counts = (rows < rows[:, None]) | (~fleeting & (rows != rows[:, None]))
    points *= 100 / (points @ normals.T * counts).max(axis=1, initial=0.1)[:, None]
    points *= 1 + rng.choice([-1e-9, 1e-9], (90, 1))
    broken = (points @ normals.T > room + 1e-9) & counts
    found = pool.Pool(charted, charted.order, fleeting).overloaded(points, rows, 1)[:, 0]
    assert 20 < broken.any(axis=1).sum() < 70
    assert (found >= 0).tolist() == broken.any(axis=1).tolist()
    assert broken[rows, found][found >= 0].all()
