"""Evaluates a checked formula on arrays.

Operations run in the written order and sums run left to right, so that every machine gets the same
bits. Numbers and flags are float64, with NaN where no value is given; text is empty there.
"""

from __future__ import annotations

import sys
from collections.abc import Collection, Mapping
from functools import reduce
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from flowledger.rules import blocks, units
from flowledger.rules.expression import COMPARISONS, Node

# Each link of a chain of rules takes some twenty frames, and Python allows only a thousand.
sys.setrecursionlimit(max(sys.getrecursionlimit(), 5000))

Array = NDArray[Any]
Index = dict[str, int]
# The conditions under which a part of a formula counts: each a mask with its dimensions.
_Guards = tuple[tuple[Array, tuple[str, ...]], ...]

_UFUNCS: dict[str, Any] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "negate": np.negative,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "floor": np.floor,
    "ceil": np.ceil,
}


class Scope(Protocol):
    """Where a formula finds its quantities. An array has one axis for each of its dimensions."""

    @property
    def labels(self) -> Mapping[str, Array]: ...

    def value(self, name: str) -> Array: ...

    def has_table(self, name: str) -> bool: ...


class UndefinedError(Exception):
    """A division by zero or the root of a negative number, in a branch that counts."""

    def __init__(self, node: Node, index: Index) -> None:
        super().__init__(node, index)
        self.node = node
        self.index = index


def missing(values: Array) -> Array:
    return np.asarray(values == "" if values.dtype.kind == "U" else np.isnan(values))


def align(values: Array, dims: tuple[str, ...], wanted: tuple[str, ...]) -> Array:
    """Add an axis of length one for each wanted dimension that the values do not have."""
    if dims == wanted:
        return np.asarray(values)
    return np.asarray(values)[(*(slice(None) if dim in dims else None for dim in wanted), ...)]


def spread(values: Array, dims: tuple[str, ...], wanted: tuple[str, ...], scope: Scope) -> Array:
    """The values at full size over the wanted dimensions."""
    shape = tuple([len(scope.labels[dim]) for dim in wanted])
    if (aligned := align(values, dims, wanted)).shape != shape:
        return np.broadcast_to(aligned, shape)
    same = aligned.view()  # as broadcasting would give, in a tenth of its time
    same.flags.writeable = False
    return same


def positions(labels: Array, wanted: Array) -> Array:
    """Where each wanted label stands among `labels`; -1 where it does not."""
    if not len(labels):
        return np.full(np.shape(wanted), -1)
    if np.ndim(wanted) == 1 and len(wanted) > 1000:
        # A long column mostly repeats the row before, and texts are slow to look up.
        starts = np.flatnonzero(np.r_[True, wanted[1:] != wanted[:-1]])
        if 2 * len(starts) < len(wanted):
            return positions(labels, wanted[starts]).repeat(np.diff(starts, append=len(wanted)))
    order = np.argsort(labels, kind="stable")
    found = order[np.minimum(np.searchsorted(labels, wanted, sorter=order), len(labels) - 1)]
    return np.where(labels[found] == wanted, found, -1)


def first_index(mask: Array, dims: tuple[str, ...]) -> Index:
    return dict(zip(dims, map(int, np.argwhere(mask)[0]), strict=True))


class _Block:
    """A scope with only some members of one dimension, for the names in a formula."""

    def __init__(self, scope: Scope, dim: str, rows: slice, sliced: Collection[str]) -> None:
        self.labels = {**scope.labels, dim: scope.labels[dim][rows]}
        self.has_table = scope.has_table
        self._scope, self._rows, self._sliced = scope, rows, sliced

    def value(self, name: str) -> Array:
        values = self._scope.value(name)
        return values[..., self._rows] if name in self._sliced else values


