"""What must hold in any day-ahead study, on seeded synthetic ones with every kind of hub."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import yaml

import flowledger
from dayahead.law_studies import CASE, NEW, OLD, day_ahead
from flowledger.bundled import bundled

ZONES = ["AT", "CH", "CZ", "PL", "SE"]
HUBS = [*ZONES, "KA", "KP"]
BORDERS = [("AT", "CZ"), ("CZ", "PL"), ("AT", "PL"), ("AT", "CH"), ("CH", "PL"), ("PL", "SE")]
ROUTES = [*BORDERS, *(border[::-1] for border in BORDERS)]
R_AMR, FLOOR = {"T1": 0.7, "T2": 0.4}, {"T1": 0.2, "T2": 0.05}
FRAMES = ("cnecs", "limits", "domain", "maxbex", "net_positions", "findings")
ROWS = 40
each_seed = pytest.mark.parametrize("seed", range(3))


@cache
def tables_of(seed):
    rng = np.random.default_rng(seed)
    key = pd.DataFrame({"cnec": [f"C{n:02}" for n in range(ROWS)], "direction": "direct"})
    owners = rng.choice(["T1", "T2"], ROWS)
    ptdfs = rng.normal(size=(len(HUBS), ROWS)) * rng.choice([0.008, 0.15], ROWS)
    routes = pd.DataFrame(ROUTES, columns=["from", "to"])
    swiss = routes[(routes == "CH").any(axis=1)]
    cuts = {name: rng.exponential(300, ROWS) * (rng.random(ROWS) < 0.3) for name in ("cva", "iva")}
    return {
        "borders": routes[: len(BORDERS)],
        "zone_kinds": pd.DataFrame({"zone": ["CH", "SE"], "kind": ["itcp", "external_hub"]}),
        "cnecs": key.assign(branch="b", tso=owners, imax=rng.uniform(500, 2500, ROWS), u_ref=400),
        "flows": key.assign(
            fref=rng.normal(0, 500, ROWS),
            f0_all=rng.normal(0, 400, ROWS),
            **{f"ptdf_{hub}": values for hub, values in zip(HUBS, ptdfs, strict=True)},
        ),
        "exchanges": routes.assign(mw=rng.uniform(0, 600, len(routes))),
        "nominations": routes.assign(mw=rng.uniform(0, 300, len(routes))),
        "itcp_ntc": swiss.assign(mw=rng.integers(0, 60, len(swiss))),
        "validation": key.assign(tso=owners, reason="security", justification="Why", **cuts),
    }


def study(folder, tables):
    texts = {name: table.to_csv(index=False) for name, table in tables.items()}
    texts["hvdc"] = "id,from,to,from_hub,to_hub,mptc\nK,AT,PL,KA,KP,700\n"
    parameters = {"r_amr": R_AMR, "ram_floor": FLOOR, "hub_ptdf_threshold": 0.01}
    return day_ahead(folder, texts, zones=ZONES, parameters=parameters)


def flow_of(ptdf, table, positive=False):
    """The flow of a table's exchanges, one by one, by Equations 4 and 7."""
    total = 0
    for start, end, mw in table.itertuples(index=False):
        share = ptdf[start] - ptdf[end]
        if {start, end} == {"AT", "PL"}:
            share += ptdf[f"K{end[0]}"] - ptdf[f"K{start[0]}"]
        total += mw * (max(share, 0) if positive else share)
    return total


