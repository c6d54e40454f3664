import random

import pyarrow.parquet as pq
import pytest

from verify.forging import (
    LONG,
    WIDE,
    change_cell,
    change_parquet,
    differences,
    replace_text,
    reseal,
    rows_of,
    write_rows,
)


def test_it_goes_on_after_a_broken_seal(run, cli):
    ram = float(rows_of(run / "cnecs.csv")[2]["ram"])
    change_cell(run / "cnecs.csv", 2, "ram", 0.01)
    assert differences(cli("verify", run)) == [
        "cnecs.csv: the file does not match its hash",
        f"cnecs.csv: s1 L2 direct: ram is {ram + 0.01}, and recomputes to {ram}",
    ]


@pytest.mark.parametrize(
    ("file", "row", "column", "by", "named"),
    [
        ("cnecs", 5, "ram", 0.01, "s2 L1 opposite"),
        ("cnecs", 0, "f0", 2e-13, "s1 L1 direct"),
        ("cnecs", 0, "ptdf_DE", 1e-9, "s1 L1 direct"),
        ("cnecs", 1, "selected", "false", "s1 L1 opposite"),
        ("cnecs", 0, "presolved", "false", "s1 L1 direct"),
        ("cnecs", 0, "fmax", "", "s1 L1 direct"),
        ("cnecs", 0, "tso", "T2", "s1 L1 direct"),
        ("limits", 1, "ram", -0.01, "s1 DE:export"),
        ("domain", 0, "ram", 0.01, "s1 L1 direct"),
        ("maxbex", 1, "mw", 0.01, "AT>DE"),
        ("maxbex", 1, "mw", "inf", "AT>DE"),
        ("net_positions", 2, "min", 0.01, "DE"),
        ("findings", 0, "severity", "error", "s1 L1 direct"),
        ("findings", 0, "message", "All is well.", "s1 L1 direct"),
    ],
)
def test_a_changed_cell_with_hashes_to_fit(run, cli, file, row, column, by, named):
    change_cell(run / f"{file}.csv", row, column, by)
    reseal(run)
    (line,) = differences(cli("verify", run))
    assert line.startswith(f"{file}.csv: ") and f"{named}: {column} is " in line


def test_any_number_of_any_result_is_held(run, cli):
    chance = random.Random(4)
    for name in ("cnecs", "limits", "domain", "maxbex", "net_positions") * 3:
        path = run / f"{name}.csv"
        before, rows = path.read_bytes(), rows_of(path)
        row = chance.randrange(len(rows))
        column = chance.choice([c for c, cell in rows[row].items() if cell[:1].isdigit()])
        change_cell(path, row, column, chance.choice([0.01, -0.01]))
        reseal(run)
        (line,) = differences(cli("verify", run))
        assert line.startswith(f"{name}.csv") and f": {column} is " in line
        path.write_bytes(before)


@pytest.mark.parametrize(
    ("file", "change", "said"),
    [
        ("cnecs", lambda rows: rows[1:], "s1 L1 direct: the row is missing"),
        ("cnecs", lambda rows: [*rows, rows[0]], "s1 L1 direct: the row does not follow"),
        ("cnecs", lambda rows: rows[::-1], "the rows are in another order"),
        ("domain", lambda rows: rows[1:], "s1 L1 direct: the row is missing"),
        ("findings", lambda rows: [*rows, rows[0] | {"check": "grid"}], "does not follow"),
        ("limits", lambda rows: [row | {"bonus": 1} for row in rows], "the rules: bonus"),
        ("maxbex", lambda rows: [{"mw": row["mw"]} for row in rows], "missing: from, to"),
        ("domain", lambda rows: [{"ram": row["ram"]} for row in rows], "missing: constraint"),
        ("maxbex", lambda rows: [rows[0] | {"mw": "much"}], "line 2"),
    ],
)
def test_changed_rows_and_columns(run, cli, file, change, said):
    write_rows(run / f"{file}.csv", change(rows_of(run / f"{file}.csv")))
    reseal(run)
    (line,) = differences(cli("verify", run))
    assert line.startswith(f"{file}.csv") and said in line


def test_a_finding_cannot_be_dropped(run, cli):
    lines = (run / "findings.csv").read_text().splitlines(keepends=True)
    (run / "findings.csv").write_text("".join(lines[:1] + lines[2:]))
    reseal(run)
    (line,) = differences(cli("verify", run))
    assert line.endswith("s1 L1 direct: the row is missing")


@pytest.mark.parametrize(
    ("column", "by", "said"),
    [
        ("amr", 0.01, "s1 L1 direct: amr is "),
        ("ptdf[CZ]", 1e-15, "s1 L1 direct, hub CZ: ptdf is "),
        ("frm#0", 1, "s1 L1 direct: the branch frm#0 is 1, and recomputes to 0"),
        ("imax@", 1, "s1 L1 direct: the origin of imax is 3, and recomputes to 2"),
        ("cnec", "L0", "its members of `cnec` are not the study's: `L0`"),
    ],
)
def test_a_changed_trace(run, cli, column, by, said):
    change_parquet(run / WIDE, 0, column, by)
    reseal(run)
    (line,) = differences(cli("verify", run))
    assert line.startswith(WIDE) and said in line


def test_a_changed_parameter_in_the_trace(run, cli):
    row = pq.read_table(run / LONG)["quantity"].to_pylist().index("r_amr")
    change_parquet(run / LONG, row, "number", 0.25)
    reseal(run)
    assert differences(cli("verify", run)) == [
        f"{LONG}: s1, tso T1: r_amr is 0.35, and recomputes to 0.1"
    ]


