"""Each kind of remedy comes before a reduction, within what is on offer."""

import itertools

import numpy as np
import pytest
from pytest import approx

from grid import oracle
from validation.cases import ACTIONS, CNECS, LOOP, element, loop, redispatch, validate

ONLY_OWN = {"circumstance_count": 0}


def watched(fmax, tables, export=900):
    """The domain is wide, so that only the element WEAK on A1-B limits the export."""
    cnecs = CNECS + element("TIE", "A1-B", 5000) + element("WEAK", "A1-B", fmax, role="validation")
    own = f"circumstance,hub,mw\nx,AT,{export}\nx,CZ,{-export}\n"
    return {"cnecs": cnecs, "circumstances": own} | tables


def settings(found, column="setting"):
    return dict(found.actions[["action", column]].dropna().values)


def with_shifters(*starts):
    grid = loop()
    for number, tap in enumerate(starts):
        grid.bus(f"M{number}", country="AT").line(f"M{number}", "B", x=20)
        grid.transformer(f"P{number}", "A1", f"M{number}", x=30 + 10 * number)
        grid.taps(f"P{number}", "pst", tap=tap)
    return grid


@pytest.mark.parametrize(
    ("ranges", "group", "most"),
    [
        ([(-2, 2), (-2, 2)], "", None),
        ([(-2, 2), (-2, 1)], "twins", None),
        ([(-2, 2), (-2, 2)], "", 1),
        ([(1, 1), (-2, -2)], "", None),
    ],
)
def test_taps_equal_a_search_of_every_position(tmp_path, ranges, group, most):
    starts, rows = (
        (0, -1),
        [f"P{n},pst,P{n},preventive,,{a},{b},{group},T1\n" for n, (a, b) in enumerate(ranges)],
    )
    tables = watched(600, {"remedial_actions": ACTIONS + "".join(rows)})
    parameters = ONLY_OWN | ({"most_remedies": most} if most else {})
    found = validate(tmp_path, tables, with_shifters(*starts), parameters)

    network, flows = oracle.opened(tmp_path / "study" / "synthetic.xiidm"), {}
    network.update_generators(id=["GA1", "GB"], target_p=[2400, 3100])
    offered = [{start, *range(a, b + 1)} for start, (a, b) in zip(starts, ranges, strict=True)]
    for taps in itertools.product(*offered):
        moved = np.not_equal(taps, starts).sum()
        if moved <= (most or 2) and (not group or not moved or taps[0] == taps[1]):
            network.update_phase_tap_changers(id=["P0", "P1"], tap=list(taps))
            flows[taps] = oracle.dc(network, "B")["p_1"]["A1-B"]
    assert flows[starts] > min(flows.values()) > 600
    assert found.circumstances.loc["x", "violation"] == approx(min(flows.values()) - 600, abs=1e-6)


def test_a_tap_that_costs_nothing_comes_before_redispatch(tmp_path):
    actions = ACTIONS + "P0,pst,P0,preventive,,-2,2,,T1\n" + redispatch(2000)
    found = validate(
        tmp_path, watched(920, {"remedial_actions": actions}), with_shifters(0), ONLY_OWN
    )
    assert list(settings(found)) == ["P0"] and found.cva == {}


@pytest.mark.parametrize(
    ("low", "high", "change"), [(-500, 500, 150), (-500, 190, 90), (300, 300, 200)]
)
def test_a_link_takes_flow_off_the_line(tmp_path, low, high, change):
    # With the link at 100 MW, A1-B has 500 + 2(900 - 100)/3, which is 100 MW too much.
    grid = loop().hvdc("DC", "A1", "B", 100)
    grid.network.update_vsc_converter_stations(id=["DC.1", "DC.2"], loss_factor=[0, 0])
    grid.network.update_hvdc_lines(id="DC", r=0)
    tables = {
        "remedial_actions": ACTIONS + f"DC,hvdc,DC,preventive,,{low},{high},,T1\n",
        "exchanges": "from,to,mw\nAT,CZ,0\n",
    }
    found = validate(tmp_path, watched(2800 / 3, tables), grid, ONLY_OWN)
    assert settings(found) == approx({"DC": change})
    assert found.circumstances.loc["x", "violation"] == approx(max(100 - change * 2 / 3, 0))


def test_the_exchange_over_a_link_uses_up_its_range(tmp_path):
    # The market sends 400 MW over the link, so 100 MW are left: A1-B has 500 + 2(1500 - 500)/3.
    tables = {
        "borders": "from,to,link\nAT,CZ,\nAT,CZ,K\n",
        "hvdc": "id,from,to,from_hub,to_hub,mptc,from_node,to_node\nK,AT,CZ,KA,KB,500,DC.1,DC.2\n",
        "remedial_actions": ACTIONS + "DC,hvdc,DC,preventive,,-500,500,,T1\n",
        "circumstances": "circumstance,hub,mw\nx,AT,1500\nx,CZ,-1500\nx,KA,-400\nx,KB,400\n",
    }
    found = validate(tmp_path, watched(1000, tables), loop().hvdc("DC", "A1", "B", 0), ONLY_OWN)
    assert found.actions[["setting", "potential_up"]].values.tolist() == [approx([100, 100])]
    assert found.circumstances.loc["x", "violation"] == approx(500 / 3)
    assert found.positions.loc[("x", "AT"), "alternative_mw"] == approx(1250)


