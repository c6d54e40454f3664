"""One day-ahead time unit with coordinated validation, beside the same unit without it."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd
import yaml

import flowledger
from benchmarks.harness import Row, timed
from benchmarks.workload import QUICK, Size, Workload
from flowledger.grid.powsybl import open_grid

SIZE = Size("case2869pegase", 5, 250, 100, 1, 2500, 1)
UNITS, SHIFTERS, SWITCHINGS = 40, 10, 10
TAPS = np.arange(-16, 17)


def _with_shifters(workload: Workload, folder: Path) -> list[str]:
    """Saves the grid with tap changers on the transformers that trade loads most."""
    grid = workload.scenario(0)
    grid.save(folder / "grid.mat")
    network = open_grid(folder / "grid.mat", "grid.mat").network
    plain = network.get_2_windings_transformers().index.difference(
        network.get_phase_tap_changers().index
    )
    by_trade = np.array(grid.branch_ids)[np.argsort(-workload.spread.round(9), kind="stable")]
    names = [name for name in by_trade.tolist() if name in plain][:SHIFTERS]
    for name in names:
        changer = {"id": name, "low_tap": -16, "tap": 0, "regulation_mode": "CURRENT_LIMITER"}
        steps = {"id": name, "r": 0.0, "x": 0.1 * TAPS**2, "g": 0.0, "b": 0.0, "rho": 1.0}
        frames = pd.DataFrame([changer]), pd.DataFrame(steps | {"alpha": 0.4 * TAPS})
        network.create_phase_tap_changers(*(frame.set_index("id") for frame in frames))
    network.save(folder / "grid.xiidm")
    return names


def write_study(workload: Workload, folder: Path) -> Path:
    """Every fifth branch is no CNEC, and remedies of each kind are on offer."""
    folder.mkdir(parents=True)
    shifters, tables = _with_shifters(workload, folder), workload.tables()
    cnecs, branches = tables["cnecs"], tables["cnecs"]["branch"].unique()
    cnecs["role"] = np.where(cnecs["branch"].isin(branches[::5]), "validation", "cnec")
    units = tables["gsk"].sort_values(["factor", "node"]).tail(UNITS)
    opened = branches[1 :: len(branches) // SWITCHINGS][:SWITCHINGS]
    actions = [
        *(
            ("redispatch", unit, "preventive", 0, mw)
            for unit, mw in units[["node", "factor"]].values
        ),
        *(("pst", name, "preventive", -16, 16) for name in shifters),
        *(("pst", name, "curative", -16, 16) for name in shifters[:2]),
        *(
            ("open", name, ["preventive", "curative"][n % 2], None, None)
            for n, name in enumerate(opened)
        ),
    ]
    offered = pd.DataFrame(actions, columns=["kind", "element", "when", "min", "max"])
    offered.insert(0, "action", [f"R{number:03}" for number in range(len(offered))])
    del tables["benchmark"]
    zones = np.array(workload.zones)[workload.zone]
    tables["nodes"] = pd.DataFrame({"node": workload.grid.bus_ids, "zone": zones})
    tables |= {"remedial_actions": offered, "exchanges": workload.exchanges(workload.scenario(0))}
    scenarios = [{"id": "unit", "time": "2027-03-17T10:00Z", "grid": "grid.xiidm"}]
    file = workload.write(folder, scenarios, tables) / "study.yaml"
    head = {"methodology": "ce-da-2026", "timeframe": "day-ahead", "period": "2027-03-17"}
    head["parameters"] = {"optimise_actions": False, "most_redispatch": 1000}
    file.write_text(yaml.safe_dump(yaml.safe_load(file.read_text()) | head, sort_keys=False))
    return folder


def measure(setting):
    workload = Workload(QUICK if setting.quick else SIZE, setting.grid)
    study = write_study(workload, setting.scratch / "validation")

    def run(mode):
        return flowledger.run(study, parameters={"coordinated_validation": mode}, cache=False)

    run("given")  # imports
    (theirs, _), (ours, found) = (timed(lambda m=mode: run(m), 1) for mode in ("given", "computed"))
    own = found.findings[found.findings["source"].str.contains("Article 20(", regex=False)]
    failed = (own["severity"] == "error").sum()
    yield Row(
        f"Coordinated validation, {len(found.cnecs):,} rows",
        "The same time unit without it",
        ours,
        theirs,
        answers=f"{(found.cnecs['cva'] > 0).sum()} CVAs, {failed} failed checks",
        agrees=not failed,
    )
