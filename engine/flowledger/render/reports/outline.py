"""What a report must hold, read from the `reports` entries of a rule set."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from flowledger.errors import InputError, listing, suggest
from flowledger.render.reports.law import Law
from flowledger.render.reports.terms import ledger_of
from flowledger.rules import catalogue
from flowledger.rules.compile import PLACEHOLDER, build
from flowledger.rules.draft import ROW_FIELDS, assemble
from flowledger.rules.expression import Node
from flowledger.rules.items import EXTRAS, beside
from flowledger.rules.model import Entry, RuleSet, as_list
from flowledger.rules.typecheck import ordered
from flowledger.study.periods import has_time_units

METHODOLOGY = "methodology"


def version_label(rules: RuleSet) -> str:
    """The version's name, and how the rule set departs from that version."""
    own, applied = rules.head.get("amendments", ()), [each.name for each in rules.amendments]
    added = [f"with {each.label}" for each in rules.amendments if each.name not in own]
    left_out = [f"without {name}" for name in own if name not in applied and "." not in name]
    return " ".join([rules.label, *added, *left_out])


def paragraph(item: Entry) -> str:
    """The number of its article, or else its annex."""
    _, word, annex = item.citation.rpartition("Annex ")
    return item.article or (word + annex) * bool(word)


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

    @property
    def result(self) -> str:
        return str(self.items[0].fields.get("result", ""))

    @property
    def rows_of(self) -> str:
        return str(self.items[0].fields.get("rows_of", ""))

    @property
    def dims(self) -> tuple[str, ...] | None:
        """What the rows are per, where the item or its result file says so."""
        first = self.items[0]
        if own := self.law.listing(first):
            return own.dims
        return ordered(as_list(first.fields["per"])) if "per" in first.fields else None

    @property
    def keys(self) -> dict[str, str]:
        own = self.law.listing(self.items[0])
        return dict((own and own.keys) or self.items[0].fields.get("keys", {}))

    def figures(self) -> list[str]:
        names = [name for item in self.items for name in item.fields.get("figures", ())]
        return [name for name in names if name in self.law.names]

    @property
    def group_figures(self) -> list[str]:
        """If it has figures over time units: those, and what its chart and sentences need."""
        if self.law.grouped.isdisjoint(self.figures()):
            return []
        names = [name for item in self.items for name in beside(item)]
        return [*self.figures(), *(name for name in names if name in self.law.names)]

    @property
    def needs(self) -> set[str]:
        """All quantities and tables that it may rest on."""
        names = [*self.by, *self.quantities(), *self.group_figures]
        names += [name for node in self.conditions for name in node.names()]
        return self.law.rules.reach([*names, *as_list(self.items[0].fields.get("repeat"))])

    def quantities(self, item: Entry | None = None) -> list[str]:
        """Those of one item, or of all. A name that an amendment has repealed is left out."""
        names = []
        for each in [item] if item else self.items:
            own = self.law.listing(each)
            # Beside figures over time, `data` only says what a run must store for them.
            data = () if self.group_figures else each.fields.get("data", ())
            listed = [*(own.columns.values() if own else ()), *data]
            listed += each.fields.get("figures", ())
            names += [name for name in listed if name in self.law.rules.quantities]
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

    @cached_property
    def needs(self) -> set[str]:
        return {name for section in self.sections for name in section.needs}

    @cached_property
    def lapsed(self) -> list[tuple[Entry, str]]:
        """The items that went with a quantity that they rest on, and the amendment behind each."""
        kinds = {self.kind, *(item.fields.get("includes") for item in self.items)}
        return [
            (item, amendment)
            for item, amendment in assemble(self.law.rules.sources).lapsed
            if item.fields["report"] in kinds and self.law.is_about(item)
        ]

    @property
    def is_public(self) -> bool:
        """A report that says which names it withholds is one for the public."""
        return any(section.shows("withheld") for section in self.sections)


