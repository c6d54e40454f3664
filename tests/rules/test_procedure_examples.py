"""Worked examples of procedures run the engine's own code, and can fail."""

import re

import pytest

from flowledger.cli.rules import load
from studies import amendment

GRID = "reactances: {A-B: 10, B-C: 10, A-C: 20}, slack: C, branch: A-B, gsk: {Y: {A: 1}}"
ROWS = "values: [1, 2, 5], rank: 0.75"


@pytest.mark.parametrize(
    ("procedure", "given", "expect", "said"),
    [
        (
            "shift_key_sensitivities",
            GRID,
            "ptdf: {Y: 0.4}",
            "0.4 for `ptdf_Y`, and the procedure gives 0.5",
        ),
        ("shift_key_sensitivities", GRID.replace("{A: 1}", "{Q: 1}"), "ptdf: {Y: 0}", "`Q`"),
        ("shift_key_sensitivities", "slack: C", "ptdf: {Y: 0}", "'reactances' is a required"),
        ("upper_by_cnec", ROWS, "percentile: 5", "5 for `percentile`, and the procedure gives 3.5"),
        ("upper_by_cnec", ROWS, "median: 2", "it expects `median`"),
        ("atc_iteration", ROWS, "capacity: 2", "only these procedures have examples"),
    ],
)
def test_a_wrong_example_is_a_fault(tmp_path, cli, procedure, given, expect, said):
    body = (
        f"replace:\n  {procedure}:\n    examples: [{{given: {{{given}}}, expect: {{{expect}}}}}]\n"
    )
    done = cli(
        "rules", "check", "--amendment", amendment(tmp_path, "wrong", body, amends="ce-da-2026")
    )
    assert done.status == 1
    assert said in done.out


def test_each_day_ahead_equation_has_a_worked_example():
    shown = {
        int(number)
        for entry in load("ce-da-2026", None, None)[0].entries.values()
        if entry.fields.get("examples") and isinstance(source := entry.fields["source"], dict)
        for number in re.findall(r"\d+", str(source.get("equation", "")))
    }
    # Equation 13 is an inequality, which a check holds every run to.
    assert set(range(1, 42)) - shown == {13}
