"""The procedures that explore the domain.

Remedies may switch otherwise than the actions behind the domain. So an overloaded element has its
PTDFs under the remedies, and the rows have those of the domain.
"""

from __future__ import annotations

import numpy as np

from flowledger.domain import Domain
from flowledger.errors import InputError
from flowledger.rules.evaluate import Array
from flowledger.runs.procedures.context import Context, Options, Outputs
from flowledger.runs.procedures.coordinated.shifted import ptdfs_under_remedies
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
    explorer, wanted = Explorer(outcomes_of(context, options)), options["wanted"] == 1
    flow = np.full(wanted.shape, np.nan)
    flow[wanted] = [*map(explorer.highest, ptdfs_under_remedies(context, options, wanted))]
    return {"flow": flow}


def guard_elements(context: Context, options: Options) -> Outputs:
    outcomes, rows = outcomes_of(context, options), np.flatnonzero(options["selected"] == 1)
    facts, floor, allowed = context.inputs.facts, options["floor"][rows], options["allowed"]
    wanted = options["overloaded"] == 1
    circumstance, overloaded = np.nonzero(wanted)
    ptdfs = ptdfs_under_remedies(context, options, wanted)
    closeness = float(options["threshold"]), float(options["tolerance"])
    names = np.strings.add(np.strings.add(facts["cnec"][0], " "), facts["direction"][0])
    flow, effectiveness = np.full(wanted.shape, np.nan), np.full(wanted.shape, np.nan)
    element: Array = np.zeros(wanted.shape, names.dtype)
    for at in np.unique(circumstance).tolist():
        own = zip(overloaded[circumstance == at].tolist(), ptdfs[circumstance == at], strict=True)
        elements = {row: (ptdf, float(allowed[at, row])) for row, ptdf in own}
        # The CNECs that guard themselves may already guard the others.
        ram = outcomes.domain.ram.copy()
        ram[: len(rows)] -= np.minimum(options["cut"][at, rows], (ram[: len(rows)] - floor).clip(0))
        for guard in protection.guards(outcomes.flow_based(ram), floor, elements, *closeness):
            place = at, rows[guard.row]
            flow[place], effectiveness[place] = guard.flow, guard.effectiveness
            element[place] = names[guard.element]
    return {"flow": flow, "effectiveness": effectiveness, "element": element}
