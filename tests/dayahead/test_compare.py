"""A regulator's comparisons of day-ahead and intraday runs."""

import pandas as pd
import pytest
from pytest import approx

import flowledger
from dayahead.eventful import DEFAULTS, from_flows
from dayahead.law_studies import CASE, NEW, OLD, day_ahead
from dayahead.test_fallback import day
from flowledger.analysis.compare.causes import AMENDMENT, Cause, together
from flowledger.analysis.compare.comparison import compare

KEYS = ["scenario", "cnec", "direction"]


def compared(a, b):
    """The files, once it is clear that the causes sum to each change."""
    files = dict(compare(a._record, b._record).files())
    changes = files["differences"].set_index(KEYS)["delta"].dropna()
    sums = files["attribution"].groupby(KEYS)["delta"].sum().reindex(changes.index, fill_value=0)
    assert sums.tolist() == approx(changes.tolist(), abs=1e-6)
    return files


def causes(files, scenario, cnec):
    rows = files["attribution"].query("scenario == @scenario and cnec == @cnec")
    rows = rows[rows["direction"] == "direct"]
    return {
        cause.split()[0]: delta for cause, delta in zip(rows["cause"], rows["delta"], strict=True)
    }


def test_2025_against_2026_is_attributed_to_the_floors(tmp_path, cli):
    runs = {version: flowledger.run(CASE, version) for version in (OLD, NEW)}
    for version, run in runs.items():
        run.save(tmp_path / version)
    result = cli("compare", tmp_path / OLD, tmp_path / NEW, "--out", tmp_path / "out")
    assert "The only cause is the amendment ce-da-2026/floors" in result.out
    assert "The domain of ce-da-2025 is empty in s1, s2." in result.out
    old, new = (run.cnecs.set_index(KEYS)["ram"] for run in runs.values())
    shares = pd.read_csv(tmp_path / "out/attribution.csv").set_index(KEYS)
    assert set(shares["cause"]) == {"ce-da-2026/floors"}
    assert shares["delta"].to_dict() == approx((new - old)[(new - old).abs() > 1e-9].to_dict())
    assert pd.read_csv(tmp_path / "out/limits.csv")["causes"].dropna().unique().tolist() == [
        "ce-da-2026/floors"
    ]
    atcs = pd.read_csv(tmp_path / "out/capacities.csv").set_index(["scenario", "from", "to"])
    old, new = (run.atc.set_index(["scenario", "from", "to"])["mw"] for run in runs.values())
    assert atcs["delta"].to_dict() == (new - old).to_dict() and atcs["delta"].any()
    assert 'id="capacities-atc"' in (tmp_path / "out/index.html").read_text(encoding="utf-8")
    named = set(atcs["causes"].dropna().str.split("; ").explode())
    assert named == {"ce-da-2026/floors", "ce-da-2026/fallback-atc"}
    assert atcs["causes"].notna().equals(atcs["delta"] != 0)


def test_an_atc_has_the_causes_that_enter_its_steps(tmp_path):
    a = flowledger.run(day_ahead(tmp_path / "a"))
    more = {"nominations": "from,to,mw\nAT,CZ,50\n"}
    b = flowledger.run(day_ahead(tmp_path / "b", more, parameters={"r_amr": 0.9}))
    found = compared(a, b)["capacities"].set_index(["from", "to"])["causes"]
    assert [each.split()[0] for each in found["AT", "CZ"].split("; ")] == ["nominations", "r_amr"]


def test_a_joint_cause_names_each_part_once_and_an_amendment_first():
    draft, grid = Cause("later-draft", AMENDMENT), Cause("grid", "input")
    joint = together([together([grid, draft], ""), draft], "")
    assert joint.label == "later-draft + grid"


def test_the_rules_side_by_side_have_each_amendment_and_the_fallbacks(cli):
    said = cli("rules", "diff", OLD, NEW).out
    assert "\nce-da-2026/floors: Neither" in said.partition("\n\n")[0]
    assert "+ stand-in rows: default_parameters" in said
    shown = cli("rules", "show", NEW).out
    assert "stand-in carries: ram_bn" in shown and "atc.csv: per: border" in shown


def test_a_spanned_row_has_the_causes_of_its_neighbour_and_its_own(tmp_path):
    """The IVA takes L1 from 800 MW to 100 MW in u00, and the floor keeps 200 MW."""
    tables = {
        "validation": "scenario,cnec,direction,tso,iva,reason,justification\n"
        "u00,L1,direct,T1,700,security,Invented\n",
        "external_constraints": "scenario,zone,direction,mw\nu00,PL,export,900\n",
    }
    more = tables | {
        "nominations": "scenario,from,to,mw\nu01,CZ,AT,100\n",
        "external_constraints": tables["external_constraints"].replace("900", "700"),
    }
    a = flowledger.run(day(tmp_path / "a", "1x3", tables), without="ce-da-2026/floors")
    files = compared(a, flowledger.run(day(tmp_path / "b", "1x3", more)))
    assert causes(files, "u01", "L1@u00") == approx({"ce-da-2026/floors": 100, "nominations": 60})
    assert causes(files, "u01", "L1@u02") == approx({"nominations": 80})
    limit = files["limits"].set_index("scenario").loc["u01"]
    assert (limit["delta"], limit["causes"]) == (-200, "external_constraints.mw")


