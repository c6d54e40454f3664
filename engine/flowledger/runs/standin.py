"""A scenario that failed, evaluated on the rows that the rules put in place of its own."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from flowledger.rules.evaluate import Array, spread
from flowledger.rules.expression import Node
from flowledger.rules.model import Check, Entry, Process, Quantity, RuleSet, StandIn
from flowledger.rules.process import DOMAIN_COLUMNS
from flowledger.rules.standin import NEIGHBOURS, NO_ROWS, carried
from flowledger.rules.typecheck import OWNER
from flowledger.runs.blame import NoValueError
from flowledger.runs.checks import run_check
from flowledger.runs.results.frames import KEY_COLUMNS
from flowledger.runs.scope import Procedures, ScenarioScope
from flowledger.runs.tasks import Gap, WaitingError
from flowledger.runs.trace import Trace
from flowledger.study.cnecs import DIRECTIONS, CnecList, Rows
from flowledger.study.columns import Origin
from flowledger.study.definition import Scenario
from flowledger.study.findings import Finding
from flowledger.study.inputs import ScenarioInputs, StudyInputs


def lacking_tables(inputs: StudyInputs, scenario: Scenario) -> dict[str, str]:
    """The tables that a scenario cannot do without and has no row of, and their files."""
    names = inputs.process.failing.without if inputs.process.failing else ()
    tables = [inputs.tables.require(name) for name in names if name in inputs.tables.names]
    return {t.name: t.table.label for t in tables if len(t) and not len(t.rows(scenario))}


def rules_in(rules: RuleSet, process: Process, trace: Trace) -> RuleSet:
    """The rules as they held in a scenario: in a fallback, some values were given or renamed."""
    if (stand_in := process.stand_in(trace.fallback)) is None:
        return rules
    changed = {
        name: replace(rules.quantities[name], kind="input", formula=None, needs=(), output="")
        for name in trace.origins
        if rules.quantities[name].kind in ("rule", "output")
    }
    for name, other in stand_in.takes.items():
        formula = Node("name", value=other, type=rules.quantities[other].type)
        changed[name] = replace(
            rules.quantities[name], kind="rule", formula=formula, needs=(other,), output=""
        )
    return replace(rules, quantities={**rules.quantities, **changed})


class StandInInputs(ScenarioInputs):
    """With no `stand_in` it has no CNECs, and serves to choose one."""

    def __init__(
        self, inputs: StudyInputs, scenario: Scenario, gap: Gap, stand_in: StandIn | None
    ) -> None:
        self.gap = gap
        self.stand_in = stand_in
        source = stand_in.rows if stand_in else NO_ROWS
        if source == NEIGHBOURS:
            rows, names = self._neighbours_rows(inputs)
            super().__init__(inputs, scenario, rows=rows)
            self.facts["cnec"] = names, self.facts["cnec"][1]
            self.labels["cnec"] = names
        elif source == NO_ROWS:
            super().__init__(inputs, scenario, rows=self.NO_ROWS)
        else:
            table = inputs.tables.require(source)
            table.refuse_unknown("tso", table.texts("tso"), inputs.labels["tso"], "a CNEC's TSO")
            super().__init__(inputs, scenario, listed=CnecList(table))
        said = {"failure_cause": gap.failure.text, "time_without_results": gap.hours}
        for name, value in (said | {"stood_in_by": stand_in.method if stand_in else ""}).items():
            self.facts[name] = np.array(value), self.facts[name][1]

    def _neighbours_rows(self, inputs: StudyInputs) -> tuple[Rows, Array]:
        """Each is known by its CNEC and the scenario that it is from."""
        assert inputs.cnecs is not None
        if not self.gap.neighbours:
            assert self.stand_in is not None
            cause = "it is chosen for a scenario that lacks a neighbour."
            raise self.stand_in.entry.refuse(
                "stand_in", cause, "Test `time_without_results` first."
            )
        ids = [trace.scenario for trace in self.gap.neighbours]
        parts = [inputs.cnecs.rows(inputs.study.scenario(name)) for name in ids]
        codes = np.concatenate([part.codes for part in parts])
        sources = np.repeat(ids, [len(part.codes) for part in parts])
        names = inputs.cnecs.ids[codes // 2] + "@" + sources
        self.order = np.lexsort((DIRECTIONS[codes % 2], names))
        self.sources = sources[self.order]
        table_rows = np.concatenate([part.table_rows for part in parts])
        return Rows(codes[self.order], table_rows[self.order]), names[self.order]


def stand_in_inputs(inputs: StudyInputs, scenario: Scenario, gap: Gap) -> StandInInputs:
    failing = inputs.process.failing
    assert failing is not None
    scope = ScenarioScope(StandInInputs(inputs, scenario, gap, None), _NoProcedures())
    return StandInInputs(
        inputs, scenario, gap, inputs.process.stand_in(str(scope.value(failing.method)))
    )


class _NoProcedures:
    def call(self, entry: Entry, options: Mapping[str, Any]) -> Mapping[str, Array]:
        cause = "the choice of a fallback cannot rest on a procedure."
        raise entry.refuse("call", cause, "Choose it from facts, parameters and tables.")


class StandInScope(ScenarioScope):
    def __init__(self, inputs: StandInInputs, procedures: Procedures) -> None:
        assert inputs.stand_in is not None
        self._own, self._stand_in, self._gap = inputs, inputs.stand_in, inputs.gap
        self._process = inputs.shared.process
        super().__init__(inputs, procedures)
        for name in ("failure_cause", "stood_in_by", OWNER):
            self.value(name)

    def steps(self) -> Iterator[Callable[[], object]]:
        """A column that the rows in place cannot give stays blank, unless the domain needs it."""
        process, stand_in = self._process, self._stand_in
        assert process.failing is not None
        yield partial(self.value, process.failing.method)
        for file, columns in process.files.items():
            if file not in stand_in.files:
                continue
            needed = [columns[c] for c in DOMAIN_COLUMNS.get(file, ()) if process.domain]
            yield from (partial(self.value, n) for n in (*KEY_COLUMNS[file].values(), *needed))
            for column, name in columns.items():
                if file != "cnecs" or stand_in.columns is None or column in stand_in.columns:
                    yield partial(self.try_value, name)
        if "cnecs" in stand_in.files:
            options = [name for option, name in process.domain.items() if option != "scope"]
            yield from (partial(self.value, name) for name in options)
        listings = process.listings
        yield from (partial(self.list_rows, listings[f]) for f in stand_in.files if f in listings)
        yield from (partial(run_check, self, check) for check in stand_in.checks)
        if "cnecs" in stand_in.files:
            yield from (partial(self._try_check, c) for c in process.checks if "cnec" not in c.dims)

    def _try_check(self, check: Check) -> list[Finding]:
        with suppress(NoValueError), self.tidily():
            return run_check(self, check)
        return []

    @cached_property
    def _carried(self) -> set[str]:
        return carried(self.rules.quantities, self._stand_in)

    @cached_property
    def _lacking(self) -> dict[str, str]:
        return lacking_tables(self.inputs.shared, self.inputs.scenario)

    def _compute(self, quantity: Quantity) -> Array:
        name, stand_in, dims = quantity.name, self._stand_in, quantity.type.dims
        if name in stand_in.takes:
            other = self.rules.quantities[stand_in.takes[name]]
            return spread(self.value(other.name), other.type.dims, dims, self)
        if name in self._carried or name in stand_in.lowest:
            found = [each.values[name] for each in self._gap.neighbours if name in each.values]
            if len(found) == len(self._gap.neighbours):
                return (self._lowest if name in stand_in.lowest else self._carry)(quantity, found)
            if not self._gap.settled:
                raise WaitingError
        if quantity.kind == "input" and (
            label := self._lacking.get(quantity.entry.fields["table"])
        ):
            cause = f"it has no row for scenario `{self.trace.scenario}`."
            raise NoValueError(label, cause, "Add its rows.")
        return super()._compute(quantity)

    def _carry(self, quantity: Quantity, found: list[Array]) -> Array:
        said, own = "carried over from scenario ", self._own
        if "cnec" not in quantity.type.dims:
            where = np.array(said + self._gap.neighbours[0].scenario)
            self.trace.origins[quantity.name] = Origin((), where)
            return found[0]
        self.trace.origins[quantity.name] = Origin(("cnec",), said + own.sources)
        joined: Array = np.concatenate(found, axis=-1)[..., own.order]
        return joined

    def _lowest(self, quantity: Quantity, found: list[Array]) -> Array:
        names = [each.scenario for each in self._gap.neighbours]
        if self._stand_in.lowest[quantity.name] != NEIGHBOURS:
            found, names = [*found, super()._compute(quantity)], [*names, self.trace.scenario]
            for key in [key for key in self.trace.branches if key.startswith(f"{quantity.name}#")]:
                del self.trace.branches[key], self.trace.dims[key]
        where = np.array(f"the lowest in the scenarios {', '.join(sorted(names))}")
        self.trace.origins[quantity.name] = Origin((), where)
        return np.asarray(np.fmin.reduce(found))
