"""The reports for regulators: validation, monitoring, base case and methodology."""

import numpy as np
import pandas as pd
import pytest

from studies import MONTHLY, SMALL, amendment

KEY = ["scenario", "cnec", "direction"]
HEAD = "cnec,direction,tso,reduction,reason,justification\n"


def month(small_run, number, reductions=None, **fields):
    scenarios = [{"id": "s1", "time": f"2027-{number:02}-03T10:30+01:00", "season": "spring"}]
    tables = {"validation": reductions and HEAD + reductions}
    return small_run(tables, period=f"2027-{number:02}", scenarios=scenarios, **fields)


def test_reductions_are_summed_over_runs_of_different_versions(report, small_run):
    runs = [
        month(small_run, 4, "L2,direct,T2,100,voltage,Low\n"),
        month(small_run, 2, "L1,direct,T1,10,security,A\nL2,direct,T2,30,voltage,B\n"),
        month(small_run, 3, "L2,direct,T2,50,voltage,C\n", methodology="core-lt-2020"),
        month(small_run, 1),
    ]
    written = report("validation", *runs)
    assert written.table("reductions")["period"].tolist() == [
        "2027-02",
        "2027-02",
        "2027-03",
        "2027-04",
    ]
    assert written.table("reductions_by_quarter").to_numpy().tolist() == [
        ["2027-Q1", "security", 1, 1, 10, 10, 10],
        ["2027-Q1", "voltage", 2, 1, 80, 40, 50],
        ["2027-Q2", "voltage", 1, 1, 100, 100, 100],
    ]
    assert "In 4 calculations the TSOs reduced the RAM of 2 CNECs" in written.finding
    assert "The mean reduction is 47.5 MW, and the largest 100.0 MW" in written.finding
    assert written.statuses["report_lost_surplus"] == "missing"
    assert written.table("lost_surplus")["lost_surplus_total"].isna().all()
    assert "counted twice" in report("validation", runs[0], runs[0], status=2).err


def test_bids_give_the_surplus_that_a_reduction_costs(report, small_run, tmp_path):
    run = month(small_run, 3, "L1,direct,T1,20,security,Why\n")
    (tmp_path / "bids.csv").write_text("bid,participant,from,to,price,mw\nb1,P,AT,CZ,3,1000\n")
    written = report("validation", run, "--bids", tmp_path / "bids.csv")
    # L1 binds, with a PTDF of 0.5: 20 MW of it carry 40 MW of a bid at 3 EUR/MWh.
    assert written.table("lost_surplus")["lost_surplus_total"].tolist() == pytest.approx([120])
    assert written.statuses["report_lost_surplus"] == "given"
    twice = ["--bids", tmp_path / "bids.csv"] * 2
    assert "2 files of bids for 1 run" in report("validation", run, *twice, status=2).err


def test_monitoring_counts_the_minimum_ram_of_the_reference_case(report, monthly):
    run, expected = monthly("core-lt-2021")
    owners = pd.read_csv(MONTHLY / "cnecs.csv").drop_duplicates("cnec").set_index("cnec")["tso"]
    final = expected["cnecs"].query("selected").assign(tso=lambda rows: rows["cnec"].map(owners))
    lifted = final[final["amr"] > 0]
    written = report("monitoring", run)
    by_tso = written.table("minimum_ram_by_tso").set_index("tso")
    assert by_tso["rows"].to_dict() == final["tso"].value_counts().to_dict()
    assert np.allclose(
        by_tso["minimum_ram_applied_share"], (final["amr"] > 0).groupby(final["tso"]).mean()
    )
    assert np.allclose(
        written.table("minimum_ram_size")["amr_total"], lifted.groupby("tso")["amr"].sum()
    )
    both = lifted.merge(expected["domain"][KEY])
    assert written.table("presolved_minimum_ram")[KEY].equals(both[KEY])
    assert f"lifted {len(lifted)} of {len(final)} rows" in written.finding
    assert (
        len(written.table("reductions")) == (expected["cnecs"]["validation_adjustment"] > 0).sum()
    )
    assert "EICs of the CNECs" in set(written.table("publication_gaps")["item"])


def test_monitoring_shows_what_the_tsos_state(report, small_run):
    tables = {
        "statements": "data_quality,performance\nComplete,As expected\n",
        "outside_exchanges": "zone,forecast,realised\nAT,300,450\nCZ,0,-20\nDE,100,100\n",
    }
    written = report("monitoring", small_run(tables, scenarios=[{"id": "a"}, {"id": "b"}]))
    assert written.table("outside_exchanges")["outside_error"].tolist() == [150, 20, 0]
    assert written.table("performance")["performance"].tolist() == ["As expected"]
    assert written.statuses["monitor_data_quality"] == "given"


