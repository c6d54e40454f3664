"""A changed cell moves the RAM as the equations say, or gives an error."""

import math

import pytest

from studies import SMALL, amendment, small_study
from workbook.books import differences, edited, record_of, setting, written

FMAX = math.sqrt(3) * 1000 * 400 / 1000
# The exchanges AT>CZ of 100 and DE>AT of 200 put CZ at -100 and DE at 200.
F0_L1, F0_L2 = 640 - (-0.5 * -100 + 0.1 * 200), 100 - (0.1 * -100 + 0.6 * 200)
L1, L2 = ("s1", "L1", "direct"), ("s1", "L2", "direct")
ROW_L1, ROW_L2 = ({"cnec": cnec, "direction": "direct"} for cnec in ("L1", "L2"))
RAM_L1, RAM_L2 = FMAX - 50 - F0_L1, 0.9 * FMAX - F0_L2
TABLES = {"external_constraints": "zone,direction,mw\nDE,export,300\n"}


def given(name, member, value):
    return "Inputs", {"quantity": name, "member": member}, "value", value


# Each change, with the RAMs of L1 and L2 by Equations 6 to 9.
MOVES = {
    "exchange": (given("reference_exchange", "DE>AT", 300), RAM_L1 + 10, RAM_L2 + 60),
    "new_exchange": (given("reference_exchange", "CZ>AT", 10), 0.1 * FMAX, RAM_L2 + 1),
    "ptdf": (("CNECs", ROW_L2, "given_ptdf_DE", 0.5), RAM_L1, RAM_L2 - 20),
    "imax": (("CNECs", ROW_L2, "imax", 1100), RAM_L1, RAM_L2 + 0.09 * FMAX),
    "r_amr": (setting("r_amr", 0.3, member="T1"), 0.3 * FMAX, RAM_L2),
    "other_r_amr": (setting("r_amr", 0.3, member="T2"), RAM_L1, RAM_L2),
    "allocated": (given("allocated_capacity", "DE>AT", 20), RAM_L1 - 2, RAM_L2 - 12),
    "frm_emptied": (("CNECs", ROW_L1, "declared_frm", None), 0.1 * FMAX, RAM_L2),
    "frm_zero": (("CNECs", ROW_L2, "declared_frm", 0), RAM_L1, RAM_L2 + 0.1 * FMAX),
    "reduction": (("CNECs", ROW_L2, "asked_reduction", 25), RAM_L1, RAM_L2 - 25),
}
# Each leaves L2 with no RAM. A spreadsheet on its own would make a number of them all.
FAULTS = {
    "imax_emptied": ("CNECs", ROW_L2, "imax", None),
    "imax_negative": ("CNECs", ROW_L2, "imax", -1000),
    "ptdf_emptied": ("CNECs", ROW_L2, "given_ptdf_DE", None),
    "reduction_text": ("CNECs", ROW_L2, "asked_reduction", "n/a"),
    "load_flow_unknown": ("CNECs", ROW_L2, "given_load_flow", "AC "),
    "r_amr_emptied": setting("r_amr", None, member="T2"),
    "r_amr_in_percent": setting("r_amr", 20, member="T2"),
    "reading_misspelt": setting("voltage_fallback", "State"),
    "exchange_emptied": given("reference_exchange", "DE>AT", None),
}


@pytest.fixture(scope="module")
def changed(recalculate, tmp_path_factory):
    folder = tmp_path_factory.mktemp("changes")
    path = written(record_of(small_study(folder / "study", TABLES)), folder / "book.xlsx")
    changes = {name: move[0] for name, move in MOVES.items()} | FAULTS
    books = recalculate(*(edited(path, name, change) for name, change in changes.items()))
    return dict(zip(changes, books, strict=True))


@pytest.mark.parametrize("name", MOVES)
def test_a_change_moves_the_ram_by_the_equations(changed, name):
    book = changed[name]
    assert (book.ram[L1], book.ram[L2]) == pytest.approx(MOVES[name][1:], abs=1e-9)
    assert not book.errors()


def test_a_moved_row_no_longer_agrees(changed):
    book = changed["imax"]
    assert book["CNECs"]["agrees"].tolist() == [True, True, False, True]
    assert book["CNECs"]["difference"][2] == pytest.approx(0.09 * FMAX)
    assert book["CNECs"]["engine_ram"][2] == pytest.approx(RAM_L2)
    assert book.verdict == "4 of 5 rows agree with the engine"


