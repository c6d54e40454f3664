"""The harmonised key and the keys of external hubs, held to pypowsybl's zonal sensitivities."""

import pandas as pd
import pytest

from dayahead.continent import KEYS, TABLES, Values, flows_at_zero, study
from flowledger.errors import InputError
from grid import oracle
from grid.synthetic import pp

BRANCHES = ["F1-F2", "D1-D2", "K1-D1", "PST"]
OWNERS = "node,zone,tso\nD1,DE,North\nD2,DE,South\nD3,DE,South\n"


def sizes(folder, *names):
    network = oracle.load(folder / "synthetic.xiidm")
    return pd.concat([network.get_generators()["target_p"], network.get_loads()["p0"]])[[*names]]


def assert_ptdfs(folder, hub, key):
    network = oracle.load(folder / "synthetic.xiidm")
    analysis = pp.sensitivity.create_dc_analysis()
    analysis.add_branch_flow_factor_matrix(BRANCHES, list(key.index))
    nodal = analysis.run(
        network, oracle.parameters(network, "F1", "slack")
    ).get_sensitivity_matrix()
    values = Values(folder)
    own = values.scope.value("ptdf_init")[values.scope.value("hub").tolist().index(hub)]
    direct = values.scope.value("direction") == "direct"
    found = pd.Series(own[direct], values.scope.value("cnec")[direct])
    expected = key / key.sum() @ nodal
    assert [found[f"{b}/"] for b in BRANCHES] == pytest.approx(expected[BRANCHES], abs=1e-9)
    return values


def test_the_harmonised_key_replaces_a_zones_rows_in_both_equations(tmp_path):
    folder = study(tmp_path, {"harmonised_gsk": "zone\nFR\n"})
    key = sizes(folder, "GF1", "GF2", "LF1", "LF2", "LF3")
    values = assert_ptdfs(folder, "FR", key)
    expected = flows_at_zero(folder / "synthetic.xiidm", KEYS | {"FR": key.to_dict()})
    assert values.rows("f0_all")["F1-F2/"] == pytest.approx(expected["F1-F2"], abs=1e-3)


def test_the_text_of_2025_has_no_harmonised_key(tmp_path):
    folder = study(tmp_path, {"harmonised_gsk": "zone\nFR\n"}, methodology="ce-da-2025")
    values = assert_ptdfs(folder, "FR", pd.Series(KEYS["FR"]))
    assert "unused_table" in {each.check for each in values.inputs.shared.findings()}


def test_with_it_a_study_needs_no_gsk(tmp_path):
    folder = study(tmp_path, {"gsk": None, "harmonised_gsk": "zone\nFR\nDE\nBE\nCH\nIE\n"})
    assert_ptdfs(folder, "DE", sizes(folder, "GD1", "GD2", "LD1", "LD2", "LD3"))


@pytest.mark.parametrize("chosen", ["DE,South", "DE,"])
def test_each_tso_keeps_its_weight(tmp_path, chosen):
    others = [row for row in TABLES["gsk"].splitlines()[1:] if not row.startswith("DE")]
    rows = [
        "zone,node,factor,tso",
        *(f"{row}," for row in others),
        "DE,GD1,1,North",
        "DE,GD2,1,South",
    ]
    tables = {
        "gsk": "\n".join(rows),
        "gsk_weights": "zone,tso,weight\nDE,North,1\nDE,South,3\n",
        "harmonised_gsk": f"zone,tso\n{chosen}\n",
        "nodes": OWNERS,
    }
    folder = study(tmp_path, tables)
    south = sizes(folder, "GD2", "LD2", "LD3")
    north = sizes(folder, "GD1", *["LD1"] * (chosen == "DE,"))
    values = assert_ptdfs(folder, "DE", pd.concat([north / north.sum(), 3 * south / south.sum()]))
    load = values.by("model_area", "vertical_load")
    assert load["DE:South"] == pytest.approx(south[["LD2", "LD3"]].sum())
    assert load["DE:South"] + load["DE:North"] == pytest.approx(load["DE"])


