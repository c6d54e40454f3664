"""Asks OpenRAO for a choice. It is a proposal only: it knows part of the goal, and is not trusted.

It is told the absolute margins, the monitored rows, switchings, taps, groups and the cap.
"""

from __future__ import annotations

import io
import json
import math
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from flowledger.grid.model import EdgeKind, Grid
from flowledger.grid.powsybl import pypowsybl
from flowledger.grid.prepared import Loaded
from flowledger.grid.request import Ints, Named
from flowledger.remedial.actions import ON, PST, Action, Choice
from flowledger.remedial.goal import Judge

# It solves the whole grid for each leaf of its tree, so it is shown only what matters most.
MOST_ROWS, MOST_CONTINGENCIES, MOST_SWITCHINGS = 200, 3, 5
_INSTANTS = ("preventive", "outage", "curative")
_EMULATION = "hvdcAngleDroopActivePowerControl"
_Json = dict[str, Any]


def propose(judge: Judge) -> tuple[Choice, list[str]]:
    """The choice, and a note if there is none."""
    powsybl, model = pypowsybl(), judge.model
    from pypowsybl import rao

    initial = model.loaded.board.change(
        model.steps(model.offer.initial.items()), model.base.topology.closed
    )
    crac = _Crac(judge)
    # It gets a grid of its own, since it leaves traces there.
    own = Loaded(model.case.path, model.case.label)
    with own.variants.changed(model.base.change.then(initial)) as network:
        try:
            _give_limits(network, own.grid, crac.edges)
            # pypowsybl does not pass on the option without which OpenRAO refuses AC emulation.
            for link in (link for link in own.grid.links if link.droop):
                network.update_extensions(_EMULATION, id=link.id, enabled=False)
            text = io.BytesIO(json.dumps(crac.whole()).encode())
            given = rao.Crac.from_buffer_source(network, text)
            return _choice(judge, rao.create_rao().run(given, network, _parameters(rao, judge))), []
        except powsybl.PyPowsyblError as error:
            return {}, [f"OpenRAO proposes no actions: {error}"]


def _give_limits(network: Any, grid: Grid, watched: Ints) -> None:
    """It refuses a branch with no current limit, though every threshold is in MW."""
    edges = grid.edges
    for edge in np.union1d(watched, edges.twin[watched]).tolist():
        for side in ["NONE"] if edges.kind[edge] == EdgeKind.HALF else ["ONE", "TWO"]:
            limit = {
                "name": "permanent",
                "type": "CURRENT",
                "value": 1e5,
                "acceptable_duration": -1,
            }
            network.create_loading_limits(element_id=str(edges.id[edge]), side=side, **limit)


def _parameters(rao: Any, judge: Judge) -> Any:
    flow = {"version": "1.10", "dc": True, "writeSlackBus": False}
    tree = {
        "objective-function": {"curative-min-obj-improvement": 1e6},
        "load-flow-and-sensitivity-computation": {
            "sensitivity-parameters": {"version": "1.0", "load-flow-parameters": flow}
        },
        "multi-threading": {"available-cpus": 1},
        "mnec-parameters": {"violation-cost": 1000.0, "constraint-adjustment-coefficient": 0.0},
    }
    impact = max(judge.goal.min_impact, judge.goal.tolerance)
    fields = {
        "version": "3.4",
        "objective-function": {"type": "MAX_MIN_MARGIN"},
        "topological-actions-optimization": {"absolute-minimum-impact-threshold": impact},
        # A monitored row's threshold is already the flow that it may reach.
        "mnec-parameters": {"acceptable-margin-decrease": 0.0},
        "extensions": {"open-rao-search-tree-parameters": tree},
    }
    return rao.Parameters.from_buffer_source(io.BytesIO(json.dumps(fields).encode()))


def _choice(judge: Judge, result: Any) -> Choice:
    """An action's id is its position in the model."""
    taps = result.get_pst_range_action_results()
    switched = result.get_network_action_results()["remedial_action_id"]
    choice = dict.fromkeys(map(int, switched), ON)
    choice |= zip(
        map(int, taps["remedial_action_id"]), map(float, taps["optimized_tap"]), strict=True
    )
    ranged = judge.offer.device_of
    return {
        at: setting
        for at, setting in sorted(choice.items())
        if at not in ranged or setting != judge.offer.before(choice, at)
    }


