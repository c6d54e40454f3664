"""The region's zones, HVDC links, hubs and borders, and the limits that they can have."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from flowledger.errors import InputError, Place, listing
from flowledger.study.definition import Study
from flowledger.study.tables import StudyTable, Tables

A_ZONE = "a zone of the study"


@dataclass(frozen=True)
class Link:
    id: str
    from_zone: str
    to_zone: str
    from_hub: str
    to_hub: str
    place: Place = field(compare=False)

    def hub_in(self, zone: str) -> str:
        return self.from_hub if zone == self.from_zone else self.to_hub


@dataclass(frozen=True)
class Route:
    """A border in one orientation, over its AC lines or over one link."""

    label: str
    exporter: str
    importer: str
    link: Link | None
    place: Place


@dataclass(frozen=True)
class Constraint:
    """A zone's export or import, or one orientation of a link."""

    label: str
    place: Place
    zone: str = ""
    direction: str = ""
    route: str = ""


@dataclass(frozen=True)
class Region:
    zones: tuple[str, ...]
    links: tuple[Link, ...]
    routes: tuple[Route, ...]
    place: Place

    @cached_property
    def hubs(self) -> dict[str, Place]:
        virtual = {hub: link.place for link in self.links for hub in (link.from_hub, link.to_hub)}
        return dict.fromkeys(self.zones, self.place) | virtual

    @cached_property
    def constraints(self) -> list[Constraint]:
        found = [
            Constraint(f"{zone}:{direction}", self.place, zone, direction)
            for zone in self.zones
            for direction in ("export", "import")
        ]
        found += [
            Constraint(f"{r.link.id}:{r.exporter}>{r.importer}", r.link.place, route=r.label)
            for r in self.routes
            if r.link
        ]
        return sorted(found, key=lambda constraint: constraint.label)

    @cached_property
    def _between(self) -> dict[tuple[str, str], dict[str, int]]:
        found: dict[tuple[str, str], dict[str, int]] = {}
        for position, route in enumerate(self.routes):
            link = route.link.id if route.link else ""
            found.setdefault((route.exporter, route.importer), {})[link] = position
        return found

    def routes_between(self, exporter: str, importer: str) -> dict[str, int]:
        """The position of each route by its link; the AC route has a blank one."""
        return self._between.get((exporter, importer), {})

    def route(self, exporter: str, importer: str, link: str = "") -> int:
        """A blank link means the only route, or else the AC one. -1 where there is none."""
        routes = self.routes_between(exporter, importer)
        return (
            next(iter(routes.values())) if not link and len(routes) == 1 else routes.get(link, -1)
        )


def read_region(study: Study, tables: Tables) -> Region:
    hvdc = tables.get("hvdc")
    links = _links(hvdc, study) if hvdc is not None else []
    routes = _routes(tables.require("borders"), links, study)
    return Region(study.zones, tuple(links), tuple(routes), study.fields.at("zones"))


def _ends(table: StudyTable, study: Study) -> list[tuple[str, str]]:
    ends = [table.texts(column, required=True) for column in ("from", "to")]
    for column, zones in zip(("from", "to"), ends, strict=True):
        table.refuse_unknown(column, zones, study.zones, A_ZONE)
    if (same := ends[0] == ends[1]).any():
        raise table.refuse(same.argmax(), "to", "both ends are one zone.", "Name two zones.")
    return list(zip(ends[0].tolist(), ends[1].tolist(), strict=True))


def _same_in_all(table: StudyTable, study: Study, keys: list[object], column: str) -> list[int]:
    """The first scenario's rows. Every scenario must have the same keys, each of them once."""
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    codes = np.array([numbers[key] for key in keys], int)
    for scenario in study.scenarios if table.varies else study.scenarios[:1]:
        rows = table.rows(scenario)
        table.refuse_repeats(rows, codes[rows], column)
        if len(rows) < len(numbers):
            raise table.refuse(
                np.isin(codes, codes[rows]).argmin(),
                "scenario",
                f"scenario `{scenario.id}` has no row like this one.",
                "Give all scenarios the same borders and links; one that is out has MPTC 0.",
            )
    return [int(row) for row in table.rows(study.scenarios[0])]


def _links(table: StudyTable, study: Study) -> list[Link]:
    ids, *hubs = (table.texts(c, required=True).tolist() for c in ("id", "from_hub", "to_hub"))
    links = [
        Link(ids[row], *ends, hubs[0][row], hubs[1][row], table.table.place(row))
        for row, ends in enumerate(_ends(table, study))
    ]
    _same_in_all(table, study, ids, "id")
    rows = _same_in_all(table, study, list(links), "id")
    taken = {zone.lower() for zone in study.zones}
    for row in rows:
        for column, hub in (("from_hub", links[row].from_hub), ("to_hub", links[row].to_hub)):
            if hub.lower() in taken:
                cause = f"`{hub}` is already the name of a zone or a hub."
                raise table.refuse(row, column, cause, "Give each end of a link its own hub.")
            taken.add(hub.lower())
    return sorted((links[row] for row in rows), key=lambda link: link.id)


def _routes(table: StudyTable, links: list[Link], study: Study) -> list[Route]:
    named, by_id = table.texts("link"), {link.id: link for link in links}
    table.refuse_unknown("link", named, by_id, "a link in `hvdc`")
    pairs = [(min(ends), max(ends)) for ends in _ends(table, study)]
    keys: list[object] = list(zip(pairs, named.tolist(), strict=True))
    borders: dict[tuple[str, str], dict[str, Place]] = {}
    for row in _same_in_all(table, study, keys, "to"):
        if named[row] and _pair(by_id[named[row]]) != pairs[row]:
            cause = f"`{named[row]}` joins {' and '.join(_pair(by_id[named[row]]))}."
            raise table.refuse(row, "link", cause, "Correct the zones or the link.")
        borders.setdefault(pairs[row], {})[str(named[row])] = table.table.place(row)
    for link in links:
        listed = borders.get(_pair(link), {})
        if link.id in listed:
            continue
        alongside = [each.id for each in links if _pair(each) == _pair(link)]
        if list(listed) != [""] or len(alongside) > 1:
            raise InputError(
                link.place,
                f"the link `{link.id}` has no row of its own in {table.table.label}.",
                f"Add the border {'-'.join(_pair(link))} there, with {listing(alongside)} "
                "in a `link` column if it has several routes.",
            )
        listed[link.id] = listed.pop("")
    routes = [
        Route(
            f"{a}>{b}" + (f":{name}" if name and len(listed) > 1 else ""),
            a,
            b,
            by_id.get(name),
            place,
        )
        for pair, listed in borders.items()
        for a, b in (pair, pair[::-1])
        for name, place in listed.items()
    ]
    return sorted(routes, key=lambda route: route.label)


def _pair(link: Link) -> tuple[str, str]:
    return min(link.from_zone, link.to_zone), max(link.from_zone, link.to_zone)
