"""A run that goes straight to its folder: the same files as in memory, also after a cut."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import flowledger
from dayahead.eventful import from_flows
from flowledger.runs.driver import streaming
from flowledger.runs.driver.journal import Journal
from flowledger.runs.results import assembly, domains, findingsfile
from studies import MONTHLY, SMALL, YEARLY, amendment, copy_case, small_study

SCENARIOS = [{"id": f"s{n}", "season": "spring"} for n in range(1, 7)]
FLOWS = "scenario,cnec,direction,fref,ptdf_AT,ptdf_CZ,ptdf_DE\n" + "".join(
    f"s{n},L1,direct,{700 - 37 * n},0,-0.5,{n / 50}\ns{n},L2,direct,{90 * n},0,{n / 20},0.6\n"
    for n in range(1, 7)
)


def digest(folder):
    return json.loads((folder / "manifest.json").read_text())["digest"]


@pytest.fixture
def study(tmp_path):
    reduced = "cnec,direction,tso,reduction,reason,justification\nL1,direct,T1,5000,security,x\n"
    tables = {"flows": FLOWS, "validation": reduced}
    return small_study(tmp_path / "study", tables, scenarios=SCENARIOS)


def cut_after(monkeypatch, count):
    """Interrupts a run once it has kept so many scenarios. Gives those that it computes."""
    keep, kept = Journal.keep, []

    def counted(journal, outcome):
        if len(kept) == count:
            raise KeyboardInterrupt
        kept.append(outcome.position)
        keep(journal, outcome)

    monkeypatch.setattr(Journal, "keep", counted)
    return kept


@pytest.mark.parametrize("case", ["six scenarios", "reference"])
def test_the_folder_is_the_same_in_whatever_pieces_it_is_written(
    case, study, tmp_path, cli, monkeypatch
):
    study = MONTHLY if case == "reference" else study
    run = flowledger.run(study)
    run.save(tmp_path / "memory")
    assert run.cnecs["presolved"].any() and (case == "reference" or run.findings["cnec"].any())
    monkeypatch.setattr(assembly, "_BATCH_CELLS", 1)
    monkeypatch.setattr(findingsfile, "_MOST_HELD", 1)
    monkeypatch.setattr(domains, "_MOST_HELD", 1)
    assert cli("run", study, "--out", tmp_path / "pieces").status == 0
    assert digest(tmp_path / "pieces") == digest(tmp_path / "memory")
    assert cli("verify", tmp_path / "pieces").status == 0


def test_an_interrupted_run_computes_only_the_rest(study, tmp_path, cli, monkeypatch):
    out = tmp_path / "runs" / "run"
    cli("run", study, "--out", tmp_path / "whole")
    with monkeypatch.context() as patch:
        cut_after(patch, 4)
        assert cli("run", study, "--out", out).status != 0
    assert not out.exists()
    computed = cut_after(monkeypatch, 6)
    assert "4 scenarios of an interrupted run" in cli("run", study, "--out", out).out
    assert computed == [4, 5]
    assert digest(out) == digest(tmp_path / "whole")
    assert [path.name for path in out.parent.iterdir()] == ["run"]


@pytest.mark.parametrize("change", ["table", "setting", "rules", "amendment", "software"])
def test_nothing_is_taken_up_after_a_change(change, study, tmp_path, cli, monkeypatch):
    body = "replace:\n  ram_bv: {source: Draft, formula: fmax - frm - f0 - 0.5 * f_aac + amr}\n"
    own = ["--amendment", amendment(tmp_path, "half", body)] * (change == "amendment")
    with monkeypatch.context() as patch:
        cut_after(patch, 4)
        assert cli("run", study, "--out", tmp_path / "run", *own).status == 130
    if change == "amendment":
        amendment(tmp_path, "half", body.replace("0.5", "0.6"))
    if change == "table":
        (study / "cnecs.csv").write_text(SMALL["cnecs"].replace("1000", "1100"))
    if change == "software":
        monkeypatch.setattr(streaming.about, "software", lambda: "another")
    options = {"setting": ["--set", "r_amr=0.15"], "rules": ["--methodology", "core-lt-2020"]}
    computed = cut_after(monkeypatch, 6)
    assert cli("run", study, "--out", tmp_path / "run", *options.get(change, own)).status == 0
    assert computed == [0, 1, 2, 3, 4, 5]


def test_what_a_power_cut_damaged_is_computed_again(study, tmp_path, cli, monkeypatch):
    cli("run", study, "--out", tmp_path / "whole")
    with monkeypatch.context() as patch:
        cut_after(patch, 4)
        cli("run", study, "--out", tmp_path / "run")
    (kept,) = (path for path in (tmp_path / ".run.unfinished").iterdir() if path.is_dir())
    (kept / "0.1").write_bytes((kept / "0.1").read_bytes()[:-9])
    (kept / "2.1.cnecs.parquet").write_bytes(b"")
    computed = cut_after(monkeypatch, 6)
    cli("run", study, "--out", tmp_path / "run")
    assert computed == [0, 2, 4, 5]
    assert digest(tmp_path / "run") == digest(tmp_path / "whole")


def test_a_killed_process_leaves_what_the_next_one_takes_up(tmp_path, cli):
    many = [{"id": f"s{n:03}", "season": "spring"} for n in range(150)]
    study = small_study(tmp_path / "study", scenarios=many)
    command = [sys.executable, "-m", "flowledger", "run", study, "--out", tmp_path / "run"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "s005" in line)
        process.kill()
    assert not (tmp_path / "run").exists()
    assert "of an interrupted run" in cli("run", study, "--out", tmp_path / "run").out
    assert cli("verify", tmp_path / "run").status == 0


def test_what_came_of_a_file_that_changed_meanwhile_is_not_taken_up(tmp_path, cli, monkeypatch):
    """It could be put back after an interruption, and would then match its hash again."""
    study = copy_case(YEARLY, tmp_path / "study")
    table, keep = study / "gsk.csv", Journal.keep

    def editing(journal, outcome):
        keep(journal, outcome)
        if outcome.position:
            raise KeyboardInterrupt
        table.write_text(table.read_text() + "AT,nowhere,1\n")

    monkeypatch.setattr(Journal, "keep", editing)
    outcome = cli("run", study, "--out", tmp_path / "run", "--no-cache")
    assert outcome.status == 2 and "gsk.csv: the file has changed" in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["study"]


@pytest.mark.skipif(sys.platform != "linux", reason="the processes are found through /proc")
@pytest.mark.parametrize("end", ["Ctrl-C", "client killed", "worker killed"])
def test_no_process_outlives_a_run(end, tmp_path):
    study = from_flows(tmp_path / "study", "9" * 24)
    command = [sys.executable, "-m", "flowledger", "run", study, "--out", tmp_path / "run"]
    with subprocess.Popen(
        [*command, "--jobs", "2"],
        stderr=subprocess.PIPE,
        text=True,
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as client:
        next(line for line in client.stderr if "Scenario" in line)
        if end == "Ctrl-C":
            os.killpg(client.pid, signal.SIGINT)
        elif end == "client killed":
            client.kill()
        else:
            children = Path(f"/proc/{client.pid}/task/{client.pid}/children").read_text()
            os.kill(int(children.split()[-1]), signal.SIGKILL)
        said = client.communicate(timeout=120)[1]  # which ends once every process has
    assert client.returncode == {"Ctrl-C": 130, "client killed": -9, "worker killed": 2}[end]
    assert "Traceback" not in said and "Warning" not in said
    assert sorted(path.name for path in tmp_path.iterdir()) == [".run.unfinished", "study"]


def test_bad_input_in_a_late_scenario_leaves_nothing(tmp_path, cli):
    lacking = "".join(FLOWS.splitlines(keepends=True)[:-1])
    study = small_study(tmp_path / "study", {"flows": lacking}, scenarios=SCENARIOS)
    outcome = cli("run", study, "--out", tmp_path / "new" / "run")
    assert outcome.status == 2 and "no row gives its `ptdf_AT`" in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["study"]


def test_a_stranger_s_folder_in_the_way_is_left_alone(study, tmp_path, cli):
    (tmp_path / ".run.unfinished" / "notes").mkdir(parents=True)
    outcome = cli("run", study, "--out", tmp_path / "run")
    assert outcome.status == 2 and "in the way" in outcome.err
    assert (tmp_path / ".run.unfinished" / "notes").is_dir()


def test_two_runs_do_not_write_one_folder(study, tmp_path, cli):
    with streaming._unfinished(tmp_path / "run", "0" * 64) as kept:
        outcome = cli("run", study, "--out", tmp_path / "run")
        assert kept.is_dir()
    assert outcome.status == 2 and "another run is writing" in outcome.err


def test_a_process_that_dies_as_it_starts_does_not_hang_the_run(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(f"import flowledger\nflowledger.run({str(YEARLY)!r}, jobs=2)\n")
    ended = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert "a process ended before its scenario was done" in ended.stderr
