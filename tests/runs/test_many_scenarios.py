"""What a run and its verification hold, and what they do again, must not grow with the study."""

import gc
import json
import shutil
import subprocess
import sys
import weakref

import pytest

import flowledger
from dayahead import continent
from dayahead.eventful import DAYS, from_flows
from dayahead.transfer_studies import hours
from flowledger import domain
from flowledger.analysis import subjects
from flowledger.errors import InputError
from flowledger.formats.inventory import Inventory
from flowledger.rules import evaluate, reuse
from flowledger.runs.driver import parts
from flowledger.runs.network import models
from flowledger.runs.record import Record
from flowledger.runs.results import presolving
from flowledger.runs.trace import Trace


def digest(folder):
    return json.loads((folder / "manifest.json").read_text())["digest"]


def calls_of(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)

    def counted(*arguments):
        calls.append(None)
        return function(*arguments)

    monkeypatch.setattr(owner, name, counted)
    return calls


@pytest.fixture
def alive(monkeypatch):
    """How many of a kind there were as each was made. Garbage may be collected late: here never."""

    def watch(kind):
        made, counts, make = [], [], kind.__init__

        def noted(own, *arguments):
            make(own, *arguments)
            made.append(weakref.ref(own))
            counts.append(sum(each() is not None for each in made))

        monkeypatch.setattr(kind, "__init__", noted)
        return counts

    gc.disable()
    yield watch
    gc.enable()


def test_few_traces_are_alive_at_once(tmp_path, cli, alive):
    study, traces = from_flows(tmp_path / "study", "939x393x93"), alive(Trace)
    assert cli("run", study, "--out", tmp_path / "run", "--jobs", 1).status == 0
    assert cli("verify", tmp_path / "run").status == 0
    assert len(traces) > 40 and max(traces) <= 6


def test_what_is_known_of_earlier_grids_is_let_go(tmp_path, cli, alive, monkeypatch):
    scenarios = [each | {"grid": f"{each['id']}.xiidm"} for each in hours(5)]
    study = continent.study(tmp_path, {"harmonised_gsk": "zone\nFR\n"}, scenarios=scenarios)
    for each in scenarios:
        shutil.copy(study / "synthetic.xiidm", study / each["grid"])
    monkeypatch.setattr(models, "MOST_LISTED", 1)
    inventories, traces = alive(Inventory), alive(Trace)
    assert cli("run", study, "--out", tmp_path / "run", "--jobs", 1).status == 0
    assert len(inventories) == 5 and max(inventories) <= 2 and max(traces) <= 2


def test_a_later_round_presolves_nothing_again_and_a_trace_is_written_once(
    tmp_path, cli, monkeypatch
):
    """As in a long study, where no process remembers a time unit until its next round."""
    monkeypatch.setattr(presolving, "_known", {})
    monkeypatch.setattr(presolving, "REMEMBERED", 2)
    presolves = calls_of(monkeypatch, domain, "presolve")
    written = calls_of(monkeypatch, parts, "write_trace")
    study = from_flows(tmp_path / "study", "34567")
    assert cli("run", study, "--out", tmp_path / "run", "--jobs", 1).status == 0
    assert len(presolves) == 5 * 2  # before and after the nominations
    assert len(written) == 5


@pytest.mark.parametrize("day", ["lta", "intraday", "grids"])
def test_reusing_evaluations_changes_no_bit(day, tmp_path, cli, monkeypatch):
    study = DAYS[day](tmp_path / "study")
    evaluations = calls_of(monkeypatch, evaluate.Evaluation, "__init__")
    assert cli("run", study, "--out", tmp_path / "reused", "--jobs", 1).status == 0
    reusing = len(evaluations)
    monkeypatch.setattr(reuse, "MOST_VALUES", -1)
    flowledger.run(study).save(tmp_path / "afresh")
    assert digest(tmp_path / "reused") == digest(tmp_path / "afresh")
    assert reusing < 0.7 * (len(evaluations) - reusing)


def test_explain_loads_no_pandas_and_no_whole_result_file(tmp_path):
    flowledger.run(from_flows(tmp_path / "study", "93")).save(tmp_path / "run")
    command = [sys.executable, "-X", "importtime", "-m", "flowledger", "explain", tmp_path / "run"]
    done = subprocess.run([*command, "--row", "cnecs.csv:7"], capture_output=True, text=True)
    assert "ram = " in done.stdout and " numpy" in done.stderr and " pandas" not in done.stderr


def test_an_unknown_name_is_sought_in_the_first_scenarios_only(tmp_path, monkeypatch):
    run = flowledger.run(from_flows(tmp_path / "study", "939"))
    monkeypatch.setattr(subjects, "MOST_SEARCHED", 2)
    opened = calls_of(monkeypatch, Record, "trace")
    with pytest.raises(InputError, match=r"2 scenarios.*\n.*`SOUTH`.*`--scenario`"):
        run.explain("SOUHT")
    assert len(opened) == 2


def test_a_manifest_may_be_larger_than_a_yaml_file(tmp_path, cli):
    """A year of quarter-hours has one of about 30 MB."""
    flowledger.run(from_flows(tmp_path / "study", "9")).save(tmp_path / "run")
    with (tmp_path / "run" / "manifest.json").open("a") as file:
        file.write(" " * 30_000_000)
    assert cli("verify", tmp_path / "run").status == 0
