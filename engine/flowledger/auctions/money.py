"""Amounts in whole cents. Each is held as the float nearest to it, which prints as those cents."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from flowledger.rules.evaluate import Array

CURRENCY = "EUR"
# Up to here a float is exact to a hundredth of a cent, so a sum of amounts finds its own cents.
LARGEST = 1e11
_CENTS = 100
# 1.005 is stored as 1.00499999999999989, and is meant to be rounded up.
_LAST_DIGITS = 1 + 2e-15


def to_cents(amounts: Array) -> Array:
    """To the nearest cent, and a half away from zero."""
    size = np.abs(amounts)
    whole = np.where(size > LARGEST, np.floor(size), 0)  # or the last digits would reach a cent
    cents = np.floor((size - whole) * _CENTS * _LAST_DIGITS + 0.5)
    return np.asarray(np.copysign(whole + cents / _CENTS, amounts) + 0.0)


def apportion(amount: float, weights: Array) -> Array:
    """Parts that add up to the amount. Of equal remainders the first gets the cent."""
    cents, parts = round(amount * _CENTS), np.zeros(len(weights))
    sharing = np.flatnonzero(weights)
    exact = [Fraction(repr(weight)) for weight in weights[sharing].tolist()]
    total = sum(exact)
    shares = [divmod(abs(cents) * weight, total) for weight in exact]
    parts[sharing] = [whole for whole, _ in shares]
    largest = sorted(range(len(shares)), key=lambda at: -shares[at][1])
    parts[sharing[largest[: abs(cents) - int(parts.sum())]]] += 1
    return np.asarray(np.sign(cents) * parts / _CENTS + 0.0)
