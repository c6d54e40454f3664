"""Reference programmes and virtual hubs, and a whole run from documents."""

import json
import shutil

import pytest
from pytest import approx

import flowledger
from flowledger.errors import InputError
from formats.made import AC_FLOWS, BE, DE, FLOWS, FR, GRID, at, line_of, programme, read, study

COLUMNS = ("from", "to", "link", "mw")


def test_a_run_from_documents_equals_one_from_tables_and_verifies(tmp_path, cli):
    files = {
        "borders.csv": "from,to,link\nBE,FR,\nBE,DE,\nBE,DE,HB-HD\nDE,FR,\n",
        "hvdc.csv": "id,from,to,from_hub,to_hub,mptc,from_node,to_node\n"
        "HB-HD,BE,DE,HB,HD,700,XLINKB11,XLINKD11\n",
        "exchanges.csv": "from,to,link,mw\nFR,BE,,300\nBE,DE,,250\nFR,DE,,300\nBE,DE,HB-HD,100\n",
        "cnecs.csv": "cnec,branch,tso,direction,imax,u_ref,frm,contingency\n"
        "C1,BNORD11  BSUD_11  1,BE,direct,1000,400,25,CO\n",
        "contingencies.csv": "contingency,element\nCO,FSUD_111 DIDLE11  1\n",
        "gsk.csv": "zone,node,factor\nBE,BNORD11,1\nBE,BSUD_11,1\nDE,DWEST11,1\nFR,FNORD111,3\n"
        "FR,FSUD_111,1\n",
    }
    tables = {name.removesuffix(".csv"): name for name in files}
    typed = flowledger.run(study(tmp_path / "a", files, tables), methodology="core-lt-2021")
    run = flowledger.run(study(tmp_path / "b"), methodology="core-lt-2021")
    assert run.cnecs.equals(typed.cnecs) and run.domain.equals(typed.domain)

    run.save(tmp_path / "run")
    shutil.rmtree(tmp_path / "b")
    assert cli("verify", tmp_path / "run").status == 0
    waiting, sources = (
        [json.loads(cli("explain", tmp_path / "run", "--cnec", "C1", "--json").out)],
        {},
    )
    while waiting:
        node = waiting.pop()
        waiting += node["inputs"]
        if ".xml:" in node["source"]:
            place = node["source"].split(";")[0].split(",")[0]
            sources[line_of(tmp_path / "run" / "inputs", place)] = node["value"]
    assert sources["<imaxA>1000</imaxA>"] == 1000
    assert sources['<Interval><Pos v="13"/><Qty v="250"/></Interval>'] == 250


@pytest.mark.parametrize(
    ("day", "hours", "times", "positions"),
    [
        (
            "2027-03-27T23:00Z/2027-03-28T22:00Z",
            23,
            ["03-28T01:30+01:00", "03-28T03:30+02:00", "03-28T23:30+02:00"],
            [2, 3, 23],
        ),
        (
            "2027-10-30T22:00Z/2027-10-31T23:00Z",
            25,
            ["10-31T02:30+02:00", "10-31T02:30+01:00", "10-31T23:30+01:00"],
            [3, 4, 25],
        ),
    ],
)
@pytest.mark.parametrize("steps", [1, 4])
def test_days_of_23_and_25_hours(tmp_path, day, hours, times, positions, steps):
    values = [hour for hour in range(1, hours + 1) for _ in range(steps)]
    files = {"f110.xml": programme(dict.fromkeys(AC_FLOWS, values), day, f"PT{60 // steps}M")}
    study(tmp_path, files, {"hvdc": None}, scenarios=at(*(f"2027-{time}" for time in times)))
    assert [mw for (mw,) in read(tmp_path, "exchanges", "mw")[0]][::3] == positions


def test_a_fallback_reads_the_documents_and_drops_no_file_of_a_list(tmp_path, cli):
    asked = ("--reason", "Test", "--basis", tmp_path / "year", "--out", tmp_path / "out", "--force")
    fields = {"methodology": "core-lt-2021"}
    flowledger.run(study(tmp_path / "a", timeframe="yearly", period=2027, **fields)).save(asked[3])
    assert cli("fallback", study(tmp_path / "b", **fields), *asked).status == 0
    assert flowledger.open_run(asked[5]).domain.query("kind == 'hvdc'")["ram"].tolist() == [700] * 2
    listed = study(
        tmp_path / "b", {"more.csv": "from,to\n"}, {"borders": ["f110.xml", "more.csv"]}, **fields
    )
    assert cli("fallback", listed, *asked).status == 0
    assert {path.name for path in asked[5].glob("inputs/borders*")} == {
        "borders.xml",
        "borders-2.csv",
    }


