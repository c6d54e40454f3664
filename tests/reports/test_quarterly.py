"""Figures over time units, on two runs that cover 500 minutes: 8 hours, and 4 times 5 minutes."""

import pytest

from dayahead.law_studies import with_columns
from reports.days import at, remarks, saved_run, tables_in
from studies import amendment

HEAD = "scenario,cnec,direction,tso,cva,iva,reason,justification\n"
# T1 is reduced for 5 minutes, which is exactly 1%, and T2 for 10. The floor of 200 MW leaves
# 400 MW of what T1 asks.
REDUCTIONS = HEAD + (
    "t1000,L1,direct,T1,60,900,security,Wind\n"
    "t1000,L2,opposite,T2,,120,voltage,Night\n"
    "t1005,L2,opposite,T2,,240,voltage,Night\n"
)
PRICES = (
    "time,until,cnec,direction,price\n"
    f"{at('00:00')},{at('23:00')},,,0\n"
    f"{at('10:00')},,L1,direct,30\n"
    f"{at('10:05')},,L2,opposite,6\n"
)
LIMITS = {"external_constraints": "zone,direction,mw\nPL,import,900\nPL,export,800\n"}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quarter") / "runs"
    folder.mkdir()
    named = {"cnecs": with_columns("cnecs", name=("One", "Two"), eic=("10T-1", ""))} | LIMITS
    saved_run(folder / "hours", [f"0{hour}:00" for hour in range(8)], named)
    minutes = ["10:00", "10:05", "10:10", "10:15"]
    saved_run(folder / "minutes", minutes, named | {"validation": REDUCTIONS}, "5 min")
    return folder


def test_exactly_one_per_cent_does_not_trigger_and_one_more_unit_does(report, runs):
    written = report("quarterly", runs)
    trigger = written.table("reduction_trigger").set_index("tso")
    assert trigger["reduced_time_units"].tolist() == [1, 2]
    assert trigger["reduced_share"].tolist() == pytest.approx([0.01, 0.02])
    assert trigger["exceeds_trigger"].tolist() == [False, True]
    assert trigger["owes_action_plan"].tolist() == [False, False]  # 10 minutes of a whole quarter
    assert "T2 is above the trigger so far, at 2%" in written.finding
    assert "T1" not in written.finding
    # The first quarter has 90 days, and loses an hour to summer time.
    coverage = written.table("coverage").iloc[0]
    assert coverage[["quarter", "covered_time_units", "period_hours"]].tolist() == [
        "2027-Q1",
        12,
        2159,
    ]
    assert "cover only 8.33 h of the 2,159 h" in written.finding

    # With no prices, no loss is known.
    assert written.table("reductions_by_tso")[["cva_loss", "iva_loss"]].isna().all(axis=None)
    assert written.statuses["report_reduction_losses"] == "missing"
    assert written.statuses["report_general_measures"] == "missing"
    assert "--table shadow_prices=FILE" in remarks(written, "20(30)(a)")


def test_reductions_are_priced_as_applied_and_an_owed_plan_is_annexed(report, runs, tmp_path):
    given = tables_in(
        tmp_path,
        shadow_prices=PRICES,
        cleared_positions="hub,mw\nAT,400\nCZ,-100\nPL,-300\n",
        tso_statements="tso,action_plan\nT2,A new reactor\n",
    )
    # 10 minutes are 0.0077% of the quarter, and 5 minutes 0.0039%.
    written = report("quarterly", runs, *given, "--set", "reduction_trigger=0.005%")
    by_tso = written.table("reductions_by_tso").set_index("tso")
    assert by_tso["cva_volume"].tolist() == pytest.approx([60 / 12, 0])
    assert by_tso["iva_volume"].tolist() == pytest.approx([340 / 12, 360 / 12])
    assert by_tso["cva_loss"].tolist() == pytest.approx([30 * 60 / 12, 0])
    assert by_tso["iva_loss"].tolist() == pytest.approx([30 * 340 / 12, 6 * 240 / 12])
    plans = written.table("reduction_trigger")["annexed_action_plan"]
    assert plans.tolist() == ["not owed so far", "A new reactor"]
    assert "T2 owes an action plan for 2027-Q1" in written.finding
    flows = written.table("cleared_flows").query("cnec == 'L1' and direction == 'direct'")
    assert flows["cleared_flow"].tolist() == pytest.approx([0.5 * 400 + 0.1 * 100] * 12)
    assert set(written.table("cleared_limits").query("constraint == 'PL:import'").iloc[:, -1]) == {
        300
    }


