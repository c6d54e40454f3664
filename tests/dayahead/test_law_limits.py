"""Allocation constraints, virtual hubs and the third-country TSO, worked out by hand."""

import numpy as np
import pytest
from pytest import approx

import flowledger
from dayahead.law_studies import (
    NEW,
    OLD,
    TRIANGLE,
    day_ahead,
    failed,
    limit,
    reach,
    result_file,
    with_columns,
)
from flowledger.errors import InputError
from studies import amendment, findings, row

LIMITS = "zone,direction,mw\n"
POLISH = "zone,p_cd,p_na,p_er,p_ncd,p_l,p_up_res,p_down_res,p_cd_min,scope\n"
ITALIAN = "zone,load,down_reserve,non_dispatchable,must_run,pumping\n"
SEM = "zone,p_cd,p_ug,p_der,p_ncd,p_l,p_up_res,p_down_res,p_cd_min\n"
HVDC = "id,from,to,from_hub,to_hub,mptc\n"
# The border AT-PL is a link.
LINKED = {
    "hvdc": HVDC + "K,AT,PL,KA,KP,300\n",
    "flows": with_columns("flows", ptdf_KA=[0.204, 0.3], ptdf_KP=[0.2, 0.1]),
}


@pytest.fixture
def run(tmp_path):
    def compute(tables, version=NEW, more=(), **parameters):
        study = day_ahead(tmp_path / "study", tables, zones=["AT", "CZ", "PL", *more])
        return flowledger.run(study, version, (), parameters)

    return compute


def fourth_zone(name, kind, borders, ptdfs=(0.3, -0.2)):
    return {
        "borders": TRIANGLE["borders"] + "".join(f"{name},{other}\n" for other in borders),
        "zone_kinds": f"zone,kind\n{name},{kind}\n",
        "flows": with_columns("flows", **{f"ptdf_{name}": ptdfs}),
    }


@pytest.mark.parametrize(
    ("version", "parameters", "ram"),
    [
        (OLD, {}, 30),
        (NEW, {}, 66),
        (NEW, {"ram_floor.T1": 0.1}, 66),
        (NEW, {"ram_floor": 0.1}, 33),
        (NEW, {"ram_floor": {"default": 0, "T1": 0.2}}, 30),
        (NEW, {"ram_floor": 0, "limit_ram_floor": 0.2}, 66),
    ],
)
def test_nominations_and_floors_on_limits(run, version, parameters, ram):
    tables = LINKED | {
        "external_constraints": LIMITS + "PL,export,330\nPL,import,700\n",
        "nominations": "from,to,mw\nPL,AT,280\nPL,CZ,20\n",
    }
    found = run(tables, version, **parameters).limits.set_index("constraint")["ram"]
    assert found.to_dict() == approx(
        {"PL:export": ram, "PL:import": 1000, "K:PL>AT": 20, "K:AT>PL": 580}
    )


def test_no_floor_eases_a_forced_exchange(run):
    found = run({"external_constraints": LIMITS + "PL,import,-100\n"})
    assert limit(found, "PL:import")["ram"] == -100
    assert reach(found, "PL")[0] == approx(100)
    assert "limit_allows_zero" in failed(found)


@pytest.mark.parametrize(("version", "ram"), [(OLD, 30), (NEW, 66)])
@pytest.mark.parametrize("reason", ["contingency", "security"])
def test_a_limit_may_be_reduced_after_a_contingency(run, version, ram, reason):
    tables = {
        "external_constraints": LIMITS + "PL,export,330\n",
        "limit_validation": f"zone,direction,iva,reason\nPL,export,300,{reason}\n",
    }
    found = run(tables, version)
    assert reach(found, "PL")[1] == approx(ram)
    assert ("limit_reason_allowed" in failed(found)) == (reason == "security")
    assert "limit_validation_justified" in failed(found)


