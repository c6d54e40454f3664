"""Awkward grids through a whole run, held to pypowsybl on a grid where the loss is already made."""

import numpy as np
import pytest
from pytest import approx

import flowledger
from flowledger.errors import InputError
from formats import made
from grid import oracle
from grid.synthetic import Sketch

KEYS = {"BE": {"GB1": 1}, "FR": {"GF1": 3, "GF2": 1}}
WATCHED = ["F1-B1", "F2-B2", "F1-F2"]


def sketch():
    """A meshed core with a spur, a loop that hangs by two lines, and an island."""
    grid = Sketch().bus("F1", "F2", "F3", "SPUR", "L1", "L2", "ISLE").bus("B1", "B2", country="BE")
    grid.lines("F1-F2 F2-F3 F1-F3 F1-B1 F2-B2 B1-B2 F3-SPUR F1-L1 L1-L2 L2-F2")
    for bus, power in {"F1": 400, "F2": 200, "B1": 300, "SPUR": 60, "L1": 40, "ISLE": 10}.items():
        grid.generator(bus, power, max_p=2000)
    grid.generator("F3", -50, min_p=-100, max_p=100, name="PUMP").generator("F3", 0, name="IDLE")
    return grid.load("B2", 650).load("F3", 200).load("L2", 100)


def run(folder, path, keys=KEYS, lost=None, watched=WATCHED, slack="F1", version="core-lt-2020"):
    lost = lost or {"": []}
    tables = {
        "borders": "from,to\nBE,FR\n",
        "exchanges": "from,to,mw\n",
        "cnecs": "cnec,branch,contingency,tso,direction,imax,u_ref\n"
        + "".join(f"{b}/{c},{b},{c},T,direct,2000,400\n" for b in watched for c in lost),
        "contingencies": "contingency,element\n"
        + "".join(f"{name},{each}\n" for name, elements in lost.items() for each in elements),
        "gsk": "zone,node,factor\n"
        + "".join(f"{zone},{n},{f}\n" for zone, key in keys.items() for n, f in key.items()),
    }
    files, names = {f"{n}.csv": text for n, text in tables.items()}, {n: f"{n}.csv" for n in tables}
    scenarios = [{"id": "s1", "time": made.NOON, "grid": str(path)}]
    made.study(
        folder, files, names | {"hvdc": None}, zones=["BE", "FR"], slack=slack, scenarios=scenarios
    )
    result = flowledger.run(folder, methodology=version)
    assert np.isfinite(result.cnecs.filter(regex="^(fref|f0|ram|ptdf_.*)$").to_numpy()).all()
    return result.cnecs.set_index(["contingency", "branch"]), " ".join(result.findings["message"])


def holds(rows, path, opened=(), keys=KEYS, slack="F1", ac=False):
    branches = rows.index.tolist()
    flows = (oracle.ac if ac else oracle.dc)(oracle.opened(path, opened), slack)["p_1"]
    assert rows["fref"].tolist() == approx(flows[branches].tolist(), abs=0.05 if ac else 1e-6)
    for zone, key in keys.items():
        # By a shift of 100 MW: pypowsybl's sensitivities rescale negative factors.
        network = oracle.opened(path, opened)
        before = oracle.dc(network, slack, mismatch="slack")["p_1"][branches]
        for unit, factor in key.items():
            power = network.get_generators()["target_p"][unit] + 100 * factor / sum(key.values())
            network.update_generators(id=unit, target_p=power)
        after = oracle.dc(network, slack, mismatch="slack")["p_1"][branches]
        assert rows[f"ptdf_{zone}"].tolist() == approx(((after - before) / 100).tolist(), abs=1e-9)


@pytest.mark.parametrize(
    ("given", "counts", "warned"),
    [
        ({"GF1": 1, "IDLE": 1}, {"GF1": 1, "IDLE": 1}, ""),
        ({"GF1": 3, "PUMP": -1}, {"GF1": 3, "PUMP": -1}, ""),
        ({"GF2": 1, "GSPUR": 1}, {"GF2": 1}, "GSPUR"),
        ({"GF2": 1, "GISLE": 1}, {"GF2": 1}, "GISLE"),
    ],
    ids=["zero injection", "negative output", "disconnected", "outside the main island"],
)
def test_shift_key_nodes(tmp_path, given, counts, warned):
    grid = sketch()
    grid.network.disconnect("GSPUR")
    path = grid.save(tmp_path)
    rows, said = run(tmp_path, path, KEYS | {"FR": given})
    holds(rows.loc[""], path, keys=KEYS | {"FR": counts})
    assert (f"synchronous area: {warned}" in said) == bool(warned)


@pytest.mark.parametrize("version", ["core-lt-2020", "core-lt-2021"])
def test_losses_and_splits_leave_the_next_contingency_alone(tmp_path, version):
    path, whole = sketch().save(tmp_path), {"GF1": 3, "GF2": 1, "GSPUR": 1, "GL1": 1}
    cases = {
        "a unit of the key": (["GF2"], ["GF2"], "GF2"),
        "b line": (["F1-F3"], ["F1-F3"], ""),
        "c bridge": (["F3-SPUR"], ["F3-SPUR"], "GSPUR"),
        "d one of two": (["F1-L1"], ["F1-L1"], ""),
        "e two together": (["F1-L1", "L2-F2"], ["F1-L1", "L2-F2", "GL1", "LL2"], "GL1"),
        "f load": (["LF3"], ["LF3"], ""),
        "g busbar": (["L1"], ["F1-L1", "L1-L2", "GL1"], "GL1"),
    }
    lost = {name: case[0] for name, case in cases.items()}
    rows, said = run(tmp_path, path, KEYS | {"FR": whole}, lost, version=version)
    for name, (_, opened, gone) in cases.items():
        left = {unit: factor for unit, factor in whole.items() if unit != gone}
        holds(rows.loc[name], path, opened, KEYS | {"FR": left}, ac=version.endswith("21"))
    splits = [name for name in cases if f"Contingency {name} splits" in said]
    assert splits == ["c bridge", "e two together", "g busbar"]


