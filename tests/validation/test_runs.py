"""The commands on a study with coordinated validation, and its bad input."""

import json
import random

import pytest
from pytest import approx

import flowledger
from dayahead.law_studies import day_ahead
from validation.cases import ACTIONS, Results, redispatch, study, validate
from validation.meshed import ZONES, Meshed

FILES = ["", "_positions", "_actions", "_violations", "_cva"]


def shuffled(text, seed):
    header, *rows = text.splitlines(keepends=True)
    random.Random(seed).shuffle(rows)
    return header + "".join(rows)


def test_the_order_of_rows_changes_nothing(tmp_path, monkeypatch):
    case, written = Meshed(1, curative=True, switchable=2), []
    for seed in range(2):
        monkeypatch.setenv("FLOWLEDGER_CACHE", str(tmp_path / f"cache {seed}"))
        tables = {name: shuffled(text, seed) for name, text in case.tables().items()}
        arguments = tables, case.grid(), {"circumstance_count": 2}
        found = validate(tmp_path / str(seed), *arguments, zones=ZONES, slack="AT0")
        names = ["cnecs", "circumstances", *(f"circumstance{end}" for end in FILES[1:])]
        written.append([(found.folder / f"{name}.csv").read_text() for name in names])
    assert found.cva and written[0] == written[1]


def leaves(tree):
    yield tree
    for each in tree.get("inputs", ()):
        yield from leaves(each)


@pytest.mark.parametrize("offered", [{}, {"remedial_actions": ACTIONS + redispatch(240)}])
@pytest.mark.parametrize("version", ["ce-da-2025", "ce-da-2026"])
def test_verify_passes_and_explain_derives_the_cva(tmp_path, cli, version, offered):
    folder, run = study(tmp_path / "study", offered, methodology=version), tmp_path / "run"
    assert cli("run", folder, "--out", run).status == 0
    assert cli("verify", run).status == 0
    asked = "--cnec", "TIE", "--direction", "direct", "--quantity", "cva"
    tree = json.loads(cli("explain", run, *asked, "--json").out)
    values = {each["quantity"]: each["value"] for each in leaves(tree)}
    assert tree["value"] == approx(120 if offered else 200)
    assert values["secure_market_flow"] == approx(580 if offered else 500)
    assert values["lowest_ram_biv"] == approx(200)
    assert "max TIE direct" in cli("explain", run, *asked).out


def test_nothing_runs_unless_the_study_asks(tmp_path):
    tables = {"rejections": "circumstance,tso,justification\nx,T1,Why not\n"}
    found = Results(study(tmp_path / "study", tables, None, {"coordinated_validation": "given"}))
    assert found.cva == {} and not list(found.folder.glob("circumstance*"))
    assert found.said("validation_tables_are_used")


def test_a_study_with_no_circumstance_says_so(tmp_path, cli):
    found = Results(study(tmp_path / "study", parameters={"circumstance_count": 0}))
    assert found.errors == ["has_a_circumstance"] and found.circumstances.empty
    assert cli("verify", found.folder).status == 0


def test_an_empty_domain_has_no_circumstance(tmp_path):
    limits = "zone,direction,mw\nAT,import,-2000\n"
    found = Results(study(tmp_path / "study", {"external_constraints": limits}))
    assert found.errors == ["has_a_circumstance"] and found.cva == {}


def test_an_open_domain_ends_at_the_largest_net_position(tmp_path):
    cnecs = "cnec,branch,tso,direction,imax,u_ref,role\nT,A1-B,T1,opposite,1443,400,\n"
    cnecs += "W,A1-A2,T1,direct,1732,400,validation\n"
    found = validate(tmp_path, {"cnecs": cnecs}, None, {"largest_net_position": 3000})
    assert found.positions.loc[("max W direct", "AT"), "mw"] == approx(3000)
    assert found.said("circumstance_is_bounded") and found.said("no_violation_remains")


def test_what_names_nothing_is_reported(tmp_path):
    tables = {
        "rejections": "circumstance,tso,justification\nmax TIE driect,T1,Out of date\n",
        "action_limits": "actions,max_actions\nnobody,1\n",
    }
    found = validate(tmp_path, tables)
    assert "Did you mean `max TIE direct`" in found.said("rejection_without_effect")[0]
    assert len(found.said("action_limit_idle")) == 1
    assert found.cva == approx({"TIE direct": 200})


def test_it_needs_grids(tmp_path):
    folder = day_ahead(tmp_path, parameters={"coordinated_validation": "computed"})
    with pytest.raises(flowledger.InputError, match="takes grid models"):
        flowledger.run(folder)


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("circumstances", "circumstance,hub,mw\nx,AT,100\nx,CZ,-90\n", ":2: .*add up to 10 MW"),
        ("circumstances", "circumstance,hub,mw\nx,AT,0\nx,CY,0\n", ":3: .*`CY` is not a zone"),
        ("circumstances", "circumstance,hub,mw\nx,AT,0\nx,AT,0\n", ":3: .*repeats line 2"),
        ("circumstances", "circumstance,hub,mw\nx,AT,\n", ":2: .*missing"),
        ("circumstances", "circumstance,hub,mw\nmax x,AT,0\n", ":2: .*names that start"),
        ("rejections", "circumstance,tso,justification\nmax TIE direct,T1,\n", ":2: .*missing"),
        ("rejections", "circumstance,tso,justification\nmax TIE direct,T9,No\n", ":2: .*`T9`"),
        ("action_limits", "tso,max_actions\nT1,1.5\n", ":2: .*no whole number"),
        ("action_limits", "tso,max_actions\nT1,\n", ":2: .*are blank"),
        ("action_limits", "kind,max_redispatch\n,-1\n", ":2: .*negative"),
    ],
)
def test_a_faulty_table_is_refused_at_its_line(tmp_path, table, text, message):
    with pytest.raises(flowledger.InputError, match=f"{table}.csv{message}"):
        flowledger.run(study(tmp_path, {table: text}))
