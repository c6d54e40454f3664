"""The annual report and the list of internal CNECs."""

import pytest

from dayahead.law_studies import IMAX, with_columns
from reports.days import at, saved_run, tables_in

# Two zones, and two lines with no flow at zero exchange: each has a RAM of 900 MW. The internal
# one has a PTDF of 8% and then 12%, so it allows 11,250 and then 7,500 MW; the other 15,000 MW.
PAIR = {
    "borders": "from,to\nAT,CZ\n",
    "exchanges": "from,to,mw\nAT,CZ,0\n",
    "cnecs": (
        "cnec,branch,tso,direction,imax,u_ref,cross_zonal\n"
        f"inner,a,T1,both,{IMAX},400,false\ntie,b,T1,both,{IMAX},400,true\n"
    ),
}
FLOWS = "cnec,direction,fref,f0_all,ptdf_AT,ptdf_CZ\ninner,direct,0,0,{},0\ntie,direct,0,0,0.06,0\n"


def test_a_higher_threshold_frees_the_domain_of_weak_internal_cnecs(report, tmp_path):
    zones = ["AT", "CZ"]
    hour = saved_run(tmp_path / "a", ["10:00"], PAIR | {"flows": FLOWS.format(0.08)}, zones=zones)
    quarter = saved_run(
        tmp_path / "b", ["11:00"], PAIR | {"flows": FLOWS.format(0.12)}, "15 min", zones=zones
    )
    written = report("internal-cnecs", hour, quarter)
    listed = written.table("internal_cnecs")
    assert listed["cnec"].tolist() == ["inner"] * 2
    assert listed["mean_max_z2z_ptdf"].tolist() == pytest.approx([0.8 * 0.08 + 0.2 * 0.12] * 2)
    gains = written.table("threshold_gains").set_index("hub").loc["AT"]
    assert gains[
        ["mean_export_gain", "mean_import_gain", "largest_gain"]
    ].tolist() == pytest.approx([0.8 * 3750, 0.8 * 3750, 3750])
    assert "in 80% of the time" in written.finding

    higher = report("internal-cnecs", hour, quarter, "--set", "analysed_threshold=15%")
    assert higher.table("threshold_gains")["largest_gain"].tolist() == pytest.approx([7500] * 2)


def test_with_flows_alone_no_cnec_is_taken_for_internal(report, tmp_path):
    written = report("internal-cnecs", saved_run(tmp_path / "run", ["10:00"]))
    assert written.statuses["report_internal_cnecs"] == "missing"
    assert "`cross_zonal`" in " ".join(written.table("contents")["remarks"].dropna())


def test_the_optimisation_is_judged_against_runs_without_it(report, tmp_path):
    # Actions take 300 MW off L1, whose RAM is then 700 MW. Without them it is 600 MW.
    flows = with_columns("flows", f_nrao=(300, 0)).replace("540,400", "540,100")
    run = saved_run(tmp_path / "with", ["10:00"], {"flows": flows})
    other = saved_run(tmp_path / "without", ["10:00"], parameters={"optimise_actions": False})
    given = tables_in(
        tmp_path,
        shadow_prices=f"time,cnec,direction,price\n{at('10:00')},L1,direct,20\n",
        cleared_positions="hub,mw\nAT,1300\nCZ,-500\nPL,-800\n",
        outside_forecasts="zone,forecast,realised\nAT,500,380\n",
    )
    written = report("annual", run, "--against", other, *given)
    binding = written.table("binding_cnecs")
    assert binding[["cnec", "fref_init", "f_nrao"]].to_numpy().tolist() == [["L1", 540, 300]]
    without = written.table("without_nrao").iloc[0]
    assert without["gained_surplus"] == pytest.approx(20 * 100)
    assert without["mean_fitting_share"] == pytest.approx(600 / 700)
    positions = written.table("positions_without_nrao").set_index("hub")["mean_np_without"]
    assert positions["AT"] == pytest.approx(1300 * 6 / 7)
    errors = written.table("outside_exchanges")
    assert errors[["zone", "mean_error", "largest_error"]].to_numpy().tolist() == [
        ["AT", -120, 120]
    ]
    assert written.table("costly_elements")["cumulative_price"].tolist() == [20]
    assert written.table("actions_offered")["mean_actions_offered"].isna().all()

    for options in ([], ["--against", run]):  # no other run, and one that optimises too
        assert report("annual", run, *options, *given).statuses["report_nrao_surplus"] == "missing"
    assert "compares with no other" in report("quarterly", run, "--against", other, status=2).err
