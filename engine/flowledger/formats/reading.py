"""Tells a document from a table by its content, and reads it."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

from flowledger.errors import InputError, Place, listing
from flowledger.formats import cbcora, crac, glsk, limits, programme
from flowledger.formats.jsontree import parse_json
from flowledger.formats.model import Document
from flowledger.formats.xmltree import Node, parse_xml
from flowledger.tabular import decode_text, files

_ROOTS: dict[str, Callable[[Node], Document]] = {
    "GSKDocument": glsk.read_gsk_document,
    "GLSK_MarketDocument": glsk.read_cim,
    "FlowBasedConstraintDocument": cbcora.read_cbcora,
    "PublicationDocument": programme.read_programme,
    "Configuration": programme.read_hubs,
}
# A table's title may start with `<` too, so a bare tag counts only if it is a known root.
_START = re.compile(rf'\s*(\{{\s*"|<[?!]|<\w+[^>]*xmlns|<(\w+:)?({"|".join(_ROOTS)})\b)'.encode())
_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


def is_document(path: Path) -> bool:
    """Whether the file is XML or JSON, in any encoding."""
    try:
        with path.open("rb") as file:
            start = file.read(4096)
    except OSError:
        return False
    return bool(_START.match(start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")))


def read_document(path: Path, label: str, encoding: str | None = None) -> Document:
    data = files.read_bytes(path, label, limits.FILE_BYTES)
    text = decode_text(data, label, encoding or _declared_code_page(data))
    del data
    if text.lstrip().startswith("{"):
        return crac.read_crac(parse_json(text, label))
    root = parse_xml(text, label)
    if root.tag not in _ROOTS:
        raise InputError(
            Place(label, root.line),
            f"this is an XML document of the kind `{root.tag}`, which is not read.",
            f"Give a table, a JSON CRAC, or one of: {listing(_ROOTS)}.",
        )
    return _ROOTS[root.tag](root)


def _declared_code_page(data: bytes) -> str | None:
    """Editors change the encoding and leave the declaration, so valid UTF-8 goes before it."""
    declared = _ENCODING.match(data[:200])
    if not declared or declared[1].lower().startswith(b"utf"):
        return None
    try:
        data.decode()
    except UnicodeDecodeError:
        return declared[1].decode()
    return None
