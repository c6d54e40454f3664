"""The built-in example keeps the promises of its README."""

from functools import cache
from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import flowledger

EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "core"
STUDIES = ["study.yaml", "monthly.yaml"]
VERSIONS = ["core-lt-2020", "core-lt-2021", "core-lt-2025"]
ZONES = ["AT", "BE", "CZ", "DE", "FR", "HR", "HU", "NL", "PL", "RO", "SI", "SK"]
# Each border once, under the zone that comes first in the alphabet.
NEIGHBOURS = {
    "AT": "CZ DE HU SI",
    "BE": "DE FR NL",
    "CZ": "DE PL SK",
    "DE": "FR NL PL",
    "HR": "HU SI",
    "HU": "RO SI SK",
    "PL": "SK",
}
ROW = ["scenario", "cnec", "direction"]


@cache
def run(study, version):
    return flowledger.run(EXAMPLE / study, methodology=version)


def maxbex(study, version):
    return run(study, version).maxbex.set_index(["from", "to"]).mw


def test_it_has_the_core_zones_borders_and_link():
    result = run("study.yaml", "core-lt-2021")
    hubs = {name.removeprefix("ptdf_") for name in result.domain if name.startswith("ptdf_")}
    assert hubs == {*ZONES, "ALBE", "ALDE"}
    assert "hvdc" in set(result.domain.kind)
    borders = pd.read_csv(EXAMPLE / "borders.csv").to_numpy().tolist()
    assert borders == [[a, b] for a, others in NEIGHBOURS.items() for b in others.split()]


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("study", STUDIES)
def test_every_pair_of_zones_can_trade_a_bounded_amount(study, version):
    mw = maxbex(study, version)
    assert set(mw.index) == set(permutations(ZONES, 2))
    assert mw.between(1, 10_000).all()


@pytest.mark.parametrize("versions", list(combinations(VERSIONS, 2)), ids="/".join)
@pytest.mark.parametrize("study", STUDIES)
def test_the_versions_visibly_differ(study, versions):
    a, b = (run(study, version).cnecs.set_index(ROW).ram for version in versions)
    assert ((a - b).abs() > 10).mean() > 0.5
    a, b = (maxbex(study, version) for version in versions)
    assert ((a - b).abs() > 10).mean() > 0.5


def test_it_shows_minimum_ram_validation_and_removal_on_converged_grids():
    rows = run("study.yaml", "core-lt-2021").cnecs.set_index(ROW)
    assert set(rows.load_flow) == {"ac"}
    assert 0.03 < (rows.amr > 0).mean() < 0.1
    assert 0 < (~rows.selected).mean() < 0.1
    explained = rows.loc["jan-peak", "DE-3_N-DE-4", "direct"]
    assert explained.presolved
    assert explained.amr > 0
    assert explained.ram == pytest.approx(0.2 * explained.fmax - 40)


@pytest.mark.parametrize("version", VERSIONS[:2])
@pytest.mark.parametrize("study", STUDIES)
def test_it_has_few_findings_and_breaks_no_rule(study, version):
    findings = run(study, version).findings
    assert len(findings) < 10
    assert set(findings.severity) <= {"info", "warning"}


@pytest.mark.parametrize(("version", "mw"), list(zip(VERSIONS, [0, 0, 1000], strict=True)))
def test_the_outage_closes_the_link_in_march_unless_amended(version, mw):
    limits = run("monthly.yaml", version).limits.set_index(["scenario", "constraint"]).limit
    assert limits["mar10-peak", "ALEGRO:BE>DE"] == mw
    assert limits["mar14-valley", "ALEGRO:BE>DE"] == 1000


@pytest.mark.parametrize("version", VERSIONS)
def test_the_allocated_capacity_fits_the_yearly_domain(version):
    domain = run("study.yaml", version).domain
    allocated = pd.read_csv(EXAMPLE / "yearly-auction" / "borders.csv")
    over_link = {("BE", "DE"): 1, ("DE", "BE"): -1}
    flow = 0
    for a, b, mw in allocated[["from", "to", "allocated_mw"]].to_numpy():
        ptdf = domain[f"ptdf_{a}"] - domain[f"ptdf_{b}"]
        ptdf += over_link.get((a, b), 0) * (domain.ptdf_ALDE - domain.ptdf_ALBE)
        flow += np.maximum(ptdf, 0) * mw
    assert (flow <= domain.ram_offered).all()
