import json
import math
import re
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import flowledger

FROZEN = Path(__file__).parent / "format-1"
DIGEST = "fff6256de00499ec88387ac77e5e29c7cf7a135658e7079fe2fbd213bef602d4"


def test_the_run_verifies(cli):
    result = cli("verify", FROZEN / "run", "--digest", DIGEST, "--independent")
    assert result.status == 0, result.out


def test_the_run_verifies_without_its_grids(tmp_path, cli):
    run = shutil.copytree(FROZEN / "run", tmp_path / "run", ignore=shutil.ignore_patterns("*.uct"))
    shutil.copyfile(FROZEN / "manifest-without-grids.json", run / "manifest.json")
    result = cli("verify", run, "--digest", DIGEST)
    assert result.status == 0 and "from the flows onward" in result.out, result.out


def nodes(tree):
    yield tree
    for each in tree["inputs"]:
        yield from nodes(each)


def test_the_run_opens_and_explains(cli):
    asked = ["--cnec", "L1", "--scenario", "s1", "--direction", "direct", "--json"]
    tree = json.loads(cli("explain", FROZEN / "run", *asked).out)
    value = {node["quantity"]: node["value"] for node in nodes(tree)}
    fmax = math.sqrt(3) * 2 * value["u"] * value["cos_phi"]
    assert tree["value"] == pytest.approx(fmax - 0.15 * fmax - value["f0"] - 7, abs=1e-9)
    sources = "\n".join(node["source"] for node in nodes(tree))
    assert "Invented, Article 2" in sources and "cnecs.csv:2" in sources
    run = flowledger.open_run(FROZEN / "run")
    assert (len(run.cnecs), run.cnecs["ram"][0]) == (14, tree["value"])


def test_the_study_and_its_amendment_still_give_that_run():
    now, then = flowledger.run(FROZEN / "study"), flowledger.open_run(FROZEN / "run")
    assert now.cnecs["frm"].tolist() == pytest.approx((0.15 * now.cnecs["fmax"]).tolist())
    assert now.cnecs["ram"].tolist() == pytest.approx(then.cnecs["ram"].tolist(), abs=1e-3)
    assert now.maxbex["mw"].tolist() == pytest.approx(then.maxbex["mw"].tolist(), abs=1e-3)


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    folder = tmp_path_factory.mktemp("days")
    shutil.unpack_archive(FROZEN / "day-ahead.tar.xz", folder)
    return folder


@pytest.mark.parametrize("name", ["day-ahead", "intraday", "coordinated"])
def test_a_day_verifies_and_its_study_still_gives_it(days, cli, name):
    result = cli("verify", days / name / "run")
    assert result.status == 0, result.out
    now, then = flowledger.run(days / name / "study"), flowledger.open_run(days / name / "run")
    assert now.cnecs["ram"].tolist() == pytest.approx(then.cnecs["ram"].tolist(), abs=1e-3)
    assert now.maxbex["mw"].tolist() == pytest.approx(then.maxbex["mw"].tolist(), abs=1e-3)
    for file in (days / name / "run").glob("*.csv"):
        assert set(getattr(then, file.stem)) <= set(getattr(now, file.stem)), file.name


@pytest.mark.parametrize(
    ("name", "scenario", "cnec", "ram"),
    [
        # Fmax less the FRM, F0, CVA, IVA, third-country flow and nominations.
        ("day-ahead", "s3", "SOUTH@s2", 1000 - 100 - 0 - 10 - 20 - 250 - 50),
        # 70% of Fmax, less the overload that 100 MW of redispatch leave.
        ("coordinated", "s1", "TIE", 420 - 100),
    ],
)
def test_a_day_explains_and_reports(days, cli, tmp_path, name, scenario, cnec, ram):
    run = days / name / "run"
    asked = ["--cnec", cnec, "--scenario", scenario, "--direction", "direct", "--json"]
    assert json.loads(cli("explain", run, *asked).out)["value"] == pytest.approx(ram)
    assert cli("report", run, "--kind", "publication", "--out", tmp_path / "page").status == 0


def test_nothing_in_them_names_a_machine_path(days):
    files = [*FROZEN.rglob("*"), *days.rglob("*")]
    for path in (path for path in files if path.is_file() and path.suffix != ".xz"):
        if path.suffix == ".parquet":
            table = pq.read_table(path)
            text = f"{table.schema.metadata} {table.to_pydict()}"
        else:
            text = path.read_text(encoding="utf-8")
        assert not re.search(r"""(^|[\s"'`])(/\w+/|[A-Z]:\\)""", text), path
