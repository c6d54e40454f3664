"""The auction command, against the reference case, a plain programme and sums done by hand."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import flowledger
from flowledger.auctions.comparison import auction_overview
from flowledger.auctions.surplus import lost_surplus
from flowledger.runs.folder import Folder
from studies import MONTHLY, VERSIONS, amendment, copy_case, small_study

BIDS = pd.read_csv(MONTHLY / "bids.csv")
# On L1, a is worth 8 EUR/MWh and takes 75 MW, b is worth 6, and c is worth 4.
THREE = "a,P1,AT,CZ,4,150 b,P2,AT,DE,1.5,200 c,P2,AT,CZ,2,50"
RULES = "lt-allocation-2021"


def plain(run, threshold=0):
    """Every row's positive PTDF for each bid, its margin, and the optimum of one dense LP."""
    rows = pd.concat([run.cnecs[run.cnecs.selected], run.limits])
    link = {("BE", "DE"): 1, ("DE", "BE"): -1}
    ptdf = np.array(
        [
            rows[f"ptdf_{a}"]
            - rows[f"ptdf_{b}"]
            + link.get((a, b), 0) * (rows.ptdf_ALDE - rows.ptdf_ALBE)
            for a, b in zip(BIDS["from"], BIDS["to"], strict=True)
        ]
    ).T
    loads, ram = np.where(ptdf > threshold + 1e-9, ptdf, 0), rows.ram_offered.to_numpy()
    bounds = [(0, mw) for mw in BIDS.mw]
    return loads, ram, -linprog(-BIDS.price, loads, ram, bounds=bounds).fun


@pytest.mark.parametrize("version", VERSIONS)
def test_the_reference_case(command, tmp_path, version):
    run = flowledger.run(MONTHLY, methodology=version)
    run.save(tmp_path / "run")
    result = command("auction", tmp_path / "run", MONTHLY / "bids.csv")
    bids, borders, rows = result["bids"], result["borders"], result["constraints"]
    best = pd.read_csv(MONTHLY / "expected" / version / "auction.csv").iloc[0, 0]
    assert bids.price @ bids.optimal_mw == pytest.approx(best, abs=1e-4)
    assert (bids.accepted_mw == np.floor(bids.optimal_mw + 1e-8)).all()
    loads, ram, _ = plain(run)
    assert (loads @ bids.accepted_mw <= ram + 1e-6).all()
    assert (bids.accepted_mw == bids.mw)[bids.price > bids.clearing_price].all()
    assert (bids.accepted_mw == 0)[bids.price < bids.clearing_price].all()
    gains = (bids.price - bids.clearing_price).clip(0) @ bids.mw
    assert rows.shadow_price @ rows.ram_offered + gains == pytest.approx(best, abs=1e-3)
    assert list(borders) == ["from", "to", "allocated_mw", "clearing_price", "congestion_income"]
    income = borders.allocated_mw * borders.clearing_price * 743
    assert (borders.congestion_income - income).abs().max() <= 0.005001
    assert len(rows) == len(run.domain)
    assert "error" not in set(result["findings"].severity)
    overview = auction_overview(Folder(tmp_path / "run").record(), MONTHLY / "bids.csv")
    pd.testing.assert_frame_equal(overview[list(borders)], borders, check_dtype=False)

    BIDS.sample(frac=1, random_state=1).to_csv(tmp_path / "shuffled.csv", index=False)
    again = command("auction", tmp_path / "run", tmp_path / "shuffled.csv")
    for file in result.path.glob("*.csv"):
        assert file.read_bytes() == (again.path / file.name).read_bytes()


def test_a_threshold_changes_the_ptdfs(command, tmp_path):
    run = flowledger.run(
        MONTHLY, methodology=VERSIONS[0], parameters={"sensitivity_threshold": 0.15}
    )
    run.save(tmp_path / "run")
    result = command("auction", tmp_path / "run", MONTHLY / "bids.csv")
    loads, ram, best = plain(run, 0.15)
    assert BIDS.price @ result["bids"].optimal_mw == pytest.approx(best)
    assert (loads @ result["bids"].accepted_mw <= ram + 1e-6).all()
    assert best > plain(run)[2] + 100


def test_under_a_threshold_a_redundant_row_can_bind(auction, small_run):
    flows = "cnec,direction,fref,ptdf_AT,ptdf_CZ,ptdf_DE\n"
    flows += "L1,direct,0,0,-0.1,-0.3\nL2,direct,0,0,-0.2,-0.6\n"
    fields = {"methodology": VERSIONS[0], "parameters": {"sensitivity_threshold": 0.15}}
    run = small_run((30, 80), {"flows": flows}, **fields)
    assert pd.read_csv(run / "domain.csv").cnec.tolist() == ["L1"]
    result = auction(run, "a,P,AT,CZ,1,900")
    assert result.column("bids", "accepted_mw") == {"a": 400}
    assert result.column("constraints", "shadow_price", "cnec") == pytest.approx({"L1": 0, "L2": 5})


