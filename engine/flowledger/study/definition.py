"""`study.yaml`: what is calculated, for when, and from which files."""

from __future__ import annotations

import hashlib
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property, partial
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from flowledger.errors import InputError, Place, suggest
from flowledger.rules import schema, yamlfile
from flowledger.rules.catalogue import Wanted
from flowledger.rules.yamlfile import Fields, Items
from flowledger.study import timeunits
from flowledger.study.periods import Period as Period
from flowledger.study.periods import has_time_units
from flowledger.study.periods import read_period as read_period
from flowledger.study.problems import Problems
from flowledger.study.timeunits import Scenario as Scenario
from flowledger.tabular import parse_time

STUDY_FILE = "study.yaml"
FILL_IN = "FILL_IN"  # what a draft has where its author must still decide

Locate = Callable[[str], Path]


@dataclass(frozen=True)
class InputFile:
    """A file that the study reads. `label` is its path as the study writes it."""

    label: str
    path: Path
    sha256: str


@dataclass(frozen=True)
class TableFile:
    """`label` is a file or a folder; `options` say how to read what is ambiguous in it.

    Where a table is a list of files, this is the first, and `others` are the rest.
    """

    label: str
    place: Place
    options: Mapping[str, Any]
    others: tuple[TableFile, ...] = ()

    @property
    def files(self) -> tuple[TableFile, ...]:
        return (self, *self.others)


@dataclass(frozen=True)
class Study:
    file: InputFile
    fields: Fields
    locate: Locate
    timeframe: str
    period: Period
    zones: tuple[str, ...]
    scenarios: tuple[Scenario, ...]
    tables: Mapping[str, TableFile]
    time_unit: timedelta | None = None  # unknown with one scenario, and where they are samples
    # In a run folder, the study has passed for typing errors. These are the private amendments
    # that it names; no installed rule set is then asked about any other name.
    accepted_with: frozenset[str] | None = None

    @cached_property
    def timeline(self) -> list[tuple[datetime, Scenario]]:
        """The scenarios that have a time, in its order, each with its time in UTC."""
        return timeunits.in_time_order(self.scenarios)

    @cached_property
    def unit_starts(self) -> list[datetime]:
        """Where the time unit of each of those starts."""
        return [timeunits.unit_start(s.time or at, self.time_unit) for at, s in self.timeline]

    def scenario(self, name: str) -> Scenario:
        return self.scenarios[bisect_left(self.scenarios, name, key=lambda each: each.id)]

    @property
    def name(self) -> str:
        return self.fields.text("name")

    @property
    def time_zone(self) -> str | None:
        return self.fields.get("time_zone")

    def names(self, key: str) -> list[str]:
        """A field that holds one identifier or a list of them."""
        value = self.fields.get(key)
        if isinstance(value, Items):
            return [text.strip() for text in value.written]
        return [] if value is None else [self.fields.text(key)]

    def wanted(self, key: str) -> list[Wanted]:
        return [Wanted(n, self.file.path.parent, self.fields.at(key)) for n in self.names(key)]

    def input_file(self, label: str, place: Place) -> InputFile:
        path = self.locate(label)
        if not path.is_file():
            beside = [each.name for each in path.parent.glob("*")] if path.parent.is_dir() else []
            remedy = suggest(path.name, beside, f"Paths are relative to {self.file.label}.")
            raise InputError(place, f"there is no file `{label}`.", remedy)
        return InputFile(label, path, sha256(path, label))


def sha256(path: Path, label: str) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        cause = f"the file cannot be read: {error.strerror}."
        raise InputError(label, cause, "Check its permissions.") from error


def load_study(path: Path, locate: Locate | None = None, label: str = "") -> Study:
    """`locate` finds the study's files; by default they are relative to it."""
    if path.is_dir():
        path = path / STUDY_FILE
    if not path.is_file():
        remedy = f"Give a {STUDY_FILE} or its folder. `flowledger example DIR` writes one."
        raise InputError(str(path), "there is no such study.", remedy)
    label = label or path.name
    content = yamlfile.read_bytes(path, label)
    fields = yamlfile.parse(content, label)
    if unfilled := list(_unfilled(fields)):
        raise Problems(unfilled)
    schema.validate(fields, "study.json")
    _check_time_zone(fields)
    period = read_period(fields.text("period"), fields["timeframe"], fields.at("period"))
    scenarios, time_unit = _time_units(fields, period)
    return Study(
        file=InputFile(label, path, hashlib.sha256(content).hexdigest()),
        fields=fields,
        locate=locate or partial(_beside, path),
        timeframe=fields["timeframe"],
        period=period,
        zones=_zones(fields["zones"]),
        scenarios=scenarios,
        tables={name: _table_files(fields["tables"], name) for name in fields["tables"]},
        time_unit=time_unit,
    )


