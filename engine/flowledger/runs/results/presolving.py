"""Presolves a domain once, although a procedure and the run may both ask for it."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from flowledger import domain as layer
from flowledger.rules.evaluate import Array

# By the hash of a domain, the fields of its `Presolved`.
Presolves = Mapping[str, Mapping[str, Array]]

REMEMBERED = 32
_known: dict[str, layer.Presolved] = {}
_noted: ContextVar[dict[str, Mapping[str, Array]]] = ContextVar("presolves")


@contextmanager
def noting(earlier: Presolves) -> Iterator[Presolves]:
    """A scenario's presolves, for its next round: that may be a year later, or elsewhere."""
    for key, fields in earlier.items():
        _remember(key, layer.Presolved(**fields))
    token = _noted.set(dict(earlier))
    try:
        yield _noted.get()
    finally:
        _noted.reset(token)


def _remember(key: str, found: layer.Presolved) -> None:
    _known.pop(key, None)
    _known[key] = found
    for old in list(_known)[:-REMEMBERED]:
        _known.pop(old, None)


def presolve_once(domain: layer.Domain, tolerance: float) -> layer.Presolved:
    digest = hashlib.sha256(repr((domain.ptdf.shape, float(tolerance))).encode())
    for values in (domain.ptdf, domain.ram, domain.balance):
        digest.update(np.ascontiguousarray(values).data)
    found = _known.get(key := digest.hexdigest()) or layer.presolve(domain, tolerance)
    _remember(key, found)
    _noted.get({})[key] = {"kept": found.kept, "conflict": found.conflict}
    return layer.Presolved(found.kept.copy(), found.conflict.copy())
