"""The names that a report's items may use, and their types."""

from __future__ import annotations

from functools import cached_property

from flowledger.errors import suggest
from flowledger.rules.afterrun import of_groups
from flowledger.rules.expression import FormulaError, Node, Type, parse
from flowledger.rules.model import CALCULATION, Entry, Listing, RuleSet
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


class Law:
    """`timeframe` is that of the runs, where it decides which items and result files there are."""

    def __init__(self, rules: RuleSet, timeframe: str = "") -> None:
        self.rules = rules
        self.timeframe = timeframe
        self.names = {*rules.quantities, *EXTRAS}
        own = (
            p for p in rules.processes.values() if timeframe in p.entry.fields.get("timeframes", ())
        )
        self.process = next(own, rules.processes[CALCULATION])
        self._conditions: dict[str, list[Node]] = {}

    @cached_property
    def grouped(self) -> set[str]:
        """The figures over many time units."""
        return of_groups(self.rules.quantities)

    @cached_property
    def items(self) -> list[Entry]:
        found = self.rules.of_kind("report").values()
        return [e for e in found if self.timeframe in e.fields.get("timeframes", [self.timeframe])]

    @property
    def kinds(self) -> set[str]:
        return {item.fields["report"] for item in self.items}

    def type_of(self, name: str) -> Type:
        if name not in self.names:
            raise FormulaError(f"`{name}` is not defined.", suggest(name, self.names, "Define it."))
        return (
            self.rules.quantities[name].type if name in self.rules.quantities else EXTRAS[name][1]
        )

    def title(self, name: str) -> str:
        known = self.rules.quantities
        return (known[name].title if name in known else EXTRAS[name][0]) or name

    def field(self, name: str, key: str) -> object:
        """A field of the entry that defines a quantity."""
        quantity = self.rules.quantities.get(name)
        return quantity.entry.fields.get(key) if quantity else None

    def listing(self, item: Entry) -> Listing | None:
        if (name := item.fields.get("result")) is None:
            return None
        if name not in self.process.listings:
            cause = f"the run has no further file `{name}`."
            raise item.refuse("result", cause, suggest(name, self.process.listings))
        return self.process.listings[name]

    def conditions(self, item: Entry) -> list[Node]:
        if item.name not in self._conditions:
            listing = self.listing(item)
            own = filter(None, [listing.when, listing.where]) if listing else ()
            try:
                nodes = [self._condition(t) for t in (*own, *item.fields.get("where", ()))]
                if any(len(n.type.dims) > 1 for n in nodes) and not (
                    listing or "per" in item.fields
                ):
                    remedy = "Reduce it, as in `any(..., over=hub)`."
                    raise FormulaError("a condition has several values a row.", remedy)
            except FormulaError as error:
                raise item.refuse("where", error.cause, error.remedy) from error
            self._conditions[item.name] = nodes
        return self._conditions[item.name]

    def _condition(self, text: str) -> Node:
        checker = Checker(self.type_of, self.rules.of_kind("table"))
        node = checker.check(parse(text))
        if found := self.grouped.intersection(node.names()):
            cause = f"`{min(found)}` is a figure over many time units, and cannot pick their rows."
            raise FormulaError(cause, "Use it under `figures` or `says`.")
        return checker.fit(node, Type("flag", node.type.dims))
