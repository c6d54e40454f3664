"""Finds the rows of a domain that keep the market's flow on another element within bounds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from flowledger.grid.request import Floats
from flowledger.validation.outcomes import Explorer, Outcomes

EQUAL = 1e-6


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
    for element in sorted(excess, key=lambda key: (-round(excess[key], 6), key)):
        ptdf, most = elements[element]
        if not (overload := explorer.highest(ptdf) - most) > tolerance:
            continue
        binding = explorer.binding(ptdf)
        beyond = Explorer(outcomes.flow_based(ram))
        beyond.require(ptdf, most)
        options = []
        for row in binding[binding < len(floor)].tolist():
            flow = -beyond.highest(-outcomes.domain.ptdf[row])
            if ram[row] - flow > EQUAL and (gain := overload / (ram[row] - flow)) >= threshold:
                options.append(Guard(row, element, flow, gain))
        if options:
            best = min(options, key=lambda guard: _rank(guard, ram, floor))
            if best.row not in found or best.flow < found[best.row].flow:
                found[best.row] = best
            ram = ram.copy()
            ram[best.row] = min(ram[best.row], max(best.flow, floor[best.row]))
            explorer = Explorer(outcomes.flow_based(ram))
    return [found[row] for row in sorted(found)]


def _rank(guard: Guard, ram: Floats, floor: Floats) -> tuple[float, float, int]:
    """First the overload that the floor would leave, then the size of the cut."""
    row = guard.row
    left = np.clip(min(floor[row], ram[row]) - guard.flow, 0, None) * guard.effectiveness
    return round(float(left), 6), round(float(ram[row] - guard.flow), 6), row
