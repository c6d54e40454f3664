import shutil

import pandas as pd
import pytest

from dayahead.history_studies import Estimates
from dayahead.law_studies import OLD, day_ahead

# A synthetic ring. Each node has a load and a generation in MW.
FORECAST = {
    "ONORTH11": (100, 300),
    "OSOUTH11": (100, 0),
    "CWEST_11": (200, 400),
    "ZEAST_11": (300, 0),
}
# AT exports 100 MW more, to PL. Its northern unit takes 80 MW of that, and its southern load 20.
REALISED = FORECAST | {"ONORTH11": (100, 380), "OSOUTH11": (80, 0), "ZEAST_11": (400, 0)}
COUNTRIES = {"O": "AT", "C": "CZ", "Z": "PL"}
TABLES = {
    "flows": None,
    "exchanges": None,
    "cnecs": "cnec,branch,tso,direction,imax,u_ref\nL1,OSOUTH11 CWEST_11 1,T1,both,2000,400\n",
    "gsk": "zone,node,factor\nAT,ONORTH11,1\nCZ,CWEST_11,1\nPL,ZEAST_11,1\n",
}


def ucte(nodes):
    lines, names = ["##C 2007.05.01", "Synthetic", "##N"], list(nodes)
    for letter, country in COUNTRIES.items():
        lines.append(f"##Z{country}")
        for name, (load, made) in (each for each in nodes.items() if each[0][0] == letter):
            numbers = " ".join(f"{mw:7.1f}" for mw in (load, 0, -made, 0, 0, -900, 500, -500))
            lines.append(f"{name} {'':12} 0 2 400.00 {numbers}")
    ring = zip(names, names[1:] + names[:1], strict=True)
    lines += ["##L", *(f"{a} {b} 1 0 0.0000 10.000 0.000000   2000" for a, b in ring)]
    return "\n".join(lines) + "\n"


@pytest.fixture
def run(cli, tmp_path):
    """One hour for each realised grid."""

    def invoke(*grids, tables=None, options=(), forecast=FORECAST):
        times = [{"id": f"h{n}", "time": f"2027-03-03T0{n}:00+01:00"} for n in range(len(grids))]
        scenarios = [t | {"grid": "a.uct", "realised_grid": f"{t['id']}.uct"} for t in times]
        study = day_ahead(tmp_path / "study", TABLES | (tables or {}), scenarios=scenarios)
        (study / "a.uct").write_text(ucte(forecast))
        for number, nodes in enumerate(grids):
            if nodes is not None:
                (study / f"h{number}.uct").write_text(nodes and ucte(nodes))
        return cli("run", study, "--out", tmp_path / "run", *options)

    return invoke


def errors(tmp_path):
    return pd.read_csv(tmp_path / "run/nodal_errors.csv").set_index(["scenario", "zone"])


def test_both_keys_by_hand(run, tmp_path, cli):
    assert run(REALISED).status == 0
    # The applied key moves 100 and 0 MW. The harmonised one has 400 and 100 of 500: 80 and 20 MW.
    expected = [[100, 40, 0, -40], [0, 0, 0, 0], [-100, 0, 0, 0]]
    assert errors(tmp_path).round(9).to_numpy().tolist() == expected
    assert cli("verify", tmp_path / "run").status == 0


def test_errors_are_pooled_by_zone(run, tmp_path, cli):
    """In the second hour the northern unit takes all of 200 MW, as the applied key says."""
    run(REALISED, FORECAST | {"ONORTH11": (100, 500)})
    estimate = Estimates(cli, tmp_path, "gsk_quality")
    assert estimate(tmp_path / "run").status == 0
    found = estimate.table("gsk_quality").set_index("zone")
    assert found.loc["AT"].tolist() == pytest.approx([2, 20, 40, 20])
    assert estimate.checks() == {"nfe_history_is_whole", "nfe_history_justifies_a_switch"}
    assert cli("verify", estimate.out).status == 0
    shutil.rmtree(tmp_path / "run")
    run(REALISED)
    assert "The key of AT has an error of 40 MW" in estimate(tmp_path / "run").err


