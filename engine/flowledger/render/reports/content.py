"""Gathers all that a report says from its runs, in one pass over their scenarios."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from flowledger.render.reports import overview, standing, views
from flowledger.render.reports.given import StoredTables, given_table
from flowledger.render.reports.grouping import Grouping
from flowledger.render.reports.listed import as_trace, inputs_of
from flowledger.render.reports.outline import Outline, Section, declared, shows
from flowledger.render.reports.privacy import Privacy, Withholding
from flowledger.render.reports.rows import Collector
from flowledger.render.reports.run import Run
from flowledger.render.reports.says import Sentence, sentences
from flowledger.render.reports.standing import BELOW, GIVEN, NONE, Facts, Standing
from flowledger.render.reports.statistics import in_order, summed
from flowledger.render.reports.table import Table
from flowledger.render.reports.values import Additions, Stored, Values, scenarios
from flowledger.rules.model import Entry

Progress = Callable[[str, float], None]


@dataclass(frozen=True)
class Part:
    """A section, with what was found for it."""

    section: Section
    standings: list[Standing]
    tables: list[Table]
    has_all_rows: bool = True  # or else some run cannot tell which rows it has


@dataclass
class Content:
    outline: Outline
    runs: Sequence[Run]
    withholding: Withholding
    additions: Additions
    waterfall: overview.Waterfall = field(default_factory=overview.Waterfall)
    parts: list[Part] = field(default_factory=list)
    study_tables: set[str] = field(default_factory=set)

    @property
    def tables(self) -> dict[str, Table]:
        return {table.name: table for part in self.parts for table in part.tables}

    @property
    def standings(self) -> list[Standing]:
        """In the order in which the rules declare the items."""
        found = {each.item.name: each for part in self.parts for each in part.standings}
        return [found[item.name] for item in self.outline.items if item.name in found]

    @cached_property
    def sentences(self) -> list[Sentence]:
        grouped = [part for part in self.parts if part.section.group_figures]
        said = [each for part in grouped for each in sentences(part.section, part.tables[0])]
        empty = overview.emptiness(self.runs)
        return said + [Sentence(empty, True, "")] * bool(empty)

    def part_of(self, item: Entry) -> Part:
        return next(part for part in self.parts if item in part.section.items)


def gather(
    outline: Outline,
    runs: Sequence[Run],
    privacy: Privacy,
    additions: Additions | None = None,
    progress: Progress = lambda *_: None,
) -> Content:
    content = Content(outline, runs, Withholding(outline, runs, privacy), additions or Additions())
    collectors = [
        Grouping(each, content.additions.timeline)
        if each.group_figures
        else Collector(each, runs[0].is_timed)
        for each in outline.sections
    ]
    _read(content, [each for each in collectors if not each.section.shows("withheld")], progress)
    content.withholding.settle()
    for table in content.additions.tables.values():
        table.settle()
    taken: dict[str, Table] = {}
    for collector in collectors:
        part = _part(content, collector)
        content.parts.append(replace(part, tables=[_named(t, taken) for t in part.tables]))
    for at, part in enumerate(content.parts):
        if part.section.shows("handbook"):
            handbook = replace(views.handbook(content.tables.values()), name=part.section.file)
            content.parts[at] = replace(part, tables=[*part.tables, _named(handbook, taken)])
    return content


def _read(content: Content, collectors: list[Collector | Grouping], progress: Progress) -> None:
    law, total, done = content.outline.law, sum(len(run.scenarios) for run in content.runs), 0
    is_drawn = any(s.shows("waterfall") or s.shows("ram_share") for s in content.outline.sections)
    for run in content.runs:
        for at, stored in enumerate(scenarios(run, content.additions)):
            if run.is_timed:
                progress("Reading the time units", (done := done + 1) / total)
            values = Values(law, stored)
            content.study_tables |= stored.trace.tables
            content.withholding.add(stored)
            if is_drawn:
                content.waterfall.add(stored)
            for collector in collectors:
                if not collector.section.rows_of:
                    collector.add(values)
                elif at == 0 and (listed := _listed(collector.section, stored)):
                    collector.add(Values(law, listed))


def _listed(section: Section, first: Stored) -> Stored | None:
    rules, name = first.run.record.rules, section.rows_of
    if (
        not first.trace.has_table(name)
        or (table := StoredTables(first.run.record).get(name)) is None
    ):
        return None
    inputs = inputs_of(rules, name, sorted(section.needs))
    return Stored(first.run, as_trace(rules, table, inputs, first.trace))


def _part(content: Content, collector: Collector | Grouping) -> Part:
    section, veiled = collector.section, content.withholding.veiled
    if section.shows("withheld"):
        return _withheld(content.withholding, section)
    given = {
        name: given_table(section.law.rules, name, content.runs)
        for item in section.items
        for name in section.tables(item)
    }
    tables = [veiled(table) for table in collector.tables()]
    if section.group_figures:
        tables = [*map(in_order, tables)]
    elif section.by:
        tables = [summed(table, section.by) for table in tables]
    tables += [veiled(table) for table, _ in given.values() if table is not None]
    facts = Facts(collector.tally, given, content.runs, content.study_tables, content.additions)
    standings = []
    for item in section.items:
        found, own = _views(content, section, item)
        if section.quantities(item) or section.tables(item) or (section.by and not found):
            data = standing.standing(section, item, facts)
            found += [(data.status, remark) for remark in data.remarks or [""]]
        standings.append(standing.combined(item, found))
        tables += map(veiled, own)
    return Part(section, standings, tables, not collector.tally.unpicked)


def _views(
    content: Content, section: Section, item: Entry
) -> tuple[list[tuple[str, str]], list[Table]]:
    """What an item shows beside its `data`."""
    found, tables, runs = [], [], content.runs
    if shows(item, "findings"):
        is_discreet = bool(content.withholding.veil) or content.outline.is_public
        tables.append(views.findings(runs, is_discreet or len(runs) > 1 or runs[0].is_timed))
        found.append((GIVEN, "") if len(tables[-1]) else (NONE, "No run has a finding."))
    if shows(item, "completeness"):
        tables.append(_completeness(declared(section.law, item.fields["includes"]), content))
        found.append((GIVEN, ""))
    elif "includes" in item.fields:
        found.append((BELOW, f"The items of the {item.fields['includes']} report follow."))
    if shows(item, "waterfall") or shows(item, "ram_share"):
        found += [(GIVEN, "")] * bool(content.waterfall.rows and not section.quantities(item))
    return found + [(GIVEN, "")] * shows(item, "handbook"), tables


def _withheld(withholding: Withholding, section: Section) -> Part:
    table, status, remark = withholding.listed(section.file), GIVEN, ""
    if not len(table):
        status, remark = NONE, standing.nothing_to_report(section, section.items[0])
    found = [standing.combined(item, [(status, remark)]) for item in section.items]
    return Part(section, found, [table])


def _completeness(outline: Outline, content: Content) -> Table:
    sections = [s for s in outline.sections if not (s.shows("withheld") or s.shows("completeness"))]
    own, privacy = replace(outline, sections=sections), Privacy(real_names=True)
    found = (
        (run, gather(own, [run], privacy, content.additions).standings) for run in content.runs
    )
    return views.gaps(outline.kind, found)


def _named(table: Table, taken: dict[str, Table]) -> Table:
    """A name that serves as a file's and as a sheet's, and that no other table has."""
    stem = "".join(c if c.isascii() and c.isalnum() else "_" for c in table.name).lower()[:28]
    name, number = stem, 1
    while name in taken or name in ("contents", "history"):
        number += 1
        name = f"{stem}_{number}"
    taken[name] = replace(table, name=name)
    return taken[name]
