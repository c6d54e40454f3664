"""Ramping constraints on fallback ATCs, by hand and over days with a change of the clock."""

import numpy as np
import pandas as pd
import pytest

from dayahead.law_studies import NEW, OLD
from dayahead.transfer_studies import Result, hours, quantities, rows, study
from flowledger.errors import InputError
from flowledger.runs.procedures.ramping import limit_ramps

UNTIMED = {"time_unit": None, "scenarios": [{"id": "s1"}, {"id": "s2"}]}
RAMP = {"ramping_constraints": rows("zone,direction,mw_per_minute,minutes", "IT,import,60,10")}


def star(folder, rams, tables=RAMP, **fields):
    """The imports of IT are 2.5 and 1.25 times the RAM of IN."""
    lines = {"IN": (rams, {"AT": 0.2, "FR": 0.4}), "OUT": (300, {"AT": -0.5, "FR": -0.5})}
    fields = {"time_unit": "1 h", "scenarios": hours(len(rams))} | fields
    return Result(study(folder, ["AT", "FR", "IT"], "AT,IT FR,IT", lines, tables, **fields))


def by_hour(*rams):
    return {f"s{n + 1}": ram for n, ram in enumerate(rams)}


@pytest.mark.parametrize("version", [OLD, NEW])
def test_a_drop_starts_early_and_a_rise_ends_late(tmp_path, version, cli):
    # The totals are 3000, 3000, 900, 3000 and 3000 MW, and may change by 600.
    result = star(tmp_path, by_hour(800, 800, 240, 800, 800), methodology=version)
    assert result.series("AT>IT") == [1400, 1000, 600, 1000, 1400]
    assert result.series("FR>IT") == [700, 500, 300, 500, 700]
    assert result.series("IT>AT") == [300] * 5
    assert result.file("ramping")["mw"].tolist() == [600] * 5
    assert not result.failed()
    steps = quantities(result.run.explain(border="AT:IT", scenario="s2"))
    assert [steps[name]["value"] for name in ("atc_ramped", "atc_within_sets")] == [1000, 2000]
    assert "ramp[IT:import] = 600 MW" in str(result.run.explain(border="AT:IT", scenario="s2"))
    assert cli("verify", result.saved()).status == 0


def test_the_ramp_comes_after_the_set_and_keeps_to_its_borders(tmp_path):
    tables = RAMP | {
        "set_constraints": rows("scenario,zone,direction,mw", "s1,IT,import,200"),
        "interconnector_sets": rows("from,to,zone", "AT,IT,IT"),
    }
    result = star(tmp_path, by_hour(800, 800), tables)
    assert (result.series("AT>IT"), result.series("FR>IT")) == ([200, 800], [1000, 1000])
    tables["ramping_constraints"] = rows("zone,direction,mw,scope", "IT,import,600,net_position")
    result = star(tmp_path, by_hour(800, 800), tables)
    assert (result.series("AT>IT"), result.series("FR>IT")) == ([200, 1200], [1000, 600])


def test_a_time_unit_that_is_left_out_allows_a_step(tmp_path):
    scenarios = [hours(3)[2], hours(3)[0]]
    result = star(tmp_path, {"s1": 240, "s3": 800}, scenarios=scenarios)
    assert result.by_border(scenario="s3")["AT>IT"] == 1400


def test_a_ramp_holds_into_its_own_time_unit_only(tmp_path):
    tables = {"ramping_constraints": rows("scenario,zone,direction,mw", "s3,IT,import,600")}
    assert star(tmp_path, by_hour(240, 800, 240), tables).series("AT>IT") == [600, 1000, 600]


@pytest.mark.parametrize(("day", "count"), [("2027-03-28", 92), ("2027-10-31", 100)])
def test_days_with_a_change_of_the_clock(tmp_path, day, count):
    midnight = pd.Timestamp(day, tz="Europe/Brussels").tz_convert("UTC")
    ids = pd.date_range(midnight, periods=count, freq="15min").strftime("%Y%m%dT%H%MZ")
    rams = np.random.default_rng(count).integers(50, 225, count) * 4
    rams[7] = 200  # the last quarter-hour before 02:00
    result = star(
        tmp_path,
        dict(zip(ids, rams, strict=True)),
        period=day,
        time_zone="Europe/Brussels",
        time_unit="15 min",
        scenarios={"season": "spring"},
    )
    total = np.add(result.series("AT>IT"), result.series("FR>IT"))
    apart = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    assert total.tolist() == (3.75 * rams + 600 * apart).min(axis=1).tolist()
    assert np.abs(result.series("AT>IT") - total * 2 / 3).max() < 1
    assert not result.failed()


