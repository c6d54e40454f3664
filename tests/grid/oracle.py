"""pypowsybl's own answers, from a network in which the elements are simply disconnected."""

import numpy as np
import pandas as pd

from grid.synthetic import pp

COLUMNS = ["p_1", "p_2", "q_1", "q_2", "u_1", "u_2"]


def load(path):
    return pp.network.load(path, {"matpower.import.ignore-base-voltage": "false"})


def parameters(network, slacks, mismatch="generators", q_limits=True):
    buses = network.get_bus_breaker_view_buses()["bus_id"]
    takers = "LOAD" if mismatch == "loads" else "GENERATION_P_MAX"
    return pp.loadflow.Parameters(
        read_slack_bus=False,
        distributed_slack=mismatch != "slack",
        use_reactive_limits=q_limits,
        balance_type=getattr(pp.loadflow.BalanceType, f"PROPORTIONAL_TO_{takers}"),
        component_mode=pp.loadflow.ComponentMode.ALL_CONNECTED,
        provider_parameters={
            "slackBusSelectionMode": "NAME",
            "slackBusesIds": ",".join(buses.get(slack, slack) for slack in slacks.split(",")),
            "slackBusPMaxMismatch": "0.001",
            "newtonRaphsonConvEpsPerEq": "1e-8",
            "maxOuterLoopIterations": "50",
        },
    )


def opened(path, elements=()):
    network = load(path)
    kinds = network.get_identifiables()["type"] if elements else {}
    for element in elements:
        if "_leg_" in element:
            name, side = element.split("_leg_")
            network.update_3_windings_transformers(id=name, **{f"connected{side}": False})
        elif kinds[element] == "SWITCH":
            network.open_switch(element)
        elif kinds[element] == "HVDC_LINE":
            network.update_hvdc_lines(id=element, connected1=False, connected2=False)
        elif kinds[element] == "TIE_LINE":
            network.update_tie_lines(id=element, connected1=False, connected2=False)
        else:
            network.disconnect(element)
    return network


def converges(network, slacks, **options):
    results = pp.loadflow.run_ac(network, parameters(network, slacks, **options))
    return results[0].status.name == "CONVERGED"


def dc(network, slacks, **options):
    results = pp.loadflow.run_dc(network, parameters(network, slacks, **options))
    assert results[0].status.name == "CONVERGED"
    return ends(network)


def ac(network, slacks, **options):
    assert converges(network, slacks, **options)
    return ends(network)


def ends(network):
    """By branch, half and leg, with NaN at a star point."""
    u = network.get_buses()["v_mag"]
    branches = network.get_branches(all_attributes=True)
    parts = [_table(branches, u, "p1", "p2", "q1", "q2", "bus1_id", "bus2_id")]
    halves = network.get_boundary_lines(all_attributes=True)
    parts.append(_table(halves, u, "p", "boundary_p", "q", "boundary_q", "bus_id", "bus_id"))
    parts[-1]["u_2"] = halves["boundary_v_mag"]
    legs = network.get_3_windings_transformers().assign(star=np.nan)
    for n in "123":
        part = _table(legs, u, f"p{n}", "star", f"q{n}", "star", f"bus{n}_id", "star")
        parts.append(part.rename(index=lambda name, n=n: f"{name}_leg_{n}"))
    return pd.concat(parts)


def _table(frame, u, *columns):
    voltages = [u.reindex(frame[column]).to_numpy() for column in columns[4:]]
    values = np.column_stack([frame[list(columns[:4])].to_numpy(float), *voltages])
    return pd.DataFrame(values, frame.index, COLUMNS)


def ptdfs(network, slacks, branches, keys):
    """Branch by hub, for keys over generators and loads. It would rescale negative factors."""
    analysis = pp.sensitivity.create_dc_analysis()
    analysis.set_zones([pp.sensitivity.Zone(hub, key) for hub, key in keys.items()])
    analysis.add_branch_flow_factor_matrix(list(branches), list(keys))
    result = analysis.run(network, parameters(network, slacks, "slack"))
    return result.get_sensitivity_matrix().to_numpy().T


def as_table(result, branches, states):
    """Our `Ends`, by state and branch."""
    index = pd.MultiIndex.from_product([states, branches])
    return pd.DataFrame({column: getattr(result, column) for column in COLUMNS}, index)
