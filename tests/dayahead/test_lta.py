import itertools

import numpy as np
import pytest

import flowledger
from dayahead.law_studies import (
    CASE,
    NEW,
    OLD,
    day_ahead,
    failed,
    limit,
    reach,
    result_file,
    with_columns,
)
from flowledger.errors import InputError
from studies import copy_case, row

MARGIN = {"methodology": OLD, "parameters": {"lta_inclusion": "margin"}}
VALIDATION = "cnec,direction,tso,cva,iva,reason,justification\nL1,direct,T1,{},{},security,why\n"


def run_with(folder, lta, tables=None, **fields):
    tables = {"lta": lta and f"from,to,mw\n{lta}\n"} | (tables or {})
    return flowledger.run(day_ahead(folder, tables, **fields))


@pytest.mark.parametrize("version", [OLD, NEW])
def test_the_extended_domain_has_files_of_its_own(tmp_path, version):
    plain = run_with(tmp_path / "plain", None, methodology=version)
    run = run_with(tmp_path / "study", "AT,PL,2000", methodology=version)
    for name in ("cnecs", "domain", "maxbex", "net_positions"):
        assert getattr(run, name).equals(getattr(plain, name))
    # 0.5 AT - 0.1 CZ = 600 and 0.1 AT + 0.4 CZ = 200.
    assert reach(run, "AT")[1] == pytest.approx(260 / 0.21)
    ranges = result_file(run, tmp_path / "run", "extended_net_positions").set_index("hub")
    assert ranges.loc["AT", ["min", "max"]].tolist() == pytest.approx([reach(run, "AT")[0], 2000])
    maxbex = result_file(run, tmp_path / "run", "extended_maxbex").set_index(["from", "to"])["mw"]
    assert len(maxbex) == 6
    assert maxbex["AT", "PL"] == pytest.approx(2000)
    assert maxbex["CZ", "PL"] == pytest.approx(500)
    plain.save(tmp_path / "without")
    assert not list((tmp_path / "without").glob("*lta*"))


def test_nominations_come_off_their_own_orientation(tmp_path):
    nominated = {"nominations": "from,to,mw\nAT,PL,100\nCZ,PL,80\n"}
    run = run_with(tmp_path / "study", "AT,PL,2000\nPL,AT,300\nCZ,PL,50", nominated)
    left = result_file(run, tmp_path / "run", "lta_domain").set_index(["from", "to"])["mw"]
    assert left[left > 0].to_dict() == {("AT", "PL"): 1900, ("PL", "AT"): 300}
    assert "nominations_within_lta" in failed(run)


def test_an_empty_flow_based_domain_leaves_the_lta_domain(tmp_path, cli):
    reduced = {"validation": VALIDATION.format(0, 2500)}
    run = run_with(tmp_path / "study", "AT,PL,700", reduced, methodology=OLD)
    assert {"empty_domain", "only_lta_domain"} <= failed(run)
    ranges = result_file(run, tmp_path / "run", "extended_net_positions")
    assert ranges[["min", "max"]].to_numpy().tolist() == [[0, 700], [0, 0], [-700, 0]]
    assert cli("verify", tmp_path / "run").status == 0


def test_a_link_carries_its_lta_through_its_hubs_as_the_domain_command_does(tmp_path, cli):
    tables = {"lta": "from,to,mw\nBE,DE,5000\nFR,BE,4000\nAT,HU,3000\n"}
    run, out = flowledger.run(copy_case(CASE, tmp_path / "study", tables)), tmp_path / "run"
    ranges = result_file(run, out, "extended_net_positions").set_index("hub")
    assert ranges.loc["ALDE", "max"].tolist() == ranges.loc["ALBE", "min"].abs().tolist()
    assert (ranges.loc["ALDE", "max"] > 4000).all()
    assert "lta_within_limit" in failed(run)
    options = ["--link", "ALBE,ALDE", "--lta", out / "lta_domain.csv", "--out", tmp_path / "again"]
    assert cli("domain", out / "domain.csv", *options).status == 0
    own, again = (result_file(run, at, "extended_maxbex") for at in (out, tmp_path / "again"))
    assert again[["scenario", "from", "to"]].equals(own[["scenario", "from", "to"]])
    assert again["mw"].tolist() == pytest.approx(own["mw"].tolist(), abs=1e-5)


