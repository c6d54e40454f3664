"""Presolve beside one `linprog` a row, which is timed on a sample of the rows."""

import numpy as np
from scipy.optimize import linprog

from benchmarks.harness import Row, timed
from flowledger.domain import Domain, max_exchanges, net_position_ranges, presolve

TOLERANCE = 1e-6
PEER = "One `linprog` a row, sampled"


def rows(work, scenarios):
    """Both directions of every pair, with a minimum RAM of a fifth of Fmax."""
    ptdf, flow = map(
        np.concatenate, zip(*(work.dc_rows(work.scenario(n)) for n in scenarios), strict=True)
    )
    fmax = np.resize(work.fmax, 2 * len(flow))
    return np.r_[ptdf, -ptdf], np.maximum(0.9 * fmax - np.r_[flow, -flow], 0.2 * fmax)


def benchmarked(work, ptdf, ram):
    """The RAMs held near the flows that fixed capacities induce: many then meet in one vertex."""
    induced = sum(
        np.maximum((ptdf[:, a] - ptdf[:, b]) * forth, (ptdf[:, b] - ptdf[:, a]) * back)
        for (a, b), (forth, back) in zip(work.borders, work.benchmark_atc, strict=True)
    )
    return ram.clip(0.9 * induced / 0.8, 1.1 * induced / 0.8)


def balanced(ptdf, ram):
    return Domain(ptdf, ram, np.ones((1, ptdf.shape[1])))


def highest(domain, objective, rows, ram, bounds=(None, None)):
    zero = np.zeros(len(domain.balance))
    result = linprog(-objective, domain.ptdf[rows], ram, domain.balance, zero, bounds)
    if result.status != 0:
        raise SystemExit(f"linprog failed: {result.message}")
    return -result.fun


def excess(domain, row, others):
    """By how many MW the row can be exceeded, up to 1, while the `others` hold."""
    rows = np.append(others[others != row], row)
    return (
        highest(domain, domain.ptdf[row], rows, domain.ram[rows] + (rows == row)) - domain.ram[row]
    )


def disputed(domain, kept, sample):
    """Of some kept rows, the tightest dropped ones and some others: those `linprog` disputes."""
    random, inside, dropped = np.random.default_rng(0), np.flatnonzero(kept), np.flatnonzero(~kept)
    tight = np.argsort(domain.ram[dropped] / (np.ptp(domain.ptdf[dropped], axis=1) + 1e-9))
    rows = np.r_[
        random.permutation(inside)[:sample],
        dropped[tight[:sample]],
        random.permutation(dropped)[:sample],
    ]
    return len(rows), sum((excess(domain, row, inside) > TOLERANCE) != kept[row] for row in rows)


def one_by_one(domain, sample):
    """The time of one programme for each row, from a sample."""
    every = np.arange(len(domain.ram))
    chosen = np.random.default_rng(0).choice(every, sample)
    return timed(lambda: [excess(domain, row, every) for row in chosen])[0] * len(every) / sample


def large(work, domain, timed_rows, checked_rows, at_least=None):
    ours, result = timed(lambda: presolve(domain, TOLERANCE))
    checked, wrong = disputed(domain, result.kept, checked_rows)
    answers = f"{result.kept.sum():,} kept; {wrong} of {checked} rows disputed"
    theirs = one_by_one(domain, timed_rows)
    return Row(work, PEER, ours, theirs, at_least, answers=answers, agrees=not wrong)


def time_unit(domain):
    """All that one day-ahead time unit needs of its domain."""
    hubs = np.eye(domain.ptdf.shape[1])
    pairs = [(a, b) for a in range(len(hubs)) for b in range(len(hubs)) if a != b]

    def ours():
        kept = presolve(domain, TOLERANCE).kept
        small = balanced(domain.ptdf[kept], domain.ram[kept])
        bounds = [side for sides in net_position_ranges(small) for side in sides]
        return kept, [bound.value for bound in (*bounds, *max_exchanges(small, pairs, []))]

    def theirs():
        rows, free = np.flatnonzero(kept), np.array([(0, 0), (-np.inf, np.inf)])
        ram = domain.ram[rows]
        ranges = [sign * highest(domain, sign * hub, rows, ram) for hub in hubs for sign in (-1, 1)]
        return ranges + [
            highest(domain, hubs[a], rows, ram, free[(hubs[a] + hubs[b]).astype(int)])
            for a, b in pairs
        ]

    seconds, (kept, values) = timed(ours, 3)
    their_seconds, expected = timed(theirs)
    checked, wrong = disputed(domain, kept, 30)
    gap = np.abs(np.subtract(values, expected)).max()
    return Row(
        f"Presolve, net positions and MaxBex of {len(domain.ram):,} rows",
        PEER,
        seconds,
        their_seconds + one_by_one(domain, 10),
        answers=f"{kept.sum()} kept; {wrong} of {checked} disputed; bounds within {gap:.0e} MW",
        agrees=not wrong and gap < 1e-4,
    )


def measure(setting):
    work = setting.workload
    ptdf, ram = rows(work, range(2 if setting.quick else 10))
    yield large(f"Presolve of {len(ram):,} rows", balanced(ptdf, ram), 4, 60, at_least=10_000)
    held = balanced(ptdf, benchmarked(work, ptdf, ram))
    yield large("The same, with the RAMs of the 2025 benchmark", held, 2, 10, at_least=10_000)
    ptdf, ram = rows(work, [0])
    yield time_unit(balanced(ptdf, ram))
    some = np.random.default_rng(0).permutation(len(ram))[: 100 if setting.quick else 300]
    yield time_unit(balanced(ptdf[some], ram[some]))
