import re
import shutil

import pytest

from flowledger.bundled import bundled
from flowledger.rules import catalogue
from flowledger.rules.catalogue import Wanted
from flowledger.rules.compile import build
from studies import VERSIONS, amendment


def rules(name):
    return build(catalogue.gather(Wanted(name)))


@pytest.mark.parametrize("name", [*catalogue.versions(), *catalogue.amendments()])
def test_everything_installed_passes_its_check(cli, name):
    result = cli("rules", "check", name)
    assert result.status == 0, result.out
    assert "unused" not in result.out


def test_2025_has_every_amendment_of_its_folder_and_no_rule_of_its_own():
    own = {name for name in catalogue.amendments() if name.startswith("core-lt-2025/")}
    assert {amendment.name for amendment in rules("core-lt-2025").amendments} == own
    assert [p.name for p in (bundled("methodology") / "core-lt-2025").iterdir()] == [
        "methodology.yaml"
    ]


@pytest.mark.parametrize("version", VERSIONS)
def test_every_entry_cites_its_source(version):
    entries = rules(version).entries.values()
    assert [e.name for e in entries if not e.citation and e.document != "the engine"] == []


def test_annex_1_has_both_orientations_of_19_borders():
    rows = rules("core-lt-2025").entries["annex_1"].fields["rows"]
    pairs = {(row[0], row[1]) for row in rows}
    assert len(rows) == 38 and pairs == {pair[::-1] for pair in pairs}
    assert ["DE", "AT", 980, 1430, 1430, 1430] in rows


def test_python_names_no_version():
    sources = bundled("methodology").parent.glob("engine/**/*.py")
    assert [
        path.name for path in sources if re.search(r"core-lt-20|ce-da-20", path.read_text())
    ] == []


def test_list_labels_proposals(cli):
    listed = cli("rules", "list").out
    assert "core-lt-2025 (proposal)" in listed and "core-lt-2025/benchmark (proposal)" in listed
    assert "core-lt-2021 (" not in listed


def test_show_gives_names_defaults_and_articles(cli):
    shown = cli("rules", "show", "core-lt-2021").out
    assert "r_amr [per tso] = {yearly: 0.2, monthly: 0.1}" in shown
    assert "voltage_state = contingency" in shown
    assert "Article 14(4), Equation 8" in cli("rules", "show", "core-lt-2021", "amr").out
    assert "REPEALS\n  single_slack" in cli("rules", "show", "core-lt-2025/slack").out
    assert re.search(r"14\(7\) +rule", cli("rules", "show", "core-lt-2025", "--coverage").out)


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        (
            "14-ram.yaml",
            "fmax - frm - f0 + amr",
            "fmax + frm - f0 + amr",
            "it expects 100, and the formula gives 300",
        ),
        (
            "coverage.yaml",
            "  14(6): {as: rule, by: ram_bv}\n",
            "",
            "Article 14(6) of the 2021 decision is left out",
        ),
        (
            "coverage.yaml",
            "by: ram_bv}",
            "by: ram_vb}",
            "covered by `ram_vb`, which is not defined",
        ),
    ],
)
def test_check_finds_a_planted_fault(cli, tmp_path, file, old, new, said):
    own = shutil.copytree(bundled("methodology") / "core-lt-2021", tmp_path / "own")
    (own / file).write_text((own / file).read_text().replace(old, new))
    result = cli("rules", "check", own)
    assert result.status == 1
    assert f"fault: own/{file}:" in result.out and said in result.out


def test_check_reports_an_unused_parameter(cli, tmp_path):
    result = cli("rules", "check", amendment(tmp_path, "a", "add: {idle: {default: 1}}"))
    assert result.status == 0
    assert "a.yaml:4: parameter `idle` is unused" in result.out


@pytest.mark.parametrize(
    ("lowest", "expect", "said"),
    [
        ("lowest: mw, ", 700, "0 faults"),
        ("lowest: mw, ", 900, "those that count have 700"),
        ("", 700, "only a table with `lowest`"),
    ],
)
def test_check_runs_the_examples_of_a_table(cli, tmp_path, lowest, expect, said):
    example = f"{{given: {{A>B: [900, 700]}}, expect: {{A>B: {expect}}}}}"
    added = f"add: {{tables: {{caps: {{per: border, {lowest}examples: [{example}]}}}}}}"
    assert said in cli("rules", "check", amendment(tmp_path, "a", added)).out
