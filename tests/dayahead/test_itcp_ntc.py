"""Articles 19(2), 22(9) and 23: the NTCs of the third-country borders."""

import math

import numpy as np
import pytest

from dayahead.naive_transfers import iterate, overload, rows_of
from dayahead.transfer_studies import Result, hours, quantities, rows, study
from flowledger.errors import InputError

# Trade is forecast from FR over CH to IT. The tie-lines carry 2,000 MW on each border of CH and
# 4,000 MW on FR-IT, so each line's key is one third.
LINES = {
    "NORTH": (600, {"FR": 0.2}),  # FR>CH and FR>IT
    "SOUTH": (900, {"IT": -0.5}),  # CH>IT and FR>IT
    "BACK": (600, {"IT": 0.25, "FR": -0.25}),  # IT>CH, CH>FR and IT>FR
}
AGREED = "from,to,likely,constant_ntc,default_ntc,initial_ntc,exporter_increase,importer_increase"
TABLES = {
    "zone_kinds": rows("zone,kind", "CH,itcp"),
    "tie_lines": rows("from,to,fmax", "FR,CH,2000 IT,CH,2000 FR,IT,4000"),
    "itcp_borders": rows(
        AGREED, "FR,CH,true,50,700,,90,40 CH,FR,,200,150,,, CH,IT,true,60,500,,, IT,CH,,400,250,,,"
    ),
}
PLAIN = {"CH>FR": 200, "CH>IT": 600, "FR>CH": 1000, "IT>CH": 400}


def transit(folder, tables=None, lines=None, **fields):
    zones, borders = ["CH", "FR", "IT"], "CH,FR CH,IT FR,IT"
    return Result(
        study(folder, zones, borders, LINES | (lines or {}), TABLES | (tables or {}), **fields)
    )


def ntcs(result, **options):
    return result.by_border("itcp_ntc", **options)


def test_the_key_the_steps_and_the_deduction(tmp_path, cli):
    result = transit(tmp_path)
    keys = result.by_cnec("sharing_key", "sharing_keys")
    assert keys == pytest.approx({"NORTH": 1 / 3, "SOUTH": 1 / 3, "BACK": 1 / 3})
    assert ntcs(result) == PLAIN
    assert result.by_cnec("limiting", "sharing_keys") == {
        "NORTH": True,
        "SOUTH": True,
        "BACK": False,
    }
    assert result.by_cnec("ram") == pytest.approx({"NORTH": 400, "SOUTH": 600, "BACK": 450})
    assert result.by_border() == {"FR>IT": 1200, "IT>FR": 900}
    assert not result.failed()
    steps = quantities(result.run.explain(border="CH:IT"))
    assert steps["ntc_bound"]["value"] == "SOUTH direct"
    assert [steps[name]["value"] for name in ("itcp_weight", "region_weight")] == [1000, 2000]
    assert cli("verify", result.saved()).status == 0


def test_bounds_on_the_key(tmp_path):
    assert ntcs(transit(tmp_path, parameters={"highest_sharing_key": 0.25}))["FR>CH"] == 750
    assert ntcs(transit(tmp_path, parameters={"lowest_sharing_key": 0.5}))["FR>CH"] == 1500


# BOTH has a key of 1/3 too, stops FR>CH and CH>IT at x = 500 MW, and makes NORTH redundant.
# The mean of x / 1800 on SOUTH and x / 1500 on BOTH is 1/3 at x = 545.45 MW.
BOTH = {"BOTH": (600, {"FR": 0.2, "IT": -0.2})}


def test_the_adjustment_of_the_key(tmp_path):
    fixed = transit(tmp_path, lines=BOTH, parameters={"key_adjustment": "none"})
    assert ntcs(fixed) == PLAIN | {"FR>CH": 500, "CH>IT": 500}
    limited = transit(tmp_path, lines=BOTH, parameters={"largest_key_adjustment": 0.02})
    assert ntcs(limited) == PLAIN | {"FR>CH": 530, "CH>IT": 530}
    free = transit(tmp_path, lines=BOTH, parameters={"key_tolerance": 1e-5})
    assert ntcs(free) == PLAIN | {"FR>CH": 545, "CH>IT": 545}


