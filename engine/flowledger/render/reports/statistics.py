"""Counts and totals of a table's rows, by group."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from flowledger.render.reports.table import COUNT, SHARE, Column, Table


def in_order(table: Table) -> Table:
    """Groups by their keys as they are shown, which gives no withheld name away."""
    columns = [replace(c, role="key" if c.name in table.by else "value") for c in table.columns]
    frame = table.frame.sort_values(list(table.by), kind="stable", ignore_index=True)
    return replace(table, columns=columns, frame=frame)


def summed(table: Table, by: Sequence[str]) -> Table:
    """A figure over rows of which some lack a value is missing: it would look whole."""
    table = replace(table, frame=pd.concat(table.pieces(), ignore_index=True), stored=None)
    named = {column.quantity or column.name: column for column in table.columns}
    keys = [replace(named[name], role="key") for name in by]
    names = [column.name for column in keys]
    groups = [table.frame[name] for name in names]
    figures = [(Column("rows", "Rows", COUNT), table.frame.groupby(names, dropna=False).size())]
    if table.dim == "cnec" and "cnec" not in names:
        distinct = table.frame["cnec"].groupby(groups, dropna=False).nunique()
        figures.append((Column("cnecs", "Different CNECs", COUNT), distinct))
    for column in table.columns:
        if column.kind != "text" and column.name not in names:
            values = table.frame[column.name].astype(float)
            whole = values.notna().groupby(groups, dropna=False).all()
            found = _figures(column, values.groupby(groups, dropna=False))
            figures += [(each, figure.where(whole)) for each, figure in found]
    frame = pd.DataFrame({column.name: figure for column, figure in figures}).reset_index()
    return Table(table.name, [*keys, *(column for column, _ in figures)], frame, by=tuple(names))


def _figures(column: Column, grouped: Any) -> Iterator[tuple[Column, Any]]:
    def part(suffix: str, words: str, kind: str = "number") -> Column:
        name, title = f"{column.name}_{suffix}", f"{column.title}: {words}"
        return replace(column, name=name, title=title, kind=kind)

    if column.kind == "flag":
        yield part("rows", "rows where it does", COUNT), grouped.sum()
        yield part("share", "their share", SHARE), grouped.mean()
        return
    if column.unit:
        yield part("total", "sum over the rows"), grouped.sum()
    yield part("mean", "mean"), grouped.mean()
    yield part("max", "largest"), grouped.max()
