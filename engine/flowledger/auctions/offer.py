"""What a run offers to an auction: its borders, and rows of zone-to-zone PTDFs and margins."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from flowledger.errors import InputError
from flowledger.rules.evaluate import Array, spread
from flowledger.runs.record import Record
from flowledger.runs.trace import Trace

KEYS = ["constraint", "kind", "scenario", "cnec", "direction"]
_TRACED = "ptdf_z2z"


class Route(NamedTuple):
    """A border in one orientation. `link` is blank for AC lines."""

    label: str
    exporter: str
    importer: str
    link: str


@dataclass(frozen=True, eq=False)
class Offer:
    """`rows` has `KEYS`, `ram_offered` and `presolved`. `ptdf` is per route and row."""

    routes: tuple[Route, ...]
    rows: Any
    ptdf: Array
    empty: bool = False

    def only(self, chosen: Array) -> Offer:
        rows = self.rows[chosen].reset_index(drop=True)
        return replace(self, rows=rows, ptdf=self.ptdf[:, chosen])

    def as_frame(self) -> Any:
        columns = {f"ptdf_{route.label}": self.ptdf[at] for at, route in enumerate(self.routes)}
        return pd.concat([self.rows, pd.DataFrame(columns)], axis=1)


def offer_of(record: Record) -> Offer:
    """Every selected CNEC and every limit, or the NTCs of a fallback."""
    if "ntc" in record.frames:
        return _ntc_offer(record)
    if record.about.get("domain", {}).get("scope") != "union":
        cause = "the run has no single domain for its whole period."
        raise InputError("RUN", cause, "Give a yearly or monthly run.")
    market, cnecs = record.about["domain"]["market"], record.frames["cnecs"]
    first = record.trace(next(iter(record.traces)))
    links = dict(zip(first.labels["link"].tolist(), market["links"], strict=True))
    routes = tuple(sorted(_routes(first, links)))
    limits = record.frames["limits"].assign(cnec="", direction="")
    names = cnecs["cnec"] + " " + cnecs["direction"]
    rows = pd.concat([cnecs.assign(kind="cnec", constraint=names), limits], ignore_index=True)
    ptdf = np.array([_zone_to_zone(rows, route, links) for route in routes])
    ptdf = ptdf.reshape(len(routes), len(rows))
    _take_traced(record, cnecs, ptdf)
    if "ram_offered" not in cnecs or "ram_offered" not in limits:
        rows["ram_offered"] = rows["ram"]
    findings = record.frames["findings"]
    offer = Offer(
        routes,
        rows[[*KEYS, "ram_offered", "presolved"]],
        ptdf,
        bool((findings["check"] == "empty_domain").any()),
    )
    return offer.only(np.r_[cnecs["selected"].to_numpy(bool), np.ones(len(limits), bool)])


def _routes(trace: Trace, links: dict[str, list[str]]) -> Iterator[Route]:
    """A label names its link only where the border has several routes."""
    labels = set(trace.labels["border"].tolist())
    for a, b in permutations(trace.labels["zone"].tolist(), 2):
        between = [name for name, link in links.items() if {a, b} == set(link[2:])]
        named = [name for name in between if f"{a}>{b}:{name}" in labels]
        yield from (Route(f"{a}>{b}:{name}", a, b, name) for name in named)
        if f"{a}>{b}" in labels:
            yield Route(f"{a}>{b}", a, b, between[0] if between and not named else "")


def _zone_to_zone(rows: Any, route: Route, links: dict[str, list[str]]) -> Any:
    def ptdf(hub: str) -> Any:
        return rows[f"ptdf_{hub}"].to_numpy(float)

    if not route.link:
        return ptdf(route.exporter) - ptdf(route.importer)
    link = links[route.link]
    sending, receiving = link[:2] if link[2] == route.exporter else link[1::-1]
    return (ptdf(route.exporter) - ptdf(sending)) + (ptdf(receiving) - ptdf(route.importer))


def _take_traced(record: Record, cnecs: Any, ptdf: Array) -> None:
    """A version's zone-to-zone PTDFs need not follow from the hubs': it may have a threshold."""
    quantity = record.rules.quantities.get(_TRACED)
    if quantity is None or "fallback" in record.about:
        return
    for scenario, rows in cnecs.groupby("scenario", sort=False).indices.items():
        trace = record.trace(scenario)
        if _TRACED in trace.values:
            dims = trace.dims[_TRACED]
            ptdf[:, rows] = spread(trace.values[_TRACED], dims, ("border", "cnec"), trace)
        elif quantity.entry.amended_by:
            cause = f"`{_TRACED}` is amended, and the run had no need to compute it."
            remedy = "Let the amendment add a rule that uses it, and run the study again."
            raise InputError("RUN", cause, remedy)


def _ntc_offer(record: Record) -> Offer:
    ntc = record.frames["ntc"]
    labels = record.trace(next(iter(record.traces))).labels["border"].tolist()
    links = ntc["link"] if "link" in ntc else [""] * len(ntc)
    routes = tuple(map(Route, labels, ntc["from"], ntc["to"], links))
    own = np.arange(len(ntc)) % len(routes)  # each scenario has every border, in their order
    rows = pd.DataFrame(
        {
            "constraint": [f"NTC {routes[at].label}" for at in own],
            "kind": "ntc",
            "scenario": ntc["scenario"],
            "cnec": "",
            "direction": "",
            "ram_offered": ntc["mw_offered" if "mw_offered" in ntc else "mw"],
            "presolved": True,
        }
    )
    return Offer(routes, rows, np.eye(len(routes))[:, own])
