"""From Imax to the final RAM, on studies worked out by hand."""

import pandas as pd
import pytest
from pytest import approx

import flowledger
from dayahead.law_studies import IMAX, NEW, OLD, TRIANGLE, day_ahead, failed, with_columns
from studies import YEARLY, amendment, copy_case, findings, row

VALIDATION = "cnec,direction,tso,reason,justification,cva,iva\n"


@pytest.fixture
def run(tmp_path):
    def compute(tables=None, version=NEW, amendments=(), **parameters):
        return flowledger.run(day_ahead(tmp_path, tables), version, amendments, parameters)

    return compute


@pytest.mark.parametrize("version", [OLD, NEW])
def test_both_minimum_rules(run, version):
    found = run(version=version)
    columns = ["fmax", "frm", "f0", "f_uaf", "amr", "ram"]
    assert row(found, "L1")[columns].tolist() == approx([1000, 100, 500, 100, 200, 600])
    assert row(found, "L2")[columns].tolist() == approx([1000, 100, 850, 600, 150, 200])
    assert row(found, "L2", "opposite")[columns].tolist() == approx(
        [1000, 100, -850, -600, 0, 1750]
    )
    assert not failed(found)


def test_a_derogation_lowers_the_70_and_not_the_20_percent(run):
    found = run(r_amr={"T1": 0.55, "T2": 0.1})
    assert [row(found, "L1")["ram"], row(found, "L2")["ram"]] == approx([450, 200])
    assert len(findings(found, "r_amr_without_derogation")) == 2


def test_a_cnec_may_have_its_own_derogation(run):
    found = run({"cnecs": with_columns("cnecs", r_amr=[0.6, ""])}, r_amr=0.9)
    assert [row(found, "L1")["ram"], row(found, "L2")["ram"]] == approx([500, 300])


def test_each_minimum_has_a_check_that_can_fail(run, tmp_path):
    change = amendment(tmp_path, "no-amr", "replace: {amr: {formula: 0}}", OLD)
    found = run(amendments=[change])
    assert findings(found, "margin_for_all_trade")["cnec"].tolist() == ["L1", "L2"]
    assert findings(found, "margin_for_the_region")["cnec"].tolist() == ["L2"]


def test_each_floor_has_a_check_that_can_fail(run, tmp_path):
    body = "replace: {ram_bn: {formula: ram_bv - iva}, ram: {formula: ram_bn_ce - f_ltn}}"
    tables = {
        "validation": VALIDATION + "L1,direct,T1,security,Why,0,500\n",
        "nominations": "from,to,mw\nCZ,PL,100\n",
    }
    found = run(tables, amendments=[amendment(tmp_path, "no-floors", body, NEW)])
    assert findings(found, "floor_after_validation")["cnec"].tolist() == ["L1"]
    assert findings(found, "floor_after_nominations")["cnec"].tolist() == ["L2"]


def test_fixed_seasonal_and_dynamic_limits(tmp_path):
    cnecs = (
        "cnec,branch,tso,direction,imax,u_ref,season\n"
        "L1,line 1,T1,both,2000,400,winter\nL1,line 1,T1,both,1500,400,spring\n"
        "L2,line 2,T2,both,1000,400,\n"
    )
    scenarios = [{"id": season, "season": season} for season in ("spring", "winter")]
    for hour, scenario in enumerate(scenarios):
        scenario["time"] = f"2027-03-03T0{hour}:00+01:00"
    dynamic = "scenario,cnec,direction,imax [kA]\nwinter,L2,both,1.2\n"
    study = day_ahead(tmp_path, {"cnecs": cnecs, "dynamic_limits": dynamic}, scenarios=scenarios)
    found = flowledger.run(study).cnecs.query("direction == 'opposite'")
    assert found["imax"].tolist() == approx([1500, 1000, 2000, 1200])
    assert found["imax_method"].tolist() == ["seasonal", "fixed", "seasonal", "dynamic"]
    assert found["fmax"].tolist() == approx([1039.2305, 692.8203, 1385.6406, 831.3844])


