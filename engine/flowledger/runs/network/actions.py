"""The table `remedial_actions` as the actions that a scenario may choose from."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from flowledger.errors import suggest
from flowledger.grid.request import Named, Switching
from flowledger.remedial.actions import (
    CURATIVE,
    HVDC,
    INITIAL,
    INSTANTS,
    REDISPATCH,
    SWITCHING,
    Action,
    MarketLink,
)
from flowledger.runs.network import changes
from flowledger.runs.network.shiftkeys import shift_keys
from flowledger.runs.network.zoning import programmed
from flowledger.runs.procedures.context import Context
from flowledger.study.tables import StudyTable

if TYPE_CHECKING:
    from flowledger.remedial.model import ActionModel

LEFT_OUT = "remedial_action_left_out"
_NUMBERS = ("value", "min", "max", "min_change", "max_change")
_POWER = (HVDC, REDISPATCH)


class _Row(NamedTuple):
    number: int
    action: str
    tso: str
    when: str
    contingency: str
    kind: str
    element: Named
    to: Named
    group: str
    value: float
    low: float
    high: float
    down: float
    up: float

    @property
    def has_range(self) -> bool:
        return any(map(math.isfinite, (self.low, self.high, self.down, self.up)))

    @property
    def is_step(self) -> bool:
        """Whether it is taken as it stands, or not at all."""
        is_fixed = not (math.isnan(self.value) or self.has_range or self.group)
        is_option = self.kind == "pst" and is_fixed and self.when != INITIAL
        return is_option or self.kind in ("open", "close", "tap")


def _read(table: StudyTable) -> list[_Row]:
    kind, when = table.texts("kind", True, changes.KINDS), table.texts("when", True, INSTANTS)
    after, to = table.texts("contingency"), changes.named(table, "to_node", required=False)
    value, low, high, down, up = (table.numbers(column) for column in _NUMBERS)
    value = changes.settings(table, pinned=(when == INITIAL) | (kind == "tap"))
    must_have = np.isin(kind, ("pst", "tap", *_POWER)) & ((when == INITIAL) | (kind == "tap"))
    faults = [
        ("contingency", (when != CURATIVE) & (after != ""), "only a curative action follows one."),
        ("value", must_have & np.isnan(value), "the action has no setting."),
        ("max", low > high, "`max` is below `min`."),
        ("max_change", down > up, "`max_change` is below `min_change`."),
        ("to_node", (kind != "hvdc") & (table.texts("to_node") != ""), "only `hvdc` has one."),
    ]
    for column, numbers in zip(_NUMBERS, (value, low, high, down, up), strict=True):
        is_tap = np.isin(kind, ("pst", "tap"))
        faults.append((column, is_tap & (numbers % 1 > 0), "a tap is a whole number."))
    for column, wrong, cause in faults:
        if wrong.any():
            raise table.refuse(wrong.argmax(), column, cause, "Correct the row.")
    texts = [table.texts("action", True), table.texts("tso"), when, after, kind]
    ends = zip((low, high, down, up), (-math.inf, math.inf) * 2, strict=True)
    columns = [
        *(column.tolist() for column in texts),
        *(changes.named(table, "element"), to, table.texts("group").tolist(), value.tolist()),
        *(np.where(np.isnan(numbers), end, numbers).tolist() for numbers, end in ends),
    ]
    return [_Row(number, *cells) for number, cells in enumerate(zip(*columns, strict=True))]


def read_offered(context: Context) -> tuple[Action, ...]:
    """In an order that does not depend on the table's. Notes those that are left out."""
    tables, scenario = context.inputs.shared.tables, context.inputs.scenario
    if (table := tables.get("remedial_actions")) is None:
        return ()
    every = table.kept("actions", lambda: _read(table))
    rows = [_at_nodes(every[row], context) for row in table.rows(scenario).tolist()]
    listed = tables.get("contingencies")
    known = set(listed.texts("contingency", True)[listed.rows(scenario)].tolist()) if listed else ()
    parts: dict[tuple[str, str, str], list[_Row]] = {}
    for row in _with_initial_values(rows):
        if row.group and row.is_step:
            message = (
                f"{row.action} ({table.table.place(row.number)}) is a switching, so its `group` "
                "counts for nothing. Rows with one `action` are taken together."
            )
            context.note("warning", "remedial_action_group", message)
        if row.contingency and row.contingency not in known:
            hint = suggest(row.contingency, known, "List its elements in `contingencies`.")
            _leave_out(context, table, row, f"there is no contingency `{row.contingency}`. {hint}")
            continue
        if row.when == CURATIVE and not known:
            _leave_out(context, table, row, "it is curative, and there is no contingency.")
        after_all = row.when == CURATIVE and not row.contingency
        for contingency in known if after_all else [row.contingency]:
            parts.setdefault((row.action, row.when, contingency), []).append(row)
    found = [
        action
        for (_, _, contingency), own in sorted(parts.items())
        for action in _actions(context, table, own, contingency)
    ]
    initial = [row for row in rows if row.when == INITIAL and row.is_step]
    changes.refuse_contradictions(table, ((row.number, _step(row)) for row in initial), scenario)
    return tuple(sorted(found, key=lambda action: action.order))


def _leave_out(context: Context, table: StudyTable, row: _Row, why: str) -> None:
    place = table.table.place(row.number)
    context.note("warning", LEFT_OUT, f"{row.action} ({place}) is left out: {why}")


