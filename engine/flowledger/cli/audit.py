"""The commands that read and write domains in the layout that JAO publishes."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from flowledger.cli import options as shared
from flowledger.cli.console import say, tell
from flowledger.errors import InputError, suggest
from flowledger.runs.output import check_target, whole_folder

if TYPE_CHECKING:
    from flowledger.analysis.published.publication import Publication
    from flowledger.rules.model import RuleSet

Sheet = Annotated[str | None, Option(help="The workbook's sheet.")]
Encoding = Annotated[str | None, Option(help="The file's encoding, such as cp1250.")]
Decimal = Annotated[str | None, Option(help="The decimal mark: a point or a comma.")]
DateOrder = Annotated[str | None, Option(help="dmy or mdy, for a date such as 03/04/2027.")]
TimeZone = Annotated[str | None, Option(help="The zone of times that have no offset.")]


def audit(
    file: Annotated[Path, Argument(metavar="FILE", help="A domain that JAO published.")],
    out: shared.Out,
    methodology: shared.Methodology = None,
    amendments: shared.Amendments = None,
    settings: shared.Settings = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    time_zone: TimeZone = None,
    force: shared.Force = False,
) -> None:
    """Recompute a JAO publication, and list what does not follow from the rules."""
    from flowledger.analysis.published.audit import audit as carry_out
    from flowledger.render.audit import audit_page, audit_summary
    from flowledger.render.summary import aligned
    from flowledger.tabular import write_csv

    check_target(out, force, [file])
    reading = _reading(sheet, encoding, decimal, date_order, time_zone)
    publication, rules = _read([file], reading, methodology, amendments or [])
    found = carry_out(publication, rules, shared.pairs(settings, "--set"))
    with whole_folder(out, force, [file]) as folder:
        write_csv(folder / "audit.csv", found.table())
        write_csv(folder / "margins.csv", found.margins())
        (folder / "index.html").write_bytes(audit_page(found, file).encode())
    for note in found.notes:
        tell(f"warning: {note}")
    say(aligned([*audit_summary(found), ("Files", f"{out}: index.html, audit.csv, margins.csv")]))
    if len(found.deviations):
        raise Exit(1)


def import_(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Domains that JAO published.")],
    out: shared.Out,
    methodology: shared.Methodology = None,
    as_published: Annotated[
        bool, Option("--as-published", help="Take each RAM as it stands, without its terms.")
    ] = False,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    time_zone: TimeZone = None,
    force: shared.Force = False,
) -> None:
    """Turn a JAO publication into a study, with a scenario for each time."""
    from flowledger.analysis.published.importer import import_study
    from flowledger.render.pages import count
    from flowledger.render.summary import aligned
    from flowledger.rules.catalogue import versions

    check_target(out, force, files)
    reading = _reading(sheet, encoding, decimal, date_order, time_zone)
    publication, rules = _read(files, reading, methodology, [])
    named = methodology or rules.name
    named = named if named in versions() else Path(named).resolve().as_posix()
    study = import_study(publication, rules, named, as_published)
    with whole_folder(out, force, files) as folder:
        study.write(folder)
    for note in study.notes:
        tell(f"warning: {note}")
    cnecs, limits = (len(study.tables.get(name, ())) for name in ("cnecs", "limits"))
    scenarios = count(len(study.fields["scenarios"]), "scenario")
    lines = [
        ("Read", f"{count(publication.records, 'record')} in {count(len(files), 'file')}"),
        ("Rules", rules.label + ", with each RAM as published" * bool(study.amendment)),
        ("Study", f"{out}: {count(cnecs, 'CNEC')} and {count(limits, 'limit')} in {scenarios}"),
        ("Next", f"flowledger run {out} --out run"),
    ]
    say(aligned(lines))


def export(run: shared.RunPath, out: shared.Out, force: shared.Force = False) -> None:
    """Write a run's domain in JAO's column layout, as CSV and JSON."""
    from flowledger.analysis.published.export import STEM
    from flowledger.analysis.published.export import export as carry_out
    from flowledger.render.pages import count
    from flowledger.runs.folder import Folder

    check_target(out, force, [run])
    domain = carry_out(Folder(run).record())
    with whole_folder(out, force, [run]) as folder:
        domain.write(folder)
    for note in domain.notes:
        tell(f"warning: {note}")
    say(f"Wrote {count(len(domain.frame), 'row')} to {out}: {STEM}.csv, {STEM}.json")


def _reading(*given: str | None) -> dict[str, str]:
    from zoneinfo import available_timezones

    names = ("sheet", "encoding", "decimal", "date_order", "time_zone")
    options = {name: value for name, value in zip(names, given, strict=True) if value}
    if (zone := options.get("time_zone")) and zone not in available_timezones():
        remedy = suggest(zone, available_timezones(), "Use a name such as Europe/Brussels.")
        raise InputError("--time-zone", f"`{zone}` is no time zone.", remedy)
    return options


def _read(
    files: list[Path], reading: dict[str, str], methodology: str | None, amendments: list[str]
) -> tuple[Publication, RuleSet]:
    """The publication, and the rules that were asked for or else those that its columns show."""
    from flowledger.analysis.published.publication import read_publication
    from flowledger.rules.catalogue import Wanted, gather
    from flowledger.rules.compile import build

    def rules(name: str) -> RuleSet:
        added = [Wanted(text, place="--amendment") for text in amendments]
        return build(gather(Wanted(name, place="--methodology"), added))

    chosen = rules(methodology) if methodology else None
    publication = read_publication(files, reading, chosen)
    return publication, chosen or rules(publication.kind.methodology)


COMMANDS = [audit, import_, export]
