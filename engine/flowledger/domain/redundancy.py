"""Presolve: the rows that shape a domain."""

from __future__ import annotations

import numpy as np

from flowledger.domain.model import ON_ROW, Domain, Flags, Floats, Indices, Presolved
from flowledger.domain.reduction import Conflict, reduce
from flowledger.domain.screen import Screen
from flowledger.domain.sweep import Sweep
from flowledger.domain.turns import take_turns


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


def _shaping(normals: Floats, room: Floats, leeway: Floats) -> Flags:
    screen = Screen(normals, room, leeway)
    rows = _distinct(normals, room, leeway, screen.doubtful())
    sweep = Sweep(normals, room, leeway, screen, rows)
    sweep.run()
    return take_turns(sweep)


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
