"""Any value of a day-ahead or intraday run, down to its inputs."""

import json
import random
import re

import pandas as pd
import pytest
from pytest import approx

import flowledger
from dayahead.eventful import from_flows
from dayahead.law_studies import CASE
from flowledger.analysis.explain import Question, explain
from flowledger.errors import InputError

NAMED = re.compile(r"\S+\.\w+:\d+|^(parameter|reading|procedure) \w+")


def steps(step, seen):
    if step not in seen:
        seen.add(step)
        yield step
        for each in step.inputs:
            yield from steps(each, seen)


def nodes(tree):
    yield tree
    for each in tree["inputs"]:
        yield from nodes(each)


def columns_of(record, file):
    """Those with values, and not with what the row is about."""
    own = record.process.files.get(file) or getattr(record.process.listings.get(file), "columns", 0)
    frame = record.frames[file]
    if not own:
        return {"domain": ["ram"], "maxbex": ["mw"], "net_positions": ["max"]}.get(file, [])
    return [c for c in frame if c in own or c == "presolved" or c.rpartition("_")[0] in own]


@pytest.mark.parametrize("name", ["lta", "intraday", "grids"])
def test_a_cell_of_every_file_is_derived_from_named_sources(saved_day, name):
    record, chance, asked = flowledger.open_run(saved_day(name))._record, random.Random(1), 0
    for file, frame in record.frames.items():
        cells = ((r, c, x) for c in columns_of(record, file) for r, x in frame[c].dropna().items())
        filled = [each for each in cells if each[2] != ""]
        for row, column, cell in chance.sample(filled, min(len(filled), 1)):
            tree = explain(record, Question(row=f"{file}.csv:{row + 2}", quantity=column)).tree
            value = tree.inputs[1].value if file == "net_positions" else tree.value
            assert value == (cell if isinstance(cell, str) else approx(float(cell))), (file, column)
            leaves = [step for step in steps(tree, set()) if not step.inputs]
            assert [s.name + s.source for s in leaves if not NAMED.search(s.source)] == []
            asked += 1
    assert asked > 10


def test_a_border_gives_its_last_capacity_down_to_the_limiting_row(saved_day, cli):
    run = flowledger.open_run(saved_day("none"))
    tree = run.explain(border="FR:IT", scenario="s2")
    assert tree["value"] == run.atc.query("scenario == 's2' and `from` == 'FR'")["mw"].item()
    found = {(node["quantity"], *node.get("at", {}).values()): node for node in nodes(tree)}
    assert ("ram", f"{found['atc_bound',]['value']}") in found
    assert "positive_ptdf" in found["atc_iterated",]["worked_on"]
    assert re.search(r"works on .* of each border and constraint.*, in every scenario", str(tree))
    assert run.explain(border="FR:CH", scenario="s2")["value"] == 1000
    with_lta = cli("explain", saved_day("lta"), "--border", "FR:IT", "--json")
    assert json.loads(with_lta.out)["quantity"] == "atc" and "lta_domain.csv" in with_lta.err


def test_a_spanned_value_is_followed_into_its_neighbour(saved_day):
    run = flowledger.open_run(saved_day("none"))
    tree = run.explain("SOUTH@s4", scenario="s3")
    lines = (saved_day("none") / "inputs/flows.csv").read_text().splitlines()
    line = next(at for at, text in enumerate(lines, 1) if text.startswith("s4,SOUTH"))
    (fref,) = {n["source"] for n in nodes(tree) if n["quantity"] == "given_fref"}
    assert fref.startswith(f"flows.csv:{line};") and "(fallback: spanning)" in str(tree)
    assert run.explain("SOUTH", scenario="s3")["cnec"] == "SOUTH@s2"
    limit = run.explain(constraint="IT:import", scenario="s3", quantity="limit")
    assert [each["at"]["scenario"] for each in limit["inputs"]] == ["s2", "s4", "s3"]


def test_a_value_that_was_taken_shows_the_fallbacks_formula(saved_day):
    tree = flowledger.open_run(saved_day("default")).explain(
        "NORTH", scenario="s1", quantity="ram_bn"
    )
    assert (tree["value"], tree["formula"]) == (800, "default_ram") and "22(7)" in tree["source"]


