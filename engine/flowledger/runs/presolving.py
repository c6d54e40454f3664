"""Presolves a domain once, although a procedure and the run may both ask for it."""

from __future__ import annotations

import hashlib

import numpy as np

from flowledger import domain as layer

# More than a day of time units, which may all be evaluated before their domains are written.
REMEMBERED = 256
_known: dict[bytes, layer.Presolved] = {}


def presolve_once(domain: layer.Domain, tolerance: float) -> layer.Presolved:
    digest = hashlib.sha256(repr((domain.ptdf.shape, float(tolerance))).encode())
    for values in (domain.ptdf, domain.ram, domain.balance):
        digest.update(np.ascontiguousarray(values).data)
    if (found := _known.get(key := digest.digest())) is None:
        found = _known[key] = layer.presolve(domain, tolerance)
        for old in list(_known)[:-REMEMBERED]:
            _known.pop(old, None)
    return layer.Presolved(found.kept.copy(), found.conflict.copy())
