"""What a choice of actions may use, and by how much it passes that. No optimiser is involved."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flowledger.remedial.actions import REDISPATCH, Action, Choice
from flowledger.validation.system import Point, System


@dataclass(frozen=True)
class Cap:
    """The most actions and MW of redispatch in force at once, among those that fit the texts.

    A blank text fits every action. The MW count upwards and downwards, each by itself.
    """

    count: float
    redispatch: float
    tso: str = ""
    kind: str = ""
    when: str = ""
    names: tuple[str, ...] = ()

    def covers(self, action: Action) -> bool:
        pairs = (self.tso, action.tso), (self.kind, action.kind), (self.when, action.when)
        is_named = not self.names or action.name in self.names
        return is_named and all(wanted in ("", own) for wanted, own in pairs)


def use(system: System, choice: Choice, cap: Cap) -> tuple[int, float]:
    """The most actions, and the most redispatch, that any state has in force under the cap."""
    actions, count, amount = system.model.actions, 0, 0.0
    covered = [at for at in sorted(choice) if cap.covers(actions[at])]
    for stage in sorted({actions[at].contingency for at in covered}):
        own = [at for at in covered if actions[at].contingency in ("", stage)]
        moves = [system.change(choice, at) for at in own if actions[at].kind == REDISPATCH]
        up, down = (sum(max(sign * mw, 0.0) for mw in moves) for sign in (1, -1))
        count, amount = max(count, len(own)), max(amount, up, down)
    return count, amount


def beyond_caps(system: System, choice: Choice, caps: Sequence[Cap]) -> float:
    """In actions or MW, whichever is more."""
    used = [(cap, *use(system, choice, cap)) for cap in caps]
    return max([0.0, *(max(n - cap.count, mw - cap.redispatch) for cap, n, mw in used)])


def output_before(system: System, point: Point, at: int) -> float:
    """The power of a unit or a link in the shifted grid, just before this action."""
    device = system.model.device_of[at]
    moved = system.offer.before(point.choice, at) - system.initial[device]
    return float(point.output[device] + moved)


def potential(system: System, point: Point, at: int) -> tuple[float, float]:
    """How far down and up a shifted device can still go. Outside its range, it may only return."""
    (low, high), (down, up) = system.output_range(at), system.largest_change(at)
    output = output_before(system, point, at)
    return min(max(low - output, down), 0.0), max(min(high - output, up), 0.0)


def imbalance(system: System, choice: Choice) -> float:
    """The most by which the redispatch of one instant and synchronous area misses zero."""
    actions, sums = system.model.actions, dict[tuple[str, int], float]()
    for at in (at for at in sorted(choice) if actions[at].kind == REDISPATCH):
        key = actions[at].contingency, system.unit_area(at)
        sums[key] = sums.get(key, 0.0) + system.change(choice, at)
    return max(map(abs, sums.values()), default=0.0)


def breaches(system: System, point: Point, caps: Sequence[Cap]) -> Iterator[float]:
    """Each is zero or less if the point's choice may be used."""
    choice = point.choice
    free = {at: setting for at, setting in choice.items() if not system.is_shifted(at)}
    yield float(not (point.intact and system.offer.allows(free)))
    for at in choice.keys() - free.keys():
        (down, up), change = potential(system, point, at), system.change(choice, at)
        yield max(down - change, change - up)
    yield imbalance(system, choice)
    yield beyond_caps(system, choice, caps)
