"""Keeps each attempt at a scenario on disk, so that memory stays flat and a run can resume."""

from __future__ import annotations

import hashlib
import json
import math
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import is_dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from flowledger.runs.tasks import Earlier, Failure, Outcome, Part, Status, Task
from flowledger.runs.trace import Trace
from flowledger.runs.tracefile import read_trace, trace_files
from flowledger.study.findings import Finding

_ARRAY = "\0array"
_DIGEST_BYTES = 32


class Journal:
    """A shelf in a folder. `recalled` are the scenarios of which an earlier run left an attempt.

    A trace that was not kept is made again by `trace_of`. Only a fallback's neighbours are needed.
    """

    def __init__(self, folder: Path, trace_of: Callable[[Task], Trace]) -> None:
        self._made = lru_cache(2)(lambda at, _: trace_of(Task(at, self.earlier(at))))
        self._folder = folder
        self._attempts: Counter[int] = Counter()
        self.recalled: set[int] = set()

    def _stem(self, position: int, later: int = 0) -> str:
        return f"{position}.{self._attempts[position] + later}"

    def trace_paths(self, position: int, later: int = 0) -> list[Path]:
        return [self._folder / name for name in trace_files(self._stem(position, later))]

    def recall(self, position: int) -> Status | None:
        """What does not match its hash, as after a power cut, is computed again."""
        with suppress(OSError, ValueError, LookupError, TypeError, pa.ArrowException):
            stored = _read(self._folder / self._stem(position, 1))
            paths = self.trace_paths(position, 1)[: len(stored["trace"])]
            if [_digest(path.read_bytes()).hex() for path in paths] == stored["trace"]:
                said = stored["status"]
                status = Status(
                    **said | {"failure": said["failure"] and Failure(**said["failure"])}
                )
                self._attempts[position] += 1
                self.recalled.add(position)
                return status
        return None

    def keep(self, outcome: Outcome) -> None:
        assert not isinstance(outcome.trace, Trace)
        self._attempts[outcome.position] += 1
        contents = outcome.trace or ()
        for path, content in zip(self.trace_paths(outcome.position), contents, strict=False):
            path.unlink(missing_ok=True)  # a run folder may share the old file
            path.write_bytes(content)
        hashes = [_digest(content).hex() for content in contents]
        _write(self._folder / self._stem(outcome.position), vars(outcome) | {"trace": hashes})

    def _stored(self, position: int, key: str) -> dict[str, Any]:
        stored: dict[str, Any] = _read(self._folder / self._stem(position))[key]
        return stored | {"findings": [Finding(*each) for each in stored["findings"]]}

    def earlier(self, position: int) -> Earlier:
        return Earlier(**self._stored(position, "earlier"))

    def part(self, position: int) -> Part:
        return Part(**self._stored(position, "part"))

    def trace(self, position: int) -> Trace:
        if _read(self._folder / self._stem(position))["trace"]:
            return read_trace(*self.trace_paths(position))
        return self._made(position, self._attempts[position])


def _digest(content: Any) -> bytes:
    return hashlib.sha256(content).digest()


def _write(path: Path, content: Mapping[str, Any]) -> None:
    """A hash, then compressed: a line of JSON, and the bytes of the arrays that it refers to."""
    arrays: list[memoryview] = []

    def plain(value: Any) -> Any:
        if is_dataclass(value):
            return vars(value)
        if isinstance(value, Mapping):
            return dict(value)
        array = np.asarray(value)
        assert array.dtype.kind in "Ufib", array.dtype
        stored = np.ascontiguousarray(array).reshape(-1)
        if array.dtype.kind == "U" and stored.view(np.uint32).max(initial=0) < 256:
            stored = stored.view(np.uint32).astype(np.uint8)  # a letter a byte, and not four
        arrays.append(stored.view(np.uint8).data)
        return {_ARRAY: [array.dtype.str, array.shape, stored.nbytes]}

    line = json.dumps(content, default=plain).encode() + b"\n"
    sink = pa.BufferOutputStream()
    with pa.CompressedOutputStream(sink, "lz4") as stream:
        stream.write(b"".join([line, *arrays]))
    with path.open("wb") as file:
        file.writelines([_digest(packed := sink.getvalue()), packed])


def _read(path: Path) -> Any:
    stored = memoryview(path.read_bytes())
    if _digest(packed := stored[_DIGEST_BYTES:]) != stored[:_DIGEST_BYTES]:
        raise ValueError("damaged")
    content = pa.input_stream(pa.py_buffer(packed), compression="lz4").read()
    start = end_of_line = content.index(b"\n") + 1

    def array(fields: dict[str, Any]) -> Any:
        nonlocal start
        if _ARRAY not in fields:
            return fields
        kind, shape, size = fields[_ARRAY]
        stored, start = np.frombuffer(content, np.uint8, size, start), start + size
        is_narrow = size < math.prod(shape) * np.dtype(kind).itemsize
        return stored.astype(np.uint32 if is_narrow else np.uint8).view(kind).reshape(shape)

    return json.loads(content[:end_of_line], object_hook=array)
