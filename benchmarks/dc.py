"""DC flows and zonal PTDFs of every pair, with the grid already in memory on each side.

Each side is timed from the lists of names to the arrays of results: finding the elements, building
and factorising the equations, finding what an outage cuts off, and solving.
"""

from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, in_child, python, timed, with_memory
from benchmarks.workload import Workload
from flowledger.grid.powsybl import pypowsybl
from flowledger.grid.prepared import Loaded
from flowledger.grid.request import Cascade
from flowledger.grid.solver import Solver

PTDF_TOLERANCE, FLOW_TOLERANCE = 1e-8, 1e-6
TRIALS = 5
WORK = "DC flows and zonal PTDFs"


def ours(case, hubs, keys):
    def work(loaded):
        solver = Solver(case, lambda: loaded)
        ptdf = solver.sensitivities(hubs, keys).ptdf
        return ptdf, solver.flows(Cascade(("dc",), ("dc",), "slack")).state.p_1

    def afresh():
        """The grid is loaded for each trial, so that none finds what another has left."""
        loaded = Loaded(case.path, case.label)
        assert loaded.names
        return with_memory(lambda: timed(lambda: work(loaded)))

    megabytes, trials = zip(*(afresh() for _ in range(TRIALS)), strict=True)
    return max(megabytes), min(seconds for seconds, _ in trials), trials[0][1]


def theirs(file, slack, pairs, keys):
    pp = pypowsybl()
    network = pp.network.load(file, {"matpower.import.ignore-base-voltage": "false"})
    bus = network.get_bus_breaker_view_buses()["bus_id"][slack]
    parameters = pp.loadflow.Parameters(
        distributed_slack=False,
        read_slack_bus=False,
        provider_parameters={"slackBusSelectionMode": "NAME", "slackBusesIds": bus},
    )
    watches, row_of = {}, {pair: row for row, pair in enumerate(pairs)}
    for branch, outage in pairs:
        watches.setdefault(outage, []).append(branch)

    def work():
        analysis = pp.sensitivity.create_dc_analysis()
        analysis.set_zones([pp.sensitivity.Zone(hub, key) for hub, key in keys.items()])
        for out, branches in watches.items():
            analysis.add_single_element_contingency(out)
            analysis.add_postcontingency_branch_flow_factor_matrix(branches, list(keys), [out], out)
        result = analysis.run(network, parameters)
        ptdf = np.vstack([result.get_sensitivity_matrix(out, out).to_numpy().T for out in watches])
        flows = np.hstack([result.get_reference_matrix(out, out).to_numpy()[0] for out in watches])
        return ptdf, flows

    megabytes, (seconds, (ptdf, flows)) = with_memory(lambda: timed(work))
    order = np.argsort([row_of[branch, out] for out in watches for branch in watches[out]])
    return megabytes, seconds, (ptdf[order], flows[order])


def compared(own, other, rows=...):
    ptdf, flow = (np.abs(a - b)[rows].max() for a, b in zip(own, other, strict=True))
    return {
        "answers": f"PTDFs within {ptdf:.0e}, flows within {flow:.0e} MW",
        "agrees": ptdf < PTDF_TOLERANCE and flow < FLOW_TOLERANCE,
    }


def both(work, file):
    return (
        in_child(ours, work.case(file), work.zones, work.shift_keys()),
        in_child(theirs, file, work.slack, work.named_pairs, work.keys),
    )


def with_pandapower(setting, seconds, answer):
    work, question = setting.workload, setting.scratch / "pandapower.npz"
    np.savez(question, pairs=work.pairs, keys=work.key_matrix(work.rating), **asdict(work.grid))
    script = Path(__file__).with_name("pandapower_peer.py")
    version = python("-P", script, question, executable=setting.pandapower).output.split()[-1]
    found = np.load(question)
    # Its outage factors do not exist where the grid splits.
    agreement = compared(answer, (found["ptdf"], found["flows"]), ~found["splits"])
    return Row(WORK, f"pandapower {version}", seconds, found["seconds"].item(), **agreement)


def measure(setting):
    peer = "pypowsybl's sensitivity analysis"
    (memory, seconds, answer), (their_memory, their_seconds, reference) = both(
        setting.workload, setting.grid_file
    )
    yield Row(WORK, peer, seconds, their_seconds, at_least=100, **compared(answer, reference))
    yield Row(
        "The same: memory above that of the grid",
        peer,
        memory,
        their_memory,
        at_least=10,
        unit="MB",
    )
    if setting.pandapower:
        yield with_pandapower(setting, seconds, answer)
    size = replace(setting.size, splitting=setting.size.contingencies // 9)
    (_, seconds, answer), (_, their_seconds, reference) = both(
        Workload(size, setting.grid), setting.grid_file
    )
    work = "The same, where one outage in nine splits the grid"
    yield Row(work, peer, seconds, their_seconds, **compared(answer, reference))
