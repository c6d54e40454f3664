"""Time units: periods, the shorthand for all of them, clock changes, and tables by time."""

from datetime import date, datetime, timedelta
from itertools import pairwise

import pytest

from flowledger.errors import InputError
from flowledger.study.definition import load_study, read_period
from flowledger.study.table import StudyTable
from flowledger.study.timefindings import time_findings
from flowledger.tabular import read_table
from studies import small_study

SHORT, LONG = "2027-03-28", "2027-10-31"


def study(folder, period="2027-03-03", scenarios=None, **fields):
    fields = {"time_unit": "15 min", "time_zone": "Europe/Brussels"} | fields
    given = {name: value for name, value in fields.items() if value is not None}
    fields = {"timeframe": "day-ahead", "period": period, "scenarios": scenarios or {}} | given
    return load_study(small_study(folder, **fields))


def listed(*times):
    return [{"id": f"s{number}", "time": time} for number, time in enumerate(times)]


def table(folder, own, text):
    (folder / "t.csv").write_text(text)
    read = read_table(folder / "t.csv", "t.csv", {"time", "until", "scenario", "mw"})
    return StudyTable("t", read, (), own, ())


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("2027-02-28", date(2027, 2, 28), date(2027, 3, 1)),
        ("2027-12", date(2027, 12, 1), date(2028, 1, 1)),
        ("2027-Q1", date(2027, 1, 1), date(2027, 4, 1)),
        ("2027-Q4", date(2027, 10, 1), date(2028, 1, 1)),
        ("2027", date(2027, 1, 1), date(2028, 1, 1)),
    ],
)
def test_a_period_is_a_day_a_month_a_quarter_or_a_year(text, start, end):
    period = read_period(text, "intraday", "here")
    assert (period.start, period.end) == (start, end)


@pytest.mark.parametrize(
    ("text", "timeframe"),
    [
        ("2027-Q5", "day-ahead"),
        ("2027-02-30", "day-ahead"),
        ("2027-Q1", "yearly"),
        ("9999", "yearly"),
    ],
)
def test_other_periods_are_refused(text, timeframe):
    with pytest.raises(InputError, match="is not the period"):
        read_period(text, timeframe, "here")


@pytest.mark.parametrize(
    ("period", "unit", "count"),
    [
        ("2027-03-03", "15 min", 96),
        (SHORT, "15 min", 92),
        (LONG, "15 min", 100),
        (LONG, "1 h", 25),
        ("2027-Q1", "60 min", 90 * 24 - 1),
        ("2027", "15 min", 35040),
    ],
)
def test_the_shorthand_gives_every_time_unit_in_order(tmp_path, period, unit, count):
    own = study(tmp_path, period, time_unit=unit)
    ids, times = [s.id for s in own.scenarios], [s.time for s in own.scenarios]
    assert len(set(ids)) == count
    assert ids == sorted(ids)
    assert {b - a for a, b in pairwise(times)} == {own.time_unit}
    assert (times[0].hour, times[0].minute) == (0, 0)
    assert time_findings(own) == []


def test_the_repeated_hour_has_its_own_ids_offsets_and_files(tmp_path):
    pattern = "{date}_{hour}30_2D{weekday}-{utc_day}{utc_hour}.uct"
    own = study(tmp_path, LONG, {"grid": pattern}, time_unit="1 h")
    assert [(s.id, s.time.isoformat(), s.grid) for s in own.scenarios[2:5]] == [
        ("20271031T0000Z", "2027-10-31T02:00:00+02:00", "20271031_0230_2D7-3100.uct"),
        ("20271031T0100Z", "2027-10-31T02:00:00+01:00", "20271031_B230_2D7-3101.uct"),
        ("20271031T0200Z", "2027-10-31T03:00:00+01:00", "20271031_0330_2D7-3102.uct"),
    ]


