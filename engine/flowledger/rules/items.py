"""The names and conditions of report items, which are checked when a rule set loads."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from flowledger.errors import suggest
from flowledger.rules.expression import FormulaError, Node, Type, parse
from flowledger.rules.model import Entry, Quantity, as_list
from flowledger.rules.typecheck import Checker

# What a run knows beside its quantities. An item names these under `shows`, `where` and `by`.
EXTRAS = {
    "presolved": ("Whether the row is in the presolved domain", Type("flag", ("cnec",))),
    "limit_presolved": ("Whether the limit is in that domain", Type("flag", ("constraint",))),
    "maxbex": ("Maximum bilateral exchange", Type(dims=("border",), unit="MW")),
    "lost_surplus": ("Economic surplus lost", Type(dims=("cnec",), unit="EUR/h")),
    "fallback_reason": ("Why the fallback was used", Type("text")),
    "scenario_time": ("Time of the scenario", Type("text")),
    "day": ("Day of delivery", Type("text")),
    "month": ("Month of delivery", Type("text")),
    "quarter": ("Quarter of delivery", Type("text")),
    "half_year": ("Half-year of delivery", Type("text")),
    "year": ("Year of delivery", Type("text")),
    "period": ("Period of the calculation", Type("text")),
}


def beside(item: Entry) -> list[str]:
    """The figures that its sentences and its chart rest on."""
    said = [each["when"] for each in item.fields.get("says", ()) if "when" in each]
    return [*said, *item.fields.get("chart", {}).values()]


class Vocabulary:
    """What items may name. `grouped` are the figures over many time units."""

    def __init__(
        self,
        quantities: Mapping[str, Quantity],
        tables: Mapping[str, Entry],
        grouped: Collection[str],
    ) -> None:
        self.names = {*quantities, *EXTRAS}
        self._quantities, self._tables, self._grouped = quantities, tables, grouped

    def type_of(self, name: str) -> Type:
        if name not in self.names:
            raise FormulaError(f"`{name}` is not defined.", suggest(name, self.names, "Define it."))
        return self._quantities[name].type if name in self._quantities else EXTRAS[name][1]

    def condition(self, text: str) -> Node:
        checker = Checker(self.type_of, self._tables)
        node = checker.check(parse(text))
        if found := [name for name in node.names() if name in self._grouped]:
            cause = f"`{min(found)}` is a figure over many time units, and cannot pick their rows."
            raise FormulaError(cause, "Use it under `figures` or `says`.")
        return checker.fit(node, Type("flag", node.type.dims))

    def check(self, item: Entry, repealed: Collection[str]) -> None:
        """A sentence or a chart whose figure is repealed is left out, and so is no fault."""
        self._check_rows(item)
        fields, known = item.fields, self._quantities
        named = {"repeat": as_list(fields.get("repeat")), "keys": fields.get("keys", {}).values()}
        named["says" if "says" in fields else "chart"] = {*beside(item)} - {*repealed}
        for key, names in named.items():
            for name in sorted(name for name in names if name not in known):
                raise item.refuse(key, f"`{name}` is not defined.", suggest(name, known))
        if "repeat" in fields and known[fields["repeat"]].type != Type(unit="h"):
            raise item.refuse("repeat", "it is no length of time.", "Name a single value in h.")
        if (table := fields.get("rows_of")) and table not in self._tables:
            raise item.refuse("rows_of", "there is no such table.", suggest(table, self._tables))

    def _check_rows(self, item: Entry) -> None:
        fields = item.fields
        for name in fields.get("by", ()):
            if name not in self.names:
                raise item.refuse("by", f"`{name}` is not defined.", suggest(name, self.names))
            if len(self.type_of(name).dims) > 1 or self.type_of(name).kind == "list":
                raise item.refuse("by", f"`{name}` has several values a row.", "Group by another.")
        try:
            nodes = [self.condition(text) for text in fields.get("where", ())]
        except FormulaError as error:
            raise item.refuse("where", error.cause, error.remedy) from error
        if any(len(node.type.dims) > 1 for node in nodes) and not {"result", "per"} & {*fields}:
            cause = "a condition has several values a row."
            raise item.refuse("where", cause, "Reduce it, as in `any(..., over=hub)`.")