def test_adjusted_ntcs_use_the_mean_key(tmp_path):
    lines = BOTH | {"NORTH": (480, {"FR": 0.2})}
    result = transit(tmp_path, lines=lines, parameters={"key_tolerance": 1e-5})
    keys, ntc = result.file("sharing_keys").set_index("cnec"), ntcs(result)
    assert keys.index[keys["presolved_separated"]].tolist() == ["BOTH", "NORTH", "SOUTH"]
    north, south = ntc["FR>CH"], ntc["CH>IT"]
    use = [0.2 * north / 480, 0.5 * south / 900, 0.2 * (north + south) / 600]
    assert np.mean(use) == pytest.approx(1 / 3, abs=1e-3)
    assert keys.loc["BOTH", "adjusted_key"] == pytest.approx(use[2], abs=1e-3)
    assert keys.loc["NORTH", "adjusted_key"] == keys.loc["NORTH", "sharing_key"]
    assert not result.failed()


@pytest.mark.parametrize("seed", range(3))
def test_seeded_studies_follow_the_equations(tmp_path, seed):
    rng, zones = np.random.default_rng(seed), ["CH", "FR", "IT"]
    lines = {
        f"L{n:02}": (
            rng.integers(400, 900),
            dict(zip(zones, rng.integers(-20, 20, 3) / 100, strict=True)),
        )
        for n in range(20)
    }
    result = transit(tmp_path, lines=lines, parameters={"key_adjustment": "none"})
    fmax = {("CH", "FR"): 2000, ("CH", "IT"): 2000, ("FR", "IT"): 4000}
    every = rows_of(
        result.file("cnecs").query("selected"), [*fmax, *(b[::-1] for b in fmax)], margin="ram_bn"
    )
    separated = []
    for ram, ptdf in every:
        weight = {border: mw * abs(ptdf[border]) for border, mw in fmax.items()}
        separated.append((ram * (1 - weight["FR", "IT"] / sum(weight.values())), ptdf))
    plain = iterate(separated, [("FR", "CH"), ("CH", "IT")])
    assert ntcs(result) == PLAIN | {">".join(b): math.floor(mw + 1e-9) for b, mw in plain.items()}
    offered = ntcs(result) | result.by_border()
    assert overload(every, {tuple(b.split(">")): mw for b, mw in offered.items()}) <= 1e-9


def test_nominations_come_off_the_offer_and_stay_deducted(tmp_path):
    result = transit(tmp_path, {"nominations": rows("from,to,mw", "FR,CH,300")})
    assert ntcs(result) == PLAIN | {"FR>CH": 700}
    assert result.by_cnec("ram")["NORTH"] == pytest.approx(400)


def test_the_unlikely_direction_counts_with_its_probability(tmp_path):
    result = transit(tmp_path, parameters={"wrong_forecast_probability": 0.2})
    assert ntcs(result) == PLAIN
    assert result.by_cnec("f_itcp") == pytest.approx({"NORTH": 200, "SOUTH": 300, "BACK": 30})


def test_unlikely_ntcs_may_come_off_the_separated_margin(tmp_path):
    # IT>CH loads NORTH with 0.1, so its key is 600 / 1000, and the 400 MW take 40 of the 360.
    lines = {"NORTH": (600, {"FR": 0.2, "IT": 0.1})}
    assert ntcs(transit(tmp_path, lines=lines))["FR>CH"] == 1800
    other = {"unlikely_ntcs": "separated", "key_adjustment": "none"}
    assert ntcs(transit(tmp_path, lines=lines, parameters=other))["FR>CH"] == 1600


def test_the_forecast_follows_the_exchanges(tmp_path):
    tables = {
        "itcp_borders": TABLES["itcp_borders"].replace("true", ""),
        "exchanges": rows("from,to,mw", "IT,CH,30 CH,IT,10"),
    }
    result = transit(tmp_path, tables, {"BACK": (600 + 5, {"IT": 0.25, "FR": -0.25})})
    assert ntcs(result) == {"CH>FR": 200, "CH>IT": 60, "FR>CH": 50, "IT>CH": 813}
    assert result.failed() == {"some_direction_is_likely"}


def test_an_initial_ntc_beyond_the_separated_margin_gets_a_finding(tmp_path):
    agreed = TABLES["itcp_borders"].replace("700,,", "700,1200,")
    result = transit(tmp_path, {"itcp_borders": agreed})
    assert ntcs(result)["FR>CH"] == 1200
    assert "ntcs_fit_separated_margin" in result.failed()