def by_the_text(tables, at):
    cnec, given, cut = (tables[name].iloc[at] for name in ("cnecs", "flows", "validation"))
    ptdf = {hub: given[f"ptdf_{hub}"] for hub in HUBS}
    gap, zonal = abs(ptdf["KA"] - ptdf["KP"]), [ptdf[zone] for zone in ZONES]
    ptdf |= {"KA": 0, "KP": 0} if gap < 0.01 else {}
    fmax = 3**0.5 * cnec["imax"] * 0.4
    f0 = given["fref"] - flow_of(ptdf, tables["exchanges"])
    left = 0.9 * fmax - f0
    ram_bv = left + max(
        R_AMR[cnec["tso"]] * fmax - (f0 - given["f0_all"]) - left, 0.2 * fmax - left, 0
    )
    floor = FLOOR[cnec["tso"]] * fmax
    ram_bn = max(ram_bv - cut["cva"] - cut["iva"], floor)
    rest = ram_bn - flow_of(ptdf, tables["itcp_ntc"], positive=True)
    nominated = tables["nominations"].query("`from` != 'CH' and to != 'CH'")
    ram = max(rest - flow_of(ptdf, nominated), min(floor, rest))
    return max(zonal) - min(zonal) + gap >= 0.05, ram_bv, ram_bn, ram


@each_seed
def test_each_row_follows_the_equations_and_keeps_its_floors(tmp_path, seed):
    tables = tables_of(seed)
    run = flowledger.run(study(tmp_path, tables))
    rows, wanted = run.cnecs, np.array([by_the_text(tables, at) for at in range(ROWS)], float)
    found = rows[["selected", "ram_bv", "ram_bn", "ram"]].astype(float)
    np.testing.assert_allclose(found, wanted, 0, 1e-8)
    floor = rows["tso"].map(FLOOR) * rows["fmax"]
    assert (rows["ram"] >= np.minimum(floor, rows["ram_bn"] - rows["f_itcp"])).all()
    assert (rows["ram_bn"] >= floor).all()
    assert (rows["ram_bn"] == floor).any()
    assert 0 < rows["selected"].sum() < ROWS
    assert run.findings.query("severity == 'error'").empty


@each_seed
def test_the_slack_changes_no_margin_and_no_reach(tmp_path, seed):
    tables = tables_of(seed)
    flows, columns = tables["flows"].copy(), [f"ptdf_{hub}" for hub in HUBS]
    flows[columns] += np.random.default_rng(seed).uniform(-0.5, 0.5, (ROWS, 1))
    first = flowledger.run(study(tmp_path / "first", tables))
    second = flowledger.run(study(tmp_path / "second", tables | {"flows": flows}))
    assert not first.maxbex.empty
    for name in ("cnecs", "maxbex", "net_positions"):
        frames = [
            getattr(run, name).drop(columns=columns, errors="ignore") for run in (first, second)
        ]
        pd.testing.assert_frame_equal(*frames, rtol=1e-7, atol=1e-6)


@each_seed
def test_the_order_of_rows_changes_no_bit(tmp_path, seed):
    tables = tables_of(seed)
    mixed = {name: table.sample(frac=1, random_state=seed) for name, table in tables.items()}
    first, second = (
        flowledger.run(study(tmp_path / n, t)) for n, t in (("a", tables), ("b", mixed))
    )
    for name in FRAMES:
        pd.testing.assert_frame_equal(getattr(first, name), getattr(second, name), check_exact=True)


@pytest.mark.parametrize("seed", [0, 1, None])
def test_2026_without_its_amendments_is_2025(tmp_path, seed):
    folder = CASE if seed is None else study(tmp_path, tables_of(seed))
    head = yaml.safe_load((bundled("methodology") / NEW / "methodology.yaml").read_text())
    old, bare = flowledger.run(folder, OLD), flowledger.run(folder, NEW, without=head["amendments"])
    for name in FRAMES[:-1]:
        pd.testing.assert_frame_equal(getattr(old, name), getattr(bare, name), check_exact=True)
    assert old.findings["check"].tolist() == bare.findings["check"].tolist()
    assert not old.cnecs["ram"].equals(flowledger.run(folder, NEW).cnecs["ram"])


def test_each_amendment_of_2026_is_listed():
    head = yaml.safe_load((bundled("methodology") / NEW / "methodology.yaml").read_text())
    files = (bundled("amendments") / NEW).glob("*.yaml")
    assert set(head["amendments"]) == {f"{NEW}/{path.stem}" for path in files}
