"""Domains whose answers were computed or published elsewhere."""

import json
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from domain.reference import TOLERANCE, assert_proved, largest, naive_presolve, only
from flowledger.domain import Domain, implied_by, max_exchanges, net_position_ranges, presolve

EXPECTED = sorted((Path(__file__).parents[1] / "cases").glob("*/expected/*"))
LINK = ["ALBE", "ALDE"]
# The cases' files are rounded to 9 digits; this is the tolerance that comes with them.
CASE_MW = 1e-3


def core_domain(table, hubs, ram="ram", prefix="ptdf_"):
    balance = np.array([np.ones(len(hubs)), np.isin(hubs, LINK)])
    return Domain(table[[prefix + hub for hub in hubs]].to_numpy(), table[ram].to_numpy(), balance)


def presolved(domain):
    result = presolve(domain, TOLERANCE)
    assert not result.empty
    return only(domain, result.kept)


def ranges(domain):
    return np.array([[side.value for side in sides] for sides in net_position_ranges(domain)])


def with_ptdfs(limits, hubs):
    entries = {
        "ALEGRO:BE>DE": ("ALDE", 1),
        "ALEGRO:DE>BE": ("ALBE", 1),
        **{f"{hub}:export": (hub, 1) for hub in hubs},
        **{f"{hub}:import": (hub, -1) for hub in hubs},
    }
    rows = [entries[name] for name in limits.constraint]
    return limits.assign(**{f"ptdf_{hub}": [s * (h == hub) for h, s in rows] for hub in hubs})


def domains_of(folder):
    """The tables of each domain: of each scenario where the case has several, else of all."""
    names = ("cnecs", "limits", "domain", "maxbex", "net_positions")
    tables = {name: pd.read_csv(folder / f"{name}.csv") for name in names}
    if "scenario" not in tables["maxbex"]:
        return [tables]
    return [
        {name: table[table.scenario == scenario] for name, table in tables.items()}
        for scenario in tables["maxbex"].scenario.unique()
    ]


@pytest.mark.parametrize("folder", EXPECTED, ids=lambda path: f"{path.parts[-3]}-{path.name}")
def test_a_case_gives_its_expected_domain_ranges_and_maxbex(folder):
    for case in domains_of(folder):
        hubs = case["net_positions"].hub.tolist()
        rows = pd.concat([case["cnecs"].query("selected"), with_ptdfs(case["limits"], hubs)])
        ours, theirs = presolved(core_domain(rows, hubs)), core_domain(case["domain"], hubs)

        assert len(ours.ram) == len(theirs.ram)
        for one, other in ((ours, theirs), (theirs, ours)):
            for ptdf, ram in zip(one.ptdf, one.ram, strict=True):
                if not ((other.ptdf == ptdf).all(axis=1) & (other.ram == ram)).any():
                    assert largest(other, ptdf) <= ram + CASE_MW

        expected = case["net_positions"][["min", "max"]].to_numpy()
        assert ranges(ours) == pytest.approx(expected, abs=CASE_MW)
        maxbex = case["maxbex"]
        pairs = maxbex[["from", "to"]].map(hubs.index).to_numpy().tolist()
        found = max_exchanges(ours, pairs, [hubs.index(hub) for hub in LINK])
        assert [one.value for one in found] == pytest.approx(maxbex.mw.tolist(), abs=CASE_MW)


def test_the_cwe_ranges_are_those_of_rtes_vertices(shared_data):
    rows = pd.read_csv(shared_data / "rte-cwe" / "ptdf_example.csv", sep=";")
    rows["Date"] = pd.to_datetime(rows.Date, format="%d/%m/%Y").dt.strftime("%Y-%m-%d")
    vertices = pd.read_csv(shared_data / "rte-cwe" / "vertices_example.txt", sep="\t")
    vertices["NL"] = -(vertices.BE + vertices.DE + vertices.FR)
    hubs = ["BE", "DE", "FR", "NL"]
    hours = rows.groupby(["Date", "Period"])
    assert len(hours) == 336
    for hour, corners in vertices.groupby(["Date", "Period"]):
        domain = presolved(core_domain(hours.get_group(hour), hubs, "RAM", prefix=""))
        expected = np.column_stack([corners[hubs].min(), corners[hubs].max()])
        assert ranges(domain) == pytest.approx(expected, abs=0.01), hour


