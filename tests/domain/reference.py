"""The naive answers, one plain `linprog` a question, and synthetic domains to ask about."""

import numpy as np
import pytest
from scipy.optimize import linprog

from flowledger.domain import Domain

TOLERANCE = 1e-6


def plain(ptdf, ram, balance=None):
    """A domain with no balance equation unless one is given."""
    ptdf = np.array(ptdf, dtype=float)
    return Domain(ptdf, ram, np.zeros((0, ptdf.shape[1])) if balance is None else balance)


def only(domain, rows):
    return Domain(domain.ptdf[rows], domain.ram[rows], domain.balance)


def _linprog(objective, ptdf, ram, balance):
    """Optimal (0) or infeasible (2). The simplex now and then gives up on an open domain."""
    problem = -np.asarray(objective, dtype=float), ptdf, ram, balance, np.zeros(len(balance))
    for method in ("highs-ds", "highs-ipm"):
        result = linprog(*problem, bounds=(None, None), method=method, options={"presolve": False})
        if result.status in (0, 2):
            return result
    raise AssertionError(result.message)


def is_empty(domain):
    result = _linprog(np.zeros(domain.ptdf.shape[1]), domain.ptdf, domain.ram, domain.balance)
    return result.status == 2


def largest(domain, objective, cap=1e7):
    """The objective's maximum: inf if it reaches the cap, nan in an empty domain."""
    ptdf, ram = np.vstack([domain.ptdf, objective]), np.append(domain.ram, cap)
    result = _linprog(objective, ptdf, ram, domain.balance)
    if result.status == 2:
        return np.nan
    return np.inf if -result.fun > cap - 1e-3 else -result.fun


def is_implied(domain, row, others):
    rest = only(domain, others & (np.arange(len(others)) != row))
    return largest(rest, domain.ptdf[row], domain.ram[row] + 1) <= domain.ram[row] + TOLERANCE


def naive_presolve(domain):
    kept = np.ones(len(domain.ram), dtype=bool)
    for row in reversed(range(len(kept))):
        kept[row] = not is_implied(domain, row, kept)
    return kept


def assert_proved(domain, optimum, objective, sign=1):
    """The point is feasible and attains the value, and the weights show that none is higher."""
    objective = np.asarray(objective, dtype=float)
    assert (domain.ptdf @ optimum.point <= domain.ram + TOLERANCE).all()
    assert domain.balance @ optimum.point == pytest.approx(0, abs=TOLERANCE)
    assert objective @ optimum.point == pytest.approx(optimum.value, abs=TOLERANCE)
    assert (optimum.weights > 0).all()
    assert (np.diff(optimum.rows) > 0).all()
    bound = optimum.weights @ domain.ram[optimum.rows]
    assert sign * bound == pytest.approx(optimum.value, abs=TOLERANCE)
    rest = sign * objective - optimum.weights @ domain.ptdf[optimum.rows]
    assert rest @ np.linalg.pinv(domain.balance) @ domain.balance == pytest.approx(rest, abs=1e-9)


SHAPES = ("plain", "open", "line", "vertex", "flat", "point", "zero outside", "lattice")


def synthetic(shape, seed, most_hubs=6, most_rows=20):
    """A domain of the given shape, never empty, with equal, parallel, zero and noisy rows."""
    rng = np.random.default_rng([seed, SHAPES.index(shape)])
    hubs, count = rng.integers(3, most_hubs + 1), rng.integers(4, most_rows + 1)
    balance = _balance(rng, hubs)
    ptdf = rng.integers(-64, 65, (count, hubs)) / 128 * (rng.random((count, hubs)) < 0.8)
    room = rng.integers(50, 1000, count).astype(float)
    if shape == "open":
        ptdf[:, 0] = np.maximum(ptdf[:, 0], ptdf[:, 1])
    elif shape == "line":
        ptdf[:, 0] = ptdf[:, 1]
    elif shape == "vertex":
        room[ptdf[:, 0] > ptdf[:, 1]] = 0
    elif shape in ("flat", "point"):
        held = rng.integers(1, 3) if shape == "flat" else hubs
        room[:held] = 0
        ptdf, room = np.vstack([ptdf, -ptdf[:held].sum(axis=0)]), np.append(room, 0)
    elif shape == "lattice":
        ptdf, room = np.sign(ptdf) / 4, 100.0 * rng.integers(0, 3, count)
    inside = np.zeros(hubs)
    if shape == "zero outside" or rng.random() < 0.5:
        inside = rng.normal(0, 3000, hubs)
        inside -= np.linalg.pinv(balance) @ balance @ inside
    return Domain(*_cluttered(rng, ptdf, room + ptdf @ inside, balance), balance)


def _balance(rng, hubs):
    area, link = np.ones(hubs), np.arange(hubs) >= hubs - 2
    choices = [[area], [area, area], [area, link], [area, link, area - link], np.zeros((0, hubs))]
    return np.array(choices[rng.integers(len(choices))], dtype=float)


def _cluttered(rng, ptdf, ram, balance):
    first, second = rng.integers(len(ram), size=(2, 6))
    factor = rng.choice([1, 1, 0.03, 0.7, 3], 6)
    shift = rng.normal(0, 0.1, (6, len(balance))) @ balance * (rng.random((6, 1)) < 0.5)
    rows = [
        (ptdf, ram),
        (factor[:, None] * ptdf[first] + shift, factor * ram[first]),
        (ptdf[second[:2]], ram[second[:2]] + 7),
        ((ptdf[first[:3]] + ptdf[second[:3]]) / 3, (ram[first[:3]] + ram[second[:3]]) / 3),
        (np.zeros((2, ptdf.shape[1])), [0, 40]),
    ]
    ptdf, ram = (np.concatenate(parts) for parts in zip(*rows, strict=True))
    order = rng.permutation(len(ram))
    return ptdf[order] + rng.normal(0, 1e-17, ptdf.shape), ram[order]
