"""The charts of a report, each with the sentence that says how to read it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from flowledger.errors import listing
from flowledger.render import charts
from flowledger.render.pages import count, mw, percent
from flowledger.render.reports.content import Content, Part
from flowledger.render.reports.outline import Section
from flowledger.render.reports.overview import FinalList, shares_by_tso
from flowledger.render.reports.table import COUNT, SHARE, Table

MOST_BARS = 80
_WIDTH = 460

Figure = dict[str, Any]


def figures_of(content: Content, part: Part, final: FinalList) -> Iterator[Figure]:
    section = part.section
    if section.shows("waterfall") and content.waterfall.rows:
        rows = count(content.waterfall.rows, "row")
        caption = f"The mean of each term over the {rows} of the final list"
        caption += " that have them." if content.waterfall.rows < final.rows else "."
        drawn = charts.waterfall(*content.waterfall.means())
        yield {"title": "From Fmax to the RAM", "svg": drawn, "caption": caption}
    if section.shows("ram_share") and (shares := shares_by_tso(final)):
        yield _shares(shares)
    for table in (table for table in part.tables if len(table.frame)):
        if section.group_figures:
            yield from _declared(section, table)
        elif table.by and 1 < len(table.frame) <= MOST_BARS:
            yield from _statistic(table)
        elif "maxbex" in table.frame and not table.by and not section.conditions:
            yield from _maxbex(table)


def _cut(rows: list[dict[str, Any]], noun: str) -> tuple[list[dict[str, Any]], str]:
    more = f" Only the first {MOST_BARS} of {count(len(rows), noun)} are drawn."
    return rows[:MOST_BARS], more * (len(rows) > MOST_BARS)


def _shares(shares: list[dict[str, Any]]) -> Figure:
    import altair as alt

    rows, more = _cut(shares, "TSO")
    axis = alt.Axis(format="%", tickCount=6)
    base = alt.Chart(alt.Data(values=rows)).encode(y=alt.Y("tso:N", title=None))
    span = base.mark_rule(color=charts.PALETTE[-1]).encode(
        x=alt.X("least:Q", title="RAM as a share of Fmax", axis=axis), x2="most:Q"
    )
    box = base.mark_bar(size=12, color=charts.PALETTE[4]).encode(x="lower:Q", x2="upper:Q")
    middle = base.mark_tick(color="black", thickness=2, size=16, opacity=1).encode(x="median:Q")
    return {
        "title": "RAM as a share of Fmax, by TSO",
        "svg": charts.svg((span + box + middle).properties(width=_WIDTH, height=alt.Step(22))),
        "caption": "The line runs from the least to the largest row of the final list, the box "
        f"holds the middle half, and the mark is the median.{more}",
    }


def _maxbex(table: Table) -> Iterator[Figure]:
    import altair as alt

    least = table.frame.groupby(["from", "to"])["maxbex"].min().dropna()
    open_ = [f"{a} to {b}" for a, b in least.index[np.isinf(least)]]
    bars = [
        {
            "border": " – ".join(sorted(pair)),
            "way": "first zone to second" if pair[0] < pair[1] else "second zone to first",
            "mw": float(value),
            "text": mw(value, 0),
        }
        for pair, value in sorted(least[np.isfinite(least)].items(), key=lambda x: sorted(x[0]))
    ]
    if not bars:
        return
    rows, more = _cut(bars, "bar")
    base = alt.Chart(alt.Data(values=rows)).encode(
        y=alt.Y("border:N", title=None),
        yOffset="way:N",
        x=alt.X("mw:Q", title="MW", axis=alt.Axis(tickCount=6)),
    )
    colour = alt.Color("way:N", title=None, legend=alt.Legend(orient="top"))
    drawn = base.mark_bar().encode(color=colour) + base.mark_text(
        align="left", dx=4, fontSize=10, color=charts.PALETTE[-1]
    ).encode(text="text:N")
    several = len(least) < len(table.frame)
    yield {
        "title": "MaxBex by border",
        "svg": charts.svg(drawn.properties(width=_WIDTH, height=alt.Step(11))),
        "caption": "The most that one zone can send to the other while no other zone trades."
        + " Where the table has several values, the least is drawn." * several
        + (f" No row bounds {listing(open_)}." if open_ else "")
        + more,
    }


def _declared(section: Section, table: Table) -> Iterator[Figure]:
    """A bar for each group, and a mark for the value that it is held against."""
    import altair as alt

    chart: Any = next(
        (item.fields["chart"] for item in section.items if "chart" in item.fields), {}
    )
    columns = {column.quantity: column for column in table.columns}
    if (column := columns.get(chart.get("of", "-"))) is None:
        return
    frame, against = table.frame, chart.get("against")
    if not frame[column.name].fillna(0).any():
        return
    against = columns[against].name if against in columns else against
    if len(frame) > MOST_BARS:
        frame = frame.sort_values(column.name, ascending=False, kind="stable")
    keys = [name for name in table.by if frame[name].nunique() > 1] or list(table.by[-1:])
    digits = {SHARE: 2, COUNT: 0}.get(column.kind, 0 if frame[column.name].max() >= 100 else 2)
    write = percent if column.kind == SHARE else mw
    bars: list[dict[str, Any]] = [
        {
            "label": ", ".join(str(row[name]) for name in keys),
            "value": float(np.nan_to_num(row[column.name], posinf=0, neginf=0)),
            "text": write(row[column.name], digits),
            "limit": None if np.isnan(limit := row.get(against, np.nan)) else float(limit),
        }
        for row in frame.to_dict("records")
    ]
    rows, more = _cut(bars, "bar")
    widest = max(max(abs(row["value"]), row["limit"] or 0) for row in rows)
    for row in rows:  # a figure moves past the line that would cross it
        is_crossed = 0 <= (row["limit"] or 0) - row["value"] < widest / 7
        row["end"] = (row["limit"] or 0) if is_crossed else max(row["value"], 0)
    axis = alt.Axis(format="~%" if column.kind == SHARE else ",~f", tickCount=6)
    base = alt.Chart(alt.Data(values=rows)).encode(y=alt.Y("label:N", title=None, sort=None))
    values = base.encode(x=alt.X("value:Q", title=column.unit or "", axis=axis))
    texts = base.mark_text(align="left", dx=5, color=charts.PALETTE[-1])
    drawn, caption = values.mark_bar(size=14) + texts.encode(x="end:Q", text="text:N"), ""
    if any(row["limit"] is not None for row in rows):
        mark = base.mark_tick(color=charts.PALETTE[3], thickness=2, size=22, opacity=1)
        drawn += mark.encode(x="limit:Q")
        caption = f"The red line: {section.law.title(chart['against'])}."
    sized = drawn.properties(width=_WIDTH, height=alt.Step(22))
    yield {"title": column.title, "svg": charts.svg(sized), "caption": (caption + more).strip()}


def _statistic(table: Table) -> Iterator[Figure]:
    import altair as alt

    drawn = [c for c in table.columns if c.kind == SHARE or c.name.endswith("_total")]
    if not drawn or table.frame[drawn[0].name].isna().any():
        return
    column, is_share = drawn[0], drawn[0].kind == SHARE
    labels = table.frame[list(table.by)].astype(str).agg(", ".join, axis=1)
    rows = [
        {"label": label, "value": float(value), "text": percent(value) if is_share else mw(value)}
        for label, value in zip(labels, table.frame[column.name], strict=True)
    ]
    axis = alt.Axis(format="%" if is_share else ",~f", tickCount=6)
    base = alt.Chart(alt.Data(values=rows)).encode(
        y=alt.Y("label:N", title=None), x=alt.X("value:Q", title=column.unit or None, axis=axis)
    )
    texts = base.mark_text(align="left", dx=4, color=charts.PALETTE[-1]).encode(text="text:N")
    chart = (base.mark_bar(size=14) + texts).properties(width=_WIDTH, height=alt.Step(22))
    yield {"title": "", "svg": charts.svg(chart), "caption": f"{column.title}."}
