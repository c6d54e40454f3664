from datetime import UTC, date, datetime
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pytest
from numpy import inf, nan
from numpy.testing import assert_array_equal

from flowledger.tabular import limits
from tabular.samples import parquet


@pytest.mark.parametrize(
    ("values", "kind", "number"),
    [
        ([1.234, None], pa.float64(), 1.234),
        ([0.1, None], pa.float32(), 0.1),
        ([1200, None], pa.int16(), 1200),
        ([Decimal("1.234"), None], pa.decimal128(6, 3), 1.234),
        (["12,5", None], pa.string(), 12.5),
        ([None, None], pa.null(), nan),
    ],
)
def test_numbers_of_each_type(read, values, kind, number):
    table = read(parquet({"Imax [kA]": pa.array(values, kind)}))
    assert_array_equal(table.numbers("imax"), [number, nan])
    assert (table.lines.tolist(), table.unit("imax")) == ([1, 2], "kA")


def test_a_frame_saved_by_pandas(read):
    frame = pd.DataFrame(
        {
            "cnec": pd.Categorical(["007", "NA", None]),
            "name": [2**62 + 1, 2, 3],
            "id": [12.0, nan, 1.5],
            "selected": [True, False, None],
            "time": pd.to_datetime(["2027-03-03T10:30+01:00", None, None]),
            "day": [date(2027, 3, 3), None, None],
        },
        index=["x", "y", "z"],
    )
    table = read(frame.to_parquet())
    assert table.columns == tuple(frame.columns)
    assert table.texts("cnec").tolist() == ["007", "NA", ""]
    assert table.texts("name").tolist() == ["4611686018427387905", "2", "3"]
    assert table.texts("id").tolist() == ["12", "", "1.5"]
    assert_array_equal(table.flags("selected"), [1, 0, nan])
    assert table.times("time") == [datetime(2027, 3, 3, 9, 30, tzinfo=UTC), None, None]
    assert table.times("day", zone="UTC")[0] == datetime(2027, 3, 3, tzinfo=UTC)


@pytest.mark.parametrize("values", [[1.0, nan], [1.0, inf], ["1", "x"], [None, [1]]])
def test_what_is_no_number_is_refused(read, refusal, values):
    table = read(parquet({"cnec": ["A", "B"], "imax": values}))
    assert table.texts("cnec").tolist() == ["A", "B"]
    assert "column `imax`, row with cnec" in refusal(table.numbers, "imax", ["cnec"])


def test_no_rows(read):
    table = read(parquet({"cnec": pa.array([], pa.string()), "imax": pa.array([], pa.float64())}))
    assert table.texts("cnec").tolist() == table.numbers("imax").tolist() == []


def test_a_cut_file_is_refused(read, refusal):
    assert "cannot be read as Parquet" in refusal(read, parquet({"cnec": ["A"]})[:-9])


def test_texts_count_at_their_full_size(read, refusal, monkeypatch):
    monkeypatch.setattr(limits, "EXPANDED_BYTES", 50_000)
    assert len(read(parquet({"cnec": ["x" * 1000] * 10}))) == 10
    assert "bytes when unpacked" in refusal(read, parquet({"cnec": ["x" * 1000] * 100}))
