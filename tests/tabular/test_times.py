from datetime import UTC, datetime, timedelta

import pytest

from flowledger.errors import Place
from flowledger.tabular import parse_time

HERE = Place("study.yaml", 7)
ZONE = "Europe/Brussels"


@pytest.mark.parametrize(
    "text",
    [
        "2027-04-13T14:30+02:00",
        "2027-04-13 12:30:00.000Z",
        "2027-04-13T18:00+0530",
        "2027-04-13T07:30-05",
        "2027-04-13 12:30 UTC",
        "2027-04-13 13:30 GMT+1",
        "20270413T1230Z",
        "20270413_1430",
        "2027/4/13 14:30",
        "2027. 04. 13. 14:30",
        "13.04.2027 14:30:00",
        "13/04/2027 14h30",
        "13-04-2027, 14:30",
        "4/13/2027 2:30 PM",
        "13 Apr 2027 14:30",
        "13-APR-2027 14:30",
        " April 13, 2027 2:30\u202fpm ",
    ],
)
def test_spellings_of_one_instant(text):
    assert parse_time(text, HERE, ZONE) == datetime(2027, 4, 13, 12, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2027-01-05", "2027-01-05T00:00:00+01:00"),
        ("03.04.2027", "2027-04-03T00:00:00+02:00"),
        ("04/04/2027 12:15 AM", "2027-04-04T00:15:00+02:00"),
        ("04/04/2027 12:15 PM", "2027-04-04T12:15:00+02:00"),
        ("2027-03-28 24:00", "2027-03-29T00:00:00+02:00"),
        ("2027-10-31 02:30+01:00", "2027-10-31T02:30:00+01:00"),
    ],
)
def test_local_times(text, expected):
    assert parse_time(text, HERE, ZONE).isoformat() == expected


@pytest.mark.parametrize(("day", "hours"), [("2027-03-28", 23), ("2027-10-31", 25)])
def test_the_days_of_the_clock_changes(day, hours):
    length = parse_time(f"{day} 24:00", HERE, ZONE) - parse_time(day, HERE, ZONE)
    assert length == timedelta(hours=hours)


@pytest.mark.parametrize(
    ("text", "zone", "cause"),
    [
        ("2027-10-31 02:30", ZONE, "repeated hour"),
        ("2027-03-28 02:30", ZONE, "skipped hour"),
        ("2027-03-03 10:30", None, "no UTC offset"),
        ("2027-03-03 10:30", "Europe/Nowhere", "not a known time zone"),
        ("2027-03-03 10:30", "Europe", "not a known time zone"),
        ("03/04/2027", ZONE, "3 April or 4 March"),
        ("13.04.2027 10:00-11:00", ZONE, "an interval"),
        ("13.04.2027 23:00-00:00", ZONE, "an interval"),
        ("13/04/27", ZONE, "known form"),
        ("46449.5", ZONE, "known form"),
        ("2027-07-01 10:00 CET", ZONE, "known form"),
        ("", ZONE, "known form"),
        ("2027-02-29", ZONE, "not a real date"),
        ("13/13/2027", ZONE, "not a real date"),
        ("2027-02-01 24:01", ZONE, "not a real date"),
        ("2027-02-01 10:60", ZONE, "not a real date"),
        ("2027-02-01 13:00 PM", ZONE, "not a real date"),
        ("2027-02-01 10:00+15:00", ZONE, "not a real date"),
        ("0001-01-01T00:00+01:00", ZONE, "not a real date"),
    ],
)
def test_refusals(text, zone, cause, refusal):
    message = refusal(parse_time, text, HERE, zone)
    assert message.startswith("study.yaml:7: ")
    assert cause in message


@pytest.mark.parametrize(
    ("other", "options", "month"),
    [
        ("13/04/2027", {}, 4),
        ("04/13/2027", {}, 3),
        ("", {"date_order": "dmy"}, 4),
        ("", {"date_order": "mdy"}, 3),
    ],
)
def test_the_column_or_the_option_settles_day_and_month(read, other, options, month):
    times = read(f"cnec,time\nA,03/04/2027\nB,{other}\nC,", **options).times("time", zone=ZONE)
    assert (times[0].month, times[2]) == (month, None)


@pytest.mark.parametrize("others", ["", "B,13/04/2027\nC,04/13/2027", "B,13.04.2027"])
def test_no_or_mixed_evidence_settles_nothing(read, refusal, others):
    message = refusal(read(f"cnec,time\nA,03/04/2027\n{others}").times, "time", ["cnec"], ZONE)
    assert message.startswith("t:2: column `time`, row with cnec `A`: `03/04/2027` is ambiguous")
    assert "`date_order: dmy`" in message


@pytest.mark.parametrize(("unit", "hours"), [("UTC", 0), ("UTC+1", 1), ("CET/CEST", 2)])
def test_a_zone_in_the_header_beats_the_callers(read, unit, hours):
    [time] = read(f"Time ({unit})\n2027-07-01 10:00").times("time", zone="Europe/Bucharest")
    assert (time.hour, time.utcoffset()) == (10, timedelta(hours=hours))


def test_a_fixed_offset_is_not_taken_for_local_time_in_summer(read, refusal):
    table = read("Time (CET)\n2027-07-01 10:00")
    assert "is ambiguous" in refusal(table.times, "time", zone=ZONE)
    [winter] = read("Time (CET)\n2027-01-01 10:00").times("time")
    assert winter == datetime(2027, 1, 1, 9, tzinfo=UTC)
