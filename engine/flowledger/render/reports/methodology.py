"""The report on a version itself: its rules, parameters, readings and coverage."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from flowledger.render.formulas import mathml
from flowledger.render.pages import page
from flowledger.render.reports.outline import METHODOLOGY, version_label
from flowledger.render.reports.table import Table, key
from flowledger.rules.compile import formula_text, outputs
from flowledger.rules.draft import ENGINE
from flowledger.rules.model import Entry, RuleSet, as_list

Row = dict[str, str]


def methodology_tables(rules: RuleSet, settings: Mapping[str, Any] | None) -> list[Table]:
    """`settings` are a run's own values of the parameters and readings."""
    return [
        Table(name, [*map(key, rows[0])], pd.DataFrame(rows, dtype=str))
        for name, rows in _rows(rules, settings).items()
        if rows
    ]


def methodology_page(
    rules: RuleSet, settings: Mapping[str, Any] | None, templates: Path | None
) -> str:
    rows = _rows(rules, settings)
    typeset = [
        row["name"] for part in ("rules", "checks", "parameters", "inputs") for row in rows[part]
    ]
    return page(
        f"kinds/{METHODOLOGY}.html",
        templates=templates,
        version=version_label(rules),
        version_title=rules.head.get("title", ""),
        amendments=[{"name": each.label, "title": each.title} for each in rules.amendments],
        is_of_run=settings is not None,
        typeset={name: mathml(rules, name) for name in typeset},
        symbols={name for name in typeset if "symbol" in rules.entries[name].fields},
        **rows,
    )


def _rows(rules: RuleSet, settings: Mapping[str, Any] | None) -> dict[str, list[Row]]:
    kinds = ("rule", "parameter", "reading", "check", "input", "procedure", "report")
    rows = {
        f"{kind}s": [
            _row(rules, entry, settings)
            for entry in rules.of_kind(kind).values()
            if entry.document != ENGINE
        ]
        for kind in kinds
    }
    rows["coverage"] = [
        {
            "document": coverage.document,
            "article": str(article),
            "treated_as": row["as"].replace("_", " "),
            "by": ", ".join(as_list(row.get("by"))),
            "reason": row.get("reason", ""),
        }
        for coverage in rules.coverage
        for article, row in coverage.rows.items()
    ]
    return rows


def _row(rules: RuleSet, entry: Entry, settings: Mapping[str, Any] | None) -> Row:
    row = {"name": entry.name, "title": entry.title, "source": entry.citation}
    if entry.kind in ("rule", "parameter", "input"):
        own = rules.quantities[entry.name].type
        row |= {"unit": own.unit, "per": " and ".join(own.dims)}
    row |= _own_fields(entry)
    if settings is not None and entry.kind in ("parameter", "reading"):
        is_set = entry.name in rules.quantities
        row["in_this_run"] = _written(settings.get(entry.name)) if is_set else ""
    return row | {
        "note": entry.fields.get("note", ""),
        "readings": ", ".join(entry.fields.get("readings", ())),
        "amended_by": ", ".join(rules.amendment(name).label for name in entry.amended_by),
    }


def _own_fields(entry: Entry) -> Row:
    fields = entry.fields

    def written(*names: str) -> Row:
        return {name: _written(fields.get(name)) for name in names}

    match entry.kind:
        case "rule":
            return {"formula": formula_text(entry)} | written("over_time", "in_counterpart")
        case "check":
            where = formula_text(entry, "where") if "where" in fields else ""
            severity = fields.get("severity", "error")
            return {"holds": formula_text(entry, "holds"), "where": where, "severity": severity}
        case "reading":
            return written("reason", "default", "choices")
        case "input":
            return written("table", "default") | {
                "column": _written(fields.get("column", entry.name))
            }
        case "procedure":
            return written("call", "with") | {"gives": ", ".join(outputs(entry))}
        case "report":
            return written("report", "data", "figures", "result", "where", "by")
    return written("default")


def _written(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{name}: {_written(item)}" for name, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(_written, value)) or "none"
    return "" if value is None else value if isinstance(value, str) else json.dumps(value)
