import numpy as np
import pytest

import flowledger
from dayahead.law_studies import day_ahead
from flowledger.render import charts
from flowledger.render.reports.runs import open_runs
from flowledger.render.reports.terms import Ledger
from flowledger.render.reports.values import scenarios
from studies import amendment

FRM, F0, AMR = (
    "Flow reliability margin",
    "Flow without commercial exchanges inside the region",
    "Adjustment for minimum RAM",
)
FMAX = 3**0.5 * 400


def steps_of(folder):
    (run,) = open_runs([folder])
    rows, stored = run.record.frames["cnecs"], next(scenarios(run))
    steps = Ledger(run.record.rules, "fmax", "ram").steps(stored)
    assert np.allclose(rows["fmax"] + sum(steps.values()), rows["ram"], 0, 1e-9)
    return {label: values[0] for label, values in steps.items() if values.any()}


# The first row has an FRM of 50 MW and an F0 of 570 MW.
@pytest.mark.parametrize(
    ("rule", "formula", "expected"),
    [
        ("ram_bv", "amr - (f0 + frm) + fmax", {FRM: -50, F0: -570}),
        ("ram_bv", "fmax - 0.5 * frm + -f0", {"0.5 * frm": -25, F0: -570}),
        (
            "ram",
            "min(ram_bv, 60 * MW)",
            {FRM: -50, F0: -570, "Cut to its cap: Remaining available margin": 680 - FMAX},
        ),
        (
            "ram_bv",
            "max(0.3 * fmax, fmax - frm - f0)",
            {FRM: -50, F0: -570, "Raised to its floor: RAM before validation": 620 - 0.7 * FMAX},
        ),
        ("ram", "500 * MW", {"All rules together": 500 - FMAX}),
        (
            "ram",
            "ram_bv + first(asked_reduction, 7 * MW)",
            {FRM: -50, F0: -570, "first(asked_reduction, 7 * MW)": 7},
        ),
        (
            "ram",
            "fmax - asked_reduction if given(asked_reduction) else 90 * MW",
            {"All rules together": 90 - FMAX},
        ),
    ],
)
def test_the_steps_follow_an_invented_formula(small_run, tmp_path, rule, formula, expected):
    body = f"replace:\n  {rule}: {{formula: '{formula}'}}\n"
    run = small_run(amendments=[str(amendment(tmp_path, "invented", body))])
    assert steps_of(run) == pytest.approx(expected)


def test_the_intraday_steps_are_those_of_the_branch_that_the_run_took(tmp_path):
    """L1 has an AMR of 200 MW, of which half is withdrawn, and 100 MW from AT load it with 60."""
    tables = {"allocated": "from,to,mw\nAT,CZ,100\n"}
    study = day_ahead(tmp_path, tables, timeframe="intraday", parameters={"amr_withdrawn": 0.5})
    flowledger.run(study).save(tmp_path / "run")
    (run,) = open_runs([tmp_path / "run"])
    steps = Ledger(run.record.rules, "fmax", "ram_fb").steps(next(scenarios(run)))
    first = {label: values[0] for label, values in steps.items() if abs(values[0]) > 1e-9}
    assert [*first.values()] == pytest.approx([-100, -500, 200, -60, -100])
    assert all(label[0].isupper() and "Rest" not in label for label in steps)


def test_the_page_draws_the_mean_terms_of_the_reference_case(report, monthly):
    run, expected = monthly("core-lt-2025")
    final = expected["cnecs"].query("selected")
    written = report("derivation", run)
    drawn = {text.text for text in written.page.xpath("(//figure)[1]//text")}
    means = final.select_dtypes("number").mean()
    assert {
        f"{means['fmax']:,.1f}",
        f"−{means['frm']:.1f}",
        f"+{means['amr']:.1f}",
        f"{means['ram']:.1f}",
    } <= drawn
    assert f"−{-means['benchmark_adjustment']:,.1f}" in drawn
    rows = written.table("cnecs")
    total = rows.eval(
        "fmax - frm - f0 + amr - f_aac + benchmark_adjustment - validation_adjustment"
    )
    assert np.allclose(total, expected["cnecs"]["ram"], 0, 1e-5)


def test_a_chart_is_the_same_each_time_and_its_labels_stay_text():
    def draw():
        return charts.waterfall([("<b>x</b>", -30), ("<b>x</b>", 5)], ("a'\"\\", 100), "end")

    drawn = draw()
    assert drawn == draw()
    assert "<b>" not in drawn
    assert drawn.count(">&lt;b&gt;x&lt;/b&gt;</text>") == 2
    assert ">75.0</text>" in drawn
