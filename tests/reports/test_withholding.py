import hashlib
import hmac
import stat
import subprocess
import zipfile

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowledger.render.reports.veil import WITHHELD, Names
from studies import amendment, small_study

SECRET = "a secret of some length"
NAMES = ["Kappa7", "Zebrastrasse", "Quokka", "Nuclear plant feeder", "10T-XYZZY", "reactor"]
TABLES = {
    "cnecs": "cnec,branch,contingency,tso,direction,imax,u_ref,name,eic,withheld\n"
    "Alpha,line 1,,T1,both,1000,400,Open line,10T-OPEN,\n"
    "Kappa7,Zebrastrasse 1,Quokka,T1,both,1000,400,Nuclear plant feeder,10T-XYZZY,yes\n"
    "Omega,line 2,Quokka,T2,both,1000,400,Line 2 after loss of QUOKKA,10T-2,no\n"
    "Omega_kappa7,line 2,,T2,both,1000,400,Other,10T-2,no\n"
    "Zeta,Zebrastrasse 1,,T1,direct,1000,400,Twin,10T-XYZZY,no\n",
    "flows": "cnec,direction,fref,ptdf_AT,ptdf_CZ,ptdf_DE\n"
    "Alpha,direct,640,0,-0.5,0.1\nKappa7,direct,900,0,0.1,0.6\nOmega,direct,10,0,0.3,0.2\n"
    "Omega_kappa7,direct,10,0,0.2,0.3\nZeta,direct,10,0,0.1,0.2\n",
    "validation": "cnec,direction,tso,reduction,reason,justification,circumstances\n"
    "Kappa7,direct,T1,5000,security,It feeds the reactor,When the reactor is off\n"
    "Alpha,direct,T1,20,voltage,Parallel to kappa7 and to ZEBRASTRASSE  1,Always\n",
    "external_constraints": "zone,direction,mw,reasoning\nAT,import,900,Protects Kappa7\n",
    "statements": "general_measures\nReinforce the nuclear plant feeder\n",
}
FIELDS = {
    "name": "Study of Kappa7",
    "scenarios": [{"id": "s1", "season": "spring"}, {"id": "without Quokka", "season": "spring"}],
}


def identifier(name, secret=SECRET):
    return "W-" + hmac.new(secret.encode(), name.encode(), hashlib.sha256).hexdigest()[:16]


@pytest.fixture
def secret(tmp_path):
    (tmp_path / "secret").write_text(SECRET + "\n")
    return tmp_path / "secret"


@pytest.fixture
def run(small_run):
    return small_run(TABLES, **FIELDS)


def leaks(folder):
    texts = []
    for path in folder.rglob("*"):
        texts.append(path.name.encode())
        if path.suffix == ".xlsx":
            with zipfile.ZipFile(path) as book:
                texts += [book.read(name) for name in book.namelist()]
        elif path.suffix == ".pdf":
            texts.append(subprocess.check_output(["pdftotext", path, "-"]))
        else:
            texts.append(path.read_bytes())
    return [name for name in NAMES if name.lower().encode() in b" ".join(texts).lower()]


@pytest.mark.parametrize(
    ("kind", "form"),
    [
        *((kind, "html") for kind in ("publication", "monitoring", "base-case", "derivation")),
        ("publication", "xlsx"),
        ("validation", "xlsx"),
    ],
)
def test_no_withheld_name_is_anywhere_in_the_folder(report, run, secret, kind, form):
    written = report(kind, run, "--secret", secret, "--format", form)
    assert leaks(written.folder) == []
    assert any(identifier("Kappa7") in path.read_text() for path in written.folder.glob("*.csv"))


def test_a_regulator_can_have_the_real_names_but_the_public_cannot(report, run):
    written = report("validation", run, "--real-names")
    assert {"Kappa7", "Zebrastrasse", "Quokka", "reactor"} <= set(leaks(written.folder))
    assert "Not for publication" in written.text()
    assert "is for the public" in report("publication", run, "--real-names", status=2).err


def test_the_rest_is_published_and_the_key_joins_it(report, run, secret):
    written = report("publication", run, "--secret", secret)
    rows = written.table("cnecs")
    hidden = [identifier("Kappa7"), identifier("Omega_kappa7")]
    assert set(rows["cnec"]) == {"Alpha", "Omega", "Zeta", *hidden}
    assert rows[["scenario", "cnec"]].equals(
        rows[["scenario", "cnec"]].sort_values(["scenario", "cnec"])
    )
    named = rows.drop_duplicates("cnec").set_index("cnec")
    assert named.loc[hidden[0], ["name", "eic", "tso"]].tolist() == [hidden[0], hidden[0], "T1"]
    assert named.loc["Omega", "name"] == f"Line 2 after loss of {WITHHELD}"
    assert named.loc["Zeta", "eic"] == WITHHELD
    reduced = written.table("validation").drop_duplicates("cnec").set_index("cnec")
    assert reduced.loc[hidden[0], ["validating_tso", "validation_reason"]].tolist() == [
        "T1",
        "security",
    ]
    assert set(written.table("withheld")["cnec"]) == set(hidden)
    assert "Zeta is on the branch of a withheld CNEC" in written.err
    # A line's number in the study would tell where the name stands in the alphabet.
    assert not any("cnecs.csv:" in text for text in written.derivations["texts"])

    path = written.folder.with_name(f"{written.folder.name}-key.csv")
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    key = pd.read_csv(path).set_index("published_as")
    assert set(key.index) == set(rows["cnec"])
    assert key.loc[hidden[0], ["cnec", "name", "branch"]].tolist() == [
        "Kappa7",
        "Nuclear plant feeder",
        "Zebrastrasse 1",
    ]


