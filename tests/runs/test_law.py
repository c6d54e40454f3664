"""Parameters, readings and articles on a study small enough to work out by hand."""

import math

import pytest

import flowledger
from flowledger import InputError
from studies import SMALL, findings, row, small_study

FMAX = math.sqrt(3) * 400
VALIDATION = "cnec,direction,tso,reduction,reason,justification\n"
TWO = [
    {"id": "s1", "time": "2027-03-03T10:30+01:00", "season": "spring"},
    {"id": "s2", "time": "2027-03-20T10:30+01:00", "season": "summer"},
]
LINKED = {
    "hvdc": "id,from,to,from_hub,to_hub,mptc\nK,AT,DE,KA,KD,300\n",
    "flows": (
        "cnec,direction,fref,ptdf_AT,ptdf_CZ,ptdf_DE,ptdf_KA,ptdf_KD\n"
        "L1,direct,640,0,-0.5,0.1,0,0\nL2,direct,100,0,0.01,0.02,0.3,0.1\n"
    ),
}


@pytest.fixture
def run(tmp_path):
    count = iter(range(100))

    def compute(tables=None, version=None, settings=None, **fields):
        study = small_study(tmp_path / str(next(count)), tables, **fields)
        return flowledger.run(study, version, parameters=settings)

    return compute


def test_a_missing_direction_is_the_other_one_negated(run):
    found = row(run(), "L1", "opposite")
    assert (found["fref"], found["ptdf_CZ"], found["load_flow"]) == (-640, 0.5, "dc")
    assert found["ram"] == pytest.approx(FMAX - 50 + 640 - (0.5 * 100 + 0.1 * 200))


def test_the_caller_prevails_over_the_scenario_and_that_over_the_study(run):
    scenarios = [TWO[0], TWO[1] | {"parameters": {"r_amr": {"T1": 0.18}}}]
    fields = {"scenarios": scenarios, "parameters": {"r_amr": {"default": 0.2, "T1": 0.15}}}
    for settings, shares in (
        ({}, [0.15, 0.18]),
        ({"r_amr.T1": 0.19}, [0.19] * 2),
        ({"r_amr": 0.12}, [0.12] * 2),
    ):
        result = run(settings=settings, **fields)
        assert [row(result, "L1", scenario=s)["ram"] / FMAX for s in ("s1", "s2")] == pytest.approx(
            shares
        )


def test_a_share_outside_the_legal_range_is_computed_with_one_finding(run):
    result = run(settings={"r_amr.T1": 0.5}, scenarios=TWO)
    assert row(result, "L1")["ram"] == pytest.approx(0.5 * FMAX)
    assert findings(result, "r_amr_in_legal_range")[["scenario", "message"]].values.tolist() == [
        ["", "r_amr of T1 is 0.5, outside the legal range of 0.1 to 0.2."]
    ]


def test_2020_keeps_its_common_factor(run):
    assert row(run(version="core-lt-2020", settings={"r_amr": 0.4}), "L1")["ram"] == pytest.approx(
        0.2 * FMAX
    )


@pytest.mark.parametrize(
    ("test", "f0"), [("magnitude", 640 - 0.5 * 100), ("signed", 640 - 0.5 * 100)]
)
def test_2020_sensitivity_threshold_drops_a_border_from_f0(run, test, f0):
    result = run(
        version="core-lt-2020", settings={"sensitivity_threshold": 0.1, "sensitivity_test": test}
    )
    assert row(result, "L1")["f0"] == pytest.approx(f0)
    assert row(result, "L1", "opposite")["f0"] == pytest.approx(
        -f0 if test == "magnitude" else -640
    )


def test_a_spread_of_five_percent_by_rounding_is_at_the_threshold(run):
    flows = SMALL["flows"].replace("0,0.1,0.6", "0.15,0.2,0.2")
    found = row(run({"flows": flows}), "L2")
    assert found["max_z2z_ptdf"] > 0.05 and not found["selected"]
    assert "threshold" in found["removal_reason"]


def test_one_fallback_can_be_read_to_affect_the_whole_scenario(run):
    flows = SMALL["flows"].replace("DE\n", "DE,u_avg,cos_phi_avg,load_flow\n")
    flows = flows.replace("0.1\n", "0.1,410,0.99,ac\n").replace("0.6\n", "0.6,410,0.99,dc\n")
    assert run({"flows": flows}).cnecs["u"].tolist() == [410, 410, 400, 400]
    assert set(run({"flows": flows}, settings={"voltage_fallback": "scenario"}).cnecs["u"]) == {400}


