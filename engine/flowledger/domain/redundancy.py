"""Presolve: the rows that shape a domain."""

from __future__ import annotations

import numpy as np

from flowledger.domain.model import ON_ROW, Domain, Flags, Floats, Presolved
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
    sweep = Sweep(normals, room, leeway, screen)
    sweep.run()
    return take_turns(sweep)
