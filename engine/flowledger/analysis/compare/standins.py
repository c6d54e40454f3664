"""A scenario that has a fallback in one run or in both."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from flowledger.analysis.compare.causes import Cause
from flowledger.analysis.neighbours import carried_in, counts_own, neighbours_of
from flowledger.rules.model import StandIn
from flowledger.runs.record import Record
from flowledger.runs.trace import Trace

FALLBACK = "fallback"


@dataclass(frozen=True)
class Replaced:
    """What did not follow its own formula. Of `lowest`, the scenario's own counts in `with_own`."""

    takes: Mapping[str, str] = field(default_factory=dict)
    carried: frozenset[str] = frozenset()
    lowest: frozenset[str] = frozenset()
    with_own: frozenset[str] = frozenset()
    neighbours: Sequence[str] = ()


def replaced_in_both(records: Sequence[Record], traces: Sequence[Trace]) -> Replaced | None:
    """None where the runs stood in for the scenario in different ways, or only one did."""
    pairs = list(zip(records, traces, strict=True))
    if not any(trace.fallback for trace in traces):
        return Replaced()
    ways = [(trace.fallback, neighbours_of(record, trace)) for record, trace in pairs]
    if ways[0] != ways[1]:
        return None
    own: list[StandIn] = [s for r, t in pairs if (s := r.process.stand_in(t.fallback))]
    carried = frozenset(name for pair in pairs for name in carried_in(*pair))
    return Replaced(
        takes={name: other for each in own for name, other in each.takes.items()},
        carried=carried,
        lowest=carried.intersection(name for each in own for name in each.lowest),
        with_own=frozenset(n for n in carried if any(counts_own(*pair, n) for pair in pairs)),
        neighbours=ways[0][1],
    )


def fallback_cause(traces: Sequence[Trace]) -> Cause:
    first, second = (trace.fallback or "calculated" for trace in traces)
    title = "The scenario failed in one run only, or was stood in for in another way"
    return Cause(FALLBACK, FALLBACK, title=title, sides=(first, second))


def fallbacks(record: Record) -> dict[str, str]:
    """The method of each scenario that failed."""
    return {each["id"]: each[FALLBACK] for each in record.about["scenarios"] if FALLBACK in each}
