"""Runs made by solvers that give other bits: noise must pass, and 0.01 MW must not."""

from contextlib import contextmanager

import numpy as np
import pytest

import flowledger
from flowledger import domain
from flowledger.domain import Presolved
from flowledger.runs.procedures import ScenarioProcedures
from studies import SMALL, amendment
from verify.forging import change_cell, differences, replace_text, reseal, rows_of, write_rows
from verify.samples import FLOWS, flows_study, grid_study

L1_DIRECT, IDLE = 0, 6


@pytest.fixture
def made_with(tmp_path, monkeypatch):
    """A run in which all else follows from the changed outputs, as if a solver had given them."""

    def make(change):
        call = ScenarioProcedures.call

        def changed(self, entry, options):
            return {name: change(name, v.copy()) for name, v in call(self, entry, options).items()}

        with monkeypatch.context() as patch:
            patch.setattr(ScenarioProcedures, "call", changed)
            flowledger.run(grid_study(tmp_path / "study"), cache=False).save(tmp_path / "other")
        return tmp_path / "other"

    return make


def nudge(output, at, by):
    def change(name, values):
        if name == output:
            values[at] += by
        return values

    return change


def column(run, file, name):
    return np.array([float(row[name]) for row in rows_of(run / f"{file}.csv")])


def test_noise_in_the_last_digits_passes(made_with, grid_run, cli):
    chance = np.random.default_rng(4)

    def noisy(name, values):
        sizes = {"p_": 1e-8, "q_": 1e-8, "u_": 1e-9, "pt": 1e-14}
        size = sizes.get(name.removeprefix("base_")[:2])
        return values + size * chance.standard_normal(values.shape) if size else values

    other = made_with(noisy)
    assert (column(other, "cnecs", "ram") != column(grid_run, "cnecs", "ram")).all()
    result = cli("verify", other)
    assert result.status == 0 and "held to 0.001 MW" in result.out


@pytest.mark.parametrize(
    ("output", "at", "by", "said"),
    [
        ("p_1", L1_DIRECT, 0.01, "s1 L1 direct: ram is"),
        ("q_2", L1_DIRECT, 0.01, "s1 L1 direct: q_2 is"),
        ("u_1", L1_DIRECT, 0.001, "s1 L1 direct: u_1 is"),
        ("ptdf", (1, L1_DIRECT), 1e-7, "s1 L1 direct, hub CZ: grid_ptdf is"),
        ("in_service", L1_DIRECT, -1, "s1 L1 direct: grid_in_service is false"),
    ],
)
def test_a_changed_output_that_all_else_follows_from(made_with, cli, output, at, by, said):
    lines = differences(cli("verify", made_with(nudge(output, at, by))))
    assert said in "\n".join(lines)


def test_a_flow_within_tolerance_cannot_move_a_ram_through_the_power_factor(
    made_with, grid_run, cli
):
    other = made_with(nudge("q_1", IDLE, 0.0005))
    assert abs(column(other, "cnecs", "ram") - column(grid_run, "cnecs", "ram"))[IDLE] > 0.01
    lines = "\n".join(differences(cli("verify", other)))
    assert "s1 idle direct: ram is" in lines and "q_1" not in lines


def test_rams_within_tolerance_cannot_move_an_exchange(made_with, cli):
    other = made_with(nudge("p_1", slice(IDLE), 0.0006))
    lines = differences(cli("verify", other))
    assert {line.split(":")[0] for line in lines} <= {"maxbex.csv", "net_positions.csv"}


def test_another_grid_or_slack(grid_run, cli):
    reseal(grid_run, lambda manifest: manifest.update(slack=["CEAST_11"]))
    assert "slack[0] is `CEAST_11`" in differences(cli("verify", grid_run))[0]
    replace_text(grid_run / "inputs/grids/s2.uct", "400.0    60.0", "400.1    60.0")
    reseal(grid_run)
    assert "s2 L2 direct: ram is" in "\n".join(differences(cli("verify", grid_run, "--all")))


TWINS = "\n".join(FLOWS.splitlines()[:3]).replace("s1,", ",") + "\n"
LOWER = "replace:\n  ram: {{source: Invented, formula: ram_bv - {} * MW}}\n"


@pytest.fixture
def backwards(monkeypatch):
    """Presolves with a programme that prefers the later of equal rows."""
    presolve = domain.presolve

    def reversed_presolve(rows, tolerance):
        found = presolve(domain.Domain(rows.ptdf[::-1], rows.ram[::-1], rows.balance), tolerance)
        return Presolved(found.kept[::-1], np.sort(len(rows.ram) - 1 - found.conflict))

    @contextmanager
    def patched():
        with monkeypatch.context() as patch:
            patch.setattr(domain, "presolve", reversed_presolve)
            patch.setattr("flowledger.runs.results.presolving._known", {})
            yield

    return patched


