"""A run's values, under the names of the rule set that declares the report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from flowledger.render.reports.later import LaterTable
from flowledger.render.reports.law import Law
from flowledger.render.reports.ranges import PROCEDURES
from flowledger.render.reports.run import AbsentError, Run, keys_of
from flowledger.render.reports.timeline import Timeline
from flowledger.rules.afterrun import AFTER_RUN, IN_COUNTERPART
from flowledger.rules.evaluate import Array, Evaluation, UndefinedError, positions, spread
from flowledger.rules.expression import Node, Type
from flowledger.rules.model import Quantity, StandIn
from flowledger.rules.process import DOMAIN_COLUMNS
from flowledger.rules.standin import NEIGHBOURS, carried
from flowledger.rules.values import DEFAULT, blank
from flowledger.runs.trace import Trace

SPANNED_FROM = "@"


@dataclass(frozen=True)
class Additions:
    """What a report is given beside its runs. `counterparts` are keyed by their time units."""

    timeline: Timeline = field(default_factory=lambda: Timeline(()))
    tables: Mapping[str, LaterTable] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    counterparts: Mapping[datetime, tuple[Run, str]] = field(default_factory=dict)


def scenarios(run: Run, additions: Additions | None = None) -> Iterator[Stored]:
    """In the order of the result files. Nothing of the run stays in memory afterwards."""
    for scenario in run.record.traces:
        yield Stored(run, run.folder.trace(scenario), additions)
    run.results.close()


class _Labels(dict[str, Array]):
    def __missing__(self, dim: str) -> Array:
        raise AbsentError(dim)


class _Scope:
    def __init__(self, run: Run, trace: Trace, additions: Additions | None = None) -> None:
        self.run = run
        self.trace = trace
        self.additions = additions or Additions()
        self.labels = _Labels(trace.labels)
        self.unit = run.units.get(trace.scenario)
        self._known: dict[str, Array] = {}

    @cached_property
    def stand_in(self) -> StandIn | None:
        return self.run.record.process.stand_in(self.trace.fallback)

    def has_table(self, name: str) -> bool:
        return self.trace.has_table(name) or name in self.additions.tables

    def value(self, name: str) -> Array:
        if name not in self._known:
            self._known[name] = self._find(name)
        return self._known[name]

    def evaluate(self, node: Node, dims: tuple[str, ...] | None = None) -> Array:
        try:
            result = Evaluation(node, self).result
        except UndefinedError as error:
            raise AbsentError from error
        return result if dims is None else spread(result, node.type.dims, dims, self)

    def _find(self, name: str) -> Array:
        raise NotImplementedError

    def _added(self, quantity: Quantity) -> Array | None:
        """A value that the run could not have."""
        fields, given = quantity.entry.fields, self.additions
        if quantity.name in given.settings:
            return np.array(given.settings[quantity.name])
        if quantity.kind == "input" and fields["table"] in given.tables:
            return given.tables[fields["table"]].value(quantity, self.trace, self.unit)
        if (quantity.kind, quantity.name) == ("fact", "duration") and self.unit:
            return np.array(self.unit.hours)
        if quantity.kind == "fact" and fields.get(AFTER_RUN):
            return self.run.extra(quantity.name, self.trace)
        if quantity.kind == "output" and fields["call"] in PROCEDURES:
            options = {option: self.value(name) for option, name in fields["with"].items()}
            found = PROCEDURES[fields["call"]](self, options)
            gives = fields["gives"]
            named = gives if isinstance(gives, dict) else {name: name for name in gives}
            self._known |= {name: found[output] for name, output in named.items()}
            return found[quantity.output]
        return self._in_counterpart(quantity) if fields.get(IN_COUNTERPART) else None

    @cached_property
    def _counterpart(self) -> Stored:
        if self.unit is None or self.unit.start not in self.additions.counterparts:
            raise AbsentError(IN_COUNTERPART)
        run, scenario = self.additions.counterparts[self.unit.start]
        given = Additions(self.additions.timeline, self.additions.tables, self.additions.settings)
        return Stored(run, run.folder.trace(scenario), given)

    def _in_counterpart(self, quantity: Quantity) -> Array:
        """Members are matched by name, and one that the other run lacks has no value."""
        assert quantity.formula is not None
        other, dims = self._counterpart, quantity.type.dims
        found = other.evaluate(quantity.formula, dims)
        for axis, dim in enumerate(dims):
            at = positions(_members(other, dim), _members(self, dim))
            padding = [(0, int(each == axis)) for each in range(len(dims))]
            found = np.pad(found, padding, constant_values=blank(quantity)).take(at, axis)
        return found


def _members(scope: _Scope, dim: str) -> Array:
    labels = scope.labels[dim]
    return labels + " " + scope.trace.values["direction"] if dim == "cnec" else labels


class Stored(_Scope):
    """One scenario under the run's own rules. A rule that the run did not need is worked out."""

    def _find(self, name: str) -> Array:
        record, stored = self.run.record, self.run.stand_ins.get(name, name)
        if (quantity := record.rules.quantities.get(name)) is None or name in self._unfilled:
            raise AbsentError(name)
        if (added := self._added(quantity)) is not None:
            return added
        if stored in self.trace.values:
            values, dims = self.trace.values[stored], self.trace.dims[stored]
            if quantity.type.kind == "list" or dims == quantity.type.dims:
                return values
            if set(dims) < set(quantity.type.dims):
                return spread(values, dims, quantity.type.dims, self)
        if quantity.formula is not None:
            return self.evaluate(quantity.formula, quantity.type.dims)
        if name in self._carried:
            return self._from_neighbours(quantity)
        return self._from_manifest(name, quantity.type)

    @cached_property
    def _unfilled(self) -> set[str]:
        """The columns that a fallback's rows do not have, whatever a formula would give."""
        if self.stand_in is None or self.stand_in.columns is None:
            return set()
        shown = {*self.stand_in.columns, *DOMAIN_COLUMNS["cnecs"]}
        columns, known = self.run.record.process.files["cnecs"], self.run.record.rules.quantities
        own = {name for column, name in columns.items() if column not in shown}
        return {name for name in own if known[name].kind != "fact"}

    @property
    def is_spanned(self) -> bool:
        return self.stand_in is not None and self.stand_in.rows == NEIGHBOURS

    @cached_property
    def _carried(self) -> set[str]:
        return carried(self.run.record.rules.quantities, self.stand_in) if self.stand_in else set()

    @cached_property
    def sources(self) -> list[tuple[str, str]]:
        """For each spanned row, its CNEC and the scenario that it is from."""
        return [_source(name, self.run.scenarios) for name in self.labels["cnec"].tolist()]

    @cached_property
    def _neighbours(self) -> list[Stored]:
        ids = sorted({scenario for _, scenario in self.sources})
        return [Stored(self.run, self.run.folder.trace(each)) for each in ids]

    def _from_neighbours(self, quantity: Quantity) -> Array:
        if "cnec" not in quantity.type.dims or not self._neighbours:
            raise AbsentError(quantity.name)
        names = [
            each.labels["cnec"] + f"{SPANNED_FROM}{each.trace.scenario} " + each.value("direction")
            for each in self._neighbours
        ]
        found = np.concatenate([each.value(quantity.name) for each in self._neighbours], axis=-1)
        return np.asarray(found[..., positions(np.concatenate(names), _members(self, "cnec"))])

    def _from_manifest(self, name: str, wanted: Type) -> Array:
        """A trace has only the facts and parameters that its run needed."""
        about, scenario = self.run.record.about, self.trace.scenario
        own = self.run.scenarios.get(scenario, {})
        known = about["readings"] | about["parameters"] | own.get("parameters", {})
        known |= {
            "scenario": scenario,
            "timeframe": self.run.timeframe,
            "season": own.get("season"),
        }
        if self.run.record.process.failing is None:
            known |= {"failure_cause": "", "stood_in_by": ""}
        if name in ("exporter", "importer"):
            return keys_of(self.trace, "border")["from" if name == "exporter" else "to"]
        kinds: Any = str if wanted.kind == "text" else (float, int)
        found = known.get(name)
        if isinstance(found, dict) and len(wanted.dims) == 1:
            each = [found.get(member, found.get(DEFAULT)) for member in self.labels[wanted.dims[0]]]
            if all(isinstance(value, kinds) for value in each):
                return np.array(each, str if wanted.kind == "text" else float)
        if not isinstance(found, kinds):
            raise AbsentError(name)
        return spread(
            np.array(found, str if wanted.kind == "text" else float), (), wanted.dims, self
        )


