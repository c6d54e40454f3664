import json
import shutil

import numpy as np
import pandas as pd
import pytest

from dayahead.history_studies import ZONES, Estimates, earlier, random_tables
from dayahead.law_studies import NEW, OLD, TRIANGLE
from flowledger.runs.folder import write_manifest
from flowledger.runs.history import piles
from flowledger.study.definition import sha256
from flowledger.tabular import result_parts
from studies import amendment

PTDFS = [f"ptdf_{zone}" for zone in ZONES]
SHARES = ["--set", "default_presence=0.3", "--set", "default_percentile=20%"]


@pytest.fixture
def estimate(cli, tmp_path):
    return Estimates(cli, tmp_path, "default_estimate", *SHARES)


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("history") / "runs", np.random.default_rng(22)
    for day in ("2026-03-31", "2026-04-01", "2027-03-31", "2027-04-01"):
        earlier(folder / day, day, 6, random_tables(random, 6))
    return folder


def counted(history):
    days = ("2026-04-01", "2027-03-31")
    return pd.concat(pd.read_csv(history / day / "cnecs.csv").assign(day=day) for day in days)


def resealed(run, copy, change=None, **about):
    """A copy of a run with other rows or another manifest, as another calculation would give."""
    shutil.copytree(run, copy)
    if change:
        change(pd.read_csv(copy / "cnecs.csv", dtype=str)).to_csv(copy / "cnecs.csv", index=False)
    manifest = json.loads((copy / "manifest.json").read_text()) | about
    manifest["files"]["cnecs.csv"] = sha256(copy / "cnecs.csv", "")
    write_manifest(copy, manifest)
    return copy


def test_one_domain_by_hand(estimate, tmp_path):
    """The nomination puts 36 MW on L1, which Equation 24 gives back."""
    run = earlier(tmp_path / "runs/a", tables={"nominations": "from,to,mw\nAT,CZ,60\n"})
    assert estimate(run).status == 0
    rows = estimate.table("default_parameters")
    assert [*rows] == ["cnec", "direction", "branch", "tso", "ram", "fmax", *PTDFS]
    assert rows[["cnec", "direction", "tso"]].iloc[0].tolist() == ["line 1", "direct", "T1"]
    expected = np.array([600, 1000, 0.5, -0.1, 0]) / 0.26**0.5
    assert rows.iloc[0, 4:].tolist() == pytest.approx(expected)
    assert len(rows) == 4
    assert {"default_history_is_whole", "history_names_its_slack"} == estimate.checks()


@pytest.mark.parametrize("method", ["linear", "inverted_cdf"])
def test_against_the_equations_in_numpy(estimate, history, method):
    outcome = estimate(history, "--set", f"percentile_method={method}")
    assert "Runs with no time unit from 2026-04-01 until 2027-04-01" in outcome.err
    found = estimate.table("cnecs").set_index(["cnec", "direction"])
    groups = counted(history).query("presolved").groupby(["branch", "direction"])
    assert len(found) == len(groups) == 8
    for key, rows in groups:
        norm = np.linalg.norm(rows[PTDFS], axis=1)
        mean = (rows[PTDFS].to_numpy() / norm[:, None]).mean(axis=0)
        share = len(rows.groupby(["day", "scenario"])) / 12
        ram, fmax = (
            np.percentile(values / norm, 20, method=method)
            for values in (rows["ram"] + rows["f_ltn"], rows["fmax"])
        )
        expected = [len(rows), share, ram, fmax, *mean / np.linalg.norm(mean)]
        own = found.loc[key]
        assert own[["rows", "presence", "ram", "fmax", *PTDFS]].tolist() == pytest.approx(expected)
        assert own["selected"] == (share > 0.3)
    assert (found["rows"] > found["domains"]).any()


def test_only_frequent_rows_that_are_not_redundant_stay(estimate, history, cli, tmp_path):
    estimate(history, "--set", "default_presence=0.8")
    cnes = estimate.table("cnecs")
    assert 0 < cnes["selected"].sum() < len(cnes)
    assert cli("domain", estimate.out / "cnecs.csv", "--out", tmp_path / "presolved").status == 0
    kept = pd.read_csv(tmp_path / "presolved/domain.csv")[["cnec", "direction"]]
    assert estimate.table("default_parameters")[["cnec", "direction"]].equals(kept)


