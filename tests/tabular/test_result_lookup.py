"""Rows found in a file's bytes are those that a frame of the whole file has."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from flowledger.errors import InputError
from flowledger.tabular import result_lookup, write_csv
from flowledger.tabular.arrays import arrow_texts, numbers_of
from flowledger.tabular.result_lookup import ResultFile

NAMES = ["1", "11", "name", "", 'a "b"', "a,b", "two\nlines", "=x", "'=x", "Žilina"]


@pytest.mark.parametrize("block", [7, 200, 2**20])
def test_rows_are_found_by_their_texts_and_their_position(block, tmp_path, monkeypatch):
    monkeypatch.setattr(result_lookup, "BLOCK_BYTES", block)
    random = np.random.default_rng(block)
    frame = pd.DataFrame({column: random.choice(NAMES, 60) for column in ("name", "other")})
    frame["mw"] = np.where(random.random(60) < 0.2, np.nan, random.normal(0, 99, 60))
    write_csv(path := tmp_path / "rows.csv", frame)
    file = ResultFile(path, "rows.csv", ["name", "other"])
    for cells in [{}, *({"name": n} for n in [*NAMES, "none"]), dict(frame.iloc[5, :2])]:
        own = frame[(frame[list(cells)] == list(cells.values())).all(axis=1)]
        positions, rows = file.where(cells)
        assert positions.tolist() == own.index.tolist()
        assert rows["other"].tolist() == own["other"].tolist()
        np.testing.assert_array_equal(rows["mw"], own["mw"])
    assert len(file) == 60
    for row in (0, 31, 59, 60):
        assert file.at(row)["name"].tolist() == frame["name"][row : row + 1].tolist()


@pytest.mark.parametrize("text", ["name,mw\na,1", "name,mw\na,x\n", "name,mw\na\n"])
def test_a_damaged_file_is_refused(text, tmp_path):
    (tmp_path / "rows.csv").write_text(text)
    with pytest.raises(InputError, match=r"rows\.csv: The file cannot be read as a result"):
        ResultFile(tmp_path / "rows.csv", "rows.csv", ["name"]).where({"name": "a"})


@pytest.mark.parametrize("names", [[""], NAMES[:-1], NAMES, ["a\0b", "c"]])
def test_texts_reach_arrow_as_they_are(names):
    texts = np.array(names * 300)[::2]
    assert arrow_texts(texts).to_pylist() == texts.tolist()


def test_a_slice_with_blanks_reaches_numpy():
    numbers = numbers_of(pa.array([1.0, None] * 9 + [3.0])[15:])
    np.testing.assert_array_equal(numbers, [np.nan, 1, np.nan, 3])
