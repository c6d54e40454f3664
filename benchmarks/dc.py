"""DC flows and PTDFs against pypowsybl, on one grid: agreement, then the ratio of the times.

    python benchmarks/dc.py case9241pegase.mat

The workload is drawn with a fixed seed. Neither side is timed while it reads the file.
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np

from flowledger.grid.powsybl import pypowsybl
from flowledger.grid.request import Cascade, Case, Contingency, Named, ShiftKey, Watch
from flowledger.grid.slack import choose_slacks
from flowledger.grid.solver import Solver, survey

HUBS, BRANCHES, CONTINGENCIES, WATCHES_EACH = 14, 800, 500, 20
pp = pypowsybl()


def workload(network):
    """The branches watched under each single outage, and each hub's generators and factors."""
    random, every = np.random.default_rng(0), network.get_branches().index.to_numpy()
    watched, lost = (random.permutation(every)[:count] for count in (BRANCHES, CONTINGENCIES))
    watches = {out: random.permutation(watched)[:WATCHES_EACH].tolist() for out in lost}
    max_p = network.get_generators().query("connected and max_p > 0")["max_p"]
    # Whole numbers survive pypowsybl's 32-bit factors.
    keys = {f"hub {n}": np.ceil(max_p[n::HUBS]).to_dict() for n in range(min(HUBS, len(max_p)))}
    return watches, keys


def ours(path, slack, watches, keys):
    contingencies = {out: Contingency((Named(out),)) for out in watches}
    rows = tuple(Watch(Named(branch), out) for out, some in watches.items() for branch in some)
    factors = [ShiftKey(hub, Named(unit), f) for hub in keys for unit, f in keys[hub].items()]
    solver = Solver(Case(path, path.name, (), contingencies, rows, (Named(slack),)))
    solver.load()
    start = time.perf_counter()
    result = solver.sensitivities(list(keys), factors)
    flows = solver.flows(Cascade(("dc",), ("dc",), "slack"))
    return time.perf_counter() - start, result, flows.state.p_1


def theirs(network, slack, watches, keys):
    buses = network.get_bus_breaker_view_buses()["bus_id"].rename(str.strip)
    bus = buses[slack] if slack in buses else network.get_busbar_sections()["bus_id"][slack]
    parameters = pp.loadflow.Parameters(
        distributed_slack=False,
        read_slack_bus=False,
        provider_parameters={"slackBusSelectionMode": "NAME", "slackBusesIds": bus},
    )
    start = time.perf_counter()
    analysis = pp.sensitivity.create_dc_analysis()
    analysis.set_zones([pp.sensitivity.Zone(hub, key) for hub, key in keys.items()])
    for out, branches in watches.items():
        analysis.add_single_element_contingency(out)
        analysis.add_postcontingency_branch_flow_factor_matrix(branches, list(keys), [out], out)
    result = analysis.run(network, parameters)
    ptdf = np.vstack([result.get_sensitivity_matrix(out, out).to_numpy().T for out in watches])
    flows = np.hstack([result.get_reference_matrix(out, out).to_numpy()[0] for out in watches])
    return time.perf_counter() - start, ptdf, flows


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("grid", type=Path)
    path = parser.parse_args().grid
    slack = choose_slacks([survey(path, path.name, ())])[0]
    network = pp.network.load(path, {"matpower.import.ignore-base-voltage": "false"})
    watches, keys = workload(network)
    our_time, result, our_flows = ours(path, slack, watches, keys)
    their_time, ptdf, flows = theirs(network, slack, watches, keys)
    live = result.in_service
    ptdf_gap, flow_gap = abs(result.ptdf - ptdf)[live].max(), abs(our_flows - flows)[live].max()
    print(f"{len(live)} pairs, {len(keys)} hubs, {result.splits_area.mean():.0%} split the grid")
    print(f"largest difference: PTDF {ptdf_gap:.1e}, flow {flow_gap:.1e} MW")
    print(f"flowledger {our_time:.2f} s, pypowsybl {their_time:.2f} s")
    print(f"ratio to pypowsybl: {our_time / their_time:.3f}")
    return 0 if ptdf_gap < 1e-8 and flow_gap < 1e-6 else 1


if __name__ == "__main__":
    sys.exit(main())