def test_borders_compete_for_a_row(auction, march):
    result = auction(march, THREE + " d,P1,CZ,AT,0,70")
    assert result.column("bids", "accepted_mw") == {"a": 150, "b": 100, "c": 0, "d": 70}
    prices = result.column("borders", "clearing_price", "from", "to")
    assert prices == {"AT>CZ": 3, "AT>DE": 1.5, "CZ>AT": 0, "DE>AT": 0}
    assert result.column("market", "surplus")["AT>CZ"] == 150 * 743
    assert result.column("participants", "total_payment") == {"P1": 450 * 743, "P2": 150 * 743}
    assert "No row bounds CZ>AT" in result.err


def test_an_external_constraint_caps_the_sum_of_exports_with_no_netting(auction, small_run):
    run = small_run((900, 900), {"external_constraints": "zone,direction,mw\nAT,export,180\n"})
    result = auction(run, THREE + " d,P1,DE,AT,9,500")
    assert result.column("bids", "accepted_mw") == {"a": 150, "b": 0, "c": 30, "d": 500}
    assert "Next to nothing  AT>DE" in result.out


def test_each_route_of_a_border_has_its_own_volume_and_price(auction, small_run):
    tables = {
        "borders": "from,to,link\nAT,CZ,\nAT,DE,\nAT,DE,K\n",
        "hvdc": "id,from,to,from_hub,to_hub,mptc\nK,DE,AT,KD,KA,40\n",
        "flows": "cnec,direction,fref,ptdf_AT,ptdf_CZ,ptdf_DE,ptdf_KD,ptdf_KA\n"
        "L1,direct,0,0,-0.5,-0.25,-0.2,0\nL2,direct,0,0,0,1,1,0\n",
    }
    run, header = small_run(tables=tables), "bid,participant,from,to,price,mw,link"
    result = auction(run, "ac,P,AT,DE,1,900, dc,P,AT,DE,7,90,K", header=header)
    assert result.column("bids", "accepted_mw") == {"ac": (100 - 40 * 0.05) / 0.25, "dc": 40}
    prices = result.column("borders", "clearing_price", "from", "to", "link")
    assert (prices["AT>DE>"], prices["AT>DE>K"]) == (1, 7)
    assert "joined by no `X`" in auction(run, "a,P,AT,DE,1,9,X", header=header).err


def test_fallback_ntcs_clear_border_by_border(auction, command, tmp_path):
    ntc = "from,to,mw\nAT,CZ,200\nCZ,AT,0\nAT,DE,500\nDE,AT,10\n"
    fields = {"timeframe": "yearly", "period": "2027", "parameters": {"splitting_factor": 0.8}}
    study = small_study(tmp_path / "study", {"ntc": ntc}, methodology=VERSIONS[0], **fields)
    run = command("fallback", study, "--reason", "Synthetic").path
    result = auction(run, THREE + " d,P1,CZ,AT,5,70")
    assert result.column("bids", "accepted_mw") == {"a": 150, "b": 200, "c": 10, "d": 0}
    assert result.column("bids", "clearing_price") == {"a": 2, "b": 0, "c": 2, "d": 5}
    assert lost_surplus(Folder(run).record(), tmp_path / "bids.csv").empty


def test_a_negative_ram_shuts_the_borders_that_load_it(auction, small_run):
    run, bids = small_run((-10, 200)), THREE + " d,P1,DE,AT,9,500"
    result = auction(run, bids)
    assert result.column("bids", "accepted_mw") == {"a": 0, "b": 0, "c": 0, "d": 200}
    assert "offers -10 MW" in result.err
    assert set(auction(run, bids, "--set", "negative_margin=cancel")["bids"].accepted_mw) == {0}


def test_an_empty_domain_allocates_nothing(auction, small_run):
    limits = "zone,direction,mw\nAT,export,-50\nAT,import,20\n"
    result = auction(small_run(tables={"external_constraints": limits}), "d,P1,DE,AT,9,5")
    assert result.column("bids", "status") == {"d": "cancelled"}
    assert result.column("findings", "severity", "check")["auction_takes_place"] == "error"


def test_no_bids(auction, march, cli):
    result = auction(march, "")
    assert result["bids"].empty
    assert set(result["borders"].iloc[:, 2:].stack()) == {0}


@pytest.mark.parametrize(
    ("setting", "accepted", "price"),
    [
        ("ties=pro_rata", [150, 4, 45], 2),
        ("ties=equal", [150, 10, 40], 2),
        ("whole_mw=hand_out", [150, 5, 45], 2),
        ("price_formation=lowest_accepted", [150, 4, 45], 2),
    ],
)
def test_readings_of_ties_and_rounding(auction, march, setting, accepted, price):
    result = auction(march, "a,P,AT,CZ,4,150 b,P,AT,CZ,2,10 c,Q,AT,CZ,2,97", "--set", setting)
    assert result["bids"].accepted_mw.tolist() == accepted
    assert set(result["bids"].clearing_price) == {price}


