import math

import numpy as np
import pandas as pd
import pytest

from studies import MONTHLY

TABLE = """cnec,ram,ptdf_A,ptdf_B,ptdf_c
first,100,0.5,0,0
copy,200,1,0,0
slack,500,0.5,0,0
back,60,-0.2,0,0
"""


@pytest.fixture
def domain(tmp_path, cli):
    def invoke(text, *options):
        (tmp_path / "table.csv").write_text(text)
        result = cli(
            "domain", tmp_path / "table.csv", "--out", tmp_path / "out", "--force", *options
        )
        files = {path.stem: pd.read_csv(path) for path in (tmp_path / "out").glob("*.csv")}
        return result, files

    return invoke


def test_rows_that_meet_within_a_wide_tolerance_have_net_positions(domain):
    result, files = domain("ram,ptdf_A,ptdf_B\n100,1,0\n-100.01,-1,0\n", "--tolerance", "0.1")
    assert result.status == 0
    assert files["net_positions"]["max"].tolist() == pytest.approx([100, -100], abs=0.01)
    assert files["maxbex"]["mw"].tolist() == pytest.approx([100, -100], abs=0.01)


def test_a_plain_table(domain):
    _, files = domain(TABLE)
    assert files["domain"][["cnec", "line"]].values.tolist() == [["first", 2], ["back", 5]]
    assert files["net_positions"].values.tolist() == [
        ["A", -300, 200],
        ["B", -math.inf, math.inf],
        ["c", -math.inf, math.inf],
    ]
    assert files["maxbex"].values.tolist()[:3] == [
        ["A", "B", 200],
        ["A", "c", 200],
        ["B", "A", 300],
    ]


def test_each_scenario_has_its_domain_and_an_empty_one_is_a_result(domain):
    result, files = domain("scenario,ram,ptdf_A,ptdf_B\n,10,1,0\n01,5,-1,0\n02,-20,-1,0\n")
    assert result.status == 0
    assert "scenario 02 is empty. These lines conflict: 2 (10 MW), 4 (-20 MW)" in result.err
    assert files["net_positions"].values.tolist() == [[1, "A", -5, 10], [1, "B", -10, 5]]


def test_links_tie_their_hubs(domain):
    expected = MONTHLY / "expected" / "core-lt-2021"
    rows = pd.read_csv(expected / "domain.csv").drop(columns="scenario")
    _, files = domain(rows.to_csv(index=False), "--link", "ALBE,ALDE")
    np.testing.assert_allclose(
        files["maxbex"]["mw"], pd.read_csv(expected / "maxbex.csv")["mw"], atol=1e-3
    )


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (TABLE.replace("60", ""), [], "table.csv:5: column `ram`, row with cnec `back`"),
        (TABLE.replace("ram", "margin"), [], "`ram` is missing"),
        ("ram,A,B\n1,2,3\n", [], "`ptdf_<hub>` column"),
        (TABLE, ["--link", "A,X"], "no `ptdf_X`"),
    ],
)
def test_refusals(domain, text, options, said):
    result, files = domain(text, *options)
    assert (result.status, files) == (2, {}) and said in result.err


def test_rte_vertices(domain, shared_data):
    zones, folder = ["BE", "DE", "FR", "NL"], shared_data / "rte-cwe"
    rows = pd.read_csv(folder / "ptdf_example.csv", sep=";")
    vertices = pd.read_csv(folder / "vertices_example.txt", sep="\t")
    vertices["NL"] = -vertices[zones[:3]].sum(axis=1)
    for frame in (rows, vertices):
        days = pd.to_datetime(frame["Date"], dayfirst="/" in frame["Date"][0])
        frame["scenario"] = days.dt.strftime("%F/") + frame["Period"].astype(str)
    table = rows.rename(columns={zone: f"ptdf_{zone}" for zone in zones}).to_csv(index=False)
    found = domain(table)[1]["net_positions"].set_index(["scenario", "hub"])
    assert len(found) == 336 * 4
    for side in ("min", "max"):
        wanted = vertices.groupby("scenario")[zones].agg(side).stack()
        np.testing.assert_allclose(found[side], wanted[found.index], rtol=0, atol=0.01)
