"""Whole runs on synthetic meshes, against a search that tries everything on a naive DC model."""

import math

import numpy as np
import pytest

from remedial.meshes import TAPS, Mesh, brute_force
from remedial.results import Results

SWITCHINGS = [
    "open C0,open,C0,preventive",
    "close spare,close,SPARE,preventive",
    "open C1,open,C1,curative",
    "open C3,open,C3,curative",
]


def watched(seed, margins, stretch=0.0):
    mesh = Mesh(seed, stretch)
    for contingency in ("", *mesh.lost):
        for branch in mesh.random.choice(["L0", "L3", "L4", "L5", "L8", "C2"], 2, replace=False):
            low, high = margins if contingency else (margins[1], 2 * margins[1])
            mesh.watch(
                str(branch),
                contingency,
                max(mesh.random.uniform(low, high), 150 - abs(mesh.start(contingency)[branch][0])),
            )
    mesh.watch("L1", "", 30, "mnec").watch("L7", "L2", 80, "mnec")
    return mesh.watch("L4", "L6", 2 * margins[1], instant="outage")


def case(seed, folder, stretch=0.0, **parameters):
    """Every third has parallel shifters, every other a cap, and some start overloaded."""
    mesh = watched(seed, (-120, 150) if seed % 4 < 2 else (20, 200), stretch)
    parallel, cap = seed % 3 == 0, 1 if seed % 2 else math.inf
    relative, loop_flows = seed % 5 != 4, seed % 7 < 4
    group = "both" * parallel
    actions = [*SWITCHINGS, *(f"{p},pst,{p},preventive,,,-2,2,,,{group}" for p in ("P0", "P1"))]
    actions += [f"{p},pst,{p},curative,,,,,-1,2,{group}" for p in ("P0", "P1")[: 1 + parallel]]
    settings = [{"P0": a, "P1": b} for a in TAPS for b in TAPS if a == b or not parallel]

    def cures(taps):
        reached = (tap for tap in TAPS if -1 <= tap - taps["P0"] <= 2)
        return [{"P0": tap, "P1": tap if parallel else taps["P1"]} for tap in reached]

    own = {
        "nrao_min_impact": 0,
        "nrao_margin": "relative" if relative else "absolute",
        "limit_loop_flows": loop_flows,
    } | ({"max_curative_actions": cap} if cap == 1 else {})
    best = brute_force(
        mesh,
        ["C0", "SPARE"],
        ["C1", "C3"],
        settings,
        cures,
        cap,
        relative=relative,
        loop_flows=loop_flows,
    )
    return Results(mesh.study(folder, actions, **own | parameters)), best


@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_is_that_of_a_brute_force_search(tmp_path, seed):
    found, best = case(seed, tmp_path)
    assert found.objective == pytest.approx(best, abs=0.01)
    assert found.summary["exhaustive"] and not found.failed


@pytest.mark.parametrize("seed", [2, 5])
def test_so_it_is_where_taps_change_the_reactance(tmp_path, seed):
    found, best = case(seed, tmp_path, stretch=4.0)
    assert found.objective == pytest.approx(best, abs=0.01)
    assert not found.failed


def test_curative_actions_are_chosen_again_once_a_tap_has_changed_the_reactance(tmp_path):
    mesh = Mesh(1000, stretch=10)
    mesh.lost = ["C1", "C3"]
    limits = {
        "": {"L6": 284.2, "L5": 248.2, "L1": 457.3},
        "C1": {"L3": 170, "C2": 559.8, "P1": 326.3},
        "C3": {"C1": 170, "L7": 253},
    }
    for lost, own in limits.items():
        mesh.rows += [(b, lost, sign, "cnec", own[b], "") for b in own for sign in (1, -1)]
    actions = ["spare,close,SPARE,preventive", "open,open,P0,curative"]
    actions += [f"{p},pst,{p},preventive,,,-2,2,,,both" for p in ("P0", "P1")]
    settings = [{"P0": tap, "P1": tap} for tap in TAPS]
    best = brute_force(mesh, ["SPARE"], ["P0"], settings, lambda taps: [taps], loop_flows=False)
    own = {"nrao_min_impact": 0, "limit_loop_flows": False, "nrao_searches": ["highs"]}
    assert Results(mesh.study(tmp_path, actions, **own)).objective == pytest.approx(best, abs=0.01)


@pytest.mark.parametrize("seed", [2, 3, 9])
def test_so_it_is_for_a_search_that_is_not_exhaustive(tmp_path, seed):
    found, best = case(seed, tmp_path, nrao_most_states=0)
    assert found.objective == pytest.approx(best, abs=0.01)
    assert not found.summary["exhaustive"] and not found.failed


def test_set_points_keep_their_steps_from_an_uneven_start(tmp_path):
    mesh = Mesh(11).watch("L3", "", 400).watch("L3", "L2", 10)
    sketch = mesh.sketch().hvdc("LINK", "N3", "N4", 0.12371)
    actions = ["link,hvdc,LINK,preventive,,,,,-20,20", "link,hvdc,LINK,curative,,,,,-30,30"]
    found = Results(mesh.study(tmp_path, actions, sketch, limit_loop_flows=False))
    steps = (found.actions["setting"] - found.actions["setting_before"]).abs()
    assert steps.tolist() == pytest.approx([20, 30], abs=0.001)
    assert not found.failed


def test_a_set_point_is_the_best_of_a_fine_grid(tmp_path):
    mesh = Mesh(11).watch("L3", "", 10).watch("L4", "", 60).watch("L3", "L6", 40)
    sketch = mesh.sketch().hvdc("LINK", "N3", "N5", 0.0, max_p=250)
    found = Results(mesh.study(tmp_path, ["link,hvdc,LINK,preventive,,,-400,400"], sketch))

    def margin(mw):
        extra = mw * (np.eye(9)[5] - np.eye(9)[3])
        return min(
            mesh.margin(
                [row for row in mesh.rows if row[1] == lost],
                mesh.solve({"SPARE", lost}, extra=extra),
                mesh.start(lost),
            )
            for lost in ("", "L6")
        )

    assert found.objective == pytest.approx(margin(found.chosen["link", ""]), abs=1e-6)
    assert found.objective >= max(map(margin, range(-250, 251))) - 0.01 > margin(0) + 5
    assert not found.failed