def test_exceptions_hold_from_their_time_until_just_before_their_end(tmp_path):
    exceptions = [
        {
            "time": "2027-03-03 01:00",
            "until": "2027-03-03 03:00",
            "grid": "b",
            "season": "Winter 1",
        },
        {"time": "2027-03-03T01:00Z", "parameters": {"r_amr": 0.5}},
    ]
    common = {"grid": "a", "season": "spring", "parameters": {"r_amr": 0.7, "other": 1}}
    own = study(tmp_path, scenarios=common | {"except": exceptions}, time_unit="1 h").scenarios[:4]
    assert [s.grid for s in own] == ["a", "b", "b", "a"]
    assert [s.season for s in own] == ["spring", "winter1", "winter1", "spring"]
    assert [s.fields["parameters"]["r_amr"] for s in own] == [0.7, 0.7, 0.5, 0.7]
    assert own[2].fields["parameters"]["other"] == 1


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"time_unit": "7 min"}, "is no time unit"),
        ({"time_unit": "2 h"}, "is no time unit"),
        ({"time_unit": None}, "needs `time_unit` and `time_zone`"),
        ({"time_zone": None}, "needs `time_unit` and `time_zone`"),
        ({"timeframe": "monthly", "period": "2027-03"}, "has no time units"),
        ({"scenarios": {"grid": "{huor}.uct"}}, "Did you mean `hour`"),
        ({"scenarios": {"grids": "a"}}, "unknown field `grids`"),
        ({"scenarios": {"except": [{"time": "2027-03-03 00:10"}]}}, "no time unit of the period"),
        ({"scenarios": {"except": [{"time": f"{LONG} 02:15"}]}, "period": LONG}, "repeated hour"),
        (
            {"scenarios": {"except": [{"time": "2027-03-03 01:00", "grid": g} for g in "ab"]}},
            "sets `grid` for some of the same",
        ),
        ({"scenarios": listed("2027-03-03T01:00+01:00", "2027-03-03T00:00Z")}, "at the same time"),
        ({"scenarios": listed("2027-03-03 01:00", "2027-03-03 01:05")}, "starts 5 min after `s0`"),
    ],
)
def test_faults_are_refused_at_their_line(tmp_path, fields, message):
    with pytest.raises(InputError, match=message) as caught:
        study(tmp_path, **fields)
    assert caught.value.place.line


def test_an_unstated_time_unit_is_the_smallest_step(tmp_path):
    times = f"{LONG}T03:00+01:00", f"{LONG}T02:00+02:00", f"{LONG}T02:00+01:00"
    assert study(tmp_path, LONG, listed(*times), time_unit=None).time_unit == timedelta(hours=1)
    assert study(tmp_path, LONG, listed(times[0]), time_unit=None).time_unit is None


@pytest.mark.parametrize("later", ["06:00", "01:30", "00:07"])
def test_a_step_between_samples_is_no_time_unit(tmp_path, later):
    scenarios = listed("2027-03-03 00:00", f"2027-03-03 {later}")
    assert study(tmp_path, scenarios=scenarios, time_unit=None).time_unit is None


def test_holes_get_one_finding(tmp_path):
    hours = [f"2027-03-03T{hour:02}:30+01:00" for hour in range(24) if hour not in (3, 4, 23)]
    (finding,) = time_findings(study(tmp_path, scenarios=listed(*hours), time_unit=None))
    assert (finding.severity, finding.check) == ("warning", "time_units_missing")
    assert "for 3 of its time units of 60 min" in finding.message
    assert "2027-03-03T03:00+01:00 to 2027-03-03T05:00+01:00" in finding.message
    assert "2027-03-03T23:00+01:00 to 2027-03-04T00:00+01:00" in finding.message


def test_a_part_of_a_day_is_only_worth_knowing_and_days_are_local(tmp_path):
    own = study(tmp_path, scenarios=listed("2027-03-02T23:00Z", "2027-03-02T23:15Z"))
    assert [(f.severity, f.check) for f in time_findings(own)] == [("info", "time_units_missing")]


