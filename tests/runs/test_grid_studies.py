"""Whole runs on grid models, against hand calculations and pypowsybl."""

import itertools
import json
import math

import numpy as np
import pandas as pd
import pytest

import flowledger
from flowledger import InputError
from flowledger.grid import prepared
from grid import oracle
from grid.synthetic import Sketch
from studies import YEARLY, copy_case, findings, row, small_study

TIMES = ["2027-03-03T10:30+01:00", "2027-03-20T10:30+01:00"]


def grid_study(folder, grid, keys, branches, lost=None, tables=None, u_ref=400, **fields):
    """Watches each branch in each state, as the CNEC `branch|contingency`."""
    states = ["", *(lost or {})]
    cnecs = [f"{b}|{c},{b},{c},T,both,2000,{u_ref}" for b in branches for c in states]
    rows = {
        "borders": ["from,to", *(f"{a},{b}" for a, b in itertools.pairwise(keys))],
        "cnecs": ["cnec,branch,contingency,tso,direction,imax,u_ref", *cnecs],
        "contingencies": [
            "contingency,element",
            *(f"{c},{e}" for c in states[1:] for e in lost[c]),
        ],
        "gsk": ["zone,node,factor", *(f"{z},{n},{f}" for z in keys for n, f in keys[z].items())],
        "exchanges": ["from,to,mw"],
    }
    written = {name: "\n".join(lines) for name, lines in rows.items()} | {"flows": None}
    scenarios = [{"id": "s1", "time": TIMES[0], "season": "spring", "grid": str(grid)}]
    return small_study(
        folder, written | (tables or {}), **{"zones": [*keys], "scenarios": scenarios} | fields
    )


def corridor(folder):
    """B imports 800 MW. Two lines carry that only if B's voltage is held, and one never does."""
    grid = Sketch().bus("A").bus("B", country="BE")
    for name, x in {"ONE": 150, "TWO": 150, "THREE": 200, "WEAK": 600}.items():
        grid.line("A", "B", x=x, r=x / 50, name=name)
    grid.generator("A", 800, max_p=9000).generator("B", 100, 100, 100, max_q=150)
    return grid.load("B", 900).save(folder)


KEYS = {"FR": {"GA": 1}, "BE": {"GB": 1}}
LOST = {"mild": ["ONE"], "hard": ["ONE", "TWO"], "fatal": ["ONE", "TWO", "THREE"]}


def test_the_cascade_is_chosen_for_each_contingency_and_sets_fmax(tmp_path):
    path = corridor(tmp_path)
    study = grid_study(tmp_path / "s", path, KEYS, ["WEAK", "ONE"], LOST, slack="A")
    run = flowledger.run(study)
    rows = [row(run, f"WEAK|{name}") for name in LOST]
    assert [each["load_flow"] for each in rows] == ["ac", "ac_no_q_limits", "dc_with_losses"]
    assert [(each["u"], each["cos_phi"]) for each in rows[1:]] == [(400, 1), (400, 1)]
    ends = oracle.ac(oracle.opened(path, LOST["mild"]), "A").loc["WEAK"]
    assert rows[0]["u"] == pytest.approx(max((ends["u_1"] + ends["u_2"]) / 2, 380), abs=0.05)
    assert row(run, "WEAK|mild", "opposite")["fref"] == pytest.approx(ends["p_2"], abs=0.01)
    assert len(findings(run, "default_load_flow_converges")) == 8

    out = row(run, "ONE|mild")
    assert (out["selected"], out["removal_reason"]) == (
        False,
        "the monitored branch is out of service",
    )
    assert "Removed from the final list: the monitored branch" in str(run.explain("ONE|mild"))

    other = flowledger.run(study, parameters={"voltage_state": "base_case", "fref_end": "average"})
    assert row(other, "WEAK|mild")["fmax"] == row(run, "WEAK|")["fmax"] != rows[0]["fmax"]
    assert row(other, "WEAK|mild")["fref"] == pytest.approx(
        (ends["p_1"] - ends["p_2"]) / 2, abs=0.01
    )


