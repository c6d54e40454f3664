"""Presolve against one `linprog` a row, on a synthetic yearly domain.

    python benchmarks/presolve.py [--scenarios 24] [--pairs 4200] [--sample 10] [--touching 0.0]

The peer is timed on a sample of rows. The exit status is 1 if the answers differ.
"""

from __future__ import annotations

import argparse
import sys
import time
import tracemalloc

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.linalg import splu
from scipy.spatial import Delaunay, KDTree

from flowledger.domain import Domain, presolve

TOLERANCE = 1e-6
BUSES, ZONES, WATCHED, OUTAGES = 4000, 14, 800, 500


class Grid:
    """A synthetic meshed grid in a square, cut into zones, with its watched branches."""

    def __init__(self, rng, pairs):
        places = rng.random((BUSES, 2))
        corners = Delaunay(places).simplices
        sides = np.concatenate([corners[:, [0, 1]], corners[:, [1, 2]], corners[:, [0, 2]]])
        self.ends = np.unique(np.sort(sides), axis=0)
        length = np.linalg.norm(places[self.ends[:, 0]] - places[self.ends[:, 1]], axis=1)
        # Strong corridors above a weak mesh, as with voltage levels.
        self.susceptance = rng.lognormal(0, 1.5, len(length)) / (length + 0.01)
        self.zone = KDTree(rng.random((ZONES, 2))).query(places)[1]
        self.output = rng.pareto(2, BUSES)
        spread = np.ptp(self.sensitivities(self.susceptance, self.shift_keys(self.output)), axis=1)
        watched = np.argsort(-spread)[:WATCHED]
        self.outages = rng.choice(watched, OUTAGES, replace=False)
        self.fmax = 400 + 4000 * np.sqrt(spread) * rng.uniform(0.7, 1.3, len(length))
        # Each branch is watched under the outages that load it most.
        impact = np.abs(self.outage_factors(self.susceptance)[watched])
        impact[watched[:, None] == self.outages] = 0
        ranked = np.argsort(-impact, axis=1).T.ravel()[:pairs]
        self.branch, self.outage = np.resize(watched, len(ranked)), ranked

    def shift_keys(self, output):
        keys = np.eye(ZONES)[self.zone] * output[:, None]
        return keys / keys.sum(axis=0)

    def incidence(self):
        count = len(self.ends)
        places = np.repeat(np.arange(count), 2), self.ends.ravel()
        return sparse.csr_array((np.tile([1.0, -1.0], count), places))

    def sensitivities(self, susceptance, injections):
        incidence = self.incidence()[:, 1:]
        weighted = sparse.diags_array(susceptance) @ incidence
        return weighted @ splu((incidence.T @ weighted).tocsc()).solve(injections[1:])

    def outage_factors(self, susceptance):
        transfer = self.sensitivities(susceptance, self.incidence()[self.outages].toarray().T)
        return transfer / (1 - transfer[self.outages, np.arange(OUTAGES)])

    def scenario(self, rng):
        """PTDFs and RAMs in both directions, with planned outages and a dispatch of its own."""
        susceptance = self.susceptance * np.where(rng.random(len(self.ends)) < 0.01, 1e-3, 1)
        output = self.output * rng.uniform(0.5, 1.5, BUSES)
        keys = self.shift_keys(output)
        internal = (keys - self.shift_keys(np.ones(BUSES))) @ rng.uniform(5e3, 2e4, ZONES)
        base = self.sensitivities(susceptance, np.column_stack([keys, internal]))
        factor = self.outage_factors(susceptance)[self.branch, self.outage]
        after = base[self.branch] + factor[:, None] * base[self.outages[self.outage]]
        after = np.concatenate([after, -after])
        fmax = np.tile(self.fmax[self.branch], 2)
        return after[:, :-1], np.maximum(0.9 * fmax - after[:, -1], 0.2 * fmax)

    def borders(self):
        pairs = self.zone[self.ends]
        return np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]]), axis=0)


def workload(seed, scenarios, pairs, touching):
    """The union of the scenarios. A share `touching` of the rows has its RAM raised or cut to the
    flow that fixed capacities on all borders induce, so that they meet in shared vertices."""
    rng = np.random.default_rng(seed)
    grid = Grid(rng, pairs)
    parts = [grid.scenario(rng) for _ in range(scenarios)]
    ptdf, ram = (np.concatenate(columns) for columns in zip(*parts, strict=True))
    if touching:
        induced = sum(np.abs(ptdf[:, a] - ptdf[:, b]) for a, b in grid.borders())
        ram = np.maximum(ram, induced * np.quantile(ram / induced, touching))
    return Domain(ptdf, ram, np.ones((1, ZONES)))


def excess(domain, row, others):
    """By how many MW the row can be exceeded, up to 1, while the `others` hold."""
    rows = np.append(others[others != row], row)
    result = linprog(
        -domain.ptdf[row],
        A_ub=domain.ptdf[rows],
        b_ub=domain.ram[rows] + (rows == row),
        A_eq=domain.balance,
        b_eq=np.zeros(len(domain.balance)),
        bounds=(None, None),
    )
    if result.status != 0:
        sys.exit(f"linprog failed on row {row}: {result.message}")
    return -result.fun - domain.ram[row]


def timed(function, *arguments):
    start = time.perf_counter()
    return function(*arguments), time.perf_counter() - start


def peak_memory(domain):
    tracemalloc.start()
    presolve(domain, TOLERANCE)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def disagreements(domain, kept, rng, sample):
    """Of the kept rows, the tightest dropped ones and some others: those `linprog` disputes."""
    inside, dropped = np.flatnonzero(kept), np.flatnonzero(~kept)
    tightest = dropped[np.argsort(domain.ram[dropped] / np.ptp(domain.ptdf[dropped], axis=1))]
    rows = np.concatenate(
        [rng.permutation(inside)[:sample], tightest[:sample], rng.permutation(dropped)[:sample]]
    )
    return len(rows), sum((excess(domain, row, inside) > TOLERANCE) != kept[row] for row in rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--scenarios", type=int, default=24)
    parser.add_argument("--pairs", type=int, default=4200, help="of branch and contingency")
    parser.add_argument("--touching", type=float, default=0.0, help="share of rows, 0 to 1")
    parser.add_argument("--sample", type=int, default=6, help="rows on which the peer is timed")
    parser.add_argument("--memory", action="store_true", help="run again, tracing allocations")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    domain = workload(options.seed, options.scenarios, options.pairs, options.touching)
    count = len(domain.ram)
    result, ours = timed(presolve, domain, TOLERANCE)
    print(f"presolve: {count:,} synthetic rows in {ZONES} hubs to {result.kept.sum():,}", end="")
    print(f" in {ours:.2f} s")
    if options.memory:
        print(f"arrays at the peak: {peak_memory(domain) / domain.ptdf.nbytes:.1f} times the PTDFs")

    rng = np.random.default_rng(options.seed)
    sample = rng.choice(count, options.sample)
    answers = [timed(excess, domain, row, np.arange(count)) for row in sample]
    each = np.mean([seconds for _, seconds in answers])
    print(f"linprog:  {each:.3f} s a row over {len(sample)} rows; ratio {each * count / ours:,.0f}")

    checked, wrong = disagreements(domain, result.kept, rng, 200)
    # Of equal rows one is kept though the others imply it, so only a dropped row can be disputed.
    wrong += sum(
        over > TOLERANCE and not result.kept[row]
        for row, (over, _) in zip(sample, answers, strict=True)
    )
    print(f"agreement: {wrong} of {checked + len(sample)} rows checked by linprog differ")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
