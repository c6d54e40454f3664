"""The rows of the result files, taken from the traces."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from flowledger.rules.evaluate import Array, missing, positions, spread
from flowledger.rules.model import Process, Quantity, RuleSet
from flowledger.rules.process import FILES
from flowledger.rules.typecheck import OWNER
from flowledger.runs.trace import Trace
from flowledger.study.findings import SEVERITIES, Finding

KEY_COLUMNS = {
    "cnecs": {"cnec": "cnec", "direction": "direction"},
    "limits": {"constraint": "constraint"},
    "ntc": {"from": "exporter", "to": "importer"},
}


def result_frames(rules: RuleSet, process: Process, traces: Sequence[Trace]) -> dict[str, Any]:
    frames = {}
    for file, listed in process.files.items():
        quantities = {
            c: rules.quantities[name] for c, name in (KEY_COLUMNS[file] | dict(listed)).items()
        }
        parts = [_columns(trace, FILES[file], quantities) for trace in traces]
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        if file == "limits":  # the dimension has every possible limit; those with a value exist
            exists = ~missing(columns["limit"])
            columns = {name: values[exists] for name, values in columns.items()}
        frame = pd.DataFrame(columns)
        for column, quantity in quantities.items():
            if quantity.type.kind == "flag" and column in frame:
                frame[column] = frame[column].astype("boolean" if frame[column].hasnans else bool)
        frames[file] = frame
    return frames


def _columns(trace: Trace, dim: str, quantities: Mapping[str, Quantity]) -> dict[str, Array]:
    """Quantities per hub come last, one column for each hub."""
    plain: dict[str, Array] = {"scenario": np.full(len(trace.labels[dim]), trace.scenario)}
    by_hub: dict[str, Array] = {}
    for column, quantity in quantities.items():
        values, dims = trace.values[quantity.name], quantity.type.dims
        if "tso" in dims:
            owners = positions(trace.labels["tso"], trace.values[OWNER])
            values, dims = values.take(owners, axis=-1), (*dims[:-1], dim)
        if "hub" not in dims:
            plain[column] = spread(values, dims, (dim,), trace)
            continue
        full = spread(values, dims, ("hub", dim), trace)
        by_hub |= {f"{column}_{hub}": full[at] for at, hub in enumerate(trace.labels["hub"])}
    return plain | by_hub


def findings_frame(findings: Sequence[Finding], scenarios: int) -> Any:
    """Most severe first. One that is about no CNEC and holds in every scenario stands once."""
    seen: dict[Finding, set[str]] = {}
    for finding in findings:
        key = finding if finding.cnec else finding._replace(scenario="")
        seen.setdefault(key, set()).add(finding.scenario)
    rows = []
    for key, where in seen.items():
        once = key.cnec or len(where) == scenarios > 1
        rows += [key] if once else [key._replace(scenario=scenario) for scenario in where]
    rows.sort(key=lambda finding: (SEVERITIES.index(finding.severity), finding[1:]))
    return pd.DataFrame(rows, columns=Finding._fields, dtype=str)
