"""The reference cases, at the tolerances that come with them."""

import random
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import flowledger
from studies import MONTHLY, VERSIONS, YEARLY, copy_case

pytestmark = pytest.mark.parametrize("version", VERSIONS)
each_case = pytest.mark.parametrize("case", [MONTHLY, YEARLY], ids=["monthly", "yearly"])
run_of = cache(flowledger.run)
KEY = ["scenario", "cnec", "direction"]


def expected(case, version, name):
    return pd.read_csv(case / "expected" / version / f"{name}.csv")


def is_ac(case, version):
    return case == YEARLY and version != "core-lt-2020"


@each_case
def test_cnecs(case, version):
    found, wanted = run_of(case, version).cnecs, expected(case, version, "cnecs")
    assert found[[*KEY, "selected"]].values.tolist() == wanted[[*KEY, "selected"]].values.tolist()
    ac = {"u": 0.05, "cos_phi": 0.001}
    for column in wanted.columns.drop([*KEY, "selected", "presolved"]):
        tolerance = (
            1e-8 if "ptdf" in column else ac.get(column, 1) if is_ac(case, version) else 1e-3
        )
        np.testing.assert_allclose(found[column], wanted[column], 0, tolerance, err_msg=column)


@each_case
def test_limits(case, version):
    wanted = expected(case, version, "limits").sort_values("constraint").values.tolist()
    for _, limits in run_of(case, version).limits.groupby("scenario"):
        assert limits[["constraint", "kind", "limit", "ram"]].values.tolist() == wanted


@each_case
@pytest.mark.parametrize(("name", "key"), [("maxbex", ["from", "to"]), ("net_positions", ["hub"])])
def test_reach(case, version, name, key):
    found, wanted = getattr(run_of(case, version), name), expected(case, version, name)
    assert found[key].values.tolist() == wanted[key].values.tolist()
    values = wanted.columns.drop(key)
    np.testing.assert_allclose(found[values], wanted[values], 0.01 * is_ac(case, version), 1e-3)


@each_case
def test_domain(case, version):
    run, wanted = run_of(case, version), expected(case, version, "domain")
    found, ptdfs = run.domain, [column for column in wanted if column.startswith("ptdf_")]
    assert len(found) == len(wanted) == run.cnecs["presolved"].sum() + run.limits["presolved"].sum()
    assert found["kind"].tolist() == sorted(found["kind"], key=lambda kind: kind != "cnec")
    balance = [[1] * 14, [0] * 12 + [1, 1]]
    for direction in np.random.default_rng(3).normal(size=(6, 14)):
        reach = [
            linprog(direction, rows[ptdfs], rows["ram_offered"], balance, [0, 0], (None, None)).fun
            for rows in (found, wanted)
        ]
        assert reach[0] == pytest.approx(reach[1], rel=0.01 if is_ac(case, version) else 1e-6)


@each_case
def test_the_order_of_rows_changes_no_bit(case, version, tmp_path):
    study = copy_case(case, tmp_path / "study")
    for path in study.glob("*.csv"):
        header, *lines = path.read_text().splitlines()
        random.Random(5).shuffle(lines)
        path.write_text("\n".join([header, *lines]))
    shuffled, run = flowledger.run(study, version, cache=False), run_of(case, version)
    for name in ("cnecs", "limits", "domain", "maxbex", "net_positions", "findings"):
        pd.testing.assert_frame_equal(getattr(shuffled, name), getattr(run, name), check_exact=True)


def test_each_row_under_its_minimum_has_a_finding(version):
    run, rows = run_of(MONTHLY, version), expected(MONTHLY, version, "cnecs")
    share = run.cnecs["tso"].map({"TSO-FR": 0.15, "TSO-CZ": 0.2}).fillna(0.1)
    before = rows["ram"] + rows["validation_adjustment"]
    under = rows[rows["selected"] & (before < share * rows["fmax"] - 1e-3)]
    found = run.findings.query("check == 'minimum_ram_kept'")
    assert found[KEY].values.tolist() == under[KEY].values.tolist()
    assert under.empty == (version != "core-lt-2025")
