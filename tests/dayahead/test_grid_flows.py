"""F0,all, net positions and borders of a grid model, held to pypowsybl's load flows."""

import numpy as np
import pandas as pd
import pytest

import flowledger
from dayahead import continent
from dayahead.continent import LOST, TABLES, Values, flows_at_zero, net_positions, sketch, study
from flowledger.errors import InputError
from grid import oracle
from grid.synthetic import Sketch

GRID = "synthetic.xiidm"


def assert_flows(found, expected, contingency=""):
    for branch in set(continent.WATCHED) - {LOST.get(contingency), "TIE"}:
        if contingency != "tie" or branch != "TIE.2":
            assert found[f"{branch}/{contingency}"] == pytest.approx(expected[branch], abs=1e-3)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    folder = study(tmp_path_factory.mktemp("continent"))
    return folder / GRID, Values(folder)


@pytest.mark.parametrize("contingency", ["", "line", "tie", "link"])
def test_f0_all_is_the_flow_of_the_grid_at_zero_net_positions(plain, contingency):
    path, values = plain
    expected = flows_at_zero(path, lost=[LOST[contingency]] if contingency else [])
    assert_flows(values.rows("f0_all"), expected, contingency)
    assert values.rows("f0_all", "opposite").to_numpy() == pytest.approx(-values.rows("f0_all"))


@pytest.mark.parametrize(("seed", "droop"), [(1, None), (2, 50)])
def test_so_it_is_on_other_grids_and_with_a_link_that_emulates_a_line(tmp_path, seed, droop):
    folder = study(tmp_path, grid=sketch(seed, droop))
    assert_flows(Values(folder).rows("f0_all"), flows_at_zero(folder / GRID))


def test_it_is_the_flow_after_remedial_actions(plain, tmp_path):
    actions = "action,kind,element,when\nA,open,F1-F3,initial\n"
    found = Values(study(tmp_path, {"remedial_actions": actions})).rows("f0_all")
    assert_flows(found, flows_at_zero(tmp_path / GRID, opened=["F1-F3"]))
    assert abs(found["F1-F2/"] - plain[1].rows("f0_all")["F1-F2/"]) > 1


def test_no_slack_shows_in_f0_or_f0_all(plain, tmp_path):
    other = Values(study(tmp_path, slack=["E3", "Q2"]))
    for name in ("f0", "f0_all", "f_uaf"):
        assert other.rows(name).to_numpy() == pytest.approx(plain[1].rows(name), abs=1e-7)
    assert abs(other.rows("f_uaf")["I1-F3/"]) > 10


def test_net_positions_are_those_of_the_load_flow(plain):
    path, values = plain
    expected, total = net_positions(path), values.by("hub", "grid_total_np")
    converters = -continent.solved(path)[0].get_vsc_converter_stations()["p"]
    expected["NO2"], expected["DK1"] = 360, expected["DK"]
    expected["ALBE"], expected["ALDE"] = converters["ALEGRO.1"], converters["ALEGRO.2"]
    expected["CEFR"], expected["CEIE"] = converters["CELTIC.1"], converters["CELTIC.2"]
    assert total.to_dict() == pytest.approx(expected[total.index].to_dict(), abs=1e-3)
    listed = values.by("model_area", "model_area_np")
    assert listed[["IT", "ES"]].to_numpy() == pytest.approx(expected[["IT", "ES"]], abs=1e-3)
    assert listed["FR:GB"] == -150
    network = oracle.load(path)
    made = network.get_generators()["target_p"][["GI1", "GI2"]].sum()
    taken = network.get_loads()["p0"][["LI1", "LI2", "LI3"]].sum()
    assert values.by("model_area", "production")["IT"] == pytest.approx(made)
    assert values.by("model_area", "vertical_load")["IT"] == pytest.approx(taken)


