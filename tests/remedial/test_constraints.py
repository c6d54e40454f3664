"""Each constraint of the optimisation, and the table of actions, through whole runs."""

import numpy as np
import pandas as pd
import pytest

import flowledger
from flowledger.errors import InputError
from flowledger.remedial import optimum
from remedial.meshes import Mesh, loaded
from remedial.results import Results

P0 = "P0,pst,P0,preventive,,,-2,2"
ABSOLUTE = {"nrao_margin": "absolute", "limit_loop_flows": False}


def one_line(contingency=""):
    return loaded().watch("L0", contingency, -100)


def flow(mesh, branch="L0", opened=(), **taps):
    return mesh.solve({"SPARE", *opened}, taps)[branch][0]


def relieving(mesh):
    """The sign of the taps that take flow off L0."""
    return 1 if abs(flow(mesh, P0=1)) < abs(flow(mesh)) else -1


def test_the_results_follow_from_the_chosen_actions(tmp_path):
    mesh = one_line().watch("L3", "L2", -100).watch("L4", "L6", 900)
    actions = [P0, "open C3,open,C3,preventive", "open C2,open,C2,curative,L2,,,,,,,T1"]
    found = Results(mesh.study(tmp_path, actions, **ABSOLUTE))
    chosen, rows = found.chosen, found.run.cnecs.query("direction == 'direct'")
    assert len(chosen) > 1 and not found.failed
    for row in rows.fillna({"contingency": ""}).itertuples():
        opened = {row.contingency, *["C3"] * (("open C3", "") in chosen)}
        opened |= {"SPARE", *["C2"] * (("open C2", row.contingency) in chosen)}
        fref, ptdf, loop = mesh.solve(opened, {"P0": chosen["P0", ""]})[row.branch]
        assert [row.fref, row.f0_all] == pytest.approx([fref, loop], abs=1e-8)
        assert [row.ptdf_BE, row.ptdf_DE, row.ptdf_FR] == pytest.approx(ptdf, abs=1e-11)
        assert row.fref_init == pytest.approx(mesh.start(row.contingency)[row.branch][0])
    assert found.file("actions_offered")[["tso", "offered"]].values.tolist() == [["T1", 1]]


def test_with_the_search_off_the_domain_is_that_without_actions(tmp_path):
    mesh = one_line()
    off = Results(mesh.study(tmp_path / "off", [P0], optimise_actions=False))
    without = flowledger.run(mesh.study(tmp_path / "none", [], tables={"remedial_actions": None}))
    assert off.run.cnecs.equals(without.cnecs)
    assert off.actions.empty and off.objective == pytest.approx(-100)


@pytest.mark.parametrize(("ram", "taps"), [(10, 0), (1000, 2)])
def test_an_mnec_may_lose_its_ram_or_50_mw(tmp_path, ram, taps):
    mesh = one_line().watch("P0", "", ram, "mnec")
    assert 50 < abs(flow(mesh, "P0", P0=relieving(mesh))) - abs(flow(mesh, "P0")) < 150
    study = mesh.study(tmp_path, [P0], **ABSOLUTE)
    assert abs(Results(study).chosen.get(("P0", ""), 0)) == taps
    if not taps:
        assert abs(Results(study, mnec_minimum_ram=150).chosen["P0", ""]) == 1


def test_an_action_below_the_minimum_impact_is_not_used(tmp_path):
    study = one_line().study(tmp_path, [P0], **ABSOLUTE)
    impact = Results(study).actions["impact"].item()
    assert len(Results(study, nrao_min_impact=impact - 1).actions) == 1
    assert Results(study, nrao_min_impact=impact + 1).actions.empty


def test_a_curative_action_that_raises_no_smallest_margin_is_a_reading(tmp_path):
    mesh = one_line().watch("L0", "L2", 20)
    study = mesh.study(tmp_path, ["P0,pst,P0,curative,,,-2,2"], **ABSOLUTE)
    assert Results(study).actions.empty
    each = Results(study, curative_goal="each_contingency")
    assert list(each.chosen) == [("P0", "L2")] and not each.failed


