"""The derivations of a page's rows, packed so that what rows share is stored once."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flowledger.analysis.derivation import TERM, Deriver, Step
from flowledger.render.pages import mw
from flowledger.render.reports.run import Run
from flowledger.render.reports.terms import Ledger, ledger_of
from flowledger.render.reports.values import Stored
from flowledger.render.reports.veil import Veil
from flowledger.rules.evaluate import Evaluation, Index
from flowledger.rules.expression import Node
from flowledger.rules.model import Quantity, RuleSet
from flowledger.rules.path import Part, Path
from flowledger.runs.record import Record
from flowledger.runs.standin import rules_in
from flowledger.runs.trace import Trace

LARGEST_TERMS = 3
_FILES = {"cnec": "cnecs", "constraint": "limits", "border": "ntc"}


class _ShortPath(Path):
    def parts(self, node: Node, index: Index) -> list[Part]:
        parts = super().parts(node, index)
        if not node.op.endswith(" over") or len(parts) <= LARGEST_TERMS + 1:
            return parts
        sign = 1 if node.op == "min over" else -1
        size = abs if node.op == "sum over" else float
        return sorted(parts, key=lambda part: sign * size(self.value(*part)))[:LARGEST_TERMS]


class _ShortDeriver(Deriver):
    """Follows only the largest terms of a long sum, which is most of the work saved."""

    def __init__(self, record: Record, trace: Trace, formulas: Mapping[str, Node]) -> None:
        # A value that was carried over is followed into the scenario that it is from.
        others: Any = record.traces
        traces = ChainMap({trace.scenario: trace}, others)
        super().__init__(replace(record, traces=traces), trace.scenario, {})
        self._paths = {name: _ShortPath(formula, trace) for name, formula in formulas.items()}

    def _options(self, quantity: Quantity, index: Index) -> Iterator[Step]:
        """A procedure's result is an end: what bounds it has a derivation as long as the row's."""
        return iter(())


@dataclass(frozen=True)
class Discretion:
    """With a `veil`, no line of a file is cited. With `published`, no other quantity is shown."""

    veil: Veil | None = None
    published: Collection[str] | None = None


class Derivations:
    """A step is its heading, title, source and details, as numbers of `texts`; and its inputs."""

    def __init__(self, discretion: Discretion) -> None:
        self._veil, self._published = discretion.veil, discretion.published
        self._texts: dict[str, int] = {"": 0}
        self._steps: dict[tuple[Any, ...], int] = {}
        self.rows: list[dict[str, Any]] = []

    def as_json(self) -> dict[str, Any]:
        texts = [*map(self._veil.working, self._texts)] if self._veil else [*self._texts]
        return {"texts": texts, "steps": list(self._steps), "rows": self.rows}

    def add(self, run: Run, scenario: str, dim: str, positions: list[int]) -> list[int]:
        """Derives these rows of one scenario, and gives the number of each in `rows`."""
        record = run.record
        columns = dict(record.process.files.get(_FILES.get(dim, ""), {}))
        if not (root := columns.get("ram", columns.get("mw"))):
            return []
        trace = run.folder.trace(scenario)
        formulas = _formulas(rules_in(record.rules, record.process, trace), trace, root)
        # The rows of a fallback say which scenarios it draws on, so all of them stay.
        rows = positions if dim == "cnec" else []
        if not trace.fallback and (cut := _cut(trace, rows, formulas)) is not None:
            trace, positions = cut, [*range(len(positions))] if dim == "cnec" else positions
        deriver, first = _ShortDeriver(record, trace, formulas), len(self.rows)
        ledger = ledger_of(record.rules, columns) if dim == "cnec" else None
        shown = self._shown(run, {root, *(ledger.names if ledger else ())})
        stored = Stored(run, trace)
        has_terms = stored.stand_in is None or stored.is_spanned
        bars = self._bars(stored, ledger) if ledger and has_terms else []
        for at in positions:
            own = {dim: trace.member(dim, at)}
            if dim == "cnec":
                own["tso"] = str(trace.values["cnec_owner"][at])
            step = self._pack(record.rules, deriver.step(root, {dim: at}), own, shown, {})
            own_bars = [[label, round(float(v[at]), 3), self._text(mw(v[at]))] for label, v in bars]
            self.rows.append({"step": step, "bars": own_bars})
        return list(range(first, len(self.rows)))

    def _bars(self, stored: Stored, ledger: Ledger) -> list[tuple[int, Any]]:
        quantities = stored.run.record.rules.quantities
        start, end = (
            (quantities[node.value].title, stored.evaluate(node, ("cnec",)))
            for node in (ledger.start, ledger.end)
        )
        return [(self._text(label), v) for label, v in (start, *ledger.steps(stored).items(), end)]

    def _shown(self, run: Run, between: set[str]) -> set[str] | None:
        if self._published is None:
            return None
        return between | {run.stand_ins.get(name, name) for name in self._published}

    def _text(self, text: str) -> int:
        return self._texts.setdefault(text, len(self._texts))

    def _pack(
        self,
        rules: RuleSet,
        step: Step,
        own: Mapping[str, str],
        shown: set[str] | None,
        done: dict[Step, int],
    ) -> int:
        if step not in done:
            inputs = [each for each in step.inputs if self._may_show(each, shown)]
            at = {dim: member for dim, member in step.at.items() if own.get(dim) != member}
            name = replace(step, at=self._veiled(at)).name
            if step.kind == TERM:
                name = f"for {', '.join(self._veiled(step.at).values())}: {step.quantity}"
            texts = (f"{name} = {step.shown}", step.title, self._source(rules, step))
            packed = (
                *map(self._text, texts),
                tuple(map(self._text, self._details(step, inputs))),
                tuple(self._pack(rules, each, own, shown, done) for each in inputs),
            )
            done[step] = self._steps.setdefault(packed, len(self._steps))
        return done[step]

    def _veiled(self, members: Mapping[str, str]) -> Mapping[str, str]:
        if self._veil is None or "cnec" not in members:
            return members
        cnec, _, direction = members["cnec"].rpartition(" ")
        return {**members, "cnec": f"{self._veil.cnec(cnec)} {direction}"}

    def _may_show(self, step: Step, shown: set[str] | None) -> bool:
        is_name = step.type.kind == "text" and not step.type.choices
        if step.kind == "fact" or (self._veil and is_name):
            return False
        return shown is None or step.quantity in shown

    def _source(self, rules: RuleSet, step: Step) -> str:
        if step.kind == TERM:
            return ""
        if self._veil is None and self._published is None:
            return step.source
        cited = rules.quantities[step.quantity].entry.citation
        return "; ".join(filter(None, [cited, *step.amendments]))

    def _details(self, step: Step, inputs: list[Step]) -> list[str]:
        """The numbers of a formula are given only where all that it reads may be shown."""
        lines = [f"= {step.formula}"] * bool(step.formula and step.kind != TERM)
        if len(inputs) == sum(each.kind != "fact" for each in step.inputs):
            plain = step.shown.removesuffix(f" {step.type.unit}")
            lines += [f"= {step.numbers}"] * (step.numbers.strip('"') not in ("", plain))
            lines += [c for c in step.choices if not (self._veil and " over cnec takes " in c)]
        return lines + [f"Reading {name}: {text}" for name, text in step.readings.items()]


def _formulas(rules: RuleSet, trace: Trace, root: str) -> dict[str, Node]:
    found = {n: rules.quantities[n].formula for n in rules.reach([root]) if n in trace.values}
    return {name: formula for name, formula in found.items() if formula is not None}


def _cut(trace: Trace, rows: list[int], formulas: Mapping[str, Node]) -> Trace | None:
    """The trace of some CNECs only; None where a formula looks at the others."""

    def part(values: Any, dims: tuple[str, ...]) -> Any:
        return values[..., np.array(rows, int)] if "cnec" in dims else values

    cut = replace(
        trace,
        labels={dim: part(labels, (dim,)) for dim, labels in trace.labels.items()},
        values={name: part(values, trace.dims[name]) for name, values in trace.values.items()},
        origins={n: replace(o, where=part(o.where, o.dims)) for n, o in trace.origins.items()},
    )
    for formula in formulas.values():
        if any(map(_spans_cnecs, formula.walk())) and any(
            map(_spans_cnecs, Evaluation(formula, cut, keep=True).values)
        ):
            return None
    return cut


def _spans_cnecs(node: Node) -> bool:
    return (node.op == "lookup" or node.op.endswith(" over")) and node.value == "cnec"