@pytest.mark.parametrize("kind", ["csv", "parquet", "xlsx"])
def test_a_limit_for_a_time_is_dynamic(tmp_path, kind):
    study = day_ahead(tmp_path, {"cnecs": with_columns("cnecs", time=["2027-03-03T09:00Z", ""])})
    table = pd.read_csv(study / "cnecs.csv", parse_dates=["time"] * (kind == "parquet"))
    getattr(table, {"xlsx": "to_excel"}.get(kind, f"to_{kind}"))(
        study / f"cnecs.{kind}", index=False
    )
    head = study / "study.yaml"
    head.write_text(head.read_text().replace("cnecs.csv", f"cnecs.{kind}"))
    assert flowledger.run(study).cnecs["imax_method"].tolist() == ["dynamic"] * 2 + ["fixed"] * 2


def test_a_stated_fmax_is_only_compared(run):
    found = run({"cnecs": with_columns("cnecs", fmax=[1000.5, 950])})
    assert found.cnecs["fmax"].tolist() == approx([1000] * 4)
    assert set(findings(found, "stated_fmax_follows_imax")["cnec"]) == {"L2"}


def test_the_list_of_cnecs_is_held_against_the_grid(tmp_path):
    cnecs = pd.read_csv(YEARLY / "cnecs.csv")
    cnecs.loc[cnecs["cnec"] == "C0003", "u_ref"] = 220
    tables = {"cnecs": cnecs.to_csv(index=False), "validation": None}
    study = copy_case(YEARLY, tmp_path / "study", tables, timeframe="day-ahead", parameters=None)
    found = flowledger.run(study, NEW)
    assert set(findings(found, "reference_voltage_fits_grid")["cnec"]) == {"C0003"}
    # Three of the case's tie lines are listed in one direction only.
    said = findings(found, "tie_lines_are_critical")["message"]
    assert said.str.extract(r"(\w+>\w+)")[0].tolist() == ["CZ>AT", "HU>RO", "SK>PL"]


def test_a_declared_method_is_recorded(run):
    tables = {
        "cnecs": with_columns("cnecs", imax_method=["seasonal", "fixed"]),
        "dynamic_limits": "cnec,direction,imax\nL2,direct,1500\n",
    }
    found = run(tables)
    assert found.cnecs["imax_method"].tolist() == ["seasonal", "seasonal", "dynamic", "fixed"]
    assert failed(found) == {"fixed_limit_stays_fixed"}


def test_voltages_of_a_load_flow_change_no_fmax(run):
    flows = with_columns("flows", u_avg=[420, 420], cos_phi_avg=[0.9, 0.9], load_flow=["ac", ""])
    found = run({"flows": flows})
    assert found.cnecs["fmax"].tolist() == approx([1000] * 4)
    assert found.cnecs["load_flow"].tolist() == ["ac", "ac", "dc", "dc"]
    assert failed(found) == {"unused_column", "reference_flow_is_dc"}


@pytest.mark.parametrize(("reading", "frm"), [("used", 30), ("replaced", 100)])
def test_another_frm(run, reading, frm):
    found = run({"cnecs": with_columns("cnecs", frm=[30, 100])}, other_frm=reading)
    assert row(found, "L1", "opposite")[["frm", "ram"]].tolist() == approx([frm, 1500 - frm])
    assert set(findings(found, "frm_is_the_standard_one")["cnec"]) == {"L1"}


ANNEX_2 = {
    "cnecs": with_columns("cnecs", affected_by=["AT", ""], affected_element=["Lienz-Auronzo", ""]),
    "unmodelled_lines": "from,to,mw\nAT,PL,100\nPL,AT,60\n",
}


@pytest.mark.parametrize(("reading", "frm"), [("unadjusted", 100), ("adjusted", 105)])
def test_unmodelled_lines_add_to_the_fmax_of_affected_elements(run, reading, frm):
    found = run(ANNEX_2, frm_of_affected_elements=reading)
    assert found.cnecs["fmax"].tolist() == approx([1050, 1030, 1000, 1000])
    assert row(found, "L1")[["frm", "ram"]].tolist() == approx([frm, 0.7 * 1050 - 100])
    assert not failed(found)


