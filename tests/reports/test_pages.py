"""The pages in a browser, on paper and as workbooks, and users' own templates."""

import math
import subprocess

import openpyxl
import pytest

from browser import visit
from flowledger.render.pages import count, mw, percent
from flowledger.render.reports import pdf, sheets, webpage
from studies import SMALL

MARKUP = "</script><img src=x onerror=alert(1)>{{7*7}}"
FORMULA = "=HYPERLINK(1)"
ODD = {
    "cnecs": SMALL["cnecs"].replace("L1", MARKUP).replace("T1", MARKUP),
    "flows": SMALL["flows"].replace("L1", MARKUP),
    "validation": "cnec,direction,tso,reduction,reason,justification\n"
    f"{MARKUP},direct,{MARKUP},5,security,{FORMULA}\nL2,direct,T2,5,voltage,<r>x</r>\n",
}


def column(table, name):
    heads = [text.split()[0] for text in table.locator("th").all_text_contents()]
    return table.locator(f"tbody tr:visible td:nth-child({heads.index(name) + 1})")


def test_the_cnec_table_is_searched_sorted_and_opened(report, small_run, chromium):
    written = report("derivation", small_run())
    with visit(written.folder / "index.html", chromium) as seen:
        page = seen.page
        table = page.locator("table[data-file='cnecs.csv']")
        table.get_by_role("columnheader", name="f0").click()
        assert column(table, "f0").all_text_contents() == ["−570.0", "−10.0", "10.0", "570.0"]
        table.get_by_role("columnheader", name="ram MW").click()
        assert column(table, "ram").all_text_contents() == ["72.8", "613.5", "633.5", "1,212.8"]
        page.locator("input[type=search]").first.fill("l1 OPPOSITE")
        assert column(table, "ram").all_text_contents() == ["1,212.8"]

        table.locator("tbody tr:visible").click()
        dialog = page.locator("dialog[open]")
        assert dialog.locator("h2").inner_text() == "L1 · opposite · s1"
        assert "= 692.8203 - 50 - (-570) + 0 - 0" in dialog.inner_text()
        dialog.get_by_text("fmax = 692.8203 MW").click()
        dialog.get_by_text("imax = 1000 A").wait_for()
        assert "cnecs.csv:2" in dialog.inner_text()
        dialog.get_by_role("button", name="Close").click()
        assert not page.locator("dialog").is_visible()
    assert (seen.errors, seen.requests) == ([], [])


@pytest.mark.parametrize(
    "kind", ["publication", "validation", "monitoring", "base-case", "derivation", "methodology"]
)
def test_every_page_works_offline_and_keeps_names_as_text(report, small_run, chromium, kind):
    written = report(kind, small_run(ODD, name=MARKUP, parameters={"r_amr": {MARKUP: 0.1}}))
    with visit(written.folder / "index.html", chromium) as seen:
        rows = seen.page.locator("tr[data-derivation]")
        if kind != "methodology":
            rows.first.click()
            assert MARKUP in seen.page.locator("dialog h2").inner_text()
        assert MARKUP in seen.page.locator("main").text_content()
        assert seen.page.locator("img").count() == 0
    assert (seen.errors, seen.requests) == ([], [])


def test_the_page_forbids_the_network(report, small_run, chromium, tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "report.html").write_text(
        '{% extends "base.html" %}{% block content %}<img src="beside.png">{% endblock %}'
    )
    written = report("publication", small_run(), "--templates", tmp_path / "own")
    with visit(written.folder / "index.html", chromium) as seen:
        seen.page.wait_for_load_state("load")
    assert any("Content Security Policy" in error for error in seen.errors)


def test_a_long_table_is_cut_to_fit_and_says_so(report, monthly, monkeypatch):
    run, expected = monthly("core-lt-2021")
    monkeypatch.setattr(webpage, "MOST_ROWS", 100)
    monkeypatch.setattr(webpage, "MOST_BYTES", 330_000)
    written = report("publication", run)
    assert (written.folder / "index.html").stat().st_size <= 330_000
    rows = written.page.xpath("//table[@data-file='cnecs.csv']/tbody/tr")
    assert f"This page shows {len(rows)} of 387 rows" in written.text()
    assert (len(rows) < 100, len(written.table("cnecs"))) == (True, 387)
    kept = expected["domain"].query("kind == 'cnec'")[["scenario", "cnec", "direction"]]
    assert set(kept.itertuples(False, None)) <= {
        tuple(cell.text for cell in row[:3]) for row in rows
    }
    # Each derivation is that of its own row.
    packed = written.derivations
    for row in rows:
        step = packed["steps"][packed["rows"][int(row.get("data-derivation"))]["step"]]
        derived = float(packed["texts"][step[0]].split()[2])
        assert derived == pytest.approx(float(row[3].text.replace(",", "")), abs=0.051)


def test_a_published_derivation_shows_no_unpublished_input(report, small_run):
    run = small_run()
    private = report("derivation", run).derivations["texts"]
    public = report("publication", run).derivations["texts"]
    assert "u_ref = 400 kV" in private
    assert "imax = 1000 A" in public
    assert not any(text.startswith(("u_ref", "np_ref")) or ".csv" in text for text in public)


