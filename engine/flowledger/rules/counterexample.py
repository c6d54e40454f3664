"""Looks for values at which two formulas differ, in a small made-up region."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from flowledger.rules import units
from flowledger.rules.evaluate import Array, Evaluation, UndefinedError, align, missing, spread
from flowledger.rules.expression import Node
from flowledger.rules.model import Quantity, RuleSet
from flowledger.rules.notation import number
from flowledger.rules.typecheck import ALL_DIMENSIONS, OWNER, ordered
from flowledger.rules.values import out_of_bounds

TRIALS = 200
PLAIN_TRIALS = 30  # the first have whole, positive numbers and no blanks, which read best
ROWS = 12
_SIZES = (100, 1000, 10, 10_000)


def counterexample(a: RuleSet, left: Node, b: RuleSet, right: Node) -> str:
    """Values and both results in words, or nothing. The search is seeded."""
    # A rule of both sides has one value, unless one formula alone brings it in.
    shared = (a.quantities.keys() & b.quantities.keys()) - ({*left.names()} ^ {*right.names()})
    nodes = [*left.walk(), *right.walk()]
    random, with_blank = np.random.default_rng(0), ""
    for trial in range(TRIALS):
        draw = _Draw(random, nodes, plain=trial < PLAIN_TRIALS)
        lender = _Side((a, b)[trial % 2], draw, {})
        borrower = _Side((b, a)[trial % 2], draw, dict.fromkeys(shared, lender))
        first, second = (borrower, lender) if trial % 2 else (lender, borrower)
        try:
            found, telling = _difference(left, first, right, second)
        except UndefinedError:
            continue
        if telling:
            return found
        with_blank = with_blank or found
    return with_blank


def _difference(left: Node, first: _Side, right: Node, second: _Side) -> tuple[str, bool]:
    """The example, if any, and whether both formulas have a value in it."""
    dims = ordered({*left.type.dims, *right.type.dims})
    x, y = (
        spread(Evaluation(node, side).result, node.type.dims, dims, side)
        for node, side in ((left, first), (right, second))
    )
    if x.dtype.kind == y.dtype.kind == "f":
        factor = units.factor(right.type.unit, left.type.unit) or 1
        differs = ~np.isclose(x, y * factor, rtol=1e-11, atol=1e-10, equal_nan=True)
    else:
        differs = x.astype(str) != y.astype(str)
    if not differs.any():
        return "", False
    both_given = differs & ~missing(x) & ~missing(y)
    at = tuple(np.argwhere(both_given if both_given.any() else differs)[0])
    given = first.shown(left, dims, at) | second.shown(right, dims, at)
    values = ", ".join(f"{name} = {text}" for name, text in given.items())
    close = _shown(x[at], left) == _shown(y[at], right)
    results = f"{_shown(x[at], left, close)} becomes {_shown(y[at], right, close)}"
    return f"with {values}: {results}" if values else results, bool(both_given.any())


def _shown(value: Any, node: Node, in_full: bool = False) -> str:
    if node.type.kind == "flag" and not np.isnan(value):
        return "true" if value else "false"
    return (
        number(value, 15 if in_full else 7) if isinstance(value, float) else str(value) or "blank"
    )


def _region(named: list[str]) -> dict[str, list[Any]]:
    """Zones in a line, with a link between its ends. A formula may name its own zones or TSOs."""
    zones = list(dict.fromkeys([*named[:5], "X", "Y", "Z"]))
    tsos = list(dict.fromkeys([*named[:5], "T1", "T2"]))
    routes = [(x, y, "", "", "") for x, y in pairwise(zones)]
    routes.append((zones[0], zones[-1], "link", "near", "far"))
    routes += [(y, x, link, far, near) for x, y, link, near, far in routes]
    columns = ("exporter", "importer", "border_link", "sending_hub", "receiving_hub")
    facts: dict[str, list[Any]] = {n: [r[at] for r in routes] for at, n in enumerate(columns)}
    facts["border"] = [f"{route[0]}>{route[1]}" for route in routes]
    facts["is_hvdc"] = [float(bool(route[2])) for route in routes]
    over_link = facts["border"][-1]
    return facts | {
        "zone": zones,
        "hub": [*zones, "near", "far"],
        "link": ["link"],
        "tso": tsos,
        "cnec": [f"C{row}" for row in range(ROWS)],
        OWNER: [tsos[row % len(tsos)] for row in range(ROWS)],
        "constraint": ["export", "import", "link"],
        "constraint_kind": ["external", "external", "hvdc"],
        "constraint_zone": [zones[0], zones[1], ""],
        "constraint_direction": ["export", "import", ""],
        "constraint_border": ["", "", over_link],
    }


class _Draw:
    """One random value for each given quantity, which both sides share."""

    def __init__(self, random: np.random.Generator, nodes: list[Node], plain: bool) -> None:
        self._random = random
        self._plain = plain
        numbers = [n.value for n in nodes if n.op == "number" and np.isfinite(n.value)]
        self._ties = [0.0, 1.0, *numbers]  # `<` and `<=` differ only where two values meet
        self._tie_share = 0 if plain else random.choice([0, 0, 0.3, 0.9])
        self._blank_share = 0 if plain else random.choice([0, 0.25, 0.75])
        self._texts = [n.value for n in nodes if n.op == "text" and n.value]
        naming = [n for n in nodes if n.op == "lookup" or any(a.type.names for a in n.args)]
        named = [a.value for n in naming for a in n.args if a.op == "text" and a.value]
        self._facts = {name: np.array(values) for name, values in _region(named).items()}
        for dim in ALL_DIMENSIONS:
            self._facts.setdefault(dim, np.array([f"{dim} {at}" for at in (1, 2, 3)]))
        self.labels = {dim: self._facts[dim] for dim in ALL_DIMENSIONS}
        self._drawn: dict[Any, Any] = {}

    def has_table(self, name: str) -> bool:
        return bool(self._drawn.setdefault(name, self._random.random() < 0.5))

    def value(self, quantity: Quantity) -> Array:
        if quantity.kind == "fact" and quantity.name in self._facts:
            return self._facts[quantity.name]
        own = quantity.type
        size = units.factor(own.unit, "MW") or units.factor(own.unit, units.PLAIN) or 1.0
        if (key := (quantity.name, own.kind)) not in self._drawn:
            self._drawn[key] = self._new(quantity), own.dims, size
        values, dims, drawn_size = self._drawn[key]
        if own.kind == "list":
            return np.asarray(values)
        # One name has one value, even where the sides give it other dimensions or units.
        kept = tuple(dim for dim in dims if dim in own.dims)
        values = values[tuple(slice(None) if dim in kept else 0 for dim in dims)]
        values = values if size == drawn_size else values * drawn_size / size
        return np.broadcast_to(
            align(values, kept, own.dims), [len(self.labels[d]) for d in own.dims]
        )

    def _new(self, quantity: Quantity) -> Array:
        random, own = self._random, quantity.type
        shape = [len(self.labels[dim]) for dim in own.dims]
        texts = self.labels[own.names] if own.names else own.choices or [*self._texts, "other"]
        if own.kind == "list":
            return np.array([text for text in texts if random.random() < 0.5], str)
        if own.kind == "text":
            values = np.asarray(random.choice(texts, shape))
        elif own.kind == "flag":
            values = np.asarray(random.choice([0.0, 1.0], shape))
        else:
            values = self._numbers(quantity, shape)
        if not quantity.optional or quantity.kind == "output":
            return values
        return np.where(
            random.random(shape) < self._blank_share, "" if own.kind == "text" else np.nan, values
        )

    def _numbers(self, quantity: Quantity, shape: list[int]) -> Array:
        random, fields = self._random, quantity.entry.fields
        scale = random.choice(
            _SIZES[: 2 if self._plain else None] if quantity.type.unit else [0.1, 1]
        )
        low = fields.get("min", fields.get("above", 0 if self._plain else -scale))
        high = fields.get("max", max(low, 0) + scale)
        values = np.round(
            random.uniform(min(low, high), high, shape), 0 if self._plain and high > 5 else 3
        )
        ties = random.choice(self._ties, shape)
        values = np.where(random.random(shape) < self._tie_share, ties, values)
        allowed = [not out_of_bounds(quantity.entry, each) for each in values.reshape(-1, 1)]
        return np.where(np.reshape(allowed, shape), values, float(high))


class _Side:
    """One rule set on the drawn values. `borrowed` names take the other side's value."""

    def __init__(self, rules: RuleSet, draw: _Draw, borrowed: Mapping[str, _Side]) -> None:
        self._quantities = rules.quantities
        self._draw = draw
        self._borrowed = borrowed
        self._values: dict[str, Array] = {}
        self.labels = draw.labels
        self.has_table = draw.has_table

    def value(self, name: str) -> Array:
        if name not in self._values:
            quantity, lender = self._quantities[name], self._borrowed.get(name)
            if lender and lender._quantities[name].type == quantity.type:
                self._values[name] = lender.value(name)
            elif (formula := quantity.formula) is None:
                self._values[name] = self._draw.value(quantity)
            else:
                result = Evaluation(formula, self).result
                self._values[name] = spread(result, formula.type.dims, quantity.type.dims, self)
        return self._values[name]

    def shown(self, formula: Node, dims: tuple[str, ...], at: tuple[int, ...]) -> dict[str, str]:
        """The formula's names that have one value at a place of its result."""
        index = dict(zip(dims, at, strict=True))
        if "cnec" in index:
            index["tso"] = index["cnec"] % len(self.labels["tso"])
        return {
            node.value: _shown(self._values[node.value][(*map(index.get, node.type.dims),)], node)
            for node in formula.walk()
            if node.op == "name" and node.value in self._values and node.type.kind != "list"
            if node.value != OWNER and set(node.type.dims) <= set(index)
        }