def test_the_polish_formulas(run):
    tables = {"polish_balance": POLISH + "PL,9000,600,200,3000,10000,900,500,6100,\n"}
    found = run(tables)
    assert reach(found, "PL") == approx([-400, 300])
    assert not failed(found)
    given = {"external_constraints": LIMITS + "PL,export,250\nPL,import,450\n"}
    assert reach(run(tables | given), "PL") == approx([-400, 250])


@pytest.mark.parametrize(("reading", "export"), [("zero", 0), ("kept", -200)])
def test_a_balance_that_leaves_no_room(run, reading, export):
    tables = {"polish_balance": POLISH + "PL,8500,600,200,3000,10000,900,500,6100,\n"}
    found = run(tables, negative_balance=reading)
    assert reach(found, "PL")[1] == approx(export)
    assert "balance_leaves_room" in failed(found)


def test_a_global_constraint_goes_to_the_market_beside_the_domain(run, tmp_path):
    tables = {
        "polish_balance": POLISH + "PL,9000,600,200,3000,10000,900,500,6100,global\n",
        "global_constraints": LIMITS + "PL,import,350\n",
    }
    found = run(tables)
    assert found.limits.empty
    written = result_file(found, tmp_path / "run", "allocation_constraints")
    assert written[["constraint", "global_mw"]].values.tolist() == [
        ["PL:export", 300],
        ["PL:import", 350],
    ]


def test_the_italian_formula_limits_the_import_over_all_borders(run):
    tables = fourth_zone("IT", "bidding_zone", ["AT", "CZ"])
    found = run(tables | {"italian_balance": ITALIAN + "IT,9000,700,6000,2500,650\n"}, more=["IT"])
    assert found.limits["constraint"].tolist() == ["IT:import"]
    assert reach(found, "IT")[0] == approx(-450)
    assert failed(found) <= {"open_domain"}


@pytest.mark.parametrize(
    ("members", "ptdfs"),
    [
        ("AT,PL,PL\nCZ,PL,PL\n", {"PL": -1}),
        ("AT,PL,PL\n", {"KP": 1}),
        ("PL,AT,PL\n", {"KP": 1}),
        ("CZ,PL,PL\n", {"PL": -1, "KP": -1}),
    ],
)
def test_a_set_that_net_positions_can_express_is_a_row(run, members, ptdfs):
    sets = {
        "set_constraints": LIMITS + "PL,import,120\n",
        "interconnector_sets": f"from,to,zone\n{members}",
    }
    found = run(LINKED | sets | {"nominations": "from,to,mw\nAT,PL,10\nCZ,PL,30\n"})
    own = limit(found, "PL:import")
    assert {name[5:]: value for name, value in own.filter(like="ptdf_").items() if value} == ptdfs
    assert own["ram"] == 120 - 10 * ("AT" in members) - 30 * ("CZ" in members)
    assert "set_limit_binds_domain" not in failed(found)


def test_a_set_of_hybrid_borders_is_a_row(run):
    tables = fourth_zone("SE", "external_hub", ["PL"]) | {
        "set_constraints": LIMITS + "PL,export,120\n",
        "interconnector_sets": "from,to,zone\nPL,SE,PL\n",
    }
    assert reach(run(tables, more=["SE"]), "SE")[0] == approx(-120)


@pytest.mark.parametrize(
    "tables",
    [{}, LINKED | {"external_constraints": LIMITS + "PL,import,500\n"}],
    ids=["ac", "taken"],
)
def test_any_other_set_is_written_out_for_the_market(run, tmp_path, tables):
    sets = {
        "set_constraints": LIMITS + "PL,import,120\n",
        "interconnector_sets": "from,to,zone\nCZ,PL,PL\n",
    }
    found = run(tables | sets)
    assert found.limits.query("kind == 'external'")["ram"].tolist() == ([500] if tables else [])
    assert "set_limit_binds_domain" in failed(found)
    written = result_file(found, tmp_path / "run", "allocation_constraints")
    assert written[["constraint", "set_mw", "set_in_domain"]].values.tolist() == [
        ["PL:import", 120, False]
    ]
    members = result_file(found, tmp_path / "run", "interconnector_sets")
    assert members[["from", "to", "constraint"]].values.tolist() == [["CZ", "PL", "PL:import"]]


