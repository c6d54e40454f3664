"""A run's values, under the names of the rule set that declares the report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from flowledger.errors import suggest
from flowledger.rules.evaluate import Array, Evaluation, UndefinedError, spread
from flowledger.rules.expression import FormulaError, Node, Type, parse
from flowledger.rules.model import CALCULATION, Entry, RuleSet
from flowledger.rules.typecheck import Checker
from flowledger.runs.record import Record
from flowledger.runs.trace import Trace
from flowledger.study.tables import KEYS

# What a run knows beside its quantities. An item names these under `shows`, `where` and `by`.
EXTRAS = {
    "presolved": ("Whether the row is in the presolved domain", Type("flag", ("cnec",))),
    "limit_presolved": ("Whether the limit is in that domain", Type("flag", ("constraint",))),
    "maxbex": ("Maximum bilateral exchange", Type(dims=("border",), unit="MW")),
    "lost_surplus": ("Economic surplus lost", Type(dims=("cnec",), unit="EUR/h")),
    "fallback_reason": ("Why the fallback was used", Type("text")),
    "scenario_time": ("Time of the scenario", Type("text")),
    "quarter": ("Quarter of delivery", Type("text")),
    "period": ("Period of the calculation", Type("text")),
}
EMPTY_DOMAIN = "empty_domain"


class AbsentError(Exception):
    """The run has no value of this name."""


class Law:
    """The names that a report's items may use."""

    def __init__(self, rules: RuleSet) -> None:
        self.rules = rules
        self.names = {*rules.quantities, *EXTRAS}
        self._conditions: dict[str, list[Node]] = {}

    def type_of(self, name: str) -> Type:
        if name not in self.names:
            raise FormulaError(f"`{name}` is not defined.", suggest(name, self.names, "Define it."))
        return (
            self.rules.quantities[name].type if name in self.rules.quantities else EXTRAS[name][1]
        )

    def title(self, name: str) -> str:
        known = self.rules.quantities
        return (known[name].title if name in known else EXTRAS[name][0]) or name

    def conditions(self, item: Entry) -> list[Node]:
        if item.name not in self._conditions:
            checker = Checker(self.type_of, self.rules.of_kind("table"))
            try:
                nodes = [checker.check(parse(text)) for text in item.fields.get("where", ())]
                nodes = [checker.fit(node, Type("flag", node.type.dims)) for node in nodes]
                if any(len(node.type.dims) > 1 for node in nodes):
                    remedy = "Reduce it, as in `any(..., over=hub)`."
                    raise FormulaError("a condition has several values a row.", remedy)
            except FormulaError as error:
                raise item.refuse("where", error.cause, error.remedy) from error
            self._conditions[item.name] = nodes
        return self._conditions[item.name]


@dataclass(frozen=True)
class Run:
    """`period` tells it from the report's other runs. `surplus` is what each reduction costs."""

    record: Record
    period: str
    digest: str = ""
    surplus: Any = None

    @cached_property
    def stand_ins(self) -> dict[str, str]:
        """A fallback writes other quantities into the calculation's columns."""
        usual, own = self.record.rules.processes[CALCULATION].files, self.record.process.files
        return {
            name: own[file][column]
            for file in usual.keys() & own.keys()
            for column, name in usual[file].items()
            if column in own[file]
        }

    @cached_property
    def _presolved(self) -> dict[str, Array]:
        cnecs = self.record.frames.get("cnecs", ())
        if "presolved" not in cnecs:
            return {}
        return {key: part.to_numpy(float) for key, part in cnecs.groupby("scenario")["presolved"]}

    @cached_property
    def _empty(self) -> set[str]:
        """The scenarios whose domain is empty; a blank for all. No row is redundant there."""
        findings = self.record.frames["findings"]
        return set(findings["scenario"][findings["check"] == EMPTY_DOMAIN])

    def scenarios(self) -> Iterator[Stored]:
        for scenario in self.record.traces:
            yield Stored(self, self.record.trace(scenario))

    def extra(self, name: str, trace: Trace) -> Array:
        about = self.record.about
        time = next((s["time"] for s in about["scenarios"] if s["id"] == trace.scenario), "") or ""
        month = (time or about["study"]["period"])[:7]
        texts = {
            "period": self.period,
            "scenario_time": time,
            "quarter": f"{month[:4]}-Q{(int(month[5:]) + 2) // 3}" if month[5:] else month,
            "fallback_reason": about.get("fallback", {}).get("reason", ""),
        }
        if name in texts:
            return np.array(texts[name])
        if name.endswith("presolved") and self._empty & {"", trace.scenario}:
            raise AbsentError(name)
        if name == "presolved" and trace.scenario in self._presolved:
            return self._presolved[trace.scenario]
        frames = self.record.frames
        if name == "limit_presolved" and "presolved" in frames.get("limits", ()):
            keys = keys_of(trace, "constraint")
            return _looked_up(frames["limits"], "presolved", trace.scenario, keys)
        if name == "maxbex" and "maxbex" in frames:
            keys = {key: own for key, own in keys_of(trace, "border").items() if key != "link"}
            return _looked_up(frames["maxbex"], "mw", trace.scenario, keys)
        if name == "lost_surplus" and self.surplus is not None:
            return _looked_up(self.surplus, name, trace.scenario, keys_of(trace, "cnec"))
        raise AbsentError(name)


