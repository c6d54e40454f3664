"""The reference case, whose expected files were computed without this code."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from flowledger.grid.request import ShiftKey
from grid.asking import FULL, named, only, solver

CASE = Path(__file__).parents[1] / "cases" / "yearly-from-grids"


def table(name):
    return pd.read_csv(CASE / name, keep_default_na=False)


def prepare(scenario, version):
    expected = table(f"expected/{version}/cnecs.csv").query("scenario == @scenario")
    expected = expected.merge(table("cnecs.csv")[["cnec", "branch", "contingency"]], on="cnec")
    lost = table("contingencies.csv").groupby("contingency")["element"].agg(list).to_dict()
    watches = list(zip(expected["branch"], expected["contingency"], strict=True))
    return expected, solver(CASE / f"{scenario}.uct", "DN000011", lost=lost, watches=watches)


def fref(expected, ends):
    return np.where(expected["direction"] == "direct", ends.p_1, ends.p_2)


@pytest.mark.parametrize("scenario", ["s1", "s2"])
def test_ptdfs_and_dc_flows(scenario):
    expected, grid = prepare(scenario, "core-lt-2020")
    weights = table("gsk_weights.csv").set_index("tso")["weight"]
    keys = [
        ShiftKey(row.zone, named(row.node), row.factor, row.tso, weights.get(row.tso, 1.0))
        for row in table("gsk.csv").query("scenario == @scenario").itertuples()
    ]
    keys += [ShiftKey("ALBE", named("BN000211"), 1), ShiftKey("ALDE", named("DN000211"), 1)]
    columns = expected.filter(like="ptdf_")
    result = grid.sensitivities([name.removeprefix("ptdf_") for name in columns], keys)
    sign = np.where(expected["direction"] == "direct", 1, -1)[:, None]
    assert sign * result.ptdf == pytest.approx(columns.to_numpy(), abs=1e-8)
    assert result.in_service.all()
    assert not result.splits_area.any()
    assert result.notes == ()
    flows = grid.flows(only("dc"))
    # The file has nine significant digits.
    assert fref(expected, flows.state) == pytest.approx(expected["fref"].to_numpy(), abs=1e-5)


@pytest.mark.parametrize("scenario", ["s1", "s2"])
def test_ac_flows_and_voltages(scenario):
    expected, grid = prepare(scenario, "core-lt-2021")
    flows = grid.flows(FULL)
    ends = flows.state
    assert set(ends.method) == {"ac"}
    assert flows.notes == ()
    assert fref(expected, ends) == pytest.approx(expected["fref"].to_numpy(), abs=1)
    assert (ends.u_1 + ends.u_2) / 2 == pytest.approx(expected["u"].to_numpy(), abs=0.05)
