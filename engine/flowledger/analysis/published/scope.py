"""A rule set's quantities on published rows, where a published value prevails over its rule."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from flowledger.analysis.published.layout import PTDF, PUBLISHED
from flowledger.analysis.published.publication import hubs_of, refuse
from flowledger.errors import InputError, Place
from flowledger.rules import values
from flowledger.rules.evaluate import Array, Evaluation, UndefinedError, missing, positions
from flowledger.rules.expression import Node
from flowledger.rules.model import Quantity, RuleSet
from flowledger.rules.notation import write
from flowledger.rules.typecheck import OWNER
from flowledger.rules.yamlfile import Fields
from flowledger.study.definition import InputFile, Period, Study
from flowledger.study.settings import Overrides, Settings

_FACTS = {OWNER: "tso", "branch": "branch", "contingency": "contingency", "direction": "direction"}


def settings_for(rules: RuleSet, timeframe: str, overrides: Overrides) -> Settings:
    """The rule set's defaults and the caller's values, as for a study that sets nothing."""
    nowhere, never = InputFile("", Path(), ""), Period("", date.min, date.max)
    study = Study(nowhere, Fields(Place("")), Path, timeframe, never, (), (), {})
    return Settings(rules, study, overrides)


@dataclass
class PublishedScope:
    """`rows` are the members of `dim`. `pinned` are the rules that have a published column.

    A quantity in `assumed` has that one value, whatever the rules say.
    """

    rules: RuleSet
    settings: Settings
    rows: Any
    dim: str
    pinned: Collection[str] = ()
    assumed: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._values: dict[str, Array] = {}
        self.labels = {
            self.dim: np.array(self.rows["branch"], str),
            "tso": np.unique(np.array(self.rows["tso"], str)),
            "hub": np.array(hubs_of(self.rows), str),
        }

    def assuming(self, name: str, value: float) -> PublishedScope:
        self.rules.quantity(name)
        return replace(self, assumed={name: value})

    def has_table(self, name: str) -> bool:
        return False

    def column(self, name: str) -> str | None:
        """The published column that holds the quantity, if the file has it."""
        quantity = self.rules.quantities[name]
        column = name if name in self.pinned else None
        if quantity.kind == "input" and quantity.type.dims == (self.dim,):
            column = str(quantity.entry.fields.get("column", name)).removeprefix(PUBLISHED)
        return column if column in self.rows and name not in self.assumed else None

    def value(self, name: str) -> Array:
        if name not in self._values:
            quantity = self.rules.quantities[name]
            if name in self.assumed:
                found = np.array(float(self.assumed[name]))
            elif (column := self.column(name)) is None:
                found = self._unpublished(quantity)
            else:
                found = np.array(self.rows[column], str if quantity.type.kind == "text" else float)
                if (blank := missing(found)).any():
                    found = np.where(blank, self._unpublished(quantity), found)
            self._values[name] = np.broadcast_to(found, self._shape(quantity))
        return self._values[name]

    def per_row(self, name: str, by_rule: bool = False) -> Array:
        """A value for each row. With `by_rule`, that of the formula on its published inputs."""
        quantity = self.rules.quantity(name)
        formula = quantity.formula if by_rule and name not in self.assumed else None
        found = self.value(name) if formula is None else self.evaluate(formula)
        if "tso" in (formula or quantity).type.dims:
            found = found[positions(self.labels["tso"], self.value(OWNER))]
        return np.broadcast_to(found, len(self.rows))

    def evaluate(self, node: Node) -> Array:
        if unknown := [d for each in node.walk() for d in each.type.dims if d not in self.labels]:
            raise _unavailable(f"`{write(node)}` needs the dimension `{unknown[0]}`")
        try:
            return Evaluation(node, self).result
        except UndefinedError as error:
            row = self.rows.iloc[error.index.get(self.dim, 0)]
            cause = f"`{write(error.node)}` is undefined."
            raise refuse(row, cause, "Guard the formula with a condition.") from None

    def _shape(self, quantity: Quantity) -> list[int]:
        return [len(self.labels[dim]) for dim in quantity.type.dims]

    def _unpublished(self, quantity: Quantity) -> Array:
        name, fields, dims = quantity.name, quantity.entry.fields, quantity.type.dims
        if quantity.formula is not None:
            return self.evaluate(quantity.formula)
        if quantity.kind in ("parameter", "reading"):
            members = self.labels[dims[0]] if dims else np.empty(0, str)
            return values.as_arrays(quantity, self.settings.final(name), members)[0]
        if quantity.kind == "input" and fields.get("column") == PTDF + "{hub}":
            return np.array(self.rows[[PTDF + hub for hub in self.labels["hub"]]].fillna(0)).T
        if quantity.kind == "input" and "default" in fields:
            return np.array(values.read(quantity, fields["default"], fields.at("default")))
        if quantity.kind == "input" and quantity.optional:
            return np.array(values.blank(quantity))
        if name in _FACTS and quantity.kind == "fact":
            return np.array(self.rows[_FACTS[name]], str)
        if name in self.labels:
            return self.labels[name]
        raise _unavailable(f"the rules need `{name}`")


def _unavailable(need: str) -> InputError:
    remedy = "Audit with rules that use only the published columns and parameters."
    return InputError(None, f"{need}, which a publication does not have.", remedy)