def outline_of(rules: RuleSet, kind: str, timeframe: str) -> Outline:
    """The version's own items, or else those of the installed version that fits the run best."""
    if kind in (own := Law(rules, timeframe)).kinds:
        return _with_terms(declared(own, kind), own)
    installed = [rules, *(each for each in _installed() if _kinds(each))]
    # What is about time units cannot be had of scenarios that are samples of a period.
    fitting = [
        Law(each, timeframe)
        for each in installed
        if has_time_units(timeframe) or not all(map(has_time_units, each.head["timeframes"]))
    ]
    lenders = [law for law in fitting if kind in law.kinds]
    if not lenders or kind in _kinds(rules):
        known = {METHODOLOGY, *(name for law in fitting for name in law.kinds)}
        known -= _kinds(rules) - own.kinds
        if any(kind in _kinds(each) for each in installed):
            cause = f"the {kind} report is not about {timeframe} runs."
            raise InputError("--kind", cause, f"They have {listing(sorted(known - {kind}), 12)}.")
        raise InputError("--kind", f"there is no report `{kind}`.", suggest(kind, known))
    lender = max(lenders, key=lambda law: (not law.rules.amendments, _in_common(law.rules, rules)))
    return _with_terms(replace(declared(lender, kind), is_borrowed=True), own)


def _with_terms(outline: Outline, own: Law) -> Outline:
    """Only if they are all of the terms, or the columns would not add up to the RAM."""
    ledger = ledger_of(own.rules, dict(own.process.files.get("cnecs", {})))
    terms = ledger.terms if ledger else []
    names = [t.node.value if t.node.op == "name" and not (t.less or t.when) else "" for t in terms]
    if not outline.is_public and set(names) <= outline.law.names:
        for section in outline.sections:
            section.terms = names
    return outline


def declared(law: Law, kind: str) -> Outline:
    sections: dict[str, Section] = {}
    items = list(_items(law, kind, {kind}))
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


def _items(law: Law, kind: str, seen: set[str]) -> Iterator[Entry]:
    rules = law.rules
    for item in law.items:
        if item.fields["report"] != kind:
            continue
        yield item
        other = item.fields.get("includes")
        if other and other not in _kinds(rules):
            raise item.refuse("includes", f"there is no `{other}`.", suggest(other, _kinds(rules)))
        if other and other not in seen and not shows(item, "completeness"):
            seen.add(other)
            yield from _items(law, other, seen)


def _check(section: Section, item: Entry) -> None:
    first, law = section.items[0], section.law
    for key in ROW_FIELDS:
        if key in item.fields and item.fields[key] != first.fields.get(key):
            cause = (
                f"it shares the file `{section.file}` with `{first.name}`, which has other rows."
            )
            raise item.refuse(key, cause, f"Remove `{key}`, or give the item a `file` of its own.")
    if shows(item, "completeness") and "includes" not in item.fields:
        raise item.refuse("shows", "it names no report to assess.", "Name one under `includes`.")
    law.conditions(item)
    _check_figures(section, item)


def _check_figures(section: Section, item: Entry) -> None:
    law, fields = section.law, item.fields
    known, is_grouped = law.rules.quantities, bool(section.group_figures)
    for key in ("says", "chart"):
        if (
            key in fields
            and not is_grouped
            and len(section.figures()) >= len(fields.get("figures", ()))
        ):
            raise item.refuse(key, "it has no figures over time units.", "Add one to `figures`.")
    for name in [*section.quantities(item), *(n for n in beside(item) if n in known)] * is_grouped:
        own = known.get(name)
        is_setting = own and own.kind in ("parameter", "reading") and not own.type.dims
        if name not in law.grouped and not is_setting:
            cause = f"`{name}` is no figure over time units, as the others are."
            raise item.refuse(
                "figures", cause, "Gather it with `over_time`, or list it under `by`."
            )
    shown = {*section.by, *fields.get("figures", ())}
    said = [name for each in fields.get("says", ()) for name in PLACEHOLDER.findall(each["text"])]
    for name in (*said, *filter(None, [fields.get("chart", {}).get("of")])):
        if name not in shown:
            raise item.refuse("says", f"`{name}` is none of its columns.", suggest(name, shown))
