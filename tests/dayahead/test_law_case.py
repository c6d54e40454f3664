"""The day-ahead reference case and a published hour."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import flowledger
from dayahead.law_studies import CASE, NEW, OLD, day_ahead
from studies import MONTHLY, VERSIONS, copy_case, findings, small_study

KEY = ["scenario", "cnec", "direction"]
BALANCE = [[1] * 14, [0] * 12 + [1, 1]]
run_of = cache(flowledger.run)


def expected(name):
    return pd.read_csv(CASE / "expected" / NEW / f"{name}.csv")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    run_of(CASE).save(path := tmp_path_factory.mktemp("case") / "run")
    return path


def optimum(direction, rows):
    ptdfs = rows.filter(like="ptdf_")[expected("domain").filter(like="ptdf_").columns]
    return linprog(direction, ptdfs, rows["ram"], BALANCE, [0, 0], (None, None))


def test_cnecs():
    found, wanted = run_of(CASE).cnecs, expected("cnecs")
    exact = [*KEY, "selected", "presolved"]
    assert found[exact].values.tolist() == wanted[exact].values.tolist()
    for column in wanted.columns.drop(exact):
        tolerance = 1e-8 if "ptdf" in column else 1e-3
        np.testing.assert_allclose(found[column], wanted[column], 0, tolerance, err_msg=column)
    assert set(found["load_flow"]) == {"dc"}
    assert not found["f_itcp"].any()
    assert {"branch", "contingency", "tso", "imax"} <= set(found)


@pytest.mark.parametrize(
    ("name", "key"),
    [("limits", ["constraint", "kind"]), ("maxbex", ["from", "to"]), ("net_positions", ["hub"])],
)
def test_limits_and_reach(name, key):
    wanted = expected(name).set_index(["scenario", *key]).sort_index()
    found = getattr(run_of(CASE), name).set_index(["scenario", *key]).sort_index()
    assert found.index.tolist() == wanted.index.tolist()
    np.testing.assert_allclose(found[wanted.columns], wanted, 0, 1e-3)


@pytest.mark.parametrize("scenario", ["s1", "s2"])
def test_domain(scenario):
    found, wanted = (
        d[d["scenario"] == scenario] for d in (run_of(CASE).domain, expected("domain"))
    )
    assert len(found) == len(wanted)
    for direction in np.random.default_rng(3).normal(size=(6, 14)):
        assert optimum(direction, found).fun == pytest.approx(optimum(direction, wanted).fun, 1e-6)


def test_the_parameters_before_nominations_are_presolved_on_their_own(folder):
    files = [pd.read_csv(folder / f"{name}_before_nominations.csv") for name in ("cnecs", "limits")]
    found = pd.concat(files).query("scenario == 's1'")
    cnecs = expected("cnecs").query("scenario == 's1' and selected")
    limits = run_of(CASE).limits.query("scenario == 's1'")
    whole = pd.concat([cnecs.assign(ram=cnecs["ram_bn"]), limits.assign(ram=limits["limit"])])
    assert len(found) < len(whole) / 2
    for direction in np.random.default_rng(4).normal(size=(12, 14)):
        assert optimum(direction, found).fun == pytest.approx(optimum(direction, whole).fun, 1e-6)


def test_findings_name_what_departs_from_the_text():
    run, rows = run_of(CASE), expected("cnecs")
    other = rows[~np.isclose(rows["frm"], rows["fmax"] / 10)]
    assert (
        findings(run, "frm_is_the_standard_one")[KEY].values.tolist() == other[KEY].values.tolist()
    )
    assert set(findings(run, "validation_within_floor")["cnec"]) == {"C0006", "C0134"}
    assert "NL:import" in findings(run, "constraint_allowed")["message"].item()
    assert "TSO-BE" in findings(run, "floor_not_lowered")["message"].item()
    assert set(run.findings.query("severity == 'error'")["check"]) == {"constraint_allowed"}


def test_without_the_floors_the_domain_is_empty():
    run, rows = run_of(CASE, OLD), expected("cnecs")
    ram = rows["ram_bv"] - rows["cva"] - rows["iva"] - rows["f_ltn"]
    np.testing.assert_allclose(run.cnecs["ram"], ram, 0, 1e-3)
    for scenario in ("s1", "s2"):
        parts = [rows.assign(ram=ram)[rows["selected"]], run.limits]
        own = pd.concat(parts).query("scenario == @scenario")
        assert scenario in set(own["scenario"])
        assert optimum(np.zeros(14), own).status == 2
    assert run.domain.empty
    assert findings(run, "empty_domain")["scenario"].tolist() == ["s1", "s2"]
    assert findings(run, "unused_parameter")["message"].str.contains("ram_floor").any()


def test_the_run_verifies_and_explains_its_floor(cli, folder):
    assert cli("verify", folder).status == 0
    where = ["--cnec", "C0006", "--direction", "direct", "--scenario", "s1"]
    shown = cli("explain", folder, *where, "--quantity", "ram_bn").out
    assert "ram_floor" in shown
    assert "20(26a)" in shown


@pytest.mark.parametrize("version", [OLD, NEW])
def test_the_rule_sets_have_no_fault(cli, version):
    assert cli("rules", "check", version).status == 0


@pytest.mark.parametrize("version", VERSIONS)
def test_long_term_versions_report_day_ahead_inputs_as_unused(tmp_path, version):
    tables = dict.fromkeys(["nominations", "lta"], "from,to,mw\nAT,CZ,100\n")
    run = flowledger.run(
        copy_case(MONTHLY, tmp_path / "s", tables), version, (), {"ram_floor": 0.1}
    )
    said = " ".join(run.findings[run.findings["check"].str.startswith("unused")]["message"])
    assert all(f"`{name}`" in said for name in ("nominations", "lta", "ram_floor"))
    pd.testing.assert_frame_equal(run.cnecs, run_of(MONTHLY, version).cnecs, check_exact=True)


@pytest.mark.parametrize("version", [OLD, NEW])
def test_day_ahead_versions_report_long_term_inputs_as_unused(tmp_path, version):
    tables = dict.fromkeys(["allocated", "benchmark"], "from,to,mw\nAT,CZ,100\n")
    study = day_ahead(tmp_path, tables, parameters={"splitting_factor": 0.8, "voltage_floor": 0.9})
    run = flowledger.run(study, version)
    said = " ".join(run.findings[run.findings["check"].str.startswith("unused")]["message"])
    assert all(f"`{name}`" in said for name in (*tables, "splitting_factor", "voltage_floor"))
    assert run.cnecs["ram"].tolist() == pytest.approx([600, 1400, 200, 1750])


def test_a_long_term_study_is_refused(tmp_path, cli):
    outcome = cli("run", small_study(tmp_path / "s"), "--methodology", NEW, "--out", tmp_path / "r")
    assert outcome.status == 2
    assert "does not cover the monthly time frame" in outcome.err


def test_the_amr_of_a_published_hour(tmp_path, shared_data):
    (path,) = (shared_data / "jao-core-day-ahead").glob("*.csv")
    rows = pd.read_csv(path).query("C_Number == 1 and U > 0").reset_index(drop=True)
    key = {"cnec": [f"C{number:04}" for number in rows.index], "direction": "direct"}
    ptdfs = rows.filter(like="ptdf_").drop(columns="ptdf_CH")
    zones = [column[5:] for column in ptdfs if not column.startswith("ptdf_AL")]
    # The file has no net positions, so the flow without exchanges is the reference flow here.
    flows = ptdfs.assign(**key, fref=rows["FCore"], f0_all=rows["Fall"])
    cnecs = pd.DataFrame(key).assign(branch="b", tso="Elia", imax=rows["Imax"], u_ref=400)
    borders = "".join(f"DE,{zone}\n" for zone in zones if zone != "DE")
    tables = {
        "borders": f"from,to\nBE,FR\n{borders}",
        "hvdc": "id,from,to,from_hub,to_hub,mptc\nALEGRO,BE,DE,ALBE,ALDE,1000\n",
        "exchanges": "from,to,mw\nBE,FR,0\n",
        "cnecs": cnecs.to_csv(index=False),
        "flows": flows.to_csv(index=False),
    }
    found = flowledger.run(day_ahead(tmp_path, tables, zones=zones)).cnecs
    assert (len(found), (rows["AMR"] > 0).sum()) == (3156, 283)
    # Each published term is rounded to a whole MW on its own.
    for ours, theirs, within in [
        ("fmax", "Fmax", 0.5),
        ("frm", "FRM", 0.5),
        ("f_uaf", "Fuaf", 1),
        ("amr", "AMR", 1.6),
    ]:
        np.testing.assert_allclose(found[ours], rows[theirs], 0, within, err_msg=ours)
    assert found["selected"].all()  # 330 of them only through the link's term in Equation 5
