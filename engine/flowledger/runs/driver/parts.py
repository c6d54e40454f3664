"""Carries out a task: evaluates its scenario, and makes its share of the run folder."""

from __future__ import annotations

import io
from typing import Any

from flowledger.runs.results import about, domains, frames
from flowledger.runs.results.findingsfile import by_check
from flowledger.runs.scenario import Attempt, Calculation, Evaluated
from flowledger.runs.tasks import Earlier, Outcome, Part, Progress, Task, silent
from flowledger.runs.trace import Trace
from flowledger.runs.tracefile import write_trace


def carry_out(
    calculation: Calculation, task: Task, packed: bool = False, progress: Progress = silent
) -> Outcome:
    """With `packed`, the trace is already the bytes of its files, and none until it is final."""
    return outcome_of(calculation, task, calculation.attempt(task, progress), packed)


def outcome_of(
    calculation: Calculation, task: Task, attempt: Attempt, packed: bool = False
) -> Outcome:
    if (result := attempt.result) is None:
        return Outcome(task.position, attempt.status, earlier=attempt.so_far)
    if not attempt.status.done:
        so_far = None if packed else result.trace
        return Outcome(task.position, attempt.status, so_far, attempt.so_far)
    trace = _packed(result.trace) if packed else result.trace
    part = _part(calculation, result, attempt.so_far)
    return Outcome(task.position, attempt.status, trace, part=part)


def _packed(trace: Trace) -> tuple[bytes, bytes]:
    wide: Any = io.BytesIO()
    long: Any = io.BytesIO()
    write_trace(trace, wide, long)
    return wide.getvalue(), long.getvalue()


def _part(calculation: Calculation, result: Evaluated, so_far: Earlier) -> Part:
    rules, process, trace = calculation.rules, calculation.inputs.process, result.trace
    rows = frames.scenario_rows(rules, process, trace)
    findings, market = [*result.findings, *so_far.findings], None
    if process.domain and "cnecs" in rows:
        market = domains.market_of(calculation.inputs, trace)
        if process.domain["scope"] == "scenario":
            findings += domains.add_own_domain(market, rows, trace.scenario)
    fallback = {}
    if trace.fallback:
        fallback = {"fallback": trace.fallback, "failure": str(trace.values["failure_cause"])}
    return Part(
        rows=rows,
        findings=[each for each in findings if not each.cnec],
        cnec_findings=by_check(each for each in findings if each.cnec),
        consulted=so_far.consulted,
        reused=so_far.reused,
        evaluated=list(trace.values),
        unfilled={} if fallback else about.unfilled(rules, trace),
        market=market.as_json() if market else None,
        fallback=fallback,
    )