def after_loss(actions, instant=""):
    """With A1-A2 lost, A1-B carries all of A1's 2,400 MW. It may take 2,100 MW."""
    tables = watched(5000, {"contingencies": "contingency,element\nN,A1-A2\n"})
    rows = (tables["cnecs"] + element("N1", "A1-B", 2100, "N", role="validation")).splitlines()
    cells = ["instant", "", "", instant]
    cnecs = "".join(f"{row},{cell}\n" for row, cell in zip(rows, cells, strict=True))
    return tables | {"cnecs": cnecs, "remedial_actions": ACTIONS + actions}


@pytest.mark.parametrize(("instant", "violation"), [("curative", 0), ("outage", 300)])
def test_a_curative_action_helps_only_once_it_is_taken(tmp_path, instant, violation):
    found = validate(
        tmp_path, after_loss(redispatch(2000, "curative", "N"), instant), None, ONLY_OWN
    )
    assert found.circumstances.loc["x", "violation"] == approx(violation)
    assert bool(found.cva) == bool(violation)


def test_a_narrow_curative_range_does_not_hold_back_the_preventive_one(tmp_path):
    actions = redispatch(2000) + "late,redispatch,GA2,curative,N,450,550,,T1\n"
    found = validate(tmp_path, after_loss(actions), None, ONLY_OWN)
    assert settings(found) == approx({"down": -300, "up": 300})


@pytest.mark.parametrize(("limits", "used"), [("curative,1", ["spare"]), ("curative,0", [])])
def test_a_curative_switching_is_found_if_it_is_allowed(tmp_path, limits, used):
    grid = loop().line("A1", "A2", name="SPARE")
    grid.network.disconnect("SPARE")
    actions = "spare,close,SPARE,curative,N,,,,T1\nharm,open,A2-B,preventive,,,,,T1\n"
    tables = after_loss(actions) | {"action_limits": f"when,max_actions\n{limits}\n"}
    found = validate(tmp_path, tables, grid, ONLY_OWN)
    assert list(settings(found)) == used and found.circumstances.loc["x", "realised"] == bool(used)


def test_a_switching_that_cuts_off_power_is_not_used(tmp_path):
    actions = "shed,open,GA1,preventive,,,,,T1\n"
    found = validate(tmp_path, {"remedial_actions": ACTIONS + actions})
    assert found.actions.empty and found.cva == approx({"TIE direct": 200})


def test_an_element_that_an_action_can_cure_is_no_cause(tmp_path):
    # A cable to a load in AT is overloaded too, and more with each MW of export. Redispatch at its
    # end cures that, although the alternative needs less of it than the circumstance.
    grid = loop().bus("END", country="AT").line("END", "A1").generator("END", 100, 9000)
    grid.load("A1", 100)
    tables = {
        "cnecs": LOOP["cnecs"] + element("CABLE", "END-A1", 300),
        "gsk": "zone,node,factor\nAT,GA1,4\nAT,GEND,1\nCZ,GB,1\n",
        "remedial_actions": ACTIONS
        + "a,redispatch,GA1,preventive,,0,9000,,T1\nb,redispatch,GEND,preventive,,0,9000,,T1\n",
    }
    found = validate(tmp_path, tables, grid, {"r_amr": 0.7, "circumstance_loading": 0})
    assert found.violations.loc[("max TIE direct", "CABLE", "direct"), "shifted_flow"] == approx(
        310
    )
    assert found.cva == approx({"TIE direct": 200})


@pytest.mark.parametrize(("optimised", "used"), [(True, ["spare"]), (False, [])])
def test_the_switchings_behind_the_domain_are_always_tried(tmp_path, optimised, used):
    grid = loop().line("A1", "B", name="SPARE")
    grid.network.disconnect("SPARE")
    tables = {"remedial_actions": ACTIONS + "spare,close,SPARE,preventive,,,,,T1\n"}
    parameters = {"switching_trials": 0, "optimise_actions": optimised, "circumstance_count": 1}
    found = validate(tmp_path, tables, grid, parameters | {"r_amr": 0.9})
    assert list(settings(found)) == used


@pytest.mark.parametrize("optimised", [True, False])
def test_a_branch_that_a_remedy_closes_is_watched_and_guarded(tmp_path, optimised):
    """Closed, SPARE and A1-B each carry 300 + 0.4 x. The one can take 600 MW, so x = 750."""
    grid = loop().line("A1", "B", name="SPARE")
    grid.network.disconnect("SPARE")
    tables = watched(800, {"remedial_actions": ACTIONS + "spare,close,SPARE,preventive,,,,,T1\n"})
    tables["cnecs"] += element("SPARE", "SPARE", 600)
    parameters = ONLY_OWN | {"optimise_actions": optimised, "cva_floor": 0}
    found = validate(tmp_path, tables, grid, parameters)
    assert not found.circumstances.loc["x", "realised"]
    assert found.positions.loc[("x", "AT"), "alternative_mw"] == approx(750, abs=1e-3)
    assert not found.circumstances.loc["x", "possible_after_cva"]
    tie = found.run.cnecs.set_index(["cnec", "direction"]).loc["TIE", "direct"]
    assert (tie.ram_bv - tie.cva) / (tie.ptdf_AT - tie.ptdf_CZ) == approx(750, abs=1e-3)
    assert not found.said("no_violation_remains")
