"""Derives one value of a trace down to its inputs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from flowledger.analysis import neighbours
from flowledger.analysis.subjects import with_owner
from flowledger.rules.compile import formula_text, outputs, signature
from flowledger.rules.evaluate import Index, positions
from flowledger.rules.expression import ALWAYS, Node, Type
from flowledger.rules.model import Entry, Quantity
from flowledger.rules.notation import write
from flowledger.rules.path import Path, is_blank, pick, show
from flowledger.runs.record import Record
from flowledger.runs.standin import rules_in

TERM, CARRIED = "term", "carried"
_MOST_TERMS = 200  # of a sum over CNECs, which can have a million


@dataclass(frozen=True, eq=False)
class Step:
    """A quantity's value and how it came about. A `TERM` is one member's part in a sum."""

    quantity: str
    kind: str
    value: Any
    type: Type = field(default_factory=Type)
    at: Mapping[str, str] = field(default_factory=dict)
    title: str = ""
    formula: str = ""
    numbers: str = ""
    choices: tuple[str, ...] = ()  # what each max, min and condition took
    source: str = ""
    amendments: tuple[str, ...] = ()
    readings: Mapping[str, str] = field(default_factory=dict)
    inputs: tuple[Step, ...] = ()
    worked_on: tuple[str, ...] = ()  # all the quantities that a procedure was given

    @property
    def name(self) -> str:
        return f"{self.quantity}[{', '.join(self.at.values())}]" if self.at else self.quantity

    @property
    def shown(self) -> str:
        unit = "" if is_blank(self.value) else self.type.unit
        return f"{show(self.value, self.type.kind)} {unit}".strip()

    def as_json(self) -> dict[str, Any]:
        is_flag, blank = self.type.kind == "flag", is_blank(self.value)
        infinite = isinstance(self.value, float) and abs(self.value) == float("inf")
        value = None if blank else bool(self.value) if is_flag else self.value
        more = ("at", "title", "numbers", "choices", "amendments", "readings", "worked_on")
        return {
            "quantity": self.quantity,
            "value": str(value) if infinite else value,
            "unit": self.type.unit,
            "formula": self.formula or None,
            "source": self.source,
            "kind": self.kind,
            **{key: _listed(getattr(self, key)) for key in more if getattr(self, key)},
            "inputs": [step.as_json() for step in self.inputs],
        }


def _listed(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else value


class Deriver:
    """`subject` is the row that is explained. Its own members are not named again in the steps."""

    def __init__(self, record: Record, scenario: str, subject: Index) -> None:
        self._record = record
        self._trace = record.trace(scenario)
        self._rules = rules_in(record.rules, record.process, self._trace)
        self._subject = subject
        self._carried = neighbours.carried_in(record, self._trace)
        self._lenders: dict[tuple[object, ...], Deriver] = {}
        self._paths: dict[str, Path] = {}
        self._steps: dict[tuple[object, ...], Step] = {}

    def step(self, name: str, index: Index) -> Step:
        quantity = self._rules.quantities[name]
        index = {dim: index[dim] for dim in quantity.type.dims}
        if (key := (name, *index.values())) not in self._steps:
            self._steps[key] = self._derive(quantity, index)
        return self._steps[key]

    def _at(self, index: Index) -> dict[str, str]:
        own = {dim: at for dim, at in index.items() if self._subject.get(dim) != at}
        return {dim: self._trace.member(dim, at) for dim, at in own.items()}

    def _derive(self, quantity: Quantity, index: Index) -> Step:
        entry, trace = quantity.entry, self._trace
        step = Step(
            quantity=quantity.name,
            kind=quantity.kind,
            value=pick(trace.values[quantity.name], quantity.type.dims, index),
            type=quantity.type,
            at=self._at(index),
            title=quantity.title,
            amendments=tuple(self._rules.amendment(name).label for name in entry.amended_by),
            readings={
                n: self._reading(n)
                for n in entry.fields.get("readings", ())
                if n in self._rules.entries
            },
        )
        if quantity.name in self._carried:
            return self._borrowed(step, index)
        if quantity.formula is not None:
            return self._by_formula(step, quantity, index)
        if quantity.kind == "output":
            return self._by_procedure(step, quantity, index)
        origin = trace.origin(quantity, index)
        if quantity.kind == "reading":
            step = replace(step, readings={quantity.name: self._reading(quantity.name)})
        if quantity.kind in ("parameter", "reading"):
            origin = f"{quantity.kind} {quantity.name}, {origin}"
        return replace(step, source=self._cited(entry, origin))

    def _by_formula(self, step: Step, quantity: Quantity, index: Index) -> Step:
        entry, formula = quantity.entry, quantity.formula
        assert formula is not None
        if quantity.name not in self._paths:
            self._paths[quantity.name] = Path(formula, self._trace)
        stand_in = self._record.process.stand_in(self._trace.fallback)
        if stand_in and quantity.name in stand_in.takes:
            source = f"{stand_in.entry.citation}; {stand_in.entry.fields.at('stand_in')}"
            step = replace(step, formula=write(formula), source=source, amendments=(), readings={})
        else:
            source = self._cited(entry, str(entry.fields.at("formula")))
            step = replace(step, formula=formula_text(entry), source=source)
        return self._worked(step, self._paths[quantity.name], formula, index)

    def _by_procedure(self, step: Step, quantity: Quantity, index: Index) -> Step:
        entry, inputs = quantity.entry, tuple(dict.fromkeys(self._options(quantity, index)))
        options = tuple(dict.fromkeys(entry.fields.get("with", {}).values()))
        wide: dict[tuple[str, ...], list[str]] = {}
        for name in (name for name in options if self._rules.quantities[name].type.dims):
            wide.setdefault(self._rules.quantities[name].type.dims, []).append(name)
        parts = [f"{', '.join(names)} of each {' and '.join(dims)}" for dims, names in wide.items()]
        when = ", in every scenario" * bool(signature(entry).get("series"))
        said = [signature(entry)["title"], *[f"works on {'; '.join(parts)}{when}"] * bool(parts)]
        source = self._cited(entry, self._procedure(entry))
        return replace(step, source=source, inputs=inputs, worked_on=options, choices=tuple(said))

    def _borrowed(self, step: Step, index: Index) -> Step:
        """The derivation goes on in the scenarios that the value is from."""
        record, trace, name = self._record, self._trace, step.quantity
        stand_in = record.process.stand_in(trace.fallback)
        assert stand_in is not None
        lent = [
            s for n in neighbours.neighbours_of(record, trace) for s in self._lent(n, name, index)
        ]
        inputs = lent if name in stand_in.lowest else lent[:1]
        if neighbours.counts_own(record, trace, name):
            own = record.rules.quantities[name]
            at = {**step.at, "scenario": trace.scenario}
            if own.formula is not None:
                worked = self._by_formula(replace(step, kind="rule", at=at), own, index)
                inputs.append(replace(worked, value=self._paths[name].value(own.formula, index)))
        origin = trace.origin(self._rules.quantities[name], index)
        source = f"{origin}; {stand_in.entry.citation}; {stand_in.entry.fields.at('stand_in')}"
        return replace(
            step, kind=CARRIED, source=source, amendments=(), readings={}, inputs=tuple(inputs)
        )

    def _lent(self, scenario: str, name: str, index: Index) -> Iterator[Step]:
        there = self._record.trace(scenario)
        if "cnec" in index:
            key = np.array(self._trace.member("cnec", index["cnec"]))
            if (row := int(positions(neighbours.lent_keys(there), key))) < 0:
                return
            index = with_owner(there, index | {"cnec": row})
        subject = {dim: index[dim] for dim in self._subject if dim in index}
        if (known := (scenario, *subject.items())) not in self._lenders:
            self._lenders[known] = Deriver(self._record, scenario, subject)
        found = self._lenders[known].step(name, index)
        yield replace(found, at={**found.at, "scenario": scenario})

    def _options(self, quantity: Quantity, index: Index) -> Iterator[Step]:
        """Single values, and with `rests_on` those of the member and of the row that bounds it."""
        entry, trace = quantity.entry, self._trace
        rests_on = signature(entry)["gives"][quantity.output].get("rests_on")
        index = {} if rests_on is None else dict(index)
        for name, output in outputs(entry).items():
            if output in (rests_on or ()) and name in trace.values:
                named = pick(trace.values[name], quantity.type.dims, index)
                cnecs = trace.labels["cnec"] + " " + trace.values["direction"]
                for dim, rows in (("cnec", cnecs), ("constraint", trace.labels["constraint"])):
                    if (found := rows == named).any():
                        index[dim] = int(found.argmax())
                yield replace(self.step(name, index), readings={}, inputs=(), choices=())
        options, places = entry.fields.get("with", {}), [index]
        for name in (options[option] for option in rests_on or () if option in options):
            flags = trace.values[name][tuple(index.values())]
            places += [index | {"constraint": int(at)} for at in (flags == 1).nonzero()[0]]
        for at in places:
            for name in options.values():
                if set(self._rules.quantities[name].type.dims) <= set(at):
                    yield self.step(name, at)

    def _cited(self, entry: Entry, origin: str) -> str:
        amendments = [f"amendment {self._rules.amendment(n).label}" for n in entry.amended_by]
        law = [entry.citation, *amendments]
        return "; ".join(filter(None, [*law, origin] if entry.kind == "rule" else [origin, *law]))

    def _procedure(self, entry: Entry) -> str:
        scenario = next(
            s for s in self._record.about["scenarios"] if s["id"] == self._trace.scenario
        )
        tables = [name for name in signature(entry).get("tables", ()) if name in self._trace.tables]
        grid = [scenario["grid"]] if signature(entry).get("needs_grid") else []
        return f"procedure {entry.name}" + (
            f" on {', '.join(read)}" if (read := grid + tables) else ""
        )

    def _reading(self, name: str) -> str:
        fields = self._rules.entries[name].fields
        if "choices" not in fields:
            return str(fields["reason"])
        choice = str(self._trace.values.get(name, self._record.about["readings"].get(name)))
        return f"{fields['reason']} Taken: {fields['choices'].get(choice, choice)}."

    def _worked(self, step: Step, path: Path, node: Node, index: Index) -> Step:
        parts = list(self._parts(path, node, index, step.source))
        return replace(
            step,
            numbers=path.with_numbers(node, index),
            choices=tuple(part for part in parts if isinstance(part, str)),
            inputs=tuple(dict.fromkeys(part for part in parts if isinstance(part, Step))),
        )

    def _parts(self, path: Path, node: Node, index: Index, source: str) -> Iterator[Step | str]:
        """The quantities that the value was computed from, and the choices made on the way."""
        if node.op == "name":
            yield self.step(node.value, index)
            return
        parts = path.parts(node, index)
        if choice := self._choice(path, node, index):
            yield choice
        if node.op in ("lookup", "of owner"):
            parts = parts[1:]  # the label shows in the step's name
        if not node.op.endswith(" over"):
            for part in parts:
                yield from self._parts(path, *part, source)
            return
        for term, at in parts[:_MOST_TERMS]:
            if node.value in at and term.args:
                member = {node.value: self._trace.member(node.value, at[node.value])}
                step = Step(
                    write(term), TERM, path.value(term, at), term.type, member, source=source
                )
                yield self._worked(replace(step, formula=write(term)), path, term, at)
            else:
                yield from self._parts(path, term, at, source)
        winner = path.branch(node, index) if node.op in ("max over", "min over") else -1
        if winner >= 0 and node.args[1] is not ALWAYS:
            yield from self._parts(path, node.args[1], index | {node.value: winner}, source)

    def _choice(self, path: Path, node: Node, index: Index) -> str:
        if node.op not in ("if", "first", "max", "min", "max over", "min over"):
            return ""
        if (branch := path.branch(node, index)) < 0:
            return ""
        if node.op == "if":
            test = node.args[0]
            compared = (
                f": {path.with_numbers(test, index)}" if test.op in ("<", "<=", ">", ">=") else ""
            )
            return f"{write(test)} is {show(float(branch), 'flag')}{compared}"
        if node.op == "first":
            return f"first takes {write(node.args[branch])}"
        if node.op.endswith(" over"):
            member = self._trace.member(node.value, branch)
            return (
                f"{node.op} {node.value} takes {member}: {show(path.value(node, index), 'number')}"
            )
        values = [show(path.value(argument, index), "number") for argument in node.args]
        others = ", ".join(values[:branch] + values[branch + 1 :])
        return f"{node.op} takes {write(node.args[branch])}: {values[branch]} against {others}"
