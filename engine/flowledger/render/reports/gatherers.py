"""One figure for each group of rows, kept up to date as the time units pass."""

from __future__ import annotations

import numpy as np

from flowledger.rules.afterrun import OVER_TIME
from flowledger.rules.evaluate import Array, missing
from flowledger.rules.model import Quantity

_START = {"max": -np.inf, "min": np.inf}


class Gatherer:
    """A figure is missing if some row lacks a value, unless its rule passes those over."""

    def __init__(self, quantity: Quantity) -> None:
        self.quantity = quantity
        self._how = str(quantity.entry.fields[OVER_TIME])
        self._skips = bool(quantity.entry.fields.get("skip_missing")) or self._how == "texts"
        self._totals, self._weights, self._known, self._unknown = (np.zeros(0) for _ in range(4))
        self._texts: dict[int, dict[str, None]] = {}

    def add(self, groups: Array, count: int, values: Array, hours: float, weight: float) -> None:
        """One time unit. `groups` has each row's group, of `count` so far."""
        self._grow(count)
        known = ~missing(values)
        self._unknown += np.bincount(groups[~known], minlength=count)
        groups, values = groups[known], values[known]
        rows = np.bincount(groups, minlength=count)
        self._known += rows
        if values.dtype.kind == "U":
            for group, text in dict.fromkeys(zip(groups.tolist(), values.tolist(), strict=True)):
                self._texts.setdefault(group, {})[text] = None
        elif self._how in _START:
            (np.maximum if self._how == "max" else np.minimum).at(self._totals, groups, values)
        elif self._how == "mean":
            self._totals[rows > 0] += weight * np.bincount(groups, values, count)[rows > 0]
            self._weights[rows > 0] += weight * rows[rows > 0]
        elif self._how == "sum":
            self._totals += np.bincount(groups, values, count)
        else:
            self._totals[np.unique(groups[values == 1])] += hours if self._how == "hours" else 1

    def _grow(self, count: int) -> None:
        if more := count - len(self._totals):
            self._totals = np.append(self._totals, np.full(more, _START.get(self._how, 0.0)))
            self._weights, self._known, self._unknown = (
                np.append(each, np.zeros(more))
                for each in (self._weights, self._known, self._unknown)
            )

    def result(self, count: int) -> Array:
        self._grow(count)
        texts = [self._texts.get(group, {}) for group in range(count)]
        if self._how == "texts":
            return np.array([" | ".join(own) for own in texts], str)
        found = np.array([*map(len, texts)], float) if self._how == "distinct" else self._totals
        if self._how == "mean":
            found = found / np.where(self._weights == 0, np.nan, self._weights)
        return np.where((self._known > 0) & (self._skips | (self._unknown == 0)), found, np.nan)
