"""Article 24: the reference case, a plain loop, and small studies worked out by hand."""

import math

import numpy as np
import pandas as pd
import pytest

import flowledger
from dayahead.law_studies import CASE, NEW, OLD
from dayahead.naive_transfers import iterate, overload, rows_of
from dayahead.transfer_studies import Result, hours, quantities, rows, study
from flowledger import domain
from flowledger.errors import InputError
from flowledger.runs.results import presolving
from studies import copy_case

# AT and FR export to IT. Both imports load IN, and each export has a line of its own.
LINES = {
    "IN": (600, {"AT": 0.2, "FR": 0.4}),
    "OUT_AT": (300, {"AT": -0.5}),
    "OUT_FR": (200, {"FR": -0.25}),
}
PLAIN = {"AT>IT": 1500, "FR>IT": 750, "IT>AT": 600, "IT>FR": 800}
NOMINATED = rows("from,to,mw", "AT,IT,100")
LTA = rows("from,to,mw", "AT,IT,1000 FR,IT,200 IT,AT,50")


def star(folder, tables=None, lines=None, **fields):
    return Result(
        study(folder, ["AT", "FR", "IT"], "AT,IT FR,IT", LINES | (lines or {}), tables, **fields)
    )


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return Result(copy_case(CASE, tmp_path_factory.mktemp("atc") / "case"))


def test_the_reference_case_matches_exactly(case):
    key = ["scenario", "from", "to"]
    found = pd.read_csv(case.saved() / "atc.csv")
    wanted = pd.read_csv(CASE / "expected" / NEW / "atc.csv")
    assert list(found)[:4] == [*key, "mw"]
    assert found.set_index(key)["mw"].to_dict() == wanted.set_index(key)["mw"].to_dict()


def test_the_cases_atcs_fit_every_row_and_its_limiting_rows_are_the_plain_loops(case):
    atc = {tuple(border.split(">")): mw for border, mw in case.by_border().items()}
    links = {("BE", "DE"): ("ALBE", "ALDE"), ("DE", "BE"): ("ALDE", "ALBE")}
    every = pd.concat([case.file("cnecs").query("selected"), case.file("limits")])
    assert overload(rows_of(every.query("scenario == 's1'"), atc, links), atc) <= 1e-9
    kept = case.file("domain").query("scenario == 's1'")
    plain = iterate(own := rows_of(kept, atc, links), list(atc))
    limiting = kept[[overload([row], plain) >= -0.1 for row in own]]
    found = case.file("atc_limiting_cnecs").query("scenario == 's1'")
    assert found["cnec"].tolist() == limiting.query("kind == 'cnec'")["cnec"].tolist()
    limits = case.file("atc_limiting_constraints").query("scenario == 's1'")["constraint"]
    assert limits.tolist() == limiting.query("kind != 'cnec'")["constraint"].tolist()
    assert limits.tolist() == ["PL:export"]
    names = {*(found["cnec"] + " " + found["direction"]), *limits}
    assert set(case.by_border(column="limited_by").values()) <= names


def test_each_domain_is_presolved_once(monkeypatch):
    sizes, presolve = [], domain.presolve
    monkeypatch.setattr(presolving, "_known", {})
    monkeypatch.setattr(domain, "presolve", lambda *a: sizes.append(a[0].ram.sum()) or presolve(*a))
    run = flowledger.run(CASE)
    final = pd.concat([run.cnecs.query("selected"), run.limits]).groupby("scenario")["ram"].sum()
    assert [np.isclose(sizes, mw).sum() for mw in final] == [1, 1]


@pytest.mark.parametrize("seed", range(4))
def test_seeded_studies_follow_the_plain_loop(tmp_path, seed):
    rng, zones = np.random.default_rng(seed), ["AT", "CZ", "DE", "PL"]
    lines = {
        f"L{n:02}": (
            rng.integers(200, 900),
            dict(zip(zones, rng.integers(-30, 30, 4) / 100, strict=True)),
        )
        for n in range(25)
    }
    tables = {"nominations": rows("from,to,mw", "AT,CZ,300 PL,DE,150")}
    result = Result(study(tmp_path, zones, "AT,CZ AT,DE CZ,DE CZ,PL DE,PL", lines, tables))
    atc = {tuple(border.split(">")): mw for border, mw in result.by_border().items()}
    plain = iterate(rows_of(result.file("domain"), atc), list(atc))
    assert atc == {border: math.floor(mw + 1e-9) for border, mw in plain.items()}
    assert overload(rows_of(result.file("cnecs").query("selected"), atc), atc) <= 1e-9


