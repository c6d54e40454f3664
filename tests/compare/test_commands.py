import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from browser import visit
from flowledger.analysis.compare.comparison import compare
from flowledger.analysis.compare.slices import slices
from flowledger.errors import InputError
from flowledger.render.comparison import runs as pages
from flowledger.runs.folder import Folder
from studies import MONTHLY, SMALL, VERSIONS, amendment, small_study

KEYS = ["scenario", "cnec", "direction"]
FMAX = 3**0.5 * 400
HOSTILE = "<img src=x onerror=alert(1)></script>"


def expected(version, name, keys):
    return pd.read_csv(MONTHLY / "expected" / version / f"{name}.csv").set_index(keys)


def two_runs(cli, folder, a, b, *options):
    for name, study, own in (("a", a, ()), ("b", b, options)):
        assert cli("run", study, "--out", folder / f"run-{name}", *own).status == 0
    return folder / "run-a", folder / "run-b"


def test_files_agree_with_the_reference(cli, monthly_runs, tmp_path):
    first, second = VERSIONS[1:]
    done = cli("compare", monthly_runs[first], monthly_runs[second], "--out", tmp_path / "c")
    assert done.status == 0 and done.out.splitlines()[-1] == str(tmp_path / "c" / "index.html")
    assert "The only cause is the amendment core-lt-2025/benchmark (proposal)" in done.out
    files = {path.stem: pd.read_csv(path) for path in (tmp_path / "c").glob("*.csv")}
    assert list(files["attribution"]) == [*KEYS, "cause", "delta"]
    assert list(files["differences"])[:6] == [*KEYS, "ram_a", "ram_b", "delta"]
    for name, file, keys, column, delta in (
        ("cnecs", "differences", KEYS, "ram", "delta"),
        ("maxbex", "maxbex", ["from", "to"], "mw", "delta"),
        ("net_positions", "net_positions", ["hub"], "max", "max_delta"),
    ):
        change = expected(second, name, keys)[column] - expected(first, name, keys)[column]
        assert (files[file].set_index(keys)[delta] - change).abs().max(skipna=False) < 1e-4
    old, new = (expected(version, "cnecs", KEYS) for version in (first, second))
    change = (new["ram"] - old["ram"])[old["selected"]]
    owners = pd.read_csv(MONTHLY / "cnecs.csv").groupby("cnec")["tso"].first()
    by_tso = change.groupby(owners[change.index.get_level_values("cnec")].to_numpy()).sum()
    assert files["by_tso"].set_index("tso")["delta"].to_dict() == pytest.approx(by_tso.to_dict())
    assert files["by_border"]["delta"].sum() == pytest.approx(change.sum())
    moved = files["movements"].dropna(subset="cnec").set_index(KEYS)["movement"]
    differs = new["presolved"][new["presolved"] != old["presolved"]]
    assert moved.to_dict() == differs.map({True: "enters", False: "leaves"}).to_dict()


def test_rows_count_for_the_border_that_loads_them_most(tmp_path, run):
    study = small_study(tmp_path / "s")
    found = compare(run(study), run(study, r_amr=0.3)).tables["by_border"].set_index("border")
    assert found["delta"].to_dict() == pytest.approx(
        {"AT>CZ": 0.3 * FMAX - (FMAX - 50 - 570), "AT>DE": 0, "CZ>AT": 0, "DE>AT": 0}
    )


def test_a_row_leaves_with_its_reason_and_cause(tmp_path, run):
    study = small_study(tmp_path / "s", {"flows": SMALL["flows"].replace("0.1,0.6", "0.1,0.3")})
    moved = compare(run(study), run(study, ptdf_threshold=0.4)).tables["movements"]
    assert set(moved["cnec"]) == {"L2"} and set(moved["movement"]) == {"leaves"}
    assert set(moved["list"]) == {"final list", "presolved domain"}
    assert moved["reason"].str.startswith("It is off the final list of B: ").all()
    assert moved["causes"].str.startswith("ptdf_threshold (2021 decision, Article 14(1)").all()


def test_a_limit_changes_with_its_cause(tmp_path, run):
    limit = "zone,direction,mw\nCZ,export,{}\n"
    a, b = (
        run(small_study(tmp_path / str(mw), {"external_constraints": limit.format(mw)}))
        for mw in (9000, 100)
    )
    tables = compare(a, b).tables
    assert tables["limits"][["delta", "causes"]].values.tolist() == [
        [-8900, "external_constraints.mw"]
    ]
    entering = tables["movements"].set_index("constraint").loc["CZ:export"]
    assert (entering["movement"], entering["reason"]) == ("enters", "Its RAM falls by 8900 MW.")


