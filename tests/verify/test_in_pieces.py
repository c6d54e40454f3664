"""A large run is compared a few rows at a time. What is found must not depend on the cuts."""

import random

import pytest

from flowledger.analysis.verify import results
from flowledger.runs.results import assembly, findingsfile
from flowledger.tabular import result_reader
from verify.forging import differences, reseal, rows_of, write_rows


@pytest.fixture
def in_pieces(monkeypatch):
    """Gives the number of rows in each comparison."""
    sizes, paired = [], results._paired

    def noted(stored, again, keys):
        sizes.append(max(len(stored), len(again)))
        return paired(stored, again, keys)

    def start():
        monkeypatch.setattr(assembly, "_BATCH_CELLS", 1)
        monkeypatch.setattr(findingsfile, "_MOST_HELD", 1)
        monkeypatch.setattr(result_reader, "PIECE_BYTES", 1)
        monkeypatch.setattr(results, "_paired", noted)
        return sizes

    return start


def test_an_honest_run_is_never_held_whole(run, cli, in_pieces):
    sizes = in_pieces()
    assert cli("verify", run).status == 0
    assert max(sizes) < len(rows_of(run / "cnecs.csv"))


FORGERIES = {
    "lost": lambda rows, at: rows[:at] + rows[at + 1 :],
    "twice": lambda rows, at: [*rows, rows[at]],
    "invented": lambda rows, at: [*rows[:at], rows[at] | {"cnec": "L9"}, *rows[at:]],
    "turned": lambda rows, at: rows[len(rows) // 2 :] + rows[: len(rows) // 2],
    "last first": lambda rows, at: [rows[-1], *rows[:-1]],
    "lost and changed": lambda rows, at: [*rows[1:-1], rows[-1] | {"ram": "1"}],
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_the_same_is_found_as_in_the_whole(run, cli, in_pieces, forgery):
    rows = rows_of(run / "cnecs.csv")
    at = random.Random(forgery).randrange(len(rows))
    write_rows(run / "cnecs.csv", FORGERIES[forgery](rows, at))
    reseal(run)
    whole = differences(cli("verify", run))
    in_pieces()
    assert differences(cli("verify", run)) == whole


def test_damage_far_into_a_file_is_found_at_its_line(run, cli, in_pieces):
    rows = rows_of(run / "cnecs.csv")
    rows[6]["ram"] = "much"
    write_rows(run / "cnecs.csv", rows)
    reseal(run)
    in_pieces()
    (line,) = differences(cli("verify", run))
    assert line.startswith("cnecs.csv: line 8: ") and "is not a number" in line
