"""Names, sides and switching in each file format, on synthetic grids."""

import subprocess
import sys

import numpy as np
import pytest

from flowledger.errors import InputError
from flowledger.grid.solver import survey
from grid import oracle
from grid.asking import HERE, action, only, sensitivities, solver
from grid.synthetic import everything, pp, triangle

BOTH = pytest.mark.parametrize("method", ["dc", "ac"])

# FA sends 300 MW: 50 out through XOUT, and 250 by a coupler and two tie lines to a load at 220 kV.
UCTE = """\
##C 2007.05.01
Synthetic grid
##N
##ZFR
FAAAAA1               0 2 400.00     0.0     0.0  -300.0     0.0     0.0 -1000.0   900.0  -900.0
FAAAAA12              0 0            0.0     0.0     0.0     0.0
##ZBE
BBBBBB11              0 0            0.0     0.0     0.0     0.0
BBBBBB21              0 0          250.0     0.0     0.0     0.0
##ZXX
XTIE__11              0 0            0.0     0.0     0.0     0.0
XTIE__12              0 0            0.0     0.0     0.0     0.0
XOUT__11              0 0           50.0     0.0     0.0     0.0
##L
FAAAAA1  FAAAAA12 1 2 0.0000 0.0000 0.000000   5000
FAAAAA1  FAAAAA12 2 7 0.0000 0.0000 0.000000   5000
FAAAAA1  XTIE__11 1 0 0.0000 5.0000 0.000000   5000
XTIE__11 BBBBBB11 1 0 0.0000 5.0000 0.000000   5000
FAAAAA12 XTIE__12 1 0 0.0000 25.000 0.000000   5000
BBBBBB11 XTIE__12 1 0 0.0000 15.000 0.000000   5000
XOUT__11 FAAAAA1  1 0 0.0000 5.0000 0.000000   5000
##T
BBBBBB11 BBBBBB21 1 0 400.0 225.0 1000. 0.0000 10.000 0.000000 0.0000   5000
"""
COUPLER, SPARE = "FAAAAA1  FAAAAA12 1", "FAAAAA1  FAAAAA12 2"
FRENCH, BELGIAN = "FAAAAA1  XTIE__11 1", "XTIE__11 BBBBBB11 1"
TIE, UNPAIRED, TRANSFORMER = f"{FRENCH} + {BELGIAN}", "XOUT__11 FAAAAA1  1", "BBBBBB11 BBBBBB21 1"


@pytest.fixture
def ucte(tmp_path):
    (tmp_path / "grid.uct").write_text(UCTE)
    return tmp_path / "grid.uct"


@BOTH
def test_sides_of_ucte_branches(ucte, method):
    expected = {
        TIE: ("FAAAAA1", "BBBBBB11", False, 200),
        FRENCH: ("FAAAAA1", "XTIE__11", False, 200),
        BELGIAN: ("BBBBBB11", "XTIE__11", True, -200),
        UNPAIRED: ("FAAAAA1", "XOUT__11", True, 50),
        TRANSFORMER: ("BBBBBB21", "BBBBBB11", True, -250),
        COUPLER: ("FAAAAA1", "FAAAAA12", False, 50),
    }
    grid = solver(ucte, "FAAAAA1", expected)
    result, ends = sensitivities(grid, {}), grid.flows(only(method)).state
    sides = zip(result.node_1, result.node_2, result.reversed_in_file, strict=True)
    assert list(sides) == [row[:3] for row in expected.values()]
    assert ends.p_1 == pytest.approx([row[3] for row in expected.values()], abs=0.01)
    assert ends.p_2 == pytest.approx(-ends.p_1, abs=0.01)
    assert result.transformer.tolist() == [False] * 4 + [True, False]
    assert (result.nominal_1[4], result.nominal_2[4]) == (220, 380)


def test_nodes_answer_to_every_name(ucte):
    names = ["FAAAAA1", "FAAAAA1 ", "FAAAAA1_0", "FAAAAA1 _generator", "XOUT__11", UNPAIRED]
    keys = {name: {name: 1} for name in [*names, "XTIE__11"]}
    result = sensitivities(solver(ucte, "BBBBBB11", [FRENCH, BELGIAN, UNPAIRED, COUPLER]), keys)
    expected = [[0.8, -0.8, 0, 0.2]] * 4 + [[0.8, -0.8, -1, 0.2]] * 2 + [[-0.1, -0.9, 0, 0.1]]
    assert pytest.approx(np.array(expected)) == result.ptdf.T


