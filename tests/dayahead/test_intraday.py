"""Article 25 and Annexes 3 to 5, on small studies worked out by hand, and on the example."""

import math

import pytest
import yaml

from dayahead.law_studies import NEW, OLD
from dayahead.naive_transfers import iterate, overload, rows_of
from dayahead.transfer_studies import Result, hours, quantities, rows, study
from flowledger.bundled import bundled
from flowledger.errors import InputError
from studies import copy_case

# The market uses 200 + 100 MW of IN, and relieves the two other lines by 500 and 62.5 MW.
LINES = {
    "IN": (600, {"AT": 0.2, "FR": 0.4}),
    "OUT_AT": (300, {"AT": -0.5}),
    "OUT_FR": (200, {"FR": -0.25}),
}
MARKET = {"allocated": rows("from,to,mw", "AT,IT,1100 IT,AT,100 FR,IT,250")}
POSITIONS = {"allocated": None, "market_net_positions": rows("hub,mw", "AT,1000 FR,250 IT,-1250")}
RAMS = {"IN": 300, "OUT_AT": 800, "OUT_FR": 262.5}
ATCS = {"AT>IT": 750, "FR>IT": 375, "IT>AT": 1600, "IT>FR": 1050}
IVA = "cnec,direction,tso,iva,reason,justification"
CAPS = "from,to,tso,mw,reason,justification"


def star(folder, tables=None, lines=None, **fields):
    zones, tables = ["AT", "FR", "IT"], MARKET | (tables or {})
    lines = LINES | (lines or {})
    return Result(
        study(folder, zones, "AT,IT FR,IT", lines, tables, timeframe="intraday", **fields)
    )


def transit(folder, tables=None, **fields):
    """CH lies between FR and IT. The NTCs take 100 MW of NORTH, 50 of SOUTH and 25 of BACK."""
    lines = {
        "NORTH": (600, {"FR": 0.2}),
        "SOUTH": (900, {"IT": -0.5}),
        "BACK": (600, {"IT": 0.25, "FR": -0.25}),
    }
    own = {
        "zone_kinds": rows("zone,kind", "CH,itcp"),
        "itcp_ntc": rows("from,to,mw", "FR,CH,500 CH,FR,0 CH,IT,100 IT,CH,100"),
        "allocated": rows("from,to,mw", "FR,IT,500"),
        "itcp_exchanges": rows("from,to,mw,reference", "FR,CH,300,300 CH,IT,0,0"),
    }
    zones, tables = ["CH", "FR", "IT"], own | (tables or {})
    return Result(
        study(folder, zones, "CH,FR CH,IT FR,IT", lines, tables, timeframe="intraday", **fields)
    )


@pytest.mark.parametrize(("version", "tables"), [(OLD, None), (NEW, None), (NEW, POSITIONS)])
def test_the_update_and_its_atcs(tmp_path, version, tables):
    result = star(tmp_path, tables, methodology=version)
    assert result.by_cnec("ram") == result.by_cnec("ram", "domain") == pytest.approx(RAMS)
    assert result.by_cnec("ram_da")["IN"] == pytest.approx(600)
    assert result.by_border() == ATCS
    assert not result.failed()


def test_explain_reaches_the_day_ahead_inputs_and_the_run_verifies(tmp_path, cli):
    result = star(tmp_path)
    for tree in (result.run.explain("IN"), result.run.explain(border="AT:IT")):
        steps = quantities(tree)
        assert steps["ram_id"]["value"] == pytest.approx(300)
        assert steps["given_fref"]["source"].startswith("flows.csv:2")
        assert "allocated.csv" in steps["given_aac"]["source"]
    assert cli("verify", result.saved()).status == 0


def test_withdrawn_margins_and_iva(tmp_path):
    # At 70% the AMRs are 100, 400 and 500 MW.
    tables = {
        "intraday_margins": rows("cnec,direction,amr_reduction,czca", "IN,direct,150,20"),
        "intraday_validation": rows(IVA, "OUT_AT,direct,T1,70,voltage,Night"),
    }
    result = star(tmp_path, tables, parameters={"r_amr": 0.7, "amr_withdrawn": 0.25})
    wanted = {"IN": 400 - 100 - 20, "OUT_AT": 1200 - 100 - 70, "OUT_FR": 762.5 - 125}
    assert result.by_cnec("ram") == pytest.approx(wanted)
    assert result.failed() == {"reduction_within_amr"}


