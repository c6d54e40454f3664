"""What a run's procedures read besides their options: files, by their hashes, and the slack."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property
from typing import Any

from flowledger.analysis.compare.causes import Cause
from flowledger.errors import InputError
from flowledger.runs.record import Record
from flowledger.study.definition import load_study


class Provenance:
    def __init__(self, record: Record) -> None:
        study = load_study(record.study.path)
        if study.file.sha256 != record.study.sha256:
            remedy = "Get an intact copy of the run folder, or run the study again."
            cause = "the file has changed since the run was saved."
            raise InputError(str(record.study.path), cause, remedy)
        self._record = record
        self._scenarios = {each["id"]: each for each in record.about["scenarios"]}
        # A private amendment's table is written AMENDMENT.NAME.
        self._tables = {name.rpartition(".")[2]: table for name, table in study.tables.items()}

    @cached_property
    def _had(self) -> Collection[str]:
        """The tables that the run had, whether or not the study lists them."""
        return self._record.traces[next(iter(self._scenarios))].tables

    def table(self, name: str) -> Any:
        table = self._tables.get(name)
        if table is None and name == "contingencies" and name in self._had:
            table = self._tables.get("cnecs")  # a document, which holds their contingencies too
        return table and [(self._hashes(each.label), dict(each.options)) for each in table.files]

    def _hashes(self, label: str) -> list[str]:
        inside = f"{label.rstrip('/')}/"
        files = sorted(self._record.inputs.items())
        return [file.sha256 for own, file in files if own == label or own.startswith(inside)]

    def against(self, other: Provenance, scenario: str, certain: bool) -> list[Cause]:
        """What differs of the things that a grid's results depend on, or else merely may."""
        own, theirs = self._setting(scenario, certain), other._setting(scenario, certain)
        return [
            Cause(name, "input", title=title, sides=(shown, theirs[name][2]))
            for name, (title, content, shown) in own.items()
            if content != theirs[name][1] and None not in (content, theirs[name][1])
        ]

    def _setting(self, name: str, certain: bool) -> dict[str, tuple[str, Any, str]]:
        """For each thing its title, what is compared, and what is shown."""
        scenario, slack = self._scenarios[name], ", ".join(self._record.about["slack"])
        grid, time, season = (scenario.get(key) or "" for key in ("grid", "time", "season"))
        if certain:
            return {
                "grid": ("The grid model", self._hashes(grid), grid),
                "slack": ("The slack node", slack, slack),
                "time": ("The time at which outages apply", self.table("outages") and time, time),
            }
        return {
            "season": ("Season of the scenario", season, season),
            "hvdc": ("HVDC links inside the region", self.table("hvdc"), ""),
        }