def test_slices_reach_as_far_as_a_linear_programme(monthly_runs):
    records = [Folder(monthly_runs[version]).record() for version in VERSIONS]
    (found,) = slices(records, ["FR:DE,AT:HU"])
    for version, corners in zip(VERSIONS, found.outlines, strict=True):
        rows = expected(version, "domain", "kind")
        loads = np.c_[rows["ptdf_FR"] - rows["ptdf_DE"], rows["ptdf_AT"] - rows["ptdf_HU"]]
        for way in np.random.default_rng(0).normal(size=(6, 2)):
            best = -linprog(-way, loads, rows["ram"], bounds=(None, None)).fun
            assert (corners @ way).max() == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize(
    ("tables", "fields", "says"),
    [
        ({}, {}, "changes on none of the 4 rows"),
        ({}, {"scenarios": [{"id": "other"}]}, "no row in common"),
        ({}, {"parameters": {"ptdf_threshold": 0.9}}, "gains 0 rows and loses 4"),
    ],
)
def test_runs_with_nothing_to_split_still_get_a_page(cli, tmp_path, tables, fields, says):
    studies = small_study(tmp_path / "a"), small_study(tmp_path / "b", tables, **fields)
    done = cli("compare", *two_runs(cli, tmp_path, *studies), "--out", tmp_path / "c")
    assert done.status == 0 and says in (tmp_path / "c" / "index.html").read_text()
    assert (
        tmp_path / "c" / "attribution.csv"
    ).read_text() == "scenario,cnec,direction,cause,delta\n"


def test_an_empty_domain_is_a_result(cli, tmp_path):
    study = small_study(tmp_path / "s")
    draft = amendment(tmp_path, "x", "replace:\n  ram: {formula: ram_bv - 900 * MW}\n")
    runs = two_runs(cli, tmp_path, study, study, "--amendment", draft)
    done = cli("compare", *runs, "--out", tmp_path / "c")
    assert done.status == 0 and "The domain of core-lt-2021 with x is empty." in done.out
    assert pd.read_csv(tmp_path / "c" / "maxbex.csv")["delta"].isna().all()


def test_bad_input_is_refused_and_nothing_is_written(cli, monthly_runs, tmp_path):
    a, b, out = monthly_runs[VERSIONS[0]], tmp_path / "b", tmp_path / "c"
    shutil.copytree(monthly_runs[VERSIONS[1]], b)
    assert "not a run folder" in cli("compare", a, MONTHLY, "--out", out).err
    assert "no border" in cli("compare", a, b, "--out", out, "--slice", "FR:PL,AT:HU").err
    assert "inside" in cli("compare", a, b, "--out", b / "c").err
    assert "would remove" in cli("compare", a, b, "--out", b, "--force").err
    for name in ("inputs/study.yaml", "cnecs.csv"):
        whole = (b / name).read_bytes()
        (b / name).write_bytes(whole + b"\n")
        done = cli("compare", a, b, "--out", out)
        assert done.status == 2 and "has changed since" in done.err
        (b / name).write_bytes(whole)
    assert list(tmp_path.iterdir()) == [b]


def test_a_long_table_is_cut_and_the_page_says_so(cli, monthly_runs, tmp_path, monkeypatch):
    monkeypatch.setattr(pages, "MOST_ROWS", 7)
    cli("compare", monthly_runs[VERSIONS[1]], monthly_runs[VERSIONS[2]], "--out", tmp_path / "c")
    old, new = (expected(version, "cnecs", KEYS)["ram"] for version in VERSIONS[1:])
    text = (tmp_path / "c" / "index.html").read_text()
    assert f"shows the 7 largest changes of {(old != new).sum()} rows" in text
    rows = text.partition('id="changes"')[2].partition("<tbody>")[2].split("<tr>")[1:]
    assert len(rows) == 7 and (new - old).abs().idxmax()[1] in rows[0]


