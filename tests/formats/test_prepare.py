"""`flowledger init` and `flowledger check`."""

import re

import pytest
import yaml

from flowledger.grid.solver import Solver
from formats.made import (
    BE,
    FILES,
    GRID,
    OTHER_KEYS,
    block,
    critical,
    f301,
    glsk,
    series,
    study,
    write,
)
from studies import MONTHLY, SMALL, YEARLY, copy_case, small_study


def places(outcome):
    assert outcome.status == 2
    return re.findall(r"^([\w.]+(?::\d+)?): ", outcome.out, re.MULTILINE)


def test_from_a_folder_to_a_run(tmp_path, cli):
    files = {name: text for name, text in FILES.items() if name != "grid.uct"}
    extra = {
        "20270303_1230_FO3_UX0.uct": GRID,
        "notes.txt": "x",
        "cut.xml": FILES["glsk.xml"][:150],
    }
    folder = write(tmp_path / "day", files | extra)
    drafted = cli("init", folder)
    assert (
        drafted.status == 0 and "notes.txt is not used" in drafted.err and "cut.xml" in drafted.err
    )
    text = (folder / "study.yaml").read_text()
    marked = [
        f"study.yaml:{n}" for n, line in enumerate(text.splitlines(), 1) if ": FILL_IN" in line
    ]
    assert places(cli("check", folder)) == marked and len(marked) == 4
    assert cli("run", folder, "--out", tmp_path / "run").status == 2

    for value in ("core-lt-2020", "monthly", "2027-03", "700"):
        text = text.replace(": FILL_IN", f": {value}", 1)
    (folder / "study.yaml").write_text(text)
    fields = yaml.safe_load(text)
    assert fields["zones"] == ["BE", "DE", "FR"]
    assert fields["scenarios"][0]["time"] == "2027-03-03T12:30+01:00"
    assert cli("check", folder).status == 0
    assert cli("run", folder, "--out", tmp_path / "run").status == 0

    again = cli("init", folder)
    assert again.status == 2 and "already exists" in again.err
    assert (folder / "study.yaml").read_text() == text


def test_a_draft_from_tables_and_a_time_in_the_repeated_hour(tmp_path, cli):
    files = {f"{name}.csv": text for name, text in SMALL.items()} | {
        "20271031_0230_FO7_UX0.uct": GRID
    }
    assert cli("init", write(tmp_path, files), "--timeframe", "monthly").status == 0
    fields = yaml.safe_load((tmp_path / "study.yaml").read_text())
    assert fields["zones"] == ["AT", "CZ", "DE"] and sorted(fields["tables"]) == sorted(SMALL)
    assert fields["scenarios"][0]["time"] == "FILL_IN"


def test_an_empty_folder_gets_no_draft(tmp_path, cli):
    assert cli("init", tmp_path).status == cli("init", tmp_path / "absent").status == 2
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("case", [MONTHLY, YEARLY], ids=["flows", "grids"])
def test_a_sound_study_has_no_problem_and_nothing_is_solved(case, cli, monkeypatch):
    for method in ("flows", "sensitivities"):
        monkeypatch.delattr(Solver, method)
    outcome = cli("check", case)
    assert outcome.status == 0 and outcome.out.startswith("No problem")


def test_faults_of_several_tables_and_rows_at_once(tmp_path, cli):
    tables = {
        "cnecs": SMALL["cnecs"]
        + "L3,l,T1,both,many,400,\nL4,l,T1,sideways,900,400,\nL5,l,T1,both,900,-4,\n",
        "exchanges": "from,to,mw\nAT,CZ,much\nDE,XX,1\nDE,AT,\n",
        "validation": "cnec,direction,tso,reduction,reason,justification\n"
        "L3,direct,T1,5,security,x\n",
    }
    folder = small_study(tmp_path, tables, parameters={"r_amrr": 0.2, "voltage_floor": 7})
    assert places(cli("check", folder)) == [
        *(f"cnecs.csv:{line}" for line in (4, 5, 6)),
        *(f"exchanges.csv:{line}" for line in (2, 3, 4)),
        *(f"study.yaml:{line}" for line in (21, 22)),
    ]


def test_missing_files_do_not_hide_other_faults(tmp_path, cli):
    folder = small_study(tmp_path, {"cnecs": SMALL["cnecs"].replace("1000", "x")})
    for name in ("borders.csv", "flows.csv"):
        (folder / name).unlink()
    outcome = cli("check", folder)
    assert places(outcome)[:2] == ["cnecs.csv:2", "cnecs.csv:3"] and len(places(outcome)) == 4
    assert "More may show" in outcome.out


def test_a_parameter_that_is_needed_only_after_the_load_flow(tmp_path, cli):
    folder = copy_case(YEARLY, tmp_path / "s", parameters={})
    outcome = cli("check", folder, "--methodology", "core-lt-2025")
    assert outcome.status == 2 and "`splitting_factor` is not set" in outcome.out


def test_every_unknown_name_of_documents_and_tables(tmp_path, cli):
    files = {
        "f301.xml": f301(*(critical(f"C{n}", f"BNORD11 /BSUD_11 /{n}") for n in (1, 2, 3))),
        "glsk.xml": glsk(series(BE, block({"BGONE11": 1, "BLOST11": 1})), *OTHER_KEYS),
    }
    assert places(cli("check", study(tmp_path, files))) == [
        "f301.xml:11",
        "f301.xml:17",
        "glsk.xml:5",
        "glsk.xml:6",
    ]
    files = {
        "c.csv": "cnec,branch,tso,direction,imax,u_ref,contingency\nA,no,T,both,900,400,\n"
        "B,nor,T,both,900,400,CO\n",
        "co.csv": "contingency,element\nCO,gone\n",
    }
    folder = study(tmp_path, files, {"cnecs": "c.csv", "contingencies": "co.csv"}, slack="nowhere")
    assert places(cli("check", folder))[:3] == ["c.csv:2", "c.csv:3", "co.csv:2"]
    assert "has no node `nowhere`" in cli("check", folder).out


def test_a_faulty_link_hides_no_other_document(tmp_path, cli):
    files = {"f301.xml": f301(critical("C", "BNORD11 /BSUD_11 /4")), "glsk.xml": glsk(*OTHER_KEYS)}
    outcome = cli("check", study(tmp_path, files, {"hvdc": "hubs.xml"}))
    assert places(outcome)[:2] == ["f301.xml:5", "hubs.xml:4"]
    assert "no GLSK document has a key for BE" in outcome.out