def test_unmodelled_lines_carry_both_ways(run):
    found = run(ANNEX_2 | {"unmodelled_lines": "from,to,mw\nPL,AT,60\nCZ,PL,500\n"})
    assert found.cnecs["fmax"].tolist() == approx([1030, 1030, 1000, 1000])


@pytest.mark.parametrize(
    ("change", "check"),
    [
        ({"cnecs": with_columns("cnecs", affected_by=["AT", ""])}, "affected_element_is_listed"),
        ({"unmodelled_lines": None}, "affected_element_has_lines"),
        ({"cnecs": with_columns("cnecs")}, "unmodelled_lines_affect_an_element"),
    ],
)
def test_half_an_exception_is_a_finding(run, change, check):
    assert failed(run(ANNEX_2 | change)) == {check}


def listed(role, spread, u_ref=400, cross_zonal="false"):
    """L2 with a role and a maximum zone-to-zone PTDF."""
    return {
        "cnecs": "cnec,branch,tso,direction,imax,u_ref,role,cross_zonal\n"
        f"L1,line 1,T1,both,{IMAX},400,,\n"
        f"L2,line 2,T2,direct,{IMAX},{u_ref},{role},{cross_zonal}\n",
        "flows": "cnec,direction,fref,f0_all,ptdf_AT,ptdf_CZ,ptdf_PL\n"
        "L1,direct,540,400,0.5,-0.1,0\n"
        f"L2,direct,0,0,{0.1 + spread},0.1,0.1\n",
    }


@pytest.mark.parametrize(
    ("tables", "old", "new"),
    [
        (listed("cnec", 0.05), True, True),
        (listed("cnec", 0.04999), False, False),
        (listed("both", 0.3), True, True),
        (listed("mnec", 0.3), False, False),
        (listed("validation", 0.3), False, False),
        (listed("added", 0.05, 110), True, False),
        (listed("added", 0.04999), False, False),
        (listed("added", 0.3, 63), False, False),
        (listed("exceptional", 0.05001, 110), True, True),
        (listed("exceptional", 0.05), False, False),
        (listed("exceptional", 0.3, 63), False, False),
        (listed("exceptional", 0.3, cross_zonal="true"), False, False),
    ],
)
def test_who_is_on_the_final_list(run, tables, old, new):
    for version, selected in ((OLD, old), (NEW, new)):
        found = run(tables, version)
        own = row(found, "L2")
        assert own["selected"] == selected == (own["removal_reason"] == "")
        assert ("L2" in set(found.domain["cnec"])) == selected
        refused = {"added_element_qualifies", "exceptional_cnec_qualifies"} & failed(found)
        assert bool(refused) == (own["role"] in ("added", "exceptional") and not selected)


def test_an_exceptional_cnec_gets_its_ram_and_its_justification_from_validation(run):
    tables = listed("exceptional", 0.3)
    assert "exceptional_cnec_justified" in failed(run(tables))
    found = run(
        tables | {"validation": VALIDATION + "L2,direct,T2,security,No action helps,,500\n"}
    )
    assert row(found, "L2")["ram"] == approx(900 + 30 - 500)
    assert "exceptional_cnec_justified" not in failed(found)


@pytest.mark.parametrize(
    ("version", "parameters", "iva", "ram"),
    [
        (NEW, {}, 100, 460),
        (NEW, {}, 700, 200),
        (NEW, {"ram_floor.T1": 0.05}, 700, 50),
        (NEW, {"ram_floor.T1": 0}, 700, 0),
        (NEW, {"ram_floor.T2": 0.05}, 700, 200),
        (OLD, {}, 700, -140),
    ],
)
def test_validation_and_its_floor(run, version, parameters, iva, ram):
    tables = {"validation": VALIDATION + f"L1,direct,T1,voltage,Reactive flows,40,{iva}\n"}
    found = run(tables, version, **parameters)
    assert row(found, "L1")[["cva", "iva", "ram_bn", "ram"]].tolist() == approx([40, iva, ram, ram])
    assert row(found, "L1", "opposite")["ram"] == approx(1400)
    assert ("validation_within_floor" in failed(found)) == (version == NEW and iva == 700)
    assert ("validation_leaves_margin" in failed(found)) == (ram < 0)


