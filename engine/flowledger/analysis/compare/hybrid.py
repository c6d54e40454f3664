"""Evaluates one scenario with some causes as in the first run and the others as in the second."""

from __future__ import annotations

from collections import Counter, OrderedDict
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from flowledger.analysis.compare.causes import SIDES, Cause
from flowledger.analysis.compare.given import Given, in_unit, is_equal
from flowledger.analysis.compare.laws import Laws, UnworkableError
from flowledger.analysis.compare.members import Members
from flowledger.analysis.compare.stages import RESULT
from flowledger.analysis.compare.standins import Replaced
from flowledger.analysis.neighbours import lent_keys
from flowledger.rules.evaluate import Array, Evaluation, UndefinedError, positions, spread
from flowledger.rules.expression import Type
from flowledger.rules.model import Quantity
from flowledger.rules.typecheck import DIMENSIONS, OPEN_DIMENSIONS, OWNER
from flowledger.runs.procedures import ON_FACTS, found_at
from flowledger.runs.trace import Trace

MOST_KEPT_BYTES = 256_000_000

On = frozenset[Cause]
_Typed = tuple[Array, Type]


class Hybrids:
    """The result for the rows `keys` of `dim`. A value is reused until one of its causes moves.

    What a fallback carried over is mixed in the scenarios that it is from, the `lenders`. With
    `rerun`, a procedure that needs only its options is a step like a formula.
    """

    def __init__(
        self,
        laws: Laws,
        members: Members,
        given: Given,
        dim: str,
        keys: Array,
        replaced: Replaced,
        lenders: Sequence[Hybrids],
        rerun: bool,
    ) -> None:
        self._rerun = rerun
        given.bearing_on = self._bearing_on
        self.replaced = replaced
        self.lenders = lenders
        self.laws = laws
        self.members = members
        self.given = given
        self._dim = dim
        self._rows = [positions(members.keys[side][dim], keys) for side in SIDES]
        self._kept: OrderedDict[tuple[str, On], _Typed] = OrderedDict()
        self._bytes = 0
        self._direct = cache(self._read_directly)
        self.depends = cache(self._depends)

    def causes(self) -> list[Cause]:
        """Those that few quantities depend on come first, to be moved most often."""
        burden = Counter(cause for name in self._below(RESULT) for cause in self.depends(name))
        return sorted(burden, key=lambda cause: (burden[cause], cause))

    def result(self, on: On) -> Array:
        """Blank where this mix of the two runs has no value."""
        mix = _Mix(self, on)
        rows = self._rows[mix.frame[self._dim]]
        try:
            values, own = mix.typed(RESULT)
            wanted = Type(own.kind, (self._dim,), own.unit)
            return np.where(rows < 0, np.nan, mix.fitted(values, own, wanted)[rows])
        except (UnworkableError, UndefinedError):
            return np.full(len(rows), np.nan)

    def reruns(self, quantity: Quantity) -> bool:
        """Only if its outputs differ: else they are cheaper, and as right, as they are stored."""
        is_call = quantity.kind == "output" and quantity.entry.fields["call"] in ON_FACTS
        return self._rerun and is_call and self.given.differs(quantity.name)

    def _bearing_on(self, name: str) -> list[Cause]:
        """Its causes, less those that change it in neither run."""
        every, found = self.depends(name), []

        def same(one: On, other: On) -> bool:
            try:
                return is_equal(*(_Mix(self, on).typed(name)[0] for on in (one, other)))
            except (UnworkableError, UndefinedError):
                return False

        for cause in sorted(every):
            if not (same(frozenset(), frozenset([cause])) and same(every, every - {cause})):
                found.append(cause)
        return found or sorted(every)

    def _read_directly(self, name: str) -> tuple[set[str], set[Cause]]:
        """The quantities that any of its formulas reads, and its own causes."""
        if name in self.replaced.takes:
            return {self.replaced.takes[name]}, set()
        lent = {c for e in self.lenders if name in self.replaced.carried for c in e.depends(name)}
        if name in self.replaced.carried - self.replaced.with_own:
            return set(), lent
        if calls := [each for each in self.laws.variants(name) if self.reruns(each)]:
            options = {option for each in calls for option in each.entry.fields["with"].values()}
            return options, {*self.laws.causes(name), *lent}
        formulas = [each.formula for each in self.laws.variants(name) if each.formula]
        nodes = [node for formula in formulas for node in formula.walk()]
        found = [self.given.table_cause(node.value) for node in nodes if node.op == "table"]
        found += [self.given.cause(name), *(self.laws.causes(name) if formulas else ())]
        return {node.value for node in nodes if node.op == "name"}, {*filter(None, found), *lent}

    def _below(self, name: str) -> set[str]:
        found, waiting = set(), [name]
        while waiting:
            if (each := waiting.pop()) not in found:
                found.add(each)
                waiting += self._direct(each)[0]
        return found

    def _depends(self, name: str) -> On:
        own = (cause for each in self._below(name) for cause in self._direct(each)[1])
        return frozenset([*own, *self.members.causes.values()])

    def recall(self, key: tuple[str, On]) -> _Typed | None:
        if key in self._kept:
            self._kept.move_to_end(key)
        return self._kept.get(key)

    def keep(self, key: tuple[str, On], found: _Typed) -> None:
        self._kept[key] = found
        self._bytes += found[0].nbytes
        while self._bytes > MOST_KEPT_BYTES:
            self._bytes -= self._kept.popitem(last=False)[1][0].nbytes


