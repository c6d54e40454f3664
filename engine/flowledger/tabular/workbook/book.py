"""Opens a workbook with calamine, once its surveys show that this is safe."""

from __future__ import annotations

import io
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from xml.parsers.expat import ExpatError

from python_calamine import (
    CalamineError,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from flowledger.errors import InputError, Place
from flowledger.tabular import files
from flowledger.tabular.cells import Cell, to_cell
from flowledger.tabular.workbook import compound, ods, xls, xlsx
from flowledger.tabular.workbook.archive import Archive
from flowledger.tabular.workbook.survey import Survey

_DAMAGE = (
    *(CalamineError, ExpatError, zipfile.BadZipFile, zlib.error, struct.error),
    *(ValueError, LookupError, EOFError, OSError, OverflowError, RuntimeError),
)


@dataclass(frozen=True)
class Grid:
    """A sheet's rectangle from A1, with faults in place of the blanks that calamine gives."""

    rows: list[list[Cell]]
    survey: Survey


class Book:
    def __init__(self, data: bytes, label: str) -> None:
        self._label = label
        with _refusing_damage(label):
            is_xls = data.startswith(compound.MAGIC)
            self._survey = self._survey_xls(data) if is_xls else self._survey_archive(data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def grid(self, sheet: str) -> Grid:
        with _refusing_damage(self._label):
            survey = self._survey(sheet)
            values = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        width = max(survey.width, len(values[0]) if values else 0)
        rows = [[to_cell(value) for value in row] + [""] * (width - len(row)) for row in values]
        rows += [[""] * width for _ in range(survey.height - len(rows))]
        for (row, column), fault in survey.faults.items():
            rows[row][column] = fault
        return Grid(rows, survey)

    def _survey_archive(self, data: bytes) -> Callable[[str], Survey]:
        archive = Archive(data, self._label)
        if xlsx.WORKBOOK in archive:
            return xlsx.Xlsx(archive).survey
        if ods.CONTENT in archive:
            return ods.survey_ods(archive).__getitem__
        kind = "an xlsb workbook" if "xl/workbook.bin" in archive else "a zip archive"
        raise _other_format(self._label, kind)

    def _survey_xls(self, data: bytes) -> Callable[[str], Survey]:
        container = compound.CompoundFile(data)
        if "EncryptedPackage" in container:
            raise xls.Encrypted
        if "Workbook" not in container:
            raise _other_format(self._label, "an Office file, but no workbook of Excel 97 or later")
        surveys = xls.survey_xls(container.stream("Workbook"), self._label)
        return lambda sheet: surveys[self._book.sheet_names.index(sheet)]


def _other_format(label: str, kind: str) -> InputError:
    return InputError(
        Place(label), f"This is {kind}.", "Save or extract the table as CSV, xlsx, ods or Parquet."
    )


@contextmanager
def _refusing_damage(label: str) -> Iterator[None]:
    try:
        yield
    except (PasswordError, xls.Encrypted):
        raise InputError(
            Place(label), "The workbook is protected by a password.", "Save a copy without it."
        ) from None
    except BaseException as error:
        # A panic in calamine is no `Exception`, and its class cannot be imported.
        if isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException":
            raise files.damaged(label, "a workbook", error) from None
        raise
