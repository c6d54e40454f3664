"""The period of a study: a year, a quarter, a month or a day."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date, timedelta

from flowledger.errors import InputError, Place

# Each form with an example, and its length in months. A day has none.
_FORMS = {
    "2027-03-28": (r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)", 0),
    "2027-03": (r"(?P<year>\d{4})-(?P<month>\d\d)", 1),
    "2027-Q1": (r"(?P<year>\d{4})-Q(?P<quarter>[1-4])", 3),
    "2027": (r"(?P<year>\d{4})", 12),
}
# The scenarios of these are samples. Those of any other time frame are its time units.
_ONE_FORM = {"yearly": "2027", "monthly": "2027-03"}


@dataclass(frozen=True)
class Period:
    text: str
    start: date
    end: date  # the first day after it

    def months_since(self, earlier: Period) -> int:
        return (self.start.year - earlier.start.year) * 12 + self.start.month - earlier.start.month


def has_time_units(timeframe: str) -> bool:
    return timeframe not in _ONE_FORM


def read_period(text: str, timeframe: str, place: Place | str) -> Period:
    examples = list(_FORMS) if has_time_units(timeframe) else [_ONE_FORM[timeframe]]
    for pattern, months in (_FORMS[example] for example in examples):
        if match := re.fullmatch(pattern, text, re.ASCII):
            try:
                return _period(text, {k: int(v) for k, v in match.groupdict().items()}, months)
            except (ValueError, OverflowError):
                break
    cause = f"`{text}` is not the period of a {timeframe} calculation."
    raise InputError(place, cause, f"Write it as {' or '.join(examples)}.")


def _period(text: str, parts: dict[str, int], months: int) -> Period:
    month = parts.get("month", 3 * parts.get("quarter", 1) - 2)
    start = date(parts["year"], month, parts.get("day", 1))
    if not months:
        return Period(text, start, start + timedelta(days=1))
    years, month = divmod(month - 1 + months, 12)
    return Period(text, start, date(start.year + years, month + 1, 1))
