"""Makes a security analysis share lost power as a load flow does: from the file's dispatch.

It would go on from the base case's dispatch, in which other units are at their limits. So beside
each unit a load stands in for what the base case moved it by, and every contingency loses these.
The analysis then has next to nothing to share before its contingencies, and each of them starts
from the base case's voltages.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from flowledger.grid.acstate import Solution
from flowledger.grid.balance import Balance
from flowledger.grid.states import State


@contextmanager
def ballast(network: Any, base: State, balance: Balance, solved: Solution) -> Iterator[list[str]]:
    """Gives the ids of the loads."""
    grid, takes_part = base.topology.grid, (balance.weight != 0) & (base.injection_area() >= 0)
    drawn = solved.power[2 * grid.edge_count :].real + grid.injections.p
    nodes, place = np.unique(grid.injections.node[takes_part], return_inverse=True)
    loads = [f"flowledger ballast {node}" for node in nodes.tolist()]
    network.create_loads(
        id=loads,
        voltage_level_id=grid.nodes.level[nodes].tolist(),
        bus_id=grid.nodes.id[nodes].tolist(),
        p0=np.bincount(place, drawn[takes_part]),
        q0=np.zeros(len(loads)),
    )
    try:
        yield loads
    finally:
        network.remove_elements(loads)
