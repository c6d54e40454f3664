"""A run's domain: its selected CNECs and its limits, as one union or one for each scenario."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from flowledger.errors import InputError
from flowledger.rules.notation import number
from flowledger.runs.geometry import Market, Shape, shape, stacked
from flowledger.runs.trace import Trace
from flowledger.study.findings import Finding, note
from flowledger.study.inputs import StudyInputs

KEYS = ["constraint", "kind", "scenario", "cnec", "direction"]


def market_of(inputs: StudyInputs, traces: Sequence[Trace]) -> Market:
    options, hubs = inputs.process.domain, list(inputs.region.hubs)

    def setup(trace: Trace) -> Market:
        area = trace.values[options["hub_area"]].tolist()
        held = trace.values[options["held"]] if "held" in options else np.zeros(len(hubs))
        return Market(
            hubs=hubs,
            areas=[
                [h for h, own in zip(hubs, area, strict=True) if own == a]
                for a in dict.fromkeys(area)
            ],
            links=[[k.from_hub, k.to_hub, k.from_zone, k.to_zone] for k in inputs.region.links],
            tolerance=float(trace.values[options["tolerance"]]),
            maxbex_links=str(trace.values[options["maxbex_links"]]),
            held=[hub for hub, flag in zip(hubs, held, strict=True) if flag == 1],
        )

    market = setup(traces[0])
    for trace, scenario in zip(traces, inputs.study.scenarios, strict=True):
        if setup(trace) != market:
            raise InputError(
                scenario.fields.place,
                f"scenarios `{traces[0].scenario}` and `{trace.scenario}` differ in their "
                f"synchronous areas, `{options['tolerance']}` or `{options['maxbex_links']}`.",
                "Give all scenarios of a study the same.",
            )
    return market


def candidate_rows(market: Market, cnecs: Any, limits: Any) -> Any:
    """The selected CNECs, then the limits. The index says which frame and row each came from."""
    parts = {
        "cnecs": cnecs[cnecs["selected"]].assign(constraint="", kind="cnec"),
        "limits": limits.assign(cnec="", direction=""),
    }
    offered = ["ram_offered"] * all("ram_offered" in part for part in parts.values())
    columns = [*KEYS, "ram", *offered, *market.ptdf_columns]
    return pd.concat({name: part[columns] for name, part in parts.items()})


def row_name(row: Any) -> str:
    what = row["constraint"] or f"{row['cnec']} {row['direction']}"
    return f"{what} in {row['scenario']}"


def add_domain(market: Market, frames: dict[str, Any], scope: str) -> list[Finding]:
    """Marks the non-redundant rows, and adds `domain`, `maxbex` and `net_positions`."""
    rows = candidate_rows(market, frames["cnecs"], frames["limits"])
    by_scenario = scope == "scenario"
    names = frames["cnecs"]["scenario"].unique() if by_scenario else [""]
    parts = {name: rows[rows["scenario"] == name] if by_scenario else rows for name in names}
    shapes = {name: shape(market, part) for name, part in parts.items()}
    domain = pd.concat([part[shapes[name].kept] for name, part in parts.items()])
    for name, after in (("cnecs", "selected"), ("limits", "ram")):
        frame = frames[name]
        kept = np.isin(frame.index, [row for source, row in domain.index if source == name])
        frame.insert(frame.columns.get_loc(after) + 1, "presolved", kept)
    frames |= {"domain": domain.reset_index(drop=True)} | stacked(shapes, by_scenario)
    return [f for name, part in parts.items() for f in _findings(market, name, part, shapes[name])]


def _findings(market: Market, scenario: str, rows: Any, found: Shape) -> list[Finding]:
    if found.conflict.size:
        conflict = [rows.iloc[at] for at in found.conflict]
        listed = "; ".join(f"{row_name(row)} ({number(row['ram'])} MW)" for row in conflict)
        message = f"The domain is empty. These rows cannot all hold: {listed}."
        return [note("error", "empty_domain", message, scenario)]
    findings = []
    ranges = found.net_positions
    if open_ := ranges["hub"][np.isinf(ranges[["min", "max"]]).any(axis=1)].tolist():
        message = f"No row bounds the net position of {', '.join(open_)} on one side or both."
        findings.append(note("warning", "open_domain", message, scenario))
    if below := [
        row_name(row) for _, row in rows[found.kept & (rows["ram"] < -market.tolerance)].iterrows()
    ]:
        message = f"Zero exchange lies outside the domain, because of: {'; '.join(below)}."
        findings.append(note("warning", "zero_outside_domain", message, scenario))
    return findings
