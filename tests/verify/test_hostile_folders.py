import json
import os
import shutil
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import flowledger
from verify.forging import LONG, WIDE, change_cell, differences, replace_text, reseal
from verify.samples import flows_study

SECRET = "from,to\nCONFIDENTIAL,CZ\n"
_opened = []
sys.addaudithook(lambda event, args: event == "open" and _opened and _opened.append(str(args[0])))


@pytest.fixture
def outside(tmp_path):
    """A file beside the run folder. The test fails if anything opens it."""
    path = tmp_path / "outside.csv"
    path.write_text(SECRET)
    _opened[:] = ["watching"]
    path.with_name("control").write_text("")
    assert _opened.pop().endswith("control")
    yield path
    seen, _opened[:] = list(_opened), []
    assert not [name for name in seen if name.endswith(path.name)]


def refused(result):
    assert result.status == 2 and result.out == "" and "CONFIDENTIAL" not in result.err, result
    return result.err


@pytest.mark.parametrize("text", [None, "", "[]", "{", '{"format": 1}', "[" * 100_000])
def test_what_is_no_run_folder(tmp_path, cli, text):
    if text is not None:
        (tmp_path / "manifest.json").write_text(text)
    assert "manifest" in refused(cli("verify", tmp_path))
    assert "not a run folder" in refused(cli("verify", tmp_path / "nothing"))


def test_a_later_format_and_a_key_given_twice(run, cli):
    replace_text(run / "manifest.json", '"format": 1,', '"methodology": "other", "format": 1,')
    assert "given twice" in refused(cli("verify", run))
    replace_text(run / "manifest.json", '"methodology": "other", "format": 1,', '"format": 2,')
    assert "a later release" in refused(cli("verify", run))


PLACES = {
    "hash": lambda m, name: m["files"].update({name: "0" * 64}),
    "input": lambda m, name: m["layout"]["inputs"][0].update(file=name),
    "study": lambda m, name: m["layout"]["study"].update(file=name),
    "rules": lambda m, name: m["layout"]["rules"]["base"][0].update(file=name),
    "result": lambda m, name: m["layout"]["results"]["cnecs"].update(file=name),
    "trace": lambda m, name: m["layout"]["traces"].update(s1=[name, name]),
}


@pytest.mark.parametrize("place", PLACES)
def test_a_path_in_the_manifest(run, cli, outside, place):
    for name in (str(outside), "../outside.csv", "inputs/../../outside.csv", "..\\outside.csv"):
        reseal(run, lambda manifest, name=name: PLACES[place](manifest, name))
        assert "leads out of the run folder" in refused(cli("verify", run))


@pytest.mark.parametrize("place", PLACES)
def test_a_name_that_no_file_can_have(run, cli, place):
    for name in ("a" * 5000, "\ud800"):
        reseal(run, lambda manifest, name=name: PLACES[place](manifest, name))
        assert any(line.endswith("is missing") for line in differences(cli("verify", run)))


@pytest.mark.parametrize("name", ["inputs/borders.csv", "manifest.json", "extra", "trace"])
@pytest.mark.parametrize("kind", ["link", "loop", "pipe"])
def test_links_and_pipes(run, cli, outside, name, kind):
    path = run / name
    shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
    if kind == "pipe":
        os.mkfifo(path)
    else:
        path.symlink_to(path if kind == "loop" else outside.parent if name == "trace" else outside)
    assert f"this is a {kind.replace('loop', 'link')}" in refused(cli("verify", run))


def test_a_link_is_refused_by_every_reader(run, tmp_path):
    shutil.move(run / "cnecs.csv", tmp_path)
    (run / "cnecs.csv").symlink_to(tmp_path / "cnecs.csv")
    with pytest.raises(flowledger.InputError, match="this is a link"):
        _ = flowledger.open_run(run).cnecs


@pytest.mark.parametrize("written", ["{outside}", "../../outside.csv", "..\\..\\outside.csv"])
def test_a_study_that_names_a_file_outside(run, cli, outside, written):
    replace_text(run / "inputs/study.yaml", "borders.csv", written.format(outside=outside))
    reseal(run)
    assert "lies outside the run folder" in refused(cli("verify", run))


def test_a_study_cannot_name_a_file_that_the_run_did_not_store(run, cli):
    replace_text(run / "inputs/study.yaml", "borders.csv", "other.csv")
    shutil.copy(run / "inputs/borders.csv", run / "inputs/other.csv")
    assert "there is no file `other.csv`" in "\n".join(differences(cli("verify", run)))


def test_the_methodology_that_a_study_names_is_never_looked_up(run, cli, outside):
    replace_text(run / "inputs/study.yaml", "core-lt-2021", str(outside))
    with (run / "inputs/study.yaml").open("a") as study:
        study.write(f"amendments: ['{outside}']\n")
    reseal(run)
    result = cli("verify", run)
    assert result.status == 0 and "core-lt-2021, as stored in the folder" in result.out


