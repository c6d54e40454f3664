"""Translates one scenario's quantities into cells, each once and only when a formula needs it."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from flowledger.render.workbook import formula as f
from flowledger.render.workbook import reductions
from flowledger.render.workbook.cells import FIXED, INPUT, ROWS, Cell, Cells, Key, key_of
from flowledger.render.workbook.formula import Formula
from flowledger.render.workbook.operations import Operations
from flowledger.render.workbook.validity import is_valid
from flowledger.rules.evaluate import Array, Index, missing, positions
from flowledger.rules.expression import COMPARISONS, Node, Type
from flowledger.rules.model import Quantity, RuleSet
from flowledger.rules.path import is_blank
from flowledger.runs.trace import Trace

CHECKED, PICKED = "checked", "picked"
SCENARIO = Key("scenario", by_row=True)


class Workings:
    """`built_in` are the settings that cannot be changed without a new run."""

    def __init__(self, rules: RuleSet, trace: Trace, built_in: Collection[str]) -> None:
        self.rules = rules
        self.trace = trace
        self.cells = Cells()
        self.shared: dict[tuple[Node, Key], Formula] = {}
        self._built_in = built_in
        self._read: dict[Key, Formula] = {}

    def quantity(self, name: str, index: Index) -> Formula:
        """How a formula reads the quantity."""
        quantity = self.rules.quantities[name]
        if (key := key_of(name, quantity.type.dims, index)) not in self._read:
            if quantity.formula is not None:
                self._read[key] = self._rule(quantity, quantity.formula, key)
            elif name in self.trace.values:
                self._read[key] = self._given(quantity, key)
            else:
                self._read[key] = f.NOT_IN_RUN
        return self._read[key]

    def may_be_blank(self, quantity: Quantity) -> bool:
        if quantity.kind == "output" or quantity.entry.kind == "procedure":  # or carried over
            return bool(missing(self.trace.values[quantity.name]).any())
        return quantity.optional

    def items(self, node: Node) -> list[str] | None:
        """A list's texts, if the run has them."""
        if node.op == "list":
            return list(node.value)
        if (formula := self.rules.quantities[node.value].formula) is not None:
            return self.items(formula)
        values = self.trace.values.get(node.value)
        return None if values is None else list(values.tolist())

    def constant(self, value: Any, kind: str) -> Formula:
        if is_blank(value):
            return f.nothing(kind)
        if kind == "text":
            return self.cells.text(value)
        return f.flag(bool(value)) if kind == "flag" else f.number(value)

    def rows_in_place(self) -> Formula:
        count = len(self.trace.labels[ROWS])
        ids = np.broadcast_to(self.trace.scenario, count)
        column = self.cells.add(Cell(SCENARIO, Type("text"), FIXED, values=ids))
        parts = reductions.all_rows(column), self.cells.text(self.trace.scenario), f.number(count)
        return f.filled("SUMPRODUCT(--EXACT({0},{1}))={2}", *parts, binding=f.LOOSE)

    def _rule(self, quantity: Quantity, node: Node, key: Key) -> Formula:
        kind, optional = quantity.type.kind, quantity.optional
        translator = Translator(self, key)
        formula = translator.translate(node, dict(key.at))
        if kind == "text" and formula.blank and not optional and formula.known is None:
            formula = translator.do.short(formula, kind)  # the test for a blank repeats it
        cell = Cell(key, quantity.type, formulas=(f.stored(formula, kind, optional),))
        reference = self.cells.add(cell)
        is_settled = formula.known is not None and (optional or not formula.blank)
        if is_settled or formula == f.NOT_IN_RUN:
            return formula
        return f.read(reference, kind, optional and formula.blank)

    def _has_no_table(self, quantity: Quantity, values: Array) -> bool:
        """Such a blank is structure. As a cell it would bring in all that a value could reach."""
        table = quantity.entry.fields.get("table", "")  # what a fallback carries over has none
        return bool(table) and not self.trace.has_table(table) and bool(missing(values).all())

    def _given(self, quantity: Quantity, key: Key) -> Formula:
        kind, optional = quantity.type.kind, self.may_be_blank(quantity)
        values = np.asarray(self.trace.values[quantity.name][tuple(at for _, at in key.at)])
        if not key.by_row and (quantity.kind == "fact" or self._has_no_table(quantity, values)):
            return self.constant(values.tolist(), kind)
        is_fixed = quantity.kind == "fact" or quantity.name in self._built_in
        cell = self.cells.add(Cell(key, quantity.type, FIXED if is_fixed else INPUT, values=values))
        if key.by_row:  # a row's inputs are checked together, in one column
            return f.read(cell, kind, optional)
        do = Operations(self.cells, key._replace(part=CHECKED))
        value = f.stored(f.read(cell, kind, optional), kind, optional)
        if not is_fixed:
            checked = do.choose(is_valid(do, quantity, cell, optional), value, f.REFUSED, kind)
        else:
            was = self.constant(values.tolist(), kind)
            same = f.filled("EXACT({0},{1})", cell, f.stored(was, kind, optional=True))
            checked = do.choose(f.never_blank(same), value, f.NOT_IN_RUN, kind)
        reference = self.cells.add(Cell(do.owner, quantity.type, formulas=(checked,)))
        return f.read(reference, kind, optional)