@BOTH
def test_a_tie_line_is_lost_by_any_of_its_names(ucte, method):
    lost = {name: [name] for name in (TIE, FRENCH, BELGIAN)}
    grid = solver(ucte, "FAAAAA1", [COUPLER, BELGIAN], lost)
    result = sensitivities(grid, {})
    assert result.in_service[2:].tolist() == [True, False] * 3
    assert not result.splits_area.any()
    assert grid.flows(only(method)).state.p_1[2:] == pytest.approx([250, 0] * 3, abs=0.01)


@BOTH
def test_couplers_open_and_close(ucte, method):
    switching = [action("open", COUPLER), action("open", SPARE)]
    curative = {"c": [action("close", SPARE)]}
    grid = solver(ucte, "FAAAAA1", [TIE, SPARE], {"c": [COUPLER]}, switching, curative)
    assert grid.flows(only(method)).state.p_1 == pytest.approx([250, 0, 200, 50], abs=0.01)
    result = sensitivities(grid, {})
    assert result.in_service.tolist() == [True, False, True, True]
    assert result.notes == (f"Contingency `c` names `{COUPLER}`, which is already out of service.",)


@BOTH
def test_a_watched_coupler_in_a_loop_of_couplers_is_refused(ucte, method):
    closed = [action("close", SPARE)]
    flows = solver(ucte, "FAAAAA1", [TIE], {"c": [COUPLER]}, closed).flows(only(method))
    assert flows.state.p_1 == pytest.approx([200, 200], abs=0.01)
    with pytest.raises(InputError, match="nothing determines its flow"):
        solver(ucte, "FAAAAA1", [COUPLER], switching=closed).flows(only(method))


def test_a_load_on_the_x_node_of_a_tie_line_gets_a_note(ucte):
    ucte.write_text(
        UCTE.replace(
            "XTIE__11              0 0            0.0", "XTIE__11" + " " * 14 + "0 0            9.0"
        )
    )
    assert "not counted: XTIE__11" in sensitivities(solver(ucte, "FAAAAA1", [TIE]), {}).notes[0]


def test_xiidm_made_from_ucte_has_the_sides_of_xiidm(ucte):
    oracle.load(ucte).save(ucte.with_suffix(".xiidm"))
    result = sensitivities(solver(ucte.with_suffix(".xiidm"), "FAAAAA1", [TRANSFORMER]), {})
    assert (result.node_1[0], result.reversed_in_file[0]) == ("BBBBBB21", False)


def test_an_x_node_with_a_spare_half_is_that_of_the_half_in_service(ucte):
    spare = "XOUT__11 BBBBBB11 1 8 0.0000 5.0000 0.000000   5000\n"
    spare += "XOUT__11 FAAAAA12 1 8 0.0000 5.0000 0.000000   5000\n"
    ucte.write_text(UCTE.replace("##T", spare + "##T"))
    result = sensitivities(solver(ucte, "BBBBBB11", [UNPAIRED]), {"hub": {"XOUT__11": 1}})
    assert result.ptdf[0] == pytest.approx([-1])


def test_nothing_watched_gives_empty_results(ucte):
    grid = solver(ucte, "FAAAAA1")
    assert sensitivities(grid, {"z": {"BBBBBB11": 1}}).ptdf.shape == (0, 1)
    assert grid.flows(only("ac")).state.p_1.shape == grid.flows(only("dc")).base.p_1.shape == (0,)


def test_a_line_between_two_nominal_voltages_of_one_level_is_no_transformer(tmp_path):
    grid = triangle().bus("D", kv=380).bus("E", kv=220).lines("A-D A-E").tie("TIE", "B", "D")
    result = sensitivities(solver(grid.save(tmp_path), "C", ["A-D", "A-E", "TIE", "TIE.2"]), {})
    assert result.transformer.tolist() == [False, True, False, False]
    assert result.nominal_2.tolist() == [380, 220, 380, 380]


@pytest.mark.parametrize(("max_p", "carried"), [(1000, None), (10, 10), (30, 30)])
def test_a_link_in_ac_emulation_follows_the_angle_up_to_its_limit(tmp_path, max_p, carried):
    grid = triangle().hvdc("LINK", "A", "C", 5, droop=90, max_p=max_p)
    flows = solver(grid.save(tmp_path), "C", ["A-C"], {"c": ["A-B"]}).flows(only("dc"))
    droop, lines = np.degrees(90), np.array([1.5, 1]) * 400**2 / 10
    link = carried or 5 + 295 * droop / (droop + lines)
    assert flows.state.p_1 == pytest.approx((300 - link) * np.array([2 / 3, 1]))


def test_a_phase_shifter_without_reactance(tmp_path):
    grid = triangle().bus("D").line("D", "C").transformer("PST", "A", "D", x=0).taps("PST", "pst")
    path, branches = grid.save(tmp_path), ["PST", "A-C", "A-B"]
    flows = solver(path, "C", branches, {"c": ["A-B"]}).flows(only("dc"))
    loop = np.radians(2) * 400**2 / 10
    expected = [120 + 0.6 * loop, 120 - 0.4 * loop, 60 - 0.2 * loop]
    assert flows.state.p_1 == pytest.approx([*expected, 150 + loop / 2, 150 - loop / 2, 0])