def _unfilled(values: Any) -> Iterator[InputError]:
    if isinstance(values, Fields | Items):
        for key, value in values.items() if isinstance(values, Fields) else enumerate(values):
            if value == FILL_IN:
                what = f"`{key}`" if isinstance(key, str) else "an item"
                place = values.at(key)  # type: ignore[arg-type]
                yield InputError(place, f"{what} is still {FILL_IN}.", "Put its value there.")
            yield from _unfilled(value)


def _beside(study: Path, written: str) -> Path:
    return study.parent / written.replace("\\", "/")


def _check_time_zone(fields: Fields) -> None:
    try:
        ZoneInfo(fields.get("time_zone", "UTC"))
    except (KeyError, ValueError, OSError) as error:
        name = fields["time_zone"]
        remedy = suggest(name, available_timezones(), "Use a name such as Europe/Brussels.")
        raise InputError(fields.at("time_zone"), f"`{name}` is no time zone.", remedy) from error


def _zones(items: Items) -> tuple[str, ...]:
    zones = [text.strip() for text in items.written]
    for position, zone in enumerate(zones):
        if not zone or set(zone) & set(">:") or zone.lower() in map(str.lower, zones[:position]):
            cause = f"`{zone}` cannot be a zone's name."
            raise InputError(items.at(position), cause, "Use distinct names without `>` or `:`.")
    return tuple(sorted(zones))


def _time_units(fields: Fields, period: Period) -> tuple[tuple[Scenario, ...], timedelta | None]:
    stated, listed = timeunits.stated_unit(fields), isinstance(fields["scenarios"], Items)
    if not has_time_units(fields["timeframe"]) and (stated or not listed):
        cause = f"a {fields['timeframe']} calculation has no time units."
        place = fields.at("time_unit" if stated else "scenarios")
        raise InputError(place, cause, "List its scenarios, with no `time_unit`.")
    if not listed:
        return timeunits.every_unit(fields, period, stated), stated
    scenarios = _scenarios(fields["scenarios"], fields.get("time_zone"))
    known = has_time_units(fields["timeframe"])
    return scenarios, timeunits.time_unit(scenarios, stated) if known else None


def _scenarios(items: Items, time_zone: str | None) -> tuple[Scenario, ...]:
    scenarios: dict[str, Scenario] = {}
    for fields in items:
        name = fields.text("id")
        if not name or name in scenarios:
            cause = f"the scenario `{name}` is listed twice." if name else "a scenario has no id."
            raise InputError(fields.at("id"), cause, "Give each scenario its own id.")
        written = fields.text("time")
        time = parse_time(written, fields.at("time"), time_zone) if written else None
        season = timeunits.season_name(fields.text("season"))
        grid, realised = fields.text("grid"), fields.text("realised_grid")
        scenarios[name] = Scenario(name, time, season, grid, fields, realised)
    return tuple(scenarios[name] for name in sorted(scenarios))


def _table_files(tables: Fields, name: str) -> TableFile:
    if not isinstance(given := tables[name], Items):
        return _table_file(given, tables.at(name))
    first, *others = files = [_table_file(each, given.at(at)) for at, each in enumerate(given)]
    seen: dict[str, list[Mapping[str, Any]]] = {}
    for each in files:
        if each.options in seen.setdefault(each.label, []):
            raise InputError(each.place, f"`{name}` lists {each.label} twice.", "Keep one.")
        seen[each.label].append(each.options)
    return replace(first, others=tuple(others))


def _table_file(given: str | Fields, place: Place) -> TableFile:
    if isinstance(given, str):
        return TableFile(given, place, {})
    options = {key: _option(given, key) for key in given if key != "file"}
    return TableFile(given["file"], place, options)


def _option(given: Fields, key: str) -> Any:
    """A sheet or a scenario may look like a number, and is a name."""
    if isinstance(given[key], Fields):
        return dict(given[key])
    return given[key] if key == "mptc" else given.text(key)