def test_converters_share_a_hubs_key_by_their_capacity(tmp_path):
    # Each cable hangs on the bus of one of these generators.
    assert_ptdfs(study(tmp_path), "NO2", pd.Series({"GD1": 700, "GD2": 1400}))


def test_a_hub_for_ac_lines_takes_the_adjacent_zones_injections(tmp_path):
    folder = study(tmp_path, {"external_hubs": TABLES["external_hubs"].replace(",DK\n", ",ES\n")})
    assert_ptdfs(folder, "DK1", sizes(folder, "GE1", "GE2"))


def test_or_that_zones_key_where_it_is_given(tmp_path):
    folder = study(tmp_path, {"external_hubs": TABLES["external_hubs"].replace(",DK\n", ",IT\n")})
    assert_ptdfs(folder, "DK1", pd.Series(KEYS["IT"]))


def test_a_hub_for_both_kinds_has_the_key_that_is_given_for_it(tmp_path):
    hubs = "hub,node,zone\nNO2,XNO1,\nDK1,XNO2,\nDK1,,DK\n"
    folder = study(
        tmp_path, {"external_hubs": hubs, "gsk": TABLES["gsk"] + "DK1,GK1,2\nDK1,XNO2,1"}
    )
    values = assert_ptdfs(folder, "DK1", pd.Series({"GK1": 2, "GD2": 1}))
    danish = values.by("model_area", "model_area_np")["DK"]
    assert values.by("hub", "np_ref")["DK1"] == pytest.approx(danish + 260)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("external_hubs", "hub,node\nFR,XNO1\n", "external_hubs.csv:2.*no external hub"),
        ("external_hubs", "hub,node,zone\nNO2,XNO1,DK\n", "external_hubs.csv:2.*either"),
        ("external_hubs", "hub,zone\nDK1,FR\n", "external_hubs.csv:2.*is in the region"),
        ("external_hubs", "hub,node\nNO2,XNO1\nNO2,XNO2\n", "external_hubs.csv:2.*its capacity"),
        ("external_hubs", "hub,node,zone\nDK1,XNO1,\nDK1,,DK\n", "both DC and AC"),
        ("external_hubs", "hub,node,zone\nNO2,XNO1,\nDK1,,SE\n", "external_hubs.csv:3.*of SE"),
        ("harmonised_gsk", "zone\nNO2\n", "harmonised_gsk.csv:2.*not a zone"),
        ("harmonised_gsk", "zone,tso\nDE,\nDE,North\n", "harmonised_gsk.csv:3.*repeats line 2"),
        ("harmonised_gsk", "zone,tso\nDE,North\nDE,South\n", "harmonised_gsk.csv:2.*no weight"),
    ],
)
def test_faults_are_refused_at_their_line(tmp_path, name, text, message):
    with pytest.raises(InputError, match=message):
        Values(study(tmp_path, {name: text})).scope.value("ptdf_init")


def test_a_comparison_names_the_amendment_behind_the_harmonised_key(tmp_path, cli):
    folder = study(tmp_path / "study", {"harmonised_gsk": "zone\nFR\n"})
    cli("run", folder, "--out", tmp_path / "a", "--without", "ce-da-2026/harmonised-gsk")
    cli("run", folder, "--out", tmp_path / "b")
    assert cli("compare", tmp_path / "a", tmp_path / "b", "--out", tmp_path / "c").status == 0
    causes = pd.read_csv(tmp_path / "c" / "attribution.csv")["cause"]
    assert set(causes) == {"ce-da-2026/harmonised-gsk"}


def test_ordinary_units_at_the_buses_of_a_link_stay_in_the_harmonised_key(tmp_path):
    tables = {
        "hvdc": TABLES["hvdc"].replace("ALEGRO.1,ALEGRO.2", "B1,D2"),
        "harmonised_gsk": "zone\nBE\n",
    }
    folder = study(tmp_path, tables)
    assert_ptdfs(folder, "BE", sizes(folder, "GB1", "GB2", "LB1", "LB2", "LB3"))
