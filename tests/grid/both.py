"""The fast AC path beside the reference solver, and synthetic grids that work its controls."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from flowledger.grid.cascade import Methods
from flowledger.grid.model import EdgeKind, InjectionKind
from flowledger.grid.prepared import Loaded
from flowledger.grid.request import Areas, Cascade
from flowledger.grid.slack import choose_slacks
from flowledger.grid.solver import survey_of
from grid.asking import solver
from grid.synthetic import everything


@dataclass
class Compared:
    gap: float  # the largest, in MW, Mvar or kV, over the states that the fast path solved
    fast: list
    left: dict  # why the others were handed over


def compare(grid, method="ac", mismatch="generators"):
    case, cascade = grid._prepared, Cascade((method,), (method,), mismatch)
    ours = Methods(case, cascade, mismatch, Areas())
    fast = {state.name: rows for state, rows in ours._solve_fast(method, case.states)}
    reference = Methods(case, replace(cascade, solver="reference"), mismatch, Areas())
    solved = reference.solve(method, [state for state in case.states if state.name in fast])
    theirs = {state.name: outcome.rows for state, outcome in solved}
    assert set(theirs) == set(fast), "the fast path solved what pypowsybl cannot"
    assert all(np.array_equal(np.isnan(fast[name]), np.isnan(theirs[name])) for name in fast)
    gaps = [np.nanmax(abs(fast[name] - theirs[name])) for name in fast]
    return Compared(max(gaps, default=0.0), sorted(fast), ours.fast.left)


def outages_of(path, most=40, seed=0, **options):
    """Every branch with an impedance, under single and double losses of branches and units."""
    loaded, random = Loaded(path, path.name), np.random.default_rng(seed)
    edges, units = loaded.grid.edges, loaded.grid.injections
    stiff = np.hypot(loaded.grid.impedances.r, loaded.grid.impedances.x) == 0
    branches = edges.id[(edges.kind != EdgeKind.SWITCH) & ~stiff & ~stiff[edges.twin]].tolist()
    pool = [*{*branches, *edges.owner[edges.kind == EdgeKind.LEG].tolist()}]
    pool = sorted(pool) + units.id[units.kind <= InjectionKind.SHUNT].tolist()
    lost = {name: [name] for name in random.permutation(pool)[:most].tolist()}
    lost |= {f"pair {n}": random.choice(pool, 2).tolist() for n in range(most // 4)}
    watched = random.permutation(branches)[:300].tolist()
    return solver(path, choose_slacks([survey_of(loaded, ())]), watched, lost, **options)


def controlled(seed):
    """Everything, with tight reactive limits and every way to hold a voltage."""
    grid, random = everything(seed), np.random.default_rng(seed)
    network = grid.network
    for unit in ("GN0", "GN3", "GN6", "GN9"):
        reach = random.uniform(25, 110)
        network.create_minmax_reactive_limits(id=unit, min_q=-reach / 2, max_q=reach)
        network.update_generators(id=unit, target_v=random.uniform(398, 404))
    grid.generator("N0", 40, 200, max_q=15, name="SECOND")
    network.update_generators(id="SECOND", target_v=network.get_generators()["target_v"]["GN0"])
    network.create_curve_reactive_limits(
        id=["GN6"] * 3, p=[0, 320, 600], min_q=[-60, -30, -10], max_q=[120, 60, 5]
    )
    for bus, reach in (("A", 40), ("B", 70), ("C", 30)):
        grid.bus(bus, kv=20).transformer(f"T{bus}", bus, "N10" if bus != "C" else "N4", x=0.15)
        grid.generator(bus, 30, 150, max_q=reach)
        sensor = "LN10" if bus != "C" else "LN4"
        network.update_generators(id=f"G{bus}", regulated_element_id=sensor, target_v=400.5)
    if seed % 3 == 0:
        grid.generator("B", 5, 20, max_q=25, name="BESIDE", regulates=False)
    if seed % 2:
        keys = {"generator_id": ["GA", "GB"], "q_percent": [60.0, 40.0]}
        network.create_extensions("coordinatedReactiveControl", **keys)
    network.create_static_var_compensators(
        pd.DataFrame(
            {"b_min": -1e-4, "b_max": 1.5e-4, "regulation_mode": "VOLTAGE", "regulating": True}
            | {"target_v": 400.0, **grid.at("N2")},
            pd.Index(["SVC"], name="id"),
        )
    )
    network.create_curve_reactive_limits(
        id=["VSC.2"] * 2, p=[-200, 200], min_q=[-5, -30], max_q=[5, 30]
    )
    # The first three hold no voltage: not started, with no range, and with a wild target.
    for bus, p, min_p, reach in (
        ("D", 0.005, 10, 50),
        ("E", 5, 0, 0.4),
        ("F", 5, 0, 50),
        ("G", 0, 10, 9),
    ):
        grid.bus(bus).line(bus, "N7", x=30, r=2).generator(bus, p, 50, min_p, max_q=reach)
    network.update_generators(id="GF", target_v=500)
    network.update_generators(id="GG", fictitious=True)
    station = network.get_vsc_converter_stations(all_attributes=True).loc["VSC.2"]
    if station["bus_breaker_bus_id"] in ("N1", "N5", "N8"):
        network.update_vsc_converter_stations(id="VSC.2", target_v=400, voltage_regulator_on=True)
    return grid
