"""The daily publication, with time units that fail and names that are withheld."""

import pandas as pd
import pytest

import flowledger
from dayahead.law_studies import OLD, TRIANGLE, day_ahead, with_columns
from flowledger.render.reports import table
from flowledger.render.reports.veil import identifier
from remedial.meshes import loaded
from reports.days import saved_run

SECRET = "0123456789abcdef0123"
HIDDEN = identifier(SECRET.encode(), "Alpha7")
CLOCKS = ["10:00", "11:00", "12:00", "13:00"]
FLOWS = "scenario,cnec,direction,fref,f0_all,ptdf_AT,ptdf_CZ,ptdf_PL\n" + "".join(
    f"{unit},{row}\n" for unit in ("t1000", "t1200") for row in TRIANGLE["flows"].split()[1:]
)
DEFAULTS = (
    "cnec,direction,branch,tso,ram,fmax,iva,justification,ptdf_AT,ptdf_CZ,ptdf_PL\n"
    "line 1,direct,line 1,T1,500,900,50,Work on Secretville,1,0,0\n"
    "line 2,direct,line 2,T2,700,900,,,0,1,0\n"
)
# 11:00 has no flows and is spanned. 13:00 has none either, and is the last, so it gets defaults.
TABLES = {
    "cnecs": with_columns("cnecs", name=("Secretville", "Open"), withheld=("true", "")),
    "flows": FLOWS,
    "default_parameters": DEFAULTS,
    "validation": "scenario,cnec,direction,tso,iva,reason,justification\n"
    "t1000,L1,direct,T1,100,voltage,Near the dam\n",
}
TABLES = {name: text.replace("L1", "Alpha7") for name, text in TABLES.items()}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return saved_run(tmp_path_factory.mktemp("daily") / "run", CLOCKS, TABLES)


@pytest.fixture
def secret(tmp_path):
    (tmp_path / "secret.txt").write_text(SECRET)
    return ["--secret", tmp_path / "secret.txt"]


def leaks(folder):
    texts = {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir()}
    names = ("Alpha7", "Secretville", "line 1", "the dam")
    return [(file, name) for file, text in texts.items() for name in names if name in text]


def test_fallbacks_are_published_under_the_same_identifier(report, run, secret):
    written = report("publication", run, *secret)
    assert not leaks(written.folder)
    units = written.table("time_units")["fallback_applied"]
    assert units.tolist() == ["no fallback", "spanning", "no fallback", "default"]

    rows = written.table("cnecs").query("direction == 'direct'").set_index(["scenario", "cnec"])
    assert rows["ram"]["t1100"].to_dict() == pytest.approx(
        {f"{HIDDEN}@t1000": 500, f"{HIDDEN}@t1200": 600, "L2@t1000": 200, "L2@t1200": 200}
    )
    assert rows["name"]["t1100", "L2@t1000"] == "Open"
    # A default row has a RAM and no breakdown, whatever a formula would make of it.
    assert sorted(rows["ram"]["t1300"]) == [450, 700]
    assert rows.loc["t1300", ["imax", "f_nrao", "cva", "amr"]].isna().all(axis=None)
    assert sorted(written.table("default_parameters")["default_ram"]) == [450, 700]

    reduced = written.table("validation")
    assert reduced["cnec"].tolist() == [HIDDEN, f"{HIDDEN}@t1000"]
    assert reduced["reduction_reason"].tolist() == ["voltage"] * 2
    key = pd.read_csv(written.folder.with_name(f"{written.folder.name}-key.csv"))
    assert set(written.table("cnecs")["cnec"]) <= set(key["published_as"])


@pytest.mark.parametrize(
    "kind", ["quarterly", "monitoring", "internal-cnecs", "derivation", "base-case"]
)
def test_no_other_kind_gives_a_name_away(report, run, secret, kind):
    assert not leaks(report(kind, run, *secret).folder)


def test_marks_hold_where_no_time_unit_has_read_them(report, tmp_path, secret):
    fields = {"parameters": {"default_requested": True}}
    run = saved_run(
        tmp_path / "run",
        ["10:00"],
        TABLES | {"flows": FLOWS.replace("L1", "Alpha7").split("t1200")[0]},
        **fields,
    )
    assert "--secret" in report("publication", run, status=2).err
    assert not leaks(report("publication", run, *secret).folder)


def test_fallbacks_count_in_the_data_quality(report, run):
    written = report("annual", run, "--real-names")
    region = written.table("region_time_units").iloc[0]
    assert region[["spanned_share", "default_share", "unserved_share"]].tolist() == [0.25, 0.25, 0]
    assert written.table("tso_quality")["availability"].tolist() == [0.5, 0.5]
    reduced = written.table("default_reductions")
    assert reduced[["cnec", "default_iva", "default_ram"]].to_numpy().tolist() == [
        ["line 1", 50, 450]
    ]


def test_long_tables_go_through_files_and_stay_the_same(report, run, secret, monkeypatch):
    whole = report("publication", run, *secret)
    monkeypatch.setattr(table, "MOST_CELLS", 1)
    monkeypatch.setattr(table, "KEPT_ROWS", 3)
    pieced = report("publication", run, *secret)
    for path in whole.folder.glob("*.csv"):
        assert (pieced.folder / path.name).read_text() == path.read_text(), path.name
    assert "shows 3 of 18 rows" in pieced.text()


def test_a_workbook_has_every_piece(report, run, secret, monkeypatch):
    import openpyxl

    monkeypatch.setattr(table, "MOST_CELLS", 1)
    written = report("publication", run, *secret, "--format", "xlsx")
    assert openpyxl.load_workbook(written.folder / "report.xlsx")["cnecs"].max_row == 1 + 18


