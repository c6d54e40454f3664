"""Sorts the findings of all scenarios, the most severe first, without holding them all."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import pandas as pd

from flowledger.runs.tasks import FindingColumns
from flowledger.study.findings import SEVERITIES, Finding

_MOST_HELD = 50_000
_Rank = tuple[int, str]


def findings_frame(blocks: Sequence[FindingColumns]) -> Any:
    columns: list[list[str]] = [[] for _ in Finding._fields]
    for block in blocks:
        for column, cells in zip(columns, block, strict=True):
            column += [cells] * _length(block) if isinstance(cells, str) else cells
    return pd.DataFrame(dict(zip(Finding._fields, columns, strict=True)), dtype=str)


def by_check(findings: Iterable[Finding]) -> list[FindingColumns]:
    """Sorted, and each once."""
    blocks: list[FindingColumns] = []
    for head, group in groupby(sorted(dict.fromkeys(findings)), itemgetter(0, 1, 2)):
        own, others = list(group), range(len(head), len(Finding._fields))
        blocks.append([*head, *(list(map(itemgetter(at), own)) for at in others)])
    return blocks


class FindingsFile:
    """One that is about no CNEC and holds in every scenario stands once.

    So each scenario's findings are first surveyed, and then added, in the scenarios' order.
    """

    def __init__(self, scenarios: int, scratch: Path | None = None) -> None:
        self._scratch = scratch
        self._everywhere: set[Finding] | None = None if scenarios > 1 else set()
        self._once: set[Finding] = set()
        self._by_check: dict[_Rank, list[FindingColumns]] = {}
        self._held = 0
        self._spilt: dict[_Rank, Path] = {}

    def survey(self, findings: Iterable[Finding]) -> None:
        own = {f._replace(scenario="") for f in findings if f.scenario}
        self._everywhere = own if self._everywhere is None else self._everywhere & own

    def add(self, findings: Iterable[Finding], of_cnecs: Iterable[FindingColumns] = ()) -> None:
        own = []
        for finding in findings:
            general = finding._replace(scenario="")
            if not finding.scenario or general in (self._everywhere or ()):
                self._once.add(general)
            else:
                own.append(finding)
        for block in (*by_check(own), *of_cnecs):
            self._by_check.setdefault(_rank(block), []).append(block)
            self._held += _length(block)
        if self._scratch and self._held > _MOST_HELD:
            self._spill(self._scratch)

    def _spill(self, scratch: Path) -> None:
        for rank, blocks in self._by_check.items():
            path = self._spilt.setdefault(rank, scratch / f"findings-{len(self._spilt)}")
            with path.open("a", encoding="ascii") as file:
                file.writelines(json.dumps(block) + "\n" for block in blocks)
            blocks.clear()
        self._held = 0

    def frames(self) -> Iterator[Any]:
        """At least one, and only one if there is no scratch folder."""
        waiting: list[FindingColumns] = []
        count = 0
        for block in self._blocks():
            if self._scratch and count >= _MOST_HELD:
                yield findings_frame(waiting)
                waiting, count = [], 0
            waiting.append(block)
            count += _length(block)
        yield findings_frame(waiting)

    def _blocks(self) -> Iterator[FindingColumns]:
        once = {_rank(block): [block] for block in by_check(self._once)}
        for rank in sorted({*once, *self._by_check}):
            yield from once.get(rank, ())
            if rank in self._spilt:
                with self._spilt[rank].open(encoding="ascii") as file:
                    yield from map(json.loads, file)
            yield from self._by_check.get(rank, ())


def _length(block: FindingColumns) -> int:
    return len(block[-1])


def _rank(block: FindingColumns) -> _Rank:
    return SEVERITIES.index(str(block[0])), str(block[1])
