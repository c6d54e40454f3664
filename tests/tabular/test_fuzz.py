"""Whatever a file holds, only InputError may escape, and the two text readers agree."""

from contextlib import suppress
from unittest import mock

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from flowledger.errors import InputError, Place
from flowledger.tabular import delimited, parse_time, read_csv, read_table
from tabular.samples import ods, ods_row, parquet, parts_of, xls, xlsx, zipped

ROWS = [["cnec", "imax"], ["A", 1.5], ["B", "2027-03-03"]]
FILES = [xlsx(S=ROWS), xls(ROWS), ods(*(ods_row(*row) for row in ROWS))]
FILES.append(parquet({"cnec": ["A", "B"], "imax": [1.5, None]}))
PIECES = [*',,;;\t""\n\n\r .-+e%\'\xa0\ufeff−é#', "\r\n", "1", "0", "234", "cnec", "nan", "(", ")"]
TEXT = st.lists(st.sampled_from(PIECES), max_size=25).map("".join)
CELL = st.lists(st.sampled_from([*".,-+e 10\n\ufeff", "234", "inf"]), max_size=4).map("".join)
EDITS = st.lists(st.tuples(st.integers(0, 5000), st.integers(0, 255)), min_size=1, max_size=4)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "table"


def outcome(path, data, **options):
    """All that can be read from a file, with each refusal in place of its values."""

    def attempt(call, *arguments):
        try:
            return repr(list(call(*arguments)))
        except InputError as error:
            assert error.place.file == "t" and error.cause and error.remedy
            return str(error)

    def columns():
        table = read_table(path, "t", ["cnec", "imax"], **options)
        yield table.lines.tolist()
        for name in table.columns:
            for method in (table.texts, table.numbers, table.flags, table.times):
                yield name, attempt(method, name, ["cnec"])

    path.write_bytes(data)
    return attempt(columns)


def assert_readers_agree(path, text, **options):
    careful = outcome(path, text.encode(), **options)
    with mock.patch.object(delimited, "BULK_CHARACTERS", 0):
        assert outcome(path, text.encode(), **options) == careful


def edited(data, edits):
    data = bytearray(data)
    for at, byte in edits:
        data[at % len(data)] = byte
    return bytes(data)


@settings(max_examples=250)
@given(st.sampled_from(["", "cnec,imax\n", "cnec;imax;\r\n", "cnec\n", "sep=;\n"]), TEXT)
@example("cnec,imax\n", "\ufeff")
@example("cnec\n", '\ufeff"; ')
def test_any_text(path, header, text):
    assert_readers_agree(path, header + text)


@settings(max_examples=150)
@given(
    st.lists(st.tuples(CELL, CELL), max_size=3),
    st.sampled_from(",;\t"),
    st.sampled_from([None, ".", ","]),
)
def test_any_numbers(path, rows, separator, decimal):
    lines = [separator.join(f'"{cell}"' for cell in row) for row in [("imax", "frm"), *rows]]
    assert_readers_agree(path, "\n".join(lines), decimal=decimal)


@settings(max_examples=150)
@given(st.sampled_from([b"", b"\xff\xfe", b"cnec\n", b"PAR1", b"PK\3\4"]), st.binary(max_size=30))
def test_any_bytes(path, start, data):
    assert outcome(path, start + data)


@settings(max_examples=200)
@given(st.sampled_from(FILES), EDITS)
def test_damaged_files(path, data, edits):
    assert outcome(path, edited(data, edits))


@settings(max_examples=100)
@given(st.sampled_from([FILES[0], FILES[2]]), st.integers(0, 20), EDITS)
def test_damaged_xml(path, data, which, edits):
    parts = parts_of(data)
    name = sorted(parts)[which % len(parts)]
    assert outcome(path, zipped(parts | {name: edited(parts[name], edits)}))


@settings(max_examples=150)
@given(st.sampled_from(["", "cnec,imax\n"]), TEXT)
def test_any_result_file(path, header, text):
    path.write_bytes((header + text + "\n").encode())
    with suppress(InputError):
        frame = read_csv(path, ["cnec"])
        assert all(frame[name].dtype == float for name in frame if name != "cnec")


@settings(max_examples=200)
@given(
    st.from_regex(
        r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}([ T][0-9:+Z-]{1,11})?", fullmatch=True
    ),
    st.sampled_from([None, "Europe/Brussels", "CET", "UTC+99", "", "\0"]),
)
def test_any_time(text, zone):
    with suppress(InputError):
        assert parse_time(text, Place("t"), zone).utcoffset() is not None
