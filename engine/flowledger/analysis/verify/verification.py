"""One verification: the seal, then each scenario, then the result files and the manifest."""

from __future__ import annotations

import tempfile
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, cast

from flowledger.analysis.verify import hashes
from flowledger.analysis.verify.differences import Differences
from flowledger.analysis.verify.domains import StoredChoice
from flowledger.analysis.verify.files import Results, recorded_findings
from flowledger.analysis.verify.reference import Reference
from flowledger.analysis.verify.replay import Recalculation
from flowledger.analysis.verify.stored import as_accepted, stored_plan
from flowledger.analysis.verify.traces import TraceCheck
from flowledger.analysis.verify.withheld import Withheld
from flowledger.errors import InputError
from flowledger.runs.driver.journal import Journal
from flowledger.runs.driver.parts import outcome_of
from flowledger.runs.driver.schedule import Schedule
from flowledger.runs.folder import WITHHELD, Folder
from flowledger.runs.network.grids import Grids
from flowledger.runs.record import Record, UnsafeFolderError
from flowledger.runs.results.about import made_with
from flowledger.runs.results.assembly import Assembly
from flowledger.runs.scenario import Attempt, Evaluated
from flowledger.runs.tasks import Outcome, Part, Progress, Status, Task, silent
from flowledger.runs.trace import Trace
from flowledger.runs.tracefile import trace_files

if TYPE_CHECKING:
    from flowledger.analysis.verify.independent import Coverage, Independent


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
    """`again` is the recomputed run, less its rows and traces; none if its inputs allow none.

    Its traces had so many `values`, of these `quantities`.
    """

    folder: Folder
    differences: Differences
    seal_faults: int = 0
    again: Record | None = None
    grids: Grids | None = None
    same_bits: bool = True
    coverage: Coverage | None = None
    reference: Reference | None = None
    values: int = 0
    quantities: set[str] = field(default_factory=set)


def verify(path: Path, request: Request, progress: Progress = lambda *_: None) -> Verdict:
    """Raises only for what is no run folder, or is unsafe. Anything else is a difference."""
    digest = None if request.digest is None else hashes.read_digest(request.digest)
    folder = Folder(path, sealed=False)
    releases = {about["product"]["version"] for about in (folder.about, made_with())}
    found = Differences(request.most_listed, other_release=len(releases) > 1)
    if request.reference and WITHHELD in folder.manifest:
        cause = "the run is sealed without its grid models, so nothing can be solved again."
        raise InputError("--solver", cause, "Leave it out, or get the whole run.")
    intact = hashes.check_files(folder, found)
    hashes.check_digests(folder, digest, found)
    verdict = Verdict(folder, found, seal_faults=len(found))
    try:
        with tempfile.TemporaryDirectory(prefix="flowledger-") as scratch:
            _Verification(verdict, request, intact, progress).run(Path(scratch))
    except UnsafeFolderError:
        raise
    except MemoryError as error:
        cause = "recomputing this run takes more memory than there is."
        raise InputError(str(path), cause, "If you trust it, use a larger machine.") from error
    except OSError as error:
        cause = f"the recomputed rows cannot be kept in a temporary folder: {error.strerror}."
        raise InputError(str(path), cause, "Make room, or name a folder in TMPDIR.") from error
    except InputError as error:
        found.add_refusal("inputs", "the run cannot be recomputed", error)
    return verdict


def _keep(journal: Journal, position: int, part: Part | None) -> None:
    journal.keep(Outcome(position, Status(done=True), part=part))


