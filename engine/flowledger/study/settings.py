"""Parameters and readings: the rule set's defaults, then the study, the scenario and the caller."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from flowledger.errors import InputError, Place, suggest
from flowledger.rules import values
from flowledger.rules.evaluate import Array
from flowledger.rules.model import Entry, RuleSet
from flowledger.rules.values import DEFAULT, Setting
from flowledger.rules.yamlfile import Fields
from flowledger.study import names
from flowledger.study.definition import Scenario, Study
from flowledger.study.findings import Finding, note

Overrides = Sequence[tuple[str, Any]]
_Layers = dict[str, list[Setting]]


class Settings:
    def __init__(self, rules: RuleSet, study: Study, overrides: Overrides) -> None:
        self._rules = rules
        self._timeframe = study.timeframe
        self._foreign = partial(names.foreign_to, study)
        self.names = [n for n, q in rules.quantities.items() if q.kind in ("parameter", "reading")]
        self.findings: list[Finding] = []
        self._study = self._written(study.fields.get("parameters"))
        # Time units that are not listed one by one share their fields.
        distinct = {id(s.fields): s.fields for s in study.scenarios}
        self._distinct = {key: self._written(f.get("parameters")) for key, f in distinct.items()}
        self._scenarios = {s.id: self._distinct[id(s.fields)] for s in study.scenarios}
        self._caller: _Layers = {}
        for name, value in overrides:
            self._add(self._caller, name, value, f"--set {name}")

    def _written(self, fields: Fields | None) -> _Layers:
        layers: _Layers = {}
        for name in sorted(fields or ()):  # `r_amr` before `r_amr.TSO`
            assert fields is not None
            self._add(layers, name, fields[name], fields.at(name))
        return layers

    def _add(self, layers: _Layers, written: str, value: Any, place: Place | str) -> None:
        if (entry := self._rules.entries.get(written)) and self._is_fixed(entry):
            remedy = "Only parameters, and readings with choices, can be set. Write an amendment."
            raise InputError(place, f"`{written}` is a fixed {entry.kind}.", remedy)
        is_own = written.partition(".")[0] in self.names
        foreign = () if is_own else self._foreign().parameters
        found = names.resolve(written, "parameter", place, self._rules, self.names, foreign)
        if isinstance(found, Finding):
            self.findings.append(found)
            return
        name, _, member = found.partition(".")
        given = {member: value} if member else value
        layers.setdefault(name, []).extend(
            values.settings(self._rules.quantities[name], given, place)
        )

    def _is_fixed(self, entry: Entry) -> bool:
        """Not so the namesake of another version's parameter: that one is only unused here."""
        if entry.name in self.names:
            return False
        return bool(entry.amended_by) or entry.name not in self._foreign().parameters

    def final(self, name: str, scenario: Scenario | None = None) -> dict[str, Setting]:
        """The value for each member that has its own, and the `DEFAULT` for the rest."""
        quantity = self._rules.quantities[name]
        layers = values.defaults(quantity, self._timeframe, self._rules.head["timeframes"])
        if (leader := quantity.entry.fields.get("default_from")) and (
            common := self.final(leader, scenario).get(DEFAULT)
        ):
            layers.append(common)
        for each in (self._study, self._scenarios[scenario.id] if scenario else {}, self._caller):
            layers += each.get(name, ())
        return values.resolve(layers)

    def given(self) -> _Layers:
        """Everything that the study or the caller sets."""
        merged: _Layers = {}
        for layers in (self._study, *self._distinct.values(), self._caller):
            for name, settings in layers.items():
                merged.setdefault(name, []).extend(settings)
        return merged

    def set_in(self, scenario: Scenario) -> list[str]:
        return list(self._scenarios[scenario.id])

    def check_members(self, labels: Mapping[str, Array]) -> None:
        for name, settings in self.given().items():
            for setting in settings:
                if setting.member in ("", DEFAULT):
                    continue
                (dim,) = self._rules.quantities[name].type.dims
                if setting.member in (known := labels[dim].tolist()):
                    continue
                advice = suggest(setting.member, known)
                if dim != "tso":
                    cause = f"`{name}` is set for `{setting.member}`, which is no {dim}."
                    raise InputError(setting.origin, cause, advice)
                message = f"`{name}` is set for {setting.member}, which owns no CNEC. {advice}"
                self.findings.append(note("warning", "unknown_tso", message))
