"""Reference programmes and hub configurations as the tables `exchanges`, `borders` and `hvdc`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from flowledger.errors import InputError, Place, ScenarioError, suggest
from flowledger.formats.model import Hub, Hubs, Point, Programme, Series
from flowledger.study import areas
from flowledger.study.definition import Scenario
from flowledger.study.documents.context import (
    Context,
    Rows,
    Source,
    by_scenario,
    for_scenario,
    not_covered,
    time_of,
)

Programmes = Sequence[Source[Programme]]
_AGREE = 1e-6


class End(NamedTuple):
    """One end of an HVDC link of the study."""

    link: str
    zone: str
    other_hub: str


def links_in(document: Hubs | Programme) -> dict[str, tuple[Hub, Hub]]:
    """Hubs that name each other, or else that are known to be the ends of one link."""
    hubs = document.hubs if isinstance(document, Hubs) else list(_known_hubs(document))
    by_code, links = {hub.code: hub for hub in hubs}, dict[str, tuple[Hub, Hub]]()
    for hub in hubs:
        known = areas.known_link(hub.eic)
        twins = (each for each in hubs if each is not hub and areas.known_link(each.eic) == known)
        other = by_code.get(hub.opposite) or (next(twins, None) if known else None)
        if other is None:
            continue
        if other is hub or other.opposite not in ("", hub.code):
            cause = (
                f"`{hub.code}` has `{other.code}` as its opposite, which has `{other.opposite}`."
            )
            raise InputError(hub.place, cause, "Let the two ends of a link name each other.")
        first, second = sorted((hub, other), key=lambda each: each.code)
        links[known or f"{first.code}-{second.code}"] = first, second
    return links


def _known_hubs(document: Programme) -> Iterator[Hub]:
    named = {areas.usual_name(code): s.place for s in document.series for code in _codes(s)}
    for ends in areas.known_areas()["links"].values():
        for end in (end for end in ends if end["hub"] in named):
            yield Hub(end["hub"], end["hub"], end["zone"], end["node"], "", named[end["hub"]])


def _codes(series: Series) -> tuple[str, str]:
    return series.exporter, series.importer


def hvdc(sources: Sequence[Source[Hubs | Programme]], context: Context) -> Rows:
    rows = Rows(
        *["scenario", "id", "from", "to", "from_hub", "to_hub", "from_node", "to_node"], "mptc [MW]"
    )
    seen = set()
    for source in sources:
        links, label = links_in(source.document), source.entry.label
        inside = {
            name: ends
            for name, ends in links.items()
            if len({context.areas.own(end.zone) for end in ends} - {""}) == 2
        }
        _note_others(source, {end.code for ends in inside.values() for end in ends}, context)
        given = source.option("mptc")
        for name in (
            (name for name in given if name not in links) if isinstance(given, dict) else ()
        ):
            cause = f"`mptc` names `{name}`, which is no link of {label}."
            context.problem(InputError(source.entry.place, cause, suggest(name, links)))
        for name, ends in inside.items():
            if (mptc := given.get(name) if isinstance(given, dict) else given) is None:
                cause = f"the document gives no MPTC for the link `{name}`."
                remedy = f"Give it in MW in the study: {source.advice(f'mptc: {{{name}: MW}}')}."
                context.problem(InputError(ends[0].place, cause, remedy))
                continue
            cells: tuple[Any, ...] = (
                *(source.option("scenario"), name, *(context.areas.own(end.zone) for end in ends)),
                *(*(end.code for end in ends), *(end.node for end in ends), float(mptc)),
            )
            if cells not in seen:  # each day's file has the same links
                rows.add(ends[0].place, *cells, mptc=str(source.entry.place))
            seen.add(cells)
    return rows


def _note_others(source: Source[Hubs | Programme], linked: set[str], context: Context) -> None:
    if isinstance(document := source.document, Hubs):
        others = [hub.code for hub in document.hubs if hub.code not in linked]
        for name in (*others, *document.internal_links):
            message = f"These of {document.label} join no two zones of the study, and are left out"
            context.note("warning", "hub_left_out", message, name)


def borders(sources: Programmes, context: Context, ends: Mapping[str, End]) -> Rows:
    """Each pair of the study's zones that has a series, and each link whose hubs have one."""
    found: dict[tuple[str, ...], Place] = {}
    for series in (series for source in sources for series in source.document.series):
        one, other = map(context.areas.own, _codes(series))
        if hub := next((name for name in (one, other) if name in ends), ""):
            zones = ends[hub].zone, ends[ends[hub].other_hub].zone
            found.setdefault((*sorted(zones), ends[hub].link), series.place)
        elif one and other and one != other:
            found.setdefault((*sorted((one, other)), ""), series.place)
    rows = Rows("from", "to", "link")
    for cells, place in found.items():
        rows.add(place, *cells)
    return rows


