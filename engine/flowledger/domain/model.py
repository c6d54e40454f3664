"""A domain, and the answers that this layer gives about one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flowledger.errors import InputError, listing

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

# A coefficient this small is rounding noise. It is also the least that HiGHS can be told to keep.
NOISE = 1e-12
# A point that passes a row by no more than this many MW is on it.
ON_ROW = 1e-9


@dataclass(frozen=True, eq=False)
class Domain:
    """The net positions x with `ptdf @ x <= ram` and `balance @ x == 0`.

    `balance` has one row for each synchronous area and each HVDC link, and may repeat itself.
    """

    ptdf: Floats
    ram: Floats
    balance: Floats

    def __post_init__(self) -> None:
        for name in ("ptdf", "ram", "balance"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=np.float64))
        shapes = self.ptdf.shape, self.ram.shape, self.balance.shape
        if self.ptdf.ndim != 2 or shapes[1] != shapes[0][:1] or shapes[2][1:] != shapes[0][1:]:
            raise ValueError(f"The shapes of ptdf, ram and balance do not agree: {shapes}")
        if not np.isfinite(self.balance).all():
            raise ValueError("A balance equation has a coefficient that is not finite")
        faulty = np.flatnonzero(~(np.isfinite(self.ptdf).all(axis=1) & np.isfinite(self.ram)))
        if faulty.size:
            raise InputError(
                None,
                f"A PTDF or RAM is not a finite number in row {listing(faulty + 1)} of the domain.",
                "Give each row finite values, and leave out a row that limits nothing.",
            )


@dataclass(frozen=True, eq=False)
class Presolved:
    """Which rows shape a domain. An empty domain keeps none, and has a `conflict`:
    rows that cannot hold together, although they can without any one of them."""

    kept: Flags
    conflict: Indices

    @property
    def empty(self) -> bool:
        return self.conflict.size > 0


@dataclass(frozen=True, eq=False)
class Optimum:
    """The largest value of a flow or position, with its proof: `value == weights @ ram[rows]`.

    `value` is infinite on an open side and nan where no point is feasible. Then there is no
    `point`, and `rows` and `weights` are empty.
    """

    value: float
    point: Floats | None
    rows: Indices
    weights: Floats

    @classmethod
    def unattained(cls, value: float) -> Optimum:
        return cls(value, None, np.empty(0, dtype=np.intp), np.empty(0))
