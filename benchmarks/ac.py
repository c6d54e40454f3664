"""AC contingencies against pypowsybl with reactive limits, and against lightsim2grid without.

No side is timed while it reads the file. pypowsybl has the tolerances that it has as our reference
solver, and is timed on a sample of the contingencies.
"""

import warnings
from collections import Counter
from dataclasses import dataclass, replace
from importlib.util import find_spec

import numpy as np

from benchmarks.harness import Row, in_child, timed
from flowledger.grid.ac import PROVIDER_PARAMETERS
from flowledger.grid.cascade import Methods
from flowledger.grid.fastac.iteration import TOLERANCE
from flowledger.grid.powsybl import pypowsybl
from flowledger.grid.prepared import Loaded, Prepared
from flowledger.grid.request import Areas, Cascade

SAMPLE = 30  # contingencies
ALLOWED = 0.1  # MW, Mvar or kV


@dataclass(frozen=True)
class Ours:
    base: float  # seconds for the states' topologies and pypowsybl's base case
    contingencies: float
    values: dict  # p1, p2, q1, q2, u1, u2 by outage and branch
    splitting: set
    left: Counter


def ours(case, method, mismatch):
    loaded = Loaded(case.path, case.label)

    def base_case():
        prepared = Prepared(case, loaded)
        methods = Methods(prepared, Cascade((method,), (method,), mismatch), mismatch, Areas())
        list(methods.solve(method, [prepared.base]))
        return prepared, methods

    base, (prepared, methods) = timed(base_case)
    seconds, solved = timed(lambda: list(methods.solve(method, prepared.states)))
    values = {
        (state.name, branch): row
        for state, outcome in solved
        for branch, row in zip(
            prepared.grid.edges.id[prepared.edges[state.name]].tolist(), outcome.rows, strict=True
        )
    }
    splitting = {state.name for state in prepared.states if state.splits}
    return Ours(base, seconds, values, splitting, Counter(methods.fast.left.values()))


def security_analysis(file, slack, watched):
    """The time of the base case, that of one contingency, and p1, p2, q1, q2 of each pair."""
    pp = pypowsybl()
    network = pp.network.load(file, {"matpower.import.ignore-base-voltage": "false"})
    bus = network.get_bus_breaker_view_buses()["bus_id"][slack]
    parameters = pp.loadflow.Parameters(
        voltage_init_mode=pp.loadflow.VoltageInitMode.DC_VALUES,
        read_slack_bus=False,
        provider_parameters=PROVIDER_PARAMETERS
        | {"slackBusSelectionMode": "NAME", "slackBusesIds": bus},
    )

    def solve(watched):
        analysis = pp.security.create_analysis()
        for outage, branches in watched.items():
            analysis.add_single_element_contingency(outage)
            analysis.add_postcontingency_monitored_elements(outage, branch_ids=branches)
        return analysis.run_ac(network, parameters).branch_results

    base, _ = timed(lambda: solve({}))
    seconds, table = timed(lambda: solve(watched))
    table = table.droplevel("operator_strategy_id")[["p1", "p2", "q1", "q2"]]
    return base, (seconds - base) / len(watched), dict(zip(table.index, table.values, strict=True))


def against_pypowsybl(setting, case):
    workload = setting.workload
    found = in_child(ours, case, "ac", "generators")
    meshed = sorted(set(case.contingencies) - found.splitting)
    sample = {outage: [] for outage in np.random.default_rng(0).permutation(meshed)[:SAMPLE]}
    for branch, outage in workload.named_pairs:
        sample.get(outage, []).append(branch)
    base, each, theirs = in_child(security_analysis, case.path, workload.slack, sample)
    gap = max(
        abs(found.values[outage, branch][:4] - theirs[outage, branch]).max()
        for outage, branches in sample.items()
        for branch in branches
    )
    count = len(case.contingencies)
    left = "; ".join(f"{number} as {why}" for why, number in found.left.items()) or "none"
    yield Row(
        f"{count} AC contingencies with reactive limits, and their base case",
        "pypowsybl's security analysis, sampled",
        found.base + found.contingencies,
        base + count * each,
        at_least=20,
        answers=f"Within {gap:.0e} MW and Mvar. Handed to pypowsybl: {left}",
        agrees=gap < ALLOWED and len(found.values) == len(workload.named_pairs),
    )
    found = in_child(ours, without(case, found.splitting), "ac", "generators")
    work = f"The {len(meshed)} that split nothing, from the solved base case"
    yield Row(work, "The same", found.contingencies, len(meshed) * each)


def without(case, outages):
    return replace(case, watches=tuple(w for w in case.watches if w.contingency not in outages))


def lightsim(grid, outages):
    """The time of the base case, that of the contingencies, and p1 of each line after each."""
    from lightsim2grid.algorithm import AlgorithmType
    from lightsim2grid.contingencyAnalysis import ContingencyAnalysisCPP
    from lightsim2grid.network import init_from_matpower

    with warnings.catch_warnings(action="ignore"):  # on phase shifters with no ratio
        matrices = {"bus": grid.bus, "gen": grid.gen, "branch": grid.branch}
        model = init_from_matpower({"baseMVA": grid.base_mva, **matrices})
    flat = np.ones(len(grid.bus), complex)
    base, voltages = timed(lambda: model.ac_pf(model.dc_pf(flat, 1, TOLERANCE), 30, TOLERANCE))

    def solve(algorithm):
        analysis = ContingencyAnalysisCPP(model)
        analysis.change_algorithm(algorithm)
        analysis.add_multiple_n1(outages)
        analysis.compute(voltages, 30, TOLERANCE)
        lost = [line for (line,) in analysis.my_defaults()]
        return dict(zip(lost, analysis.compute_power_flows().copy(), strict=True))

    algorithms = AlgorithmType.NR_KLU, AlgorithmType.NRSing_KLU
    return base, *min((timed(lambda a=a: solve(a)) for a in algorithms), key=lambda run: run[0])


def against_lightsim(setting, case):
    """It does not solve a split grid, and holds the mismatch on the slack."""
    grid = setting.workload.grid
    line = {name: n for n, name in enumerate(np.array(grid.branch_ids)[grid.is_line].tolist())}
    states = Prepared(case, Loaded(case.path, case.label)).states
    meshed = without(case, {state.name for state in states if state.splits})
    found = in_child(ours, meshed, "ac_no_q_limits", "slack")
    outages = sorted({line[watch.contingency] for watch in meshed.watches})
    base, seconds, theirs = lightsim(grid, outages)
    gap = max(
        abs(row[0] - theirs[line[outage]][line[branch]])
        for (outage, branch), row in found.values.items()
    )
    yield Row(
        f"{len(outages)} AC contingencies without reactive limits, from the solved base case",
        "lightsim2grid, the faster of its Newton solvers on KLU",
        found.contingencies,
        seconds,
        at_least=1.5,
        answers=f"Within {gap:.0e} MW",
        agrees=gap < ALLOWED and len(found.values) == len(meshed.watches),
    )
    work = "With the base case, which flowledger leaves to pypowsybl"
    yield Row(work, "The same", found.base + found.contingencies, base + seconds)


def measure(setting):
    case = setting.workload.case(setting.grid_file)
    yield from against_pypowsybl(setting, case)
    if find_spec("lightsim2grid"):
        yield from against_lightsim(setting, case)
