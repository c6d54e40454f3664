"""Each level of the cascade, on a grid that really diverges at the level before."""

from dataclasses import replace

import numpy as np
import pytest

from flowledger.errors import InputError
from flowledger.grid.request import Areas, Cascade
from grid import oracle
from grid.asking import FULL, named, only, solver
from grid.synthetic import Sketch, triangle

LINES = ["ONE", "TWO", "THREE", "WEAK"]
LOST = {"mild": ["ONE"], "hard": ["ONE", "TWO"], "fatal": ["ONE", "TWO", "THREE"]}
X = np.array([150.0, 150.0, 200.0, 600.0])


def corridor(folder, load=900.0):
    """B imports 800 MW. Two lines carry that only if B's voltage is held, and one never does."""
    grid = Sketch().bus("A").bus("B", country="BE")
    for name, x in zip(LINES, X, strict=True):
        grid.line("A", "B", x=x, r=x / 50, name=name)
    grid.generator("A", load - 100, max_p=9000).generator("B", 100, 100, 100, max_q=150)
    return grid.load("B", load).save(folder)


@pytest.fixture(scope="module")
def levels(tmp_path_factory):
    path = corridor(tmp_path_factory.mktemp("grid"))
    steps = []
    flows = solver(path, "A", LINES, LOST).flows(FULL, progress=lambda *step: steps.append(step))
    return path, flows, oracle.as_table(flows.state, LINES, ["", *LOST]), steps


def test_each_contingency_takes_the_first_method_that_converges(levels):
    _, flows, _, steps = levels
    assert flows.state.method[::4].tolist() == ["ac", "ac", "ac_no_q_limits", "dc_with_losses"]
    assert set(flows.base.method) == {"ac"}
    assert flows.base.p_1[-4:].tolist() == flows.state.p_1[:4].tolist()
    assert [note.split(", so ")[1] for note in flows.notes] == [
        "`dc_with_losses` is used.",
        "`ac_no_q_limits` is used.",
    ]
    assert steps == [(done, 4) for done in range(5)]


def test_ac_respects_reactive_limits(levels):
    path, _, ours, _ = levels
    theirs = oracle.ac(oracle.opened(path, LOST["mild"]), "A").loc[LINES[1:]]
    assert ours.loc["mild"].loc[LINES[1:]].to_numpy() == pytest.approx(theirs.to_numpy(), abs=0.01)
    assert ours.loc["mild"]["q_2"].sum() == pytest.approx(150, abs=0.01)
    assert ours.loc["mild", "ONE"].tolist() == pytest.approx([0, 0, *[np.nan] * 4], nan_ok=True)


def test_first_fallback_lifts_them(levels):
    path, _, ours, _ = levels
    assert not oracle.converges(oracle.opened(path, LOST["hard"]), "A")
    theirs = oracle.ac(oracle.opened(path, LOST["hard"]), "A", q_limits=False).loc[LINES[2:]]
    assert ours.loc["hard"].loc[LINES[2:]].to_numpy() == pytest.approx(theirs.to_numpy(), abs=0.01)
    assert ours.loc["hard", "WEAK"]["u_2"] == pytest.approx(400)


def test_second_fallback_is_dc_with_the_losses_at_the_sending_node(levels):
    path, _, ours, _ = levels
    assert not oracle.converges(oracle.opened(path, LOST["fatal"]), "A", q_limits=False)
    # A sends on every line, so its generator covers the losses there and the flow is B's import.
    assert ours.loc["fatal", "WEAK"].tolist() == pytest.approx(
        [800, -800, *[np.nan] * 4], nan_ok=True
    )


