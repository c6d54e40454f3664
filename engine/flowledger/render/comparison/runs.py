"""The page of two runs, and the page of one study under several versions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from flowledger.analysis.compare import measures
from flowledger.analysis.compare.attribution import NOISE
from flowledger.analysis.compare.comparison import Comparison
from flowledger.analysis.compare.shapley import SAMPLED_ORDERS
from flowledger.analysis.compare.slices import slices
from flowledger.analysis.compare.totals import coupled_borders
from flowledger.render.comparison import charts, words
from flowledger.render.pages import page
from flowledger.runs.record import Record
from flowledger.tabular import write_csv

MOST_ROWS = 2000
MOST_CAUSE_COLUMNS = 10
MOST_CHARACTERS = 300


@dataclass(frozen=True)
class Excerpt:
    """The first rows of a table, and how many it has."""

    rows: list[dict[str, Any]]
    total: int


def excerpt(frame: Any, most: int = MOST_ROWS // 4) -> Excerpt:
    """Long texts are cut too, so that no input can make the page large."""

    def cut(cell: Any) -> Any:
        is_long = isinstance(cell, str) and len(cell) > MOST_CHARACTERS
        return cell[:MOST_CHARACTERS] + "…" if is_long else cell

    rows = frame[:most].to_dict("records") if len(frame) else []
    return Excerpt([{key: cut(cell) for key, cell in row.items()} for row in rows], len(frame))


def write_comparison(
    folder: Path, comparison: Comparison, names: Sequence[str], axes: Sequence[str] = ()
) -> dict[str, Any]:
    """Writes the tables and the page, and gives the summary that heads the page."""
    records, tables = [comparison.a, comparison.b], comparison.tables
    pair = _summary(comparison, names)
    text = page(
        "compare.html",
        pair=pair,
        runs=_side_by_side(records, names, axes),
        by_tso=excerpt(tables["by_tso"]),
        by_border=excerpt(tables["by_border"]),
        limits=excerpt(words.changed_limits(comparison)),
        net_positions=excerpt(tables.get("net_positions", ())),
        movements=[(n, excerpt(own)) for n, own in tables["movements"].groupby("list", sort=True)],
        **_largest_changes(comparison),
    )
    folder.mkdir(exist_ok=True)
    for name, frame in comparison.files():
        write_csv(folder / f"{name}.csv", frame)
    (folder / "index.html").write_text(text, encoding="utf-8")
    return pair


def _summary(comparison: Comparison, names: Sequence[str]) -> dict[str, Any]:
    return {
        "names": names,
        "finding": words.finding(comparison, names),
        "waterfall": charts.causes_waterfall(comparison, names),
        "causes": excerpt(comparison.tables["causes"]),
        "sampled": comparison.sampled,
        "orders": SAMPLED_ORDERS,
    }


def versions_page(
    records: Mapping[str, Record],
    names: Sequence[str],
    pairs: Sequence[Mapping[str, Any]],
    skipped: Mapping[str, str],
    axes: Sequence[str],
    auctions: Sequence[Any],
) -> str:
    """`records` are by folder. Each pair is a summary, its `folder`, and whether it is a `step`."""
    return page(
        "compare-versions.html",
        runs=_side_by_side([*records.values()], names, axes),
        folders=list(records),
        pairs=pairs,
        skipped=skipped,
        auctions=_auctions(auctions, names) if auctions else None,
    )


def _auctions(results: Sequence[Any], names: Sequence[str]) -> dict[str, Any]:
    """`results` have a row for each border, and money in EUR for the whole period."""
    by_border = {}
    for name, own in zip(names, results, strict=True):
        link = (" " + own["link"].fillna("")).str.rstrip() if "link" in own else ""
        by_border[name] = own.set_index(own["from"] + ">" + own["to"] + link)
    volumes, prices = (
        pd.DataFrame({name: own[column] for name, own in by_border.items()})
        for column in ("allocated_mw", "clearing_price")
    )
    return {
        "totals": [own[["allocated_mw", "surplus", "congestion_income"]].sum() for own in results],
        "volumes": charts.dots(volumes, "Allocated, MW"),
        "prices": charts.dots(prices, "Clearing price, EUR/MWh", ",~f"),
    }


def _side_by_side(
    records: Sequence[Record], names: Sequence[str], axes: Sequence[str]
) -> dict[str, Any]:
    named, shared = dict(zip(names, records, strict=True)), coupled_borders(records)
    shares = pd.DataFrame(
        {n: measures.by_tso(r).set_index("tso")["ram_share"] for n, r in named.items()}
    )
    maxbex = measures.maxbex([r.frames.get("maxbex") for r in records], shared)
    maxbex = maxbex.set_axis(names, axis=1)
    titles = measures.capacity_titles(records[-1])
    offered = measures.capacity_means([*map(measures.capacities, records)])
    cuts = slices(records, axes)
    studies = (record.about["study"] for record in records)
    return {
        "names": names,
        "studies": list(dict.fromkeys(", ".join(filter(None, each.values())) for each in studies)),
        "overview": [
            measures.overview(r) | {"title": r.rules.head.get("title", "")} for r in records
        ],
        "shares": charts.dots(shares, "RAM as a share of Fmax", ".0%"),
        "maxbex": charts.dots(maxbex, "MaxBex, MW"),
        "maxbex_rows": _with_change(maxbex),
        "capacities": [(name, titles[name], _with_change(own)) for name, own in offered.items()],
        "crowded": max(len(shares), len(maxbex)) > charts.MOST_LINES and charts.MOST_LINES,
        "several_domains": any("scenario" in r.frames.get("maxbex", ()) for r in records),
        "slices": charts.slice_charts(cuts, names),
        "slice_scenario": cuts[0].scenario if cuts else "",
        "missed": [n for at, n in enumerate(names) if any(not len(c.outlines[at]) for c in cuts)],
    }


def _with_change(table: Any) -> list[tuple[Any, ...]]:
    """Each row, and its last value less its first."""
    old, new = table.iloc[:, 0], table.iloc[:, -1]
    change = (new - old).where(new != old, 0)
    return [(border, *own, change[border]) for border, own in table[: MOST_ROWS // 4].iterrows()]


def _largest_changes(comparison: Comparison) -> dict[str, Any]:
    """Changed rows, and those whose causes cancel, each with its share of the largest causes."""
    rows, shares = comparison.rows, comparison.shares
    changed = rows[(rows["delta"].abs() > NOISE) | rows.index.isin(shares["row"])]
    changed = changed.sort_values("delta", key=lambda delta: -delta.abs(), kind="stable")
    labels = comparison.tables["causes"]["cause"].tolist()
    shown, rest = labels[:MOST_CAUSE_COLUMNS], labels[MOST_CAUSE_COLUMNS:]
    own = shares[shares["row"].isin(changed.index[:MOST_ROWS])]
    cells = dict(zip(zip(own["row"], own["cause"], strict=True), own["delta"], strict=True))
    groups = [[label] for label in shown] + [rest] * bool(rest)
    table = excerpt(changed, MOST_ROWS)
    for row, at in zip(table.rows, changed.index, strict=False):
        row["shares"] = [sum(cells.get((at, label), 0) for label in group) for group in groups]
    causes = [comparison.causes[label] for label in shown]
    heads = [cause.label if cause.kind == "amendment" else cause.name for cause in causes]
    return {"changes": table, "heads": heads + [f"{len(rest)} others"] * bool(rest)}
