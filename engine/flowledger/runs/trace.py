"""One scenario's trace: every quantity's values, their origins, and the branch of every choice."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from flowledger.errors import Place
from flowledger.rules.evaluate import Array, Index
from flowledger.rules.model import Quantity
from flowledger.rules.path import pick
from flowledger.study.columns import Origin


@dataclass
class Trace:
    """`branches` are keyed `quantity#n`, for the n-th node of its formula in the written order."""

    scenario: str
    labels: Mapping[str, Array]
    tables: frozenset[str]
    dims: dict[str, tuple[str, ...]] = field(default_factory=dict)  # of values and branches
    values: dict[str, Array] = field(default_factory=dict)
    origins: dict[str, Origin] = field(default_factory=dict)
    branches: dict[str, Array] = field(default_factory=dict)

    def value(self, name: str) -> Array:
        return self.values[name]

    @property
    def fallback(self) -> str:
        """What stood in for the scenario, if it failed."""
        return str(self.values.get("stood_in_by", "")) if "failure_cause" in self.values else ""

    def has_table(self, name: str) -> bool:
        return name in self.tables

    def member(self, dim: str, position: int) -> str:
        """A member in words. A CNEC's row is known by its direction too."""
        label = str(self.labels[dim][position])
        return f"{label} {self.values['direction'][position]}" if dim == "cnec" else label

    def members(self, dims: tuple[str, ...], index: Index) -> str:
        return ", ".join(f"{dim} {self.member(dim, index[dim])}" for dim in dims)

    def place(self, name: str, index: Index) -> Place | None:
        """The line of a table that a value was read from, if it was."""
        origin = self.origins.get(name)
        if origin is None or not (where := pick(origin.where, origin.dims, index)):
            return None
        if isinstance(where, str):
            named = re.match(r"(.+?):(\d+)", where)
            return Place(named[1], int(named[2])) if named else None
        return Place(origin.file, abs(where))

    def origin(self, quantity: Quantity, index: Index) -> str:
        """Where a given value came from, in words."""
        origin, fields = self.origins[quantity.name], quantity.entry.fields
        where = pick(origin.where, origin.dims, index)
        if isinstance(where, str) and (where or "table" not in fields):
            return where or f"not set; see {quantity.entry.place}"
        if where:
            other = "negated " * bool(fields.get("signed")) + "from the other direction"
            return f"{origin.file}:{abs(where)}" + (f", {other}" if where < 0 else "")
        table = f"`{fields['table']}`"
        is_there = origin.file or self.has_table(fields["table"])
        lack = f"not in {origin.file or table}" if is_there else f"the study has no {table}"
        if "default" in fields:
            return f"{lack}; the default at {fields.at('default')}"
        return f"{lack}; optional at {quantity.entry.place}"
