"""Synthetic studies from `flows`, of any number of scenarios and rows. They need no grid.

    python -m benchmarks.sized FOLDER yearly|day-ahead SCENARIOS ROWS [--zones N]

writes one.
"""

from __future__ import annotations

import argparse
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

ZONES = "IT AT BE CZ DE FR HR HU NL PL RO SI SK".split()  # noqa: SIM905
VERSIONS = {"yearly": ("core-lt-2021", "core-lt-2025"), "day-ahead": ("ce-da-2026", "ce-da-2025")}
CONTINGENCIES = 12  # for each line
QUARTER_HOUR = timedelta(minutes=15)
SEASONS = ["winter1"] * 2 + ["spring"] * 3 + ["summer"] * 3 + ["autumn"] * 3 + ["winter2"]


def write_study(folder: Path, timeframe: str, scenarios: int, rows: int, zones: int = 12) -> Path:
    """`rows` are those of one scenario, with both directions. It runs under both `VERSIONS`."""
    names = [*ZONES, *(f"Z{number}" for number in range(len(ZONES), zones))][:zones]
    random, borders = np.random.default_rng(0), _borders(names)
    listed = _year(scenarios) if timeframe == "yearly" else _time_units(scenarios)
    ids, cnecs = [each["id"] for each in listed], _cnecs(random, names, rows // 2)
    tables = {
        "borders": borders,
        "cnecs": cnecs,
        "flows": _flows(random, names, ids, cnecs),
        "exchanges": pd.concat(
            borders.assign(scenario=each, mw=random.integers(0, 500, len(borders))) for each in ids
        ),
    }
    both = pd.concat([borders, borders.rename(columns={"from": "to", "to": "from"})])
    study = {
        "format": 1,
        "name": "Synthetic study",
        "methodology": VERSIONS[timeframe][0],
        "timeframe": timeframe,
        "period": 2027,
        "zones": names,
        "scenarios": listed,
    }
    if timeframe == "yearly":
        study["parameters"] = {"splitting_factor": 0.8}
        tables["benchmark"] = both.assign(season="yearly", min_atc=200, max_atc=2000)
    else:
        study["time_unit"] = "15 min"
        tables["nominations"] = borders.assign(mw=20)
        tables["ramping_constraints"] = pd.DataFrame(
            {"zone": names[:1], "direction": "import", "mw": 100}
        )
    folder.mkdir(parents=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    study["tables"] = {name: f"{name}.csv" for name in tables}
    (folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    return folder


def _borders(zones: list[str]):
    """A ring and its shortest chords: about two borders a zone."""
    pairs = {
        tuple(sorted((zone, zones[(at + step) % len(zones)])))
        for at, zone in enumerate(zones)
        for step in (1, 2)
    }
    return pd.DataFrame(sorted(pairs), columns=["from", "to"])


def _year(count: int) -> list[dict]:
    return [
        {
            "id": f"s{number + 1:05}",
            "time": f"2027-{number % 12 + 1:02}-{number // 12 % 28 + 1:02}T10:30Z",
            "season": SEASONS[number % 12],
        }
        for number in range(count)
    ]


def _time_units(count: int) -> list[dict]:
    times = (datetime(2027, 1, 1, tzinfo=UTC) + number * QUARTER_HOUR for number in range(count))
    return [
        {"id": f"s{number + 1:05}", "time": time.isoformat(), "season": "winter"}
        for number, time in enumerate(times)
    ]


def _cnecs(random, zones: list[str], count: int):
    line = np.arange(count) // CONTINGENCIES
    return pd.DataFrame(
        {
            "cnec": [f"C{number:06}" for number in range(count)],
            "branch": [f"L{number}" for number in line],
            "contingency": [f"K{number % CONTINGENCIES}" for number in range(count)],
            "tso": [f"TSO-{zones[number % len(zones)]}" for number in line],
            "direction": "both",
            "imax": random.integers(1500, 3500, count)[line],
            "u_ref": 400,
        }
    )


def _flows(random, zones: list[str], scenarios: list[str], cnecs):
    """A line's PTDFs differ a little with the contingency, and less with the scenario."""
    count = len(cnecs)
    line = np.arange(count) // CONTINGENCIES
    usual = random.normal(0, 0.06, (count, len(zones)))[line]
    usual *= random.uniform(0.8, 1.2, (count, 1))
    flow = random.normal(0, 300, count)
    parts = []
    for scenario in scenarios:
        ptdf = (usual + random.normal(0, 0.002, usual.shape)).round(5)
        fref = (flow + random.normal(0, 50, count)).round(1)
        keys = {"scenario": scenario, "cnec": cnecs["cnec"], "direction": "direct", "fref": fref}
        by_hub = {f"ptdf_{zone}": ptdf[:, at] for at, zone in enumerate(zones)}
        parts.append(pd.DataFrame(keys | {"f0_all": (fref / 2).round(1)} | by_hub))
    return pd.concat(parts)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("timeframe", choices=list(VERSIONS))
    parser.add_argument("scenarios", type=int)
    parser.add_argument("rows", type=int)
    parser.add_argument("--zones", type=int, default=len(ZONES))
    print(write_study(**vars(parser.parse_args())))
