"""The file itself: its layout, users' text, the limits of a spreadsheet, and refusals."""

import csv
import io
import re
from dataclasses import replace
from itertools import accumulate

import openpyxl
import pytest

from flowledger.errors import InputError
from flowledger.render.workbook import write_derivation
from flowledger.runs.folder import Folder, save
from studies import SMALL, amendment, small_study
from workbook.books import differences, edited, formulas_in, record_of, setting, written

LIMITED = {"external_constraints": "zone,direction,mw\nDE,export,300\n"}


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    flows = SMALL["flows"].replace("0.1,0.6", "0.30000000000000004,0.6")
    return record_of(small_study(tmp_path_factory.mktemp("study"), LIMITED | {"flows": flows}))


@pytest.fixture(scope="module")
def path(record, tmp_path_factory):
    return written(record, tmp_path_factory.mktemp("book") / "book.xlsx")


def first_row(sheet):
    return {heading.value: cell for heading, cell in zip(sheet[1], sheet[2], strict=True)}


def test_the_main_sheet_has_the_result_columns_under_one_frozen_header(record, path):
    book = openpyxl.load_workbook(path)
    names = ["Start", "CNECs", "Limits", "Parameters", "Inputs", "Steps", "Articles"]
    assert book.sheetnames == names
    sheet, cells = book["CNECs"], first_row(book["CNECs"])
    leading = ["scenario", "cnec", "direction", "ram", "engine_ram", "difference", "agrees"]
    assert list(cells)[:7] == leading
    assert set(record.frames["cnecs"]) - set(cells) == {"presolved"}
    assert (sheet.max_row, sheet.freeze_panes) == (5, "E2")
    assert {cells[name].data_type for name in ("ram", "fmax", "f0", "amr", "f_aac")} == {"f"}
    assert (cells["imax"].value, cells["imax_origin"].value) == (1000, "cnecs.csv:2")
    fills = {cells[name].fill.fgColor.rgb for name in ("imax", "fmax", "cnec", "engine_ram")}
    assert len(fills) == 4
    assert "sqrt(3) * imax * u * cos_phi" in sheet.cell(1, cells["fmax"].column).comment.text


def test_given_values_keep_every_digit_and_name_their_origin(path, in_calculator):
    (book,) = in_calculator(path)
    assert book["CNECs"]["given_ptdf_CZ"][2] == 0.1 + 0.2
    assert book["CNECs"]["given_fref_origin"][1] == "flows.csv:2, negated from the other direction"
    exchange = book["Inputs"].set_index(["quantity", "member"]).loc["reference_exchange", "DE>AT"]
    assert (exchange["value"], exchange["origin"]) == (200, "exchanges.csv:3")


def test_each_link_of_the_articles_leads_to_its_quantity(path):
    book = openpyxl.load_workbook(path)
    links = {row[0].value: row[1] for row in book["Articles"].iter_rows(min_row=2)}
    for name in ("ram", "fmax", "imax", "r_amr", "np_ref", "reference_exchange"):
        sheet, cell = links[name].hyperlink.location.split("!")
        cell = book[sheet][cell]
        assert name in (book[sheet].cell(1, cell.column).value, book[sheet].cell(cell.row, 1).value)


def test_no_formula_has_a_stored_result(path):
    assert {stored for _, stored in formulas_in(path)} == {"<v></v>"}
    uncalculated = first_row(openpyxl.load_workbook(path, data_only=True)["CNECs"])
    assert [uncalculated[name].value for name in ("ram", "difference", "agrees")] == [None] * 3


def test_a_forged_result_is_found(record, in_calculator, tmp_path):
    forged = record.frames["cnecs"].copy()
    forged.loc[1, "ram"] += 0.01
    tampered = replace(record, frames=record.frames | {"cnecs": forged})
    (book,) = in_calculator(written(tampered, tmp_path / "book.xlsx"))
    assert book["CNECs"]["agrees"].tolist() == [True, False, True, True]
    assert book["CNECs"]["ram"][1] == pytest.approx(record.frames["cnecs"]["ram"][1], abs=1e-9)


def test_a_saved_run_gives_the_same_file(record, path, tmp_path):
    save(record, tmp_path / "run")
    again = written(Folder(tmp_path / "run").record(), tmp_path / "book.xlsx")
    assert again.read_bytes() == path.read_bytes()


def test_the_report_command_writes_it(cli, record, path, tmp_path):
    save(record, tmp_path / "run")
    options = "--kind", "derivation", "--format", "xlsx", "--out", tmp_path / "report"
    assert cli("report", tmp_path / "run", *options).status == 0
    assert (tmp_path / "report" / "derivation.xlsx").read_bytes() == path.read_bytes()


NAMES = ['=1+1&"x"', "+1", "@SUM(A1)", "007", "1E3", "TRUE", "1/2", "a*", "A*", "{=1}", "Å'ß<&>"]
NAMES += ["<r>x</r>", "https://example.org", "{s1}", "ab"]


