"""From circumstances to the CVA, on the grid of `cases.loop`."""

import pytest
from pytest import approx

from validation.cases import ACTIONS, CNECS, LOOP, element, loop, redispatch, validate

WORST = "max TIE direct"
OWN = "circumstance,hub,mw\n"
REJECT = "circumstance,tso,justification\n"


def mw(expected):
    return approx(expected, abs=1e-4)


def own(**exports):
    return OWN + "".join(f"{name},AT,{x}\n{name},CZ,{-x}\n" for name, x in exports.items())


def test_a_circumstance_that_overloads_a_line_leaves_the_domain(tmp_path):
    found = validate(tmp_path)
    assert found.positions.loc[WORST, "AT"][["mw", "alternative_mw"]].tolist() == mw([1050, 750])
    circumstance = found.circumstances.loc[WORST]
    assert circumstance[["violation", "alternative_distance"]].tolist() == mw([200, 600])
    assert circumstance[["possible", "realised", "possible_after_cva"]].tolist() == [1, 0, 0]
    assert found.cva == mw({"TIE direct": 200})
    assert found.reach() == mw(750)
    assert found.violations["remaining_violation"].tolist() == mw([0])
    assert not found.said("no_violation_remains") and not found.said("circumstance_is_excluded")


def test_one_that_redispatch_can_cure_gets_no_cva(tmp_path):
    found = validate(tmp_path, {"remedial_actions": ACTIONS + redispatch(2000)})
    assert found.cva == {} and found.reach() == mw(1050)
    assert found.circumstances.loc[WORST, "realised"]
    assert dict(found.actions[["action", "setting"]].values) == mw({"down": -600, "up": 600})
    flows = found.violations.loc[WORST, "TIE", "direct"]
    assert flows[["shifted_flow", "remedied_flow", "violation"]].tolist() == mw([1200, 1000, 0])


@pytest.mark.parametrize(
    ("offered", "tables", "parameters"),
    [
        (240, {}, {}),
        (2000, {}, {"most_redispatch": 240}),
        (2000, {"action_limits": "tso,max_redispatch\nT1,240\n"}, {}),
        (2000, {"action_limits": "actions,max_redispatch\ndown,240\n"}, {}),
    ],
)
def test_all_the_redispatch_there_is_comes_before_a_reduction(
    tmp_path, offered, tables, parameters
):
    tables = tables | {"remedial_actions": ACTIONS + redispatch(offered)}
    found = validate(tmp_path, tables, parameters=parameters)
    assert found.cva == mw({"TIE direct": 200 - 240 / 3})
    assert found.circumstances.loc[WORST, ["violation", "redispatch"]].tolist() == mw([120, 240])


@pytest.mark.parametrize(("most", "cva"), [(1, {"TIE direct": 200}), (2, {})])
def test_redispatch_takes_two_actions(tmp_path, most, cva):
    tables = {"remedial_actions": ACTIONS + redispatch(2000)}
    assert validate(tmp_path, tables, parameters={"most_remedies": most}).cva == mw(cva)


def test_the_shift_uses_up_the_redispatch_potential(tmp_path):
    # A2 gives a quarter of x, so A1-B has 500 + 7x/12 and x reaches 1,200. Of A2's 480 MW, x/4
    # go to the shift: 500 + 7x/12 - (480 - x/4)/3 = 1,000 at x = 990.
    tables = {
        "gsk": "zone,node,factor\nAT,GA1,3\nAT,GA2,1\nCZ,GB,1\n",
        "remedial_actions": ACTIONS + redispatch(480),
    }
    found = validate(tmp_path, tables)
    up = found.actions.set_index("action").loc["up"]
    assert up[["potential_up", "setting", "alternative_setting"]].tolist() == mw([180, 180, 232.5])
    assert found.reach() == mw(990)


@pytest.mark.parametrize(
    ("bounds", "diverted", "reach"), [("kept", 300, 900), ("ignored", 0, 6000 / 7)]
)
def test_a_generator_stops_at_its_bound(tmp_path, bounds, diverted, reach):
    # A1 has room for 600 MW. Past that A2 gives all, and A1-B has 500 + 400 + (x - 600)/3.
    tables = {"gsk": "zone,node,factor\nAT,GA1,3\nAT,GA2,1\nCZ,GB,1\n"}
    found = validate(tmp_path, tables, loop(max_p=2100), {"generator_bounds": bounds})
    assert found.positions.loc[WORST, "AT"][["mw", "diverted"]].tolist() == mw([1200, diverted])
    assert found.reach() == mw(reach)


