"""How far a procedure or a linear programme may differ from one machine to another.

Processors differ in the last digits. The tolerance leaves room for that, and is a tenth of the
0.01 MW that a verification must catch. It bounds the results too, not only the flows: on a line
that carries next to nothing, a small change of flow is a large change of power factor.
"""

from __future__ import annotations

from flowledger.rules import units
from flowledger.rules.evaluate import Array
from flowledger.rules.model import Quantity

MW = 1e-3
KV = 1e-4
OTHER = 1e-9
SEARCH = 0.01  # of its objective, by which a search that is not exhaustive may end elsewhere


def beats(new: Array, stored: Array, margin: float) -> bool:
    """Whether a search's new objective is clearly the better one."""
    return bool(new > stored + margin + MW + SEARCH * abs(stored))


def of_output(quantity: Quantity) -> float:
    for unit, tolerance in (("MW", MW), ("kV", KV)):
        if factor := units.factor(unit, quantity.type.unit):
            return tolerance * factor
    return OTHER


def of_result(quantity: Quantity) -> float | None:
    """None for a step on the way, such as a power factor, which counts through the MW it moves."""
    if quantity.type.kind != "number":
        return 0
    factor = units.factor("MW", quantity.type.unit)
    return MW * factor if factor else None
