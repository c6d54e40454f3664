"""A real scheduler and two workers on loopback, each in a folder of its own."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest
from distributed import Client

from dayahead.eventful import on_grids
from flowledger.runs.driver import cluster as driver
from formats import made
from studies import YEARLY, copy_case

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def started(folder, module, *arguments):
    folder.mkdir()
    own = {"FLOWLEDGER_CACHE": str(folder / "cache"), "TMPDIR": str(folder)}
    command = [sys.executable, "-m", f"distributed.cli.{module}", *arguments, *LOOPBACK]
    with subprocess.Popen(command, cwd=folder, env=os.environ | own) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The scheduler's address, and the workers' processes."""
    folder = tmp_path_factory.mktemp("cluster")
    file = folder / "scheduler.json"
    with ExitStack() as stack:
        options = "--port", "0", "--scheduler-file", file
        stack.enter_context(started(folder / "scheduler", "dask_scheduler", *options))
        options = "--scheduler-file", file, "--nthreads", "2", "--no-nanny"
        workers = [
            stack.enter_context(started(folder / name, "dask_worker", *options)) for name in "ab"
        ]
        with Client(scheduler_file=str(file), timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        yield json.loads(file.read_text())["address"], workers, folder


def files(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_a_fault_on_a_worker_comes_home_as_bad_input(cluster, tmp_path, cli):
    study = copy_case(YEARLY, tmp_path / "study", {"gsk": "zone,node,factor\nAT,nowhere,1\n"})
    alone = cli("run", study, "--out", tmp_path / "run")
    outcome = cli("run", study, "--out", tmp_path / "run", "--scheduler", cluster[0])
    assert (alone.status, outcome.status) == (2, 2)
    assert outcome.err.partition("error: ")[2] == alone.err.partition("error: ")[2] != ""
    assert [path.name for path in tmp_path.iterdir()] == ["study"]


def test_a_worker_with_other_software_is_refused(cluster, tmp_path, cli, monkeypatch):
    monkeypatch.setattr("flowledger.runs.driver.cluster.software", lambda: "another")
    outcome = cli("run", YEARLY, "--out", tmp_path / "run", "--scheduler", cluster[0])
    assert outcome.status == 2 and "same versions on every machine" in outcome.err


def with_documents(folder):
    """Each grid is another, and the shift keys and CNECs are read against them all."""
    grids = {f"{n}.uct": made.GRID.replace("\n", f"\nGrid {n}\n", 1) for n in (1, 2, 3)}
    scenarios = [{"id": name[0], "time": made.NOON, "grid": name} for name in grids]
    return made.study(folder, grids, scenarios=scenarios)


def with_an_outside_zone(folder):
    """Only the first grid says that there is such a zone."""
    exchanges = (YEARLY / "exchanges.csv").read_text() + "s2,CH,FR,100\n"
    return copy_case(YEARLY, folder, {"exchanges": exchanges})


def with_a_broken_grid(folder):
    study = on_grids(folder)
    (study / "missing.xiidm").write_text("<network")
    return study


@pytest.mark.parametrize("make", [with_documents, with_an_outside_zone, with_a_broken_grid])
def test_workers_need_no_file_of_the_client_and_no_sound_grid_but_their_own(
    make, cluster, tmp_path, cli, monkeypatch
):
    study, submitted, sent = make(tmp_path / "study"), driver._submitted, []

    def with_the_study_gone(client, *call):
        sent.append(call)
        gone = study.rename(tmp_path / "gone")
        try:
            (future := submitted(client, *call)).exception()  # waits for it
        finally:
            gone.rename(study)
        return future

    monkeypatch.setattr(driver, "_submitted", with_the_study_gone)
    options = "--no-cache", "--scheduler", cluster[0]
    assert cli("run", study, "--out", tmp_path / "serial").status == 0
    assert cli("run", study, "--out", tmp_path / "spread", *options).status == 0
    assert files(tmp_path / "spread") == files(tmp_path / "serial")
    (_, parcel), *tasks = sent
    assert parcel.grids and not parcel.files.keys() & parcel.grids.keys()
    assert {len(grids) for *_, grids in tasks} == {1}


def test_a_worker_ends_mid_run_and_the_files_are_those_of_one_process(cluster, tmp_path, cli):
    address, workers, folder = cluster
    cli("example", tmp_path / "study", "--timeframe", "day-ahead")
    assert cli("run", tmp_path / "study", "--out", tmp_path / "serial").status == 0
    command = [sys.executable, "-m", "flowledger", "run", "study", "--out", "spread"]
    with subprocess.Popen(
        [*command, "--scheduler", address], cwd=tmp_path, stderr=subprocess.PIPE, text=True
    ) as client:
        lines = (line for line in client.stderr if "Scenario" in line)
        before = [next(lines) for _ in range(4)]
        workers[0].kill()
        after = list(lines)
    assert client.returncode == 0 and len(after) > 2 * len(before)
    assert files(tmp_path / "spread") == files(tmp_path / "serial")
    deadline = time.monotonic() + 30
    while (left := list((folder / "b").glob("flowledger-*"))) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not left


def test_an_address_with_no_scheduler_is_refused(tmp_path, cli):
    import dask

    with socket.socket() as own, dask.config.set({"distributed.comm.timeouts.connect": "200ms"}):
        own.bind(("127.0.0.1", 0))  # taken, and not listening
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        outcome = cli("run", YEARLY, "--out", tmp_path / "run", "--scheduler", address)
    assert outcome.status == 2 and f"no scheduler answers at `{address}`" in outcome.err
    assert list(tmp_path.iterdir()) == []
