"""The stored values that no formula gives, and why they differ between two runs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flowledger.analysis.compare import causes
from flowledger.analysis.compare.causes import SIDES, Cause
from flowledger.analysis.compare.laws import Laws, UnworkableError
from flowledger.analysis.compare.members import Members
from flowledger.analysis.compare.provenance import Provenance
from flowledger.errors import listing
from flowledger.rules import units
from flowledger.rules.compile import signature
from flowledger.rules.evaluate import Array, align, missing
from flowledger.rules.expression import Type
from flowledger.rules.model import Quantity
from flowledger.rules.notation import number
from flowledger.rules.typecheck import ALL_DIMENSIONS, OWNER, ordered

_INSEPARABLE = "Changes that reach the result only through one stored column, and cannot be split"
_FACT_NAMES = {OWNER: "cnecs.tso", "branch": "cnecs.branch", "contingency": "cnecs.contingency"}
_SECOND = dict.fromkeys(ALL_DIMENSIONS, 1)


@dataclass(frozen=True)
class Stored:
    quantity: Quantity
    values: Array


class Given:
    """One scenario of both runs."""

    def __init__(self, laws: Laws, members: Members, runs: tuple[Provenance, Provenance]) -> None:
        self._laws = laws
        self._members = members
        self._runs = runs
        self._traces = members.traces
        self._causes: dict[str, Cause | None] = {}
        self.bearing_on: Callable[[str], list[Cause]]  # the causes that move a formula's value

    def stored(self, name: str) -> dict[int, Stored]:
        """By side. A run stores only what it needed, and then the other's value stands for both."""
        found = {}
        for side in SIDES:
            alias = self._laws.aliases.get(name)
            own = alias.name if alias and alias.side == side else name
            quantity = self._laws.rules[side].quantities.get(own)
            if quantity and quantity.formula is None and own in self._traces[side].values:
                found[side] = Stored(quantity, self._traces[side].values[own])
        reading = [side for side in found if name in self._laws.reach[side]]
        if len(reading) == 1 and found[reading[0]].quantity.kind == "output":
            return {reading[0]: found[reading[0]]}
        return found

    def table_cause(self, table: str) -> Cause | None:
        """The cause, if only one of the studies has the table."""
        has = [table in trace.tables for trace in self._traces]
        if has[0] == has[1]:
            return None
        first, second = ("given" if each else "not given" for each in has)
        title = self._laws.rules[has.index(True)].entries[table].title
        return Cause(table, "input", title=title, sides=(first, second))

    def cause(self, name: str) -> Cause | None:
        if name not in self._causes:
            self._causes[name] = None
            pair = self.stored(name)
            uneven = [
                d for each in pair.values() for d in self._members.uneven(each.quantity.type.dims)
            ]
            if uneven and name not in uneven:  # it comes and goes with the members
                self._causes[name] = self.cause(uneven[0])
            elif len(pair) == 2 and (uneven or self._differs(pair[0], pair[1]).any()):
                self._causes[name] = causes.together(self._reasons(name, pair), _INSEPARABLE)
        return self._causes[name]

    def differs(self, name: str) -> bool:
        """Whether both runs have stored it, with other values."""
        pair = self.stored(name)
        return len(pair) == 2 and bool(self._differs(pair[0], pair[1]).any())

    def _beside(self, old: Stored, new: Stored) -> tuple[Array, Array, Array]:
        """Both values over the second run's members, and where both have one."""
        types = old.quantity.type, new.quantity.type
        dims = ordered(types[0].dims + types[1].dims)
        first, present = self._members.moved(old.values, types[0].dims, 0, _SECOND)
        first = align(in_unit(first, types[0], types[1]), types[0].dims, dims)
        return first, align(new.values, types[1].dims, dims), align(present, types[0].dims, dims)

    def _differs(self, old: Stored, new: Stored) -> Array:
        if "list" in (old.quantity.type.kind, new.quantity.type.kind):
            return np.asarray(old.values.tolist() != new.values.tolist())
        try:
            first, second, present = self._beside(old, new)
        except UnworkableError:
            return np.asarray(True)
        return np.asarray(present & (first != second) & ~(missing(first) & missing(second)))

    def _reasons(self, name: str, pair: dict[int, Stored]) -> list[Cause]:
        quantity = pair[1].quantity
        if quantity.kind == "output" == pair[0].quantity.kind:
            return self._procedure_reasons(pair[0].quantity, quantity)
        if quantity.kind == "input" == pair[0].quantity.kind:
            return self._input_reasons(name, quantity)
        shown = self._shown(pair[0], 0), self._shown(pair[1], 1)
        if quantity.kind == "fact":
            return [Cause(_FACT_NAMES.get(name, name), "input", title=quantity.title, sides=shown)]
        if (amendments := self._laws.amendments(name)) and not self._set_by_user(name, pair):
            return amendments
        if alias := self._laws.aliases.get(name):
            name, quantity = f"{name} / {alias.name}", pair[1 - alias.side].quantity
        return [causes.of_entry(name, quantity.kind, quantity.entry, shown)]

    def _set_by_user(self, name: str, pair: dict[int, Stored]) -> bool:
        """Whether a study or a caller chose every value that differs."""
        if pair[0].quantity.type != pair[1].quantity.type or name in self._laws.aliases:
            return False
        quantity = replace(pair[0].quantity, type=Type("text", pair[0].quantity.type.dims))
        origins = [Stored(quantity, trace.origins[name].where) for trace in self._traces]
        default = [
            np.strings.endswith(each, ", the default") for each in self._beside(*origins)[:2]
        ]
        return not (self._differs(pair[0], pair[1]) & default[0] & default[1]).any()

    def _input_reasons(self, name: str, quantity: Quantity) -> list[Cause]:
        table, *selectors = quantity.needs
        if absent := self.table_cause(table):
            return [absent]
        found = [*self._laws.amendments(name), *(c for n in selectors for c in self._upstream(n))]
        if self._runs[0].table(table) != self._runs[1].table(table):
            lead = self._lead_column(quantity)
            column = lead.entry.fields.get("column", lead.name)
            column = column.replace("_{hub}", "") if isinstance(column, str) else lead.name
            found.append(Cause(f"{table}.{column}", "input", "", lead.title, lead.entry.citation))
        return found or [causes.of_entry(name, "input", quantity.entry)]

    def _lead_column(self, quantity: Quantity) -> Quantity:
        """Cells that come and go together, as those of a new row do, are one cause."""
        own = self._comes_or_goes(quantity.name)
        if own is None:
            return quantity
        siblings = [
            each
            for each in self._laws.rules[1].quantities.values()
            if each.kind == "input" and each.needs[0] == quantity.needs[0]
            if (theirs := self._comes_or_goes(each.name)) is not None
            and np.array_equal(own, theirs)
        ]
        return min(siblings, key=lambda each: each.type.kind != "number")

    def _comes_or_goes(self, name: str) -> Array | None:
        pair = self.stored(name)
        if len(pair) < 2 or pair[0].quantity.type != pair[1].quantity.type:
            return None
        first, second, present = self._beside(pair[0], pair[1])
        where = np.asarray(present & (missing(first) != missing(second)))
        return where if where.any() else None

    def _upstream(self, name: str) -> Iterator[Cause]:
        """The causes behind an option or a selector, if its value differs."""
        values = [trace.values.get(name) for trace in self._traces]
        if values[0] is None or values[1] is None or is_equal(values[0], values[1]):
            return
        if len(self.stored(name)) == 2 and self.stored(name)[0].quantity.kind != "output":
            yield from filter(None, [self.cause(name)])
        else:
            yield from self.bearing_on(name)

    def _procedure_reasons(self, old: Quantity, new: Quantity) -> list[Cause]:
        entry, (first, second) = new.entry, self._runs
        declared, scenario = signature(entry), self._traces[0].scenario
        found = self._option_reasons(old, new)
        for table in declared.get("tables", ()):
            if not all(table in rules.entries for rules in self._laws.rules):
                is_given = first.table(table) or second.table(table)
                found += self._laws.amendments(table) if is_given else []
            elif first.table(table) != second.table(table):
                title = self._laws.rules[1].entries[table].title
                found.append(self.table_cause(table) or Cause(table, "input", title=title))
        if declared.get("needs_grid"):
            found += filter(None, map(self.cause, ("branch", "contingency")))
            found += first.against(second, scenario, certain=True)
        found = found or first.against(second, scenario, certain=False)
        return found or [causes.of_entry(entry.name, "procedure", entry)]

    def _option_reasons(self, old: Quantity, new: Quantity) -> list[Cause]:
        names = [each.entry.fields.get("with", {}) for each in (old, new)]
        kept = [name for option, name in names[1].items() if names[0].get(option) == name]
        upstream = [cause for name in kept for cause in self._upstream(name)]
        if names[0] == names[1]:
            return upstream
        if amendments := self._laws.amendments(new.name):
            return [*amendments, *upstream]
        options = [
            {option: _text(trace.values[name].tolist()) for option, name in own.items()}
            for own, trace in zip(names, self._traces, strict=True)
        ]
        differing = [o for o in options[0] | options[1] if options[0].get(o) != options[1].get(o)]
        first, second = (
            "; ".join(f"{option}: {own[option]}" for option in differing if option in own)
            for own in options
        )
        own_cause = causes.of_entry(new.entry.name, "procedure", new.entry, (first, second))
        return [own_cause] if differing else []

    def _shown(self, stored: Stored, side: int) -> str:
        own, values = stored.quantity.type, stored.values
        if "cnec" in own.dims:
            return ""
        cells = [_text(each, own) for each in (values.tolist() if own.dims else [values.tolist()])]
        usual = max(cells, key=cells.count, default="")
        labels = self._traces[side].labels[own.dims[0]] if own.dims else [""]
        others = [f"{n} {cell}" for n, cell in zip(labels, cells, strict=True) if cell != usual]
        return f"{usual}, but {listing(others)}" if others else usual


def in_unit(values: Array, given: Type, wanted: Type) -> Array:
    factor = units.factor(given.unit, wanted.unit)
    if given.kind != wanted.kind or factor is None:
        raise UnworkableError
    return values if factor == 1 else np.asarray(units.convert(values, factor))


def is_equal(first: Array, second: Array) -> bool:
    return np.array_equal(first, second, equal_nan=first.dtype.kind == second.dtype.kind == "f")


def _text(value: Any, own: Type | None = None) -> str:
    if isinstance(value, list):
        return listing(map(_text, value)) or "none"
    if own and own.kind == "flag":
        return "true" if value == 1 else "false"
    return (
        f"{number(value)} {own.unit if own else ''}".strip() if isinstance(value, float) else value
    )