def test_equal_shares_and_the_explanation(tmp_path):
    result = star(tmp_path)
    assert result.by_border() == PLAIN
    assert not result.failed()
    steps = quantities(result.run.explain(border="FR:IT"))
    assert (steps["atc"]["value"], steps["atc_bound"]["value"]) == (750, "IN direct")
    assert steps["ram"]["value"] == pytest.approx(600)
    assert steps["given_fref"]["source"].startswith("flows.csv:2")


def test_a_redundant_row_takes_no_part(tmp_path):
    # With a share of it, AT>IT would start with 290 / 0.2 in place of 300 / 0.2.
    lines = {"A": (700, {"AT": 0.2}), "B": (400, {"FR": 0.4}), "Z": (580, {"AT": 0.19, "FR": 0.38})}
    assert star(tmp_path, lines=lines).by_border() == PLAIN


def test_nominations_come_off_the_ram_in_2026_and_off_the_atc_in_2025(tmp_path):
    tables = {"nominations": NOMINATED}
    assert star(tmp_path, tables).by_border() == PLAIN | {"AT>IT": 1450, "FR>IT": 725, "IT>AT": 700}
    assert star(tmp_path, tables, methodology=OLD).by_border() == PLAIN | {"AT>IT": 1400}


def test_2025_starts_from_the_ltas_under_the_margin_approach(tmp_path):
    # The LTAs take 200 + 80 of IN. Each border gets half of the other 320 MW.
    tables, margin = {"nominations": NOMINATED, "lta": LTA}, {"lta_inclusion": "margin"}
    result = star(tmp_path, tables, methodology=OLD, parameters=margin)
    assert result.by_border() == PLAIN | {"AT>IT": 1000 + 800 - 100, "FR>IT": 200 + 400}


@pytest.mark.parametrize("version", [OLD, NEW])
def test_with_lta_inclusion_the_atc_is_lta_less_ltn(tmp_path, version):
    result = star(tmp_path, {"nominations": NOMINATED, "lta": LTA}, methodology=version)
    assert result.by_border() == {"AT>IT": 900, "FR>IT": 200, "IT>AT": 50, "IT>FR": 0}
    assert "atc_limiting_cnecs" not in result.files


def test_a_border_that_nothing_bounds_is_blank(tmp_path):
    result = star(tmp_path, lines={"OUT_FR": (200, {"AT": -0.1})})
    atc = result.by_border()
    assert math.isnan(atc.pop("IT>FR"))
    assert atc == {"AT>IT": 1500, "FR>IT": 750, "IT>AT": 600}
    assert "atc_is_bounded" in result.failed()


def test_a_negative_margin_counts_as_zero_and_no_row_is_exceeded(tmp_path):
    # AT must import 1,000 MW, which makes OWN redundant. Without an ATC of AT, it binds FR>IT.
    tables = {"external_constraints": rows("zone,direction,mw", "AT,export,-1000")}
    lines = {
        "IN": (600, {"FR": 0.4}),
        "OUT_AT": (900, {"AT": -0.5}),
        "OWN": (450, {"AT": 0.2, "FR": 0.4}),
    }
    result = star(tmp_path, tables, lines)
    assert not result.by_cnec("presolved")["OWN"]
    # The steps halve what is left, and end just under 1,125 MW.
    assert result.by_border() == {"AT>IT": 0, "FR>IT": 1124, "IT>AT": 1800, "IT>FR": 800}


@pytest.mark.parametrize(
    ("reading", "wanted"), [("split", [750, 1500, 750]), ("own", [1000, 2000, 500])]
)
def test_ac_and_hvdc_routes_of_one_border(tmp_path, reading, wanted):
    link = {"hvdc": rows("id,from,to,from_hub,to_hub,mptc", "DC,AT,IT,VA,VI,5000")}
    borders = rows("from,to,link", "AT,IT, AT,IT,DC FR,IT,")
    lines = LINES | {"IN": (600, {"AT": 0.2, "FR": 0.4, "VA": 0.1})}
    zones, parameters = ["AT", "FR", "IT"], {"route_shares": reading}
    result = Result(
        study(tmp_path, zones, borders, lines, link, ["VA", "VI"], parameters=parameters)
    )
    imports = result.file("atc").query("to == 'IT'")
    assert imports["link"].tolist() == ["", "DC", ""]
    assert imports["mw"].tolist() == wanted


def test_a_global_constraint_is_a_row_after_outside_capacity_and_nominations(tmp_path):
    tables = {
        "global_constraints": rows("zone,direction,mw,mw_2,mw_3", "IT,import,1600,1500,1700"),
        "outside_capacities": rows("zone,direction,mw", "IT,import,400"),
        "nominations": NOMINATED,
    }
    result = star(tmp_path, tables)
    assert result.by_border() == PLAIN | {"AT>IT": 500, "FR>IT": 500, "IT>AT": 700}
    assert result.file("atc_limiting_constraints")["ram"].tolist() == [1000]
    assert not result.failed()


