"""A folder verifies for ever: whatever a later release says, and whichever rules it installs."""

import pytest

import flowledger
from flowledger.rules import catalogue
from flowledger.runs.results import about, domains
from flowledger.runs.scope import ScenarioScope
from flowledger.study.columns import Origin
from flowledger.study.findings import note
from studies import SMALL, amendment
from verify.forging import change_cell, differences, reseal, rows_of, write_rows
from verify.samples import flows_study, grid_study

EMPTYING = "replace:\n  ram: {source: Invented, formula: ram_bv - 5000 * MW}\n"


def release(monkeypatch, change=lambda text: f"see {text}", version="99.0"):
    """Other words for everything, a new remark, and perhaps one less."""
    findings, defaults, compute = domains._findings, about._defaults, ScenarioScope._compute

    def reworded(self, quantity):
        values = compute(self, quantity)
        origin = self.trace.origins.get(quantity.name)
        if origin and quantity.kind == "parameter":
            where = origin.where.astype("U200")
            where.flat[:] = [change(text) for text in where.flat]
            self.trace.origins[quantity.name] = Origin(origin.dims, where, origin.file)
        return values

    monkeypatch.setattr(ScenarioScope, "_compute", reworded)
    monkeypatch.setattr(about, "_defaults", lambda *a: [*map(str.upper, defaults(*a))])
    monkeypatch.setattr(about, "remarks", lambda *_: [note("warning", "novel", "A new remark.")])
    monkeypatch.setattr(
        domains, "_findings", lambda *a: [f._replace(message="No room.") for f in findings(*a)]
    )
    if version:
        monkeypatch.setattr(about, "__version__", version)


@pytest.fixture
def empty(tmp_path):
    """It has an error of the engine's, a failed check, and a remark."""
    tables = {"cnecs": SMALL["cnecs"].replace("\n", ",x\n")}
    study = flows_study(tmp_path / "study", tables)
    flowledger.run(study, amendments=amendment(tmp_path, "less", EMPTYING)).save(tmp_path / "old")
    return tmp_path / "old"


def test_other_words_are_told_and_do_not_count(empty, cli, monkeypatch):
    release(monkeypatch)
    result = cli("verify", empty, "--all")
    assert result.status == 0, result.out
    for said in ("verified with 99.0", "novel", "defaults[0]", "the origin of r_amr", "No room."):
        assert said in result.out


def test_so_it_is_without_the_grids(tmp_path, cli, monkeypatch):
    less = amendment(tmp_path, "less", EMPTYING)
    flowledger.run(grid_study(tmp_path / "study"), amendments=less).save(tmp_path / "run")
    cli("seal", tmp_path / "run", "--without-grids", "--out", tmp_path / "public")
    release(monkeypatch)
    assert cli("verify", tmp_path / "public").status == 0


def test_within_one_release_the_words_count(empty, cli, monkeypatch):
    release(monkeypatch, version=None)
    files = {line.split(":")[0] for line in differences(cli("verify", empty))}
    assert {"findings.csv", "manifest.json", "trace/0001.other.parquet"} <= files


def test_another_line_is_no_other_wording(empty, cli, monkeypatch):
    release(monkeypatch, lambda text: text.replace(".yaml:", ".yaml:1"))
    assert any("the origin of r_amr" in line for line in differences(cli("verify", empty, "--all")))


@pytest.mark.parametrize("forgery", ["no error", "milder", "check", "number", "unsealed"])
def test_all_else_holds_under_another_release(empty, cli, monkeypatch, forgery):
    path = empty / "findings.csv"
    rows, checks = rows_of(path), flowledger.open_run(empty)._record.rules.checks
    error = [row["check"] for row in rows].index("empty_domain")
    check = next(at for at, row in enumerate(rows) if row["check"] in checks)
    match forgery:
        case "no error":
            write_rows(path, rows[:error] + rows[error + 1 :])
        case "milder":
            change_cell(path, error, "severity", "info")
        case "check" | "unsealed":
            change_cell(path, check if forgery == "check" else error, "message", "All is well.")
        case "number":
            change_cell(empty / "cnecs.csv", 0, "ram", 1e-9)
    if forgery != "unsealed":
        reseal(empty)
    release(monkeypatch)
    file = "cnecs.csv" if forgery == "number" else "findings.csv"
    assert differences(cli("verify", empty))[0].startswith(file)


def test_no_installed_rules_are_needed(tmp_path, cli, monkeypatch):
    """Another version reads the column, the table and a parameter; a private draft the rest."""
    tables = {"cnecs": SMALL["cnecs"].replace("frm", "frn"), "lta": "from,to,mw\n"}
    parameters = {"ram_floor.t1": 0.1, "draft.share": 1}
    known = catalogue.declared_anywhere()
    with monkeypatch.context() as patch:
        patch.setattr(catalogue, "declared_anywhere", lambda: (*known[:2], {("cnecs", "frn")}))
        patch.setattr("flowledger.study.names.is_near", lambda name, _: "frm" * (name == "frn"))
        run = flowledger.run(flows_study(tmp_path / "study", tables, parameters=parameters))
    run.save(tmp_path / "run")
    assert run.findings["check"].str.startswith("unused_").sum() == 4
    monkeypatch.setattr("flowledger.study.names.is_near", lambda name, _: "frm" * (name == "frn"))
    monkeypatch.delattr(catalogue, "declared_anywhere")
    monkeypatch.setattr(catalogue, "versions", dict)
    result = cli("verify", tmp_path / "run")
    assert result.status == 0 and "not installed" in result.out, result.out
