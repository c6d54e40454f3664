from datetime import UTC, datetime

import pytest
from numpy import nan
from numpy.testing import assert_array_equal

from flowledger.tabular import limits
from tabular.samples import compound, ods, ods_cell, ods_row, record, replaced, xls, xlsx, zipped

HEADER = ["cnec", "imax"]
ROWS = [["Limits"], [], ["CNEC", "Imax [kA]"], [12, 1.234], [], ["Łódź 1", "0,5"], ["007"]]
ODS_BLANK = ods_cell('table:number-columns-repeated="1024"')
FORMATS = {
    "xlsx": xlsx(S=ROWS),
    "xls": xls(ROWS),
    "ods": ods(*(ods_row(*row, ODS_BLANK) for row in ROWS), ods_row(ODS_BLANK, repeated=1_000_000)),
}


@pytest.mark.parametrize("data", FORMATS.values(), ids=FORMATS)
def test_a_sheet_under_a_title(read, data):
    table = read(data)
    assert table.texts("cnec").tolist() == ["12", "Łódź 1", "007"]
    assert_array_equal(table.numbers("imax"), [1.234, 0.5, nan])
    assert (table.lines.tolist(), table.header_place.line) == ([4, 6, 7], 3)
    assert table.unit("imax") == "kA"


def test_a_stored_number_is_not_subject_to_the_decimal_option(read):
    table = read(xlsx(S=[HEADER, ["A", 1.234], ["B", "1.234"]]), decimal=",")
    assert table.numbers("imax").tolist() == [1.234, 1234]


def test_a_table_away_from_the_corner_keeps_its_rows(read):
    def edit(book, sheet):
        sheet.write_row("C3", ["time", "name"])
        sheet.write("C4", datetime(2027, 3, 3, 10, 20), book.add_format({"num_format": "d/m/yy"}))
        sheet.write("D4", True)

    table = read(xlsx(edit, S=[]))
    assert table.lines.tolist() == [4]
    assert table.times("time", zone="Europe/Brussels") == [datetime(2027, 3, 3, 9, 20, tzinfo=UTC)]
    assert table.flags("name").tolist() == [1]


def formula(value):
    return xlsx(lambda _, sheet: sheet.write_formula("B2", "=1+1", None, value), S=[HEADER, ["A"]])


def in_ods(cell):
    return ods(ods_row(*HEADER), ods_row("A", cell))


def in_xls(*records):
    return xls([HEADER, ["A"]], *records)


def xls_formula(result):
    return in_xls(record(0x06, "3H8s6xHBH", 1, 1, 0, result, 3, 0x1E, 2))


SUM = 'table:formula="of:=1+1" '
UNUSABLE = {
    "xlsx error": (formula("#DIV/0!"), "error `#DIV/0!`"),
    "xlsx no value": (formula(""), "computed value"),
    "xlsx no element": (replaced(formula(""), b"<v></v>", b""), "computed value"),
    "xlsx stand-in zero": (formula(0), "computed value"),
    "ods error": (
        in_ods(ods_cell(SUM + 'office:value-type="float" office:value="0"', "#N/A")),
        "error `#N/A`",
    ),
    "ods no value": (in_ods(ods_cell(SUM)), "computed value"),
    "ods no type": (in_ods(ods_cell("", "5")), "stores no value"),
    "xls error": (in_xls(record(0x205, "3HBB", 1, 1, 0, 7, 1)), "error `#DIV/0!`"),
    "xls formula error": (xls_formula(b"\2\0\x17\0\0\0\xff\xff"), "error `#REF!`"),
    "xls no value": (xls_formula(b"\3\0\0\0\0\0\xff\xff"), "never computed"),
}


@pytest.mark.parametrize(("data", "cause"), UNUSABLE.values(), ids=UNUSABLE)
def test_a_cell_without_a_value_is_no_blank(read, refusal, data, cause):
    table = read(data)
    assert table.texts("cnec").tolist() == ["A"]
    message = refusal(table.numbers, "imax", key=["cnec"])
    assert message.startswith("t:2: column `imax`, row with cnec `A`: ")
    assert cause in message


COMPUTED = {
    "xlsx": (formula(2), 2),
    "xlsx zero": (replaced(formula(0), b' fullCalcOnLoad="1"', b""), 0),
    "xlsx blank": (replaced(formula(""), b'r="B2"', b'r="B2" t="str"'), nan),
    "ods": (in_ods(ods_cell(SUM + 'office:value-type="float" office:value="2"', "2")), 2),
    "ods blank": (in_ods(ods_cell(SUM, "")), nan),
    "xls": (xls_formula(b"\0\0\0\0\0\0\0\x40"), 2),
}


@pytest.mark.parametrize(("data", "value"), COMPUTED.values(), ids=COMPUTED)
def test_a_computed_formula_gives_its_value(read, data, value):
    assert_array_equal(read(data).numbers("imax"), [value])


@pytest.mark.parametrize(("header", "value"), [("imax", 0.07), ("imax [%]", 7)])
def test_a_percentage_is_read_in_the_unit_of_its_header(read, header, value):
    def edit(book, sheet):
        sheet.write("A2", 0.07, book.add_format({"num_format": "0.0%"}))

    share = ods_cell('office:value-type="percentage" office:value="0.07"', "7%")
    for data in (
        xlsx(edit, S=[[header]]),
        ods(ods_row(header), ods_row(share)),
        xls([[header]], record(0x203, "3Hd", 1, 0, 1, 0.07)),
    ):
        assert read(data).numbers("imax").tolist() == [value]