def test_an_allocation_comes_off_a_limit(changed):
    assert changed["allocated"]["Limits"][["ram", "engine_ram"]].values.tolist() == [[280, 300]]


@pytest.mark.parametrize("name", FAULTS)
def test_a_value_that_a_study_would_refuse_gives_an_error(changed, name):
    assert changed[name].ram[L2] == "#VALUE!"
    assert not changed[name]["CNECs"]["agrees"][2]


READING = """
add:
  readings:
    extra_margin:
      source: Invented
      reason: Invented.
      default: none
      choices: {none: nothing, tabled: from a table, tested: if tabled, share: of Fmax}
  tables:
    extras: {title: Invented, source: Invented, per: cnec}
  inputs:
    extra: {title: Invented, source: Invented, table: extras, column: mw, unit: MW, optional: true}
  rules:
    share_of_fmax: {title: Invented, source: Invented, formula: 0.05 * fmax}
    tabled:
      title: Invented
      source: Invented
      optional: true
      formula: extra if extra_margin == "tabled" else frm
replace:
  ram_bv:
    source: Invented
    formula: >-
      fmax - frm - f0 + amr - f_aac - (0 if extra_margin == "none"
      else share_of_fmax if extra_margin == "share"
      else first(tabled + 0, 0) if extra_margin == "tabled"
      else (10 if given(extra) else 0))
"""


def test_a_reading_flipped_to_what_the_run_never_read_gives_an_error(recalculate, tmp_path):
    study = small_study(tmp_path / "study", {"extras": "cnec,direction,mw\nL2,direct,7\n"})
    record = record_of(study, amendments=[amendment(tmp_path, "extra", READING)])
    path = written(record, tmp_path / "book.xlsx")
    flips = [edited(path, c, setting("extra_margin", c)) for c in ("tabled", "tested", "share")]
    tabled, tested, share = recalculate(*flips)
    assert set(tabled.ram) == set(tested.ram) == {"#REF!"}
    assert tabled.verdict == "0 of 4 rows agree with the engine"
    assert share.ram[L2] == pytest.approx(RAM_L2 - 0.05 * FMAX)  # all its inputs are in the run


STEERING = """
add:
  parameters:
    band: {title: Invented, source: Invented, choices: [low, high], default: low}
  tables:
    bands: {title: Invented, source: Invented, per: cnec}
  inputs:
    banded:
      {title: Band, source: Invented, table: bands, column: {named_by: band}, unit: MW, default: 0}
replace:
  frm: {source: Invented, formula: banded * (1 if band == "low" else 2)}
"""


def test_a_setting_that_chose_the_inputs_cannot_be_changed(recalculate, tmp_path):
    study = small_study(tmp_path / "study", {"bands": "cnec,direction,low,high\nL2,both,7,9\n"})
    record = record_of(study, amendments=[amendment(tmp_path, "banded", STEERING)])
    path = written(record, tmp_path / "book.xlsx")
    before, after = recalculate(path, edited(path, "high", setting("band", "high")))
    assert before.ram[L2] == pytest.approx(FMAX - 7 - F0_L2)
    assert set(after.ram) == {"#REF!"}


def test_one_cell_serves_all_scenarios_unless_they_differ(recalculate, tmp_path):
    scenarios = [{"id": "s1"}, {"id": "s2", "parameters": {"new_element_frm": 0.2}}]
    cnecs = SMALL["cnecs"].replace("\n", ",\n").replace("frm,", "frm,scenario")
    tables = {"cnecs": cnecs.replace(",50,", ",50,s2")}
    study = small_study(tmp_path / "study", tables, scenarios=scenarios)
    path = written(record_of(study), tmp_path / "book.xlsx")
    changes = setting("r_amr", 0.5, member="T1"), setting("new_element_frm", 0.3, scenario="s2")
    (book,) = recalculate(edited(path, "changed", *changes))
    scenarios_of = book["Parameters"].groupby("quantity")["scenario"].agg(list)
    assert scenarios_of["r_amr"] == [None, None]
    assert scenarios_of["new_element_frm"] == ["s1", "s2"]
    assert book.ram[L2] == pytest.approx(RAM_L2)
    rerun = {"r_amr.T1": 0.5, "new_element_frm": 0.3}
    frame = record_of(study, **rerun).frames["cnecs"]
    assert not differences(book["CNECs"][2:], frame[frame["scenario"] == "s2"])