def test_the_hvdc_term_and_the_spread_over_hubs(run):
    assert row(run(LINKED), "L2")["max_z2z_ptdf"] == pytest.approx(0.22)
    assert row(run(LINKED, settings={"ptdf_spread": "hubs"}), "L2")[
        "max_z2z_ptdf"
    ] == pytest.approx(0.3)
    assert row(run(LINKED), "L2")["f0"] == pytest.approx(100 - 0.22 * 200 + 0.01 * 100)


def test_a_border_with_ac_lines_and_a_link_has_two_routes(run):
    tables = LINKED | {
        "borders": "from,to,link\nAT,CZ,\nAT,DE,\nDE,AT,K\n",
        "exchanges": "from,to,link,mw\nDE,AT,,200\nDE,AT,K,50\n",
        "allocated": "from,to,link,mw\nDE,AT,K,120\n",
    }
    result = run(tables)
    assert row(result, "L2")["f0"] == pytest.approx(100 - 0.02 * 200 - 0.22 * 50)
    assert result.limits[["constraint", "ram", "ptdf_KA"]].values.tolist() == [
        ["K:AT>DE", 300, 0],
        ["K:DE>AT", 180, 1],
    ]
    assert run(tables, settings={"allocated_off_limits": "kept"}).limits["ram"].tolist() == [
        300,
        300,
    ]
    with pytest.raises(InputError, match="border AT>DE:K"):  # Annex 1 must not count twice
        run(tables, "core-lt-2025")


@pytest.mark.parametrize(
    ("version", "out"), [("core-lt-2020", 0), ("core-lt-2021", 0), ("core-lt-2025", 300)]
)
def test_a_planned_outage_of_a_link(run, version, out):
    outages = "outage,element,start,end\nO,K,2027-03-03T10:30+01:00,2027-03-20T10:30+01:00\n"
    limits = run(LINKED | {"outages": outages}, version, scenarios=TWO).limits
    assert limits["ram"].tolist() == [out, out, 300, 300]


def test_seasonal_imax(run):
    cnecs = "cnec,branch,tso,direction,imax,u_ref,season\n"
    cnecs += "L1,a,T,both,900,400,Spring\nL1,a,T,both,700,400,summer\nL2,b,T,both,1000,400,\n"
    assert run({"cnecs": cnecs}, scenarios=TWO).cnecs["imax"].tolist()[::2] == [
        900,
        1000,
        700,
        1000,
    ]
    with pytest.raises(InputError, match=r"cnecs.csv:2.*no row for autumn"):
        run({"cnecs": cnecs}, scenarios=[{"id": "s", "season": "autumn"}])


def test_the_study_overrides_and_completes_annex_1(run):
    benchmark = "from,to,season,min_atc,max_atc\nDE,AT,spring,100,200\nDE,AT,summer,1,2\n"
    found = row(run({"benchmark": benchmark}, "core-lt-2025"), "L1")
    assert found["min_induced_flow"] == pytest.approx(0.9 * (0.5 * 150 + 0.1 * 100))
    assert found["max_induced_flow"] == pytest.approx(1.1 * (0.5 * 150 + 0.1 * 200))
    twice = row(run({"benchmark": benchmark}, "core-lt-2025", {"f_correction": "twice"}), "L1")
    assert twice["min_induced_flow"] == pytest.approx(0.81 * 85)
    with pytest.raises(InputError, match=r"benchmark.csv:2.*minimum is above"):
        run({"benchmark": benchmark.replace("100,200", "300,200")}, "core-lt-2025")


def test_delegation_is_recorded_under_2025_only(run):
    tables = {"delegations": "tso,inputs_by,r_amr_by\nT1,,T2\n"}
    said = findings(run(tables, "core-lt-2025"), "r_amr_by_owner")["message"].item()
    assert said == "T2 provides the r_amr of T1, which is 0.1."
    assert "delegations" in findings(run(tables), "unused_table")["message"].item()


def test_a_reduction_stops_at_zero(run):
    result = run({"validation": VALIDATION + "L1,direct,T1,500,security,x\n"})
    assert (row(result, "L1")["ram"], len(findings(result, "reduction_within_ram"))) == (0, 1)