def test_leading_zeros_from_a_number_format_are_kept(read):
    padded = xlsx(lambda b, s: s.write("A2", 7, b.add_format({"num_format": "000"})), S=[HEADER])
    seven = ods_cell('office:value-type="float" office:value="7"', "007")
    for data in (padded, ods(ods_row("cnec"), ods_row(seven))):
        assert read(data).texts("cnec").tolist() == ["007"]


def test_a_merged_name_holds_for_each_row_and_a_merged_number_is_refused(read, refusal):
    def edit(_, sheet):
        sheet.merge_range("A2:A3", "A")
        sheet.merge_range("B2:B3", 5)

    rows = [["cnec", "imax", "name"], ["A", 5, "x"]]
    spanned = 'table:number-rows-spanned="2" office:value-type='
    merged = ods_cell(spanned + '"string"', "A"), ods_cell(spanned + '"float" office:value="5"')
    covered = "<table:covered-table-cell/>"
    for data in (
        xlsx(edit, S=[*rows, [None, None, "y"]]),
        xls(rows, record(0x203, "3Hd", 2, 2, 0, 1), record(0xE5, "9H", 2, 1, 2, 0, 0, 1, 2, 1, 1)),
        ods(ods_row(*rows[0]), ods_row(*merged, "x"), ods_row(covered, covered, "y")),
    ):
        table = read(data)
        assert table.texts("cnec").tolist() == ["A", "A"]
        assert refusal(table.numbers, "imax").startswith("t:3: column `imax`: The cell is merged")


def test_the_sheet_with_the_expected_columns_is_taken(read):
    data = xlsx(
        lambda _, sheet: sheet.hide(),
        Notes=[["name"], ["x"]],
        Empty=[],
        Data=[HEADER, ["A", 1]],
        Hidden=[HEADER, ["B", 2]],
    )
    assert read(data).texts("cnec").tolist() == ["A"]
    assert read(data, sheet="hidden").texts("cnec").tolist() == ["B"]


def test_a_choice_of_sheets_is_left_to_the_user(read, refusal):
    data = xlsx(Old=[[*HEADER, "name"], ["A", 1]], New=[HEADER, ["B", 2]])
    assert "Several sheets have the expected columns: `Old`, `New`" in refusal(read, data)
    assert "None of these sheets" in refusal(read, data, expected=["zone"])
    assert "Did you mean `New`?" in refusal(read, data, sheet="Neww")
    assert read(data, sheet="New").texts("cnec").tolist() == ["B"]


PLAIN = xlsx(S=[HEADER, ["A", 1]])
REFUSED = {
    "empty": (xlsx(S=[]), "The workbook is empty"),
    "cut xlsx": (PLAIN[:-200], "cannot be read as a workbook"),
    "cut xls": (FORMATS["xls"][:2000], "cannot be read as a workbook"),
    "cut XML": (replaced(PLAIN, b"</sheetData>", b""), "cannot be read as a workbook"),
    "zip": (zipped({"a.csv": "cnec"}), "a zip archive"),
    "xlsb": (zipped({"xl/workbook.bin": ""}), "an xlsb workbook"),
    "document": (compound("WordDocument", b""), "no workbook"),
    "locked xlsx": (compound("EncryptedPackage", b""), "password"),
    "locked xls": (xls([HEADER], book=record(0x2F, "H", 0)), "password"),
    "entities": (replaced(PLAIN, b"<sst ", b'<!DOCTYPE s [<!ENTITY a "b">]><sst '), "entities"),
    "far cell": (replaced(PLAIN, b'r="B2"', b'r="XFD1048576"'), "Too large"),
    "far xls cell": (in_xls(record(0x203, "3Hd", 65535, 65535, 0, 1)), "Too large"),
    "many texts": (replaced(PLAIN, b'uniqueCount="3"', b'uniqueCount="99999999999"'), "Too large"),
    "repeated rows": (ods(ods_row(*range(99), repeated=1_000_000)), "Too large"),
    "many spaces": (in_ods('a<text:s text:c="99999999999"/>'), "Too large"),
    "error in the header": (replaced(formula("#REF!"), b'r="B2"', b'r="C1"'), "header of column 3"),
}


@pytest.mark.parametrize(("data", "cause"), REFUSED.values(), ids=REFUSED)
def test_refusals(read, refusal, data, cause):
    assert cause in refusal(read, data)


def test_expansion_is_limited(read, refusal, monkeypatch):
    monkeypatch.setattr(limits, "EXPANDED_BYTES", 50_000)
    assert len(read(PLAIN)) == 1
    long = "x" * 2000
    shared = [record(0xFD, "3HI", row, 0, 0, 1) for row in range(2, 40)]
    for data in (
        replaced(PLAIN, b"<sheetData>", b"<sheetData>" + b" " * 50_000),
        xlsx(S=[["cnec"], *[[long]] * 40]),
        xls([["cnec"], [long]], *shared),
        ods(ods_row("cnec"), ods_row(long, repeated=40)),
    ):
        assert "bytes when unpacked" in refusal(read, data)
