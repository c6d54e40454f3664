"""Gives each row that only touches the domain, or nearly so, its turn: from the last to the first.

A drop may widen the domain a little. So that these errors do not add up, a row goes only if the
dropped rows whose proofs rest on it stay within the tolerance too.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from flowledger.domain.clarkson import Clarkson
from flowledger.domain.model import ON_ROW, Flags, Floats, Indices
from flowledger.domain.sweep import Sweep

SLIGHT = 0.02  # of the tolerance


class Proof(NamedTuple):
    """A row is exceeded by at most `excess`, plus the weighted excess of rows that may yet go."""

    excess: float
    weights: dict[int, float]


def take_turns(sweep: Sweep) -> Flags:
    """The rows that are kept."""
    undecided = sweep.standing & ~sweep.needed
    leans = (sweep.weights > 0) & (undecided | sweep.goes)[sweep.supports] & sweep.goes[:, None]
    involved = undecided | leans.any(axis=1)
    involved[sweep.supports[leans]] = True
    if not (waiting := np.flatnonzero(involved)).size:
        return sweep.standing
    turns = _Turns(sweep)
    for row in waiting[::-1].tolist():
        turns.take(row)
    return turns.clarkson.standing


class _Turns:
    def __init__(self, sweep: Sweep) -> None:
        self._sweep = sweep
        self.clarkson = Clarkson(
            sweep.normals, sweep.room, sweep.leeway, np.flatnonzero(sweep.standing)
        )
        self.clarkson.needed |= sweep.needed
        self._surprises: list[int] = []  # kept, though the sweep guessed that they would go
        self._proofs: dict[int, Proof] = {}
        self._resting_on: dict[int, list[int]] = defaultdict(list)
        # By how much each row can be exceeded with no harm to itself or those that rest on it.
        self._leeway: list[float] = sweep.leeway.tolist()
        self._allowance = self._leeway.copy()

    def take(self, row: int) -> None:
        if not self._sweep.standing[row]:
            if not self._can_go(row, self._prepared(row)):
                self.clarkson.restore(row)
                self._surprises.append(row)
        elif (proof := self._proof(row)) and self._can_go(row, proof):
            self.clarkson.drop(np.array([row]))
        elif self._sweep.goes[row]:
            self._surprises.append(row)

    def _proof(self, row: int) -> Proof | None:
        """From the sweep's evidence if what it guessed has come true, or else from a programme."""
        sweep, others = self._sweep, self._surprises
        if self.clarkson.needed[row]:
            return None
        if sweep.stays[row]:
            if (sweep.normals[others] @ sweep.witness[row] <= sweep.room[others] + ON_ROW).all():
                return None
        elif sweep.goes[row]:
            supports = sweep.supports[row][sweep.weights[row] > 0]
            if self.clarkson.standing[supports[supports > row]].all():
                return self._prepared(row)
        return self._solved(row, row)

    def _prepared(self, row: int) -> Proof:
        sweep = self._sweep
        return self._made(sweep.excess[row], sweep.supports[row], sweep.weights[row], row)

    def _solved(self, row: int, turn: int) -> Proof | None:
        implied, vertex = self.clarkson.test(row, turn, self._sweep.supports[row])
        excess = vertex.value - self._sweep.room[row]
        return self._made(excess, vertex.rows, vertex.weights, turn) if implied else None

    def _made(self, excess: float, rows: Indices, weights: Floats, turn: int) -> Proof:
        pairs, needed = zip(rows.tolist(), weights.tolist(), strict=True), self.clarkson.needed
        return Proof(float(excess), {r: w for r, w in pairs if w and r < turn and not needed[r]})

    def _record(self, row: int, proof: Proof) -> None:
        self._proofs[row] = proof = self._pruned(row, proof)
        spare = max(self._allowance[row] - proof.excess, 0)
        self._limit(proof.weights, spare, sum(proof.weights.values()))
        for support in proof.weights:
            self._resting_on[support].append(row)

    def _pruned(self, row: int, proof: Proof) -> Proof:
        """Slight supports tie all proofs together. The most that they can add is added at once."""
        excess, weights = proof.excess, dict(proof.weights)
        most = min((excess + self._allowance[row]) / 2, max(excess, 0) + SLIGHT * self._leeway[row])
        for support in sorted(weights, key=weights.__getitem__):
            if (more := excess + weights[support] * self._leeway[support]) > most:
                break
            excess = more
            del weights[support]
        return Proof(excess, weights)

    def _limit(self, rows: Iterable[int], spare: float, weight: float) -> None:
        for row in rows:
            self._allowance[row] = min(self._allowance[row], spare / weight if weight else math.inf)

    def _can_go(self, row: int, proof: Proof) -> bool:
        """If so, the proofs are recorded."""
        if proof.excess <= self._allowance[row]:
            self._record(row, proof)
            return True
        return self._can_go_after_all(row, proof)

    def _can_go_after_all(self, turn: int, proof: Proof) -> bool:
        """Adds up the excesses along the proofs, and proves again the rows for which that fails."""
        fresh, leeway = {turn: proof}, self._leeway

        def supports(row: int) -> Iterable[int]:
            known = fresh.get(row) or self._proofs.get(row)
            return known.weights if known else ()

        resting = _reached({turn}, lambda row: self._resting_on.get(row, ()))
        involved = _reached(resting, supports)
        # For each dropped row, its whole excess and its whole weight on rows that may yet go.
        total: dict[int, tuple[float, float]] = {}
        for row in sorted(row for row in involved if row == turn or row in self._proofs):
            total[row] = _summed(fresh.get(row) or self._proofs[row], total, turn)
            if row != turn and row in resting and total[row][0] > leeway[row]:
                if (again := self._solved(row, turn)) is None:
                    return False
                fresh[row], total[row] = again, _summed(again, total, turn)
        self._proofs |= fresh
        for row, known in fresh.items():
            for support in known.weights:
                self._resting_on[support].append(row)
        # What a row has to spare limits only the rows that it rests on, however indirectly.
        shares: dict[int, float] = {}
        for row in reversed(total):
            share, (excess, weight) = shares.get(row, math.inf), total[row]
            if weight and row in resting:
                share = min(share, max(leeway[row] - excess, 0) / weight)
            for support in self._proofs[row].weights:
                if share < shares.get(support, math.inf):
                    shares[support] = share
        for row, share in shares.items():
            if row < turn and share < self._allowance[row]:
                self._allowance[row] = share
        return True


def _summed(proof: Proof, total: dict[int, tuple[float, float]], turn: int) -> tuple[float, float]:
    excess, weight = proof.excess, 0.0
    for support, factor in proof.weights.items():
        more_excess, more_weight = total.get(support, (0.0, float(support < turn)))
        excess, weight = excess + factor * more_excess, weight + factor * more_weight
    return excess, weight


def _reached(start: set[int], onward: Callable[[int], Iterable[int]]) -> set[int]:
    found, latest = set(start), start
    while latest := {row for each in latest for row in onward(each)} - found:
        found |= latest
    return found