def published(path):
    table = pd.read_csv(path).query("C_Number == 1").dropna(axis=1, how="all")
    hubs = [name.removeprefix("ptdf_") for name in table if name.startswith("ptdf_")]
    return [(core_domain(hour, hubs, "RAM"), hubs) for _, hour in table.groupby("DateTime")]


def test_jaos_intraday_domains_have_zero_outside_and_are_not_empty(shared_data):
    hours = published(shared_data / "jao-core-intraday" / "idccb-presolved-2025-01-01.csv")
    assert len(hours) == 14
    for domain, hubs in hours:
        assert domain.ram.min() < 0
        for hub, sides in zip(
            np.eye(len(hubs)), net_position_ranges(presolved(domain)), strict=True
        ):
            expected = -largest(domain, -hub), largest(domain, hub)
            assert [side.value for side in sides] == pytest.approx(expected, abs=1e-5)

    domain, hubs = hours[0]
    assert presolve(domain, TOLERANCE).kept.tolist() == naive_presolve(domain).tolist()
    unit, pairs = np.eye(len(hubs)), list(permutations(range(2, len(hubs)), 2))
    for (a, b), found in zip(pairs, max_exchanges(domain, pairs, [0, 1]), strict=True):
        held = np.vstack([domain.balance, unit[a] + unit[b], np.delete(unit, [0, 1, a, b], axis=0)])
        expected = largest(Domain(domain.ptdf, domain.ram, held), unit[a])
        assert found.value == pytest.approx(expected, abs=1e-5, nan_ok=True)


def test_one_tsos_day_ahead_rows_are_implied_by_those_kept(shared_data):
    path = shared_data / "jao-core-day-ahead" / "final-domain-elia-2024-12-31T23Z.csv"
    [(domain, _)] = published(path)
    kept = presolve(domain, TOLERANCE).kept
    # A row that shapes the whole domain shapes any part of it too.
    table = pd.read_csv(path).query("C_Number == 1")
    rows = np.column_stack([domain.ptdf, domain.ram])
    assert {tuple(row) for row in rows[table.Presolved]} <= {tuple(row) for row in rows[kept]}
    rest = only(domain, kept)
    for row in np.flatnonzero(~kept)[::40]:
        optimum = implied_by(rest, domain.ptdf[row])
        assert optimum.value <= domain.ram[row] + TOLERANCE
        assert_proved(rest, optimum, domain.ptdf[row])


def test_a_row_published_before_and_after_validation_keeps_the_smaller_ram(shared_data):
    twice = 0
    for path in sorted((shared_data / "jao-json" / "hours-2022").glob("*.json")):
        hour = json.loads(path.read_text(encoding="utf-8"))
        table = pd.DataFrame(hour["domain"])
        kept = presolve(core_domain(table, hour["zones"], prefix=""), TOLERANCE).kept
        larger = table.ram > table.groupby(hour["zones"]).ram.transform("min")
        twice += larger.sum()
        assert kept.any()
        assert not kept[larger].any()
    assert twice > 0


def test_balances_published_as_rows_give_the_domain_that_equations_give(shared_data):
    path = shared_data / "jao-json" / "fb_domain_slice_2024-09-01T22_00_00.json"
    rows = json.loads(path.read_text(encoding="utf-8"))["constraints"]
    table = pd.DataFrame([{"ram": row["ram"], **row["ptdfs"]} for row in rows])
    hubs = [name.removeprefix("ptdf_") for name in table if name not in ("ram", "ptdf_CH")]
    balanced = core_domain(table, hubs)
    flat = Domain(balanced.ptdf, balanced.ram, np.zeros((0, len(hubs))))
    equalities = table.ram == 0
    assert equalities.sum() == 4
    expected = naive_presolve(balanced)
    assert presolve(balanced, TOLERANCE).kept.tolist() == expected.tolist()
    assert presolve(flat, TOLERANCE).kept.tolist() == (expected | equalities).tolist()
    assert ranges(flat) == pytest.approx(ranges(balanced), abs=1e-5)
