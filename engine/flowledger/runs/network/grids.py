"""A study's grid models: what is asked of each scenario's grid, and the slacks that all share."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import fields, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from flowledger.errors import InputError, ScenarioError
from flowledger.grid.request import (
    Areas,
    Cascade,
    Case,
    Contingency,
    Named,
    Survey,
    Switching,
    Watch,
)
from flowledger.rules.evaluate import Array
from flowledger.runs.cache import Arrays, GridCache
from flowledger.runs.network import changes
from flowledger.runs.network.hubs import link_converters
from flowledger.runs.network.models import Models
from flowledger.runs.network.shiftkeys import shift_keys
from flowledger.study.definition import InputFile, Scenario
from flowledger.study.findings import Finding, note
from flowledger.study.inputs import ScenarioInputs, StudyInputs

if TYPE_CHECKING:
    from flowledger.grid.prepared import Prepared
    from flowledger.grid.solver import Solver

# Ends the name of a contingency's state before its curative actions.
_BEFORE_ACTIONS = ", before curative actions"


def _arrays(result: Any, prefix: str = "") -> Arrays:
    return {
        prefix + field.name: np.asarray(getattr(result, field.name)) for field in fields(result)
    }


class _Watches(NamedTuple):
    """Each branch and contingency of the rows once. Most scenarios have those of the last."""

    rows: tuple[Array, ...]  # their branches, their states, and where they are in the table
    watches: tuple[Watch, ...]
    of_row: Array
    states: list[str]
    digest: str


class Grids:
    """What the scenarios have in common. `slacks` are those already chosen for this study."""

    def __init__(
        self,
        inputs: StudyInputs,
        cache: GridCache,
        slacks: Sequence[str] = (),
        models: Models | None = None,
    ) -> None:
        self.inputs = inputs
        self.cache = cache
        self._chosen = list(slacks or inputs.study.names("slack"))
        self.last_watches: _Watches | None = None
        self._may_fail = inputs.process.failing is not None
        self.models = models or Models(inputs.study, inputs.tables, cache, self._may_fail)

    @property
    def files(self) -> dict[str, InputFile]:
        """None where `flows` takes their place."""
        return self.models.files

    def file(self, scenario: Scenario) -> InputFile:
        return self.models.file(scenario)

    @cached_property
    def _outages(self) -> list[changes.Outage]:
        return changes.read_outages(self.inputs.tables.require("outages"), self.inputs.study)

    def outages(self, scenario: Scenario) -> tuple[tuple[Switching, ...], set[str]]:
        """The changes to the grid, and the HVDC links that are out."""
        if (table := self.inputs.tables.get("outages")) is None:
            return (), set()
        active = [o.switching for o in changes.active_outages(table, self._outages, scenario)]
        links = {link.id for link in self.inputs.region.links}
        out = {change.element.name for change in active if change.kind == "open"}
        return changes.in_order(c for c in active if c.element.name not in links), out & links

    def links_out_in_grid(self, scenario: Scenario) -> dict[str, str]:
        """The links that the grid, after its planned outages, has out at one end; and that end."""
        links = {
            h: link.id for link in self.inputs.region.links for h in (link.from_hub, link.to_hub)
        }
        if not links or not self.files or not (own := link_converters(self.inputs, scenario)):
            return {}
        ends, switching = [node for _, node in own], self.outages(scenario)[0]

        def compute() -> Arrays:
            from flowledger.grid.solver import converters_out

            return {"out": converters_out(self.models.loaded(scenario), switching, ends)}

        out = self.cache.fetch(("out", self.file(scenario).sha256, switching, ends), compute)[0][
            "out"
        ]
        live = {hub for (hub, _), is_out in zip(own, out, strict=True) if not is_out}
        return {links[hub]: node.name for hub, node in sorted(own, key=str) if hub not in live}

    def _survey(self, scenario: Scenario) -> Survey:
        file, switching = self.file(scenario), self.outages(scenario)[0]

        def compute() -> Arrays:
            from flowledger.grid.solver import survey_of

            return _arrays(survey_of(self.models.surveyed(scenario), switching))

        return Survey(**self.cache.fetch(("survey", file.sha256, switching), compute)[0])

    def _surveys(self) -> Iterator[Survey]:
        """Of the grids that can be read, where the rules have a fallback for the others."""
        faults = []
        for scenario in self.inputs.study.scenarios:
            try:
                yield self._survey(scenario)
            except ScenarioError as error:
                if not self._may_fail:
                    raise
                faults.append(error)
        if len(faults) == len(self.inputs.study.scenarios):
            raise InputError(*faults[0].args)

    def slacks(self) -> list[str]:
        if not self._chosen:
            from flowledger.grid.slack import choose_slacks

            self._chosen = choose_slacks(self._surveys())
        return self._chosen

    def known_zones(self) -> set[str]:
        """The zones that the `nodes` table or the first grid model knows of."""
        nodes = self.inputs.tables.get("nodes")
        zones = set(nodes.texts("zone", True).tolist()) if nodes is not None else set()
        if self.files:
            zones |= set(next(self._surveys()).countries.tolist())
        return zones


class ScenarioGrid:
    """One scenario's grid, with the remedial actions of the given kinds."""

    def __init__(self, grids: Grids, inputs: ScenarioInputs, kinds: Sequence[str]) -> None:
        self._grids = grids
        self._inputs = inputs
        self._tables = inputs.shared.tables
        self._scenario = inputs.scenario
        self.findings: list[Finding] = []
        self.reused: list[bool] = []
        self._file = grids.file(inputs.scenario)
        lost = self._lost()
        switching = grids.outages(self._scenario)[0]
        actions = self._actions(kinds, lost, switching)
        self._watched = watched = self._watches(actions)
        contingencies = {
            name: Contingency(lost[name.removesuffix(_BEFORE_ACTIONS)], actions.get(name, ()))
            for name in watched.states
        }
        if switching:
            done = ", ".join(f"{change.kind} {change.element.name}" for change in switching)
            self._note("info", "outages_applied", f"Planned outages applied: {done}.")
        slack_place = inputs.shared.study.fields.at("slack")
        self._case = Case(
            path=self._file.path,
            label=self._file.label,
            switching=(*switching, *actions.get(changes.PREVENTIVE, ())),
            contingencies=contingencies,
            watches=watched.watches,
            slacks=tuple(Named(name, slack_place) for name in grids.slacks()),
        )

    def _note(self, severity: str, check: str, message: str) -> None:
        self.findings.append(note(severity, check, message, self._scenario.id))

    def _watches(self, curative: Collection[str]) -> _Watches:
        facts, cnecs = self._inputs.facts, self._inputs.shared.cnecs
        assert cnecs is not None
        states = facts["contingency"][0]
        early = cnecs.before_actions[self._inputs.rows.table_rows] & np.isin(states, list(curative))
        states = np.where(early, states + _BEFORE_ACTIONS, states)
        given, last = (
            (facts["branch"][0], states, self._inputs.rows.table_rows),
            self._grids.last_watches,
        )
        if last and all(map(np.array_equal, given, last.rows)):
            return last
        pairs = list(zip(given[0].tolist(), states.tolist(), strict=True))
        rows = dict(zip(pairs[::-1], given[2][::-1].tolist(), strict=True))
        number = {pair: position for position, pair in enumerate(sorted(rows))}
        place = cnecs.table.table.place
        self._grids.last_watches = last = _Watches(
            given,
            tuple(Watch(Named(pair[0], place(rows[pair])), pair[1]) for pair in number),
            np.array([number[pair] for pair in pairs]),
            sorted({state for _, state in number} - {""}),
            hashlib.sha256(repr(list(number)).encode()).hexdigest(),
        )
        return last

    def _lost(self) -> dict[str, tuple[Named, ...]]:
        cnecs, lost = self._inputs.shared.cnecs, dict[str, set[Named]]()
        assert cnecs is not None
        if self._tables.has("contingencies") or (self._inputs.facts["contingency"][0] != "").any():
            table = self._tables.require("contingencies", ", which its CNECs name")
            names, elements = table.texts("contingency", True), changes.named(table, "element")
            for row in table.rows(self._scenario):
                lost.setdefault(str(names[row]), set()).add(elements[row])
            if set(self._inputs.facts["contingency"][0].tolist()) - {"", *lost}:
                own = np.isin(np.arange(len(cnecs.table)), self._inputs.rows.table_rows)
                what = f"in {table.table.label} for scenario `{self._scenario.id}`"
                cnecs.table.refuse_unknown(
                    "contingency", np.where(own, cnecs.contingency, ""), lost, what
                )
        return {name: tuple(sorted(lost[name], key=lambda each: each.name)) for name in lost}

    def _actions(
        self, kinds: Sequence[str], lost: dict[str, tuple[Named, ...]], planned: Sequence[Switching]
    ) -> dict[str, tuple[Switching, ...]]:
        if not kinds or (table := self._tables.get("remedial_actions")) is None:
            return {}
        out = {change.element.name for change in planned if change.kind == "open"}
        actions, findings = changes.read_actions(table, self._scenario, kinds, lost, out)
        self.findings += findings
        return actions

    @cached_property
    def _solver(self) -> Solver:
        from flowledger.grid.solver import Solver

        return Solver(self._case, lambda: self._grids.models.fresh(self._scenario))

    @property
    def case(self) -> Case:
        return self._case

    @property
    def prepared(self) -> Prepared:
        """Reads the grid file, so it belongs inside `fetch`."""
        return self._solver.prepared

    @cached_property
    def _content(self) -> str:
        case = replace(self._case, path=Path(self._file.sha256), watches=())
        return hashlib.sha256(repr((case, self._watched.digest)).encode()).hexdigest()

    def fetch(self, question: object, compute: Callable[[], Arrays]) -> Arrays:
        """The answer about this case, from the cache if it is there. Its `notes` are findings."""
        arrays, reused = self._grids.cache.fetch((self._content, question), compute)
        self.reused.append(reused)
        for message in arrays.pop("notes").tolist():
            self._note("warning", "grid", message)
        return arrays

    def by_row(self, values: Array) -> Array:
        by_row: Array = values[self._watched.of_row]
        return by_row.astype(float) if values.dtype == bool else by_row

    def sensitivities(self) -> Arrays:
        hubs = self._inputs.labels["hub"].tolist()
        keys = shift_keys(self._inputs.shared, self._scenario)
        region, areas = self._inputs.shared.region, Areas(self._zone_of())
        homes = {zone: zone for zone in region.zones}
        homes |= {k.hub_in(zone): zone for k in region.links for zone in (k.from_zone, k.to_zone)}

        def compute() -> Arrays:
            result = self._solver.sensitivities(hubs, keys)
            notes = (*result.notes, *self._solver.strays(keys, homes, areas))
            return _arrays(replace(result, notes=notes))

        found = self.fetch((hubs, keys, homes, areas), compute)
        hub_area = found.pop("hub_area")
        rows = {name: self.by_row(values) for name, values in found.items()}
        sign = np.where(self._inputs.facts["direction"][0] == "direct", 1.0, -1.0)
        return rows | {
            "ptdf": np.ascontiguousarray(rows["ptdf"].T) * sign + 0.0,
            "hub_area": hub_area,
            "cnec_area": rows["area"],
            "is_transformer": rows["transformer"],
        }

    def flows(self, cascade: Cascade, progress: Callable[[int, int], None]) -> Arrays:
        by_area = "area_loads" in (cascade.mismatch, cascade.last_resort_mismatch)
        areas = self._areas() if by_area else Areas()

        def solved(areas: Areas) -> Arrays:
            def compute() -> Arrays:
                flows = self._solver.flows(cascade, areas, progress)
                ends = _arrays(flows.state) | _arrays(flows.base, "base_")
                return ends | {"notes": np.array(flows.notes, str)}

            return self.fetch((cascade, areas), compute)

        noted, found = len(self.findings), solved(areas)
        if by_area and not areas.expected_net_position and "dc" in found["method"]:
            # Only now, so that a change of exchanges alone never costs the AC load flows.
            del self.findings[noted:]
            found = solved(replace(areas, programme=self.programme()))
        return {name: self.by_row(values) for name, values in found.items()}

    def programme(self) -> tuple[tuple[str, float], ...]:
        """Each zone's exports less its imports, zones outside the region too."""
        parts: dict[str, list[float]] = {zone: [] for zone in self._inputs.shared.region.zones}
        if (table := self._tables.get("exchanges")) is not None:
            rows, power = table.rows(self._scenario), table.numbers("mw", "MW", True)
            for column, sign in (("from", 1), ("to", -1)):
                for zone, mw in zip(table.texts(column)[rows].tolist(), power[rows], strict=True):
                    parts.setdefault(zone, []).append(sign * mw)
        return tuple((zone, math.fsum(parts[zone])) for zone in sorted(parts))

    def _areas(self) -> Areas:
        expected = self._pairs(
            "expected_net_positions", "zone", lambda t: t.numbers("mw", "MW", True)
        )
        return Areas(self._zone_of(), expected)

    def _zone_of(self) -> tuple[tuple[Named, str], ...]:
        return self._pairs("nodes", "node", lambda table: table.texts("zone", True))

    def _pairs(
        self, name: str, key: str, read: Callable[..., Array]
    ) -> tuple[tuple[Named, Any], ...]:
        if (table := self._tables.get(name)) is None:
            return ()
        rows, keys, values = (
            table.rows(self._scenario).tolist(),
            changes.named(table, key),
            read(table),
        )
        table.refuse_same(rows, [keys[row] for row in rows], key)
        return tuple(sorted(((keys[r], values[r].item()) for r in rows), key=lambda p: p[0].name))
