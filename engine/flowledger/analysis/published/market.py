"""The hubs, links and limits that a publication's rows imply."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from flowledger.analysis.published.layout import PTDF, known_hubs, layout
from flowledger.analysis.published.publication import BALANCE, CNEC, Publication, hubs_of, refuse
from flowledger.errors import InputError, listing

_LINK = ["id", "from", "to", "from_hub", "to_hub"]


@dataclass(frozen=True)
class PublishedMarket:
    hubs: Sequence[str]
    links: Sequence[Mapping[str, str]]
    notes: Sequence[str]

    @property
    def zones(self) -> list[str]:
        virtual = {link[end] for link in self.links for end in ("from_hub", "to_hub")}
        return sorted(set(self.hubs) - virtual)

    @property
    def ptdf_columns(self) -> list[str]:
        return [PTDF + hub for hub in self.hubs]

    def hvdc(self) -> Any:
        return pd.DataFrame([dict(link) for link in self.links], columns=_LINK)

    def borders(self) -> Any:
        pairs = [pair for pair in layout()["borders"] if set(pair) <= set(self.zones)]
        pairs += [[link["from"], link["to"]] for link in self.links]
        return pd.DataFrame(sorted(map(list, pairs)), columns=["from", "to"], dtype=str)

    def limit_names(self, limits: Any) -> list[str]:
        """Each limit's name in a study."""
        names = {}
        for zone in self.zones:
            names[zone, 1], names[zone, -1] = f"{zone}:export", f"{zone}:import"
        for link in self.links:
            for sender, receiver in (("from", "to"), ("to", "from")):
                name = f"{link['id']}:{link[sender]}>{link[receiver]}"
                names[link[f"{receiver}_hub"], 1] = names[link[f"{sender}_hub"], -1] = name
        return [
            names[self.hubs[np.abs(row).argmax()], int(row.sum())]
            for row in limits[self.ptdf_columns].fillna(0).to_numpy()
        ]

    def implies(self, balances: Any) -> list[bool]:
        """Which of these rows only say what a study says anyway."""
        groups = [set(self.hubs), set(self.zones)]
        groups += [{link["from_hub"], link["to_hub"]} for link in self.links]
        loaded = balances[self.ptdf_columns].fillna(0).to_numpy() != 0
        return [set(np.array(self.hubs)[row].tolist()) in groups for row in loaded]


def market_of(publication: Publication) -> PublishedMarket:
    rows, known = publication.rows, known_hubs()
    bound = rows[rows["kind"] != CNEC]

    def counts(hub: str) -> bool:
        among = publication.of_kind(BALANCE) if hub in layout()["outside"] else rows
        return hub in known or bool(among[PTDF + hub].fillna(0).any() or bound[PTDF + hub].any())

    hubs = sorted(filter(counts, hubs_of(rows)))
    if len(hubs) < 2:
        cause = (
            f"it has PTDFs for {listing(hubs) or 'no hub'}, and a domain needs two hubs or more."
        )
        raise InputError(publication.label, cause, "Give a file with its `ptdf_<hub>` columns.")
    _refuse_blank_ptdfs(publication.of_kind(CNEC), hubs)
    links = [link for link in layout()["links"] if {link[end] for end in _LINK[1:]} <= set(hubs)]
    market, notes = PublishedMarket(hubs, links, ()), []
    if left := [hub for hub in hubs_of(rows) if hub not in hubs and rows[PTDF + hub].any()]:
        notes.append(f"The PTDFs of {listing(left)} are left out: no balance of the file has them.")
    if others := [hub for hub in market.zones if hub not in layout()["zones"]]:
        notes.append(
            f"These hubs are taken as zones, so they stay at zero in a MaxBex between others: "
            f"{listing(others, 20)}."
        )
    return PublishedMarket(hubs, links, notes)


def _refuse_blank_ptdfs(cnecs: Any, hubs: Sequence[str]) -> None:
    for hub in hubs:
        if (blank := cnecs[PTDF + hub].isna()).any():
            raise refuse(
                cnecs[blank].iloc[0],
                f"`{PTDF}{hub}` has no value, and other records have one.",
                "Fill it in. Times that have different hubs need a study each.",
            )