class _Verification:
    """Each scenario's trace is checked and let go. Its rows wait on disk for the result files."""

    def __init__(
        self, verdict: Verdict, request: Request, intact: Collection[str], progress: Progress
    ) -> None:
        self._verdict = verdict
        self._progress = progress
        self._folder, self._found = verdict.folder, verdict.differences
        plan = stored_plan(self._folder, intact)
        self._recorded = recorded_findings(self._folder)
        plan = as_accepted(plan, self._recorded)
        self._withheld = Withheld(self._folder) if WITHHELD in self._folder.manifest else None
        self._calculation = Recalculation(plan, self._withheld)
        self._ids = [scenario.id for scenario in plan.study.scenarios]
        self._failures = {s["id"]: s.get("failure", "") for s in self._folder.about["scenarios"]}
        self._moved: set[int] = set()  # the scenarios whose procedures give other bits here
        self._second = self._independent(request.sample) if request.independent else None
        if request.reference:
            verdict.reference = Reference(plan)

    def _independent(self, sample: int | None) -> Independent:
        from flowledger.analysis.verify.independent import Independent

        most, inputs = (
            None if sample is None else -(-sample // len(self._ids)),
            self._calculation.inputs,
        )
        seed = self._folder.manifest["digest"].encode(errors="replace").hex()
        return Independent(inputs.rules, inputs.process, most, seed, self._found)

    def run(self, scratch: Path) -> None:
        calculation, verdict = self._calculation, self._verdict
        verdict.grids = calculation.grids
        (scratch / "afresh").mkdir()
        shelf, afresh = (Journal(own, self._trace) for own in (scratch, scratch / "afresh"))
        Schedule(calculation, shelf, partial(map, partial(self._attempt, afresh))).run()
        results = Results(self._folder, calculation.inputs, self._found, scratch)
        assembly = self._as_chosen(shelf, scratch)
        results.against_stored(assembly.pieces())
        again = assembly.record(results.headers, cast(dict[str, Trace], dict.fromkeys(self._ids)))
        again = replace(again, about={**again.about, "overrides": self._folder.about["overrides"]})
        hashes.check_account(self._folder, again, self._found)
        if self._moved:
            verdict.same_bits = False
            shelves = [afresh if at in self._moved else shelf for at in range(len(self._ids))]

            def parts() -> Iterable[Part]:
                return (own.part(at) for at, own in enumerate(shelves))

            results.against_afresh(
                Assembly(calculation, parts, silent, scratch / "afresh").pieces()
            )
        verdict.coverage = self._second.coverage if self._second else None
        verdict.again = again

    def _as_chosen(self, shelf: Journal, scratch: Path) -> Assembly:
        """With the run's own choice among equal rows of a domain."""
        choice = StoredChoice(self._folder, self._recorded, self._ids)
        positions = range(len(self._ids))
        if self._calculation.inputs.process.domain.get("scope") == "scenario":
            for at in positions:
                if (chosen := choice.in_scenario(at, part := shelf.part(at))) is not part:
                    _keep(shelf, at, chosen)
        parts = partial(map, shelf.part, positions)
        union = partial(choice.union, parts)
        return Assembly(self._calculation, parts, self._progress, scratch, union)

    def _files(self, position: int) -> list[str]:
        usual = trace_files(f"trace/{position + 1:04}")
        return list(self._folder.layout["traces"].get(self._ids[position], usual))

    def _replay(
        self, task: Task, found: Differences
    ) -> tuple[Trace | None, Attempt, Evaluated | None]:
        name = self._ids[task.position]
        stored = self._stored_trace(name, self._files(task.position), found)
        failure = self._failures.get(name, "")
        return stored, *self._calculation.replay(task, stored, failure, self._progress)

    def _trace(self, task: Task) -> Trace:
        result = self._replay(task, Differences())[1].result
        assert result is not None
        return result.trace

    def _attempt(self, moved: Journal, task: Task) -> Outcome:
        calculation, verdict = self._calculation, self._verdict
        stored, attempt, afresh = self._replay(task, self._found)
        if not ((result := attempt.result) and attempt.status.done):
            return replace(outcome_of(calculation, task, attempt), trace=None)
        consulted = [*attempt.so_far.consulted, *(self._withheld.tables if self._withheld else ())]
        attempt = replace(attempt, so_far=replace(attempt.so_far, consulted=consulted))
        check = TraceCheck(calculation.rules, result.trace, self._files(task.position), self._found)
        verdict.values += sum(values.size for values in result.trace.values.values())
        verdict.quantities.update(result.trace.values)
        if stored:
            check.bit_for_bit(stored)
        if afresh:
            check.within_tolerance(afresh.trace, calculation.inputs.process)
            other = outcome_of(calculation, task, replace(attempt, result=afresh))
            _keep(moved, task.position, other.part)
            self._moved.add(task.position)
        if verdict.reference and not task.gap:
            verdict.reference.scenario(task.position, result.trace, check, self._progress)
        if self._second:
            share = task.position / len(self._ids)
            self._progress(f"Independent check of {result.trace.scenario}", share)
            self._second.scenario(result)
        return replace(outcome_of(calculation, task, attempt), trace=None, earlier=task.earlier)

    def _stored_trace(self, scenario: str, files: list[str], found: Differences) -> Trace | None:
        """What is missing, the seal or the manifest's layout reports."""
        if scenario not in self._folder.layout["traces"] or not all(map(self._folder.has, files)):
            return None
        try:
            return self._folder.trace(scenario)
        except UnsafeFolderError:
            raise
        except InputError:
            found.add(files[0], f"{scenario}: this file or {files[1]} is damaged")
            return None