def test_a_time_unit_with_no_price_makes_the_sum_missing(report, runs, tmp_path):
    given = tables_in(
        tmp_path, shadow_prices=f"time,cnec,direction,price\n{at('10:00')},L1,direct,30\n"
    )
    losses = report("validation", runs / "minutes", *given).table("reductions_by_tso")["iva_loss"]
    assert losses[0] == pytest.approx(850)
    assert losses.isna().tolist() == [False, True]  # 10:00 prices T2's row at zero, and 10:05 not


def test_allocation_constraints_are_held_against_their_trigger(report, runs, tmp_path):
    prices = (
        "time,until,zone,direction,price,lost_surplus\n"
        f"{at('00:00')},{at('23:00')},,,0,0\n"
        f"{at('10:00')},{at('10:05')},PL,import,9,1200\n"
        f"{at('10:00')},{at('10:10')},PL,export,4,\n"
    )
    given = tables_in(tmp_path, limit_prices=prices)
    written = report("allocation-constraints", runs, *given, "--set", "constraint_trigger=1%")
    trigger = written.table("constraint_trigger").set_index("constraint")
    assert trigger["binding_share"].to_dict() == pytest.approx(
        {"PL:export": 0.02, "PL:import": 0.01}
    )
    assert trigger["exceeds_constraint_trigger"].tolist() == [True, False]
    assert trigger["half_year"].tolist() == ["2027-H1"] * 2
    losses = written.table("binding_constraints").set_index("constraint")["limit_loss"]
    assert losses["PL:import"] == pytest.approx(100)
    assert losses["PL:export"].isna().all()

    unpriced = report("allocation-constraints", runs / "minutes").table("constraint_trigger")
    assert unpriced[["binding_hours", "exceeds_constraint_trigger"]].isna().all(axis=None)


def test_quarter_hours_of_the_market_are_averaged_over_an_hour(report, runs, tmp_path):
    prices = (
        "time,until,cnec,direction,price\n"
        f"{at('00:00')},{at('02:30')},,,0\n"
        f"{at('01:15')},{at('01:30')},L1,direct,40\n"
        f"{at('01:30')},{at('02:00')},L1,direct,10\n"
    )
    written = report("publication", runs / "hours", *tables_in(tmp_path, shadow_prices=prices))
    found = written.table("cnecs").query("cnec == 'L1' and direction == 'direct'")["shadow_price"]
    assert found.tolist()[:2] == [0, 40 / 4 + 10 / 2]
    assert found.iloc[2:].isna().all()  # half of the third hour is not given


def test_data_quality_is_held_against_the_commitment(report, runs):
    written = report("data-quality", runs, "--set", "least_completeness=100%")
    by_tso = written.table("tso_quality")
    assert by_tso["completeness"].tolist() == [1, 0]
    assert by_tso["meets_commitments"].tolist() == [True, False]
    assert written.table("region_quality")["completeness"].tolist() == [0.5]
    assert "T2 misses a committed minimum of data quality in 2027-03" in written.finding
    assert report("data-quality", runs / "minutes").statuses["report_commitments"] == "missing"


