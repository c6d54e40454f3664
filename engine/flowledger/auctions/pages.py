"""The pages of an auction, of a settlement and of two auctions compared."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from flowledger.auctions.folder import describe
from flowledger.auctions.outcome import Outcome
from flowledger.auctions.summary import totals
from flowledger.render import charts
from flowledger.render.pages import page

_MOST_ROWS = 2000


def outcome_page(outcome: Outcome) -> str:
    scope, about = outcome.scope, describe(outcome)
    tables = {
        name: frame.head(_MOST_ROWS).to_dict("records") for name, frame in outcome.frames.items()
    }
    used = scope.rules.used_by(scope.inputs.process)
    readings = [
        (entry, entry.fields["choices"][about["readings"][name]])
        for name, entry in scope.rules.of_kind("reading").items()
        if name in used
    ]
    context: dict[str, Any] = {"about": about, "tables": tables, "readings": readings}
    context["sizes"] = {name: len(frame) for name, frame in outcome.frames.items()}
    if about["month"]:
        return page("auction-month.html", totals=list(totals(scope)), **context)
    borders = _records(scope, "border", "requested_mw", "allocated_mw", "clearing_price",
                       "surplus", "congestion_income", "starved")  # fmt: skip
    rows = _records(scope, "constraint", "flow", "ram_offered", "shadow_price")
    series = {"Requested": "requested_mw", "Allocated": "allocated_mw"}
    return page(
        "auction.html",
        borders=borders,
        binding=sorted(
            (r for r in rows if r["shadow_price"] > 0), key=lambda r: -r["shadow_price"]
        ),
        hours=float(scope.value("hours").sum()),
        chart=_bars(borders, series),
        **context,
    )


def comparison_page(table: Any, sides: Sequence[Mapping[str, Any]]) -> str:
    borders = table.to_dict("records")
    inputs = [
        {name: side["files"][each["file"]] for name, each in side["layout"]["tables"].items()}
        for side in sides
    ]
    return page(
        "auction-comparison.html",
        borders=borders,
        sides=sides,
        other_tables=sorted({name for name, _ in inputs[0].items() ^ inputs[1].items()}),
        chart=_bars(borders, {"A": "allocated_mw_a", "B": "allocated_mw_b"}),
    )


def _records(scope: Any, *names: str) -> list[dict[str, Any]]:
    columns = [scope.value(name).tolist() for name in names]
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def _bars(borders: Sequence[Mapping[str, Any]], series: Mapping[str, str]) -> Any:
    import altair as alt

    values = [
        {"border": row["border"], "series": name, "mw": row[column]}
        for row in borders
        for name, column in series.items()
    ]
    order = list(series)
    bars = alt.Chart(alt.Data(values=values)).mark_bar()
    return charts.svg(
        bars.encode(
            x=alt.X("border:N", title=None),
            xOffset=alt.XOffset("series:N", sort=order),
            y=alt.Y("mw:Q", title="MW"),
            color=alt.Color("series:N", sort=order, title=None, legend=alt.Legend(orient="top")),
        ).properties(width=min(1050, 60 * len(borders)), height=260)
    )
