"""Charts as static SVG that stands inside a page and needs no script."""

from __future__ import annotations

import hashlib
import json
import re
import textwrap
from collections.abc import Sequence
from typing import Any

from markupsafe import Markup

from flowledger.render.pages import mw

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#F0E442", "#555555")
_TOTAL, _RISE, _FALL = PALETTE[0], PALETTE[4], PALETTE[3]
_INK = "#33404d"
_LOOK: dict[str, Any] = {
    "font": "Helvetica, Arial, sans-serif",
    # A reader's font may be wider than the one that the labels were measured in.
    "padding": {"left": 40, "right": 15, "top": 5, "bottom": 5},
    "view": {"stroke": None},
    "range": {"category": list(PALETTE)},
    "mark": {"color": PALETTE[0]},
    "axis": {
        "labelFontSize": 12,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "labelColor": _INK,
        "titleColor": _INK,
        "labelLimit": 380,
        "labelFlush": False,
        "gridColor": "#e6eaee",
        "domainColor": "#aab4be",
        "tickColor": "#aab4be",
    },
    "legend": {"labelFontSize": 12, "titleFontSize": 12, "labelLimit": 380, "columnPadding": 28},
}
_TAG = re.compile(r"<[^>]+>")
_IDENTIFIER = re.compile(r'( id="|="url\(#)([^")]+)')


def svg(chart: Any) -> Markup:
    """An Altair chart in the pages' look. Vega escapes every label, and may fetch nothing."""
    import altair
    import vl_convert

    with altair.data_transformers.disable_max_rows():
        spec = chart.to_dict(validate=False)
    own = spec.get("config", {})
    spec["config"] = _LOOK | {
        key: _LOOK.get(key, {}) | value if isinstance(value, dict) else value
        for key, value in own.items()
    }
    drawn = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    prefix = hashlib.sha256(json.dumps(spec, default=str).encode()).hexdigest()[:8]
    return Markup(_own_identifiers(drawn, prefix))


def _own_identifiers(drawn: str, prefix: str) -> str:
    """Vega numbers clips and gradients by what it drew before, and two charts may share a page."""
    numbers: dict[str, int] = {}

    def renamed(match: re.Match[str]) -> str:
        return f"{match[1]}c{prefix}-{numbers.setdefault(match[2], len(numbers))}"

    return _TAG.sub(lambda tag: _IDENTIFIER.sub(renamed, tag[0]), drawn)


def waterfall(
    steps: Sequence[tuple[str, float]], start: tuple[str, float], end_label: str, unit: str = "MW"
) -> Markup:
    """A bar for the start, one for each signed step, and one for where they end."""
    import altair as alt

    bars = _bars(steps, start, end_label)
    labels = json.dumps([textwrap.wrap(bar["label"], 56, max_lines=2) for bar in bars])
    # Bars are placed by number, because two of them may have the same label.
    axis = alt.Axis(
        labelExpr=f"{labels}[datum.value]",
        labelOffset=alt.expr(f"-7 * (length({labels}[datum.value]) - 1)"),
        labelPadding=8,
        ticks=False,
        domain=False,
    )
    base = alt.Chart(alt.Data(values=bars)).encode(y=alt.Y("order:O", title=None, axis=axis))
    blocks = base.mark_bar(size=18).encode(
        x=alt.X("low:Q", title=unit, axis=alt.Axis(tickCount=6)),
        x2="high:Q",
        color=alt.Color("colour:N", scale=None),
    )
    figures = base.mark_text(align="left", dx=5, color=_INK, fontSize=12).encode(
        x="high:Q", text="text:N"
    )
    return svg((blocks + figures).properties(width=460, height=alt.Step(28)))


def _bars(
    steps: Sequence[tuple[str, float]], start: tuple[str, float], end_label: str
) -> list[dict[str, Any]]:
    level = float(start[1])
    spans = [(start[0], 0.0, level, mw(level), _TOTAL)]
    for label, step in steps:
        colour = _FALL if step < 0 else _RISE
        spans.append((label, level, level + float(step), mw(step, sign=True), colour))
        level += float(step)
    spans.append((end_label, 0.0, level, mw(level), _TOTAL))
    return [
        {"order": n, "label": label, "low": min(a, b), "high": max(a, b), "text": t, "colour": c}
        for n, (label, a, b, t, c) in enumerate(spans)
    ]