def test_2026_keeps_the_updated_ram_from_going_negative_but_not_the_validated_one(tmp_path):
    tables = {
        "allocated": rows("from,to,mw", "AT,IT,3500"),
        "intraday_validation": rows(IVA, "IN,direct,T1,30,security,Wind"),
    }
    new, old = star(tmp_path, tables), star(tmp_path, tables, methodology=OLD)
    assert [each.by_cnec("ram")["IN"] for each in (new, old)] == pytest.approx([-30, -130])
    assert (
        new.by_border() == old.by_border() == {"AT>IT": 0, "FR>IT": 0, "IT>AT": 4100, "IT>FR": 800}
    )
    assert {"updated_ram_not_negative", "market_within_domain"} <= new.failed()


def test_2025_cuts_the_lta_margin_to_1500_mw_a_border(tmp_path):
    # The LTAs need 800 + 400 MW of IN, and with 1,500 MW in place of 4,000 they need 700.
    tables = {"lta": rows("from,to,mw", "AT,IT,4000 FR,IT,1000")}
    result = star(tmp_path, tables, methodology=OLD, parameters={"lta_inclusion": "margin"})
    assert [result.by_cnec(column)["IN"] for column in ("ram_da", "ram")] == pytest.approx(
        [1200, 400]
    )


def test_limits_are_updated_and_may_get_a_new_value(tmp_path):
    tables = {
        "external_constraints": rows("zone,direction,mw", "IT,import,1650"),
        "intraday_constraints": rows(
            "zone,direction,mw,iva,reason,justification", "IT,export,300,50,contingency,Trip"
        ),
    }
    result = star(tmp_path, tables)
    limits = result.file("limits").set_index("constraint")
    assert limits["ram"].to_dict() == {"IT:export": 1500, "IT:import": 400}
    assert result.by_border() == {"AT>IT": 200, "FR>IT": 200, "IT>AT": 750, "IT>FR": 750}


def test_sets_and_global_constraints_are_rows_of_the_steps(tmp_path):
    tables = {
        "set_constraints": rows("zone,direction,mw", "IT,import,1100"),
        "interconnector_sets": rows("from,to,zone", "AT,IT,IT"),
        "global_constraints": rows("zone,direction,mw", "IT,export,450"),
        "outside_capacities": rows("zone,direction,mw", "IT,export,100"),
    }
    # IN keeps 280 MW for FR>IT, which the steps approach from below.
    assert star(tmp_path, tables).by_border() == {
        "AT>IT": 100,
        "FR>IT": 699,
        "IT>AT": 800,
        "IT>FR": 800,
    }
    with pytest.raises(InputError, match="market results by border"):
        star(tmp_path, tables | POSITIONS)


def test_the_lowest_validated_atc_caps_the_steps_and_frees_margin(tmp_path):
    caps = rows(
        CAPS, "AT,IT,T1,400,contingency,Trip AT,IT,T2,250,fallback,Late AT,IT,T3,300,fallback,Late"
    )
    result = star(tmp_path, {"atc_validation": caps})
    assert result.by_border() == ATCS | {"AT>IT": 250, "FR>IT": 624}
    assert result.by_border(column="validated_by")["AT>IT"] == "T2"
    assert result.failed() == {"unknown_tso"}  # only T1 owns a CNEC


def test_the_threshold_on_ptdfs_frees_a_border_with_a_finding(tmp_path):
    lines = {"OWN": (700, {"AT": 0.25})}
    assert star(tmp_path, lines=lines, parameters={"atc_ptdf_threshold": 0.2}).by_border() == ATCS
    tables = {"intraday_margins": rows("cnec,direction,ptdf_threshold", "IN,direct,0.21")}
    result = star(tmp_path, tables, lines)
    assert result.by_border() == ATCS | {"AT>IT": 1800, "FR>IT": 750}
    assert result.failed() == {"offered_atcs_fit_cnec"}


@pytest.mark.parametrize(
    ("reading", "north"), [("as_written", 400 + 30), ("reversed", 400 - 30), ("released", 500 - 90)]
)
def test_the_third_country_term(tmp_path, reading, north):
    tables = {"itcp_exchanges": rows("from,to,mw,reference", "FR,CH,450,300 CH,IT,0,0")}
    result = transit(tmp_path, tables, parameters={"itcp_term": reading})
    assert result.by_cnec("ram")["NORTH"] == pytest.approx(north)
    assert result.failed() == ({"itcp_term_sign"} if reading == "as_written" else set())


# The RAMs are 400, 600 and 825 MW. SOUTH stops FR>IT, and FR>CH takes the rest of NORTH.
TRANSIT = {"CH>FR": 1100, "CH>IT": 600, "FR>CH": 1399, "FR>IT": 600, "IT>CH": 1100, "IT>FR": 550}