def test_matpower_buses_answer_to_their_numbers_at_their_real_voltages(tmp_path):
    triangle().network.save(tmp_path / "grid.mat", "MATPOWER")
    grid = solver(tmp_path / "grid.mat", "3", ["LINE-1-3"])
    result = sensitivities(grid, {"number": {"1": 1}, "id": {"BUS-2": 1}})
    assert result.ptdf[0] == pytest.approx([2 / 3, 1 / 3])
    assert result.nominal_1.tolist() == [400]


def test_a_bus_answers_to_its_name_unless_two_share_it(tmp_path):
    text = triangle().network.save_to_string()
    for bus, name in zip("ABC", ["North", "South", "South"], strict=True):
        text = text.replace(f'bus id="{bus}"', f'bus id="{bus}" name="{name}"')
    (tmp_path / "grid.xiidm").write_text(text)
    grid = solver(tmp_path / "grid.xiidm", "C", ["A-C"])
    assert sensitivities(grid, {"z": {"North": 1}}).ptdf[0] == pytest.approx([2 / 3])
    with pytest.raises(InputError, match=r"`South` has 2 meanings(.|\n)*`B`, `C`"):
        sensitivities(grid, {"z": {"South": 1}})


def test_cgmes(tmp_path):
    triangle().network.save(tmp_path / "grid.zip", "CGMES")
    flows = solver(tmp_path / "grid.zip", "GA", ["A-C"], {"c": ["A-B"]}).flows(only("dc"))
    assert flows.state.p_1 == pytest.approx([200, 300])


@pytest.fixture(scope="module")
def synthetic(tmp_path_factory):
    return everything(0).save(tmp_path_factory.mktemp("grid"))


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"branches": ["CHORD9"]}, r"has no branch `CHORD9`.\nDid you mean `CHORD"),
        ({"branches": ["T3"]}, "Watch one of its legs: T3_leg_1, T3_leg_2, T3_leg_3"),
        ({"branches": ["VSC"]}, "`VSC` is not a branch"),
        ({"lost": {"c": ["BATERY"]}}, "Did you mean `BATTERY`"),
        ({"watches": [("TR", "c")]}, "There is no contingency `c`"),
        ({"slacks": "SPURR"}, "Did you mean `SPUR`"),
        ({"slacks": "XOUT"}, "is an X-node"),
        ({"switching": [action("open", "NOTHING")]}, "has no element `NOTHING`"),
        ({"switching": [action("shut", "TR")]}, "`shut` is not something"),
        ({"switching": [action("close", "N1")]}, "is a bus"),
        ({"switching": [action("pst", "TR", 1)]}, "has no phase tap changer"),
        ({"switching": [action("pst", "PST", 3)]}, r"No tap 3 .*\n.* from -2 to 2"),
        ({"switching": [action("tap", "TR", 0.5)]}, "No tap 0.5"),
        ({"switching": [action("tap", "TR")]}, "No position is given"),
    ],
)
def test_a_wrong_name_or_action_is_refused_at_its_line(synthetic, request_, message):
    with pytest.raises(InputError, match=message) as caught:
        solver(synthetic, **{"slacks": "N0", "branches": ["TR"]} | request_).flows(only("dc"))
    assert caught.value.place == HERE


def test_a_ucte_branch_written_backwards_gets_its_id_suggested(ucte):
    with pytest.raises(InputError, match=f"Did you mean `{TRANSFORMER}`"):
        sensitivities(solver(ucte, "FAAAAA1", ["BBBBBB21 BBBBBB11 1"]), {})


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("absent.uct", None, "does not exist"),
        ("empty.uct", "", "it is empty"),
        ("marked.uct", "\ufeff" + UCTE, "does not start with `##C`"),
        ("grid.txt", UCTE, "does not end in `.uct`"),
        ("letter.uct", UCTE.replace("400.00", "4O0.00"), '"4O0.00" is not a number'),
        ("short.uct", UCTE.split("##ZXX")[0], "no line and no transformer"),
        ("xnodes.uct", UCTE.replace(UNPAIRED, "XOUT__11 XTIE__11 1"), "Line between 2 X-nodes"),
        ("node.uct", UCTE.replace("BBBBBB21  ", "BBBBBB22  "), "`BBBBBB21`, which is not among"),
        ("grid.zip", "text", "not a zip archive"),
        ("grid.mat", "text", "end of stream"),
        ("grid.xiidm", "<a>", "Unsupported file format"),
    ],
    ids=lambda value: value if value and len(value) < 12 else "",
)
def test_an_unreadable_file_is_refused_with_its_cause(tmp_path, name, text, cause):
    if text is not None:
        (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=cause) as caught:
        survey(tmp_path / name, name, ())
    assert str(caught.value.place) == name