def test_causes_that_meet_in_the_steps_of_the_ntcs_are_not_merged(tmp_path):
    """The Shapley value of two causes is the mean of what each adds alone, and last."""
    runs = {
        (share, key): flowledger.run(
            from_flows(
                tmp_path / f"{share}-{key}",
                "3",
                {"ramping_constraints": None},
                parameters={"r_amr": share, "highest_sharing_key": key},
            )
        )
        for share in (0.2, 0.7)
        for key in (1, 0.25)
    }
    ram = {key: run.cnecs.set_index("cnec")["ram"]["SOUTH"] for key, run in runs.items()}
    by_share = (ram[0.7, 1] - ram[0.2, 1] + ram[0.7, 0.25] - ram[0.2, 0.25]) / 2
    by_key = ram[0.7, 0.25] - ram[0.2, 1] - by_share
    found = causes(compared(runs[0.2, 1], runs[0.7, 0.25]), "s1", "SOUTH")
    assert found == approx({"r_amr": by_share, "highest_sharing_key": by_key})


def test_the_export_holds_a_hub_and_leaves_out_an_hour_with_no_rows(saved_day, tmp_path, cli):
    result = cli("export", saved_day("none"), "--out", tmp_path / "out")
    rows = pd.read_csv(tmp_path / "out/final-domain.csv")
    assert set(rows["scenario"]) == {"s2", "s3", "s4"} and "left out: s1" in result.err + result.out
    alone = rows.query("scenario == 's2' and ptdf_FR == 0 and ptdf_IT == 0")
    assert alone[["ptdf_CH", "ram"]].to_numpy().tolist() == [[1, 0], [-1, 0]]


def test_default_parameters_are_an_input_like_any(saved_day, tmp_path):
    more = {"default_parameters": DEFAULTS.replace(",700,", ",750,")}
    a, b = (
        flowledger.open_run(saved_day("default")),
        flowledger.run(from_flows(tmp_path, tables=more)),
    )
    assert causes(compared(a, b), "s1", "BACK") == approx({"default_parameters.ram": 50})


def test_a_time_unit_that_failed_in_one_run_only(saved_day, tmp_path, cli):
    whole = flowledger.run(from_flows(tmp_path / "study", "5963"))
    failed = flowledger.open_run(saved_day("default"))
    files, back = compared(whole, failed), compared(failed, whole)
    assert set(files["attribution"]["cause"]) == {"fallback"}
    assert back["attribution"]["delta"].tolist() == (-files["attribution"]["delta"]).tolist()
    reasons = files["movements"].query("scenario == 's3' and list == 'final list'")["reason"]
    assert set(reasons) == {
        "The scenario has its own results in A, and the fallback `spanning` in B."
    }
    whole.save(tmp_path / "whole")
    said = cli("compare", tmp_path / "whole", saved_day("none"), "--out", tmp_path / "out").out
    assert "alone: s1 (none), s3 (spanning)" in said
    # The hour with no domain counts in neither mean.
    reach = whole.maxbex.query("scenario != 's1' and `from` == 'FR'")["mw"].mean()
    assert f"from FR to IT, where {reach:,.0f} MW becomes" in said


def test_day_ahead_against_intraday_is_put_down_to_the_kind_of_run(saved_day):
    files = compared(*(flowledger.open_run(saved_day(name)) for name in ("default", "intraday")))
    assert files["causes"]["cause"].tolist() == ["calculation / intraday"]


def test_versions_takes_the_texts_of_the_law_alone(saved_day, tmp_path, cli):
    result = cli("versions", saved_day("lta").with_name("study"), "--out", tmp_path / "out")
    assert result.status == 0 and "left out" not in result.err, result.err
    assert "Both have a fallback in s1 (lta), s3 (spanning)" in result.out
    assert 'id="capacities-atc"' in (tmp_path / "out/index.html").read_text(encoding="utf-8")


def test_a_sweep_shows_the_capacities(saved_day, tmp_path, cli):
    study = saved_day("none").with_name("study")
    result = cli("sweep", study, "--vary", "r_amr=0.2,0.7", "--out", tmp_path / "out")
    assert "MaxBex) moves on 2 of 2" in result.out and "capacity in atc.csv moves" in result.out
    found = pd.read_csv(tmp_path / "out/capacities.csv").query("file == 'atc' and value == 0.2")
    assert found["mw"].tolist() == flowledger.open_run(saved_day("none")).atc["mw"].tolist()


@pytest.mark.parametrize(
    ("command", "said"),
    [
        (["timestamps", "STUDY"], "timestamps"),
        (["fallback", "STUDY", "--reason", "x", "--out", "OUT"], "`flowledger run` gives each"),
        (["auction", "RUN", "BIDS", "--out", "OUT"], "yearly or monthly"),
    ],
)
def test_long_term_commands_refuse(saved_day, tmp_path, cli, command, said):
    (tmp_path / "bids.csv").write_text("bid,participant,from,to,price,mw\nb,P,FR,IT,3,10\n")
    run = saved_day("none")
    paths = {"RUN": run, "STUDY": run.with_name("study"), "BIDS": tmp_path / "bids.csv"}
    result = cli(*((paths | {"OUT": tmp_path / "out"}).get(word, word) for word in command))
    assert result.status == 2 and said in result.err