@pytest.mark.parametrize(
    ("version", "reason", "allowed"),
    [
        ("core-lt-2020", "contingency", True),
        ("core-lt-2020", "input_error", False),
        ("core-lt-2021", "contingency", False),
        ("core-lt-2021", "input_error", False),
        ("core-lt-2021", "voltage", True),
    ],
)
def test_reasons_differ_between_versions(run, version, reason, allowed):
    result = run({"validation": VALIDATION + f"L2,both,T2,5,{reason},x\n"}, version)
    assert len(findings(result, "validation_reason_allowed")) == (0 if allowed else 2)


def test_only_2020_lets_a_tso_correct_its_frm_or_its_constraint(run):
    tables = {
        "validation": "cnec,direction,tso,frm,reason,justification\nL1,both,T1,150,voltage,x\n",
        "external_constraints": "zone,direction,mw\nCZ,export,100\n",
        "constraint_validation": "zone,direction,tso,reduction,reason,justification\n"
        "CZ,export,T1,30,contingency,x\n",
    }
    old, new = run(tables, "core-lt-2020"), run(tables)
    assert old.cnecs["validation_adjustment"].tolist() == pytest.approx(
        [0, 100, 0, 0]
    )  # the first is at its minimum
    assert (old.limits["ram"].item(), new.limits["ram"].item()) == (70, 100)
    assert (
        not new.cnecs["validation_adjustment"].any()
        and len(findings(new, "frm_not_corrected")) == 2
    )
    with pytest.raises(InputError, match="would increase the RAM"):
        run({"validation": tables["validation"].replace("150", "10")}, "core-lt-2020")


def test_2020_coordinated_validation_may_reduce_any_cnec(run):
    validation = "cnec,direction,tso,reduction,reason,justification,stage\n"
    validation += "L2,direct,T1,5,security,x,coordinated\n"
    assert row(run({"validation": validation}, "core-lt-2020"), "L2")["validation_adjustment"] == 5
    with pytest.raises(InputError, match="belongs to T2"):
        run({"validation": validation})


def test_2020_external_constraints_from_the_power_balance(run):
    balance = "zone,p_cd,p_cd_min,p_ncd,p_na,p_er,p_l,p_up_res,p_down_res\n"
    balance += "CZ,20000,11000,6000,500,300,22000,2000,500\n"
    result = run({"power_balance": balance}, "core-lt-2020")
    assert result.limits[["constraint", "limit", "ptdf_CZ"]].values.tolist() == [
        ["CZ:export", 1200, 1],
        ["CZ:import", 4500, -1],
    ]


def test_a_yearly_run_splits_and_deducts_no_allocation(run):
    tables = {
        "allocated": "from,to,mw\nAT,CZ,100\n",
        "external_constraints": "zone,direction,mw\nCZ,export,100\n",
    }
    fields = {"timeframe": "yearly", "period": 2027, "parameters": {"splitting_factor": 0.5}}
    result = run(tables, **fields)
    assert not result.cnecs["f_aac"].any() and len(
        findings(result, "nothing_allocated_before_the_year")
    )
    assert result.domain["ram_offered"].tolist() == (result.domain["ram"] / 2).tolist()


def test_a_row_that_binds_only_after_an_uneven_split_stays_in_the_domain(run):
    tables = {
        "borders": "from,to\nAT,CZ\n",
        "exchanges": "from,to,mw\n",
        "flows": "cnec,direction,fref,ptdf_AT,ptdf_CZ\nL1,direct,0,0,1\nL2,direct,0,0,0\n",
        "external_constraints": "zone,direction,mw\nCZ,export,600\n",
    }
    fields = {"timeframe": "yearly", "period": 2027, "zones": ["AT", "CZ"]}
    even = run(tables, settings={"splitting_factor": 0.5}, **fields)
    uneven = run(tables, settings={"splitting_factor": 0.5, "split_rows": "cnecs"}, **fields)
    assert (row(even, "L1")["presolved"], row(uneven, "L1")["presolved"]) == (False, True)


def test_an_empty_domain_is_a_result(tmp_path, cli):
    study = small_study(
        tmp_path / "s", {"external_constraints": "zone,direction,mw\nCZ,export,-50\nCZ,import,20\n"}
    )
    assert cli("run", study, "--out", tmp_path / "run").status == 0
    result = flowledger.open_run(tmp_path / "run")
    assert (
        "CZ:export in s1 (-50 MW); CZ:import in s1 (20 MW)"
        in findings(result, "empty_domain")["message"].item()
    )
    assert result.domain.empty and result.maxbex.empty and len(result.cnecs) == 4
    assert "The domain is empty" in str(result.explain("L1"))


