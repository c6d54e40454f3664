"""Surveys the sheets of an xlsx workbook."""

from __future__ import annotations

import posixpath
import re
from functools import cache
from xml.parsers.expat import XMLParserType

from flowledger.errors import Place
from flowledger.tabular import limits
from flowledger.tabular.workbook.archive import Archive, Attributes, local
from flowledger.tabular.workbook.survey import (
    BUILT_IN_FORMATS,
    NOT_COMPUTED,
    Survey,
    telling_format,
)

WORKBOOK = "xl/workbook.xml"
_STRINGS = "xl/sharedStrings.xml"


class Xlsx:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        book = archive.elements(WORKBOOK)
        links = archive.elements("xl/_rels/workbook.xml.rels")
        targets = {link["Id"]: link["Target"] for tag, link in links if tag == "Relationship"}
        self._paths = {
            sheet["name"]: _path(targets[sheet["id"]])
            for tag, sheet in book
            if tag == "sheet" and sheet.get("id")
        }
        # Libraries that cannot compute store 0 for every formula, and ask for a recalculation.
        self.uncomputed = any(
            tag == "calcPr" and settings.get("fullCalcOnLoad") in ("1", "true")
            for tag, settings in book
        )
        self.formats = _style_formats(archive)
        self.lengths = _string_lengths(archive) if _STRINGS in archive else []

    def survey(self, sheet: str) -> Survey:
        survey = Survey(self._archive.label)
        self._archive.parse(self._paths[sheet], _Walk(self, survey).attach)
        return survey


def _path(target: str) -> str:
    return posixpath.normpath(target.lstrip("/") if "xl/" in target[:4] else f"xl/{target}")


def _style_formats(archive: Archive) -> dict[str, str]:
    """The telling format of each cell style that has one."""
    codes, styles, section = dict(BUILT_IN_FORMATS), [], ""
    for tag, attributes in archive.elements("xl/styles.xml"):
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            codes[int(attributes["numFmtId"])] = telling_format(attributes.get("formatCode", ""))
        elif (section, tag) == ("cellXfs", "xf"):
            styles.append(int(attributes.get("numFmtId", 0)))
    return {str(at): codes[code] for at, code in enumerate(styles) if codes.get(code)}


def _string_lengths(archive: Archive) -> list[int]:
    lengths: list[int] = []

    def start(tag: str, attributes: Attributes) -> None:
        if local(tag) == "si":
            lengths.append(0)
        count = max(len(lengths), int(attributes.get("uniqueCount", 0)))
        if count > limits.SHEET_CELLS:
            limits.check(Place(archive.label), count, limits.SHEET_CELLS, "different texts")

    def text(data: str) -> None:
        if lengths:
            lengths[-1] += len(data)

    def attach(parser: XMLParserType) -> None:
        parser.StartElementHandler, parser.CharacterDataHandler = start, text

    archive.parse(_STRINGS, attach)
    return lengths


class _Walk:
    """Runs once for each XML element, so a cell is followed to its end only where that tells."""

    def __init__(self, book: Xlsx, survey: Survey) -> None:
        self.book, self.survey = book, survey
        self.row = self.column = -1
        self.cell: Attributes = {}
        self.formula = False
        self.value: list[str] | None = None

    def attach(self, parser: XMLParserType) -> None:
        self.parser = parser
        parser.StartElementHandler = self.start

    def start(self, tag: str, attributes: Attributes) -> None:
        if ":" in tag:
            tag = local(tag)
        if tag == "c":
            self.cell, self.formula, self.value = attributes, False, None
            if "r" in attributes:
                self.row, self.column = _position(attributes["r"])
            else:
                self.column += 1
        elif tag in ("v", "is", "f"):
            self.content(tag)
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.survey.merges.append(_position(first) + _position(last or first))

    def content(self, tag: str) -> None:
        if self.row < 0 or self.column < 0:
            return
        self.survey.reach(self.row, self.column)
        if shown := self.book.formats.get(self.cell.get("s", "0")):
            self.survey.formats[self.column, shown].append(self.row)
        self.formula |= tag == "f"
        if self.formula or self.cell.get("t") in ("e", "s"):
            self.parser.EndElementHandler = self.end
            if tag != "f":
                self.value = []
                self.parser.CharacterDataHandler = self.value.append

    def end(self, tag: str) -> None:
        self.parser.CharacterDataHandler = None
        if local(tag) != "c":
            return
        self.parser.EndElementHandler = None
        kind, value = self.cell.get("t"), "".join(self.value or ()).strip()
        has_value = value or (self.value is not None and kind in ("str", "inlineStr"))
        if kind == "e" and value:
            self.survey.add_error(self.row, self.column, value)
        elif self.formula and (not has_value or (value == "0" and self.book.uncomputed)):
            self.survey.add_fault(self.row, self.column, NOT_COMPUTED)
        elif kind == "s" and value:
            self.survey.add_text(self.book.lengths[int(value)])


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column(letters)


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"`{letters}` is not the name of a column")
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
