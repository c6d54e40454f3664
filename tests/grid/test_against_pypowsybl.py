"""Seeded random grids with every kind of element, against pypowsybl on the outaged grid."""

from dataclasses import replace

import numpy as np
import pytest

from flowledger.grid.ac import PROVIDER_PARAMETERS, AcSolver
from grid import oracle
from grid.asking import action, only, sensitivities, solver
from grid.synthetic import everything, pp

SINGLE = "N1-N0 STALK SPUR-TIP OFF-N2 N7-STIFF N5=TWIN PST T3 T3_leg_2 T3_leg_3 TIE HALF"
UNITS = "VSC LCC EMU VSC.1 GN3 LN4 BATTERY SHUNT"
LOST = {name: [name] for name in f"{SINGLE} {UNITS}".split()} | {
    "two branches": ["TR", "CHORD1"],
    "split only together": ["TR", "LOW-LOW2"],
    "mixed": ["CHORD0", "STALK", "GN6", "TIE2"],
}
KEYS = {"a": {"GN0": 0.25, "GN9": 0.75}, "b": {"LN3": 0.5, "PUMP": 0.25, "IDLE": 0.25}}


@pytest.fixture(scope="module", params=[0, 1])
def path(request, tmp_path_factory):
    return everything(request.param).save(tmp_path_factory.mktemp("grid"))


@pytest.fixture(scope="module")
def branches(path):
    return oracle.ends(oracle.load(path)).index.tolist()


def worst_gap(ours, theirs):
    """pypowsybl has no value at a star point, and also computes the spur once it is cut off."""
    gap = (ours - theirs)[ours["p_1"] != 0].abs()
    assert gap["p_1"].count() > 20
    out = theirs["p_1"][ours["p_1"] == 0].drop("SPUR-TIP", errors="ignore")
    assert (out.fillna(0).abs() < 0.5).all()
    return gap.max().max()


@pytest.mark.parametrize("mismatch", ["generators", "loads", "slack"])
def test_dc_flows(path, branches, mismatch):
    flows = solver(path, "N0", branches, LOST).flows(only("dc", mismatch))
    ours = oracle.as_table(flows.state, branches, ["", *LOST])
    assert np.isfinite(flows.state.p_1).all()
    assert np.array_equal(flows.state.p_1, -flows.state.p_2)
    for name in ["", *LOST]:
        theirs = oracle.dc(oracle.opened(path, LOST.get(name, ())), "N0", mismatch=mismatch)
        assert worst_gap(ours.loc[name][["p_1"]], theirs) < 1e-6, name


@pytest.mark.parametrize("mismatch", ["generators", "loads"])
def test_ac_flows(path, branches, mismatch):
    flows = solver(path, "N0", branches, LOST).flows(only("ac", mismatch))
    ours = oracle.as_table(flows.state, branches, ["", *LOST])
    for name in ["", *LOST]:
        theirs = oracle.ac(oracle.opened(path, LOST.get(name, ())), "N0", mismatch=mismatch)
        assert worst_gap(ours.loc[name], theirs) < 0.1, name


def test_dc_flows_under_random_multiple_outages(path, branches):
    """The slack is on the spur, so it is often cut off; with a shared mismatch no flow shows it."""
    random = np.random.default_rng(2)
    pool = [name for name in branches if not name.startswith("TIE")] + ["N5=TWIN", "TIE", "EMU"]
    lost = {str(n): random.choice(pool, 5, replace=False).tolist() for n in range(12)}
    grid = solver(path, "TIP", branches, lost)
    ours = oracle.as_table(grid.flows(only("dc", "loads")).state, branches, ["", *lost])
    assert sensitivities(grid, {}).splits_area.any()
    for name, elements in lost.items():
        network = oracle.opened(path, elements)
        buses = network.get_buses().query("synchronous_component == 0").index
        theirs = oracle.dc(network, buses[0], mismatch="loads")["p_1"]
        gap = (ours.loc[name]["p_1"] - theirs)[ours.loc[name]["p_1"] != 0]
        assert len(gap) > 8
        assert gap.abs().max(skipna=False) < 1e-6, elements


