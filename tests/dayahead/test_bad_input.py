"""Faults in day-ahead tables: `run` and `check` both find them, also where no formula looks."""

import pytest

import flowledger
from dayahead.law_studies import TRIANGLE, day_ahead, with_columns
from flowledger.errors import InputError
from studies import findings

DEFAULTS = "cnec,direction,branch,tso,ram,fmax,ptdf_AT,ptdf_CZ,ptdf_PL\nD,direct,b,T1,5,9,1,0,0\n"
HOURS = [{"id": f"s{hour}", "time": f"2027-03-03T0{hour}:00+01:00"} for hour in (1, 2, 3)]
REALISED = {"realised_flows": "cnec,direction,mw\nL1,direct,5\n"}
TIMED = "{},zone,direction,mw\n{},PL,export,5\n"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"default_parameters": DEFAULTS.replace(",5,", ",x,")}, "parameters.csv:2: column `ram`"),
        ({"default_parameters": DEFAULTS.replace("T1", "t1")}, "`t1` is not a CNEC's TSO"),
        ({"default_parameters": DEFAULTS.replace("fmax", "limit")}, "`fmax` is missing"),
        ({"lta_adjustments": "from,to,exporter_mw\nAT,Cz,5\n"}, "`Cz` is not a zone"),
        ({"lta_adjustments": "scenario,from,to\nS1,AT,CZ\n"}, "`S1` is not a scenario"),
        ({"unmodelled_lines": "from,to,mw\nAT,AT,5\n"}, "AT and AT have no border"),
        ({"cnecs": with_columns("cnecs", hub_threshold=("ture", ""))}, "neither true nor false"),
        ({"nominations": "from,to,mw\nAT,CZ,1e300\n"}, "1e+300 MW is too large"),
        (REALISED | {"realised_net_positions": "hub,mw\nAT,5\nCZ,-5\n"}, "no value for hub PL"),
        ({"external_constraints": TIMED.format("start", "2027-03-03T11:00Z")}, "mean `time`?"),
        ({"exchanges": "season,from,to,mw\nsummer,AT,CZ,5\n"}, "no row for scenario `s1`"),
    ],
)
def test_run_and_check_refuse_alike(tmp_path, cli, tables, message):
    study = day_ahead(tmp_path, tables)
    with pytest.raises(InputError) as refusal:
        flowledger.run(study)
    assert message in str(refusal.value)
    checked = cli("check", study)
    assert checked.status == 2
    assert message in checked.out


def test_check_finds_market_results_that_do_not_balance(tmp_path, cli):
    tables = {"market_net_positions": "hub,mw\nAT,50\nCZ,-5\nPL,0\n"}
    assert (
        "do not sum to zero" in cli("check", day_ahead(tmp_path, tables, timeframe="intraday")).out
    )


def test_check_names_the_time_units_that_a_run_gives_a_fallback(tmp_path, cli):
    tables = {"exchanges": "scenario,from,to,mw\ns1,AT,CZ,5\ns3,AT,CZ,5\n"}
    study = day_ahead(tmp_path, tables, scenarios=HOURS)
    assert flowledger.run(study).time_units["fallback"].tolist() == ["", "spanning", ""]
    checked = cli("check", study)
    assert checked.status == 0
    assert checked.out.endswith("will fail and get a fallback: s2.\n")
    assert "exchanges.csv has no row for scenario `s2`" in checked.err


def test_a_misspelt_tso_gets_a_warning(tmp_path):
    tables = {
        "cnecs": TRIANGLE["cnecs"].replace("T2", "t-1"),
        "validation": "cnec,direction,tso,cva,reason\nL1,direct,T9,5,security\n",
    }
    run = flowledger.run(day_ahead(tmp_path, tables))
    assert findings(run, "similar_tsos")["message"].item().endswith("T1, t-1.")
    assert "validation.csv names T9" in findings(run, "unknown_tso")["message"].item()


def test_values_that_were_copied_to_the_other_direction_get_a_warning(tmp_path):
    more = "L1,opposite,540,400,0.5,-0.1,0\nL2,opposite,-900,-250,-0.1,-0.4,0\n"
    run = flowledger.run(day_ahead(tmp_path, {"flows": TRIANGLE["flows"] + more}))
    assert "both directions of L1. " in findings(run, "directions_alike")["message"].item()