def test_a_row_that_was_needed_once_can_be_redundant_among_the_representatives(estimate, tmp_path):
    flows = TRIANGLE["flows"] + "L3,direct,{},0,0.25,-0.05,0\n"
    cnecs = TRIANGLE["cnecs"] + "L3,line 3,T1,direct,{},400\n"
    wide = TRIANGLE["flows"].replace("540,400", "40,0") + "L3,direct,0,0,0.25,-0.05,0\n"
    earlier(tmp_path / "runs/a", tables={"cnecs": cnecs.format(3000), "flows": flows.format(0)})
    earlier(tmp_path / "runs/b", "2027-03-04", tables={"cnecs": cnecs.format(600), "flows": wide})
    estimate(tmp_path / "runs")
    found = estimate.table("cnecs").query("direction == 'direct'").set_index("cnec")
    assert found["selected"].all()
    assert found["kept"].to_dict() == {"line 1": True, "line 2": True, "line 3": False}


def test_time_units_with_a_fallback_are_left_out(estimate, tmp_path):
    tables = random_tables(np.random.default_rng(5), 4)
    lines = tables["flows"].splitlines(keepends=True)
    tables["flows"] = "".join(line for line in lines if not line.startswith("h01"))
    run = earlier(tmp_path / "runs/a", count=4, tables=tables)
    rows = pd.read_csv(run / "cnecs.csv").query("presolved")
    assert set(rows["fallback"][rows["scenario"] == "h01"]) == {"spanning"}
    estimate(run)
    found = estimate.table("cnecs")
    assert found["rows"].sum() == (rows["scenario"] != "h01").sum()
    assert found["presence"].tolist() == pytest.approx(found["domains"] / 3)
    days = estimate.table("inputs/history_runs")
    assert days[["time_units", "left_out"]].to_numpy().tolist() == [[3, 1]]


def test_a_time_unit_that_fails_takes_the_estimate_as_it_is(estimate, history, tmp_path):
    estimate(history)
    tables = {"default_parameters": (estimate.out / "default_parameters.csv").read_text()}
    run = earlier(tmp_path / "runs/a", tables=tables, parameters={"default_requested": True})
    columns = ["cnec", "direction", "ram", "fmax", *PTDFS]
    applied = pd.read_csv(run / "cnecs.csv")[columns]
    assert applied.equals(estimate.table("default_parameters")[columns])


def test_mixed_slacks_are_refused_or_mended(estimate, history, tmp_path):
    def to_slack_in_at(rows):
        ptdfs = rows[PTDFS].astype(float)
        return rows.assign(**ptdfs.sub(ptdfs["ptdf_AT"], axis=0))

    first = resealed(history / "2026-04-01", tmp_path / "a", slack=["PL1"])
    moved = resealed(history / "2027-03-31", tmp_path / "b", to_slack_in_at, slack=["AT1"])
    outcome = estimate(first, moved)
    assert (outcome.status, "2 different slacks" in outcome.err) == (2, True)
    estimate(history, "--set", "ptdfs_in_norm=centred")
    expected = estimate.table("default_parameters")
    assert estimate(first, moved, "--set", "ptdfs_in_norm=centred").status == 0
    pd.testing.assert_frame_equal(estimate.table("default_parameters"), expected, rtol=1e-9)


def test_neither_the_order_nor_the_size_of_the_pieces_moves_a_bit(estimate, history, monkeypatch):
    whole = estimate(history).out
    monkeypatch.setattr(result_parts, "PART_BYTES", 3000)
    monkeypatch.setattr(piles, "IN_MEMORY", 7)
    monkeypatch.setattr(piles, "FILES", 3)
    pieces = estimate(*sorted(history.iterdir(), reverse=True)).out
    assert "Digest" in whole
    assert pieces == whole


