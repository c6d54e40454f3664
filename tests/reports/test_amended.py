"""Reports under amendments that were written with no thought of them."""

import pytest

from dayahead.law_studies import NEW
from flowledger.errors import InputError
from flowledger.render.reports.law import Law
from flowledger.render.reports.outline import declared
from flowledger.rules import catalogue
from flowledger.rules.compile import build
from reports.days import saved_run

CVA = "cnec,direction,tso,cva,reason,justification\nL1,direct,T1,50,security,Invented\n"


def draft(folder, body):
    (folder / "draft.yaml").write_text(f"amendment: draft\ntitle: Draft\namends: {NEW}\n{body}")
    return str(folder / "draft.yaml")


def rules_with(folder, body, *earlier):
    added = [catalogue.Wanted(str(path)) for path in (*earlier, draft(folder, body))]
    return build(catalogue.gather(catalogue.Wanted(NEW), added))


def test_an_item_lapses_with_those_that_share_its_rows_and_the_report_says_so(report, tmp_path):
    body = "repeal: [iva]\nreplace:\n  ram_bn: {source: Draft, formula: ram_bv - cva}\n"
    run = saved_run(
        tmp_path / "run", ["10:00"], {"validation": CVA}, amendments=[draft(tmp_path, body)]
    )
    written = report("quarterly", run)
    assert not (written.folder / "reductions.csv").exists()
    assert "20(29)(h) Proposed measures, with draft" in written.out
    assert "Proposed measures" in written.text("//div[@class='warning']")
    assert "report_trigger" not in written.statuses and "owes an action plan" in written.out


def test_the_rows_of_a_repealed_item_stay_with_those_that_shared_them(report, tmp_path):
    amendments = [draft(tmp_path, "repeal: [report_reductions]\n")]
    run = saved_run(tmp_path / "run", ["10:00"], {"validation": CVA}, amendments=amendments)
    rows = report("validation", run).table("reductions")
    assert rows[["cnec", "direction", "applied_cva"]].to_numpy().tolist() == [["L1", "direct", 50]]


@pytest.mark.parametrize(
    ("body", "gone"),
    [
        ("repeal: [market_time_unit]", "publish_final"),  # under `repeat`
        ("repeal: [mine]", "publish_mine"),  # under `result`
        ("repeal: [least_completeness]", "report_commitments"),  # and another's `chart`
        ("repeal: [is_partly_covered]", "report_action_plans"),  # and others' `says`
    ],
)
def test_every_report_has_an_outline_after_a_repeal(tmp_path, body, gone):
    (tmp_path / "first.yaml").write_text(
        f"amendment: first\ntitle: First\namends: {NEW}\nadd:\n"
        "  results:\n    mine: {source: Draft, part_of: calculation, "
        "files: {rams: {per: cnec, columns: [ram]}}}\n"
        "  publish_mine: {report: publication, source: Draft, title: Mine, result: rams}\n"
    )
    rules = rules_with(tmp_path, f"follows: first\n{body}\n", tmp_path / "first.yaml")
    law = Law(rules, "day-ahead")
    outlines = [declared(law, kind) for kind in law.kinds]
    assert gone in {item.name for outline in outlines for item, _ in outline.lapsed}


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ("where: [ramm < 100 * MW]", "`ramm` is not defined"),
        ("where: [ram < imax]", "MW"),
        ("where: [ptdf > 0]", "several values a row"),
        ("by: [tsos]", "`tsos` is not defined"),
        ("says: [{when: is_odd, text: Odd.}]", "`is_odd` is not defined"),
        ("repeat: fmax", "no length of time"),
    ],
)
def test_a_faulty_item_is_refused_before_any_run(tmp_path, fields, said):
    body = f"add:\n  mine: {{report: annual, source: Draft, title: Mine, data: [ram], {fields}}}\n"
    with pytest.raises(InputError, match=said):
        rules_with(tmp_path, body)