def test_ptdfs(path, tmp_path):
    # pypowsybl's sensitivities are not exact across a line without reactance.
    network, path = oracle.load(path), tmp_path / path.name
    network.update_lines(id="N7-STIFF", x=0.5)
    network.save(path)
    branches = network.get_branches().index.tolist()
    result = sensitivities(solver(path, "N0", branches, LOST), KEYS)
    for name, ours in zip(["", *LOST], np.split(result.ptdf, len(LOST) + 1), strict=True):
        theirs = oracle.ptdfs(oracle.opened(path, LOST.get(name, ())), "N0", branches, KEYS)
        assert ours == pytest.approx(np.nan_to_num(theirs), abs=1e-8), name
    assert any("`EMU` emulates an AC line" in note for note in result.notes)


def test_the_legs_of_a_transformer_meet_at_its_star_point(path):
    ends = solver(path, "N0", [f"T3_leg_{side}" for side in "123"]).flows(only("ac")).state
    assert abs(ends.p_2).max() > 5
    assert (ends.p_2.sum(), ends.q_2.sum()) == pytest.approx((0, 0), abs=1e-3)
    assert ends.u_2 == pytest.approx([ends.u_2[0]] * 3, abs=1e-6)


@pytest.mark.parametrize(("method", "tolerance"), [("dc", 1e-6), ("ac", 0.1)])
def test_preventive_and_curative_actions(path, branches, method, tolerance):
    before = [action("open", "CHORD2"), action("pst", "PST", 2), action("tap", "T3", -2)]
    after = [action("close", "CHORD2"), action("pst", "T3_leg_2", -1), action("tap", "TR", 0)]
    after += [action("pst", "PST", -2), action("open", "N5=TWIN")]
    grid = solver(path, "N0", branches, {"c": ["TIE.2"], "d": ["TIE"]}, before, {"c": after})
    ours = oracle.as_table(grid.flows(only(method)).state, branches, ["", "c", "d"])
    for name, out in {"": ["CHORD2"], "c": ["TIE", "N5=TWIN"], "d": ["TIE", "CHORD2"]}.items():
        network = oracle.opened(path, out)
        network.update_phase_tap_changers(id="PST", tap=-2 if name == "c" else 2)
        network.update_3_windings_transformers(id="T3", ratio_tap_position1=-2)
        if name == "c":
            network.update_3_windings_transformers(id="T3", phase_tap_position2=-1)
            network.update_ratio_tap_changers(id="TR", tap=0)
        assert worst_gap(ours.loc[name], getattr(oracle, method)(network, "N0")) < tolerance, name


def test_results_depend_on_no_order_and_no_other_contingency(path, branches):
    def compute(watches, lost, keys):
        grid = solver(path, "N0", lost=lost, watches=watches)
        ptdf = sensitivities(grid, keys).ptdf[:, np.argsort(list(keys))]
        flows = [grid.flows(only(method)).state.p_1 for method in ("dc", "ac")]
        return np.column_stack([ptdf, *flows])

    watches = [(branch, name) for name in LOST for branch in branches[::3]]
    forward = compute(watches, LOST, KEYS)
    backward = compute(
        watches[::-1],
        {name: LOST[name][::-1] for name in reversed(LOST)},
        {hub: dict(reversed(KEYS[hub].items())) for hub in reversed(KEYS)},
    )
    assert np.array_equal(forward, backward[::-1])
    last = [row for row, (_, name) in enumerate(watches) if name == "two branches"]
    alone = compute([watches[row] for row in last], LOST, KEYS)
    assert alone == pytest.approx(forward[last], abs=1e-6)


def test_plain_outages_are_solved_in_a_batch(path, branches, monkeypatch):
    singly, solve = [], AcSolver.solve
    monkeypatch.setattr(
        AcSolver, "solve", lambda self, at, *rest: singly.append(at.name) or solve(self, at, *rest)
    )
    lost = {name: [name] for name in ["N1-N0", "PST", "TIE", "SHUNT", "GN3"]}
    solver(path, "N0", branches, lost).flows(replace(only("ac"), solver="reference"))
    assert singly == ["", "GN3", "SHUNT"]


def test_every_provider_parameter_exists():
    others = {"slackBusesIds", "slackDistributionFailureBehavior", "writeReferenceTerminals"}
    others.add("slackBusSelectionMode")
    assert {*PROVIDER_PARAMETERS, *others} <= set(pp.loadflow.get_provider_parameters_names())
    assert "contingencyPropagation" in pp.security.get_provider_parameters_names()
