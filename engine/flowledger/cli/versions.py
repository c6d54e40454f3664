"""`flowledger versions`: one study under several versions, compared on one page."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from flowledger.cli import options as shared
from flowledger.cli.compare import PAGE, Slices, sampling
from flowledger.cli.console import progress, say, tell
from flowledger.errors import InputError
from flowledger.runs.output import check_target, whole_folder

if TYPE_CHECKING:
    from flowledger.runs.calculation import Plan, Progress
    from flowledger.runs.record import Record
    from flowledger.study.definition import Study

ALL_PAIRS = 4  # with more versions than this, each is compared with the next and with the first
_METHODOLOGY = "A version, or an amendment on its base. Repeats. By default all that can run."


def versions(
    study: shared.StudyPath,
    out: shared.Out,
    methodologies: Annotated[
        list[str] | None, Option("--methodology", metavar="M", help=_METHODOLOGY)
    ] = None,
    bids: Annotated[
        Path | None, Option(metavar="FILE", help="Bids to clear on each version's domain.")
    ] = None,
    settings: shared.Settings = None,
    slices: Slices = None,
    jobs: shared.Jobs = 1,
    cache: shared.Cache = True,
    force: shared.Force = False,
) -> None:
    """Run a study under several versions, and compare them on one page."""
    from flowledger.render.comparison import runs, words
    from flowledger.study.definition import load_study

    inputs = [study, *filter(Path.exists, map(Path, methodologies or ())), *filter(None, [bids])]
    check_target(out, force, inputs)
    wanted = list(dict.fromkeys(methodologies or _covering(load_study(study))))
    with progress() as report, whole_folder(out, force, inputs) as new:
        records, skipped = _run_each(
            wanted,
            lambda version: _run(_plan(study, version, settings, cache), new, jobs, out),
            report,
            may_skip=not methodologies,
        )
        names = words.run_names([*records.values()], [*records])
        auctions = _auctions(new, records, names, bids) if bids else []
        pairs = _compare_pairs(new, records, names, slices or [], report)
        text = runs.versions_page(records, names, pairs, skipped, slices or (), auctions)
        (new / PAGE).write_text(text, encoding="utf-8")
    for version, reason in skipped.items():
        tell(f"warning: {version} is left out: {reason}")
    for pair in (pair for pair in pairs if pair["step"]):
        say("\n".join([*pair["finding"], *sampling(pair["sampled"]), ""]))
    say(str(out / PAGE))


def _run_each(
    wanted: list[str], run: Callable[[str], tuple[str, Record]], report: Progress, may_skip: bool
) -> tuple[dict[str, Record], dict[str, str]]:
    """The runs by their folders, and why each other version refused the study."""
    if len(wanted) < 2:
        raise InputError("--methodology", "a comparison takes two versions.", "Name two or more.")
    records, skipped = {}, {}
    for done, version in enumerate(wanted):
        report(f"Running {version}", done / len(wanted))
        try:
            name, record = run(version)
            records[name] = record
        except InputError as error:
            skipped[version] = str(error).replace("\n", " ")
            if not may_skip or len(wanted) - len(skipped) < 2:
                raise _under(version, error) from error
    return records, skipped


def _under(version: str, error: InputError) -> InputError:
    return InputError(error.place, f"under {version}: {error.cause}", error.remedy)


def _auctions(folder: Path, records: dict[str, Record], names: list[str], bids: Path) -> list[Any]:
    """Each version's result by border, which `auctions.csv` has too."""
    import pandas as pd

    from flowledger.auctions.comparison import auction_overview
    from flowledger.tabular import write_csv

    found = []
    for name, record in zip(names, records.values(), strict=True):
        try:
            found.append(auction_overview(record, bids))
        except InputError as error:
            raise _under(name, error) from error
    table = pd.concat(found, keys=names, names=["version"]).reset_index("version")
    write_csv(folder / "auctions.csv", table)
    return found


def _covering(study: Study) -> list[str]:
    """The installed versions that compute a RAM for its time frame, and are texts of the law."""
    from flowledger.analysis.published.layout import kinds
    from flowledger.rules import catalogue
    from flowledger.rules.compile import build
    from flowledger.rules.model import CALCULATION

    published = {kind.methodology for kind in kinds()} - {study.fields.text("methodology")}
    names = [name for name in catalogue.versions() if name not in published]
    known = {name: build(catalogue.gather(catalogue.Wanted(name))) for name in names}
    return [
        name
        for name, rules in known.items()
        if study.timeframe in rules.head["timeframes"]
        and CALCULATION in rules.processes
        and "ram" in rules.processes[CALCULATION].files.get("cnecs", ())
    ]


def _plan(study: Path, version: str, settings: list[str] | None, cache: bool) -> Plan:
    from flowledger.rules import catalogue

    if not catalogue.is_amendment(wanted := catalogue.Wanted(version)):
        return shared.plan(study, version, None, None, settings, cache)
    _, base, needed = catalogue.base_of(wanted)
    return shared.plan(
        study, base.text, [*(n.text for n in needed), version], None, settings, cache
    )


def _run(plan: Plan, folder: Path, jobs: int, out: Path) -> tuple[str, Record]:
    """The run's folder name, and the run as read back from it, so that it leaves the memory."""
    from flowledger.analysis.compare.comparison import check_comparable
    from flowledger.render.comparison.words import rules_name
    from flowledger.runs.calculation import calculate
    from flowledger.runs.folder import Folder, save

    record = calculate(plan, jobs)
    check_comparable(record, plan.study.file.label)
    check_target(out, True, [file.path for file in record.inputs.values()])
    plain = re.sub(r" \(.*?\)", "", rules_name(record.rules))
    stem = re.sub(r"[^A-Za-z0-9]+", "-", plain).strip("-").lower()[:80] or "run"
    free = (f"{stem}-{number}" if number > 1 else stem for number in itertools.count(1))
    name = next(name for name in free if not (folder / name).exists())
    save(record, folder / name)
    return name, Folder(folder / name).record()


def _compare_pairs(
    folder: Path, records: dict[str, Record], names: list[str], slices: list[str], report: Progress
) -> list[dict[str, Any]]:
    """Each version against the next comes first."""
    from flowledger.analysis.compare import comparison
    from flowledger.analysis.rulediff import diff
    from flowledger.render.comparison import rulesets, runs

    folders, found = list(records), []
    pairs = sorted(itertools.combinations(range(len(folders)), 2), key=lambda at: at[1] - at[0])
    pairs = [(a, b) for a, b in pairs if len(folders) <= ALL_PAIRS or a in (0, b - 1)]
    for done, (a, b) in enumerate(pairs):
        report(f"Comparing {folders[a]} with {folders[b]}", done / len(pairs))
        compared = comparison.compare(records[folders[a]], records[folders[b]])
        own = folder / f"{folders[a]}_to_{folders[b]}"
        summary = runs.write_comparison(own, compared, [names[a], names[b]], slices)
        rules = rulesets.diff_page(diff(compared.a.rules, compared.b.rules))
        (own / "rules.html").write_text(rules, encoding="utf-8")
        found.append(summary | {"folder": own.name, "step": b == a + 1})
    return found


COMMANDS = [versions]
