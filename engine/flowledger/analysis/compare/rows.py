"""The rows of one result file in both runs, side by side, with the causes of each change."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from flowledger.analysis.compare.attribution import Attributor
from flowledger.analysis.compare.causes import Cause
from flowledger.analysis.neighbours import row_keys
from flowledger.rules.evaluate import Array
from flowledger.runs.record import Record

KEYS = {"cnecs": ["scenario", "cnec", "direction"], "limits": ["scenario", "constraint"]}
_CARRIED = ("tso", "ram", "fmax", "selected", "presolved", "removal_reason")
_FLAGS = ("selected", "presolved")


def is_compared(file: str, column: str) -> bool:
    """A comparison reads the other columns of `cnecs`, which are most, from the traces."""
    return file != "cnecs" or column in (*KEYS[file], *_CARRIED) or column.startswith("ptdf_")


def joined(first: Any, second: Any, keys: list[str]) -> Any:
    """Every row of either frame, sorted. Other columns of both end in `_a` and `_b`."""
    if not len(first) + len(second):  # pandas cannot join two empty columns of Arrow text
        first, second = (each.astype(dict.fromkeys(keys, object)) for each in (first, second))
    return first.merge(second, how="outer", on=keys, suffixes=("_a", "_b"), sort=True)


def side_by_side(a: Record, b: Record, file: str) -> Any:
    """Every row of either run. `row_a` and `row_b` are its positions there, or -1."""
    first, second = (_side(record, file, suffix) for record, suffix in ((a, "a"), (b, "b")))
    rows = joined(first, second, KEYS[file])
    for suffix in "ab":
        rows[f"row_{suffix}"] = rows[f"row_{suffix}"].fillna(-1).astype(int)
        for flag in _FLAGS:
            rows[f"{flag}_{suffix}"] = rows[f"{flag}_{suffix}"].eq(True).fillna(False).astype(bool)
    rows["tso"] = rows["tso_b"].where(rows["row_b"] >= 0, rows["tso_a"])
    rows["delta"] = rows["ram_b"] - rows["ram_a"]
    return rows


def _side(record: Record, file: str, suffix: str) -> Any:
    frame = record.frames[file]
    lacking = {
        "tso": "",
        "fmax": np.nan,
        "selected": True,
        "presolved": False,
        "removal_reason": "",
    }
    columns = {f"{c}_{suffix}": frame[c] if c in frame else lacking[c] for c in _CARRIED}
    return frame[KEYS[file]].assign(**columns, **{f"row_{suffix}": np.arange(len(frame))})


@dataclass
class Shares:
    """The causes of one column. Each part is a cause, positions of rows, and its share in them."""

    parts: list[tuple[Cause, Array, Array]] = field(default_factory=list)
    sampled: int = 0

    def add(self, attributor: Attributor, file: str, column: str, rows: Any) -> None:
        """`rows` are of one scenario."""
        a, b = (rows[f"{column}_{suffix}"].to_numpy(float) for suffix in "ab")
        keys = _labels(attributor, file, rows)
        split = attributor.split(rows["scenario"].iloc[0], file, column, keys, a, b)
        self.sampled = max(self.sampled, split.sampled)
        for cause, share in split.shares.items():
            self.parts.append((cause, rows.index.to_numpy()[share != 0], share[share != 0]))

    @property
    def causes(self) -> dict[str, Cause]:
        found = {cause.label: cause for cause, _, _ in reversed(self.parts)}
        return dict(sorted(found.items()))

    def frame(self) -> Any:
        """`row`, `cause` and `delta`, sorted by row and cause."""
        labels = list(self.causes)
        rows, codes, deltas = [np.empty(0, int)], [np.empty(0, int)], [np.empty(0)]
        for cause, at, share in self.parts:
            rows.append(at)
            codes.append(np.full(len(at), labels.index(cause.label)))
            deltas.append(share)
        row, code, delta = map(np.concatenate, (rows, codes, deltas))
        order = np.lexsort((code, row))
        cause = pd.Categorical.from_codes(code[order], pd.Index(labels, dtype=str))
        return pd.DataFrame({"row": row[order], "cause": cause, "delta": delta[order]})


def _labels(attributor: Attributor, file: str, rows: Any) -> Array:
    """The rows as a trace knows them. Any further file is one of borders."""
    if file in KEYS:
        names = [rows[key].to_numpy(str) for key in KEYS[file][1:]]
        return row_keys(*names) if file == "cnecs" else np.asarray(names[0])
    border = rows["from"] + ">" + rows["to"]
    route = border + ":" + rows["link"]  # only where the border has several
    known = attributor.labels(rows["scenario"].iloc[0], "border")
    return np.asarray(route.where(route.isin(known), border).to_numpy(str))


def by_scenario(rows: Any) -> Iterator[tuple[str, Any]]:
    """The rows that have a RAM in both runs."""
    yield from rows[np.isfinite(rows["delta"])].groupby("scenario", sort=True)


def main_causes(shares: Any, most: int = 3) -> Any:
    """For each row of a `Shares.frame`, its largest causes in words."""
    ranked = shares.assign(size=shares["delta"].abs()).sort_values(
        "size", ascending=False, kind="stable"
    )
    words: dict[int, list[str]] = {}
    for row, cause in ranked.groupby("row").head(most)[["row", "cause"]].itertuples(index=False):
        words.setdefault(row, []).append(cause)
    return pd.Series({row: "; ".join(own) for row, own in words.items()}, dtype=str)


def causes_named(shares: Iterable[Shares]) -> Any:
    """For each row, all that has a part in its change. An iteration joins what enters it."""
    found: dict[int, set[str]] = {}
    for cause, rows, _ in (part for each in shares for part in each.parts):
        for row in rows.tolist():
            found.setdefault(row, set()).update(each.label for each in cause.parts or [cause])
    return pd.Series({row: "; ".join(sorted(own)) for row, own in found.items()}, dtype=str)
