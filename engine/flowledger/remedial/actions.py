"""Remedial actions as a study offers them. Nothing here has been looked up in a grid."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from flowledger.errors import Place
from flowledger.grid.request import Named, Switching

INITIAL, PREVENTIVE, CURATIVE = INSTANTS = ("initial", "preventive", "curative")
SWITCHING, PST, HVDC, REDISPATCH = KINDS = ("switching", "pst", "hvdc", "redispatch")
ON = 1.0  # the setting of a switching that is used

# The setting of each action that is used, by its position in a list of actions.
Choice = Mapping[int, float]


@dataclass(frozen=True)
class Action:
    """One action at one instant, and after one contingency if it is curative.

    A `switching` takes all its `steps` or none. A `pst`, `hvdc` or `redispatch` sets `element` to
    `value` if it is initial. Otherwise it may set it anywhere from `low` to `high`, and from `down`
    to `up` away from where the instant before left it. A link that the grid model has as two
    injections takes its power at `element` and gives it at `to`.
    """

    name: str
    tso: str
    when: str
    contingency: str
    kind: str
    steps: tuple[Switching, ...] = ()
    element: Named = field(default_factory=lambda: Named(""))
    to: Named | None = None
    value: float = math.nan
    low: float = -math.inf
    high: float = math.inf
    down: float = -math.inf
    up: float = math.inf
    group: str = ""

    @property
    def order(self) -> tuple[int, str, bool, str, str]:
        """By instant and contingency; switchings before ranges; then by name."""
        is_range = self.kind != SWITCHING
        return INSTANTS.index(self.when), self.contingency, is_range, self.name, self.location

    @property
    def place(self) -> Place | None:
        return (self.steps[0].element if self.steps else self.element).place

    @property
    def location(self) -> str:
        if self.steps:
            return "; ".join(step.element.name for step in self.steps)
        return self.element.name + (f" > {self.to.name}" if self.to else "")

    @property
    def label(self) -> str:
        """No two actions of a scenario have the same."""
        is_plain = self.steps or (self.location == self.name and self.when != INITIAL)
        where = "" if is_plain else f" ({self.location})"
        instant = f"after {self.contingency}" if self.contingency else self.when
        return f"{self.name}{where}, {instant}"


@dataclass(frozen=True)
class MarketLink:
    """A link whose exchange the market sets. `programmed` flows from its first hub's end."""

    id: str
    hubs: tuple[str, str]
    nodes: tuple[tuple[Named, ...], ...]  # of each hub
    capacity: float
    programmed: float
    in_outage: bool


def in_stage(choice: Choice, actions: tuple[Action, ...], contingency: str) -> dict[int, float]:
    """The part of a choice that follows a contingency; with none, the part before them all."""
    return {at: choice[at] for at in sorted(choice) if actions[at].contingency == contingency}
