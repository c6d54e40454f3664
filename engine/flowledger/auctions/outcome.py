"""A finished auction or settlement: its result tables and findings, with the scope behind them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from flowledger.auctions import checks
from flowledger.auctions.offer import Offer
from flowledger.auctions.scope import MarketScope
from flowledger.rules.evaluate import spread
from flowledger.rules.model import as_list
from flowledger.rules.typecheck import ordered
from flowledger.study.findings import SEVERITIES, Finding, note


@dataclass(frozen=True)
class Outcome:
    offer: Offer
    scope: MarketScope
    frames: Mapping[str, Any]


def conclude(offer: Offer, scope: MarketScope) -> Outcome:
    checks.refuse_bad_input(scope)
    process = scope.inputs.process
    for name in process.roots:
        scope.value(name)
    frames = {file: _frame(scope, file) for file in process.files}
    found = [*checks.findings(scope), *_remarks(scope)]
    found.sort(key=lambda finding: SEVERITIES.index(finding.severity))
    findings = pd.DataFrame(found, columns=Finding._fields, dtype=str)
    frames["findings"] = findings[["severity", "check", "message", "source"]]
    return Outcome(offer, scope, frames)


def _frame(scope: MarketScope, file: str) -> Any:
    process = scope.inputs.process
    fields = process.entry.fields["files"][file]
    dims = ordered(as_list(fields["per"]))

    def column(name: str) -> Any:
        own = scope.rules.quantities[name].type
        values = spread(scope.value(name), own.dims, dims, scope).ravel()
        return values == 1 if own.kind == "flag" else values

    rows = column(fields["where"]) if "where" in fields else slice(None)
    frame = pd.DataFrame({c: column(name)[rows] for c, name in process.files[file].items()})
    if not np.any(scope.value("route") != ""):
        frame = frame.drop(columns="link", errors="ignore")
    return frame


def _remarks(scope: MarketScope) -> Iterator[Finding]:
    inputs = scope.inputs
    for table in inputs.tables.values():
        yield from table.findings
    used = scope.rules.used_by(inputs.process)
    for name, entry in scope.rules.of_kind("table").items():
        if name in used and name not in inputs.tables and "absent" in entry.fields:
            yield note("info", "absent_table", f"No `{name}`: {entry.fields['absent']}")