def keys_of(trace: Trace, dim: str) -> dict[str, Array]:
    """The columns that say what each row of a dimension is about."""
    if dim == "border":  # labelled FROM>TO, and FROM>TO:LINK where the border has several routes
        parts = [label.replace(">", ":", 1).split(":", 2) for label in trace.labels[dim].tolist()]
        cells = np.array([[*part, ""][:3] for part in parts], str).reshape(-1, 3)
        return dict(zip(KEYS[dim], cells.T, strict=True))
    return {name: trace.values[name] for name in key_names(dim)}


def key_names(dim: str) -> tuple[str, ...]:
    return KEYS[dim] if dim in ("cnec", "border") else (dim,) * bool(dim)


def _looked_up(frame: Any, column: str, scenario: str, keys: Mapping[str, Array]) -> Array:
    import pandas as pd

    own = frame[frame["scenario"] == scenario] if "scenario" in frame else frame
    found = pd.DataFrame(keys).merge(own[[*keys, column]], how="left", on=list(keys))
    values: Array = found[column].to_numpy(float, na_value=np.nan)
    return values


class _Scope:
    def __init__(self, run: Run, trace: Trace) -> None:
        self.run = run
        self.trace = trace
        self.labels = trace.labels
        self._known: dict[str, Array] = {}

    def has_table(self, name: str) -> bool:
        return self.trace.has_table(name)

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


class Stored(_Scope):
    """One scenario under the run's own rules. A rule that the run did not need is worked out."""

    def _find(self, name: str) -> Array:
        record, stored = self.run.record, self.run.stand_ins.get(name, name)
        quantity = record.rules.quantities[name]
        if stored in self.trace.values:
            values, dims = self.trace.values[stored], self.trace.dims[stored]
            if quantity.type.kind == "list" or dims == quantity.type.dims:
                return values
            if set(dims) < set(quantity.type.dims):
                return spread(values, dims, quantity.type.dims, self)
        if quantity.formula is not None:
            return self.evaluate(quantity.formula, quantity.type.dims)
        return self._from_manifest(name, quantity.type)

    def _from_manifest(self, name: str, wanted: Type) -> Array:
        """A trace has only the facts and parameters that its run needed."""
        about, scenario = self.run.record.about, self.trace.scenario
        own: Any = next((each for each in about["scenarios"] if each["id"] == scenario), {})
        known = about["parameters"] | own.get("parameters", {}) | {"scenario": scenario}
        known |= {"timeframe": about["study"]["timeframe"], "season": own.get("season")}
        if name in ("exporter", "importer"):
            return keys_of(self.trace, "border")["from" if name == "exporter" else "to"]
        if not isinstance(known.get(name), str if wanted.kind == "text" else (float, int)):
            raise AbsentError(name)
        value = np.array(known[name], str if wanted.kind == "text" else float)
        return spread(value, (), wanted.dims, self)


class Values(_Scope):
    """One scenario under a report's names, which may be another version's than the run's."""

    def __init__(self, law: Law, stored: Stored) -> None:
        super().__init__(stored.run, stored.trace)
        self._law = law
        self._stored = stored

    def _find(self, name: str) -> Array:
        wanted = self._law.rules.quantities.get(name)
        if wanted is None:
            return self.run.extra(name, self.trace)
        own, dims = self.run.record.rules.quantities.get(name), wanted.type.dims
        if own is None and wanted.formula is not None:
            return self.evaluate(wanted.formula, dims)
        if own is None or (own.type.kind, own.type.unit) != (wanted.type.kind, wanted.type.unit):
            raise AbsentError(name)
        if own.type.dims == dims:
            return self._stored.value(name)
        if set(own.type.dims) < set(dims):
            return spread(self._stored.value(name), own.type.dims, dims, self)
        raise AbsentError(name)