def test_a_time_unit_given_twice_is_refused(report, runs, tmp_path):
    other = saved_run(tmp_path / "other", ["07:45"], unit="15 min")
    assert "2027-03-03T07:45+01:00 is also in" in report("quarterly", runs, other, status=2).err


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (f"{at('10:00')},,L9,direct,3\n", "no cnec `L9 direct`"),
        (f"{at('10:02')},,L1,direct,3\n", "inside the time unit `t1000`"),
        (f"{at('10:00')},,L1,direct,3\n,,L1,direct,4\n", "the same key"),
        (f"{at('20:00')},,L1,direct,3\n", "no row's time"),
        (f"{at('10:00')},,L1,direct,-3\n", "out of range"),
        (f"{at('10:00')},,L1,direct,\n", "missing"),
        (f"{at('10:00')},{at('09:00')},L1,direct,3\n", "not after"),
    ],
)
def test_faulty_market_results_are_refused_at_their_line(report, runs, tmp_path, rows, cause):
    given = tables_in(tmp_path, shadow_prices=f"time,until,cnec,direction,price\n{rows}")
    said = report("validation", runs / "minutes", *given, status=2).err
    assert cause in said
    assert f"shadow_prices.csv:{1 + rows.count(chr(10))}" in said


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--table", "shadow_price=x.csv"], "Did you mean `shadow_prices`"),
        (["--set", "ram_floor=0.1"], "no parameter of the quarterly report alone"),
        (["--set", "reduction_trigger=2"], "reduction_trigger"),
        (["--bids", "bids.csv"], "--table"),
    ],
)
def test_what_does_not_fit_the_report_is_refused(report, runs, options, cause):
    assert cause in report("quarterly", runs / "minutes", *options, status=2).err


def test_a_long_term_run_has_no_quarterly_report(report, small_run):
    assert "not about monthly runs" in report("quarterly", small_run(), status=2).err


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("replace:\n  frm: {formula: 0.1 * fmax * row_errors}\n", "until a report is made"),
        ("add:\n  mixed: {formula: reduced_hours * ram}\n", "mixes values"),
        ("add:\n  twice: {formula: reduced_hours, over_time: sum}\n", "mixes values"),
        ("add:\n  wrong: {formula: ram, over_time: hours}\n", "takes a flag"),
    ],
)
def test_figures_over_time_stay_apart_from_a_run(cli, tmp_path, body, cause):
    outcome = cli("rules", "check", amendment(tmp_path, "wrong", body, "ce-da-2025"))
    assert outcome.status == 2
    assert cause in outcome.err


def test_the_step_between_samples_is_no_time_unit(report, tmp_path):
    run = saved_run(
        tmp_path / "run", ["10:00", "16:00"], {"validation": REDUCTIONS.split("t1005")[0]}, None
    )
    written = report("validation", run)
    trigger = written.table("reduction_trigger")
    assert trigger["reduced_time_units"].tolist() == [1, 1]
    assert trigger["reduced_share"].tolist() == [0.5, 0.5]
    assert trigger[["reduced_hours", "owes_action_plan"]].isna().all(axis=None)
    assert "how much of 2027-Q1 the runs cover is not known" in written.finding
    assert written.table("reductions_by_tso")["iva_volume"].isna().all()
    assert "`time_unit`" in remarks(written, "20(31)")


def test_a_lowered_floor_and_the_threshold_on_hubs_are_reported(report, tmp_path):
    tables = {
        "hvdc": "id,from,to,from_hub,to_hub,mptc\nDC,AT,PL,H1,H2,1000\n",
        "flows": with_columns("flows", ptdf_H1=(0.004, 0.3), ptdf_H2=(-0.002, 0)),
    }
    parameters = {"hub_ptdf_threshold": 0.01, "ram_floor": {"T2": 0.1}}
    written = report(
        "quarterly", saved_run(tmp_path / "run", ["10:00"], tables, parameters=parameters)
    )
    floors = written.table("lowered_floors")
    assert floors[["tso", "ram_floor", "first_time"]].to_numpy().tolist() == [
        ["T2", 0.1, at("10:00")]
    ]
    impact = written.table("hub_threshold")[["rows_under_hub_threshold", "largest_ignored_flow"]]
    assert impact.iloc[0].tolist() == pytest.approx([0.5, 0.006 * 1000])
