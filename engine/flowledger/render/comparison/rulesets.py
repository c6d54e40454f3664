"""The difference of two rule sets, as text and as a page."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

from flowledger.analysis.rulediff import EDITORIAL, REWORDED, STATUSES, Change, RuleDiff
from flowledger.errors import listing
from flowledger.render.comparison.words import rules_name
from flowledger.render.formulas import mathml
from flowledger.render.pages import count, page
from flowledger.render.ruletext import field_text, result_fields
from flowledger.rules.compile import formula_text
from flowledger.rules.model import CALCULATION, Entry, RuleSet
from flowledger.rules.symbolic import CHANGED, UNDECIDED

HEADINGS = {
    CHANGED: "Changed in meaning",
    UNDECIDED: "Undecided: worded differently, and neither proved the same nor shown to differ",
    "added": "Added",
    "removed": "Removed",
    REWORDED: "Reworded: proved to mean the same",
    EDITORIAL: "Only the article, title or notes differ",
}
_FORMULAS = ("formula", "holds", "where")
# What says most about an entry that only one side has.
_TELLING = (
    "default",
    "unit",
    "per",
    "table",
    "column",
    "call",
    "with",
    "severity",
    "data",
    "reason",
)
_UNSHOWN = ("source", "title", "examples", "symbol")


def finding(diff: RuleDiff) -> list[str]:
    start = f"From {rules_name(diff.a)} to {rules_name(diff.b)}"
    counts = {status: len(diff.with_status(status)) for status in STATUSES}
    if not diff.changes:
        return [f"{start}, nothing differs."]
    words = {CHANGED: "changed in meaning", EDITORIAL: "edited in their articles or notes only"}
    parts = [f"{n:,} {words.get(status, status)}" for status, n in counts.items() if n]
    lines = [
        f"{start}: {', '.join(parts)}. {count(diff.unchanged, 'entry is', 'entries are')} the same."
    ]
    bearing = _bearing_on_ram(diff.a) & _bearing_on_ram(diff.b)
    cited = [
        f"{c.name} (Article {c.entry.article})" if c.entry.article else c.name
        for c in diff.with_status(CHANGED)
        if c.name in bearing
    ]
    lines += [f"The RAM depends on these changes: {listing(cited, 20)}."] * bool(cited)
    return [*lines, *_by_amendment(diff)]


def _by_amendment(diff: RuleDiff) -> Iterator[str]:
    """Where there are several, what each is about."""
    counts: dict[str, Counter[str]] = {}
    for change in diff.changes:
        for label in diff.amendments(change):
            counts.setdefault(label, Counter())[change.status] += 1
    titles = {each.label: each.title for rules in (diff.a, diff.b) for each in rules.amendments}
    for label in (label for label in titles if label in counts and len(counts) > 1):
        done = ", ".join(f"{n} {status}" for status, n in counts[label].items())
        yield f"{label}: {titles[label]} ({done})."


def _bearing_on_ram(rules: RuleSet) -> set[str]:
    columns = [
        p.files.get("cnecs", {}) for name, p in rules.processes.items() if name == CALCULATION
    ]
    reached = rules.reach(own["ram"] for own in columns if "ram" in own)
    return {rules.quantities[name].entry.name for name in reached if name in rules.quantities}


def diff_text(diff: RuleDiff) -> Iterator[str]:
    yield from finding(diff)
    for status in STATUSES:
        changes = diff.with_status(status)
        if changes:
            yield from ("", HEADINGS[status].upper())
        if status == EDITORIAL and changes:
            yield "  " + ", ".join(change.name for change in changes)
            continue
        for change in changes:
            by = "".join(f", by amendment {name}" for name in diff.amendments(change))
            yield f"  {change.name}: {change.entry.kind}, {status}{by}"
            for sign, entry in (("-", change.a), ("+", change.b)):
                yield from (
                    f"    {sign} {line}" for line in (_lines(change, entry) if entry else ())
                )
            if change.example:
                yield f"    for example, {change.example}"


def _lines(change: Change, entry: Entry) -> Iterator[str]:
    yield (
        " ".join(filter(None, [entry.title, entry.citation and f"({entry.citation})"]))
        or entry.name
    )
    for key in _formula_fields(entry):
        yield f"{key}: {formula_text(entry, key)}"
    yield from (f"{key}: {text}" for key, text in _fields(change, entry))


def _formula_fields(entry: Entry) -> list[str]:
    return [key for key in _FORMULAS if key in entry.fields and entry.kind in ("rule", "check")]


def _fields(change: Change, entry: Entry) -> list[tuple[str, str]]:
    if entry.kind == "result":
        other = change.a if entry is change.b else change.b
        shared = [*result_fields(other)] if other and other.kind == entry.kind else []
        return [each for each in result_fields(entry) if each not in shared]
    keys = change.fields if change.a and change.b else _TELLING
    unshown = (*_UNSHOWN, *_formula_fields(entry))
    return [
        (k, field_text(entry.fields[k])) for k in keys if k in entry.fields and k not in unshown
    ]


def diff_page(diff: RuleDiff) -> str:
    def side(rules: RuleSet, change: Change, entry: Entry | None) -> dict[str, Any] | None:
        if entry is None:
            return None
        formula = mathml(rules, entry.name) if _formula_fields(entry) else None
        return {"entry": entry, "formula": formula, "fields": _fields(change, entry)}

    def row(change: Change) -> dict[str, Any]:
        sides = side(diff.a, change, change.a), side(diff.b, change, change.b)
        return {"change": change, "amendments": diff.amendments(change), "sides": sides}

    sections = [(s, HEADINGS[s], [*map(row, diff.with_status(s))]) for s in STATUSES]
    return page(
        "diff.html",
        names=[rules_name(diff.a), rules_name(diff.b)],
        finding=finding(diff),
        sections=[section for section in sections if section[2]],
    )
