"""Checks every formula and legal check again, with an evaluator that is not the engine's.

Each is evaluated on the trace's values of its own inputs, so one fault is reported once.
"""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from flowledger.analysis.verify.differences import Differences, shown
from flowledger.analysis.verify.precise import At, NotANumberError, Precise
from flowledger.analysis.verify.traces import row_of
from flowledger.rules.model import Check, Process, Quantity, RuleSet
from flowledger.runs.scenario import Evaluated
from flowledger.runs.standin import rules_in
from flowledger.runs.trace import Trace

BITS = 200  # sixty decimal digits
_DOUBLE = 53
_ABSOLUTE, _RELATIVE = 1e-9, 1e-12
_FILE = "independent"


@dataclass
class Coverage:
    """`rounded` are the values that differ at high precision, and agree in double precision."""

    formulas: set[str] = field(default_factory=set)
    values: int = 0
    evaluated: int = 0
    rounded: list[str] = field(default_factory=list)


class Independent:
    """Of a formula with over `most` values in a scenario, it takes a sample with every branch."""

    def __init__(
        self, rules: RuleSet, process: Process, most: int | None, seed: str, found: Differences
    ) -> None:
        self._rules = rules
        self._process = process
        self._most = most
        self._random = random.Random(seed)
        self._found = found
        self.coverage = Coverage()

    def scenario(self, result: Evaluated) -> None:
        trace = result.trace
        rules, stand_in = (
            rules_in(self._rules, self._process, trace),
            self._process.stand_in(trace.fallback),
        )
        for name in trace.values:
            if (quantity := rules.quantities[name]).formula is not None:
                self._rule(trace, quantity)
        for check in stand_in.checks if stand_in else self._process.checks:
            failed = {(f.cnec, f.direction) for f in result.findings if f.check == check.entry.name}
            self._check(trace, check, failed)

    def _rule(self, trace: Trace, quantity: Quantity) -> None:
        name, formula, dims = quantity.name, quantity.formula, quantity.type.dims
        assert formula is not None
        evaluators = [Precise(trace, bits) for bits in (BITS, _DOUBLE)]
        stored = partial(evaluators[0].stored, name, quantity.type.kind)
        ways = [partial(each.value, formula) for each in evaluators]
        self._compare(trace, name, dims, _each_branch(trace, name), stored, ways)

    def _check(self, trace: Trace, check: Check, failed: set[tuple[str, str]]) -> None:
        """A finding names at most a CNEC, so it stands for all members of other dimensions."""
        dims = tuple(dim for dim in check.dims if dim == "cnec")
        names = trace.values["cnec"].tolist(), trace.values["direction"].tolist()
        holds = [key not in failed for key in zip(*names, strict=True)] if dims else [not failed]
        rare = [row for row, held in enumerate(holds) if not held][: self._most]
        ways = [
            partial(_holds, check, trace, Precise(trace, b), Precise(trace, b, check.tolerance))
            for b in (BITS, _DOUBLE)
        ]
        self._compare(
            trace, check.entry.name, dims, rare, lambda at: holds[at.get("cnec", 0)], ways
        )

    def _compare(
        self,
        trace: Trace,
        name: str,
        dims: tuple[str, ...],
        rare: Sequence[int],
        stored: Callable[[At], Any],
        ways: Sequence[Callable[[At], Any]],
    ) -> None:
        shape = [len(trace.labels[dim]) for dim in dims]
        cells = self._sample(math.prod(shape), rare)
        self.coverage.formulas.add(name)
        wrong: dict[int, str] = {}
        for cell in cells:
            at = dict(zip(dims, map(int, np.unravel_index(cell, shape)), strict=True))
            engine, precise = stored(at), _tried(ways[0], at)
            if _agree(engine, precise, _ABSOLUTE, _RELATIVE):
                continue
            said = f"{name} is {_shown(engine)}, and at high precision {_shown(precise)}"
            said = f"{row_of(trace, dims, cell)}: {said}"
            # On a threshold the last bit decides. Then rounding as the rules do must explain it.
            if _agree(engine, _tried(ways[1], at), 0, 0):
                self.coverage.rounded.append(said)
            else:
                wrong[cell] = said
        self._found.add_rows(_FILE, name, np.array(list(wrong), int), wrong.__getitem__)

    def _sample(self, size: int, rare: Sequence[int]) -> Sequence[int]:
        cells: Sequence[int] = range(size)
        if self._most is not None and size > self._most:
            cells = sorted({*rare, *self._random.sample(cells, self._most)})
        self.coverage.values += size
        self.coverage.evaluated += len(cells)
        return cells


def _each_branch(trace: Trace, name: str) -> list[int]:
    """A cell for each way that each choice in the formula went."""
    dims, cells = trace.dims[name], []
    for key, taken in trace.branches.items():
        if key.startswith(f"{name}#") and set(own := trace.dims[key]) <= set(dims):
            sizes = [len(trace.labels[dim]) if dim in own else 1 for dim in dims]
            full = np.broadcast_to(taken.reshape(sizes), trace.values[name].shape)
            cells += np.unique(full, return_index=True)[1].tolist()
    return cells


def _holds(check: Check, trace: Trace, strict: Precise, eased: Precise, row: At) -> bool:
    others = [dim for dim in check.dims if dim not in row]
    if set(others) - set(trace.labels):  # switched off, so that its procedure never ran
        first = check.where
        while first.op == "and":
            first = first.args[0]
        return not strict.value(first, row)
    for members in itertools.product(*(range(len(trace.labels[dim])) for dim in others)):
        at = {**row, **dict(zip(others, members, strict=True))}
        if strict.value(check.where, at) and not eased.value(check.holds, at):
            return False
    return True


def _tried(way: Callable[[At], Any], at: At) -> Any:
    """The branch that high precision takes may be undefined, or need what the run never read."""
    try:
        return way(at)
    except (NotANumberError, KeyError):
        return NotImplemented


def _agree(engine: Any, other: Any, absolute: float, relative: float) -> bool:
    if not (hasattr(engine, "is_number") and hasattr(other, "is_number")):
        return bool(engine == (list(other) if isinstance(other, tuple) else other))
    return abs(float(engine - other)) <= absolute + relative * abs(float(engine))


def _shown(value: Any) -> str:
    if value is NotImplemented:
        return "undefined"
    return shown(float(value) if hasattr(value, "is_number") else value)
