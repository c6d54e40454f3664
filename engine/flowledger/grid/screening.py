"""Looks at a grid file before pypowsybl does: its size, what it unpacks to, its XML entities."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

from flowledger.errors import InputError, Place

FILE_BYTES = 2**32
EXPANDED_BYTES = 2**34
ARCHIVE_PARTS = 10_000
ARCHIVE_DEPTH = 3
INNER_ARCHIVE_BYTES = 2**30

_BLOCK = 2**20
_ZIP = b"PK\x03\x04"
_PROLOG = re.compile(rb"(?:\s+|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)


def _zstandard(file: IO[bytes]) -> Any:
    import pyarrow

    return pyarrow.CompressedInputStream(file, "zstd")


_PACKED: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": _zstandard,
}


class _Screen:
    def __init__(self, label: str) -> None:
        self._place = Place(label)
        self._bytes = 0
        self._parts = 0

    def limit(self, count: int, limit: int, what: str) -> None:
        if count > limit:
            cause = f"The grid file has more than {limit:,} {what}, which is the limit."
            raise InputError(self._place, cause, "Check that this is the right file.")

    def file(self, file: IO[bytes], depth: int = 0) -> None:
        """Sizes are counted while unpacking too, since an archive may declare less than it has."""
        start = file.read(_BLOCK)
        unpack = next((how for mark, how in _PACKED.items() if start.startswith(mark)), None)
        if not unpack and not start.startswith(_ZIP):
            self._refuse_doctype(start)
            while depth and start:
                self._bytes += len(start)
                self.limit(self._bytes, EXPANDED_BYTES, "bytes when unpacked")
                start = file.read(_BLOCK)
            return
        self.limit(depth + 1, ARCHIVE_DEPTH, "archives inside one another")
        if depth:
            packed = start + file.read(INNER_ARCHIVE_BYTES)
            self.limit(len(packed), INNER_ARCHIVE_BYTES, "bytes in an inner archive")
            self._bytes += len(packed)
            file = io.BytesIO(packed)
        file.seek(0)
        if unpack:
            self.file(unpack(file), depth + 1)
        else:
            self._archive(zipfile.ZipFile(file), depth + 1)

    def _archive(self, archive: zipfile.ZipFile, depth: int) -> None:
        parts = archive.infolist()
        self._parts += len(parts)
        self.limit(self._parts, ARCHIVE_PARTS, "files in its archive")
        declared = self._bytes + sum(part.file_size for part in parts)
        self.limit(declared, EXPANDED_BYTES, "bytes when unpacked")
        for part in parts:
            with archive.open(part) as file:
                self.file(file, depth)

    def _refuse_doctype(self, start: bytes) -> None:
        text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
        prolog = _PROLOG.match(text)
        rest = text[prolog.end() if prolog else 0 :]
        # A prolog that outlasts the block could hide one.
        endless = len(start) == _BLOCK and bool(text) and rest[:2] in (b"", b"<", b"<?", b"<!")
        if rest.startswith(b"<!DOCTYPE") or endless:
            cause = "The grid file declares an XML document type or entities, which are not read."
            raise InputError(self._place, cause, "Remove the `<!DOCTYPE`.")


def screen(path: Path, label: str) -> None:
    if not path.is_file():
        return
    watch = _Screen(label)
    watch.limit(path.stat().st_size, FILE_BYTES, "bytes")
    try:
        with path.open("rb") as file:
            watch.file(file)
    except (
        OSError,
        EOFError,
        RuntimeError,
        ValueError,
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
    ) as error:
        damaged = (
            "it is not a zip archive, or"
            if type(error) is zipfile.BadZipFile
            else "it is damaged, or"
        )
        reason = getattr(error, "strerror", None) or f"{damaged} is cut short ({error})"
        cause = f"The grid file cannot be read: {reason}."
        raise InputError(Place(label), cause, "Save or copy it again.") from None