class Translator:
    """One cell's formula. An `Index` has a member of each dimension but that of the rows."""

    def __init__(self, workings: Workings, owner: Key) -> None:
        self._workings = workings
        self._labels = workings.trace.labels
        self.do = Operations(workings.cells, owner)
        self._present: tuple[Formula, ...] = ()  # what an enclosing `given` has found

    def translate(self, node: Node, index: Index) -> Formula:
        workings, do, kind = self._workings, self.do, node.type.kind
        match node.op:
            case "number" | "flag" | "text":
                return workings.constant(node.value, node.op)
            case "unit":
                return f.number(1)
            case "table":
                return f.flag(workings.trace.has_table(node.value))
            case "name":
                value = workings.quantity(node.value, index)
                return value.bare if value.bare and value in self._present else value
            case "if":
                return self._condition(node, index)
            case "first":
                return do.first(self._each(node, index), kind)
            case "and" | "or":
                return do.connect(node.op == "or", self._each(node, index))
            case "lookup" | "of owner":
                return self._lookup(node, index)
            case "in" | "not in":
                return self._membership(node, index)
        if node.op.endswith(" over"):
            # An open dimension has members only where the run called its procedure.
            return self._reduction(node, index) if node.value in self._labels else f.NOT_IN_RUN
        parts = list(self._each(node, index))
        return f.NOT_IN_RUN if f.NOT_IN_RUN in parts else self._operate(node, parts)

    def _each(self, node: Node, index: Index) -> Iterator[Formula]:
        return (self.translate(argument, index) for argument in node.args)

    def _operate(self, node: Node, parts: list[Formula]) -> Formula:
        do, first = self.do, parts[0]
        match node.op:
            case "+" | "-" | "*" | "/":
                return do.arithmetic(node.op, first, parts[1])
            case "negate":
                return do.negate(first)
            case "**":
                return do.power(first, node.value)
            case "convert":
                return do.convert(first, node.value)
            case "max" | "min":
                return do.listed(node.op.upper(), parts, "number")
            case "not":
                return do.deny(first)
            case "given":
                return do.given(first, node.args[0].type.kind)
        if node.op in COMPARISONS:
            return do.compare(node.op, first, parts[1], node.args[0].type.kind)
        return do.function(node.op, first)

    def _condition(self, node: Node, index: Index) -> Formula:
        condition, then, otherwise = node.args
        test, outer = self.translate(condition, index), self._present
        if isinstance(test.known, bool):
            return self.translate(then if test.known else otherwise, index)
        if condition.op == "given" and condition.args[0].op == "name":
            self._present = (*outer, self.translate(condition.args[0], index))
        taken = self.translate(then, index)
        self._present = outer
        return self.do.choose(test, taken, self.translate(otherwise, index), node.type.kind)

    def _membership(self, node: Node, index: Index) -> Formula:
        text, items = self.translate(node.args[0], index), self._workings.items(node.args[1])
        if items is None or text == f.NOT_IN_RUN:
            return f.NOT_IN_RUN
        found = self.do.among(text, [self.do.cells.text(item) for item in items if item])
        return found if node.op == "in" else self.do.deny(found)

    def _lookup(self, node: Node, index: Index) -> Formula:
        (quantity, named), kind = node.args, node.type.kind
        label = self.translate(named, index)
        if node.value == ROWS:
            return self._other_row(node, label, index)
        if node.value not in self._labels:
            return f.NOT_IN_RUN
        labels = self._labels[node.value].tolist()
        if label.known is not None:
            if label.known not in labels:
                return f.nothing(kind)
            return self.translate(quantity, index | {node.value: labels.index(label.known)})
        if label == f.NOT_IN_RUN:
            return label
        if named.op == "name" and self._workings.rules.quantities[named.value].kind == "fact":
            return self._picked(node, index, self._workings.trace.values[named.value])
        label = self.do.short(label, "text")
        result = f.nothing(kind)
        for at, member in reversed(list(enumerate(labels))):
            test = self.do.among(f.never_blank(label), [self.do.cells.text(member)])
            value = self.translate(quantity, index | {node.value: at})
            result = self.do.choose(test, value, result, kind)
        return result

    def _other_row(self, node: Node, label: Formula, index: Index) -> Formula:
        """The value in the first row of the CNEC that `label` names."""
        do, kind = self.do, node.type.kind
        if label.known == "" or not len(self._labels[ROWS]):
            return f.nothing(kind)
        with self._for_any_row():
            value = self.translate(node.args[0], index)
        if f.NOT_IN_RUN in (label, value):
            return f.NOT_IN_RUN
        ids = self._workings.quantity(ROWS, {})
        found = reductions.find(do, ids, do.short(label, "text"), value, kind)
        return do.choose(self._workings.rows_in_place(), found, f.NOT_IN_RUN, kind)

    @contextmanager
    def _for_any_row(self) -> Iterator[None]:
        """For a formula that others read too, for whom an enclosing `given` may not hold."""
        outer, self._present = self._present, ()
        yield
        self._present = outer

    def _picked(self, node: Node, index: Index, named: Array) -> Formula:
        """A column in which each row points straight at its own member's cell."""
        quantity, kind, labels = node.args[0], node.type.kind, self._labels[node.value]
        with self._for_any_row():
            values = [
                self.translate(quantity, index | {node.value: at}) for at in range(len(labels))
            ]
        picks = positions(labels, named)
        values += [f.nothing(kind)] if (picks < 0).any() else []
        if set(values) == {f.NOT_IN_RUN}:
            return f.NOT_IN_RUN
        if quantity.op == "name":
            key = key_of(quantity.value, node.type.dims, index)._replace(part=PICKED)
        else:
            key = self.do.next_part(by_row=True)
        formulas = tuple(f.stored(value, kind, optional=True) for value in values)
        column = self.do.cells.add(Cell(key, node.type, formulas=formulas, picks=picks))
        return f.read(column, kind, any(value.blank for value in values))

    def _reduction(self, node: Node, index: Index) -> Formula:
        """One that is the same in every row is worked out once, in a cell of its own."""
        if ROWS in node.type.dims or not (self.do.owner.by_row or node.value == ROWS):
            return self._reduce(node, index)
        shared, key = self._workings.shared, (node, key_of("", node.type.dims, index))
        if key not in shared:
            with self._for_any_row():
                result = self._reduce(node, index)
            is_short = result.known is not None or result == f.NOT_IN_RUN
            shared[key] = result if is_short else self.do.apart(result, node.type.kind)
        return shared[key]

    def _reduce(self, node: Node, index: Index) -> Formula:
        how, count = node.op.split()[0], len(self._labels[node.value])
        empty = self.translate(node.args[2], index)
        if node.value != ROWS:
            terms = [t for at in range(count) if (t := self._term(node, index | {node.value: at}))]
            return reductions.across(self.do, how, terms, empty)
        if not count or not (term := self._term(node, index)):
            return reductions.across(self.do, how, [], empty)
        if term[0] == f.NOT_IN_RUN or term == (f.TRUE, f.NOT_IN_RUN):
            return f.NOT_IN_RUN
        return reductions.down(self.do, how, term, empty, self._workings.rows_in_place())

    def _term(self, node: Node, index: Index) -> reductions.Term | None:
        where = self.translate(node.args[1], index)
        return None if where.known is False else (where, self.translate(node.args[0], index))
