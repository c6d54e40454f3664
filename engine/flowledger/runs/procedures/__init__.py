"""Where each procedure of `methodology/vocabulary.yaml` is, as `module:function`."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Any

from flowledger.rules.model import Entry
from flowledger.runs.procedures.context import Context, Options, Outputs

# A module is imported when a study first needs it. A leading dot goes up a package.
PROCEDURES = {
    "sensitivities": "flows:sensitivities",
    "load_flow": "flows:load_flow",
    "net_positions": "positions:net_positions",
    "infer_areas": "flows:infer_areas",
    "programme_totals": "flows:programme_totals",
    "link_outages": "flows:link_outages",
    "initial_settings": "nrao:initial_settings",
    "optimise_actions": "nrao:optimise_actions",
    "apply_actions": "nrao:apply_actions",
    "extended_domain": "extended:extended_domain",
    "exchange_domain": "exchanges:exchange_domain",
    "zone_balances": ".history.nodal:zone_balances",
    "nodal_errors": ".history.nodal:nodal_errors",
    "tso_nodal_errors": ".history.nodal:tso_nodal_errors",
    "history_span": ".history.pooling:span",
    "pool_by_cnec": ".history.pooling:pool",
    "pool_by_zone": ".history.pooling:pool",
    "select_circumstances": "coordinated.market:select_circumstances",
    "locate_circumstances": "coordinated.market:locate_circumstances",
    "highest_flows": "coordinated.market:highest_flows",
    "guard_elements": "coordinated.market:guard_elements",
    "search_remedies": "coordinated.remedies:search_remedies",
    "shift_room": "coordinated.remedies:shift_room",
    "shift_grid": "coordinated.remedies:shift_grid",
    "read_rejections": "coordinated.tables:rejections",
    "presolve": "transfers:presolve",
    "extract_capacities": "transfers:extract_capacities",
    "separate_capacities": "transfers:separate_capacities",
    "trading_areas": "transfers:trading_areas",
}
# These need only their options and the facts, so they can be run on a mix of two runs.
ON_FACTS = {"separate_capacities": "transfers:separate"}
# These see all time units at once.
SERIES = {"limit_ramps": "ramping:limit_ramps"}


def found_at(place: str) -> Callable[[Any, Options], Outputs]:
    module, function = place.split(":")
    found: Callable[[Any, Options], Outputs] = getattr(
        import_module(f".{module}", __package__), function
    )
    return found


class ScenarioProcedures(Context):
    def call(self, entry: Entry, options: Options) -> Outputs:
        self.entry = entry
        return found_at(PROCEDURES[entry.fields["call"]])(self, options)