def _source(name: str, scenarios: Mapping[str, Any]) -> tuple[str, str]:
    """Either part may hold the sign that joins them."""
    at = len(name)
    while (at := name.rfind(SPANNED_FROM, 0, at)) >= 0:
        if name[at + 1 :] in scenarios:
            return name[:at], name[at + 1 :]
    raise AbsentError(name)


class Values(_Scope):
    """One scenario under a report's names, which may be another version's than the run's."""

    def __init__(self, law: Law, stored: Stored) -> None:
        super().__init__(stored.run, stored.trace, stored.additions)
        self._law = law
        self._stored = stored

    def _find(self, name: str) -> Array:
        wanted = self._law.rules.quantities.get(name)
        if wanted is None:
            return self.run.extra(name, self.trace)
        own, dims = self.run.record.rules.quantities.get(name), wanted.type.dims
        if own is None and (added := self._added(wanted)) is not None:
            return added
        if own is None and wanted.formula is not None:
            return self.evaluate(wanted.formula, dims)
        if own is None or (own.type.kind, own.type.unit) != (wanted.type.kind, wanted.type.unit):
            raise AbsentError(name)
        if own.type.dims == dims:
            return self._stored.value(name)
        if set(own.type.dims) < set(dims):
            return spread(self._stored.value(name), own.type.dims, dims, self)
        raise AbsentError(name)
