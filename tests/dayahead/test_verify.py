"""An auditor's checks of day-ahead and intraday runs."""

import shutil

import numpy as np
import pytest

import flowledger
from dayahead.eventful import DAYS, LTA, from_flows
from dayahead.transfer_studies import study
from flowledger.runs.procedures import ScenarioProcedures
from validation import cases
from verify.forging import change_cell, differences, reseal, rows_of, write_rows


@pytest.mark.parametrize("name", DAYS)
def test_honest_runs_verify(saved_day, cli, name):
    result = cli("verify", saved_day(name), "--independent", "--sample", 8)
    assert result.status == 0 and "each fails here too" in result.out, result.out


def test_so_does_one_with_no_flow_based_row_at_all(tmp_path, cli):
    day = from_flows(tmp_path / "study", "99", LTA, parameters={"default_requested": True})
    flowledger.run(day).save(tmp_path / "run")
    assert cli("verify", tmp_path / "run", "--independent").status == 0


def test_a_run_with_actions_verifies_without_its_grids(saved_day, cli, tmp_path):
    assert cli("seal", saved_day("grids"), "--without-grids", "--out", tmp_path / "x").status == 0
    result = cli("verify", tmp_path / "x")
    assert result.status == 0 and "failure is taken as the manifest has it" in result.out


@pytest.mark.parametrize(
    ("name", "file", "column", "keys"),
    [
        ("lta", "atc", "mw", "{scenario} {from}>{to}"),
        ("none", "ramping", "mw", "{scenario} {constraint}"),
        ("lta", "extended_maxbex", "mw", "{scenario} {from}>{to}"),
        ("grids", "circumstance_positions", "mw", "{scenario} {hub} {circumstance}"),
        ("grids", "grid_areas", "net_position", "{scenario} {model_area}"),
    ],
)
def test_a_tampered_further_file_is_named_by_its_row(
    saved_day, cli, tmp_path, name, file, column, keys
):
    run = shutil.copytree(saved_day(name), tmp_path / "run")
    rows = rows_of(path := run / f"{file}.csv")
    write_rows(path, rows[1:])
    change_cell(path, -1, column, 1)
    reseal(run)
    missing, changed = differences(cli("verify", run))
    assert missing == f"{file}.csv: {keys.format(**rows[0])}: the row is missing"
    assert changed.startswith(f"{file}.csv: {keys.format(**rows[-1])}: {column} is ")


@pytest.fixture
def made_with(tmp_path, monkeypatch):
    """A run in which all else follows from one kind of procedure's changed outputs."""

    def make(folder, call, change):
        real = ScenarioProcedures.call

        def changed(self, entry, options):
            outputs = {name: values.copy() for name, values in real(self, entry, options).items()}
            if entry.fields["call"] == call:
                change(outputs)
            return outputs

        with monkeypatch.context() as patch:
            patch.setattr(ScenarioProcedures, "call", changed)
            flowledger.run(folder).save(tmp_path / "other")
        return tmp_path / "other"

    return make


@pytest.mark.parametrize(("by", "status"), [(1e-7, 0), (0.01, 1)])
def test_an_optimum_is_held_to_a_thousandth_of_a_megawatt(made_with, tmp_path, cli, by, status):
    day = from_flows(tmp_path / "study", "9", LTA)
    other = made_with(day, "extended_domain", lambda out: np.add(out["maxbex"], by, out["maxbex"]))
    result = cli("verify", other)
    assert result.status == status and "run again, and held to 0.001 MW" in result.out


@pytest.mark.parametrize(("kept", "status"), [("B", 0), ("C", 1), ("AB", 1), ("", 1)])
def test_another_of_equal_rows_may_be_presolved(made_with, tmp_path, cli, kept, status):
    lines = {"A": (500, {"FR": 0.5}), "B": (500, {"FR": 0.5}), "C": (600, {"FR": 0.5})}
    day = study(tmp_path / "study", ["FR", "IT"], "FR,IT", lines | {"D": (500, {"IT": 0.5})})

    def change(outputs):
        assert outputs["presolved"].tolist() == [1, 0, 0, 1]
        outputs["presolved"][:3] = [name in kept for name in lines]

    assert cli("verify", made_with(day, "presolve", change)).status == status


@pytest.mark.parametrize(("factor", "status"), [(1 - 1e-9, 0), (0.99, 1), (1.01, 1)])
def test_a_circumstance_must_be_as_good(made_with, tmp_path, cli, factor, status):
    def change(outputs):
        outputs["positions"] *= factor

    other = made_with(cases.study(tmp_path / "study"), "select_circumstances", change)
    assert cli("verify", other).status == status
