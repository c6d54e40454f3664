"""Set points of links whose two nodes also hold generation and load."""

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
