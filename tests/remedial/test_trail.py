"""Stored actions in `verify`, `explain`, `compare`, `check` and the workbook."""

import json

import openpyxl
import pandas as pd
import pytest

from flowledger.remedial import optimum
from remedial.meshes import loaded
from remedial.results import Results

ACTIONS = ["P0,pst,P0,preventive,,,-2,2", "a,open,C2,curative,L2", "b,open,C2,curative,L2"]
MESH = loaded().watch("L0", "", -100).watch("L0", "L2", 200).watch("L3", "L2", -100)


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    found = Results(MESH.study(folder, ACTIONS, nrao_margin="absolute", limit_loop_flows=False))
    assert len(found.actions) == 2
    return found


def searching(monkeypatch, tmp_path, change):
    """Another machine, whose search ends on a changed choice."""
    real = optimum.optimise

    def other(judge, *options):
        best = real(judge, *options)
        choice = change([action.name for action in judge.model.actions], dict(best.choice))
        return best._replace(choice=choice, objective=judge.score(choice).objective)

    monkeypatch.setattr(optimum, "optimise", other)
    monkeypatch.setenv("FLOWLEDGER_CACHE", str(tmp_path / "cache"))


def test_verify_passes_where_the_search_ends_on_equally_good_actions(
    found, cli, monkeypatch, tmp_path
):
    twins = []

    def twin(names, choice):
        twins.append(swap := {names.index(x): names.index(y) for x, y in ("ab", "ba")})
        return {swap.get(at, at): setting for at, setting in choice.items()}

    searching(monkeypatch, tmp_path, twin)
    outcome = cli("verify", found.folder, "--independent")
    assert outcome.status == 0, outcome.out
    assert twins


def test_verify_finds_stored_actions_that_are_clearly_worse(cli, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        searching(patch, tmp_path, lambda names, choice: {})
        idle = Results(MESH.study(tmp_path, ACTIONS, limit_loop_flows=False))
    outcome = cli("verify", idle.folder)
    assert outcome.status == 1 and "search_objective" in outcome.out


def test_explain_says_which_action_moved_a_cnec_and_by_how_much(found, cli):
    asked = ("--cnec", "L0 L2", "--direction", "direct", "--quantity", "f_nrao")
    tree = json.loads(cli("explain", found.folder, *asked, "--json").out)
    effects = [each["value"] for each in tree["inputs"] if "action_effect" in each["quantity"]]
    taps = {"P0": found.chosen["P0", ""]}
    steps = [
        MESH.start("L2"),
        MESH.solve({"SPARE", "L2"}, taps),
        MESH.solve({"SPARE", "L2", "C2"}, taps),
    ]
    first, second, third = (step["L0"][0] for step in steps)
    assert effects == pytest.approx([first - second, second - third])
    text = cli("explain", found.folder, *asked).out
    assert all(label in text for label in found.actions["action"])


def test_compare_attributes_the_change_to_the_switch(found, cli, tmp_path):
    off = Results(found.folder.parent, "off", optimise_actions=False)
    outcome = cli("compare", off.folder, found.folder, "--out", tmp_path / "out")
    assert outcome.status == 0, outcome.err
    deltas = pd.read_csv(tmp_path / "out" / "differences.csv")["delta"]
    causes = pd.read_csv(tmp_path / "out" / "attribution.csv")
    assert deltas.abs().max() > 50
    assert causes["delta"].abs().sum() == pytest.approx(deltas.abs().sum())


def test_the_workbook_has_each_actions_effect(found, cli, tmp_path):
    outcome = cli(
        "report",
        found.folder,
        "--kind",
        "derivation",
        "--format",
        "xlsx",
        "--out",
        tmp_path / "out",
    )
    assert outcome.status == 0, outcome.err
    sheets = openpyxl.load_workbook(tmp_path / "out" / "derivation.xlsx")
    numbers = [c for s in sheets for row in s.values for c in row if isinstance(c, float)]
    effect = MESH.start()["L0"][0] - MESH.solve({"SPARE"}, {"P0": found.chosen["P0", ""]})["L0"][0]
    assert any(number == pytest.approx(effect) for number in numbers)


def test_check_names_an_unknown_element_without_solving(cli, tmp_path):
    outcome = cli("check", MESH.study(tmp_path, ["typo,open,C33,preventive"]))
    assert "typo (remedial_actions.csv:2) is left out" in outcome.out + outcome.err
