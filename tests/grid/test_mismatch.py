"""Who takes up the imbalance, on a chain A - B - C whose flows can be added up by hand."""

import pytest

from flowledger.errors import InputError
from flowledger.grid.request import Areas
from grid.asking import FULL, named, only, solver
from grid.synthetic import Sketch


def chain(demand=400):
    """Short of 200 MW. A's generator has 20 MW to spare, and B's is stopped."""
    grid = Sketch().bus("A").bus("B", country="BE").bus("C", country="NL").lines("A-B B-C")
    grid.generator("A", 280, max_p=300).generator("B", 0, max_p=200).generator("C", 120, max_p=500)
    return grid.load("A", 50).load("B", 150).load("C", demand)


def flows(folder, cascade, grid=None, **areas):
    return solver((grid or chain()).save(folder), "B", ["A-B", "B-C"]).flows(
        cascade, Areas(**areas)
    )


def expecting(**positions):
    return tuple((named(zone), mw) for zone, mw in positions.items())


@pytest.mark.parametrize("method", ["dc", "ac"])
@pytest.mark.parametrize(
    ("mismatch", "expected"),
    [
        ("generators", [300 - 50, 400 - 300]),
        ("generators_unlimited", [280 + 60 - 50, 400 - 120 - 100]),
        ("loads", [280 - 50 * 2 / 3, 400 * 2 / 3 - 120]),
        ("slack", [280 - 50, 400 - 120]),
    ],
)
def test_each_way_of_sharing(tmp_path, method, mismatch, expected):
    result = flows(tmp_path, only(method, mismatch))
    assert result.state.p_1 == pytest.approx(expected, abs=1e-9 if method == "dc" else 0.01)
    assert result.notes == ()


@pytest.mark.parametrize(("cascade", "method"), [(only("dc"), "dc"), (FULL, "ac")])
def test_what_generators_cannot_take_stays_on_the_slack_and_is_no_divergence(
    tmp_path, cascade, method
):
    result = flows(tmp_path, cascade, chain(demand=700))
    assert result.state.p_1 == pytest.approx([250, 200], abs=0.01)
    assert set(result.state.method) == {method}
    assert result.notes == (
        "In the base case, 100.00 MW of the mismatch stays on the slack `B`: "
        "no generator can take more of it.",
    )


def test_the_same_after_a_contingency_in_a_batch(tmp_path):
    grid = chain(demand=599).line("A", "B", name="PARALLEL")
    grid.network.update_lines(id=["A-B"], r=[5.0])
    result = solver(grid.save(tmp_path), "B", ["A-B"], {"c": ["PARALLEL"]}).flows(FULL)
    assert result.state.method.tolist() == ["ac", "ac"]
    assert [note[:19] for note in result.notes] == ["In contingency `c`,"]
    assert "stays on the slack" in result.notes[0]


@pytest.mark.parametrize(
    ("positions", "expected", "note"),
    [
        ({}, [280 - 50 * 2 / 3, 400 * 2 / 3 - 120], None),
        ({"FR": 200, "NL": -90}, [200, 90], None),
        # BE and NL are 230 MW short, and shed it 150 to 400.
        ({"FR": 200}, [200, 280 - 230 * 400 / 550], None),
        ({"FR": 200, "BE": -110, "NL": -90}, [200, 90], None),
        ({"FR": 200, "BE": -110, "NL": -30}, [195, 70], "leave 60.00 MW unbalanced"),
    ],
)
def test_area_loads(tmp_path, positions, expected, note):
    result = flows(tmp_path, only("dc", "area_loads"), expected_net_position=expecting(**positions))
    assert result.state.p_1 == pytest.approx(expected)
    assert [note in text for text in result.notes] == ([True] if note else [])


def test_listed_nodes_override_the_countries(tmp_path):
    result = flows(
        tmp_path,
        only("dc", "area_loads"),
        zone_of=((named("B"), "FR"),),
        expected_net_position=expecting(FR=40),
    )
    assert result.state.p_1 == pytest.approx([280 - 50 - 10, 40])


def test_what_leaves_by_an_x_node_is_part_of_the_net_position(tmp_path):
    grid = chain().half("OUT", "A", "X", p0=30)
    result = flows(
        tmp_path, only("dc", "area_loads"), grid, expected_net_position=expecting(FR=200)
    )
    assert result.state.p_1[0] == pytest.approx(170)


def test_a_zone_without_load_or_without_nodes(tmp_path):
    grid, cascade = chain(), only("dc", "area_loads")
    grid.network.disconnect("LA")
    result = flows(tmp_path, cascade, grid, expected_net_position=expecting(FR=200))
    assert result.state.p_1[0] == pytest.approx(280)
    assert "zone FR has no load in service, so it stays 80.00 MW" in result.notes[0]
    with pytest.raises(InputError, match="Zone `DE` has an expected net position but no node"):
        flows(tmp_path, cascade, expected_net_position=expecting(DE=0))
