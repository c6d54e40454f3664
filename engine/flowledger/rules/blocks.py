"""Finds the parts of a formula that can be evaluated a few thousand rows at a time.

A sum over 50 borders passes through arrays 50 times the size of its result. In blocks, these stay
in the processor's cache. The operations, and so the bits, are the same.
"""

from __future__ import annotations

from collections.abc import Mapping, Sized

from flowledger.rules.expression import ALWAYS, Node

ROWS_A_BLOCK = 8192

# With these, no row decides what is evaluated for another, and no row can be refused.
_ROW_BY_ROW = frozenset(
    (
        "name",
        "number",
        "flag",
        "unit",
        "+",
        "-",
        "*",
        "**",
        "negate",
        "abs",
        "convert",
        "max",
        "min",
    )
)


def in_blocks(node: Node, labels: Mapping[str, Sized]) -> bool:
    """Whether the node's last dimension is long, and the node can and should be cut along it."""
    if not node.args or not node.type.dims or len(labels[node.type.dims[-1]]) <= ROWS_A_BLOCK:
        return False
    parts, dim = list(node.walk()), node.type.dims[-1]
    wide = any(part.args and len(part.type.dims) > 1 for part in parts[1:])
    return wide and node.type.kind == "number" and all(_divides(part, dim) for part in parts)


def _divides(node: Node, dim: str) -> bool:
    if dim in node.type.dims[:-1]:
        return False
    if node.op == "sum over":
        return node.value != dim and node.args[1] is ALWAYS
    return node.op in _ROW_BY_ROW or (node.op == "lookup" and node.value != dim)
