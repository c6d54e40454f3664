"""Brings the values of two traces onto the same rows, borders and hubs."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from flowledger.analysis.compare.causes import SIDES, STRUCTURE, Cause
from flowledger.analysis.neighbours import row_keys
from flowledger.errors import listing
from flowledger.rules.evaluate import Array, positions
from flowledger.rules.typecheck import OPEN_DIMENSIONS
from flowledger.runs.trace import Trace

# For each dimension, the side whose members a mix of the two runs has.
Frame = Mapping[str, int]

_LISTS = {
    "cnecs": ("The list of CNECs", ("cnec", "tso")),
    "borders": (
        "The region's borders, zones and links",
        ("border", "hub", "zone", "link", "constraint"),
    ),
}


class Members:
    """`causes` has, for each dimension whose members differ, the cause that picks the side."""

    def __init__(self, traces: tuple[Trace, Trace]) -> None:
        self.traces = traces
        self.keys = [
            {**t.labels, "cnec": row_keys(t.labels["cnec"], t.values["direction"])} for t in traces
        ]
        # Where each member of one side stands on the other; nothing where they are the same.
        self._across = {
            dim: [positions(self.keys[1 - side][dim], self.keys[side][dim]) for side in SIDES]
            for dim in self.keys[0]
            if dim in self.keys[1] and not np.array_equal(self.keys[0][dim], self.keys[1][dim])
        }
        self.causes: dict[str, Cause] = {}
        for name, (title, dims) in _LISTS.items():
            if uneven := [dim for dim in dims if any(len(self._own(dim, s)) for s in SIDES)]:
                own = [listing(self._own(uneven[0], side)) for side in SIDES]
                first, second = (f"also {text}" if text else "" for text in own)
                cause = Cause(name, STRUCTURE, title=title, sides=(first, second))
                self.causes |= dict.fromkeys(dims, cause)

    def uneven(self, dims: tuple[str, ...]) -> list[str]:
        """The open dimensions among these whose members differ."""
        return [dim for dim in dims if dim in OPEN_DIMENSIONS and dim in self._across]

    def _own(self, dim: str, side: int) -> Array:
        if dim not in self._across:
            return np.empty(0, str)
        return np.asarray(self.keys[side][dim][self._across[dim][side] < 0])

    def moved(
        self, values: Array, dims: tuple[str, ...], side: int, frame: Frame
    ) -> tuple[Array, Array]:
        """One side's values on the frame's members, and where that side has them."""
        present = np.ones((1,) * len(dims), bool)
        for axis, dim in enumerate(dims):
            if dim in self._across and frame[dim] != side:
                found = self._across[dim][frame[dim]]
                shape = [len(found) if at == axis else 1 for at in range(len(dims))]
                if not values.shape[axis]:  # nothing to take, and nothing will be present
                    values = np.zeros(
                        (*values.shape[:axis], 1, *values.shape[axis + 1 :]), values.dtype
                    )
                values, present = values.take(found, axis), present & (found >= 0).reshape(shape)
        return values, present
