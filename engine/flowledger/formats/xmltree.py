"""XML as a small tree with exact line numbers. No DTD, no entity and no network is ever read."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import NoReturn

from flowledger.errors import InputError, Place, listing
from flowledger.formats import limits
from flowledger.formats.model import Interval
from flowledger.tabular.cells import quoted

_DECLARATION = re.compile(r"(\s*)<\?xml[^>]*\?>")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_DURATION = re.compile(r"P(?:([0-9]{1,4})D)?(?:T(?:([0-9]{1,4})H)?(?:([0-9]{1,6})M)?)?")
_FLAGS = {"true": True, "1": True, "false": False, "0": False}
_CHUNK = 2**16


class Node:
    """An element, without its namespace."""

    __slots__ = ("attributes", "children", "label", "line", "tag", "text")

    def __init__(self, tag: str, attributes: Mapping[str, str], label: str, line: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.label = label
        self.line = line
        self.text = ""
        self.children: list[Node] = []

    @property
    def place(self) -> Place:
        return Place(self.label, self.line)

    @property
    def value(self) -> str:
        """The older ENTSO-E documents put it in the attribute `v`, and the newer in the text."""
        return self.attributes.get("v", self.text).strip()

    def refuse(self, cause: str, remedy: str = "Correct the document.") -> InputError:
        return InputError(self.place, f"`{self.tag}` {cause}", remedy)

    def all(self, *path: str) -> list[Node]:
        found = [self]
        for tag in path:
            found = [child for node in found for child in node.children if child.tag == tag]
        return found

    def find(self, tag: str) -> Node | None:
        found = [child for child in self.children if child.tag == tag]
        if len(found) > 1:
            raise found[1].refuse(f"is given twice in one `{self.tag}`.", "Keep one.")
        return found[0] if found else None

    def one(self, tag: str) -> Node:
        if (found := self.find(tag)) is None:
            raise self.refuse(f"has no `{tag}`.", "Add it.")
        return found

    def get(self, tag: str) -> str:
        """The value of a child; blank if there is none."""
        return found.value if (found := self.find(tag)) else ""

    def filled(self) -> str:
        if not self.value:
            raise self.refuse("is empty.", "Fill it in.")
        return self.value

    def attribute(self, name: str) -> str:
        """As written, since the last character of a UCTE node code may be a space."""
        if not self.attributes.get(name, "").strip():
            raise self.refuse(f"has no attribute `{name}`.", "Add it.")
        return self.attributes[name]

    def number(self, attribute: str = "") -> float:
        text = self.attribute(attribute).strip() if attribute else self.value
        if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            remedy = "Write a number with a decimal point and no unit."
            raise self.refuse(f"holds {quoted(text)}, which is not a number.", remedy)
        return float(text)

    def flag(self) -> bool:
        return _FLAGS[self.choice(*_FLAGS)]

    def choice(self, *choices: str) -> str:
        for choice in choices:
            if choice.lower() == self.value.lower():
                return choice
        cause = f"holds {quoted(self.value)}, which is not known."
        raise self.refuse(cause, f"Use one of: {listing(choices, 20)}.")

    def interval(self) -> Interval:
        """Written as `start/end`, or as two children."""
        text = f"{self.get('start')}/{self.get('end')}" if self.children else self.value
        if (interval := _interval(text)) is None:
            remedy = (
                "Write its start and end with their offset: 2027-03-02T23:00Z/2027-03-03T23:00Z."
            )
            raise self.refuse(f"holds {quoted(text)}, which is not a time interval.", remedy)
        return interval

    def duration(self) -> timedelta:
        match = _DURATION.fullmatch(self.value)
        days, hours, minutes = map(int, match.groups("0")) if match else (0, 0, 0)
        if not days + hours + minutes:
            cause = f"holds {quoted(self.value)}, which is not a fixed length of time."
            raise self.refuse(cause, "Write it as PT15M or PT60M.")
        return timedelta(days=days, hours=hours, minutes=minutes)


@lru_cache(maxsize=4096)
def _interval(text: str) -> Interval | None:
    try:
        start, end = (datetime.fromisoformat(part.strip()) for part in text.split("/"))
        if start.tzinfo and end.tzinfo and start <= end:
            return Interval(start.astimezone(UTC), end.astimezone(UTC))
    except (ValueError, OverflowError):
        pass
    return None


def steps(
    whole: Interval, resolution: Node, positions: list[Node], until_next: bool
) -> list[Interval]:
    """The interval of each position, counted in UTC, so that a day may have 23 or 25 hours.

    With `until_next`, a point holds until the next one; otherwise for one step.
    """
    length, step = whole.end - whole.start, resolution.duration()
    # A calendar day is one step, also when the clocks change on it.
    if step == timedelta(days=1) and abs(length - step) <= timedelta(hours=1):
        step = length
    elif step.days and length % step:
        raise resolution.refuse(f"does not divide {whole} evenly.", "Give one period for each day.")
    count, numbers = math.ceil(length / step), dict[int, None]()
    for position in positions:
        number = position.number()
        if not number.is_integer() or not 1 <= number <= count:
            raise position.refuse(f"is {number:g}, and {whole} has the positions 1 to {count}.")
        if number in numbers:
            raise position.refuse(f"{number:g} is given twice in one period.", "Keep one.")
        numbers[int(number)] = None
    ordered = sorted(numbers)
    following = dict(zip(ordered, [*ordered[1:], count + 1], strict=False))
    return [
        Interval(
            whole.start + (number - 1) * step,
            whole.start + min((following[number] - 1 if until_next else number) * step, length),
        )
        for number in numbers
    ]


class _Builder:
    """lxml's parser target."""

    def __init__(self, label: str) -> None:
        self.line = 1
        self.top = Node("", {}, label, 1)
        self.open = [self.top]
        self._count = 0

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        node = Node(tag.rpartition("}")[2], attributes, self.top.label, self.line)
        self._count += 1
        if self._count > limits.ELEMENTS or len(self.open) > limits.DEPTH:
            limits.check(node.place, self._count, limits.ELEMENTS, "elements")
            limits.check(node.place, len(self.open), limits.DEPTH, "levels of nesting")
        self.open[-1].children.append(node)
        self.open.append(node)

    def data(self, text: str) -> None:
        node = self.open[-1]
        if not node.children and (node.text or not text.isspace()):
            node.text += text
            if len(node.text) > limits.TEXT_CHARACTERS:
                limits.check(
                    node.place, len(node.text), limits.TEXT_CHARACTERS, "characters in a value"
                )

    def end(self, tag: str) -> None:
        self.open.pop()

    def doctype(self, *_: object) -> NoReturn:
        cause = "the document declares a document type or entities, which are not read."
        raise InputError(Place(self.top.label, self.line), cause, "Remove the `<!DOCTYPE`.")

    def close(self) -> None:
        """The tree is in `top`."""


