"""Whether a report has what each of its items asks for, and if not, what the study lacks."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from flowledger.errors import listing
from flowledger.render.pages import count
from flowledger.render.reports.outline import Section
from flowledger.render.reports.picking import OTHER, Tally
from flowledger.render.reports.run import Run
from flowledger.render.reports.table import Table
from flowledger.render.reports.values import Additions
from flowledger.rules.afterrun import AFTER_RUN, IN_COUNTERPART, OVER_TIME
from flowledger.rules.compile import signature
from flowledger.rules.evaluate import missing
from flowledger.rules.model import Entry, Quantity, RuleSet
from flowledger.rules.notation import write

GIVEN, NONE, PARTLY, MISSING = "given", "none", "partly missing", "missing"
BELOW = "see below"

Given = tuple[Table | None, list[str]]


@dataclass(frozen=True)
class Standing:
    """`status` is NONE where there is nothing to report, and MISSING where nobody can tell."""

    item: Entry
    status: str
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Facts:
    """What was found for a section. `tables` are those that any run's study has."""

    tally: Tally
    given: Mapping[str, Given]
    runs: Sequence[Run]
    tables: Collection[str]
    additions: Additions


def standing(section: Section, item: Entry, facts: Facts) -> Standing:
    found = [
        *_of_quantities(section, item, facts),
        *(_of_table(section, name, *facts.given[name]) for name in section.tables(item)),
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


def _of_quantities(section: Section, item: Entry, facts: Facts) -> Iterator[tuple[str, str]]:
    tally, is_first = facts.tally, item is section.items[0]
    names = section.quantities(item) or section.by * is_first
    if is_first and section.group_figures:  # keys count only where they are missing
        names = [*(name for name in section.by if tally.filled[name] < tally.cells[name]), *names]
    if names and tally.unpicked:
        yield MISSING, _untold(section, facts)
    if names and not any(tally.cells[name] for name in names):
        if lacks := item.fields.get("lacks", section.items[0].fields.get("lacks")):
            yield from [(MISSING, f"Missing: {lacks}")] * (not tally.unpicked)
        elif not tally.untold or (tally.untold < tally.asked and not facts.runs[0].is_timed):
            yield NONE, nothing_to_report(section, item) + _assumed(section, names, facts.tables)
        return
    lacking: dict[tuple[str, str, str], list[str]] = {}
    for name in names:
        if not (blank := tally.cells[name] - tally.filled[name]):
            yield GIVEN, ""
            continue
        share = f" for {blank:,} of {count(tally.cells[name], 'value')}" * bool(tally.filled[name])
        home = _home(section, [name], facts)
        lacking.setdefault((PARTLY if share else MISSING, share, home), []).append(name)
    for (status, share, home), own in lacking.items():
        yield status, f"Missing{share}: {'; '.join(map(section.law.title, own))} ({home})."


def _untold(section: Section, facts: Facts) -> str:
    tally, nodes = facts.tally, section.conditions
    conditions = " and ".join(f"`{write(node)}`" for node in nodes)
    if not facts.runs[0].is_timed:
        which = f"the run for {listing(tally.unpicked)}"
        return f"Missing: {which} lacks what it takes to tell where {conditions}."
    home = _home(section, ["", *(name for node in nodes for name in node.names())], facts)
    share = f"{tally.untold:,} of {count(tally.asked, 'time unit')}"
    return f"Missing for {share}: {home}."


def _home(section: Section, names: list[str], facts: Facts) -> str:
    """Where the values would come from."""
    rules, given = section.law.rules, facts.additions
    if names == ["lost_surplus"] and names[0] not in rules.quantities:
        return "it takes the auction's bids, given with `--bids`"
    reached = _rests_on(rules, names)
    later = [n for n in reached if n in rules.entries and rules.entries[n].kind == "table"]
    later = [name for name in later if rules.entries[name].fields.get(AFTER_RUN)]
    takes = [f"`--table {name}=FILE`" for name in later if name not in given.tables]
    if not given.counterparts and any(section.law.field(n, IN_COUNTERPART) for n in reached):
        takes.append("`--against RUN`")
    own = [rules.quantities[name] for name in reached if name in rules.quantities]
    unset = [q.name for q in own if q.kind == "parameter" and "default" not in q.entry.fields]
    known = facts.runs[0].record.about["parameters"] | dict(given.settings)
    if takes:
        return f"it takes {' and '.join(takes)}"
    if (amiss := _amiss(reached, facts.tally)) and OTHER not in amiss:
        return ", or ".join(sorted(amiss))
    if unset and all(known.get(name) is None for name in unset):
        return f"the study does not set {' or '.join(f'`{name}`' for name in unset)}"
    if not all(unit.length for unit in given.timeline.units) and any(
        q.type.unit == "h" or q.entry.fields.get(OVER_TIME) == "mean" for q in own
    ):
        return "a study does not state its `time_unit`"
    inputs = [q for q in own if q.kind == "input" and (q.optional or [q.name] == names)]
    inputs = [q for q in inputs if q.entry.fields["table"] in later] or inputs
    if inputs:
        return " or ".join(map(_column, inputs[:3]))
    if any(q.kind == "output" and signature(q.entry).get("needs_grid") for q in own) and (
        "flows" in facts.tables
    ):
        return "a study with `flows` has no grid model"
    return f"the run has no `{names[0]}`" if names[0] and not names[1:] else "the run lacks it"


def _amiss(names: list[str], tally: Tally) -> set[str]:
    return {why for name in names for why in tally.gaps.get(name, ())}


def _rests_on(rules: RuleSet, names: list[str]) -> list[str]:
    """Down to the run's own results, whose inputs are not in question."""
    results = {name for process in rules.processes.values() for name in process.roots}
    found = list(dict.fromkeys(names))
    for name in found:
        if name in rules.quantities and name not in results:
            found += [each for each in rules.quantities[name].needs if each not in found]
    return found


def _column(quantity: Quantity) -> str:
    fields = quantity.entry.fields
    column = fields.get("column", quantity.name)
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
