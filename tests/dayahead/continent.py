"""A synthetic grid with every kind of zone and hub, and pypowsybl's flows when it is shifted."""

import numpy as np
import pandas as pd

from flowledger.runs.calculation import Calculation, plan_for
from flowledger.runs.procedures import ScenarioProcedures
from flowledger.runs.scope import ScenarioScope
from flowledger.study.inputs import ScenarioInputs
from grid import oracle
from grid.synthetic import Sketch
from studies import small_study

# CH is the third-country TSO, DK is behind an external hub, and IE is another synchronous area.
# IT and ES lie outside the region.
COUNTRIES = {"F": "FR", "D": "DE", "B": "BE", "S": "CH", "K": "DK", "I": "IT", "E": "ES", "Q": "IE"}
TIES = "F2-B1 F3-S1 D3-S2 K1-D1 I1-F3 S3-I2 E1-F1"
LOST = {"line": "F2-B1", "tie": "TIE", "unit": "GD2", "link": "ALEGRO"}
WATCHED = ["F1-F2", "D1-D2", "B1-B3", "Q1-Q2", "F2-B1", "K1-D1", "I1-F3", "PST", "TIE", "TIE.2"]
KEYS = {
    "FR": {"GF1": 3, "GF2": 1},
    "DE": {"GD1": 1, "GD2": 1},
    "BE": {"GB2": 1},
    "CH": {"GS1": 1, "LS3": 1},
    "IE": {"GQ1": 1},
    "IT": {"GI2": 1, "LI1": 1},
}
TABLES = {
    "borders": (
        "from,to,link\nBE,DE,ALEGRO\nFR,IE,CELTIC\n"
        "FR,DE,\nFR,BE,\nBE,DE,\nFR,CH,\nDE,CH,\nDE,DK1,\nDE,NO2,\n"
    ),
    "hvdc": (
        "id,from,to,from_hub,to_hub,mptc,from_node,to_node\n"
        "ALEGRO,BE,DE,ALBE,ALDE,1000,ALEGRO.1,ALEGRO.2\n"
        "CELTIC,FR,IE,CEFR,CEIE,700,CELTIC.1,CELTIC.2\n"
    ),
    "zone_kinds": "zone,kind\nCH,itcp\nDK1,external_hub\nNO2,external_hub\n",
    "external_hubs": "hub,node,capacity,zone\nNO2,XNO1,700,\nNO2,XNO2,1400,\nDK1,,,DK\n",
    "itcp_ntc": "from,to,mw\nCH,FR,10\nFR,CH,10\nCH,DE,10\nDE,CH,10\n",
    "contingencies": "contingency,element\n" + "".join(f"{n},{e}\n" for n, e in LOST.items()),
    "cnecs": "cnec,branch,contingency,tso,direction,imax,u_ref\n"
    + "".join(f"{b}/{c},{b},{c},T,both,3000,400\n" for b in WATCHED for c in ("", *LOST)),
    "gsk": "zone,node,factor\n"
    + "".join(f"{zone},{node},{f}\n" for zone, key in KEYS.items() for node, f in key.items()),
    "flows": None,
    "exchanges": None,
}


def sketch(seed=0, droop=None):
    """No zone is in balance, and neither is either area."""
    random, grid = np.random.default_rng(seed), Sketch()
    for letter, country in COUNTRIES.items():
        buses = [f"{letter}{number}" for number in (1, 2, 3)]
        grid.bus(*buses, country=country)
        for one, other in ((0, 1), (1, 2), (0, 2)):
            grid.line(buses[one], buses[other], x=random.uniform(10, 30))
        for bus in buses:
            grid.load(bus, random.uniform(100, 400))
        for bus in buses[:2]:
            grid.generator(bus, random.uniform(200, 600), max_p=random.uniform(1500, 3000))
    for name in TIES.split():
        grid.line(*name.split("-"), x=random.uniform(20, 40))
    grid.bus("D4", country="DE").transformer("PST", "D4", "D2").taps("PST", "pst").line("D4", "B2")
    grid.tie("TIE", "F3", "D3").half("GB", "F2", "XGB", p0=150)
    grid.half("NO1", "D1", "XNO1", p0=-100).half("NO2", "D2", "XNO2", p0=-260)
    grid.hvdc("ALEGRO", "B3", "D3", 120).hvdc("CELTIC", "F1", "Q3", -80)
    return grid.hvdc("INNER", "D1", "D3", 200).hvdc("PYRENEES", "F3", "E2", 90, droop=droop)


