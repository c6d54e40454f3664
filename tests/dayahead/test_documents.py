"""What the exchange documents give a day-ahead study, and `init` and `check` for one."""

import shutil

import pytest
import yaml

import flowledger
from dayahead.continent import Values
from flowledger.errors import InputError
from formats.made import (
    BE,
    DAY,
    FILES,
    GRID,
    OTHER_KEYS,
    at,
    block,
    critical,
    f301,
    glsk,
    read,
    series,
    study,
    write,
)

LINE, TIE = "BNORD11 /BSUD_11 /1", "FSUD_111/DIDLE11 /1"
IMAX = "<imaxA>1000</imaxA>"
FMAX = 3**0.5 * 400
REDUCED = "<CVA>10</CVA><IVA>30</IVA><IVAJustification>Wind</IVAJustification>"
BRANCHES = f301(
    critical("LOW", LINE, limit=f"{IMAX}<minRAMfactor>35</minRAMfactor><MNEC>true</MNEC>"),
    critical("CUT", "DIDLE11 /FSUD_111/1", limit=f"{IMAX}{REDUCED}<Fmax>650</Fmax>"),
    critical("RATED", TIE, limit="<Fmax>500</Fmax><minRAMfactor>0</minRAMfactor>"),
    critical("WATCHED", LINE, "OPPOSITE", f"{IMAX}<MNEC>true</MNEC>", cnec="false"),
    critical("IDLE", LINE, cnec="false"),
)


def day_ahead(folder, files=None, tables=None, **fields):
    head = {"methodology": "ce-da-2026", "timeframe": "day-ahead", "period": "2027-03-03"}
    return study(folder, files, tables, **head | fields)


def said(run, check):
    return " ".join(run.findings.query("check == @check")["message"])


def test_an_f301_gives_roles_factors_reductions_and_fmax(tmp_path):
    run = flowledger.run(day_ahead(tmp_path, {"f301.xml": BRANCHES}, {"validation": "f301.xml"}))
    rows = run.cnecs.set_index("cnec")
    assert rows["role"].to_dict() == {
        "LOW": "both",
        "CUT": "cnec",
        "RATED": "cnec",
        "WATCHED": "mnec",
    }
    assert not rows["selected"]["WATCHED"]
    assert rows.loc["CUT", ["direction", "cva", "iva"]].tolist() == ["opposite", 10, 30]
    assert rows["fmax"][["CUT", "RATED"]].tolist() == pytest.approx([FMAX, 500])
    assert "650 MW" in said(run, "stated_fmax_follows_imax")
    factors = Values(tmp_path).scope.value("cnec_r_amr")
    assert dict(zip(rows.index, factors, strict=True)) == {
        "CUT": 0.7,
        "LOW": 0.35,
        "RATED": 0,
        "WATCHED": 0.7,
    }
    assert not said(run, "unread_field") + said(run, "validation_justified")


def test_reductions_that_are_not_asked_for_get_a_warning(tmp_path):
    findings = read(day_ahead(tmp_path, {"f301.xml": BRANCHES}), "cnecs", "cnec")[1]
    assert "unless `validation` names it too: CVA, IVA" in findings["unread_field"]


def test_a_long_term_version_still_reads_none_of_these(tmp_path):
    rows, findings = read(study(tmp_path, {"f301.xml": BRANCHES}), "cnecs", "cnec")
    assert sorted(name for (name,) in rows) == ["CUT", "LOW", "RATED"]
    assert "CVA, IVA, Fmax, minRAMfactor" in findings["unread_field"]


def test_a_factor_over_100_is_refused(tmp_path):
    text = f301(critical("C", LINE, limit=f"{IMAX}<minRAMfactor>700</minRAMfactor>"))
    with pytest.raises(InputError, match=r"f301.xml:\d+.*out of range"):
        read(day_ahead(tmp_path, {"f301.xml": text}), "cnecs", "cnec")


def test_the_key_of_a_zone_outside_the_region_counts_in_f0_all(tmp_path):
    def f0_all(name, zones, *keys):
        files = {
            "glsk.xml": glsk(series(BE, block({"BNORD11": 1})), *keys),
            "f301.xml": f301(critical("C", TIE)),
        }
        folder = day_ahead(tmp_path / name, files, {"exchanges": None}, zones=zones)
        return Values(folder).rows("f0_all")["C"]

    inside = f0_all("inside", ["BE", "DE", "FR"], *OTHER_KEYS)
    assert f0_all("given", ["BE", "DE"], *OTHER_KEYS) == pytest.approx(inside)
    other = series("10YFR-RTE------C", block({"FSUD_111": 1}))
    assert abs(f0_all("other", ["BE", "DE"], OTHER_KEYS[0], other) - inside) > 1


