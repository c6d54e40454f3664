"""The procedures that give PTDFs, flows, synchronous areas and outages of links."""

from __future__ import annotations

import numpy as np

from flowledger.errors import listing
from flowledger.grid.request import Cascade
from flowledger.runs.procedures import areas
from flowledger.runs.procedures.context import Context, Options, Outputs


def sensitivities(context: Context, options: Options) -> Outputs:
    return context.grid(options.get("actions", ())).sensitivities()


def load_flow(context: Context, options: Options) -> Outputs:
    plain = {name: value.tolist() for name, value in options.items()}
    cascade = Cascade(
        base=tuple(plain["base"]),
        contingency=tuple(plain["contingency"]),
        mismatch=plain["mismatch"],
        last_resort=plain.get("last_resort"),
        last_resort_mismatch=plain.get("last_resort_mismatch"),
        solver=plain.get("solver", "reference"),
    )
    return context.grid(options.get("actions", ())).flows(cascade, context.progress)


def infer_areas(context: Context, options: Options) -> Outputs:
    shared = context.inputs.shared
    hub_area, cnec_area, spanning = areas.infer_areas(
        shared.region, options["ptdf"], len(shared.study.names("slack"))
    )
    if len(names := sorted(set(hub_area.tolist()))) > 1:
        hubs = context.inputs.labels["hub"]
        listed = "; ".join(", ".join(hubs[hub_area == name]) for name in names)
        context.note(
            "info", "synchronous_areas", f"These are taken as synchronous areas: {listed}."
        )
    if spanning.any():
        cnecs = listing(np.unique(context.inputs.labels["cnec"][spanning]))
        message = (
            f"Only HVDC links join the synchronous areas, yet {cnecs} have PTDFs in several. "
            "If the zones are one area, name its one `slack`."
        )
        context.note("warning", "ptdfs_across_areas", message)
    return {"hub_area": hub_area, "cnec_area": cnec_area}


def programme_totals(context: Context, options: Options) -> Outputs:
    totals = dict(context.grid().programme())
    hubs = context.inputs.labels["hub"].tolist()
    return {"net_position": np.array([totals.get(hub, np.nan) for hub in hubs])}


def link_outages(context: Context, options: Options) -> Outputs:
    switching, links = context.grids.outages(context.inputs.scenario)
    if switching and "flows" in context.inputs.shared.tables.names:
        names = ", ".join(change.element.name for change in switching)
        message = f"With no grid model, `flows` must already allow for the outages of {names}."
        context.note("warning", "outages_not_applied", message)
    has_failed = context.inputs.facts["failure_cause"][0] != ""
    out_in_grid = {} if has_failed else context.grids.links_out_in_grid(context.inputs.scenario)
    for link, node in out_in_grid.items():
        if link not in links:
            message = (
                f"{link} counts as in outage, since the grid model has its end at {node} out "
                "of service. The reference programme should have no exchange over it."
            )
            context.note("warning", "link_out_in_grid", message)
        links = links | {link}
    return {"in_outage": np.isin(context.inputs.labels["link"], sorted(links)).astype(float)}