@pytest.fixture
def last_twin_kept(tmp_path, backwards):
    """Two equal scenarios, as this machine and the other one save them."""

    def make(reduction):
        lower = str(amendment(tmp_path, "lower", LOWER.format(reduction)))
        study = flows_study(tmp_path / "study", {"flows": TWINS}, amendments=[lower])
        flowledger.run(study).save(tmp_path / "here")
        with backwards():
            flowledger.run(study).save(tmp_path / "there")
        return tmp_path / "here", tmp_path / "there"

    return make


@pytest.mark.parametrize(
    ("reduction", "file"), [(7, "domain.csv"), (100, "findings.csv"), (5000, "findings.csv")]
)
def test_another_of_equal_rows_passes(last_twin_kept, cli, reduction, file):
    """The larger reductions put zero outside the domain, and empty it."""
    here, there = last_twin_kept(reduction)
    assert (here / file).read_text() != (there / file).read_text()
    assert cli("verify", there).status == 0


@pytest.mark.parametrize("reduction", [7, 100])
def test_so_it_does_with_a_domain_for_each_scenario(tmp_path, cli, backwards, reduction):
    cnecs = SMALL["cnecs"] + "L1b,line 1,T1,both,1000,400,50\n"
    flows = FLOWS + "".join(f"{x}\n".replace("L1", "L1b") for x in FLOWS.split() if "L1" in x)
    tables = {"cnecs": cnecs, "flows": flows, "validation": None}
    body = LOWER.format(reduction) + (
        "  calculation:\n    source: Invented\n    domain: {scope: scenario, hub_area: hub_area,"
        " tolerance: redundancy_tolerance, maxbex_links: maxbex_links}\n"
    )
    study, change = flows_study(tmp_path / "study", tables), amendment(tmp_path, "each", body)
    here = flowledger.run(study, amendments=change)
    with backwards():
        there = flowledger.run(study, amendments=change)
    there.save(tmp_path / "run")
    assert "scenario" in here.maxbex
    assert not (here.domain.equals(there.domain) and here.findings.equals(there.findings))
    assert cli("verify", tmp_path / "run").status == 0


def test_a_conflict_that_is_none_is_caught(last_twin_kept, cli):
    _, there = last_twin_kept(5000)
    rows = rows_of(there / "findings.csv")
    at = [row["check"] for row in rows].index("empty_domain")
    change_cell(there / "findings.csv", at, "message", rows[at]["message"].split(";")[0] + ".")
    reseal(there)
    assert "empty_domain: message is" in differences(cli("verify", there))[0]


def test_the_choice_must_be_the_same_in_every_file(last_twin_kept, cli):
    here, there = last_twin_kept(7)
    (here / "domain.csv").write_bytes((there / "domain.csv").read_bytes())
    reseal(here)
    assert "s1 L1 direct: presolved is true" in differences(cli("verify", here))[0]


@pytest.mark.parametrize("change", ["drop", "add", "swap"])
@pytest.mark.parametrize("flows", [FLOWS, TWINS])
def test_a_domain_that_is_not_as_good_is_caught(tmp_path, cli, flows, change):
    run = tmp_path / "run"
    flowledger.run(flows_study(tmp_path / "study", {"flows": flows})).save(run)
    cnecs, kept = rows_of(run / "cnecs.csv"), rows_of(run / "domain.csv")
    needed, spare = cnecs[0], [row for row in cnecs if row["presolved"] == "false"][-1]
    if change != "add":
        needed["presolved"] = "false"
    if change != "drop":
        spare["presolved"] = "true"
    blank = {"constraint": "", "kind": "cnec"}
    rows = [{c: (blank | r)[c] for c in kept[0]} for r in cnecs if r["presolved"] == "true"]
    write_rows(run / "cnecs.csv", cnecs)
    write_rows(run / "domain.csv", rows + [row for row in kept if row["constraint"]])
    reseal(run)
    assert any(line.startswith("domain.csv") for line in differences(cli("verify", run)))


def test_last_bits_of_an_optimum_pass(run, cli):
    change_cell(run / "maxbex.csv", 0, "mw", 1e-7)
    change_cell(run / "net_positions.csv", 0, "max", -1e-7)
    reseal(run)
    assert cli("verify", run).status == 0
