import os
import subprocess
import sys

import pytest

from flowledger.errors import Place
from flowledger.tabular import limits, read_table

pytestmark = pytest.mark.usefixtures("both_readers")

SAVED = {
    "clean": ("cnec,imax\n007,12.5\nNA,-3\n", [2, 3]),
    "semicolons": ("cnec;imax\r\n007;12,5\r\nNA;-3\r\n", [2, 3]),
    "tabs and CR": ("cnec\timax\r007\t12,5\rNA\t−3", [2, 3]),
    "bars": ("cnec|imax\n007|12.5\nNA|-3\n", [2, 3]),
    "sep line": ("sep=:\ncnec:imax\n007:12.5\nNA:-3\n", [3, 4]),
    "UTF-16": ("cnec\timax\n007\t12.5\nNA\t-3\n".encode("utf-16"), [2, 3]),
    "title": ("Limits, March 2027\n\ncnec;imax\n007;12,5\nNA;-3\n", [4, 5]),
    "title with a comma": ("Limits, March 2027\ncnec,imax\n007,12.5\nNA,-3\n", [3, 4]),
    "title that is a name": ("CNEC\ncnec,imax\n007,12.5\nNA,-3\n", [3, 4]),
    "comment": ("# cnec, imax, u_ref\ncnec,imax\n007,12.5\nNA,-3\n", [3, 4]),
    "empty rows": ("\ncnec,imax\n\n007,12.5\n,\n  \nNA,-3\n,,,\n", [4, 7]),
    "empty columns": (",cnec,imax,,\n,007,12.5,,\n,NA,-3,,\n", [2, 3]),
    "separator after rows": ("cnec,imax\n007,12.5,\nNA,-3,\n", [2, 3]),
    "separator after header": ("cnec,imax,\n007,12.5\nNA,-3,\n", [2, 3]),
    "spaces": (' CNEC , Imax\xa0\n 007\xa0, "12.5"\n\u200bNA , -3 \n', [2, 3]),
    "quoted line ends": ('cnec,name,imax\n007,"a\r\nb\n\nc",12.5\nNA,"""",-3\n', [2, 6]),
    "row numbers": (",cnec,imax\n0,007,12.5\n1,NA,-3\n", [2, 3]),
}


@pytest.mark.parametrize(("content", "lines"), SAVED.values(), ids=SAVED)
def test_a_table_as_saved_gives_the_same_values_and_its_true_lines(read, content, lines):
    table = read(content)
    assert table.texts("cnec").tolist() == ["007", "NA"]
    assert table.numbers("imax").tolist() == [12.5, -3]
    assert table.lines.tolist() == lines
    assert table.place(1) == Place("t", lines[1])


def test_headers_are_normalised_and_units_split_off(read):
    table = read("Title\nCNEC,Imax (kA),U-Ref [ kV ],ptdf_DE-LU,My Note\n")
    assert table.columns == ("cnec", "imax", "u_ref", "ptdf_de-lu", "my note")
    assert [table.unit(name) for name in table.columns] == [None, "kA", "kV", None, None]
    assert (table.spelling("imax"), table.spelling("ptdf_de-lu")) == ("Imax", "ptdf_DE-LU")
    assert table.header_place == Place("t", 2)
    assert "imax" in table
    assert "frm" not in table


def test_a_header_alone_is_a_table_without_rows(read):
    table = read("cnec,imax,time")
    assert len(table) == 0
    assert table.texts("cnec").tolist() == table.numbers("imax").tolist() == []
    assert table.times("time") == table.flags("cnec").tolist() == []


def test_without_an_expected_name_the_header_is_the_first_full_row(read):
    assert read("Title\na;b;c\n1,5;2,5;3,5\n").columns == ("a", "b", "c")


