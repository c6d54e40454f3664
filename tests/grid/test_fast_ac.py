"""The fast AC path against pypowsybl: the same answers, and what it must leave to pypowsybl."""

from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from flowledger.errors import InputError
from flowledger.grid import ac
from flowledger.grid.fastac import batch, iteration, lane, linear
from grid import oracle
from grid.asking import FULL, action, only, solver
from grid.both import compare, controlled, outages_of
from grid.synthetic import Sketch, everything

# pypowsybl may leave 0.005 MW on the slack, which the fast path shares out.
SAME = 0.01
ROOT = Path(__file__).parents[2]
REFERENCE = replace(only("ac"), solver="reference")


def values(ends):
    return np.column_stack([getattr(ends, name) for name in oracle.COLUMNS])


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return everything(1).save(tmp_path_factory.mktemp("grid"))


@pytest.fixture(scope="module")
def branches(path):
    return [name for name in oracle.ends(oracle.load(path)).index if name != "N7-STIFF"]


@pytest.mark.parametrize(
    ("seed", "method", "mismatch"),
    [
        (0, "ac", "generators"),
        (1, "ac", "loads"),
        (2, "ac", "slack"),
        (5, "ac", "generators"),
        (3, "ac_no_q_limits", "generators"),
    ],
)
def test_every_kind_of_control(tmp_path, seed, method, mismatch):
    found = compare(outages_of(controlled(seed).save(tmp_path), 24, seed), method, mismatch)
    assert len(found.fast) >= 18, found.left
    assert found.gap < SAME


def test_generators_without_limits(path):
    found = compare(outages_of(path, 8), "ac", "generators_unlimited")
    assert len(found.fast) >= 7, found.left
    assert found.gap < SAME


def ring(max_q=None):
    """B is far from A and C, unless both of its lines to A are in."""
    grid = Sketch().bus("A", "B", "C").generator("A", 300).generator("B", 100, max_q=max_q)
    grid.line("A", "B", x=20, r=2).line("A", "C", x=40, r=4).line("B", "C", x=20, r=2)
    return grid.line("A", "C", x=15, r=1, name="SHORT").load("C", 400, 150)


@pytest.mark.parametrize(
    ("lost", "max_q", "at_limit"), [("SHORT", 70, (False, True)), ("B-C", 30, (True, False))]
)
def test_a_unit_goes_to_its_reactive_limit_and_comes_back(tmp_path, lost, max_q, at_limit):
    file, watched = ring(max_q).save(tmp_path), ["A-B", "A-C"]
    flows = solver(file, "A", watched, {"c": [lost]}).flows(only("ac")).state
    assert flows.solver.tolist() == ["pypowsybl"] * 2 + ["flowledger"] * 2
    assert tuple(flows.u_2[[0, 2]] < 400 - 0.1) == at_limit
    theirs = oracle.ac(oracle.opened(file, [lost]), "A").loc[watched]
    assert values(flows)[2:] == pytest.approx(theirs.to_numpy(), abs=SAME)


def test_with_many_units_at_a_limit_a_lost_unit_starts_from_them(tmp_path, monkeypatch):
    monkeypatch.setattr(lane, "MOST_RELEASED", 0)
    lost = {"load": ["LC"]}
    plain = compare(solver(ring(30).save(tmp_path), "A", ["A-B"], lost), mismatch="slack")
    assert plain.fast == ["load"]
    assert plain.gap < SAME
    shared = compare(solver(controlled(1).save(tmp_path), "N0", ["PST"], {"unit": ["GN6"]}))
    assert "depends on the path" in shared.left["unit"]


