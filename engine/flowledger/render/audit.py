"""An audit as a page and as a few lines."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from flowledger.analysis.published.audit import Audit, Minimum
from flowledger.analysis.published.layout import columns
from flowledger.analysis.published.publication import BALANCE, CNEC, LIMIT
from flowledger.render.pages import count, page
from flowledger.rules.expression import Node
from flowledger.rules.notation import write
from flowledger.rules.path import show
from flowledger.rules.values import DEFAULT
from flowledger.study.definition import sha256

# The CSV files have every row; a browser is slow with more than this in a table.
MOST_ROWS = 300
_NO_TSO = "no TSO named"


@dataclass(frozen=True)
class Group:
    """Deviations of one quantity that have one cause, or none that is known."""

    title: str
    cause: str
    quantity: str
    size: int
    largest: float
    elements: list[dict[str, Any]]
    rows: list[dict[str, Any]]


@dataclass(frozen=True)
class Shortfall:
    title: str
    measure: str
    size: int
    by_tso: dict[str, int]


def audit_summary(found: Audit) -> list[tuple[str, str]]:
    """Pairs of a label and its text."""
    good, total = found.rams()
    lines = [("Rules", _rules(found)), ("RAM", f"{good:,} of {total:,} reproduce")]
    for group in _groups(found):
        numbers = ", ".join(str(row["row"]) for row in group.rows[:5]) + ", …" * (group.size > 5)
        rows = f"record{'s' * (group.size > 1)} {numbers}"
        cause = f": {group.cause}" if group.cause else ""
        lines.append(("Deviations", f"{group.title} on {count(group.size, 'row')}{cause} ({rows})"))
    if not len(found.deviations):
        lines.append(("Deviations", f"none in {count(len(found.values), 'value')}"))
    for each in _shortfalls(found):
        lines.append(("Offered", f"{each.title}: {count(each.size, 'CNEC')}"))
    return lines


def audit_page(found: Audit, file: Path) -> str:
    publication, (good, total) = found.publication, found.rams()
    cnecs, shortfalls = publication.of_kind(CNEC), _shortfalls(found)
    times = sorted(set(publication.rows["scenario"]) - {""})
    return page(
        "audit.html",
        file=file.name,
        digest=sha256(file, str(file)),
        timeframe=publication.kind.timeframe,
        rules=_rules(found),
        times=times,
        records=publication.records,
        counts={k: publication.of_kind(k)["first"].nunique() for k in (CNEC, LIMIT, BALANCE)},
        good=good,
        total=total,
        groups=_groups(found),
        shortfalls=shortfalls,
        caveat=publication.kind.fields.get("caveat", ""),
        tsos=_by_tso(found, shortfalls),
        chart=_chart(_owners(cnecs), found.minimums[0]) if found.minimums else "",
        lowest=_lowest(found),
        relations=_relations(found),
        parameters=list(_parameters(found)),
        notes=found.notes,
        most_rows=MOST_ROWS,
    )


def _rules(found: Audit) -> str:
    changes = [each.label for each in found.rules.amendments]
    changes += [f"{name}={value}" for name, value in found.overrides]
    return found.rules.label + (f" with {', '.join(changes)}" if changes else "")


def _owners(rows: Any) -> Any:
    return rows["tso"].replace("", _NO_TSO)


def _groups(found: Audit) -> list[Group]:
    """RAMs first, then the largest."""
    relations = found.publication.kind.fields["relations"]
    wrong = found.deviations.assign(
        tso=_owners(found.deviations),
        size=found.deviations["difference"].abs(),
        element_type=found.publication.rows["element_type"].loc[found.deviations.index].to_numpy(),
    )
    groups = []
    for (quantity, cause), rows in wrong.groupby(["quantity", "cause"]):
        label = columns()[quantity].label
        elements = rows.groupby(["tso", "branch", "element_type"], as_index=False).agg(
            rows=("row", "size"), low=("difference", "min"), high=("difference", "max")
        )
        groups.append(
            Group(
                title=relations[quantity]["or_with"]["title"] if cause else f"{label} deviates",
                cause=cause,
                quantity=quantity,
                size=len(rows),
                largest=rows["size"].max(),
                elements=elements.nlargest(MOST_ROWS, "rows").to_dict("records"),
                rows=rows.nlargest(MOST_ROWS, "size").sort_values("row").to_dict("records"),
            )
        )
    return sorted(groups, key=lambda group: (group.quantity != "ram", -group.size))


def _shortfalls(found: Audit) -> list[Shortfall]:
    cnecs, shortfalls = found.publication.of_kind(CNEC), []
    for each in found.minimums:
        shares = np.unique(each.required)
        share = f"{100 * shares[0]:g}%" if len(shares) == 1 else "their required share"
        by_tso = _owners(cnecs[each.short].drop_duplicates("first")).value_counts().sort_index()
        shortfalls.append(
            Shortfall(
                each.fields["title"].format(share=share),
                each.fields["measure"],
                int(by_tso.sum()),
                by_tso.sort_values(ascending=False, kind="stable").to_dict(),
            )
        )
    return shortfalls


def _by_tso(found: Audit, shortfalls: list[Shortfall]) -> list[dict[str, Any]]:
    cnecs = found.publication.of_kind(CNEC)
    owners = _owners(cnecs).to_numpy()
    return [
        {
            "name": tso,
            "cnecs": cnecs["first"][owners == tso].nunique(),
            "short": [each.by_tso.get(tso, 0) for each in shortfalls],
            "lowest": np.fmin.reduce(found.minimums[0].offered[owners == tso]),
        }
        for tso in sorted(set(owners))
    ]


def _lowest(found: Audit) -> dict[str, Any]:
    """The CNECs that are under some minimum, lowest first."""
    if not found.minimums:
        return {"size": 0, "rows": []}
    rows = found.publication.of_kind(CNEC)
    short = np.flatnonzero(np.any([each.short for each in found.minimums], axis=0))
    shown = short[np.argsort(found.minimums[0].offered[short], kind="stable")][:MOST_ROWS]
    records = rows.assign(tso=_owners(rows)).iloc[shown].to_dict("records")
    shares = [[(each.offered[at], each.short[at]) for each in found.minimums] for at in shown]
    listed = [record | {"shares": own} for record, own in zip(records, shares, strict=True)]
    return {"size": len(short), "rows": listed}


def _relations(found: Audit) -> list[dict[str, Any]]:
    spec, values = found.publication.kind.fields, found.values
    of_limit = values.index.isin(found.publication.of_kind(LIMIT).index)
    checked = {name: values[~of_limit & (values["quantity"] == name)] for name in spec["relations"]}
    declared = {how.get("kept_as") for how in spec["relations"].values()}

    def as_audited(node: Node) -> Node | None:
        """A publication declares no exception, so the other branch is the one that is checked."""
        is_exception = node.op == "first" and len(node.args) == 2 and node.args[0].op == "name"
        return node.args[1] if is_exception and node.args[0].value in declared else None

    relations = []
    for name, rows in (checked | {spec["limits"]["rule"]: values[of_limit]}).items():
        rule, good = found.rules.quantities[name], rows[rows["ok"]]
        relations.append(
            {
                "title": rule.title,
                "formula": f"{name} = {write(rule.formula, as_audited)}" if rule.formula else name,
                "checked": len(rows),
                "wrong": len(rows) - len(good),
                "largest": good["difference"].abs().max(),
                "tolerance": rows["tolerance"].max(),
            }
        )
    return relations


def _parameters(found: Audit) -> Iterator[tuple[str, str]]:
    """Those that the relations read and that have a value."""
    used = found.rules.reach(found.publication.kind.fields["relations"])
    for name in found.rules.of_kind("parameter"):
        quantity = found.rules.quantities[name]
        shown = [
            f"{show(setting.value, quantity.type.kind)} {quantity.type.unit}".strip()
            + f" for {member}" * (member != DEFAULT)
            for member, setting in found.settings.final(name).items()
        ]
        if name in used and shown:
            yield quantity.title or name, "; ".join(shown)


def _chart(owners: Any, minimum: Minimum) -> str:
    """Each TSO's range and median of the share offered, against what is required."""
    import altair as alt
    import pandas as pd

    from flowledger.render.charts import PALETTE, svg

    shares = pd.Series(minimum.offered).groupby(owners.to_numpy())
    spread = shares.agg(["min", "median", "max"]).dropna().rename_axis("tso").reset_index()
    if not len(spread):
        return ""
    order = spread.sort_values("min")["tso"].tolist()
    base = alt.Chart(spread).encode(y=alt.Y("tso:N", title=None, sort=order))
    axis = alt.Axis(format=".0%", tickCount=8)
    span = base.mark_bar(size=10, color=PALETTE[4]).encode(
        x=alt.X("min:Q", title="Share of Fmax offered", axis=axis), x2="max:Q"
    )
    layers = span + base.mark_point(filled=True, size=80, opacity=1).encode(x="median:Q")
    if len(required := np.unique(minimum.required)) == 1:
        line = alt.Chart(pd.DataFrame({"required": required}))
        layers += line.mark_rule(color=PALETTE[3], size=2, strokeDash=[5, 3]).encode(x="required:Q")
    return svg(layers.properties(width=620, height=alt.Step(24)))
