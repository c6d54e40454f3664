"""JSON whose objects know their line, with typed access that refuses what does not fit."""

from __future__ import annotations

import bisect
import itertools
import json
import json.decoder
import json.scanner
import math
import re
from collections.abc import Callable
from typing import Any

from flowledger.errors import InputError, Place
from flowledger.formats import limits

_HALF_CHARACTER = re.compile("[\ud800-\udfff]")
_WORDS = {str: "text", bool: "true or false", list: "a list", float: "a number"}


class Entry:
    """A JSON object. `null` counts as absent."""

    def __init__(self, pairs: list[tuple[str, Any]], place: Place) -> None:
        self.place = place
        self.fields = {key: value for key, value in pairs if value is not None}
        keys = sorted(key for key, _ in pairs)
        for key, following in itertools.pairwise(keys):
            if key == following:
                raise self.refuse(f"`{key}` is given twice in one object.", "Keep one.")

    def refuse(self, cause: str, remedy: str = "Correct the document.") -> InputError:
        return InputError(self.place, cause, remedy)

    def _typed(self, key: str, kind: type, absent: Any) -> Any:
        if key in self.fields and not isinstance(self.fields[key], kind):
            raise self.refuse(f"`{key}` must be {_WORDS[kind]}.")
        return self.fields.get(key, absent)

    def text(self, key: str) -> str:
        return self._plain(key, self._typed(key, str, ""))

    def _plain(self, key: str, text: str) -> str:
        if _HALF_CHARACTER.search(text):
            raise self.refuse(f"`{key}` holds an escape that stands for no character.")
        return text.strip()

    def filled(self, key: str) -> str:
        if not self.text(key):
            raise self.refuse(f"the object has no `{key}`.", "Add it.")
        return self.text(key)

    def flag(self, key: str) -> bool:
        return bool(self._typed(key, bool, False))

    def number(self, key: str) -> float | None:
        number: float | None = self._typed(key, float, None)
        if number is not None and not math.isfinite(number):
            raise self.refuse(f"`{key}` must be a finite number.")
        return number

    def _items(self, key: str, fits: Callable[[Any], bool], what: str) -> list[Any]:
        items: list[Any] = self._typed(key, list, [])
        if not all(map(fits, items)):
            raise self.refuse(f"`{key}` must be a list of {what}.")
        return items

    def entry(self, key: str) -> Entry | None:
        if not isinstance(found := self.fields.get(key), Entry | None):
            raise self.refuse(f"`{key}` must be an object.")
        return found

    def entries(self, *keys: str) -> list[Entry]:
        """The objects of all these lists."""
        lists = (self._items(key, lambda item: isinstance(item, Entry), "objects") for key in keys)
        return [entry for items in lists for entry in items]

    def texts(self, key: str) -> list[str]:
        return [
            self._plain(key, t) for t in self._items(key, lambda i: isinstance(i, str), "texts")
        ]

    def numbers(self, key: str) -> list[float]:
        """NaN for one that is not given."""
        items = self._items(key, lambda i: isinstance(i, float) or i in (None, "NaN"), "numbers")
        return [i if isinstance(i, float) and math.isfinite(i) else math.nan for i in items]


def parse_json(text: str, label: str) -> Entry:
    """The standard library's scanner, with a hook that notes where each object starts."""
    breaks = [match.start() for match in re.finditer(r"\r\n?|\n", text)]
    depth = count = 0

    def nested(parse: Callable[..., Any], is_object: bool) -> Callable[..., Any]:
        def parse_nested(at: tuple[str, int], *rest: Any) -> tuple[Any, int]:
            nonlocal depth, count
            place = Place(label, bisect.bisect_left(breaks, at[1]) + 1)
            depth, count = depth + 1, count + 1
            limits.check(place, depth, limits.DEPTH, "levels of nesting")
            limits.check(place, count, limits.ELEMENTS, "objects and lists")
            found, end = parse(at, *rest)
            depth -= 1
            return Entry(found, place) if is_object else found, end

        return parse_nested

    decoder: Any = json.JSONDecoder(object_pairs_hook=list, parse_int=float)
    decoder.parse_object = nested(decoder.parse_object, is_object=True)
    decoder.parse_array = nested(decoder.parse_array, is_object=False)
    decoder.scan_once = json.scanner.py_make_scanner(decoder)  # type: ignore[attr-defined]
    try:
        root: Entry = decoder.decode(text)
    except json.JSONDecodeError as error:
        cause = f"the file is not valid JSON: {error.msg.lower()}."
        remedy = "It may be cut short. Correct it, or get it again."
        raise InputError(Place(label, error.lineno), cause, remedy) from None
    return root
