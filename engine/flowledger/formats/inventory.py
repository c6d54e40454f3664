"""What a document leaves to the grid model, and how its names are found there."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from flowledger.errors import InputError, Place, listing, suggest
from flowledger.formats.model import Element, UcteBranch

_UCTE_ID = re.compile(r"(.{8}) (.{8}) (.)")


class UnknownNameError(InputError):
    """The grid model has nothing of that name."""


class Branch(NamedTuple):
    """Sides are pypowsybl's. A number that the grid lacks is NaN."""

    id: str
    whole: str  # the tie line of a half; otherwise `id`
    element_name: str
    node_1: str
    node_2: str
    nominal_1: float
    nominal_2: float
    limit_1: float  # permanent, in A
    limit_2: float
    tap: float  # of its phase shifter
    low_tap: float
    high_tap: float


class Unit(NamedTuple):
    """`kind` is `generator`, `load` or `boundary`. `mw` is what it makes, or what a load takes."""

    id: str
    kind: str
    node: int
    mw: float
    area: str  # its zone in the study's `nodes`, or else its country; blank if it is cut off


class Found(NamedTuple):
    branch: Branch
    reversed: bool  # the document's first node is the branch's side 2


class Inventory:
    """`columns` are those of `flowledger.grid.inventory`."""

    def __init__(self, label: str, columns: Mapping[str, Any]) -> None:
        def rows(prefix: str, names: tuple[str, ...]) -> Any:
            return zip(*(columns[f"{prefix}_{name}"].tolist() for name in names), strict=True)

        self.label = label
        self.branches = {row[0].strip(): Branch(*row) for row in rows("branch", Branch._fields)}
        self.units = {row[0].strip(): Unit(*row) for row in rows("unit", Unit._fields)}
        self.areas = frozenset(unit.area for unit in self.units.values())
        self._elements = frozenset(columns["elements"].tolist())
        self._buses: dict[str, list[int]] = {}
        for name, node in rows("bus", ("name", "node")):
            self._buses.setdefault(name, []).append(node)
        self.node_names: list[str] = columns["node_name"].tolist()
        self._converter_nodes = frozenset(columns["converter_node"].tolist())
        self._found: dict[UcteBranch, list[Found]] = {}

    def knows(self, name: str) -> bool:
        return name in self._elements or name in self._buses

    def require_node(self, name: str, place: Place) -> None:
        if not self.knows(name):
            raise UnknownNameError(place, f"{self.label} has no node or unit `{name}`.", "")

    def units_of(self, name: str, place: Place) -> list[Unit]:
        """The unit of that name, or else those at the bus of that name."""
        self.require_node(name, place)
        if name in self._elements and name in self.units and name not in self._buses:
            return [self.units[name]]
        if name not in self._buses:
            cause = f"`{name}` is no bus, generator or load of {self.label}."
            raise InputError(place, cause, "Name one of those.")
        return [unit for node in self._buses[name] for unit in self._units_at.get(node, ())]

    def standing_in(self, name: str) -> list[Unit]:
        """The units that stand for a converter of that name; none if the grid has a real one."""
        if name in self._elements:
            return [self.units[name]] if name in self.units else []
        nodes = self._buses.get(name, [])
        units = [unit for node in nodes for unit in self._units_at.get(node, ())]
        return units if self._converter_nodes.isdisjoint(nodes) else []

    def bus_of(self, name: str, place: Place) -> str:
        """The node of a unit or a bus, by the name that the grid shows for it."""
        self.units_of(name, place)
        return self.node_names[
            self._buses[name][0] if name in self._buses else self.units[name].node
        ]

    @cached_property
    def _units_at(self) -> dict[int, list[Unit]]:
        found: dict[int, list[Unit]] = {}
        for unit in self.units.values():
            found.setdefault(unit.node, []).append(unit)
        return found

    def names(self, element: Element) -> list[str]:
        """The grid's names of what an outage loses or an action switches."""
        if isinstance(element.name, UcteBranch):
            return [self.branch(element).branch.id]
        if not self.knows(element.name):
            cause = f"{self.label} has no element `{element.name}`."
            raise UnknownNameError(element.place, cause, "")
        units = self.units_of(element.name, element.place) if element.is_converter else []
        return [unit.id for unit in units] or [element.name]

    def branch(self, element: Element) -> Found:
        name = element.name
        if isinstance(name, str):
            found = [Found(self.branches[name], False)] if name in self.branches else []
        else:
            if name not in self._found:
                self._found[name] = self._match(name)
            found = self._found[name]
        if not found:
            cause = f"{self.label} has no branch `{name}`."
            raise UnknownNameError(element.place, cause, self._nearby(name))
        if len(found) > 1:
            ids = listing(f"`{each.branch.id}`" for each in found)
            cause = f"`{name}` fits {len(found)} branches of {self.label}: {ids}."
            raise InputError(
                element.place, cause, "Give all 8 characters of each node, and `order`."
            )
        return found[0]

    @cached_property
    def _between(self) -> dict[frozenset[str], list[Branch]]:
        """UCTE branches by their nodes, without the last character, which is the busbar."""
        found: dict[frozenset[str], list[Branch]] = {}
        for branch in self.branches.values():
            if match := _UCTE_ID.fullmatch(branch.id):
                found.setdefault(frozenset((match[1][:7], match[2][:7])), []).append(branch)
        return found

    def _candidates(self, name: UcteBranch) -> list[Branch]:
        return self._between.get(frozenset(f"{node:7}"[:7] for node in name[:2]), [])

    def _match(self, name: UcteBranch) -> list[Found]:
        """A node with no busbar character, or `*`, stands for any busbar if none is blank."""
        named = [
            branch
            for branch in self._candidates(name)
            if (
                branch.id[-1] == name.order
                if name.order
                else branch.element_name == name.element_name
            )
        ]
        for loose in (False, True):
            found = [
                Found(branch, is_reversed)
                for branch in named
                for is_reversed, ends in ((False, name[:2]), (True, name[1::-1]))
                if _fits(ends[0], branch.node_1, loose) and _fits(ends[1], branch.node_2, loose)
            ]
            if found:
                break
        return found

    def _nearby(self, name: str | UcteBranch) -> str:
        if isinstance(name, str):
            same = [key for key in self.branches if sorted(key.split()) == sorted(name.split())]
            return suggest(same[0], same) if same else ""
        near = (
            f"`{b.id}`" + f" ({b.element_name})" * bool(b.element_name)
            for b in self._candidates(name)
        )
        return f"Between those nodes it has: {text}." if (text := listing(near)) else ""


def _fits(written: str, node: str, loose: bool) -> bool:
    if loose and written[7:] in ("", "*"):
        return f"{written:7}"[:7] == f"{node:7}"[:7]
    return written.strip() == node
