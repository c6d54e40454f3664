"""The flows of a shifted grid, against pypowsybl's load flow of a grid that is really shifted."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from grid import oracle
from grid.synthetic import Sketch
from validation.cases import ACTIONS, CNECS, element, validate

LINES = "A1-A2 A2-A3 A1-A3 A2-B1 A3-B2 B1-B2 B2-B3 B1-B3 A3-SPUR"
LOST = {"": [], "LINE": ["A2-B1"], "UNIT": ["GA2"], "SPLIT": ["A3-SPUR"], "DC": ["LINK"]}
KEYS = {"GA1": 0.4, "GA2": 0.3, "GSPUR": 0.2, "LA3": 0.1}
POWER = {"GA1": 600, "GA2": 500, "GSPUR": 200, "GB1": 900, "GB3": 700, "GA3": 300}
# AT is shifted by 800 MW. GA2 has room for 100 of its 240, so GA1 and GSPUR share 140 MW as 2 to 1.
SHIFT = {"GA1": 320 + 280 / 3, "GA2": 100, "GSPUR": 160 + 140 / 3, "GB1": -400, "GB3": -400}


def grid(seed):
    random, grid = np.random.default_rng(seed), Sketch()
    grid.bus("A1", "A2", "A3", "A4", "SPUR", country="AT").bus("B1", "B2", "B3", country="CZ")
    for name in LINES.split():
        grid.line(*name.split("-"), x=random.uniform(10, 30))
    grid.transformer("PST", "A1", "A4", x=25).taps("PST", "pst").line("A4", "B3")
    grid.line("A1", "B1", x=40, name="SPARE").network.disconnect("SPARE")
    for unit, power in POWER.items():
        grid.generator(unit[1:], power, 600 if unit == "GA2" else 4000)
    grid.load("A3", 1400).load("B2", 1800).hvdc("LINK", "A2", "B3", 100)
    grid.network.update_vsc_converter_stations(id=["LINK.1", "LINK.2"], loss_factor=[0, 0])
    grid.network.update_hvdc_lines(id="LINK", r=0)
    return grid


def tables(actions):
    watched = [(name, 350) for name in [*LINES.split()[:-1], "PST"]]
    return {
        "borders": "from,to,link\nAT,CZ,\nAT,CZ,K\n",
        "hvdc": "id,from,to,from_hub,to_hub,mptc,from_node,to_node\n"
        "K,AT,CZ,KA,KB,500,LINK.1,LINK.2\n",
        "cnecs": CNECS
        + element("TIE", "A3-B2", 5000)
        + "".join(
            element(f"{name}/{after}", name, fmax, after, role="validation")
            for name, fmax in watched
            for after, lost in LOST.items()
            if name not in lost
        ),
        "contingencies": "contingency,element\n"
        + "".join(f"{name},{lost[0]}\n" for name, lost in LOST.items() if lost),
        "gsk": "zone,node,factor\nCZ,B1,1\nCZ,GB3,1\n"
        + "".join(f"AT,{node},{factor}\n" for node, factor in KEYS.items()),
        "circumstances": "circumstance,hub,mw\nx,AT,1000\nx,CZ,-1000\nx,KA,-250\nx,KB,250\n",
        "remedial_actions": ACTIONS + actions,
    }


OFFERED = (
    "tap,pst,PST,preventive,,-2,2,,T1\n"
    "late tap,pst,PST,curative,LINE,-2,2,,T1\n"
    "spare,close,SPARE,curative,LINE,,,,T1\n"
    "north,redispatch,GA3,preventive,,0,400,,T1\n"
    "south,redispatch,GB1,preventive,,400,700,,T1\n"
)


def flows(path, contingency, actions):
    network, power = oracle.opened(path, LOST[contingency]), pd.Series(POWER, dtype=float)
    power = power.add(pd.Series(SHIFT), fill_value=0)
    own = actions[actions["contingency"].fillna("").isin(["", contingency])]
    for action in own.sort_values("when", ascending=False).itertuples():
        if action.kind == "redispatch":
            power[action.element] += action.setting
        elif action.kind == "pst":
            network.update_phase_tap_changers(id="PST", tap=int(action.setting))
        else:
            network.connect(action.element)
    network.update_generators(id=power.index.tolist(), target_p=power.tolist())
    network.update_loads(id="LA3", p0=1400 - 80)
    network.update_hvdc_lines(id="LINK", target_p=250)
    return oracle.dc(network, "B2")["p_1"]


@pytest.mark.parametrize("seed", range(2))
def test_flows_before_and_after_the_remedies(tmp_path, seed):
    found = validate(tmp_path, tables(OFFERED), grid(seed), {"circumstance_count": 0}, slack="B2")
    path, rows = tmp_path / "study" / "synthetic.xiidm", found.violations.loc["x"]
    applied = found.actions.dropna(subset="setting")
    assert {"redispatch", "pst"} <= set(applied["kind"])
    for contingency in LOST:
        own = rows[rows.index.get_level_values("cnec").str.endswith(f"/{contingency}")]
        assert len(own)
        for column, actions in (("shifted_flow", applied[:0]), ("remedied_flow", applied)):
            expected = flows(path, contingency, actions)
            signed = [
                expected[cnec.split("/")[0]] * (1 if direction == "direct" else -1)
                for cnec, direction in own.index
            ]
            assert own[column].tolist() == approx(signed, abs=1e-3), (contingency, column)
