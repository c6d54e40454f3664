"""The procedures that need the domain and no grid."""

from __future__ import annotations

import numpy as np

from flowledger.domain import Domain
from flowledger.errors import InputError
from flowledger.rules.evaluate import Array
from flowledger.runs.procedures.context import Context, Options, Outputs
from flowledger.runs.procedures.coordinated.tables import SELECTED, own_circumstances
from flowledger.runs.procedures.extended import lta_of, market_in
from flowledger.validation import protection, selection
from flowledger.validation.outcomes import Explorer, Outcomes, distance


def outcomes_of(context: Context, options: Options) -> Outcomes:
    """Its rows are the selected CNECs, then the limits."""
    market = market_in(context, options)
    cnecs, limits = options["selected"] == 1, ~np.isnan(options["limit_ram"])
    ptdf = np.hstack([options["ptdf"][:, cnecs], options["limit_ptdf"][:, limits]]).T
    ram = np.concatenate([options["ram"][cnecs], options["limit_ram"][limits]])
    lta = lta_of(context, market, options) if options["extended"] == 1 else None
    domain = Domain(np.ascontiguousarray(ptdf), ram, market.balance())
    return Outcomes(domain, lta, options["lowest"], options["highest"])


def select_circumstances(context: Context, options: Options) -> Outputs:
    _require_grids(context)
    outcomes, facts = outcomes_of(context, options), context.inputs.facts
    found = own_circumstances(context, outcomes.domain.balance, float(options["tolerance"]))
    rows = np.flatnonzero(options["watched"] == 1)
    cnec, branch, direction = (facts[name][0][rows] for name in ("cnec", "branch", "direction"))
    family = np.unique(np.strings.add(direction, branch), return_inverse=True)[1]
    targets = selection.Targets(
        options["ptdf"].T[rows], options["f0"][rows], options["limit"][rows], family
    )
    count, loading = int(options["count"]), float(options["loading"])
    chosen = selection.select(outcomes, targets, options["reference"], count, loading)
    found |= {f"{SELECTED}{cnec[at]} {direction[at]}": point for at, point in chosen.items()}
    names = sorted(found)
    positions = np.array([found[name] for name in names]).reshape(len(names), outcomes.hubs)
    return {
        "circumstance": np.array(names, str),
        "is_given": np.array([not name.startswith(SELECTED) for name in names], float),
        "positions": np.ascontiguousarray(positions.T),
    }


def _require_grids(context: Context) -> None:
    if not context.grids.files:
        raise InputError(
            context.inputs.shared.study.fields.at("tables"),
            "computing the coordinated validation takes grid models, and the study has `flows`.",
            "Give each scenario a `grid` in place of `flows`, or give the CVA in `validation`.",
        )


def locate_circumstances(context: Context, options: Options) -> Outputs:
    outcomes = outcomes_of(context, options)
    return {"distance": np.array([distance(outcomes, each) for each in options["positions"].T])}


def highest_flows(context: Context, options: Options) -> Outputs:
    explorer, ptdf = Explorer(outcomes_of(context, options)), options["ptdf"]
    flow = np.full(ptdf.shape[1], np.nan)
    for row in np.flatnonzero(options["wanted"] == 1):
        flow[row] = explorer.highest(ptdf[:, row])
    return {"flow": flow}


def guard_elements(context: Context, options: Options) -> Outputs:
    outcomes, rows = outcomes_of(context, options), np.flatnonzero(options["selected"] == 1)
    facts, floor = context.inputs.facts, options["floor"][rows]
    allowed = np.where(options["overloaded"] == 1, options["allowed"], np.nan)
    names = np.strings.add(np.strings.add(facts["cnec"][0], " "), facts["direction"][0])
    flow, effectiveness = np.full(allowed.shape, np.nan), np.full(allowed.shape, np.nan)
    element: Array = np.zeros(allowed.shape, names.dtype)
    for at, own in enumerate(allowed):
        others = np.flatnonzero(~np.isnan(own) & (options["selected"] == 0)).tolist()
        if not others:
            continue
        ram = outcomes.domain.ram.copy()
        # The overloaded CNECs guard themselves, and may already guard the others.
        ram[: len(rows)] = np.fmin(ram[: len(rows)], np.maximum(own[rows], floor))
        elements = {row: (options["ptdf"][:, row], float(own[row])) for row in others}
        closeness = float(options["threshold"]), float(options["tolerance"])
        for guard in protection.guards(outcomes.flow_based(ram), floor, elements, *closeness):
            place = at, rows[guard.row]
            flow[place], effectiveness[place] = guard.flow, guard.effectiveness
            element[place] = names[guard.element]
    return {"flow": flow, "effectiveness": effectiveness, "element": element}