def test_a_set_is_split_after_the_steps_in_proportion_to_the_atcs(tmp_path):
    result = star(tmp_path, {"set_constraints": rows("zone,direction,mw", "IT,import,1000")})
    assert result.by_border() == PLAIN | {"AT>IT": 666, "FR>IT": 333}
    assert not result.failed()


def test_a_set_of_some_borders_beside_a_regional_constraint(tmp_path):
    tables = {
        "set_constraints": rows("zone,direction,mw", "IT,import,400"),
        "interconnector_sets": rows("from,to,zone", "AT,IT,IT"),
        "external_constraints": rows("zone,direction,mw", "IT,import,1300"),
        "nominations": NOMINATED,
    }
    assert star(tmp_path, tables).by_border() == PLAIN | {"AT>IT": 300, "FR>IT": 600, "IT>AT": 700}


def test_a_set_bounds_a_border_that_no_row_does(tmp_path):
    tables = {"set_constraints": rows("zone,direction,mw", "IT,export,900")}
    result = star(tmp_path, tables, {"OUT_FR": (200, {"AT": -0.1})})
    assert result.by_border() == PLAIN | {"IT>AT": 360, "IT>FR": 540}


def test_ltas_over_an_allocation_constraint_get_a_finding(tmp_path):
    tables = {"lta": LTA, "set_constraints": rows("zone,direction,mw", "IT,import,1000")}
    result = star(tmp_path, tables)
    assert result.by_border()["AT>IT"] == 1000
    assert "atcs_fit_set" in result.failed()


EARLIER = "s2,AT,IT,900 s2,FR,IT,300 s2,IT,AT,200 s2,IT,FR,600"


def test_earlier_atcs_are_capped_in_proportion_before_nominations(tmp_path):
    tables = {
        "earlier_atc": rows("scenario,from,to,mw", EARLIER),
        "global_constraints": rows("scenario,zone,direction,mw", "s2,IT,import,600"),
        "set_constraints": rows("scenario,zone,direction,mw", "s2,IT,export,200"),
        "nominations": rows("scenario,from,to,mw", "s2,AT,IT,100"),
    }
    result = star(tmp_path, tables, scenarios=hours(2))
    assert result.by_border() == PLAIN
    assert result.by_border(scenario="s2") == {
        "AT>IT": 350,
        "FR>IT": 150,
        "IT>AT": 50,
        "IT>FR": 150,
    }
    assert result.series("AT>IT", column="method") == ["iteration", "earlier"]


def test_earlier_atcs_are_ramped_before_nominations(tmp_path):
    """Imports of 400 and 1,200 MW become 400 and 600, and only then 100 MW are nominated."""
    first = "s1,AT,IT,300 s1,FR,IT,100 s1,IT,AT,0 s1,IT,FR,0"
    tables = {
        "earlier_atc": rows("scenario,from,to,mw", f"{first} {EARLIER}"),
        "ramping_constraints": rows("zone,direction,mw", "IT,import,200"),
        "nominations": rows("scenario,from,to,mw", "s2,AT,IT,100"),
    }
    result = star(tmp_path, tables, scenarios=hours(2))
    assert result.series("AT>IT") == [300, 350]
    assert result.series("FR>IT") == [100, 150]


def test_earlier_atcs_must_be_whole(tmp_path):
    tables = {"earlier_atc": rows("scenario,from,to,mw", EARLIER.rsplit(" ", 1)[0])}
    with pytest.raises(InputError, match=r"(?s)earlier_atc\.csv.*IT>FR"):
        star(tmp_path, tables, scenarios=hours(2))


@pytest.mark.parametrize("table", ["external_constraints", "global_constraints"])
@pytest.mark.parametrize(
    ("options", "mw"),
    [({}, 100), ({"parameters": {"ram_floor": 0.05}}, 25), ({"without": [f"{NEW}/floors"]}, 5)],
)
def test_a_global_constraint_has_the_floor_of_a_regional_one(tmp_path, table, options, mw):
    """Nominations leave 10 of 1,000 MW, and two borders share that or the floor."""
    tables = {
        table: rows("zone,direction,mw", "IT,import,1000"),
        "nominations": rows("from,to,mw", "AT,IT,990"),
    }
    path = study(tmp_path, ["AT", "FR", "IT"], "AT,IT FR,IT", LINES, tables)
    found = Result(path, **options).by_border()
    assert (found["AT>IT"], found["FR>IT"]) == (mw, mw)
