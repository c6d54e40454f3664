"""The domain of any table of PTDFs and RAMs, with no study and no rules."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flowledger.errors import InputError, listing, suggest
from flowledger.rules.notation import number
from flowledger.runs.results.geometry import Market, shape, stacked
from flowledger.runs.results.plain_market import Extras
from flowledger.study.tables import numbers_in
from flowledger.tabular import Table, read_table

_PTDF = "ptdf_"
_NAMES = ("scenario", "constraint", "cnec", "direction")


@dataclass(frozen=True)
class PlainDomains:
    frames: dict[str, Any]
    rows: int
    domains: int
    warnings: list[str]


def plain_domains(
    path: Path,
    links: Sequence[Sequence[str]],
    areas: Sequence[Sequence[str]],
    tolerance: float,
    options: Mapping[str, str],
    lta: Path | None = None,
    points: Path | None = None,
) -> PlainDomains:
    """Each of `links` is two virtual hubs, and maybe their zones. `areas` are the synchronous
    areas besides the main one."""
    table = read_table(path, path.name, ["ram", "selected", *_NAMES], **options)
    rows, hubs, warnings = _rows(table)
    market = _market(hubs, links, areas, tolerance)
    by_scenario = "scenario" in rows and any(rows["scenario"])
    parts = _by_scenario(rows) if by_scenario else {"": rows}
    shapes = {name: shape(market, part) for name, part in parts.items()}
    for name, found in shapes.items():
        if found.conflict.size:
            conflict = parts[name].iloc[found.conflict]
            listed = (
                f"{r.line} ({number(r.ram)} MW)" for r in conflict[["line", "ram"]].itertuples()
            )
            whose = f" of scenario {name}" if name else ""
            warnings.append(
                f"The domain{whose} is empty. These lines conflict: {listing(listed, 50)}."
            )
        elif blank := int(pd.isna(found.maxbex["mw"]).sum()):
            whose = f" in scenario {name}" if name else ""
            warnings.append(
                f"{blank} MaxBex values{whose} are blank: the domain has no such point."
            )
    domain = pd.concat([part[shapes[name].kept] for name, part in parts.items()])
    shaping = {n: p[shapes[n].kept | bool(shapes[n].conflict.size)] for n, p in parts.items()}
    extras = Extras(market, {n: market.domain(part) for n, part in shaping.items()}, options)
    if lta is not None:
        extras.add_lta(lta)
    if points is not None:
        extras.add_points(points)
    warnings += extras.warnings
    findings = pd.DataFrame({"severity": "warning", "message": warnings}, dtype=str)
    frames = {
        "domain": domain,
        **stacked(shapes, by_scenario),
        **extras.frames,
        "findings": findings,
    }
    return PlainDomains(frames, len(rows), len(parts), warnings)


def _rows(table: Table) -> tuple[Any, list[str], list[str]]:
    ptdfs = [column for column in table.columns if column.startswith(_PTDF)]
    if len(ptdfs) < 2 or not len(table):
        cause = "a domain needs rows, and a `ptdf_<hub>` column for two hubs or more."
        raise InputError(table.header_place, cause, "Name the columns `ram`, `ptdf_AT` and so on.")
    numbers, warnings = {}, []
    for column in ("ram", *ptdfs):
        values = numbers_in(table, column, "MW" if column == "ram" else "", _NAMES)
        if column != "ram" and np.isnan(values).all():
            warnings.append(f"The column `{table.spelling(column)}` is empty, and is left out.")
        elif np.isnan(values).any():
            row = int(np.isnan(values).argmax())
            raise table.refuse(row, column, "the value is missing.", "Fill it in.", _NAMES)
        else:
            numbers[column if column == "ram" else _PTDF + table.spelling(column)[len(_PTDF) :]] = (
                values
            )
    texts = {
        c: table.texts(c) for c in table.columns if c not in ("ram", "line", "ram_offered", *ptdfs)
    }
    rows = pd.DataFrame(texts | {"line": table.lines} | numbers)
    if "selected" in table and (removed := table.flags("selected", _NAMES) == 0).any():
        warnings.append(f"{removed.sum()} rows with `selected` false are left out.")
        rows = rows[~removed]
    return rows, [column[len(_PTDF) :] for column in numbers if column != "ram"], warnings


def _by_scenario(rows: Any) -> dict[str, Any]:
    """A row with a blank scenario is in every one."""
    groups = rows.groupby("scenario", sort=True).indices
    common = groups.pop("", np.empty(0, int))
    return {
        name: rows.iloc[np.sort(np.concatenate([own, common]))].assign(scenario=name)
        for name, own in groups.items()
    }


def _market(
    hubs: list[str],
    links: Sequence[Sequence[str]],
    areas: Sequence[Sequence[str]],
    tolerance: float,
) -> Market:
    for option, groups in (("--link", links), ("--area", areas)):
        named = [hub for group in groups for hub in group[: 2 if groups is links else None]]
        for hub in (hub for group in groups for hub in group):
            if hub not in hubs:
                raise InputError(option, f"the table has no `ptdf_{hub}`.", suggest(hub, hubs))
            if named.count(hub) > 1:
                raise InputError(option, f"`{hub}` is named twice.", "Name each hub once.")
    virtual = {hub for link in links for hub in link[:2]}
    if any(len(k) not in (2, 4) or len({*k[2:]} - virtual) < len(k[2:]) for k in links):
        remedy = (
            "Write them as in `--link HUB1,HUB2`, or with their zones: `HUB1,HUB2,ZONE1,ZONE2`."
        )
        raise InputError("--link", "a link has two hubs.", remedy)
    main = [hub for hub in hubs if not any(hub in area for area in areas)]
    return Market(hubs, [main, *areas], links, tolerance)
