import numpy as np
import pytest

from flowledger.errors import InputError
from flowledger.grid.request import Survey
from flowledger.grid.slack import choose_slacks
from flowledger.grid.solver import survey
from grid.asking import action
from grid.synthetic import triangle


def surveyed(**nodes):
    """Each node's degree and area."""
    degree, area = np.array(list(nodes.values())).T
    return Survey(np.array(list(nodes)), degree, area, np.full(len(nodes), ""))


def test_the_most_connected_node_that_all_scenarios_share_with_ties_by_name():
    one = surveyed(HUB=(9, 0), C=(3, 0), B=(2, 0), A=(1, 0))
    other = surveyed(C=(2, 0), B=(3, 0), A=(1, 0))
    assert choose_slacks([one]) == ["HUB"]
    assert choose_slacks([one, other]) == choose_slacks([other, one]) == ["B"]


def test_areas_that_one_scenario_joins_get_one_slack():
    apart = surveyed(X=(1, 0), Y=(2, 0), Z=(1, 0), A=(1, 1), B=(1, 1), ALONE=(0, 2))
    joined = surveyed(X=(1, 0), Y=(2, 0), Z=(2, 0), A=(2, 0), B=(1, 0))
    assert choose_slacks([apart]) == ["Y", "A"]
    assert choose_slacks([apart, joined]) == choose_slacks([joined, apart]) == ["Y"]


def test_grids_with_no_common_node_are_refused():
    with pytest.raises(InputError, match="share no connected node"):
        choose_slacks([surveyed(A=(1, 0), B=(1, 0)), surveyed(C=(1, 0), D=(1, 0))])


def test_fragments_of_a_grid_get_no_slack(tmp_path):
    grid = triangle().bus("D", "POCKET1", "POCKET2", "ALONE").lines("B-D D-POCKET1 POCKET1-POCKET2")
    grid.generator("POCKET2", 5).generator("ALONE", 5)
    grid.bus("P", "Q", country="IE").lines("P-Q").generator("Q", 5)
    grid.bus("X", "Y", "Z", country="GB").lines("X-Y Y-Z").load("Z", 5)
    result = survey(grid.save(tmp_path), "grid", (action("open", "D-POCKET1"),))
    rows = dict(
        zip(
            result.node, zip(result.degree, result.area, result.countries, strict=True), strict=True
        )
    )
    assert (rows["B"], rows["Y"], rows["ALONE"]) == ((3, 0, "FR"), (2, 1, "GB"), (0, 4, "FR"))
    assert choose_slacks([result]) == ["B", "P"]
