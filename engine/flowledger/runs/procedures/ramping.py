"""The procedure that limits how fast capacities change from one time unit to the next."""

from __future__ import annotations

import numpy as np

from flowledger.domain.ramps import smooth
from flowledger.rules.evaluate import Array
from flowledger.runs.procedures.context import Options, Outputs

_SECONDS_IN_AN_HOUR = 3600


def limit_ramps(times: Array, options: Options) -> Outputs:
    """Across time units that the study leaves out, a capacity may take one step for each."""
    seconds = options["duration"] * _SECONDS_IN_AN_HOUR
    steps = np.append(np.nan, np.maximum(np.round(np.diff(times) / seconds[1:]), 1))
    change = options["step"] * steps[:, None]
    capacity = options["capacity"]
    whole = np.nan_to_num(np.floor(options["step"]) * steps[:, None], nan=np.inf)
    ramped = smooth(capacity, *_fixed_sets(options["members"] == 1, ~np.isnan(capacity), whole))
    return {
        "capacity": ramped,
        "previous": np.vstack([np.full_like(ramped[:1], np.nan), ramped[:-1]]),
        "largest_change": change,
    }


def _fixed_sets(members: Array, bounded: Array, step: Array) -> tuple[Array, Array]:
    """A step compares the same borders before and after: its own, if both have a capacity.

    So a set whose borders change over time becomes several, each with some of its steps.
    """
    compared = members & (bounded & np.roll(bounded, 1, axis=0))[:, :, None]
    sets, steps = [], []
    for own, mw in zip(compared.transpose(2, 0, 1), step.T, strict=True):
        for borders in np.unique(own[np.isfinite(mw)], axis=0):
            sets.append(bounded & borders)
            steps.append(np.where((own == borders).all(axis=1), mw, np.inf))
    if not sets:
        return members, step
    return np.stack(sets, axis=-1), np.stack(steps, axis=-1)
