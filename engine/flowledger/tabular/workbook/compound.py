"""Takes a stream out of a compound file, the container of xls workbooks ([MS-CFB])."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence

MAGIC = b"\xd0\xcf\x11\xe0"
_LAST_SECTOR = 0xFFFFFFFA
_HEADER_SECTORS = 109
_ENTRY_BYTES = 128
_SHORT_SECTOR_BYTES = 64
_SHORT_STREAM_BYTES = 4096


class CompoundFile:
    def __init__(self, data: bytes) -> None:
        self._data = data
        (shift,) = struct.unpack_from("<H", data, 30)
        directory_count, table_count, directory = struct.unpack_from("<3I", data, 40)
        short_table, short_count, more, more_count = struct.unpack_from("<4I", data, 60)
        counts = (directory_count, table_count, short_count, more_count)
        if shift not in (9, 12) or max(counts) > len(data) >> shift:
            raise ValueError("its header does not fit its size")
        self._size = 1 << shift
        self._table = _words(b"".join(map(self._sector, self._table_sectors(more))))
        self._short_table = _words(self._long(short_table)) if short_count else ()
        entries = self._long(directory)
        self._entries: dict[str, tuple[int, int]] = {}
        for at in range(0, len(entries), _ENTRY_BYTES):
            name = entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
            start, size = struct.unpack_from("<2I", entries, at + 116)
            if name and size > len(data):
                raise ValueError("it is shorter than it says")
            self._entries.setdefault(name, (start, size))
        self._root = struct.unpack_from("<I", entries, 116)[0]

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def stream(self, name: str) -> bytes:
        start, size = self._entries[name]
        if size >= _SHORT_STREAM_BYTES:
            return self._long(start)[:size]
        store = self._long(self._root)
        offsets = (at * _SHORT_SECTOR_BYTES for at in _chain(self._short_table, start))
        return b"".join(store[at : at + _SHORT_SECTOR_BYTES] for at in offsets)[:size]

    def _sector(self, number: int) -> bytes:
        start = (number + 1) * self._size
        if start >= len(self._data):
            raise ValueError("it is shorter than it says")
        return self._data[start : start + self._size]

    def _long(self, start: int) -> bytes:
        return b"".join(map(self._sector, _chain(self._table, start)))

    def _table_sectors(self, more: int) -> list[int]:
        numbers = list(struct.unpack_from(f"<{_HEADER_SECTORS}I", self._data, 76))
        while more <= _LAST_SECTOR:
            *listed, more = _words(self._sector(more))
            numbers += listed
            if len(numbers) > _HEADER_SECTORS + len(self._data) // self._size + self._size:
                raise ValueError("its sectors form a loop")
        return [number for number in numbers if number <= _LAST_SECTOR]


def _words(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)


def _chain(table: Sequence[int], sector: int) -> Iterator[int]:
    seen = set()
    while sector <= _LAST_SECTOR:
        if sector in seen:
            raise ValueError("its sectors form a loop")
        seen.add(sector)
        yield sector
        sector = table[sector]
