"""Whether a report has what each of its items asks for, and if not, what the study lacks."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from flowledger.errors import listing
from flowledger.render.pages import count
from flowledger.render.reports.outline import Section
from flowledger.render.reports.rows import Table, Tally
from flowledger.rules.evaluate import missing
from flowledger.rules.model import Entry

GIVEN, NONE, PARTLY, MISSING = "given", "none", "partly missing", "missing"
BELOW = "see below"

Given = tuple[Table | None, list[str]]


@dataclass(frozen=True)
class Standing:
    """`status` is NONE where there is nothing to report, and MISSING where nobody can tell."""

    item: Entry
    status: str
    remarks: tuple[str, ...] = ()


def standing(
    section: Section,
    item: Entry,
    tally: Tally,
    given: Mapping[str, Given],
    periods: Collection[str],
    tables: Collection[str],
) -> Standing:
    """`tables` are those that any run's study has."""
    found = [
        *_of_quantities(section, item, tally, periods, tables),
        *(_of_table(section, name, *given[name]) for name in section.tables(item)),
    ]
    return combined(item, found)


def combined(item: Entry, found: list[tuple[str, str]]) -> Standing:
    statuses = {status for status, _ in found}
    remarks = tuple(dict.fromkeys(remark for _, remark in found if remark))
    if not found:
        return Standing(item, MISSING, ("The rules name no data for this item.",))
    if len(statuses) == 1:
        return Standing(item, statuses.pop(), remarks)
    return Standing(item, PARTLY if statuses & {PARTLY, MISSING} else GIVEN, remarks)


def nothing_to_report(section: Section, item: Entry) -> str:
    said = item.fields.get("none", section.items[0].fields.get("none"))
    return str(said or "There are no such rows.")


def _of_quantities(
    section: Section, item: Entry, tally: Tally, periods: Collection[str], tables: Collection[str]
) -> Iterator[tuple[str, str]]:
    names = section.quantities(item) or (section.by if item is section.items[0] else [])
    if names and tally.unpicked:
        conditions = " and ".join(f"`{text}`" for text in section.items[0].fields["where"])
        which = f"the run for {listing(tally.unpicked)}"
        yield MISSING, f"Missing: {which} lacks what it takes to tell where {conditions}."
    if names and not any(tally.cells[name] for name in names):
        if len(tally.unpicked) < len(periods):
            yield NONE, nothing_to_report(section, item) + _assumed(section, names, tables)
        return
    for name in names:
        blank, title = tally.cells[name] - tally.filled[name], section.law.title(name)
        if not blank:
            yield GIVEN, ""
        elif not tally.filled[name]:
            yield MISSING, f"Missing: {title} ({_home(section, name)})."
        else:
            share = f"{blank:,} of {count(tally.cells[name], 'value')}"
            yield PARTLY, f"Missing for {share}: {title} ({_home(section, name)})."


def _home(section: Section, name: str) -> str:
    quantity = section.law.rules.quantities.get(name)
    if name == "lost_surplus" and quantity is None:
        return "it takes the auction's bids, given with `--bids`"
    if quantity is None or quantity.kind != "input":
        return f"the run has no `{name}`"
    fields = quantity.entry.fields
    column = fields.get("column", name)
    return f"column `{column}` of " * isinstance(column, str) + f"the table `{fields['table']}`"


def _assumed(section: Section, names: list[str], tables: Collection[str]) -> str:
    """That there is nothing to report may rest on a table's absence."""
    quantities = section.law.rules.quantities
    read = {quantities[name].entry.fields.get("table") for name in names if name in quantities}
    entries = section.law.rules.entries
    absent = sorted(t for t in read if t and t not in tables and "absent" in entries[t].fields)
    return "".join(f" The study has no table `{table}`." for table in absent)


def _of_table(
    section: Section, name: str, table: Table | None, lacking: list[str]
) -> tuple[str, str]:
    entry = section.law.rules.entries[name]
    meaning = entry.fields.get("absent")
    if table is None and meaning:
        return NONE, f"{meaning} The study has no table `{name}`."
    if table is None:
        return MISSING, f"Missing: {entry.title} (the table `{name}`)."
    if lacking and not meaning:
        return PARTLY, f"Missing for {listing(lacking)}: {entry.title} (the table `{name}`)."
    if table.frame.empty:
        return NONE, f"The table `{name}` has no rows."
    blank = [
        f"`{column.name}`"
        for column in table.columns
        if not column.may_be_blank
        and missing(
            table.frame[column.name].to_numpy(str if column.kind == "text" else float)
        ).any()
    ]
    return (PARTLY, f"Missing in rows of `{name}`: {listing(blank)}.") if blank else (GIVEN, "")
