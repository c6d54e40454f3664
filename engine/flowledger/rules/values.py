"""The values of parameters and readings: read, checked, and layered over each other."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from flowledger.errors import InputError, Place, suggest
from flowledger.rules import units, yamlfile
from flowledger.rules.evaluate import Array
from flowledger.rules.model import Entry, Quantity
from flowledger.rules.yamlfile import Fields

DEFAULT = "default"
Value = float | str | tuple[str, ...]

_BOUNDS = {
    "min": (np.less, "at least"),
    "max": (np.greater, "at most"),
    "above": (np.less_equal, "above"),
}


@dataclass(frozen=True)
class Setting:
    """A value for one member, such as a TSO; for the `DEFAULT`; or for all, with no member."""

    value: Value
    origin: str
    member: str = ""


def settings(quantity: Quantity, given: Any, place: Place | str, note: str = "") -> list[Setting]:
    """One value, or a mapping of members to values."""
    if not isinstance(given, dict):
        return [Setting(read(quantity, given, place), f"{place}{note}")]
    if not quantity.type.dims:
        cause = f"`{quantity.name}` is one value for the whole run, and is given per member."
        raise InputError(place, cause, "Give a single value.")
    places = {key: given.at(key) if isinstance(given, Fields) else place for key in given}
    return [
        Setting(read(quantity, value, places[key]), f"{places[key]}{note}", str(key))
        for key, value in given.items()
    ]


def defaults(quantity: Quantity, timeframe: str, timeframes: Sequence[str]) -> list[Setting]:
    """What the rule set itself gives, which may depend on the time frame."""
    fields = quantity.entry.fields
    given, place = fields.get(DEFAULT), fields.at(DEFAULT)
    if isinstance(given, Fields) and (not quantity.type.dims or set(given) & set(timeframes)):
        for key in given:
            if key not in timeframes:
                cause = f"`{key}` is not a time frame."
                raise quantity.entry.refuse(DEFAULT, cause, suggest(key, timeframes))
        place = given.at(timeframe)
        given = given.get(timeframe)
    return [] if given is None else settings(quantity, given, place, ", the default")


def resolve(layers: Sequence[Setting]) -> dict[str, Setting]:
    """Later settings prevail; one with no member replaces all before it."""
    final: dict[str, Setting] = {}
    for setting in layers:
        if not setting.member:
            final.clear()
        final[setting.member or DEFAULT] = setting
    return final


def as_arrays(quantity: Quantity, final: dict[str, Setting], members: Array) -> tuple[Array, Array]:
    """The values over the quantity's dimension, and where each came from."""
    unset = Setting(blank(quantity), "")
    fallback = final.get(DEFAULT, unset)
    dtype = str if quantity.type.kind in ("text", "list") else float
    if not quantity.type.dims:
        return np.array(fallback.value, dtype), np.array(fallback.origin)
    chosen = [final.get(member, fallback) for member in members]
    return np.array([s.value for s in chosen], dtype), np.array([s.origin for s in chosen], str)


def blank(quantity: Quantity) -> Value:
    empty: dict[str, Value] = {"text": "", "list": ()}
    return empty.get(quantity.type.kind, math.nan)


def read(quantity: Quantity, given: Any, place: Place | str) -> Value:
    """One value in the quantity's own type and unit."""
    kind = quantity.type.kind
    if kind == "list":
        items = given.strip("[] ").split(",") if isinstance(given, str) else given
        if isinstance(items, list | tuple):
            return tuple(_text(quantity, item, place) for item in items if str(item).strip())
    elif kind == "text":
        if isinstance(given, str | int | float):
            return _text(quantity, given, place)
    else:
        value = yamlfile.scalar(given.strip()) if isinstance(given, str) else given
        if kind == "flag" and isinstance(value, bool | np.bool_):
            return float(value)
        if kind == "number" and (number := _number(value, quantity.type.unit)) is not None:
            if fault := out_of_bounds(quantity.entry, np.array([number])):
                share = " A share is written 0.2 or 20%." if not quantity.type.unit else ""
                cause = f"`{quantity.name}` cannot be {given}."
                raise InputError(place, cause, f"It must be {fault[1]}.{share}")
            return number
    forms = {"number": "a number, with a point for decimals", "flag": "true or false"}
    shown = "empty" if given is None else f"`{given}`"
    raise InputError(
        place, f"`{quantity.name}` cannot be {shown}.", f"Give {forms.get(kind, kind)}."
    )


def out_of_bounds(entry: Entry, values: Array) -> tuple[int, str] | None:
    """The first value that the entry's bounds rule out, and the bounds in words."""
    bounds = {key: entry.fields[key] for key in _BOUNDS if key in entry.fields}
    for key, bound in bounds.items():
        if (outside := _BOUNDS[key][0](values, bound)).any():
            words = " and ".join(f"{_BOUNDS[k][1]} {b:g}" for k, b in bounds.items())
            return int(outside.argmax()), f"{words} {entry.fields.get('unit', '')}".strip()
    return None


def _text(quantity: Quantity, given: Any, place: Place | str) -> str:
    text, choices = str(given).strip(), quantity.type.choices
    spelt = {choice.lower(): choice for choice in choices}
    if choices and text.lower() not in spelt:
        remedy = f"Use one of: {', '.join(choices)}."
        raise InputError(place, f"`{quantity.name}` cannot be `{text}`.", remedy)
    return spelt.get(text.lower(), text)


def _number(value: Any, unit: str) -> float | None:
    if isinstance(value, str):  # a number with its own unit, such as 20% or 1.5 GW
        digits = value.rstrip("%kMGAVWhEURvar/ ")
        own = units.read(value[len(digits) :])
        factor = units.factor(own, unit) if own else None
        if factor is None or type(yamlfile.scalar(digits)) not in (int, float):
            return None
        value = float(Decimal(digits) * Decimal(repr(factor)))
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        return None
    return float(value) if -1e300 < value < 1e300 else None


def lowest_rows(members: Array, numbers: Array) -> Array:
    """The position of each member's lowest number; of equal ones the first."""
    order = np.argsort(numbers, kind="stable")
    return order[np.unique(members[order], return_index=True)[1]]