def study(folder, tables=None, grid=None, **fields):
    head = {
        "methodology": "ce-da-2026",
        "timeframe": "day-ahead",
        "period": "2027-03-03",
        "zones": ["BE", "CH", "DE", "DK1", "FR", "IE", "NO2"],
        "slack": ["F1", "Q1"],
        "scenarios": [{"id": "s1", "time": "2027-03-03T10:00+01:00", "grid": "synthetic.xiidm"}],
    }
    small_study(folder, TABLES | (tables or {}), **head | fields)
    (grid or sketch()).save(folder)
    return folder


class Values:
    """Any quantity of a study's first scenario, without its domain. No slack changes them."""

    def __init__(self, folder, **parameters):
        overrides = list(
            ({"outside_trade": "deducted", "positions_in_f0_all": "grid"} | parameters).items()
        )
        calculation = Calculation(plan_for(folder, overrides=overrides))
        self.inputs = ScenarioInputs(calculation.inputs, calculation.plan.study.scenarios[0])
        self.context = ScenarioProcedures(calculation.grids, self.inputs, lambda *_: None)
        self.scope = ScenarioScope(self.inputs, self.context)

    def rows(self, name, direction="direct"):
        own = self.scope.value("direction") == direction
        return pd.Series(self.scope.value(name)[..., own], self.scope.value("cnec")[own])

    def by(self, dim, name):
        return pd.Series(self.scope.value(name), self.scope.value(dim))


def solved(path):
    """The network after pypowsybl's DC flow, and what each generator and load then feeds in."""
    network = oracle.load(path)
    oracle.dc(network, "F1,Q1")
    return network, -pd.concat([network.get_generators()["p"], network.get_loads()["p"]])


def net_positions(path):
    """The link inside DE is a part of DE, which bears its losses."""
    network, fed = solved(path)
    total = fed.groupby(fed.index.str[1].map(COUNTRIES)).sum()
    total["DE"] -= network.get_vsc_converter_stations()["p"][["INNER.1", "INNER.2"]].sum()
    return total


def flows_at_zero(path, keys=KEYS, lost=(), opened=()):
    """Every zone is shifted to a net position of zero, and every link between zones stopped."""
    network, fed = oracle.opened(path, [*lost, *opened]), solved(path)[1]
    planned = network.get_generators()["target_p"]
    for zone, mw in net_positions(path).items():
        own = planned[planned.index.str[1].map(COUNTRIES) == zone]
        key = pd.Series(keys[zone]) if zone in keys else own
        fed[key.index] -= mw * key / key.sum()
    made, taken = fed[fed.index.str[0] == "G"], -fed[fed.index.str[0] == "L"]
    network.update_generators(id=list(made.index), target_p=list(made))
    network.update_loads(id=list(taken.index), p0=list(taken))
    network.update_boundary_lines(id=["GB", "NO1", "NO2"], p0=[0.0] * 3)
    network.update_hvdc_lines(id=["ALEGRO", "CELTIC", "PYRENEES"], target_p=[0.0] * 3)
    network.remove_extensions("hvdcAngleDroopActivePowerControl", "PYRENEES")
    # With no mismatch left, it cannot matter that these slacks are others.
    return oracle.dc(network, "I3,Q2", mismatch="slack")["p_1"]