@pytest.mark.parametrize(
    ("tables", "flow"),
    [
        ({"expected_net_positions": "zone,mw\nBE,-3950\n"}, 3950),
        ({"exchanges": "from,to,mw\nFR,BE,3970\n"}, 3970),
        ({"exchanges": "from,to,mw\nFR,BE,3000\n"}, 4060),  # this programme is not the model's
        ({}, 4060),
    ],
)
def test_a_diverging_base_case_takes_dc_with_the_surplus_on_the_loads(tmp_path, tables, flow):
    """The 200 MW meant for losses go to the loads: area by area, or four fifths of them to B."""
    grid = Sketch().bus("A").bus("B", country="BE").line("A", "B", x=200, name="WEAK")
    grid.generator("A", 5100, max_p=9000).generator("B", 100).load("A", 1000).load("B", 4000)
    path = grid.save(tmp_path)
    assert not oracle.converges(oracle.load(path), "A", q_limits=False)
    found = row(
        flowledger.run(grid_study(tmp_path / "s", path, KEYS, ["WEAK"], None, tables)), "WEAK|"
    )
    assert (found["load_flow"], found["fref"]) == ("dc", pytest.approx(flow))
    assert found["fmax"] == pytest.approx(math.sqrt(3) * 800)


@pytest.mark.parametrize("u_ref", [400, 225])
def test_a_transformer_is_seen_from_the_side_of_its_imax(tmp_path, u_ref):
    grid = Sketch().bus("A").bus("B", kv=225).transformer("T", "A", "B")
    path = grid.generator("A", 300).load("B", 300, 60).save(tmp_path)
    keys = {"X": {"GA": 1}, "Y": {"LB": 1}}
    run = flowledger.run(grid_study(tmp_path / "s", path, keys, ["T"], u_ref=u_ref))
    ends = oracle.ac(oracle.load(path), "A").loc["T"]
    per_unit = (ends["u_1"] / 400 + ends["u_2"] / 225) / 2
    cos_phi = np.mean(
        [abs(ends[f"p_{n}"]) / math.hypot(ends[f"p_{n}"], ends[f"q_{n}"]) for n in "12"]
    )
    assert 0.95 < cos_phi < 0.99
    assert row(run, "T|")["fmax"] == pytest.approx(
        math.sqrt(3) * 2 * per_unit * u_ref * cos_phi, abs=0.1
    )


def parallel(folder):
    """Three equal lines and an open spare carry 900 MW."""
    grid = Sketch().bus("A").bus("B", country="BE")
    for name in ("L1", "L2", "L3", "SPARE"):
        grid.line("A", "B", name=name)
    grid.network.disconnect("SPARE")
    return grid.generator("A", 900).generator("B", 100).load("B", 1000).save(folder)


def test_outages_and_their_switching_apply_at_their_times(tmp_path):
    path = parallel(tmp_path)
    outages = (
        "outage,element,start,end,action\n"
        "O1,L2,2027-03-01 00:00,2027-03-25 00:00,\n"
        "O2,L3,2027-03-10 00:00,2027-03-25 00:00,\n"
        "O1,SPARE,2027-03-01 00:00,2027-03-20 10:30,close\n"
    )
    scenarios = [{"id": f"s{n}", "time": t, "grid": str(path)} for n, t in enumerate(TIMES, 1)]
    fields = {"scenarios": scenarios, "time_zone": "Europe/Brussels"}
    study = grid_study(tmp_path / "s", path, KEYS, ["L1"], tables={"outages": outages}, **fields)
    run = flowledger.run(study, "core-lt-2020")
    assert [row(run, "L1|", scenario=s)["fref"] for s in ("s1", "s2")] == pytest.approx([300, 900])
    assert "open L2, close SPARE" in findings(run, "outages_applied")["message"].iloc[0]
    (study / "outages.csv").write_text(outages.replace("SPARE", "L2"))
    with pytest.raises(InputError, match=r"outages.csv:4.*line 2 sets it otherwise"):
        flowledger.run(study)


def test_declared_actions_apply_under_2020_and_are_left_out_under_2021(tmp_path):
    actions = (
        "action,kind,element,when,contingency,min,max\n"
        "P,open,L3,preventive,,,\nC,close,SPARE,curative,c,,\nRANGE,pst,L1,preventive,,-3,3\n"
    )
    tables = {"remedial_actions": actions}
    study = grid_study(
        tmp_path / "s", parallel(tmp_path), KEYS, ["L1"], {"c": ["L2"], "d": ["L2"]}, tables
    )
    old, new = flowledger.run(study, "core-lt-2020"), flowledger.run(study)
    assert [row(old, f"L1|{c}")["fref"] for c in ("", "c", "d")] == pytest.approx([450, 450, 900])
    assert "RANGE is left out" in findings(old, "remedial_action_left_out")["message"].item()
    assert [row(new, f"L1|{c}")["fref"] for c in ("", "c")] == pytest.approx([300, 450], abs=0.01)
    assert "Article 9(1)" in findings(new, "remedial_actions_left_out")["source"].item()


