"""What two rule sets say differently, entry by entry."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from flowledger.rules.expression import Node
from flowledger.rules.model import SECTIONS, Entry, RuleSet
from flowledger.rules.symbolic import CHANGED, SAME, UNDECIDED, meaning, outline

ADDED, REMOVED, REWORDED, EDITORIAL = "added", "removed", "reworded", "editorial"
STATUSES = (CHANGED, UNDECIDED, ADDED, REMOVED, REWORDED, EDITORIAL)

_FORMULAS = ("formula", "holds", "where")
# Fields that no calculation reads.
_WORDING = ("title", "source", "note", "symbol", "readings", "examples", "message", "remedy")
_PROSE = ("reason", "absent", "none")


@dataclass(frozen=True)
class Change:
    """`fields` are those that differ, and `example` shows a change in a formula's meaning."""

    name: str
    status: str
    a: Entry | None
    b: Entry | None
    fields: tuple[str, ...] = ()
    example: str = ""

    @property
    def entry(self) -> Entry:
        entry = self.b or self.a
        assert entry is not None
        return entry


@dataclass(frozen=True)
class RuleDiff:
    a: RuleSet
    b: RuleSet
    changes: tuple[Change, ...]
    unchanged: int

    def with_status(self, status: str) -> list[Change]:
        return [change for change in self.changes if change.status == status]

    def amendments(self, change: Change) -> list[str]:
        """The amendments behind a change: those that only one side has in this form."""
        return [
            each.label
            for own, other in ((self.a, self.b), (self.b, self.a))
            for each in own.amendments
            if change.name in each.changes
            if all(each.fields != theirs.fields for theirs in other.amendments)
        ]


def diff(a: RuleSet, b: RuleSet) -> RuleDiff:
    found = [_change(name, a, b) for name in {**b.entries, **a.entries}]
    kinds = [*SECTIONS.values(), "fact"]
    changes = sorted(
        filter(None, found), key=lambda c: (STATUSES.index(c.status), kinds.index(c.entry.kind))
    )
    changed = {change.name for change in changes}
    unchanged = sum(e.kind != "fact" and name not in changed for name, e in a.entries.items())
    return RuleDiff(a, b, tuple(changes), unchanged)


def _change(name: str, a: RuleSet, b: RuleSet) -> Change | None:
    old, new = a.entries.get(name), b.entries.get(name)
    if old is None or new is None:
        return Change(name, ADDED if new else REMOVED, old, new)
    formulas = _formulas(a, name), _formulas(b, name)
    fields = [
        key
        for key in {**old.fields, **new.fields}
        if key not in formulas[0].keys() & formulas[1].keys()
        and old.fields.get(key) != new.fields.get(key)
    ]
    meanings = {
        key: meaning(a, left, b, right)
        for key, left in formulas[0].items()
        if (right := formulas[1].get(key)) and outline(left) != outline(right)
    }
    if not fields and not meanings:
        return None
    verdicts = {each.verdict for each in meanings.values()}
    if substance(a, old) != substance(b, new):
        verdicts.add(CHANGED)
    elif old.kind in ("reading", "report") and {"reason", "title"} & set(fields):
        verdicts |= _prose(old, fields)
    status = next((each for each in (CHANGED, UNDECIDED) if each in verdicts), None)
    example = next(filter(None, (each.example for each in meanings.values())), "")
    status = status or (REWORDED if SAME in verdicts else EDITORIAL)
    return Change(name, status, old, new, (*meanings, *fields), example)


def _prose(entry: Entry, fields: list[str]) -> set[str]:
    """A report item says what it asks for in its title, and a fixed reading in its reason."""
    matters = "title" if entry.kind == "report" else "" if "choices" in entry.fields else "reason"
    return {UNDECIDED} if matters in fields else set()


def _formulas(rules: RuleSet, name: str) -> dict[str, Node]:
    if name in rules.checks:
        return {"holds": rules.checks[name].holds, "where": rules.checks[name].where}
    formula = rules.quantities[name].formula if name in rules.quantities else None
    return {"formula": formula} if formula else {}


def substance(rules: RuleSet, entry: Entry) -> dict[str, Any]:
    """What an entry says besides its formulas, however it is written."""
    left_out = (*_WORDING, *_PROSE, *(_FORMULAS if entry.kind in ("rule", "check") else ()))
    said = {key: value for key, value in entry.fields.items() if key not in left_out}
    if quantity := rules.quantities.get(entry.name):
        own = quantity.type
        said |= {"unit": own.unit, "per": own.dims, "type": own.kind, "names": own.names}
        said |= {"choices": set(own.choices), "optional": quantity.optional}
    if check := rules.checks.get(entry.name):
        said |= {"severity": check.severity, "tolerance": check.tolerance}
    return said | {"kind": entry.kind}
