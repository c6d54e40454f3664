"""What a caller asks of a grid, and the arrays that come back.

Nothing here imports pypowsybl, so that a study with no grid model never pays for it.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from flowledger.errors import Place

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Texts = NDArray[np.str_]
Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Named:
    """A grid element or node as a study names it, with the line to blame if it is unknown."""

    name: str
    place: Place | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Switching:
    """A change to the grid: `open` or `close` an element, or set its `tap` or `pst` to `value`."""

    kind: str
    element: Named
    value: float | None = None


@dataclass(frozen=True)
class Contingency:
    """The elements lost together, and the curative actions that follow."""

    lost: tuple[Named, ...]
    curative: tuple[Switching, ...] = ()


@dataclass(frozen=True)
class Watch:
    """A branch under a contingency; an empty contingency is the base case."""

    branch: Named
    contingency: str


@dataclass(frozen=True)
class Case:
    """One scenario's grid: the file, the changes made to it in order, and what is watched.

    `slacks` has at most one node for each synchronous area.
    """

    path: Path
    label: str
    switching: tuple[Switching, ...]
    contingencies: Mapping[str, Contingency]
    watches: tuple[Watch, ...]
    slacks: tuple[Named, ...]


@dataclass(frozen=True)
class ShiftKey:
    """One node's factor in a hub's shift key. `node` is a bus, a generator or a load.

    Factors are scaled to sum to 1 in each `group` (a TSO), and the groups of a hub are then
    combined by `weight`, which is the same on all keys of a group and sums to 1 over the hub.
    A `virtual` hub on an X-node that is out stands at the bus of that half line.
    """

    hub: str
    node: Named
    factor: float
    group: str = ""
    weight: float = 1.0
    virtual: bool = False


@dataclass(frozen=True)
class Cascade:
    """Load-flow methods in the order to try them.

    The base case takes the first of `base` that converges, and each contingency then the first
    of `contingency`. If none of `base` converges, every state takes `last_resort`.
    `mismatch` and `last_resort_mismatch` say who takes up the imbalance. With the `solver`
    `reference`, pypowsybl solves every AC state.
    """

    base: tuple[str, ...]
    contingency: tuple[str, ...]
    mismatch: str
    last_resort: str | None = None
    last_resort_mismatch: str | None = None
    solver: str = "fast"


@dataclass(frozen=True)
class Areas:
    """For an imbalance that is settled area by area: the zones and their expected exports.

    `zone_of` overrides the grid's countries, node by node. With no expected net position, those
    of the reference `programme` stand in if they differ from the model's by the imbalance alone.
    """

    zone_of: tuple[tuple[Named, str], ...] = ()
    expected_net_position: tuple[tuple[Named, float], ...] = ()
    programme: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True)
class Survey:
    """The nodes of a grid that could be a slack, before any calculation."""

    node: Texts
    degree: NDArray[np.int64]
    area: NDArray[np.int64]  # synchronous area, 0 the largest
    countries: Texts
    fragment: Flags | None = None  # in an island too dead or too small to be a synchronous area


@dataclass(frozen=True)
class Sensitivities:
    """One row for each watch, from side 1 to side 2. An area is named after its slack."""

    ptdf: Floats  # watch by hub, zone-to-slack; 0 where the branch is out
    in_service: Flags  # closed at both ends, and in the island that is computed
    splits_area: Flags  # the contingency cuts nodes off a synchronous area
    area: Texts  # empty where the branch is out both in the base case and in its own state
    hub_area: Texts  # one for each hub
    node_1: Texts
    node_2: Texts
    nominal_1: Floats  # kV
    nominal_2: Floats
    transformer: Flags  # its ends are at different voltage levels, or it is a transformer
    reversed_in_file: Flags  # the grid file names side 2 first
    notes: tuple[str, ...]  # warnings in plain words, such as a shift-key node left out


@dataclass(frozen=True)
class Ends:
    """Power entering each watched branch (MW, Mvar) and voltage (kV), at sides 1 and 2.

    A DC method leaves q and u NaN. A branch that is out has p = 0, and q and u NaN.
    """

    method: Texts
    solver: Texts  # `flowledger` or `pypowsybl`
    p_1: Floats
    p_2: Floats
    q_1: Floats
    q_2: Floats
    u_1: Floats
    u_2: Floats


@dataclass(frozen=True)
class Flows:
    """Each watched branch in its own contingency state, and in the base case."""

    state: Ends
    base: Ends
    notes: tuple[str, ...]
