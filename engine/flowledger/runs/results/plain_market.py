"""What `flowledger domain` adds to plain rows: an LTA domain, and net positions to test."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flowledger.domain import Domain
from flowledger.domain.hull import Hull, LtaDomain, distances
from flowledger.errors import InputError, listing, suggest
from flowledger.rules.evaluate import Array
from flowledger.runs.procedures.extended import max_exchanges, unbalanced
from flowledger.runs.results.geometry import Market
from flowledger.study.tables import numbers_in
from flowledger.tabular import Table, read_table

_LTA_KEY = ("scenario", "from", "to", "from_hub", "to_hub")
_POINT_KEY = ("scenario", "point")
_LARGEST = 1e9  # MW


class Extras:
    """`domains` are by scenario; the only one of a table without scenarios is under ""."""

    def __init__(
        self, market: Market, domains: Mapping[str, Domain], options: Mapping[str, str]
    ) -> None:
        self._options = {name: value for name, value in options.items() if name != "sheet"}
        self._market = market
        self._domains = domains
        self._hulls: dict[str, Hull] = {}
        self.frames: dict[str, Any] = {}
        self.warnings: list[str] = []

    def add_lta(self, path: Path) -> None:
        table = self._read(path, [*_LTA_KEY, "mw", "lta", "ltn"], ["link"])
        paths = self._paths(table)
        lta = LtaDomain.along(self._market.hubs, paths, self._capacity(table))
        if (astray := unbalanced(self._market, lta)).any():
            cause = "the border joins two synchronous areas, and is no HVDC link."
            remedy = "Name its link, as in `--link HUB1,HUB2,ZONE1,ZONE2`."
            raise table.refuse(int(astray.argmax()), "to", cause, remedy, _LTA_KEY)
        ranges, maxbex = [], []
        for name, rows in self._by_scenario(table).items():
            if (twice := pd.Series([tuple(paths[row]) for row in rows]).duplicated()).any():
                cause, row = "the border is given twice.", int(rows[twice.argmax()])
                raise table.refuse(row, "to", cause, "Keep one row.", _LTA_KEY)
            if not len(rows):
                self.warnings.append(f"{table.label} has no LTA for scenario {name}.")
            own = LtaDomain(lta.routes[rows], lta.capacity[rows])
            hull = self._hulls[name] = Hull(self._domains[name], own, self._market.tolerance)
            found = zip(self._market.hubs, hull.net_position_ranges(), strict=True)
            ranges += [(name, hub, *extremes) for hub, extremes in found]
            maxbex += [(name, *row) for row in max_exchanges(self._market, hull)]
        self._add("extended_maxbex", maxbex, ["from", "to", "mw"])
        self._add("extended_net_positions", ranges, ["hub", "min", "max"])

    def add_points(self, path: Path) -> None:
        columns = [hub.lower() for hub in self._market.hubs]
        table = self._read(path, [*_POINT_KEY, *columns])
        points = np.column_stack([_mw(table, column, _POINT_KEY) for column in columns])
        names, found = _texts(table, "point"), []
        for name, rows in self._by_scenario(table).items():
            domain, hull = self._domains[name], self._hulls.get(name)
            away = distances(domain, points[rows], self._market.tolerance)
            for row, point, distance in zip(rows, points[rows], away, strict=True):
                imbalance = np.abs(domain.balance @ point).max()
                overload = (domain.ptdf @ point - domain.ram).max(initial=0)
                extended = [hull.overload(point), hull.nearest(point).value] if hull else []
                key = name, names[row], table.lines[row]
                found.append((*key, imbalance, overload, distance, *extended))
        measures = ["overload", "distance"]
        measures += [f"extended_{each}" for each in measures] * bool(self._hulls)
        self._add("points", found, ["point", "line", "imbalance", *measures])

    def _add(self, name: str, rows: list[Any], columns: list[str]) -> None:
        frame = pd.DataFrame(rows, columns=["scenario", *columns])
        self.frames[name] = frame[columns] if "" in self._domains else frame

    def _read(self, path: Path, known: list[str], ignored: list[str] | None = None) -> Table:
        table = read_table(path, path.name, known, **self._options)
        if not len(table):
            raise InputError(table.header_place, "the table has no rows.", "Fill it in.")
        if unread := [c for c in table.columns if c not in (*known, *(ignored or ()))]:
            spelt = listing(map(table.spelling, unread), 20)
            self.warnings.append(f"These columns of {table.label} are not read: {spelt}.")
        return table

    def _by_scenario(self, table: Table) -> dict[str, Array]:
        """A row with a blank scenario is in every one."""
        named = _texts(table, "scenario")
        if (unknown := ~np.isin(named, ["", *self._domains])).any():
            row = int(unknown.argmax())
            remedy = suggest(named[row], [*filter(None, self._domains)], "Leave it blank.")
            raise table.refuse(row, "scenario", f"`{named[row]}` has no domain.", remedy)
        return {name: np.flatnonzero(np.isin(named, ["", name])) for name in self._domains}

    def _capacity(self, table: Table) -> Array:
        """The allocation, in `lta` or else in `mw`, less any nomination."""
        column = "lta" if "lta" in table else "mw"
        given, nominated = _mw(table, column, _LTA_KEY, least=0), np.zeros(len(table))
        if "ltn" in table:
            nominated = _mw(table, "ltn", _LTA_KEY, least=0, blank=0)
        if (over := nominated > given).any():
            lines = listing(table.lines[over].tolist(), 20)
            self.warnings.append(
                f"More is nominated than allocated, which leaves 0 MW: {table.label}, line {lines}."
            )
        return np.maximum(given - nominated, 0)

    def _paths(self, table: Table) -> list[list[str]]:
        market, paths = self._market, []
        stated = "from_hub" in table or "to_hub" in table
        if not stated and any(len(link) < 4 for link in market.links):
            cause = "an LTA over an HVDC link goes through its hubs, so each link needs its zones."
            raise InputError("--link", cause, "Write it as in `--link ALBE,ALDE,BE,DE`.")
        routes = [[k[2], k[0], k[1], k[3]] for k in market.links if len(k) == 4]
        routes += [route[::-1] for route in routes]
        columns = [table.texts(c, _LTA_KEY) for c in ("from", "to")]
        columns += [_texts(table, c) for c in ("from_hub", "to_hub")]
        for row, (exporter, importer, *hubs) in enumerate(zip(*columns, strict=True)):
            for column, zone in (("from", exporter), ("to", importer)):
                if zone not in market.zones or exporter == importer:
                    cause = f"`{zone}` is not {'another' if zone in market.zones else 'a'} zone."
                    raise table.refuse(row, column, cause, suggest(zone, market.zones), _LTA_KEY)
            own = [route for route in routes if route[::3] == [exporter, importer]]
            if stated:
                own = [[exporter, *hubs, importer]] * any(hubs)
            if len(own) > 1 or (own and not self._is_link(own[0], routes)):
                cause = "it is not clear which HVDC link the row is about."
                remedy = "Give that link's hubs, in this order, as `from_hub` and `to_hub`."
                raise table.refuse(row, "to", cause, remedy, _LTA_KEY)
            paths.append(own[0] if own else [exporter, importer])
        return paths

    def _is_link(self, path: list[str], routes: list[list[str]]) -> bool:
        bare = [sorted(link) for link in self._market.links if len(link) == 2]
        return path in routes or sorted(path[1:3]) in bare


def _texts(table: Table, column: str) -> Array:
    return table.texts(column) if column in table else np.full(len(table), "")


def _mw(
    table: Table, column: str, key: tuple[str, ...], least: float = -_LARGEST, blank: float = np.nan
) -> Array:
    values = numbers_in(table, column, "MW", key)
    values = np.where(np.isnan(values), blank, values)
    if (unusable := ~((least <= values) & (values <= _LARGEST))).any():
        row = int(unusable.argmax())
        cause = "the value is missing." if np.isnan(values[row]) else "the value is out of range."
        raise table.refuse(row, column, cause, f"Give MW, from {least:g} to {_LARGEST:g}.", key)
    return values