def test_curative_actions(path, branches):
    before = [action("open", "CHORD2"), action("pst", "PST", 2)]
    after = [action("close", "CHORD2"), action("pst", "T3_leg_2", -1), action("tap", "TR", 0)]
    flows = solver(path, "N0", branches, {"c": ["TIE.2"]}, before, {"c": after}).flows(only("ac"))
    network = oracle.opened(path, ["TIE"])
    network.update_phase_tap_changers(id="PST", tap=2)
    network.update_3_windings_transformers(id="T3", phase_tap_position2=-1)
    network.update_ratio_tap_changers(id="TR", tap=0)
    ours = oracle.as_table(flows.state, branches, ["", "c"]).loc["c"]
    assert flows.state.solver[-1] == "flowledger"
    assert (ours[ours["p_1"] != 0] - oracle.ac(network, "N0")).abs().max().max() < SAME


def test_two_areas_each_share_their_own_mismatch(tmp_path):
    grid = ring(30).bus("X", "Y", "Z", country="BE").generator("X", 100).generator("Y", 150, 400)
    grid.line("X", "Y", r=3).line("Y", "Z", r=3).line("X", "Z", r=3).load("Z", 300, 40)
    lost = {"one": ["SHORT"], "other": ["Y-Z"], "both": ["A-B", "GY"]}
    file = grid.hvdc("LINK", "C", "Z", 80, droop=50).save(tmp_path)
    found = compare(solver(file, ["A", "X"], ["A-C", "X-Z"], lost))
    assert found.fast == sorted(lost), found.left
    assert found.gap < SAME


def test_a_pump_that_the_base_case_stopped(tmp_path):
    grid = ring().generator("C", -0.5, 2000, -100, name="PUMP", regulates=False)
    found = compare(solver(grid.save(tmp_path), "A", ["A-C"], {"c": ["SHORT"]}))
    assert found.fast == ["c"]
    assert found.gap < SAME


def test_what_is_handed_over(path):
    lost = {name: [name] for name in ("STALK", "N5=TWIN", "N7-STIFF", "VSC", "PST", "TR")}
    watches = [("N1-N0", name) for name in lost] + [("N5=TWIN", "TR")]
    grid = solver(path, "N0", lost=lost, watches=watches)
    assert compare(grid).left == {
        "STALK": "it splits the grid",
        "N5=TWIN": "it moves a switch or a branch without impedance",
        "N7-STIFF": "it moves a switch or a branch without impedance",
        "VSC": "it stops or starts an HVDC link",
        "TR": "it watches a coupler or a branch without impedance",
    }
    fast, reference = grid.flows(only("ac")), grid.flows(REFERENCE)
    assert fast.state.solver.tolist() == ["pypowsybl"] * 4 + ["flowledger"] + ["pypowsybl"] * 2
    assert {*reference.state.solver, *fast.base.solver} == {"pypowsybl"}
    assert values(fast.state) == pytest.approx(values(reference.state), abs=SAME)
    assert set(grid.flows(only("dc")).state.solver) == {"flowledger"}


def test_equipment_that_is_not_read_shows_in_the_base_case(tmp_path, monkeypatch):
    grid = ring()
    grid.network.update_buses(id=["VL-C_0"], fictitious_q0=[0.05])
    monkeypatch.setattr(ac, "LARGE_GRID", 0)
    flows = solver(grid.save(tmp_path), "A", ["A-C"], {"c": ["SHORT"]}).flows(only("ac"))
    assert set(flows.state.solver) == {"pypowsybl"}
    assert flows.notes == (
        "The fast AC path is not used, which takes longer: pypowsybl's base case does not meet "
        "the fast path's equations.",
    )


def test_only_pypowsybl_declares_divergence(tmp_path, monkeypatch):
    grid = Sketch().bus("A", "B").generator("A", 900, 2000).load("B", 900)
    grid.line("A", "B", x=20, name="STRONG").line("A", "B", x=200, name="WEAK")
    lost = {"collapse": ["STRONG"], "mild": ["WEAK"]}
    case = solver(grid.save(tmp_path), "A", lost=lost, watches=[("WEAK", n) for n in lost])
    fast, reference = case.flows(FULL), case.flows(replace(FULL, solver="reference"))
    assert fast.state.method.tolist() == ["dc_with_losses", "ac"]
    assert fast.state.solver[1] == "flowledger"
    assert fast.notes == reference.notes
    monkeypatch.setattr(iteration, "MOST_STEPS", 1)
    given_up = case.flows(FULL)
    assert (given_up.state.method[1], given_up.state.solver[1]) == ("ac", "pypowsybl")
    assert given_up.notes == reference.notes


