"""Article 22: a time unit that fails is marked and stood in for, and the others go on."""

import json
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import linprog

import flowledger
from dayahead.law_studies import NEW, OLD, day_ahead, result_file
from flowledger.errors import InputError
from studies import MONTHLY, amendment, findings, row

START = datetime.fromisoformat("2027-03-03T00:00+01:00")
PTDFS = ["ptdf_AT", "ptdf_CZ", "ptdf_PL"]
LTA = "from,to,mw\nAT,CZ,400\nCZ,AT,300\nCZ,PL,200\n"
DEFAULTS = (
    "cnec,direction,branch,tso,ram,fmax,ptdf_AT,ptdf_CZ,ptdf_PL,iva,justification\n"
    "line 1,direct,line 1,T1,900,2000,0.8,-0.6,0,100,Outage of a parallel line\n"
    "line 2,opposite,line 2,T2,700,1000,0,-1,0,,\n"
)


def day(folder, units, tables=None, minutes=60, own=None, **fields):
    """`units` has a character for each: `x` has no flows, `-` is left out, a digit sets Fref."""
    scenarios, flows = [], ["scenario,cnec,direction,fref,f0_all,ptdf_AT,ptdf_CZ,ptdf_PL"]
    for at, unit in enumerate(units):
        name, time = f"u{at:02}", START + timedelta(minutes=minutes * at)
        if unit != "-":
            scenarios.append({"id": name, "time": time.isoformat(), **(own or {}).get(name, {})})
        if unit.isdigit():
            flows.append(f"{name},L1,direct,{40 + 100 * int(unit)},0,0.5,{-int(unit) / 10},0")
            flows.append(f"{name},L2,direct,{50 - 40 * int(unit)},0,0.1,0.4,0")
    tables = {"flows": "\n".join(flows) + "\n"} | (tables or {})
    return day_ahead(folder, tables, scenarios=scenarios, time_unit=f"{minutes} min", **fields)


def methods(run):
    return [each.get("fallback", "") for each in run._record.about["scenarios"]]


def of(frame, scenario):
    return frame[frame["scenario"] == scenario].reset_index(drop=True)


@pytest.mark.parametrize(
    ("units", "minutes", "expected"),
    [
        ("1xx2", 60, "spanning"),
        ("1xxx2", 60, "none"),
        ("1" + "x" * 11 + "2", 15, "spanning"),
        ("1" + "x" * 12 + "2", 15, "none"),
        ("1x--2", 60, "none"),
        ("x12", 60, "none"),
        ("12x", 60, "none"),
    ],
)
def test_only_a_gap_of_under_three_hours_is_spanned(tmp_path, units, minutes, expected):
    run = flowledger.run(day(tmp_path, units, minutes=minutes))
    assert methods(run) == [expected * (unit == "x") for unit in units if unit != "-"]


def test_samples_that_lie_hours_apart_are_no_long_time_units(tmp_path):
    study = day(tmp_path, "1-x-2") / "study.yaml"
    study.write_text(study.read_text().replace("time_unit: 60 min\n", ""))
    assert methods(flowledger.run(study)) == ["", "none", ""]


@pytest.mark.parametrize("version", [OLD, NEW])
def test_spanning_intersects_the_neighbours_and_leaves_them_as_they_were(tmp_path, version):
    run = flowledger.run(day(tmp_path / "failed", "1x3"), version)
    whole = flowledger.run(day(tmp_path / "whole", "123"), version)
    for name in ("u00", "u02"):
        pd.testing.assert_frame_equal(of(run.cnecs, name), of(whole.cnecs, name))
    spanned = of(run.cnecs, "u01")
    assert spanned["cnec"].unique().tolist() == ["L1@u00", "L1@u02", "L2@u00", "L2@u02"]
    assert set(spanned["fallback"]) == {"spanning"} and set(whole.cnecs["fallback"]) == {""}
    both = whole.cnecs[whole.cnecs["scenario"] != "u01"]
    for hub, own in of(run.net_positions, "u01").set_index("hub").iterrows():
        wanted = -np.array([column == f"ptdf_{hub}" for column in PTDFS], float)
        best = linprog(wanted, both[PTDFS], both["ram"], [[1, 1, 1]], [0], (None, None))
        assert own["max"] == approx(-best.fun)
    (said,) = findings(run, "time_unit_spanned")["message"]
    assert "flows.csv has no row for scenario `u01`" in said


