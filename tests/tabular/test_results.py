import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from flowledger.tabular import read_csv, read_table, result_writer, write_csv


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("results") / "cnecs.csv"


def test_the_bytes_of_a_result(path):
    frame = pd.DataFrame(
        {
            "=name": ["Liège 1", 'a,"b"', "-x", "'=y", "'z", None],
            "ram": [0.1, -0.0, np.nan, np.inf, -np.inf, 1200.0],
            "ok": [True, False, True, True, True, False],
            "row": [1, 2, 3, 4, 5, -6],
            "mixed": [-1.5, "@a,b", None, True, np.int64(-3), -0.0],
        }
    )
    write_csv(path, frame)
    assert path.read_bytes().decode() == (
        "'=name,ram,ok,row,mixed\n"
        "Liège 1,0.1,true,1,-1.5\n"
        '"a,""b""",0,false,2,"\'@a,b"\n'
        "'-x,,true,3,\n"
        "''=y,inf,true,4,true\n"
        "'z,-inf,true,5,-3\n"
        ",1200,false,-6,0\n"
    )


def test_the_dtypes_of_pandas(path):
    frame = pd.DataFrame(
        {
            "category": pd.Categorical(["+a", None]),
            "text": pd.array(["b", None], dtype="string"),
            "flag": pd.array([True, None], dtype="boolean"),
            "count": pd.array([1, None], dtype="Int64"),
            "single": np.array([0.5, np.nan], dtype=np.float32),
            "none": [None, None],
            "time": pd.to_datetime(["2027-03-03T10:30+01:00", None]),
        }
    )
    write_csv(path, frame)
    assert path.read_text().splitlines()[1:] == [
        "'+a,b,true,1,0.5,,2027-03-03T10:30:00+01:00",
        ",,,,,,",
    ]
    flags = read_csv(path, ["category", "text", "time"], ["flag"])["flag"]
    pd.testing.assert_series_equal(flags, frame["flag"])


TEXTS = st.text("=+-@\t\r\n'\", ;a1\ufeff\0", max_size=5) | st.text(max_size=5)


@settings(max_examples=150)
@given(st.lists(st.tuples(TEXTS, st.floats(), st.booleans()), max_size=6), TEXTS, st.booleans())
@example([("\ufeffa", 1.0, True)], "\ufeff", False)
@example([("", 1.0, True), ("\r\n", 1.0, True)], "", True)
def test_what_is_written_reads_back_and_is_no_formula(path, rows, name, alone):
    frame = pd.DataFrame(rows, columns=[name, "number", "is a flag"])
    frame = frame[[name]] if alone else frame
    write_csv(path, frame)
    back = read_csv(path, [name], ["is a flag"])
    assert list(back.columns) == list(frame.columns)
    assert back[name].tolist() == frame[name].tolist()
    if not alone:
        assert_array_equal(back["number"], frame["number"].astype(float))
        assert back["is a flag"].tolist() == frame["is a flag"].tolist()
        assert back.dtypes.tolist()[1:] == [np.float64, bool]
    records = list(csv.reader(io.StringIO(path.read_bytes().decode(), newline="")))
    assert len(records) == len(rows) + 1
    assert not any(fields[0].startswith(tuple("=+-@\t\r")) for fields in records)


def test_any_float_keeps_its_bits_in_the_fewest_digits(path, monkeypatch):
    monkeypatch.setattr(result_writer, "_BATCH_CELLS", 3000)
    values = np.random.default_rng(1).integers(0, 2**64, 20_000, dtype=np.uint64).view(np.float64)
    values = values[np.isfinite(values)]
    write_csv(path, pd.DataFrame({"x": values}))
    assert read_csv(path, [])["x"].to_numpy().tobytes() == values.tobytes()
    assert read_table(path, "t", ["x"]).numbers("x").tobytes() == values.tobytes()

    def digits(text):
        return len(text.partition("e")[0].replace(".", "").strip("-0"))

    written = path.read_text().split()[1:]
    assert list(map(digits, written)) == [digits(repr(value)) for value in values.tolist()]


@pytest.mark.parametrize("start", ["a", "ab"])
def test_line_ends_in_texts_survive_the_edges_of_blocks(path, start):
    texts = [start + "\r\n" * 500 + "z"] * 5000
    write_csv(path, pd.DataFrame({"name": texts}))
    assert set(read_csv(path, ["name"])["name"]) == set(texts)
    table = read_table(path, "t", ["name"])
    assert set(table.texts("name")) == set(texts)
    assert table.lines[-1] == 2 + 4999 * 501


def test_a_result_can_be_an_input(path):
    write_csv(path, pd.DataFrame({"cnec": ["=1+1", "'-a", "007"], "ram": [1.234, -5.0, np.nan]}))
    table = read_table(path, "t", ["cnec"])
    assert table.texts("cnec").tolist() == ["=1+1", "'-a", "007"]
    assert_array_equal(table.numbers("ram"), [1.234, -5, np.nan])


@pytest.mark.parametrize(
    ("content", "where", "cause"),
    [
        (b"", "", "empty"),
        (b"cnec,ram\nA,1\nB,12", ":3", "ends in the middle"),
        (b"cnec,ram\nA,1\nB\n", ":3", "1 cells, not 2"),
        (b"cnec,ram\nA,1\nB,x\n", ":3", "`x` in column `ram` is not a number"),
        (b"cnec,ram\nA,nan\n", ":2", "`nan` in column `ram`"),
        (b"cnec,ok\nA,1\n", ":2", "not true or false"),
        (b'ram,cnec\n1,"A\n2,B\n', ":2", "quote"),
        (b"cnec,ram\n\xff,1\n", ":2", "not UTF-8"),
        (b"ram,ram\n1,2\n", ":1", "a name twice"),
    ],
)
def test_a_damaged_result_is_refused(path, refusal, content, where, cause):
    path.write_bytes(content)
    message = refusal(read_csv, path, ["cnec"], ["ok"])
    assert message.startswith(f"{path}{where}: ")
    assert cause in message