def test_readings_of_the_price(auction, march):
    def price(bids, *options):
        return auction(march, bids, *options)["bids"].clearing_price[0]

    assert price(THREE, "--set", "price_formation=lowest_accepted") == 4
    exact = "a,P,AT,CZ,4,200 b,P,AT,CZ,1,10"
    assert (price(exact), price(exact, "--set", "shadow_price_choice=highest")) == (1, 4)


def test_an_amendment_changes_a_formula_and_adds_a_column_and_a_check(auction, march, tmp_path):
    body = """
replace:
  capacity: {formula: "max(ram_offered, 0) * (1 - held_back)"}
add:
  parameters: {held_back: {default: 0.1}}
  rules: {unfilled: {formula: bid_mw - accepted_mw}}
  checks: {small_bids: {holds: bid_mw <= 150, severity: warning, message: "{bid} is large."}}
"""
    path = amendment(tmp_path, "draft", body, RULES)
    result = auction(march, THREE, "--amendment", path, "--set", "held_back=0.5")
    assert result.column("bids", "unfilled") == {"a": 50, "b": 200, "c": 50}
    assert "b is large." in result.err
    assert json.loads((result.path / "manifest.json").read_text())["amendments"] == ["draft"]


def test_every_invalid_bid_is_named_by_its_row(auction, march):
    result = auction(march, "ok,P,AT,CZ,1,1 z,P,CZ,DE,1,5 y,P,AT,CZ,-1,5 x,P,AT,CZ,1,2.5")
    assert result.status == 2
    assert not result.path.exists()
    assert [line.partition(": ")[2][:32] for line in result.err.splitlines()[1:3]] == [
        "bid `y`, column `price`: -1 EUR/",
        "bid `x`, column `mw`: 2.5 MW is ",
    ]
    assert "bids.csv:3: bid `z`, columns `from` and `to`: CZ and DE are not adjacent" in result.err


@pytest.mark.parametrize(
    ("bids", "options", "said"),
    [
        ("a,P,AT,CZ,1,1 a,P,AT,DE,1,1", [], "repeats line 2"),
        ("a,P,AT,CZ,cheap,1", [], "column `price`, row with bid `a`"),
        ("a,,AT,CZ,1,1", [], "column `participant`"),
        ("a,P,AT,CZ,1e30,1", [], "over the limit"),
        ("a,P,AT,CZ,1.005,1", ["--set", "price_tick=0.01"], "not a multiple"),
        ("", ["--set", "tie=equal"], "Did you mean `ties`?"),
        ("", ["--set", "market_time_zone=Mars"], "no time zone"),
        ("", ["--table", "credit=absent.csv"], "no such file"),
        ("", ["--methodology", VERSIONS[1]], "has no auction"),
    ],
)
def test_bad_input(auction, march, bids, options, said):
    result = auction(march, bids, *options)
    assert result.status == 2
    assert said in result.err


def test_allocation_rules_run_no_study_and_its_dimensions_stay_its_own(command, cli, tmp_path):
    result = command("run", MONTHLY, "--methodology", RULES)
    assert result.status == 2
    assert f"{RULES} has no calculation" in result.err
    path = amendment(tmp_path, "draft", "add:\n  x: {formula: 1, per: bid}\n")
    assert "no dimension `bid`" in cli("rules", "check", path).err


@pytest.mark.parametrize("splitting", [None, 0.5])
def test_lost_surplus_is_the_gain_of_a_run_without_the_reduction(tmp_path, splitting):
    fields = {
        "timeframe": "yearly",
        "period": "2027",
        "parameters": {"splitting_factor": splitting},
    }
    fields = fields if splitting else {}
    whole = flowledger.run(copy_case(MONTHLY, tmp_path / "a", {"validation": None}, **fields))
    tight = whole.cnecs[whole.cnecs.presolved].nsmallest(1, "ram").iloc[0]
    table = "cnec,direction,tso,reduction,reason\n"
    table += f"{tight.cnec},{tight.direction},{tight.tso},20,voltage\n"
    reduced = flowledger.run(copy_case(MONTHLY, tmp_path / "b", {"validation": table}, **fields))
    reduced.save(tmp_path / "run")
    lost = lost_surplus(Folder(tmp_path / "run").record(), MONTHLY / "bids.csv")
    assert list(lost) == ["scenario", "cnec", "direction", "lost_surplus"]
    assert lost.scenario.tolist() == ["s1", "s2"]
    assert lost.lost_surplus.sum() == pytest.approx(plain(whole)[2] - plain(reduced)[2])
    assert lost.lost_surplus.sum() > 1


def test_a_flow_based_fallback_clears_like_its_basis(auction, command, year, tmp_path):
    study = small_study(tmp_path / "study", timeframe="yearly", period="2028")
    run = command("fallback", study, "--basis", year, "--reason", "Synthetic").path
    result = auction(run, THREE)
    assert result.column("bids", "accepted_mw") == {"a": 150, "b": 100, "c": 0}
    assert result.column("participants", "total_payment")["P1"] == 450 * 8784  # a leap year
