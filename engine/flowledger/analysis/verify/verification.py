"""One verification: the seal, then each scenario, then the result files and the manifest."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flowledger.analysis.verify import hashes, tolerance
from flowledger.analysis.verify.differences import Differences
from flowledger.analysis.verify.domains import with_stored_choice
from flowledger.analysis.verify.reference import Reference
from flowledger.analysis.verify.replay import Recalculation
from flowledger.analysis.verify.results import compare_rows, read_result
from flowledger.analysis.verify.stored import stored_plan, without_unused
from flowledger.analysis.verify.traces import TraceCheck
from flowledger.analysis.verify.withheld import Withheld, less_remarks_on_grids
from flowledger.errors import InputError
from flowledger.runs.calculation import record_of
from flowledger.runs.findingsfile import findings_frame
from flowledger.runs.folder import WITHHELD, Folder
from flowledger.runs.grids import Grids
from flowledger.runs.parts import outcome_of
from flowledger.runs.record import Record, UnsafeFolderError
from flowledger.runs.scenario import Evaluated
from flowledger.runs.schedule import MemoryShelf, Schedule
from flowledger.runs.tasks import Outcome, Progress, Task
from flowledger.runs.trace import Trace
from flowledger.runs.tracefile import trace_files

if TYPE_CHECKING:
    from flowledger.analysis.verify.independent import Coverage


@dataclass(frozen=True)
class Request:
    """`sample` is how many values of one formula the independent check takes; None for all."""

    digest: str | None = None
    independent: bool = False
    sample: int | None = None
    most_listed: int | None = None
    reference: bool = False


@dataclass
class Verdict:
    """`again` is the recomputed run, unless the folder's inputs or rules allow none."""

    folder: Folder
    differences: Differences
    seal_faults: int = 0
    again: Record | None = None
    grids: Grids | None = None
    same_bits: bool = True
    coverage: Coverage | None = None
    reference: Reference | None = None


def verify(path: Path, request: Request, progress: Progress = lambda *_: None) -> Verdict:
    """Raises only for what is no run folder, or is unsafe. Anything else is a difference."""
    digest = None if request.digest is None else hashes.read_digest(request.digest)
    folder, found = Folder(path, sealed=False), Differences(request.most_listed)
    if request.reference and WITHHELD in folder.manifest:
        cause = "the run is sealed without its grid models, so nothing can be solved again."
        raise InputError("--solver", cause, "Leave it out, or get the whole run.")
    intact = hashes.check_files(folder, found)
    hashes.check_digests(folder, digest, found)
    verdict = Verdict(folder, found, seal_faults=len(found))
    try:
        _Verification(verdict, request, intact, progress).run()
    except UnsafeFolderError:
        raise
    except MemoryError as error:
        cause = "recomputing this run takes more memory than there is."
        raise InputError(str(path), cause, "If you trust it, use a larger machine.") from error
    except InputError as error:
        found.add_refusal("inputs", "the run cannot be recomputed", error)
    return verdict