@pytest.mark.parametrize("choice", ["fast", "reference"])
def test_a_lost_unit_with_no_active_power_takes_its_reactive_power_along(tmp_path, choice):
    grid = ring(200).generator("C", 0, name="CONDENSER", regulates=False)
    grid.network.update_generators(id="CONDENSER", target_q=80)
    file, watched = grid.save(tmp_path), ["A-C", "B-C"]
    case = solver(file, "A", watched, {"c": ["CONDENSER"]})
    ours = values(case.flows(replace(only("ac"), solver=choice)).state)[2:]
    theirs = oracle.ac(oracle.opened(file, ["CONDENSER"]), "A").loc[watched]
    assert ours == pytest.approx(theirs.to_numpy(), abs=SAME)


def test_losing_the_last_unit_that_holds_a_voltage_is_pypowsybls_divergence(tmp_path):
    """The lines' charging alone would give the equations a solution near the base case's."""
    grid = Sketch().bus("A", "B").generator("A", 100, regulates=False).load("B", 100, 160)
    grid.line("A", "B", b=5e-4).generator("B", 0, name="HOLDER")
    case = solver(grid.save(tmp_path), "A", ["A-B"], {"c": ["HOLDER"]})
    assert compare(case).left == {"c": "no unit is left to hold the voltage"}
    assert case.flows(FULL).state.method.tolist() == ["ac", "dc_with_losses"]


def test_a_loss_that_the_slack_cannot_carry_alone_is_handed_over(tmp_path):
    """Shared out, the loss is harmless. pypowsybl first draws all of it over the weak line."""
    grid = Sketch().bus("A", "B", "C").line("A", "B", x=300).line("B", "C").load("A", 5)
    grid.generator("B", 900, 3000).generator("C", 900).load("B", 1795)
    case = solver(grid.save(tmp_path), "A", ["B-C"], {"c": ["GC"]})
    assert compare(case).left == {"c": "the slack may not carry the mismatch until it is shared"}


def test_a_unit_that_holds_the_bus_of_another_is_left_to_pypowsybl(tmp_path):
    grid = ring(70).bus("D").line("B", "D", x=30).load("D", 10).generator("D", 10, max_q=500)
    grid.load("B", 1).network.update_generators(id="GD", regulated_element_id="LB")
    grid.network.update_generators(id="GB", regulated_element_id="LC", target_v=393.5)
    found = compare(solver(grid.save(tmp_path), "A", ["A-C"], {"c": ["SHORT"]}))
    assert found.left == {"c": "a unit holds the bus of one that holds another"}


def test_a_state_has_the_same_bits_in_any_company(tmp_path, monkeypatch):
    grid = outages_of(controlled(2).save(tmp_path), 32)
    names = compare(grid).fast

    def solved(names):
        watches = tuple(watch for watch in grid.case.watches if watch.contingency in names)
        ends = type(grid)(replace(grid.case, watches=watches[::-1])).flows(only("ac")).state
        assert set(ends.solver) == {"flowledger"}
        return dict(zip(watches[::-1], map(bytes, values(ends)), strict=True))

    together = solved(names)
    assert solved(names[5:6]).items() < together.items()
    monkeypatch.setattr(batch, "WIDTH", 3)
    assert solved(names[1::2]).items() < together.items()