def test_a_detailed_dc_network_is_refused(tmp_path):
    pp.network.create_ac_dc_monopolar_network().save(tmp_path / "grid.xiidm")
    with pytest.raises(InputError, match="The grid has DC nodes"):
        survey(tmp_path / "grid.xiidm", "grid", ())


def test_reading_a_grid_prints_nothing(ucte):
    code = (
        "import pathlib, sys; from flowledger.grid.solver import survey; "
        "assert 'pypowsybl' not in sys.modules; survey(pathlib.Path(sys.argv[1]), 'grid', ())"
    )
    done = subprocess.run([sys.executable, "-c", code, ucte], capture_output=True, check=True)
    assert done.stdout + done.stderr == b""


def node_breaker(folder, regulate_busbar=False):
    """pypowsybl's synthetic four substations, with a second line from S3 to S4."""
    network = pp.network.create_four_substations_node_breaker_network()
    pp.network.create_line_bays(
        network,
        id="SECOND",
        r=0.1,
        x=20.0,
        b1=0,
        b2=0,
        g1=0,
        g2=0,
        bus_or_busbar_section_id_1="S3VL1_BBS",
        position_order_1=90,
        bus_or_busbar_section_id_2="S4VL1_BBS",
        position_order_2=90,
    )
    if regulate_busbar:
        network.update_generators(id="GTH1", regulated_element_id="S2VL1_BBS")
    network.save(folder / "detailed.xiidm")
    return folder / "detailed.xiidm"


SLACKS, VIEW_SLACKS = ["S3VL1_BBS", "S1VL2_BBS1"], "S3VL1_0,S1VL2_0"
DETAILED = ["LINE_S2S3", "LINE_S3S4", "SECOND", "TWT"]


@BOTH
@pytest.mark.parametrize("regulate_busbar", [False, True])
def test_node_breaker_outages(tmp_path, method, regulate_busbar):
    path = node_breaker(tmp_path, regulate_busbar)
    lost = {name: [name] for name in ["SECOND", "S4VL1_LINES3S4_BREAKER", "LD6", "HVDC1"]}
    grid = solver(path, SLACKS, DETAILED, lost)
    ours = oracle.as_table(grid.flows(only(method)).state, DETAILED, ["", *lost])
    for name in ["", *lost]:
        theirs = getattr(oracle, method)(oracle.opened(path, lost.get(name, ())), VIEW_SLACKS)
        expected = theirs.loc[DETAILED, "p_1"].fillna(0).to_numpy()
        tolerance = 1e-6 if method == "dc" else 0.01
        assert ours.loc[name]["p_1"].to_numpy() == pytest.approx(expected, abs=tolerance), name
    result = sensitivities(grid, {})
    assert np.flatnonzero(~result.in_service).tolist() == [6, 9]
    assert not result.splits_area.any()


@BOTH
def test_node_breaker_closing_and_the_loss_of_a_busbar(tmp_path, method):
    path = node_breaker(tmp_path)
    expected = solver(path, SLACKS, DETAILED).flows(only(method)).state.p_1
    oracle.opened(path, ["SECOND"]).save(path)
    lost = {"again": ["SECOND"], "busbar": ["S4VL1_BBS"]}
    grid = solver(
        path, VIEW_SLACKS.split(","), DETAILED, lost, (), {"again": [action("close", "SECOND")]}
    )
    flows = grid.flows(only(method)).state.p_1.reshape(3, -1)
    assert flows[0, 2] == 0
    assert flows[1] == pytest.approx(expected, abs=1e-6)
    assert flows[2, 1:3].tolist() == [0, 0]
    result = sensitivities(grid, {})
    assert result.splits_area[::4].tolist() == [False, False, True]
    assert "`SECOND`, which is already out of service" in result.notes[0]


def test_closing_does_not_choose_a_busbar(tmp_path):
    switching = [action("open", "S1VL2_BBS1_TWT_DISCONNECTOR"), action("close", "TWT")]
    with pytest.raises(InputError, match="`TWT` is behind an open disconnector"):
        survey(node_breaker(tmp_path), "grid", tuple(switching))


def test_no_file_of_a_like_name_is_read_in_place_of_the_given_one(tmp_path):
    triangle().save(tmp_path, "grid.xiidm")
    (tmp_path / "grid").write_text("no grid")
    with pytest.raises(InputError, match="cannot be read"):
        survey(tmp_path / "grid", "grid", ())
