"""The first sheet: which run this is, how many rows agree, and how to use the workbook."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from flowledger.errors import listing
from flowledger.render.workbook.cells import FIXED, FORMULA, INPUT
from flowledger.render.workbook.results import ResultSheet
from flowledger.render.workbook.sheet import ENGINE, PROSE, Sheet
from flowledger.rules.expression import Type
from flowledger.runs.record import Record
from flowledger.study.inputs import FALLBACK

NAME = "Start"
_VERDICT, _TOLERANCE, _COUNTS = 2, 3, 5  # rows
TOLERANCE = f"{NAME}!$B${_TOLERANCE + 1}"
_DEFAULT_TOLERANCE = 1e-6
_HEADINGS = ("sheet", "rows", "agree", "do not agree", "largest difference")

_STEPS = (
    "Enable editing if asked. The file stores no result: your program calculates every one.",
    "Change a yellow cell, and the results move, unless a floor or a cap of the rules holds them.",
    "A CNEC's own inputs are in its row, right of the results. Their origins end the row.",
    "Parameters and Inputs hold the other given values. With no scenario, a value serves all.",
    "Steps holds the rules that belong to no single result row.",
    "Articles gives each quantity's formula, article, amendment and readings.",
)
_COLOURS = {
    INPUT: "An input, a parameter, or the output of a procedure such as a load flow. Change it.",
    FORMULA: "A rule of the methodology, as a formula.",
    FIXED: "The study's structure, or a setting that only a new run can change.",
    ENGINE: "The value in the run's result file. No rule reads it.",
}
_ERRORS = {
    "#REF!": "Your change needs a value that this run never computed. Run the study with it.",
    "#VALUE!": "A needed value is empty, out of range, or not one of its choices.",
    "#DIV/0!, #NUM!": "A division by zero, or the root of a negative number.",
}
_LIMITS = (
    "Load flows, PTDFs, the steps of ATCs and other procedures are values, and follow no change.",
    "The legal checks and the presolve are not repeated here.",
)


class StartSheet:
    def __init__(self, book: Any) -> None:
        self._sheet = Sheet(book, NAME)
        self._row = 0

    def write(self, record: Record, results: Sequence[ResultSheet]) -> None:
        sheet = self._sheet
        sheet.raw.hide_gridlines(2)
        sheet.raw.set_column(0, 4, 21)
        title = sheet.style(FORMULA, bold=True, font_size=16)
        sheet.text(0, 0, "Derivation of the results, as live formulas", title)
        self._agreement([each for each in results if each.compared])
        self._section("The run")
        for label, text in _about(record):
            self._line(label, text)
        self._section("How to use it")
        for number, text in enumerate(_STEPS, start=1):
            self._line("", f"{number}. {text}")
        self._section("Colours")
        for role, text in _COLOURS.items():
            self._line(role, text, sheet.style(role))
        self._section("Errors")
        for error, text in _ERRORS.items():
            self._line(f"Shows {error}", text)
        self._section("What it leaves out")
        for text in _LIMITS:
            self._line("", text)

    def _agreement(self, results: Sequence[ResultSheet]) -> None:
        sheet, last = self._sheet, _COUNTS + 1 + max(len(results), 1)
        rows, agree = (f"SUM({column}{_COUNTS + 2}:{column}{last})" for column in "BC")
        verdict = f'={agree}&" of "&{rows}&" rows agree with the engine"'
        sheet.formula(_VERDICT, 0, verdict, sheet.style(FORMULA, bold=True, font_size=13))
        sheet.mark_wrong(f"A{_VERDICT + 1}:E{_VERDICT + 1}", f"=SUM($D${_COUNTS + 2}:$D${last})>0")
        sheet.text(_TOLERANCE, 0, "Tolerance")
        style = sheet.style(INPUT, Type(), num_format="0.000000###")
        sheet.value(_TOLERANCE, 1, _DEFAULT_TOLERANCE, "number", style)
        for column, heading in enumerate(_HEADINGS):
            sheet.heading(_COUNTS, column, heading, align="right" if column else "left")
        for row, each in enumerate(results, start=_COUNTS + 1):
            sheet.raw.write_url(row, 0, f"internal:{each.sheet.name}!A1", None, each.sheet.name)
            sheet.value(row, 1, each.count, "number", None)
            sheet.formula(row, 2, f"=COUNTIF({each.agreements},TRUE)")
            sheet.formula(row, 3, f"=B{row + 1}-C{row + 1}")
            largest = f"=MAX(MAX({each.differences}),-MIN({each.differences}))"
            sheet.formula(row, 4, largest, sheet.style(FORMULA, num_format="0.000000"))
        self._row = last

    def _section(self, title: str) -> None:
        self._sheet.text(self._row + 1, 0, title, self._sheet.style(FORMULA, bold=True))
        self._row += 2

    def _line(self, label: str, text: str, style: Any = None) -> None:
        if label:
            self._sheet.text(self._row, 0, label, style or self._sheet.style(PROSE))
        self._sheet.text(self._row, int(bool(label)), text)
        self._row += 1


def _about(record: Record) -> Iterator[tuple[str, str]]:
    about, rules = record.about, record.rules
    yield "Study", "{name} ({timeframe}, {period})".format(**about["study"])
    yield "Methodology", rules.label
    for amendment in rules.amendments:
        yield "Amendment", amendment.label
    yield "Results", record.process.entry.title
    if FALLBACK in about:
        yield "Fallback", f"This is no calculation. Reason: {about[FALLBACK]['reason']}."
    yield "Scenarios", str(len(record.traces))
    if failed := [f"{s['id']} ({s[FALLBACK]})" for s in about["scenarios"] if FALLBACK in s]:
        yield "With a fallback", listing(failed, 12)
        yield "", "What they carry over from other scenarios is a value, and does not follow those."
    yield "Calculated by", "{name} {version}".format(**about["product"])
