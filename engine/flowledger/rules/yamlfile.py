"""Strict YAML that remembers its line numbers.

Only `true`, `false`, `null` and decimal numbers are typed. `NO`, `2027-03-28` and `007` stay text,
`1e-6` is a number, and a repeated key is an error.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml

from flowledger.errors import InputError, Place

MOST_BYTES = 20_000_000
MOST_VALUES = 2_000_000  # with aliases expanded
MOST_DEPTH = 40

_WHOLE = re.compile(r"[-+]?(0|[1-9][0-9]{0,17})")
_DECIMAL = re.compile(r"[-+]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class Fields(dict[str, Any]):
    """A mapping, with the line of each key and each scalar as it was written."""

    def __init__(self, place: Place) -> None:
        super().__init__()
        self.place = place
        self.places: dict[str, Place] = {}
        self.written: dict[str, str] = {}

    def at(self, key: str) -> Place:
        return self.places.get(key, self.place)

    def text(self, key: str) -> str:
        """The value as an identifier: `1.10` stays `1.10`. Empty when it is absent."""
        return "" if self.get(key) is None else self.written[key].strip()

    def take(self, key: str, other: Fields) -> None:
        """Copy one field of `other`, with its line."""
        self[key] = other[key]
        self.places[key] = other.at(key)
        if key in other.written:
            self.written[key] = other.written[key]


class Items(list[Any]):
    """A list, with the line of each item and each scalar as it was written."""

    def __init__(self, place: Place) -> None:
        super().__init__()
        self.place = place
        self.places: list[Place] = []
        self.written: list[str] = []

    def at(self, position: int) -> Place:
        return self.places[position]


def read_bytes(path: Path, label: str, most: int = 0) -> bytes:
    """The content of a YAML file."""
    try:
        if not path.is_file():
            raise InputError(label, "there is no such file.", "Check the path.")
        if path.stat().st_size > (most := most or MOST_BYTES):
            raise InputError(
                label, f"the file is larger than {most:,} bytes.", "Move its data to tables."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            label, f"the file cannot be read: {error.strerror}.", "Check its permissions."
        ) from error


def parse(content: bytes, label: str) -> Fields:
    """The one mapping that a file holds."""
    from flowledger.tabular import decode_text

    try:
        events = yaml.parse(decode_text(content, label), Loader=_LOADER)
        documents = list(_Builder(events, label).documents())
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or getattr(error, "reason", "it cannot be read")
        raise InputError(
            Place(label, mark.line + 1 if mark else None),
            f"this is not valid YAML: {problem}.",
            "Use plain spaces, with no tab or no-break space. Close every bracket, "
            "and quote text that holds `: ` or ` #`.",
        ) from error
    if len(documents) != 1 or not isinstance(documents[0], Fields):
        raise InputError(
            Place(label, 1),
            "the file does not hold one mapping.",
            "Write one YAML document of `name: value` lines.",
        )
    return documents[0]


@lru_cache(maxsize=4096)
def scalar(text: str) -> Any:
    """What unquoted text stands for."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _WHOLE.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    return text


class _Builder:
    def __init__(self, events: Iterator[Any], label: str) -> None:
        self._events = events
        self._label = label
        self._last = Place(label)
        self._values = 0
        self._anchors: dict[str, tuple[Any, str, int]] = {}

    def documents(self) -> Iterator[Any]:
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                yield self._value(next(self._events), 0)[0]

    def _place(self, event: Any) -> Place:
        if (line := event.start_mark.line + 1) != self._last.line:
            self._last = Place(self._label, line)
        return self._last

    def _value(self, event: Any, depth: int) -> tuple[Any, str]:
        """A value, and its text if it is a scalar."""
        place, before = self._place(event), self._values
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise InputError(
                    place, f"`*{event.anchor}` has no anchor.", "Define it above, or quote it."
                )
            value, written, size = self._anchors[event.anchor]
            self._count(size, depth, place)
            return value, written
        self._count(1, depth, place)
        if event.tag:
            raise InputError(place, f"the YAML tag `{event.tag}` is not read.", "Remove the tag.")
        written = ""
        if isinstance(event, yaml.ScalarEvent):
            written = event.value
            value = written if event.style else scalar(written)
        elif isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(place, depth + 1)
        else:
            value = self._list(place, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, written, self._values - before
        return value, written

    def _count(self, values: int, depth: int, place: Place) -> None:
        self._values += values
        if self._values > MOST_VALUES or depth > MOST_DEPTH:
            raise InputError(
                place,
                f"the file has over {MOST_VALUES:,} values or {MOST_DEPTH} levels of nesting.",
                "Flatten it, and use fewer aliases.",
            )

    def _list(self, place: Place, depth: int) -> Items:
        items = Items(place)
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            value, written = self._value(event, depth)
            items.append(value)
            items.places.append(self._place(event))
            items.written.append(written)
        return items

    def _mapping(self, place: Place, depth: int) -> Fields:
        fields, merged = Fields(place), []
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            where = self._place(event)
            key = self._value(event, depth)[1].strip()
            if not key:
                raise InputError(where, "this key is not a name.", "Write `name: value`.")
            if key in fields:
                raise InputError(
                    where,
                    f"`{key}` is given twice, here and on line {fields.at(key).line}.",
                    "Keep one of the two.",
                )
            value, written = self._value(next(self._events), depth)
            if key == "<<" and isinstance(value, Fields):
                merged.append(value)
            else:
                fields[key], fields.places[key], fields.written[key] = value, where, written
        for other in merged:
            for key in other:
                if key not in fields:
                    fields.take(key, other)
        return fields