def test_exchanges_with_the_outside_are_no_part_of_the_reference(plain):
    path, values = plain
    total, outside = net_positions(path), values.by("hub", "grid_outside_exchange")
    losses = continent.solved(path)[0].get_vsc_converter_stations()["p"].filter(like="PYR").sum()
    assert outside.sum() == pytest.approx(150 + losses - total["IT"] - total["ES"], abs=1e-3)
    assert set(outside.index[outside != 0]) <= {"FR", "CH"}
    reference, area = values.by("hub", "np_ref"), values.by("hub", "hub_area")
    assert reference.groupby(area).sum().to_numpy() == pytest.approx([0, 0], abs=1e-7)


def test_by_default_the_whole_net_position_counts_with_a_warning(plain):
    run = flowledger.run(plain[0].parent)
    trace = next(iter(run._record.traces.values()))
    whole = dict(zip(trace.labels["hub"], trace.values["np_ref"], strict=True))
    assert whole["FR"] == pytest.approx(net_positions(plain[0])["FR"], abs=1e-3)
    assert "reference_net_positions_balance" in set(run.findings["check"])


def _ring(folder, swiss_load, **tables):
    """FR sends 300 MW to DE, a third of it through CH, and `swiss_load` to CH."""
    grid = Sketch().bus("F").bus("D", country="DE").bus("S", country="CH").lines("F-D F-S S-D")
    grid.generator("F", 300 + swiss_load).generator("D", 100).load("D", 400)
    grid.generator("S", 50).load("S", 50 + swiss_load)
    own = dict.fromkeys(TABLES) | {
        "borders": "from,to\nFR,DE\n",
        "cnecs": "cnec,branch,tso,direction,imax,u_ref\nL,F-D,T,both,3000,400\n",
        "gsk": "zone,node,factor\nFR,F,1\nDE,D,1\n",
    }
    return Values(study(folder, own | tables, grid, zones=["DE", "FR"], slack="S"))


@pytest.mark.parametrize(("swiss_load", "f_uaf"), [(0, 0), (90, 30)])
def test_what_only_passes_through_the_outside_is_traded_in_the_region(tmp_path, swiss_load, f_uaf):
    values = _ring(tmp_path, swiss_load)
    assert values.by("hub", "np_ref").to_dict() == pytest.approx({"DE": -300, "FR": 300})
    assert values.rows("f0_all")["L"] == pytest.approx(0, abs=1e-9)
    assert values.rows("f_uaf")["L"] == pytest.approx(f_uaf, abs=1e-9)


def test_exchanges_take_the_place_of_the_grid_for_the_region_alone(tmp_path):
    values = _ring(tmp_path, 90, exchanges="from,to,mw\nFR,DE,390\nDE,CH,90\n")
    assert values.rows("f0")["L"] == pytest.approx(230 - 260)
    assert values.rows("f0_all")["L"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("exchanges", "f0_all", "warned"),
    [("FR,DE,390\nDE,CH,90\n", 0, False), ("FR,DE,300\n", 230 - 300 / 3 - 300 / 3, True)],
)
def test_by_default_f0_all_follows_the_exchanges_too(tmp_path, exchanges, f0_all, warned):
    _ring(tmp_path, 90, exchanges=f"from,to,mw\n{exchanges}")
    run = flowledger.run(tmp_path)
    assert run.cnecs["f0_all"].tolist() == pytest.approx([f0_all, -f0_all], abs=1e-9)
    assert ("programme_has_outside" in set(run.findings["check"])) == warned


def test_a_tie_line_and_what_is_in_series_with_it_are_cross_zonal(plain):
    values = plain[1]
    crossing, border = values.rows("is_cross_zonal"), values.rows("grid_border")
    found = {name[:-1]: border[name] for name in crossing.index[crossing == 1] if name[-1] == "/"}
    assert found == {
        "F2-B1": "FR>BE",
        "K1-D1": "DK1>DE",
        "I1-F3": "",
        "PST": "BE>DE",
        "TIE": "FR>DE",
        "TIE.2": "DE>FR",
    }
    assert values.rows("grid_border", "opposite")["PST/line"] == "DE>BE"
    assert values.rows("tie_line")["PST/"] == "D4-B2"


