"""A study's grid files: which there are, the one in memory, and what documents need of each."""

from __future__ import annotations

import gc
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from flowledger.errors import InputError, Place, ScenarioError
from flowledger.formats.inventory import Inventory
from flowledger.rules.model import RuleSet
from flowledger.runs.cache import Arrays, GridCache
from flowledger.runs.network.changes import named
from flowledger.study.definition import InputFile, Scenario, Study, sha256
from flowledger.study.tables import Tables

if TYPE_CHECKING:
    from flowledger.grid.model import Grid
    from flowledger.grid.prepared import Loaded

LARGE_GRID = 3000  # edges
# Branches and units of the inventories that are kept: those of about 25 European grids.
MOST_LISTED = 600_000
# Edges of the grids that are kept as arrays, from their first reading to their second.
MOST_KEPT = 400_000


class ChangedFile(InputError):
    """No fault of a scenario's, so it leads to no fallback."""


def open_tables(rules: RuleSet, study: Study) -> Tables:
    """A study's tables outside a calculation, with those that are documents too."""
    tables = Tables(rules, study)
    Models(study, tables, GridCache(None))
    return tables


class Models:
    """Lets `tables` read its documents against the grids.

    With `may_lack`, a missing file is a fault of its own scenario alone.
    """

    def __init__(
        self, study: Study, tables: Tables, cache: GridCache, may_lack: bool = False
    ) -> None:
        self._may_lack = may_lack
        self._study = study
        self._tables = tables
        self._cache = cache
        self._last: Loaded | None = None
        self._solved = False
        self._kept: dict[str, Grid] = {}
        self._inventories: dict[object, Inventory] = {}  # the last used comes last
        self._listed = 0
        self._by_scenario: dict[tuple[str, str], Inventory] = {}
        tables.library.inventory = self.inventory
        tables.library.reading.spares = may_lack

    @cached_property
    def files(self) -> dict[str, InputFile]:
        study = self._study
        places = {s.grid: s.fields.at("grid") for s in study.scenarios[::-1] if s.grid}
        if "flows" in self._tables.names:
            return {}
        found = {}
        for label, place in places.items():
            with suppress(*[InputError] * self._may_lack):
                found[label] = study.input_file(label, place)
        later = {s.realised_grid: s.fields.at("realised_grid") for s in study.scenarios[::-1]}
        return found | {label: study.input_file(label, at) for label, at in later.items() if label}

    def file(self, scenario: Scenario) -> InputFile:
        if "flows" in self._tables.names:
            raise InputError(
                self._study.fields.at("tables"),
                "`flows` takes the place of the grid models, and a document of CNECs or shift keys "
                "can only be read against one.",
                "Remove `flows` and give each scenario its `grid`, or give the CNECs as a table.",
            )
        if scenario.grid and scenario.grid not in self.files:
            try:
                self._study.input_file(scenario.grid, scenario.fields.at("grid"))
            except InputError as error:
                raise ScenarioError(*error.args) from error
        if scenario.grid not in self.files:
            raise ScenarioError(
                scenario.fields.place,
                f"scenario `{scenario.id}` has no `grid`, and the study has no `flows` table.",
                "Name its grid model, or give flows and PTDFs in the table `flows`.",
            )
        return self.files[scenario.grid]

    def loaded(self, scenario: Scenario) -> Loaded:
        """To look at. Only the last one is kept."""
        from flowledger.grid.prepared import Loaded

        file = self.file(scenario)
        if self._last is None or self._last.grid.label != file.label:
            self._let_go()
            loaded = Loaded(file.path, file.label, self._kept.pop(file.label, None))
            # Its results would be cached as those of the content that it had before.
            if sha256(file.path, file.label) != file.sha256:
                cause = "the file changed while the study was being calculated."
                raise ChangedFile(Place(file.label), cause, "Run the study again.")
            self._last, self._solved = loaded, False
        return self._last

    def surveyed(self, scenario: Scenario) -> Loaded:
        """For a look at every grid before any is solved."""
        loaded = self.loaded(scenario)
        if sum(grid.edge_count for grid in (loaded.grid, *self._kept.values())) <= MOST_KEPT:
            self._kept[loaded.grid.label] = loaded.grid
        return loaded

    def _let_go(self) -> None:
        """Python does not see the memory that pypowsybl holds, so it is in no hurry to free it."""
        is_large = self._last is not None and self._last.grid.edge_count > LARGE_GRID
        self._last = None
        if is_large and self._solved:
            gc.collect()

    def fresh(self, scenario: Scenario) -> Loaded:
        """To solve: one that no load flow has touched."""
        if self._solved:
            self._let_go()
        loaded = self.loaded(scenario)
        self._solved = True
        return loaded

    def inventory(self, scenario: Scenario) -> Inventory:
        if (key := (scenario.id, scenario.grid)) not in self._by_scenario:
            self._by_scenario = {key: self._inventory(scenario)}
        return self._by_scenario[key]

    def _inventory(self, scenario: Scenario) -> Inventory:
        file, zone_of = self.file(scenario), []
        if "nodes" in self._tables.names and (table := self._tables.get("nodes")) is not None:
            nodes, zones = named(table, "node"), table.texts("zone", True).tolist()
            zone_of = [(nodes[row], zones[row]) for row in table.rows(scenario)]

        def compute() -> Arrays:
            from flowledger.grid.inventory import inventory

            return inventory(self.loaded(scenario), zone_of)

        if (found := self._inventories.pop(key := (file.label, *zone_of), None)) is None:
            columns = self._cache.fetch(("inventory", file.sha256, zone_of), compute)[0]
            found = Inventory(file.label, columns)
            self._listed += _size(found)
        while self._inventories and self._listed > MOST_LISTED:
            self._listed -= _size(self._inventories.pop(next(iter(self._inventories))))
        self._inventories[key] = found
        return found


def _size(inventory: Inventory) -> int:
    return len(inventory.branches) + len(inventory.units)
