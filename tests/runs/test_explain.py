import json
import math
import re

import pytest

import flowledger
from studies import MONTHLY, VERSIONS, YEARLY


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    for version in VERSIONS:
        flowledger.run(MONTHLY, version).save(folder / version)
    flowledger.run(YEARLY).save(folder / "grids")
    return folder


def nodes(tree):
    yield tree
    for each in tree["inputs"]:
        yield from nodes(each)


def find(tree, quantity):
    return next(node for node in nodes(tree) if node["quantity"] == quantity)


def by_hand(numbers):
    """The printed arithmetic, as a reader with a calculator would do it."""
    names = {"sqrt": math.sqrt, "sum": lambda *terms: sum(terms), "true": True, "false": False}
    return eval(numbers, names)  # noqa: S307


@pytest.mark.parametrize("name", [*VERSIONS, "grids"])
def test_the_printed_numbers_give_the_printed_values_and_every_leaf_has_a_source(saved, cli, name):
    cnec = "C0071" if name == "grids" else "C0105"
    tree = json.loads(
        cli(
            "explain",
            saved / name,
            "--cnec",
            cnec,
            "--scenario",
            "s2",
            "--direction",
            "direct",
            "--json",
        ).out
    )
    rows = flowledger.open_run(saved / name).cnecs.set_index(["scenario", "cnec", "direction"])
    assert (tree["quantity"], tree["unit"], tree["value"]) == (
        "ram",
        "MW",
        rows.loc[("s2", cnec, "direct"), "ram"],
    )
    for node in nodes(tree):
        assert {"quantity", "value", "unit", "formula", "source", "inputs"} <= set(node)
        if node["formula"] and isinstance(node["value"], float):
            assert by_hand(node["numbers"]) == pytest.approx(node["value"], rel=1e-5, abs=2e-3)
        if not node["inputs"]:
            assert re.search(r"\.(csv|yaml):\d+|procedure \w+", node["source"]), node


def test_inputs_name_the_lines_that_they_stand_on(saved):
    tree = flowledger.open_run(saved / "core-lt-2025").explain(
        "C0105", scenario="s2", direction="direct"
    )
    for quantity in ("imax", "given_fref", "asked_reduction", "allocated_capacity"):
        node = find(tree, quantity)
        file, line = re.match(r"(\w+\.csv):(\d+)", node["source"]).groups()
        cells = (MONTHLY / file).read_text().splitlines()[int(line) - 1].split(",")
        assert node["value"] in [float(cell) for cell in cells if re.fullmatch(r"-?[\d.]+", cell)]
    assert find(tree, "r_amr")["source"].startswith("parameter r_amr, study.yaml:8")
    assert find(tree, "benchmark_adjustment")["amendments"] == ["core-lt-2025/benchmark (proposal)"]
    assert "applied once" in find(tree, "f_correction")["readings"]["f_correction"]


def test_the_text_shows_the_article_the_winner_and_the_procedure(saved, cli):
    text = cli("explain", saved / "grids", "--cnec", "C0000").out
    for said in (
        "2021 decision, Article 14(4), Equation 8",
        "max takes cos_phi_floor: 0.95 against",
        "procedure reference_load_flow on s1.uct",
        "reading fref_end",
        "11 more of ptdf * np_ref; --all shows them",
    ):
        assert said in text
    assert "more of" not in cli("explain", saved / "grids", "--cnec", "C0000", "--all").out
    assert (
        "Equation 8" not in cli("explain", saved / "grids", "--cnec", "C0000", "--depth", "1").out
    )


def test_a_removed_cnec_says_why(saved):
    text = str(flowledger.open_run(saved / "core-lt-2021").explain("C0001"))
    assert "Removed from the final list: the maximum zone-to-zone PTDF is not above" in text
    assert "= true and 0.04999 > 0.05 + 1e-09" in text


def test_a_column_or_a_member_can_be_asked_for(saved):
    run = flowledger.open_run(saved / "core-lt-2021")
    assert run.explain("C0001", quantity="ptdf_AT")["value"] == 0.04999
    assert run.explain("C0001", quantity="ptdf_z2z[CZ>AT]")["value"] == -0.04999
    assert len(run.explain("C0001", quantity="ptdf")["inputs"]) == 14
    assert run.explain(border="DE:BE", quantity="aac")["value"] == 153


def test_a_limit(saved):
    tree = flowledger.open_run(saved / "core-lt-2021").explain(constraint="PL:export")
    assert (tree["value"], tree["numbers"]) == (20, "330 - min(310, max(330, 0))")
    assert find(tree, "external_limit")["source"].startswith("external_constraints.csv:2")


@pytest.mark.parametrize("version", VERSIONS)
def test_the_rows_that_bound_a_value_prove_it(saved, version):
    run = flowledger.open_run(saved / version)
    maxbex = run.explain(maxbex="AT:CZ")
    assert by_hand(maxbex["numbers"]) == pytest.approx(run.maxbex["mw"][1], rel=1e-5)
    ends = run.explain(net_position="AT")["inputs"]
    assert [by_hand(end["numbers"]) for end in ends] == pytest.approx(
        run.net_positions.iloc[0, 1:].tolist(), rel=1e-5
    )
    redundant = run.cnecs.query("selected and not presolved").iloc[0]
    standing = run.explain(
        redundant["cnec"], scenario=redundant["scenario"], direction=redundant["direction"]
    )["standing"]
    (bound,) = standing["inputs"]
    assert standing["value"] is False and by_hand(bound["numbers"]) <= redundant["ram"] + 1e-3
    for each in bound["inputs"]:
        line = int(re.match(r"domain.csv:(\d+)", each["source"])[1])
        assert run.domain["ram"][line - 2] == each["value"]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ([], "Give one of --cnec"),
        (["--cnec", "c0105"], "Did you mean `C0105`?"),
        (["--cnec", "C0001", "--direction", "opposite"], "not monitored in the opposite"),
        (["--cnec", "C0001", "--scenario", "s9"], "no scenario `s9`"),
        (["--cnec", "C0001", "--quantity", "fmaks"], "Did you mean `fmax`?"),
        (["--cnec", "C0001", "--quantity", "p_1"], "was not needed"),
        (["--constraint", "AT:export"], "has no constraint `AT:export`"),
        (["--maxbex", "AT:ALBE"], "`ALBE` is not in the run's domain"),
    ],
)
def test_refusals(saved, cli, options, said):
    result = cli("explain", saved / "core-lt-2021", *options)
    assert result.status == 2 and said in result.err
