"""A study under a rule set: the value and the origin of every given quantity, by scenario."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cached_property

import numpy as np

from flowledger.errors import InputError, Place, listing
from flowledger.rules import values
from flowledger.rules.evaluate import Array, Index, missing
from flowledger.rules.model import CALCULATION, Process, Quantity, RuleSet
from flowledger.rules.path import pick
from flowledger.rules.reuse import Evaluations
from flowledger.rules.typecheck import DIMENSIONS
from flowledger.study import vetting
from flowledger.study.areas import other_zones
from flowledger.study.cnecs import CnecList, Rows
from flowledger.study.columns import Origin, read_column, read_fixed
from flowledger.study.definition import Scenario, Study
from flowledger.study.facts import Facts, region_facts, scenario_facts
from flowledger.study.findings import Finding
from flowledger.study.members import Match, Members
from flowledger.study.region import read_region
from flowledger.study.settings import Overrides, Settings
from flowledger.study.tables import StudyTable, Tables
from flowledger.study.timefindings import time_findings

FALLBACK = "fallback"
ESTIMATE = "estimate"


class StudyInputs:
    """`grid_zones` gives the zones that the grid models know. It is called only if needed.

    The CNECs are read when they are first asked for, since a document of them needs the grids.
    """

    def __init__(
        self,
        rules: RuleSet,
        study: Study,
        overrides: Overrides,
        grid_zones: Callable[[], Collection[str]],
        tables: Tables | None = None,
    ) -> None:
        self.rules = rules
        self.study = study
        self.process = process_of(rules, study)
        self.settings = Settings(rules, study, overrides)
        self.tables = tables or Tables(rules, study)
        self.region = read_region(study, self.tables)
        self.tables.hubs = list(self.region.hubs)
        self.used = rules.used_by(self.process)
        for name, entry in rules.of_kind("table").items():
            if name in self.used and entry.fields.get("required") and name != "cnecs":
                self.tables.require(name)
        self.evaluations = Evaluations()
        self._grid_zones = grid_zones
        self._columns: dict[tuple[str, str], Array] = {}

    @cached_property
    def cnecs(self) -> CnecList | None:
        return CnecList(self.tables.require("cnecs")) if "cnecs" in self.process.files else None

    @cached_property
    def facts(self) -> Facts:
        return region_facts(self.region, self.cnecs)

    @cached_property
    def labels(self) -> dict[str, Array]:
        labels = {dim: self.facts[dim][0] for dim in DIMENSIONS if dim in self.facts}
        self.settings.check_members(labels)
        return labels

    @cached_property
    def members(self) -> Members:
        declared = [*self.study.names("outside_zones")]
        if "flows" in self.tables.names:  # no grid model shows which other zones there are
            declared += other_zones(self.region.zones)
        return Members(
            self.region, self.labels, self.cnecs, lambda: [*declared, *self._grid_zones()]
        )

    def column(self, table: StudyTable, quantity: Quantity, column: str) -> Array:
        if (key := (quantity.name, column)) not in self._columns:
            self._columns[key] = read_column(table, quantity, column)
        return self._columns[key]

    def findings(self) -> list[Finding]:
        """What has been noticed about the study so far."""
        members, vetted = self.members, self._vetted
        found = [*self.settings.findings, *self.tables.findings, *members.findings]
        return [*found, *vetted, *self._on_times]

    @cached_property
    def _vetted(self) -> list[Finding]:
        return [finding for name in self.tables.names for finding in self.vet(name)]

    def vet(self, name: str) -> list[Finding]:
        """Reads all of a table, if the process can use it."""
        entry = self.rules.entries[name]
        if name == "nodes" and "flows" not in self.tables.names:
            vetting.refuse_twin_zones(self.tables.opened(name), self.region.zones)
        if name not in self.used or "per" not in entry.fields:
            return []
        table, owners = self.tables.opened(name), self.labels["tso"].tolist()
        stands_in = any(each.rows == name for each in self.process.stand_ins)
        columns = [
            *vetting.input_columns(self.rules, self.used, table, self.tables.hubs, stands_in)
        ]
        for quantity, column in columns:
            self.column(table, quantity, column)
        _ = table.scenarios  # refuses an unknown one
        if stands_in:
            table.refuse_unknown("tso", CnecList(table).tso, owners, "a CNEC's TSO")
        else:
            self.members.look_up(entry, table)
        signed = [self.column(table, q, c) for q, c in columns if q.entry.fields.get("signed")]
        if signed and entry.fields.get("both_directions"):
            # Such a slip is in every scenario, so the first one shows it.
            rows = table.rows(self.study.scenarios[0], any_season=True)
            return vetting.unmirrored(table, rows, signed)
        if name == "cnecs":
            return vetting.twin_tsos(table, owners)
        names_tsos = owners and any(column == "tso" for _, column in columns)
        return vetting.unknown_tsos(table, owners) if names_tsos else []

    @cached_property
    def _on_times(self) -> list[Finding]:
        return [] if FALLBACK in self.study.fields else time_findings(self.study)


def process_of(rules: RuleSet, study: Study, name: str = "") -> Process:
    if study.timeframe not in rules.head["timeframes"]:
        raise InputError(
            study.fields.at("timeframe"),
            f"{rules.name} does not cover the {study.timeframe} time frame.",
            f"Use {listing(rules.head['timeframes'])}, or another methodology.",
        )
    own = [
        n
        for n, p in rules.processes.items()
        if study.timeframe in p.entry.fields.get("timeframes", ())
    ]
    name = name or study.fields.get(ESTIMATE, "")
    name = name or (FALLBACK if FALLBACK in study.fields else next(iter(own), CALCULATION))
    if name not in rules.processes:
        cause = f"{rules.name} has no {name}."
        remedy = "Use a methodology that has one."
        if name == FALLBACK and any(each.failing for each in rules.processes.values()):
            cause = f"{rules.name} has no fallback for a whole study."
            remedy = "`flowledger run` gives each scenario that fails its own."
        raise InputError(study.fields.at(name), cause, remedy)
    return rules.processes[name]


class ScenarioInputs:
    """Its CNECs are the scenario's own, or other `rows` of the study's list, or another list."""

    NO_ROWS = Rows(np.empty(0, int), np.empty(0, int))

    def __init__(
        self,
        inputs: StudyInputs,
        scenario: Scenario,
        rows: Rows | None = None,
        listed: CnecList | None = None,
    ) -> None:
        self.shared = inputs
        self.scenario = scenario
        cnecs, self._listed = listed or inputs.cnecs, listed
        self.rows = rows or (cnecs.rows(scenario) if cnecs else self.NO_ROWS)
        self.facts = inputs.facts | scenario_facts(inputs.study, scenario, cnecs, self.rows)
        self.labels = {dim: inputs.labels.get(dim, self.facts[dim][0]) for dim in DIMENSIONS}
        self._matches: dict[tuple[str, str], Match] = {}

    def given(self, quantity: Quantity, text_of: Callable[[str], str]) -> tuple[Array, Origin]:
        """A fact, a parameter or an input. `text_of` gives the texts that pick rows or columns."""
        dims = quantity.type.dims
        if quantity.kind == "fact":
            return self.facts[quantity.name]
        if quantity.kind != "input":
            final = self.shared.settings.final(quantity.name, self.scenario)
            found, origins = values.as_arrays(quantity, final, self.labels[(*dims, "hub")[0]])
            return found, Origin(dims, origins)
        fields = quantity.entry.fields
        column = fields.get("column", quantity.name)
        column = text_of(column["named_by"]) if isinstance(column, dict) else column
        wanted = {key: text_of(name) for key, name in fields.get("match", {}).items()}
        if "{hub}" in column:
            parts = [
                self._input(quantity, column.replace("{hub}", h), wanted)
                for h in self.labels["hub"]
            ]
            found, origin = np.stack([part[0] for part in parts], dims.index("hub")), parts[0][1]
        else:
            found, origin = self._input(quantity, column, wanted)
        if "default" in fields:
            default = values.read(quantity, fields["default"], fields.at("default"))
            found = np.where(missing(found), default, found)
        return found, origin

    def place(self, table: str, index: Index) -> Place | None:
        """The line of the table's row about a member, if one has been read."""
        dims = tuple({self.shared.rules.entries[table].fields["per"]} - {"scenario"})
        rows = [
            pick(m.rows, dims, index) for (name, _), m in self._matches.items() if name == table
        ]
        row = max(rows, default=-1)
        return self.shared.tables.require(table).table.place(row) if row >= 0 else None

    def _is_about_own_rows(self, table: StudyTable) -> bool:
        return self.rows is not self.NO_ROWS and (not self._listed or table is self._listed.table)

    def _input(
        self, quantity: Quantity, column: str, wanted: dict[str, str]
    ) -> tuple[Array, Origin]:
        shared, entry = self.shared, self.shared.rules.entries[quantity.entry.fields["table"]]
        dims = tuple({entry.fields["per"]} - {"scenario"})
        if "rows" in entry.fields:
            labels = self.labels.get(entry.fields["per"], np.empty(0))
            return read_fixed(entry, quantity, column, labels, shared.region)
        blank = values.blank(quantity)
        table = shared.tables.get(entry.name)
        if table is None or (dims == ("cnec",) and not self._is_about_own_rows(table)):
            shape = [len(self.labels[dim]) for dim in dims]
            return np.full(shape, blank), Origin(dims, np.zeros(shape, int))
        if (key := (entry.name, repr(wanted))) not in self._matches:
            rows = table.rows(self.scenario, any_season="season" in wanted)
            for name, text in wanted.items():
                selector = shared.rules.quantities[quantity.entry.fields["match"][name]]
                rows = rows[table.texts(name, True, selector.type.choices)[rows] == text]
            members = shared.members
            if self._listed and dims == ("cnec",):
                members = Members(shared.region, self.labels, self._listed, tuple)
            self._matches[key] = members.match(entry, table, rows, self.rows)
        match, cells = self._matches[key], shared.column(table, quantity, column.lower())
        if quantity.entry.fields.get("one_way"):
            match = Match(np.where(match.mirrored, -1, match.rows), np.zeros_like(match.mirrored))
        if not len(table):
            return np.full(match.rows.shape, blank), Origin(dims, match.rows + 1, table.table.label)
        found = np.where(match.rows < 0, blank, cells[match.rows])
        if quantity.entry.fields.get("signed"):
            found = np.where(match.mirrored, -found, found) + 0.0
        unused = missing(found) if "default" in quantity.entry.fields else match.rows < 0
        lines = np.where(unused, 0, table.table.lines[match.rows])
        told = table.table.origins(match.rows.ravel() % len(table), column.lower())
        if told is None or unused.all():
            return found, Origin(dims, np.where(match.mirrored, -lines, lines), table.table.label)
        told = told.reshape(match.rows.shape)
        told = np.where(match.mirrored, told + ", from the other direction", told)
        return found, Origin(dims, np.where(unused, "", told))