@pytest.mark.parametrize("table", ["external_constraints", "global_constraints", "set_constraints"])
def test_only_some_tsos_may_use_constraints(run, table):
    found = run({table: LIMITS + "PL,export,300\nCZ,export,300\n"})
    assert "CZ:export" in findings(found, "constraint_allowed")["message"].item()


@pytest.mark.parametrize(
    ("table", "text", "check"),
    [
        ("polish_balance", POLISH + "CZ,9,0,0,0,1,0,0,0,\n", "polish_terms_are_polish"),
        ("italian_balance", ITALIAN + "PL,9,0,0,0,0\n", "italian_terms_are_italian"),
        ("sem_balance", SEM + "PL,9,0,0,0,1,0,0,0\n", "sem_terms_are_of_sem"),
        ("interconnector_sets", "from,to,zone\nCZ,PL,PL\n", "set_has_a_limit"),
    ],
)
def test_a_table_out_of_place_is_a_finding(run, table, text, check):
    assert check in failed(run({table: text}))


def test_a_link_adds_to_the_maximum_ptdf_and_carries_its_exchange(run):
    found = run(LINKED | {"exchanges": "from,to,mw\nAT,PL,100\n"})
    assert row(found, "L1")[["max_z2z_ptdf", "f0"]].tolist() == approx([0.604, 540 - 49.6])
    assert row(found, "L2")[["max_z2z_ptdf", "f0"]].tolist() == approx([0.6, 900 + 10])
    assert reach(found, "KP") == approx([-300, 300])


@pytest.mark.parametrize(("reading", "f0"), [("final", 490), ("nrao", 490.4)])
def test_the_threshold_on_hub_ptdfs(run, reading, f0):
    tables = LINKED | {"exchanges": "from,to,mw\nAT,PL,100\n"}
    found = run(tables, hub_ptdf_threshold=0.005, f0_ptdf=reading)
    columns = ["ptdf_KA", "ptdf_KP", "ptdf_AT", "max_z2z_ptdf", "f0"]
    assert row(found, "L1")[columns].tolist() == approx([0, 0, 0.5, 0.604, f0])
    assert row(found, "L2")[columns[:2]].tolist() == [0.3, 0.1]
    assert not failed(found)


def test_the_threshold_spares_a_cnec_at_it_or_outside_its_subset(run):
    assert row(run(LINKED, hub_ptdf_threshold=0.004), "L1")["ptdf_KA"] == 0.204
    found = run(
        LINKED | {"cnecs": with_columns("cnecs", hub_threshold=["false", ""])},
        hub_ptdf_threshold=0.3,
    )
    assert found.cnecs["ptdf_KA"].tolist() == [0.204, -0.204, 0, 0]
    assert failed(found) == {"hub_threshold_within_limit"}


@pytest.mark.parametrize(("reading", "ram"), [("none", 10), ("floored", 40)])
def test_an_external_hub(run, reading, ram):
    tables = fourth_zone("SE", "external_hub", ["PL"]) | {
        "exchanges": TRIANGLE["exchanges"] + "SE,PL,100\n",
        "external_constraints": LIMITS + "SE,export,200\nSE,import,200\n",
        "nominations": "from,to,mw\nSE,PL,190\n",
    }
    found = run(tables, more=["SE"], external_hub_floor=reading)
    # Its exchange leaves F0 and so the flow from outside; its PTDF widens the spread.
    columns = ["max_z2z_ptdf", "f0", "f_uaf", "f_ltn"]
    assert row(found, "L2")[columns].tolist() == approx([0.6, 870, 620, -38])
    assert reach(found, "SE") == approx([-390, ram])
    assert "constraint_allowed" not in failed(found)


