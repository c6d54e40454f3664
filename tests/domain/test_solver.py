"""What happens when the simplex method gives no answer, or a wrong one."""

import numpy as np
import pytest

from domain.reference import SHAPES, TOLERANCE, assert_proved, largest, naive_presolve, synthetic
from flowledger.domain import Domain, batch, implied_by, presolve, solver
from flowledger.errors import InputError

FAULTS = {
    "no answer": lambda point, rows, weights: None,
    "a point outside": lambda point, rows, weights: (point * 1.001, rows, weights),
    "a point short of the optimum": lambda point, rows, weights: (point * 0.999, rows, weights),
    "wrong weights": lambda point, rows, weights: (point, rows, weights * (1 + 1e-8)),
}


@pytest.fixture
def no_batches(monkeypatch):
    monkeypatch.setattr(batch, "STEPS_AN_AXIS", 0)


def spoil(monkeypatch, fault):
    simplex = solver.Solver._simplex
    monkeypatch.setattr(solver.Solver, "_simplex", lambda self: FAULTS[fault](*simplex(self)))


@pytest.mark.parametrize("shape", SHAPES)
def test_steepest_ascent_alone_gives_the_same_presolve(monkeypatch, no_batches, shape):
    monkeypatch.setattr(solver.Solver, "_simplex", lambda self: None)
    domain = synthetic(shape, 11, most_hubs=8)
    assert presolve(domain, TOLERANCE).kept.tolist() == naive_presolve(domain).tolist()


@pytest.mark.parametrize("fault", FAULTS)
def test_a_wrong_answer_is_not_passed_on(monkeypatch, no_batches, fault):
    spoil(monkeypatch, fault)
    domain = synthetic("plain", 1)
    objective = domain.ptdf.sum(axis=0)
    optimum = implied_by(domain, objective)
    assert optimum.value == pytest.approx(largest(domain, objective), abs=TOLERANCE)
    assert_proved(domain, optimum, objective)


def test_a_programme_that_nothing_solves_is_refused(monkeypatch, no_batches):
    spoil(monkeypatch, "no answer")
    monkeypatch.setattr(solver, "ascend", lambda *problem: None)
    with pytest.raises(InputError, match="could not be solved"):
        presolve(synthetic("plain", 1), TOLERANCE)


@pytest.mark.parametrize("seed", range(6))
def test_rows_that_are_all_but_dependent_are_solved_with_proof(seed):
    # As on a real grid: few corridors, so that most directions are seen ever more faintly.
    rng = np.random.default_rng(seed)
    corridors = rng.normal(0, 0.1, (14, 14)) * np.logspace(0, -4, 14)[:, None]
    ptdf = np.repeat(rng.normal(size=(20, 14)) @ corridors, 4, axis=0)
    ptdf += rng.normal(size=ptdf.shape) * 10 ** rng.uniform(-12, -5, (80, 1))
    domain = Domain(np.vstack([ptdf, -ptdf]), rng.uniform(200, 210, 160), np.ones((1, 14)))
    kept = presolve(domain, TOLERANCE).kept
    for row in range(0, 160, 8):
        others = kept & (np.arange(160) != row)
        rest = Domain(domain.ptdf[others], domain.ram[others], domain.balance)
        optimum = implied_by(rest, domain.ptdf[row])
        assert_proved(rest, optimum, domain.ptdf[row])
        assert (optimum.value > domain.ram[row] + TOLERANCE) == kept[row]
