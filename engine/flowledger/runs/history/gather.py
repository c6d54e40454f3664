"""Takes the rows and columns that an estimate needs from earlier runs, one run at a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flowledger.errors import InputError, listing
from flowledger.runs.folder import Folder
from flowledger.runs.history.rows import TIME, Given, Layout, Part, RowScope, taken
from flowledger.runs.history.sources import TimeUnit
from flowledger.tabular import write_csv
from flowledger.tabular.result_parts import read_parts


class Gatherer:
    """Writes a file of rows for each run into `folder`, and remembers each member's latest row."""

    def __init__(self, layout: Layout, zones: list[str], given: Given, folder: Path) -> None:
        self._layout = layout
        self._labels = {"hub": np.array(layout.hubs), "zone": np.array(zones)}
        self._given = given
        self._folder = folder
        self._taken_from: dict[tuple[str, str], Path] = {}
        self._market: dict[str, Any] | None = None
        self.files: list[str] = []
        self.days: list[dict[str, Any]] = []
        self.latest: Any = None

    def add(self, run: Folder, units: Mapping[str, TimeUnit]) -> None:
        self._check_region(run)
        counted: set[tuple[str, str]] = set()
        frames = [self._frame(part) for part in self._parts(run, units, counted)]
        for key in sorted(counted):
            if (other := self._taken_from.setdefault(key, run.path)) != run.path:
                cause = f"the time unit {' '.join(key).strip()} is also in {other}."
                raise InputError(str(run.path), cause, "Give one run of each time unit.")
        self._note_days(run, units, {time for time, _ in counted})
        if frames:
            rows = pd.concat(frames, ignore_index=True)
            self.files.append(f"rows/{len(self.files) + 1:04}.csv")
            (self._folder / "rows").mkdir(exist_ok=True)
            write_csv(self._folder / self.files[-1], rows)
            self.latest = self._last(pd.concat([self.latest, self._last(rows)]))

    def hubs(self) -> Any:
        """The synchronous areas of the runs' domains."""
        assert self._market is not None
        area = {hub: min(own) for own in self._market["areas"] for hub in own}
        hubs, held = self._layout.hubs, self._market["held"]
        rows = [(hub, area.get(hub, ""), hub in held) for hub in hubs]
        return pd.DataFrame(rows, columns=["hub", "area", "held"])

    def _parts(
        self, run: Folder, units: Mapping[str, TimeUnit], counted: set[tuple[str, str]]
    ) -> Iterator[Part]:
        pool = self._layout.pool
        if pool.file not in run.layout["results"]:
            return
        name = run.layout["results"][pool.file]["file"]
        label = str(run.path / name)
        try:
            path = run.file(name)
        except InputError as error:
            raise InputError(label, error.cause, error.remedy) from error
        for part in read_parts(path, label, {"scenario": "text", **self._layout.kinds}):
            codes, scenarios = pd.factorize(part.pop("scenario"))
            times = np.array([units[s].time if s in units else "" for s in scenarios], str)[codes]
            if not (inside := times != "").any():
                continue
            part = taken({TIME: times, **part}, inside)
            scope = RowScope(self._layout, part, label, self._labels, self._given)
            counts = scope.flags(pool.time_units)
            apart = scope.value(pool.apart) if pool.apart else np.full(len(counts), "")
            for text in np.unique(apart[counts]).tolist():
                counted |= {(t, text) for t in set(part[TIME][counts & (apart == text)].tolist())}
            if (kept := counts & scope.flags(pool.where)).any():
                yield taken(part, kept)

    def _frame(self, part: Part) -> Any:
        flags = [column for column, kind in self._layout.kinds.items() if kind == "flag"]
        return pd.DataFrame(part).astype(dict.fromkeys(flags, "boolean"))

    def _last(self, rows: Any) -> Any:
        member = [self._layout.pool.member, *["direction"] * ("direction" in rows)]
        return rows.sort_values(TIME, kind="stable").drop_duplicates(member, keep="last")

    def _note_days(self, run: Folder, units: Mapping[str, TimeUnit], counted: set[str]) -> None:
        about = run.manifest
        tally = Counter((unit.day, unit.time in counted) for unit in units.values())
        self.days += [
            {
                "day": day.isoformat(),
                "digest": about["digest"],
                "name": about["study"]["name"],
                "methodology": about["methodology"],
                "slack": "; ".join(sorted(about["slack"])),
                "time_units": tally[day, True],
                "left_out": tally[day, False],
            }
            for day in sorted({day for day, _ in tally})
        ]

    def _check_region(self, run: Folder) -> None:
        """Rows of another region or of other balances would pool into a plausible wrong number."""
        theirs = run.manifest.get("domain", {}).get("market", {})
        remedy = "Leave out the runs from before the region changed."
        if differ := sorted(set(self._layout.hubs) ^ set(theirs.get("hubs", ()))):
            cause = f"this run and the study differ in their zones or hubs: {listing(differ, 20)}."
            raise InputError(str(run.path), cause, remedy)
        market = {"areas": sorted(map(sorted, theirs["areas"])), "held": theirs.get("held", [])}
        if market != (self._market or market):
            cause = "this run's synchronous areas or held hubs are not those of the earlier runs."
            raise InputError(str(run.path), cause, remedy)
        self._market = market
