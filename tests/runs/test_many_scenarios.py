"""What a run and its verification hold, and what they do again, must not grow with the study."""

import gc
import json
import weakref

import pytest

import flowledger
from dayahead.eventful import DAYS, from_flows
from flowledger import domain
from flowledger.rules import evaluate, reuse
from flowledger.runs import parts, presolving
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
def traces_alive(monkeypatch):
    """How many there were as each was made. No garbage is collected, since that may come late."""
    alive, counts, make = [], [], Trace.__init__

    def noted(trace, *arguments):
        make(trace, *arguments)
        alive.append(weakref.ref(trace))
        counts.append(sum(each() is not None for each in alive))

    monkeypatch.setattr(Trace, "__init__", noted)
    gc.disable()
    yield counts
    gc.enable()


def test_few_traces_are_alive_at_once(tmp_path, cli, traces_alive):
    study = from_flows(tmp_path / "study", "939x393x9393")
    assert cli("run", study, "--out", tmp_path / "run", "--jobs", 1).status == 0
    assert cli("verify", tmp_path / "run", "--independent", "--sample", 1).status == 0
    assert len(traces_alive) > 48 and max(traces_alive) <= 6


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


def test_a_manifest_may_be_larger_than_a_yaml_file(tmp_path, cli):
    """A year of quarter-hours has one of about 30 MB."""
    flowledger.run(from_flows(tmp_path / "study", "9")).save(tmp_path / "run")
    with (tmp_path / "run" / "manifest.json").open("a") as file:
        file.write(" " * 30_000_000)
    assert cli("verify", tmp_path / "run").status == 0
