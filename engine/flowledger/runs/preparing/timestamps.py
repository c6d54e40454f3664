"""Picks the peak and valley timestamps with the most simultaneous planned outages."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from flowledger.errors import InputError
from flowledger.rules.compile import build
from flowledger.rules.values import DEFAULT
from flowledger.runs.calculation import Plan
from flowledger.runs.network.changes import Outage, read_outages
from flowledger.study.definition import Study
from flowledger.study.inputs import process_of
from flowledger.study.settings import Settings
from flowledger.study.tables import Tables

_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_HOUR = timedelta(hours=1)


@dataclass(frozen=True)
class Timestamp:
    id: str
    time: datetime
    elements: tuple[str, ...]  # those that are out


def pick_timestamps(plan: Plan) -> list[Timestamp]:
    """Each hour stands for its middle. Of equal hours the first is taken."""
    rules, study = build(plan.sources), plan.study
    process_of(rules, study)
    calls = [
        e for e in rules.of_kind("procedure").values() if e.fields["call"] == "pick_timestamps"
    ]
    if not calls:
        cause = f"{rules.name} does not say how timestamps are picked."
        raise InputError("--methodology", cause, "Use a version that does.")
    settings, options = Settings(rules, study, plan.overrides), {}
    for option, name in calls[0].fields["with"].items():
        if name not in settings.names or DEFAULT not in settings.final(name):
            raise calls[0].refuse("with", f"`{name}` is not set.", "Name a parameter with a value.")
        options[option] = settings.final(name)[DEFAULT].value
    table = Tables(rules, study).require("outages")
    outages = [
        outage
        for outage in read_outages(table, study)
        if outage.relevant and outage.switching.kind == "open" and not table.scenarios[outage.row]
    ]
    best: dict[str, Timestamp] = {}
    for hour in _hours(study):
        if kind := _kind(hour, options):
            found = Timestamp(f"{_part(hour.date(), options)}-{kind}", hour, _out(outages, hour))
            if found.id not in best or len(found.elements) > len(best[found.id].elements):
                best[found.id] = found
    return sorted(best.values(), key=lambda each: each.id)


def _hours(study: Study) -> Iterator[datetime]:
    if study.time_zone is None:
        cause = "peak and valley are local hours, and the study has no `time_zone`."
        raise InputError(
            study.fields.place, cause, "Add one, such as `time_zone: Europe/Brussels`."
        )
    zone = ZoneInfo(study.time_zone)
    start, end = (
        datetime.combine(d, time(), zone).astimezone(UTC)
        for d in (study.period.start, study.period.end)
    )
    for number in range((end - start) // _HOUR):
        yield (start + (number + 0.5) * _HOUR).astimezone(zone)


def _kind(hour: datetime, options: Mapping[str, Any]) -> str:
    def within(kind: str) -> bool:
        start, end, now = (
            options[f"{kind}_start"],
            options[f"{kind}_end"],
            hour.hour + hour.minute / 60,
        )
        return bool(start <= now < end if start <= end else now >= start or now < end)

    if within("peak") and _DAYS[hour.weekday()] in options["peak_days"]:
        return "peak"
    return "valley" if within("valley") else ""


def _part(day: date, options: Mapping[str, Any]) -> str:
    week = f"-w{(day.day - 1) // 7 + 1}" if options["granularity"] == "week" else ""
    return f"{day:%Y-%m}{week}"


def _out(outages: Sequence[Outage], hour: datetime) -> tuple[str, ...]:
    instant = hour.astimezone(UTC)
    return tuple(sorted({o.switching.element.name for o in outages if o.covers(instant)}))
