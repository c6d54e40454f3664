"""The study's own circumstances, its rejections of them, and its caps on remedial actions."""

from __future__ import annotations

import math

import numpy as np

from flowledger.errors import listing, suggest
from flowledger.remedial.actions import CURATIVE, KINDS, PREVENTIVE
from flowledger.rules.evaluate import Array
from flowledger.runs.network.actions import read_offered
from flowledger.runs.procedures.context import Context, Options, Outputs
from flowledger.validation.allowance import Cap

SELECTED = "max "  # starts the name of a circumstance that the rule selects


def own_circumstances(context: Context, balance: Array, tolerance: float) -> dict[str, Array]:
    """The net positions of each, by name. A hub with no row is at zero."""
    if (table := context.inputs.shared.tables.get("circumstances")) is None:
        return {}
    hubs, rows = context.inputs.labels["hub"], table.rows(context.inputs.scenario).tolist()
    names, hub = table.texts("circumstance", True), table.texts("hub", True)
    power = table.numbers("mw", "MW", True)
    table.refuse_unknown("hub", hub, hubs.tolist(), "a zone or a virtual hub of the study")
    table.refuse_same(rows, [(names[row], hub[row]) for row in rows], "hub")
    found: dict[str, Array] = {}
    for row in rows:
        found.setdefault(str(names[row]), np.zeros(len(hubs)))[hubs == hub[row]] = power[row]
    for name, positions in found.items():
        row = next(row for row in rows if names[row] == name)
        if name.startswith(SELECTED):
            cause = f"names that start with `{SELECTED}` are those of the selected circumstances."
            raise table.refuse(row, "circumstance", cause, "Give it another name.")
        if (odd := np.abs(sums := balance @ positions) > tolerance).any():
            group, total = hubs[balance[odd.argmax()] != 0], sums[odd.argmax()]
            cause = f"the net positions of {listing(group)} add up to {total:g} MW."
            raise table.refuse(row, "mw", cause, "Make them add up to zero.")
    return dict(sorted(found.items()))


def rejections(context: Context, options: Options) -> Outputs:
    names = options["circumstance"].tolist()
    found: dict[str, list[tuple[str, str]]] = {name: [] for name in names}
    if (table := context.inputs.shared.tables.get("rejections")) is not None:
        rows = table.rows(context.inputs.scenario).tolist()
        named, tsos, reasons = (
            table.texts(column, True).tolist()
            for column in ("circumstance", "tso", "justification")
        )
        owners = context.inputs.shared.labels["tso"].tolist()
        table.refuse_unknown("tso", np.array(tsos, str), owners, "a TSO of the table `cnecs`")
        table.refuse_same(rows, [(named[row], tsos[row]) for row in rows], "tso")
        for row in sorted(rows, key=lambda row: (named[row], tsos[row])):
            if named[row] in found:
                found[named[row]].append((tsos[row], reasons[row]))
                continue
            hint = suggest(named[row], names, "The file circumstances.csv lists them.")
            message = f"{tsos[row]} rejects `{named[row]}`, which is no circumstance here. {hint}"
            context.note("warning", "rejection_without_effect", message)
    return {
        output: np.array(["; ".join(each[part] for each in own) for own in found.values()], str)
        for part, output in enumerate(("tso", "justification"))
    }


def caps(context: Context, options: Options) -> list[Cap]:
    """That of the options, on all actions, and then those of the table."""
    found = [Cap(_or_any(options.get("most_actions")), _or_any(options.get("most_redispatch")))]
    if (table := context.inputs.shared.tables.get("action_limits")) is None:
        return found
    count, power = table.numbers("max_actions"), table.numbers("max_redispatch", "MW")
    faults = (
        ("max_actions", np.isnan(count) & np.isnan(power), "it and `max_redispatch` are blank."),
        ("max_actions", (count < 0) | (count % 1 > 0), "it is no whole number of 0 or more."),
        ("max_redispatch", power < 0, "it is negative."),
    )
    for column, wrong, cause in faults:
        if wrong.any():
            raise table.refuse(wrong.argmax(), column, cause, "Give 0 or more.")
    tso, kind = table.texts("tso").tolist(), table.texts("kind", choices=KINDS).tolist()
    when, subset = (
        table.texts("when", choices=(PREVENTIVE, CURATIVE)).tolist(),
        table.texts("actions"),
    )
    offered, own = read_offered(context), []
    for row in table.rows(context.inputs.scenario).tolist():
        names = tuple(sorted({name.strip() for name in str(subset[row]).split(";")} - {""}))
        cap = Cap(_or_any(count[row]), _or_any(power[row]), tso[row], kind[row], when[row], names)
        unknown = set(names) - {action.name for action in offered}
        if unknown or not any(map(cap.covers, offered)):
            what = (
                f"names {listing(sorted(unknown))}, not on offer" if unknown else "covers no action"
            )
            context.note("warning", "action_limit_idle", f"{table.table.place(row)} {what}.")
        own.append(cap)
    return [*found, *sorted(own, key=repr)]


def _or_any(most: float | None) -> float:
    return math.inf if most is None or math.isnan(most) else float(most)
