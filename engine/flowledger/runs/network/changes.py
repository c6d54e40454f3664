"""Planned outages and declared remedial actions, as changes to a scenario's grid."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from flowledger.errors import InputError
from flowledger.grid.request import Named, Switching
from flowledger.remedial.actions import INSTANTS
from flowledger.rules.evaluate import Array
from flowledger.study.definition import Scenario, Study
from flowledger.study.findings import Finding, note
from flowledger.study.tables import StudyTable

KINDS = ("open", "close", "pst", "tap", "hvdc", "redispatch")
PREVENTIVE = ""


@dataclass(frozen=True)
class Outage:
    """One row: an element that is opened or closed from `start` until just before `end`."""

    name: str
    switching: Switching
    start: datetime | None
    end: datetime | None
    relevant: bool
    row: int

    def covers(self, time: datetime) -> bool:
        return (self.start is None or self.start <= time) and (self.end is None or time < self.end)


def named(table: StudyTable, column: str, required: bool = True) -> list[Named]:
    def make() -> list[Named]:
        texts = table.texts(column, required).tolist()
        return [Named(text, table.table.place(row)) for row, text in enumerate(texts)]

    return table.kept(("named", column, required), make)


def read_outages(table: StudyTable, study: Study) -> list[Outage]:
    starts, ends = (
        table.table.times(column, table.key, study.time_zone)
        if column in table or not ("scenario" in table or "time" in table)
        else [None] * len(table)
        for column in ("start", "end")
    )
    actions = table.texts("action", choices=("open", "close"))
    relevant = (
        table.table.flags("relevant", table.key) if "relevant" in table else np.ones(len(table))
    )
    names, outages = table.texts("outage"), []
    for row, element in enumerate(named(table, "element")):
        start, end = starts[row], ends[row]
        if (start is None or end is None) and not table.scenarios[row]:
            remedy = "Give `start` and `end`, or the `scenario` that the row is for."
            raise table.refuse(row, "end" if start else "start", "the time is missing.", remedy)
        if start and end and end <= start:
            remedy = "`end` is the first moment at which the element is back."
            raise table.refuse(row, "end", "the outage does not end after it starts.", remedy)
        switching = Switching(str(actions[row]) or "open", element)
        outages.append(
            Outage(str(names[row]), switching, start, end, bool(relevant[row] != 0), row)
        )
    return outages


def active_outages(
    table: StudyTable, outages: Sequence[Outage], scenario: Scenario
) -> list[Outage]:
    own = [outages[row] for row in table.rows(scenario)]
    if scenario.time is None:
        if any(outage.start or outage.end for outage in own):
            cause = f"scenario `{scenario.id}` has no `time`, which {table.table.label} needs."
            raise InputError(scenario.fields.place, cause, "Add it, as in 2027-03-03T10:30+01:00.")
    else:
        own = [outage for outage in own if outage.covers(scenario.time)]
    refuse_contradictions(table, ((outage.row, outage.switching) for outage in own), scenario)
    return own


def in_order(changes: Iterable[Switching]) -> tuple[Switching, ...]:
    """Each change once, in an order that does not depend on the table's."""
    return tuple(sorted(set(changes), key=lambda change: (change.element.name, change.kind)))


def refuse_contradictions(
    table: StudyTable, rows: Iterable[tuple[int, Switching]], scenario: Scenario
) -> None:
    seen: dict[tuple[str, str], tuple[int, Switching]] = {}
    for row, change in rows:
        what = "position" if change.value is None else change.kind
        first, earlier = seen.setdefault((change.element.name, what), (row, change))
        if earlier != change:
            raise table.refuse(
                row,
                "element",
                f"{table.where(first)} sets it otherwise in scenario `{scenario.id}`.",
                "Keep one of the two, or part their times.",
            )


def read_actions(
    table: StudyTable,
    scenario: Scenario,
    kinds: Collection[str],
    contingencies: Collection[str],
    out: Collection[str],
) -> tuple[dict[str, tuple[Switching, ...]], list[Finding]]:
    """The changes that are `PREVENTIVE`, and those that follow each contingency.

    An action is applied whole or not at all. `out` are the elements in a planned outage.
    """
    actions, kind = table.texts("action", True), table.texts("kind", True, KINDS)
    curative = table.texts("when", True, INSTANTS) == "curative"
    after, elements = table.texts("contingency"), named(table, "element")
    table.refuse_unknown("contingency", after, contingencies, "a contingency")
    if (odd := ~curative & (after != "")).any():
        cause = "a preventive action comes before any contingency."
        raise table.refuse(odd.argmax(), "contingency", cause, "Clear it, or make it curative.")
    values, rows = settings(table), table.rows(scenario).tolist()
    left_out: dict[str, str] = {}
    for row in rows:
        if kind[row] not in kinds:
            left_out[actions[row]] = f"this version applies no action of the kind `{kind[row]}`"
        elif kind[row] in ("pst", "tap") and np.isnan(values[row]):
            left_out[actions[row]] = "it gives a range and no `value`, and nothing is optimised"
        elif kind[row] == "close" and elements[row].name in out:
            left_out[actions[row]] = f"{elements[row].name} is in a planned outage"
    states: dict[str, list[tuple[int, Switching]]] = {}
    for row in (row for row in rows if actions[row] not in left_out):
        value = float(values[row]) if kind[row] in ("pst", "tap") else None
        targets = [after[row]] if after[row] else contingencies
        for state in targets if curative[row] else [PREVENTIVE]:
            states.setdefault(str(state), []).append(
                (row, Switching(str(kind[row]), elements[row], value))
            )
    for changes in states.values():
        refuse_contradictions(table, changes, scenario)
    findings = [
        note("warning", "remedial_action_left_out", f"{name} is left out: {why}.", scenario.id)
        for name, why in left_out.items()
    ]
    if applied := sorted({str(actions[row]) for row in rows} - set(left_out)):
        message = f"Remedial actions applied: {', '.join(applied)}."
        findings.append(note("info", "remedial_actions_applied", message, scenario.id))
    return {state: in_order(c for _, c in changes) for state, changes in states.items()}, findings


def settings(table: StudyTable, pinned: Array | bool = True) -> Array:
    """Each row's `value`. Where `pinned`, a range of one setting stands for it."""
    value, low, high = (table.numbers(column) for column in ("value", "min", "max"))
    value = np.where(np.isnan(value) & (low == high) & pinned, low, value)
    if (outside := (value < low) | (value > high)).any():
        cause = "the value is outside `min` and `max`."
        raise table.refuse(outside.argmax(), "value", cause, "Correct it, or the range.")
    return value
