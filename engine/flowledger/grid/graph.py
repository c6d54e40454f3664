"""Connectivity, in whole numbers: no pivot decides whether a grid has split."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from flowledger.grid.request import Ints


def components(count: int, one: Ints, other: Ints) -> Ints:
    """The component of each of `count` vertices, given the ends of the edges."""
    if not len(one):
        return np.arange(count)
    graph = coo_array((np.ones(len(one)), (one, other)), shape=(count, count))
    labels: Ints = connected_components(graph, directed=False)[1].astype(np.int64)
    return labels


def components_without(count: int, one: Ints, other: Ints, outs: Sequence[Ints]) -> list[Ints]:
    """As `components`, without each set of edges in turn.

    What none of the sets parts is first shrunk to one vertex, so little is left to search.
    """
    opened, which = np.unique(np.concatenate(outs), return_inverse=True)
    part = components(count, np.delete(one, opened), np.delete(other, opened))
    parts, closed = part.max() + 1, np.ones((len(outs), len(opened)), bool)
    closed[np.arange(len(outs)).repeat([len(out) for out in outs]), which] = False
    copy, edge = np.nonzero(closed)
    ends = (copy * parts + part[end[opened]][edge] for end in (one, other))
    labels = components(len(outs) * parts, *ends).reshape(len(outs), parts)
    return [(own - own.min())[part] for own in labels]


def cycle_labels(component: Ints, one: Ints, other: Ints) -> Ints:
    """A label for each edge such that the labels of every cut XOR to zero.

    Each edge outside a spanning forest gets random bits, which it adds to all edges of its cycle.
    A cycle crosses a cut an even number of times, so no cut is missed. `component` is that of each
    vertex.
    """
    count, roots = len(component), np.unique(component, return_index=True)[1]
    tails, heads = np.r_[one, np.full(len(roots), count)], np.r_[other, roots]
    graph = coo_array((np.ones(len(tails)), (tails, heads)), shape=(count + 1, count + 1))
    order, parent = breadth_first_order(graph.tocsr(), count, directed=False)
    edge_up = np.full(count + 1, -1)
    for child, above in ((one, other), (other, one)):
        upward = np.flatnonzero(parent[child] == above)
        edge_up[child[upward]] = upward
    bits = np.random.default_rng(0).integers(1, 2**62, len(one))
    bits[edge_up[edge_up >= 0]] = 0
    at_vertex = np.zeros(count + 1, dtype=np.int64)
    np.bitwise_xor.at(at_vertex, np.r_[one, other], np.r_[bits, bits])
    # The search lists the vertices level by level, and each level after its parents.
    position = np.argsort(order)
    parents_at, ends = position[parent[order[1:]]], [1]
    while ends[-1] < len(order):
        ends.append(1 + int(parents_at.searchsorted(ends[-1])))
    for start, end in reversed(list(pairwise(ends))):
        level = order[start:end]
        np.bitwise_xor.at(at_vertex, parent[level], at_vertex[level])
    bits[edge_up[edge_up >= 0]] = at_vertex[edge_up >= 0]
    return bits


def may_cut(labels: Iterable[int]) -> bool:
    """Whether some of the labels XOR to zero. False proves that their edges cut nothing off."""
    basis: list[int] = []
    for label in labels:
        for vector in basis:
            label = min(label, label ^ vector)
        if label == 0:
            return True
        basis.append(label)
    return False


def forest(one: Ints, other: Ints) -> list[bool]:
    """Which of a few edges, taken in order, join what the earlier ones had not joined."""
    leader: dict[int, int] = {}

    def find(vertex: int) -> int:
        while vertex in leader:
            vertex = leader[vertex]
        return vertex

    joins = []
    for tail, head in zip(one.tolist(), other.tolist(), strict=True):
        tail, head = find(tail), find(head)
        joins.append(tail != head)
        if tail != head:
            leader[tail] = head
    return joins
