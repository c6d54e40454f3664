import itertools

import pytest

from published.publishing import read, save


@pytest.fixture
def fresh(tmp_path):
    """Gives a new path each time."""
    numbers = itertools.count()
    return lambda suffix="": tmp_path / f"item{next(numbers)}{suffix}"


@pytest.fixture
def audited(cli, fresh, monkeypatch):
    """Audits records or a file, without the slow chart. Gives the outcome and `audit.csv`."""
    monkeypatch.setattr("flowledger.render.audit._chart", lambda *_: "")

    def carry_out(source, *options):
        file, out = save(fresh(".csv"), source) if isinstance(source, list) else source, fresh()
        outcome = cli("audit", file, "--out", out, *options)
        assert out.exists() == (outcome.status != 2)
        return outcome, read(out / "audit.csv") if out.exists() else None

    return carry_out


@pytest.fixture
def imported(cli, fresh):
    """Imports lists of records or files, and gives the study's folder."""

    def carry_out(*sources):
        given = [save(fresh(".csv"), each) if isinstance(each, list) else each for each in sources]
        outcome = cli("import", *given, "--out", study := fresh())
        assert outcome.status == 0, outcome.err
        return study

    return carry_out


@pytest.fixture
def ran(cli, fresh):
    def carry_out(study, *options):
        outcome = cli("run", study, "--out", run := fresh(), *options)
        assert outcome.status == 0, outcome.err
        return run

    return carry_out
