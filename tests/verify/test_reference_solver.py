"""Each row names its solver, and `verify` can hold a run to pypowsybl alone."""

import json
import re

import pandas as pd
import pytest

import flowledger
from flowledger.grid.fastac import iteration
from studies import MONTHLY, YEARLY


def solvers(cnecs):
    """Of the base case's rows, and of the contingencies'."""
    base = cnecs["contingency"].fillna("") == ""
    return set(cnecs["solver"][base]), set(cnecs["solver"][~base])


def test_the_option_forces_the_reference_solver(cli, tmp_path):
    assert cli("run", YEARLY, "--out", tmp_path / "fast").status == 0
    assert cli("run", YEARLY, "--out", tmp_path / "forced", "--solver", "reference").status == 0
    fast, forced = (pd.read_csv(tmp_path / run / "cnecs.csv") for run in ("fast", "forced"))
    assert solvers(fast) == ({"pypowsybl"}, {"flowledger"})
    assert solvers(forced) == ({"pypowsybl"}, {"pypowsybl"})
    assert fast["fref"].to_numpy() == pytest.approx(forced["fref"].to_numpy(), abs=0.01)
    manifest = json.loads((tmp_path / "forced" / "manifest.json").read_text())
    assert manifest["overrides"] == [["load_flow_solver", "reference"]]
    assert "with the same bits" in cli("verify", tmp_path / "forced").out
    by_python = flowledger.run(YEARLY, parameters={"load_flow_solver": "reference"})
    assert set(by_python.cnecs["solver"]) == {"pypowsybl"}


def test_dc_rows_are_ours_and_given_flows_have_no_solver():
    assert set(flowledger.run(YEARLY, methodology="core-lt-2020").cnecs["solver"]) == {"flowledger"}
    assert set(flowledger.run(MONTHLY).cnecs["solver"].fillna("")) == {""}


def test_verify_says_within_what_the_reference_agrees(cli, tmp_path):
    cli("run", YEARLY, "--out", tmp_path / "run", "--no-cache", "--jobs", 2)
    outcome = cli("verify", tmp_path / "run", "--solver", "reference")
    assert outcome.status == 0, outcome.out
    assert "with the same bits" in outcome.out
    assert 0 < float(re.search(r"gives flows within (\S+) MW", outcome.out)[1]) < 0.01
    cli("seal", tmp_path / "run", "--without-grids", "--out", tmp_path / "sealed")
    refused = cli("verify", tmp_path / "sealed", "--solver", "reference")
    assert refused.status == 2
    assert "without its grid models" in refused.err


def test_only_the_reference_finds_a_fault_of_the_fast_path(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(iteration, "TOLERANCE", 0.5)
    cli("run", YEARLY, "--out", tmp_path / "run", "--no-cache")
    assert cli("verify", tmp_path / "run").status == 0
    outcome = cli("verify", tmp_path / "run", "--solver", "reference")
    assert outcome.status == 1
    assert "p_1" in outcome.out
    assert "NOT verified" in outcome.out
