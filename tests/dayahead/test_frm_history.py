import io

import numpy as np
import pandas as pd
import pytest

import flowledger
from dayahead.history_studies import Estimates, earlier, random_tables
from dayahead.law_studies import NEW, OLD, day_ahead, failed, result_file, with_columns
from flowledger.errors import InputError
from studies import amendment, row

POSITIONS = {"realised_net_positions": "hub,mw\nAT,300\nCZ,0\nPL,-300\n"}


@pytest.fixture
def estimate(cli, tmp_path):
    return Estimates(cli, tmp_path, "frm_estimate")


def realised(flows):
    """The flows of L1, hour by hour. Its expected flow is 540 + 0.5 * 200 + 0.1 * 100."""
    lines = "".join(f"h{hour:02},L1,direct,{mw}\n" for hour, mw in enumerate(flows))
    return POSITIONS | {"realised_flows": "scenario,cnec,direction,mw\n" + lines}


@pytest.mark.parametrize("version", [OLD, NEW])
def test_a_run_writes_the_deviations_of_what_was_observed(tmp_path, version):
    run = earlier(tmp_path / "runs/a", tables=realised([700]), methodology=version)
    rows = pd.read_csv(run / "flow_deviations.csv")
    assert rows[["cnec", "direction"]].to_numpy().tolist() == [["L1", "direct"], ["L1", "opposite"]]
    assert rows[["f_exp", "f_real", "deviation"]].to_numpy().tolist() == [
        [650, 700, 50],
        [-650, -700, -50],
    ]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ([], [91, 0]),
        (["percentile_method=inverted_cdf"], [90, 0]),
        (["frm_deviation=absolute"], [91, 91]),
        (["frm_percentile=50%"], [55, 0]),
    ],
)
def test_ten_errors_by_hand(estimate, tmp_path, settings, expected):
    run = earlier(tmp_path / "runs/a", count=10, tables=realised(range(660, 760, 10)))
    assert estimate(run, *(f"--set={each}" for each in settings)).status == 0
    assert estimate.table("frm_values")["frm"].tolist() == pytest.approx(expected)
    assert estimate.checks() == {"frm_history_is_whole", "both_frm_estimates"}


def test_both_estimates_at_both_levels_against_numpy(estimate, tmp_path, cli):
    random, seen = np.random.default_rng(8), []
    for day in ("2027-01-10", "2027-02-10"):
        for kind in ("upper", "lower"):
            tables = random_tables(random, 5) | POSITIONS
            flows = pd.read_csv(io.StringIO(tables["flows"])).sample(45, random_state=random)
            flows["mw"] = flows["fref"] + random.normal(
                0, 200 if kind == "upper" else 50, len(flows)
            )
            tables["realised_flows"] = flows[["scenario", "cnec", "direction", "mw"]].to_csv(
                index=False
            )
            earlier(
                tmp_path / f"runs/{day}-{kind}",
                day,
                5,
                tables,
                parameters={"frm_estimate_kind": kind},
            )
            error = flows["mw"] - flows["fref"] - flows["ptdf_AT"] * 200 + flows["ptdf_CZ"] * 100
            seen.append(flows.assign(kind=kind, error=error, branch=flows["cnec"].str[:2]))
    seen = pd.concat(seen)
    assert (
        estimate(tmp_path / "runs", "--set=frm_level=cne", "--set=frm_from_range=lower").status == 0
    )
    found = estimate.table("cnecs")
    assert len(found) == 24
    for _, own in found.iterrows():
        sign = 1 if own["direction"] == "direct" else -1
        for kind, rows in seen.groupby("kind"):
            for level, key in (("cnec", "cnec"), ("cne", "branch")):
                errors = sign * rows["error"][rows[key] == own[key]]
                assert own[f"{kind}_{level}_frm"] == pytest.approx(
                    max(np.percentile(errors, 90), 0)
                )
            assert own[f"{kind}_observations"] == (rows["cnec"] == own["cnec"]).sum()
    assert estimate.table("frm_values")["frm"].equals(found["lower_cne_frm"])
    assert cli("verify", estimate.out).status == 0


def test_a_study_takes_the_estimate_as_it_is(estimate, tmp_path):
    estimate(earlier(tmp_path / "runs/a", tables=realised([700])))
    values = (estimate.out / "frm_values.csv").read_text() + "gone,direct,10\n"
    run = flowledger.run(day_ahead(tmp_path / "next", {"frm_values": values}))
    assert run.cnecs["frm"].tolist() == pytest.approx([50, 0, 100, 100])
    assert "other_cnecs" in failed(run)


@pytest.mark.parametrize(("own", "faulted"), [(30, False), (70, True)])
def test_a_tso_may_only_reduce_it(tmp_path, own, faulted):
    tables = {
        "frm_values": "cnec,direction,frm\nL1,both,50\n",
        "cnecs": with_columns("cnecs", frm=[own, ""]),
    }
    run = flowledger.run(day_ahead(tmp_path, tables))
    assert row(run, "L1")["frm"] == own
    assert ("tso_only_reduces_frm" in failed(run)) == faulted


def test_realised_net_positions_must_be_whole_and_should_balance(tmp_path):
    def run(name, positions):
        flows = {"realised_flows": "cnec,direction,mw\nL1,direct,1\n"}
        return flowledger.run(
            day_ahead(tmp_path / name, flows | {"realised_net_positions": positions})
        )

    with pytest.raises(InputError, match="no table `realised_net_positions`"):
        run("none", None)
    with pytest.raises(InputError, match="PL"):
        run("part", "hub,mw\nAT,300\nCZ,-300\n")
    unbalanced = run("off", "hub,mw\nAT,300\nCZ,0\nPL,0\n")
    assert "realised_positions_balance" in failed(unbalanced)
    assert len(result_file(unbalanced, tmp_path / "run", "flow_deviations")) == 2


def test_runs_that_cannot_give_the_estimate_are_refused(estimate, tmp_path):
    upper, plain = (
        earlier(tmp_path / "runs/a", tables=realised([700])),
        earlier(tmp_path / "runs/b"),
    )
    for said, arguments in {
        "needs the tables `realised_flows`": [plain],
        "No run serves the lower estimate": [upper, "--set=frm_from_range=lower"],
        "upper is also in": [upper, earlier(tmp_path / "runs/c", tables=realised([1]))],
    }.items():
        outcome = estimate(*arguments)
        assert (outcome.status, said in outcome.err) == (2, True), outcome.err


def test_a_parameter_under_its_amendments_name_counts(estimate, tmp_path):
    run = earlier(tmp_path / "runs/a", count=3, tables=realised([660, 670, 700]))
    body = "replace:\n  frm_percentile: {source: Invented, default: 0.95}\n"
    own = {
        "amendments": [str(amendment(tmp_path, "draft", body, NEW))],
        "parameters": {"draft.frm_percentile": 0.5},
    }
    day_ahead(estimate.study, period="2027-04", scenarios=[{"id": "any"}], **own)
    assert estimate(run).status == 0
    assert estimate.table("frm_values")["frm"].tolist() == pytest.approx([20, 0])


def test_an_estimate_among_the_runs_is_left_out(estimate, tmp_path):
    run = earlier(tmp_path / "runs/a", tables=realised([700]))
    estimate(run)
    estimate.out.rename(tmp_path / "runs/last-month")
    assert "last-month is itself an estimate" in estimate(tmp_path / "runs").err
    assert estimate.table("frm_values")["frm"].tolist() == pytest.approx([50, 0])
