"""The zip archive of XML parts that an xlsx or ods file is."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Callable
from typing import NoReturn
from xml.parsers import expat

from flowledger.errors import InputError, Place
from flowledger.tabular import limits

Attributes = dict[str, str]


class Archive:
    def __init__(self, data: bytes, label: str) -> None:
        self.label = label
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        parts = self._zip.infolist()
        limits.check(Place(label), len(parts), limits.ARCHIVE_PARTS, "files in the archive")
        limits.check_expanded(label, sum(part.file_size for part in parts))
        self._parts = {_plain(part.filename): part for part in parts}
        if len(self._parts) < len(parts):
            raise ValueError("two of its parts have the same name")
        for part in parts:
            self._check_size(part)

    def _check_size(self, part: zipfile.ZipInfo) -> None:
        """A part that is longer than it declares is cut off here, and so fails its checksum."""
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("it is packed by a method that spreadsheets do not use")
        with self._zip.open(part) as file:
            while file.read(2**20):
                pass

    def __contains__(self, name: str) -> bool:
        return _plain(name) in self._parts

    def parse(self, name: str, attach: Callable[[expat.XMLParserType], None]) -> None:
        """Stream a part through the handlers that `attach` sets."""
        if name not in self:
            raise ValueError(f"its part {name} is missing")
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        attach(parser)
        with self._zip.open(self._parts[_plain(name)]) as file:
            while block := file.read(2**20):
                parser.Parse(block)
        parser.Parse(b"", True)

    def elements(self, name: str) -> list[tuple[str, Attributes]]:
        """The elements of a small part, with no namespace prefixes; none if the part is absent."""
        found: list[tuple[str, Attributes]] = []

        def start(tag: str, attributes: Attributes) -> None:
            found.append((local(tag), {local(key): value for key, value in attributes.items()}))
            limits.check(Place(self.label), len(found), limits.PART_ELEMENTS, f"elements in {name}")

        if name in self:
            self.parse(name, lambda parser: setattr(parser, "StartElementHandler", start))
        return found

    def _refuse_doctype(self, *_: object) -> NoReturn:
        raise InputError(
            Place(self.label),
            "The workbook declares an XML document type or entities, which are not read.",
            "Save it again from a spreadsheet program.",
        )


def local(name: str) -> str:
    return name.rpartition(":")[2]


def _plain(name: str) -> str:
    return name.replace("\\", "/").lower()
