"""Joins the scenarios' parts into the result files and the manifest, a few parts at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from flowledger.errors import InputError
from flowledger.runs.record import Record
from flowledger.runs.results import about, domains, frames
from flowledger.runs.results.findingsfile import FindingsFile
from flowledger.runs.results.frames import Columns
from flowledger.runs.results.geometry import Market
from flowledger.runs.scenario import Calculation
from flowledger.runs.tasks import Part, Progress, silent
from flowledger.runs.trace import Trace

_BATCH_CELLS = 2_000_000


class Assembly:
    """`parts` gives them anew each time, in the scenarios' order.

    With a `scratch` folder, the files come in pieces, and memory does not grow with their length.
    """

    def __init__(
        self,
        calculation: Calculation,
        parts: Callable[[], Iterable[Part]],
        progress: Progress = silent,
        scratch: Path | None = None,
        union: Callable[[Market], domains.Union] = domains.Union,
    ) -> None:
        self._calculation = calculation
        self._inputs = calculation.inputs
        self._parts = parts
        self._scratch = scratch
        self._usage = about.Usage()
        self._findings = FindingsFile(len(self._inputs.study.scenarios), scratch)
        self._market: Market | None = None
        self._union: domains.Union | None = None
        progress("Domain" if self._inputs.process.domain else "Results", 1)
        self._survey(union)

    def _survey(self, union: Callable[[Market], domains.Union]) -> None:
        first, options = "", self._inputs.process.domain
        for scenario, part in zip(self._inputs.study.scenarios, self._parts(), strict=True):
            self._usage.add(scenario.id, part)
            self._findings.survey(part.findings)
            if part.market is None:
                continue
            if self._market is None:
                first, self._market = scenario.id, Market(**part.market)
                self._union = union(self._market) if options["scope"] == "union" else None
            if Market(**part.market) != self._market:
                named = ", ".join(f"`{v}`" for key, v in options.items() if key != "scope")
                cause = f"scenarios `{first}` and `{scenario.id}` differ in their synchronous areas"
                raise InputError(
                    scenario.fields.place,
                    f"{cause}, or in another of {named}.",
                    "Give all scenarios of a study the same.",
                )
            if self._union:
                self._union.add(scenario.id, part.rows)

    def pieces(self) -> Iterator[tuple[str, Any]]:
        """Each file's name and some of its rows, as a frame. A file's pieces come in order."""
        rules, process = self._calculation.rules, self._inputs.process
        flags = {f: frames.flags_of(rules, each) for f, each in frames.listings_of(process).items()}
        whole, findings = self._union.finish() if self._union else ({}, [])
        waiting: dict[str, list[Columns]] = {}
        cells, most = 0, _BATCH_CELLS if self._scratch else math.inf

        def joined() -> Iterator[tuple[str, Any]]:
            while waiting:
                own = waiting.pop(file := next(iter(waiting)))
                yield file, frames.frame_of(own, flags.get(file, ()))

        for scenario, part in zip(self._inputs.study.scenarios, self._parts(), strict=True):
            self._findings.add(part.findings, part.cnec_findings)
            rows = self._union.marked(scenario.id, part.rows) if self._union else part.rows
            for file, columns in rows.items():
                waiting.setdefault(file, []).append(dict(columns))
                # An array takes room even when it is empty.
                cells += len(columns) * (len(next(iter(columns.values()))) + 20)
            if cells > most:
                cells = 0
                yield from joined()
        yield from joined()
        yield from whole.items()
        self._findings.add([*findings, *about.remarks(self._inputs, self._usage)])
        yield from (("findings", frame) for frame in self._findings.frames())

    def record(self, results: Mapping[str, Any], traces: Mapping[str, Trace]) -> Record:
        calculation, inputs, grids = self._calculation, self._inputs, self._calculation.grids
        slacks = grids.slacks() if grids.files else []
        manifest = about.describe(inputs, calculation.plan.overrides, self._usage, slacks)
        if self._market:
            scope = inputs.process.domain["scope"]
            manifest["domain"] = {"scope": scope, "market": self._market.as_json()}
        order = [
            *frames.listings_of(inputs.process),
            "domain",
            "maxbex",
            "net_positions",
            "findings",
        ]
        return Record(
            rules=calculation.rules,
            about=manifest,
            frames={name: results[name] for name in order if name in results},
            traces=traces,
            study=inputs.study.file,
            inputs=inputs.tables.files | grids.files,
            reused=self._usage.reused,
        )