REFUSED = {
    "decimal comma": ("cnec,imax\nA,1\nB,12,5\n", "t:3: The row `B,12,5` has 3 cells"),
    "shift into a blank": ("cnec,imax,u_ref\nA,1,\nB,12,5,\n", "t:3: The row `B,12,5,` has 4"),
    "every row shifted": ("cnec,imax,u_ref\nB,12,5,\n", "t:2: The row `B,12,5,` has 4"),
    "shift under no name": ("cnec,imax,\nA,1,\nB,12,5\n", "t:3: Column 3 holds `5`"),
    "lost cell": ("cnec,imax,u_ref\nA,400\n", "t:2: The row `A,400` has 2"),
    "lost before a separator": ("cnec;imax;u_ref;\nA;1;2;\nB;4;\n", "t:3: The row `B;4;` has 3"),
    "same name": ("cnec,imax,IMAX [kA]\n", "t:1: Two columns have the same name"),
    "open quote": ('cnec,imax\nA,1\nB,"2\nC,3\n', "t:3: A quote opens"),
    "text after a quote": ('cnec,imax\n"A"B,1\n', "t:2: A quote opens"),
    "joined files": ("cnec,imax\nA,1\nCNEC,imax\nB,2\n", "t:3: This row repeats the header"),
    "sorted header": ("A,1\ncnec,imax\nZ,2\n", "t:1: This row looks like data"),
    "totals": ("cnec,name,imax\nA,a,1\nB,b,2\nTotal,,3\n", "t:4: The last row, `Total`"),
    "long cell": ("cnec,imax\n" + "x" * 32_768 + ",1\n", "t:2: A cell is longer"),
    "longer cell": ("cnec,imax\n" + "x" * 200_000 + ",1\n", "t:2: A cell is longer"),
    "wide": ("cnec" + ",x" * 4096, "t: Too large: 4,097 columns"),
    "empty": ("", "t: The file is empty"),
    "blank": ("\ufeff\n ,\n", "t: The file is empty"),
    "picture": (b"\x89PNG\r\n\x1a\n\0\0", "t:2: This is not plain text"),
    "gzip": (b"\x1f\x8b\x08\0", "t: This is a gzip archive"),
    "web page": ("<!DOCTYPE html>", "t: This is XML or HTML"),
    "JSON": ('[{"cnec": 1}]', "t: This is JSON"),
}


@pytest.mark.parametrize(("content", "start"), REFUSED.values(), ids=REFUSED)
def test_refusals(read, refusal, content, start):
    assert refusal(read, content).startswith(start)


def test_a_bidder_may_be_called_total(read):
    assert read("name,cnec,imax\nA,a,1\nTotal,b,2\n").texts("name").tolist() == ["A", "Total"]


@pytest.mark.parametrize("options", [{"sheet": "S"}, {"decimal": ";"}, {"date_order": "dym"}])
def test_an_option_that_makes_no_sense_is_refused(read, refusal, options):
    [(name, value)] = options.items()
    assert f"`{name}: {value}`" in refusal(read, "cnec\n", **options)


def test_what_is_no_file_is_refused(tmp_path, refusal):
    assert "a folder" in refusal(read_table, tmp_path, "t", ())
    assert "no such file" in refusal(read_table, tmp_path / "absent", "t", ())
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe")
        assert "a pipe" in refusal(read_table, tmp_path / "pipe", "t", ())


@pytest.mark.parametrize(
    ("limit", "most"),
    [("FILE_BYTES", 20), ("ROWS", 3), ("CELLS", 4), ("LINE_CHARACTERS", 10), ("COLUMNS", 2)],
)
def test_each_limit_allows_its_value_and_no_more(read, refusal, monkeypatch, limit, most):
    content = "cnec,imax\nAB,1\nCD,2\n"
    monkeypatch.setattr(limits, limit, most)
    assert len(read(content)) == 2
    monkeypatch.setattr(limits, limit, most - 1)
    assert "Too large" in refusal(read, content)


def test_one_long_text_among_many_rows_is_refused_before_it_is_padded(read, refusal):
    table = read("cnec\n" + "a\n" * 20_000 + "x" * 30_000)
    assert "Too large" in refusal(table.texts, "cnec")


def test_a_small_table_needs_no_heavy_library(tmp_path):
    (tmp_path / "t.csv").write_text("cnec,imax\nA,1.5\n")
    script = (
        "import sys, pathlib, flowledger.tabular as t;"
        "t.read_table(pathlib.Path(sys.argv[1]), 't', ['cnec']).numbers('imax');"
        "print({'pandas', 'pyarrow', 'python_calamine'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, tmp_path / "t.csv"]
    assert subprocess.check_output(command, text=True).strip() == "set()"


def test_a_published_file_with_semicolons(shared_data):
    path = shared_data / "rte-cwe" / "ptdf_example.csv"
    table = read_table(path, "t", ["ram"])
    rows = [line.split(";") for line in path.read_text().splitlines()[1:]]
    assert table.numbers("ram").tolist() == [float(row[-1]) for row in rows]
