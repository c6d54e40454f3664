"""A rule set taken apart: what both runs share, and then each amendment that only it has."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from flowledger.analysis.rulediff import substance
from flowledger.errors import InputError
from flowledger.rules.catalogue import parsed
from flowledger.rules.compile import build
from flowledger.rules.expression import Node
from flowledger.rules.model import Amendment, RuleSet
from flowledger.rules.symbolic import outline
from flowledger.runs.results.frames import listings_of

RESULT = "@"  # stands for the compared column, which each rule set may fill from another quantity


class Column(NamedTuple):
    """A result column of one run."""

    rules: RuleSet
    process: str
    file: str
    name: str

    def quantity(self, rules: RuleSet) -> str:
        """What fills it under `rules`, or else under the run's own."""
        files = (
            listings_of(rules.processes[self.process]) if self.process in rules.processes else {}
        )
        own = files[self.file].columns.get(self.name) if self.file in files else None
        return own or self.quantity(self.rules)


@dataclass(frozen=True)
class Stage:
    """The rules once these amendments are applied, and the quantities and tables that they change.

    It has several amendments only where the first cannot be applied without the others.
    """

    amendments: tuple[Amendment, ...]
    rules: RuleSet
    changed: frozenset[str]


@dataclass(frozen=True)
class Layers:
    bare: RuleSet
    stages: tuple[Stage, ...]


def take_apart(a: Column, b: Column) -> tuple[Layers, Layers]:
    shared = {
        x.name for x in a.rules.amendments for y in b.rules.amendments if x.fields == y.fields
    }
    try:
        return _layers(a, shared), _layers(b, shared)
    except InputError:  # a shared amendment builds on one that differs
        return _layers(a, ()), _layers(b, ())


def _layers(column: Column, shared: Collection[str]) -> Layers:
    before = bare = _with_only(column, shared)
    applied, waiting, stages = [*shared], [], []
    for amendment in column.rules.amendments:
        if amendment.name in shared:
            continue
        applied.append(amendment.name)
        waiting.append(amendment)
        try:
            after = _with_only(column, applied)
        except InputError:
            continue
        changed = [name for name in after.quantities if said(before, name) != said(after, name)]
        changed += [name for name in after.of_kind("table") if name not in before.entries]
        stages.append(Stage(tuple(waiting), after, frozenset(changed)))
        before, waiting = after, []
    return Layers(bare, tuple(stages))


def _with_only(column: Column, names: Collection[str]) -> RuleSet:
    sources = column.rules.sources
    files = tuple(file for file in sources.amendments if parsed(file)["amendment"] in names)
    rules = build(replace(sources, amendments=files))
    result = {**column.rules.quantities, **rules.quantities}[column.quantity(rules)]
    formula = Node("name", value=result.name, type=result.type)
    root = replace(result, kind="rule", needs=(result.name,), formula=formula)
    return replace(rules, quantities={**rules.quantities, RESULT: root})


def said(rules: RuleSet, name: str) -> Any:
    """All that the rules say about a quantity's value, as something to compare."""
    if (quantity := rules.quantities.get(name)) is None:
        return None
    if quantity.formula is not None:
        return outline(quantity.formula), quantity.type.dims, quantity.type.unit
    table = rules.entries.get(quantity.entry.fields.get("table", ""))
    return substance(rules, quantity.entry), table and substance(rules, table)
