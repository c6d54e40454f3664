"""Interval arithmetic that remembers where each error came from.

In plain intervals `0.7 * fmax - fmax` is out by 1.7 times the rounding of Fmax. Here each rounded
value keeps its own term through sums and products, so that it is out by 0.3 times, as it truly is.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Range:
    """`centre`, plus each of `terms` times its own unknown from -1 to 1, give or take `slack`."""

    centre: Any
    terms: Mapping[str, Any] = field(default_factory=dict)
    slack: Any = 0.0

    @property
    def radius(self) -> Any:
        return sum((np.abs(term) for term in self.terms.values()), self.slack)

    @property
    def low(self) -> Any:
        return self.centre - self.radius

    @property
    def high(self) -> Any:
        return self.centre + self.radius

    def __add__(self, other: Range) -> Range:
        terms = {
            name: self.terms.get(name, 0) + other.terms.get(name, 0)
            for name in {**self.terms, **other.terms}
        }
        return Range(self.centre + other.centre, terms, self.slack + other.slack)

    def __neg__(self) -> Range:
        return self.times(-1)

    def __sub__(self, other: Range) -> Range:
        return self + -other

    def __mul__(self, other: Range) -> Range:
        linear = self.times(other.centre) + other.times(self.centre)
        slack = linear.slack + self.radius * other.radius
        return Range(self.centre * other.centre, linear.terms, slack)

    def __truediv__(self, other: Range) -> Range:
        """Not a number where the divisor may be zero."""
        clear = np.where(np.abs(other.centre) > other.radius, 1.0, np.nan)
        return self * between(clear / other.high, clear / other.low)

    def times(self, factor: Any) -> Range:
        terms = {name: term * factor for name, term in self.terms.items()}
        return Range(self.centre * factor, terms, self.slack * np.abs(factor))

    def through(self, rising: Callable[[Any], Any]) -> Range:
        return between(rising(self.low), rising(self.high))


def between(low: Any, high: Any) -> Range:
    return Range((low + high) / 2, {}, (high - low) / 2)


def choose(test: Any, then: Range, otherwise: Range) -> Range:
    terms = {
        name: np.where(test, then.terms.get(name, 0), otherwise.terms.get(name, 0))
        for name in {**then.terms, **otherwise.terms}
    }
    centre = np.where(test, then.centre, otherwise.centre)
    return Range(centre, terms, np.where(test, then.slack, otherwise.slack))


def either(one: Range, other: Range) -> Range:
    return between(np.minimum(one.low, other.low), np.maximum(one.high, other.high))


def largest(candidates: Sequence[Range]) -> Range:
    lows, highs = [each.low for each in candidates], [each.high for each in candidates]
    return between(reduce(np.maximum, lows), reduce(np.maximum, highs))