def test_splits_of_a_large_grid_share_one_analysis(tmp_path, monkeypatch):
    """The base case sends FLOOR to its minimum, from where a security analysis would raise it."""
    grid = ring().generator("C", 101, 3000, 100, name="FLOOR", regulates=False)
    grid.bus("UNIT", "DEAD").line("B", "UNIT").generator("UNIT", 250).line("C", "DEAD")
    lost = {"unit": ["B-UNIT"], "dead": ["C-DEAD"]}
    case = solver(grid.save(tmp_path), "A", ["A-C", "A-B"], lost)
    reference = values(case.flows(REFERENCE).state)
    singly, solve = [], ac.AcSolver.solve
    monkeypatch.setattr(ac, "LARGE_GRID", 0)
    monkeypatch.setattr(
        ac.AcSolver,
        "solve",
        lambda self, at, *rest: singly.append(at.name) or solve(self, at, *rest),
    )
    flows = case.flows(only("ac")).state
    assert (singly, set(flows.solver)) == ([""], {"pypowsybl"})
    assert values(flows) == pytest.approx(reference, abs=SAME)
    monkeypatch.setattr(ac, "ballast", lambda *_: nullcontext([]))
    assert abs(values(case.flows(only("ac")).state) - reference).max() > 10


def test_a_split_of_a_lossy_grid_needs_no_load_flow_of_its_own(shared_data, monkeypatch):
    (path,) = (shared_data / "pegase").glob("*9241*.mat")
    case = solver(path, "BUS-1581", ["LINE-2446-8763"], {"split": ["LINE-1005-8515"]})
    singly, solve = [], ac.AcSolver.solve
    monkeypatch.setattr(
        ac.AcSolver,
        "solve",
        lambda self, at, *rest: singly.append(at.name) or solve(self, at, *rest),
    )
    assert set(case.flows(only("ac")).state.method) == {"ac"}
    assert singly == [""]


def test_an_unknown_solver_is_refused(path):
    with pytest.raises(InputError, match="`quick` is no solver"):
        solver(path, "N0", ["PST"]).flows(replace(only("ac"), solver="quick"))


@pytest.mark.parametrize("seed", range(3))
def test_a_corrected_factor_solves_the_changed_matrix(seed, monkeypatch):
    monkeypatch.setattr(linear, "STAGE_ROWS", 7)
    random, size = np.random.default_rng(seed), 90
    matrix = sparse.random_array((size, size), density=0.04, rng=random).toarray() + 3 * np.eye(
        size
    )
    matrix[[0, 1]] = matrix[[1, 0]]  # so that it must pivot
    factor, right = linear.Factor(sparse.csr_array(matrix)), random.normal(size=(size, 2))
    rows, columns, change = np.array([1, 8, 50]), np.array([8, 70]), random.normal(size=(3, 2))
    ours = factor.solve(right.astype(linear.Step), [None, factor.correction(rows, columns, change)])
    assert ours[:, 0] == pytest.approx(np.linalg.solve(matrix, right[:, 0]), abs=1e-4)
    matrix[np.ix_(rows, columns)] += change
    assert ours[:, 1] == pytest.approx(np.linalg.solve(matrix, right[:, 1]), abs=1e-4)


@pytest.mark.parametrize(
    "file", ["examples/core/grids/jan-peak.uct", "tests/cases/yearly-from-grids/s2.uct"]
)
def test_the_projects_own_grids(file):
    found = compare(outages_of(ROOT / file, 12))
    assert len(found.fast) >= 12, found.left
    assert found.gap < SAME


@pytest.mark.parametrize(
    ("pattern", "outages", "least"),
    [("pegase/case1354*", 12, 10), ("cgmes/Micro*.zip", 24, 18), ("**/*.uct", 4, 40)],
)
def test_public_grids(shared_data, pattern, outages, least):
    solved = 0
    for file in sorted(shared_data.glob(pattern)):
        try:
            found = compare(outages_of(file, outages))
        except InputError:  # some are there to be refused
            continue
        assert found.gap < SAME, file.name
        solved += len(found.fast)
    assert solved >= least