def test_the_third_country_deduction(run):
    tables = fourth_zone("CH", "itcp", ["PL"]) | {
        "exchanges": TRIANGLE["exchanges"] + "CH,PL,100\n",
        "itcp_ntc": "from,to,mw\nCH,PL,400\nPL,CH,250\n",
        "external_constraints": LIMITS + "PL,import,700\n",
        "nominations": "from,to,mw\nCZ,PL,100\nCH,PL,50\n",
    }
    found = run(tables, more=["CH"])
    assert found.cnecs["f_itcp"].tolist() == approx([120, 75, 50, 80])
    assert row(found, "L1")[["f0", "ram_bn", "f_ltn", "ram"]].tolist() == approx(
        [470, 630, -10, 520]
    )
    # The floor stops the 40 MW of nominations, and does not give the 50 MW back.
    assert row(found, "L2")[["ram_bn", "f_ltn", "ram"]].tolist() == approx([200, 40, 150])
    assert limit(found, "PL:import")["ram"] == approx(700 - 400 - 100)
    assert reach(found, "CH") == approx([0, 0])
    assert "CH" not in set(found.maxbex["from"])


def island(slack=0.0):
    """SEM behind a link from PL. `slack` moves the slack node of the mainland."""
    mainland = np.array([[0.5, -0.1, 0, 0.7], [0.1, 0.4, 0, 0.2]]) + slack
    cells = [",".join(map(str, each)) for each in mainland]
    return {
        "borders": TRIANGLE["borders"] + "PL,SEM\n",
        "hvdc": HVDC + "C,PL,SEM,CP,CS,700\n",
        "cnecs": TRIANGLE["cnecs"] + "L3,line 3,T3,both,1000,220\n",
        "flows": "cnec,direction,fref,f0_all,ptdf_AT,ptdf_CZ,ptdf_PL,ptdf_CP,ptdf_SEM,ptdf_CS\n"
        f"L1,direct,540,400,{cells[0]},0,0\nL2,direct,900,250,{cells[1]},0,0\n"
        "L3,direct,0,0,0,0,0,0,0.3,0.4\n",
        "sem_balance": SEM + "SEM,7000,600,400,900,6000,500,200,4600\n",
    }


@pytest.mark.parametrize("slack", [0, 2])
def test_a_link_between_synchronous_areas_has_external_hubs(run, slack):
    found = run(island(slack), more=["SEM"])
    assert found.cnecs["max_z2z_ptdf"][::2].tolist() == approx([0.8, 0.4, 0.1])
    assert reach(found, "SEM") == approx([-300, 400])
    assert reach(found, "CS") == approx([-400, 300])
    assert not failed(found)


def test_the_spread_may_be_read_across_areas(run):
    found = run(island(), more=["SEM"], ptdf_spread="all")
    assert row(found, "L3")["max_z2z_ptdf"] == approx(0.4)


def test_the_2025_text_knows_no_island(run):
    found = run(island() | {"external_constraints": LIMITS + "SEM,import,500\n"}, OLD, ["SEM"])
    assert reach(found, "SEM") == approx([-500, 700])
    assert failed(found) == {"single_slack", "constraint_allowed", "unused_table"}


def test_a_link_shows_no_floor(run):
    link = limit(run(LINKED | {"nominations": "from,to,mw\nAT,PL,280\n"}), "K:AT>PL")
    assert link["ram"] == 20 and not link["has_floor"] and "limit_floor" not in link


def test_who_repeals_the_floors_as_a_whole_is_told_how(tmp_path):
    draft = amendment(tmp_path, "draft", "repeal: [ce-da-2026/floors]\n", NEW)
    with pytest.raises(InputError, match="--without ce-da-2026/floors"):
        flowledger.run(day_ahead(tmp_path / "study"), amendments=[draft])