def test_initial_settings_come_first_and_ranges_count_from_them(tmp_path):
    mesh = one_line()
    wrong = -relieving(mesh)
    actions = [f"start,pst,P0,initial,,{2 * wrong}", "spare,close,SPARE,initial"]
    study = mesh.study(tmp_path, [*actions, "P0,pst,P0,preventive,,,,,-1,1"], **ABSOLUTE)
    found = Results(study)
    assert found.chosen == {("spare", ""): 1, ("start", ""): 2 * wrong, ("P0", ""): wrong}
    off = Results(study, optimise_actions=False)
    assert off.run.cnecs["fref"][0] == pytest.approx(mesh.solve((), {"P0": 2 * wrong})["L0"][0])
    assert off.objective == pytest.approx(found.summary["objective_before"])
    assert not found.failed and not off.failed


def test_an_initial_redispatch_must_keep_the_net_positions(tmp_path):
    mesh, up = one_line(), "up,redispatch,GN0,initial,,2070"
    found = Results(mesh.study(tmp_path, [up, "down,redispatch,GN2,initial,,1930"]))
    expected = mesh.solve({"SPARE"}, extra=70 * (np.eye(9)[0] - np.eye(9)[2]))["L0"][0]
    assert found.run.cnecs["fref"][0] == pytest.approx(expected)
    with pytest.raises(InputError, match="changes the net position of BE by 70 MW"):
        flowledger.run(mesh.study(tmp_path, [up]))


def test_a_fixed_tap_is_one_option_among_others(tmp_path):
    mesh = one_line()
    good = relieving(mesh)
    actions = [f"good,pst,P0,preventive,,{good}", f"bad,pst,P0,preventive,,{-good}"]
    found = Results(mesh.study(tmp_path, actions, **ABSOLUTE))
    assert found.actions[["name", "switching"]].values.tolist() == [["good", f"pst {good}"]]


def test_a_closed_branch_that_is_off_the_list_is_told(tmp_path):
    found = Results(one_line().watch("SPARE").study(tmp_path, ["spare,close,SPARE,initial"]))
    assert "puts SPARE into service" in found.said("closed_branch_is_unlisted")


def test_no_action_cuts_off_power(tmp_path):
    mesh = Mesh(0).watch("L8", "", -30)
    sketch = mesh.sketch().bus("END", country="BE").line("N0", "END", name="SPUR")
    sketch.load("END", 400 * np.sign(flow(mesh, "L8")))
    assert Results(mesh.study(tmp_path, ["shed,open,SPUR,preventive"], sketch)).actions.empty


def test_the_order_of_rows_does_not_matter(tmp_path):
    """Some actions do the same, so that several choices are equally good."""
    mesh = one_line().watch("L0", "L2", -150).watch("L4", "L6", 10)
    actions = [P0, "a,open,C3,preventive", "b,open,C3,preventive", "c,close,SPARE,curative"]
    actions += ["d,close,SPARE,curative", "P1,pst,P1,curative,,,-2,2"]
    first = Results(mesh.study(tmp_path / "a", actions, **ABSOLUTE))
    mesh.rows.reverse()
    second = Results(mesh.study(tmp_path / "b", actions[::-1], **ABSOLUTE))
    assert len(first.actions) > 1 and first.actions.equals(second.actions)
    assert first.run.cnecs.equals(second.run.cnecs)


