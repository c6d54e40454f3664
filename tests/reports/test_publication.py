import numpy as np
import pandas as pd
import pytest

from studies import MONTHLY, SMALL, VERSIONS, amendment, small_study

KEY = ["scenario", "cnec", "direction"]
PARAMETERS = {
    "core-lt-2020": ["fmax", "fref", "f0", "frm", "ram"],
    "core-lt-2021": ["u", "cos_phi", "fmax", "fref", "f0", "frm", "f_aac", "amr", "ram"],
}
ARTICLES = {
    "core-lt-2020": [f"19(2)({letter})" for letter in "abcde"],
    "core-lt-2021": [
        *(f"20(1)({letter})" for letter in "abcdefgh"),
        *(f"20(1)(i)({part})" for part in ("i", "ii", "iii")),
        "20(1)(j)",
    ],
}
PARAMETERS["core-lt-2025"] = PARAMETERS["core-lt-2021"]
ARTICLES["core-lt-2025"] = [*ARTICLES["core-lt-2021"], "20(1)(k)"]


@pytest.mark.parametrize("version", VERSIONS)
def test_the_reference_case_is_published_with_its_right_answers(report, monthly, version):
    run, expected = monthly(version)
    written = report("publication", run)
    final = expected["cnecs"].query("selected").set_index(KEY).sort_index()
    published = written.table("cnecs").set_index(KEY)
    assert published.index.equals(final.index)
    assert np.allclose(published[PARAMETERS[version]], final[PARAMETERS[version]], 0, 1e-5)
    cited = [source.split("Article ")[1] for source in written.table("contents")["source"]]
    assert [article for article in cited if "(4)" not in article] == ARTICLES[version]
    assert f"The final list has {len(final)} rows in 2 scenarios" in written.finding

    flows = pd.read_csv(MONTHLY / "flows.csv").set_index(KEY)
    given = flows.loc[flows.index.intersection(published.index)]
    if version == "core-lt-2021":
        assert "ptdf_AT" not in published
        zone_to_zone = published.loc[given.index, "ptdf_z2z_AT>CZ"]
        assert np.allclose(zone_to_zone, given["ptdf_AT"] - given["ptdf_CZ"], 0, 1e-12)
    else:
        assert not published.filter(like="z2z").size
        assert published.loc[given.index, "ptdf_AT"].equals(given["ptdf_AT"])
    if version == "core-lt-2020":
        return
    borders = written.table("maxbex").merge(expected["maxbex"], on=["from", "to"])
    assert len(borders) == 2 * len(pd.read_csv(MONTHLY / "borders.csv"))
    assert np.allclose(borders["maxbex"], borders["mw"], 0, 1e-4)
    kept = expected["domain"].query("kind == 'cnec'").set_index(KEY).index
    assert set(published.index[published["presolved"]]) == set(kept)
    if version == "core-lt-2025":
        benchmark = written.table("publish_benchmark").set_index(["from", "to"])
        assert benchmark.loc["AT", "DE"][["min_atc", "min_atc_f"]].tolist() == pytest.approx(
            [897, 807.3]
        )


def test_what_the_study_does_not_give_is_missing_and_not_zero(report, small_run):
    written = report("publication", small_run())
    missing = {name for name, status in written.statuses.items() if status == "missing"}
    assert missing == {
        "publish_eics",
        "publish_gsk_weights",
        "publish_load",
        "publish_production",
        "publish_reference_positions",
    }
    assert written.table("cnecs")["eic"].isna().all()
    assert written.table("forecasts_zone").empty
    assert "column vertical_load of the table zone_forecasts" in written.text()
    assert "No TSO reduces a RAM. The study has no table validation." in written.text()
    assert "5 lack all data and 1 lacks some" in written.finding


def test_a_study_that_gives_everything_lacks_nothing(report, small_run):
    tables = {
        "cnecs": "cnec,branch,tso,direction,imax,u_ref,name,eic\n"
        "L1,line 1,T1,both,1000,400,First,10T-1\nL2,line 2,T2,both,1000,400,Second,10T-2\n",
        "gsk_weights": "zone,tso,weight,private\nAT,T1,0.7,hidden note\nAT,T2,0.3,\n",
        "external_constraints": "zone,direction,mw,reasoning,method\nAT,import,900,Voltage,Study\n",
        "zone_forecasts": "zone,vertical_load [GW],production\nAT,7.5,0\nCZ,8,9000\nDE,60,64000\n",
        "tso_forecasts": "tso,vertical_load,production\nT1,5000,5100\nT2,2500,2400\n",
        "reference_positions": "zone;mw\nAT;-100,5\nES;2000\n",
        "reference_hvdc_exchanges": "link,from,to,mw\nNorNed,NO2,NL,700\n",
    }
    written = report("publication", small_run(tables))
    assert set(written.statuses.values()) == {"given", "none"}
    assert "No item that the report must hold is missing" in written.finding
    zones = written.table("forecasts_zone").set_index("zone")
    assert zones.loc["AT", ["zone_load", "zone_production"]].tolist() == [7500, 0]
    assert written.table("reference_positions")["mw"].tolist() == [-100.5, 2000]
    assert written.table("external_constraints")["constraint_reasoning"].tolist() == ["Voltage"]
    assert list(written.table("gsk_weights")) == ["period", "scenario", "zone", "tso", "weight"]
    assert "hidden note" not in written.text()


