"""The sentences with which a report opens: what its items say about each group."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from flowledger.render.pages import MISSING, count, mw, percent
from flowledger.render.reports.outline import Section
from flowledger.render.reports.table import Table
from flowledger.rules.compile import PLACEHOLDER

MOST_SAID = 12


@dataclass(frozen=True)
class Sentence:
    text: str
    warns: bool
    section: str


def sentences(section: Section, table: Table) -> Iterator[Sentence]:
    """One whose figure an amendment has repealed is left out."""
    frame = table.frame.rename(columns={c.name: c.quantity for c in table.columns if c.quantity})
    for said in (each for item in section.items for each in item.fields.get("says", ())):
        names = [*PLACEHOLDER.findall(said["text"]), *filter(None, [said.get("when")])]
        if not set(names) <= set(frame):
            continue
        rows = frame[frame[said["when"]].astype(float) == 1] if "when" in said else frame
        if not (said.get("when") or said.get("warns")):  # its item says why a figure is missing
            rows = rows[rows[names].notna().all(axis=1)]
        texts = [
            _filled(section, said["text"], row) for row in rows.head(MOST_SAID).to_dict("records")
        ]
        if len(rows) > MOST_SAID:
            texts.append(f"{table.name}.csv has {count(len(rows) - MOST_SAID)} more such rows.")
        yield from (Sentence(text, bool(said.get("warns")), section.file) for text in texts)


def _filled(section: Section, text: str, row: dict[str, Any]) -> str:
    return PLACEHOLDER.sub(lambda found: _word(section, found[1], row[found[1]]), text)


def _word(section: Section, name: str, value: Any) -> str:
    own = section.law.type_of(name)
    if pd.isna(value) or value == "":
        return f"({MISSING})"
    if own.kind != "number":
        return str(value) if own.kind == "text" else "true" if value else "false"
    if section.law.field(name, "percent"):
        return f"{_short(percent(value, 3 if is_fine(value) else 2)[:-1])}%"
    digits = 0 if abs(value) >= 1000 and own.unit != "h" else 2 if own.unit else 4
    return f"{_short(mw(value, digits))} {own.unit}".rstrip()


def is_fine(share: Any) -> Any:
    """Triggers lie close to none and commitments close to all, where rounding would mislead."""
    return ((share > 0) & (share < 0.02)) | ((share > 0.98) & (share < 1))


def _short(number: str) -> str:
    return number.rstrip("0").rstrip(".") if "." in number else number
