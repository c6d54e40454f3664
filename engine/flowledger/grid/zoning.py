"""How a study divides a grid into zones and hubs. Like `request`, it needs no pypowsybl."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from flowledger.grid.request import Named, ShiftKey

# Units that stand in for a link's converters differ by its losses, and by no more than this.
LINK_LOSS, LINK_SLIP = 0.1, 1.0  # of the flow; MW


def is_link_alone(one: float, other: float) -> bool:
    """Whether the injections at two ends can be those of a link, and of nothing else."""
    return abs(one + other) <= LINK_SLIP + LINK_LOSS * max(abs(one), abs(other))


def stand_for_link(one: Sequence[float], other: Sequence[float]) -> bool:
    """Whether units at two ends do. An end that both feeds in and draws only cancels by chance."""
    is_mixed = any(min(end, default=0) < 0 < max(end, default=0) for end in (one, other))
    return not is_mixed and is_link_alone(math.fsum(one), math.fsum(other))


@dataclass(frozen=True)
class HubLink:
    """`mw` is sent from the first hub to the second, by the programme; None with no programme."""

    id: str
    hubs: tuple[str, str]
    mw: float | None = None


@dataclass(frozen=True)
class Neighbour:
    """A hub that stands for the exchanges over AC lines of the outside `zone` with `borders`."""

    hub: str
    zone: Named
    borders: tuple[str, ...]


@dataclass(frozen=True)
class Zoning:
    """A node's zone is that in `zone_of`, or else its country's."""

    zones: tuple[Named, ...]  # the region's real zones
    keys: tuple[ShiftKey, ...] = ()  # of zones, inside the region or not
    zone_of: tuple[tuple[Named, str], ...] = ()
    countries: tuple[tuple[str, str], ...] = ()  # those whose zone has another name
    converters: tuple[tuple[str, Named], ...] = ()  # of virtual hubs
    links: tuple[HubLink, ...] = ()
    neighbours: tuple[Neighbour, ...] = ()
