"""What a report must hold, read from the `reports` entries of a rule set."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from flowledger.errors import InputError, suggest
from flowledger.render.reports.terms import ledger_of
from flowledger.render.reports.values import EXTRAS, Law
from flowledger.rules import catalogue
from flowledger.rules.compile import build
from flowledger.rules.expression import Node
from flowledger.rules.model import CALCULATION, Entry, RuleSet

METHODOLOGY = "methodology"


def version_label(rules: RuleSet) -> str:
    """The version's name, and how the rule set departs from that version."""
    own, applied = rules.head.get("amendments", ()), [each.name for each in rules.amendments]
    added = [f"with {each.label}" for each in rules.amendments if each.name not in own]
    left_out = [f"without {name}" for name in own if name not in applied and "." not in name]
    return " ".join([rules.label, *added, *left_out])


def shows(item: Entry, what: str) -> bool:
    return what in item.fields.get("shows", ())


@dataclass
class Section:
    """The items that share a data file. The first of them says which rows it has."""

    law: Law
    file: str
    items: list[Entry] = field(default_factory=list)
    terms: list[str] = field(default_factory=list)  # of the RAM, which a waterfall adds as columns

    def shows(self, what: str) -> bool:
        return any(shows(item, what) for item in self.items)

    @property
    def conditions(self) -> list[Node]:
        return self.law.conditions(self.items[0])

    @property
    def by(self) -> list[str]:
        return list(self.items[0].fields.get("by", ()))

    def quantities(self, item: Entry | None = None) -> list[str]:
        """Those of one item, or of all. A name that an amendment has repealed is left out."""
        names = []
        for each in [item] if item else self.items:
            names += [n for n in each.fields.get("data", ()) if n in self.law.rules.quantities]
            names += [name for name in each.fields.get("shows", ()) if name in EXTRAS]
            names += self.terms * shows(each, "waterfall")
        return list(dict.fromkeys(names))

    def tables(self, item: Entry) -> list[str]:
        known = self.law.rules.of_kind("table")
        return [name for name in item.fields.get("data", ()) if name in known]


@dataclass(frozen=True)
class Outline:
    """`is_borrowed` where the run's own version does not ask for the report."""

    kind: str
    law: Law
    sections: list[Section]
    items: list[Entry]
    is_borrowed: bool = False

    @property
    def is_public(self) -> bool:
        """A report that says which names it withholds is one for the public."""
        return any(section.shows("withheld") for section in self.sections)


def outline_of(rules: RuleSet, kind: str) -> Outline:
    """The version's own items, or else those of the installed version that fits the run best."""
    if kind in _kinds(rules):
        return _with_terms(declared(Law(rules), kind), rules)
    installed = list(_installed())
    lenders = [each for each in installed if kind in _kinds(each)]
    if not lenders:
        known = {METHODOLOGY, *(name for each in [rules, *installed] for name in _kinds(each))}
        raise InputError("--kind", f"there is no report `{kind}`.", suggest(kind, known))
    lender = max(lenders, key=lambda each: (not each.amendments, _in_common(each, rules)))
    return _with_terms(replace(declared(Law(lender), kind), is_borrowed=True), rules)


def _with_terms(outline: Outline, rules: RuleSet) -> Outline:
    """Only if they are all of the terms, or the columns would not add up to the RAM."""
    ledger = ledger_of(rules, dict(rules.processes[CALCULATION].files.get("cnecs", {})))
    names = (
        [
            term.node.value if term.node.op == "name" and not term.less else ""
            for term in ledger.terms
        ]
        if ledger
        else []
    )
    if not outline.is_public and set(names) <= outline.law.names:
        for section in outline.sections:
            section.terms = names
    return outline


def declared(law: Law, kind: str) -> Outline:
    sections: dict[str, Section] = {}
    items = list(_items(law.rules, kind, {kind}))
    for item in items:
        file = item.fields.get("file", item.name)
        section = sections.setdefault(file, Section(law, file))
        section.items.append(item)
        _check(section, item)
    return Outline(kind, law, list(sections.values()), items)


def withholding(*rule_sets: RuleSet) -> Section | None:
    """The first item that says which names are withheld. It holds for every kind of report."""
    for rules in rule_sets:
        for item in rules.of_kind("report").values():
            if shows(item, "withheld"):
                return Section(Law(rules), item.name, [item])
    return None


def _installed() -> Iterator[RuleSet]:
    for name in catalogue.versions():
        yield build(catalogue.gather(catalogue.Wanted(name)))


def _kinds(rules: RuleSet) -> set[str]:
    return {item.fields["report"] for item in rules.of_kind("report").values()}


def _in_common(lender: RuleSet, rules: RuleSet) -> int:
    return len(lender.quantities.keys() & rules.quantities.keys())


def _items(rules: RuleSet, kind: str, seen: set[str]) -> Iterator[Entry]:
    for item in rules.of_kind("report").values():
        if item.fields["report"] != kind:
            continue
        yield item
        other = item.fields.get("includes")
        if other and other not in _kinds(rules):
            raise item.refuse("includes", f"there is no `{other}`.", suggest(other, _kinds(rules)))
        if other and other not in seen and not shows(item, "completeness"):
            seen.add(other)
            yield from _items(rules, other, seen)


def _check(section: Section, item: Entry) -> None:
    first, law = section.items[0], section.law
    for key in ("where", "by"):
        if key in item.fields and item.fields[key] != first.fields.get(key):
            cause = (
                f"it shares the file `{section.file}` with `{first.name}`, which has other rows."
            )
            raise item.refuse(key, cause, f"Remove `{key}`, or give the item a `file` of its own.")
    for name in item.fields.get("by", ()):
        if name not in law.names:
            raise item.refuse("by", f"`{name}` is not defined.", suggest(name, law.names))
        if len(law.type_of(name).dims) > 1 or law.type_of(name).kind == "list":
            raise item.refuse("by", f"`{name}` has several values a row.", "Group by another.")
    if shows(item, "completeness") and "includes" not in item.fields:
        raise item.refuse("shows", "it names no report to assess.", "Name one under `includes`.")
    law.conditions(item)