@pytest.mark.parametrize("sem", ["SEM", "IE_SEM"])
def test_only_the_market_applies_the_ramp_of_a_link(tmp_path, sem):
    tables = {
        "hvdc": rows(
            "scenario,id,from,to,from_hub,to_hub,mptc",
            f"s1,K,FR,{sem},VF,VS,0 s2,K,FR,{sem},VF,VS,700",
        ),
        "ramping_constraints": rows("constraint,mw", f"K:FR>{sem},150"),
    }
    lines = {"A": (500, {"FR": 0.5, "VF": 0.5}), "B": (500, {"FR": -0.5, "VF": -0.5})}
    fields = {"time_unit": "1 h", "scenarios": hours(2)}
    path = study(
        tmp_path, ["DE", "FR", sem], f"DE,FR FR,{sem}", lines, tables, ["VF", "VS"], **fields
    )
    result = Result(path)
    assert result.series(f"FR>{sem}") == [0, 700]
    assert (
        result.file("ramping")[["constraint", "mw"]].values.tolist() == [[f"K:FR>{sem}", 150]] * 2
    )
    assert result.by_border("ramped_borders") == {f"FR>{sem}": 150}
    assert "link_ramp_allowed" not in result.failed()
    assert "link_ramp_allowed" in Result(path, methodology=OLD).failed()


def test_another_zones_ramp_is_applied_with_a_finding(tmp_path):
    tables = {"ramping_constraints": rows("zone,direction,mw", "AT,export,100")}
    result = star(tmp_path, by_hour(240, 800), tables)
    assert result.series("AT>IT") == [600, 700]
    assert result.failed() == {"ramp_allowed"}


@pytest.mark.parametrize(
    ("table", "fields", "said"),
    [
        (rows("zone,direction,mw_per_minute", "IT,import,60"), {}, "no value, or two"),
        (rows("zone,direction,mw,minutes", "IT,import,600,10"), {}, "no value, or two"),
        (rows("zone,direction,mw", "IT,import,"), {}, "no value, or two"),
        (rows("zone,direction,mw", "IT,import,-5"), {}, "out of range"),
        (rows("zone,direction,mw", "IT,import,600"), UNTIMED, "time"),
    ],
)
def test_bad_ramps_are_refused(tmp_path, table, fields, said):
    with pytest.raises(InputError, match=rf"(?s)ramping_constraints\.csv:2.*{said}"):
        star(tmp_path, by_hour(240, 800), {"ramping_constraints": table}, **fields)


def test_a_step_compares_the_same_borders_before_and_after(tmp_path):
    # Only s2 has a ramp, over all borders, so the set that s1 would have by default plays no part.
    tables = {
        "interconnector_sets": rows("from,to,zone", "AT,IT,IT"),
        "ramping_constraints": rows(
            "scenario,zone,direction,mw,scope", "s2,IT,import,600,net_position"
        ),
    }
    steady = star(tmp_path, by_hour(800, 800), tables)
    assert (steady.series("AT>IT"), steady.series("FR>IT")) == ([2000, 2000], [1000, 1000])
    drop = star(tmp_path, by_hour(800, 240), tables)
    assert (drop.series("AT>IT"), drop.series("FR>IT")) == ([1000, 600], [500, 300])
    assert "atcs_keep_ramp" not in steady.failed() | drop.failed()


def test_a_border_with_no_bound_does_not_count_as_zero():
    capacity = np.array([[2000, 1000], [np.nan, 1000], [2000, 1000]])
    options = {"members": np.ones((3, 2, 1)), "step": np.full((3, 1), 600.0)}
    found = limit_ramps(
        np.arange(3) * 3600, options | {"capacity": capacity, "duration": np.ones(3)}
    )
    np.testing.assert_array_equal(found["capacity"], capacity)


def test_a_set_that_serves_a_ramp_alone_gets_no_finding(tmp_path):
    tables = RAMP | {"interconnector_sets": rows("from,to,zone", "AT,IT,IT")}
    assert not star(tmp_path, by_hour(800, 800), tables).failed()


@pytest.mark.parametrize(("timeframe", "is_told"), [("day-ahead", True), ("intraday", False)])
def test_poland_may_have_a_ramp_in_the_intraday_market_only(tmp_path, timeframe, is_told):
    tables = {
        "ramping_constraints": rows("zone,direction,mw", "PL,export,100"),
        "allocated": rows("from,to,mw", "PL,CZ,100"),
    }
    lines = {"OUT": (400, {"PL": 0.5}), "IN": (400, {"PL": -0.5})}
    result = Result(study(tmp_path, ["CZ", "PL"], "CZ,PL", lines, tables, timeframe=timeframe))
    assert ("ramp_allowed" in result.failed()) == is_told