def test_a_table_names_time_units_by_time_or_by_span(tmp_path):
    own = study(tmp_path, LONG)
    rows = table(
        tmp_path,
        own,
        "scenario,time,until,mw\n"
        f",{LONG}T02:00+01:00,,1\n"
        f",{LONG}T02:45+02:00,{LONG}T02:30+01:00,2\n"
        "20271031T0115Z,,,3\n"
        ",,,4\n",
    )
    first = datetime.fromisoformat(f"{LONG}T02:30+02:00")
    found = [rows.rows(s).tolist() for s in own.scenarios if s.time >= first][:5]
    assert found == [[3], [1, 3], [0, 1, 3], [1, 2, 3], [3]]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (f",{LONG} 02:15,", "repeated hour"),
        (f",{LONG} 05:10,", "lies inside the time unit `20271031T0400Z`"),
        (f",{LONG} 05:10,{LONG} 07:00", "lies inside the time unit `20271031T0400Z`"),
        (f",{LONG} 05:00,{LONG} 04:00", "not after"),
        (f",,{LONG} 04:00", "the value is missing"),
        (f"20271031T0115Z,{LONG} 05:00,", "has a `scenario` too"),
    ],
)
def test_a_row_with_no_one_time_is_refused(tmp_path, row, message):
    own = study(tmp_path, LONG)
    with pytest.raises(InputError, match=f"t.csv:2.*{message}"):
        table(tmp_path, own, f"scenario,time,until,mw\n{row},1\n").rows(own.scenarios[0])


def test_rows_for_hours_or_days_need_their_end_where_time_units_are_shorter(tmp_path):
    quarters, hours = study(tmp_path), study(tmp_path, time_unit="1 h")
    text = "time,until,mw\n2027-03-03 00:00,,1\n2027-03-03 01:00,,2\n"
    with pytest.raises(InputError, match=r"t.csv:2.*an hour apart.*\n.*`until`"):
        table(tmp_path, quarters, text).rows(quarters.scenarios[0])
    assert table(tmp_path, hours, text).rows(hours.scenarios[1]).tolist() == [1]
    with pytest.raises(InputError, match=r"t.csv:2.*may mean the whole day"):
        table(tmp_path, hours, "time,mw\n2027-03-03,1\n").rows(hours.scenarios[0])
    day = table(tmp_path, hours, "time,until,mw\n2027-03-03,2027-03-04,1\n")
    assert [len(day.rows(scenario)) for scenario in hours.scenarios] == [1] * 24


def test_a_row_names_a_time_unit_by_its_start_or_by_the_time_of_its_grid(tmp_path):
    own = study(tmp_path, scenarios=listed("2027-03-03 00:30", "2027-03-03 01:30"), time_unit=None)
    text = "time,until,mw\n2027-03-03 00:00,,1\n2027-03-03 01:00,,2\n2027-03-03 01:30,,3\n"
    rows = table(tmp_path, own, f"{text}2027-03-03 01:00,2027-03-03 02:00,4\n")
    assert [rows.rows(scenario).tolist() for scenario in own.scenarios] == [[0], [1, 2, 3]]
    with pytest.raises(InputError, match=r"`until`.*inside the time unit `s1`"):
        table(tmp_path, own, f"{text}2027-03-03 01:00,2027-03-03 01:15,4\n").rows(own.scenarios[0])


def test_times_that_a_spreadsheet_added_up_name_their_time_units(tmp_path):
    own = study(tmp_path)
    rows = table(
        tmp_path, own, "time,until,mw\n2027-03-03 00:14:59.993,2027-03-03 00:30:00.002,1\n"
    )
    assert [len(rows.rows(scenario)) for scenario in own.scenarios[:3]] == [0, 1, 0]


def test_rows_by_time_are_refused_beside_a_scenario_with_none(tmp_path):
    own = study(tmp_path, scenarios=[*listed("2027-03-03 01:00"), {"id": "other"}])
    with pytest.raises(InputError, match=r"t.csv:2.*`other` has no `time`"):
        table(tmp_path, own, "time,mw\n2027-03-03 01:00,1\n").rows(own.scenarios[0])


def test_rows_for_other_times_are_left_out_unless_all_are(tmp_path):
    own = study(tmp_path, scenarios=listed("2027-03-03 01:00", "2027-03-03 05:00"))
    others = "time,until,mw\n2027-03-03 02:00,,1\n2027-03-04 00:00,2027-03-05 00:00,2\n"
    rows = table(tmp_path, own, f"{others}2027-03-03 05:00,,3\n")
    assert [rows.rows(scenario).tolist() for scenario in own.scenarios] == [[], [2]]
    (finding,) = rows.times.findings()
    assert finding.message.endswith("are left out, at line 2, 3.")
    with pytest.raises(InputError, match=r"t.csv:2.*no row's time is one of the study"):
        table(tmp_path, own, others).rows(own.scenarios[0])
