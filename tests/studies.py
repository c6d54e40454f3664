"""Synthetic studies for the tests."""

import shutil
from pathlib import Path

import yaml

CASES = Path(__file__).parent / "cases"
MONTHLY, YEARLY = CASES / "monthly-from-flows", CASES / "yearly-from-grids"
VERSIONS = ["core-lt-2020", "core-lt-2021", "core-lt-2025"]

# Three zones in a line. With 1,000 A at 400 kV and no AC voltage, Fmax is 692.82 MW.
SMALL = {
    "borders": "from,to\nAT,CZ\nAT,DE\n",
    "cnecs": (
        "cnec,branch,tso,direction,imax,u_ref,frm\n"
        "L1,line 1,T1,both,1000,400,50\n"
        "L2,line 2,T2,both,1000,400,\n"
    ),
    "exchanges": "from,to,mw\nAT,CZ,100\nDE,AT,200\n",
    "flows": (
        "cnec,direction,fref,ptdf_AT,ptdf_CZ,ptdf_DE\n"
        "L1,direct,640,0,-0.5,0.1\n"
        "L2,direct,100,0,0.1,0.6\n"
    ),
}


def small_study(folder, tables=None, **fields):
    """Writes `SMALL` with some tables and fields changed. None leaves one out."""
    folder.mkdir(parents=True, exist_ok=True)
    tables = {name: text for name, text in (SMALL | (tables or {})).items() if text is not None}
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    study = {
        "format": 1,
        "name": "Synthetic",
        "methodology": "core-lt-2021",
        "timeframe": "monthly",
        "period": "2027-03",
        "zones": ["AT", "CZ", "DE"],
        "scenarios": [{"id": "s1", "time": "2027-03-03T10:30+01:00", "season": "spring"}],
        "tables": {name: f"{name}.csv" for name in tables},
    }
    _write(folder, study | fields)
    return folder


def copy_case(case, folder, tables=None, **fields):
    """Copies a reference case, with some tables and fields changed. None leaves one out."""
    shutil.copytree(case, folder, ignore=shutil.ignore_patterns("expected"))
    study = yaml.safe_load((folder / "study.yaml").read_text())
    for name, text in (tables or {}).items():
        study["tables"].pop(name, None)
        if text is not None:
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
            study["tables"][name] = f"{name}.csv"
    _write(folder, study | fields)
    return folder


def _write(folder, study):
    given = {key: value for key, value in study.items() if value is not None}
    (folder / "study.yaml").write_text(yaml.safe_dump(given, sort_keys=False), encoding="utf-8")


def amendment(folder, name, body, amends="core-lt-2021"):
    path = folder / f"{name}.yaml"
    path.write_text(f"amendment: {name}\ntitle: Invented\namends: {amends}\n{body}")
    return path


def row(run, cnec, direction="direct", scenario="s1"):
    return run.cnecs.set_index(["scenario", "cnec", "direction"]).loc[scenario, cnec, direction]


def findings(run, check):
    return run.findings[run.findings["check"] == check]