def test_the_sending_end_of_a_link_counts(tmp_path):
    flows = AC_FLOWS | {("99Y-SYNTHETIC--B", BE): 97, (DE, "99Y-SYNTHETIC--D"): 100}
    rows, findings = read(study(tmp_path, {"f110.xml": programme(flows)}), "exchanges", *COLUMNS)
    assert rows[-1] == ("DE", "BE", "HB-HD", 100)
    assert "100 and 97 MW" in findings["link_ends_differ"]


def test_codes_that_the_study_adds_and_codes_that_nobody_knows(tmp_path):
    flows = {
        ("99Y-OTHER-FR---1", BE): 300,
        (BE, "10YDE-RWENET---I"): 200,
        (BE, "10YDE-EON------1"): 50,
    }
    flows |= {(BE, "99Y-NOBODY-----1"): 7, (BE, "10YNL----------L"): 9}
    files = {"f110.xml": programme(flows)}
    with pytest.raises(InputError, match="no series names FR"):
        read(study(tmp_path, files, {"hvdc": None}), "exchanges", "mw")
    study(tmp_path, files, {"hvdc": None}, eic={"99Y-OTHER-FR---1": "FR"})
    rows, findings = read(tmp_path, "exchanges", *COLUMNS)
    assert rows == [("FR", "BE", "", 300), ("BE", "DE", "", 250)]
    assert "99Y-NOBODY-----1" in findings["unknown_area"] and "NL" in findings["outside_zones"]


def test_zones_that_the_study_names_by_their_eic(tmp_path):
    by_name = flowledger.run(study(tmp_path)).cnecs
    by_code = flowledger.run(study(tmp_path, zones=[BE, "10Y1001A1001A82H", FR])).cnecs
    assert by_code["ram"].tolist() == approx(by_name["ram"].tolist())
    assert by_code["ptdf_10Y1001A1001A82H"].tolist() == by_name["ptdf_DE"].tolist()


@pytest.mark.parametrize(
    ("flows", "tables", "cause"),
    [
        (FLOWS | {(FR, BE): [1] * 12}, {}, "series from FR to BE has nothing for scenario `s1`"),
        (FLOWS | {(FR, BE): [1] * 25}, {}, "positions 1 to 24"),
        (FLOWS | {(DE, "99Y-SYNTHETIC--D"): 100}, {}, "both ends of `HB-HD` send"),
        (
            FLOWS | {(FR, "99Y-SYNTHETIC--D"): 1},
            {},
            "HD is a hub in DE, and here it trades with FR",
        ),
        (FLOWS | {(FR, "10YDE-RWENET---I"): 1}, {}, "from FR to DE too, under another code"),
        (FLOWS, {"hvdc": "hubs.xml"}, "no MPTC for the link `HB-HD`"),
        (FLOWS, {"hvdc": {"file": "hubs.xml", "mptc": {"HB-DH": 1}}}, "Did you mean `HB-HD`"),
        (FLOWS, {"exchanges": "glsk.xml"}, "a GLSK document, which gives no `exchanges`"),
        (FLOWS, {"exchanges": {"file": "f110.xml", "limit": "temporary"}}, "`limit` means nothing"),
        (
            FLOWS,
            {"exchanges": ["f110.xml", "copy.xml"]},
            "f110.xml:.* gives the exchange from FR to BE",
        ),
    ],
    ids=range(10),
)
def test_refusals(tmp_path, flows, tables, cause):
    with pytest.raises(InputError, match=cause):
        flowledger.run(
            study(tmp_path, dict.fromkeys(("f110.xml", "copy.xml"), programme(flows)), tables)
        )


@pytest.mark.parametrize("how", ["in the file", "by its half", "by its X-node", "by its id"])
def test_a_link_in_outage_offers_nothing(tmp_path, how):
    element = {"by its half": "BPUMP11  XLINKB11 1", "by its X-node": "XLINKB11"}.get(how, "HB-HD")
    files, tables = {"out.csv": f"scenario,element\ns1,{element}\n"}, {"outages": "out.csv"}
    if how == "in the file":
        files, tables = {"grid.uct": GRID.replace("XLINKB11 1 0", "XLINKB11 1 8")}, {}
    whole = flowledger.run(study(tmp_path), methodology="core-lt-2021")
    run = flowledger.run(study(tmp_path, files, tables), methodology="core-lt-2021")
    assert whole.domain.query("kind == 'hvdc'")["ram"].tolist() == [700, 700]
    assert run.domain.query("kind == 'hvdc'")["ram"].tolist() == [0, 0]
    assert run.cnecs["ptdf_HB"].tolist() == approx(whole.cnecs["ptdf_HB"].tolist())
    assert ("link_out_in_grid" in set(run.findings["check"])) == (how != "by its id")
