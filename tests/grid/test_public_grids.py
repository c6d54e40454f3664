"""Public grids, against pypowsybl and against published values."""

import json

import numpy as np
import pandas as pd
import pytest

from flowledger.errors import InputError
from flowledger.grid.slack import choose_slacks
from flowledger.grid.solver import survey
from grid import oracle
from grid.asking import FULL, only, sensitivities, solver
from grid.synthetic import pp


def compare(path, slack, branches, lost, keys):
    """Our flows and PTDFs against pypowsybl's on the grid with the elements disconnected."""
    grid, states = solver(path, slack, branches, lost), ["", *lost]
    result, flows = sensitivities(grid, keys), grid.flows(FULL)
    assert set(flows.state.method) == {"ac"}
    ac = oracle.as_table(flows.state, branches, states)
    dc = oracle.as_table(grid.flows(only("dc")).state, branches, states)
    parts = (np.split(array, len(states)) for array in (result.ptdf, result.in_service))
    for name, ptdf, live in zip(states, *parts, strict=True):
        network = oracle.opened(path, lost.get(name, ()))
        assert live.mean() > 0.7
        gap = (dc.loc[name] - oracle.dc(network, slack).loc[branches])[live].abs()
        assert gap["p_1"].max(skipna=False) < 1e-6, name
        gap = (ac.loc[name] - oracle.ac(network, slack).loc[branches])[live].abs()
        assert gap[["p_1", "p_2", "q_1", "q_2"]].max().max() < 1, name
        assert gap[["u_1", "u_2"]].max().max() < 0.05, name
        theirs = oracle.ptdfs(network, slack, branches, _rescaled(network, keys))
        assert ptdf[live] == pytest.approx(theirs[live], abs=1e-8), name
    return result


def _rescaled(network, keys):
    buses = network.get_buses().query("synchronous_component == 0").index
    units = network.get_generators()
    live = set(units.index[units["bus_id"].isin(buses)])
    kept = {hub: pd.Series(key).filter(live) for hub, key in keys.items()}
    return {hub: (key / key.sum()).to_dict() for hub, key in kept.items()}


def test_pegase_2869_with_its_own_zones(shared_data):
    path = shared_data / "pegase" / "case2869pegase.mat"
    network = oracle.load(path)
    zones = pd.read_csv(shared_data / "pegase" / "case2869pegase-zones.csv", index_col="bus")
    units = network.get_generators(all_attributes=True)
    zone = zones["zone"][units["bus_breaker_bus_id"].str.removeprefix("BUS-").astype(int)]
    keys = {str(name): key.to_dict() for name, key in units["max_p"].groupby(zone.to_numpy())}
    every = network.get_branches()
    branches = every.index[::9].tolist()
    ends = pd.concat([every["bus1_id"], every["bus2_id"]])
    radial = ends[ends.map(ends.value_counts()) == 1]
    stalk = radial[radial.isin(units.query("target_p > 100")["bus_id"])].index[0]
    lost = {"two lines": ["LINE-5147-3097", "TWT-9024-6542"], "power station": [stalk]}
    result = compare(path, "BUS-4231", branches, lost, keys)
    assert result.splits_area[:: len(branches)].tolist() == [False, False, True]


def test_cgmes_microgrid(shared_data):
    (path,) = (shared_data / "cgmes").glob("*.zip")
    network = oracle.load(path)
    elements = (network.get_tie_lines(), network.get_lines(), network.get_generators())
    lost = {name: [name] for table in elements for name in table.index[:2]}
    units = network.get_generators()["max_p"]
    keys = {"some": units[:3].to_dict(), "all": units.to_dict()}
    (slack,) = choose_slacks([survey(path, "grid", ())])
    compare(path, slack, network.get_branches().index.tolist(), lost, keys)
    inner = [
        name for name in oracle.ends(network).index if name not in network.get_branches().index
    ]
    for method, tolerance in (("dc", 1e-6), ("ac", 0.05)):
        flows = solver(path, "BE-Busbar_4", inner).flows(only(method))
        gap = (
            oracle.as_table(flows.state, inner, [""]).loc[""]
            - getattr(oracle, method)(network, slack).loc[inner]
        )
        assert gap["p_1"].abs().max(skipna=False) < tolerance
        assert method == "dc" or gap.abs().max().max() < tolerance


@pytest.mark.parametrize("case", ["FB.1", "FB.2"])
def test_openrao_states_without_remedial_action(shared_data, case):
    folder = shared_data / "openrao-flowbased"
    rows = pd.read_csv(folder / "expected.csv", keep_default_na=False).query("case == @case")
    crac = json.loads((folder / rows["crac_file"].iloc[0]).read_text())
    lost = {c["id"]: c["networkElementsIds"] for c in crac.get("contingencies", [])}
    watches = list(zip(rows["branch"], rows["contingency"], strict=True))
    grid = solver(folder / rows["network_file"].iloc[0], "FFR1AA1", lost=lost, watches=watches)
    keys = {"BE": {"BBE1AA1": 1}, "DE": {"DDE1AA1 _load": 1}, "FR": {"FFR1AA1": 1}}
    ptdf = pd.DataFrame(sensitivities(grid, keys).ptdf, columns=list(keys))
    dc, ac = (grid.flows(only(method)).state.p_1 for method in ("dc", "ac"))
    for at, row in enumerate(rows.itertuples()):
        if row.quantity == "ptdf":
            value = ptdf[row.zone][at] - ptdf[row.to_zone][at]
            assert value == pytest.approx(row.value, abs=row.tolerance)
        else:
            assert dc[at] == pytest.approx(row.value, abs=1e-6)
            assert ac[at] == pytest.approx(row.value, abs=1)


def test_every_ucte_sample_is_read_or_refused_with_its_cause(shared_data):
    refused, compared = {}, 0
    for path in sorted((shared_data / "ucte").glob("*.uct")):
        try:
            slacks = choose_slacks([survey(path, path.name, ())])
        except InputError as error:
            refused[path.stem] = error.cause
            continue
        network = oracle.load(path)
        branches = oracle.ends(network).index.tolist()
        grid = solver(path, slacks, branches)
        live = sensitivities(grid, {"z": {slacks[0]: 1}}).in_service
        ours = grid.flows(only("dc", "slack")).state.p_1
        pp.loadflow.run_dc(network, oracle.parameters(network, ",".join(slacks), "slack"))
        theirs = oracle.ends(network)["p_1"].to_numpy()
        known = live & np.isfinite(theirs)
        assert ours[known] == pytest.approx(theirs[known], abs=1e-6), path.name
        assert np.isfinite(grid.flows(FULL).state.p_1).all()
        compared += known.sum()
    assert compared > 40
    assert len(refused) == 3, refused
    assert "no line and no transformer" in refused["germanTsos"]
    assert "Line between 2 X-nodes" in refused["lineBetweenTwoXnodes"]
    assert "same pairing key" in refused["xnodeThreeClosedLine"]
