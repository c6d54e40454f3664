"""Surveys the sheets of an OpenDocument workbook."""

from __future__ import annotations

import re
from itertools import product
from xml.parsers.expat import XMLParserType

from flowledger.errors import Place
from flowledger.tabular import limits
from flowledger.tabular.cells import Fault, spreadsheet_error
from flowledger.tabular.workbook.archive import Archive, Attributes
from flowledger.tabular.workbook.survey import NOT_COMPUTED, PERCENT, Survey

CONTENT = "content.xml"
_CELLS = ("table:table-cell", "table:covered-table-cell")
_VALUES = frozenset(f"office:{kind}value" for kind in ("", "string-", "date-", "time-", "boolean-"))
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")
_UNTYPED = Fault(
    "The cell shows something, but the file stores no value for it.",
    "Open the workbook in a spreadsheet program and save it again.",
)


def survey_ods(archive: Archive) -> dict[str, Survey]:
    walk = _Walk(archive.label)
    archive.parse(CONTENT, walk.attach)
    return walk.surveys


class _Walk:
    """Equal rows and cells are stored once, with a count."""

    def __init__(self, label: str) -> None:
        self.label = label
        self.surveys: dict[str, Survey] = {}
        self.survey = Survey(label)
        self.rows = self.columns = range(0)
        self.cell: Attributes = {}
        self.shown: list[str] = []
        self.in_comment = self.has_paragraph = False
        self.characters = 0

    def attach(self, parser: XMLParserType) -> None:
        parser.StartElementHandler = self.start
        parser.EndElementHandler = self.end
        parser.CharacterDataHandler = self.text

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in _CELLS:
            self.columns = _next(self.columns, attributes.get("table:number-columns-repeated"))
            self.cell, self.shown, self.has_paragraph = attributes, [], False
        elif tag == "text:p":
            self.has_paragraph |= not self.in_comment
        elif tag == "table:table-row":
            self.rows = _next(self.rows, attributes.get("table:number-rows-repeated"))
            self.columns = range(0)
        elif tag == "table:table":
            self.survey, self.rows = Survey(self.label), range(0)
            self.surveys[attributes.get("table:name", "")] = self.survey
        elif tag == "text:s":
            self.add_text(max(int(attributes.get("text:c", 1)), 1))
        elif tag == "office:annotation":
            self.in_comment = True

    def text(self, data: str) -> None:
        if not self.in_comment:
            self.shown.append(data)

    def end(self, tag: str) -> None:
        if tag in _CELLS:
            self.end_cell("".join(self.shown).strip())
        elif tag == "office:annotation":
            self.in_comment = False
        elif tag == "table:table":
            # calamine loads all the sheets of an ods file at once.
            cells = sum(survey.height * survey.width for survey in self.surveys.values())
            limits.check(Place(self.label), cells, limits.SHEET_CELLS, "cells in its sheets")

    def add_text(self, characters: int) -> None:
        self.characters += characters * len(self.rows) * len(self.columns)
        if self.characters > limits.EXPANDED_BYTES:
            limits.check_expanded(self.label, self.characters)

    def end_cell(self, shown: str) -> None:
        cell, survey = self.cell, self.survey
        kind = cell.get("office:value-type")
        has_value = kind == "string" or not _VALUES.isdisjoint(cell)
        if not (has_value or shown or "table:formula" in cell):
            return
        survey.reach(self.rows[-1], self.columns[-1])
        self.add_text(len(shown) + sum(map(len, cell.values())))
        if fault := self.fault(shown, has_value):
            survey.faults.update(dict.fromkeys(product(self.rows, self.columns), fault))
        elif kind == "percentage" or (kind == "float" and re.fullmatch("0[0-9]{1,31}", shown)):
            code = PERCENT if kind == "percentage" else "0" * len(shown)
            for column in self.columns:
                survey.formats[column, code].extend(self.rows)
        height = int(cell.get("table:number-rows-spanned", 1))
        width = int(cell.get("table:number-columns-spanned", 1))
        if height > 1 or width > 1:
            row, column = self.rows[0], self.columns[0]
            survey.merges.append((row, column, row + height - 1, column + width - 1))

    def fault(self, shown: str, has_value: bool) -> Fault | None:
        if "table:formula" not in self.cell:
            return None if has_value else _UNTYPED
        # LibreOffice stores an error as a formula whose value is 0 or "", showing the error.
        if self.cell.get("calcext:value-type") == "error" or _ERROR.fullmatch(shown):
            return spreadsheet_error(shown)
        # A formula that gives "" has no value either, but it has an empty paragraph.
        return None if has_value or (self.has_paragraph and not shown) else NOT_COMPUTED


def _next(previous: range, repeats: str | None) -> range:
    count = int(repeats or 1)
    if not 1 <= count <= limits.SHEET_CELLS:
        raise ValueError(f"a row or cell is repeated {count} times")
    return range(previous.stop, previous.stop + count)
