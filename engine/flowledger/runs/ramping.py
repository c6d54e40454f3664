"""The procedure that limits how fast capacities change from one time unit to the next."""

from __future__ import annotations

import numpy as np

from flowledger.domain.ramps import smooth
from flowledger.rules.evaluate import Array
from flowledger.runs.context import Options, Outputs

_SECONDS_IN_AN_HOUR = 3600


def limit_ramps(times: Array, options: Options) -> Outputs:
    """Across time units that the study leaves out, a capacity may take one step for each."""
    seconds = options["duration"] * _SECONDS_IN_AN_HOUR
    steps = np.append(np.nan, np.maximum(np.round(np.diff(times) / seconds[1:]), 1))
    change = options["step"] * steps[:, None]
    capacity = options["capacity"]
    members = (options["members"] == 1) & ~np.isnan(capacity)[:, :, None]
    whole = np.nan_to_num(np.floor(options["step"]) * steps[:, None], nan=np.inf)
    ramped = smooth(capacity, members, whole)
    return {
        "capacity": ramped,
        "previous": np.vstack([np.full_like(ramped[:1], np.nan), ramped[:-1]]),
        "largest_change": change,
    }
