"""Finds what a user asks about: a scenario, members of dimensions, or a row of a result file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

import numpy as np

from flowledger.analysis.neighbours import neighbours_of
from flowledger.errors import InputError, listing, suggest
from flowledger.rules.evaluate import Array, Index, positions
from flowledger.rules.model import Listing
from flowledger.rules.typecheck import ALL_DIMENSIONS, OWNER
from flowledger.runs.record import Record
from flowledger.runs.results.frames import listed_cells, listings_of
from flowledger.runs.trace import Trace

_OWN_OPTIONS = ("cnec", "constraint", "border")
# More than a day of quarter-hours. A slip in a name must not cost reading a year of traces.
MOST_SEARCHED = 100


def scenario_named(record: Record, text: str) -> str:
    """By its id, or by its time. One with no offset is read on the study's own clock."""
    if text in record.traces:
        return text
    try:
        asked = datetime.fromisoformat(text.strip())
    except ValueError:
        return record.trace(text).scenario  # which refuses it
    scenarios = (each for each in record.about["scenarios"] if each["time"])
    times: dict[str, datetime] = {
        each["id"]: datetime.fromisoformat(each["time"]) for each in scenarios
    }
    away = {
        name: abs((time if asked.tzinfo else time.replace(tzinfo=None)) - asked)
        for name, time in times.items()
    }
    if len(found := [name for name, gap in away.items() if not gap]) == 1:
        return found[0]
    near = found or sorted(away, key=away.__getitem__)[:2]
    known = listing(f"{name} ({times[name].isoformat(timespec='minutes')})" for name in near)
    cause = f"{'several scenarios start' if found else 'no scenario starts'} at {text}."
    remedy = f"{'Choose from' if found else 'The nearest are'} {known}." if near else "Give an id."
    raise InputError("--scenario", cause, remedy)


def scenarios_to_try(record: Record, asked: str | None) -> list[str]:
    """Those with results of their own come first."""
    if asked:
        return [scenario_named(record, asked)]
    failed = {each["id"] for each in record.about["scenarios"] if "failure" in each}
    return sorted(record.traces, key=failed.__contains__)


def require_rows(record: Record, trace: Trace, file: str = "cnecs") -> None:
    stand_in = record.process.stand_in(trace.fallback)
    if stand_in and file not in stand_in.files:
        cause = (
            f"scenario {trace.scenario} has the fallback `{trace.fallback}`, and no rows in "
            f"{file}.csv. It failed: {trace.values['failure_cause']}"
        )
        files = listing((f"{name}.csv" for name in stand_in.files if name in record.frames), 12)
        raise InputError("--scenario", cause, f"Choose another. This one is in {files}.")


def fitting(
    record: Record, scenarios: list[str], members: Mapping[str, str], direction: str
) -> Iterator[tuple[Trace, Index]]:
    """Each scenario that has these members, and their positions. There is one at least."""
    for dim in (dim for dim in members if dim not in ALL_DIMENSIONS):
        raise InputError("--at", f"`{dim}` is no dimension.", suggest(dim, ALL_DIMENSIONS))
    known: dict[str, set[str]] = {dim: set() for dim in members}
    is_found = False
    for trace in map(record.trace, scenarios[:MOST_SEARCHED]):
        index: Index = {}
        for dim, label in members.items():
            labels, exists = _members(record, trace, dim)
            known[dim] |= set(labels[exists].tolist())
            fits = exists & np.isin(labels, _spellings(record, trace, dim, label))
            if dim == "cnec" and direction:
                fits &= trace.values["direction"] == direction
            index |= {dim: int(fits.argmax())} if fits.any() else {}
        if len(index) == len(members):
            is_found = True
            yield trace, with_owner(trace, index)
    if not is_found:
        if len(scenarios) == 1 and {"cnec", "constraint"} & {*members}:
            require_rows(record, trace)
        where = f"scenario {trace.scenario}" if len(scenarios) == 1 else "the run"
        if len(scenarios) <= MOST_SEARCHED:
            raise _absent(where, members, known, direction)
        error = _absent(
            f"the start of the run ({MOST_SEARCHED} scenarios)", members, known, direction
        )
        raise InputError(error.place, error.cause, f"{error.remedy} Or name a later `--scenario`.")


