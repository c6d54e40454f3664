import itertools
import json
from pathlib import Path

import pandas as pd
import pytest
from lxml import html

import flowledger
from flowledger.render.reports import webpage
from studies import MONTHLY, small_study


class Report:
    """A report's folder, and what the command said."""

    def __init__(self, folder, outcome):
        self.folder = Path(folder)
        self.status, self.out, self.err = outcome

    def table(self, name):
        return pd.read_csv(self.folder / f"{name}.csv", keep_default_na=False, na_values=[""])

    @property
    def page(self):
        return html.fromstring((self.folder / "index.html").read_text(encoding="utf-8"))

    def text(self, path="//main"):
        return " ".join(" ".join(each.text_content() for each in self.page.xpath(path)).split())

    @property
    def finding(self):
        return self.text("//*[@id='finding']")

    @property
    def statuses(self):
        return {
            each.get("data-item"): each.get("data-status")
            for each in self.page.xpath("//*[@data-item]")
        }

    @property
    def derivations(self):
        return json.loads(self.page.get_element_by_id("derivations").text)


@pytest.fixture(autouse=True)
def short_pages(monkeypatch):
    """Deriving every row of the reference case would take most of the suite's time."""
    monkeypatch.setattr(webpage, "MOST_ROWS", 40)
    monkeypatch.delenv("FLOWLEDGER_SECRET_FILE", raising=False)


@pytest.fixture
def report(cli, tmp_path):
    numbers = itertools.count(1)

    def write(kind, *arguments, status=0):
        folder = tmp_path / f"report-{next(numbers)}"
        outcome = cli("report", *arguments, "--kind", kind, "--out", folder)
        assert outcome.status == status, outcome.err
        assert folder.exists() == (status == 0)
        return Report(folder, outcome)

    return write


@pytest.fixture
def small_run(tmp_path):
    """Saves a run of the small study with some tables and fields changed."""
    numbers = itertools.count(1)

    def save(tables=None, **fields):
        number = next(numbers)
        study = small_study(tmp_path / f"study-{number}", tables, **fields)
        flowledger.run(study).save(tmp_path / f"run-{number}")
        return tmp_path / f"run-{number}"

    return save


@pytest.fixture(scope="session")
def monthly(tmp_path_factory):
    """The run of the monthly reference case under a version, and that version's right answers."""
    folder = tmp_path_factory.mktemp("monthly")

    def get(version):
        if not (folder / version).exists():
            flowledger.run(MONTHLY, methodology=version).save(folder / version)
        expected = (MONTHLY / "expected" / version).glob("*.csv")
        return folder / version, {path.stem: pd.read_csv(path) for path in expected}

    return get
