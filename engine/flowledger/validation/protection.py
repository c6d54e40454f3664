"""Finds the rows of a domain that keep the market's flow on another element within bounds."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from flowledger.grid.request import Floats
from flowledger.validation.outcomes import Explorer, Outcomes

EQUAL = 1e-4  # MW; far above what differs from one machine to another
_BINDS = 0.01  # MW
_T = TypeVar("_T")


@dataclass(frozen=True)
class Guard:
    """With `row` held at `flow`, no outcome overloads `element`.

    `effectiveness` is the MW that the element is relieved by each MW taken off the row.
    """

    row: int
    element: int
    flow: float
    effectiveness: float


def guards(
    outcomes: Outcomes,
    floor: Floats,
    elements: Mapping[int, tuple[Floats, float]],
    threshold: float,
    tolerance: float,
) -> list[Guard]:
    """One guard for each element, by its PTDFs and the flow it can take, if one is effective.

    The domain's first rows may be cut, each down to its `floor`. The most overloaded element goes
    first, and a later one gets a guard only if the earlier cuts leave it overloaded.
    """
    ram, found = outcomes.domain.ram.copy(), dict[int, Guard]()
    explorer = Explorer(outcomes.flow_based(ram))
    excess = {key: explorer.highest(ptdf) - most for key, (ptdf, most) in elements.items()}
    waiting = sorted(key for key in excess if excess[key] > tolerance)
    while waiting:
        waiting.remove(element := _least(waiting, lambda key: -excess[key])[0])
        ptdf, most = elements[element]
        if not (overload := explorer.highest(ptdf) - most) > tolerance:
            continue
        beyond = Explorer(outcomes.flow_based(ram))
        beyond.require(ptdf, most)
        options = []
        for row in _binding(outcomes.flow_based(ram), ptdf, len(floor)):
            flow = -beyond.highest(-outcomes.domain.ptdf[row])
            if ram[row] - flow > EQUAL and (gain := overload / (ram[row] - flow)) >= threshold:
                options.append(Guard(row, element, flow, gain))
        if options:
            best = _best(options, ram, floor)
            if best.row not in found or best.flow < found[best.row].flow:
                found[best.row] = best
            ram = ram.copy()
            ram[best.row] = min(ram[best.row], max(best.flow, floor[best.row]))
            explorer = Explorer(outcomes.flow_based(ram))
    return [found[row] for row in sorted(found)]


def _binding(outcomes: Outcomes, ptdf: Floats, count: int) -> list[int]:
    """Of the first rows, those that bind in every outcome that loads the element most.

    Which of these outcomes a solver ends on is chance, and must not decide the guard.
    """
    explorer, domain = Explorer(outcomes), outcomes.domain
    point = explorer.farthest(ptdf)
    explorer.require(ptdf, float(ptdf @ point))
    here = np.flatnonzero((domain.ram - domain.ptdf @ point)[:count] < _BINDS).tolist()
    return [row for row in here if domain.ram[row] + explorer.highest(-domain.ptdf[row]) < _BINDS]


def _best(options: Sequence[Guard], ram: Floats, floor: Floats) -> Guard:
    """First by the overload that the floor would leave, then by the size of the cut."""

    def left(guard: Guard) -> float:
        uncut = min(floor[guard.row], ram[guard.row]) - guard.flow
        return float(max(uncut, 0.0) * guard.effectiveness)

    return _least(_least(options, left), lambda guard: float(ram[guard.row] - guard.flow))[0]


def _least(items: Sequence[_T], size: Callable[[_T], float]) -> list[_T]:
    """All that tie for the least size, in their order."""
    least = min(map(size, items))
    return [item for item in items if size(item) <= least + EQUAL]
