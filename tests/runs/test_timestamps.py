import yaml

from studies import small_study

OUTAGES = """outage,element,start,end,action,relevant
A,line 1,2027-03-02 00:00,2027-03-06 00:00,,
B,line 2,2027-03-04 14:00,2027-03-05 03:00,,
B,spare,2027-03-02 00:00,2027-03-03 00:00,close,
C,line 3,2027-03-02 00:00,2027-03-03 00:00,,false
D,line 1,2027-03-01 00:00,2027-03-03 00:00,,
E,line 4,2027-03-13 00:00,2027-03-15 00:00,,
F,line 5,2027-03-28 03:00,2027-03-28 05:00,,
"""


def picked(cli, folder, *options, **fields):
    study = small_study(folder, {"outages": OUTAGES}, time_zone="Europe/Brussels", **fields)
    listed = yaml.safe_load(cli("timestamps", study, "--methodology", "core-lt-2020", *options).out)
    return {each["id"]: each["time"] for each in listed["scenarios"]}


def test_a_month_has_a_peak_and_a_valley_each_week(tmp_path, cli):
    found = picked(cli, tmp_path)
    assert len(found) == 10
    assert found["2027-03-w1-peak"] == "2027-03-04T14:30+01:00"
    assert found["2027-03-w1-valley"] == "2027-03-05T00:30+01:00"
    assert found["2027-03-w2-peak"] == "2027-03-08T08:30+01:00"  # E is over a weekend
    assert found["2027-03-w2-valley"] == "2027-03-13T00:30+01:00"
    assert found["2027-03-w4-valley"] == "2027-03-28T03:30+02:00"  # the clocks have changed


def test_a_year_has_24_and_the_hours_can_be_set(tmp_path, cli):
    found = picked(cli, tmp_path, "--set", "peak_start=18", timeframe="yearly", period=2027)
    assert (len(found), found["2027-03-peak"]) == (24, "2027-03-04T18:30+01:00")


def test_local_hours_need_a_time_zone(tmp_path, cli):
    result = cli("timestamps", small_study(tmp_path, {"outages": "element,start,end\n"}))
    assert result.status == 2 and "time_zone" in result.err