def _market_links(context: Context) -> list[MarketLink]:
    shared, scenario = context.inputs.shared, context.inputs.scenario
    if not shared.region.links:
        return []
    table, keys = shared.tables.require("hvdc"), shift_keys(shared, scenario)
    rows, out = table.rows(scenario), context.grids.outages(scenario)[1]
    ids, mptc = table.texts("id", True)[rows], table.numbers("mptc", "MW", True)[rows]
    return [
        MarketLink(
            id=link.id,
            hubs=(hubs := (link.from_hub, link.to_hub)),
            nodes=tuple(tuple(key.node for key in keys if key.hub == hub) for hub in hubs),
            capacity=float(mptc[ids == link.id].min(initial=math.inf)),
            programmed=programmed(shared, scenario, link) or 0.0,
            in_outage=link.id in out,
        )
        for link in shared.region.links
    ]


def _at_nodes(row: _Row, context: Context) -> _Row:
    """A link of the table `hvdc` acts at the nodes of its two hubs."""
    links = _market_links(context) if row.kind == HVDC and not row.to.name else ()
    link = next((each for each in links if each.id == row.element.name), None)
    if link is None or any(len(nodes) != 1 for nodes in link.nodes):
        return row
    start, end = (Named(nodes[0].name, row.element.place) for nodes in link.nodes)
    return row._replace(element=start, to=end)


def _with_initial_values(rows: Sequence[_Row]) -> Iterator[_Row]:
    """A preventive range that has a `value` too starts from there."""
    for row in rows:
        yield row
        is_range = row.when not in (INITIAL, CURATIVE) and not row.is_step and row.has_range
        if is_range and not math.isnan(row.value):
            yield row._replace(when=INITIAL)


def _step(row: _Row) -> Switching:
    return Switching(row.kind, row.element, row.value if row.kind in ("pst", "tap") else None)


def _actions(
    context: Context, table: StudyTable, rows: Sequence[_Row], contingency: str
) -> Iterator[Action]:
    """The rows of one action at one instant: a switching, or a range for each element."""
    first, steps = rows[0], [row for row in rows if row.is_step]
    own = Action(first.action, max(row.tso for row in rows), first.when, contingency, SWITCHING)
    ranges = [row for row in rows if not row.is_step]
    if steps and ranges and first.when != INITIAL:
        _leave_out(context, table, first, "it mixes a switching with a range.")
        return
    if steps:
        pairs = [(row.number, _step(row)) for row in steps]
        changes.refuse_contradictions(table, pairs, context.inputs.scenario)
        yield replace(own, steps=changes.in_order(step for _, step in pairs))
    # A row for this contingency comes before one for all of them.
    named = {(row.element, row.to) for row in ranges if row.contingency}
    ranges = [row for row in ranges if row.contingency or (row.element, row.to) not in named]
    keys = [(row.element, row.to) for row in ranges]
    table.refuse_same([row.number for row in ranges], keys, "element")
    for row in ranges:
        is_pinned = not math.isnan(row.value) and not row.has_range
        yield replace(
            own,
            kind=row.kind,
            element=row.element,
            to=row.to if row.to.name else None,
            value=row.value,
            low=row.value if is_pinned else row.low,
            high=row.value if is_pinned else row.high,
            down=row.down,
            up=row.up,
            group=row.group,
        )


def _watched(context: Context) -> tuple[list[str], list[str], list[str], list[bool]]:
    """Each row's branch, direction and contingency, and whether it precedes curative actions."""
    inputs, cnecs = context.inputs, context.inputs.shared.cnecs
    assert cnecs is not None
    branch, direction, contingency = (
        inputs.facts[name][0].tolist() for name in ("branch", "direction", "contingency")
    )
    return branch, direction, contingency, cnecs.before_actions[inputs.rows.table_rows].tolist()


def question(context: Context) -> tuple[object, ...]:
    """All that `action_model` rests on, for the cache."""
    inputs, offered = context.inputs, read_offered(context)
    case = replace(context.grid().case, path=Path(context.grids.file(inputs.scenario).sha256))
    keys = shift_keys(inputs.shared, inputs.scenario)
    places = [action.place for action in offered]  # the notes name them
    hubs = inputs.labels["hub"].tolist()
    return case, _watched(context), hubs, keys, _market_links(context), offered, places


def action_model(
    context: Context, mismatch: str, costly: Collection[str] = INSTANTS
) -> ActionModel:
    """Reads the grid. Redispatch takes part at the instants that are `costly`."""
    from flowledger.remedial.model import ActionModel, Rows

    inputs, case = context.inputs, context.grid().case
    branch, direction, contingency, is_early = _watched(context)
    named = {watch.branch.name: watch.branch for watch in case.watches}
    rows = Rows(
        branch=tuple(named[name] for name in branch),
        sign=np.where(np.array(direction) == "direct", 1.0, -1.0),
        contingency=np.array(contingency),
        stage=np.where(is_early, "", contingency),
    )
    offered = [a for a in read_offered(context) if a.kind != REDISPATCH or a.when in costly]
    keys, hubs = shift_keys(inputs.shared, inputs.scenario), inputs.labels["hub"].tolist()
    loaded = context.grids.models.loaded(inputs.scenario)
    return ActionModel(loaded, case, rows, offered, hubs, keys, mismatch, _market_links(context))
