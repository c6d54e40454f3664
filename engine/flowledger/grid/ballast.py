"""Makes a security analysis share lost power as a load flow does: from the file's dispatch.

It would go on from the base case's dispatch, in which other units are at their limits. So two
units on the slack take the whole of the base case's mismatch, and every contingency loses them.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from flowledger.grid.injections import PLAUSIBLE_MAX_P
from flowledger.grid.model import Grid

UNITS = ["flowledger ballast, generating", "flowledger ballast, pumping"]
MOST_MISMATCH = PLAUSIBLE_MAX_P / 2  # MW
DROOP = 1e-9  # so that their weight dwarfs that of all other units


@contextmanager
def ballast(network: Any, grid: Grid, node: int) -> Iterator[None]:
    """Two, since a unit never turns from generating to pumping."""
    alike = {
        "voltage_level_id": str(grid.nodes.level[node]),
        "bus_id": str(grid.nodes.id[node]),
        "min_p": -PLAUSIBLE_MAX_P,
        "max_p": PLAUSIBLE_MAX_P,
        "target_q": 0.0,
        "voltage_regulator_on": False,
    }
    both = {name: [value] * 2 for name, value in alike.items()}
    network.create_generators(id=UNITS, target_p=[1.0, -1.0], **both)
    try:
        network.create_extensions(
            "activePowerControl", id=UNITS, participate=[True] * 2, droop=[DROOP] * 2
        )
        yield
    finally:
        network.remove_elements(UNITS)