def as_csv(*rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def test_names_stay_text_and_each_finds_its_own_tso(recalculate, tmp_path):
    tables = {
        "cnecs": "cnec,branch,tso,name,direction,imax,u_ref\n"
        + as_csv(*([name] * 4 + ["direct", 1000, 400] for name in NAMES)),
        "flows": "cnec,direction,fref,ptdf_AT,ptdf_CZ,ptdf_DE\n"
        + as_csv(*([name, "direct", 2000, 0, -0.5, 0.1] for name in NAMES)),
    }
    shares = {name: (at + 1) / 32 for at, name in enumerate(NAMES)}
    scenarios = [{"id": '=A1"*'}]
    study = small_study(
        tmp_path / "study", tables, name="=1+1", scenarios=scenarios, parameters={"r_amr": shares}
    )
    path = written(record_of(study), tmp_path / "book.xlsx")
    (book,) = recalculate(path)
    rows = book["CNECs"]
    for column in ("cnec", "branch", "tso", "name"):
        assert rows[column].tolist() == sorted(NAMES)
    assert set(rows["scenario"]) == {'=A1"*'}
    assert (rows["ram"] / rows["fmax"]).tolist() == pytest.approx([*map(shares.get, rows["tso"])])


def test_a_large_region_and_a_deep_rule_stay_within_excels_limits(recalculate, tmp_path):
    zones = [f"Z{at}" for at in range(22)]
    pairs = [(a, b) for at, a in enumerate(zones) for b in zones[:at]]  # 462 oriented borders
    tables = {
        "borders": "from,to\n" + as_csv(*pairs),
        "exchanges": "from,to,mw\n" + as_csv(*((*pair, 3) for pair in pairs)),
        "allocated": "from,to,mw\n" + as_csv(*((*pair, 1) for pair in pairs)),
        "cnecs": "cnec,branch,tso,direction,imax,u_ref\nL1,line,T1,direct,1000,400\n",
        "flows": as_csv(
            ["cnec", "direction", "fref", *(f"ptdf_{zone}" for zone in zones)],
            ["L1", "direct", 100, *(at / 50 for at in range(22))],
        ),
    }
    deep = "ceil(" * 45 + "fmax / 7" + ")" * 45
    wide = "max(ptdf_z2z, over=border) * (MW if all(aac < fmax, over=border) else 0)"
    body = f"replace:\n  frm: {{source: Invented, formula: '{deep} + {wide}'}}\n"
    study = small_study(tmp_path / "study", tables, zones=zones)
    record = record_of(study, amendments=[amendment(tmp_path, "deep", body)])
    path = written(record, tmp_path / "book.xlsx")
    for formula, _ in formulas_in(path):
        assert len(formula) <= 8192
        assert max(accumulate((c == "(") - (c == ")") for c in formula)) <= 64
        assert all(call.count(",") < 255 for call in re.findall(r"\([^()]*\)", formula))
    (book,) = recalculate(path)
    assert book["CNECs"]["frm"][0] == pytest.approx(99 + 21 / 50)
    assert not differences(book["CNECs"], record.frames["cnecs"])


def test_rows_sorted_out_of_their_scenario_fail_a_rule_over_all_cnecs(in_calculator, tmp_path):
    study = small_study(tmp_path / "study", scenarios=[{"id": "s1"}, {"id": "s2"}])
    path = written(record_of(study), tmp_path / "book.xlsx")
    over_all = setting("voltage_fallback", "scenario")
    moved = ("CNECs", {"scenario": "s1", "cnec": "L2"}, "scenario", "s2")
    kept, mixed = in_calculator(edited(path, "a", over_all), edited(path, "b", over_all, moved))
    assert kept.verdict == "8 of 8 rows agree with the engine"
    assert mixed["CNECs"]["ram"][0] == "#REF!"


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("MOST_ROWS", 4, r"the run has 4 rows, and with \d+ columns 3 fit"),
        ("MOST_CELLS", 100, "the run has 4 rows"),
        ("MOST_COLUMNS", 20, r"it needs \d+ columns"),
    ],
)
def test_a_run_that_does_not_fit_is_refused(record, tmp_path, monkeypatch, limit, value, message):
    monkeypatch.setattr(f"flowledger.render.workbook.results.{limit}", value)
    with pytest.raises(InputError, match=f"sheet CNECs: {message}"):
        write_derivation(record, tmp_path / "book.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_text_is_never_cut_short(tmp_path):
    study = small_study(tmp_path / "study", name="x" * 40_000)
    with pytest.raises(InputError, match=r"sheet Start, row \d+: a text is longer"):
        write_derivation(record_of(study), tmp_path / "book.xlsx")
    assert list(tmp_path.iterdir()) == [study]


def test_results_that_are_not_the_traces_rows_are_refused(record, tmp_path):
    shuffled = replace(record, frames=record.frames | {"cnecs": record.frames["cnecs"][::-1]})
    with pytest.raises(InputError, match=r"cnecs\.csv: the rows of scenario `s1`"):
        write_derivation(shuffled, tmp_path / "book.xlsx")


def test_no_file_is_overwritten_and_a_bad_path_is_named(record, tmp_path):
    (tmp_path / "book.xlsx").write_text("mine")
    with pytest.raises(InputError, match="already exists"):
        write_derivation(record, tmp_path / "book.xlsx")
    assert (tmp_path / "book.xlsx").read_text() == "mine"
    with pytest.raises(InputError, match="cannot be written"):
        write_derivation(record, tmp_path / "absent" / "book.xlsx")


def test_a_run_with_no_capacities_is_refused(record, tmp_path):
    with pytest.raises(InputError, match="no capacities to derive"):
        write_derivation(replace(record, frames={}), tmp_path / "book.xlsx")