def test_members_of_other_dimensions_and_single_values(saved_day, cli):
    run = flowledger.open_run(saved_day("grids"))
    row = run.circumstance_positions.iloc[-1]
    at = ["--at", f"hub={row['hub']}", "--at", f"circumstance={row['circumstance']}"]
    assert json.loads(cli("explain", saved_day("grids"), *at, "--json").out)["value"] == row["mw"]
    assert run.explain(quantity="r_amr", at={"tso": "T1"})["value"] == 0.7
    assert run.explain(quantity="spanning_limit", scenario="s2")["value"] == 3
    assert len(run.explain(quantity="np_ref")["inputs"]) == 2


@pytest.mark.parametrize(
    "time", ["2027-03-03T03:00+01:00", "2027-03-03 03:00", "2027-03-03T02:00Z"]
)
def test_a_scenario_by_its_time(saved_day, time):
    assert (
        flowledger.open_run(saved_day("none")).explain("NORTH", scenario=time)["scenario"] == "s4"
    )


def test_an_hour_that_the_clock_shows_twice(tmp_path):
    times = [{"id": f"s{n}", "time": f"2027-10-31T02:00+0{3 - n}:00"} for n in (1, 2)]
    run = flowledger.run(from_flows(tmp_path, "99", scenarios=times, period="2027-10-31"))
    with pytest.raises(InputError, match="several scenarios"):
        run.explain("NORTH", scenario="2027-10-31 02:00")


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ({"maxbex": "FR:IT", "scenario": "s1"}, "fallback `none`, and no rows"),
        ({"cnec": "NORTH", "scenario": "s1"}, "flows.csv has no row"),
        ({"border": "FR:IT", "scenario": "s1"}, "no result file has a row"),
        ({"maxbex": "FR:CH"}, "holds the net position of `CH` at zero"),
        ({"cnec": "NORTH", "scenario": "2027-03-03 03:10"}, "nearest are s4"),
        ({"row": "atc.csv:1"}, "Its rows are lines 2 to"),
        ({"row": "act.csv:2"}, "atc.csv"),
        ({"row": "atc.csv"}, "FILE:LINE"),
        ({"at": {"zones": "FR"}}, "no dimension"),
        ({"at": {"action": "x"}}, "has no action `x`"),
    ],
)
def test_what_is_not_there_is_refused(saved_day, asked, said):
    with pytest.raises(InputError, match=re.escape(said)):
        flowledger.open_run(saved_day("none")).explain(**asked)


def test_the_domain_of_the_first_scenario_that_has_one(saved_day):
    run = flowledger.open_run(saved_day("none"))
    assert run.explain(maxbex="FR:IT")["scenario"] == "s2"
    assert "holds CH at zero" in str(run.explain(net_position="CH"))


def test_a_long_derivation_is_shortened_and_summed_up(tmp_path, cli):
    flowledger.run(CASE).save(tmp_path / "run")
    short, whole = (
        cli("explain", tmp_path / "run", "--cnec", "C0006", *more).out for more in ([], ["--all"])
    )
    assert len(short.splitlines()) < len(whole.splitlines()) / 3
    summary = short.partition("In short\n")[2].partition("\n\n")[0].splitlines()
    names = [line.split()[0] for line in summary]
    assert names.index("fmax") < names.index("ram_bv") < names.index("ram_bn") < names.index("ram")
    terms = re.findall(r"for \w+: .* \* np_ltn = (\S+) MW", short)
    assert terms and terms == sorted(terms, key=lambda mw: -abs(float(mw)))
    assert "cnecs.csv:" in short and "flows.csv:" in short and "validation.csv:" in short


def test_further_files_are_attributes(saved_day):
    run = flowledger.open_run(saved_day("none"))
    assert run.atc["mw"].tolist() == pd.read_csv(saved_day("none") / "atc.csv")["mw"].tolist()
    assert "atc" in dir(run) and not hasattr(run, "lta_domain")


def test_a_cell_that_a_fallback_leaves_blank_is_not_explained_as_zero(saved_day):
    run = flowledger.open_run(saved_day("intraday"))
    assert pd.isna(run.cnecs["czca"][0])
    with pytest.raises(InputError, match="`czca` has no value in scenario s1"):
        run.explain(row="cnecs.csv:2", quantity="czca")
