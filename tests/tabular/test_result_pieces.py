import random

import pandas as pd
import pytest

from flowledger.errors import InputError
from flowledger.tabular import read_csv, read_csv_pieces, result_reader, write_csv


@pytest.mark.parametrize("size", [1, 7, 60, 10**6])
def test_no_piece_ends_inside_a_quoted_text(tmp_path, monkeypatch, size):
    chance = random.Random(size)
    texts = ["".join(chance.choices('a,"\n=', k=chance.randrange(6))) for _ in range(60)]
    frame = pd.DataFrame({"te\nxt": texts, "mw": [chance.random() for _ in texts]})
    write_csv(tmp_path / "x.csv", frame)
    monkeypatch.setattr(result_reader, "PIECE_BYTES", size)
    pieces = list(read_csv_pieces(tmp_path / "x.csv", ["te\nxt"]))
    assert pd.concat(pieces).to_dict("list") == frame.to_dict("list")
    assert (len(pieces) > 10) == (size < 100)


def test_a_file_of_no_rows_is_one_piece_and_one_cut_short_is_refused(tmp_path):
    (path := tmp_path / "x.csv").write_text("mw\n")
    assert [list(piece) for piece in read_csv_pieces(path, [])] == [["mw"]]
    path.write_text("mw\n1\n2")
    with pytest.raises(InputError, match="in the middle of a row"):
        list(read_csv_pieces(path, []))


def test_some_columns_are_as_in_the_whole(tmp_path, monkeypatch):
    (path := tmp_path / "x.csv").write_text("name,mw,flag\na,1,true\nb,2,\n,3,false\n")
    monkeypatch.setattr(result_reader, "PIECE_BYTES", 1)
    some = read_csv(path, ["name"], ["flag"], keep="mw".__ne__)
    pd.testing.assert_frame_equal(some, read_csv(path, ["name"], ["flag"]).drop(columns="mw"))
