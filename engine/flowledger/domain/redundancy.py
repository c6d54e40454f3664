"""Presolve: the rows that shape a domain."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from flowledger.domain.clarkson import Clarkson
from flowledger.domain.model import ON_ROW, Domain, Floats, Indices, Presolved
from flowledger.domain.reduction import Conflict, reduce
from flowledger.domain.screen import Screen
from flowledger.domain.solver import Vertex

# How many of the following rows each optimum is tried on.
NEIGHBOURS = 512


def presolve(domain: Domain, tolerance: float) -> Presolved:
    """The rows without which some row could be exceeded by more than `tolerance` MW.

    Rows go from the last to the first, so of equal rows the first stays.
    """
    kept = np.zeros(len(domain.ram), dtype=bool)
    reduced = reduce(domain, tolerance)
    if isinstance(reduced, Conflict):
        return Presolved(kept, reduced.rows)
    if reduced.rows.size:
        # The tolerance in each row's own scale, and never finer than the programmes are solved.
        leeway = np.maximum((tolerance - reduced.eased) / reduced.scale, 4 * ON_ROW)
        kept[reduced.rows[_shaping(reduced.normals, reduced.room, leeway)]] = True
    return Presolved(kept, np.empty(0, dtype=np.intp))


def _shaping(normals: Floats, room: Floats, leeway: Floats) -> Indices:
    screen = Screen(normals, room, leeway)
    rows = _distinct(normals, room, leeway, screen.doubtful())
    clarkson = Clarkson(normals, room, leeway, rows)
    _sweep(clarkson, screen, screen.by_likeness(rows))
    _settle(clarkson, room)
    return np.flatnonzero(clarkson.standing)


def _distinct(normals: Floats, room: Floats, leeway: Floats, rows: Indices) -> Indices:
    """The rows without later copies. Sorting by one mixed key brings copies together."""
    key = room.copy()
    for factor, column in enumerate(normals.T, start=2):
        key += np.sqrt(factor) * column
    rows = rows[np.argsort(key[rows], kind="stable")]
    copy = np.ones(len(rows), dtype=bool)
    copy[:1] = False
    for column in (room, leeway, *normals.T):
        copy[1:] &= np.diff(column[rows]) == 0
    return np.sort(rows[~copy])


def _sweep(clarkson: Clarkson, screen: Screen, order: Indices) -> None:
    """Settles the rows whose fate depends on no other's: those clearly needed, or clearly not."""
    for position, row in enumerate(order.tolist()):
        if clarkson.standing[row] and not clarkson.needed[row]:
            implied, vertex = clarkson.test(row, without=row)
            clarkson.needed[row] = not implied
            near = order[position : position + NEIGHBOURS]
            near = near[clarkson.standing[near] & ~clarkson.needed[near]]
            clarkson.drop(near[screen.cleared_by(vertex, near)])


def _settle(clarkson: Clarkson, room: Floats) -> None:
    """Drops the rows that touch the domain without shaping it, from the last to the first.

    A drop may widen the domain a little. So that these errors do not add up, such a row goes only
    if the dropped rows whose proofs rest on it can be proved again without it.
    """
    resting_on: dict[int, set[int]] = defaultdict(set)
    for row in np.flatnonzero(clarkson.standing)[::-1].tolist():
        resting = resting_on.pop(row, set())
        if clarkson.needed[row]:
            continue
        implied, proof = clarkson.test(row, without=row)
        if implied and proof.value <= room[row]:
            proofs = [({row, *resting}, proof)]
        elif implied and (again := _proved_again(clarkson, resting, row)) is not None:
            proofs = [({row}, proof), *again]
        else:
            continue
        clarkson.drop(np.array([row]))
        for proved, proof in proofs:
            for support in proof.rows.tolist():
                resting_on[support] |= proved


def _proved_again(
    clarkson: Clarkson, rows: set[int], without: int
) -> list[tuple[set[int], Vertex]] | None:
    proofs = []
    for row in sorted(rows):
        implied, proof = clarkson.test(row, without)
        if not implied:
            return None
        proofs.append(({row}, proof))
    return proofs
