"""A grid of bare lines, for the worked examples of a rule set."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from flowledger.grid.powsybl import pypowsybl

_KV = 400.0  # PTDFs depend only on the ratios of the reactances


def write_lines(reactances: Mapping[str, float], folder: Path) -> Path:
    """Each line is named after its two buses, as in `A-B`."""
    network = pypowsybl().network.create_empty()
    for bus in sorted({bus for name in reactances for bus in name.split("-")}):
        level = f"level {bus}"
        network.create_voltage_levels(id=level, topology_kind="BUS_BREAKER", nominal_v=_KV)
        network.create_buses(id=bus, voltage_level_id=level)
    for name, x in reactances.items():
        one, other = name.split("-")
        ends = {"voltage_level1_id": f"level {one}", "voltage_level2_id": f"level {other}"}
        network.create_lines(id=name, bus1_id=one, bus2_id=other, r=0.0, x=float(x), **ends)
    network.save(path := folder / "example.xiidm", "XIIDM")
    return path
