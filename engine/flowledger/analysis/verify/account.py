"""What a verification covered, and what it did not, in a few lines."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from flowledger.analysis.verify import tolerance
from flowledger.analysis.verify.installed import against_installed
from flowledger.analysis.verify.verification import Request, Verdict
from flowledger.errors import listing
from flowledger.rules.compile import signature
from flowledger.runs.folder import WITHHELD, digest_of
from flowledger.runs.record import Record

_Lines = Iterator[tuple[str, str]]
_MOST_ROUNDED = 10


def account(verdict: Verdict, request: Request) -> _Lines:
    """Pairs of a label and its text."""
    manifest, again = verdict.folder.manifest, verdict.again
    if again:
        study = again.about["study"]
        yield "Study", f"{study['name']} ({study['timeframe']}, {study['period']})".strip()
        names = [again.rules.label, *(amendment.label for amendment in again.rules.amendments)]
        yield "Rules", f"{', '.join(names)}, as stored in the folder"
        yield "Installed", against_installed(again.rules.sources, verdict.folder.path)
        if fallback := again.about.get("fallback"):
            basis = fallback.get("basis")
            start = f"; its basis, digest {basis['digest']}, is verified apart" if basis else ""
            yield "Fallback", f"{fallback['reason']}{start}"
        if failed := [each["id"] for each in again.about["scenarios"] if "failure" in each]:
            taken = "their failure is taken as the manifest has it"
            how = taken if WITHHELD in manifest else "each fails here too"
            yield "Fallback", f"in {listing(failed)}; {how}"
    whole = f"{len(manifest['files']) + 1} files intact"
    yield "Seal", "broken" if verdict.seal_faults else whole
    yield "Digest", digest_of(manifest)
    if WITHHELD in manifest:
        yield "Whole run", manifest[WITHHELD]["digest"]
    if not verdict.seal_faults:
        unchecked = "not compared; give the publisher's digest with --digest"
        yield "Published", "the digest matches" if request.digest else unchecked
    if again:
        yield from _recomputed(verdict, again)
    yield from _independent(verdict, request)


def differ(count: int) -> str:
    return f"NOT verified: {count:,} difference{'s' * (count > 1)}."


def conclusion(verdict: Verdict) -> str:
    if verdict.differences:
        return differ(len(verdict.differences))
    if WITHHELD in verdict.folder.manifest:
        return "Verified from the flows onward. The run is sealed without its grid models."
    return "Verified."


def _recomputed(verdict: Verdict, again: Record) -> _Lines:
    files = ", ".join(f"{name}.csv" for name in again.frames)
    yield "Recomputed", f"{verdict.values:,} values of the trace, and {files}"
    if WITHHELD in verdict.folder.manifest:
        yield "Load flows", "NOT checked: flows, voltages and PTDFs are taken as the trace has them"
    elif verdict.grids is None or not verdict.grids.files:
        yield "Load flows", "none: the run has no grid model, and its flows are inputs"
    elif verdict.same_bits:
        yield "Load flows", "run again on the stored grid models, with the same bits"
    else:
        limits = f"{tolerance.MW:g} MW, {tolerance.KV:g} kV and {tolerance.OTHER:g} of a PTDF"
        yield "Load flows", f"run again on the stored grid models, and held to {limits}"
    if others := _other_procedures(again, verdict.quantities):
        held = "with the same bits" if verdict.same_bits else f"and held to {tolerance.MW:g} MW"
        yield "Procedures", f"{', '.join(others)}: run again, {held}"
    if verdict.reference and verdict.grids and verdict.grids.files:
        yield "Reference", verdict.reference.account()
    made, here = (_releases(about) for about in (verdict.folder.about, again.about))
    for name in sorted(made):
        if made[name] != here.get(name, made[name]):
            yield "Release", f"made with {name} {made[name]}, verified with {here[name]}"
    if words := verdict.differences.words:
        places = f"{len(words):,} place{'s' * (len(words) > 1)}"
        yield "Wording", f"this release has other words in {places}, which does not count:"
        yield from (("", line) for line in words.lines())


def _other_procedures(again: Record, names: set[str]) -> list[str]:
    """Those that need no grid, such as linear programmes."""
    given = (again.rules.quantities[name] for name in names)
    calls = {each.entry.name: each.entry for each in given if each.kind == "output"}
    return sorted(name for name, entry in calls.items() if not signature(entry).get("needs_grid"))


def _releases(about: Mapping[str, Any]) -> dict[str, str]:
    return {**about.get("libraries", {}), "flowledger": about["product"]["version"]}


def _independent(verdict: Verdict, request: Request) -> _Lines:
    if (coverage := verdict.coverage) is None:
        return
    share = f"all {coverage.values:,} values"
    if coverage.evaluated < coverage.values:
        share = f"{coverage.evaluated:,} of {coverage.values:,} values (--sample 0 takes all)"
    yield "Independent", f"{len(coverage.formulas)} formulas and checks in sympy, on {share}"
    listed = coverage.rounded[: request.most_listed and _MOST_ROUNDED]
    yield from (("Rounding decides", text) for text in listed)
    if rest := len(coverage.rounded) - len(listed):
        yield "Rounding decides", f"and {rest:,} more"