@pytest.mark.parametrize(
    ("line", "parameters", "check"),
    [
        ("L1,direct,T1,security,,0,10", {}, "validation_justified"),
        ("L1,direct,T1,voltage,Why,10,", {}, "cva_reason_allowed"),
        ("L1,direct,T1,voltage,Why,,10", {"reasons_for_iva": ["security"]}, "iva_reason_allowed"),
        ("L2,direct,T2,security,Why,,10", {"ptdf_threshold": 0.5}, "validation_has_effect"),
        ("L1,direct,T1,security,Why,,10", {"ram_floor.T1": 0.3}, "floor_within_range"),
    ],
)
def test_validation_against_the_text_is_a_finding(run, line, parameters, check):
    assert check in failed(run({"validation": f"{VALIDATION}{line}\n"}, **parameters))


@pytest.mark.parametrize(
    ("version", "parameters", "rams"),
    [
        (OLD, {}, [100, 1900, 100, 1850]),
        (NEW, {}, [200, 1900, 200, 1850]),
        (NEW, {"ram_floor.T1": 0.15, "ram_floor.T2": 0.05}, [150, 1900, 100, 1850]),
    ],
)
def test_nominations_and_their_floor(run, version, parameters, rams):
    found = run({"nominations": "from,to,mw\nAT,PL,1200\nPL,AT,200\n"}, version, **parameters)
    assert found.cnecs["f_ltn"].tolist() == approx([500, -500, 100, -100])
    assert found.cnecs["ram"].tolist() == approx(rams)


def test_flows_without_f0_all_can_be_taken_to_have_no_trade_outside(tmp_path):
    study = day_ahead(tmp_path, {"flows": TRIANGLE["flows"].replace(",250,", ",,")})
    run = flowledger.run(study, parameters={"missing_f0_all": "f0"})
    assert run.cnecs["f_uaf"].tolist() == pytest.approx([100, -100, 0, 0])
    assert run.cnecs["ram"].tolist() == pytest.approx([600, 1400, 700, 1750])
    assert "f0_all_is_known" in failed(run)


def test_a_cnec_with_no_flows_at_all_is_not_told_to_set_a_reading(tmp_path):
    rows = TRIANGLE["flows"].splitlines(keepends=True)
    with pytest.raises(flowledger.InputError, match="no row gives its `fref`"):
        flowledger.run(day_ahead(tmp_path, {"flows": "".join(rows[:-1])}))


def test_an_amendment_may_put_many_rules_in_front_of_the_first_equation(tmp_path):
    """Each of forty steps takes 1 kV off, and the ATCs lie some sixty rules further on."""
    step = "  u{}: {{source: Test, per: cnec, unit: kV, formula: 'max({} - 1 * kV, 0)'}}\n"
    steps = "".join(step.format(n, f"u{n - 1}" if n else "u_ref") for n in range(40))
    body = f"add:\n{steps}replace:\n  u: {{source: Test, formula: u39}}\n"
    run = flowledger.run(day_ahead(tmp_path), amendments=[amendment(tmp_path, "deep", body, NEW)])
    assert run.cnecs["fmax"].tolist() == approx([900] * 4)


def test_exchanges_may_name_a_known_zone_outside_the_region(tmp_path):
    run = flowledger.run(day_ahead(tmp_path, {"exchanges": TRIANGLE["exchanges"] + "CH,AT,900\n"}))
    assert run.cnecs["f0"].tolist() == approx([500, -500, 850, -850])
    assert "outside_zones" in set(run.findings["check"])
