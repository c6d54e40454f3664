"""Presolve: the rows that shape a domain, by Clarkson's algorithm."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flowledger.domain.model import Domain, Floats, Indices, Presolved
from flowledger.domain.reduction import Conflict, reduce
from flowledger.domain.search import highest
from flowledger.domain.solver import ON_ROW, Solver, Vertex


def presolve(
    domain: Domain, tolerance: float, groups: NDArray[np.integer[Any]] | None = None
) -> Presolved:
    kept = np.zeros(len(domain.ram), dtype=bool)
    reduced = reduce(domain, tolerance)
    if isinstance(reduced, Conflict):
        return Presolved(kept, reduced.rows)
    if reduced.rows.size:
        leeway = (tolerance - reduced.eased) / reduced.scale
        solver = Solver(reduced.normals, reduced.room)
        reach = np.zeros(len(leeway))
        for axis, column in zip(np.eye(len(reduced.centre)), reduced.normals.T, strict=True):
            for sign in (1, -1):
                v = highest(solver, sign * axis)
                side = 1e100 if v is None else v.value + v.weights @ leeway[v.rows]
                reach += np.maximum(sign * column, 0) * side
        near = np.flatnonzero(reach + 1e-6 >= reduced.room)
        needed = _Clarkson(reduced.normals[near], reduced.room[near], leeway[near]).run()
        kept[reduced.rows[near[needed]]] = True
    return Presolved(kept, np.empty(0, dtype=np.intp))


class _Clarkson:
    def __init__(self, normals: Floats, room: Floats, leeway: Floats) -> None:
        self.normals, self.room, self.leeway = normals, room, leeway
        self.solver = Solver(normals, room)
        self.standing = np.ones(len(room), dtype=bool)
        self.needed = np.zeros(len(room), dtype=bool)
        self.resting_on: dict[int, set[int]] = defaultdict(set)

    def run(self) -> Indices:
        for row in range(len(self.room) - 1, -1, -1):
            if self.standing[row] and not self.needed[row]:
                self._settle(row)
        return np.flatnonzero(self.standing)

    def _settle(self, row: int) -> None:
        self.standing[row] = False
        self.solver.unload(np.array([row]))
        proofs = {}
        for other in [row, *sorted(self.resting_on.pop(row, ()))]:
            proof = self._prove(other)
            if proof is None:
                self.standing[row] = self.needed[row] = True
                self.solver.load(np.array([row]))
                return
            proofs[other] = proof
        for other, proof in proofs.items():
            if proof.value + proof.weights @ self.leeway[proof.rows] > self.room[other]:
                for support in proof.rows.tolist():
                    self.resting_on[support].add(other)

    def _prove(self, row: int) -> Vertex | None:
        allowed = self.room[row] + self.leeway[row]
        while True:
            vertex = self.solver.maximise(self.normals[row], 2 * allowed + 1)
            if vertex.value <= allowed:
                return vertex
            flow = self.normals @ vertex.point
            broken = np.flatnonzero(
                (flow > self.room + ON_ROW) & self.standing & ~self.solver.loaded
            )
            if not broken.size:
                return None
            share = (self.room[broken] + ON_ROW) / flow[broken]
            if share.min() * flow[row] > allowed:
                return None
            self.solver.load(broken[[np.argmin(share)]])
