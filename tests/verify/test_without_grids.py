import json
import shutil

import pytest

import flowledger
from flowledger.cli import main
from formats import made
from studies import small_study
from verify.forging import (
    WIDE,
    change_cell,
    change_parquet,
    differences,
    manifest_of,
    replace_text,
    reseal,
)
from verify.samples import ON_GRID, grid_study

ONWARD = "Verified from the flows onward"


@pytest.fixture(scope="module")
def sealed_once(saved_from_grids, tmp_path_factory):
    out = tmp_path_factory.mktemp("sealed") / "run"
    with pytest.raises(SystemExit) as stop:
        main(["seal", str(saved_from_grids), "--without-grids", "--out", str(out)])
    assert not stop.value.code
    return out


@pytest.fixture
def sealed(sealed_once, tmp_path):
    return shutil.copytree(sealed_once, tmp_path / "sealed")


def test_it_verifies_from_the_flows_onward_and_says_so(sealed, grid_run, cli):
    assert not (sealed / "inputs" / "grids").exists()
    for run in (sealed, grid_run):
        result = cli("verify", sealed, "--independent", "--digest", manifest_of(run)["digest"])
        assert result.status == 0 and ONWARD in result.out and "NOT checked" in result.out
    assert manifest_of(sealed)["digest"] != manifest_of(grid_run)["digest"]


def test_it_opens_and_explains_as_the_whole_run_does(sealed, grid_run):
    one, other = (flowledger.open_run(run) for run in (sealed, grid_run))
    asked = {"scenario": "s1", "direction": "direct"}
    assert one.cnecs.equals(other.cnecs) and one.explain("L3", **asked) == other.explain(
        "L3", **asked
    )


@pytest.mark.parametrize("resealed", [False, True])
def test_deleting_the_grids_is_not_sealing(grid_run, cli, resealed):
    shutil.rmtree(grid_run / "inputs" / "grids")
    if resealed:
        reseal(grid_run)
    result = cli("verify", grid_run)
    assert "inputs/grids/s1.uct: the file is missing" in differences(result)
    assert ONWARD not in result.out


def test_results_are_still_recomputed(sealed, cli):
    change_cell(sealed / "cnecs.csv", 2, "ram", 0.01)
    change_parquet(sealed / WIDE, 0, "p_1", 0.01)
    reseal(sealed)
    lines = "\n".join(differences(cli("verify", sealed)))
    assert "cnecs.csv: s1 L2 direct: ram is" in lines and "s1 L1 direct: fref is" in lines
    assert "the whole run's digest is" in lines


def test_a_legal_finding_is_still_recomputed(sealed, cli):
    with (sealed / "findings.csv").open("a") as findings:
        findings.write("warning,single_slack,s1,,,Invented,\n")
    reseal(sealed)
    assert "the row does not follow" in differences(cli("verify", sealed))[0]


def test_nothing_but_grids_can_be_withheld(sealed, cli):
    known = manifest_of(sealed)["files"]["inputs/gsk.csv"]
    (sealed / "inputs" / "gsk.csv").unlink()
    reseal(sealed, lambda manifest: manifest["withheld"]["files"].update({"inputs/gsk.csv": known}))
    (line,) = differences(cli("verify", sealed))
    assert "what is withheld is not the study's grid models" in line


def test_without_grids_the_trace_is_needed(sealed, cli):
    (sealed / WIDE).unlink()
    assert "no trace has" in "\n".join(differences(cli("verify", sealed)))


def test_what_cannot_be_sealed(run, grid_run, sealed, tmp_path, cli):
    def refusal(folder, *options, out=tmp_path / "out"):
        result = cli("seal", folder, "--out", out, *options)
        assert result.status == 2 and not out.exists()
        return result.err

    assert "Give `--without-grids`" in refusal(grid_run)
    assert "holds no grid model" in refusal(run, "--without-grids")
    assert "already withheld" in refusal(sealed, "--without-grids")
    assert "lies in the run folder" in refusal(grid_run, "--without-grids", out=grid_run / "out")
    change_parquet(grid_run / WIDE, 0, "q_1", 0.01)
    reseal(grid_run)
    assert "does not verify" in refusal(grid_run, "--without-grids")


