"""Sorts the findings of all scenarios, the most severe first, without holding them all."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pandas as pd

from flowledger.study.findings import SEVERITIES, Finding

_MOST_HELD = 50_000


def findings_frame(findings: Sequence[Finding]) -> Any:
    return pd.DataFrame(findings, columns=Finding._fields, dtype=str)


class FindingsFile:
    """One that is about no CNEC and holds in every scenario stands once.

    So each scenario's findings are first surveyed, and then added, in the scenarios' order.
    """

    def __init__(self, scenarios: int, scratch: Path | None = None) -> None:
        self._scratch = scratch
        self._everywhere: set[Finding] | None = None if scenarios > 1 else set()
        self._once: set[Finding] = set()
        self._by_check: dict[tuple[int, str], list[Finding]] = {}
        self._spilt: dict[tuple[int, str], Path] = {}

    def survey(self, findings: Iterable[Finding]) -> None:
        own = {f._replace(scenario="") for f in findings if f.scenario and not f.cnec}
        self._everywhere = own if self._everywhere is None else self._everywhere & own

    def add(self, findings: Iterable[Finding]) -> None:
        for finding in sorted(set(findings)):
            general = finding._replace(scenario="")
            own = self._by_check.setdefault(_rank(finding), [])
            if not finding.scenario or general in (self._everywhere or ()):
                self._once.add(general)
            else:
                own.append(finding)
        if self._scratch and sum(map(len, self._by_check.values())) > _MOST_HELD:
            self._spill(self._scratch)

    def _spill(self, scratch: Path) -> None:
        for rank, findings in self._by_check.items():
            path = self._spilt.setdefault(rank, scratch / f"findings-{len(self._spilt)}")
            with path.open("a", encoding="ascii") as file:
                file.writelines(json.dumps(finding) + "\n" for finding in findings)
            findings.clear()

    def frames(self) -> Iterator[Any]:
        """At least one, and only one if there is no scratch folder."""
        rows = chain.from_iterable(map(self._of_check, sorted(self._by_check)))
        most = _MOST_HELD if self._scratch else None
        yield findings_frame(list(islice(rows, most)))
        while more := list(islice(rows, most)):
            yield findings_frame(more)

    def _of_check(self, rank: tuple[int, str]) -> Iterator[Finding]:
        yield from sorted(finding for finding in self._once if _rank(finding) == rank)
        if rank in self._spilt:
            with self._spilt[rank].open(encoding="ascii") as file:
                yield from (Finding(*json.loads(line)) for line in file)
        yield from self._by_check[rank]


def _rank(finding: Finding) -> tuple[int, str]:
    return SEVERITIES.index(finding.severity), finding.check
