"""HVDC links that emulate an AC line: their power follows the angle between their ends."""

from __future__ import annotations

import math
from dataclasses import dataclass

from flowledger.grid.fastac import MVA, NotModelled
from flowledger.grid.fastac.circuit import Circuit
from flowledger.grid.fastac.equipment import Equipment
from flowledger.grid.model import Link
from flowledger.grid.states import State


@dataclass(frozen=True)
class Emulation:
    link: Link
    buses: tuple[int, int]
    kept: tuple[float, float]
    line_loss: float

    def _ordered(self, one: complex, other: complex) -> float:
        across = one * other.conjugate()
        return self.link.p0 + self.link.droop * math.atan2(across.imag, across.real)

    def is_saturated(self, one: complex, other: complex) -> bool:
        return not self.link.low < self._ordered(one, other) < self.link.high

    def drawn(self, one: complex, other: complex) -> tuple[float, float]:
        """By each converter, at these voltages."""
        power = min(max(self._ordered(one, other), self.link.low), self.link.high)
        rectifier, inverter = self.kept if power >= 0 else self.kept[::-1]
        sent = abs(power) * rectifier
        ends = (abs(power) / MVA, -(sent - self.line_loss * sent * sent) * inverter / MVA)
        return ends if power >= 0 else (ends[1], ends[0])


def emulations(base: State, circuit: Circuit, equipment: Equipment) -> list[Emulation]:
    """A link between two areas has no angle to follow, and keeps its set point."""
    found, area = [], base.injection_area()
    for link in base.layout.running:
        one, other = link.converters
        buses = (int(circuit.injection_bus[one]), int(circuit.injection_bus[other]))
        if link.droop and area[one] == area[other] and min(buses) >= 0:
            if one in equipment.curves or other in equipment.curves:
                raise NotModelled("a link in AC emulation has reactive limits on a curve")
            kept = (float(equipment.kept[one]), float(equipment.kept[other]))
            found.append(Emulation(link, buses, kept, equipment.line_loss[link.id]))
    return found