def test_a_spanned_time_unit_has_its_own_nominations_and_the_lowest_limits(tmp_path):
    tables = {
        "nominations": "scenario,from,to,mw\nu00,AT,CZ,500\nu01,AT,CZ,100\n",
        "external_constraints": (
            "scenario,zone,direction,mw\n"
            "u00,PL,export,900\nu01,PL,export,950\nu02,PL,export,800\nu01,PL,import,300\n"
        ),
        "lta": "scenario,from,to,mw\nu00,AT,CZ,600\nu01,AT,CZ,50\nu02,AT,CZ,700\n",
    }
    run = flowledger.run(day(tmp_path / "study", "1x3", tables))
    # Before: F0 is 140 - 50 + 10, so RAMbn is 1000 - 100 - 100. After: 340 - 50 + 30.
    for cnec, values in {"L1@u00": [800, 60, 740], "L1@u02": [580, 80, 500]}.items():
        assert row(run, cnec, scenario="u01")[["ram_bn", "f_ltn", "ram"]].tolist() == approx(values)
    limits = of(run.limits, "u01").set_index("constraint")["ram"].to_dict()
    assert limits == {"PL:export": 800, "PL:import": 300}
    lta = of(result_file(run, tmp_path / "run", "lta_domain"), "u01").set_index(["from", "to"])
    assert lta.loc[("AT", "CZ"), ["lta", "mw"]].tolist() == [600, 500]
    tree = run.explain("L1@u02", scenario="u01", direction="direct")
    assert tree["value"] == approx(500) and "carried over from scenario u02" in str(tree)


def test_an_amendment_of_the_final_ram_holds_in_a_spanned_time_unit_too(tmp_path):
    body = (
        "add:\n  spare: {formula: 0.01 * fmax + 0 * f_ltn}\n"
        "replace:\n  ram: {formula: ram_bn - 2 * f_ltn - spare}\n"
    )
    tables = {"nominations": "scenario,from,to,mw\nu01,AT,CZ,100\n"}
    own = amendment(tmp_path, "own", body, NEW)
    run = flowledger.run(day(tmp_path / "study", "1x3", tables), amendments=own)
    assert row(run, "L1@u00", scenario="u01")["ram"] == approx(800 - 120 - 10)


def test_default_parameters_get_the_reduction_the_limits_and_the_nominations(tmp_path):
    tables = {
        "default_parameters": DEFAULTS,
        "nominations": "from,to,mw\nAT,CZ,550\n",
        "external_constraints": "zone,direction,mw\nPL,export,900\n",
    }
    run = flowledger.run(day(tmp_path, "1xxx2", tables))
    assert methods(run) == ["", "default", "default", "default", ""]
    # 900 less an IVA of 100; the nomination's 770 would leave less than a fifth of Fmax.
    first, second = (of(run.cnecs, "u02").iloc[at] for at in (0, 1))
    assert first[["ram_bn", "f_ltn", "ram", "iva"]].tolist() == approx([800, 770, 400, 100])
    assert second[["ram_bn", "f_ltn", "ram"]].tolist() == approx([700, 550, 200])
    assert first[["frm", "fref", "f0", "amr", "cva"]].isna().all()
    assert of(run.limits, "u02")["ram"].tolist() == [900]
    assert set(of(run.domain, "u02")["cnec"]) <= {"line 1", "line 2", ""}
    tree = run.explain("line 1", scenario="u02")
    assert "Equation 28" in str(tree) and "default_parameters.csv:2" in str(tree)


def test_the_tsos_may_ask_for_default_parameters_where_nothing_failed(tmp_path):
    own = {"u01": {"parameters": {"default_requested": True}}}
    study = day(tmp_path, "123", {"default_parameters": DEFAULTS}, own=own)
    assert methods(flowledger.run(study)) == ["", "default", ""]
    assert set(methods(flowledger.run(study, parameters={"default_requested": True}))) == {
        "default"
    }


