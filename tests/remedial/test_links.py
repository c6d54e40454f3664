"""Set points of links that the market schedules, or whose nodes also hold generation and load."""

import numpy as np
import pytest

from remedial.meshes import Mesh
from remedial.results import Results

ABSOLUTE = {"nrao_margin": "absolute", "limit_loop_flows": False}
LINK = {
    "hvdc": "id,from,to,from_hub,to_hub,mptc,from_node,to_node\nK,BE,DE,KB,KD,300,N2,N3\n",
    "borders": "from,to,link\nBE,DE,\nBE,FR,\nDE,FR,\nBE,DE,K\n",
}


def mesh():
    """L2 runs from N2 to N3, beside the link."""
    found = Mesh(0)
    found.power[2:4] += 1500, -1500
    return found.watch("L2", "", 10)


def ram_after(mw):
    """With that much more sent over the link."""
    own = mesh()
    return own.rows[0][4] - own.solve({"SPARE"}, extra=mw * (np.eye(9)[3] - np.eye(9)[2]))["L2"][0]


@pytest.mark.parametrize("programmed", [0, 150])
def test_a_link_of_the_table_starts_from_its_exchange(tmp_path, programmed):
    tables = LINK | {
        "exchanges": f"from,to,link,mw\nBE,DE,K,{programmed}\n" if programmed else None
    }
    found = Results(
        mesh().study(tmp_path, ["k,hvdc,K,preventive,,,-200,200"], None, tables, **ABSOLUTE)
    )
    assert found.actions[["setting_before", "setting"]].values.tolist() == [[programmed, 200]]
    assert found.objective == pytest.approx(ram_after(200 - programmed))


def test_any_other_takes_only_changes(tmp_path):
    found = Results(mesh().study(tmp_path, ["k,hvdc,N2,preventive,,,-200,200,,,,,N3"], **ABSOLUTE))
    assert found.actions.empty
    assert "hold more than a link" in found.said("remedial_action_left_out")
    found = Results(mesh().study(tmp_path, ["k,hvdc,N2,preventive,,,,,-80,80,,,N3"], **ABSOLUTE))
    assert found.objective == pytest.approx(ram_after(80))


@pytest.mark.parametrize(
    "row", ["K,preventive,,,-900,900", "K,preventive", "N2,preventive,,,,,,,,,N3"]
)
def test_a_set_point_stays_within_the_mptc(tmp_path, row):
    found = Results(mesh().study(tmp_path, [f"k,hvdc,{row}"], None, LINK, **ABSOLUTE))
    assert found.chosen == {("k", ""): 300}
    assert found.objective == pytest.approx(ram_after(300))
    assert "change of 300 MW comes on top" in " ".join(found.run.findings["message"])


def test_a_link_in_outage_is_not_set(tmp_path):
    tables = LINK | {
        "outages": "element,start,end\nK,2027-03-01T00:00+01:00,2027-03-09T00:00+01:00\n"
    }
    found = Results(mesh().study(tmp_path, ["k,hvdc,K,preventive"], None, tables, **ABSOLUTE))
    assert found.actions.empty and "planned outage" in found.said("remedial_action_left_out")


def with_line(own, one, other, mw):
    sketch = own.sketch().hvdc("DC", one, other, mw)
    sketch.network.update_vsc_converter_stations(id=["DC.1", "DC.2"], loss_factor=[0, 0])
    sketch.network.update_hvdc_lines(id="DC", r=0)
    return sketch


@pytest.mark.parametrize(
    ("element", "line", "before", "after"),
    [
        ("K", ("N2", "N3", 120), 120, 300),
        ("K", ("N3", "N2", -120), 120, 300),
        ("DC", ("N3", "N2", -120), -120, -300),
    ],
)
def test_a_link_starts_from_its_line_in_the_grid(tmp_path, element, line, before, after):
    sketch, rows = with_line(mesh(), *line), [f"k,hvdc,{element},preventive"]
    found = Results(mesh().study(tmp_path, rows, sketch, LINK, **ABSOLUTE))
    assert found.actions[["setting_before", "setting"]].values.tolist() == [[before, after]]
    assert found.objective == pytest.approx(ram_after(300))


def test_a_link_that_trips_relieves_nothing(tmp_path):
    own = mesh()
    own.lost = ["DC"]
    own.rows.append(("L2", "DC", 1, "cnec", own.rows[0][4] + 50, ""))
    sketch = with_line(own, "N2", "N3", 0)
    found = Results(own.study(tmp_path, ["k,hvdc,K,preventive"], sketch, LINK, **ABSOLUTE))
    assert found.rows.loc["L2 DC", "f_nrao"] == pytest.approx(0, abs=1e-9)
    assert found.objective == pytest.approx(60, abs=0.001)


def test_a_link_is_counted_from_one_end_only(tmp_path):
    rows = ["a,hvdc,K,preventive", "b,hvdc,DC,preventive"]
    sketch = with_line(mesh(), "N3", "N2", 0)
    found = Results(mesh().study(tmp_path, rows, sketch, LINK, **ABSOLUTE))
    assert found.chosen == {("a", ""): 300}
    assert "from its other end" in found.said("remedial_action_left_out")