ISLAND = {
    "borders": "from,to\nDE,FR\nFR,SEM\n",
    "hvdc": "id,from,to,from_hub,to_hub,mptc\nCELTIC,FR,SEM,CFR,CSEM,700\n",
    "exchanges": "from,to,mw\nFR,SEM,100\n",
    "flows": (
        "cnec,direction,fref,ptdf_DE,ptdf_FR,ptdf_SEM,ptdf_CFR,ptdf_CSEM\n"
        "L1,direct,0,0.4,0.2,0,0.21,0\nL2,direct,0,0,0,0.3,0,0.31\n"
    ),
    "benchmark": "from,to,season,min_atc,max_atc\nFR,SEM,spring,300,300\nSEM,FR,spring,300,300\n",
}


def test_sem_trades_only_over_its_link(run):
    old, new = (
        run(ISLAND, version, zones=["DE", "FR", "SEM"])
        for version in ("core-lt-2021", "core-lt-2025")
    )
    assert {"single_slack", "zone_in_region"} <= set(old.findings["check"])
    assert not {"single_slack", "zone_in_region"} & set(new.findings["check"])
    # The island's slack adds 0.3 to both of its PTDFs, which is no sensitivity to trade.
    assert new.cnecs["max_z2z_ptdf"].tolist() == pytest.approx([0.2, 0.2, 0.01, 0.01])
    assert old.maxbex.set_index(["from", "to"])["mw"]["FR", "SEM"] == pytest.approx(700)
    assert old.net_positions.set_index("hub").loc["SEM"].tolist() == pytest.approx([-700, 700])
    with pytest.raises(InputError, match="border FR>SEM"):
        run(ISLAND | {"benchmark": None}, "core-lt-2025", zones=["DE", "FR", "SEM"])


@pytest.mark.parametrize("row_1", ["0.4,0.2,1e-8,0.21,0", "0,-0.2,-0.4,-0.19,-0.4"])
def test_stray_or_shifted_ptdfs_do_not_let_trade_pass_the_link_by(run, row_1):
    tables = ISLAND | {"flows": ISLAND["flows"].replace("0.4,0.2,0,0.21,0", row_1)}
    result = run(tables, zones=["DE", "FR", "SEM"])
    assert result.net_positions.set_index("hub").loc["SEM"].tolist() == pytest.approx([-700, 700])
    assert row(result, "L1")["max_z2z_ptdf"] == pytest.approx(0.2)
    assert len(findings(result, "ptdfs_across_areas")) == ("1e-8" not in row_1)


def test_one_slack_says_that_linked_zones_are_one_area(run):
    assert row(run(LINKED), "L1")["max_z2z_ptdf"] == pytest.approx(0.5)
    assert row(run(LINKED, slack="N"), "L1")["max_z2z_ptdf"] == pytest.approx(0.6)


def test_a_voltage_in_per_unit_and_a_scenario_without_exchanges_get_warnings(run):
    flows = SMALL["flows"].replace("DE\n", "DE,u_avg,cos_phi_avg\n")
    flows = flows.replace("0.1\n", "0.1,1.02,1\n").replace("0.6\n", "0.6,410,1\n")
    result = run({"flows": flows, "exchanges": "scenario,from,to,mw\ns1,AT,CZ,5\n"}, scenarios=TWO)
    assert set(findings(result, "given_voltage_fits_reference")["cnec"]) == {"L1"}
    assert findings(result, "programme_has_exchanges")["scenario"].tolist() == ["s2"]


def test_maxbex_can_be_read_with_other_links_idle(run):
    tables = LINKED | {
        "borders": "from,to,link\nAT,CZ,\nAT,DE,\nDE,AT,K\n",
        "flows": LINKED["flows"].replace("0.1,0,0\n", "0.1,0,0.2\n"),
    }
    free, own = (run(tables, settings={"maxbex_links": r}).maxbex.iloc[0] for r in ("free", "own"))
    assert (own["from"], own["to"]) == ("AT", "CZ")
    assert free["mw"] - own["mw"] == pytest.approx(0.2 * 300 / 0.5)
