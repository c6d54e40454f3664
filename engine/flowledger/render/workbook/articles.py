"""The sheet of articles: each quantity with its formula, its source in law and its readings."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

from flowledger.render.workbook.addresses import Address
from flowledger.render.workbook.files import result_files
from flowledger.render.workbook.sheet import PROSE, Sheet
from flowledger.rules.compile import formula_text
from flowledger.rules.model import Quantity
from flowledger.runs.record import Record

_WIDTHS = {
    "quantity": 27,
    "cell": 16,
    "kind": 11,
    "title": 36,
    "unit": 6,
    "formula": 60,
    "citation": 32,
    "amendment": 24,
    "readings": 90,
}
_LINE, _TALLEST = 15, 409  # points


def write_articles(book: Any, record: Record, first_cells: Mapping[str, Address]) -> None:
    sheet = Sheet(book, "Articles")
    sheet.headings(_WIDTHS, frozen=1)
    plain, link = sheet.style(PROSE), sheet.style(PROSE, font_color="#0B3FBF", underline=1)
    for row, quantity in enumerate(_in_order(record), start=1):
        texts = _describe(record, quantity)
        lines = max(_lines(texts.get(heading, ""), width) for heading, width in _WIDTHS.items())
        sheet.raw.set_row(row, min(_LINE * lines + 3, _TALLEST))
        for column, heading in enumerate(_WIDTHS):
            sheet.text(row, column, texts.get(heading, ""), plain)
        if address := first_cells.get(quantity.name):
            target = f"{address.sheet}!{address.name}"
            sheet.raw.write_url(row, 1, f"internal:{target}", link, target)


def _lines(text: str, width: int) -> int:
    return sum(math.ceil(len(line) * 1.05 / width) or 1 for line in text.split("\n"))


def _in_order(record: Record) -> Iterator[Quantity]:
    """From the compared values outward, so that each quantity follows one that uses it."""
    rules, files = record.rules, result_files(record).values()
    leading = [each.listing.columns[each.compared] for each in files if each.compared]
    seen: set[str] = set()
    for root in (*leading, *(name for each in files for name in each.listing.columns.values())):
        waiting = [root]
        for name in waiting:
            if name in rules.quantities and name not in seen:
                seen.add(name)
                waiting += (quantity := rules.quantities[name]).needs
                if quantity.kind != "fact":
                    yield quantity


def _describe(record: Record, quantity: Quantity) -> dict[str, str]:
    entry, rules = quantity.entry, record.rules
    readings = [quantity.name] if quantity.kind == "reading" else entry.fields.get("readings", ())
    formula = formula_text(entry) if quantity.formula else ""
    return {
        "quantity": quantity.name,
        "kind": quantity.kind,
        "title": quantity.title,
        "unit": quantity.type.unit,
        "formula": f"procedure {entry.name}" if quantity.kind == "output" else formula,
        "citation": entry.citation,
        "amendment": ", ".join(rules.amendment(name).label for name in entry.amended_by),
        "readings": "\n".join(_reading(record, name) for name in readings if name in rules.entries),
    }


def _reading(record: Record, name: str) -> str:
    fields = record.rules.entries[name].fields
    lines = [f"{name}: {fields['reason']}"]
    taken = record.about["readings"].get(name)
    for choice, meaning in fields.get("choices", {}).items():
        lines.append(f"  {choice}{' (the run took this)' * (str(choice) == taken)}: {meaning}")
    return "\n".join(lines)