def test_a_month_with_no_capacity_is_reported_with_its_justification(report, small_run):
    tables = {
        "external_constraints": "zone,direction,mw\nCZ,import,0\n",
        "predicted_capacities": "from,to,mw,justification\nAT,CZ,250,A long outage\n",
    }
    closed = small_run(tables, methodology="core-lt-2020")
    yearly = small_run(tables, methodology="core-lt-2020", timeframe="yearly", period="2027")
    written = report("monitoring", closed, yearly)
    columns = ["period", "from", "to", "maxbex", "predicted_capacity", "shortfall_justification"]
    assert written.table("no_capacity")[columns].to_numpy().tolist() == [
        ["2027-03", "AT", "CZ", 0, 250, "A long outage"]
    ]
    assert "No capacity is offered in 1 case" in written.finding


def test_an_empty_domain_offers_no_capacity_and_has_no_redundant_row(report, small_run):
    limits = "zone,direction,mw\nCZ,import,-50\nCZ,export,10\n"
    run = small_run({"external_constraints": limits}, methodology="core-lt-2020")
    written = report("monitoring", run)
    assert "The domain is empty" in written.finding
    assert len(written.table("no_capacity")) == 4
    assert written.statuses["base_case_presolved"] == "missing"


@pytest.mark.parametrize("version", ["core-lt-2020", "core-lt-2021", "core-lt-2025"])
def test_the_base_case_can_be_had_under_any_version(report, monthly, version):
    run, expected = monthly(version)
    final = expected["cnecs"].query("selected")
    margin = final["fmax"] - final["frm"] - final["f0"] - final["f_aac"]
    written = report("base-case", run)
    overloads = written.table("overloads")
    assert overloads[KEY].equals(final[margin < 0][KEY].reset_index(drop=True))
    assert np.allclose(overloads["overload"], -margin[margin < 0], 0, 1e-5)
    unlifted = final[final["amr"] == 0].merge(expected["domain"][KEY])
    assert written.table("presolved_without_minimum")[KEY].equals(unlifted[KEY])
    assert ("does not ask for this report" in written.text()) == (version != "core-lt-2020")


def test_what_a_run_cannot_tell_is_missing_and_not_none(report, small_run, tmp_path):
    body = """
replace:
  ram_bv: {formula: fmax - frm - f0 - f_aac}
repeal: [amr, minimum_ram_applied, monitor_presolved_minimum, monitor_minimum_size]
"""
    tables = {"flows": SMALL["flows"].replace("640", "900")}
    run = small_run(tables, amendments=[str(amendment(tmp_path, "no-minimum", body))])
    written = report("base-case", run)
    assert set(written.statuses.values()) == {"missing"}
    assert "No row" not in written.finding
    assert "core-lt-2021 with no-minimum" in written.text("//header")
    beside = report("base-case", run, small_run(period="2027-04"))
    assert beside.statuses["base_case_overloads"] == "partly missing"
    assert "No row" not in beside.finding


def test_the_methodology_has_typeset_rules_and_the_run_s_own_values(report, small_run):
    written = report("methodology", small_run(parameters={"r_amr": {"default": 0.15, "T2": 0.2}}))
    formula = written.page.xpath("//div[@id='fmax']//math")[0]
    assert formula.find(".//msqrt").text_content() == "3"
    r_amr = written.table("parameters").set_index("name").loc["r_amr"]
    assert r_amr["default"] == "yearly: 0.2; monthly: 0.1"
    assert set(r_amr["in_this_run"].split("; ")) == {"default: 0.15", "T2: 0.2"}
    assert "fref_end" in set(written.table("readings")["name"])
    coverage = written.table("coverage").set_index("article")["treated_as"]
    assert (coverage["20(1)"], coverage["19"]) == ("report", "not computable")


def test_the_methodology_needs_no_run(report):
    written = report("methodology", "core-lt-2025", "--format", "xlsx")
    rules = pd.read_excel(
        written.folder / "report.xlsx", "rules", skiprows=2, engine="openpyxl"
    ).set_index("name")
    assert rules.loc["ram", "amended_by"] == "core-lt-2025/benchmark (proposal)"
    assert "Did you mean `core-lt-2021`" in report("methodology", "core-lt2021", status=2).err


def test_an_unknown_kind_is_refused(report, small_run):
    assert "Did you mean `base-case`" in report("base_case", small_run(), status=2).err