def test_a_grid_cannot_pull_in_a_file(grid_run, tmp_path, cli):
    (tmp_path / "outside.txt").write_text("CONFIDENTIAL")
    entity = f'<!DOCTYPE n [<!ENTITY e SYSTEM "{(tmp_path / "outside.txt").as_uri()}">]>'
    (grid_run / "inputs/grids/s1.uct").unlink()
    (grid_run / "inputs/grids/s1.xiidm").write_text(
        f'<?xml version="1.0"?>{entity}<network xmlns="http://www.powsybl.org/schema/iidm/1_12" '
        'id="n" caseDate="2027-03-03T10:30:00Z" forecastDistance="0" sourceFormat="x" '
        'minimumValidationLevel="EQUIPMENT">&e;</network>'
    )
    for name in ("inputs/study.yaml", "manifest.json"):
        replace_text(grid_run / name, "s1.uct", "s1.xiidm")
    reseal(grid_run)
    result = cli("verify", grid_run)
    assert "grids/s1.xiidm: The grid file" in "\n".join(differences(result))
    assert "CONFIDENTIAL" not in result.out + result.err


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize("name", ["inputs/study.yaml", "rules/base/14-ram.yaml"])
@pytest.mark.parametrize(
    ("text", "said"),
    [
        (BOMB, "has over"),
        ("a: " + "[" * 5000, "nesting"),
        ("a: !!python/object/apply:os.mkdir ['{made}']\n", "YAML tag"),
    ],
    ids=["aliases", "depth", "tag"],
)
def test_yaml_that_would_explode_or_run(run, cli, tmp_path, name, text, said):
    (run / name).write_text(text.replace("{made}", str(tmp_path / "made")))
    reseal(run)
    assert said in refused(cli("verify", run)) and not (tmp_path / "made").exists()


def test_a_formula_is_never_run(run, cli, tmp_path):
    code = f"__import__('os').mkdir('{tmp_path / 'made'}') * imax"
    replace_text(run / "rules/base/04-05-margin-and-fmax.yaml", "sqrt(3) * imax", code)
    reseal(run)
    assert "not in the rule language" in "".join(differences(cli("verify", run, "--independent")))
    assert not (tmp_path / "made").exists()


def test_a_parquet_file_with_endless_rows(run, cli):
    zeros = pa.table({"ram": pa.repeat(0, 2**20)})
    with pq.ParquetWriter(run / WIDE, zeros.schema) as writer:
        for _ in range(40):
            writer.write_table(zeros)
    reseal(run)
    assert "unpacks to far more" in refused(cli("verify", run))


def test_a_parquet_file_with_one_endless_text(run, cli):
    rows = 20_000
    texts = pa.DictionaryArray.from_arrays(pa.repeat(0, rows), ["x" * 1_000_000])
    pq.write_table(pa.table({"branch": texts}), run / WIDE, store_schema=False)
    first = '"name": "branch", "dims": ["cnec"], "shape": [4], "kind": "U", "file": ""'
    replace_about(run / LONG, '"arrays": [', f'"arrays": [{{{first.replace("4", str(rows))}}}, ')
    reseal(run)
    assert "unpacks to far more" in refused(cli("verify", run))


def replace_about(path, old, new):
    table = pq.read_table(path)
    fields = json.loads(table.schema.metadata[b"flowledger"])
    unsaid = {"dims": [], "shape": [], "kind": "f", "file": ""}
    about = json.dumps(fields | {"arrays": [unsaid | each for each in fields["arrays"]]})
    assert old in about
    pq.write_table(table.replace_schema_metadata({"flowledger": about.replace(old, new)}), path)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"shape": [4]', '"shape": [4000000000000, 4]'),
        ('"shape": []', '"shape": [1e400]'),
        ('"shape": []', '"shape": [100000000000000000000000]'),
        ('"kind": "f"', '"kind": "O"'),
        ('"kind": "f"', '"kind": "U"'),
        ('"dims": []', '"dims": [["hub"]]'),
        ('"name": "ram"', '"name": 1'),
        ('"file": ""', '"file": [[1], 2]'),
        ('"scenario": "s1"', '"scenario": null'),
    ],
)
def test_a_trace_that_describes_itself_falsely(run, cli, old, new):
    replace_about(run / LONG, old, new)
    reseal(run)
    assert differences(cli("verify", run))[0].startswith("trace/0001")


def test_names_cannot_steer_the_terminal_or_forge_a_line(tmp_path, cli):
    evil, run = "\x1b[2J\u202e\rVerified.\nVerified.", tmp_path / "run"
    flowledger.run(flows_study(tmp_path / "study", name=evil)).save(run)
    (run / evil).write_text("")
    change_cell(run / "cnecs.csv", 0, "cnec", evil)
    result = cli("verify", run)
    assert result.status == 1 and "\\x1b[2J\\u202e" in result.out
    assert (result.out + result.err).replace("\n", "").isprintable()
    assert "Verified." not in result.out.splitlines()
