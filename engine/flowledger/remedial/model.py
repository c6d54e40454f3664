"""Flows and PTDFs of the watched rows under any choice of actions, exactly, on the DC model."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache, partial

import numpy as np

from flowledger.grid.balance import make_balance
from flowledger.grid.dc import DcSolver
from flowledger.grid.keys import Key, base_keys
from flowledger.grid.model import Change
from flowledger.grid.prepared import Loaded
from flowledger.grid.request import (
    Areas,
    Case,
    Contingency,
    Flags,
    Floats,
    Ints,
    Named,
    ShiftKey,
    Switching,
    Texts,
)
from flowledger.grid.states import State, base_state, contingency_state
from flowledger.remedial.actions import PST, Action, Choice, MarketLink, in_stage
from flowledger.remedial.devices import impedances_at
from flowledger.remedial.offer import Offer
from flowledger.remedial.slopes import Pattern, Slopes

_CURED = ", after curative actions"
_Settings = tuple[tuple[int, float], ...]


@dataclass(frozen=True)
class Rows:
    """What is watched. `stage` is the contingency whose curative actions a row sees, if any."""

    branch: tuple[Named, ...]
    sign: Floats  # 1 from side 1 to side 2
    contingency: Texts
    stage: Texts


@dataclass(frozen=True)
class Solution:
    """One line for each row, in its direction."""

    flow: Floats
    ptdf: Floats  # by hub
    commercial: Floats  # the flow that the model's net positions cause
    slope: Floats  # by device: MW for a unit of its `shift`
    response: Floats  # by column of nodal injections
    in_service: Flags
    whole: Flags  # the actions neither cut off power in the row's state, nor bring in more

    @property
    def intact(self) -> bool:
        return bool(self.whole.all())

    def at(self, rows: Ints) -> Solution:
        return Solution(*(getattr(self, each.name)[rows] for each in fields(self)))


def _joined(parts: Sequence[tuple[Ints, Solution]], count: int) -> Solution:
    """A later part takes the place of an earlier one on its rows."""
    columns = []
    for name in (each.name for each in fields(Solution)):
        first = getattr(parts[0][1], name)
        columns.append(np.zeros((count, *first.shape[1:]), first.dtype))
        for rows, part in parts:
            columns[-1][rows] = getattr(part, name)
    return Solution(*columns)


class ActionModel:
    """The initial settings are part of every choice, unless it is solved `bare`."""

    def __init__(
        self,
        loaded: Loaded,
        case: Case,
        rows: Rows,
        offered: Iterable[Action],
        hubs: Sequence[str],
        keys: Sequence[ShiftKey],
        mismatch: str,
        markets: Sequence[MarketLink] = (),
    ) -> None:
        self.loaded, self.case, self.rows = loaded, case, rows
        change = loaded.board.change(case.switching, loaded.grid.closed)
        self.base = base_state(loaded.grid, loaded.names, change, case.slacks)
        stages = {"", *rows.stage.tolist()}
        self.offer = Offer(offered, stages, case, loaded, self.base, markets)
        self.actions, self.devices = self.offer.actions, self.offer.devices
        self.device_of, self.positions = self.offer.device_of, self.offer.positions
        self.keys = base_keys(self.base, loaded.names, hubs, keys)[0]
        self.balance = make_balance(self.base, loaded.names, mismatch, Areas())
        edge_of = {named: loaded.names.branch(named).edge for named in dict.fromkeys(rows.branch)}
        self.edge = np.array([edge_of[named] for named in rows.branch], np.int64)
        self.contingencies = sorted(set(rows.contingency.tolist()) - {""})
        self.rows_after = {
            name: np.flatnonzero(rows.contingency == name) for name in ("", *self.contingencies)
        }
        # Rows that no curative action reaches belong to the preventive stage.
        cured = np.where(np.isin(rows.stage, [*self.offer.moves]), rows.stage, "")
        self.stages = {s: np.flatnonzero(cured == s) for s in sorted({"", *self.offer.moves})}
        self.zone_keys: Sequence[Key] = ()
        self.net_positions: Floats = np.empty(0)
        self._before = lru_cache(maxsize=3)(partial(_Preventive, self))
        self._last: tuple[_Settings, Floats, _Preventive] | None = None

    def follow_exchanges(self, keys: Sequence[Key], net_positions: Floats) -> None:
        """Says what `Solution.commercial` is the flow of."""
        self.zone_keys, self.net_positions = keys, net_positions
        self._before.cache_clear()
        self._last = None

    @cached_property
    def powered(self) -> dict[str, Flags]:
        """The injections that carry power in each state, before any action."""
        states = [self.base, *(self.after(self.base, name) for name in self.contingencies)]
        return {state.name: _powered(state) for state in states}

    def after(self, base: State, name: str, curative: Sequence[Switching] = ()) -> State:
        contingency = Contingency(self.case.contingencies[name].lost, tuple(curative))
        return contingency_state(base, self.loaded.board, name, contingency)

    def steps(self, settings: Iterable[tuple[int, float]]) -> list[Switching]:
        steps: list[Switching] = []
        for at, setting in settings:
            action = self.actions[at]
            tap = [Switching("pst", action.element, setting)] * (action.kind == PST)
            steps += [*action.steps, *tap]
        return steps

    def solve(self, choice: Choice, columns: Floats | None = None, bare: bool = False) -> Solution:
        """`columns` are injections by node, whose flows are the solution's `response`."""
        settings = self._preventive(choice, bare)
        before = self._before(settings) if columns is None else self._with(settings, columns)
        parts = [(np.arange(len(self.edge)), before.solution)]
        for stage in sorted({self.actions[at].contingency for at in choice} - {""}):
            own = tuple(in_stage(choice, self.actions, stage).items())
            parts.append((self.stages[stage], before.cured(stage, own)))
        return _joined(parts, len(self.edge))

    def _with(self, settings: _Settings, columns: Floats) -> _Preventive:
        last = self._last
        if not (last and last[0] == settings and np.array_equal(last[1], columns)):
            last = self._last = settings, columns.copy(), _Preventive(self, settings, columns)
        return last[2]

    def solve_stage(self, choice: Choice, stage: str) -> Solution:
        """On the rows of `stages[stage]` only."""
        before = self._before(self._preventive(choice, bare=False))
        if stage and (own := tuple(in_stage(choice, self.actions, stage).items())):
            return before.cured(stage, own)
        return before.solution.at(self.stages[stage])

    def _preventive(self, choice: Choice, bare: bool) -> _Settings:
        initial = {} if bare else self.offer.initial
        return tuple(in_stage({**initial, **choice}, self.actions, "").items())


