"""A report gives the true reason for what it lacks, and says nothing that it cannot know."""

from dayahead.law_studies import OLD
from reports.days import remarks, saved_run

# With no floor these leave AT - 0.2 CZ at most -400 MW, and at least -200 MW.
CLOSING = "scenario,cnec,direction,tso,iva,reason,justification\n" + "".join(
    f"t1100,L1,{way},T1,{mw},security,Invented\n"
    for way, mw in (("direct", 800), ("opposite", 1300))
)
TWO_OF_THREE = "scenario,cnec,direction,fref,f0_all,ptdf_AT,ptdf_CZ,ptdf_PL\n" + "".join(
    f"{unit},L1,direct,540,400,0.5,-0.1,0\n{unit},L2,direct,900,250,0.1,0.4,0\n"
    for unit in ("t1000", "t1200")
)
CLOCKS = ["10:00", "11:00", "12:00"]


def test_an_empty_domain_is_named_with_its_time_unit(report, tmp_path):
    run = saved_run(tmp_path / "run", CLOCKS, {"validation": CLOSING}, methodology=OLD)
    written = report("publication", run)
    said = "The domain is empty in 1 time unit: 2027-03-03T11:00+01:00."
    assert said in written.finding and said in written.out
    assert "Missing for 1 of 3 time units: the domain is empty." in remarks(written, "27(2)(c)")
    assert "(the domain is empty)" in remarks(written, "27(2)(d)(x)")


def test_a_fallback_is_not_taken_for_the_lack_of_prices_or_of_a_grid(report, tmp_path):
    written = report("annual", saved_run(tmp_path / "run", CLOCKS, {"flows": TWO_OF_THREE}))
    assert "No CNEC has a shadow price" not in written.text()
    assert written.statuses["report_binding_cnecs"] == "missing"
    assert "has no grid model" in remarks(written, "16(7)(a)")
