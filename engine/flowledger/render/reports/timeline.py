"""The time units of a report's runs, and how much of a calendar period they cover."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import cached_property
from itertools import pairwise
from math import fsum, nan
from zoneinfo import ZoneInfo

from flowledger.errors import InputError
from flowledger.study.definition import Study
from flowledger.study.timeunits import midnight

HOUR = timedelta(hours=1)
# The length of each calendar period, in months.
CALENDAR = {"day": 0, "month": 1, "quarter": 3, "half_year": 6, "year": 12}


def first_day(kind: str, day: date) -> date:
    months = CALENDAR[kind]
    return date(day.year, (day.month - 1) // months * months + 1, 1) if months else day


def period_name(kind: str, day: date) -> str:
    number = (day.month - 1) // (CALENDAR[kind] or 1) + 1
    parts = {"day": f"-{day:%m-%d}", "month": f"-{number:02}", "year": ""}
    return f"{day.year}{(parts | {'quarter': f'-Q{number}', 'half_year': f'-H{number}'})[kind]}"


@dataclass(frozen=True)
class TimeUnit:
    """`start` is in UTC. `length` is None where the study does not state it."""

    run: str
    scenario: str
    start: datetime
    length: timedelta | None
    zone: tzinfo

    @property
    def hours(self) -> float:
        return self.length / HOUR if self.length else nan

    @property
    def end(self) -> datetime:
        return self.start + (self.length or timedelta())

    @property
    def day(self) -> date:
        return self.start.astimezone(self.zone).date()

    def written(self, offset: timedelta = timedelta()) -> str:
        return (self.start + offset).astimezone(self.zone).isoformat(timespec="minutes")


def time_units(study: Study, run: str) -> dict[str, TimeUnit]:
    zone = ZoneInfo(study.time_zone) if study.time_zone else None
    # Scenarios that lie hours apart are samples, and the step between them is no time unit.
    length = study.time_unit if study.time_unit and not HOUR % study.time_unit else None
    return {
        each.id: TimeUnit(
            run,
            each.id,
            each.time.astimezone(UTC),
            length,
            zone or each.time.tzinfo or UTC,
        )
        for each in study.scenarios
        if each.time
    }


class Timeline:
    """No two of its time units overlap."""

    def __init__(self, units: Iterable[TimeUnit]) -> None:
        self.units = sorted(units, key=lambda unit: unit.start)
        self._covered: dict[str, dict[str, dict[str, float]]] = {}
        for earlier, later in pairwise(self.units):
            if later.start < earlier.end or later.start == earlier.start:
                cause = f"the time unit at {later.written()} is also in {earlier.run}."
                raise InputError(later.run, cause, "Give one run of each time unit.")

    @cached_property
    def has_lengths(self) -> bool:
        return any(unit.length for unit in self.units)

    def covered(self, kind: str, name: str) -> dict[str, float]:
        """The facts about a calendar period; with no `kind`, about the days from first to last."""
        if kind not in self._covered:
            periods: dict[str, list[TimeUnit]] = {}
            for unit in self.units:
                periods.setdefault(period_name(kind, unit.day) if kind else "", []).append(unit)
            self._covered[kind] = {key: _coverage(kind, own) for key, own in periods.items()}
        return self._covered[kind].get(name, {})


def _coverage(kind: str, units: list[TimeUnit]) -> dict[str, float]:
    start, end = units[0].day, units[-1].day + timedelta(days=1)
    if CALENDAR.get(kind):
        start = first_day(kind, start)
        years, month = divmod(start.month - 1 + CALENDAR[kind], 12)
        end = date(start.year + years, month + 1, 1)
    return {
        "covered_time_units": len(units),
        "covered_hours": fsum(unit.hours for unit in units),
        "period_hours": (midnight(end, units[-1].zone) - midnight(start, units[0].zone)) / HOUR,
    }
