"""Writes, edits and reads workbooks as their users do: by the names in the header row."""

import html
import re
import zipfile

import openpyxl
import pandas as pd
from openpyxl.utils.escape import unescape

from flowledger.render.workbook import write_derivation
from flowledger.runs.calculation import calculate, plan_for

ERRORS = {"#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#N/A", "#NAME?"}


def record_of(study, methodology=None, amendments=(), **settings):
    amendments = [str(each) for each in amendments]
    return calculate(plan_for(study, methodology, amendments, overrides=list(settings.items())))


def written(record, path):
    write_derivation(record, path)
    return path


def formulas_in(path):
    """Each formula as the file holds it, with its stored result."""
    with zipfile.ZipFile(path) as archive:
        sheets = [archive.read(n).decode() for n in archive.namelist() if "worksheets/sheet" in n]
    found = [each for sheet in sheets for each in re.findall("<f>(.*?)</f>(.*?)</c>", sheet)]
    return [(html.unescape(formula), stored) for formula, stored in found]


def edited(path, name, *changes):
    """A copy with changes, each of a sheet, the rows that match, a column and a value."""
    book = openpyxl.load_workbook(path)
    for sheet, match, column, value in changes:
        headings = [cell.value for cell in book[sheet][1]]
        rows = [dict(zip(headings, row, strict=True)) for row in book[sheet].iter_rows(min_row=2)]
        cells = [r[column] for r in rows if all(r[h].value == v for h, v in match.items())]
        assert cells and all(cell.data_type != "f" for cell in cells), (match, column)
        for cell in cells:
            cell.value = value
    book.save(path.with_stem(name))
    return path.with_stem(name)


def setting(name, value, **match):
    return "Parameters", {"quantity": name, **match}, "value", value


class Calculated:
    """A workbook's values, with None for every blank."""

    def __init__(self, sheets):
        self.sheets = {
            name: [[_plain(value) for value in row] for row in rows]
            for name, rows in sheets.items()
        }
        self.verdict = self.sheets["Start"][2][0]

    def __getitem__(self, name):
        headings, *rows = self.sheets[name]
        assert len(set(headings)) == len(headings)
        return pd.DataFrame(rows, columns=headings, dtype=object)

    @property
    def ram(self):
        return self["CNECs"].set_index(["scenario", "cnec", "direction"])["ram"]

    def errors(self):
        return {value for rows in self.sheets.values() for row in rows for value in row} & ERRORS


def _plain(value):
    """openpyxl leaves the file format's `_x0041_` escapes in a text."""
    return (unescape(value) or None) if isinstance(value, str) else value


def differences(sheet, frame, tolerance=1e-9):
    """Every cell that is not what the frame has in its place."""
    assert len(sheet) == len(frame) > 0
    return [
        (column, row, ours, theirs)
        for column in frame.columns.drop("presolved", errors="ignore")
        for row, (ours, theirs) in enumerate(zip(sheet[column], frame[column], strict=True))
        if not _same(ours, theirs, tolerance)
    ]


def _same(ours, theirs, tolerance):
    if pd.isna(theirs) or theirs == "":
        return ours is None
    if isinstance(theirs, str) or isinstance(ours, str) or ours is None:
        return ours == theirs
    return abs(float(ours) - float(theirs)) <= max(tolerance, 1e-12 * abs(float(theirs)))