def test_versions_and_their_pages_in_a_browser(cli, tmp_path, chromium):
    out = tmp_path / "v"
    done = cli("versions", MONTHLY, "--out", out)
    assert done.status == 0 and done.out.splitlines()[-1] == str(out / "index.html")
    for version in VERSIONS:
        assert Folder(out / version).record().rules.name == version
    with visit(out / "index.html", chromium) as seen:
        page = seen.page
        assert "core-lt-2025/benchmark (proposal)" in page.inner_text("#finding")
        assert page.locator(".waterfall svg").count() == 3
        for chart in ("slices", "shares", "maxbex"):
            assert "core-lt-2020 (proposal)" in page.locator(f"#{chart} svg").text_content()
        links = [link.get_attribute("href") for link in page.locator(".pair a").all()]
        assert len(links) == 6 and not seen.requests
        page.goto((out / links[2]).as_uri())
        page.locator("input[type=search]").last.fill("C0000 s1")
        assert page.locator("#changes tbody tr:visible").count() == 2
        page.goto((out / links[3]).as_uri())
        assert page.locator("math").first.bounding_box()["height"] > 0
        assert not seen.errors and len(seen.requests) == 2


def test_a_strangers_text_stays_text(cli, tmp_path, chromium):
    tables = {n: SMALL[n].replace("L1", f"=1+{HOSTILE}").replace("T1", HOSTILE) for n in SMALL}
    study = small_study(tmp_path / "s", tables, name=HOSTILE)
    body = f"status: proposal\nreplace:\n  ram: {{source: '{HOSTILE}', formula: ram_bv / 2}}\n"
    versions = ["--methodology", "core-lt-2021", "--methodology", amendment(tmp_path, "x", body)]
    assert cli("versions", study, *versions, "--out", tmp_path / "v").status == 0
    assert cli("sweep", study, "--vary", "r_amr=0.1,0.3", "--out", tmp_path / "w").status == 0
    found = sorted(tmp_path.rglob("*.html"))
    with visit(found[0], chromium) as seen:
        for path in found:
            seen.page.goto(path.as_uri())
            assert HOSTILE in seen.page.inner_text("body") and not seen.page.locator("img").count()
        assert len(found) == 4 and not seen.errors
        assert set(seen.requests) <= {path.as_uri() for path in found}
    assert ",=1+" not in next(tmp_path.rglob("attribution.csv")).read_text()


def test_a_version_that_cannot_run_is_left_out_unless_it_is_named(cli, tmp_path):
    study = small_study(tmp_path / "s", scenarios=[{"id": "s1", "season": "autumn"}])
    done = cli("versions", study, "--out", tmp_path / "v")
    assert done.status == 0 and "core-lt-2025 is left out" in done.err
    assert "core-lt-2025 is left out" in (tmp_path / "v" / "index.html").read_text()
    named = [part for version in VERSIONS for part in ("--methodology", version)]
    done = cli("versions", study, *named, "--out", tmp_path / "w")
    assert done.status == 2 and "under core-lt-2025" in done.err and not (tmp_path / "w").exists()


def test_a_sweep_of_the_minimum_ram(cli, tmp_path):
    study = small_study(tmp_path / "s")
    done = cli("sweep", study, "--vary", "r_amr=20%..40%", "--steps", 3, "--out", tmp_path / "w")
    assert done.status == 0 and "As r_amr goes from 20% to 40%" in done.out
    found = pd.read_csv(tmp_path / "w" / "by_tso.csv").query("tso == 'T1'")
    # L1 direct is at the minimum; opposite, it has Fmax − FRM + F0, with F0 = 640 − 50 − 20.
    shares = [(share + (FMAX - 50 + 570) / FMAX) / 2 for share in (0.2, 0.3, 0.4)]
    assert found["value"].tolist() == [0.2, 0.3, 0.4]
    assert found["ram_share"].tolist() == pytest.approx(shares)
    maxbex = pd.read_csv(tmp_path / "w" / "maxbex.csv").query("`from` == 'AT' and to == 'CZ'")
    assert maxbex["mw"].tolist() == pytest.approx([share * FMAX / 0.5 for share in (0.2, 0.3, 0.4)])


def test_a_sweep_of_a_reading_that_nothing_reads(cli, tmp_path):
    study = small_study(tmp_path / "s")
    done = cli("sweep", study, "--vary", "mismatch=slack,generators", "--out", tmp_path / "w")
    assert done.status == 0 and "mismatch has no effect" in done.out


@pytest.mark.parametrize(
    ("vary", "says"),
    [
        ("r_amr", "gives no values"),
        ("r_amr=0.2,20%", "different values"),
        ("r_amr=20..40", "cannot be 20"),
        ("r_amr=0.2..x", "cannot be `x`"),
        ("min_ram_factor=0.2..0.4", "has no parameter"),
        ("fmax=1..2", "has no parameter"),
    ],
)
def test_a_bad_sweep_is_refused(cli, tmp_path, vary, says):
    done = cli("sweep", small_study(tmp_path / "s"), "--vary", vary, "--out", tmp_path / "w")
    assert done.status == 2 and says in done.err and not (tmp_path / "w").exists()


