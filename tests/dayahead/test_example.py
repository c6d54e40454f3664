"""The built-in day-ahead example keeps the promises of its README."""

import shutil
from functools import cache
from pathlib import Path

import pytest

import flowledger
from flowledger.study.definition import load_study

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "day-ahead"
EVENING = "20270317T1700Z"


@cache
def run(version):
    return flowledger.run(EXAMPLE, methodology=version)


@pytest.mark.parametrize("version", ["ce-da-2025", "ce-da-2026"])
def test_every_hour_is_calculated_and_no_legal_check_fails(version):
    rows, findings = run(version).cnecs, run(version).findings
    assert rows["scenario"].nunique() == 24
    assert set(rows["fallback"].fillna("")) == {""}
    assert findings.query("severity == 'error'").empty
    assert not {"programme_fits_grid", "tie_lines_are_critical"} & set(findings["check"])


def test_it_has_every_kind_of_hub_and_adjustment():
    rows = run("ce-da-2026").cnecs
    assert rows.query("role == 'mnec'")["cnec"].nunique() == 4
    assert not rows.query("role == 'mnec'")["selected"].any()
    for column in ("f_uaf", "amr", "cva", "iva", "f_itcp", "f_ltn", "ptdf_NO2", "ptdf_ALBE"):
        assert rows[column].abs().max() > 0.1, column


def test_the_largest_iva_runs_into_the_floor_of_2026():
    which = f"scenario == '{EVENING}' and cnec == 'AT-SI-1_N-AT-SI-2' and direction == 'direct'"
    old, new = (run(f"ce-da-{year}").cnecs.query(which).iloc[0] for year in (2025, 2026))
    assert new["ram_bn"] == pytest.approx(0.2 * new["fmax"])
    assert old["ram_bn"] == pytest.approx(old["ram_bv"] - old["iva"])
    assert old["ram_bn"] < new["ram_bn"]


def test_the_same_files_give_quarter_hours(tmp_path, cli):
    shutil.copytree(EXAMPLE, tmp_path / "day")
    path = tmp_path / "day" / "study.yaml"
    path.write_text(path.read_text().replace("time_unit: 1 h", "time_unit: 15 min"))
    assert len(load_study(path).scenarios) == 96
    checked = cli("check", path)
    assert (checked.status, checked.err) == (0, "")


@pytest.mark.parametrize("timeframe", ["yearly", "monthly", "day-ahead", "intraday"])
def test_the_command_names_a_study_of_that_time_frame(tmp_path, cli, timeframe):
    said = cli("example", tmp_path / "new", "--timeframe", timeframe).out
    study = load_study(Path(said.split("flowledger run ")[1].split(" --out")[0]))
    assert study.timeframe == timeframe


def test_another_time_frame_is_refused(tmp_path, cli):
    assert cli("example", tmp_path / "new", "--timeframe", "weekly").status == 2
    assert not (tmp_path / "new").exists()
