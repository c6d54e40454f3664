"""Splits, fragments, synchronous areas and shift keys, with values worked out by hand."""

import itertools

import numpy as np
import pytest

from flowledger.errors import InputError
from flowledger.grid.graph import components, components_without, cycle_labels, may_cut
from flowledger.grid.request import ShiftKey
from grid.asking import FULL, HERE, action, named, only, sensitivities, solver
from grid.synthetic import Sketch, triangle

BOTH = pytest.mark.parametrize("method", ["dc", "ac"])


def with_spur():
    """The triangle, and D behind two lines from B. D and A each give 150 MW."""
    grid = triangle().bus("D").line("B", "D").line("B", "D", name="B-D'").generator("D", 150)
    grid.network.update_generators(id="GA", target_p=150)
    return grid


SPLIT = {"one": ["B-D"], "both": ["B-D", "B-D'"]}


def test_two_lines_that_split_the_grid_only_together(tmp_path):
    grid = solver(with_spur().save(tmp_path), "C", ["A-C"], SPLIT)
    result = sensitivities(grid, {"z": {"GA": 1, "GD": 1}})
    assert result.splits_area.tolist() == [False, False, True]
    assert result.ptdf[:, 0] == pytest.approx([1 / 2, 1 / 2, 2 / 3])
    for method in ("dc", "ac"):
        assert grid.flows(only(method)).state.p_1 == pytest.approx([150, 150, 200], abs=0.05)


@BOTH
def test_a_branch_in_the_island_that_is_cut_off_is_out(tmp_path, method):
    path = with_spur().bus("E").line("D", "E").load("E", 40).save(tmp_path)
    grid = solver(path, "C", ["D-E"], SPLIT)
    result = sensitivities(grid, {"z": {"E": 1, "A": 1}})
    assert result.in_service.tolist() == [True, True, False]
    assert result.ptdf[:, 0] == pytest.approx([-0.5, -0.5, 0])
    assert grid.flows(only(method)).state.p_1 == pytest.approx([40, 40, 0], abs=0.01)


@BOTH
def test_the_largest_island_is_computed_when_the_slack_is_cut_off(tmp_path, method):
    grid = solver(with_spur().save(tmp_path), "D", ["A-C"], SPLIT)
    result = sensitivities(grid, {"a": {"A": 1}, "c": {"C": 1}})
    assert result.ptdf @ [1, -1] == pytest.approx([2 / 3] * 3)
    assert result.area.tolist() == ["D"] * 3
    assert "cuts off the slack `D`. Its rows use `A` instead" in result.notes[0]
    assert grid.flows(only(method)).state.p_1[2] == pytest.approx(200, abs=0.05)


@pytest.mark.parametrize("slack", ["B", "C"])
def test_a_hub_that_is_cut_off_is_made_up_for_by_the_generators(tmp_path, slack):
    grid = solver(with_spur().save(tmp_path), slack, ["A-C"], SPLIT)
    result = sensitivities(grid, {"d": {"D": 1}, "c": {"C": 1}})
    assert result.ptdf @ [1, -1] == pytest.approx([1 / 3, 1 / 3, 2 / 3])
    assert "Contingency `both` cuts off the whole shift key of d" in result.notes[0]


def test_a_tripped_unit_leaves_the_key_for_that_contingency_only(tmp_path):
    lost = {"1 unit": ["GD"], "2 line": ["B-D"]}
    grid = solver(with_spur().save(tmp_path), "C", ["A-C"], lost)
    result = sensitivities(grid, {"units": {"GA": 1, "GD": 1}, "buses": {"A": 1, "D": 1}})
    assert result.ptdf.T.tolist() == [
        pytest.approx([1 / 2, 2 / 3, 1 / 2]),
        pytest.approx([0.5] * 3),
    ]
    assert not result.splits_area.any()


@BOTH
def test_the_loss_of_a_bus(tmp_path, method):
    grid = solver(with_spur().save(tmp_path), "C", ["A-C", "A-B"], {"bus": ["B"]})
    result = sensitivities(grid, {"z": {"A": 1, "B": 5}})
    assert result.ptdf[2:, 0] == pytest.approx([1, 0])
    assert result.in_service[2:].tolist() == [True, False]
    assert grid.flows(only(method)).state.p_1[2:] == pytest.approx([300, 0], abs=0.01)


