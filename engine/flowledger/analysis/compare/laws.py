"""Which definition each quantity has, when some causes are as in one run and some as in the other.

A set of causes that are `on` is as in the second run; all others are as in the first.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple

from flowledger.analysis.compare import causes
from flowledger.analysis.compare.causes import RULE, SIDES, Cause
from flowledger.analysis.compare.stages import RESULT, Column, Stage, said, take_apart
from flowledger.rules.expression import Node
from flowledger.rules.model import Quantity, RuleSet
from flowledger.rules.notation import write
from flowledger.rules.symbolic import proved, substituted, unfoldings


class UnworkableError(Exception):
    """This mix of the two runs has no value."""


class Alias(NamedTuple):
    """What one side calls a parameter that the other side's formula reads."""

    side: int
    name: str


class Laws:
    """`published` are the quantities of all result columns.

    With `restate`, a rule that is proved to be a special case of the other side's is no cause.
    """

    def __init__(
        self, columns: tuple[Column, Column], published: Collection[str], restate: bool
    ) -> None:
        self.rules = columns[0].rules, columns[1].rules
        self.aliases: dict[str, Alias] = {}
        layers = take_apart(*columns)
        self._bare = [each.bare for each in layers]
        self._stages = [
            [(self._cause_of(stage, columns[side]), stage) for stage in layers[side].stages]
            for side in SIDES
        ]
        self._settled: dict[str, int] = {}
        self._switches: dict[str, Cause] = {}
        self._compare_bare(restate)
        if RESULT in self._switches and columns[0].process != columns[1].process:
            first, second = (each.rules.processes[each.process].entry for each in columns)
            self._switches[RESULT] = causes.of_processes(first, second)
        self.reach = self._reach(frozenset()), self._reach(frozenset(self.all_causes()))
        for name in [*self._switches]:
            if (name in self.reach[0]) != (name in self.reach[1]):
                self._settled[name] = int(name in self.reach[1])
                del self._switches[name]
        self._join_helpers(published)

    def all_causes(self) -> list[Cause]:
        return [*self._switches.values(), *(c for own in self._stages for c, _ in own)]

    def amendments(self, name: str) -> list[Cause]:
        return [cause for own in self._stages for cause, stage in own if name in stage.changed]

    def causes(self, name: str) -> list[Cause]:
        """Those on which the quantity's definition depends."""
        return [*filter(None, [self._switches.get(name)]), *self.amendments(name)]

    def variants(self, name: str) -> list[Quantity]:
        sets = [*self._bare, *(stage.rules for own in self._stages for _, stage in own)]
        return [each.quantities[name] for each in sets if name in each.quantities]

    def definition(self, name: str, on: Collection[Cause]) -> Quantity:
        """An amendment amends its own side's text, and so has no force while the other's holds."""
        switch = self._switches.get(name)
        side = int(switch in on) if switch else self._settled.get(name, 1)
        amended = [
            in_force[-1]
            for own in ([side] if switch else SIDES)
            if (in_force := self._in_force(name, own, on))
        ]
        rivals = len(amended) > 1 and said(amended[0], name) != said(amended[1], name)
        if rivals and any(each.formula for each in self.variants(name)):
            raise UnworkableError
        for rules in (*amended, self._bare[side], self._bare[1 - side]):
            if name in rules.quantities:
                return rules.quantities[name]
        return self.variants(name)[0]

    def _in_force(self, name: str, side: int, on: Collection[Cause]) -> list[RuleSet]:
        stages = self._stages[side]
        return [s.rules for cause, s in stages if name in s.changed and (cause in on) == side]

    def _cause_of(self, stage: Stage, column: Column) -> Cause:
        rules, parts = column.rules, []
        bearing = rules.reach([column.quantity(rules)]) & rules.entries.keys()
        for own in stage.amendments:
            texts = [[x for x in each.amendments if x.name == own.name] for each in self.rules]
            first, second = (
                "its own text" if all(texts) else "applied" if has else "not applied"
                for has in texts
            )
            entries = [rules.entries[name] for name in own.changes if name in bearing]
            # Two texts under one name are one cause, with the second's title and status.
            parts.append(causes.of_amendment((texts[1] or texts[0])[0], entries, (first, second)))
        return causes.together(parts, "Amendments that only work together")

    def _compare_bare(self, restate: bool) -> None:
        first, second = self._bare
        bearing = first.reach([RESULT]) & second.reach([RESULT])
        for name, new in second.quantities.items():
            old = first.quantities.get(name)
            if old is None or (old.formula is None and new.formula is None):
                continue
            if said(first, name) == said(second, name):
                self._settled[name] = int(_breadth(new) >= _breadth(old))
            elif not (restate and name in bearing and any(self._restates(name, s) for s in (1, 0))):
                texts = [write(q.formula) if q.formula else f"given ({q.kind})" for q in (old, new)]
                self._switches[name] = causes.of_entry(
                    new.name, RULE, new.entry, (texts[0], texts[1])
                )

    def _restates(self, name: str, side: int) -> bool:
        """Whether this side's formula, among the other side's rules, is the other's formula.

        So it is with `a - b` against `a` where the other's `b` is zero: `b` is then the cause.
        """
        own, other = self._bare[side].quantities, self._bare[1 - side].quantities
        general, special = own[name], other[name]
        if general.formula is None or special.formula is None or general.type != special.type:
            return False
        world = {**own, **other}
        for left, right in unfoldings(general.formula, world, special.formula, world):
            mine = [n for n in left.names() if n not in other and n in own]
            theirs = [n for n in right.names() if n not in own and n in other]
            renamed = len(mine) == len(theirs) == 1 and _may_stand_for(
                own[mine[0]], other[theirs[0]]
            )
            if renamed:
                stand_in = Node("name", value=mine[0], type=own[mine[0]].type)
                right = substituted(right, {theirs[0]: stand_in})
            if proved(left, right, own, other):
                self._settled[name] = side
                if renamed:
                    self.aliases[mine[0]] = Alias(1 - side, theirs[0])
                return True
        return False

    def _reach(self, on: Collection[Cause]) -> set[str]:
        found, waiting = set(), [RESULT]
        while waiting:
            if (name := waiting.pop()) not in found and self.variants(name):
                found.add(name)
                waiting += self.definition(name, on).needs
        return found

    def _join_helpers(self, published: Collection[str]) -> None:
        """A changed step that only one changed rule reads is a part of that change.

        Its name may mean something else on each side, so it must not meet the other's rule.
        """
        own = dict(self._switches)

        def owners(name: str, seen: frozenset[str]) -> Iterator[Cause | None]:
            for reader in self._readers(name):
                if reader in own:
                    yield cause_of(reader, seen | {name})
                elif reader in seen or all(reader in each.quantities for each in self._bare):
                    yield None
                else:
                    yield from owners(reader, seen | {name})

        def cause_of(name: str, seen: frozenset[str]) -> Cause:
            found = set() if name in published or name in seen else set(owners(name, seen))
            return (found.pop() if len(found) == 1 else None) or own[name]

        self._switches = {name: cause_of(name, frozenset()) for name in own}

    def _readers(self, name: str) -> set[str]:
        return {
            reader
            for bare, reach in zip(self._bare, self.reach, strict=True)
            for reader in reach & bare.quantities.keys()
            if name in bare.quantities[reader].needs
        }


def _breadth(quantity: Quantity) -> int:
    """Of two formulas that read alike, the one over more dimensions can take either's values."""
    return sum(len(node.type.dims) for node in quantity.formula.walk()) if quantity.formula else 0


def _may_stand_for(general: Quantity, special: Quantity) -> bool:
    return (
        general.kind == special.kind == "parameter"
        and (general.type.kind, general.type.unit) == (special.type.kind, special.type.unit)
        and set(special.type.dims) <= set(general.type.dims)
    )