class _Crac:
    """Names are numbers, since OpenRAO gives some texts a meaning."""

    def __init__(self, judge: Judge) -> None:
        self._judge, self._model, self._grid = judge, judge.model, judge.model.loaded.grid
        goal, rows = judge.goal, judge.model.rows
        self._first_halves = set(judge.model.loaded.network.get_tie_lines()["boundary_line1_id"])
        margin = np.fmin(np.where(goal.counts, goal.ram, np.nan), goal.ram - goal.least_ram)
        known = [bool(self._branch(edge)) for edge in judge.model.edge.tolist()]
        order = np.argsort(margin.round(6), kind="stable")
        order = order[(~np.isnan(margin) & known & judge.start.in_service)[order]]
        tightest = dict.fromkeys(name for name in rows.contingency[order].tolist() if name)
        self._after = {name: str(n) for n, name in enumerate([*tightest][:MOST_CONTINGENCIES])}
        self._rows = order[np.isin(rows.contingency[order], ["", *self._after])][:MOST_ROWS]
        self.edges = judge.model.edge[self._rows]

    def whole(self) -> _Json:
        model = self._model
        offered = [
            (at, model.actions[at])
            for stage in ("", *self._after)
            for at in (*self._promising(stage), *chain(*model.offer.ranges(stage)))
        ]
        cap = min((self._judge.caps.get(name, math.inf) for name in self._after), default=math.inf)
        limits = [{"instant": "curative", "max-ra": int(cap)}] if math.isfinite(cap) else []
        return {
            "type": "CRAC",
            "version": "2.8",
            "id": "flowledger",
            "name": "flowledger",
            "instants": [{"id": name, "kind": name.upper()} for name in _INSTANTS],
            "ra-usage-limits-per-instant": limits,
            "networkElementsNamePerId": {},
            "contingencies": [
                {
                    "id": number,
                    "networkElementsIds": sorted(
                        map(self._id, model.case.contingencies[name].lost)
                    ),
                }
                for name, number in self._after.items()
            ],
            "flowCnecs": [cnec for row in sorted(self._rows.tolist()) for cnec in self._cnecs(row)],
            "pstRangeActions": [self._taps(at, a) for at, a in offered if self._is_plain_pst(at)],
            "networkActions": [
                self._switching(at, action)
                for at, action in offered
                if action.steps and all(step.kind != "tap" for step in action.steps)
            ],
        }

    def _promising(self, stage: str) -> list[int]:
        """The switchings that do best on their own."""
        own = self._model.offer.switchings(stage)
        if len(own) > MOST_SWITCHINGS:
            scores = {at: self._judge.score({at: ON}, stage or None) for at in own}
            own.sort(key=lambda at: (not scores[at].feasible, -round(scores[at].objective, 6)))
        return sorted(own[:MOST_SWITCHINGS])

    def _branch(self, edge: int) -> tuple[str, int] | None:
        """The branch that OpenRAO can watch in the edge's place, and its sign."""
        edges = self._grid.edges
        if edges.kind[edge] in (EdgeKind.LINE, EdgeKind.TRANSFORMER):
            return str(edges.id[edge]), 1
        if edges.twin[edge] != edge:
            return str(edges.owner[edge]), 1 if edges.id[edge] in self._first_halves else -1
        return None

    def _id(self, named: Named) -> str:
        element = self._model.loaded.names.element(named)
        return str(self._grid.edges.owner[element.edges[0]]) if element.edges else element.id

    def _cnecs(self, row: int) -> Iterator[_Json]:
        goal, rows = self._judge.goal, self._model.rows
        branch, sign = self._branch(int(self._model.edge[row])) or ("", 1)
        sign *= int(rows.sign[row])
        room = float(goal.ram[row] + self._judge.start.flow[row])
        after = self._after.get(str(rows.contingency[row]))
        state = {"instant": "preventive"}
        if after is not None:
            state = {"instant": "curative" if rows.stage[row] else "outage", "contingencyId": after}
        limits = {"optimized": room if goal.counts[row] else math.nan}
        limits["monitored"] = room - float(goal.least_ram[row])
        for role, limit in limits.items():
            if not math.isnan(limit):
                bound = {"max" if sign > 0 else "min": sign * limit}
                yield {
                    "id": f"{role} {row}",
                    "networkElementId": branch,
                    **state,
                    **{each: each == role for each in limits},
                    "thresholds": [{"unit": "megawatt", "side": 1, **bound}],
                }

    def _usage(self, at: int, action: Action) -> _Json:
        own: _Json = {"id": str(at), "operator": "operator"}
        if not action.contingency:
            return own | {"onInstantUsageRules": [{"instant": "preventive"}]}
        rule = {"instant": "curative", "contingencyId": self._after[action.contingency]}
        return own | {"onContingencyStateUsageRules": [rule]}

    def _is_plain_pst(self, at: int) -> bool:
        if self._model.actions[at].kind != PST:
            return False
        edge = self._model.devices[self._model.device_of[at]].edge
        return bool(self._grid.edges.kind[edge] == EdgeKind.TRANSFORMER)

    def _taps(self, at: int, action: Action) -> _Json:
        ranges = [{"min": int(action.low), "max": int(action.high), "rangeType": "absolute"}]
        ends = (("min", action.down), ("max", action.up))
        if change := {end: int(value) for end, value in ends if math.isfinite(value)}:
            since = "PreviousInstant" if action.contingency else "InitialNetwork"
            ranges.append({**change, "rangeType": f"relativeTo{since}"})
        group = {"groupId": f"{action.group}, {action.contingency}"} if action.group else {}
        element = {"networkElementId": self._id(action.element), "ranges": ranges}
        return self._usage(at, action) | element | group

    def _switching(self, at: int, action: Action) -> _Json:
        lists: dict[str, list[_Json]] = {}
        for step in action.steps:
            edges = list(self._model.loaded.names.element(step.element).edges)
            key = (
                "switchActions"
                if self._grid.is_switch[edges].any()
                else "terminalsConnectionActions"
            )
            what: _Json = {"actionType": step.kind}
            if step.value is not None:
                key, what = "phaseTapChangerTapPositionActions", {"tapPosition": int(step.value)}
            lists.setdefault(key, []).append({"networkElementId": self._id(step.element), **what})
        return self._usage(at, action) | lists