class Evaluation:
    """One formula in one scope.

    `branches` records which argument each choice took: the position of the winner of a `max`,
    `min` or `first`, 1 or 0 for a condition, and -1 where there was none. With `keep`, `values`
    holds every node that was evaluated. A `tolerance` eases the comparisons of a check.
    """

    def __init__(self, node: Node, scope: Scope, tolerance: float = 0, keep: bool = False) -> None:
        self._scope = scope
        self._tolerance = tolerance
        self._keep = keep
        self.branches: dict[Node, Array] = {}
        self.values: dict[Node, Array] = {}
        with np.errstate(all="ignore"):
            self.result = self._full(node, ())

    def _full(self, node: Node, guards: _Guards) -> Array:
        if not self._keep and blocks.in_blocks(node, self._scope.labels):
            return self._in_blocks(node, blocks.ROWS_A_BLOCK)
        values = self._sized(self._operate(node, guards), node)
        if self._keep:
            self.values[node] = values
        return values

    def _in_blocks(self, node: Node, rows: int) -> Array:
        scope, dim = self._scope, node.type.dims[-1]
        names = [part for part in node.walk() if part.op == "name"]
        for name in names:
            scope.value(name.value)
        sliced, count = {n.value for n in names if dim in n.type.dims}, len(scope.labels[dim])
        result, branches = np.empty(self._shape(node)), dict[Node, Array]()
        for some in (slice(start, start + rows) for start in range(0, count, rows)):
            block = Evaluation(node, _Block(scope, dim, some, sliced))
            result[..., some] = block.result
            for choice, taken in block.branches.items():
                if choice not in branches:
                    branches[choice] = np.empty(self._shape(choice), taken.dtype)
                branches[choice][(..., some) if dim in choice.type.dims else ...] = taken
        self.branches |= branches
        return result

    def _shape(self, node: Node) -> tuple[int, ...]:
        return tuple([len(self._scope.labels[dim]) for dim in node.type.dims])

    def _sized(self, values: Any, node: Node) -> Array:
        if node.type.kind == "list":
            return np.asarray(values, dtype=str)
        values, shape = np.asarray(values), self._shape(node)
        return values if values.shape == shape else np.broadcast_to(values, shape)

    def _part(self, node: Node, dims: tuple[str, ...], guards: _Guards) -> Array:
        return align(self._full(node, guards), node.type.dims, dims)

    def _took(self, node: Node, branch: Array) -> None:
        self.branches[node] = self._sized(branch, node)

    def _operate(self, node: Node, guards: _Guards) -> Any:
        op, dims = node.op, node.type.dims
        match op:
            case "number" | "flag" | "text" | "list":
                return node.value
            case "unit":
                return 1.0
            case "name":
                return self._scope.value(node.value)
            case "table":
                return float(self._scope.has_table(node.value))
            case "if":
                return self._condition(node, guards)
            case "first":
                return self._first(node, guards)
            case "and" | "or":
                return self._connective(node, guards)
            case "lookup" | "of owner":
                return self._lookup(node, guards)
            case "in" | "not in":
                text, items = (self._full(argument, guards) for argument in node.args)
                return _flag(np.isin(text, items) == (op == "in"), text)
        if op.endswith(" over"):
            return self._reduction(node, guards)
        args = [self._part(argument, dims, guards) for argument in node.args]
        match op:
            case "given":
                return 1.0 - missing(args[0])
            case "not":
                return 1.0 - args[0]
            case "convert":
                return units.convert(args[0], node.value)
            case "**":
                return reduce(np.multiply, args * node.value)
            case "max" | "min":
                best, branch = _extreme(op, args)
                self._took(node, branch)
                return best
            case "/":
                self._refuse(node, args[1] == 0, guards)
            case "sqrt":
                self._refuse(node, args[0] < 0, guards)
        if op in COMPARISONS:
            return _flag(_compare(op, args[0], args[1], self._tolerance), *args)
        return _UFUNCS[op](*args)

    def _refuse(self, node: Node, undefined: Array, guards: _Guards) -> None:
        if not undefined.any():
            return
        dims = node.type.dims
        for mask, own in guards:
            others = tuple(axis for axis, dim in enumerate(own) if dim not in dims)
            undefined = undefined & align(np.asarray(mask.any(axis=others)), own, dims)
        if (undefined := self._sized(undefined, node)).any():
            raise UndefinedError(node, first_index(undefined, dims))

    def _condition(self, node: Node, guards: _Guards) -> Array:
        """A branch that no row takes is not evaluated, so its inputs need not exist."""
        dims = node.type.dims
        test = self._part(node.args[0], dims, guards)
        yes, no = np.asarray(test == 1), np.asarray(test == 0)
        self._took(node, 2 * yes.view(np.int8) + no.view(np.int8) - 1)
        result = _blank(node)
        for taken, branch in ((yes, node.args[1]), (no, node.args[2])):
            if taken.any():
                values = self._part(branch, dims, (*guards, (taken, dims)))
                # The other branch is about to fill every row that this one leaves.
                whole = taken.all() or (taken is yes and (yes | no).all())
                result = values if whole else np.where(taken, values, result)
        return result

    def _first(self, node: Node, guards: _Guards) -> Array:
        dims = node.type.dims
        result = self._part(node.args[0], dims, guards)
        branch = np.zeros((), np.int16)
        for position, argument in enumerate(node.args[1:], start=1):
            if not (open_ := missing(result)).any():
                break
            result = np.where(open_, self._part(argument, dims, (*guards, (open_, dims))), result)
            branch = np.where(open_, position, branch)
        self._took(node, branch)
        return result

    def _connective(self, node: Node, guards: _Guards) -> Array:
        """One false settles an `and`, and one true an `or`, even beside a missing value."""
        dims, settles = node.type.dims, float(node.op == "or")
        result = self._part(node.args[0], dims, guards)
        for argument in node.args[1:]:
            if not (open_ := np.asarray(result != settles)).any():
                break
            other = self._part(argument, dims, (*guards, (open_, dims)))
            if (result == 1 - settles).all():
                result = other
            else:
                result = np.where(open_ & (other != 1 - settles), other, result)
        return result

    def _lookup(self, node: Node, guards: _Guards) -> Array:
        quantity, label = node.args
        dims, own = node.type.dims, quantity.type.dims
        values = self._full(quantity, tuple(g for g in guards if node.value not in g[1]))
        found = positions(self._scope.labels[node.value], self._full(label, guards))
        if not (found >= 0).any():
            return _blank(node)
        rest = [dim for dim in own if dim != node.value]
        if not set(rest) & set(label.type.dims):
            at = own.index(node.value)
            taken = [*own[:at], *label.type.dims, *own[at + 1 :]]
            index: tuple[Any, ...] = (*[slice(None)] * at, found)
            result = np.asarray(values[index]).transpose([*map(taken.index, dims)])
        else:
            whole = {
                dim: align(np.arange(len(self._scope.labels[dim])), (dim,), dims) for dim in rest
            }
            whole[node.value] = align(found, label.type.dims, dims)
            result = values[tuple(whole[dim] for dim in own)]
        if (found < 0).any():
            return np.where(align(found, label.type.dims, dims) < 0, _blank(node), result)
        return np.asarray(result)

    def _reduction(self, node: Node, guards: _Guards) -> Array:
        term, where, empty = node.args
        dims, kind = (node.value, *node.type.dims), node.op.split()[0]
        guards = tuple(guard for guard in guards if node.value not in guard[1])
        neutral = {"max": -np.inf, "min": np.inf, "all": 1.0}.get(kind, 0.0)
        counted = self._along(where, dims, guards)
        if (counts := counted == 1).size and counts.all():
            terms = self._along(term, dims, guards)
        elif (passed := counted == 0).all():
            terms = np.full((1,) * len(dims), neutral)
        else:
            guards_of_term = (*guards, (self._full(where, guards) == 1, where.type.dims))
            terms = np.where(counts, self._along(term, dims, guards_of_term), neutral)
            if not (counts | passed).all():
                terms = np.where(counts | passed, terms, np.nan)
        if kind in ("sum", "count"):
            return _running_sum(terms)
        if kind in ("any", "all"):
            unsettled = np.where(np.isnan(terms).any(axis=0), np.nan, neutral)
            return np.where((terms == 1 - neutral).any(axis=0), 1 - neutral, unsettled)
        best, branch = _extreme(kind, terms)
        none, instead = best == neutral, self._part(empty, node.type.dims, guards)
        self._took(node, np.where(none, -1, branch) if none.any() else branch)
        return np.where(none, instead, best) if none.any() else best

    def _along(self, node: Node, dims: tuple[str, ...], guards: _Guards) -> Array:
        """The node's values with the reduced dimension first, and that one at full length."""
        values, own = self._full(node, guards), node.type.dims
        if dims[0] in own:
            return align(np.moveaxis(values, own.index(dims[0]), 0), own, dims)
        values = align(values, own, dims)
        return np.broadcast_to(values, (len(self._scope.labels[dims[0]]), *values.shape[1:]))