@pytest.mark.parametrize("version", [OLD, NEW])
def test_default_parameters_from_ltas_have_no_flow_based_rows(tmp_path, version, cli):
    tables = {
        "lta": LTA,
        "lta_adjustments": "from,to,exporter_mw,importer_mw\nAT,CZ,80,50\n",
        "nominations": "from,to,mw\nAT,CZ,120\n",
    }
    run = flowledger.run(day(tmp_path / "study", "x1", tables), version)
    assert methods(run) == ["lta", ""]
    assert of(run.domain, "u00").empty and of(run.maxbex, "u00").empty
    for name in ("lta_domain", "atc"):
        found = of(result_file(run, tmp_path / "run", name), "u00").set_index(["from", "to"])["mw"]
        assert found[found > 0].to_dict() == {
            ("AT", "CZ"): 330,
            ("CZ", "AT"): 300,
            ("CZ", "PL"): 200,
        }
    reach = of(result_file(run, tmp_path / "run", "extended_net_positions"), "u00")
    assert reach[["min", "max"]].to_numpy().ravel() == approx([-300, 330, -330, 500, -200, 0])
    maxbex = of(result_file(run, tmp_path / "run", "extended_maxbex"), "u00")
    assert maxbex["mw"].tolist() == approx([330, 200, 300, 200, 0, 0])
    assert cli("verify", tmp_path / "run").status == 0


def test_with_no_data_for_a_fallback_the_time_unit_is_only_marked(tmp_path, cli):
    outcome = cli("run", day(tmp_path / "study", "x1"), "--out", tmp_path / "run")
    assert (
        outcome.status == 0 and "failed check: u00: The time unit has no parameters" in outcome.err
    )
    units = pd.read_csv(tmp_path / "run/time_units.csv").fillna("")
    assert units["fallback"].tolist() == ["none", ""]
    for name in ("cnecs", "limits", "domain", "maxbex", "net_positions", "atc"):
        assert "u00" not in set(pd.read_csv(tmp_path / f"run/{name}.csv")["scenario"])


def test_a_fault_in_a_table_is_bad_input_and_no_failure(tmp_path):
    study = day(tmp_path, "123")
    flows = (study / "flows.csv").read_text()
    (study / "flows.csv").write_text(flows.replace("u01,L2,direct,-30", "u01,L2,direct,"))
    with pytest.raises(InputError, match="fref"):
        flowledger.run(study)


def test_ramps_run_through_a_spanned_time_unit(tmp_path):
    tables = {"ramping_constraints": "zone,direction,mw\nPL,export,10\n"}
    free = flowledger.run(day(tmp_path / "free", "1x62"))
    ramped = flowledger.run(day(tmp_path / "ramped", "1x62", tables))
    totals = [
        result_file(run, tmp_path / name, "atc")
        .query("`from` == 'PL'")
        .groupby("scenario")["mw"]
        .sum()
        for run, name in ((free, "a"), (ramped, "b"))
    ]
    assert methods(ramped)[1] == "spanning" and len(totals[1]) == 4
    assert totals[0].diff().abs().max() > 40 >= totals[1].diff().abs().max()
    assert (totals[1] <= totals[0]).all()


def test_a_spanned_intraday_unit_has_its_own_market_results(tmp_path):
    tables = {
        "market_net_positions": "scenario,hub,mw\n"
        + "".join(f"u0{n},AT,{100 * n}\nu0{n},CZ,{-100 * n}\nu0{n},PL,0\n" for n in range(3)),
        "intraday_margins": "scenario,cnec,direction,czca\nu00,L1,direct,7\nu01,L1,direct,20\n",
    }
    run = flowledger.run(day(tmp_path, "1x3", tables, timeframe="intraday"))
    assert row(run, "L1@u00", scenario="u01")["ram"] == approx(800 - 60 - 20)
    assert row(run, "L1@u02", scenario="u01")["ram"] == approx(580 - 80 - 20)


@pytest.fixture
def on_grids(tmp_path, cli):
    """Seven hours of the example: one grid is missing, one is garbage, one lacks a line."""
    cli("example", tmp_path / "study", "--timeframe", "day-ahead")
    study = tmp_path / "study/study.yaml"
    head, _, rest = study.read_text().partition("scenarios:\n")
    grids = ["day", "missing", "day", "garbage", "night", "lacking", "day"]
    listed = "".join(
        f'  - {{id: h{at}, time: "2027-03-17 1{at}:00", season: spring, grid: grids/{grid}.uct}}\n'
        for at, grid in enumerate(grids)
    )
    head = "".join(line for line in head.splitlines(True) if not line.startswith("slack"))
    tables = rest[rest.index("tables:") :]
    for path in study.parent.glob("*.csv"):
        if "until" in (table := pd.read_csv(path, dtype=str).fillna("")):
            first = table[table["time"].isin(["", table["time"].iloc[0]])]
            first.drop(columns=["time", "until"]).to_csv(path, index=False)
    study.write_text(f"{head}scenarios:\n{listed}{tables}")
    (study.parent / "grids/garbage.uct").write_text("no grid")
    watched = pd.read_csv(study.parent / "cnecs.csv")["branch"].iloc[0]
    lines = (study.parent / "grids/day.uct").read_text().splitlines(True)
    (study.parent / "grids/lacking.uct").write_text("".join(x for x in lines if watched not in x))
    return study.parent


