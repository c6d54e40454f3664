"""A trace as two Parquet files: a column for each CNEC quantity, and a row for each other value."""

from __future__ import annotations

import itertools
import json
import math
import operator
from collections.abc import Iterator
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from flowledger.errors import InputError
from flowledger.rules.evaluate import Array
from flowledger.rules.typecheck import DIMENSIONS, OPEN_DIMENSIONS
from flowledger.runs.record import UnsafeFolderError
from flowledger.runs.trace import Trace
from flowledger.study.columns import Origin
from flowledger.tabular.arrays import arrow_texts, numbers_of

_KEY = b"flowledger"
_ORIGIN = "@"
_NUMBERS: dict[str, Any] = {"f": np.float64, "i": np.int64}
_FEW_ROWS = 30  # for which a dictionary costs more than it saves
# What the list of arrays leaves unsaid.
_USUAL: dict[str, Any] = {"dims": (), "shape": (), "kind": "f", "file": ""}
# In memory a real trace takes some tens of times the size of its files.
_FREE_BYTES = 2**28
_MOST_EXPANSION = 1000


def trace_files(stem: str) -> tuple[str, str]:
    return f"{stem}.cnecs.parquet", f"{stem}.other.parquet"


def _arrays(trace: Trace) -> Iterator[tuple[str, tuple[str, ...], Array, str]]:
    for name, values in sorted((trace.values | trace.branches).items()):
        yield name, trace.dims[name], values, ""
    for name, origin in sorted(trace.origins.items()):
        yield name + _ORIGIN, origin.dims, origin.where, origin.file


def _members(trace: Trace, dims: tuple[str, ...]) -> tuple[str, ...]:
    """The members of all dimensions but the CNECs."""
    return _product(*(tuple(trace.labels[dim].tolist()) for dim in dims if dim != "cnec"))