def test_third_country_borders_share_in_the_steps(tmp_path):
    assert transit(tmp_path).by_border() == TRANSIT


def test_a_flow_based_domain_beside_borders_on_atcs(tmp_path):
    result = transit(tmp_path, parameters={"intraday_allocation": "flow_based"})
    assert result.by_border() == {border: mw for border, mw in TRANSIT.items() if "CH" in border}
    assert result.by_cnec("ram") == pytest.approx({"NORTH": 120.2, "SOUTH": 300, "BACK": 275})
    assert result.file("domain")["cnec"].tolist() == ["BACK", "SOUTH"]
    assert result.by_border("maxbex") == pytest.approx({"FR>IT": 600, "IT>FR": 550})


def test_groups_of_flow_based_borders_do_not_trade_with_each_other(tmp_path):
    lines = {
        f"{zone}{sign}": (500, {zone: sign * 0.5}) for zone in ("AT", "FR") for sign in (1, -1)
    }
    modes = {"default": "flow_based", "CZ>DE": "atc", "DE>CZ": "atc"}
    tables = {"allocated": rows("from,to,mw", "AT,CZ,0")}
    fields = {"timeframe": "intraday", "parameters": {"intraday_allocation": modes}}
    result = Result(
        study(tmp_path, ["AT", "CZ", "DE", "FR"], "AT,CZ CZ,DE DE,FR", lines, tables, **fields)
    )
    maxbex = result.by_border("maxbex")
    assert [maxbex[pair] for pair in ("AT>CZ", "DE>FR", "AT>FR")] == pytest.approx([1000, 1000, 0])


def test_adjustments_on_third_country_borders(tmp_path):
    asked = "CH,IT,T1,900,Room CH,IT,T2,800,Room CH,FR,T1,1200,Room CH,FR,T2,70,Risk"
    tables = {"atc_adjustments": rows("from,to,tso,mw,justification", asked)}
    result = transit(tmp_path, tables, parameters={"largest_atc_increase": 150})
    assert result.by_border() == TRANSIT | {"CH>IT": 750, "CH>FR": 70}
    assert result.failed() == {"atc_increase_within_limit", "offered_atcs_fit_cnec", "unknown_tso"}


def test_only_third_country_atcs_are_ramped(tmp_path):
    tables = {
        "ramping_constraints": rows("zone,direction,mw", "IT,import,100"),
        "allocated": rows("scenario,from,to,mw", "s1,FR,IT,500 s2,FR,IT,1500"),
    }
    result = transit(tmp_path, tables, scenarios=hours(2))
    assert (result.series("CH>IT"), result.series("FR>IT")) == ([200, 100], [600, 100])
    assert not result.failed()


def test_default_parameters_lose_the_amr_and_all_trade(tmp_path):
    tables = {
        "allocated": rows("from,to,mw,intraday", "AT,IT,1000,200 FR,IT,250,"),
        "nominations": rows("from,to,mw", "FR,IT,100"),
        "intraday_validation": rows(IVA, "IN,direct,T1,20,input_error,Mistake"),
    }
    result = star(tmp_path, tables, parameters={"r_amr": 0.7, "intraday_default_requested": True})
    wanted = {"IN": 600 - 240 - 140 - 20, "OUT_AT": 300 + 600, "OUT_FR": 200 + 87.5}
    assert result.by_cnec("ram") == pytest.approx(wanted)
    assert result.by_border()["AT>IT"] == 500


def test_a_time_unit_without_its_third_country_exchanges_gets_default_parameters(tmp_path):
    given = rows("scenario,from,to,mw,reference", "s1,FR,CH,400,300 s1,CH,IT,0,0")
    tables = {"itcp_exchanges": given}
    result = transit(tmp_path, tables, scenarios=hours(2), parameters={"r_amr": 0.7})
    north = result.run.cnecs.query("cnec == 'NORTH'")
    assert north["intraday_default"].tolist() == [False, True]
    assert north["ram_id"].tolist() == pytest.approx([700 - 100 - 100 + 20, 600 - 100 - 100])
    assert "time_unit_on_intraday_defaults" in result.failed()


def test_a_spanned_time_unit_has_its_own_market_results(tmp_path):
    lines = {name: ({"s1": ram, "s3": ram + 100}, ptdf) for name, (ram, ptdf) in LINES.items()}
    market = rows("scenario,from,to,mw", "s1,AT,IT,0 s2,AT,IT,1000 s2,FR,IT,250 s3,AT,IT,0")
    result = star(tmp_path, {"allocated": market}, lines, scenarios=hours(3))
    assert result.by_border(scenario="s2") == ATCS


