"""Dates and times in their usual spellings, as instants with a fixed UTC offset."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

from flowledger.errors import InputError, Place
from flowledger.tabular.cells import BadValue, quoted, text_of

DATE_ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_OFFSET = r"(?:z|utc|gmt|(?:utc|gmt)? ?(?P<sign>[-+−])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)"
_CLOCK = (
    r"(?:(?P<joint>t|_|,? )(?P<hour>\d\d|\d(?!\d))"
    r"(?:[:h]?(?P<minute>\d\d)(?::?(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?)?"
    rf"(?: ?(?P<half>[ap])\.?m\.?)? ?(?P<offset>{_OFFSET})?)?"
)
_FORMS = [
    re.compile(date + _CLOCK, re.ASCII)
    for date in (
        r"(?P<year>\d{4})(?P<mark>[-/.]) ?(?P<month>\d\d?)(?P=mark) ?(?P<day>\d\d?)\.?",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<next>\d\d?)(?P=mark) ?(?P<year>\d{4})\.?",
        r"(?P<day>\d\d?)\.?[- ](?P<month>[a-z]{3,9})\.?[- ](?P<year>\d{4})",
        r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]
_YEAR_LAST = re.compile(r"\s*\d\d?[-/.]")  # spares the others the whole parse
Parts = dict[str, str]


def parse_time(text: str, place: Place, zone: str | None = None) -> datetime:
    """An instant. A time without an offset is local in `zone`, an IANA name."""
    try:
        return read_time(text_of(text), zone, None)
    except BadValue as bad:
        raise InputError(place, bad.cause, bad.remedy) from None


@lru_cache(maxsize=40_000)  # a year of quarter-hours, which one table after the other repeats
def read_time(text: str, zone: str | None, order: str | None) -> datetime:
    parts = _parts(text)
    if not parts:
        raise BadValue(
            f"{quoted(text)} is not a date and time in a known form.",
            "Write it as in `2027-03-28T10:30+02:00`, with all four digits of the year.",
        )
    _refuse_interval(parts, text)
    try:
        local = _midnight(parts, text, order) + _time_of_day(parts)
        moment = local.replace(
            tzinfo=_offset(parts) if "offset" in parts else _at(local, zone, text)
        )
        moment.astimezone(UTC)
    except (ValueError, OverflowError) as error:
        raise BadValue(
            f"{quoted(text)} is not a real date and time: {error}.",
            "Correct it" + (f", or check the order of day and month ({order})." if order else "."),
        ) from None
    return moment


def proven_order(texts: Iterable[str]) -> str | None:
    """The order of day and month, where dates such as `28/03/2027` show one and only one."""
    dates = [parts for parts in map(_parts, filter(_YEAR_LAST.match, texts)) if "first" in parts]
    orders = {"dmy" for parts in dates if int(parts["first"]) > 12}
    orders |= {"mdy" for parts in dates if int(parts["next"]) > 12}
    if len(orders) == 1 and len({parts["mark"] for parts in dates}) == 1:
        return orders.pop()
    return None


def has_time_of_day(text: str) -> bool:
    return "hour" in _parts(text)


def _parts(text: str) -> Parts:
    plain = " ".join(text.lower().split())
    for form in _FORMS:
        if match := form.fullmatch(plain):
            return {name: part for name, part in match.groupdict().items() if part}
    return {}


def _refuse_interval(parts: Parts, text: str) -> None:
    """`10:00-11:00` is more likely an hour of the day than a time in the Pacific."""
    if parts.get("offset", "").startswith("-") and parts["joint"] != "t" and "second" not in parts:
        start = 60 * int(parts["hour"]) + int(parts.get("minute", 0))
        end = 60 * int(parts["hours"]) + int(parts.get("minutes", 0))
        if (end - start) % (24 * 60) <= 60:
            raise BadValue(
                f"{quoted(text)} is ambiguous: it is an interval, or a time and its UTC offset.",
                "Give one instant, as in `2027-03-28T10:30+02:00`.",
            )


def _midnight(parts: Parts, text: str, order: str | None) -> datetime:
    if "first" in parts:
        day, month = _day_and_month(parts, text, order)
    else:
        day, month = int(parts["day"]), _month(parts["month"])
    return datetime(int(parts["year"]), month, day)


def _month(word: str) -> int:
    if word.isdigit():
        return int(word)
    for number, name in enumerate(_MONTHS, 1):
        if name.startswith(word):
            return number
    raise ValueError(f"`{word}` is not the English name of a month")


def _day_and_month(parts: Parts, text: str, order: str | None) -> tuple[int, int]:
    first, second = int(parts["first"]), int(parts["next"])
    if order == "mdy":
        return second, first
    # Nobody who writes dates with points puts the month first.
    if order == "dmy" or parts["mark"] == "." or first > 12 or first == second:
        return first, second
    if second > 12 or not first or not second:
        return second, first
    raise BadValue(
        f"{quoted(text)} is ambiguous: it is {first} {_MONTHS[second - 1].title()} or "
        f"{second} {_MONTHS[first - 1].title()}.",
        f"Write the year first, as in `{parts['year']}-{second:02}-{first:02}`. For a table, you "
        "can instead give the option `date_order: dmy` or `date_order: mdy`.",
    )


def _time_of_day(parts: Parts) -> timedelta:
    hour, minute, second = (int(parts.get(name, 0)) for name in ("hour", "minute", "second"))
    if "half" in parts:
        if not 1 <= hour <= 12:
            raise ValueError("with AM or PM, the hour runs from 1 to 12")
        hour = hour % 12 + 12 * (parts["half"] == "p")
    micro = int(parts.get("fraction", "").ljust(6, "0")[:6])
    time = timedelta(hours=hour, minutes=minute, seconds=second, microseconds=micro)
    if minute > 59 or second > 59 or time > timedelta(days=1):
        raise ValueError("the time of day runs from 00:00 to 24:00")
    return time


def _offset(parts: Parts) -> timezone:
    offset = timedelta(hours=int(parts.get("hours", 0)), minutes=int(parts.get("minutes", 0)))
    if offset > timedelta(hours=14):
        raise ValueError("no UTC offset is more than 14 hours")
    return timezone(offset if parts.get("sign", "+") == "+" else -offset)


def _time_zone(name: str) -> tzinfo:
    if match := re.fullmatch(_OFFSET, name.lower(), re.ASCII):
        return _offset(match.groupdict("0") | {"sign": match["sign"] or "+"})
    try:
        return ZoneInfo("CET" if name.upper() in ("CET", "CET/CEST") else name)
    except (KeyError, ValueError, OSError):
        raise BadValue(
            f"{quoted(name)} is not a known time zone.",
            "Use `UTC` or an IANA name such as `Europe/Brussels`, or give each time its offset.",
        ) from None


def _at(local: datetime, zone: str | None, text: str) -> timezone:
    """The zone's offset at a local time. Python compares times of one ZoneInfo by the clock."""
    if zone is None:
        raise BadValue(
            f"{quoted(text)} has no UTC offset, so the instant is unknown.",
            f"Add the offset, as in `{local:%Y-%m-%dT%H:%M}+01:00`, or `Z` for UTC.",
        )
    rules = _time_zone(zone)
    early, late = (local.replace(tzinfo=rules, fold=fold) for fold in (0, 1))
    before, after = early.utcoffset() or timedelta(), late.utcoffset() or timedelta()
    if before > after:
        raise BadValue(
            f"{quoted(text)} is ambiguous: in {zone} it is in the repeated hour, when the clocks "
            "go back.",
            f"Add the offset: `{early.isoformat()}` for the first, `{late.isoformat()}` for the "
            "second.",
        )
    if zone.upper() == "CET" and before == after and early.dst():
        raise BadValue(
            f"{quoted(text)} is ambiguous: in summer, CET means UTC+1 to some and UTC+2 to others.",
            "Name the zone as `Europe/Brussels` or `UTC+1`, or give each time its offset.",
        )
    if before < after:
        raise BadValue(
            f"{quoted(text)} does not exist: in {zone} it is in the skipped hour, when the clocks "
            "go forward.",
            "Correct the time, or add its UTC offset.",
        )
    return timezone(before)
