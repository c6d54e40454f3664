"""A study's tables: which ones it has, and the files that each is read from."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from flowledger.errors import InputError, Place, listing
from flowledger.formats.reading import is_document
from flowledger.rules.model import Entry, RuleSet
from flowledger.study import names
from flowledger.study.definition import InputFile, Study, TableFile
from flowledger.study.documents.context import Reading
from flowledger.study.documents.library import (
    TABLE_OPTIONS,
    TRANSLATIONS,
    Given,
    Library,
    check_options,
)
from flowledger.study.documents.market import End
from flowledger.study.findings import Finding, note
from flowledger.study.periods import has_time_units
from flowledger.study.rowtimes import TIMES
from flowledger.study.table import StudyTable, numbers_in
from flowledger.tabular import Table, read_table
from flowledger.tabular.made import JoinedTable
from flowledger.tabular.times import has_time_of_day

__all__ = ["KEYS", "StudyTable", "Tables", "numbers_in"]

# The columns that say what a row is about, for each dimension.
KEYS = {
    "cnec": ("cnec", "direction"),
    "border": ("from", "to", "link"),
    "constraint": ("constraint", "zone", "direction"),
    "link": ("id",),
    "zone": ("zone",),
    "hub": ("hub",),
    "tso": ("tso",),
    "scenario": (),
}
_SCOPE = ("scenario", "season")
# What other tools call the columns that say when a row holds. Unread, it would hold at all times.
_OTHER_NAMES = {
    **dict.fromkeys(("start", "timestamp", "datetime", "mtu", "valid_from"), "time"),
    **dict.fromkeys(("end", "valid_to", "valid_until"), "until"),
}


class Tables:
    """Opens each table when it is first needed."""

    def __init__(self, rules: RuleSet, study: Study) -> None:
        self._rules = rules
        self._study = study
        self._entries = {n: e for n, e in rules.of_kind("table").items() if "rows" not in e.fields}
        self._given: dict[str, list[Given]] = {}
        self._open: dict[str, StudyTable] = {}
        # Flows with no exchange anywhere need the keys of zones outside the region too.
        calls = (entry.fields["call"] for entry in rules.of_kind("procedure").values())
        self.keeps_outside_keys = "net_positions" in calls
        filled = [self._entries[name] for name in ("cnecs", "validation") if name in self._entries]
        self.hubs: Sequence[str] = ()  # set once the region is known
        columns = {entry.name: self._columns(entry) for entry in filled}
        self.library = Library(study, Reading(self.keeps_outside_keys, columns))
        self.findings: list[Finding] = []
        self.files: dict[str, InputFile] = {}
        self.consulted: set[str] = set()
        for written, table in study.tables.items():
            foreign = () if written in self._entries else names.foreign_to(study).tables
            name = names.resolve(written, "table", table.place, rules, self._entries, foreign)
            if isinstance(name, Finding):
                self.findings.append(name)
                continue
            if name in self._entries and self._entries[name].fields.get("after_run"):
                cause = f"`{name}` comes after the run, and is no table of a study."
                remedy = f"Give it to `flowledger report`, with `--table {name}=FILE`."
                raise InputError(table.place, cause, remedy)
            if name in self._given or name not in self._entries:
                cause = f"`{written}` is a second entry for one table."
                raise InputError(table.place, cause, "Name each table once, with a list of files.")
            self._given[name] = [self._find(name, each) for each in table.files]
        self._imply_contingencies()

    def _find(self, name: str, table: TableFile) -> Given:
        label = self._label(name, table)
        if label not in self.files:
            self.files[label] = self._study.input_file(label, table.place)
        return Given(table, self.files[label], is_document(self.files[label].path))

    def _label(self, name: str, table: TableFile) -> str:
        inside = self._entries[name].fields.get("in_folder")
        if inside and not self._study.locate(table.label).is_file():
            label = f"{table.label.rstrip('/')}/{inside}"
            return label if self._study.locate(label).is_file() else table.label
        return table.label

    def _imply_contingencies(self) -> None:
        """A document of CNECs holds their contingencies too."""
        implied = [given.plain() for given in self._given.get("cnecs", ()) if given.is_document]
        if implied and "contingencies" in self._entries:
            self._given.setdefault("contingencies", implied)

    @property
    def names(self) -> list[str]:
        return list(self._given)

    def given(self, name: str) -> list[Given]:
        """Each file of a table."""
        return self._given.get(name, [])

    def leave_out(self, places: Collection[Place]) -> list[str]:
        """Takes rows out of the open tables, so that their next fault shows. Gives their labels."""
        changed = []
        for name, own in self._open.items():
            if any(place.file in own.table.label for place in places):
                table, seasons = own.table.without(places), self._rules.head.get("seasons", ())
                changed += [table.label] * (len(table) < len(own))
                self._open[name] = StudyTable(
                    name, table, own.key[1:], self._study, seasons, own.areas
                )
        return changed

    def has(self, name: str) -> bool:
        self.consulted.add(name)
        return name in self._given

    def get(self, name: str) -> StudyTable | None:
        return self.opened(name) if self.has(name) else None

    def opened(self, name: str) -> StudyTable:
        """One of `names`, which does not count as used for that."""
        if name not in self._open:
            self._open[name] = self._read(self._entries[name])
        return self._open[name]

    def require(self, name: str, why: str = "") -> StudyTable:
        if (table := self.get(name)) is None:
            raise InputError(
                self._study.fields.at("tables"),
                f"the study has no table `{name}` ({self._entries[name].title}){why}.",
                f"Add `{name}: {name}.csv` under `tables`.",
            )
        return table

    def _read(self, entry: Entry) -> StudyTable:
        reads = entry.fields.get("reads", ())
        key = KEYS[entry.fields["per"]] if "per" in entry.fields else reads[:2]
        scope = (*_SCOPE, *(TIMES if has_time_units(self._study.timeframe) else ()))
        known = {*scope, *key, *reads, *entry.fields.get("ignores", ()), *self._columns(entry)}
        given, parts = self._given[entry.name], list[Table]()
        for each in (each for each in given if not each.is_document):
            check_options(each.entry, TABLE_OPTIONS, "a table")
            parts.append(read_table(each.file.path, each.file.label, known, **each.entry.options))
            self._check_columns(entry.name, parts[-1], known)
        if len(parts) < len(given):
            others = entry.name == "gsk" and {"harmonised_gsk", "zone_kinds"} & set(self._given)
            parts += self._translate(entry.name, mixed=bool(parts or others))
        table = JoinedTable(parts) if len(parts) > 1 else parts[0]
        seasons, areas = self._rules.head.get("seasons", ()), self.library.areas(self._study.zones)
        opened = StudyTable(entry.name, table, key, self._study, seasons, areas)
        self.findings += opened.times.findings() if opened.is_timed else []
        return opened

    def _translate(self, name: str, mixed: bool) -> Sequence[Table]:
        ends, configurations = dict[str, End](), []
        try:
            configurations = [each.document for each in self.library.sources(self.given("hvdc"))]
            ends = self._link_ends() if name != "hvdc" else {}
        except InputError:
            # The region refuses a faulty `hvdc`. Here it must not hide this table's own faults.
            if name in TRANSLATIONS and TRANSLATIONS[name].needs_links:
                raise
        areas = self.library.areas([*self._study.zones, *ends], configurations)
        sources = self.library.sources(self._given[name])
        tables, findings = self.library.translate(name, sources, areas, ends, mixed)
        self.findings += findings
        return tables

    def _link_ends(self) -> dict[str, End]:
        if "hvdc" not in self._given or (table := self.get("hvdc")) is None:
            return {}
        columns = (
            table.texts(c, True).tolist() for c in ("id", "from", "to", "from_hub", "to_hub")
        )
        ends: dict[str, End] = {}
        for link, from_zone, to_zone, from_hub, to_hub in zip(*columns, strict=True):
            ends |= {from_hub: End(link, from_zone, to_hub), to_hub: End(link, to_zone, from_hub)}
        return ends

    def _columns(self, table: Entry) -> set[str]:
        found: set[str] = set()
        for entry in self._rules.of_kind("input").values():
            if entry.fields["table"] == table.name:
                column = entry.fields.get("column", entry.name)
                if isinstance(column, dict):
                    found |= {*self._rules.quantities[column["named_by"]].type.choices}
                else:
                    found |= {column.replace("{hub}", hub).lower() for hub in self.hubs or [""]}
                found |= {*entry.fields.get("also", ()), *entry.fields.get("match", ())}
        return found

    def _check_columns(self, name: str, table: Table, known: set[str]) -> None:
        """A misspelt optional column would silently become its default."""
        unread = [column for column in table.columns if column not in known]
        for column in unread:
            lacking = known - set(table.columns)
            meant = names.is_near(column, lacking)
            is_scope = _OTHER_NAMES.get(column) in lacking and "scenario" in lacking
            if is_scope and any(map(has_time_of_day, table.texts(column)[:1].tolist())):
                meant = _OTHER_NAMES[column]
            if meant and (name, column) not in names.foreign_to(self._study).columns:
                raise InputError(
                    table.header_place,
                    f"the column `{table.spelling(column)}` is unknown, and `{meant}` is missing.",
                    f"Did you mean `{meant}`? If not, give the column a name less like it.",
                )
        if unread:
            spelt = listing(map(table.spelling, sorted(unread)), 20)
            message = f"{self._rules.name} does not read these columns of {table.label}: {spelt}."
            self.findings.append(note("warning", "unused_column", message))
