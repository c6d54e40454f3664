"""Synchronous areas where there is no grid model to show them."""

from __future__ import annotations

import numpy as np

from flowledger.rules.evaluate import Array
from flowledger.study.region import Region

_NOISE = 1e-6


def infer_areas(region: Region, ptdf: Array, slacks: int) -> tuple[Array, Array, Array]:
    """The area of each hub and of each CNEC, and which CNECs have PTDFs in several areas.

    Zones that only HVDC links join are in different areas, each named after its first zone. PTDFs
    alone never join them, since trade could then pass the link by; they do so only in a study that
    names a single slack.
    """
    hubs = list(region.hubs)
    group = np.arange(len(hubs))

    def join(members: list[int] | Array) -> None:
        group[np.isin(group, group[members])] = group[members].min()

    def by_area() -> list[Array]:
        return [ptdf[group == area] for area in np.unique(group)]

    def spanning() -> Array:
        loaded = [(np.abs(own) > _NOISE).any(axis=0) for own in by_area()]
        return np.asarray(np.sum(loaded, axis=0) > 1)

    for route in region.routes:
        other = route.link.hub_in(route.exporter) if route.link else route.importer
        join([hubs.index(route.exporter), hubs.index(other)])
    # Zones with no link of their own are joined through zones outside the region.
    linked = [hubs.index(hub) for link in region.links for hub in (link.from_hub, link.to_hub)]
    join(np.flatnonzero(~np.isin(group, group[linked]) | (group == np.bincount(group).argmax())))
    if slacks == 1 and spanning().any():
        group[:] = 0
    own = np.argmax([np.ptp(each, axis=0) for each in by_area()], axis=0)
    return np.array(hubs)[group], np.array(hubs)[np.unique(group)[own]], spanning()
