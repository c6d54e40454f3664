"""The procedure `exchange_domain`: what capacities on borders allow, with no flow-based rows."""

from __future__ import annotations

import numpy as np

from flowledger.domain import Domain
from flowledger.domain.hull import Hull
from flowledger.runs.procedures.context import Context, Options, Outputs
from flowledger.runs.procedures.extended import lta_of, market_in, reach_of


def exchange_domain(context: Context, options: Options) -> Outputs:
    """It is the hull with a domain that holds zero alone, so areas need no telling apart."""
    count = len(context.inputs.labels["hub"])
    market = market_in(context, {**options, "hub_area": np.full(count, "")})
    zero = Domain(np.vstack([np.eye(count), -np.eye(count)]), np.zeros(2 * count), market.balance())
    return reach_of(context, market, Hull(zero, lta_of(context, market, options), market.tolerance))