def test_a_limit_on_a_set_is_shared_by_the_key(tmp_path):
    result = transit(tmp_path, {"set_constraints": rows("zone,direction,mw", "IT,import,900")})
    assert (ntcs(result)["CH>IT"], result.by_border()["FR>IT"]) == (300, 600)
    assert result.file("ntc_limiting_constraints")["constraint"].tolist() == ["IT:import"]
    tables = {
        "set_constraints": rows("zone,direction,mw", "IT,import,450"),
        "interconnector_sets": rows("from,to,zone", "CH,IT,IT"),
    }
    assert ntcs(transit(tmp_path, tables))["CH>IT"] == 450


def test_ramped_ntcs_reach_the_ram_and_then_the_ramped_atcs(tmp_path):
    tables = {"ramping_constraints": rows("zone,direction,mw,itcp_mw", "IT,import,1000,100")}
    lines = {"SOUTH": ({"s1": 900, "s2": 300}, {"IT": -0.5})}
    result = transit(tmp_path, tables, lines, scenarios=hours(2))
    assert result.series("CH>IT", "itcp_ntc") == [300, 200]
    assert result.file("cnecs").query("cnec == 'SOUTH'")["ram"].tolist() == pytest.approx(
        [750, 200]
    )
    assert result.series("FR>IT") == [1400, 400]
    assert not result.failed()


def test_a_spanned_time_unit_has_the_default_ntcs(tmp_path):
    lines = {name: ({"s1": ram, "s3": ram}, ptdf) for name, (ram, ptdf) in LINES.items()}
    tables = {"ramping_constraints": rows("zone,direction,mw", "IT,import,1000")}
    result = transit(tmp_path, tables, lines, scenarios=hours(3))
    assert ntcs(result, scenario="s2") == {"CH>FR": 150, "CH>IT": 500, "FR>CH": 740, "IT>CH": 250}
    assert result.series("FR>IT") == [1200, 1300, 1200]


def test_given_ntcs_need_nothing_else(tmp_path):
    given = rows("from,to,mw", "FR,CH,500 CH,FR,0 CH,IT,100 IT,CH,0")
    result = transit(tmp_path, {"itcp_ntc": given, "itcp_borders": None, "tie_lines": None})
    assert result.by_cnec("f_itcp") == pytest.approx({"NORTH": 100, "SOUTH": 50, "BACK": 0})
    assert "sharing_keys" not in result.files


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"tie_lines": rows("from,to,fmax", "FR,CH,2000 IT,CH,2000")}, "tie-lines of FR>IT"),
        ({"itcp_borders": TABLES["itcp_borders"].replace("CH,FR,,", "CH,FR,true,")}, "or both"),
        (
            {"itcp_borders": TABLES["itcp_borders"].replace(",400,", ",,")},
            "constant_ntc.*IT>CH|IT>CH.*constant_ntc",
        ),
        (
            {"itcp_borders": TABLES["itcp_borders"] + "FR,IT,,5,,,,\n"},
            r"csv:6.*no border of a third",
        ),
        ({"itcp_ntc": rows("from,to,mw", "FR,CH,500")}, "itcp_ntc.csv.*CH>FR"),
    ],
)
def test_bad_input(tmp_path, tables, said):
    with pytest.raises(InputError, match=f"(?s){said}"):
        transit(tmp_path, tables)


def test_with_no_forecast_direction_both_ntcs_count_in_full(tmp_path):
    given = rows("from,to,mw", "FR,CH,500 CH,FR,100 CH,IT,100 IT,CH,100")
    tables = {"itcp_ntc": given, "itcp_borders": None, "tie_lines": None}
    result = transit(tmp_path, tables, parameters={"wrong_forecast_probability": 0.2})
    assert result.by_cnec("f_itcp") == pytest.approx({"NORTH": 100, "SOUTH": 50, "BACK": 50})


def test_default_ntcs_count_in_full(tmp_path):
    lines = {name: ({"s1": ram, "s3": ram}, ptdf) for name, (ram, ptdf) in LINES.items()}
    doubt = {"wrong_forecast_probability": 0.2}
    result = transit(tmp_path, None, lines, scenarios=hours(3), parameters=doubt)
    assert result.series("IT>CH", "itcp_ntc", "deducted") == [80, 250, 80]


@pytest.mark.parametrize(("mw", "is_told"), [(599, True), (600, False)])
def test_ntcs_above_a_global_constraint_are_told(tmp_path, mw, is_told):
    tables = {"global_constraints": rows("zone,direction,mw", f"IT,import,{mw}")}
    assert ("ntcs_fit_global_limit" in transit(tmp_path, tables).failed()) == is_told
