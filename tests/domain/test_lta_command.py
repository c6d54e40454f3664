import json

import pandas as pd
import pytest

SQUARE = "ram,ptdf_A,ptdf_B,ptdf_C\n100,1,0,0\n100,-1,0,0\n100,0,1,0\n100,0,-1,0\n"
LINKED = "ram,ptdf_A,ptdf_B,ptdf_HA,ptdf_HB\n200,0,0,0,1\n200,0,0,1,0\n"


@pytest.fixture
def domain(cli, tmp_path):
    def invoke(rows, *options, **tables):
        (tmp_path / "rows.csv").write_text(rows)
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text)
            options += (f"--{name}", tmp_path / f"{name}.csv")
        return cli("domain", tmp_path / "rows.csv", "--out", tmp_path / "out", "--force", *options)

    return invoke


def test_points_are_held_against_both_domains(domain, tmp_path):
    points = "point,A,B,C\ninside,0,50,-50\nmixed,200,50,-250\nbeyond,200,80,-280\noff,3,0,0\n"
    assert domain(SQUARE, lta="from,to,lta,ltn\nA,C,350,50\nB,C,0,\n", points=points).status == 0
    found = pd.read_csv(tmp_path / "out/points.csv").set_index("point").drop(columns="line")
    assert [*found] == [
        "imbalance",
        "overload",
        "distance",
        "extended_overload",
        "extended_distance",
    ]
    assert found.round(6).to_numpy().tolist() == [
        [0, 0, 0, 0, 0],
        [0, 100, 100, 0, 0],
        [0, 100, 100, 20, 30],
        [3, 0, 1, 0, 1],
    ]
    ranges = pd.read_csv(tmp_path / "out/extended_net_positions.csv")
    assert ranges["max"].tolist() == [300, 100, 200]
    assert pd.read_csv(tmp_path / "out/net_positions.csv")["max"].tolist() == [100, 100, 200]


def test_a_row_with_no_scenario_is_for_each_domain(domain, tmp_path):
    head, *lines = SQUARE.splitlines()
    rows = "\n".join(
        [f"scenario,{head}", *(f",{line}" for line in lines), "a,50,1,0,0\nb,90,1,0,0"]
    )
    outcome = domain(rows, lta="scenario,from,to,mw\nb,A,C,300\n", points="A,B,C\n120,0,-120\n")
    assert "no LTA for scenario a" in outcome.err
    found = pd.read_csv(tmp_path / "out/points.csv").set_index("scenario")
    assert found["overload"].to_dict() == {"a": 70, "b": 30}
    assert found["extended_distance"].to_dict() == pytest.approx({"a": 70, "b": 0})


def test_a_border_goes_over_its_link(domain, tmp_path):
    assert (
        domain(LINKED, "--link", "HA,HB,A,B", "--area", "B,HB", lta="from,to,mw\nB,A,500\n").status
        == 0
    )
    ranges = pd.read_csv(tmp_path / "out/extended_net_positions.csv").set_index("hub")
    assert ranges["max"].to_dict() == {"A": 200, "B": 500, "HA": 500, "HB": 200}


@pytest.mark.parametrize(
    ("rows", "options", "tables", "said"),
    [
        (SQUARE, [], {"lta": "from,to,mw\nA,D,1\n"}, "lta.csv:2"),
        (SQUARE, [], {"lta": "from,to,mw\nA,A,1\n"}, "another zone"),
        (SQUARE, [], {"lta": "from,to,mw\nA,B,-1\n"}, "out of range"),
        (SQUARE, [], {"lta": "from,to,mw\nA,B,1\nA,B,2\n"}, "twice"),
        (SQUARE, [], {"lta": "from,to\nA,B\n"}, "mw"),
        (SQUARE, [], {"lta": "from,to,mw\n"}, "no rows"),
        (SQUARE, [], {"lta": "scenario,from,to,mw\nx,A,B,1\n"}, "`x` has no domain"),
        (SQUARE, ["--area", "B,C"], {"lta": "from,to,mw\nA,B,1\n"}, "two synchronous areas"),
        (SQUARE, [], {"points": "A,B\n1,-1\n"}, "`c`"),
        (SQUARE, [], {"points": "A,B,C\n1,,-1\n"}, "missing"),
        (LINKED, ["--link", "HA,HB"], {"lta": "from,to,mw\nA,B,1\n"}, "needs its zones"),
        (LINKED, ["--link", "HA,HB,A,HB"], {}, "--link"),
        (
            LINKED,
            ["--link", "HA,HB,A,B"],
            {"lta": "from,to,from_hub,to_hub,mw\nA,B,HB,HA,1\n"},
            "which HVDC",
        ),
    ],
)
def test_bad_input_is_refused(domain, tmp_path, rows, options, tables, said):
    outcome = domain(rows, *options, **tables)
    assert (outcome.status, said in outcome.err) == (2, True), outcome.err
    assert not (tmp_path / "out").exists()


def test_the_market_of_2022_cleared_within_the_extended_domain(domain, tmp_path, shared_data):
    rows, ltas, points = [], [], []
    for file in sorted((shared_data / "jao-json/hours-2022").glob("*.json")):
        hour, own = json.loads(file.read_text()), {"scenario": file.stem}
        hubs, nominated = hour["zones"], {(r["from"], r["to"]): r["ltn"] for r in hour["ltn"]}
        rows += [
            own | {"ram": r["ram"]} | {f"ptdf_{h}": r[h] for h in hubs} for r in hour["domain"]
        ]
        ltas += [own | r | {"ltn": nominated.get((r["from"], r["to"]), 0)} for r in hour["lta"]]
        points.append(own | hour["mcp"])
    rows, ltas, points = (pd.DataFrame(each).to_csv(index=False) for each in (rows, ltas, points))
    assert domain(rows, "--link", "ALBE,ALDE,BE,DE", lta=ltas, points=points).status == 0
    found = pd.read_csv(tmp_path / "out/points.csv")
    outside = found["overload"][found["overload"] > 2]
    assert (len(found), len(outside)) == (9, 6)
    assert (round(outside.min()), round(outside.max())) == (8, 384)
    assert found["extended_overload"].max() < 2
