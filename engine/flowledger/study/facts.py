"""The study's structure as quantities that formulas can name."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from flowledger.errors import Place
from flowledger.rules.evaluate import Array
from flowledger.study.cnecs import DIRECTIONS, CnecList, Rows
from flowledger.study.columns import Origin
from flowledger.study.definition import Scenario, Study, read_period
from flowledger.study.region import Region

Facts = dict[str, tuple[Array, Origin]]


def _facts(dim: str, places: Sequence[Place], texts: Mapping[str, Sequence[str]]) -> Facts:
    origin = Origin((dim,), np.array([str(place) for place in places], str))
    return {name: (np.array(values, str), origin) for name, values in texts.items()}


def _single(value: str | float, place: Place) -> tuple[Array, Origin]:
    return np.array(value), Origin((), np.array(str(place)))


def region_facts(region: Region, cnecs: CnecList | None) -> Facts:
    """Those that are the same in every scenario."""
    routes, limits = region.routes, region.constraints
    labels = {(r.exporter, r.importer, r.link): r.label for r in routes}
    facts = _facts("zone", [region.place] * len(region.zones), {"zone": region.zones})
    facts |= _facts("hub", [*region.hubs.values()], {"hub": [*region.hubs]})
    facts |= _facts("link", [k.place for k in region.links], {"link": [k.id for k in region.links]})
    facts |= _facts(
        "border",
        [route.place for route in routes],
        {
            "border": [route.label for route in routes],
            "exporter": [route.exporter for route in routes],
            "importer": [route.importer for route in routes],
            "opposite_border": [labels[r.importer, r.exporter, r.link] for r in routes],
            "border_link": [r.link.id if r.link else "" for r in routes],
            "sending_hub": [r.link.hub_in(r.exporter) if r.link else "" for r in routes],
            "receiving_hub": [r.link.hub_in(r.importer) if r.link else "" for r in routes],
        },
    )
    facts["is_hvdc"] = (facts["border_link"][0] != "").astype(float), facts["border"][1]
    facts |= _facts(
        "constraint",
        [limit.place for limit in limits],
        {
            "constraint": [limit.label for limit in limits],
            "constraint_kind": ["hvdc" if limit.route else "external" for limit in limits],
            "constraint_zone": [limit.zone for limit in limits],
            "constraint_direction": [limit.direction for limit in limits],
            "constraint_border": [limit.route for limit in limits],
        },
    )
    tsos, rows = np.unique(cnecs.tso if cnecs else np.empty(0, str), return_index=True)
    places = [cnecs.table.table.place(row) for row in rows] if cnecs else []
    return facts | _facts("tso", places, {"tso": tsos.tolist()})


def scenario_facts(study: Study, scenario: Scenario, cnecs: CnecList | None, rows: Rows) -> Facts:
    fields = study.fields
    facts = {
        "scenario": _single(scenario.id, scenario.fields.at("id")),
        "season": _single(scenario.season, scenario.fields.at("season")),
        "realised_grid": _single(scenario.realised_grid, scenario.fields.at("realised_grid")),
        "scenario_count": _single(float(len(study.scenarios)), fields.at("scenarios")),
        "duration": _single(
            study.time_unit.total_seconds() / 3600 if study.time_unit else np.nan,
            fields.at("time_unit" if "time_unit" in fields else "scenarios"),
        ),
        "timeframe": _single(study.timeframe, fields.at("timeframe")),
        "failure_cause": _single("", scenario.fields.place),
        "stood_in_by": _single("", scenario.fields.place),
        "time_without_results": _single(np.nan, scenario.fields.place),
        "basis_timeframe": _single("", fields.at("fallback")),
        "basis_months_before": _single(np.nan, fields.at("fallback")),
    }
    if basis := fields.get("fallback", {}).get("basis"):
        period = read_period(basis["period"], basis["timeframe"], basis.at("period"))
        months = float(study.period.months_since(period))
        facts["basis_timeframe"] = _single(basis["timeframe"], basis.at("timeframe"))
        facts["basis_months_before"] = _single(months, basis.at("period"))
    if cnecs is None:
        names = ("cnec", "direction", "branch", "contingency", "cnec_owner")
        return facts | _facts("cnec", [], dict.fromkeys(names, ()))
    table = cnecs.table.table
    told = table.origins(rows.table_rows)
    lines = Origin(("cnec",), table.lines[rows.table_rows], table.label)
    origin = lines if told is None else Origin(("cnec",), told)
    columns = {
        "cnec": cnecs.ids[rows.codes // 2],
        "direction": DIRECTIONS[rows.codes % 2],
        "branch": cnecs.branch[rows.table_rows],
        "contingency": cnecs.contingency[rows.table_rows],
        "cnec_owner": cnecs.tso[rows.table_rows],
    }
    return facts | {name: (texts, origin) for name, texts in columns.items()}