def parse_xml(text: str, label: str) -> Node:
    from lxml import etree

    # The text is decoded already, so what it declares about that no longer holds.
    if declared := _DECLARATION.match(text):
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    builder = _Builder(label)
    parser = etree.XMLParser(
        target=builder, encoding="utf-8", resolve_entities=False, load_dtd=False, no_network=True
    )
    try:
        # Fed line by line, since libxml2's own count is not exact past line 65,535.
        parser.feed(b"    ")
        for builder.line, line in enumerate(io.StringIO(text, newline=None), start=1):
            for at in range(0, len(line), _CHUNK):
                parser.feed(line[at : at + _CHUNK].encode())
        parser.close()
    except etree.XMLSyntaxError as error:
        reason = re.sub(r",? line \d+.*", "", " ".join(str(error.msg).split()))
        raise InputError(
            Place(label, builder.line),
            f"the file is not well-formed XML: {reason}.",
            "It may be cut short. Correct it, or get it again.",
        ) from None
    if len(builder.open) > 1 or not builder.top.children:
        raise InputError(Place(label, builder.line), "the XML is cut short.", "Get the file again.")
    root = builder.top.children[0]
    _restore_ampersands(root, text)
    return root


def _restore_ampersands(root: Node, text: str) -> None:
    """With entities off, libxml2 leaves the `&` of an attribute as `&#38;`."""
    waiting = [root] if "&" in text else []
    while waiting:
        node = waiting.pop()
        node.attributes = {k: v.replace("&#38;", "&") for k, v in node.attributes.items()}
        waiting += node.children
