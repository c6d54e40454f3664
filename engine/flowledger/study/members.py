"""Finds, for each member of a dimension, the table row that is about it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import numpy as np

from flowledger.errors import listing, suggest
from flowledger.rules.evaluate import Array, positions
from flowledger.rules.model import Entry
from flowledger.rules.values import lowest_rows
from flowledger.study.cnecs import DIRECTIONS, CnecList, Keys, Rows
from flowledger.study.findings import Finding, note
from flowledger.study.region import A_ZONE, Region
from flowledger.study.tables import KEYS, StudyTable
from flowledger.study.vetting import unknown_tsos


@dataclass(frozen=True)
class Match:
    """For each member its table row, or -1; and whether that row is of the other direction."""

    rows: Array
    mirrored: Array


def _leeway(entry: Entry) -> tuple[bool, bool]:
    """Whether a row gives the other direction too, and whether it may be about another CNEC."""
    return entry.fields.get("both_directions", False), entry.fields.get("outside", False)


class Members:
    """`outside` gives the zones that are known to lie outside the region."""

    def __init__(
        self,
        region: Region,
        labels: Mapping[str, Array],
        cnecs: CnecList | None,
        outside: Callable[[], Collection[str]],
    ) -> None:
        self._region = region
        self._labels = labels
        self._cnecs = cnecs
        self._outside = outside
        self._positions: dict[str, Array] = {}
        self._keys: dict[str, Keys] = {}
        self.findings: list[Finding] = []

    def look_up(self, entry: Entry, table: StudyTable) -> None:
        """Refuses a row that is about nothing in the study, whatever its scenario."""
        if entry.fields["per"] != "cnec":
            self._located(entry, table)
        elif self._cnecs is not None:
            self._cnec_keys(entry, table)

    def _located(self, entry: Entry, table: StudyTable) -> Array:
        if table.name not in self._positions:
            self._positions[table.name] = self._locate(entry, table)
        return self._positions[table.name]

    def match(self, entry: Entry, table: StudyTable, rows: Array, own: Rows) -> Match:
        dim = entry.fields["per"]
        if dim == "cnec":
            return self._match_cnecs(entry, table, rows, own)
        found = self._located(entry, table)
        rows = rows[found[rows] >= 0]
        if "lowest" in entry.fields:
            mw = table.numbers(entry.fields["lowest"], "MW", True)
            rows = rows[lowest_rows(found[rows], mw[rows])]
        table.refuse_repeats(
            rows, found[rows], next((k for k in table.key[1:] if k in table), "scenario")
        )
        matched: Array = np.full(len(self._labels[dim]) if dim != "scenario" else 1, -1)
        matched[found[rows]] = rows
        matched = matched.reshape(()) if dim == "scenario" else matched
        return Match(matched, np.zeros(matched.shape, bool))

    def _cnec_keys(self, entry: Entry, table: StudyTable) -> Keys:
        assert self._cnecs is not None
        if table.name not in self._keys:
            mirrors, others = _leeway(entry)
            keys = self._keys[table.name] = self._cnecs.keys(table, mirrors, others)
            if (unknown := keys.numbers < 0).any():
                names = listing(np.unique(table.texts("cnec")[unknown]).tolist(), 20)
                message = f"Rows of {table.table.label} about other CNECs are left out: {names}."
                self.findings.append(note("warning", "other_cnecs", message))
        return self._keys[table.name]

    def _match_cnecs(self, entry: Entry, table: StudyTable, rows: Array, own: Rows) -> Match:
        keys, (mirrors, others) = self._cnec_keys(entry, table), _leeway(entry)
        rows, codes = keys.expand(rows[keys.numbers[rows] >= 0])
        table.refuse_repeats(rows, codes, "cnec")
        if not (mirrors or others):
            self._refuse_unmonitored(table, rows, codes, own)
        rows = np.append(rows, -1)
        matched = rows[positions(codes, own.codes)]
        other = rows[positions(codes, own.codes ^ 1)] if mirrors else matched
        return Match(np.where(matched < 0, other, matched), (matched < 0) & (other >= 0))

    def _refuse_unmonitored(self, table: StudyTable, rows: Array, codes: Array, own: Rows) -> None:
        """A row for every scenario must apply in one of them, and any other in its own."""
        assert self._cnecs is not None
        anywhere = (table.scenarios[rows] == "") & np.isin(codes, self._cnecs.all_codes)
        applies = np.isin(codes, own.codes) | anywhere
        if (idle := ~np.isin(rows, rows[applies])).any():
            at = idle.argmax()
            raise table.refuse(
                rows[at],
                "direction",
                f"the CNEC is not monitored in the {DIRECTIONS[codes[at] % 2]} direction there.",
                f"Correct the row, or add it to {self._cnecs.table.table.label}.",
            )

    def _locate(self, entry: Entry, table: StudyTable) -> Array:
        """The member of each row; -1 for a row that is left out."""
        dim = entry.fields["per"]
        if dim == "scenario":
            return np.zeros(len(table), int)
        if dim == "border":
            return self._routes(table, entry.fields.get("outside", False))
        known, column = self._labels[dim].tolist(), KEYS[dim][0]
        if dim == "constraint" and column not in table:
            zones = table.texts("zone", required=True)
            table.refuse_unknown("zone", zones, self._region.zones, A_ZONE)
            texts = zones + ":" + table.texts("direction", True, ("export", "import"))
        else:
            texts = table.texts(column, required=True)
        if dim != "tso":
            table.refuse_unknown(column, texts, known, f"a {dim} of the study")
        else:
            self.findings += unknown_tsos(table, known)
        return positions(self._labels[dim], texts)

    def _routes(self, table: StudyTable, may_be_outside: bool) -> Array:
        ends = [table.texts(column, required=True) for column in ("from", "to")]
        inside = np.ones(len(table), bool)
        for column, zones in zip(("from", "to"), ends, strict=True):
            if may_be_outside:
                inside &= self.inside(table, column, zones, self._region.zones)
            else:
                table.refuse_unknown(column, zones, self._region.zones, A_ZONE)
        found = np.full(len(table), -1)
        keys = zip(ends[0].tolist(), ends[1].tolist(), table.texts("link").tolist(), strict=True)
        for row, (exporter, importer, link) in enumerate(keys):
            found[row] = self._region.route(exporter, importer, link)
            if found[row] >= 0 or not inside[row]:
                continue
            if routes := self._region.routes_between(exporter, importer):
                cause = f"`{link}` is no route of this border." if link else "the route is missing."
                remedy = (
                    f"In `link`, write one of: {listing(name or '(blank)' for name in routes)}."
                )
                raise table.refuse(row, "link", cause, remedy)
            cause = f"{exporter} and {importer} have no border."
            raise table.refuse(row, "to", cause, "Correct the zones, or add the row to `borders`.")
        return found

    def inside(
        self,
        table: StudyTable,
        column: str,
        zones: Array,
        own: Collection[str],
        quiet: bool = False,
    ) -> Array:
        """Which rows are about the region. The others must name a zone known to be outside it."""
        inside = np.isin(zones, list(own))
        if inside.all():
            return inside
        if (unknown := ~inside & ~np.isin(zones, list(self._outside()))).any():
            zone = str(zones[unknown.argmax()])
            outside = "If it lies outside the region, list it under `outside_zones` in the study."
            remedy = f"{suggest(zone, own)} {outside}"
            raise table.refuse(unknown.argmax(), column, f"`{zone}` is not {A_ZONE}.", remedy)
        names = listing(sorted(set(zones[~inside].tolist())), 20)
        message = (
            f"Rows of {table.table.label} about zones outside the region are left out: {names}."
        )
        if not quiet and (finding := note("info", "outside_zones", message)) not in self.findings:
            self.findings.append(finding)
        return inside
