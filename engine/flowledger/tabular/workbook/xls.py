"""Surveys the sheets of an xls workbook, from its records ([MS-XLS])."""

from __future__ import annotations

import struct
from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate

from flowledger.errors import Place
from flowledger.tabular import limits
from flowledger.tabular.cells import Fault
from flowledger.tabular.workbook.survey import (
    BUILT_IN_FORMATS,
    Survey,
    telling_format,
)

_BOF, _EOF, _BOUND_SHEET, _FORMAT, _XF, _SST = 0x809, 0x0A, 0x85, 0x41E, 0xE0, 0xFC
_FORMULA, _BOOL_ERR, _MUL_RK, _DIMENSIONS, _MERGE_CELLS = 0x06, 0x205, 0xBD, 0x200, 0xE5
_NUMBER, _RK, _LABEL, _LABEL_SST, _RICH_LABEL, _FILE_PASS = 0x203, 0x27E, 0x204, 0xFD, 0xD6, 0x2F
_CONTINUE = 0x3C
_CELLS = (_FORMULA, _BOOL_ERR, _NUMBER, _RK, _LABEL, _LABEL_SST, _RICH_LABEL)
_BIFF8 = b"\x00\x06"
_COLUMNS, _ROWS = 256, 65_536
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
# A formula's result that is no number has a tag in its first byte, and ends like this.
_TAGGED, _ERROR_TAG, _EMPTY_TAG = b"\xff\xff", 2, 3
_NO_RESULT = Fault(
    "The cell has a formula whose result is blank or was never computed.",
    "Open the workbook in a spreadsheet program and save it as xlsx, or type the value.",
)


class Encrypted(Exception):
    pass


def survey_xls(stream: bytes, label: str) -> list[Survey]:
    """In the order of the sheets."""
    if stream[4:6] != _BIFF8:
        raise ValueError("its format is older than Excel 97")
    codes, styles, starts = dict(BUILT_IN_FORMATS), [], []
    strings: list[bytes] = []
    previous = 0
    for kind, body in _records(stream, 0):
        kind = previous = _SST if (previous, kind) == (_SST, _CONTINUE) else kind
        if kind == _FILE_PASS:
            raise Encrypted
        if kind == _BOUND_SHEET:
            starts.append(struct.unpack_from("<I", body)[0])
        elif kind == _XF:
            styles.append(struct.unpack_from("<H", body, 2)[0])
        elif kind == _FORMAT:
            number, _, wide = struct.unpack_from("<HHB", body)
            code = body[5:].decode("utf-16-le" if wide & 1 else "latin-1", "replace")
            codes[number] = telling_format(code)
        elif kind == _SST:
            strings.append(body)
    limits.check(Place(label), len(starts), limits.ARCHIVE_PARTS, "sheets")
    formats = {at: codes[code] for at, code in enumerate(styles) if codes.get(code)}
    lengths = _string_lengths(strings) if strings else []
    surveys = [_survey(stream, start, formats, lengths, label) for start in starts]
    # calamine loads all the sheets of an xls file at once.
    cells = sum(survey.height * survey.width for survey in surveys)
    limits.check(Place(label), cells, limits.SHEET_CELLS, "cells in its sheets")
    limits.check_expanded(label, sum(survey.characters for survey in surveys))
    return surveys


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while True:
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == _EOF:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _string_lengths(records: list[bytes]) -> list[int]:
    """Of the shared texts. One that runs into the next record states its width there again."""
    data, ends = b"".join(records), list(accumulate(map(len, records)))
    at, lengths = 8, []
    while at < len(data):
        left, flags = struct.unpack_from("<HB", data, at)
        lengths.append(left)
        at, trailer = at + 3, 0
        for flag, field, unit in ((8, "<H", 4), (4, "<I", 1)):
            if flags & flag:
                trailer += unit * struct.unpack_from(field, data, at)[0]
                at += struct.calcsize(field)
        while left:
            width = 1 + (flags & 1)
            taken = min(left, (ends[bisect_left(ends, at)] - at) // width)
            at, left = at + taken * width, left - taken
            if left:
                at, flags = at + 1, data[at]
        at += trailer
    if struct.unpack_from("<I", data, 4)[0] > len(data):
        raise ValueError("it has fewer texts than it says")
    return lengths


def _survey(
    stream: bytes, start: int, formats: dict[int, str], lengths: list[int], label: str
) -> Survey:
    survey = Survey(label)
    if struct.unpack_from("<H", stream, start)[0] != _BOF:
        raise ValueError("a sheet is not where it is said to be")
    for kind, body in _records(stream, start):
        for row, column, style in _cells(kind, body):
            survey.reach(row, column)
            if style in formats:
                survey.formats[column, formats[style]].append(row)
            _note_fault(survey, row, column, kind, body)
        if kind == _LABEL_SST:
            survey.add_text(lengths[struct.unpack_from("<I", body, 6)[0]])
        elif kind == _MERGE_CELLS:
            spans = struct.iter_unpack("<4H", body[2:])
            survey.merges += [(top, left, bottom, right) for top, bottom, left, right in spans]
        elif kind == _DIMENSIONS:
            top, bottom, left, right = struct.unpack_from("<2I2H", body)
            if not (top <= bottom <= _ROWS and left <= right <= _COLUMNS + 1):
                raise ValueError("a sheet states a size that the format does not allow")
    return survey


def _cells(kind: int, body: bytes) -> list[tuple[int, int, int]]:
    """The row, column and style of each cell of a record."""
    if kind not in _CELLS and kind != _MUL_RK:
        return []
    row, column, style = struct.unpack_from("<3H", body)
    if kind != _MUL_RK:
        return [(row, column, style)]
    numbers = struct.iter_unpack("<HI", body[4:-2])
    return [(row, at, style) for at, (style, _) in enumerate(numbers, column)]


def _note_fault(survey: Survey, row: int, column: int, kind: int, body: bytes) -> None:
    if kind == _BOOL_ERR and body[7]:
        survey.add_error(row, column, _ERRORS.get(body[6], "#N/A"))
    elif kind == _FORMULA and body[12:14] == _TAGGED:
        if body[6] == _ERROR_TAG:
            survey.add_error(row, column, _ERRORS.get(body[8], "#N/A"))
        elif body[6] == _EMPTY_TAG:
            # Libraries that cannot compute store this too, and nothing tells the two apart.
            survey.add_fault(row, column, _NO_RESULT)