def _powered(state: State) -> Flags:
    powered: Flags = (state.injection_area() >= 0) & (state.topology.grid.injections.p != 0)
    return powered


def _in_service(key: Key, base: State) -> Key:
    """Rescaled over what the preventive actions leave of it."""
    if key.alive(base).all():
        return key
    by_node = key.after(base)[0]
    nodes = np.flatnonzero(by_node)
    return Key(key.hub, key.area, nodes, np.full(len(nodes), -1), by_node[nodes])


class _Preventive:
    """The grid after the initial and preventive settings, and each contingency from there."""

    def __init__(
        self, model: ActionModel, settings: _Settings, columns: Floats | None = None
    ) -> None:
        self._model, self._settings, loaded = model, settings, model.loaded
        steps = loaded.board.change(model.steps(settings), model.base.topology.closed)
        base = base_state(
            loaded.grid, loaded.names, model.base.change.then(steps), model.case.slacks
        )
        self._states = [base, *(model.after(base, name) for name in model.contingencies)]
        self._watched = {name: np.unique(model.edge[at]) for name, at in model.rows_after.items()}
        self._watched[""] = np.unique(model.edge)
        self._watched |= {name + _CURED: edges for name, edges in self._watched.items()}
        # Under these names, the solver factorises whatever state it is given.
        cured = [self._own(state) for state in self._states]
        self._impedances = partial(impedances_at, devices=model.devices, loaded=loaded)
        self._dc = DcSolver(base, [*self._states[1:], *cured], self._watched, self._impedances)
        self._dispatch = self._dc.dispatch(model.balance, np.zeros(len(loaded.grid.nodes.id)))
        self._slopes = Slopes(model.devices, loaded.grid)
        extra = [] if columns is None else [Pattern.of(column) for column in columns.T]
        units = [_in_service(key, base) for key in (*model.keys, *model.zone_keys)]
        self._keys = [*units, *self._slopes.keys, *extra]
        self._splits = np.cumsum([len(model.keys), len(model.zone_keys), len(model.devices)])
        self._cured: dict[_Settings, Solution] = {}

    @staticmethod
    def _own(state: State) -> State:
        return replace(state, name=state.name.removesuffix(_CURED) + _CURED, curative=True)

    @cached_property
    def solution(self) -> Solution:
        model, ptdfs = self._model, self._dc.ptdfs(self._states, self._keys)[0]
        moved, parts = self._moved(self._settings), []
        for state in self._states:
            rows = model.rows_after[state.name]
            parts.append((rows, self._solve(state, rows, ptdfs[state.name], moved)))
        return _joined(parts, len(model.edge))

    def cured(self, stage: str, settings: _Settings) -> Solution:
        if settings not in self._cured:
            model = self._model
            state = self._own(model.after(self._states[0], stage, model.steps(settings)))
            ptdfs = self._dc.ptdfs([state], self._keys)[0][state.name]
            moved = self._moved((*self._settings, *settings))
            self._cured[settings] = self._solve(state, model.stages[stage], ptdfs, moved)
        return self._cured[settings]

    def _moved(self, settings: _Settings) -> dict[int, float]:
        """How far each device is from where the file has it."""
        model = self._model
        found = {model.device_of[at]: value for at, value in settings if at in model.device_of}
        return {device: value - model.devices[device].start for device, value in found.items()}

    def _solve(self, state: State, rows: Ints, ptdfs: Floats, moved: dict[int, float]) -> Solution:
        model, edges = self._model, self._model.edge[rows]
        at, sign = self._watched[state.name].searchsorted(edges), model.rows.sign[rows]
        injection = self._slopes.injection(state, self._dispatch(state)[0], moved)
        flow = self._dc.flows(state, injection)[at]
        hubs, zones, devices, extra = np.split(ptdfs[at], self._splits, axis=1)

        def flow_with(change: Change) -> Floats:
            other = replace(self._own(state), change=state.change.then(change))
            return self._dc.flows(other, injection)[at] - flow

        slope = self._slopes.of(state, edges, devices, moved, flow_with)
        powered, name = _powered(state), state.name.removesuffix(_CURED)
        whole = (powered >= model.powered[name]).all() and (powered <= model.powered[""]).all()
        return Solution(
            flow=sign * flow,
            ptdf=sign[:, None] * hubs,
            commercial=sign * (zones @ model.net_positions),
            slope=sign[:, None] * slope,
            response=sign[:, None] * extra,
            in_service=state.in_service(edges),
            whole=np.full(len(rows), whole and self._base_is_whole),
        )

    @cached_property
    def _base_is_whole(self) -> bool:
        return np.array_equal(_powered(self._states[0]), self._model.powered[""])