def test_auctions_under_each_version_and_side_by_side(cli, tmp_path):
    study, bids = small_study(tmp_path / "s"), tmp_path / "bids.csv"
    bids.write_text("bid,participant,from,to,price,mw\nb1,P,AT,CZ,2,5000\n")
    named = [part for version in VERSIONS[:2] for part in ("--methodology", version)]
    assert cli("versions", study, *named, "--bids", bids, "--out", tmp_path / "v").status == 0
    # L1 binds, with a PTDF of 0.5: at the minimum of 20%, and then at its own margin.
    sold = [int(0.2 * FMAX / 0.5), int((FMAX - 50 - 570) / 0.5)]
    found = pd.read_csv(tmp_path / "v" / "auctions.csv")
    assert found.groupby("version")["allocated_mw"].sum().tolist() == sold
    assert f"{sold[1]} MW under core-lt-2021" in (tmp_path / "v" / "index.html").read_text()
    auctions = [tmp_path / version for version in VERSIONS[:2]]
    for folder in auctions:
        assert cli("auction", tmp_path / "v" / folder.name, bids, "--out", folder).status == 0
    assert cli("compare", *auctions, "--out", tmp_path / "c").status == 0
    change = pd.read_csv(tmp_path / "c" / "borders.csv")["allocated_mw_delta"].sum()
    assert change == sold[1] - sold[0]
    mixed = cli("compare", auctions[0], tmp_path / "v" / VERSIONS[0], "--out", tmp_path / "d")
    assert mixed.status == 2 and "auction" in mixed.err


def test_runs_with_a_domain_for_each_scenario(tmp_path, run):
    body = "replace:\n  calculation:\n    domain: {scope: scenario, hub_area: hub_area,"
    body += " tolerance: redundancy_tolerance, maxbex_links: maxbex_links}\n"
    study = small_study(tmp_path / "s", scenarios=[{"id": "s1"}, {"id": "s2"}])
    draft = [amendment(tmp_path, "x", body)]
    b = run(study, None, draft, r_amr=0.3)
    for name, a in (
        ("several", run(study, None, draft, r_amr=0.2)),
        ("one", run(study, r_amr=0.2)),
    ):
        summary = pages.write_comparison(tmp_path / name, compare(a, b), ["A", "B"])
        found = pd.read_csv(tmp_path / name / "maxbex.csv").query("`from` == 'AT' and to == 'CZ'")
        assert found["scenario"].tolist() == ["s1", "s2"]
        assert found["delta"].tolist() == pytest.approx([0.1 * FMAX / 0.5] * 2)
        assert "domain of scenario s1" in (tmp_path / name / "index.html").read_text()
        assert any("MaxBex) rises on 1 of 4" in line for line in summary["finding"])


def test_an_open_side_is_no_number(tmp_path, run):
    tables = {"cnecs": SMALL["cnecs"].replace("both", "direct")}
    study = small_study(tmp_path / "s", tables)
    found = compare(run(study), run(study, r_amr=0.3))
    pages.write_comparison(tmp_path / "c", found, ["A", "B"])
    open_ = found.tables["maxbex"].set_index(["from", "to"]).loc["AT", "DE"]
    assert open_.tolist() == [np.inf, np.inf, 0]
    assert "unbounded" in (tmp_path / "c" / "index.html").read_text()


def test_a_change_that_no_cause_explains_is_refused(tmp_path, run):
    a = run(small_study(tmp_path / "s"))
    forged = a.frames["cnecs"].assign(ram=lambda rows: rows["ram"] + 1)
    with pytest.raises(InputError, match="does not follow from a run's rules and trace"):
        compare(a, replace(a, frames={**a.frames, "cnecs": forged}))


def test_a_largest_cause_that_cancels_is_told_from_the_one_that_moves_the_mean(cli, tmp_path):
    """50 MW more flow on L2 gives one direction what it takes from the other."""
    flows, cnecs = SMALL["flows"].replace(",100,", ",150,"), SMALL["cnecs"].replace(",50", ",40")
    studies = (
        small_study(tmp_path / "a"),
        small_study(tmp_path / "b", {"flows": flows, "cnecs": cnecs}),
    )
    out = cli("compare", *two_runs(cli, tmp_path, *studies), "--out", tmp_path / "c").out
    assert "The largest of 2 causes, at 0.0 MW a row" in out
    assert "moves the mean most: by +5.0 MW." in out