def exchanges(sources: Programmes, context: Context, ends: Mapping[str, End]) -> Rows:
    rows = Rows("scenario", "from", "to", "link", "mw [MW]")
    timed = by_scenario(((each, each, each.document.interval) for each in sources), context.study)
    for scenario in context.study.scenarios:
        own = timed.get(scenario.id) or for_scenario(sources, scenario)
        if not own and context.mixed:
            continue
        time = time_of(scenario, sources[0].entry.label)
        if not (now := [each for each in own if each.document.interval.covers(time)]):
            intervals = [each.document.interval for each in own]
            place = Place(sources[0].entry.label)
            context.fail(scenario, not_covered(place, "the document", scenario, intervals))
            continue
        with context.item(now[0], "Exchanges", ""):
            try:
                flows = _flows([each.document for each in now], scenario, context)
            except ScenarioError as error:
                context.fail(scenario, error)
            else:
                _add_exchanges(rows, flows, scenario, context, ends)
    return rows


_Flows = dict[tuple[str, str], list[Point]]


def _flows(documents: Sequence[Programme], scenario: Scenario, context: Context) -> _Flows:
    """By the study's names; there are several points where a zone has several control areas."""
    by_codes: dict[tuple[str, str], list[Series]] = {}
    named = set()
    for series in (series for document in documents for series in document.series):
        ends = [context.areas.own(code) for code in _codes(series)]
        named.update(ends)
        if all(ends):
            by_codes.setdefault(_codes(series), []).append(series)
        elif any(ends):
            _note_outside(series, ends, context)
    if (
        absent := [zone for zone in context.study.zones if zone not in named]
    ) and not context.mixed:
        cause = f"no series names {', '.join(absent)}."
        remedy = "If the document has another code for it, add `eic: {CODE: ZONE}` to the study."
        raise InputError(Place(documents[0].label), cause, remedy)
    flows: _Flows = {}
    counted: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for codes, all_series in by_codes.items():
        exporter, importer = map(context.areas.own, codes)
        if exporter != importer:
            point = _point(all_series, f"{exporter} to {importer}", scenario)
            if not all(_apart(codes, each) for each in counted.get((exporter, importer), ())):
                cause = (
                    f"{flows[exporter, importer][0].place} gives the exchange from {exporter} to "
                    f"{importer} too, under another code."
                )
                remedy = "Give a zone's exchanges by its own code, or by its control areas only."
                raise InputError(point.place, cause, remedy)
            counted.setdefault((exporter, importer), []).append(codes)
            flows.setdefault((exporter, importer), []).append(point)
    return flows


def _apart(codes: tuple[str, str], others: tuple[str, str]) -> bool:
    """Whether two series of one border are about different control areas, and so add up."""
    pairs = zip(codes, others, strict=True)
    return any(a != b and areas.control_area(a) and areas.control_area(b) for a, b in pairs)


