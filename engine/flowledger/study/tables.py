"""A study's tables: which ones it has, and which of their rows hold in a scenario."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import SupportsInt

import numpy as np

from flowledger.errors import InputError, listing, suggest
from flowledger.rules import catalogue, units
from flowledger.rules.evaluate import Array
from flowledger.rules.model import Entry, RuleSet
from flowledger.study import names
from flowledger.study.definition import InputFile, Scenario, Study, TableFile
from flowledger.study.findings import Finding, note
from flowledger.tabular import Table, read_table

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


def numbers_in(table: Table, column: str, unit: str, key: Sequence[str]) -> Array:
    """A column in `unit`, whatever unit its header states."""
    numbers = table.numbers(column, key, percent=unit == units.PLAIN)
    if not (stated := table.unit(column)):
        return numbers
    own = units.read(stated, any_case=True)
    if own is None or (factor := units.factor(own, unit)) is None:
        raise InputError(
            table.header_place,
            f"column `{column}` is stated in `{stated}`, and must be {units.describe(unit)}.",
            "Correct the unit in the header, or remove it.",
        )
    converted: Array = units.convert(numbers, factor)
    return converted


class StudyTable:
    """One table. Its refusals name the line, the column and the key of the row."""

    def __init__(
        self, name: str, table: Table, key: Sequence[str], study: Study, seasons: Sequence[str]
    ) -> None:
        self.name = name
        self.table = table
        self.key = ("scenario", *key)
        self._study = study
        self._seasons = seasons

    def __contains__(self, column: str) -> bool:
        return column in self.table

    def __len__(self) -> int:
        return len(self.table)

    def refuse(self, row: SupportsInt, column: str, cause: str, remedy: str) -> InputError:
        return self.table.refuse(int(row), column, cause, remedy, self.key)

    def texts(self, column: str, required: bool = False, choices: Sequence[str] = ()) -> Array:
        if not required and column not in self:
            return np.full(len(self), "")
        read = self.table.keywords(column, choices, self.key) if choices else None
        texts = self.table.texts(column, self.key) if read is None else read
        if required:
            self.refuse_blank(column, texts == "")
        return texts

    def numbers(self, column: str, unit: str = units.PLAIN, required: bool = False) -> Array:
        if not required and column not in self:
            return np.full(len(self), np.nan)
        numbers = numbers_in(self.table, column, unit, self.key)
        if required:
            self.refuse_blank(column, np.isnan(numbers))
        return numbers

    def refuse_blank(self, column: str, blank: Array) -> None:
        if blank.any():
            raise self.refuse(blank.argmax(), column, "the value is missing.", "Fill it in.")

    def refuse_unknown(self, column: str, texts: Array, known: Iterable[str], what: str) -> None:
        """Every filled cell must be one of `known`."""
        known = list(known)
        if (unknown := ~np.isin(texts, [*known, ""])).any():
            row = int(unknown.argmax())
            cause = f"`{texts[row]}` is not {what}."
            raise self.refuse(row, column, cause, suggest(str(texts[row]), known[:5000]))

    def refuse_repeats(self, rows: Array, codes: Array, column: str) -> None:
        """No two of `rows` may have the same code."""
        order = np.lexsort((rows, codes))
        if (same := np.flatnonzero(codes[order][1:] == codes[order][:-1])).size:
            first, second = rows[order[same[0]]], rows[order[same[0] + 1]]
            raise self.refuse(
                second,
                column,
                f"this repeats line {self.table.lines[first]}: two rows for one key.",
                "Keep one. A blank `scenario` means every scenario, and `both` each direction.",
            )

    def refuse_same(self, rows: Sequence[int], keys: Sequence[Hashable], column: str) -> None:
        """No two of `rows` may have the same key."""
        numbers = {key: number for number, key in enumerate(keys)}
        self.refuse_repeats(np.array(rows, int), np.array([numbers[k] for k in keys], int), column)

    @cached_property
    def scenarios(self) -> Array:
        texts = self.texts("scenario")
        known = [scenario.id for scenario in self._study.scenarios]
        self.refuse_unknown("scenario", texts, known, "a scenario of the study")
        return texts

    @cached_property
    def _by_scenario(self) -> dict[str, Array]:
        order = np.argsort(self.scenarios, kind="stable")
        found, starts = np.unique(self.scenarios[order], return_index=True)
        return dict(zip(found.tolist(), np.split(order, starts[1:]), strict=False))

    @cached_property
    def _season(self) -> Array:
        return self.texts("season", choices=self._seasons)

    def rows(self, scenario: Scenario, any_season: bool = False) -> Array:
        """The rows that hold in the scenario: its own, its season's, and the unmarked ones."""
        parts = [self._by_scenario.get(name, np.empty(0, int)) for name in ("", scenario.id)]
        rows = np.sort(np.concatenate(parts))
        if any_season or "season" not in self or (self._season[rows] == "").all():
            return rows
        if scenario.season not in self._seasons:
            raise InputError(
                scenario.fields.at("season"),
                f"{self.table.label} has rows by season, and scenario `{scenario.id}` has "
                + (
                    f"the unknown `season` {scenario.season}."
                    if scenario.season
                    else "no `season`."
                ),
                f"Give it one of: {listing(self._seasons)}.",
            )
        in_season: Array = rows[np.isin(self._season[rows], ["", scenario.season])]
        return in_season


