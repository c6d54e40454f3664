"""Writes a report's folder: the page, the PDF or the workbook, and the data files."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from flowledger.errors import InputError
from flowledger.render.pages import count
from flowledger.render.reports import pdf
from flowledger.render.reports.content import Content, Progress, gather
from flowledger.render.reports.outline import Outline, paragraph, version_label
from flowledger.render.reports.privacy import Privacy, Withholding
from flowledger.render.reports.run import Run
from flowledger.render.reports.sheets import write_workbook
from flowledger.render.reports.standing import MISSING, PARTLY
from flowledger.render.reports.table import Table, key
from flowledger.render.reports.values import Additions, scenarios
from flowledger.render.reports.webpage import about, report_page
from flowledger.rules.model import Entry, RuleSet
from flowledger.runs.output import whole_folder
from flowledger.tabular import write_csv

FILES = {"html": "index.html", "pdf": "report.pdf", "xlsx": "report.xlsx"}
DERIVATION = "derivation"


@dataclass(frozen=True)
class Target:
    """`inputs` are what the work reads, which replacing the folder must not remove."""

    folder: Path
    format: str = "html"
    force: bool = False
    templates: Path | None = None
    key: Path | None = None
    inputs: Sequence[Path] = ()


@dataclass
class Written:
    """`lines` are pairs of a label and its text, for the one who asked."""

    file: Path
    lines: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def write_report(
    outline: Outline,
    runs: Sequence[Run],
    additions: Additions,
    privacy: Privacy,
    target: Target,
    progress: Progress,
) -> Written:
    if (outline.kind, target.format) == (DERIVATION, "xlsx"):
        return _write_live_workbook(outline, runs, privacy, target)
    chromium = pdf.find_chromium() if target.format == "pdf" else ""
    content = gather(outline, runs, privacy, additions, progress)
    written, key_file = _account(content, target), _key_file(content, target)
    with whole_folder(target.folder, target.force, target.inputs) as folder:
        tables = content.tables.values()
        if target.format == "xlsx":
            write_workbook(folder / FILES["xlsx"], _heading(content), [_contents(content), *tables])
        else:
            _write_page(report_page(content, target.templates, bool(chromium)), folder, chromium)
        _write_data(folder, [_contents(content), *tables])
        if key_file:
            _write_key(content.withholding.regulators_key(), key_file)
            written.lines.append(("Key", f"{key_file}, for the regulators only"))
    return written


def write_methodology(
    rules: RuleSet, settings: Mapping[str, Any] | None, target: Target
) -> Written:
    from flowledger.render.reports.methodology import methodology_page, methodology_tables

    chromium = pdf.find_chromium() if target.format == "pdf" else ""
    tables = methodology_tables(rules, settings)
    with whole_folder(target.folder, target.force, target.inputs) as folder:
        if target.format == "xlsx":
            write_workbook(folder / FILES["xlsx"], [f"Methodology {version_label(rules)}"], tables)
        else:
            _write_page(methodology_page(rules, settings, target.templates), folder, chromium)
        _write_data(folder, tables)
    return Written(target.folder / FILES[target.format], [("Rules", version_label(rules))])


def _write_live_workbook(
    outline: Outline, runs: Sequence[Run], privacy: Privacy, target: Target
) -> Written:
    from flowledger.render.workbook import write_derivation

    if len(runs) > 1:
        raise InputError("--format", "a workbook derives one run.", "Give one run at a time.")
    withholding = Withholding(outline, runs, Privacy(real_names=True))
    for stored in scenarios(runs[0]):
        withholding.add(stored)
    withholding.settle()
    if withholding.exposed and not privacy.real_names:
        cause = (
            f"the workbook would show the withheld names of {count(withholding.exposed, 'CNEC')}."
        )
        raise InputError(
            "--format", cause, "For a regulator, give `--real-names`; or else ask for HTML."
        )
    with whole_folder(target.folder, target.force, target.inputs) as folder:
        write_derivation(runs[0].record, folder / f"{DERIVATION}.xlsx")
    return Written(
        target.folder / f"{DERIVATION}.xlsx", [("Rules", version_label(runs[0].record.rules))]
    )


def _write_page(page: str, folder: Path, chromium: str) -> None:
    if chromium:
        pdf.write_pdf(page, folder / FILES["pdf"], chromium)
    else:
        (folder / FILES["html"]).write_bytes(page.encode())


def _write_data(folder: Path, tables: Iterable[Table]) -> None:
    for table in tables:
        for at, piece in enumerate(table.pieces()):
            write_csv(folder / f"{table.name}.csv", piece, append=at > 0)


def _contents(content: Content) -> Table:
    rows = [
        {
            "source": each.item.citation,
            "item": each.item.title,
            "status": each.status,
            "files": ", ".join(f"{table.name}.csv" for table in content.part_of(each.item).tables),
            "remarks": content.withholding.text(" ".join(each.remarks)),
        }
        for each in content.standings
    ]
    return Table("contents", [*map(key, rows[0])], pd.DataFrame(rows))


def _heading(content: Content) -> list[str]:
    said = about(content)
    lines = [f"Report: {said['kind']}"]
    if said["exposed"]:
        lines.append("Not for publication: it shows names that are withheld.")
    if said["lender"]:
        lines.append(f"The run's version does not ask for it. The items are {said['lender']}'s.")
    for run in said["runs"]:
        fallback = f", as a fallback: {run['fallback']}" * bool(run["fallback"])
        lines.append("{name} ({timeframe}, {period}) under {version}".format(**run) + fallback)
    return lines + [each["text"] for each in said["sentences"]]


def _account(content: Content, target: Target) -> Written:
    written = Written(target.folder / FILES[target.format], warnings=content.withholding.warnings())
    outline, withholding = content.outline, content.withholding
    lent = ", which the run's own version does not ask for" * outline.is_borrowed
    items = count(len(content.standings), "item")
    written.lines.append(("Items", f"{items} of {outline.law.rules.label}{lent}"))
    written.lines += [("Note" if each.warns else "Says", each.text) for each in content.sentences]
    written.warnings += [w for table in content.additions.tables.values() for w in table.warnings]
    for status in (MISSING, PARTLY):
        written.lines += [
            (status.capitalize(), _cited(each.item))
            for each in content.standings
            if each.status == status
        ]
    written.lines += [("Lapsed", f"{_cited(item)}, with {by}") for item, by in outline.lapsed]
    if withholding.veil:
        written.lines.append(("Withheld", count(len(withholding.veil.hidden), "CNEC")))
    if withholding.exposed:
        written.warnings.append("The report shows withheld names. It is not for publication.")
    return written


def _cited(item: Entry) -> str:
    return f"{paragraph(item)} {item.title}".strip()


def _key_file(content: Content, target: Target) -> Path | None:
    """Beside the folder and never in it, so that publishing the folder whole is safe."""
    folder = target.folder.resolve()
    if target.key is None and not content.withholding.veil:
        return None
    path = target.key or folder.with_name(f"{folder.name}-key.csv")
    if path.resolve().is_relative_to(folder) or folder.is_relative_to(path.resolve()):
        cause = "the key would be in the folder that is handed out."
        raise InputError(str(path), cause, "Give `--key` a file outside it.")
    if path.is_dir() or any(path.resolve().is_relative_to(p.resolve()) for p in target.inputs):
        raise InputError(str(path), "the key cannot take this place.", "Give `--key` a new file.")
    if os.path.lexists(path) and not target.force:
        remedy = "Give `--key` another file, or `--force` to replace it."
        raise InputError(str(path), "the key's file already exists.", remedy)
    return path


def _write_key(frame: Any, path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".flowledger-", dir=path.parent) as scratch:
            draft = Path(scratch) / "key.csv"
            draft.touch(mode=0o600)
            write_csv(draft, frame)
            draft.replace(path)
    except OSError as error:
        cause = f"the key cannot be written: {error.strerror or error}."
        raise InputError(str(path), cause, "Check the path and its permissions.") from error
