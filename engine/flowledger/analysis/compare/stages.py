"""A rule set taken apart: what both runs share, and then each amendment that only it has."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from flowledger.analysis.rulediff import substance
from flowledger.errors import InputError
from flowledger.rules.catalogue import parsed
from flowledger.rules.compile import build
from flowledger.rules.model import Amendment, RuleSet
from flowledger.rules.symbolic import outline


@dataclass(frozen=True)
class Stage:
    """The rules once these amendments are applied, and the quantities that they have changed.

    It has several amendments only where the first cannot be applied without the others.
    """

    amendments: tuple[Amendment, ...]
    rules: RuleSet
    changed: frozenset[str]


@dataclass(frozen=True)
class Layers:
    bare: RuleSet
    stages: tuple[Stage, ...]


def take_apart(a: RuleSet, b: RuleSet) -> tuple[Layers, Layers]:
    shared = {x.name for x in a.amendments for y in b.amendments if x.fields == y.fields}
    try:
        return _layers(a, shared), _layers(b, shared)
    except InputError:  # a shared amendment builds on one that differs
        return _layers(a, ()), _layers(b, ())


def _layers(rules: RuleSet, shared: Collection[str]) -> Layers:
    before = bare = _with_only(rules, shared)
    applied, waiting, stages = [*shared], [], []
    for amendment in rules.amendments:
        if amendment.name in shared:
            continue
        applied.append(amendment.name)
        waiting.append(amendment)
        try:
            after = _with_only(rules, applied)
        except InputError:
            continue
        changed = [name for name in after.quantities if said(before, name) != said(after, name)]
        stages.append(Stage(tuple(waiting), after, frozenset(changed)))
        before, waiting = after, []
    return Layers(bare, tuple(stages))


def _with_only(rules: RuleSet, names: Collection[str]) -> RuleSet:
    files = tuple(f for f in rules.sources.amendments if parsed(f)["amendment"] in names)
    return build(replace(rules.sources, amendments=files))


def said(rules: RuleSet, name: str) -> Any:
    """All that the rules say about a quantity's value, as something to compare."""
    if (quantity := rules.quantities.get(name)) is None:
        return None
    if quantity.formula is not None:
        return outline(quantity.formula), quantity.type.dims, quantity.type.unit
    table = rules.entries.get(quantity.entry.fields.get("table", ""))
    return substance(rules, quantity.entry), table and substance(rules, table)