def _point(all_series: list[Series], name: str, scenario: Scenario) -> Point:
    points = [point for series in all_series for point in series.points]
    time = time_of(scenario, all_series[0].place.file)
    if not (now := [point for point in points if point.interval.covers(time)]):
        intervals = [point.interval for point in points]
        error = not_covered(all_series[0].place, f"the series from {name}", scenario, intervals)
        raise ScenarioError(*error.args)
    if len(now) > 1:
        cause = f"{now[0].place} gives the exchange from {name} for `{scenario.id}` too."
        raise InputError(now[1].place, cause, "Keep one.")
    return now[0]


def _note_outside(series: Series, ends: list[str], context: Context) -> None:
    code, label = _codes(series)[ends.index("")], series.place.file
    name = context.areas.name(code)
    if name and name not in areas.known_areas()["zones"] and name not in _outside(context):
        message = f"Exchanges of {label} with hubs of no link in the table `hvdc` are left out"
        context.note("warning", "hub_left_out", message, name)
    elif name or code in _outside(context):
        message = f"Exchanges of {label} with zones outside the region are left out"
        context.note("info", "outside_zones", message, name or code)
    else:
        message = f"Exchanges of {label} with unknown areas are left out; `eic` can name them"
        context.note("warning", "unknown_area", message, code)


def _outside(context: Context) -> list[str]:
    return context.study.names("outside_zones")


def _add_exchanges(
    rows: Rows, flows: _Flows, scenario: Scenario, context: Context, ends: Mapping[str, End]
) -> None:
    into_hub: dict[str, list[tuple[float, Place]]] = {}
    for (exporter, importer), points in flows.items():
        mw, place = math.fsum(point.mw for point in points), points[0].place
        origin = " plus ".join(str(point.place) for point in points) * (len(points) > 1)
        hub, zone = (importer, exporter) if importer in ends else (exporter, importer)
        if hub not in ends:
            rows.add(place, scenario.id, exporter, importer, "", mw, mw=origin)
        elif zone == ends[hub].zone:
            into_hub.setdefault(hub, []).append((mw if hub == importer else -mw, place))
        elif zone != ends[hub].other_hub:
            cause = f"{hub} is a hub in {ends[hub].zone}, and here it trades with {zone}."
            raise InputError(place, cause, "Correct the series, or the link in `hvdc`.")
    taken = {hub: (math.fsum(mw for mw, _ in own), own[0][1]) for hub, own in into_hub.items()}
    for hub, end in ends.items():
        if hub < end.other_hub:
            _add_link(rows, hub, taken, scenario, context, ends)


def _add_link(
    rows: Rows,
    hub: str,
    taken: Mapping[str, tuple[float, Place]],
    scenario: Scenario,
    context: Context,
    ends: Mapping[str, End],
) -> None:
    """A link has one exchange, and a programme gives one for each end. The sending end's counts."""
    link, given = ends[hub].link, [each for each in (hub, ends[hub].other_hub) if each in taken]
    if not given:
        if not context.mixed:
            cause = f"no series joins a hub of the link `{link}` to its zone."
            remedy = "If its hubs have other codes there, add `eic: {CODE: HUB}` to the study."
            raise InputError(context.study.fields["tables"].at("exchanges"), cause, remedy)
        return
    sender, values = max(given, key=lambda each: taken[each][0]), [taken[h][0] for h in given]
    mw, place = taken[sender]
    if len(values) == 2 and values[0] * values[1] > 0:
        cause = f"both ends of `{link}` {'send' if mw > 0 else 'receive'} in `{scenario.id}`."
        raise InputError(place, cause, "Correct the sign of one of the two series.")
    if len(values) == 2 and abs(sum(values)) > _AGREE:
        message = f"The two ends of {link} differ in {place.file}, and the sending end counts"
        item = f"{scenario.id} ({mw:g} and {-min(values):g} MW)"
        context.note("warning", "link_ends_differ", message, item)
    zones = ends[sender].zone, ends[ends[sender].other_hub].zone
    rows.add(place, scenario.id, *zones, link, mw)
