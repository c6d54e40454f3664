"""The geometry of a flow-based domain: arrays in, arrays out."""

from flowledger.domain.extremes import implied_by, max_exchange, max_exchanges, net_position_ranges
from flowledger.domain.model import Domain, Optimum, Presolved
from flowledger.domain.redundancy import presolve

__all__ = [
    "Domain",
    "Optimum",
    "Presolved",
    "implied_by",
    "max_exchange",
    "max_exchanges",
    "net_position_ranges",
    "presolve",
]
