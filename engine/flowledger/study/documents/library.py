"""A study's documents: each is read once, and gives its rows to every table that names it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from flowledger.errors import InputError, listing
from flowledger.formats.inventory import Inventory
from flowledger.formats.model import Constraints, Document, Hubs, Programme, ShiftKeys
from flowledger.formats.reading import read_document
from flowledger.study.areas import Areas
from flowledger.study.definition import InputFile, Scenario, Study, TableFile
from flowledger.study.documents import actions, constraints, keys, market
from flowledger.study.documents.context import Context, Reading, Rows, Source
from flowledger.study.findings import Finding
from flowledger.tabular.made import MadeTable


class Given(NamedTuple):
    """One file of a table."""

    entry: TableFile
    file: InputFile
    is_document: bool

    def plain(self) -> Given:
        """Without the options that belong to one table."""
        options = {key: value for key, value in self.entry.options.items() if key in _ANY_DOCUMENT}
        return self._replace(entry=replace(self.entry, options=options))


class Translation(NamedTuple):
    kinds: tuple[type[Document], ...]
    rows: Callable[..., Rows]
    options: tuple[str, ...] = ()
    needs_links: bool = False


TRANSLATIONS = {
    "gsk": Translation(
        (ShiftKeys,), keys.gsk, ("tso", "unknown", "linearise", "negative", "series")
    ),
    "cnecs": Translation((Constraints,), constraints.cnecs, ("tso", "unknown", "u_ref", "limit")),
    "contingencies": Translation((Constraints,), constraints.contingencies),
    "validation": Translation((Constraints,), constraints.validation, ("tso", "unknown")),
    "remedial_actions": Translation((Constraints, Hubs), actions.remedial_actions, ("unknown",)),
    "exchanges": Translation((Programme,), market.exchanges, needs_links=True),
    "borders": Translation((Programme,), market.borders, needs_links=True),
    "hvdc": Translation((Hubs, Programme), market.hvdc, ("mptc",)),
}
_ANY_DOCUMENT = ("scenario", "encoding")
TABLE_OPTIONS = ("sheet", "encoding", "decimal", "date_order")


def check_options(entry: TableFile, allowed: Sequence[str], what: str) -> None:
    for option in (option for option in entry.options if option not in allowed):
        cause = f"the option `{option}` means nothing for {entry.label}, which is {what}."
        raise InputError(entry.place, cause, f"Remove it. It takes: {listing(allowed, 20)}.")


class Library:
    """`inventory` is set by whoever has the grid models."""

    def __init__(self, study: Study, reading: Reading | None = None) -> None:
        self._study = study
        self.reading = reading or Reading()
        self._read: dict[tuple[str, str | None], Document] = {}
        self.inventory: Callable[[Scenario], Inventory] = _no_grid

    def sources(self, given: Sequence[Given]) -> list[Source[Any]]:
        return [Source(self._document(e.entry, e.file), e.entry) for e in given if e.is_document]

    def _document(self, entry: TableFile, file: InputFile) -> Document:
        key = file.label, entry.options.get("encoding")
        if key not in self._read:
            self._read[key] = read_document(file.path, *key)
        return self._read[key]

    def areas(self, hubs: Sequence[str], documents: Sequence[Document] = ()) -> Areas:
        """The study's own `eic` goes before the codes of its hub configurations."""
        added: dict[str, str] = {}
        for each in (each for each in documents if isinstance(each, Hubs)):
            added |= each.areas | {hub.eic: hub.code for hub in each.hubs}
        own: Any = self._study.fields.get("eic") or {}
        return Areas(hubs, added | {code: own.text(code) for code in own})

    def translate(
        self,
        name: str,
        sources: Sequence[Source[Any]],
        areas: Areas,
        ends: Mapping[str, market.End],
        mixed: bool,
    ) -> tuple[list[MadeTable], list[Finding]]:
        for source in sources:
            self._check(name, source)
        translation, context = (
            TRANSLATIONS[name],
            Context(self._study, areas, self.inventory, mixed, self.reading),
        )
        rows = translation.rows(sources, context, *[ends] * translation.needs_links)
        context.finish()
        return rows.tables(sources[0].entry.label), context.findings

    def _check(self, name: str, source: Source[Any]) -> None:
        entry, document = source.entry, source.document
        fits = [table for table, each in TRANSLATIONS.items() if isinstance(document, each.kinds)]
        if name not in fits:
            cause = f"{entry.label} is {document.TITLE}, which gives no `{name}`."
            raise InputError(entry.place, cause, f"Name it under: {listing(fits)}.")
        allowed = (*_ANY_DOCUMENT, *TRANSLATIONS[name].options)
        check_options(entry, allowed, f"{document.TITLE} under `{name}`")
        known = [scenario.id for scenario in self._study.scenarios]
        if (scenario := source.option("scenario")) not in (None, *known):
            cause = f"`{scenario}` is not a scenario of the study."
            raise InputError(entry.place, cause, f"Use one of: {listing(known, 20)}.")


def _no_grid(scenario: Scenario) -> Inventory:
    cause = "this table is a document, which can only be read together with the grid models."
    raise InputError(scenario.fields.place, cause, "Give it as a table.")
