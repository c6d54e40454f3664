"""Synchronous areas where there is no grid model to show them."""

from __future__ import annotations

import numpy as np

from flowledger.rules.evaluate import Array
from flowledger.study.region import Region

_NOISE = 1e-9


def infer_areas(region: Region, ptdf: Array, slacks: int) -> tuple[Array, Array]:
    """The area of each hub and of each CNEC, named after its first zone.

    Zones that share an AC border are in one area. So are hubs that load one CNEC, unless the
    study names a slack for each group of zones and so says that they are apart.
    """
    hubs = list(region.hubs)
    group = np.arange(len(hubs))

    def join(members: list[int] | Array) -> None:
        group[np.isin(group, group[members])] = group[members].min()

    for route in region.routes:
        other = route.link.hub_in(route.exporter) if route.link else route.importer
        join([hubs.index(route.exporter), hubs.index(other)])
    if len(set(group)) not in (1, slacks if slacks > 1 else 0):
        for loaded in np.unique(np.abs(ptdf) > _NOISE, axis=1).T:
            if loaded.any():
                join(np.flatnonzero(loaded))
        linked = [hubs.index(hub) for link in region.links for hub in (link.from_hub, link.to_hub)]
        join(np.flatnonzero(~np.isin(group, group[linked]) | (group == _largest(group))))
    areas = np.array(hubs)[group]
    return areas, areas[np.abs(ptdf).argmax(axis=0)]


def _largest(group: Array) -> int:
    """Zones with no link of their own are taken to be in the largest area."""
    return int(np.bincount(group).argmax())
