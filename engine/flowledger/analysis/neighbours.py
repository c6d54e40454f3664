"""Where a scenario that was stood in for has its carried values from."""

from __future__ import annotations

from datetime import datetime

import numpy as np

from flowledger.rules.evaluate import Array
from flowledger.rules.standin import NEIGHBOURS, carried
from flowledger.runs.record import Record
from flowledger.runs.trace import Trace


def neighbours_of(record: Record, trace: Trace) -> list[str]:
    """The scenarios with results before and after it; none unless it has their rows."""
    stand_in = record.process.stand_in(trace.fallback)
    if stand_in is None or stand_in.rows != NEIGHBOURS:
        return []
    timed = [each for each in record.about["scenarios"] if each["time"]]
    places = {each["id"]: (datetime.fromisoformat(each["time"]), each["id"]) for each in timed}
    sound = sorted(places[each["id"]] for each in timed if "failure" not in each)
    after = sum(place < places[trace.scenario] for place in sound)
    return [name for _, name in sound[max(after - 1, 0) : after + 1]]


def carried_in(record: Record, trace: Trace) -> set[str]:
    """The quantities that it has from its neighbours, or as the lowest of theirs."""
    if (stand_in := record.process.stand_in(trace.fallback)) is None:
        return set()
    return {*carried(record.rules.quantities, stand_in), *stand_in.lowest} & {*trace.origins}


def counts_own(record: Record, trace: Trace, name: str) -> bool:
    """Whether the scenario's own value is among those of which the lowest counts."""
    stand_in = record.process.stand_in(trace.fallback)
    return stand_in is not None and stand_in.lowest.get(name, NEIGHBOURS) != NEIGHBOURS


def row_keys(cnecs: Array, directions: Array) -> Array:
    return np.strings.add(np.strings.add(cnecs, " "), directions)


def lent_keys(neighbour: Trace) -> Array:
    """Its rows, as they are known in a scenario that has them from it."""
    names = np.strings.add(neighbour.labels["cnec"], f"@{neighbour.scenario}")
    return row_keys(names, neighbour.values["direction"])
