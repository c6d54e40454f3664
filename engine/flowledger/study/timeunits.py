"""Time units: how long they are, and all those of a period."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from itertools import pairwise
from zoneinfo import ZoneInfo

from flowledger.errors import InputError, Place, suggest
from flowledger.rules.yamlfile import Fields
from flowledger.study.periods import Period
from flowledger.tabular import parse_time

_MINUTE = timedelta(minutes=1)
_SHORTEST = 5  # minutes; a year of shorter ones would not fit in memory
HOUR = 60 * _MINUTE
_GRIDS = ("grid", "realised_grid")
_PLACEHOLDERS = {
    "date": "%Y%m%d",
    "year": "%Y",
    "month": "%m",
    "day": "%d",
    "weekday": "%u",
    "hour": "%H",
    "minute": "%M",
}
_IN_UTC = {f"utc_{name}": code for name, code in _PLACEHOLDERS.items()} | {"id": "%Y%m%dT%H%MZ"}


@dataclass(frozen=True)
class Scenario:
    id: str
    time: datetime | None
    season: str
    grid: str
    fields: Fields
    realised_grid: str = ""  # what `grid` is a forecast of


def season_name(written: str) -> str:
    return "".join(written.lower().split())


def stated_unit(study: Fields) -> timedelta | None:
    if not (written := study.text("time_unit")):
        return None
    match = re.fullmatch(r"([0-9]{1,2}) ?(min|h)", written)
    minutes = int(match[1]) * (60 if match[2] == "h" else 1) if match else 0
    if not _is_unit(minutes * _MINUTE):
        remedy = f"Write `15 min` or `1 h`: a whole part of an hour, of {_SHORTEST} min or more."
        raise InputError(study.at("time_unit"), f"`{written}` is no time unit.", remedy)
    return minutes * _MINUTE


def in_time_order(scenarios: Sequence[Scenario]) -> list[tuple[datetime, Scenario]]:
    """Those that have a time, with it in UTC."""
    timed = [(s.time.astimezone(UTC), s) for s in scenarios if s.time]
    return sorted(timed, key=lambda pair: (pair[0], pair[1].fields.place.line or 0))


def time_unit(scenarios: Sequence[Scenario], stated: timedelta | None) -> timedelta | None:
    """The stated one, or else the smallest step, if that could be stated.

    Scenarios that lie further apart are samples. No two may share a time unit.
    """
    steps = []
    for (before, earlier), (after, later) in pairwise(in_time_order(scenarios)):
        steps.append(step := after - before)
        if not step or (stated and step < stated):
            gap = f"starts {step / _MINUTE:g} min after" if step else "is at the same time as"
            raise InputError(
                later.fields.at("time"),
                f"scenario `{later.id}` {gap} `{earlier.id}`, so they share a time unit.",
                "Correct a `time`, or the `time_unit`. "
                "In the repeated hour, the offsets tell the two apart: +02:00, then +01:00.",
            )
    return stated or (min(steps) if steps and _is_unit(min(steps)) else None)


def _is_unit(length: timedelta) -> bool:
    return length >= _SHORTEST * _MINUTE and not HOUR % length and not length % _MINUTE


def unit_start(at: datetime, unit: timedelta | None) -> datetime:
    """In UTC. A time in the middle of its unit, as a grid model's is, stands for the whole unit."""
    into_hour = at - at.replace(minute=0, second=0, microsecond=0)
    return at.astimezone(UTC) - (into_hour % unit if unit else timedelta())


def midnight(day: date, zone: tzinfo | None) -> datetime:
    return datetime.combine(day, time(), zone).astimezone(UTC)


