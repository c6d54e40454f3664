"""The model of actions against pypowsybl's DC load flow and the grid layer, on synthetic grids."""

from dataclasses import replace

import numpy as np
import pytest

from flowledger.grid.prepared import Loaded
from flowledger.grid.request import Cascade, Case, Contingency, Named, ShiftKey, Switching, Watch
from flowledger.grid.solver import Solver
from flowledger.remedial.actions import Action
from flowledger.remedial.goal import Goal, Judge
from flowledger.remedial.model import ActionModel, Rows
from flowledger.remedial.openrao import propose
from grid.synthetic import everything, pp

BRANCHES = ["N1-N0", "N6-N5", "CHORD0", "CHORD1", "PST", "TIE", "TIE.2", "T3_leg_2", "STALK"]
LOST = {"line": "N3-N2", "spur": "STALK", "link": "VSC", "shifter": "PST"}
KEYS = [ShiftKey(hub, Named(n), 1.0) for hub, n in [("A", "N3"), ("A", "SPUR"), ("B", "N9")]]
WATCHES = tuple(Watch(Named(b), c) for b in BRANCHES for c in ("", *LOST))


def switching(name, kind, element, after=""):
    when = "curative" if after else "preventive"
    return Action(name, "", when, after, "switching", (Switching(kind, Named(element)),))


def ranged(kind, element, after="", **limits):
    when = "curative" if after else "preventive"
    return Action(element, "", when, after, kind, element=Named(element), **limits)


def model_of(path, offered):
    lost = {name: Contingency((Named(element),)) for name, element in LOST.items()}
    case = Case(path, "synthetic", (), lost, WATCHES, (Named("N0"),))
    after = np.array([watch.contingency for watch in WATCHES])
    rows = Rows(tuple(watch.branch for watch in WATCHES), np.ones(len(after)), after, after)
    return ActionModel(Loaded(path, "synthetic"), case, rows, offered, "AB", KEYS, "generators")


def chosen(model, settings):
    return {model.actions.index(a): settings[a.label] for a in model.actions if a.label in settings}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return everything(3).save(tmp_path_factory.mktemp("grid"))


def test_a_choice_gives_the_flows_of_a_grid_with_those_changes(path):
    offered = [
        switching("open", "open", "CHORD2"),
        switching("split", "open", "N5=TWIN", "line"),
        *(ranged("pst", name, after) for name in ("PST", "T3") for after in ("", "line")),
    ]
    model = model_of(path, offered)
    settings = {"open, preventive": 1, "split, after line": 1}
    settings |= {"PST, preventive": -2, "T3, after line": -1}
    found = model.solve(chosen(model, settings))

    cure = (Switching("open", Named("N5=TWIN")), Switching("pst", Named("T3"), -1))
    lost = model.case.contingencies
    changed = replace(
        model.case,
        switching=(Switching("open", Named("CHORD2")), Switching("pst", Named("PST"), -2)),
        contingencies={**lost, "line": replace(lost["line"], curative=cure)},
    )
    solver = Solver(changed)
    flows = solver.flows(Cascade(("dc",), ("dc",), "generators")).state.p_1
    assert found.flow == pytest.approx(flows, abs=1e-8)
    assert found.ptdf == pytest.approx(solver.sensitivities("AB", KEYS).ptdf, abs=1e-11)
    assert np.abs(found.flow - model.solve({}).flow).max() > 20
    assert found.intact


def test_a_set_point_moves_flows_as_in_pypowsybl(tmp_path):
    sketch = everything(3)
    sketch.network.update_hvdc_lines(id="VSC", r=0.0)
    sketch.network.update_vsc_converter_stations(id=["VSC.1", "VSC.2"], loss_factor=[0.0, 0.0])
    model = model_of(sketch.save(tmp_path), [ranged("hvdc", "VSC", low=-300, high=300)])
    assert model.devices[0].start == 120

    def flows():
        pp.loadflow.run_dc(sketch.network)
        return sketch.network.get_branches()["p1"][BRANCHES[:5]].to_numpy()

    before = flows()
    mode = "SIDE_1_INVERTER_SIDE_2_RECTIFIER"
    sketch.network.update_hvdc_lines(id="VSC", target_p=30.0, converters_mode=mode)
    change = model.solve({0: -30.0}).flow - model.solve({}).flow
    assert change[model.rows_after[""]][:5] == pytest.approx(flows() - before, abs=1e-6)
    assert np.abs(change).max() > 10
    assert not change[model.rows_after["link"]].any()


@pytest.mark.parametrize("reactance", [40.0, 0.0])
def test_slopes_give_the_flows_at_another_tap(tmp_path, reactance):
    sketch = everything(4)
    sketch.network.remove_elements(["EMU"])
    sketch.network.update_2_windings_transformers(id="PST", x=reactance)
    model = model_of(sketch.save(tmp_path), [ranged("pst", "PST")])
    device, start = model.devices[0], model.solve({})
    # Taps 1 and -1 have the same reactance.
    change = model.solve({0: -1.0}).flow - start.flow
    slope = start.slope[:, 0] * (device.shift(-1) - device.shift(1))
    assert slope == pytest.approx(change, abs=1e-7)
    assert np.abs(change).max() > 10


@pytest.mark.parametrize("branch", ["TIE", "TIE.2", "N1-N0"])
def test_openrao_is_told_the_direction_of_a_row(path, branch):
    model = model_of(path, [ranged("pst", "PST"), switching("cure", "open", "N5=TWIN", "line")])
    row, blank = WATCHES.index(Watch(Named(branch), "")), np.full(len(WATCHES), np.nan)
    counts, ram = np.arange(len(WATCHES)) == row, np.zeros(len(WATCHES))
    goal = Goal(ram, counts, blank, blank, blank, np.empty((2, 0)), False, 1, 0, 0.01, False)
    best = min(range(-2, 3), key=lambda tap: model.solve({0: tap}).flow[row])
    assert propose(Judge(model, goal)) == ({0: best}, [])


def test_cutting_off_power_is_told(path):
    model = model_of(path, [switching("cut", "open", "SPUR-TIP")])
    assert not model.solve({0: 1.0}).intact


def test_what_cannot_be_used_is_left_out_with_the_reason(path):
    offered = [
        switching("typo", "open", "CHORD22"),
        switching("reclose", "close", "N3-N2", "line"),
        ranged("pst", "TR"),
        ranged("hvdc", "EMU", low=0, high=10),
        ranged("pst", "PST", low=5, high=9),
    ]
    offer = model_of(path, offered).offer
    assert not offer.actions
    said = " ".join(offer.left_out)
    for reason in ("Did you mean `CHORD2`", "no phase tap", "emulates", "from -2 to 2"):
        assert reason in said
