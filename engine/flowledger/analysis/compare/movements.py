"""Rows that enter or leave the final list or the presolved domain, and why."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from flowledger.analysis.compare.attribution import NOISE
from flowledger.analysis.compare.rows import KEYS, main_causes
from flowledger.analysis.compare.standins import FALLBACK, fallbacks
from flowledger.rules.notation import number
from flowledger.runs.record import Record

FINAL_LIST, DOMAIN = "final list", "presolved domain"
COLUMNS = [
    "scenario",
    "cnec",
    "direction",
    "constraint",
    "tso",
    "list",
    "movement",
    "reason",
    "causes",
]


def movements(
    records: tuple[Record, Record], file: str, rows: Any, ram_shares: Any, list_shares: Any
) -> Any:
    """The shares are `Shares.frame`s: of the RAM, and of the place on the final list."""
    moved = rows[(rows["presolved_a"] != rows["presolved_b"])]
    by_ram = main_causes(ram_shares[ram_shares["row"].isin(moved.index)])
    by_list = main_causes(list_shares)
    listed = rows[rows["selected_a"] != rows["selected_b"]] if file == "cnecs" else rows[:0]
    in_domain = [*_domain_reasons(records, file, moved, by_ram, by_list)]
    methods = [fallbacks(record) for record in records]
    on_list = [_why_listed(row, methods, by_list) for row in listed.itertuples()]
    parts = [
        _frame(listed, file, FINAL_LIST, "selected_b", on_list),
        _frame(moved, file, DOMAIN, "presolved_b", in_domain),
    ]
    return pd.concat(parts, ignore_index=True)


def _frame(rows: Any, file: str, name: str, flag: str, reasons: list[tuple[str, str]]) -> Any:
    found = rows[[*KEYS[file], "tso"]].assign(
        list=name,
        movement=np.where(rows[flag], "enters", "leaves"),
        reason=[reason for reason, _ in reasons],
        causes=[causes for _, causes in reasons],
    )
    return found.reindex(columns=COLUMNS, fill_value="").astype(str)


def _why_listed(row: Any, methods: list[dict[str, str]], by_list: Any) -> tuple[str, str]:
    first, second = (own.get(row.scenario) for own in methods)
    if first != second and min(row.row_a, row.row_b) < 0:
        has = (f"the fallback `{each}`" if each else "its own results" for each in (first, second))
        return "The scenario has {} in A, and {} in B.".format(*has), FALLBACK
    return _off_list(row), by_list.get(row.Index, "")


def _off_list(row: Any) -> str:
    """Why a row is not on the final list of one run."""
    side, position, reason = (
        ("B", row.row_b, row.removal_reason_b)
        if row.selected_a
        else ("A", row.row_a, row.removal_reason_a)
    )
    if position < 0:
        return f"{side} has no such row."
    return f"It is off the final list of {side}" + (f": {reason.rstrip('.')}." if reason else ".")


def _domain_reasons(
    records: tuple[Record, Record], file: str, moved: Any, by_ram: Any, by_list: Any
) -> Iterator[tuple[str, str]]:
    turned = _ptdfs_differ(records, file, moved)
    methods, bounded = [*map(fallbacks, records)], [*map(_with_rows, records)]
    for row, ptdfs_differ in zip(moved.itertuples(), turned, strict=True):
        without = "A" if row.presolved_b else "B"
        tighter = row.delta < -NOISE if row.presolved_b else row.delta > NOISE
        if row.selected_a != row.selected_b:
            yield _why_listed(row, methods, by_list)
        elif row.scenario not in bounded[row.presolved_a]:
            yield f"The domain of {without} has no rows.", ""
        elif tighter:
            verb = "falls" if row.delta < 0 else "rises"
            yield f"Its RAM {verb} by {number(abs(row.delta), 5)} MW.", by_ram.get(row.Index, "")
        elif ptdfs_differ:
            yield "Its PTDFs differ.", ""
        else:
            yield f"Other rows are tighter in {without}, and make it redundant there.", ""


def _with_rows(record: Record) -> set[str]:
    """The scenarios whose domain has rows."""
    if "domain" not in record.frames or not len(rows := record.frames["domain"]):
        return set()
    is_union = record.about["domain"]["scope"] == "union"
    return set(record.traces if is_union else rows["scenario"])


def _ptdfs_differ(records: tuple[Record, Record], file: str, rows: Any) -> Any:
    frames = [record.frames[file] for record in records]
    shared = [c for c in frames[0] if c.startswith("ptdf_") and c in frames[1]]
    both = ((rows["row_a"] >= 0) & (rows["row_b"] >= 0)).to_numpy()
    first, second = (
        frame.iloc[rows[column][both]][shared].to_numpy(float)
        for frame, column in zip(frames, ("row_a", "row_b"), strict=True)
    )
    differ = np.zeros(len(rows), bool)
    differ[both] = (np.abs(first - second) > NOISE).any(axis=1)
    return differ
