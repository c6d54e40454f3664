"""The commands that compare: two runs, several versions, or the values of a parameter."""

from __future__ import annotations

import itertools
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from flowledger.cli import options as shared
from flowledger.cli.console import progress, say, tell
from flowledger.errors import InputError
from flowledger.runs.output import check_target, whole_folder

if TYPE_CHECKING:
    from flowledger.runs.calculation import Plan, Progress
    from flowledger.runs.record import Record

PAGE = "index.html"
ALL_PAIRS = 4  # with more versions than this, each is compared with the next and with the first

Slices = Annotated[
    list[str] | None,
    Option("--slice", metavar="A:B,C:D", help="Two borders to slice the domain along. Repeats."),
]


def compare(
    run_a: Annotated[Path, Argument(metavar="RUN_A", help="The run to start from.")],
    run_b: Annotated[Path, Argument(metavar="RUN_B", help="The run to compare with it.")],
    out: shared.Out,
    slices: Slices = None,
    force: shared.Force = False,
) -> None:
    """Show what changed between two runs, and which rule or input caused it."""
    from flowledger.analysis.compare import comparison
    from flowledger.render.comparison import runs, words
    from flowledger.runs.folder import Folder

    folders = [run_a, run_b]
    _check_outside(out, folders)
    check_target(out, force, folders)
    a, b = (Folder(folder).record() for folder in folders)
    for record, folder in zip((a, b), folders, strict=True):
        comparison.check_comparable(record, str(folder))
    names = words.run_names([a, b], [folder.resolve().name for folder in folders])
    with progress() as report, whole_folder(out, force, folders) as new:
        found = comparison.compare(a, b, report)
        runs.write_comparison(new, found, names, slices or ())
    say("\n".join([*words.finding(found, names), *_sampling(found.sampled), str(out / PAGE)]))


def _check_outside(out: Path, folders: list[Path]) -> None:
    for folder in folders:
        if out.resolve().parent.is_relative_to(folder.resolve()):
            cause = f"this is inside {folder}, whose seal a new file would break."
            raise InputError(str(out), cause, "Choose a folder beside it.")


def _sampling(causes: int) -> list[str]:
    return [f"With {causes} causes, their shares are estimated from a sample of orders."] * bool(
        causes
    )


def versions(
    study: shared.StudyPath,
    out: shared.Out,
    methodologies: Annotated[
        list[str] | None,
        Option(
            "--methodology",
            metavar="M",
            help="A version, or an amendment on its base. Repeats. By default all that can run.",
        ),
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

    check_target(out, force, [study])
    wanted = methodologies or _covering(load_study(study).timeframe)
    if len(set(wanted)) < 2:
        raise InputError("--methodology", "there is only one version to run.", "Name two or more.")
    records: dict[str, Record] = {}
    skipped: dict[str, InputError] = {}
    inputs = [study, *(Path(each) for each in methodologies or () if Path(each).exists())]
    with progress() as report, whole_folder(out, force, inputs) as new:
        for done, version in enumerate(dict.fromkeys(wanted)):
            report(f"Running {version}", done / len(wanted))
            try:
                name, record = _run(_plan(study, version, settings, cache), new, jobs, out)
                records[name] = record
            except InputError as error:
                if methodologies:
                    raise InputError(
                        error.place, f"under {version}: {error.cause}", error.remedy
                    ) from error
                skipped[version] = error
        if len(records) < 2:
            version, last = [*skipped.items()][-1]
            raise InputError(last.place, f"under {version}: {last.cause}", last.remedy)
        names = words.run_names([*records.values()], [*records])
        pairs = _compare_pairs(new, records, names, slices or [], report)
        reasons = {version: str(error).replace("\n", " ") for version, error in skipped.items()}
        text = runs.versions_page(records, names, pairs, reasons, slices or ())
        (new / PAGE).write_text(text, encoding="utf-8")
    for version, reason in reasons.items():
        tell(f"warning: {version} is left out: {reason}")
    for pair in (pair for pair in pairs if pair["step"]):
        say("\n".join([*pair["finding"], *_sampling(pair["sampled"]), ""]))
    say(str(out / PAGE))


def _covering(timeframe: str) -> list[str]:
    """The installed versions that compute a RAM for the time frame."""
    from flowledger.rules import catalogue
    from flowledger.rules.compile import build
    from flowledger.rules.model import CALCULATION

    known = {n: build(catalogue.gather(catalogue.Wanted(n))) for n in catalogue.versions()}
    return [
        name
        for name, rules in known.items()
        if timeframe in rules.head["timeframes"]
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


def sweep(
    study: shared.StudyPath,
    vary: Annotated[
        str, Option(metavar="NAME=FROM..TO", help="A parameter's range, or its values: NAME=A,B,C.")
    ],
    out: shared.Out,
    steps: Annotated[int, Option(min=2, max=101, help="Values in a range, with both ends.")] = 5,
    methodology: shared.Methodology = None,
    amendments: shared.Amendments = None,
    without: shared.Without = None,
    settings: shared.Settings = None,
    jobs: shared.Jobs = 1,
    cache: shared.Cache = True,
    force: shared.Force = False,
) -> None:
    """Run a study at several values of a parameter, and plot the result."""
    from flowledger.analysis.compare import sweep as sweeps
    from flowledger.render.comparison.sweep import finding, write_sweep
    from flowledger.rules.compile import build

    check_target(out, force, [study])
    plan = shared.plan(study, methodology, amendments, without, settings, cache)
    variation = sweeps.read_variation(build(plan.sources), vary, steps)
    with progress() as report:
        found = sweeps.sweep(plan, variation, jobs, report)
    with whole_folder(out, force, [study, *found.inputs]) as new:
        write_sweep(new, found)
    for message in found.findings["message"].unique()[:5]:
        tell(f"warning: {message}")
    say("\n".join([*finding(found), str(out / PAGE)]))


COMMANDS = [compare, versions, sweep]