def test_an_element_that_is_open_unknown_or_itself_watched(tmp_path):
    grid = sketch()
    grid.network.disconnect("F2-F3")
    path = grid.save(tmp_path)
    rows, said = run(tmp_path, path, lost={"open": ["F2-F3"], "own": ["F1-F2"]})
    holds(rows.loc["open"], path)
    assert "`F2-F3`, which is already out of service" in said
    assert not rows.loc[("own", "F1-F2"), "selected"]
    with pytest.raises(InputError, match=r"contingencies\.csv:2: .* has no element `F9-F2`"):
        run(tmp_path, path, lost={"typo": ["F9-F2"]})


@pytest.mark.parametrize("x", [0.0, -3.0])
def test_zero_and_negative_reactance(tmp_path, x):
    path = sketch().line("F3", "B2", x=x).save(tmp_path)
    rows, _ = run(tmp_path, path, lost={"": [], "other": ["B1-B2"], "own": ["F3-B2"]})
    for name, opened in {"": [], "other": ["B1-B2"], "own": ["F3-B2"]}.items():
        holds(rows.loc[name], path, opened)


def test_the_loss_of_an_hvdc_link(tmp_path):
    path = sketch().hvdc("DC", "F3", "B1", 120).save(tmp_path)
    rows, _ = run(tmp_path, path, lost={"": [], "link": ["DC"]})
    holds(rows.loc[""], path)
    holds(rows.loc["link"], path, ["DC"])
    assert abs(rows.loc["link"]["fref"] - rows.loc[""]["fref"]).max() > 30


UCTE_KEYS = {"BE": {"BSUD_11 _generator": 1}, "FR": {"FNORD111_generator": 1}}
FRENCH, BELGIAN = "FNORD111 XBEFR111 1", "XBEFR111 BSUD_11  1"
TIE, INNER = f"{FRENCH} + {BELGIAN}", "BNORD11  BSUD_11  1"


def run_ucte(folder, text, **asked):
    path = made.write(folder, {"own.uct": text}) / "own.uct"
    return path, run(folder, path, UCTE_KEYS, slack="FSUD_111", **asked)[0]


def test_a_tie_line_by_any_of_its_names_and_an_unpaired_half(tmp_path):
    lost = {"": [], "whole": [TIE], "french": [FRENCH], "belgian": [BELGIAN]}
    unpaired = "BPUMP11  XLINKB11 1"
    path, rows = run_ucte(
        tmp_path, made.GRID, lost=lost, watched=[INNER, TIE, FRENCH, BELGIAN, unpaired]
    )
    holds(rows.loc[""].loc[[INNER, TIE]], path, keys=UCTE_KEYS, slack="FSUD_111")
    flow = rows["fref"][""]
    assert [flow[FRENCH], flow[BELGIAN], flow[unpaired]] == approx([flow[TIE], -flow[TIE], 100])
    for name in ("whole", "french", "belgian"):
        holds(rows.loc[name].loc[[INNER]], path, [TIE], UCTE_KEYS, "FSUD_111")
        assert not rows.loc[name].loc[[TIE, FRENCH, BELGIAN], "selected"].any()


@pytest.mark.parametrize("kind", ["coupler", "transformer"])
def test_a_coupler_or_a_transformer_on_an_x_node(tmp_path, kind):
    half = next(line for line in made.GRID.splitlines(True) if line.startswith(FRENCH))
    text = made.GRID.replace(half, f"{FRENCH} 2 0.0000 0.0000 0.000000   1600\n")
    if kind == "transformer":
        own = f"{FRENCH} 0 400.0 400.0 1000. 0.0000 10.000 0.000000 0.0000   1600\n"
        text = made.GRID.replace(half, "").replace("##T\n", f"##T\n{own}")
    path, rows = run_ucte(
        tmp_path, text, lost={"": [], "lost": [FRENCH]}, watched=[INNER, FRENCH, BELGIAN]
    )
    ties = oracle.load(path).get_tie_lines().index
    (tie,) = (name for name in ties if BELGIAN in name)
    holds(rows.loc[""].loc[[INNER]], path, keys=UCTE_KEYS, slack="FSUD_111")
    holds(rows.loc["lost"].loc[[INNER]], path, [tie], UCTE_KEYS, "FSUD_111")
    flow = rows["fref"][""]
    assert abs(flow[BELGIAN]) > 50
    # A transformer's side 1 is the node that the file names second.
    assert flow[FRENCH] == approx(flow[BELGIAN] * (1 if kind == "transformer" else -1))


def test_a_line_between_two_x_nodes(tmp_path):
    text = made.GRID.replace("##T\n", "XLINKB11 XLINKD11 1 0 0.0000 1.0000 0.000000   1000\n##T\n")
    with pytest.raises(InputError, match=r"own\.uct: .*Line between 2 X-nodes"):
        run_ucte(tmp_path, text, watched=[INNER])
