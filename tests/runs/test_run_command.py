import hashlib
import json
import shutil

import pandas as pd
import pytest

import flowledger
from flowledger import InputError
from studies import MONTHLY, SMALL, small_study


def test_the_summary_and_the_files(tmp_path, cli):
    result = cli("run", MONTHLY, "--out", tmp_path / "run", "--set", "r_amr.TSO-PL=0.2")
    assert result.status == 0 and "Scenario s2" in result.err
    for said in (
        "404 in 2 scenarios, 387 on the final list",
        "Minimum RAM",
        "No outage is planned",
        str(tmp_path),
    ):
        assert said in result.out
    manifest = json.loads((tmp_path / "run" / "manifest.json").read_text())
    assert manifest["parameters"]["r_amr"] == {
        "default": 0.1,
        "TSO-CZ": 0.2,
        "TSO-FR": 0.15,
        "TSO-PL": 0.2,
    }
    assert (manifest["format"], manifest["readings"]["fref_end"]) == (1, "start")
    files = {
        p.relative_to(tmp_path / "run").as_posix(): p for p in tmp_path.rglob("*") if p.is_file()
    }
    del files["manifest.json"]
    assert manifest["files"] == {
        n: hashlib.sha256(p.read_bytes()).hexdigest() for n, p in files.items()
    }


def test_a_saved_run_reads_back_exactly_with_the_study_gone(tmp_path):
    names = SMALL["cnecs"].replace("L1", "=1+1").replace("L2", "NA").replace("T1", "007")
    flows = SMALL["flows"].replace("L1", "=1+1").replace("L2", "NA")
    run = flowledger.run(small_study(tmp_path / "s", {"cnecs": names, "flows": flows}))
    run.save(tmp_path / "run")
    shutil.rmtree(tmp_path / "s")
    flowledger.open_run(tmp_path / "run").save(tmp_path / "copy")
    opened = flowledger.open_run(tmp_path / "copy")
    for name in ("cnecs", "domain", "maxbex", "net_positions"):
        pd.testing.assert_frame_equal(getattr(opened, name), getattr(run, name), check_exact=True)
    assert opened.explain("=1+1") == run.explain("=1+1")
    assert "\ns1,=1+1" not in (tmp_path / "run" / "cnecs.csv").read_text()


def test_an_existing_folder_is_replaced_only_with_force_and_only_by_a_whole_run(tmp_path, cli):
    study, out = small_study(tmp_path / "s"), tmp_path / "run"
    out.mkdir()
    (out / "mine.txt").write_text("keep")
    assert "--force" in cli("run", study, "--out", out).err
    assert cli("run", study, "--out", out, "--force", "--set", "r_amr=9").status == 2
    assert cli("run", study, "--out", study, "--force").status == 2
    assert cli("run", study, "--out", out / "mine.txt", "--force").status == 2
    assert [path.name for path in out.iterdir()] == ["mine.txt"]
    assert cli("run", study, "--out", out, "--force").status == 0
    assert not (out / "mine.txt").exists()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["run", "s"]


def test_an_input_that_changes_before_saving_is_refused(tmp_path):
    run = flowledger.run(small_study(tmp_path / "s"))
    (tmp_path / "s" / "exchanges.csv").write_text("from,to,mw\n")
    with pytest.raises(InputError, match=r"exchanges.csv: the file has changed"):
        run.save(tmp_path / "run")
    assert [path.name for path in tmp_path.iterdir()] == ["s"]


def test_an_auction_is_not_taken_for_a_damaged_run(tmp_path):
    (tmp_path / "manifest.json").write_text('{"format": 1, "kind": "auction"}')
    with pytest.raises(InputError, match="of the kind `auction`, and is not a run"):
        flowledger.open_run(tmp_path)


def test_the_example_is_written_once(tmp_path, cli):
    assert cli("example", tmp_path / "study").status == 0
    assert (tmp_path / "study" / "study.yaml").is_file()
    assert cli("example", tmp_path / "study").status == 2


def test_the_public_interface_is_small():
    assert flowledger.__all__ == ["InputError", "Run", "__version__", "open_run", "run"]