def test_the_margin_lifts_a_row_until_the_ltas_fit(tmp_path):
    limited = {"external_constraints": "zone,direction,mw\nAT,export,1500\n"}
    run = run_with(tmp_path / "study", "AT,PL,2000", limited, **MARGIN)
    assert row(run, "L1")[["lta_margin", "ram"]].tolist() == pytest.approx([400, 1000])
    assert row(run, "L2")[["lta_margin", "ram"]].tolist() == pytest.approx([0, 200], abs=1e-9)
    assert limit(run, "AT:export")[["lta_margin", "ram"]].tolist() == [500, 2000]
    run.save(tmp_path / "run")
    assert not (tmp_path / "run" / "lta_domain.csv").exists()


@pytest.mark.parametrize(
    ("asked", "applied"), [((30, 50), (30, 50)), ((30, 250), (30, 70)), ((180, 50), (100, 0))]
)
def test_validation_cannot_take_what_the_ltas_need(tmp_path, asked, applied):
    """The LTA puts 500 MW on a RAM of 600 MW."""
    run = run_with(tmp_path, "AT,PL,1000", {"validation": VALIDATION.format(*asked)}, **MARGIN)
    assert row(run, "L1")[["cva", "iva"]].tolist() == pytest.approx(applied, abs=1e-9)
    assert ("validation_leaves_lta" in failed(run)) == (asked != applied)


@pytest.mark.parametrize("seed", range(4))
def test_with_the_margin_every_full_use_of_the_ltas_is_inside(tmp_path, seed):
    random, zones = np.random.default_rng(seed), ["AT", "CZ", "PL"]
    lta = {pair: random.integers(0, 2500) for pair in itertools.permutations(zones, 2)}
    text = "\n".join(f"{a},{b},{mw}" for (a, b), mw in lta.items())
    asked = {"validation": VALIDATION.format(*random.integers(0, 400, 2))}
    cnecs = run_with(tmp_path, text, asked, **MARGIN).cnecs
    flows = [(cnecs[f"ptdf_{a}"] - cnecs[f"ptdf_{b}"]) * mw for (a, b), mw in lta.items()]
    used = np.array([*itertools.product([0, 1], repeat=len(lta))]) @ np.array(flows)
    room = cnecs["ram"] - used.max(axis=0)
    assert (room >= -1e-9).all()
    assert (cnecs["lta_margin"] > 0).any()
    assert np.allclose(room[cnecs["lta_margin"] > 0], 0)


def test_the_amendment_repeals_the_margin(tmp_path):
    run = run_with(tmp_path, "AT,PL,2000", parameters={"lta_inclusion": "margin"})
    assert "lta_margin" not in run.cnecs
    assert row(run, "L1")["ram"] == pytest.approx(600)
    assert run.findings["message"].str.contains("lta_inclusion").any()


@pytest.mark.parametrize(
    ("lta", "fields", "said"),
    [
        ("AT,PL,-1", {}, r"lta.csv:2.*out of range"),
        ("AT,PL,", {}, r"lta.csv:2.*missing"),
        ("AT,PL,1\nAT,PL,2", {}, "lta.csv:3"),
        (None, MARGIN, "no table `lta`"),
    ],
)
def test_bad_ltas_are_refused(tmp_path, lta, fields, said):
    with pytest.raises(InputError, match=said):
        run_with(tmp_path, lta, **fields)


@pytest.mark.parametrize(("lta", "margin"), [(None, 0), ("PL,AT,3000", 100)])
def test_a_given_margin_is_for_its_own_direction(tmp_path, lta, margin):
    """Against L1, the LTA puts 1,500 MW on a RAM of 1,400 MW."""
    flows = {"flows": with_columns("flows", lta_margin=[50, 0])}
    run = run_with(tmp_path, lta, flows, **(MARGIN if lta else {"methodology": OLD}))
    assert row(run, "L1")[["lta_margin", "ram"]].tolist() == pytest.approx([50, 650])
    opposite = row(run, "L1", "opposite")[["lta_margin", "ram"]].tolist()
    assert opposite == pytest.approx([margin, 1400 + margin])