class Tables:
    """Opens each table when it is first needed."""

    def __init__(self, rules: RuleSet, study: Study) -> None:
        self._rules = rules
        self._study = study
        self._entries = {n: e for n, e in rules.of_kind("table").items() if "rows" not in e.fields}
        self._given: dict[str, tuple[TableFile, InputFile]] = {}
        self._open: dict[str, StudyTable] = {}
        self.hubs: Sequence[str] = ()  # set once the region is known
        self.findings: list[Finding] = []
        self.files: dict[str, InputFile] = {}
        self.consulted: set[str] = set()
        for written, table in study.tables.items():
            foreign = () if written in self._entries else catalogue.declared_anywhere()[1]
            name = names.resolve(written, "table", table.place, rules, self._entries, foreign)
            if isinstance(name, Finding):
                self.findings.append(name)
                continue
            if name in self._given or name not in self._entries:
                cause = f"`{written}` is a second file for one table."
                raise InputError(table.place, cause, "Give each table one file.")
            file = study.input_file(self._label(name, table), table.place)
            self._given[name], self.files[file.label] = (table, file), file

    def _label(self, name: str, table: TableFile) -> str:
        inside = self._entries[name].fields.get("in_folder")
        if inside and not self._study.locate(table.label).is_file():
            label = f"{table.label.rstrip('/')}/{inside}"
            return label if self._study.locate(label).is_file() else table.label
        return table.label

    @property
    def names(self) -> list[str]:
        return list(self._given)

    def file(self, name: str) -> InputFile:
        return self._given[name][1]

    def options(self, name: str) -> Mapping[str, str]:
        return self._given[name][0].options

    def has(self, name: str) -> bool:
        self.consulted.add(name)
        return name in self._given

    def get(self, name: str) -> StudyTable | None:
        if not self.has(name):
            return None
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
        given, file = self._given[entry.name]
        reads = entry.fields.get("reads", ())
        key = KEYS[entry.fields["per"]] if "per" in entry.fields else reads[:2]
        known = {*_SCOPE, *key, *reads, *entry.fields.get("ignores", ()), *self._columns(entry)}
        table = read_table(file.path, file.label, known, **given.options)
        self._check_columns(entry.name, table, known)
        return StudyTable(entry.name, table, key, self._study, self._rules.head.get("seasons", ()))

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
            meant = names.is_near(column, known - set(table.columns))
            if meant and (name, column) not in catalogue.declared_anywhere()[2]:
                raise InputError(
                    table.header_place,
                    f"the column `{table.spelling(column)}` is unknown, and `{meant}` is missing.",
                    f"Did you mean `{meant}`? If not, give the column a name less like it.",
                )
        if unread:
            spelt = listing(map(table.spelling, sorted(unread)), 20)
            message = f"{self._rules.name} does not read these columns of {table.label}: {spelt}."
            self.findings.append(note("warning", "unused_column", message))