def test_what_cannot_be_used_is_reported(tmp_path):
    actions = ["typo,open,C33,preventive", "lost,open,C3,curative,L22", "line,pst,L1,preventive"]
    actions += ["alone,pst,P1,curative,L2,,-2,2,,,pair", "P1,pst,P1,preventive,,,-2,2,,,pair"]
    found = Results(one_line("L2").study(tmp_path, [*actions, f"{P0},,,pair"]))
    said = found.said("remedial_action_left_out")
    assert "typo (remedial_actions.csv:2)" in said and "Did you mean `C3`?" in said
    assert "lost (remedial_actions.csv:3)" in said and "Did you mean `L2`?" in said
    assert said.count("lost (") == 1
    assert "no phase tap changers" in said and "`pair` cannot follow, for want of P0" in said


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (["a,pst,P0,preventive,,,2,-2"], "`max` is below `min`"),
        (["a,pst,P0,preventive,,,0.5,2"], "a tap is a whole number"),
        (["a,pst,P0,initial"], "the action has no setting"),
        (["a,open,C0,preventive,L2"], "only a curative action follows one"),
        (["a,open,C0,initial", "b,close,C0,initial"], "sets it otherwise"),
        (["a,open,C33,initial"], "cannot be applied"),
    ],
)
def test_a_faulty_row_is_refused_at_its_line(tmp_path, rows, said):
    with pytest.raises(InputError, match=said) as error:
        flowledger.run(one_line().study(tmp_path, rows))
    assert "remedial_actions.csv:" in str(error.value)


def test_the_rules_catch_a_search_that_breaks_the_constraints(tmp_path, monkeypatch):
    mesh = one_line().watch("P0", "", 10, "mnec").watch("L8", "L2", 20).watch("L5", "L2", 20)
    mesh.watch("L4", "", 10, "mnec").watch("P1", "", 10, "mnec")
    wrong = -relieving(mesh)
    actions = ["P0,pst,P0,preventive,,,-1,1,,,pair", "P1,pst,P1,preventive,,,-2,2,-1,1,pair"]
    actions += ["a,open,C1,curative,L2", "b,open,C2,curative,L2", "idle,close,L3,preventive"]

    def careless(judge, *_):
        settings = {"P0": 2.0 * wrong, "P1": -2.0 * wrong}
        choice = {at: settings.get(a.name, 1.0) for at, a in enumerate(judge.model.actions)}
        return optimum.Optimum(choice, 1e4, True, [])

    monkeypatch.setattr(optimum, "optimise", careless)
    monkeypatch.setenv("FLOWLEDGER_CACHE", str(tmp_path / "cache"))
    assert Results(mesh.study(tmp_path, actions, max_curative_actions=1)).failed >= {
        *("nrao_is_no_worse", "search_agrees_with_rules", "setting_within_range"),
        *("change_within_range", "parallel_psts_are_equal", "curative_actions_within_cap"),
        *("mnec_keeps_ram", "loop_flow_within_limit"),
    }


def test_a_group_on_a_switching_is_told(tmp_path):
    found = Results(one_line().study(tmp_path, ["a,open,C0,preventive,,,,,,,pair"]))
    assert "a (remedial_actions.csv:2) is a switching" in found.said("remedial_action_group")


def test_an_action_that_reaches_no_row_is_still_checked(tmp_path):
    found = Results(loaded().watch("L0").study(tmp_path, ["typo,open,C33,curative,L2"]))
    assert "typo (remedial_actions.csv:2) is left out" in found.said("remedial_action_left_out")


def test_the_cap_of_a_row_before_curative_actions_holds_too(tmp_path):
    mesh = loaded().watch("L0", "L2", -100).watch("L3", "L2", 5000, instant="outage")
    study = mesh.study(tmp_path, ["P0,pst,P0,curative,,,-2,2"], limit_loop_flows=False)
    assert len(Results(study).actions) == 1
    cnecs = pd.read_csv(study / "cnecs.csv")
    cnecs["max_curative_actions"] = cnecs["instant"].map({"outage": 0})
    cnecs.to_csv(study / "cnecs.csv", index=False)
    found = Results(study)
    assert found.actions.empty and not found.failed


def test_a_cap_is_a_whole_number(tmp_path):
    with pytest.raises(InputError, match="whole number"):
        Results(
            loaded().watch("L0").study(tmp_path, ["a,open,C0,curative"], max_curative_actions=1.5)
        )