def test_a_shift_past_all_bounds_is_reported(tmp_path):
    found = validate(tmp_path, grid=loop(max_p=2500))
    assert found.positions.loc[(WORST, "AT"), "beyond_bounds"] == mw(50)
    assert "past their bounds by 50 MW" in found.said("shift_within_bounds")[0]


@pytest.mark.parametrize(
    ("keys", "max_p", "export"), [("AT,GA1,1", 2400, 900), ("AT,GA1,9\nAT,LA2,1", 2400, 1000)]
)
def test_circumstances_may_be_kept_to_what_the_generators_can_give(tmp_path, keys, max_p, export):
    tables = {"gsk": f"zone,node,factor\n{keys}\nCZ,GB,1\n"}
    found = validate(tmp_path, tables, loop(max_p), {"circumstance_range": "generators"})
    assert found.positions.loc[WORST, "AT"][["mw", "beyond_bounds"]].tolist() == mw([export, 0])


def test_the_floor_caps_the_cva_and_the_rest_is_reported(tmp_path):
    found = validate(tmp_path, parameters={"cva_floor": 0.62})
    assert found.cva == mw({"TIE direct": 80})
    assert found.violations["remaining_violation"].tolist() == mw([120])
    assert "overload it by 120 MW" in found.said("no_violation_remains")[0]
    assert "caps it at 80 MW" in found.said("cva_within_floor")[0]


def test_a_floor_above_the_ram_leaves_the_circumstance_possible(tmp_path):
    found = validate(tmp_path, parameters={"cva_floor": 0.8})
    assert found.cva == {} and found.circumstances.loc[WORST, "possible_after_cva"]
    assert found.said("circumstance_is_excluded")


# Two elements that are no CNECs: A1-A2 reaches 1,200 MW at x = 600, and A2-B, against its
# direction, 600 MW at x = -300.
WATCHED = element("IN", "A1-A2", 1200, role="validation")
WIDE = CNECS + element("TIE", "A1-B", 1000, extra=500)


def test_an_element_that_is_no_cnec_is_guarded_by_one(tmp_path):
    cnecs = WIDE + WATCHED + element("OUT", "A2-B", 600, role="validation")
    found = validate(tmp_path, {"cnecs": cnecs})
    assert found.cva == mw({"TIE direct": 700 - 400, "TIE opposite": 1400 - 200})
    guards = found.file("circumstance_cva", "circumstance")
    assert guards["guarded_element"].to_dict() == {
        "max IN direct": "IN direct",
        "max OUT opposite": "OUT opposite",
    }
    assert guards["effectiveness"].tolist() == mw([0.5, 0.5])


def test_a_cnec_that_is_not_effective_enough_gets_no_cva(tmp_path):
    found = validate(tmp_path, {"cnecs": WIDE + WATCHED}, None, {"effectiveness_threshold": 0.51})
    assert found.cva == {}
    assert found.violations["remaining_violation"].tolist() == mw([150])


@pytest.mark.parametrize(
    ("rejected", "cva"), [("", 300), ("low", 300), ("high", 200), ("high low", 0)]
)
def test_the_largest_cva_holds_and_a_rejection_recomputes_it(tmp_path, rejected, cva):
    # With A2 as a zone, A1-B carries 2/3 of AT and 1/3 of PL. It has a RAM of 900 MW and can take
    # 600 MW. In `low`, redispatch adds 100 MW to that; in `high`, the shift has left it no room.
    tables = {
        "borders": "from,to\nAT,CZ\nAT,PL\nCZ,PL\n",
        "nodes": "node,zone\nA1,AT\nA2,PL\nB,CZ\n",
        "gsk": "zone,node,factor\nAT,GA1,1\nPL,GA2,1\nCZ,GB,1\n",
        "cnecs": LOOP["cnecs"] + element("WEAK", "A1-B", 600, role="validation"),
        "remedial_actions": ACTIONS + redispatch(2100),
        "circumstances": OWN + "low,AT,1800\nlow,PL,-1000\nlow,CZ,-800\n"
        "high,AT,900\nhigh,PL,900\nhigh,CZ,-1800\n",
        "rejections": REJECT + "".join(f"{name},T1,Out of date\n" for name in rejected.split()),
    }
    parameters = {"circumstance_count": 0, "most_redispatch": 300}
    found = validate(tmp_path, tables, None, parameters, zones=["AT", "CZ", "PL"])
    needed = found.file("circumstance_cva", "circumstance")["needed_cva"]
    assert needed.to_dict() == mw({"high": 300, "low": 200})
    assert found.run.cnecs["cva"].max() == mw(cva)
    assert found.circumstances["rejected_by"].dropna().index.tolist() == rejected.split()
    assert len(found.said("no_circumstance_rejected")) == len(rejected.split())