def test_each_tie_line_counts_once_in_each_direction(plain):
    scope = plain[1].scope
    standing = scope.value("stands_for_tie_line") == 1
    pairs = ["FR>BE", "DK1>DE", "BE>DE", "FR>DE"]
    expected = [*pairs, *(">".join(pair.split(">")[::-1]) for pair in pairs)]
    assert sorted(scope.value("grid_border")[standing]) == sorted(expected)
    assert set(scope.value("contingency")[standing]) == {""}
    count = plain[1].by("border", "tie_line_count")
    assert count[["CH>FR", "DE>DK1", "DE>NO2", "DE>BE:ALEGRO"]].tolist() == [1, 1, 0, 0]


def test_a_hub_has_no_effect_after_its_link_is_lost(plain):
    scope = plain[1].scope
    ptdf = pd.DataFrame(scope.value("ptdf_init").T, scope.value("contingency"), scope.value("hub"))
    through = (ptdf["ALBE"] - ptdf["ALDE"]).abs()
    assert through["link"].max() < 1e-12 < 0.1 < through["line"].max()


def test_buses_with_more_than_a_links_flow_are_noticed(tmp_path):
    link = "id,from,to,from_hub,to_hub,mptc,from_node,to_node\nX,FR,DE,HF,HD,100,F,D\n"
    values = _ring(tmp_path, 90, hvdc=link, borders="from,to,link\nFR,DE,\nFR,DE,X\n")
    assert values.by("hub", "np_ref").to_dict() == pytest.approx(
        {"DE": -300, "FR": 300, "HD": 0, "HF": 0}
    )
    assert any("hold more than its flow" in each.message for each in values.context.findings)


def test_the_whole_calculation_runs_on_two_areas_and_verifies(plain, tmp_path, cli):
    run = flowledger.run(plain[0].parent)
    assert np.isfinite(run.cnecs["ram"]).all()
    assert "error" not in set(run.findings["severity"])
    run.save(tmp_path / "run")
    assert set(pd.read_csv(tmp_path / "run" / "grid_areas.csv")["kind"]) == {"zone", "terminal"}
    assert cli("verify", tmp_path / "run").status == 0


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"nodes": "node,zone\nB1,NL\nB2,NL\nB3,NL\n"}, "zone BE has no node in service"),
        ({"external_hubs": "hub,node\nNO2,XNO1\n"}, "DK1 stands for AC lines to DK1"),
        ({"external_hubs": "hub,node,zone\nNO2,XNO1,\nDK1,XNO1,\n"}, "are one converter"),
    ],
)
def test_zones_and_hubs_that_the_grid_lacks_are_refused(tmp_path, tables, message):
    with pytest.raises(InputError, match=message):
        Values(study(tmp_path, tables)).rows("f0_all")


def _linked(folder, grid, *links):
    """FR, DE and BE in a triangle, with links given as id, zones and buses."""
    grid.lines("F-D F-B B-D").generator("F", 900).generator("D", 100).generator("B", 100)
    grid.load("D", 700).load("B", 400)
    rows = [link.split() for link in links]
    own = dict.fromkeys(TABLES) | {
        "borders": "from,to,link\nFR,DE,\nFR,BE,\nBE,DE,\n"
        + "".join(f"{a},{b},{name}\n" for name, a, b in rows),
        "hvdc": "id,from,to,from_hub,to_hub,mptc,from_node,to_node\n"
        + "".join(f"{n},{a},{b},{n}{a},{n}{b},900,{a[0]},{b[0]}\n" for n, a, b in rows),
        "cnecs": "cnec,branch,tso,direction,imax,u_ref\nL,F-D,T,both,3000,400\n",
        "gsk": "zone,node,factor\nFR,F,1\nDE,D,1\nBE,B,1\n",
    }
    values = Values(study(folder, own, grid, zones=["BE", "DE", "FR"], slack="D"))
    # Each zone is one bus, so nothing flows when all positions are zero.
    assert values.rows("f0_all")["L"] == pytest.approx(0, abs=1e-9)
    return values.by("hub", "np_ref"), [each.message for each in values.context.findings]