class _Mix:
    def __init__(self, hybrids: Hybrids, on: On) -> None:
        self._hybrids = hybrids
        self._on = on
        self._open: set[str] = set()
        members = hybrids.members
        self.frame = {dim: self._side(members.causes.get(dim)) for dim in DIMENSIONS}
        for dim in OPEN_DIMENSIONS:
            if sides := [side for side, trace in enumerate(members.traces) if dim in trace.labels]:
                self.frame[dim] = (
                    sides[0] if len(sides) == 1 else self._side(hybrids.given.cause(dim))
                )
        self.labels = {dim: members.traces[s].labels[dim] for dim, s in self.frame.items()}

    def _side(self, cause: Cause | None) -> int:
        return int(cause is None or cause in self._on)

    def has_table(self, name: str) -> bool:
        side = self._side(self._hybrids.given.table_cause(name))
        return self._hybrids.members.traces[side].has_table(name)

    def typed(self, name: str) -> _Typed:
        key = name, self._on & self._hybrids.depends(name)
        if (found := self._hybrids.recall(key)) is None:
            if name in self._open:  # each side derives the one from the other
                raise UnworkableError
            self._open.add(name)
            found = self._compute(self._hybrids.laws.definition(name, self._on), name)
            self._open.remove(name)
            self._hybrids.keep(key, found)
        return found

    def _compute(self, quantity: Quantity, name: str) -> _Typed:
        replaced, wanted = self._hybrids.replaced, quantity.type
        if name in replaced.takes:
            return self.fitted(*self.typed(replaced.takes[name]), wanted), wanted
        if name not in replaced.carried:
            return self._own(quantity, name)
        mixes = [_Mix(lender, self._on) for lender in self._hybrids.lenders]
        found = [self._borrowed(mix, name, wanted) for mix in mixes]
        if name in replaced.with_own:
            found.append(self.fitted(*self._own(quantity, name), wanted))
        if name in replaced.lowest:
            return np.asarray(np.fmin.reduce(found)), wanted
        if "cnec" not in wanted.dims:
            return found[0], wanted
        lent = np.concatenate([lent_keys(mix.trace_of("cnec")) for mix in mixes])
        rows = positions(lent, self._hybrids.members.keys[self.frame["cnec"]]["cnec"])
        if (rows < 0).any():
            raise UnworkableError
        return np.concatenate(found, axis=-1)[..., rows], wanted

    def _borrowed(self, lender: _Mix, name: str, wanted: Type) -> Array:
        shared = (dim for dim in wanted.dims if dim != "cnec")
        if not all(np.array_equal(lender.labels[dim], self.labels[dim]) for dim in shared):
            raise UnworkableError
        return lender.fitted(*lender.typed(name), wanted)

    def trace_of(self, dim: str) -> Trace:
        """That of the run whose members of the dimension this mix has."""
        return self._hybrids.members.traces[self.frame[dim]]

    def _own(self, quantity: Quantity, name: str) -> _Typed:
        if self._hybrids.reruns(quantity):
            fields = quantity.entry.fields
            options = {option: self.typed(own)[0] for option, own in fields["with"].items()}
            outputs = found_at(ON_FACTS[fields["call"]])(lambda n: self.stored(n)[0], options)
            return outputs[quantity.output], quantity.type
        if (formula := quantity.formula) is None:
            return self.stored(name)
        wanted = {node.value: node.type for node in formula.walk() if node.op == "name"}
        result = Evaluation(formula, _Reader(self, wanted, self._pins(wanted))).result
        if quantity.type.kind == "list":
            return result, quantity.type
        return spread(
            result, formula.type.dims, quantity.type.dims, _Reader(self, {}, {})
        ), quantity.type

    def _pins(self, names: Mapping[str, Type]) -> dict[str, int]:
        """A formula that reads an output which only one run has takes that run's other outputs
        of the procedure too: reactive power from one load flow does not go with another's flow."""
        outputs = {
            name: {(each.quantity.entry.name, side) for side, each in stored.items()}
            for name in names
            if (stored := self._hybrids.given.stored(name))
            if all(each.quantity.kind == "output" for each in stored.values())
        }
        alone = {call for calls in outputs.values() if len(calls) == 1 for call in calls}
        return {
            name: min(own)[1] for name, calls in outputs.items() if len(own := calls & alone) == 1
        }

    def stored(self, name: str, pinned: int | None = None) -> _Typed:
        """Members that the chosen side lacks take the other's value."""
        given, members = self._hybrids.given, self._hybrids.members
        if not (stored := given.stored(name)):
            raise UnworkableError
        side = min(stored, key=lambda side: (len(stored[side].quantity.type.dims), -side))
        if cause := given.cause(name):
            side = self._side(cause) if pinned is None else pinned
        own = stored[side].quantity.type
        values, present = members.moved(stored[side].values, own.dims, side, self.frame)
        if present.all():
            return values, own
        filler = np.asarray("" if own.kind == "text" else np.nan)
        if (other := stored.get(1 - side)) and other.quantity.type == own:
            theirs, has = members.moved(other.values, own.dims, 1 - side, self.frame)
            filler = np.where(has, theirs, filler)
        return np.where(present, values, filler), own

    def fitted(self, values: Array, own: Type, wanted: Type) -> Array:
        """One side's value in the shape and unit that the other side's formula expects."""
        values, dims = in_unit(values, own, wanted), own.dims
        if dims == wanted.dims:
            return values
        if dims == ("tso",) and "cnec" in wanted.dims:
            owners = positions(self.labels["tso"], self.stored(OWNER)[0])
            values, dims = values.take(owners), ("cnec",)
            if (owners < 0).any():
                raise UnworkableError
        if set(dims) - set(wanted.dims):
            raise UnworkableError
        return spread(values, dims, wanted.dims, _Reader(self, {}, {}))


class _Reader:
    """A mix as one formula sees it."""

    def __init__(self, mix: _Mix, wanted: Mapping[str, Type], pins: Mapping[str, int]) -> None:
        self._mix = mix
        self._wanted = wanted
        self._pins = pins
        self.labels = mix.labels

    def has_table(self, name: str) -> bool:
        return self._mix.has_table(name)

    def value(self, name: str) -> Array:
        pinned = self._pins.get(name)
        found = self._mix.typed(name) if pinned is None else self._mix.stored(name, pinned)
        return self._mix.fitted(*found, self._wanted[name])