@pytest.mark.parametrize(("given", "cva"), [(50, 200), (600, 600)])
def test_a_given_cva_counts_like_a_circumstance(tmp_path, given, cva):
    table = f"cnec,direction,tso,reason,justification,cva\nTIE,direct,T1,security,Studied,{given}\n"
    found = validate(tmp_path, {"validation": table})
    assert found.cva == mw({"TIE direct": cva})
    assert bool(found.said("given_cva_keeps_floor")) == (given == 600)


@pytest.mark.parametrize(
    ("settings", "cva"),
    [({"extra": 150}, 50), ({"mode": "scanned"}, 0), ({"mode": "ignored"}, 0)],
)
def test_a_tso_may_raise_a_limit_scan_an_element_or_ignore_it(tmp_path, settings, cva):
    tables = {
        "cnecs": CNECS + element("TIE", "A1-B", 1000, **settings),
        "circumstances": own(x=1050),
    }
    assert validate(tmp_path, tables).run.cnecs["cva"].max() == mw(cva)


@pytest.mark.parametrize(("threshold", "redispatched"), [(50, 150), (20, 60)])
def test_a_scanned_element_limits_the_remedies(tmp_path, threshold, redispatched):
    # With 600 MW less from A1 to A2, x reaches 1,350 and overloads A1-B by 200 MW. A2-B then has
    # 150 MW, and each MW of redispatch adds 1/3 MW.
    grid = loop()
    scanned = element("SCAN", "A2-B", 100, direction="direct", role="validation", mode="scanned")
    grid.network.update_loads(id="LA2", p0=1400)
    grid.network.update_generators(id="GA1", target_p=900)
    tables = {
        "cnecs": LOOP["cnecs"] + scanned,
        "remedial_actions": ACTIONS + redispatch(2000),
    }
    parameters = {"scanned_threshold": threshold, "r_amr": 0.9}
    found = validate(tmp_path, tables, grid, parameters)
    assert found.circumstances.loc[WORST, "redispatch"] == mw(redispatched)


def test_a_circumstance_outside_the_domain_gives_no_cva(tmp_path):
    found = validate(
        tmp_path, {"circumstances": own(far=1200, near=300)}, None, {"circumstance_count": 0}
    )
    assert found.circumstances[["possible", "violation"]].values.tolist() == [[0, mw(300)], [1, 0]]
    assert found.cva == {} and "`far` is outside" in found.said("circumstance_is_possible")[0]


def test_a_time_unit_with_no_overload_still_has_one_circumstance(tmp_path):
    found = validate(tmp_path, parameters={"r_amr": 0.2})
    assert found.circumstances["realised"].tolist() == [True] and found.cva == {}


@pytest.mark.parametrize(("allocated", "export", "left"), [(900, 1050, 100), (1200, 1200, 300)])
def test_the_lta_domain_counts_before_and_after_cva(tmp_path, allocated, export, left):
    found = validate(tmp_path, {"lta": f"from,to,mw\nAT,CZ,{allocated}\n"})
    assert found.positions.loc[(WORST, "AT"), "mw"] == mw(export)
    assert found.cva == mw({"TIE direct": 200})
    assert found.violations["remaining_violation"].tolist() == mw([left])
    assert found.circumstances.loc[WORST, "possible_after_cva"] == (allocated == export)


def test_a_limit_bounds_the_circumstances(tmp_path):
    found = validate(tmp_path, {"external_constraints": "zone,direction,mw\nAT,export,900\n"})
    assert found.positions.loc[(WORST, "AT"), "mw"] == mw(900)
    assert found.cva == mw({"TIE direct": 200})