@pytest.mark.parametrize(
    ("day", "times", "quarters", "hours"),
    [
        ("2027-03-28", ["01:00+01:00", "03:00+02:00"], ["01:45+01:00", "03:00+02:00"], 23),
        ("2027-10-31", ["02:00+02:00", "02:00+01:00"], ["02:45+02:00", "02:00+01:00"], 25),
    ],
)
def test_hours_are_duplicated_into_quarter_hours(report, tmp_path, day, times, quarters, hours):
    scenarios = [{"id": f"s{at}", "time": f"{day}T{time}"} for at, time in enumerate(times)]
    run = saved_run(tmp_path / "run", [], day=day, scenarios=scenarios, methodology=OLD)
    written = report("publication", run)
    own = written.table("final_cnecs").query("cnec == 'L1' and direction == 'direct'")
    assert own["ram"].tolist() == pytest.approx([600] * 8)
    assert own["time"].tolist()[3:5] == [f"{day}T{time}" for time in quarters]
    assert written.table("days")[["market_time_units", "period_hours"]].iloc[0].tolist() == [
        8,
        hours,
    ]
    assert "lta_margin" in written.table("cnecs")
    assert len(written.table("maxbex")) == 2 * 6
    assert written.statuses["publish_forecasts"] == "missing"


def test_the_intraday_publication_has_its_own_items(report, tmp_path):
    tables = {
        "allocated": "from,to,mw\nAT,CZ,200\n",
        "intraday_validation": "cnec,direction,tso,iva,reason,justification\n"
        "L1,direct,T1,30,contingency,Storm\n",
        "atc_validation": "from,to,mw,tso,reason,justification\nAT,CZ,5,T1,contingency,Storm\n",
    }
    run = saved_run(tmp_path / "run", ["10:00"], tables, timeframe="intraday")
    written = report("publication", run)
    row = written.table("cnecs").set_index(["cnec", "direction"]).loc["L1", "direct"]
    assert row[["f_aac", "iva_id", "ram"]].tolist() == pytest.approx([120, 30, 600 - 120 - 30])
    atc = written.table("atc").set_index(["from", "to"]).loc["AT", "CZ"]
    assert atc[["atc_id", "ntc_after_validation"]].tolist() == [5, 205]
    assert "publish_final" not in written.statuses
    assert report("quarterly", run).table("atc_validation")["atc_validating_tso"].tolist() == ["T1"]
    assert report("derivation", run).table("cnecs")["ram"][0] == pytest.approx(450)
    assert "not about intraday runs" in report("annual", run, status=2).err


def test_a_study_cannot_hold_what_comes_after_it(tmp_path):
    study = day_ahead(tmp_path, {"shadow_prices": "cnec,direction,price\nL1,direct,3\n"})
    with pytest.raises(flowledger.InputError, match="--table shadow_prices=FILE"):
        flowledger.run(study)


def test_a_curative_action_lists_its_cnecs_and_hides_a_withheld_element(report, tmp_path, secret):
    mesh = loaded().watch("L0", "", -100).watch("L0", "L2", 20).watch("P0", "L6", 900)
    settings = {"nrao_margin": "absolute", "limit_loop_flows": False}
    study = mesh.study(
        tmp_path / "study",
        ["P0,pst,P0,curative,L2,,-2,2"],
        curative_goal="each_contingency",
        **settings,
    )
    cnecs = pd.read_csv(study / "cnecs.csv")
    cnecs.assign(withheld=cnecs["branch"] == "P0").to_csv(study / "cnecs.csv", index=False)
    flowledger.run(study).save(tmp_path / "run")
    written = report("publication", tmp_path / "run", *secret)
    action = written.table("actions").iloc[0]
    assert action[["action_type", "action_instant", "action_location"]].tolist() == [
        "pst",
        "curative",
        "[withheld]",
    ]
    associated = written.table("curative_actions")
    assert set(associated["action"]) == {action["action"]}
    assert set(associated["cnec"]) == set(cnecs["cnec"][cnecs["contingency"] == "L2"])
    assert not [path.name for path in written.folder.glob("*.csv") if "P0" in path.read_text()]
    assert written.statuses["publish_forecasts"] == "given"


@pytest.mark.parametrize(
    ("lta", "method"), [("from,to,mw\nAT,CZ,300\n", "lta"), (None, "no parameters")]
)
def test_a_time_unit_with_no_rows_leaves_no_item_open(report, tmp_path, lta, method):
    tables = {"flows": FLOWS.split("t1200")[0], "lta": lta}
    run = saved_run(tmp_path / "run", ["10:00", "11:00"], tables)
    written = report("publication", run)
    assert written.table("time_units")["fallback_applied"].tolist() == ["no fallback", method]
    assert set(written.table("net_positions")["scenario"]) == {"t1000"}
    offered = written.table("lta_domain").query("scenario == 't1100' and mw > 0")
    assert offered["mw"].tolist() == [300] * 4 * bool(lta)
    for each in (written, report("annual", run), report("quarterly", run)):
        untold = each.table("contents").dropna().query("remarks.str.contains('which rows')")
        assert untold["remarks"].str.contains("--table|--against").all(), untold["item"].tolist()


@pytest.mark.parametrize("form", ["pdf", "xlsx"])
def test_the_other_formats_open_with_the_same_sentences(report, run, request, form):
    if form == "pdf":
        request.getfixturevalue("chromium")
    written = report("quarterly", run, "--real-names", "--format", form)
    if form == "pdf":
        assert (written.folder / "report.pdf").read_bytes().startswith(b"%PDF")
    else:
        sheet = pd.read_excel(written.folder / "report.xlsx", header=None, engine="openpyxl")
        assert "The runs cover only 4 h of the 2,159 h of 2027-Q1, or 0.185%." in set(sheet[0])
