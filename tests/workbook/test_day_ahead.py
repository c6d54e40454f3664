"""Day-ahead and intraday runs, with time units that were stood in for."""

import openpyxl
import pytest

from dayahead.eventful import DAYS
from workbook.books import differences, edited, record_of, written


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = tmp_path_factory.mktemp("days")
    records = {name: record_of(DAYS[name](folder / name)) for name in ("lta", "intraday", "grids")}
    return {name: (each, written(each, folder / f"{name}.xlsx")) for name, each in records.items()}


def test_every_value_recalculates(books, recalculate):
    found = recalculate(*(path for _, path in books.values()))
    for (record, _), book in zip(books.values(), found, strict=True):
        cnecs, limits = record.frames["cnecs"], record.frames["limits"]
        rows = len(cnecs) + len(limits) + len(record.frames["atc"])
        assert book.verdict == f"{rows} of {rows} rows agree with the engine"
        # A fallback leaves a column blank that its later steps may still read.
        other = differences(book["CNECs"], cnecs)
        assert [
            each for each in other if not (cnecs["fallback"][each[1]] and each[3] != each[3])
        ] == []
        assert not len(limits) or not differences(book["Limits"], limits)
        assert not differences(book["ATCs"], record.frames["atc"])


def test_an_atc_follows_a_nomination(books, in_calculator):
    """The first hour has the LTA of 300 MW from FR to IT, of which 100 MW are nominated."""
    _, path = books["lta"]
    (book,) = in_calculator(
        edited(path, "less", ("Inputs", {"quantity": "ltn", "member": "FR>IT"}, "value", 40))
    )
    assert book["ATCs"].set_index(["scenario", "from", "to"])["mw"]["s1", "FR", "IT"] == 260


def test_what_is_carried_over_is_an_input_of_that_row_alone(books, in_calculator):
    record, path = books["lta"]
    row = {"scenario": "s3", "cnec": "NORTH@s2"}
    (book,) = in_calculator(edited(path, "more", ("CNECs", row, "ram_bn", 650)))
    before = record.frames["cnecs"].set_index(["scenario", "cnec", "direction"])["ram"]
    moved = {key: mw for key, mw in (book.ram - before).items() if abs(mw) > 1e-9}
    assert moved == {("s3", "NORTH@s2", "direct"): pytest.approx(50)}
    sheet = openpyxl.load_workbook(path)["CNECs"]
    assert any("carried over from scenario s2" in cells for cells in sheet.values)