def _buses():
    return Sketch().bus("F").bus("D", country="DE").bus("B", country="BE")


@pytest.mark.parametrize(
    ("lines", "links", "sent"),
    [
        ("X:F:D:200 Y:F:B:50", ["X FR DE", "Y FR BE"], {"XFR": 200, "YFR": 50}),
        ("1:F:D:200 2:F:B:50", ["X FR DE", "Y FR BE"], {"XFR": 200, "YFR": 50}),
        ("X:F:D:200 Y:F:D:50", ["X FR DE", "Y FR DE"], {"XFR": 200, "YFR": 50}),
        ("1:F:D:200 2:F:D:50", ["X FR DE", "Y FR DE"], {"XFR": 125, "YFR": 125}),
        ("1:F:D:200 2:F:B:50", ["X FR DE"], {"XFR": 200}),
    ],
    ids=["by id", "by their ends", "parallel by id", "parallel", "beside one that is not listed"],
)
def test_links_may_share_a_bus(tmp_path, lines, links, sent):
    grid = _buses()
    for name, one, other, mw in (line.split(":") for line in lines.split()):
        grid.hvdc(name, one, other, float(mw))
    positions, notes = _linked(tmp_path, grid, *links)
    assert (-positions[list(sent)]).to_dict() == pytest.approx(sent)
    assert not any("more than its flow" in note for note in notes)


def test_ordinary_buses_that_cancel_by_chance_are_no_link(tmp_path):
    """F has 900 MW of generation and 600 of load, and B 100 and 400."""
    positions, notes = _linked(
        tmp_path, _buses().load("F", 600).half("X", "D", "XA", p0=-600), "L FR BE"
    )
    assert positions[["FR", "LFR", "LBE", "BE"]].tolist() == pytest.approx([300, 0, 0, -300])
    assert any("more than its flow" in note for note in notes)


def test_a_links_x_nodes_are_told_from_another_at_their_bus(tmp_path):
    grid = _buses().half("X1", "F", "XA", p0=200).half("X2", "D", "XB", p0=-200)
    positions, _ = _linked(tmp_path, grid.half("X3", "F", "XGB", p0=700), "X FR DE")
    assert positions[["XFR", "XDE"]].tolist() == pytest.approx([-200, 200])


def test_another_links_converter_is_not_taken_for_a_link_that_the_grid_lacks(tmp_path):
    positions, notes = _linked(tmp_path, _buses().hvdc("1", "F", "B", 50), "X FR DE")
    assert positions[["XFR", "XDE"]].tolist() == [0, 0]
    assert any("more than its flow" in note for note in notes)


def test_imbalances_of_two_areas_do_not_cancel_in_the_warning_on_the_slack(tmp_path):
    grid = Sketch().bus("F").bus("D", country="DE").bus("Q", "R", country="IE").lines("F-D Q-R")
    grid.generator("F", 400).generator("D", 100).load("D", 400).generator("Q", 100).load("R", 200)
    grid.half("OUT", "F", "XA", p0=100).half("IN", "R", "XB", p0=-100).hvdc("X", "F", "Q", 0)
    own = dict.fromkeys(TABLES) | {
        "borders": "from,to\nFR,DE\nFR,IE\n",
        "hvdc": "id,from,to,from_hub,to_hub,mptc,from_node,to_node\nX,FR,IE,HF,HQ,900,F,Q\n",
        "cnecs": "cnec,branch,tso,direction,imax,u_ref\nL,F-D,T,both,3000,400\n",
        "gsk": "zone,node,factor\nFR,F,1\nDE,D,1\nIE,Q,1\n",
    }
    run = flowledger.run(study(tmp_path, own, grid, zones=["DE", "FR", "IE"], slack=["D", "Q"]))
    assert "reference_net_positions_balance" in set(run.findings["check"])
