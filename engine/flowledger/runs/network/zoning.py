"""A scenario's zones, hubs and keys, as the grid layer needs them for net positions."""

from __future__ import annotations

from flowledger.errors import InputError
from flowledger.grid.request import Named
from flowledger.grid.zoning import HubLink, Neighbour, Zoning
from flowledger.runs.network import hubs
from flowledger.runs.network.changes import named
from flowledger.runs.network.shiftkeys import zone_keys, zones_in_gsk
from flowledger.study import areas
from flowledger.study.definition import Scenario
from flowledger.study.inputs import StudyInputs
from flowledger.study.region import Link


def zoning(inputs: StudyInputs, scenario: Scenario) -> Zoning:
    region, external = inputs.region, hubs.external_hubs(inputs, scenario)
    real = [zone for zone in region.zones if zone not in external]
    adjacent = {hub.adjacent.name for hub in external.values() if hub.adjacent}
    outside = zones_in_gsk(inputs, scenario) - set(region.hubs)
    # A hub that has its adjacent zone's name may give that zone's key, unless it has converters.
    outside |= {name for name in adjacent if name not in external or not external[name].converters}
    keys = zone_keys(inputs, scenario, {*real, *outside})
    known = sorted({*real, *outside, *adjacent})
    return Zoning(
        zones=tuple(Named(zone, region.place) for zone in real),
        keys=tuple(sorted(keys, key=lambda key: (key.hub, key.group, key.node.name))),
        zone_of=_zone_of(inputs, scenario),
        countries=tuple((c, z) for z in known for c in areas.countries(z) if c not in known),
        converters=tuple(hubs.converters(inputs, scenario)),
        links=tuple(
            HubLink(link.id, (link.from_hub, link.to_hub), programmed(inputs, scenario, link))
            for link in region.links
        ),
        neighbours=_neighbours(inputs, external),
    )


def _zone_of(inputs: StudyInputs, scenario: Scenario) -> tuple[tuple[Named, str], ...]:
    if (table := inputs.tables.get("nodes")) is None:
        return ()
    rows, nodes, zones = (
        table.rows(scenario).tolist(),
        named(table, "node"),
        table.texts("zone", True),
    )
    table.refuse_same(rows, [nodes[row] for row in rows], "node")
    return tuple(sorted(((nodes[r], str(zones[r])) for r in rows), key=lambda pair: pair[0].name))


def programmed(inputs: StudyInputs, scenario: Scenario, link: Link) -> float | None:
    """What `exchanges` sends over the link from its `from` end."""
    if "exchanges" not in inputs.tables.names:
        return None
    table, region, mw = inputs.tables.require("exchanges"), inputs.region, 0.0
    columns = [table.texts(column) for column in ("from", "to", "link")]
    for row in table.rows(scenario).tolist():
        at = region.route(*(str(column[row]) for column in columns))
        if at >= 0 and region.routes[at].link == link:
            sign = 1 if region.routes[at].exporter == link.from_zone else -1
            mw += sign * float(table.numbers("mw", "MW", True)[row])
    return mw


def _neighbours(
    inputs: StudyInputs, external: dict[str, hubs.ExternalHub]
) -> tuple[Neighbour, ...]:
    found, taken = [], dict[tuple[str, str], str]()
    for name, hub in sorted(external.items()):
        if hub.adjacent is None:
            continue
        routes = (route for route in inputs.region.routes if route.exporter == name)
        borders = tuple(route.importer for route in routes if route.link is None)
        for zone in borders:
            if (other := taken.setdefault((hub.adjacent.name, zone), name)) != name:
                cause = (
                    f"{other} and {name} both stand for the AC lines of {hub.adjacent.name}-{zone}."
                )
                raise InputError(hub.adjacent.place, cause, "Give that border one hub.")
        found.append(Neighbour(name, hub.adjacent, borders))
    return tuple(found)
