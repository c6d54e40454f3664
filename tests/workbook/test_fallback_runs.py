"""A fallback is derived like any other run."""

import pytest

from flowledger.runs.folder import Folder
from studies import small_study
from workbook.books import differences, edited, written


def fallback_book(cli, study, tmp_path, *options):
    outcome = cli("fallback", study, "--reason", "Invented", "--out", tmp_path / "run", *options)
    assert outcome.status == 0, outcome.err
    record = Folder(tmp_path / "run").record()
    return record, written(record, tmp_path / "book.xlsx")


def test_a_fallback_from_an_earlier_run(cli, in_calculator, tmp_path):
    tables = {"external_constraints": "zone,direction,mw\nDE,export,300\n"}
    yearly = small_study(tmp_path / "yearly", tables, timeframe="yearly", period="2027")
    assert cli("run", yearly, "--out", tmp_path / "basis").status == 0
    study = small_study(tmp_path / "monthly", tables | {"allocated": "from,to,mw\nDE,AT,50\n"})
    record, path = fallback_book(cli, study, tmp_path, "--basis", tmp_path / "basis")
    more = ("Inputs", {"quantity": "allocated_capacity", "member": "DE>AT"}, "value", 60)
    before, after = in_calculator(path, edited(path, "more", more))
    assert before.verdict == "5 of 5 rows agree with the engine"
    assert "This is no calculation. Reason: Invented." in str(before.sheets["Start"])
    assert not differences(before["CNECs"], record.frames["cnecs"])
    row = ("s1", "L2", "direct")
    assert after.ram[row] == pytest.approx(before.ram[row] - 0.6 * 10)
    assert after["Limits"]["ram"].tolist() == [240]


def test_a_fallback_of_agreed_capacities(cli, in_calculator, tmp_path):
    agreed = "from,to,mw\nAT,CZ,100\nCZ,AT,200\nAT,DE,300\nDE,AT,400\n"
    study = small_study(tmp_path / "study", {"ntc": agreed}, methodology="core-lt-2020")
    _, path = fallback_book(cli, study, tmp_path)
    less = ("Inputs", {"quantity": "agreed_ntc", "member": "AT>DE"}, "value", 250)
    before, after = in_calculator(path, edited(path, "less", less))
    assert before.verdict == "4 of 4 rows agree with the engine"
    capacities = after["NTCs"].set_index(["from", "to"])["mw"].to_dict()
    assert capacities == {
        ("AT", "CZ"): 100,
        ("AT", "DE"): 250,
        ("CZ", "AT"): 200,
        ("DE", "AT"): 400,
    }
