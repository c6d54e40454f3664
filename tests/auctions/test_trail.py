"""Explaining, verifying and comparing auctions, their pages, and the trader's guide."""

import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

from browser import visit
from flowledger.auctions.comparison import compare_auctions
from flowledger.auctions.verification import is_auction, verify_auction
from flowledger.runs.folder import write_manifest
from flowledger.study.definition import sha256

THREE = "a,P1,AT,CZ,4,150 b,P2,AT,DE,1.5,200 c,P2,AT,CZ,2,50"


def test_explain_says_why_a_bid_was_cut_and_which_row_sets_its_price(auction, march, cli):
    path = auction(march, THREE).path
    said = cli("explain", path, "--bid", "c").out
    assert "It is below the border's price of 3 EUR/MWh." in said
    assert "L1 direct in s1, offering 100 MW: 6 × 0.5 = 3" in said
    assert "gets what the better bids leave" in cli("explain", path, "--bid", "b").out
    tree = json.loads(cli("explain", path, "--bid", "a", "--json").out)
    assert (tree["value"], tree["price"]["value"], tree["rows"][0]["part"]) == (150, 3, 3)
    assert "bids.csv:3" in cli("explain", path, "--bid", "b", "--quantity", "admitted_mw").out
    for arguments in ([path, "--bid", "z"], [path, "--cnec", "L1"], [march, "--bid", "a"]):
        assert cli("explain", *arguments).status == 2


def reseal(path):
    manifest = json.loads((path / "manifest.json").read_text())
    manifest["files"] = {name: sha256(path / name, name) for name in manifest["files"]}
    write_manifest(path, manifest)


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("trace/volumes.csv", "b,100", "b,101", "L1 direct in s1 is exceeded by 0.25 MW"),
        ("trace/volumes.csv", "b,100", "b,90", "room for 15 EUR/h more"),
        ("trace/volumes.csv", "c,0", "c,-1", "bid c gets -1 of 50 MW"),
        ("trace/duals.csv", "direct,6", "direct,7", "Not proved optimal"),
        ("trace/duals.csv", "direct,0", "direct,-1", "negative shadow price"),
        ("borders.csv", "AT,CZ,150", "AT,CZ,151", "borders.csv:2: AT CZ: `allocated_mw` is 151"),
        ("inputs/bids.csv", "CZ,2,", "CZ,9,", "Not proved optimal"),
        ("inputs/bids.csv", "CZ,2,", "CZ,-9,", "cannot be recomputed"),
    ],
)
def test_verify_finds_a_change_even_under_a_new_seal(auction, march, file, old, new, said):
    result = auction(march, THREE)
    path, digest = result.path, result.out.split()[-1]
    assert verify_auction(path, digest) == []
    (path / file).write_text((path / file).read_text().replace(old, new))
    assert f"{file} has changed since the folder was sealed." in verify_auction(path, None)
    reseal(path)
    assert said in "\n".join(verify_auction(path, None))
    assert "digest" in verify_auction(path, digest)[0]


def redeclare(path, **fields):
    manifest = json.loads((path / "manifest.json").read_text())
    write_manifest(path, manifest | fields)


@pytest.mark.parametrize(
    ("bids", "setting", "said"),
    [
        ("a,P,AT,CZ,4,100 b,Q,AT,CZ,4,300", "ties=equal", "bid a gets 100 MW, .* gives 50"),
        ("a,P,AT,CZ,4,200 b,Q,AT,CZ,1,9", "shadow_price_choice=highest", "at 4 EUR/MWh, .* 1"),
    ],
)
def test_a_best_result_must_be_that_of_the_declared_readings(auction, march, bids, setting, said):
    path = auction(march, bids, "--set", setting).path
    assert verify_auction(path) == []
    default = json.loads((auction(march, bids).path / "manifest.json").read_text())
    redeclare(path, overrides=[], readings=default["readings"])
    assert re.search(f"Not by the declared readings: .*{said}\\.", verify_auction(path)[0])


@pytest.mark.parametrize(
    ("key", "name", "value"),
    [("readings", "ties", "equal"), ("parameters", "price_precision", 100), ("readings", "x", 1)],
)
def test_the_manifests_settings_are_verified(auction, march, cli, key, name, value):
    path = auction(march, THREE).path
    honest = cli("verify", path)
    assert honest.status == 0 and "only hashed" in honest.out and "taken as given" in honest.out
    stored = json.loads((path / "manifest.json").read_text())[key]
    redeclare(path, **{key: stored | {name: value}})
    forged = cli("verify", path)
    assert forged.status == 1 and f"`{key}.{name}` is {json.dumps(value)}" in forged.out


def test_an_auction_with_no_bids_verifies_and_a_run_is_none(auction, march):
    assert verify_auction(auction(march, "").path, None) == []
    assert not is_auction(march)


def test_compare_points_out_a_starved_border_and_pages_keep_text_as_text(
    auction, march, small_run, chromium, tmp_path
):
    bids = THREE.replace("P2", "<img/src=x/onerror=alert(1)>")
    a, b = auction(march, bids).path, auction(small_run((76, 200)), bids).path
    compare_auctions(a, b, tmp_path / "both", False)
    row = pd.read_csv(tmp_path / "both" / "borders.csv").set_index("border").loc["AT>DE"]
    assert (row.allocated_mw_delta, row.congestion_income_delta) == (-96, -96 * 1.5 * 743)
    assert (row.starved_a, row.starved_b) == (False, True)
    for folder, said in (
        (tmp_path / "both", "In B, 1 border gets next to nothing: AT>DE"),
        (a, "<img"),
    ):
        with visit(folder / "index.html", chromium) as seen:
            assert said in seen.page.inner_text("body")
            assert seen.page.locator("svg.marks").count() == 1
            assert (seen.errors, seen.requests) == ([], [])


def test_the_guides_chain_runs_and_march_sets_aside_what_is_still_held(cli, tmp_path, monkeypatch):
    guide = (Path(__file__).parents[2] / "docs" / "traders.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for line in re.search(r"```sh\n(.*?)```", guide, re.S)[1].replace("\\\n", "").splitlines():
        program, *arguments = shlex.split(line)
        assert program == "flowledger"
        if arguments[0] == "run":
            # pypowsybl keeps the working directory that this process had when it was imported.
            arguments[1] = Path(arguments[1]).resolve()
        result = cli(*arguments)
        assert result.status == 0, result
        assert "not read" not in result.err
    held = pd.read_csv("study/auction-2027/borders.csv").set_index(["from", "to"]).allocated_mw
    back = pd.read_csv("study/returns-march/returns.csv").set_index(["from", "to"]).mw
    assert back["AT", "DE"] == 60
    assert back["CZ", "SK"] >= 40
    row = pd.read_csv("march/cnecs.csv").iloc[0]
    link = {("BE", "DE"): 1, ("DE", "BE"): -1}
    flow = sum(
        mw
        * max(
            row[f"ptdf_{a}"]
            - row[f"ptdf_{b}"]
            + link.get((a, b), 0) * (row.ptdf_ALDE - row.ptdf_ALBE),
            0,
        )
        for (a, b), mw in (held - back).items()
    )
    assert row.f_aac == pytest.approx(flow)
    admitted = (
        pd.read_csv("study/auction-2027/participants.csv").set_index("participant").within_credit
    )
    assert admitted.index[~admitted].tolist() == ["P07"]
    for folder in ("auction-march", "study/returns-march", "settled-march"):
        assert verify_auction(Path(folder), None) == []
        assert "error" not in set(pd.read_csv(f"{folder}/findings.csv").severity)