def test_an_estimate_is_explained_and_verified_without_the_runs(estimate, history, cli):
    estimate(history)
    assert cli("verify", estimate.out).status == 0
    row = ["--cnec", "B0", "--direction", "direct"]
    told = cli("explain", estimate.out, *row)
    assert "Equation 24" in told.out
    # Not the latest row, so only the procedure sees it.
    file = estimate.out / "inputs/rows/0001.csv"
    rows = pd.read_csv(file, dtype=str)
    rows.assign(ram="1").to_csv(file, index=False)
    manifest = json.loads((estimate.out / "manifest.json").read_text())
    manifest["files"]["inputs/rows/0001.csv"] = sha256(file, "")
    write_manifest(estimate.out, manifest)
    outcome = cli("verify", estimate.out)
    assert (outcome.status, "ram_percentile" in outcome.out) == (1, True)


def test_an_amendment_changes_what_is_pooled(estimate, history, tmp_path):
    body = """
add:
  inputs:
    past_amr: {title: AMR, source: invented, table: past_cnecs, column: amr, unit: MW}
replace:
  past_ram_norm: {formula: (past_ram - past_amr) / past_norm, examples: []}
  default_months: {default: 1}
"""
    assert estimate(history, "--amendment", amendment(tmp_path, "less", body, NEW)).status == 0
    rows = counted(history).query("presolved and day > '2027' and branch == 'B1'")
    rows = rows[rows["direction"] == "direct"]
    expected = np.percentile((rows["ram"] - rows["amr"]) / np.linalg.norm(rows[PTDFS], axis=1), 20)
    found = estimate.table("cnecs").set_index(["cnec", "direction"])
    assert found.loc[("B1", "direct"), "ram"] == pytest.approx(expected)


def test_a_pooled_rule_cannot_look_at_other_rows(estimate, history, tmp_path):
    body = 'replace:\n  past_fmax_norm: {formula: "max(past_fmax, over=cnec)", examples: []}'
    outcome = estimate(history, "--amendment", amendment(tmp_path, "odd", body, NEW))
    assert (outcome.status, "one such row does not have" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--period", "2030"], "no run has a time unit from 2029-01-01"),
        (["--period", "soon"], "--period"),
        (["--methodology", OLD], "has no estimate `default_estimate`"),
        (["--set", "default_presence=1"], "No CNE is presolved in more than"),
        (["--set", "default_months=1.5"], "whole number of months"),
        (["--set", "default_percentile=20"], "A share is written"),
        (["nowhere"], "not a run folder"),
    ],
)
def test_bad_requests_are_refused(estimate, history, options, said):
    outcome = estimate(history, *options)
    assert (outcome.status, said in outcome.err) == (2, True), outcome.err
    assert not estimate.out.exists()


def test_the_shares_have_no_default(cli, history, tmp_path):
    outcome = Estimates(cli, tmp_path, "default_estimate")(history)
    assert (outcome.status, "gives no value for `default_presence`" in outcome.err) == (2, True)


def test_unfit_runs_are_refused(estimate, history, tmp_path):
    good = history / "2027-03-31"
    about = json.loads((good / "manifest.json").read_text())
    other = about["domain"] | {"market": about["domain"]["market"] | {"hubs": ["AT", "CZ", "SK"]}}
    changed = shutil.copytree(good, tmp_path / "changed")
    (changed / "cnecs.csv").write_text("scenario\n")
    for said, runs in {
        "is also in": [good, shutil.copytree(good, tmp_path / "twice")],
        "has changed since": [changed],
        "zones or hubs: PL, SK": [resealed(good, tmp_path / "a", domain=other)],
        "is intraday": [
            resealed(good, tmp_path / "b", study=about["study"] | {"timeframe": "intraday"})
        ],
        "no column `f_ltn`": [resealed(good, tmp_path / "c", lambda r: r.drop(columns="f_ltn"))],
        "damaged": [resealed(good, tmp_path / "d", lambda rows: rows.assign(ram="much"))],
        "has no value": [resealed(good, tmp_path / "e", lambda rows: rows.assign(presolved=""))],
    }.items():
        outcome = estimate(*runs)
        assert (outcome.status, said in outcome.err) == (2, True), outcome.err