def test_tsos_keep_their_weights_in_the_harmonised_key(run, tmp_path):
    tables = {
        "gsk": "zone,node,factor,tso\nAT,ONORTH11,1,N\nAT,OSOUTH11,1,S\n"
        "CZ,CWEST_11,1,\nPL,ZEAST_11,1,\n",
        "gsk_weights": "zone,tso,weight\nAT,N,1\nAT,S,1\n",
        "nodes": "node,zone,tso\nONORTH11,AT,N\nOSOUTH11,AT,S\n",
    }
    assert run(REALISED, tables=tables).status == 0
    assert errors(tmp_path).loc["h0", "AT"].tolist() == pytest.approx([100, 60, 60, 0])


def test_each_tso_is_judged_on_its_own_buses(run, tmp_path, cli):
    """T1 has two buses of AT, and 100 MW more, as in the zone's test. T2's one bus has no error."""
    west = {"OWEST_11": (50, 200)}
    tables = {
        "cnecs": TABLES["cnecs"] + "L2,ONORTH11 OSOUTH11 1,T2,both,2000,400\n",
        "gsk": "zone,node,factor,tso\nAT,ONORTH11,1,T1\nAT,OWEST_11,1,T2\n"
        "CZ,CWEST_11,1,\nPL,ZEAST_11,1,\n",
        "gsk_weights": "zone,tso,weight\nAT,T1,1\nAT,T2,3\n",
        "nodes": "node,zone,tso\nONORTH11,AT,T1\nOSOUTH11,AT,T1\nOWEST_11,AT,T2\n",
    }
    realised = REALISED | {"OWEST_11": (50, 260)}
    assert run(realised, tables=tables, forecast=FORECAST | west).status == 0
    found = pd.read_csv(tmp_path / "run/tso_nodal_errors.csv").set_index("tso")
    assert found.loc["T1", ["nfe", "harmonised_nfe"]].tolist() == pytest.approx([40, 0])
    assert found.loc["T2", ["nfe", "harmonised_nfe"]].tolist() == pytest.approx([0, 0])
    assert (
        cli("report", tmp_path / "run", "--kind", "annual", "--out", tmp_path / "year").status == 0
    )
    assert "The shift key of T1 did worse" in (tmp_path / "year/index.html").read_text()


def test_a_bus_that_only_one_grid_has_counts_in_full(run, tmp_path):
    renamed = {name.replace("OSOUTH11", "OSOUTH12"): mw for name, mw in FORECAST.items()}
    assert "In AT, 200 MW are at buses that only one" in run(renamed).err
    assert errors(tmp_path).loc["h0", "AT"].tolist() == [0, 200, 200, 0]


def test_a_run_sealed_without_grids_withholds_the_realised_one(run, tmp_path, cli):
    run(REALISED)
    assert (
        cli("seal", tmp_path / "run", "--without-grids", "--out", tmp_path / "sealed").status == 0
    )
    assert not list((tmp_path / "sealed").rglob("*.uct"))


def test_the_earlier_text_has_no_such_error(run, tmp_path):
    assert run(REALISED, options=["--methodology", OLD]).status == 0
    assert not (tmp_path / "run/nodal_errors.csv").exists()


@pytest.mark.parametrize(
    ("nodes", "said"),
    [
        (None, "there is no file `h1.uct`"),
        ("", "h1.uct"),
        ({f"{name[:7]}2": mw for name, mw in FORECAST.items()}, "no bus of AT in common"),
    ],
)
def test_a_bad_realised_grid_is_refused_and_brings_no_fallback(run, tmp_path, nodes, said):
    outcome = run(REALISED, nodes, REALISED)
    assert (outcome.status, said in outcome.err) == (2, True), outcome.err