def test_factors_keep_their_sign_and_need_no_injection(tmp_path):
    result = sensitivities(
        solver(triangle().save(tmp_path), "C", ["A-C"]), {"z": {"GA": 3, "B": -1}}
    )
    assert result.ptdf[0] == pytest.approx([1.5 * 2 / 3 - 0.5 / 3])


def test_key_nodes_that_are_out_are_left_out_and_the_tso_keeps_its_weight(tmp_path):
    path = with_spur().bus("E").line("D", "E").generator("B", 0, name="OFF").save(tmp_path)
    opened = [action("open", name) for name in ("B-D", "B-D'", "OFF")]
    keys = [ShiftKey("z", named(node), 1, "one", 0.25) for node in ("A", "GD", "OFF")]
    keys += [ShiftKey("z", named("B"), 7, "other", 0.75)]
    result = solver(path, "C", ["A-C", "D-E"], switching=opened).sensitivities(["z"], keys)
    assert result.ptdf[:, 0] == pytest.approx([0.25 * 2 / 3 + 0.75 / 3, 0])
    assert result.in_service.tolist() == [True, False]
    assert result.area.tolist() == ["C", ""]
    assert [note.split(": ")[1] for note in result.notes] == ["D-E.", "GD, OFF."]


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ({}, "z has no shift key"),
        ({"A": 0}, "sum to zero"),
        ({"A": 0.1, "B": 0.2, "C": -0.3}, "sum to zero"),
        ({"A": float("nan")}, "is not a number"),
        ({"D": 1}, "No node of the shift key of z is in service"),
        ({"A-B": 1}, "`A-B` is not a node"),
    ],
)
def test_a_key_without_meaning_is_refused(tmp_path, key, message):
    with pytest.raises(InputError, match=message):
        sensitivities(solver(triangle().bus("D").save(tmp_path), "C", ["A-C"]), {"z": key})


def two_areas(droop=None):
    """The triangle sends 100 MW from B to an island, where P feeds a load at Q."""
    grid = triangle().bus("P", "Q", country="IE").line("P", "Q").line("P", "Q", x=600, name="WEAK")
    return grid.generator("P", 50).load("Q", 200).hvdc("LINK", "B", "P", 100, droop)


@BOTH
@pytest.mark.parametrize("droop", [None, 100])
def test_each_synchronous_area_has_its_slack_and_its_balance(tmp_path, method, droop):
    lost = {"link": ["LINK"], "here": ["A-B"], "there": ["WEAK"]}
    grid = solver(two_areas(droop).save(tmp_path), ["C", "Q"], ["A-C", "P-Q"], lost)
    result = sensitivities(grid, {"fr": {"A": 1}, "ie": {"P": 1}})
    assert result.ptdf[:2].tolist() == [pytest.approx([2 / 3, 0]), pytest.approx([0, 60 / 61])]
    assert result.area[:2].tolist() == result.hub_area.tolist() == ["C", "Q"]
    both = 200 * 60 / 61
    expected = [700 / 3, both, 200, both, 400, both, 700 / 3, 200]
    assert grid.flows(only(method)).state.p_1 == pytest.approx(expected, abs=0.05)


def test_divergence_in_the_smaller_area_is_seen(tmp_path):
    path = two_areas().save(tmp_path)
    flows = solver(path, ["C", "Q"], ["A-C", "WEAK"], {"c": ["P-Q", "A-B"]}).flows(FULL)
    assert flows.state.method.tolist() == ["ac"] * 2 + ["dc_with_losses"] * 2
    assert flows.state.p_1[2:] == pytest.approx([400, 200], abs=0.01)


@BOTH
def test_an_area_that_nothing_uses_needs_no_slack_and_still_draws_power(tmp_path, method):
    flows = solver(two_areas().save(tmp_path), "C", ["A-C"]).flows(only(method))
    assert flows.state.p_1 == pytest.approx([700 / 3], abs=0.05)


