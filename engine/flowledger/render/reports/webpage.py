"""A report as one page. Templates get plain values only, never a frame or a path."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from flowledger.bundled import bundled
from flowledger.render.pages import count, mw, page, percent
from flowledger.render.reports import overview
from flowledger.render.reports.content import Content, Part
from flowledger.render.reports.derivations import LARGEST_TERMS, Derivations, Discretion
from flowledger.render.reports.figures import figures_of
from flowledger.render.reports.outline import paragraph, version_label
from flowledger.render.reports.run import Run
from flowledger.render.reports.says import is_fine
from flowledger.render.reports.standing import Standing
from flowledger.render.reports.table import COUNT, FIRST, ROW, SHARE, TRACE, Column, Table, foremost

MOST_BYTES = 19_000_000
MOST_ROWS, MOST_ROWS_ON_PAPER, DERIVED_ON_PAPER = 1000, 300, 12
# The RAM stands beside the keys, where a wide table needs no scrolling to show it.
_ROLES = ("key", "value", "single", "spread")
_COLUMNS_ON_PAPER = 18
_ONE_LINE, _LONGEST_TEXT = 40, 2000


def template_for(kind: str, templates: Path | None) -> str:
    """A kind that an amendment invents needs no template of its own."""
    name = f"kinds/{kind}.html"
    folders = [folder for folder in (templates, bundled("reports")) if folder]
    own = {f"kinds/{path.name}" for folder in folders for path in folder.glob("kinds/*.html")}
    return name if name in own else "report.html"


def report_page(content: Content, templates: Path | None = None, on_paper: bool = False) -> str:
    final = overview.FinalList(content.runs)
    context = {
        **about(content),
        "figures": overview.figures(content.runs, final),
        "totals": _totals(content),
        "on_paper": on_paper,
        "largest_terms": LARGEST_TERMS,
    }
    drawn = [list(figures_of(content, part, final)) for part in content.parts]
    most, template = (
        MOST_ROWS_ON_PAPER if on_paper else MOST_ROWS,
        template_for(content.outline.kind, templates),
    )
    while True:
        tables = _Tables(content, most, on_paper)
        sections = [
            {
                "id": part.section.file,
                "entries": [_entry(content, each) for each in part.standings],
                "charts": own,
                "tables": [
                    view
                    for table in part.tables
                    if len(table.frame)
                    for view in _bands(tables.view(part, table), on_paper and context["is_timed"])
                ],
            }
            for part, own in zip(content.parts, drawn, strict=True)
        ]
        derivations = tables.derivations.as_json()
        text = page(
            template, templates=templates, **context, sections=sections, derivations=derivations
        )
        size = len(text.encode())
        if size <= MOST_BYTES or not most:
            return text
        most = int(most * 0.9 * MOST_BYTES / size)


def about(content: Content) -> dict[str, Any]:
    outline, withholding = content.outline, content.withholding
    periods = {run.record.about["study"]["period"] for run in content.runs}
    is_timed = content.runs[0].is_timed
    return {
        "kind": outline.kind,
        "is_public": outline.is_public,
        "lender": outline.law.rules.label if outline.is_borrowed else "",
        "runs": [_run(content, run) for run in content.runs],
        "entries": [_entry(content, each) for each in content.standings],
        "lapsed": [
            {"title": item.title, "source": item.citation, "amendment": amendment}
            for item, amendment in outline.lapsed
        ],
        "withheld": len(withholding.veil.hidden) if withholding.veil else 0,
        "exposed": withholding.exposed,
        "has_repeats": not is_timed and len(periods) < len(content.runs),
        "is_timed": is_timed,
        "sentences": [asdict(each) for each in content.sentences],
        "tables_given": [each.sources for each in content.additions.tables.values()],
        "settings": {name: str(value) for name, value in content.additions.settings.items()},
        "counterparts": sorted({run.digest for run, _ in content.additions.counterparts.values()}),
    }


def _run(content: Content, run: Run) -> dict[str, Any]:
    manifest, rules, text = run.record.about, run.record.rules, content.withholding.text
    return {
        "period": run.period,
        "name": text(manifest["study"]["name"]),
        "timeframe": manifest["study"]["timeframe"],
        "version": " with ".join(
            [version_label(rules), *(text("=".join(o)) for o in manifest["overrides"])]
        ),
        "scenarios": len(run.record.traces),
        "fallback": text(manifest.get("fallback", {}).get("reason", "")),
        "assumed": [*map(text, manifest["defaults"])],
        "digest": run.digest,
    }


def _entry(content: Content, standing: Standing) -> dict[str, Any]:
    item, known = standing.item, content.outline.law.rules.entries
    readings = [known[name] for name in item.fields.get("readings", ()) if name in known]
    return {
        "name": item.name,
        "section": content.part_of(item).section.file,
        "title": item.title,
        "article": paragraph(item),
        "source": item.citation,
        "notes": [
            *filter(None, [item.fields.get("note")]),
            *(r.fields["reason"] for r in readings),
        ],
        "status": standing.status,
        "remarks": [*map(content.withholding.text, standing.remarks)],
    }


def _totals(content: Content) -> dict[str, dict[str, Any]]:
    """For a finding's sentence: each table's rows, and the sum and the largest of its numbers."""
    totals = {}
    for part in content.parts:
        for table in part.tables if part.has_all_rows else ():
            totals[table.name] = _total(table)
    return totals


def _total(table: Table) -> dict[str, Any]:
    names, cnecs = [c.name for c in table.columns if c.kind == "number"], set[str]()
    sums, largest = [], []
    for frame in table.pieces():
        cnecs.update(frame["cnec"].unique() if "cnec" in frame else ())
        sums.append(frame[names].sum(skipna=False))
        largest.append(frame[names].max(skipna=False))
    return {
        "rows": len(table),
        "cnecs": len(cnecs),
        "sum": {str(k): float(v) for k, v in pd.DataFrame(sums).sum(skipna=False).items()},
        "max": {str(k): float(v) for k, v in pd.DataFrame(largest).max(skipna=False).items()},
    }


class _Tables:
    def __init__(self, content: Content, most: int, on_paper: bool) -> None:
        self._content, self._most, self._on_paper = content, most, on_paper
        outline, veil = content.outline, content.withholding.veil
        named = {name for section in outline.sections for name in section.quantities()}
        self.derivations = Derivations(Discretion(veil, named if outline.is_public else None))
        self._runs = {run.period: run for run in content.runs}

    def view(self, part: Part, table: Table) -> dict[str, Any]:
        frame = foremost(table.frame, self._most).sort_index()
        is_grouped = bool(part.section.group_figures)
        columns = [c for c in table.columns if is_grouped or self._is_shown(c, table)]
        columns.sort(key=lambda c: _ROLES.index("key" if c.name == "ram" else c.role))
        wide = [column for column in columns if column.role == "spread"]
        if self._on_paper:
            columns = [column for column in columns if column not in wide]
        cells = zip(*(_cells(frame[column.name], column) for column in columns), strict=True)
        derived = self._derive(table, frame) if part.section.shows("derivation") else {}
        return {
            "file": f"{table.name}.csv",
            "title": table.title,
            "total": len(table),
            "order": _order(table.frame),
            "wide": len(wide),
            "columns": [_heading(column, frame[column.name]) for column in columns],
            "rows": [
                {"cells": row, "derivation": derived.get(at)}
                for at, row in zip(frame.index, cells, strict=False)
            ],
            "is_derived": bool(derived),
            "keys": sum(column.role == "key" for column in columns),
        }

    def _is_shown(self, column: Column, table: Table) -> bool:
        """The item says which columns are missing; an empty one would only take room."""
        cells = table.frame[column.name]
        if column.name == "period" and column.name not in table.by:
            return len(self._runs) > 1 and "time" not in table.frame
        if (
            column.name == "scenario"
            and "time" in table.frame
            and (table.frame["time"] != "").all()
        ):
            return False
        return bool((cells != "" if column.kind == "text" else cells.notna()).any())

    def _derive(self, table: Table, frame: Any) -> dict[Any, int]:
        if not table.dim:
            return {}
        rows = foremost(frame, DERIVED_ON_PAPER) if self._on_paper else frame
        found: dict[Any, int] = {}
        for (period, scenario), own in rows.groupby(["period", TRACE]):
            numbers = self.derivations.add(self._runs[period], scenario, table.dim, [*own[ROW]])
            found.update(zip(own.index, numbers, strict=False))
        return found


def _bands(view: dict[str, Any], on_paper: bool) -> Iterator[dict[str, Any]]:
    """A table that is too wide for paper stands in several, each with the keys."""
    keys, width = view["keys"], len(view["columns"])
    if not on_paper or width <= _COLUMNS_ON_PAPER or keys >= _COLUMNS_ON_PAPER:
        yield view
        return
    step = math.ceil((width - keys) / math.ceil((width - keys) / (_COLUMNS_ON_PAPER - keys)))
    for start in range(keys, width, step):
        own = [*range(keys), *range(start, min(start + step, width))]
        rows = [
            {"cells": [row["cells"][at] for at in own], "derivation": None}
            | ({"derivation": row["derivation"]} if start == keys else {})
            for row in view["rows"]
        ]
        title = view["title"] if start == keys else "Further columns"
        yield view | {"title": title, "columns": [view["columns"][at] for at in own], "rows": rows}


def _order(frame: Any) -> str:
    words = {FIRST: "those of the presolved domain", "ram": "those with the least RAM"}
    return ", then ".join(text for name, text in words.items() if name in frame) or "the first ones"


def _heading(column: Column, cells: Any) -> dict[str, str]:
    """`look` is the class of its cells, and `family` the name that its like columns share."""
    is_wide, is_number = column.role == "spread", column.kind not in ("text", "flag")
    is_long = column.kind == "text" and (cells.str.len() > _ONE_LINE).any()
    look = "num" if is_number else "long" if is_long else "word"
    return {
        "name": column.name,
        "family": f"{column.family or column.quantity}_…" if is_wide else column.name,
        "title": column.title * (column.title != column.quantity),
        "unit": column.unit,
        "look": f"{look} screen" if is_wide else look,
    }


def _cells(values: Any, column: Column) -> Iterator[str | None]:
    """None is a value that is missing."""
    places = 3 if column.kind == SHARE and is_fine(values).any() else 1
    writers: dict[str, Callable[[Any], str]] = {
        "text": lambda text: text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]} […]",
        "flag": lambda flag: "true" if flag else "false",
        COUNT: count,
        SHARE: lambda share: percent(share, places),
    }
    plain = 5 if column.role == "spread" else 4
    digits = {"": plain, "h": 2, "EUR/MWh": 2}.get(column.unit, 1)
    write = writers.get(column.kind, lambda number: mw(number, digits))
    for value in values.tolist():
        is_blank = value == "" if column.kind == "text" else pd.isna(value)
        yield ("" if column.may_be_blank else None) if is_blank else write(value)