def _blank(node: Node) -> Array:
    return np.asarray("" if node.type.kind == "text" else np.nan)


def _flag(holds: Any, *operands: Array) -> Array:
    result = np.asarray(holds, dtype=float)
    for operand in operands:
        if (blank := missing(operand)).any():
            result = np.where(blank, np.nan, result)
    return result


def _compare(op: str, left: Array, right: Array, tolerance: float) -> Any:
    if op in ("==", "!="):
        near = tolerance and left.dtype.kind == "f"
        return (np.abs(left - right) <= tolerance if near else left == right) == (op == "==")
    if op in (">", ">="):
        left, right = right, left
    eased = right + tolerance if tolerance else right
    return left < eased if op in ("<", ">") else left <= eased


def _extreme(kind: str, candidates: Any) -> tuple[Array, Array]:
    """The largest or smallest, and its position. Of equal ones the first wins."""
    if isinstance(candidates, np.ndarray) and len(candidates) > candidates[0].size:
        find = np.argmax if kind == "max" else np.argmin
        winner = np.asarray(find(candidates, axis=0))
        return np.take_along_axis(candidates, winner[None], axis=0)[0], winner.astype(np.int32)
    beats, pick = (np.greater, np.maximum) if kind == "max" else (np.less, np.minimum)
    whole = np.int8 if len(candidates) < 128 else np.int32
    best, branch = candidates[0], np.zeros((), whole)
    for position in range(1, len(candidates)):
        wins = np.asarray(beats(candidates[position], best)).view(np.int8)
        branch = wins if position == 1 else np.maximum(branch, wins * whole(position))
        best = pick(best, candidates[position])
    # Which of 0 and -0 wins differs between processors.
    return np.add(best, 0.0, out=best if len(candidates) > 1 and best.ndim else None), branch


def _running_sum(terms: Array) -> Array:
    """Left to right: numpy's own sum groups its terms by the shape of the array."""
    if len(terms) > terms[0].size:
        return np.asarray(np.add.accumulate(terms, axis=0)[-1])
    total = np.array(terms[0])
    for term in terms[1:]:
        total += term
    return total