class _Verification:
    def __init__(
        self, verdict: Verdict, request: Request, intact: Collection[str], progress: Progress
    ) -> None:
        self._verdict = verdict
        self._request = request
        self._progress = progress
        self._folder, self._found = verdict.folder, verdict.differences
        plan = stored_plan(self._folder, intact)
        plan, self._unused = without_unused(plan, self._recorded_findings())
        self._withheld = Withheld(self._folder) if WITHHELD in self._folder.manifest else None
        self._calculation = Recalculation(plan, self._withheld)
        self._failures = {s["id"]: s.get("failure", "") for s in self._folder.about["scenarios"]}
        self._evaluated: dict[int, Evaluated] = {}
        self._afresh: list[Outcome] = []
        if request.reference:
            verdict.reference = Reference(plan)

    def _recorded_findings(self) -> Any:
        """A damaged file is reported later, with the other results."""
        empty = findings_frame([])
        stored = read_result(self._folder, "findings", empty, Differences())
        return stored if stored is not None and set(empty) <= set(stored) else empty

    def run(self) -> None:
        calculation, verdict = self._calculation, self._verdict
        verdict.grids, shelf = calculation.grids, MemoryShelf()
        Schedule(calculation, shelf, partial(map, self._attempt)).run()
        again = record_of(calculation, shelf, self._progress)
        again = replace(again, about={**again.about, "overrides": self._folder.about["overrides"]})
        self._results(again)
        hashes.check_account(self._folder, again, self._found)
        if self._afresh:
            verdict.same_bits = False
            for outcome in self._afresh:
                shelf.keep(outcome)
            self._extremes(again, record_of(calculation, shelf))
        if self._request.independent:
            self._independent([self._evaluated[at] for at in sorted(self._evaluated)])
        verdict.again = again

    def _attempt(self, task: Task) -> Outcome:
        calculation = self._calculation
        name = calculation.plan.study.scenarios[task.position].id
        usual = trace_files(f"trace/{task.position + 1:04}")
        files = self._folder.layout["traces"].get(name, usual)
        stored = self._stored_trace(name, files)
        attempt, afresh = calculation.replay(
            task, stored, self._failures.get(name, ""), self._progress
        )
        if attempt.result and attempt.status.done:
            self._evaluated[task.position] = attempt.result
            findings = [*attempt.so_far.findings, *self._unused]
            consulted = [
                *attempt.so_far.consulted,
                *(self._withheld.tables if self._withheld else ()),
            ]
            so_far = replace(attempt.so_far, findings=findings, consulted=consulted)
            check = TraceCheck(calculation.rules, attempt.result.trace, list(files), self._found)
            attempt = replace(attempt, so_far=so_far)
            if stored:
                check.bit_for_bit(stored)
            if afresh:
                check.within_tolerance(afresh.trace, calculation.inputs.process)
                self._afresh.append(outcome_of(calculation, task, replace(attempt, result=afresh)))
            if self._verdict.reference and not task.gap:
                trace = self._evaluated[task.position].trace
                self._verdict.reference.scenario(task.position, trace, check, self._progress)
        return outcome_of(calculation, task, attempt)

    def _stored_trace(self, scenario: str, files: list[str]) -> Trace | None:
        """What is missing, the seal or the manifest's layout reports."""
        if scenario not in self._folder.layout["traces"] or not all(map(self._folder.has, files)):
            return None
        try:
            return self._folder.trace(scenario)
        except UnsafeFolderError:
            raise
        except InputError:
            self._found.add(files[0], f"{scenario}: this file or {files[1]} is damaged")
            return None

    def _results(self, again: Record) -> None:
        read = {n: read_result(self._folder, n, f, self._found) for n, f in again.frames.items()}
        stored = {name: frame for name, frame in read.items() if frame is not None}
        due = with_stored_choice(again.about, again.frames, stored)
        if self._withheld and (findings := stored.get("findings")) is not None:
            stored["findings"] = less_remarks_on_grids(findings, due["findings"], again.rules)
        for name, frame in stored.items():
            allowed = tolerance.MW if name in _solved(again) else 0
            compare_rows(name, frame, due[name], allowed, self._found)

    def _extremes(self, again: Record, afresh: Record) -> None:
        """An exchange moves by many times the flow that limits it, so it is held on its own."""
        for name in _solved(again):
            compare_rows(name, again.frames[name], afresh.frames[name], tolerance.MW, self._found)

    def _independent(self, results: list[Evaluated]) -> None:
        from flowledger.analysis.verify.independent import Independent

        sample, calculation = self._request.sample, self._calculation
        most = None if sample is None else -(-sample // len(results))
        seed = self._folder.manifest["digest"].encode(errors="replace").hex()
        second = Independent(calculation.rules, calculation.inputs.process, most, seed, self._found)
        for done, result in enumerate(results):
            self._progress(f"Independent check of {result.trace.scenario}", done / len(results))
            second.scenario(result)
        self._verdict.coverage = second.coverage


def _solved(record: Record) -> list[str]:
    """The results whose numbers come from linear programmes."""
    return [name for name in record.frames if name in ("maxbex", "net_positions")]
