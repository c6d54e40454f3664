"""A yearly study from its files to the run folder, the same under newer rules, and short commands.

Each is a command in a new process, from its start to its exit.
"""

import compileall
import re
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import flowledger as engine
from benchmarks.harness import Row, flowledger, in_child, python, timed
from flowledger.grid.powsybl import pypowsybl

MOST_MEGABYTES = 3 * 1024
FLOW_TOLERANCE = 1.0  # MW
SAMPLE = 40  # contingencies


def security_analysis(file, pairs):
    """The time of the base case, that of one contingency, and the flow on each pair."""
    pp = pypowsybl()
    network = pp.network.load(file, {"matpower.import.ignore-base-voltage": "false"})
    parameters = pp.loadflow.Parameters(
        voltage_init_mode=pp.loadflow.VoltageInitMode.DC_VALUES, read_slack_bus=False
    )

    def solve(pairs):
        analysis = pp.security.create_analysis()
        for outage, watched in pairs.groupby("contingency"):
            analysis.add_single_element_contingency(outage)
            analysis.add_postcontingency_monitored_elements(
                outage, branch_ids=watched["branch"].tolist()
            )
        return analysis.run_ac(network, parameters).branch_results["p1"]

    base, _ = timed(lambda: solve(pairs[:0]), 2)
    seconds, flows = timed(lambda: solve(pairs))
    flows = flows.droplevel("operator_strategy_id")
    wanted = pd.MultiIndex.from_frame(pairs[["contingency", "branch"]])
    return base, (seconds - base) / pairs["contingency"].nunique(), flows[wanted].to_numpy()


def results(run, *columns):
    return pd.read_csv(run / "cnecs.csv", usecols=columns, engine="pyarrow")


def first_run(setting, run, done):
    rows = results(run, "scenario", "direction", "branch", "contingency", "load_flow", "fref")
    size, scenario = setting.size, rows["scenario"].iloc[0]
    outages = np.random.default_rng(0).permutation(sorted(set(rows["contingency"])))[:SAMPLE]
    sample = rows[
        (rows["scenario"] == scenario)
        & (rows["direction"] == "direct")
        & rows["contingency"].isin(outages)
    ]
    file = setting.study / "grids" / f"{scenario}.mat"
    base, each, flows = in_child(security_analysis, file, sample)
    gap, ac = np.abs(sample["fref"].to_numpy() - flows).max(), (rows["load_flow"] == "ac").mean()
    return Row(
        f"A year of {size.scenarios} scenarios and {len(rows):,} rows under 2021, files to files",
        "pypowsybl's AC step alone, sampled",
        done.seconds,
        size.scenarios * (base + size.contingencies * each),
        at_least=10,
        answers=f"Flows within {gap:.0e} MW; {ac:.1%} of the rows are AC with reactive limits",
        agrees=gap < FLOW_TOLERANCE,
    )


def least(command, repeats=3):
    return min((command() for _ in range(repeats)), key=lambda done: done.seconds)


def measure(setting):
    # As pip leaves an installed package, and as the peer is.
    compileall.compile_dir(Path(engine.__file__).parent, quiet=1)
    cache, old, new = (setting.scratch / name for name in ("year-cache", "year-2021", "year-2025"))

    def run(version, out):
        options = "--methodology", version, "--out", out, "--jobs", 1
        return flowledger("run", setting.study, *options, cache=cache)

    first = run("core-lt-2021", old)
    yield first_run(setting, old, first)
    yield Row("Its memory", "A limit", first.megabytes, MOST_MEGABYTES, at_most=1, unit="MB")
    second = run("core-lt-2025", new)
    reused = re.search(r"\d+ of \d+(?= reused)", second.output)
    before, after = (results(out, "cnec", "ram_bv", "ram", "presolved") for out in (old, new))
    yield Row(
        "The same study again under 2025",
        "The first run",
        second.seconds,
        first.seconds,
        at_most=0.2,
        answers=f"`ram_bv` is the same; {reused[0] if reused else 'no'} grid results reused; "
        f"{after['presolved'].sum():,} rows kept, "
        f"against {before['presolved'].sum():,}",
        agrees=before["ram_bv"].equals(after["ram_bv"]),
    )
    repeats = 1 if setting.quick else 5
    pandas = least(lambda: python("-c", "import pandas"), repeats).seconds
    peer = '`python -c "import pandas"`'
    for version, out, rows in (("2021", old, before), ("2025", new, after)):
        explain = partial(flowledger, "explain", out, "--cnec", rows["cnec"].iloc[0], cache=cache)
        done = least(explain, repeats)
        shown = float(done.output.split("ram = ")[1].split()[0])
        agrees = abs(shown - rows["ram"].iloc[0]) < 0.01
        work, answers = f"`explain` on the run under {version}", "The RAM of `cnecs.csv`"
        yield Row(work, peer, done.seconds, pandas, at_most=3, answers=answers, agrees=agrees)
    done = least(lambda: flowledger("--help", cache=cache), repeats)
    yield Row("`--help`", peer, done.seconds, pandas, at_most=1)