@lru_cache(32)
def _product(*labels: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(map("|".join, itertools.product(*labels)))


def _headings(trace: Trace, name: str, dims: tuple[str, ...]) -> list[str]:
    return [f"{name}[{member}]" for member in _members(trace, dims)] if len(dims) > 1 else [name]


def write_trace(trace: Trace, wide_path: Path, long_path: Path) -> None:
    wide: dict[str, Any] = {}
    long: dict[str, list[Any]] = {"quantity": [], "member": [], "number": [], "text": []}
    contents = []
    for name, dims, values, file in _arrays(trace):
        kind = values.dtype.kind
        fields = {"name": name, "dims": dims, "shape": values.shape, "kind": kind, "file": file}
        contents.append({key: value for key, value in fields.items() if value != _USUAL.get(key)})
        if "cnec" in dims:
            headings = _headings(trace, name, dims)
            values = values.astype(np.int32) if name in trace.branches else values
            columns = values.reshape(len(headings), values.shape[-1])
            wide.update(
                zip(headings, map(arrow_texts if kind == "U" else pa.array, columns), strict=True)
            )
            continue
        cells = values.ravel().tolist()
        long["quantity"] += [name] * len(cells)
        long["member"] += _members(trace, dims) if dims else [""] * len(cells)
        long["text"] += cells if kind == "U" else [None] * len(cells)
        long["number"] += [None] * len(cells) if kind == "U" else cells
    about = {"scenario": trace.scenario, "tables": sorted(trace.tables), "arrays": contents}
    types = pa.schema({name: pa.float64() if name == "number" else pa.string() for name in long})
    # A blank is NaN or an empty text, and marks for nulls take a third of the writing.
    full = pa.schema([pa.field(name, cells.type, nullable=False) for name, cells in wide.items()])
    for table, path in (
        (pa.table(wide, schema=full), wide_path),
        (pa.table(long, schema=types), long_path),
    ):
        repeating = table.schema if len(table) > _FEW_ROWS else ()
        coded = [field.name for field in repeating if field.type != pa.float64()]
        # Arrow's copy of the schema would be half of a small trace, and its types are Parquet's.
        with pq.ParquetWriter(
            path, table.schema, use_dictionary=coded, write_statistics=False, store_schema=False
        ) as writer:
            writer.write_table(table)
            if path is long_path:
                writer.add_key_value_metadata({_KEY: json.dumps(about, separators=(",", ":"))})


def read_trace(wide_path: Path, long_path: Path) -> Trace:
    faults = OSError, LookupError, ValueError, TypeError, AttributeError, RecursionError
    try:
        return _read(_Stored(wide_path), _Stored(long_path))
    except (pa.ArrowException, ArithmeticError, *faults) as error:
        raise InputError(
            _label(wide_path),
            "this scenario's trace is damaged.",
            "Get an intact copy of the run folder, or run the study again.",
        ) from error


def _label(path: Path) -> str:
    return f"{path.parent.name}/{path.name}"


class _Stored:
    """A Parquet file, which may take only so much memory for its size. It is read in order."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._room = _FREE_BYTES + _MOST_EXPANSION * path.stat().st_size
        about = pq.read_metadata(path)
        self.metadata = about.metadata
        groups = [about.row_group(at) for at in range(about.num_row_groups)]
        chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
        self._spend(sum(8 * abs(c.num_values) + abs(c.total_uncompressed_size) for c in chunks))
        self._spend(sum(8 * abs(group.num_rows) * group.num_columns for group in groups))
        schema = about.schema.to_arrow_schema()
        # Other codecs and types can unpack to far more than the file declares.
        codecs = {chunk.compression for chunk in chunks} - {"SNAPPY", "UNCOMPRESSED"}
        texts = [f.name for f in schema if f.type in (pa.string(), pa.large_string())]
        numbers = [f for f in schema if f.type in (pa.float64(), pa.int64(), pa.int32())]
        if codecs or len(texts) + len(numbers) < len(schema):
            raise ValueError("not as a trace is written")
        with pq.ParquetFile(path, read_dictionary=texts) as file:
            self.table = file.read(use_threads=False)
        self.table.validate(full=True)
        self.taken = 0

    def _spend(self, size: int) -> None:
        self._room -= size
        if self._room < 0:
            raise UnsafeFolderError(_label(self._path), "it unpacks to far more than a trace does.")

    def cells(self, column: Any, kind: str) -> Array:
        """Texts stay in their dictionary until their full size is known."""
        column = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
        if (kind == "U") != hasattr(column, "dictionary"):
            raise ValueError("another type")
        if kind != "U":
            return _numbers(numbers_of(column), kind)
        if column.null_count:
            raise ValueError("not texts")
        indices = numbers_of(column.indices)
        is_used = np.bincount(indices, minlength=len(column.dictionary)) > 0
        words = list(itertools.compress(column.dictionary.to_pylist(), is_used))
        self._spend(4 * len(column) * max(map(len, words), default=0))
        texts: Array = np.array(words, str)[(is_used.cumsum() - 1)[indices]]
        return texts

    def columns(self, count: int, kind: str) -> list[Array]:
        start, self.taken = self.taken, self.taken + count
        return [self.cells(self.table.column(at), kind) for at in range(start, self.taken)]

    def rows(self, count: int, kind: str) -> Array:
        start, self.taken = self.taken, self.taken + count
        if kind != "U":
            return _numbers(self._number[start : self.taken], kind)
        texts = self._text[start : self.taken]
        self._spend(4 * len(texts) * max(map(len, texts), default=0))  # a null has no length
        return np.array(texts, str)

    def words(self, name: str) -> list[Any]:
        """A column of texts, each of which takes memory once. None stands for a null."""
        column = self.table[name].combine_chunks()
        words = np.array([*column.dictionary.to_pylist(), None], object)
        found: list[Any] = words[numbers_of(column.indices, -1)].tolist()
        return found

    @cached_property
    def _text(self) -> list[Any]:
        return self.words("text")

    @cached_property
    def _number(self) -> Array:
        column = self.table["number"].combine_chunks()
        if hasattr(column, "dictionary"):
            raise ValueError("another type")
        return numbers_of(column)


def _numbers(numbers: Array, kind: str) -> Array:
    if numbers.dtype == np.int32:
        return numbers
    if kind == "i" and not ((np.abs(numbers) < 2**53) & (numbers == numbers.round())).all():
        raise ValueError("not whole numbers")
    return numbers.astype(_NUMBERS[kind], copy=False)


def _read(wide: _Stored, long: _Stored) -> Trace:
    about = json.loads(long.metadata[_KEY])
    trace = Trace(str(about["scenario"]), {}, frozenset(about["tables"]))
    for each in (_USUAL | fields for fields in about["arrays"]):
        name, dims, kind = each["name"], tuple(each["dims"]), each["kind"]
        shape = tuple(map(operator.index, each["shape"]))
        if "cnec" in dims:
            found: Any = wide.columns(math.prod(shape[:-1]), kind)
        else:
            found = long.rows(math.prod(shape), kind)
        values = np.array(found, _NUMBERS.get(kind, str)).reshape(shape)
        if name.endswith(_ORIGIN):
            trace.origins[name.removesuffix(_ORIGIN)] = Origin(dims, values, str(each["file"]))
        else:
            (trace.branches if "#" in name else trace.values)[name] = values
            trace.dims[name] = dims
    opened = [dim for dim in OPEN_DIMENSIONS if trace.dims.get(dim) == (dim,)]
    trace.labels = {dim: trace.values[dim] for dim in (*DIMENSIONS, *opened)}
    _check_headings(trace, wide, long)
    return trace


def _check_headings(trace: Trace, wide: _Stored, long: _Stored) -> None:
    """Values were taken by position. Whoever goes by the files' own names must see the same."""
    headings: list[str] = []
    keys: dict[str, list[str]] = {"quantity": [], "member": []}
    for name, dims, values, _ in _arrays(trace):
        if dims and values.shape != tuple(len(trace.labels[dim]) for dim in dims):
            raise ValueError(name)
        if "cnec" in dims:
            headings += _headings(trace, name, dims)
        else:
            keys["quantity"] += [name] * values.size
            keys["member"] += _members(trace, dims) if dims else [""] * values.size
    if headings != wide.table.column_names or long.table.column_names != [*keys, "number", "text"]:
        raise ValueError("other columns")
    if any(long.words(key) != texts for key, texts in keys.items()):
        raise ValueError("other rows")
