"""Splits the change in one result column among its causes, a scenario at a time."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product
from typing import Any

import numpy as np

from flowledger.analysis.compare import causes
from flowledger.analysis.compare.causes import RULE, STRUCTURE, Cause
from flowledger.analysis.compare.given import Given
from flowledger.analysis.compare.hybrid import Hybrids, On
from flowledger.analysis.compare.laws import Laws
from flowledger.analysis.compare.members import Members
from flowledger.analysis.compare.provenance import Provenance
from flowledger.analysis.compare.shapley import MOST_EXACT, shapley
from flowledger.analysis.compare.stages import Column
from flowledger.analysis.compare.standins import Replaced, fallback_cause, replaced_in_both
from flowledger.errors import InputError
from flowledger.rules.evaluate import Array
from flowledger.runs.record import Record
from flowledger.runs.results.frames import listings_of

NOISE = 1e-9  # MW; rounding alone gives less than this
_REPRODUCED = 1e-7
_NO_KEYS, _NOTHING = np.empty(0, str), Replaced()


@dataclass(frozen=True)
class Split:
    """Each cause's share of B minus A, for each row. `sampled` counts the causes, if too many."""

    shares: dict[Cause, Array]
    sampled: int = 0


class Attributor:
    """Works on the two runs in an order of its own, so that swapping them only flips the signs."""

    def __init__(self, a: Record, b: Record) -> None:
        self._swapped = _rank(a) > _rank(b)
        self._records = (b, a) if self._swapped else (a, b)
        self._runs = Provenance(self._records[0]), Provenance(self._records[1])
        self._laws = cache(self._read_laws)
        self._members = lru_cache(3)(self._read_members)  # a scenario and its neighbours

    def _read_laws(self, file: str, column: str, restate: bool) -> Laws:
        first, second = (Column(r.rules, r.about["process"], file, column) for r in self._records)
        files = [columns for record in self._records for columns in record.process.files.values()]
        published = {name for columns in files for name in columns.values()}
        return Laws((first, second), published, restate)

    def split(
        self, scenario: str, file: str, column: str, keys: Array, a: Array, b: Array
    ) -> Split:
        """`a` and `b` are the stored values of the rows `keys`."""
        records, ends = self._records, (b, a) if self._swapped else (a, b)
        traces = self._members(scenario).traces
        replaced = replaced_in_both(records, traces)
        dim = listings_of(records[0].process)[file].dims[0]
        for rerun, restate in product((True, False), repeat=2) if replaced else ():
            assert replaced is not None
            laws = self._laws(file, column, restate)
            lenders = [self._hybrids(laws, rerun, name, dim) for name in replaced.neighbours]
            hybrids = self._hybrids(laws, rerun, scenario, dim, keys, replaced, lenders)
            found = hybrids.causes()
            if _reproduces(hybrids, frozenset(), frozenset(found), ends, _REPRODUCED):
                return self._oriented(_split(hybrids, found, ends))
        if replaced is None:
            change = np.where(np.abs(ends[1] - ends[0]) > NOISE, ends[1] - ends[0], 0)
            return self._oriented(Split({fallback_cause(traces): change} if change.any() else {}))
        raise InputError(
            f"{file}.csv",
            f"in scenario `{scenario}`, `{column}` does not follow from a run's rules and trace.",
            "Check both runs with `flowledger verify`, or run the studies again.",
        )

    def labels(self, scenario: str, dim: str) -> set[str]:
        return {
            name for each in self._members(scenario).traces for name in each.labels[dim].tolist()
        }

    def _read_members(self, scenario: str) -> Members:
        first, second = (record.traces[scenario] for record in self._records)
        return Members((first, second))

    def _hybrids(
        self,
        laws: Laws,
        rerun: bool,
        scenario: str,
        dim: str,
        keys: Array = _NO_KEYS,
        replaced: Replaced = _NOTHING,
        lenders: Sequence[Hybrids] = (),
    ) -> Hybrids:
        members = self._members(scenario)
        given = Given(laws, members, self._runs)
        return Hybrids(laws, members, given, dim, keys, replaced, lenders, rerun)

    def _oriented(self, split: Split) -> Split:
        if not self._swapped:
            return split
        return Split({c.swapped(): 0.0 - share for c, share in split.shares.items()}, split.sampled)


def _rank(record: Record) -> tuple[Any, ...]:
    rules, about = record.rules, json.dumps(record.about, sort_keys=True)
    texts = [file.content for file in (*rules.sources.base, *rules.sources.amendments)]
    files = [
        file.sha256
        for file in (record.study, *map(record.inputs.__getitem__, sorted(record.inputs)))
    ]
    return rules.name, len(rules.amendments), about, texts, files


def _reproduces(
    hybrids: Hybrids, first: On, second: On, ends: tuple[Array, Array], tolerance: float
) -> bool:
    return all(
        np.allclose(hybrids.result(on), end, rtol=1e-14, atol=tolerance)
        for on, end in zip((first, second), ends, strict=True)
    )


def _split(hybrids: Hybrids, found: list[Cause], ends: tuple[Array, Array]) -> Split:
    idle: On = frozenset()
    for cause in found:
        # A rule in other words, or another list of rows, may change nothing in either run.
        doubtful = cause.kind in (RULE, STRUCTURE) or len(found) > MOST_EXACT
        if doubtful and _reproduces(
            hybrids, idle | {cause}, frozenset(found) - {cause}, ends, NOISE
        ):
            idle |= {cause}
    players = [cause for cause in found if cause not in idle]

    def named(mask: int) -> list[Cause]:
        return [cause for at, cause in enumerate(players) if mask >> at & 1]

    def worth(mask: int) -> Array:
        if mask in (0, (1 << len(players)) - 1):
            return ends[bool(mask)]
        return hybrids.result(idle.union(named(mask)))

    shares: dict[Cause, Array] = {}
    for mask, share in shapley(worth, len(players)).items():
        if (counts := np.abs(share) > NOISE).any():
            cause = causes.together(named(mask), "Changes that only work together")
            shares[cause] = shares.get(cause, 0) + np.where(counts, share, 0)
    return Split(shares, len(players) if len(players) > MOST_EXACT else 0)
