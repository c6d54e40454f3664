"""A worksheet that is written row by row, in the workbook's styles, and never cut short."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from flowledger.errors import InputError
from flowledger.render.workbook.cells import FIXED, FORMULA, INPUT
from flowledger.rules.expression import Type
from flowledger.rules.path import is_blank

MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 1_048_576, 16_384, 32_767
ENGINE, NOTE, PROSE = "engine", "note", "prose"
SMALLER = "Run the study with fewer scenarios or CNECs, and make a workbook of each run."

_STYLES: dict[str, dict[str, Any]] = {
    INPUT: {"font_color": "#0B3FBF", "bg_color": "#FFF8DC", "border": 1, "border_color": "#E4DBB5"},
    FORMULA: {},
    FIXED: {"font_color": "#404040", "bg_color": "#F2F2F2"},
    ENGINE: {"font_color": "#1E5C34", "bg_color": "#E6F2E8"},
    NOTE: {"font_color": "#595959", "indent": 1},
    PROSE: {"text_wrap": True, "valign": "top"},
}
_HEADING = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3552"}
_INPUT_HEADING = {"bold": True, "font_color": "#000000", "bg_color": "#F2D16B"}
_WRONG = {"font_color": "#9C0006", "bg_color": "#FFC7CE"}
_TEXT = Type("text")


class _Exact(float):
    """XlsxWriter formats a number to 16 digits. Some need 17 to read back the same."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


class Sheet:
    """Rows and columns count from 0. A row can be written only until the next one is begun."""

    def __init__(self, book: Any, name: str) -> None:
        self.name = name
        self.raw = book.add_worksheet(name)
        self._book = book
        self._formats: dict[str, Any] = {}

    def style(self, role: str, type_: Type = _TEXT, **more: Any) -> Any:
        fields = dict(_STYLES[role])
        if type_.kind == "number" and role != INPUT:
            fields["num_format"] = "0.000" if type_.unit else "0.00000"
        elif type_.kind == "flag":  # LibreOffice would show some as 1 and 0
            fields |= {"num_format": '"TRUE";"TRUE";"FALSE"', "align": "center"}
        elif type_.kind == "text" and role == INPUT:
            fields["num_format"] = "@"
        return self._format(fields | more)

    def _format(self, fields: Mapping[str, Any]) -> Any:
        if (key := repr(fields)) not in self._formats:
            self._formats[key] = self._book.add_format(fields)
        return self._formats[key]

    def heading(self, row: int, column: int, text: str, role: str = "", **layout: Any) -> None:
        fields = _INPUT_HEADING if role == INPUT else _HEADING
        self.text(row, column, text, self._format(fields | layout))

    def headings(
        self, widths: Mapping[str, float], frozen: int, layouts: Mapping[str, Any] | None = None
    ) -> None:
        for column, (text, width) in enumerate(widths.items()):
            self.raw.set_column(column, column, width)
            self.heading(0, column, text, **(layouts or {}).get(text, {}))
        self.raw.freeze_panes(1, frozen)

    def text(self, row: int, column: int, text: str, style: Any = None) -> None:
        if not text:
            self._check(self.raw.write_blank(row, column, None, style), row)
        else:
            self._check(self.raw.write_string(row, column, text, style), row)

    def value(self, row: int, column: int, value: Any, kind: str, style: Any) -> None:
        if kind == "text" or is_blank(value):
            self.text(row, column, value if kind == "text" else "", style)
        elif kind == "flag":
            self._check(self.raw.write_boolean(row, column, bool(value), style), row)
        else:
            self._check(self.raw.write_number(row, column, _Exact(value), style), row)

    def formula(self, row: int, column: int, text: str, style: Any = None) -> None:
        """With no stored result: a program that does not calculate shows nothing."""
        self._check(self.raw.write_formula(row, column, text, style, ""), row)

    def mark_wrong(self, cells: str, condition: str) -> None:
        rule = {"type": "formula", "criteria": condition, "format": self._format(_WRONG)}
        self.raw.conditional_format(cells, rule)

    def _check(self, status: int, row: int) -> None:
        """XlsxWriter drops or shortens what does not fit, and says so only by its status."""
        if status == -1:
            cause = f"a sheet holds {MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns, and no more."
            raise InputError(f"sheet {self.name}", cause, SMALLER)
        if status:
            cause = f"a text is longer than the {MOST_CHARACTERS:,} characters that a cell holds."
            raise InputError(f"sheet {self.name}, row {row + 1}", cause, "Shorten it.")