def test_a_rule_over_all_cnecs_is_derived_from_all(report, small_run, monkeypatch, tmp_path):
    path = tmp_path / "share.yaml"
    path.write_text(
        "amendment: share\ntitle: Invented\namends: core-lt-2021\n"
        "replace:\n  ram: {formula: 'ram_bv + 0.01 * sum(fmax, over=cnec)'}\n"
    )
    monkeypatch.setattr(webpage, "MOST_ROWS", 1)
    texts = report("derivation", small_run(amendments=[str(path)])).derivations["texts"]
    assert "= 72.82032 + 0.01 * sum(692.8203, 692.8203, 692.8203, 692.8203)" in texts


def test_a_workbook_keeps_text_as_text_and_marks_what_is_missing(report, small_run, monkeypatch):
    monkeypatch.setattr(sheets, "ROWS_A_SHEET", 3)
    written = report("publication", small_run(ODD), "--format", "xlsx")
    book = openpyxl.load_workbook(written.folder / "report.xlsx")
    texts = [row[-1] for row in book["validation"].iter_rows(min_row=2)]
    assert [(cell.value.strip(), cell.data_type) for cell in texts] == [
        (FORMULA, "s"),
        ("<r>x</r>", "s"),
    ]
    head, *rows = book["cnecs"].values
    first = dict(zip(head, rows[0], strict=True))
    assert (first["eic"], first["presolved"]) == ("missing", True)
    assert first["ram [MW]"] == pytest.approx(3**0.5 * 400 - 625)
    assert (len(rows), book["cnecs (2)"].max_row) == (3, 2)
    assert f"'{FORMULA}" in (written.folder / "validation.csv").read_text()


def test_the_derivation_workbook_has_live_formulas(report, small_run):
    written = report("derivation", small_run(), "--format", "xlsx")
    book = openpyxl.load_workbook(written.folder / "derivation.xlsx")
    assert any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


def test_a_pdf_has_the_finding_and_the_derivations(report, small_run, chromium):
    written = report("derivation", small_run(), "--format", "pdf")
    text = subprocess.check_output(["pdftotext", written.folder / "report.pdf", "-"], text=True)
    assert "The final list has 4 rows" in text
    assert "ram_bv = 72.82032 MW" in text
    assert {path.suffix for path in written.folder.iterdir()} == {".csv", ".pdf"}


def test_a_pdf_is_refused_without_chromium(report, small_run, monkeypatch, tmp_path):
    run, broken = small_run(), tmp_path / "broken"
    monkeypatch.delenv(pdf.SETTING, raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "none is on the PATH" in report("publication", run, "--format", "pdf", status=2).err
    broken.write_text('#!/bin/sh\necho "$@" > "$0.arguments"\necho "No display" >&2\nexit 1\n')
    broken.chmod(0o700)
    monkeypatch.setenv(pdf.SETTING, str(broken))
    for user, is_off in ((0, True), (1000, False)):
        monkeypatch.setattr(pdf.os, "geteuid", lambda user=user: user)
        assert "No display" in report("validation", run, "--format", "pdf", status=2).err
        assert ("--no-sandbox" in (tmp_path / "broken.arguments").read_text()) == is_off


def test_a_user_s_template_extends_the_built_in_one(report, small_run, tmp_path):
    (tmp_path / "own" / "kinds").mkdir(parents=True)
    (tmp_path / "own" / "kinds" / "validation.html").write_text(
        '{% extends "bundled/kinds/validation.html" %}'
        "{% block title %}Bericht für {{ runs[0].period }}{% endblock %}",
        encoding="utf-8-sig",
    )
    written = report("validation", small_run(), "--templates", tmp_path / "own")
    assert written.text("//h1") == "Bericht für 2027-03"
    assert "No TSO reduced" in written.finding


@pytest.mark.parametrize(
    ("template", "cause"),
    [
        ("\n{% if %}", "report.html:2"),
        ("\n\n{{ figurs.final }}", "report.html:3: the template cannot be rendered: 'figurs'"),
        ("{{ runs.__class__.__mro__ }}", "unsafe"),
        ("{{ 1 / 0 }}", "division by zero"),
        ('{% extends "report.html" %}', "bundled/NAME"),
        ('{% include "../study-1/cnecs.csv" %}', "there is no template"),
    ],
)
def test_a_faulty_template_is_refused(report, small_run, tmp_path, template, cause):
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "report.html").write_text(template)
    assert cause in report("validation", small_run(), "--templates", tmp_path / "own", status=2).err


def test_a_changed_input_of_the_run_is_refused(report, small_run):
    run = small_run({"reference_positions": "zone,mw\nES,2000\n"})
    (run / "inputs" / "reference_positions.csv").write_text("zone,mw\nES,3000\n")
    assert "has changed since the run" in report("publication", run, status=2).err


def test_numbers_are_written_for_reading():
    assert [mw(x) for x in (-1234.56, -0.04, math.nan, None, math.inf)] == [
        "−1,234.6",
        "0.0",
        "missing",
        "missing",
        "unbounded",
    ]
    assert (mw(5, sign=True), percent(0.2), count(1, "row"), count(1200, "row")) == (
        "+5.0",
        "20.0%",
        "1 row",
        "1,200 rows",
    )
