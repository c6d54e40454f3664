"""One time unit with remedial actions at real size, beside the same run with OpenRAO alone."""

from dataclasses import replace

import numpy as np
import pandas as pd
import yaml

import flowledger
from benchmarks.harness import Row, timed
from benchmarks.workload import QUICK, SEED, Workload
from flowledger.grid.powsybl import open_grid

LARGE = replace(QUICK, watched=200, contingencies=100, splitting=0, pairs=2500)
TAPS = np.arange(-16, 17)
DEGREES_A_TAP = 0.75
MOST_CURATIVE = 3
RATING = 1.25  # of the workload's, so that no line is overloaded


def with_shifters(workload, folder, count):
    """The transformers that trade loads most get synthetic phase tap changers."""
    grid = workload.grid
    grid.save(folder / "grid.mat")
    network = open_grid(folder / "grid.mat", "grid").network
    plain = set(network.get_2_windings_transformers().index)
    plain -= set(network.get_phase_tap_changers().index)
    names = [grid.branch_ids[at] for at in np.argsort(-workload.spread.round(9), kind="stable")]
    names = [name for name in names if name in plain][:count]
    changers = {"id": names, "low_tap": TAPS[0], "tap": 0, "regulation_mode": "CURRENT_LIMITER"}
    steps = {"id": np.repeat(names, len(TAPS)), "alpha": np.tile(DEGREES_A_TAP * TAPS, count)}
    steps |= {"rho": 1.0, "r": 0.0, "x": 0.0, "g": 0.0, "b": 0.0}
    network.create_phase_tap_changers(*(pd.DataFrame(t).set_index("id") for t in (changers, steps)))
    network.save(folder / "grid.xiidm")
    return names


def write_study(workload, folder, shifters, lines):
    """Every action is offered as a preventive one, and after every contingency."""
    folder.mkdir(exist_ok=True)
    grid, random = workload.grid, np.random.default_rng(SEED)
    opened = [grid.branch_ids[at] for at in random.permutation(workload.watched)[:lines]]
    rows = [{"kind": "open", "element": name} for name in opened]
    rows += [{"kind": "pst", "element": n} for n in with_shifters(workload, folder, shifters)]
    once = pd.DataFrame(rows).assign(action=lambda table: table["element"])
    reach = (once["kind"] == "pst").map({True: 4, False: None})
    curative = once.assign(when="curative", min_change=-reach, max_change=reach)
    tables = {name: table for name, table in workload.tables().items() if name != "benchmark"}
    tables["cnecs"]["imax"] = (tables["cnecs"]["imax"] * RATING).round()
    tables["remedial_actions"] = pd.concat([once.assign(when="preventive"), curative])
    zones = np.array(workload.zones)[workload.zone]
    tables["nodes"] = pd.DataFrame({"node": grid.bus_ids, "zone": zones})
    scenario = {"id": "s", "time": "2027-03-03T10:00Z", "grid": "grid.xiidm"}
    file = workload.write(folder, [scenario], tables) / "study.yaml"
    study = yaml.safe_load(file.read_text())
    study |= {"methodology": "ce-da-2026", "timeframe": "day-ahead", "period": "2027-03-03"}
    file.write_text(yaml.safe_dump(study | {"parameters": {"max_curative_actions": MOST_CURATIVE}}))
    return folder


def measure(setting):
    size, shifters, lines = (QUICK, 2, 3) if setting.quick else (LARGE, 20, 30)
    study = write_study(Workload(size, setting.grid), setting.scratch / "actions", shifters, lines)

    def searched(*searches):
        parameters = {"nrao_searches": list(searches)}
        seconds, run = timed(lambda: flowledger.run(study, parameters=parameters, cache=False))
        run.save(study / "run", force=True)
        return seconds, pd.read_csv(study / "run" / "nrao.csv").iloc[0]

    (theirs, alone), (ours, both) = searched("openrao"), searched("highs", "openrao")
    yield Row(
        f"Remedial actions: {2 * size.pairs:,} rows, {shifters} PSTs, {lines} lines",
        "OpenRAO alone",
        ours,
        theirs,
        answers=f"from {both['objective_before']:.1f} MW to {both['objective']:.1f}; "
        f"the peer to {alone['objective']:.1f}",
        agrees=both["objective"] >= alone["objective"],
    )
