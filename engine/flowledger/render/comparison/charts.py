"""The charts of a comparison. Each run has a colour, and a shape or dash for readers without."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from markupsafe import Markup

from flowledger.analysis.compare.comparison import Comparison
from flowledger.analysis.compare.slices import FENCE, Slice, clipped
from flowledger.analysis.compare.totals import on_both_lists
from flowledger.render.charts import PALETTE, svg, waterfall

MOST_BARS = 12
MOST_LINES = 60
_SHAPES = ("circle", "square", "triangle-up", "diamond", "cross", "triangle-down")
_DASHES = ([1, 0], [7, 3], [2, 2], [9, 3, 2, 3], [12, 4], [4, 4])


def _short(text: str, most: int = 70) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def _by_run(channel: Any, names: Sequence[str], styles: Sequence[Any], legend: bool = True) -> Any:
    import altair as alt

    scale = alt.Scale(
        domain=list(names), range=[styles[at % len(styles)] for at in range(len(names))]
    )
    key = alt.Legend(orient="top", direction="vertical", title=None) if legend else None
    return channel("run:N", scale=scale, legend=key)


def causes_waterfall(comparison: Comparison, names: Sequence[str]) -> Markup | None:
    """From one run's mean RAM to the other's."""
    found = comparison.tables["causes"]
    found = found[found["rows"] > 0]
    if not len(found):
        return None
    steps = [
        (_short(label), mean) for label, mean in zip(found["cause"], found["mean"], strict=True)
    ]
    if len(rest := steps[MOST_BARS - 1 :]) > 1:
        steps[MOST_BARS - 1 :] = [(f"{len(rest)} smaller causes", sum(mean for _, mean in rest))]
    start = _short(names[0]), on_both_lists(comparison.rows)["ram_a"].mean()
    return waterfall(steps, start, _short(names[1]), "Mean RAM, MW")


def dots(table: Any, title: str, form: str = ",.0f") -> Markup | None:
    """A line for each of the table's rows, with a mark for each of its columns, which are runs."""
    import altair as alt

    if len(table) > MOST_LINES:
        spread = (table.max(axis=1) - table.min(axis=1)).nlargest(MOST_LINES)
        table = table[table.index.isin(spread.index)]
    points = [
        {"line": _short(line), "run": run, "value": value}
        for run in table.columns
        for line, value in table[run].items()
        if math.isfinite(value)
    ]
    if not points:
        return None
    names = list(table.columns)
    base = alt.Chart(alt.Data(values=points)).encode(
        y=alt.Y("line:N", title=None, axis=alt.Axis(ticks=False, domain=False, labelPadding=9))
    )
    spans = base.mark_rule(color="#aab4be").encode(x="min(value):Q", x2="max(value):Q")
    marks = base.mark_point(size=70, strokeWidth=2, opacity=1).encode(
        x=alt.X("value:Q", title=title, axis=alt.Axis(format=form, tickCount=6)),
        color=_by_run(alt.Color, names, PALETTE),
        shape=_by_run(alt.Shape, names, _SHAPES),
    )
    return svg((spans + marks).properties(width=420, height=alt.Step(17)))


def slice_charts(slices: Sequence[Slice], names: Sequence[str]) -> Markup | None:
    import altair as alt

    panels = [_panel(each, names) for each in slices if any(map(len, each.outlines))]
    if not panels:
        return None
    return svg(
        alt.concat(*panels, columns=3, spacing=36).resolve_scale(x="independent", y="independent")
    )


def _panel(found: Slice, names: Sequence[str]) -> Any:
    """An open side runs off the edge of the panel."""
    import altair as alt

    corners = np.abs(np.concatenate(found.outlines))
    near = corners[(corners < FENCE / 2).all(axis=1)]
    far = np.where(corners < FENCE / 2, corners, 0)
    reach = 1.1 * np.maximum((near if len(near) else far).max(axis=0), 1)
    points = []
    for name, outline in zip(names, found.outlines, strict=True):
        for normal in (*np.eye(2), *-np.eye(2)):
            outline = clipped(outline, normal, 2 * reach @ np.abs(normal))
        closed = [*outline.tolist(), *outline[:1].tolist()]
        points += [{"run": name, "at": at, "x": x, "y": y} for at, (x, y) in enumerate(closed)]
    x, y = (
        {
            "title": _short(f"{exporter} to {importer}, MW"),
            "scale": alt.Scale(domain=[-size, size], nice=False),
            "axis": alt.Axis(tickCount=5, titlePadding=10),
        }
        for (exporter, importer), size in zip(found.axes, reach.tolist(), strict=True)
    )
    lines = alt.Chart(alt.Data(values=points)).mark_line(clip=True, strokeWidth=2.2)
    return lines.encode(
        x=alt.X("x:Q", **x),
        y=alt.Y("y:Q", **y),
        order="at:Q",
        color=_by_run(alt.Color, names, PALETTE),
        strokeDash=_by_run(alt.StrokeDash, names, _DASHES),
    ).properties(width=270, height=230)


def curves(
    table: Any, along: str, along_form: str, title: str, form: str = ",.0f"
) -> Markup | None:
    """A curve for each of the table's rows, over its columns, which are a parameter's values."""
    import altair as alt

    points = [
        {"run": _short(line), "x": value, "y": y}
        for value in table.columns
        for line, y in table[value].items()
        if math.isfinite(y)
    ]
    if not points:
        return None
    names = list(dict.fromkeys(map(_short, table.index)))
    if isinstance(table.columns[0], str):
        x = alt.X("x:N", title=along, sort=list(table.columns), axis=alt.Axis(labelAngle=0))
    else:
        axis = alt.Axis(format=along_form, tickCount=6)
        x = alt.X("x:Q", title=along, axis=axis, scale=alt.Scale(zero=False, nice=False))
    y = alt.Y(
        "y:Q",
        title=title,
        axis=alt.Axis(format=form, tickCount=6, titlePadding=10),
        scale=alt.Scale(zero=False),
    )
    base = alt.Chart(alt.Data(values=points)).encode(x=x, y=y)
    lines = base.mark_line().encode(color=_by_run(alt.Color, names, PALETTE, legend=False))
    marks = base.mark_point(filled=True, size=55, opacity=1).encode(
        color=_by_run(alt.Color, names, PALETTE, len(names) > 1),
        shape=_by_run(alt.Shape, names, _SHAPES, len(names) > 1),
    )
    chart = (lines + marks).resolve_scale(color="independent", shape="independent")
    return svg(chart.properties(width=440, height=240).configure_legend(columns=3))
