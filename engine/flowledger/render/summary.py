"""The few lines that end a run."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from flowledger.errors import listing
from flowledger.runs.record import Record


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def summary(record: Record) -> list[tuple[str, str]]:
    """Pairs of a label and its text."""
    about, frames = record.about, record.frames
    study = about["study"]
    lines = [
        ("Study", f"{study['name']} ({study['timeframe']}, {study['period']})".strip()),
        ("Rules", record.rules.label),
    ]
    if amendments := [amendment.name for amendment in record.rules.amendments]:
        lines.append(("Amendments", ", ".join(amendments)))
    if "fallback" in about:
        lines.append(("Fallback", f"{record.process.entry.title}: {about['fallback']['reason']}"))
    if "cnecs" in frames:
        lines += _rows(frames["cnecs"], len(about["scenarios"]))
    if "ntc" in frames:
        lines.append(("NTCs", plural(len(frames["ntc"]), "oriented border")))
    if "domain" in frames:
        empty = (frames["findings"]["check"] == "empty_domain").any()
        lines.append(
            (
                "Domain",
                "empty" if empty else f"{plural(len(frames['domain']), 'row')} not redundant",
            )
        )
    if about["slack"]:
        lines.append(("Slack", ", ".join(about["slack"])))
    if record.reused[0]:
        lines.append(("Grid results", "{} of {} reused from earlier runs".format(*record.reused)))
    lines += [("Assumed", text) for text in about["defaults"]]
    return [*lines, ("Findings", _counts(frames["findings"]))]


def _rows(cnecs: Any, scenarios: int) -> Iterator[tuple[str, str]]:
    final = cnecs[cnecs["selected"]] if "selected" in cnecs else cnecs
    yield (
        "Rows",
        f"{len(cnecs):,} in {plural(scenarios, 'scenario')}, {len(final):,} on the final list",
    )
    if "amr" in cnecs:
        yield (
            "Minimum RAM",
            f"adjusts {plural(int((final['amr'] > 0).sum()), 'row')} of the final list",
        )
    if "load_flow" in cnecs:
        methods = cnecs["load_flow"].value_counts().items()
        yield "Load flows", ", ".join(f"{method} for {plural(n, 'row')}" for method, n in methods)


def _counts(findings: Any) -> str:
    groups = findings.groupby("severity", sort=False)["check"]
    parts = [
        f"{len(checks):,} {severity} ({listing(checks.unique(), 3)})" for severity, checks in groups
    ]
    return "; ".join(parts) or "none"


def warnings(record: Record, each: int = 3) -> Iterator[str]:
    """The first few errors and warnings of each check."""
    findings = record.frames["findings"]
    for check, group in findings[findings["severity"] != "info"].groupby("check", sort=False):
        for row in group.head(each).itertuples():
            where = " ".join(filter(None, [row.scenario, row.cnec, row.direction]))
            label = "failed check" if row.severity == "error" else row.severity
            yield ": ".join(filter(None, [label, where, row.message]))
        if len(group) > each:
            yield f"... and {len(group) - each:,} more of {check}, in findings.csv."


def aligned(lines: list[tuple[str, str]]) -> str:
    width = max(len(label) for label, _ in lines) + 2
    labels = [
        "" if at and label == lines[at - 1][0] else label for at, (label, _) in enumerate(lines)
    ]
    return "\n".join(
        f"{label:<{width}}{text}" for label, (_, text) in zip(labels, lines, strict=True)
    )