def test_two_synchronous_areas_give_one_domain_whatever_their_slacks(tmp_path):
    grid = Sketch().bus("D", country="DE").bus("F", "G").bus("I", "J", "K", country="IE")
    grid.lines("D-F F-G D-G I-J J-K I-K").hvdc("CELTIC", "G", "I", 100)
    for bus in "DFK":
        grid.generator(bus, 300).load(bus, 300)
    path, keys = grid.save(tmp_path), {"DE": {"GD": 1}, "FR": {"GF": 1}, "SEM": {"GK": 1}}
    atcs = "".join(f"{pair},spring,0,5000\n" for pair in ("FR,SEM", "SEM,FR", "DE,FR", "FR,DE"))
    tables = {
        "hvdc": "id,from,to,from_hub,to_hub,mptc,from_node,to_node\nCELTIC,FR,SEM,CF,CS,700,G,I\n",
        "benchmark": f"from,to,season,min_atc,max_atc\n{atcs}",
    }
    runs = [
        flowledger.run(
            grid_study(tmp_path / str(n), path, keys, ["D-F", "I-K"], None, tables, slack=slack),
            "core-lt-2025",
        )
        for n, slack in enumerate([["D", "I"], ["G", "J"], None])
    ]
    for run in runs:
        assert run.cnecs["max_z2z_ptdf"].tolist() == pytest.approx([2 / 3] * 4)
        assert run.maxbex.set_index(["from", "to"])["mw"]["FR", "SEM"] == pytest.approx(700)
        assert run.cnecs["ram"].tolist() == pytest.approx(runs[0].cnecs["ram"].tolist(), abs=0.01)
        assert not (run.findings["severity"] == "error").any()
    (tmp_path / "0" / "hvdc.csv").write_text(tables["hvdc"].replace("G,I", "I,G"))
    with pytest.raises(InputError, match="hub CF is not in the synchronous area of FR"):
        flowledger.run(tmp_path / "0", "core-lt-2025")


@pytest.mark.parametrize(
    ("nodes", "said"),
    [
        (None, ["FR has nodes outside FR: B in BE."]),
        ("node,zone\nB,FR\nGONE,BE\n", ["BE has nodes outside BE: B in FR."]),
    ],
)
def test_a_key_in_another_zone_gets_a_warning(tmp_path, nodes, said):
    keys = {"FR": {"GA": 1, "LB": 1}, "BE": {"GB": 1}}
    study = grid_study(tmp_path / "s", parallel(tmp_path), keys, ["L1"], None, {"nodes": nodes})
    found = findings(flowledger.run(study, "core-lt-2020"), "grid")["message"]
    assert found.str.removeprefix("The key of ").tolist() == said


def test_a_relative_grid_path_follows_the_working_directory(tmp_path, monkeypatch):
    grid_study(tmp_path, parallel(tmp_path).name, KEYS, ["L1"])
    monkeypatch.chdir(tmp_path)
    assert row(flowledger.run(".", "core-lt-2020", cache=False), "L1|")["fref"] == pytest.approx(
        300
    )


def test_grid_results_are_reused_by_content(tmp_path, cli, monkeypatch):
    monkeypatch.setenv("FLOWLEDGER_CACHE", str(tmp_path / "cache"))
    study = copy_case(YEARLY, tmp_path / "first", {"validation": None})
    moved = copy_case(YEARLY, tmp_path / "second")

    def reused(name, *arguments):
        lines = cli("run", *arguments, "--out", tmp_path / name).out.splitlines()
        return next((line.split()[2] for line in lines if line.startswith("Grid results")), "0")

    assert reused("a", study) == "0"
    assert reused("b", moved, "--methodology", "core-lt-2025") == "4"
    assert reused("c", moved, "--methodology", "core-lt-2025", "--no-cache", "--jobs", "2") == "0"
    assert reused("d", moved, "--methodology", "core-lt-2020") == "2"  # the PTDFs, not the flows
    manifests = [json.loads((tmp_path / name / "manifest.json").read_text()) for name in "bc"]
    assert manifests[0] == manifests[1]
    (moved / "s1.uct").write_text((moved / "s1.uct").read_text().replace("28.16", "29.16"))
    assert reused("e", moved) == "2"
    for entry in (tmp_path / "cache").iterdir():
        entry.write_bytes(entry.read_bytes()[:200])
    assert reused("f", moved) == "0"


