"""Gathers all that a report says from its runs, in one pass over their scenarios."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from flowledger.render.reports import overview, standing
from flowledger.render.reports.given import StoredTables, given_table
from flowledger.render.reports.outline import Outline, Section, declared, shows
from flowledger.render.reports.privacy import Privacy, Withholding
from flowledger.render.reports.rows import Collector, Column, Table, key
from flowledger.render.reports.standing import BELOW, GIVEN, MISSING, NONE, PARTLY, Standing
from flowledger.render.reports.statistics import COUNT, summed
from flowledger.render.reports.values import Run, Values
from flowledger.rules.model import Entry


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
    waterfall: overview.Waterfall = field(default_factory=overview.Waterfall)
    parts: list[Part] = field(default_factory=list)

    @property
    def tables(self) -> dict[str, Table]:
        return {table.name: table for part in self.parts for table in part.tables}

    @property
    def standings(self) -> list[Standing]:
        """In the order in which the rules declare the items."""
        found = {each.item.name: each for part in self.parts for each in part.standings}
        return [found[item.name] for item in self.outline.items if item.name in found]

    def part_of(self, item: Entry) -> Part:
        return next(part for part in self.parts if item in part.section.items)


def gather(outline: Outline, runs: Sequence[Run], privacy: Privacy) -> Content:
    content = Content(outline, runs, Withholding(outline, runs, privacy))
    collectors = [Collector(section) for section in outline.sections]
    for run in runs:
        for stored in run.scenarios():
            values = Values(outline.law, stored)
            content.withholding.add(stored)
            content.waterfall.add(stored)
            for collector in collectors:
                if not collector.section.shows("withheld"):
                    collector.add(values)
    content.withholding.settle()
    stored_tables = [(run, StoredTables(run.record)) for run in runs]
    taken: dict[str, Table] = {}
    for collector in collectors:
        part = _part(content, collector, stored_tables)
        content.parts.append(replace(part, tables=[_named(t, taken) for t in part.tables]))
    return content


def _part(
    content: Content, collector: Collector, stored: Sequence[tuple[Run, StoredTables]]
) -> Part:
    section, veiled = collector.section, content.withholding.veiled
    if section.shows("withheld"):
        return _withheld(content.withholding, section)
    given = {
        name: given_table(section.law.rules, name, stored)
        for item in section.items
        for name in section.tables(item)
    }
    tables = [veiled(table) for table in collector.tables()]
    tables = [summed(table, section.by) for table in tables] if section.by else tables
    tables += [veiled(table) for table, _ in given.values() if table is not None]
    standings = []
    for item in section.items:
        found, own = _views(content, section, item)
        if section.quantities(item) or section.tables(item) or (section.by and not found):
            data = _standing(collector, item, given, content.runs)
            found += [(data.status, remark) for remark in data.remarks or [""]]
        standings.append(standing.combined(item, found))
        tables += map(veiled, own)
    return Part(section, standings, tables, not collector.tally.unpicked)


def _standing(collector: Collector, item: Entry, given: Any, runs: Sequence[Run]) -> Standing:
    periods = [run.period for run in runs]
    return standing.standing(
        collector.section, item, collector.tally, given, periods, collector.study_tables
    )


def _views(
    content: Content, section: Section, item: Entry
) -> tuple[list[tuple[str, str]], list[Table]]:
    """What an item shows beside its `data`."""
    found, tables = [], []
    if shows(item, "findings"):
        tables.append(_findings(content))
        is_empty = tables[-1].frame.empty
        found.append((NONE, "No run has a finding.") if is_empty else (GIVEN, ""))
    if shows(item, "completeness"):
        tables.append(_completeness(declared(section.law, item.fields["includes"]), content.runs))
        found.append((GIVEN, ""))
    elif "includes" in item.fields:
        found.append((BELOW, f"The items of the {item.fields['includes']} report follow."))
    if shows(item, "waterfall") or shows(item, "ram_share"):
        found += [(GIVEN, "")] * bool(content.waterfall.rows and not section.quantities(item))
    return found, tables


def _withheld(withholding: Withholding, section: Section) -> Part:
    table, status, remark = withholding.listed(section.file), GIVEN, ""
    if table.frame.empty:
        status, remark = NONE, standing.nothing_to_report(section, section.items[0])
    found = [standing.combined(item, [(status, remark)]) for item in section.items]
    return Part(section, found, [table])


def _findings(content: Content) -> Table:
    """Their messages can name any element of the grid, so a veiled report only counts them."""
    frame = pd.concat(
        [run.record.frames["findings"].assign(period=run.period) for run in content.runs],
        ignore_index=True,
    )
    names = ["period", "severity", "check", "source"]
    if len(content.runs) > 1 or content.withholding.veil or content.outline.is_public:
        frame = frame.groupby(names, sort=False).size().reset_index(name="findings")
        columns = [*map(key, names), Column("findings", kind=COUNT)]
    else:
        places = map(key, [*names[:3], "scenario", "cnec", "direction"])
        columns = [*places, Column("message"), Column("source", may_be_blank=True)]
    return Table("findings", columns, frame, title="Findings of the calculation")


def _completeness(outline: Outline, runs: Sequence[Run]) -> Table:
    """For each run, the items of another report that its study leaves incomplete."""
    rows = []
    for run in runs:
        sections = [section for section in outline.sections if not section.shows("withheld")]
        own = replace(outline, sections=[s for s in sections if not s.shows("completeness")])
        rows += [
            (run.period, each.item.citation, each.item.title, each.status, " ".join(each.remarks))
            for each in gather(own, [run], Privacy(real_names=True)).standings
            if each.status in (MISSING, PARTLY)
        ]
    names = ["period", "source", "item", "status", "remarks"]
    frame = pd.DataFrame(rows, columns=names, dtype=str)
    title = f"Items of the {outline.kind} report that lack data"
    return Table(f"{outline.kind}_gaps", [*map(key, names)], frame, title=title)


def _named(table: Table, taken: dict[str, Table]) -> Table:
    """A name that serves as a file's and as a sheet's, and that no other table has."""
    stem = "".join(c if c.isascii() and c.isalnum() else "_" for c in table.name).lower()[:28]
    name, number = stem, 1
    while name in taken or name in ("contents", "history"):
        number += 1
        name = f"{stem}_{number}"
    taken[name] = replace(table, name=name)
    return taken[name]