def _members(record: Record, trace: Trace, dim: str) -> tuple[Array, Array]:
    labels = trace.labels.get(dim, np.empty(0, str))
    exists = np.ones(len(labels), bool)
    if dim == "constraint":  # the dimension also has limits that the study does not set
        files = (own for own in listings_of(record.process).items() if own[1].dims == (dim,))
        cells = (listed_cells(record.rules, record.process, trace, *own) for own in files)
        exists = np.isin(np.arange(len(labels)), [at for own in cells for at in own.tolist()])
    return labels, exists


def _spellings(record: Record, trace: Trace, dim: str, label: str) -> list[str]:
    if dim == "cnec":
        return [label, *(f"{label}@{name}" for name in neighbours_of(record, trace))]
    return [label, label.replace(":", ">", 1)] if dim == "border" else [label]


def _absent(
    where: str, members: Mapping[str, str], known: Mapping[str, set[str]], direction: str
) -> InputError:
    for dim, label in members.items():
        if not known[dim] & {label, label.replace(":", ">", 1)}:
            option = f"--{dim}" if dim in _OWN_OPTIONS else "--at"
            return InputError(
                option, f"{where} has no {dim} `{label}`.", suggest(label, known[dim])
            )
    if direction:
        cause = f"`{members.get('cnec')}` is not monitored in the {direction} direction."
        return InputError("--direction", cause, "Ask for the other direction.")
    return InputError("--at", "no one scenario has all of these.", "Name a `--scenario`.")


def with_owner(trace: Trace, index: Index) -> Index:
    if "cnec" not in index:
        return index
    return {"tso": int(positions(trace.labels["tso"], trace.values[OWNER][index["cnec"]]))} | index


def read_row(record: Record, text: str) -> tuple[str, int, dict[str, Any]]:
    """`atc.csv:2` as the file's name, 0 and the cells: the header is line 1."""
    name, _, line = text.strip().rpartition(":")
    if not (name := name.removesuffix(".csv")) or not line.isdecimal():
        raise InputError("--row", f"`{text}` names no row.", "Write FILE:LINE, as in cnecs.csv:2.")
    if name not in record.frames:
        remedy = suggest(f"{name}.csv", [f"{each}.csv" for each in record.frames])
        raise InputError("--row", f"the run has no {name}.csv.", remedy)
    rows, position = record.rows(name), int(line) - 2
    if position < 0 or not (
        cells := {c: own[0] for c, own in rows.at(position).items() if len(own)}
    ):
        remedy = f"Its rows are lines 2 to {len(rows) + 1}." if len(rows) else "It has no rows."
        raise InputError("--row", f"{name}.csv has no row at line {line}.", remedy)
    return name, position, cells


def members_of_row(
    record: Record, file: str, own: Listing, row: int, scenario: str | None
) -> tuple[Trace, Index]:
    scenarios = list(record.traces)
    if scenario is not None:
        positions = record.rows(file).where({"scenario": scenario})[0]
        scenarios, row = [scenario], int(positions.searchsorted(row))
    for trace in map(record.trace, scenarios):
        cells = listed_cells(record.rules, record.process, trace, file, own)
        if row < len(cells):
            at = np.unravel_index(cells[row], [len(trace.labels[dim]) for dim in own.dims])
            return trace, with_owner(trace, dict(zip(own.dims, map(int, at), strict=True)))
        row -= len(cells)
    cause = "its rows are not those of the trace."
    raise InputError(f"{file}.csv", cause, "Get an intact copy of the run folder.")
