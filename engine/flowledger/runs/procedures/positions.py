"""The procedure `net_positions`: a grid model's zones, their balances and their borders."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from flowledger.rules.evaluate import Array
from flowledger.runs.cache import Arrays
from flowledger.runs.network import madekeys
from flowledger.runs.network.hubs import external_hubs
from flowledger.runs.network.zoning import zoning
from flowledger.runs.procedures.context import Context, Options, Outputs
from flowledger.study import areas

_SIDES = ("zone_1", "zone_2")
_AREA = ("model_area", "area_kind", "area_net_position", "production", "vertical_load")


def net_positions(context: Context, options: Options) -> Outputs:
    inputs, grid = context.inputs, context.grid(options.get("actions", ()))
    own, mismatch = zoning(inputs.shared, inputs.scenario), str(options["mismatch"])
    hubs = inputs.labels["hub"].tolist()

    def compute() -> Arrays:
        from flowledger.grid.overview import overview

        return overview(grid.prepared, own, mismatch, hubs)

    found = grid.fetch(("net_positions", own, mismatch, hubs), compute)
    direct = inputs.facts["direction"][0] == "direct"
    rows = {name[6:]: grid.by_row(v) for name, v in found.items() if name.startswith("watch_")}
    exporter, importer = (np.where(direct, rows[a], rows[b]) for a, b in (_SIDES, _SIDES[::-1]))
    border = _borders(context, exporter, importer, rows["tie_line"])
    areas_ = [
        *zip(*(found[name].tolist() for name in _AREA), strict=True),
        *_control_areas(context),
    ]
    return {
        "net_position": found["net_position"],
        "outside_exchange": found["outside_exchange"],
        "exchange_flow": np.where(direct, 1.0, -1.0) * rows["exchange_flow"] + 0.0,
        "cross_zonal": (rows["tie_line"] != "").astype(float),
        "tie_line": rows["tie_line"],
        "border": border,
        "stands_for_tie_line": _standing(context, rows, border),
        "tie_lines": _count(context, found["tie_zone_1"], found["tie_zone_2"]),
        **{
            name: np.array(column)
            for name, column in zip(_AREA, zip(*areas_, strict=True), strict=True)
        },
    }


def _border_labels(context: Context) -> dict[tuple[str, str], str]:
    """The AC route between two zones of the grid. An adjacent zone stands for its hub."""
    shared = context.inputs.shared
    labels = {(r.exporter, r.importer): r.label for r in shared.region.routes if r.link is None}
    for name, hub in external_hubs(shared, context.inputs.scenario).items():
        far = hub.adjacent.name if hub.adjacent else name
        for ends, label in list(labels.items()):
            if name in ends and hub.adjacent:
                exporter, importer = (far if zone == name else zone for zone in ends)
                labels[exporter, importer] = label
    return labels


def _borders(context: Context, exporter: Array, importer: Array, tie_line: Array) -> Array:
    labels, ends = _border_labels(context), zip(exporter.tolist(), importer.tolist(), strict=True)
    return np.where(tie_line == "", "", np.array([labels.get(pair, "") for pair in ends], str))


def _count(context: Context, zone_1: Array, zone_2: Array) -> Array:
    labels, pairs = _border_labels(context), [*zip(zone_1.tolist(), zone_2.tolist(), strict=True)]
    crossed = [labels.get(each) for pair in pairs for each in (pair, pair[::-1])]
    return np.array([crossed.count(label) for label in context.inputs.labels["border"]], float)


def _standing(context: Context, rows: Arrays, border: Array) -> Array:
    """One row for each tie line in service and direction: its own, in the base case, if it can."""
    under_contingency = context.inputs.facts["contingency"][0] != ""
    order = np.lexsort((under_contingency, rows["in_series"]))
    order = order[((border != "") & (rows["in_service"] != 0))[order]]
    _, first = np.unique(border[order] + "\n" + rows["tie_line"][order], return_index=True)
    standing = np.zeros(len(border))
    standing[order[first]] = 1
    return standing


def _control_areas(context: Context) -> Iterator[tuple[str, str, float, float, float]]:
    """Each TSO whose nodes are known, with its balance before the mismatch is shared out."""
    shared, scenario = context.inputs.shared, context.inputs.scenario
    listed = "nodes" in shared.tables.names and "tso" in shared.tables.require("nodes")
    if not listed and not any(map(areas.is_control_area, context.inputs.labels["tso"].tolist())):
        return
    owner = madekeys.owners(shared, scenario)
    for zone in shared.region.zones:
        units = [unit for unit in madekeys.units_in(shared, scenario, zone) if unit.id in owner]
        for tso in sorted({owner[unit.id] for unit in units}):
            made, taken = (
                math.fsum(u.mw for u in units if owner[u.id] == tso and u.kind == kind)
                for kind in ("generator", "load")
            )
            yield f"{zone}:{tso}", "control_area", made - taken, made, taken