def test_a_gap_in_a_table_is_a_missing_cell(report, small_run):
    tables = {
        "zone_forecasts": "zone,vertical_load\nAT,7500\n",
        "reference_positions": "zone,power\nAT,100\n",
    }
    written = report("publication", small_run(tables))
    assert written.statuses["publish_load"] == "partly missing"
    assert written.statuses["publish_production"] == "missing"
    assert "Missing in rows of reference_positions: mw." in written.text()
    rows = written.page.xpath("//table[@data-file='forecasts_zone.csv']/tbody/tr")
    assert [row[-1].text for row in rows] == ["7,500.0", "missing", "missing"]


NEW_ITEMS = """
add:
  rules:
    headroom: {title: Margin over 100 MW, per: cnec, unit: MW, formula: ram - 100 * MW}
  reports:
    publish_headroom: {report: publication, title: Headroom, file: cnecs, data: [headroom]}
    tight_rows:
      {report: scarcity, title: Tight, where: [headroom < 0], data: [headroom, r_amr, ptdf]}
repeal: [publish_maxbex]
"""


def test_an_invented_amendment_adds_and_repeals_items_and_kinds(report, small_run, tmp_path):
    run = small_run(amendments=[str(amendment(tmp_path, "headroom", NEW_ITEMS))])
    published = report("publication", run)
    rows = published.table("cnecs")
    assert np.allclose(rows["headroom"], rows["ram"] - 100)
    assert not (published.folder / "maxbex.csv").exists()

    # L1 direct: F0 = 640 - (0.5 * 100 + 0.1 * 200) = 570, and RAM = 692.82 - 50 - 570.
    invented = report("scarcity", run)
    (tight,) = invented.table("tight_rows").to_dict("records")
    assert (tight["cnec"], tight["direction"], tight["r_amr"], tight["ptdf_CZ"]) == (
        "L1",
        "direct",
        0.1,
        -0.5,
    )
    assert tight["headroom"] == pytest.approx(72.8203 - 100, abs=1e-4)
    assert invented.text("//h1") == "Scarcity report"


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ("where: [rma > 0]", "`rma` is not defined"),
        ("where: [ram]", "true or false"),
        ("where: [ptdf > 0]", "several values a row"),
        ("by: [owner]", "`owner` is not defined"),
    ],
)
def test_faulty_rows_of_an_item_are_refused_before_the_run(cli, tmp_path, fields, cause):
    body = f"add:\n  odd: {{report: publication, title: Odd, data: [ram], {fields}}}\n"
    done = cli(
        "run", MONTHLY, "--amendment", amendment(tmp_path, "odd", body), "--out", tmp_path / "r"
    )
    assert done.status == 2 and "odd.yaml:5" in done.err and cause in done.err


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ("file: cnecs, where: [ram > 0]", "shares the file `cnecs`"),
        ("includes: validaton", "Did you mean `validation`"),
    ],
)
def test_a_faulty_item_is_refused_with_its_line(report, small_run, tmp_path, fields, cause):
    body = f"add:\n  odd: {{report: publication, title: Odd, data: [ram], {fields}}}\n"
    run = small_run(amendments=[str(amendment(tmp_path, "odd", body))])
    said = report("publication", run, status=2).err
    assert "odd.yaml:5" in said
    assert cause in said


def test_a_fallback_publishes_its_own_parameters(cli, report, small_run, tmp_path):
    basis = small_run(timeframe="yearly", period="2027")
    study = small_study(tmp_path / "failed", {"allocated": "from,to,mw\nAT,CZ,40\n"})
    cli("fallback", study, "--basis", basis, "--reason", "No model", "--out", tmp_path / "fallback")
    written = report("publication", tmp_path / "fallback")
    # L1 direct had the yearly minimum of 20% of 692.82 MW, and 0.5 * 40 MW has been sold since.
    first = written.table("fallback").iloc[0]
    assert (first["ram"], first["fallback_reason"]) == (
        pytest.approx(118.564, abs=1e-3),
        "No model",
    )
    assert written.table("cnecs")["fref"].isna().all()
    assert written.statuses["publish_parameters"] == "partly missing"
    assert "is a fallback, not a calculation" in written.text()


def test_fallback_ntcs_are_published_and_their_reductions_reported(cli, report, tmp_path):
    tables = {
        "ntc": "from,to,mw\nAT,CZ,300\nCZ,AT,0\nAT,DE,500\nDE,AT,500\n",
        "ntc_validation": "from,to,tso,reduction,reason,justification\nAT,DE,T1,120,security,Why\n",
        "cnecs": SMALL["cnecs"],
    }
    study, run = small_study(tmp_path / "s", tables, methodology="core-lt-2020"), tmp_path / "run"
    assert cli("fallback", study, "--reason", "No model", "--out", run).status == 0
    ntcs = report("publication", run).table("fallback").set_index(["from", "to"])["validated_ntc"]
    assert ntcs.to_dict() == {
        ("AT", "CZ"): 300,
        ("AT", "DE"): 380,
        ("CZ", "AT"): 0,
        ("DE", "AT"): 500,
    }
    assert "There is 1 reduction of a fallback NTC" in report("validation", run).finding
    closed = report("monitoring", run).table("no_fallback_capacity")
    assert closed[["from", "to"]].to_numpy().tolist() == [["CZ", "AT"]]