def test_a_trace_cannot_show_other_readers_other_names(run, cli):
    table, swap = pq.read_table(run / WIDE), {"ram": "fmax", "fmax": "ram"}
    pq.write_table(table.rename_columns([swap.get(n, n) for n in table.column_names]), run / WIDE)
    reseal(run)
    assert differences(cli("verify", run)) == [f"{WIDE}: s1: this file or {LONG} is damaged"]


def test_a_ram_changed_in_the_trace_and_in_every_result(run, cli):
    change_parquet(run / WIDE, 0, "ram", 0.01)
    for name in ("cnecs", "domain"):
        change_cell(run / f"{name}.csv", 0, "ram", 0.01)
    reseal(run)
    lines = differences(cli("verify", run))
    assert [line.split(": ")[0] for line in lines] == ["cnecs.csv", "domain.csv", WIDE]
    assert all("s1 L1 direct: ram is" in line for line in lines)


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("inputs/flows.csv", "640", "640.01", "cnecs.csv: s1 L1 direct: fref is 640, and"),
        ("inputs/flows.csv", "640", "much", "cannot be recomputed: flows.csv:2"),
        ("inputs/study.yaml", "name: Synthetic", "name: Other", "study.name is `Synthetic`"),
        ("rules/base/04-05-margin-and-fmax.yaml", "sqrt(3) * imax", "1.7 * imax", ": fmax is 692"),
    ],
)
def test_changed_inputs_and_rules(run, cli, file, old, new, said):
    replace_text(run / file, old, new)
    reseal(run)
    assert said in "\n".join(differences(cli("verify", run)))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda m: m["parameters"].update(r_amr=0.7), "parameters.r_amr is 0.7, and recomputes"),
        (lambda m: m["parameters"].pop("r_amr"), "parameters.r_amr is missing"),
        (lambda m: m.update(methodology="core-lt-2025"), "methodology is `core-lt-2025`"),
        (lambda m: m.update(amendments=["other"]), "amendments is"),
        (lambda m: m.update(process="fallback"), "process is `fallback`"),
        (lambda m: m.update(slack=["N1"]), "slack is"),
        (lambda m: m.update(approved=True), "approved does not follow"),
        (lambda m: m["scenarios"][1].update(season="summer"), "scenarios[1].season is `summer`"),
        (lambda m: m["domain"]["market"].update(tolerance=5), "domain.market.tolerance is 5"),
        (lambda m: m["overrides"].append(["r_amr", 0.15]), "s1 L1 direct: amr is"),
        (lambda m: m["overrides"].append(["r_amr", [{}]]), "cannot be recomputed"),
        (lambda m: m["layout"]["traces"].pop("s2"), "layout.traces.s2 is missing"),
        (lambda m: m["layout"]["results"].pop("maxbex"), "layout.results.maxbex is missing"),
        (lambda m: m["files"].pop("cnecs.csv"), "cnecs.csv: the manifest has no hash"),
    ],
)
def test_a_changed_manifest(run, cli, change, said):
    reseal(run, change)
    assert said in "\n".join(differences(cli("verify", run)))


def test_a_digest_that_does_not_fit(run, cli):
    replace_text(run / "manifest.json", '"name": "flowledger"', '"name": "other"')
    (line,) = differences(cli("verify", run))
    assert line.startswith("manifest.json: digest is")


@pytest.mark.parametrize("file", ["cnecs.csv", "inputs/flows.csv"])
def test_an_honest_file_cannot_hide_behind_a_false_one(run, cli, file):
    def redirect(manifest):
        layout = manifest["layout"]
        for each in (*layout["results"].values(), *layout["inputs"]):
            each["file"] = "honest.csv" if each["file"] == file else each["file"]

    (run / "honest.csv").write_bytes((run / file).read_bytes())
    change_cell(run / file, 0, "fref", 50)
    reseal(run, redirect)
    lines = "\n".join(differences(cli("verify", run)))
    assert f"{file}: the file is no part of the run" in lines and "is `honest.csv`" in lines


@pytest.mark.parametrize("resealed", [False, True])
@pytest.mark.parametrize(
    "file", ["domain.csv", "findings.csv", LONG, "inputs/flows.csv", "rules/base/14-ram.yaml"]
)
def test_a_missing_file(run, cli, file, resealed):
    (run / file).unlink()
    if resealed:
        reseal(run)
    assert f"{file}: the file is missing" in differences(cli("verify", run))


@pytest.mark.parametrize("resealed", [False, True])
def test_an_extra_file(run, cli, resealed):
    (run / "trace" / ".note").write_text("Approved")
    if resealed:
        reseal(run)
    assert differences(cli("verify", run)) == ["trace/.note: the file is no part of the run"]


def test_any_file_cut_short_is_a_difference(run, cli):
    rules = ["rules/base/methodology.yaml", "rules/base/14-ram.yaml"]
    for name in ("cnecs.csv", "findings.csv", WIDE, LONG, "inputs/study.yaml", *rules):
        before = (run / name).read_bytes()
        for size in (0, len(before) // 2):
            (run / name).write_bytes(before[:size])
            assert f"{name}: the file does not match its hash" in differences(cli("verify", run))
        (run / name).write_bytes(before)


def test_long_lists_are_cut_and_counted(run, cli):
    replace_text(run / "inputs/cnecs.csv", ",1000,", ",1001,")
    reseal(run)
    short, whole = (differences(cli("verify", run, *more)) for more in ([], ["--all"]))
    listed, every = ([line for line in each if line.startswith("cnecs")] for each in (short, whole))
    assert listed[:20] == every[:20]
    assert listed[20].startswith(f"cnecs.csv: and {len(every) - 20} more, in imax, fmax")
    assert f"NOT verified: {len(whole)} differences." in cli("verify", run).out
