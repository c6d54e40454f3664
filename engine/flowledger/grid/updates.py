"""Outages as low-rank updates of a factorised DC state.

An open edge is a closed one whose whole flow is brought to one end and taken from the other by
a pair of injections. For k edges that is a k by k system.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from flowledger.grid.factor import Factor
from flowledger.grid.request import Floats, Ints

# Below this, an update would lose more digits than a new factorisation does.
WELL_CONDITIONED = 1e-5
NONE: Ints = np.empty(0, dtype=np.int64)


class Cut(NamedTuple):
    """The nodes that a state cuts off, and for each the first node of its island.

    The rest of the grid cannot tell where in such an island power is injected.
    """

    nodes: Ints
    firsts: Ints


class Outages:
    """A factorised state, with the response of the `watched` edges to each edge that may open.

    They also respond to an injection at each of `firsts`.
    """

    def __init__(
        self, factor: Factor, watched: Ints, opened: Ints = NONE, firsts: Ints = NONE
    ) -> None:
        self.factor = factor
        self.links = factor.state.topology.grid.edge_count + np.arange(len(factor.links))
        self._sources, self._firsts = np.union1d(opened, self.links), np.unique(firsts)
        self.rows = np.union1d(watched, self._sources)
        self._transfer = factor.transfer(self._sources, self._firsts, self.rows)

    def at(self, edges: Ints) -> Ints:
        return self.rows.searchsorted(edges)

    def is_regular(self, opened: Ints) -> bool:
        if not len(opened):
            return True
        gains = np.linalg.svd(self._coupling(opened), compute_uv=False)
        return bool((gains > WELL_CONDITIONED).all())

    def _coupling(self, opened: Ints) -> Floats:
        return np.eye(len(opened)) - self.between(opened[:, None], opened)

    def between(self, edges: Ints, sources: Ints) -> Floats:
        """Element by element: the flow on an edge for 1 MW sent along a source."""
        return self._transfer[self.at(edges), self._sources.searchsorted(sources)]

    def response(self, cut: Cut, injections: Floats) -> Floats:
        """On `rows`, to injections at the cut's nodes. It holds for what stays in service."""
        columns = len(self._sources) + self._firsts.searchsorted(cut.firsts)
        return self._transfer.take(columns, axis=1) @ injections

    def without(
        self, opened: Ints, values: Floats, edges: Ints, forced: Floats | float = 0.0
    ) -> Floats:
        """`values`, given on `rows`, on `edges` once each of `opened` carries only `forced`."""
        if not len(opened):
            return values[self.at(edges)]
        sent = np.linalg.solve(self._coupling(opened), values[self.at(opened)] - forced)
        result: Floats = values[self.at(edges)] + self.between(edges[:, None], opened) @ sent
        return result


class Singles:
    """States that lose one branch and nothing else, as most do, updated together."""

    def __init__(self, outages: Outages, lost: Mapping[str, int], watched: Mapping[str, Ints]):
        opened = np.array(list(lost.values()), dtype=np.int64)
        coupling = 1 - outages.between(opened, opened)
        regular = np.abs(coupling) > WELL_CONDITIONED
        counts = [len(watched[name]) for name in lost]
        edges = np.concatenate([NONE, *map(watched.__getitem__, lost)])
        source, coupling = opened.repeat(counts), np.where(regular, coupling, 1).repeat(counts)
        self._share = outages.between(edges, source) / coupling
        # A branch that is out gets the source's flow less the source's flow, which is exactly 0.
        out = (edges == source) | ~outages.factor.state.in_service(edges)
        edges[out], self._share[out] = source[out], -1
        self._at, self._source = outages.at(edges), outages.at(opened).repeat(counts)
        spans = pairwise([0, *np.cumsum(counts, dtype=np.int64).tolist()])
        self.span = {
            name: slice(*span)
            for name, span, holds in zip(lost, spans, regular.tolist(), strict=True)
            if holds
        }

    def after(self, values: Floats) -> Floats:
        """From values on the rows of the outages. Each state has its `span` of the result."""
        result: Floats = values.take(self._source, axis=0)
        result *= self._share if values.ndim == 1 else self._share[:, None]
        result += values.take(self._at, axis=0)
        return result
