"""A trace as two Parquet files: a column for each CNEC quantity, and a row for each other value."""

from __future__ import annotations

import itertools
import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from flowledger.errors import InputError
from flowledger.rules.evaluate import Array
from flowledger.rules.typecheck import DIMENSIONS
from flowledger.runs.trace import Trace
from flowledger.study.columns import Origin

_KEY = b"flowledger"
_ORIGIN = "@"


def trace_files(stem: str) -> tuple[str, str]:
    return f"{stem}.cnecs.parquet", f"{stem}.other.parquet"


def _arrays(trace: Trace) -> Iterator[tuple[str, tuple[str, ...], Array, str]]:
    for name, values in sorted((trace.values | trace.branches).items()):
        yield name, trace.dims[name], values, ""
    for name, origin in sorted(trace.origins.items()):
        yield name + _ORIGIN, origin.dims, origin.where, origin.file


def write_trace(trace: Trace, folder: Path, stem: str) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    wide: dict[str, Array] = {}
    long: dict[str, list[Any]] = {"quantity": [], "member": [], "number": [], "text": []}
    contents = []
    for name, dims, values, file in _arrays(trace):
        kind = values.dtype.kind
        contents.append(
            {"name": name, "dims": dims, "shape": values.shape, "kind": kind, "file": file}
        )
        members = [
            "|".join(m) for m in itertools.product(*(trace.labels[d] for d in dims if d != "cnec"))
        ]
        if "cnec" in dims:
            columns = values.reshape(len(members), values.shape[-1])
            for member, column in zip(members, columns, strict=True):
                wide[f"{name}[{member}]" if len(dims) > 1 else name] = column
            continue
        cells = values.ravel().tolist()
        long["quantity"] += [name] * len(cells)
        long["member"] += members if dims else [""] * len(cells)
        long["text"] += cells if kind == "U" else [None] * len(cells)
        long["number"] += [None] * len(cells) if kind == "U" else cells
    about = {"scenario": trace.scenario, "tables": sorted(trace.tables), "arrays": contents}
    types = pa.schema({name: pa.float64() if name == "number" else pa.string() for name in long})
    other = pa.table(long, schema=types).replace_schema_metadata({_KEY: json.dumps(about)})
    for table, name in zip((pa.table(wide), other), trace_files(stem), strict=True):
        texts = [field.name for field in table.schema if field.type != pa.float64()]
        pq.write_table(table, folder / name, use_dictionary=texts, write_statistics=False)


def read_trace(wide_path: Path, long_path: Path) -> Trace:
    import pyarrow as pa

    try:
        return _read(wide_path, long_path)
    except (pa.ArrowException, OSError, KeyError, ValueError, TypeError, IndexError) as error:
        raise InputError(
            f"{wide_path.parent.name}/{wide_path.name}",
            "this scenario's trace is damaged.",
            "Get an intact copy of the run folder, or run the study again.",
        ) from error


def _read(wide_path: Path, long_path: Path) -> Trace:
    import pyarrow.parquet as pq

    wide, long = pq.ParquetFile(wide_path).read(), pq.ParquetFile(long_path).read()
    about = json.loads(long.schema.metadata[_KEY])
    cells = {"U": long["text"].to_pylist(), "f": long["number"].to_pylist()}
    trace = Trace(about["scenario"], {}, frozenset(about["tables"]))
    column = row = 0
    for each in about["arrays"]:
        name, dims, shape = each["name"], tuple(each["dims"]), tuple(each["shape"])
        dtype: Any = {"U": str, "f": np.float64, "i": np.int64}[each["kind"]]
        if "cnec" in dims:
            count = math.prod(shape[:-1])
            found = [_numpy(wide.column(column + offset), dtype) for offset in range(count)]
            column += count
        else:
            found = cells.get(each["kind"], cells["f"])[row : row + math.prod(shape)]
            row += math.prod(shape)
        values = np.array(found, dtype).reshape(shape)
        if name.endswith(_ORIGIN):
            trace.origins[name.removesuffix(_ORIGIN)] = Origin(dims, values, each["file"])
        else:
            (trace.branches if "#" in name else trace.values)[name] = values
            trace.dims[name] = dims
    trace.labels = {dim: trace.values[dim] for dim in DIMENSIONS}
    for name, dims in trace.dims.items():
        shape = (trace.values | trace.branches)[name].shape
        if dims and shape != tuple(len(trace.labels[dim]) for dim in dims):
            raise ValueError(name)
    return trace


def _numpy(column: Any, dtype: Any) -> Any:
    return column.to_pylist() if dtype is str else column.to_numpy()
