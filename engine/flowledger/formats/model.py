"""What documents say, in their own names: nothing here has been looked up in a grid."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from typing import ClassVar, NamedTuple

from flowledger.errors import Place


class Interval(NamedTuple):
    """From `start` until just before `end`, in UTC."""

    start: datetime
    end: datetime

    def covers(self, time: datetime) -> bool:
        return self.start <= time < self.end

    def __str__(self) -> str:
        return f"{self.start:%Y-%m-%dT%H:%MZ}/{self.end:%Y-%m-%dT%H:%MZ}"


@dataclass(frozen=True, slots=True)
class Resource:
    """A node, generator or load in a block. Only a manual block gives it a factor."""

    name: str
    place: Place
    factor: float | None = None


@dataclass(frozen=True)
class Block:
    """A share of an area's shift key. A proportional block with no resources is the whole area.

    `kind` is `manual`, `proportional`, or the name of a block that has no linear meaning.
    """

    area: str
    series: int
    interval: Interval
    kind: str
    is_load: bool
    share: float
    resources: tuple[Resource, ...]
    place: Place
    for_export: bool = False


@dataclass(frozen=True)
class ShiftKeys:
    TITLE: ClassVar[str] = "a GLSK document"
    label: str
    blocks: tuple[Block, ...]


class UcteBranch(NamedTuple):
    """A branch by its nodes, as written, and its order code or else its element name."""

    start: str
    end: str
    order: str
    element_name: str

    def __str__(self) -> str:
        return f"{self.start:8} {self.end:8} {self.order or self.element_name}"


@dataclass(frozen=True, slots=True)
class Element:
    """`is_converter` marks a node that stands for the converter modelled at it."""

    name: str | UcteBranch
    place: Place
    is_converter: bool = False


@dataclass(frozen=True, slots=True)
class Outage:
    id: str
    elements: tuple[Element, ...]
    place: Place


@dataclass(frozen=True, slots=True)
class Limit:
    """`unit` is `A`, `MW`, or `share` of the branch's own limit.

    `source` is its name in the file, and blank for a CNEC that states no limit.
    `side` is `1`, `2`, `low` or `high` (the voltage), or blank.
    """

    forward: bool
    unit: str
    value: float
    source: str
    place: Place
    side: str = ""


@dataclass(frozen=True, slots=True)
class Cnec:
    """Forward is from the first node of a `UcteBranch`, or else from side 1 of the grid's."""

    id: str
    branch: Element
    interval: Interval | None
    outage: Outage | None
    limits: tuple[Limit, ...]
    temporary_limits: tuple[Limit, ...]
    frm: float | None
    tso: str
    name: str
    eic: str
    is_cnec: bool
    place: Place
    frm_place: Place | None = None
    instant: str = ""
    currents: tuple[float, ...] = ()  # A, by side; NaN where it is not given
    voltages: tuple[float, ...] = ()  # kV, likewise
    is_mnec: bool = False
    min_ram_factor: float | None = None  # the share of Fmax to be offered for trade
    loop_flow: Limit | None = None  # for both directions, and before the FRM comes off
    limit_kind: str = ""  # fixed, seasonal or dynamic
    fmax: float | None = None  # MW
    cva: float | None = None  # MW
    iva: float | None = None
    justification: str = ""  # of those two


@dataclass(frozen=True)
class Step:
    """`open`, `close`, `pst`, `hvdc`, or the `converter` at one end of a link.

    `absolute` is a range of taps or MW, `relative` one around the setting at the instant before,
    and `from_grid` one around the grid model's.
    """

    kind: str
    element: Element
    value: float | None = None
    absolute: tuple[float, float] | None = None
    relative: tuple[float, float] | None = None
    group: str = ""
    from_grid: tuple[float, float] | None = None
    to: Element | None = None  # the receiving end of a link that has no name of its own


@dataclass(frozen=True)
class Action:
    """`after` are the outages that it may follow; a blank one stands for all of them.

    `unusable` says why the action cannot be taken over, if it cannot.
    """

    id: str
    interval: Interval | None
    tso: str
    preventive: bool
    after: tuple[str, ...]
    steps: tuple[Step, ...]
    place: Place
    unusable: str = ""


@dataclass(frozen=True)
class Constraints:
    """`unread` names the fields that bear on a margin and that no table takes."""

    TITLE: ClassVar[str] = "a document of CNECs and remedial actions"
    label: str
    interval: Interval | None
    cnecs: tuple[Cnec, ...]
    outages: tuple[tuple[Interval | None, Outage], ...]
    actions: tuple[Action, ...]
    unread: tuple[str, ...] = ()
    most_curative: float | None = None  # actions after one contingency


@dataclass(frozen=True, slots=True)
class Point:
    interval: Interval
    mw: float
    place: Place


@dataclass(frozen=True)
class Series:
    exporter: str
    importer: str
    points: tuple[Point, ...]
    place: Place


@dataclass(frozen=True)
class Programme:
    TITLE: ClassVar[str] = "a reference programme"
    label: str
    interval: Interval
    series: tuple[Series, ...]


@dataclass(frozen=True)
class Hub:
    code: str
    eic: str
    zone: str
    node: str
    opposite: str
    place: Place


@dataclass(frozen=True)
class Hubs:
    """`areas` gives the code of each market area by its EIC."""

    TITLE: ClassVar[str] = "a configuration of virtual hubs"
    label: str
    areas: dict[str, str]
    hubs: tuple[Hub, ...]
    internal_links: tuple[str, ...]
    poles: tuple[tuple[str, str], ...] = ()  # of those links: the nodes at the two ends


Document = ShiftKeys | Constraints | Programme | Hubs
