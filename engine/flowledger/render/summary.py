"""The few lines that end a run."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from flowledger.errors import listing
from flowledger.render.pages import count
from flowledger.runs.record import Record
from flowledger.runs.results.tally import Tally


def summary(record: Record, tally: Tally) -> list[tuple[str, str]]:
    """Pairs of a label and its text."""
    about, scenarios = record.about, len(record.about["scenarios"])
    study = about["study"]
    lines = [
        ("Study", f"{study['name']} ({study['timeframe']}, {study['period']})".strip()),
        ("Rules", record.rules.label),
    ]
    if amendments := [amendment.name for amendment in record.rules.amendments]:
        lines.append(("Amendments", ", ".join(amendments)))
    if record.process.pool:
        lines.append(("Estimate", record.process.entry.title))
    if "fallback" in about:
        lines.append(("Fallback", f"{record.process.entry.title}: {about['fallback']['reason']}"))
    failed = [each for each in about["scenarios"] if "fallback" in each]
    for method in sorted({each["fallback"] for each in failed}):
        names = [each["id"] for each in failed if each["fallback"] == method]
        lines.append(("Fallback", f"{method} in {count(len(names), 'scenario')}: {listing(names)}"))
    if "cnecs" in tally.rows:
        lines += _rows(tally, scenarios)
    if "ntc" in record.process.files:
        lines.append(("NTCs", count(tally.rows["ntc"], "oriented border")))
    if "domain" in tally.rows:
        lines.append(("Domain", _domain(tally, scenarios)))
    if about["slack"]:
        lines.append(("Slack", ", ".join(about["slack"])))
    if tally.resumed:
        lines.append(("Resumed", f"{count(tally.resumed, 'scenario')} of an interrupted run"))
    if record.reused[0]:
        lines.append(("Grid results", "{} of {} reused from the cache".format(*record.reused)))
    lines += [("Assumed", text) for text in about["defaults"]]
    return [*lines, ("Findings", _counts(tally))]


def _domain(tally: Tally, scenarios: int) -> str:
    empty, rows = tally.findings["error", "empty_domain"], tally.rows["domain"]
    if empty and not rows:
        return "empty"
    return f"{count(rows, 'row')} not redundant" + f"; empty in {empty} of {scenarios}" * bool(
        empty
    )


def _rows(tally: Tally, scenarios: int) -> Iterator[tuple[str, str]]:
    rows = f"{tally.rows['cnecs']:,} in {count(scenarios, 'scenario')}"
    yield "Rows", f"{rows}, {tally.selected:,} on the final list"
    if tally.adjusted is not None:
        yield "Minimum RAM", f"adjusts {count(tally.adjusted, 'row')} of the final list"
    if methods := tally.load_flows.most_common():
        yield "Load flows", ", ".join(f"{method} for {count(n, 'row')}" for method, n in methods)


def _counts(tally: Tally) -> str:
    parts = []
    for severity, keys in groupby(tally.findings, key=lambda key: key[0]):
        checks = {key[1]: tally.findings[key] for key in keys}
        parts.append(f"{sum(checks.values()):,} {severity} ({listing(checks, 3)})")
    return "; ".join(parts) or "none"


def warnings(tally: Tally) -> Iterator[str]:
    """The first few errors and warnings of each check."""
    for (severity, check), quoted in tally.quoted.items():
        if severity == "info":
            continue
        for row in quoted:
            where = " ".join(filter(None, [row.scenario, row.cnec, row.direction]))
            label = "failed check" if severity == "error" else severity
            yield ": ".join(filter(None, [label, where, row.message]))
        if more := tally.findings[severity, check] - len(quoted):
            yield f"... and {more:,} more of {check}, in findings.csv."


def aligned(lines: list[tuple[str, str]]) -> str:
    width = max(len(label) for label, _ in lines) + 2
    labels = [
        "" if at and label == lines[at - 1][0] else label for at, (label, _) in enumerate(lines)
    ]
    return "\n".join(
        f"{label:<{width}}{text}" for label, (_, text) in zip(labels, lines, strict=True)
    )
