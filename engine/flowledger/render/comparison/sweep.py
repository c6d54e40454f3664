"""The page of a sweep."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from flowledger.analysis.compare.sweep import Sweep
from flowledger.render.comparison import charts
from flowledger.render.comparison.runs import excerpt
from flowledger.render.comparison.words import VISIBLE, power, rules_name
from flowledger.render.pages import count, mw, page
from flowledger.rules.notation import number
from flowledger.tabular import write_csv

MOST_CURVES = 6


def write_sweep(folder: Path, sweep: Sweep) -> None:
    variation, totals = sweep.variation, sweep.tables["sweep"]
    unit, shares = variation.quantity.type.unit, _shares(sweep)
    along = f"{variation.name}, {unit}" if unit else variation.name
    form = "~%" if _is_share(sweep) else "~g"
    means = totals.set_index("value")[["mean_ram"]].T
    text = page(
        "sweep.html",
        name=variation.name,
        entry=variation.quantity.entry,
        rules=rules_name(sweep.rules),
        study=sweep.study,
        replaces_members=bool(variation.quantity.type.dims) and "." not in variation.name,
        finding=list(finding(sweep)),
        values=[shown(sweep, value) for value in variation.values],
        totals=totals.to_dict("records"),
        mean_chart=charts.curves(means, along, form, "Mean RAM, MW", ",~f"),
        share_chart=charts.curves(
            _most_moved(shares), along, form, "RAM as a share of Fmax", ".1~%"
        ),
        maxbex_chart=charts.curves(_most_moved(sweep.border_maxbex), along, form, "MaxBex, MW"),
        most_curves=MOST_CURVES,
        shares=[(tso, *own) for tso, own in shares.iterrows()],
        maxbex=[(border, *own) for border, own in sweep.border_maxbex.iterrows()],
        capacities=[
            (name, title, [(border, *own) for border, own in table.iterrows()])
            for name, (title, table) in sweep.capacities.items()
        ],
        findings=excerpt(
            sweep.findings.assign(value=[shown(sweep, v) for v in sweep.findings["value"]])
        ),
    )
    for name, frame in sweep.tables.items():
        write_csv(folder / f"{name}.csv", frame)
    (folder / "index.html").write_text(text, encoding="utf-8")


def _shares(sweep: Sweep) -> Any:
    table = sweep.tables["by_tso"].pivot(index="tso", columns="value", values="ram_share")
    return table.reindex(columns=sweep.variation.values)


def _is_share(sweep: Sweep) -> bool:
    own = sweep.variation.quantity.type
    return (
        own.kind == "number" and not own.unit and all(0 <= v <= 1 for v in sweep.variation.values)
    )


def shown(sweep: Sweep, value: Any) -> str:
    if isinstance(value, str):
        return value
    unit = sweep.variation.quantity.type.unit
    return f"{number(100 * value)}%" if _is_share(sweep) else f"{number(value)} {unit}".strip()


def _moves(table: Any) -> Any:
    return (table.max(axis=1) - table.min(axis=1)).fillna(0)


def _most_moved(table: Any) -> Any:
    moves = _moves(table)
    return table.loc[moves[moves > VISIBLE].nlargest(MOST_CURVES).index]


def finding(sweep: Sweep) -> Iterator[str]:
    variation, totals = sweep.variation, sweep.tables["sweep"]
    first, last = (shown(sweep, variation.values[at]) for at in (0, -1))
    start = f"As {variation.name} goes from {first} to {last}"
    if not sweep.read:
        yield f"{variation.name} has no effect: no rule reads it in this study."
    elif np.ptp(totals["mean_ram"]) <= VISIBLE:
        yield f"{start}, the mean RAM stays at {mw(totals['mean_ram'].iloc[0])} MW."
    else:
        old, new = (mw(totals["mean_ram"].iloc[at]) for at in (0, -1))
        yield f"{start}, the mean RAM on the final list goes from {old} to {new} MW."
    if totals["rows"].nunique() > 1:
        rows = totals["rows"].tolist()
        yield f"The final list goes from {rows[0]:,} to {count(rows[-1], 'row')}."
    if len(maxbex := sweep.border_maxbex) and sweep.read:
        moves = _moves(maxbex)
        among = (
            f"{int((moves > VISIBLE).sum()) or 'none'} of {count(len(maxbex), 'oriented border')}"
        )
        own = maxbex.loc[moves.idxmax()]
        span = f"between {power(own.min())} and {power(own.max())}"
        most = f", most from {own.name.replace('>', ' to ')}: {span}" * bool(moves.max() > VISIBLE)
        yield f"The largest possible exchange (MaxBex) moves on {among}{most}."
    for name, (_, table) in sweep.capacities.items():
        if (moves := _moves(table)).max() > VISIBLE:
            own = table.loc[moves.idxmax()]
            yield (
                f"The mean capacity in {name}.csv moves on {int((moves > VISIBLE).sum())} of "
                f"{count(len(table), 'oriented border')}, most from "
                f"{own.name.replace('>', ' to ')}: "
                f"between {power(own.min())} and {power(own.max())}."
            )
    if failing := [shown(sweep, v) for v in totals.loc[totals["failed_checks"] > 0, "value"]]:
        yield f"A legal check fails at {', '.join(failing)}."
