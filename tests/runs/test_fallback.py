import json
import math

import pandas as pd
import pytest

import flowledger
from studies import row, small_study

FMAX = math.sqrt(3) * 400
LIMIT = "zone,direction,mw\nDE,export,500\n"
VALIDATION = "scenario,cnec,direction,tso,reduction,reason,justification\n"
MONTHS = [
    {"id": "jan", "time": "2027-01-20T10:30+01:00", "season": "winter1"},
    {"id": "mar", "time": "2027-03-20T10:30+01:00", "season": "spring"},
]


@pytest.fixture
def folders(tmp_path):
    def saved(name, **fields):
        study = small_study(tmp_path / f"{name}-study", {"external_constraints": LIMIT}, **fields)
        flowledger.run(study).save(tmp_path / name)

    saved("year", timeframe="yearly", period=2027, scenarios=MONTHS)
    saved("february", period="2027-02")
    return tmp_path


@pytest.fixture
def fall_back(folders, cli):
    def invoke(basis, version="core-lt-2021", tables=None, more=(), **fields):
        study = small_study(folders / "failed", tables, **fields)
        (study / "flows.csv").write_text("what made the calculation fail")
        options = ["--basis", folders / basis] if basis else []
        out = ["--out", folders / "out", "--force", "--reason", "No grid model arrived"]
        return cli("fallback", study, "--methodology", version, *options, *more, *out)

    return invoke


def test_a_month_takes_its_own_scenarios_of_the_year_less_what_was_sold(folders, fall_back):
    tables = {
        "allocated": "from,to,mw\nDE,AT,100\nAT,CZ,400\n",
        "validation": VALIDATION + "mar,L2,direct,T2,7,security,x\n",
        "external_constraints": LIMIT.replace("500", "450"),
    }
    result = fall_back("year", tables=tables)
    assert result.status == 0 and "This is a fallback" in result.err
    run, year = (flowledger.open_run(folders / name) for name in ("out", "year"))
    assert set(run.cnecs["scenario"]) == {"mar"}
    assert row(run, "L2", scenario="mar")["ram"] == pytest.approx(
        row(year, "L2", scenario="mar")["ram"] - 0.6 * 100 - 7
    )
    assert row(run, "L1", scenario="mar")["ram"] == pytest.approx(0.1 * FMAX)
    assert run.limits["ram"].tolist() == [350] and not run.domain.empty
    manifests = [json.loads((folders / n / "manifest.json").read_text()) for n in ("out", "year")]
    assert manifests[0]["fallback"]["basis"]["digest"] == manifests[1]["digest"]
    assert "Article 16(4)" in str(run.explain("L2")) and "as a fallback" in str(run.explain("L2"))


def test_a_fallback_can_have_a_validation_of_its_own(folders, fall_back):
    tables = {"validation": VALIDATION + "s1,L2,direct,T2,7,security,x\n"}
    assert "--table validation=FILE" in fall_back("year", tables=tables).err
    (folders / "own.csv").write_text(VALIDATION + ",L2,direct,T2,9,security,x\n")
    fall_back("year", tables=tables, more=["--table", f"validation={folders / 'own.csv'}"])
    assert flowledger.open_run(folders / "out").cnecs["validation_adjustment"].sum() == 9


def test_a_year_takes_the_previous_one_and_splits_it(folders, fall_back):
    fields = {"timeframe": "yearly", "period": 2028}
    assert fall_back("year", parameters={"splitting_factor": 0.5}, **fields).status == 0
    run, year = (flowledger.open_run(folders / name) for name in ("out", "year"))
    assert run.cnecs["ram_offered"].tolist() == (year.cnecs["ram"] / 2).tolist()
    assert "splitting_factor" in fall_back("year", "core-lt-2025", **fields).err


@pytest.mark.parametrize(
    ("basis", "version", "period", "said"),
    [
        ("february", "core-lt-2025", "2027-03", None),
        ("february", "core-lt-2025", "2027-04", "must be the `previous_month` calculation"),
        ("year", "core-lt-2025", "2027-03", "must be the `previous_month` calculation"),
        ("february", "core-lt-2021", "2027-03", "must be the `yearly` calculation"),
        ("year", "core-lt-2021", "2028-03", "must be the `yearly` calculation"),
        (None, "core-lt-2021", "2027-03", "--basis: no run is given"),
        ("year", "core-lt-2020", "2027-03", "no earlier run is used"),
        (None, "core-lt-2020", "2027-03", "no table `ntc`"),
    ],
)
def test_each_version_takes_only_its_own_basis(fall_back, basis, version, period, said):
    result = fall_back(basis, version, period=period)
    assert result.status == (2 if said else 0)
    assert (said or "This is a fallback") in result.err


def test_2020_takes_agreed_ntcs(folders, fall_back, cli):
    tables = {
        "ntc": "from,to,mw\nAT,CZ,100\nCZ,AT,200\nAT,DE,300\nDE,AT,400\n",
        "ntc_validation": "from,to,tso,reduction,reason,justification\nDE,AT,T1,50,security,x\n",
    }
    assert fall_back(None, "core-lt-2020", tables).status == 0
    assert pd.read_csv(folders / "out" / "ntc.csv")["mw"].tolist() == [100, 300, 200, 350]
    assert "= 400 - 50" in cli("explain", folders / "out", "--border", "DE:AT").out
    incomplete = fall_back(None, "core-lt-2020", {"ntc": "from,to,mw\nAT,CZ,100\n"})
    assert "no value for border AT>DE" in incomplete.err


def test_a_failed_run_never_falls_back_by_itself(folders, cli):
    study = small_study(folders / "failed", {"flows": "broken", "ntc": "from,to,mw\n"})
    assert cli("run", study, "--methodology", "core-lt-2020", "--out", folders / "out").status == 2


def test_a_monthly_study_reads_the_folder_of_a_yearly_auction(tmp_path):
    study = small_study(tmp_path, {"allocated": "", "returns": "from,to,mw\nDE,AT,30\n"})
    (study / "allocated.csv").unlink()
    (study / "allocated.csv").mkdir()
    result = "from,to,allocated_mw,clearing_price,congestion_income\nDE,AT,100,2.5,250\n"
    (study / "allocated.csv" / "borders.csv").write_text(result)
    assert row(flowledger.run(study), "L2")["f_aac"] == pytest.approx(0.6 * 70)
