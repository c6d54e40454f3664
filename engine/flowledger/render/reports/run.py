"""One run of a report, and what its folder says beside the traces."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from flowledger.render.reports.results import Results, looked_up
from flowledger.render.reports.timeline import CALENDAR, TimeUnit, period_name
from flowledger.rules.evaluate import Array
from flowledger.rules.model import CALCULATION
from flowledger.runs.folder import Folder
from flowledger.runs.record import Record
from flowledger.runs.trace import Trace
from flowledger.study.periods import has_time_units
from flowledger.study.tables import KEYS

_OF_DOMAIN = ("presolved", "in_domain", "exchange", "net_position")


class AbsentError(Exception):
    """The run has no value of this name."""


class EmptyDomainError(AbsentError):
    """No row of an empty domain is redundant, and it has no net position and no exchange."""


@dataclass(frozen=True)
class Run:
    """`period` tells it from the report's other runs. `surplus` is what each reduction costs."""

    folder: Folder
    record: Record
    period: str
    surplus: Any = None
    units: Mapping[str, TimeUnit] = field(default_factory=dict)

    @property
    def digest(self) -> str:
        return str(self.folder.manifest["digest"])

    @property
    def timeframe(self) -> str:
        return str(self.record.about["study"]["timeframe"])

    @property
    def is_timed(self) -> bool:
        return has_time_units(self.timeframe)

    @cached_property
    def results(self) -> Results:
        return Results(self.folder)

    @cached_property
    def scenarios(self) -> dict[str, Any]:
        """What the manifest says of each."""
        return {each["id"]: each for each in self.record.about["scenarios"]}

    @cached_property
    def stand_ins(self) -> dict[str, str]:
        """A fallback writes other quantities into the calculation's columns."""
        usual, own = self.record.rules.processes[CALCULATION].files, self.record.process.files
        if CALCULATION in self.record.process.lineage:
            return {}
        return {
            name: own[file][column]
            for file in usual.keys() & own.keys()
            for column, name in usual[file].items()
            if column in own[file]
        }

    def extra(self, name: str, trace: Trace) -> Array:
        """One of the report's own names, or a fact that is known after the run."""
        if (text := self._text(name, trace.scenario)) is not None:
            return np.array(text)
        if name == "lost_surplus" and self.surplus is not None:
            own = self.surplus
            own = own[own["scenario"] == trace.scenario] if "scenario" in own else own
            return looked_up(own, name, keys_of(trace, "cnec"))
        if trace.scenario not in self.scenarios:
            raise AbsentError(name)
        if name.endswith("_errors"):
            return self._errors(name, trace)
        if name.endswith(_OF_DOMAIN) and self.results.is_empty(trace.scenario):
            raise EmptyDomainError(name)
        return self._of_domain(name, trace)

    def _text(self, name: str, scenario: str) -> str | None:
        about = self.record.about
        time = self.scenarios.get(scenario, {}).get("time") or ""
        if name not in CALENDAR:
            reason = about.get("fallback", {}).get("reason", "")
            return {"period": self.period, "scenario_time": time, "fallback_reason": reason}.get(
                name
            )
        if scenario in self.units:
            return period_name(name, self.units[scenario].day)
        written = time[:10] or about["study"]["period"]
        if len(written) < len("2027-03") or "Q" in written or (name == "day" and not time):
            return str(written)
        return period_name(name, date.fromisoformat(f"{written}-01"[:10]))

    def _errors(self, name: str, trace: Trace) -> Array:
        errors = self.results.errors_in(trace.scenario)
        if name == "scenario_errors":
            return np.array(float(errors.total()))
        found = np.zeros(len(trace.labels["cnec"]))
        for (_, cnec, direction), number in errors.items():
            if cnec:
                ways = (trace.values["direction"] == direction) | (not direction)
                found += number * ((trace.labels["cnec"] == cnec) & ways)
        return found

    def _of_domain(self, name: str, trace: Trace) -> Array:
        hubs, zones = trace.labels["hub"], trace.labels["zone"]
        match name:
            case "presolved" | "in_domain" if self.results.has("cnecs", "presolved"):
                rows = self.results.rows("cnecs", ("presolved",), trace.scenario)
                if rows and len(rows["presolved"]) == len(trace.labels["cnec"]):
                    return rows["presolved"]
            case "limit_presolved" | "limit_in_domain" if self.results.has("limits", "presolved"):
                return self._looked_up("limits", "presolved", trace, keys_of(trace, "constraint"))
            case "min_net_position" | "max_net_position":
                return self._looked_up("net_positions", name[:3], trace, {"hub": hubs})
            case "maxbex":
                keys = {key: own for key, own in keys_of(trace, "border").items() if key != "link"}
                return self._looked_up("maxbex", "mw", trace, keys)
            case "max_exchange":
                keys = {"from": np.repeat(zones, len(hubs)), "to": np.tile(hubs, len(zones))}
                return self._looked_up("maxbex", "mw", trace, keys).reshape(len(zones), len(hubs))
        raise AbsentError(name)

    def _looked_up(self, file: str, column: str, trace: Trace, keys: Mapping[str, Array]) -> Array:
        if (rows := self.results.rows(file, (*keys, column), trace.scenario)) is None:
            raise AbsentError(file)
        return looked_up(rows, column, keys)


def keys_of(trace: Trace, dim: str) -> dict[str, Array]:
    """The columns that say what each row of a dimension is about."""
    if dim == "border":  # labelled FROM>TO, and FROM>TO:LINK where the border has several routes
        parts = [label.replace(">", ":", 1).split(":", 2) for label in trace.labels[dim].tolist()]
        cells = np.array([[*part, ""][:3] for part in parts], str).reshape(-1, 3)
        return dict(zip(KEYS[dim], cells.T, strict=True))
    return {name: trace.values[name] for name in key_names(dim)}


def key_names(dim: str) -> tuple[str, ...]:
    return KEYS[dim] if dim in ("cnec", "border") else (dim,) * bool(dim)