def sealed_and_verified(study, tmp_path, cli):
    flowledger.run(study).save(tmp_path / "run")
    result = cli("seal", tmp_path / "run", "--without-grids", "--out", tmp_path / "out")
    assert result.status == 0, result.err
    assert ONWARD in cli("verify", tmp_path / "out").out
    return tmp_path / "out"


def test_a_zone_that_only_the_grid_knows(tmp_path, cli):
    study = grid_study(tmp_path / "study", {"exchanges": ON_GRID["exchanges"] + "DE,CH,50\n"})
    for grid in (study / "grids").iterdir():
        node = "##ZCH\nSPEAK_11 Peak         0 0           50.0     5.0     0.0     0.0\n"
        line = "DSOUTH11 SPEAK_11 1 0  1.000  12.00   100.00   2000\n"
        grid.write_text(grid.read_text().replace("##L\n", f"{node}##L\n{line}"))
    assert "CH" in manifest_of(sealed_and_verified(study, tmp_path, cli))["withheld"]["zones"]


def test_cnecs_from_a_document_that_is_read_against_the_grid(tmp_path, cli):
    def cnec(name, branch, **more):
        limit = {"unit": "percent_imax", "min": -1, "max": 1, "side": 1}
        given = {"id": name, "networkElementId": branch, "operator": "T1", "optimized": True}
        return given | {"instant": "preventive", "thresholds": [limit]} | more

    crac = {
        "type": "CRAC",
        "version": "2.0",
        "contingencies": [{"id": "lost", "networkElementsIds": ["OWEST_11 CEAST_11 1"]}],
        "flowCnecs": [
            cnec("L1", "OWEST_11 DSOUTH11 1"),
            cnec("L3", "DNORTH11 CEAST_11 1", instant="curative", contingencyId="lost"),
        ],
    }
    study = grid_study(tmp_path / "study", {"contingencies": None})
    (study / "crac.json").write_text(json.dumps(crac))
    text = (study / "study.yaml").read_text().replace("cnecs.csv", "crac.json")
    (study / "study.yaml").write_text(text)
    out = sealed_and_verified(study, tmp_path, cli)
    kept = manifest_of(out)["withheld"]["extracts"]["grids/s1.uct"]["branches"]
    assert [branch["id"][:6] for branch in kept] == ["DNORTH", "OWEST_", "OWEST_"]
    assert not any(b"OIDLE" in path.read_bytes() for path in out.rglob("*") if path.is_file())


def test_shift_keys_from_a_document_with_a_link_and_a_ucte_list_of_cnecs(tmp_path, cli):
    nodes = {made.BE: ["BNORD11", "BSUD_11"], made.DE: ["DWEST11"], made.FR: None}
    keys = made.glsk(*(made.series(area, made.block(own)) for area, own in nodes.items()))
    cnecs = made.f301(
        made.critical("tie", "XBEFR111/BSUD_11/1"),
        made.critical("inner", "FSUD_111/FNORD111/SECOND", lost=["FNORD111/FSUD_111/1"]),
    )
    tables = {
        "flows": None,
        "borders": "from,to,link\nBE,FR,\nDE,FR,\nBE,DE,\nBE,DE,K\n",
        "exchanges": "from,to,mw\nFR,DE,300\n",
        "hvdc": "id,from,to,from_hub,to_hub,mptc,from_node,to_node\n"
        "K,BE,DE,KB,KD,500,XLINKB11,XLINKD11\n",
        "gsk": keys,
        "cnecs": cnecs,
    }
    scenarios = [{"id": "s1", "time": made.NOON, "grid": "grid.uct"}]
    study = small_study(tmp_path / "study", tables, zones=["BE", "DE", "FR"], scenarios=scenarios)
    (study / "grid.uct").write_text(made.GRID)
    for name in ("gsk", "cnecs"):
        (study / f"{name}.csv").rename(study / f"{name}.xml")
        replace_text(study / "study.yaml", f"{name}.csv", f"{name}.xml")
    out = sealed_and_verified(study, tmp_path, cli)
    assert not any(b"BLOW_121" in path.read_bytes() for path in out.rglob("*") if path.is_file())
