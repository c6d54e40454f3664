"""Follows one value through its evaluated formula: which parts counted, and with what numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from flowledger.rules import notation
from flowledger.rules.evaluate import Evaluation, Index, Scope, positions
from flowledger.rules.expression import ALWAYS, Node

Part = tuple[Node, Index]
_MOST_TERMS_IN_LINE = 4


def is_blank(value: Any) -> bool:
    return value == "" or (isinstance(value, float) and math.isnan(value))


def show(value: Any, kind: str, quote: bool = False) -> str:
    if kind == "list":
        return f"[{', '.join(value)}]"
    if is_blank(value):
        return "blank"
    if kind == "flag":
        return "true" if value else "false"
    return notation.number(value) if kind == "number" else f'"{value}"' if quote else str(value)


def pick(values: Any, dims: tuple[str, ...], index: Index) -> Any:
    return np.asarray(values[tuple(index[dim] for dim in dims)]).tolist()


class Path:
    def __init__(self, node: Node, scope: Scope) -> None:
        self._labels = scope.labels
        self._evaluation = Evaluation(node, scope, keep=True)

    def value(self, node: Node, index: Index) -> Any:
        return pick(self._evaluation.values[node], node.type.dims, index)

    def branch(self, node: Node, index: Index) -> int:
        return int(pick(self._evaluation.branches[node], node.type.dims, index))

    def parts(self, node: Node, index: Index) -> list[Part]:
        """The arguments that counted for this value, each with the index that it was read at."""
        args = node.args
        if node.op == "if":
            taken = {1: args[1:2], 0: args[2:]}.get(self.branch(node, index), ())
            args = (args[0], *taken)
        elif node.op == "first":
            args = args[: self.branch(node, index) + 1]
        elif node.op in ("and", "or"):
            settled = (at for at, a in enumerate(args) if self.value(a, index) == (node.op == "or"))
            args = args[: next(settled, len(args)) + 1]
        elif node.op in ("lookup", "of owner"):
            found = int(positions(self._labels[node.value], np.array(self.value(args[1], index))))
            return [(args[1], index), *([(args[0], index | {node.value: found})] * (found >= 0))]
        elif node.op.endswith(" over"):
            return (
                self._terms(node, index) or [(args[2], index)][: node in self._evaluation.branches]
            )
        return [(argument, index) for argument in args]

    def _terms(self, node: Node, index: Index) -> list[Part]:
        term, where, _ = node.args
        members = [index | {node.value: at} for at in range(len(self._labels[node.value]))]
        counts = [1 if where is ALWAYS else self.value(where, member) for member in members]
        terms = [
            (term if count == 1 else where, m)
            for m, count in zip(members, counts, strict=True)
            if count != 0
        ]
        if node.op in ("any over", "all over"):
            settling = [part for part in terms if self.value(*part) == (node.op == "any over")]
            return settling[:1] or terms
        return terms

    def walk(self, node: Node, index: Index) -> Iterator[Part]:
        yield node, index
        for part in self.parts(node, index):
            yield from self.walk(*part)

    def blanks(self, node: Node, index: Index) -> Iterator[Part]:
        """The quantities whose missing value left this one without a value."""
        if not is_blank(self.value(node, index)):
            return
        if node.op == "name":
            yield node, index
        for part in self.parts(node, index):
            yield from self.blanks(*part)

    def with_numbers(self, node: Node, index: Index) -> str:
        """The formula as it was computed: values for names, and only the branches taken."""

        def substitute(part: Node) -> str | Node | None:
            if part not in self._evaluation.values:
                return None
            if part.op in ("name", "table", "lookup", "of owner", "given"):
                return show(self.value(part, index), part.type.kind, quote=True)
            if part.op in ("if", "first") and self.branch(part, index) >= 0:
                return self.parts(part, index)[-1][0]
            if part.op in ("and", "or"):
                counted = tuple(argument for argument, _ in self.parts(part, index))
                if len(counted) < len(part.args):
                    return counted[-1]
            return self._reduced(part, index) if part.op.endswith(" over") else None

        return notation.write(node, substitute)

    def _reduced(self, node: Node, index: Index) -> str:
        terms = [self.value(*part) for part in self._terms(node, index)]
        terms = [term for term in terms if term != 0] if node.op == "sum over" else terms
        if (
            node.op in ("sum over", "max over", "min over")
            and 1 < len(terms) <= _MOST_TERMS_IN_LINE
        ):
            return f"{node.op.split()[0]}({', '.join(map(notation.number, terms))})"
        return show(self.value(node, index), node.type.kind)
