"""Gives a formula's last evaluation again, where all that it read is the same to the bit.

Most formulas and checks of a time unit are about parameters, borders and tables that do not change
from one to the next, and with small arrays their cost is all in the walk through the tree.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from flowledger.rules.evaluate import Array, Evaluation, Scope
from flowledger.rules.expression import Node
from flowledger.rules.typecheck import OPEN_DIMENSIONS

# Larger arrays take longer to compare than the walk does, and would be held on to.
MOST_VALUES = 2_000

_Bits = tuple[str, tuple[int, ...], bytes]


def bits_of(values: Array) -> _Bits:
    return values.dtype.str, values.shape, values.tobytes()


@dataclass(frozen=True)
class _Last:
    labels: list[_Bits | None]
    reads: Mapping[str, _Bits | None]  # in the order in which they were asked for
    evaluation: Evaluation


class Evaluations:
    """The last one of each formula, over the scenarios of one study."""

    def __init__(self) -> None:
        self.last: dict[tuple[Node, float], _Last] = {}
        self._dims: dict[Node, list[str]] = {}

    def dims(self, node: Node) -> list[str]:
        """All that its parts vary over, or are reduced or looked up along."""
        if node not in self._dims:
            parts = list(node.walk())
            along = (p.value for p in parts if p.op.endswith((" over", "lookup", "of owner")))
            self._dims[node] = sorted({*along, *(dim for p in parts for dim in p.type.dims)})
        return self._dims[node]


class Reusing:
    """Evaluates in one scope. It asks the scope for the same values, in the same order, either way.

    So what is evaluated lazily, and which fault comes first, do not depend on earlier scenarios.
    """

    def __init__(self, evaluations: Evaluations) -> None:
        self._evaluations = evaluations
        self._seen: dict[int, tuple[Array, _Bits]] = {}

    def evaluate(self, node: Node, scope: Scope, tolerance: float) -> Evaluation:
        dims, known = self._evaluations.dims(node), self._evaluations.last
        labels = [None if d in OPEN_DIMENSIONS else self._bits(scope.labels[d]) for d in dims]
        if None in labels:
            return Evaluation(node, scope, tolerance)
        if (last := known.get((node, tolerance))) and last.labels == labels:
            for name, old in last.reads.items():
                if self._bits(scope.value(name)) != old:
                    break
            else:
                return last.evaluation
        watched = _Watched(scope)
        evaluation = Evaluation(node, watched, tolerance)
        reads = {name: self._bits(values) for name, values in watched.reads.items()}
        watched.let_go()
        if None not in reads.values():
            known[node, tolerance] = _Last(labels, reads, evaluation)
        return evaluation

    def _bits(self, values: Array) -> _Bits | None:
        if (seen := self._seen.get(id(values))) is None:
            if values.size > MOST_VALUES:
                return None
            # The array is held, so that no other takes its id.
            seen = self._seen[id(values)] = values, bits_of(values)
        return seen[1]


class _Watched:
    """Which tables a study has is the same in all its scenarios, and is not noted."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self.labels = scope.labels
        self.reads: dict[str, Array] = {}

    def value(self, name: str) -> Array:
        values = self.reads[name] = self._scope.value(name)
        return values

    def has_table(self, name: str) -> bool:
        return self._scope.has_table(name)

    def let_go(self) -> None:
        """The evaluation that is kept refers to this, and must not keep its scenario alive."""
        del self._scope, self.labels, self.reads
