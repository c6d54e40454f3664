"""Turns the bytes of a text file into text, without guessing where a guess could change a name."""

from __future__ import annotations

import codecs
import re

from flowledger.errors import InputError, Place

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Without a mark, the zero bytes among the first eight give a wide encoding away.
_ZEROS = {
    "x000x000": "utf-32-le",
    "000x000x": "utf-32-be",
    "x0x0x0x0": "utf-16-le",
    "0x0x0x0x": "utf-16-be",
}
# Python's codecs include some that are no character set, such as `unicode_escape`.
_CHARACTER_SETS = re.compile(
    r"utf-(8|16|32).*|ascii|cp\d+|iso8859-\d+|mac-.+|koi8-.|gb.+|big5.*|euc_.+|shift_jis.*"
)
_WINDOWS_PAGES = ("cp1252", "cp1250")
_CONTROLS = bytes(sorted(set(range(32)) - set(b"\t\n\r")))
_ACCENTED = re.compile(r"[^\x00-\x7f]+")
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\x88][\x80-\xbf]")
_INSIDE_WORDS = "’‘´–—·°…\xa0\xad"
_SAVE_AS_UTF8 = "Save the file as UTF-8. For a table, you can instead name its encoding"


def decode_text(data: bytes, label: str, encoding: str | None = None) -> str:
    """The text of a file, with its line ends as they are. A byte-order mark beats `encoding`."""
    named = _character_set(encoding, label) if encoding is not None else None
    for mark, marked in _MARKS:
        if data.startswith(mark):
            return _decode(data[len(mark) :], marked, label)
    known = named or _ZEROS.get("".join("x" if byte else "0" for byte in data[:8]))
    if known:
        return _decode(data, known, label)
    _refuse_controls(data, label)
    try:
        return _without_marks(data.decode("utf-8"))
    except UnicodeDecodeError as error:
        return _without_marks(_from_code_page(data, label, error.start))


def count_line_ends(data: bytes) -> int:
    feeds = data.count(b"\n")
    return feeds + data.count(b"\r") - data.count(b"\r\n") if b"\r" in data else feeds


def _place(data: bytes, position: int, label: str) -> Place:
    return Place(label, count_line_ends(data[:position]) + 1)


def _character_set(encoding: str, label: str) -> str:
    try:
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = ""
    if not _CHARACTER_SETS.fullmatch(name):
        raise InputError(
            Place(label),
            f"`encoding: {encoding}` is not a known encoding.",
            "Use a name such as utf-8, utf-16, cp1252 or cp1250.",
        )
    return name


def _decode(data: bytes, encoding: str, label: str) -> str:
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding, "replace").encode()
        raise InputError(
            _place(before, len(before), label),
            f"The file is read as {encoding}, but this line is not valid {encoding}.",
            f"{_SAVE_AS_UTF8}, as in `encoding: cp1252`, if it has no byte-order mark.",
        ) from None
    _refuse_controls(text.encode(), label)
    return _without_marks(text)


def _without_marks(text: str) -> str:
    """Some programs write the byte-order mark twice; DOS ends a file with Ctrl-Z."""
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _refuse_controls(data: bytes, label: str) -> None:
    end = len(data) - data.endswith(b"\x1a")
    found = [at for byte in _CONTROLS if (at := data.find(byte, 0, end)) >= 0]
    if found:
        raise InputError(
            _place(data, min(found), label),
            f"This is not plain text: it has the control character 0x{data[min(found)]:02X}.",
            "Check that this is the right file. If so, remove the character or save it as UTF-8.",
        )


def _from_code_page(data: bytes, label: str, first_bad: int) -> str:
    """The one sensible reading among the Windows pages of western and central Europe."""
    if _UTF8_LETTER.search(data):
        raise InputError(
            _place(data, first_bad, label),
            "This line is not UTF-8, though other parts of the file seem to be.",
            f"Retype the accented letters of this line. {_SAVE_AS_UTF8}, as in `encoding: cp1250`.",
        )
    readings = {page: data.decode(page, "replace") for page in _WINDOWS_PAGES}
    sensible = {text for text in readings.values() if _is_sensible(text)}
    if len(sensible) == 1:
        return sensible.pop()
    western, central = readings.values()
    at = next(
        (
            run.start()
            for run in _ACCENTED.finditer(western)
            if run[0] != central[slice(*run.span())]
        ),
        first_bad,
    )
    shown = " and ".join(f"`{_word(text, at)}` in {page}" for page, text in readings.items())
    raise InputError(
        _place(data, at, label),
        f"The file is not UTF-8, and its code page cannot be told: this line has {shown}.",
        f"{_SAVE_AS_UTF8}: `encoding: cp1252` (western Europe), `encoding: cp1250` (central "
        "Europe) or another.",
    )


def _is_sensible(text: str) -> bool:
    """False for what a wrong page makes of words: `Miko³ów`, `MŠrz`, `Ìîñêâà`."""
    for run in _ACCENTED.finditer(text):
        before, after = text[run.start() - 1 : run.start()], text[run.end() : run.end() + 2]
        letters = sum(character.isalpha() for character in run[0])
        alone = not before.isalpha() and not after[:1].isalpha()
        if "\ufffd" in run[0] or letters > 4 or (alone and letters > 1):
            return False
        if before.isalpha() and after[:1].isalpha():
            if not all(character.isalpha() or character in _INSIDE_WORDS for character in run[0]):
                return False
            if run[0].isupper() and after.islower():
                return False
    return True


def _word(text: str, at: int) -> str:
    breaks = r"[\s,;\"]"
    start = re.split(breaks, text[max(at - 20, 0) : at])[-1]
    return start + re.split(breaks, text[at : at + 20])[0]