def test_identifiers_follow_the_secret_and_not_the_run(report, small_run, secret, tmp_path):
    def withheld(run, file):
        written = report("publication", run, "--secret", file, "--format", "xlsx")
        return set(written.table("withheld")["cnec"])

    yearly = small_run(TABLES, timeframe="yearly", period="2028", methodology="core-lt-2020")
    (tmp_path / "resaved").write_text(SECRET + "\r\n", encoding="utf-16")
    (tmp_path / "other").write_text(SECRET.upper())
    first = withheld(small_run(TABLES), secret)
    assert first == withheld(yearly, tmp_path / "resaved")
    assert not first & withheld(yearly, tmp_path / "other")


def test_a_mark_in_one_run_holds_in_all_of_a_report(report, small_run, run, secret):
    unmarked = TABLES | {"cnecs": TABLES["cnecs"].replace(",yes", ",")}
    later = small_run(unmarked, period="2027-04")
    assert leaks(report("validation", later, run, "--secret", secret).folder) == []


def test_what_an_amendment_publishes_is_veiled_too(report, small_run, secret, tmp_path):
    data = "[branch, contingency, validation, cnecs]"
    body = f"add:\n  more: {{report: publication, title: More, data: {data}}}\n"
    run = small_run(TABLES, amendments=[str(amendment(tmp_path, "more", body))])
    assert leaks(report("publication", run, "--secret", secret).folder) == []


def test_a_cnec_that_is_called_by_a_number_blots_out_no_figure(report, small_run, secret):
    tables = {name: text.replace("Kappa7", "1000") for name, text in TABLES.items()}
    written = report("publication", small_run(tables), "--secret", secret)
    assert identifier("1000") in set(written.table("cnecs")["cnec"])
    assert (
        written.table("external_constraints")["constraint_reasoning"][0] == f"Protects {WITHHELD}"
    )
    assert "imax = 1000 A" in written.derivations["texts"]


def test_nothing_is_written_where_a_name_could_slip_out(cli, report, run, secret, tmp_path):
    assert "need a secret" in report("publication", run, status=2).err
    assert "--real-names" in report("derivation", run, "--format", "xlsx", status=2).err
    (tmp_path / "short").write_text("1234")
    assert "at least 16" in report("publication", run, "--secret", tmp_path / "short", status=2).err
    out, options = (
        tmp_path / "out",
        ["--kind", "publication", "--secret", secret, "--format", "xlsx"],
    )
    inside = cli("report", run, *options, "--out", out, "--key", out / "key.csv")
    assert (inside.status, out.exists()) == (2, False)
    over_secret = cli("report", run, *options, "--out", out, "--key", secret, "--force")
    assert (over_secret.status, secret.read_text().strip()) == (2, SECRET)
    (tmp_path / "out-key.csv").write_text("earlier")
    assert "already exists" in cli("report", run, *options, "--out", out).err
    assert ((tmp_path / "out-key.csv").read_text(), out.exists()) == ("earlier", False)


@pytest.mark.parametrize("marked", ["basis", "study"])
def test_a_fallback_withholds_what_is_marked(cli, report, small_run, secret, tmp_path, marked):
    unmarked = TABLES | {"cnecs": TABLES["cnecs"].replace(",yes", ",")}
    earlier, later = (TABLES, unmarked) if marked == "basis" else (unmarked, TABLES)
    basis, run = small_run(earlier, timeframe="yearly", period="2027"), tmp_path / "fallback"
    study = small_study(tmp_path / "failed", later)
    cli("fallback", study, "--basis", basis, "--reason", "Kappa7 diverges", "--out", run)
    assert "--secret" in report("publication", run, status=2).err
    assert leaks(report("publication", run, "--secret", secret).folder) == []


def test_a_name_is_matched_by_whole_words():
    names = Names(["C1", "AT-CZ 1", "CZ 1 north"])
    assert names.removed("C10 and AC1") == "C10 and AC1"
    assert names.removed("c1_at/cz-1 north, too") == f"{WITHHELD}_{WITHHELD}, too"


WORDS = st.lists(st.text("abÄß12", min_size=1, max_size=3), min_size=1, max_size=3)


@given(st.lists(WORDS, min_size=1, max_size=3), WORDS, WORDS, st.sampled_from(" -_/"))
def test_a_name_never_survives_in_a_text(names, before, after, joint):
    text = joint.join([*before, *names[0], *after]).upper()
    left = f"{joint}{Names(map(' '.join, names)).removed(text)}{joint}".casefold()
    assert not any(joint.join(["", *name, ""]).casefold() in left for name in names)
