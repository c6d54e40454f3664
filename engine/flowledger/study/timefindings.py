"""Scenarios outside a study's period, and time units of the period that have no scenario."""

from __future__ import annotations

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from flowledger.errors import listing
from flowledger.study.definition import Study
from flowledger.study.findings import Finding, note
from flowledger.study.timeunits import midnight, unit_start

# With more, one finding speaks for all: each scenario repeats what is known of the study.
_MOST_NAMED = 24


def time_findings(study: Study) -> list[Finding]:
    zone, period = ZoneInfo(study.time_zone) if study.time_zone else None, study.period
    local = {s.id: at.astimezone(zone or s.time.tzinfo) for at, s in study.timeline if s.time}
    outside = {name: at for name, at in local.items() if not period.start <= at.date() < period.end}
    found = [
        note(
            "warning",
            "outside_period",
            f"Its time, {at.isoformat()}, is outside {period.text}.",
            name,
        )
        for name, at in outside.items()
    ]
    if len(found) > _MOST_NAMED:
        message = f"These scenarios are outside {period.text}: {listing(outside)}."
        found = [note("warning", "outside_period", message)]
    inside = [at for name, at in local.items() if name not in outside]
    return found + (_holes(study, inside, study.time_unit) if inside and study.time_unit else [])


def _holes(study: Study, times: list[datetime], unit: timedelta) -> list[Finding]:
    """A study may well cover a part of its period, but a hole in that part is likely a slip."""
    start = midnight(study.period.start, times[0].tzinfo)
    end = midnight(study.period.end, times[-1].tzinfo)
    spans, count, between, reached = [], 0, False, start
    for local in (*times, end.astimezone(times[-1].tzinfo)):
        at = unit_start(local, unit)
        if at > reached:
            ends = (t.astimezone(local.tzinfo).isoformat(timespec="minutes") for t in (reached, at))
            spans.append(" to ".join(ends))
            count += (at - reached) // unit
            between |= reached > start and at + unit <= end
        reached = at + unit
    message = (
        f"{study.period.text} has no scenario for {count} of its time units of "
        f"{unit.total_seconds() / 60:g} min: {listing(spans)}."
    )
    return [note("warning" if between else "info", "time_units_missing", message)] if spans else []
