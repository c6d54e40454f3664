"""A stored trace against its recomputation."""

from __future__ import annotations

import numpy as np

from flowledger.analysis.verify import tolerance, wording
from flowledger.analysis.verify.differences import Differences, contrast, shown, unequal
from flowledger.errors import listing
from flowledger.rules.evaluate import Array
from flowledger.rules.model import Process, RuleSet
from flowledger.runs.trace import Trace

_Arrays = dict[str, tuple[tuple[str, ...], Array]]
_ORIGIN = "the origin of "


class TraceCheck:
    """`again` is the trace that the rules give on the stored procedure outputs."""

    def __init__(self, rules: RuleSet, again: Trace, files: list[str], found: Differences) -> None:
        self._rules = rules
        self._again = again
        self._wide, self._long = files
        self._found = found

    def bit_for_bit(self, stored: Trace) -> None:
        again = self._again
        if stored.scenario != again.scenario:
            self._found.add(self._long, contrast("scenario", stored.scenario, again.scenario))
        if stored.tables != again.tables:
            self._found.add(self._long, "its list of tables is not the study's")
        if other := [
            d for d in again.labels if not np.array_equal(stored.labels.get(d, ()), again.labels[d])
        ]:
            self._other_members(stored, other)
            return
        theirs, ours = _arrays(stored), _arrays(again)
        for name in sorted(set(theirs) - set(ours)):
            self._add(theirs[name][0], f"{name} does not follow from the rules")
        for name, (dims, values) in ours.items():
            if name not in theirs:
                self._add(dims, f"{name} is missing")
            elif theirs[name][0] != dims or not _alike(theirs[name][1], values, dims):
                self._add(dims, f"{name} has another shape or type than the rules give")
            elif name.startswith(_ORIGIN) and values.dtype.kind == "U":
                self._origins(name, dims, theirs[name][1], values)
            else:
                self.cells(name, dims, theirs[name][1], values)

    def _origins(self, name: str, dims: tuple[str, ...], stored: Array, again: Array) -> None:
        if (words := self._found.words) is not None and stored.shape == again.shape:
            files = [self._wide, self._long]
            TraceCheck(self._rules, self._again, files, words).cells(name, dims, stored, again)
            stored, again = wording.lines_in(stored), wording.lines_in(again)
        self.cells(name, dims, stored, again)

    def within_tolerance(self, afresh: Trace, process: Process) -> None:
        """Against the trace that the rules give on the procedures' new outputs."""
        listed = (name for each in process.listings.values() for name in each.needs)
        results = {*process.roots, *listed}
        for name, values in self._again.values.items():
            quantity = self._rules.quantities[name]
            if name not in afresh.values or not (quantity.output or name in results):
                continue
            by_kind = tolerance.of_output if quantity.output else tolerance.of_result
            if afresh.values[name].shape != values.shape and quantity.type.dims:
                self._add(quantity.type.dims, f"{name} recomputes for other members")
            elif (allowed := by_kind(quantity)) is not None:
                self.cells(name, quantity.type.dims, values, afresh.values[name], allowed)

    def _other_members(self, stored: Trace, dims: list[str]) -> None:
        for dim in dims:
            theirs = np.ravel(stored.labels.get(dim, ()))
            odd = set(map(str, theirs)) ^ set(self._again.labels[dim].tolist())
            which = f": {listing(map(shown, sorted(odd)))}" if odd else ""
            self._add((dim,), f"its members of `{dim}` are not the study's{which}")

    def _file(self, dims: tuple[str, ...]) -> str:
        return self._wide if "cnec" in dims else self._long

    def _add(self, dims: tuple[str, ...], text: str) -> None:
        self._found.add(self._file(dims), f"{self._again.scenario}: {text}")

    def cells(
        self, name: str, dims: tuple[str, ...], stored: Array, again: Array, allowed: float = 0
    ) -> None:
        quantity = self._rules.quantities.get(name)
        is_flag = quantity is not None and quantity.type.kind == "flag"
        if not dims and (stored.ndim or again.ndim):  # a list
            if stored.tolist() != again.tolist():
                self._add(dims, contrast(name, stored, again))
            return

        def text(cell: int) -> str:
            said = contrast(name, stored.flat[cell], again.flat[cell], is_flag)
            return f"{row_of(self._again, dims, cell)}: {said}"

        cells = np.flatnonzero(unequal(stored, again, allowed))
        self._found.add_rows(self._file(dims), name, cells, text)


def row_of(trace: Trace, dims: tuple[str, ...], cell: int) -> str:
    """A cell, counted through the whole array, in words."""
    at = np.unravel_index(cell, [len(trace.labels[dim]) for dim in dims])
    index = dict(zip(dims, map(int, at), strict=True))
    own = [trace.member("cnec", index["cnec"])] if "cnec" in dims else []
    rest = trace.members(tuple(dim for dim in dims if dim != "cnec"), index)
    return ", ".join(filter(None, [" ".join([trace.scenario, *own]), rest]))


def _arrays(trace: Trace) -> _Arrays:
    arrays = {name: (trace.dims[name], values) for name, values in trace.values.items()}
    for name, values in trace.branches.items():
        arrays[f"the branch {name}"] = trace.dims[name], values
    for name, origin in trace.origins.items():
        arrays[_ORIGIN + name] = origin.dims, origin.where
        arrays[f"the file of {name}"] = (), np.array(origin.file)
    return arrays


def _alike(stored: Array, again: Array, dims: tuple[str, ...]) -> bool:
    return stored.dtype.kind == again.dtype.kind and (not dims or stored.shape == again.shape)
