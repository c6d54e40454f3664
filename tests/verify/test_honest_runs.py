import shutil

import pytest

import flowledger
from flowledger.rules import catalogue
from flowledger.runs.cache import GridCache
from studies import MONTHLY, VERSIONS, amendment
from verify.forging import change_cell, differences, manifest_of, reseal
from verify.samples import flows_study


def test_a_moved_run_verifies_and_is_left_as_it_was(run, cli):
    before = {path: path.read_bytes() for path in run.rglob("*") if path.is_file()}
    result = cli("verify", run)
    assert result.status == 0 and result.out.endswith("Verified.\n")
    assert manifest_of(run)["digest"] in result.out and "its flows are inputs" in result.out
    assert before == {path: path.read_bytes() for path in run.rglob("*") if path.is_file()}


def test_load_flows_are_run_again_and_never_come_from_the_cache(grid_run, cli, monkeypatch):
    folders, fetch = [], GridCache.fetch
    monkeypatch.setattr(
        GridCache, "fetch", lambda self, *rest: folders.append(self._folder) or fetch(self, *rest)
    )
    result = cli("verify", grid_run)
    assert result.status == 0 and "with the same bits" in result.out
    assert set(folders) == {None}


@pytest.mark.parametrize("version", VERSIONS)
def test_the_reference_case_under_each_version(version, tmp_path, cli):
    flowledger.run(MONTHLY, version).save(tmp_path / "run")
    assert cli("verify", tmp_path / "run", "--independent", "--sample", 100).status == 0


def test_amendments_and_overrides_come_from_the_folder(tmp_path, cli):
    body = "replace:\n  frm: {source: Invented, formula: 0.3 * fmax}\n"
    path = amendment(tmp_path, "invented", body)
    options = ["--amendment", path, "--set", "r_amr.T1=30%", "--methodology", "core-lt-2021"]
    study = flows_study(tmp_path / "study", methodology="core-lt-2020")
    assert cli("run", study, "--out", tmp_path / "run", *options).status == 0
    path.unlink()
    result = cli("verify", tmp_path / "run")
    assert result.status == 0 and "core-lt-2021, invented, as stored" in result.out


def test_no_rule_set_need_be_installed(tmp_path, cli, monkeypatch):
    """Not even the one that reads the table and the parameter which this run left unused."""
    tables = {"benchmark": "from,to,season,min_atc,max_atc\n"}
    study = flows_study(tmp_path / "study", tables, parameters={"ptdf_threshold": 0.05})
    made = flowledger.run(study, "core-lt-2020", parameters={"reasons_to_reduce": ["voltage"]})
    assert "does not use the table `benchmark`" in "".join(made.findings["message"])
    made.save(tmp_path / "run")
    for name in ("versions", "amendments"):
        monkeypatch.setattr(catalogue, name, dict)
    monkeypatch.setattr(catalogue, "declared_anywhere", lambda: (set(), set(), set()))
    assert cli("verify", tmp_path / "run").status == 0


def test_files_that_lay_outside_the_study_are_read_from_their_copies(tmp_path, cli):
    study = flows_study(tmp_path / "here" / "study")
    shutil.move(study / "flows.csv", tmp_path / "here" / "flöws 1.csv")
    text = (study / "study.yaml").read_text().replace("flows.csv", "../flöws 1.csv")
    text = text.replace("borders.csv", str(study / "borders.csv"))
    (study / "study.yaml").write_text(text, encoding="utf-8")
    flowledger.run(study).save(tmp_path / "run")
    shutil.rmtree(tmp_path / "here")
    assert cli("verify", tmp_path / "run").status == 0


def test_a_published_digest(run, cli):
    digest = manifest_of(run)["digest"]
    assert "the digest matches" in cli("verify", run, "--digest", f" {digest.upper()}").out
    assert cli("verify", run, "--digest", digest[:12]).status == 2
    assert cli("verify", run, "--digest", "").status == 2
    # No recomputation contradicts this change, so only the digest shows it.
    forged = reseal(run, lambda manifest: manifest["libraries"].update(numpy="0.1"))
    assert "made with numpy 0.1" in cli("verify", run).out
    assert differences(cli("verify", run, "--digest", digest)) == [
        f"manifest.json: the digest is {forged}, and `--digest` gives {digest}"
    ]


def test_a_fallback_verifies_without_its_basis(tmp_path, cli):
    year = flows_study(tmp_path / "year", timeframe="yearly", period=2027)
    flowledger.run(year).save(tmp_path / "basis")
    digest = manifest_of(tmp_path / "basis")["digest"]
    options = ["--basis", tmp_path / "basis", "--reason", "No grid", "--out", tmp_path / "run"]
    assert cli("fallback", flows_study(tmp_path / "month"), *options).status == 0
    shutil.rmtree(tmp_path / "basis")
    result = cli("verify", tmp_path / "run", "--independent")
    assert result.status == 0 and f"its basis, digest {digest}" in result.out


def test_a_fallback_of_ntcs(tmp_path, cli):
    tables = {"ntc": "from,to,mw\nAT,CZ,100\nCZ,AT,200\nAT,DE,300\nDE,AT,400\n"}
    study, run = flows_study(tmp_path / "study", tables, methodology="core-lt-2020"), tmp_path / "r"
    assert cli("fallback", study, "--reason", "No grid", "--out", run).status == 0
    assert cli("verify", run, "--independent").status == 0
    change_cell(run / "ntc.csv", 1, "mw", 0.01)
    reseal(run)
    assert differences(cli("verify", run)) == [
        "ntc.csv: 2027-03 AT>DE: mw is 300.01, and recomputes to 300"
    ]


def test_an_auction_is_handed_to_its_own_check(tmp_path, cli):
    study = flows_study(tmp_path / "study")
    flowledger.run(study).save(tmp_path / "run")
    (tmp_path / "bids.csv").write_text("bid,participant,from,to,price,mw\nb1,P,DE,AT,3,100\n")
    out = tmp_path / "auction"
    assert cli("auction", tmp_path / "run", tmp_path / "bids.csv", "--out", out).status == 0
    assert cli("verify", out, "--digest", manifest_of(out)["digest"]).status == 0
    assert cli("verify", out, "--independent").status == 2
    change_cell(out / "bids.csv", 0, "accepted_mw", -1)
    assert "accepted_mw" in "".join(differences(cli("verify", out)))
