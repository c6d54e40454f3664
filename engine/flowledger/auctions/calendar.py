"""A product's period as instants, cut into intervals in which nothing changes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, time
from itertools import pairwise
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from flowledger.errors import InputError, suggest
from flowledger.rules.evaluate import Array
from flowledger.study.definition import Period

# Seconds since 1970, since a difference of local times would miss a clock change.
Span = tuple[float, float]
_HOUR = 3600


@dataclass(frozen=True)
class Calendar:
    """`month` is the part of the period that is settled, or all of it."""

    zone: ZoneInfo
    period: Span
    month: Span

    def written(self, instant: float) -> str:
        return datetime.fromtimestamp(instant, self.zone).isoformat(timespec="minutes")

    def edges(self, instants: Iterable[float]) -> Array:
        return np.unique(np.clip([*self.period, *self.month, *instants], *self.period))

    def facts(self, edges: Array) -> dict[str, Array]:
        starts = edges[:-1]
        return {
            "interval": np.array([f"{a}/{b}" for a, b in pairwise(map(self.written, edges))]),
            "hours": np.diff(edges) / _HOUR,
            "in_month": 1.0 * ((starts >= self.month[0]) & (starts < self.month[1])),
            "before_month": 1.0 * (starts < self.month[0]),
        }


def calendar_of(period: Period, month: Period, zone_name: str, origin: str) -> Calendar:
    try:
        zone = ZoneInfo(zone_name)
    except (KeyError, ValueError, OSError) as error:
        remedy = suggest(zone_name, available_timezones(), "Use a name such as Europe/Brussels.")
        raise InputError(origin, f"`{zone_name}` is no time zone.", remedy) from error

    def span(part: Period) -> Span:
        start, end = (datetime.combine(day, time(), zone) for day in (part.start, part.end))
        return start.timestamp(), end.timestamp()

    return Calendar(zone, span(period), span(month))
