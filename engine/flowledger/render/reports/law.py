"""The names that a report's items may use, and their types."""

from __future__ import annotations

from functools import cached_property

from flowledger.errors import suggest
from flowledger.rules.afterrun import of_groups
from flowledger.rules.expression import Node
from flowledger.rules.items import EXTRAS, Vocabulary
from flowledger.rules.model import CALCULATION, Entry, Listing, RuleSet


class Law(Vocabulary):
    """`timeframe` is that of the runs, where it decides which items and result files there are."""

    def __init__(self, rules: RuleSet, timeframe: str = "") -> None:
        self.rules = rules
        self.timeframe = timeframe
        self.grouped = of_groups(rules.quantities)
        super().__init__(rules.quantities, rules.of_kind("table"), self.grouped)
        own = (
            p for p in rules.processes.values() if timeframe in p.entry.fields.get("timeframes", ())
        )
        self.process = next(own, rules.processes[CALCULATION])
        self._conditions: dict[str, list[Node]] = {}

    @cached_property
    def items(self) -> list[Entry]:
        return [*filter(self.is_about, self.rules.of_kind("report").values())]

    def is_about(self, item: Entry) -> bool:
        return self.timeframe in item.fields.get("timeframes", [self.timeframe])

    @property
    def kinds(self) -> set[str]:
        return {item.fields["report"] for item in self.items}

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
            texts = (*own, *item.fields.get("where", ()))
            self._conditions[item.name] = [*map(self.condition, texts)]
        return self._conditions[item.name]