@pytest.mark.parametrize("fault", ["grid", "f301.xml", "glsk.xml"])
def test_a_time_unit_that_its_files_cannot_serve_fails_alone(tmp_path, cli, fault):
    scenarios = at(*(f"2027-03-03T{hour}:00+01:00" for hour in (10, 11, 12)))
    files = {}
    if fault == "grid":
        scenarios[2]["grid"] = "absent.uct"
    else:
        files[fault] = FILES[fault].replace(DAY, "2027-03-02T23:00Z/2027-03-03T11:00Z")
    run = flowledger.run(day_ahead(tmp_path, files, scenarios=scenarios))
    assert {"s1", "s2"} <= set(run.cnecs["scenario"])
    about_it = " ".join(run.findings.query("scenario == 's3'")["message"])
    assert ("absent.uct" if fault == "grid" else "has nothing for scenario `s3`") in about_it
    checked = cli("check", tmp_path)
    assert (checked.status, checked.out.endswith("get a fallback: s3.\n")) == (0, True)


@pytest.mark.parametrize("shortened", ["document", "series"])
def test_a_time_unit_that_the_programme_lacks_fails_alone(tmp_path, cli, shortened):
    scenarios = at("2027-03-03T10:00+01:00", "2027-03-04T10:00+01:00")
    longer = "2027-03-02T23:00Z/2027-03-04T23:00Z"
    files = {name: FILES[name].replace(DAY, longer) for name in ("glsk.xml", "f301.xml")}
    files["f110.xml"] = FILES["f110.xml"].replace(DAY, longer, shortened == "series")
    study = day_ahead(tmp_path, files, scenarios=scenarios)
    causes = flowledger.run(study).time_units["cause"].tolist()
    assert causes[0] == ""
    assert f"the {shortened} " in causes[1]
    assert "has nothing for scenario `s2`" in causes[1]
    assert cli("check", study).out.endswith("get a fallback: s2.\n")


def test_a_zone_of_nodes_in_another_case_is_refused(tmp_path):
    study = day_ahead(tmp_path, {"nodes.csv": "node,zone\nDIDLE11,De\n"}, {"nodes": "nodes.csv"})
    with pytest.raises(InputError, match=r"nodes.csv:2.*\nDid you mean `DE`"):
        flowledger.run(study)


def test_documents_for_another_day_are_refused(tmp_path):
    with pytest.raises(InputError, match="has nothing for scenario"):
        flowledger.run(day_ahead(tmp_path, scenarios=at("2027-03-04T10:00Z", "2027-03-04T11:00Z")))


def test_init_tells_the_repeated_hour_apart_and_finds_the_period(tmp_path, cli):
    names = ["20271031_0230_2D7_UX0.uct", "20271031_B230_2D7_UX0.uct", "20271101_0030_2D1_UX0.uct"]
    keys = {"glsk.xml": FILES["glsk.xml"], "harmonised_gsk.csv": "zone\nNL\n"}
    write(tmp_path, dict.fromkeys(names, GRID) | keys | {"f.xml": BRANCHES})
    assert cli("init", tmp_path, "--timeframe", "day-ahead").status == 0
    draft = yaml.safe_load((tmp_path / "study.yaml").read_text())
    times = [each["time"] for each in draft["scenarios"]]
    assert times[:2] == ["2027-10-31T02:30+02:00", "2027-10-31T02:30+01:00"]
    assert draft["period"] == "2027-Q4"
    assert draft["zones"] == ["BE", "DE", "FR", "NL"]
    assert draft["tables"]["validation"] == "f.xml"
    assert "exchanges" not in draft["tables"]


def test_check_looks_up_what_only_the_net_positions_need(tmp_path, cli):
    files = {"nodes.csv": "node,zone\nDWEST11,NL\nDIDLE11,NL\n"}
    outcome = cli("check", day_ahead(tmp_path, files, {"nodes": "nodes.csv"}))
    assert outcome.status == 2
    assert "zone DE has no node in service" in outcome.out


def test_the_public_day_runs_from_its_folder(shared_data, tmp_path, cli):
    folder = tmp_path / "day"
    shutil.copytree(shared_data / "core-formats" / "day-20210723", folder)
    folder.chmod(0o700)
    cli("init", folder, "--methodology", "ce-da-2026", "--timeframe", "day-ahead")
    draft = folder / "study.yaml"
    draft.write_text(draft.read_text().replace("ALEGRO: FILL_IN", "ALEGRO: 1000"))
    assert cli("check", folder).status == 0
    (row,) = flowledger.run(folder).cnecs.itertuples()
    assert (row.fmax, row.frm) == (pytest.approx(3**0.5 * 0.95 * 5000 * 0.4), 50)
    assert row.imax_method == "seasonal"
    assert row.ram + row.f_uaf >= 0.7 * row.fmax - 1e-6


def test_check_reads_the_tables_of_the_coordinated_validation(tmp_path, cli):
    files = {"own.csv": "circumstance,hub,mw\nwind,DE,100\nwind,FR,-10\n"}
    computed = {"coordinated_validation": "computed"}
    study = day_ahead(tmp_path, files, {"circumstances": "own.csv"}, parameters=computed)
    assert "add up to 90 MW" in cli("check", study).out