def every_unit(study: Fields, period: Period, unit: timedelta | None) -> tuple[Scenario, ...]:
    """A scenario for each time unit of the period. Its id is its start in UTC."""
    common = study["scenarios"]
    if unit is None or not study.get("time_zone"):
        raise InputError(
            study.at("scenarios"),
            "`scenarios` stands for every time unit, which needs `time_unit` and `time_zone`.",
            "Add both, as in `time_unit: 15 min` and `time_zone: Europe/Brussels`, "
            "or list the scenarios.",
        )
    zone = ZoneInfo(study["time_zone"])
    try:
        start, end = midnight(period.start, zone), midnight(period.end, zone)
    except OverflowError:
        cause = f"`{period.text}` is out of range."
        raise InputError(study.at("period"), cause, "Correct it.") from None
    starts = [start + number * unit for number in range((end - start) // unit)]
    own = _own_fields(common, starts, study["time_zone"])
    return tuple(
        _scenario(at.astimezone(zone), fields) for at, fields in zip(starts, own, strict=True)
    )


def _scenario(local: datetime, fields: Fields) -> Scenario:
    # With a fixed offset: Python compares the times of one ZoneInfo by the clock.
    fixed = local.replace(tzinfo=timezone(local.utcoffset() or timedelta()), fold=0)
    grid, realised = (_filled(fields.text(key), local, fields.at(key)) for key in _GRIDS)
    name = local.astimezone(UTC).strftime(_IN_UTC["id"])
    return Scenario(name, fixed, season_name(fields.text("season")), grid, fields, realised)


def _filled(pattern: str, local: datetime, place: Place) -> str:
    def part(match: re.Match[str]) -> str:
        if (name := match[1]) in _IN_UTC:
            return local.astimezone(UTC).strftime(_IN_UTC[name])
        if name not in _PLACEHOLDERS:
            remedy = suggest(name, [*_PLACEHOLDERS, *_IN_UTC])
            raise InputError(place, f"`{{{name}}}` is no part of a time.", remedy)
        text = local.strftime(_PLACEHOLDERS[name])
        # As in the names of UCTE files, the second pass of a repeated hour is B2.
        return f"B{text[1:]}" if name == "hour" and local.fold else text

    return re.sub(r"\{([^{}]*)\}", part, pattern)


def _own_fields(common: Fields, starts: Sequence[datetime], time_zone: str) -> Iterator[Fields]:
    """For each time unit the common fields, under those of the exceptions that cover it."""
    exceptions = common.get("except") or []
    covering: list[list[int]] = [[] for _ in starts]
    for number, exception in enumerate(exceptions):
        for position in _covered(exception, starts, time_zone):
            covering[position].append(number)
    merged: dict[tuple[int, ...], Fields] = {}
    for numbers in map(tuple, covering):
        if numbers not in merged:
            merged[numbers] = _merge(common, [exceptions[number] for number in numbers])
        yield merged[numbers]


def _covered(exception: Fields, starts: Sequence[datetime], time_zone: str) -> range:
    first = parse_time(exception.text("time"), exception.at("time"), time_zone)
    low = bisect_left(starts, first)
    if starts[low : low + 1] != [first]:
        cause = f"no time unit of the period starts at {first.isoformat()}."
        raise InputError(exception.at("time"), cause, "Give the start of one.")
    if not exception.text("until"):
        return range(low, low + 1)
    until = parse_time(exception.text("until"), exception.at("until"), time_zone)
    if until <= first:
        remedy = "Give the first moment at which it no longer holds."
        raise InputError(exception.at("until"), "`until` is not after `time`.", remedy)
    return range(low, bisect_left(starts, until))


def _merge(common: Fields, exceptions: Sequence[Fields]) -> Fields:
    merged, parameters = Fields(common.place), Fields(common.at("parameters"))
    set_at: dict[tuple[bool, str], Place] = {}
    for layer in (common, *exceptions):
        given = [(merged, layer, key) for key in (*_GRIDS, "season") if key in layer]
        given += [(parameters, layer["parameters"], key) for key in layer.get("parameters") or ()]
        for target, source, key in given:
            if earlier := set_at.get((target is merged, key)):
                cause = f"line {earlier.line} sets `{key}` for some of the same time units."
                raise InputError(source.at(key), cause, "Keep one of the two, or part their times.")
            if layer is not common:
                set_at[target is merged, key] = source.at(key)
            target.take(key, source)
    merged["parameters"] = parameters
    return merged