def test_dc_with_losses_equals_dc_on_a_grid_with_those_loads(tmp_path):
    grid = Sketch().bus("A", "B", "C", "D").bus("E", "F", kv=225)
    for one, other in ["AB", "CB", "AC", "DA", "CD", "EF"]:
        grid.line(one, other, x=30, r=6)
    grid.tie("TIE", "B", "D").half("HALF", "C", "X", p0=-150).three_windings("T3", "B", "E", "F")
    grid.generator("A", 900, 2000).generator("D", 100, 700).load("C", 700).load("F", 400)
    path = grid.save(tmp_path)
    ac = oracle.ac(oracle.load(path), "A")
    ends = {name: name.split("-") for name in ac.index if "-" in name} | {"TIE": "BD"}
    losses = {"B": ac.filter(like="T3", axis=0)["p_1"].sum()}
    for name, (one, other) in ends.items():
        p_1, p_2 = ac.loc[name, ["p_1", "p_2"]]
        sender = one if p_1 > p_2 else other
        losses[sender] = losses.get(sender, 0) + p_1 + p_2
    network = oracle.opened(path, ["A-C"])
    network.update_boundary_lines(id="HALF", p0=-150 + ac.loc["HALF", ["p_1", "p_2"]].sum())
    for bus, loss in losses.items():
        network.create_loads(id=f"LOSS{bus}", p0=loss, q0=0, **grid.at(bus))
    assert sum(losses.values()) > 10
    branches = ["A-B", "C-B", "D-A", "TIE", "HALF", "T3_leg_1"]
    watches = [(branch, "c") for branch in branches]
    cascade = Cascade(("ac",), ("dc_with_losses",), "generators")
    flows = solver(path, "A", lost={"c": ["A-C"]}, watches=watches).flows(cascade)
    expected = oracle.dc(network, "A").loc[branches, "p_1"].to_numpy()
    assert flows.state.p_1 == pytest.approx(expected, abs=1e-3)


def test_last_resort_is_lossless_dc_at_the_expected_net_positions(tmp_path):
    path = corridor(tmp_path, load=4000)
    assert not oracle.converges(oracle.load(path), "A", q_limits=False)
    areas = Areas(expected_net_position=((named("BE"), -3900.0),))
    flows = solver(path, "A", LINES, {"mild": ["ONE"]}).flows(FULL, areas)
    assert set(flows.state.method) == {"dc"}
    expected = [*(3900 / X / (1 / X).sum()), 0, *(3900 / X[1:] / (1 / X[1:]).sum())]
    assert flows.state.p_1 == pytest.approx(expected)
    assert flows.notes[0].startswith("In the base case, `ac` fails")


def test_a_base_case_without_reactive_limits_still_tries_them_for_a_contingency(tmp_path):
    grid = Sketch().bus("A", "B", "C").line("A", "B", x=150).line("B", "C", x=1)
    grid.generator("A", 800).generator("B", 1, max_q=250).load("B", 100).load("C", 700)
    flows = solver(grid.save(tmp_path), "A", ["A-B"], {"relief": ["LC"]}).flows(FULL)
    assert flows.state.method.tolist() == ["ac_no_q_limits", "ac"]


def test_a_weak_slack_is_no_divergence(tmp_path):
    grid = triangle().bus("FAR").line("B", "FAR", x=500)
    grid.network.update_loads(id="LC", p0=900)
    path = grid.save(tmp_path)
    assert not oracle.converges(oracle.load(path), "FAR")
    flows = solver(path, "FAR", ["A-C"], {"c": ["A-B"]}).flows(FULL)
    assert flows.state.method.tolist() == ["ac", "ac"]
    assert flows.state.p_1 == pytest.approx([600, 900], abs=0.5)
    with pytest.raises(InputError, match="No load flow solves the base case"):
        solver(path, "FAR", ["A-C"]).flows(only("ac", "slack"))


def test_no_method_and_no_last_resort_is_refused(tmp_path):
    grid = solver(corridor(tmp_path), "A", LINES, LOST)
    with pytest.raises(InputError, match="No load flow solves contingency `fatal`: `ac` fails"):
        grid.flows(only("ac"))
    hopeless = solver(corridor(tmp_path, load=4000), "A", LINES)
    with pytest.raises(InputError, match="no AC load flow of the base case gives the losses"):
        hopeless.flows(only("dc_with_losses"))


@pytest.mark.parametrize(
    ("cascade", "message"),
    [
        (replace(FULL, contingency=("ac", "dc_with_loses")), "Did you mean `dc_with_losses`"),
        (replace(FULL, last_resort="acc"), "`acc` is no load-flow method"),
        (replace(FULL, mismatch="generator"), "Did you mean `generators`"),
        (replace(FULL, mismatch="area_loads"), "needs a lossless DC flow"),
    ],
)
def test_a_wrong_cascade_is_refused_even_where_it_is_not_reached(tmp_path, cascade, message):
    with pytest.raises(InputError, match=message):
        solver(triangle().save(tmp_path), "A", ["A-B"]).flows(cascade)


def test_a_contingency_that_changes_nothing_has_the_base_flows(tmp_path):
    grid = triangle().line("A", "B", name="SPARE")
    grid.network.disconnect("SPARE")
    flows = solver(grid.save(tmp_path), "A", ["A-C"], {"c": ["SPARE"]}).flows(FULL)
    assert flows.state.method.tolist() == ["ac", "ac"]
    assert flows.state.p_1 == pytest.approx([200, 200], abs=0.1)