def test_faulty_grids_stop_no_other_time_unit(on_grids, tmp_path, cli):
    outcome = cli("run", on_grids, "--out", tmp_path / "run")
    assert outcome.status == 0, outcome.err
    assert "spanning in 3 scenarios: h1, h3, h5" in outcome.out
    causes = pd.read_csv(tmp_path / "run/time_units.csv").set_index("scenario")["cause"]
    assert "no file `grids/missing.uct`" in causes["h1"] and "garbage.uct" in causes["h3"]
    assert cli("verify", tmp_path / "run").status == 0
    cli("run", on_grids, "--out", tmp_path / "jobs", "--jobs", "2")
    digests = [json.loads((tmp_path / f"{n}/manifest.json").read_text()) for n in ("run", "jobs")]
    assert digests[0]["digest"] == digests[1]["digest"]
    assert cli("seal", tmp_path / "run", "--without-grids", "--out", tmp_path / "less").status == 0
    assert cli("verify", tmp_path / "less").status == 0


def test_if_every_time_unit_fails_the_study_is_refused(on_grids, tmp_path, cli):
    cnecs = pd.read_csv(on_grids / "cnecs.csv", dtype=str)
    cnecs.assign(branch=cnecs["branch"] + " misspelt").to_csv(on_grids / "cnecs.csv", index=False)
    outcome = cli("run", on_grids, "--out", tmp_path / "run")
    assert outcome.status == 2 and "misspelt" in outcome.err


def test_a_forged_failure_does_not_verify(tmp_path, cli):
    cli("run", day(tmp_path / "failed", "1x3"), "--out", tmp_path / "run")
    assert cli("verify", tmp_path / "run").status == 0
    flows = (day(tmp_path / "whole", "123") / "flows.csv").read_text()
    (tmp_path / "run/inputs/flows.csv").write_text(flows)
    outcome = cli("verify", tmp_path / "run")
    assert outcome.status == 1 and "u01" in outcome.out


@pytest.mark.parametrize(("own", "method"), [("", "spanning"), ("u01,AT,CZ,0\n", "")])
def test_a_time_unit_without_its_reference_programme_fails(tmp_path, own, method):
    exchanges = f"scenario,from,to,mw\nu00,AT,CZ,100\n{own}u02,AT,CZ,100\n"
    run = flowledger.run(day(tmp_path, "111", {"exchanges": exchanges}))
    assert methods(run) == ["", method, ""]
    # Fref is 140 MW, of which the exchange causes 60.
    cnec, ram = ("L1@u00", 900 - 80) if method else ("L1", 900 - 140)
    assert row(run, cnec, scenario="u01")["ram"] == approx(ram)


@pytest.mark.parametrize(
    ("tables", "method"), [({"default_parameters": DEFAULTS}, "default"), ({"lta": LTA}, "lta")]
)
def test_the_market_gets_its_ramping_constraints_in_a_fallback_too(tmp_path, tables, method):
    tables = tables | {"ramping_constraints": "zone,direction,mw\nAT,import,100\n"}
    run = flowledger.run(day(tmp_path / "study", "1x1x", tables))
    assert methods(run) == ["", "spanning", "", method]
    assert result_file(run, tmp_path / "run", "ramping")["mw"].tolist() == [100] * 4
    borders = result_file(run, tmp_path / "run", "ramped_borders")
    assert borders["from"].tolist() == ["CZ", "PL"] * 4


@pytest.mark.parametrize("name", ["failure_cause", "stood_in_by", "time_without_results"])
def test_only_a_version_with_fallbacks_keeps_the_names_of_their_facts(tmp_path, name):
    added = f"add:\n  {name}: {{source: Test, unit: MW, formula: 7}}\n"
    used = f"replace:\n  ram_bv: {{source: Test, formula: {name}}}\n"
    run = flowledger.run(MONTHLY, amendments=[amendment(tmp_path, "own", added + used)])
    assert set(run.cnecs["ram_bv"]) == {7} and not any(methods(run))
    with pytest.raises(InputError):
        flowledger.run(
            day(tmp_path / "day", "1"), amendments=[amendment(tmp_path, "own", added, amends=NEW)]
        )