def test_one_bus_may_stand_for_a_synchronous_area(tmp_path):
    path = triangle().bus("P", country="IE").load("P", 9).hvdc("LINK", "B", "P", 100).save(tmp_path)
    grid = solver(path, ["C", "P"], ["A-C"], switching=[action("open", "LINK")])
    result = sensitivities(grid, {"near": {"LINK.1": 1}, "far": {"LINK.2": 1}})
    assert result.ptdf[0] == pytest.approx([1 / 3, 0])
    assert result.hub_area.tolist() == ["C", "P"]


@BOTH
def test_a_link_stops_when_its_converter_is_left_with_only_lines(tmp_path, method):
    grid = triangle().bus("D", "E").lines("B-D D-E").hvdc("LINK", "A", "E", 90)
    flows = solver(grid.save(tmp_path), "C", ["A-C"], {"c": ["B-D"]}).flows(only(method))
    assert flows.state.p_1[1] == pytest.approx(200, abs=0.05)


@pytest.mark.parametrize(
    ("slacks", "branch", "key", "message"),
    [
        (["C", "A"], "A-C", {"A": 1}, "The slacks `C` and `A` are in the same synchronous area"),
        (["C", "C"], "A-C", {"A": 1}, "in the same synchronous area"),
        (["C"], "P-Q", {"A": 1}, "`P-Q` is in a synchronous area .* no slack"),
        (["C"], "A-C", {"P": 1}, "`P` is in a synchronous area .* no slack"),
        ([], "A-C", {"A": 1}, "no slack"),
        (["C", "Q"], "A-C", {"A": 1, "P": 1}, "spans two synchronous areas"),
        (["ALONE"], "A-C", {"A": 1}, "`ALONE` is connected to nothing"),
    ],
)
def test_slacks_that_do_not_fit_the_areas(tmp_path, slacks, branch, key, message):
    path = two_areas().bus("ALONE").save(tmp_path)
    with pytest.raises(InputError, match=message) as caught:
        sensitivities(solver(path, slacks, [branch]), {"z": key})
    assert caught.value.place == HERE


def test_a_curative_action_may_not_join_two_areas(tmp_path):
    path = two_areas().line("C", "Q").save(tmp_path)
    before, after = [action("open", "C-Q")], {"c": [action("close", "C-Q")]}
    with pytest.raises(InputError, match="join two synchronous areas"):
        solver(path, ["C", "Q"], ["A-C"], {"c": ["A-B"]}, before, after).flows(only("dc"))


def test_a_line_far_stiffer_than_its_detour_is_no_bridge(tmp_path):
    grid = Sketch().bus("A", "B").line("A", "B", x=2e-5).line("A", "B", x=9e4, name="DETOUR")
    path = grid.generator("A", 100).load("B", 100).save(tmp_path)
    grid = solver(path, "B", ["DETOUR"], {"c": ["A-B"]})
    assert not sensitivities(grid, {}).splits_area.any()
    assert grid.flows(only("dc")).state.p_1[1] == pytest.approx(100, abs=1e-9)


def test_reactances_that_cancel_are_refused(tmp_path):
    grid = triangle().line("A", "C", x=-20, name="CAPACITOR")
    grid = solver(grid.save(tmp_path), "C", ["A-B"], {"c": ["A-C"]})
    with pytest.raises(InputError, match="In contingency `c`, negative reactances cancel"):
        grid.flows(only("dc"))


@pytest.mark.parametrize("seed", range(5))
def test_cycle_labels_find_exactly_the_cuts(seed):
    one, other = np.random.default_rng(seed).integers(0, 9, (2, 12))
    labels, islands = (
        cycle_labels(components(9, one, other), one, other),
        components(9, one, other).max(),
    )
    for size in (1, 2, 3):
        for out in itertools.combinations(range(12), size):
            after = components(9, np.delete(one, out), np.delete(other, out)).max()
            assert may_cut(labels[edge] for edge in out) == (after > islands)


@pytest.mark.parametrize("seed", range(5))
def test_islands_found_together_are_those_found_one_by_one(seed):
    random = np.random.default_rng(seed)
    one, other = random.integers(0, 30, (2, 34))
    outs = [random.choice(34, size, replace=False) for size in (0, 1, 1, 2, 5, 12)]
    for out, found in zip(outs, components_without(30, one, other, outs), strict=True):
        assert found.tolist() == components(30, np.delete(one, out), np.delete(other, out)).tolist()