def test_a_grid_that_changes_during_a_run_leaves_nothing_in_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FLOWLEDGER_CACHE", str(tmp_path / "cache"))
    file = parallel(tmp_path)
    study, opening = grid_study(tmp_path, file.name, KEYS, ["L1"]), prepared.open_grid

    def edited(path, label):
        file.write_text(file.read_text().replace('p0="', 'p0="1'))
        return opening(path, label)

    monkeypatch.setattr(prepared, "open_grid", edited)
    with pytest.raises(InputError, match="changed while the study was being calculated"):
        flowledger.run(study, "core-lt-2020", cache=True)
    assert not list(tmp_path.glob("cache/*.grid.npz"))


def agrees_with_pypowsybl(folder, path, keys, branches, lost):
    study = grid_study(folder, path, keys, branches, lost)
    for version, solve, tolerance in (
        ("core-lt-2020", oracle.dc, 1e-6),
        ("core-lt-2021", oracle.ac, 1),
    ):
        run = flowledger.run(study, version)
        run.save(folder / version)
        (slack,) = json.loads((folder / version / "manifest.json").read_text())["slack"]
        direct = run.cnecs.query("direction == 'direct'").set_index(["contingency", "branch"])
        for name in ["", *lost]:
            network, ours = oracle.opened(path, lost.get(name, ())), direct.loc[name].loc[branches]
            bus = (
                network.get_bus_breaker_view_buses()
                .reset_index()
                .set_index("name")["id"]
                .get(slack, slack)
            )
            theirs = solve(network, bus).loc[branches, "p_1"].fillna(0)
            np.testing.assert_allclose(ours["fref"], theirs, rtol=0, atol=tolerance)
            shares = {z: (pd.Series(key) / sum(key.values())).to_dict() for z, key in keys.items()}
            ptdfs = np.nan_to_num(oracle.ptdfs(network, bus, branches, shares))
            np.testing.assert_allclose(ours[[f"ptdf_{z}" for z in keys]], ptdfs, rtol=0, atol=1e-8)


def test_pegase_2869_with_its_own_zones(shared_data, tmp_path):
    path = shared_data / "pegase" / "case2869pegase.mat"
    network = oracle.load(path)
    zones = pd.read_csv(shared_data / "pegase" / "case2869pegase-zones.csv", index_col="bus")[
        "zone"
    ]
    units = network.get_generators(all_attributes=True)
    zone = zones[units["bus_breaker_bus_id"].str.removeprefix("BUS-").astype(int)].to_numpy()
    keys = {str(name): key.to_dict() for name, key in units["max_p"].groupby(zone)}
    branches = network.get_branches().index[::120].tolist()
    agrees_with_pypowsybl(
        tmp_path, path, keys, branches, {"two": ["LINE-5147-3097", "TWT-9024-6542"]}
    )


def test_cgmes_microgrid(shared_data, tmp_path):
    (path,) = (shared_data / "cgmes").glob("*.zip")
    network = oracle.load(path)
    units = network.get_generators()
    keys = {z: units[units["name"].str.contains(z)]["max_p"].to_dict() for z in ("BE", "NL")}
    lost = {"tie": [network.get_tie_lines().index[0]]}
    agrees_with_pypowsybl(tmp_path, path, keys, network.get_branches().index.tolist(), lost)


@pytest.mark.parametrize(("version", "tolerance"), [("core-lt-2020", 1e-6), ("core-lt-2021", 1)])
def test_openrao_published_values(shared_data, tmp_path, version, tolerance):
    folder = shared_data / "openrao-flowbased"
    published = pd.read_csv(folder / "expected.csv", keep_default_na=False).query("case == 'FB.2'")
    crac = json.loads((folder / "SL_CBCo.json").read_text())
    lost = {each["id"]: each["networkElementsIds"] for each in crac["contingencies"]}
    keys = {"BE": {"BBE1AA1": 1}, "DE": {"DDE1AA1": 1}, "FR": {"FFR1AA1": 1}}
    run = flowledger.run(
        grid_study(tmp_path, folder / "3nodes.uct", keys, published["branch"].unique(), lost),
        version,
    )
    for each in published.itertuples():
        ours = row(run, f"{each.branch}|{each.contingency}")
        if each.quantity == "flow_mw":
            assert ours["fref"] == pytest.approx(each.value, abs=tolerance)
        else:
            ptdf = ours[f"ptdf_{each.zone}"] - ours[f"ptdf_{each.to_zone}"]
            assert ptdf == pytest.approx(each.value, abs=each.tolerance)
