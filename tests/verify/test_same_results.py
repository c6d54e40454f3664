"""The same study gives the same files."""

import os
import random
import shutil
import subprocess
import sys

import pytest
import yaml

import flowledger
from studies import MONTHLY, YEARLY, copy_case
from verify.forging import manifest_of


def shuffle(study, seed):
    chance = random.Random(seed)
    for path in study.glob("*.csv"):
        header, *rows = path.read_text().splitlines()
        chance.shuffle(rows)
        path.write_text("\n".join([header, *rows, ""]))
    fields = yaml.safe_load((study / "study.yaml").read_text())
    for key in ("zones", "scenarios"):
        fields[key].reverse()
    fields["tables"] = dict(reversed(fields["tables"].items()))
    (study / "study.yaml").write_text(yaml.safe_dump(fields, sort_keys=False))


def results(run):
    return {path.name: path.read_bytes() for path in run.glob("*.csv")}


@pytest.mark.parametrize(("case", "version"), [(MONTHLY, "core-lt-2025"), (YEARLY, "core-lt-2021")])
def test_whatever_the_order_of_rows(tmp_path, case, version):
    study = copy_case(case, tmp_path / "study")
    flowledger.run(study, version, cache=False).save(tmp_path / "one")
    shuffle(study, 4)
    flowledger.run(study, version, cache=False).save(tmp_path / "other")
    assert len(results(tmp_path / "one")) == 6
    assert results(tmp_path / "one") == results(tmp_path / "other")


def test_whatever_the_locale_time_zone_jobs_and_cache(saved_from_grids, tmp_path):
    """The digest covers every byte, the trace's too."""
    study = shutil.copytree(saved_from_grids / "inputs", tmp_path / "étude")
    settings = [
        ({"LC_ALL": "de_DE.UTF-8", "TZ": "Pacific/Kiritimati"}, ["--jobs", "2"]),
        ({"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "TZ": "America/Adak"}, []),
    ]
    for number, (variables, options) in enumerate(settings):
        variables |= {"PYTHONHASHSEED": str(number), "FLOWLEDGER_CACHE": str(tmp_path / "cache")}
        out = tmp_path / str(number)
        command = [sys.executable, "-m", "flowledger", "run", study, "--out", out, *options]
        done = subprocess.run(command, env=os.environ | variables, capture_output=True, check=True)
        assert (b"reused" in done.stdout) == bool(number)
        assert manifest_of(out)["digest"] == manifest_of(saved_from_grids)["digest"]