@pytest.mark.parametrize(
    ("make", "tables", "said"),
    [
        (star, {"allocated": None}, "no results of the day-ahead market"),
        (
            star,
            POSITIONS | {"market_net_positions": rows("hub,mw", "AT,1000 FR,250 IT,-1000")},
            "sum to zero",
        ),
        (
            star,
            POSITIONS | {"market_net_positions": rows("hub,mw", "AT,1000 IT,-1000")},
            "market_net_positions.csv.*FR",
        ),
        (
            star,
            {"intraday_validation": rows(IVA, "IN,direct,T2,5,security,Wind")},
            "csv:2.*belongs to T1",
        ),
        (
            star,
            {"intraday_validation": rows(IVA, "IN,direct,T1,-5,security,Wind")},
            "csv:2.*out of range",
        ),
        (
            star,
            {"atc_validation": rows(CAPS, "AT,IT,T1,5,fallback, AT,IT,T2,9,whim,")},
            "csv:3.*whim",
        ),
        (
            star,
            {"atc_adjustments": rows("from,to,tso,mw", "AT,IT,T1,5")},
            "csv:2.*no border of a third",
        ),
        (transit, {"itcp_exchanges": rows("from,to,mw", "FR,CH,0")}, "nominated exchange on CH>IT"),
        (transit, {"allocated": rows("from,to,mw", "FR,CH,10")}, "allocated.csv:2.*wrong table"),
    ],
)
def test_bad_input(tmp_path, make, tables, said):
    with pytest.raises(InputError, match=f"(?s){said}"):
        make(tmp_path, tables)


def test_quarter_hours_of_the_example_share_a_grid_and_follow_the_plain_loop(tmp_path):
    example = bundled("examples") / "day-ahead"
    fields = yaml.safe_load((example / "intraday.yaml").read_text())
    tables = {name: f for name, f in fields["tables"].items() if "validation" not in name}
    quarters = [
        {
            "id": f"s{n + 1}",
            "time": f"2027-03-17T{at}+01:00",
            "season": "spring",
            "grid": "grids/day.uct",
        }
        for n, at in enumerate(["08:00", "08:15"])
    ]
    path = copy_case(example, tmp_path / "study")
    for file in tables.values():
        kept = [
            line
            for line in (path / file).read_text().splitlines(keepends=True)
            if not line.startswith("2027") or line[11:16] <= "08:00" < line[28:33]
        ]
        (path / file).write_text("".join(kept))
    own = {"scenarios": quarters, "time_unit": "15 min", "tables": tables}
    (path / "study.yaml").write_text(yaml.safe_dump(fields | own))
    result = Result(path)
    assert result.by_border() == result.by_border(scenario="s2")
    atc = {tuple(border.split(">")): mw for border, mw in result.by_border().items()}
    links = {("BE", "DE"): ("ALBE", "ALDE"), ("DE", "BE"): ("ALDE", "ALBE")}
    plain = iterate(rows_of(result.file("domain").query("scenario == 's1'"), atc, links), list(atc))
    assert atc == {border: math.floor(mw + 1e-9) for border, mw in plain.items()}
    assert overload(rows_of(result.file("cnecs").query("selected"), atc, links), atc) <= 1e-6


@pytest.mark.parametrize(
    ("reading", "wanted"),
    [
        ("included", {"AT>IT": 1250, "IT>AT": 550, "SE>IT": 625, "IT>SE": 1375}),
        ("left_out", {"AT>IT": 2500, "IT>AT": 1100}),
    ],
)
def test_hybrid_borders_share_the_margin_or_are_left_out(tmp_path, reading, wanted):
    """The market leaves 500 MW of IN and 550 MW of OUT."""
    lines = {"IN": (600, {"AT": 0.2, "SE": 0.4}), "OUT": (300, {"AT": -0.5, "SE": -0.2})}
    tables = {
        "zone_kinds": rows("zone,kind", "SE,external_hub"),
        "allocated": rows("from,to,mw", "AT,IT,500"),
    }
    fields = {"timeframe": "intraday", "parameters": {"hybrid_borders_intraday": reading}}
    result = Result(study(tmp_path, ["AT", "IT", "SE"], "AT,IT SE,IT", lines, tables, **fields))
    assert result.by_border() == wanted
    assert result.by_cnec("ram") == pytest.approx({"IN": 500, "OUT": 550})
    assert not result.failed()
