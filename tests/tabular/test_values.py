from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.usefixtures("both_readers")


def column(*cells, separator=";", header="imax", beside=""):
    rows = [f'C{at}{separator}"{cell}"{separator}"{beside}"' for at, cell in enumerate(cells)]
    return "\n".join([separator.join(["cnec", header, "u_ref"]), *rows])


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("+12", 12),
        ("007", 7),
        (".5", 0.5),
        ("5.", 5),
        ("-0,125", -0.125),
        ("1234.567", 1234.567),
        ("1,5E-3", 0.0015),
        ("1.234e3", 1234),
        ("−2.5", -2.5),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\xa0234,567", 1234.567),
        ("1\u202f234", 1234),
        ("1’234.5", 1234.5),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("9007199254740993", 2.0**53),
        ("2.2250738585072011e-308", float.fromhex("0x0.fffffffffffffp-1022")),
        (" ", np.nan),
    ],
)
def test_numbers_with_one_reading(read, cell, value):
    assert_array_equal(read(column(cell)).numbers("imax"), [value])


NO_NUMBERS = "nan NaN nan(1) inf -Infinity 1e999 #N/A NA - . e5 1e 1_000 0x10 1d3 10² ٣ 1,23,456"
NO_NUMBERS += " 1.2.3 1,234,5 (5) 5- --5 20% 03.04.2027 true"


@pytest.mark.parametrize("cell", [*NO_NUMBERS.split(), "12 34", "5 MW"])
def test_what_is_no_finite_number_is_refused_with_column_and_key(read, refusal, cell):
    message = refusal(read(column("1", cell)).numbers, "imax", key=["scenario", "cnec"])
    assert message.startswith("t:3: column `imax`, row with cnec `C1`: ")
    assert f"`{cell}`" in message


@pytest.mark.parametrize(
    ("content", "options", "value"),
    [
        (column("1.234", separator=","), {}, 1.234),
        (column("1.234", "0.5"), {}, 1.234),
        (column("1,234", "0,125"), {}, 1.234),
        (column("1,234", beside="380,5"), {}, 1.234),
        (column("1.234", beside="380.5"), {}, 1.234),
        (column("1,234"), {"decimal": ","}, 1.234),
        (column("1,234"), {"decimal": "."}, 1234),
        (column("1.234"), {"decimal": ","}, 1234),
    ],
)
def test_the_table_or_the_option_settles_three_decimals(read, content, options, value):
    assert read(content, **options).numbers("imax")[0] == value


@pytest.mark.parametrize(
    "content",
    [
        column("1,234"),
        column("1.234"),
        column("1,234", separator=","),
        column("1,234", "0.5", separator=","),
        column("1.234", "0,5"),
        column("1.234", beside="380,5"),
        column("1.234", beside="380,5", separator=","),
        column("1.234", "1.234.567", separator=","),
        column("1.234", "0.5", "0,5"),
        column("1.234", beside="line 380.5"),
        "cnec;imax\n1.1;1.234",
        "cnec;imax;name\nA;1.234;380.19\nB;5;north",
    ],
)
def test_three_decimals_or_thousands_is_refused(read, refusal, content):
    message = refusal(read(content).numbers, "imax", key=["cnec"])
    assert message.startswith("t:2: column `imax`")
    assert "is ambiguous" in message
    assert '`decimal: ","`' in message


def test_a_number_that_contradicts_the_option_is_refused(read, refusal):
    assert "no decimal comma" in refusal(read(column("12.5"), decimal=",").numbers, "imax")


def test_per_cent_is_rounded_once(read):
    cells = ["20%", "0,7 %", "1.1%", "0.2"]
    exact = [Fraction(20, 100), Fraction(7, 1000), Fraction(11, 1000), Fraction(2, 10)]
    assert read(column(*cells)).numbers("imax", percent=True).tolist() == list(map(float, exact))


def test_a_cell_may_repeat_the_unit_of_its_header(read, refusal):
    shares = read(column("20%", "20", header="imax [%]"))
    assert shares.numbers("imax", percent=True).tolist() == [20, 20]
    assert read(column("2.5 kA", header="imax [kA]")).numbers("imax").tolist() == [2.5]
    assert "not a number" in refusal(read(column("2.5 kA", header="imax [A]")).numbers, "imax")


def test_identifiers_stay_as_they_are(read):
    names = ["007", "NO", "NA", "nan", "null", "1e3", "1.0", "BN1  BN2 1", "'t Zand", "=A", ""]
    assert read(column(*names)).texts("imax").tolist() == names


def test_identifiers_that_look_the_same_are_the_same(read):
    table = read(column("Lie\u0300ge\xa01", " Liège 1 ", "'=A"))
    assert table.texts("imax").tolist() == ["Liège 1", "Liège 1", "=A"]


def test_a_failed_look_up_is_no_identifier(read, refusal):
    assert "spreadsheet error `#N/A`" in refusal(read(column("#N/A")).texts, "imax")


def test_keywords(read, refusal):
    choices = ["direct", "input_error"]
    words = read(column("DIRECT ", "Input error", "")).keywords("imax", choices)
    assert words.tolist() == ["direct", "input_error", ""]
    assert refusal(read(column("direct", "up", "up")).keywords, "imax", choices, ["cnec"]) == (
        "t:3: column `imax`, row with cnec `C1`: `up` is not a known value.\n"
        "Use one of: direct, input_error."
    )


def test_flags(read, refusal):
    flags = read(column("TRUE", "false", "1", "0", "Yes", "FALSCH", "")).flags("imax")
    assert_array_equal(flags, [1, 0, 1, 0, 1, 0, np.nan])
    assert "`2` is neither" in refusal(read(column("2")).flags, "imax")


def test_a_missing_column_is_refused_at_the_header(read, refusal):
    assert refusal(read("\nCnec,name\n").numbers, "imax").startswith(
        "t:2: The column `imax` is missing. The header has `Cnec`, `name`."
    )
